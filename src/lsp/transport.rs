//! Reads messages, sorts out the malformed ones, and writes replies.
//!
//! `lsp_server`'s own reader would lose the id of a malformed request, which the error reply needs, and it allocates
//! whatever length a header states.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Notification, Request, RequestId};
use serde_json::{Value, json};

const LENGTH_HEADER: &str = "content-length:";

pub(super) enum Incoming {
    Request(Request),
    Notification(Notification),
    /// The editor's answer to a request of ours. None of them matters.
    Response,
    Malformed(Malformed),
}

pub(super) struct Malformed {
    /// `null` if it cannot be told.
    id: Value,
    code: ErrorCode,
    reason: String,
}

impl Malformed {
    /// `lsp_server::Response` cannot have a null id.
    pub fn reply(&self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.reason });
        write(&json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string(), output)
    }
}

/// The result of a request, as JSON. `lsp_server::Response` would hold a tree, which for a whole file's hints takes as
/// long to build as the file does to check.
pub(super) struct Answer(pub String);

impl Answer {
    pub fn reply(&self, id: &RequestId, output: &mut impl Write) -> io::Result<()> {
        write(&format!(r#"{{"jsonrpc":"2.0","id":{},"result":{}}}"#, json!(id), self.0), output)
    }
}

fn write(body: &str, output: &mut impl Write) -> io::Result<()> {
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush())
}

fn malformed(id: Value, code: ErrorCode, reason: impl Into<String>) -> Incoming {
    Incoming::Malformed(Malformed { id, code, reason: reason.into() })
}

/// `None` at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let (mut length, mut has_headers) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        if line.is_empty() && has_headers {
            break;
        }
        has_headers |= !line.is_empty();
        // After a wrong length, what is left of that body comes before the next header on its line.
        if let Some((_, stated)) = line.rsplit_once(LENGTH_HEADER) {
            length = stated.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length else {
        return Ok(Some(malformed(Value::Null, ErrorCode::ParseError, "the message has no valid Content-Length")));
    };
    let mut body = Vec::new();
    let is_whole = input.take(length).read_to_end(&mut body)? as u64 == length;
    Ok(is_whole.then(|| match serde_json::from_slice(&body) {
        Ok(message) => classify(message),
        Err(error) => malformed(Value::Null, ErrorCode::ParseError, format!("the message is not JSON: {error}")),
    }))
}

fn classify(message: Value) -> Incoming {
    let Value::Object(mut fields) = message else {
        return malformed(Value::Null, ErrorCode::InvalidRequest, "a message must be an object");
    };
    let params = fields.remove("params").unwrap_or_default();
    match (fields.remove("id"), fields.remove("method")) {
        (None, Some(Value::String(method))) => Incoming::Notification(Notification { method, params }),
        (Some(id), Some(Value::String(method))) => match serde_json::from_value(id.clone()) {
            Ok(id) => Incoming::Request(Request { id, method, params }),
            Err(_) => malformed(id, ErrorCode::InvalidRequest, "an id must be a string or a 32-bit integer"),
        },
        (Some(_), None) if fields.contains_key("result") || fields.contains_key("error") => Incoming::Response,
        (id, _) => malformed(id.unwrap_or_default(), ErrorCode::InvalidRequest, "a request must name its method"),
    }
}
