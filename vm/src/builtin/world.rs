//! The built-ins that reach outside the program, where they are more than one call to the host.

use crate::{Cause, Fault, FileAction, Host};

pub fn exit(status: i64) -> Cause {
    u8::try_from(status).map_or(Fault::ExitStatus(status).into(), Cause::Exit)
}

pub fn argument(host: &dyn Host, index: i64) -> Result<String, Fault> {
    let all = host.arguments();
    let found = usize::try_from(index).ok().and_then(|index| all.get(index));
    found.cloned().ok_or(Fault::Argument { index, count: all.len() })
}

pub fn read_line(host: &mut dyn Host) -> Result<String, Cause> {
    Ok(host.read_line().map_err(Cause::Input)?.ok_or(Fault::EndOfInput)?)
}

pub fn read_file(host: &mut dyn Host, path: &str) -> Result<String, Cause> {
    host.read_file(path).map_err(|error| Cause::File { action: FileAction::Read, path: path.into(), error })
}

pub fn write_file(host: &mut dyn Host, path: &str, text: &str) -> Result<(), Cause> {
    host.write_file(path, text).map_err(|error| Cause::File { action: FileAction::Write, path: path.into(), error })
}
