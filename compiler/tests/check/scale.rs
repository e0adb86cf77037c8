//! Long, deep and exponentially large programs.

use lariat_compiler::diagnostic::DiagnosticKind;
use lariat_compiler::types::MAX_TYPE_DEPTH;

use crate::Outcome;

/// Long enough that quadratic time would not finish, or recursion fit the stack.
const LONG: usize = 26_000;
const DEEP: usize = 3_000;

pub fn on_a_small_stack<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    std::thread::Builder::new().stack_size(128 * 1024).spawn(work).unwrap().join().unwrap()
}

fn type_of(program: String) -> String {
    on_a_small_stack(move || Outcome::of(&program).ty())
}

fn doubling(times: usize) -> String {
    format!("let p = 1\n{}", "let p = (p, p)\n".repeat(times))
}

#[test]
fn long_chains_in_both_stages() {
    for (link, end) in [("let x = x + 1 in ", "x"), ("x; ", "x"), ("x + ", "x"), ("if true then x else ", "x")] {
        let chain = format!("let x = 0 in {}{end}", link.repeat(LONG));
        assert_eq!(type_of(format!("({chain}, ``{chain}'')")), "Int * ``Int''?");
    }
    assert_eq!(type_of(format!("fun f. f{}", " 1".repeat(LONG))), "? -> ?");
}

#[test]
fn the_last_operand_types_a_long_run_of_splices() {
    assert_eq!(type_of(format!("fun c. ``{}1.0''", "~c + ".repeat(LONG))), "? -> ``Float''?");
    assert_eq!(type_of(format!("fun c. ``[|{}1.0|]''", "~c, ".repeat(LONG))), "? -> ``Array Float''?");
}

#[test]
fn an_outer_variable_is_found_from_under_many_binders() {
    let lets = "let y = x + ~(``x''a) in ".repeat(LONG);
    assert!(type_of(format!("``fun (x : Int) a. ~((/\\b. a <: b => ``{lets}y''b)[a] @)''eps")).ends_with("eps"));
}

#[test]
fn deep_nesting() {
    let nested = |before: &str, core: &str, after: &str| format!("{}{core}{}", before.repeat(DEEP), after.repeat(DEEP));
    assert_eq!(type_of(nested("``1 + ~(", "``1''", ")''")), "``Int''?");
    assert_eq!(type_of(format!("fun c. ``{}''", nested("~c * (", "1.0", ")"))), "? -> ``Float''?");
    let (pattern, value) = (nested("(_, ", "x", ")"), nested("(1, ", "true", ")"));
    assert_eq!(type_of(format!("match {value} with {pattern} -> x")), "Bool");
    assert!(type_of(format!("fun d. (d : {})", nested("Ref (", "Int", ")"))).ends_with('…'));
}

#[test]
fn a_doubled_type_may_be_used_but_not_cast() {
    assert!(type_of(doubling(60) + "if true then p else p").ends_with('…'));
    assert_eq!(Outcome::of(&(doubling(60) + "(p : ?); (p : ?)")).fault(), (DiagnosticKind::Limit, "p"));
    assert_eq!(Outcome::of(&(doubling(60) + "p + 1")).fault(), (DiagnosticKind::Type, "p"));
}

#[test]
fn shared_parts_of_types_are_compared_once() {
    let loose = doubling(18).replace('p', "q").replace('1', "(1 : ?)");
    assert!(type_of(doubling(18) + &loose + &"if true then p else q\n".repeat(200)).contains("(? * ?)"));
}

#[test]
fn a_type_cannot_grow_deeper_without_end() {
    let program = format!("let r = 1\n{}", "let r = ref r\n".repeat(MAX_TYPE_DEPTH as usize));
    assert_eq!(Outcome::of(&program).fault(), (DiagnosticKind::Limit, "ref r"));
}

#[test]
fn only_the_first_errors_are_kept() {
    let diagnostics = Outcome::of(&"missing\n".repeat(LONG)).checked.diagnostics;
    assert_eq!(diagnostics.len(), 50);
    assert!(diagnostics[49].notes[0].ends_with(&(LONG - 50).to_string()));
}

#[test]
fn long_runs_of_the_everyday_forms() {
    let numbered = |each: fn(usize) -> String| (0..LONG / 2).map(each).collect::<String>();
    assert_eq!(type_of(format!("0{}", " |> abs |> min 1".repeat(LONG / 2))), "Int");
    assert_eq!(type_of(format!("type R = {{ next : R }}\nfun (r : R). r{}", ".next".repeat(LONG))), "R -> R");
    assert_eq!(type_of(format!("match (1, true) with {} -> x", numbered(|n| format!("| ({n}, x)")))), "Bool");
    let aliases = numbered(|n| format!("A{n} = (A{}) and ", n + 1));
    assert_eq!(type_of(format!("type {aliases}A{} = (Int)\n(1 : A0)", LONG / 2)), "Int");
    let (fields, names) = (numbered(|n| format!("f{n} : Int, ")), numbered(|n| format!("f{n}, ")));
    assert_eq!(type_of(format!("type R = {{ {fields} }}\nfun ({{ {names} }} : R). {{ {names} }}")), "R -> R");
}

#[test]
fn a_function_at_the_end_of_a_long_group_of_types_shows_in_the_first() {
    let group: String = (0..LONG / 2).map(|n| format!("T{n} = C{n} of T{} and ", n + 1)).collect();
    let program = format!("type {group}T{} = F of Int -> Int\nfun (t : T0). hash t", LONG / 2);
    assert_eq!(Outcome::of(&program).fault(), (DiagnosticKind::Type, "t"));
}
