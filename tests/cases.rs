//! Runs every program under `tests/cases` through the `lariat` command, and holds it to its own comments.
//!
//! | comment (`;` in a `.lar` file) | expectation |
//! |---|---|
//! | `//> text` | the next line of standard output |
//! | `// error here` | exit 1, with the first place on this line |
//! | `// blame here` | exit 3, likewise |
//! | `// fault here` | exit 4, likewise |

#![cfg(feature = "cli")]

#[path = "cli/command.rs"]
mod command;

use std::fs;
use std::path::{Path, PathBuf};

use command::{Finished, lariat};

struct Case {
    path: String,
    output: String,
    status: i32,
    line: Option<usize>,
}

impl Case {
    fn read(path: &Path) -> Case {
        let mut case = Case { path: path.display().to_string(), output: String::new(), status: 0, line: None };
        let comment = if path.extension().is_some_and(|extension| extension == "lar") { ";" } else { "//" };
        for (index, line) in fs::read_to_string(path).unwrap().lines().enumerate() {
            if let Some((_, text)) = line.split_once(&format!("{comment}>")) {
                case.output += text.strip_prefix(' ').unwrap_or(text);
                case.output.push('\n');
            }
            for (word, status) in [("error", 1), ("blame", 3), ("fault", 4)] {
                if line.contains(&format!("{comment} {word} here")) {
                    (case.status, case.line) = (status, Some(index + 1));
                }
            }
        }
        case
    }

    fn run(&self, options: &[&str]) -> Finished {
        lariat(&[&["run"], options, &[&self.path]].concat()).finish()
    }

    fn judge(&self, done: &Finished) -> Result<(), String> {
        if done.status != self.status {
            return Err(format!("exit {}, expected {}\n{}", done.status, self.status, done.stderr));
        }
        if done.stdout != self.output {
            return Err(format!("printed {:?}, expected {:?}", done.stdout, self.output));
        }
        let place = done.stderr.split_once(&format!("{}:", self.path)).and_then(|(_, rest)| rest.split_once(':'));
        match self.line {
            Some(line) if place.and_then(|(number, _)| number.parse().ok()) != Some(line) => {
                Err(format!("expected the first place on line {line}\n{}", done.stderr))
            }
            _ => Ok(()),
        }
    }
}

fn programs_under(directory: &Path) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(directory).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            paths.extend(programs_under(&path));
        } else if path.extension().is_some_and(|extension| extension == "lrt" || extension == "lar") {
            paths.push(path);
        }
    }
    paths.sort();
    paths
}

/// Reports every case that fails, not only the first.
fn check_all(directory: &str, check: impl Fn(&Case) -> Result<(), String>) {
    let paths = programs_under(Path::new(directory));
    assert!(!paths.is_empty(), "no cases under {directory}");
    let cases = paths.iter().map(|path| Case::read(path));
    let problems: Vec<String> =
        cases.filter_map(|case| check(&case).err().map(|problem| format!("{}: {problem}", case.path))).collect();
    assert!(problems.is_empty(), "{}\n{} of {} cases failed", problems.join("\n"), problems.len(), paths.len());
}

fn all_pass_with(options: &[&str]) {
    check_all("tests/cases", |case| case.judge(&case.run(options)));
}

#[test]
fn on_the_vm() {
    all_pass_with(&[]);
}

#[test]
fn with_naive_casts() {
    all_pass_with(&["--casts", "naive"]);
}

#[test]
fn with_every_cast_counted() {
    all_pass_with(&["--stats"]);
}

#[test]
fn with_a_collection_at_every_allocation() {
    all_pass_with(&["--collect-always"]);
}

#[test]
fn generated_code_runs_again_with_the_same_output() {
    check_all("tests/cases/staging", |case| {
        if case.status != 0 {
            return Ok(());
        }
        let generated = lariat(&["gen", &case.path]).finish();
        if generated.status != 0 {
            return Err(format!("`gen` failed\n{}", generated.stderr));
        }
        case.judge(&lariat(&["run", "-"]).input(generated.stdout).finish())
    });
}
