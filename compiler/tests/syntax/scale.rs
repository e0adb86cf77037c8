//! Deep and long programs, on a small native stack.

use lariat_compiler::diagnostic::DiagnosticKind;
use lariat_compiler::syntax::MAX_NESTING;
use lariat_compiler::syntax::Notation::{self, Lar, Lrt};

use crate::Reading;

fn error_kinds(notation: Notation, text: String) -> Vec<DiagnosticKind> {
    let parse = move || Reading::new(notation, &text).parsed.diagnostics.iter().map(|error| error.kind).collect();
    std::thread::Builder::new().stack_size(256 << 10).spawn(parse).unwrap().join().unwrap()
}

/// Each is a prefix, an opening to repeat, a centre, a closing to repeat, and a suffix.
const NESTS: [(Notation, [&str; 5]); 11] = [
    (Lrt, ["", "(", "1", ")", ""]),
    (Lrt, ["", "-", "x", "", ""]),
    (Lrt, ["", "!", "x", "", ""]),
    (Lrt, ["", "``fun (x : Int). ~(", "c", ")''", ""]),
    (Lrt, ["", "let x = ", "1", " in x", ""]),
    (Lrt, ["", "if a then ", "1", "", ""]),
    (Lrt, ["let ", "(_, ", "x", ")", " = p"]),
    (Lrt, ["(x : ", "Ref (", "Int", ")", ")"]),
    (Lrt, ["(x : ", "Int -> ", "Int", "", ")"]),
    (Lar, ["", "(let* ([x ", "1", "]) x)", ""]),
    (Lar, ["(λ (x : ", "(Ref ", "Int", ")", ") x)"]),
];

fn nest([prefix, opening, centre, closing, suffix]: [&str; 5], depth: usize) -> String {
    [prefix, &opening.repeat(depth), centre, &closing.repeat(depth), suffix].concat()
}

#[test]
fn ten_thousand_levels_are_accepted() {
    for (notation, parts) in NESTS {
        assert_eq!(error_kinds(notation, nest(parts, 10_000)), [], "{parts:?}");
    }
}

#[test]
fn nesting_past_the_limit_is_refused() {
    for (notation, parts) in NESTS {
        assert_eq!(error_kinds(notation, nest(parts, MAX_NESTING + 1)), [DiagnosticKind::Limit], "{parts:?}");
    }
}

#[test]
fn chains_are_not_nesting() {
    let links = ["let x = 1 in ", "f; let x = 1 in ", "f; ", "1 + ", "r := ", "f ", "if a then 1 else ", "1, "];
    for link in links {
        assert_eq!(error_kinds(Lrt, format!("[|{}1|]", link.repeat(MAX_NESTING + 1))), [], "{link}");
    }
    assert_eq!(error_kinds(Lrt, "let x = 1\n".repeat(MAX_NESTING + 1)), []);
    assert_eq!(error_kinds(Lar, format!("(let* ({}) x)", "[x 1]".repeat(MAX_NESTING + 1))), []);
}
