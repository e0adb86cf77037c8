//! The `lariat` command, tested from outside.

#![cfg(feature = "cli")]

mod command;
mod commands;
mod errors;
mod export;
mod files;
mod library;
mod lsp;
mod measuring;
#[cfg(target_os = "linux")]
mod memory;
mod repl;
mod saved_files;
#[cfg(unix)]
mod streams;

use std::fs;

use command::{Finished, Invocation, lariat};
use tempfile::TempDir;

/// A directory of files to run commands in.
struct Project(TempDir);

impl Project {
    fn new(files: &[(&str, &str)]) -> Project {
        let project = Project(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// The words of `line` are the arguments.
    fn lariat(&self, line: &str) -> Invocation {
        let mut invocation = lariat(&line.split_whitespace().collect::<Vec<_>>());
        invocation.command.current_dir(self.0.path());
        invocation
    }

    /// A script for `sh`, in which `lariat` is the command under test.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> Invocation {
        let binaries = std::path::Path::new(env!("CARGO_BIN_EXE_lariat")).parent().unwrap();
        let mut invocation = Invocation::of("sh", &["-c", &format!("PATH=\"$0:$PATH\"\n{script}")]);
        invocation.command.arg(binaries).current_dir(self.0.path());
        invocation
    }
}

/// Runs a command line in a directory where `main.lrt` holds `program`.
fn on_program(line: &str, program: &str) -> Finished {
    Project::new(&[("main.lrt", program)]).lariat(line).finish()
}

impl Finished {
    #[track_caller]
    fn prints(&self, stdout: &str) {
        assert_eq!((self.status, &*self.stdout, &*self.stderr), (0, stdout, ""));
    }

    #[track_caller]
    fn fails(&self, status: i32, words: &str) {
        assert!(self.status == status && self.stderr.contains(words), "expected {status} and {words:?}: {self:#?}");
    }
}
