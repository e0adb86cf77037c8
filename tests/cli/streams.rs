//! Pipes, signals and devices. Each test waits for an event, never for a time.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::{Child, ChildStdout, Command};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::{Finished, Project, on_program};

const SIGINT: i32 = 2;

/// A command whose standard input stays open.
struct Running {
    child: Child,
    stdout: BufReader<ChildStdout>,
    project: Project,
}

impl Running {
    fn start(line: &str, program: &str) -> Running {
        // A background job ignores Ctrl-C, and the command would inherit that. It inherits a handler as the default.
        signal_hook::flag::register_conditional_default(SIGINT, Arc::new(AtomicBool::new(true))).unwrap();
        let project = Project::new(&[("main.lrt", program)]);
        let mut child = project.lariat(line).command.spawn().unwrap();
        Running { stdout: BufReader::new(child.stdout.take().unwrap()), child, project }
    }

    fn send(&mut self, line: &str) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    #[track_caller]
    fn expect(&mut self, expected: &str) {
        let mut line = String::new();
        self.stdout.read_line(&mut line).unwrap();
        assert_eq!(line.trim_end(), expected);
    }

    fn press_ctrl_c(&self) {
        assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", self.child.id())]).status().unwrap().success());
    }

    /// Waits for the exit before it reads any more output.
    fn finish(mut self) -> Finished {
        let _open = self.child.stdin.take();
        let mut output = self.child.wait_with_output().unwrap();
        self.stdout.read_to_end(&mut output.stdout).unwrap();
        output.into()
    }
}

#[test]
fn a_prompt_arrives_before_its_answer_is_read() {
    let mut running = Running::start("run main.lrt", "print \"name?\"\n\"hello \" ^ read_line ()");
    running.expect("name?");
    running.send("you");
    running.finish().prints("hello you\n");
}

#[test]
fn ctrl_c_stops_a_loop_or_a_wait_for_input() {
    for rest in ["while true do () done", "``while true do () done''", "read_line ()"] {
        let mut running = Running::start("run main.lrt", &format!("print \"started\"\n{rest}"));
        running.expect("started");
        running.press_ctrl_c();
        running.finish().fails(-SIGINT, "interrupted");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_stays_ignored_if_the_parent_ignores_it() {
    let project = Project::new(&[("main.lrt", "print \"started\"\nread_line ()")]);
    let mut child = project.shell("trap '' INT; exec lariat main.lrt").command.spawn().unwrap();
    let mut running = Running { stdout: BufReader::new(child.stdout.take().unwrap()), child, project };
    running.expect("started");
    running.press_ctrl_c();
    running.send("still here");
    running.finish().prints("still here\n");
}

#[test]
fn a_timeout_stops_every_engine() {
    for engine in ["vm", "sequences", "hyper"] {
        on_program(&format!("run --engine {engine} --timeout 0.05 main.lrt"), "while true do () done")
            .fails(5, "--timeout");
    }
}

#[test]
fn a_timeout_stops_a_wait_for_input_or_for_a_reader() {
    for program in ["read_line ()", "while true do print \"nobody reads this\" done"] {
        Running::start("run --timeout 0.2 main.lrt", program).finish().fails(5, "--timeout");
    }
}

#[test]
fn ctrl_c_in_a_session_loses_no_definition() {
    let mut running = Running::start("repl", "");
    running.send("let x = 21");
    running.expect("x : Int = 21");
    running.send("``fun (y : Int). ~(print \"started\"; while true do () done; ``y'')''");
    running.expect("started");
    running.press_ctrl_c();
    running.send("run ``x * 2''\n:quit");
    running.expect("- : Int = 42");
    running.finish().fails(0, "interrupted");
}

#[test]
fn a_session_runs_a_file_again_once_it_or_its_import_is_edited() {
    let mut running = Running::start("repl", "import \"middle.lrt\"\nimport \"still.lrt\"\nmiddle");
    running.project.write("middle.lrt", "import \"base.lrt\"\nlet middle = base * 10");
    running.project.write("still.lrt", "print \"once\"");
    running.project.write("base.lrt", "let base = 1");
    running.send(":load main.lrt");
    running.expect("once");
    running.expect("- : Int = 10");
    running.project.write("base.lrt", "let base = 1 / 0");
    running.send(":load main.lrt\nmiddle");
    running.expect("- : Int = 10");
    running.project.write("base.lrt", "let base = 2");
    running.send(":load main.lrt");
    running.expect("- : Int = 20");
    running.project.write("base.lrt", "let base = 3");
    running.send("import \"base.lrt\"\nbase");
    running.expect("- : Int = 3");
    running.send("import \"middle.lrt\"\nmiddle\n:quit");
    running.expect("- : Int = 30");
    running.finish().fails(0, "division by zero");
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let mut running = Running::start("run main.lrt", "while true do print \"yes\" done");
    running.expect("yes");
    drop(running.stdout);
    Finished::from(running.child.wait_with_output().unwrap()).prints("");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let project = Project::new(&[("main.lrt", "print 1\n``()''")]);
    for line in ["run main.lrt", "gen main.lrt", "check main.lrt", "dump --cc main.lrt", "trace main.lrt", "--help"] {
        let mut invocation = project.lariat(line);
        invocation.command.stdout(std::fs::File::options().write(true).open("/dev/full").unwrap());
        invocation.finish().fails(2, "cannot write the output");
    }
}

#[test]
fn input_and_arguments_must_be_text() {
    let project = Project::new(&[("main.lrt", "print (read_line ()); read_line ()")]);
    let done = project.lariat("run main.lrt").input(*b"fine\ncaf\xe9\n").finish();
    done.fails(2, "line 2 is not UTF-8");
    assert_eq!(done.stdout, "fine\n");

    project.lariat("run main.lrt").input(*b"\xff\xfea\0\n\0b\0").finish().prints("a\nb\n");

    let mut invocation = project.lariat("run main.lrt");
    invocation.command.arg(OsStr::from_bytes(b"caf\xe9"));
    invocation.finish().fails(2, "argument 0 is not UTF-8");
}
