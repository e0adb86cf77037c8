//! Diagnostics for editors: one JSON object on each line.

use lariat_vm::text::is_invisible;
use serde_json::{Value, json};

use super::human::{self, Screen};
use crate::{Diagnostic, Kind, Place};

pub(super) fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let labels = diagnostic.labels().iter().map(|label| placed(json!({ "text": label.text() }), Some(label.place())));
    let stack = diagnostic.stack().iter().map(|frame| {
        placed(json!({ "function": frame.function(), "generated": frame.is_generated() }), Some(frame.place()))
    });
    let head = json!({
        "severity": if diagnostic.kind() == Kind::Warning { "warning" } else { "error" },
        "kind": kind_name(diagnostic.kind()),
        "exit_code": diagnostic.kind().exit_code(),
        "message": diagnostic.message(),
    });
    let mut object = placed(head, diagnostic.place());
    object["labels"] = labels.collect();
    object["notes"] = diagnostic.notes().into();
    object["help"] = diagnostic.help().into();
    object["stack"] = stack.collect();
    object["rendered"] = human::render(diagnostic, Screen::PLAIN).into();
    object
}

pub(super) fn hint(text: &str) -> Value {
    json!({ "severity": "hint", "message": text })
}

/// Adds the fields of a place to an object. They are `null` when there is none.
pub(crate) fn placed(mut object: Value, place: Option<&Place>) -> Value {
    object["file"] = place.map(Place::file).into();
    object["line"] = place.map(Place::line).into();
    object["column"] = place.map(Place::column).into();
    object["end_line"] = place.map(Place::end_line).into();
    object["end_column"] = place.map(Place::end_column).into();
    object
}

/// One line of JSON. The format allows some control characters raw, and those are escaped too.
pub(crate) fn text(value: &Value) -> String {
    let mut text = String::new();
    for character in value.to_string().chars() {
        if is_invisible(character) {
            text.push_str(&format!("\\u{:04x}", u32::from(character)));
        } else {
            text.push(character);
        }
    }
    text
}

fn kind_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Syntax => "syntax",
        Kind::Type => "type",
        Kind::Usage => "usage",
        Kind::Io => "io",
        Kind::Blame => "blame",
        Kind::Runtime => "runtime",
        Kind::Limit => "limit",
        Kind::Interrupted => "interrupted",
        Kind::Warning => "warning",
        Kind::Exit => "exit",
    }
}
