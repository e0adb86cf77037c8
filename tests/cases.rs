//! Runs every program under `tests/cases` through the `lariat` command, and holds it to its own comments.

#![cfg(feature = "cli")]

#[path = "cli/case.rs"]
mod case;
#[path = "cli/command.rs"]
mod command;

use std::fs;
use std::path::{Path, PathBuf};

use case::Case;
use command::lariat;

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
fn as_machine_code() {
    all_pass_with(&["--native", "always"]);
}

#[test]
fn as_machine_code_with_a_collection_at_every_allocation() {
    all_pass_with(&["--native", "always", "--collect-always"]);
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
        case.judge(&lariat(&["run", "--static", "-"]).input(generated.stdout).finish())
    });
}
