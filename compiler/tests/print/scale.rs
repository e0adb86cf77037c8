//! Huge terms print on a small native stack, in text that is linear in their size.

use lariat_compiler::cc::{Arm, Literal, Pattern, Term, TermId};
use lariat_compiler::source::SourceMap;
use lariat_compiler::symbols::Names;
use lariat_compiler::syntax::{Notation, parse};
use lariat_vm::{Base, Operator, Span};

use crate::builder::Builder;

const SIZE: usize = 100_000;

/// Prints what `wrap` makes of a constant when it is applied `SIZE` times. It is also given a constant.
fn nest(wrap: impl Fn(TermId, TermId) -> Term) -> String {
    let mut builder = Builder::default();
    let one = builder.add(Term::Literal(Literal::Int(1)));
    let root = (0..SIZE).fold(one, |inner, _| builder.add(wrap(inner, one)));
    print_on_small_stack(builder, root)
}

fn print_on_small_stack(builder: Builder, root: TermId) -> String {
    let thread = std::thread::Builder::new().stack_size(128 << 10);
    let text = thread.spawn(move || builder.print(root)).unwrap().join().unwrap();
    assert!(text.len() < 160 * SIZE);
    text
}

fn item_count(text: &str) -> usize {
    let mut sources = SourceMap::default();
    let file = sources.add("test", text).unwrap();
    let parsed = parse(&sources[file], Notation::Lrt, &mut Names::default());
    assert_eq!(parsed.diagnostics, []);
    parsed.module.items.len()
}

#[test]
fn sums_lean_either_way() {
    let left = nest(|inner, one| Term::Binary(Operator::Add, Base::Int, inner, one));
    assert!(left.lines().all(|line| line.len() <= 100));
    assert_eq!(item_count(&left), 1);
    let right = nest(|inner, one| Term::Binary(Operator::Add, Base::Int, one, inner));
    assert_eq!(right.matches('(').count(), SIZE - 1);
}

#[test]
fn statements_lean_either_way() {
    let left = nest(Term::Sequence);
    assert_eq!(left, nest(|inner, one| Term::Sequence(one, inner)));
    assert_eq!(item_count(&left), SIZE + 1);
}

#[test]
fn indentation_is_capped() {
    let text = nest(|inner, one| Term::If { condition: one, then: inner, otherwise: one });
    assert_eq!(text.lines().map(|line| line.len() - line.trim_start().len()).max(), Some(32));
}

#[test]
fn matches_nest_in_their_arms() {
    let mut builder = Builder::default();
    let one = builder.add(Term::Literal(Literal::Int(1)));
    let pattern = builder.tree.add_pattern(Pattern::Wildcard, Span::default());
    let root = (0..SIZE).fold(one, |body, _| {
        let arms = builder.tree.add_list([Arm { pattern, scope: None, guard: Some(one), body }]);
        builder.add(Term::Match { subject: one, arms })
    });
    assert_eq!(print_on_small_stack(builder, root).matches("| _ if 1 ->").count(), SIZE);
}

#[test]
fn variables_of_one_name_are_all_told_apart() {
    let mut builder = Builder::default();
    let variables: Vec<_> = (0..SIZE).map(|_| builder.variable(Some("x"))).collect();
    let uses: Vec<_> = variables.iter().map(|&variable| builder.add(Term::Variable(variable))).collect();
    let (all, one) = (builder.tree.add_list(uses), builder.add(Term::Literal(Literal::Int(1))));
    let body = builder.add(Term::Tuple(all));
    let root = variables.iter().rfold(body, |body, &variable| builder.bind(variable, one, body));
    let text = print_on_small_stack(builder, root);
    assert!(text.starts_with("let x = 1 in\nlet x_1 = 1 in\n") && text.ends_with("x_99999)"));
    assert_eq!(item_count(&text), SIZE + 1);
}
