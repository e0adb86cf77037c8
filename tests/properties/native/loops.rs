//! Random loops over numbers near their limits, which the native tier reasons about and other random programs seldom
//! have. They need not be well behaved, since it is the interpreter that says what they do.

use proptest::prelude::*;
use proptest::sample::select;

const INTS: &[&str] = &[
    "0",
    "1",
    "2",
    "3",
    "7",
    "62",
    "63",
    "(-1)",
    "(-2)",
    "(-5)",
    "1073741823",
    "1073741824",
    "(-1073741824)",
    "2147483648",
    "4294967296",
    "2305843009213693952",
    "4611686018427387903",
    "(-4611686018427387903 - 1)",
];
const FLOATS: &[&str] = &["0.0", "(-0.0)", "0.5", "3.0", "1e30", "1e-30", "1e300", "(0.0 / 0.0)"];
const COMPARISONS: &[&str] = &["<", "<=", ">", ">=", "=", "<>"];

fn int() -> BoxedStrategy<String> {
    let names = &["i", "j", "n", "m", "!x", "!y", "(length a)"][..];
    let leaf = prop_oneof![4 => select(names), 2 => select(&INTS[..5]), 1 => select(INTS)].prop_map(String::from);
    let operators = &["+", "+", "-", "-", "*", "/", "%"][..];
    let functions = &["bit_and", "bit_or", "bit_xor", "shift_right", "shift_left", "wrapping_mul", "min", "g", "h"][..];
    leaf.prop_recursive(3, 10, 2, move |inner| {
        let two = (inner.clone(), inner.clone());
        prop_oneof![
            8 => (two.clone(), select(operators)).prop_map(|((a, b), operator)| format!("({a} {operator} {b})")),
            2 => (two.clone(), select(functions)).prop_map(|((a, b), function)| format!("({function} {a} {b})")),
            2 => (inner.clone(), select(&INTS[2..])).prop_map(|(a, b)| format!("({a} % {b})")),
            2 => index(inner).prop_map(|index| format!("(a.({index}))")),
            2 => (two.clone(), select(COMPARISONS), two)
                .prop_map(|((a, b), test, (c, d))| format!("(if {a} {test} {b} then {c} else {d})")),
        ]
    })
    .boxed()
}

fn index(int: BoxedStrategy<String>) -> BoxedStrategy<String> {
    let plain = select(&["i", "j", "0", "7", "i + 1", "i + j"][..]).prop_map(String::from);
    prop_oneof![6 => plain, 3 => int.clone().prop_map(|it| format!("bit_and {it} 7")), 1 => int].boxed()
}

fn float() -> BoxedStrategy<String> {
    let leaf = prop_oneof![select(&["!u", "v", "(float i)", "(b.(j % 4))", "(b.(1))"][..]), select(FLOATS)];
    let combine = |inner: BoxedStrategy<String>| {
        (inner.clone(), select(&["+", "-", "*", "/"][..]), inner)
            .prop_map(|(a, operator, b)| format!("({a} {operator} {b})"))
    };
    leaf.prop_map(String::from).prop_recursive(2, 4, 2, combine).boxed()
}

fn statement() -> BoxedStrategy<String> {
    let simple = prop_oneof![
        3 => (select(&["x", "y"][..]), int()).prop_map(|(cell, value)| format!("{cell} := {value}")),
        2 => (index(int()), int()).prop_map(|(index, value)| format!("a.({index}) <- {value}")),
        1 => float().prop_map(|value| format!("u := {value}")),
        1 => float().prop_map(|value| format!("b.(i % 4) <- {value}")),
        1 => (int(), int())
            .prop_map(|(p, q)| format!("(let (p, q) = (if i < j then ({p}, 1) else !c) in c := (q, {q}); y := p)")),
    ];
    let nest = |inner: BoxedStrategy<String>| {
        let test = prop_oneof![
            (int(), select(COMPARISONS), int()).prop_map(|(a, test, b)| format!("{a} {test} {b}")),
            (float(), select(COMPARISONS), float()).prop_map(|(a, test, b)| format!("{a} {test} {b}")),
        ];
        prop_oneof![
            3 => (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("({a}; {b})")),
            2 => (test, inner.clone(), inner.clone()).prop_map(|(test, a, b)| format!("(if {test} then {a} else {b})")),
            1 => (select(&["0", "i"][..]), inner.clone())
                .prop_map(|(from, a)| format!("(for j = {from} to 5 do {a} done)")),
            1 => inner.prop_map(|a| format!("(let k = ref 0 in while !k < 4 do let j = !k in {a}; k := j + 1 done)")),
        ]
    };
    simple.prop_recursive(3, 6, 2, nest).boxed()
}

pub fn program() -> impl Strategy<Value = String> {
    let calls = prop::collection::vec((select(INTS), select(INTS), select(FLOATS)), 2);
    (statement(), any::<[bool; 6]>(), calls).prop_map(|(body, is_typed, calls)| {
        let parameters = [
            ("a", "Array Int"),
            ("b", "Array Float"),
            ("n", "Int"),
            ("m", "Int"),
            ("v", "Float"),
            ("h", "Int -> Int -> Int"),
        ];
        let parameter = |((name, ty), is_typed): ((&str, &str), bool)| {
            if is_typed { format!(" ({name} : {ty})") } else { format!(" {name}") }
        };
        let parameters: String = parameters.into_iter().zip(is_typed).map(parameter).collect();
        let calls: String =
            calls.iter().map(|(n, m, v)| format!("print (f a b {n} {m} {v} (fun p q. p - q))\n")).collect();
        format!(
            "let rec g (p : Int) (q : Int) : Int = if p <= 0 || p > 3 then q else 1 + g (p - 1) q
let rec f{parameters} =
  let (x, y, u, c, j) = (ref 1, ref 5, ref 1.5, ref (2, 3), 2) in
  for i = 0 to 6 do {body} done;
  (!x, !y, !u, !c, a, b)
let (a, b) = (array 16 3, array 4 0.25)
print (f a b 3 4 2.0 g)
print (f a b 5 (-7) 0.5 g)
{calls}"
        )
    })
}
