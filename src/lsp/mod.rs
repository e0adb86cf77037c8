//! The editor server: the Language Server Protocol, over `lariat_compiler::editor`. It never runs a program.
//!
//! One thread reads messages, and the other answers them in order. Files are checked again only when a request needs
//! it or no message is waiting, so a burst of edits costs one check.

mod answers;
mod diagnostics;
mod document;
mod positions;
mod server;
mod transport;
mod uri;
mod workspace;

use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{io, thread};

use lariat_compiler::front::Options;

pub(crate) use self::server::Ending;
use self::server::Server;
use crate::{Error, Kind};

/// An editor sends a request straight after the edit that it is about, so a check waits this long for one.
const LULL: Duration = Duration::from_millis(2);

/// Serves one editor on standard input and output. Fails only if those do.
pub(crate) fn serve(options: Options) -> Result<Ending, Error> {
    let (sender, inbox) = mpsc::channel();
    let read_all = move || {
        let mut input = io::stdin().lock();
        while let Some(message) = transport::read(&mut input).transpose() {
            let failed = message.is_err();
            if sender.send(message).is_err() || failed {
                break;
            }
        }
    };
    let reader = thread::Builder::new().spawn(read_all);
    reader.map_err(|error| Error::new(Kind::Limit, format!("cannot start a thread: {error}")))?;

    let mut server = Server::new(options, io::stdout().lock());
    loop {
        let next = match inbox.recv_timeout(LULL) {
            Ok(message) => Some(message),
            Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => {
                server.catch_up().map_err(Error::output)?;
                inbox.recv().ok()
            }
        };
        let Some(message) = next else { return Ok(Ending::Orderly) };
        let message = message.map_err(|error| Error::io("read the input", error))?;
        if let ControlFlow::Break(ending) = server.receive(message).map_err(Error::output)? {
            return Ok(ending);
        }
    }
}
