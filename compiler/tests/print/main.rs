//! The printers. Generated code is built by hand or read from text, and need not be well typed.

mod builder;
mod cast_calculus;
mod reader;
mod round_trip;
mod scale;

use builder::Builder;
use lariat_compiler::cc::{Literal, Term};
use lariat_vm::Limit;

/// In the input, `x__2` is a variable named `x` that is distinct from `x`.
#[track_caller]
fn assert_prints(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let (builder, root) = reader::read(text);
        assert_eq!(builder.print(root), *expected);
    }
}

#[track_caller]
fn assert_unchanged(texts: &[&str]) {
    texts.iter().for_each(|text| assert_prints(&[(text, text)]));
}

#[test]
fn needed_parentheses_stay() {
    assert_unchanged(&[
        "fun (x : Int). x * (x * (x * 1))",
        "(a + b) * c - (d - e) - -f (-5) (-0.0)",
        "(a = b) = (c || d && (e || g))",
        "(fun (x : Int). x) (!r !(a.(0)))",
        "(let x = 1 in x); (fun (). 1); if a then (b; c)",
        "if a then (if b then c) else d",
        "if a then let x = 1 in (if b then c) else d",
        "(if a then b else c) + (r := 1)",
        "print (ref (array 1 (length a)))",
    ]);
}

#[test]
fn other_parentheses_go() {
    assert_prints(&[
        ("((a * b) + (c)) - (-(-5))", "a * b + c - - -5"),
        ("(a; b); (c; (d; e))", "a; b; c; d; e"),
        ("1 + (if a then (r := 1) else (let x = 1 in (x; x)))", "1 + if a then r := 1 else let x = 1 in x; x"),
        ("(if a then b else ()); (!(!r)).(0) <- (f x)", "if a then b; !!r.(0) <- f x"),
    ]);
}

#[test]
fn functions_take_their_parameters_together() {
    assert_prints(&[
        ("let f = fun (x : Int). fun (). x in f", "let f (x : Int) () = x in f"),
        ("let _ = fun (_ : Int). 1 in 2", "let _ = fun (_ : Int). 1 in 2"),
    ]);
    assert_unchanged(&["let rec f (x : Int) (y : Int) : Int = g x and g (x : Int) : Int = f x x in f"]);
}

#[test]
fn a_name_is_suffixed_only_if_it_would_hide_one_that_is_used() {
    assert_prints(&[
        ("let x = 1 in let x__2 = x + 1 in x__2", "let x = 1 in let x = x + 1 in x"),
        ("let x = 1 in (let x__2 = 2 in x__2) + x", "let x = 1 in (let x = 2 in x) + x"),
        ("let x = 1 in let x__2 = 2 in x + x__2", "let x = 1 in let x_1 = 2 in x + x_1"),
        ("let x = 1 in let x__2 = 2 in let x_1 = x in x__2", "let x = 1 in let x_2 = 2 in let x_1 = x in x_2"),
        ("let sqrt__2 = 1 in sqrt sqrt__2", "let sqrt_1 = 1 in sqrt sqrt_1"),
        ("let ref__2 = ref 1 in let print__2 = 2 in print 3", "let ref = ref 1 in let print_1 = 2 in print 3"),
        ("for i = 0 to i__2 do fun (y : Int). y__2 done", "for i = 0 to i do fun (y_1 : Int). y done"),
        ("x + x__2", "x + x_1"),
        ("fun (x : Int) (x__2 : Int). x__2", "fun (x : Int) (x : Int). x"),
    ]);
}

#[test]
fn an_arm_binds_in_its_guard_and_its_body_alone() {
    assert_prints(&[
        ("match x with x__2 if x -> x__2", "match x with | x_1 if x -> x_1"),
        ("match x with x__2 -> x__2 | _ -> x", "match x with | x -> x | _ -> x"),
    ]);
}

#[test]
fn variables_with_no_name_are_numbered_past_the_names_in_use() {
    let mut builder = Builder::default();
    let variables = [None, Some("t1"), None, None].map(|name| builder.variable(name));
    let uses: Vec<_> = variables[..3].iter().map(|&variable| builder.add(Term::Variable(variable))).collect();
    let (all, one) = (builder.tree.add_list(uses), builder.add(Term::Literal(Literal::Int(1))));
    let body = builder.add(Term::Tuple(all));
    let root = variables.iter().rfold(body, |body, &variable| builder.bind(variable, one, body));
    assert_eq!(builder.print(root), "let t2 = 1 in let t1 = 1 in let t3 = 1 in let _ = 1 in (t2, t1, t3)");
}

#[test]
fn records_and_arms_break_a_part_to_a_line() {
    assert_unchanged(&[
        "{ p with x = f p.x (g p).y, y = (a; b) }.x",
        "\
match shape with
| 0 | 1 if is_rather_small shape ->
  {
    first_of_the_fields = first_of_the_values * first_of_the_values,
    second_of_the_fields = second_of_the_values
  }
| other -> (match other with | 2 -> print other; print other)
| _ -> shape",
    ]);
}

#[test]
fn any_name_becomes_an_identifier() {
    let names =
        [("zero?", "zero_"), ("a-b", "a_b"), ("then", "then_"), ("X", "_X"), ("λx", "_λx"), ("1+", "_1_"), ("_", "v")];
    for (source, printed) in names {
        let mut builder = Builder::default();
        let variable = builder.variable(Some(source));
        let root = builder.add(Term::Variable(variable));
        assert_eq!(builder.print(root), printed);
    }
}

#[test]
fn constants_without_literals_are_computed() {
    let mut builder = Builder::default();
    let text = Literal::String(builder.tree.add_string("\"\n\u{1b}"));
    let constants = [f64::INFINITY, f64::NEG_INFINITY, f64::NAN, 1e22].map(Literal::Float);
    let mut call = builder.add(Term::Literal(text));
    for constant in constants.into_iter().chain([Literal::Int(lariat_vm::INT_MIN)]) {
        let argument = builder.add(Term::Literal(constant));
        call = builder.add(Term::Apply(call, argument));
    }
    assert_eq!(builder.print(call), r#""\"\n\u{1b}" (1.0 / 0.0) (-1.0 / 0.0) (0.0 / 0.0) 1e22 (-4611686018427387904)"#);
}

#[test]
fn long_code_is_broken_and_indented() {
    assert_unchanged(&["\
let accumulate (numbers : Int) (threshold : Int) =
  let total = ref 0 in
  for index = 0 to length numbers - 1 do
    if numbers.(index) > threshold then (
      total := !total + numbers.(index) * numbers.(index);
      print (numbers.(index), threshold, !total)
    ) else if numbers.(index) < 0 then
      print numbers.(index)
    else
      total := 0
  done;
  !total
in
accumulate (fun (first : Int) (second : Int).
  first * second + first * second + first * second + first * second + first * second +
    first * second)"]);
}

#[test]
fn a_let_that_is_an_operand_has_lines_of_its_own_in_long_code() {
    assert_unchanged(&[
        "x * let y = x * x in y * let z = y * y in z",
        "\
fun (x : Int).
  x *
    let square = x * x in
    square *
      let square = square * square in
      square *
        let square = square * square in
        square * 1",
    ]);
}

#[test]
fn text_past_the_limit_is_refused() {
    let (builder, root) = reader::read("fun (x : Int). x");
    assert_eq!(builder.print_within(root, 16).as_deref(), Ok("fun (x : Int). x"));
    for limit in 0..16 {
        assert_eq!(builder.print_within(root, limit), Err(Limit::TextSize(limit)));
    }
}
