//! What `.lrt`'s errors say, and where.

use lariat_compiler::syntax::Notation::Lrt;
use lariat_compiler::syntax::is_incomplete;

use crate::{Reading, assert_errors};

#[test]
fn habits_from_other_languages_get_the_lariat_form() {
    assert_errors(
        Lrt,
        &[
            ("fun x -> x", "`fun x. body`"),
            (".< 1 >.", "``code''"),
            ("``1 + .~x''", "`~code`"),
            ("``f .~x''", "`~code`"),
            ("(* a\nb's ) *)\n1", "`/* … */`"),
            ("# don't\n1", "`// …`"),
            ("1.0 +. 2.0", "with no dot"),
            ("if a == b then 1 else 2", "is written `=`"),
            ("a != b", "`<>`"),
            ("let x' = 1", "no primes"),
            ("let x = 1;;", "no `;;`"),
            ("def f(x):\n  return x", "`let f x y = body`"),
            ("let f = lambda x: x", "`fun x. body`"),
            ("let f = function\n  | A -> 1", "`fun x. match x with"),
            ("if a then b elif c then d", "`else if`"),
            ("for i in range(3): f i", "`for i = 0 to"),
            ("for i = 3 downto 0 do f i done", "only counts up"),
            ("let f (x : int) = x", "start with a capital"),
            ("let f (x : Int ref) = x", "`Ref Int`"),
            ("let f (a : Int, b : Int) = a", "its own parentheses"),
            ("let f (a, b : Int * Int) = a", "`((x, y) : Int * Int)`"),
            ("match a with x when x > 0 -> 1", "`| x if x > 0 -> …`"),
            ("match a with None when b -> 1", "`| x if x > 0 -> …`"),
            ("``match a with Some x when x > 0 -> 1''", "`| x if x > 0 -> …`"),
            ("match a with Some (1 | 2) -> 1", "`| Some 1 | Some 2 -> …`"),
            ("match a with A if b | B -> 1", "one guard"),
            ("{ x: 1 }", "`{ x = 1 }`"),
            ("{ \"x\": 1 }", "std:table"),
            ("{ p with x: 1 }", "`{ x = 1 }`"),
            ("{ f x; g y }", "`(a; b)`"),
            ("{}", "at least one field"),
            ("let { x, _ } = p", "needs no `_`"),
            ("type P = { x : Int; y : Int }", "commas"),
            ("type P = { x = Int }", "`type P = { x : Int }`"),
            ("type P = { mutable x : Int }", "`{ count : Ref Int }`"),
            ("type T = A of { x : Int }", "needs a name"),
            ("p.x <- 1", "`{ p with x = 1 }`"),
            ("pair.0", "`let (a, b) = …`"),
            ("(a : Int, b)", "`((a : Int), b)`"),
            ("a[0]", "`a.(i)`"),
            ("let a = [1, 2]", "`[|1, 2|]`"),
            ("1. + 2.", "`1.0`"),
            ("x <- 1", "`r := x`"),
            ("a and b", "`&&`"),
            ("if a and b then c", "`&&`"),
            ("!. c", "`run code`"),
            ("``1 + 2\"", "two single marks"),
            ("type 'a List = Nil", "no parameters"),
            ("type T = A Int", "`of`"),
            ("let to = 1", "`to` is a keyword"),
        ],
    );
}

#[test]
fn errors_point_at_their_cause() {
    assert_errors(
        Lrt,
        &[
            ("let a = (1 + 2\nlet b = 3", "1:9 this `(` is never closed"),
            ("let a = 1 +\nlet b = 3\nb", "1:11 expected an expression after `+`"),
            ("let f x =\n  let y = 1\nf 2", "2:3 this `let` has no `in`"),
            ("1 +\n// end\n", "1:4 expected an expression, but found the end"),
            ("a < b < c", "1:7 comparisons cannot be chained"),
            ("4611686018427387904", "1:1 this number does not fit"),
            ("1 -4611686018427387904", "1:4 this number does not fit"),
            ("0x4000000000000000", "1:1 this number does not fit"),
            ("0b12", "1:1 `0b12` is not a number"),
            ("0x_", "1:1 `0x_` is not a number"),
            ("let p = { x = 1\nlet q = 2", "1:9 this `{` is never closed"),
            ("12ab", "1:1 `12ab` is not a number"),
            ("\"é\\q\"", "1:3 unknown escape `\\q`"),
            ("\"\\u{d800}\"", "does not name a character"),
            ("1 /* /* */", "1:3 this comment is never closed"),
            ("f \u{1b}[2J", "1:3 unexpected `\\u{1b}`"),
            ("Λ ε. 1", "cannot be bound"),
            ("type Int = A", "built-in type"),
            ("``let rec f () : Int = 1 and g b () : Int = 2 in 3''", "one scope"),
        ],
    );
}

#[test]
fn each_broken_item_is_reported_and_the_rest_are_kept() {
    let reading = Reading::new(Lrt, "let a = 1 +* 2\nlet b = 2\nlet c = (\n  3,)\nlet = 4\nb");
    let lines: Vec<_> = reading.errors().iter().map(|error| error[..1].to_owned()).collect();
    assert_eq!(lines, ["1", "4", "5"]);
    assert_eq!(reading.parsed.module.items.len(), 2);
}

#[test]
fn valid_text_that_misleads_gets_a_warning() {
    for (text, warnings) in [
        ("[|1; 2|]", 1),
        ("{ x = 1; y = 2 }", 1),
        ("{ x = (f 1; y = 2) }", 0),
        ("[|(f x; 2)|]", 0),
        ("map fun x. x", 1),
        ("f\nfun x. x", 0),
    ] {
        let parsed = Reading::new(Lrt, text).parsed;
        assert_eq!((parsed.diagnostics.len(), parsed.warnings.len()), (0, warnings), "{text}");
    }
}

#[test]
fn input_is_incomplete_only_if_more_could_mend_it() {
    for text in [
        "let f x =",
        "(1,",
        "``1",
        "\"a",
        "/* a",
        "if a then",
        "let f x =\n  let y = 1",
        "while a do b;",
        "type T =",
        "{",
        "{ x",
        "{ x = 1,",
        "type P = { x : Int",
        "1 |>",
    ] {
        assert!(is_incomplete(text, Lrt), "{text}");
    }
    for text in ["", "let x = 1", "let x = 1 in", "1 )", "1 == (", "let = 1\n(", "(4611686018427387904"] {
        assert!(!is_incomplete(text, Lrt), "{text}");
    }
}
