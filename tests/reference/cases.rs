//! Every program in `tests/cases`, with its configuration type checked as it steps.

use std::fs;
use std::path::Path;

use lariat_compiler::syntax::Notation;
use lariat_reference::Semantics;
use lariat_vm::Cause;

use crate::host::Recorder;
use crate::program::Program;

fn check_case(path: &Path, semantics: Semantics) {
    println!("{}", path.display());
    let text = fs::read_to_string(path).unwrap();
    let is_lar = path.extension().is_some_and(|extension| extension == "lar");
    let (notation, comment) = if is_lar { (Notation::Lar, ";") } else { (Notation::Lrt, "//") };
    let marked = |kind: &'static str| {
        let index = text.lines().position(|line| line.contains(&format!("{comment} {kind} here")))?;
        Some((kind, index + 1))
    };
    let Ok(program) = Program::read(&text, notation) else {
        return assert!(marked("error").is_some(), "the program is rejected");
    };

    let mut host = Recorder::default();
    let failure = program.run_checked(semantics, &mut host).err().map(|failure| {
        let (kind, label) = match failure.cause {
            Cause::Blame(blame) => ("blame", Some(blame.label)),
            Cause::Fault(_) => ("fault", None),
            other => panic!("{other:?}"),
        };
        // A failure inside a `std:` module is reported at its caller.
        let mut places = label.into_iter().chain(failure.stack.iter().map(|frame| frame.span));
        let place = places.find(|&place| !program.cc.symbols.is_standard(place)).unwrap();
        (kind, program.sources.locate(place).line)
    });
    assert_eq!(failure, ["error", "blame", "fault"].into_iter().find_map(marked));

    let expected = text.lines().filter_map(|line| Some(line.split_once(&format!("{comment}>"))?.1));
    let expected: Vec<&str> = expected.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
    assert_eq!(host.output.lines().collect::<Vec<_>>(), expected);
}

/// Gives the number of cases.
fn check_folder(folder: &Path, semantics: Semantics) -> usize {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let check = |path: &Path| {
        if path.is_dir() {
            return check_folder(path, semantics);
        }
        check_case(path, semantics);
        1
    };
    paths.map(|path| check(&path)).sum()
}

fn check_all(semantics: Semantics) {
    assert!(check_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases"), semantics) > 0);
}

#[test]
fn with_sequences() {
    check_all(Semantics::Sequences);
}

#[test]
fn with_hypercoercions() {
    check_all(Semantics::Hyper);
}
