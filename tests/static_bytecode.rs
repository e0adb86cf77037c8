//! A fully static program pays nothing for gradual typing.

use lariat_compiler::front::{Front, Options, Source};
use lariat_compiler::runtime::Executable;
use lariat_vm::Mode;

fn holds_cast(path: &str) -> bool {
    let (mut front, text) = (Front::new(Options::default()), std::fs::read_to_string(path).unwrap());
    let entry = front.add_source(Source::text(path, &text), None).entry.unwrap();
    // Counting keeps every cast that was written, so no optimisation can hide one.
    let mode = Mode { count_casts: true, ..Mode::default() };
    Executable::compile(front.program(), &entry, mode).unwrap().holds_cast()
}

#[test]
fn only_programs_with_unknown_types_hold_casts() {
    for path in ["examples/power-static.lrt", "benches/programs/generate-tree.lrt", "benches/programs/quicksort.lrt"] {
        assert!(!holds_cast(path), "{path}");
    }
    for path in ["examples/power-untyped.lrt", "benches/programs/quicksort.mixed.lrt"] {
        assert!(holds_cast(path), "{path}");
    }
}
