//! The life of a connection, and what each message does.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};

use lariat_compiler::front::Options;
use lsp_server::{ErrorCode, Message, Notification, Request, Response, ResponseError};
use lsp_types::notification::{
    self, DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument,
    Exit, Initialized, LogMessage, Notification as _, PublishDiagnostics,
};
use lsp_types::request::{
    self, Completion, DocumentSymbolRequest, GotoDefinition, HoverRequest, Initialize, InlayHintRefreshRequest,
    InlayHintRequest, RegisterCapability, Request as _, Shutdown,
};
use lsp_types::{LogMessageParams, MarkupKind, MessageType, TextDocumentSyncKind};
use serde_json::{Value, json};

use super::answers;
use super::diagnostics::Published;
use super::document::Document;
use super::transport::{Answer, Incoming};
use super::workspace::Workspace;

pub(crate) enum Ending {
    Orderly,
    /// The editor said `exit` with no `shutdown` before it.
    Abrupt,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

/// What the editor said that it can do.
#[derive(Default)]
struct Abilities {
    markdown: bool,
    nested_outline: bool,
    watch_files: bool,
    refresh_hints: bool,
}

impl Abilities {
    /// Reads only these few, so that a client whose other capabilities are newer than `lsp_types` is still served.
    fn of(initialize: &Value) -> Abilities {
        let (text, workspace) = (&initialize["capabilities"]["textDocument"], &initialize["capabilities"]["workspace"]);
        let formats = text["hover"]["contentFormat"].as_array();
        Abilities {
            markdown: formats.is_some_and(|formats| formats.contains(&json!(MarkupKind::Markdown))),
            nested_outline: text["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            watch_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            refresh_hints: workspace["inlayHint"]["refreshSupport"] == true,
        }
    }
}

pub(super) struct Server<W> {
    output: W,
    phase: Phase,
    editor: Abilities,
    workspace: Workspace,
    published: Published,
    /// Whether the editor may be showing diagnostics that no longer hold.
    behind: bool,
    requests_sent: i32,
}

impl<W: Write> Server<W> {
    pub fn new(options: Options, output: W) -> Self {
        Server {
            output,
            phase: Phase::Starting,
            editor: Abilities::default(),
            workspace: Workspace::new(options),
            published: Published::default(),
            behind: false,
            requests_sent: 0,
        }
    }

    pub fn receive(&mut self, message: Incoming) -> io::Result<ControlFlow<Ending>> {
        match message {
            Incoming::Request(Request { id, method, params }) => {
                // Completion makes a check of its own.
                if method != Completion::METHOD {
                    self.catch_up()?;
                }
                let answer = panic::catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)));
                match answer.unwrap_or_else(|_| refusal(ErrorCode::InternalError, "internal error")) {
                    Ok(answer) => answer.reply(&id, &mut self.output)?,
                    Err(error) => self.send(Response { id, response_result: Err(error) })?,
                }
            }
            Incoming::Notification(notice) if notice.method == Exit::METHOD => {
                let ending = if self.phase == Phase::ShutDown { Ending::Orderly } else { Ending::Abrupt };
                return Ok(ControlFlow::Break(ending));
            }
            Incoming::Notification(_) if self.phase != Phase::Serving => {}
            Incoming::Notification(notice) if notice.method == Initialized::METHOD => self.ask_to_watch_files()?,
            Incoming::Notification(Notification { method, params }) => {
                if let Err(error) = self.take_notice(&method, params) {
                    let message = format!("ignored a malformed {method}: {error}");
                    self.notify::<LogMessage>(LogMessageParams { typ: MessageType::ERROR, message })?;
                }
            }
            Incoming::Response => {}
            Incoming::Malformed(message) => message.reply(&mut self.output)?,
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Checks what has changed, and tells the editor what was found.
    pub fn catch_up(&mut self) -> io::Result<()> {
        if !std::mem::take(&mut self.behind) {
            return Ok(());
        }
        let rechecked = self.workspace.recheck();
        // An editor asks again by itself only about the document that was edited.
        let reached_others = rechecked.len() > 1;
        for notice in self.published.update(&self.workspace, rechecked) {
            self.notify::<PublishDiagnostics>(notice)?;
        }
        if reached_others && self.editor.refresh_hints {
            self.ask(InlayHintRefreshRequest::METHOD, Value::Null)?;
        }
        Ok(())
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Answer, ResponseError> {
        let workspace = &self.workspace;
        match (self.phase, method) {
            (Phase::Starting, Initialize::METHOD) => {
                (self.phase, self.editor) = (Phase::Serving, Abilities::of(&params));
                Ok(Answer(introduction().to_string()))
            }
            (Phase::Starting, _) => refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first"),
            (Phase::ShutDown, _) => refusal(ErrorCode::InvalidRequest, "the server has shut down"),
            (Phase::Serving, Initialize::METHOD) => {
                refusal(ErrorCode::InvalidRequest, "the server has started already")
            }
            (Phase::Serving, Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Answer(Value::Null.to_string()))
            }
            (Phase::Serving, HoverRequest::METHOD) => reply::<HoverRequest>(params, |params| {
                let at = params.text_document_position_params;
                let kind = if self.editor.markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
                answers::hover(workspace.checked(&at.text_document.uri)?, at.position, kind)
            }),
            (Phase::Serving, GotoDefinition::METHOD) => reply::<GotoDefinition>(params, |params| {
                let at = params.text_document_position_params;
                Some(answers::definition(workspace.checked(&at.text_document.uri)?, at.position)?.into())
            }),
            (Phase::Serving, Completion::METHOD) => reply::<Completion>(params, |params| {
                let at = params.text_document_position;
                Some(answers::completions(workspace.candidates(&at.text_document.uri, at.position)?).into())
            }),
            (Phase::Serving, InlayHintRequest::METHOD) => reply::<InlayHintRequest>(params, |params| {
                Some(answers::inlay_hints(workspace.checked(&params.text_document.uri)?, params.range))
            }),
            (Phase::Serving, DocumentSymbolRequest::METHOD) => reply::<DocumentSymbolRequest>(params, |params| {
                Some(answers::outline(workspace.checked(&params.text_document.uri)?, self.editor.nested_outline))
            }),
            (Phase::Serving, unknown) => refusal(ErrorCode::MethodNotFound, &format!("unknown method {unknown}")),
        }
    }

    fn take_notice(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        let workspace = &mut self.workspace;
        match method {
            DidOpenTextDocument::METHOD => {
                workspace.open(Document::new(parsed::<DidOpenTextDocument>(params)?.text_document));
            }
            DidChangeTextDocument::METHOD => {
                let edit = parsed::<DidChangeTextDocument>(params)?;
                workspace.edit(&edit.text_document.uri, edit.text_document.version, edit.content_changes);
            }
            DidCloseTextDocument::METHOD => workspace.close(&parsed::<DidCloseTextDocument>(params)?.text_document.uri),
            DidSaveTextDocument::METHOD => {
                workspace.invalidate(&parsed::<DidSaveTextDocument>(params)?.text_document.uri);
            }
            DidChangeWatchedFiles::METHOD => {
                parsed::<DidChangeWatchedFiles>(params)?
                    .changes
                    .iter()
                    .for_each(|file| workspace.invalidate(&file.uri));
            }
            // The protocol says to ignore what is not understood.
            _ => return Ok(()),
        }
        self.behind = true;
        Ok(())
    }

    /// Imported files can change outside the editor, as when a generator writes them.
    fn ask_to_watch_files(&mut self) -> io::Result<()> {
        if !self.editor.watch_files {
            return Ok(());
        }
        let options = json!({ "watchers": [{ "globPattern": "**/*.{lrt,lar}" }] });
        let registration =
            json!({ "id": "imports", "method": DidChangeWatchedFiles::METHOD, "registerOptions": options });
        self.ask(RegisterCapability::METHOD, json!({ "registrations": [registration] }))
    }

    fn ask(&mut self, method: &str, params: Value) -> io::Result<()> {
        self.requests_sent += 1;
        self.send(Request { id: self.requests_sent.into(), method: method.to_owned(), params })
    }

    fn notify<N: notification::Notification>(&mut self, params: N::Params) -> io::Result<()> {
        self.send(Notification::new(N::METHOD.to_owned(), params))
    }

    fn send(&mut self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut self.output)
    }
}

fn introduction() -> Value {
    json!({
        "serverInfo": { "name": "lariat", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": TextDocumentSyncKind::INCREMENTAL, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
            "completionProvider": { "triggerCharacters": ["."] },
            "inlayHintProvider": true,
            "documentSymbolProvider": true,
        },
    })
}

fn reply<R: request::Request>(
    params: Value,
    answer: impl FnOnce(R::Params) -> R::Result,
) -> Result<Answer, ResponseError> {
    match serde_json::from_value(params) {
        Ok(params) => Ok(Answer(serde_json::to_string(&answer(params)).expect("the protocol's types are JSON"))),
        Err(error) => refusal(ErrorCode::InvalidParams, &format!("malformed parameters: {error}")),
    }
}

fn refusal(code: ErrorCode, message: &str) -> Result<Answer, ResponseError> {
    Err(ResponseError { code: code as i32, message: message.to_owned(), data: None })
}

fn parsed<N: notification::Notification>(params: Value) -> serde_json::Result<N::Params> {
    serde_json::from_value(params)
}
