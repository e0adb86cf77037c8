//! Machine code does what the interpreter does, at the edges where it has to hand over.

use std::time::Duration;

use lariat::{Compiler, Limit, Native, Program, Runner};

use crate::{assert_shows, on_a_small_stack, scaled};

fn compile(source: &str) -> Program {
    Compiler::new().compile("test", source).unwrap_or_else(|error| panic!("{error}"))
}

/// All that is printed, then the value, or the error with its call stack.
fn transcript(runner: Runner<'_>) -> String {
    let mut printed = Vec::new();
    let ending = runner.output(&mut printed).run().and_then(|outcome| outcome.show());
    String::from_utf8(printed).unwrap()
        + &ending.unwrap_or_else(|error| format!("{error}\n{:?}", error.diagnostics()[0].stack()))
}

#[track_caller]
fn assert_alike(source: &str, expected: &str) {
    let program = compile(source);
    let interpreted = transcript(program.runner().native(Native::Off));
    assert!(interpreted.contains(expected), "expected {expected:?} in {interpreted:?}, from\n{source}");
    for when in [Native::Always, Native::Eager] {
        assert_eq!(transcript(program.runner().native(when)), interpreted, "{when:?}\n{source}");
        assert_eq!(transcript(program.runner().native(when).collect_always()), interpreted, "{when:?}, collecting");
    }
}

const LIMITS: &str = "let most = 4611686018427387903\nlet least = 0 - most - 1\n";

#[test]
fn each_operator_overflows_in_the_same_round() {
    let steps = [
        ("most - 9", "x + 1"),
        ("least + 9", "x - 1"),
        ("least + 40", "x + (0 - i)"),
        ("most - 40", "i + x"),
        ("1", "x + x"),
        ("-1", "x - (0 - x)"),
        ("3", "x * 1000"),
        ("3", "x * (0 - x)"),
        ("least + 9", "(x - 1) / (i - i - 1) * -1"),
        ("0", "i * i * i * i * i * i * i * i * i * i * i"),
    ];
    for (start, step) in steps {
        for annotation in [" : Int", ""] {
            let function = format!("let rec go (x{annotation}) (i{annotation}) : Int = print x; go ({step}) (i + 1)");
            assert_alike(
                &format!("{LIMITS}{}\ngo ({start}) 0", function.replace("(x)", "x").replace("(i)", "i")),
                "overflow",
            );
        }
        let body = format!("let x = !cell in cell := {step}; total := (!total + !cell % 7) % 1000");
        let looped = format!("let cell = ref ({start})\nlet total = ref 0\nfor i = 0 to 99 do {body} done");
        assert_alike(&format!("{LIMITS}{looped}"), "overflow");
    }
}

#[test]
fn division_keeps_its_signs_and_its_fault() {
    let source = "let total = ref 0
for a = -9 to 9 do for b = 1 to 5 do
  total := (!total * 3 + a / b + a % b + a / (0 - b) + a % 4 + a / 4) % 99991
done done
print !total
for b = -6 to 6 do total := !total + 100 / b done";
    assert_alike(source, "by zero");
}

#[test]
fn an_index_is_checked_at_both_ends() {
    for access in ["total := !total + a.(i)", "a.(i) <- i", "a.(8 - i) <- 0", "total := a.(i - 1 + 1) + a.(i + 1)"] {
        for parameter in ["(a : Array Int)", "a"] {
            let function =
                format!("let rec f {parameter} = let total = ref 0 in for i = 0 to 20 do {access} done; !total");
            assert_alike(&format!("{function}\nf (array 9 1)"), "out of");
        }
    }
    assert_alike(
        "let a = [|1, 2|]\nlet rec f (n : Int) : Int = if n = 9 then a.(2) else a.(1) + f (n + 1)\nf 0",
        "out of",
    );
}

#[test]
fn floats_keep_every_bit_in_boxes_and_out() {
    let source = "let a = array 2 1.0
let rec shrink x n = if n = 0 then x else shrink (x * 1e-9) (n - 1)
for i = 1 to 40 do
  a.(0) <- a.(0) * 1e9;
  a.(1) <- a.(1) / -1e9;
  print (a, shrink 1.0 i, sqrt a.(1) < 1.0, sin a.(1))
done
let nan = 0.0 / 0.0
let count = ref 0
for i = 1 to 9 do if not (nan < float i) && not (nan >= 1.0) && nan <> nan then count := !count + 1 done
print !count
for i = 1 to 30 do count := truncate (exp (float (2 * i))) done";
    assert_alike(source, "\n9\n");
}

#[test]
fn a_wrong_guess_is_put_right() {
    let source = r#"let items = [|(1 : ?), 2, 3, 4, 5, 6.5, 7.5, 1e300, 9, 10, 2.5, "a"|]
let rec twice x n = if n = 0 then x else twice (x + x) (n - 1)
for i = 0 to length items - 1 do print (twice items.(i) 5) done"#;
    assert_alike(source, "208.0\n240.0\n3.2e301\n288");
}

#[test]
fn a_test_that_is_moved_before_a_loop_blames_nothing() {
    let source = "let rec f a n uses =
  let total = ref 0 in for i = 1 to 9 do if uses then total := !total + a.(0) * n done; !total
for _ = 1 to 5 do print (f [|2|] 3 true) done
(f () () false, f [|1|] 100000000000 true, f 1.5 0 false, f [|1|] () true)";
    assert_alike(source, "54\n54\n54\n54\n54\n");
}

#[test]
fn every_form_of_callee_is_called_alike() {
    let source = "let add (a : Int) (b : Int) (c : Int) = a + b + c
let curried (a : Int) = print a; fun (b : Int). a * b
let steps : Array (Int -> Int -> Int) =
  [|add 1, fun a b. a - b, curried, fun (a : Int) (b : Int). b, (add 2 : ?), fun a. (print 0; fun b. b), fun a b. 1.5|]
let rec apply (f : Int -> Int -> Int) (n : Int) : Int =
  if n = 0 then f 2 3 else (let g = f n in g 1 + f n n + apply f (n - 1))
for i = 0 to 6 do print (apply steps.(i) 6) done";
    assert_alike(source, "87\n14\n");
}

#[test]
fn proxies_cast_what_passes_through_them() {
    let source = r#"let rows : Array (Array (Int * Float)) = array 3 (array 3 (1, 2.0))
let rec touch table x =
  for i = 0 to 2 do for j = 0 to 2 do let (a, b) = table.(i).(j) in table.(i).(j) <- (a + 1, x) done done
for _ = 1 to 4 do touch rows 0.5 done
print rows.(0)
touch rows "text""#;
    assert_alike(source, "[|(13, 0.5), (13, 0.5), (13, 0.5)|]");
}

/// Each `(ref 1 : ?)` makes a proxy of its own form, and there are more forms than get a case.
#[test]
fn elements_that_have_proxies_already_are_wrapped_again() {
    let kinds = [
        ("Ref Int", "ref 1", "ref (1 : ?)", "ref (true : ?)", "!x"),
        ("Array Int", "[|1|]", "[|(1 : ?)|]", "[|(true : ?)|]", "x.(0)"),
        ("Int -> Int", "fun (n : Int). n", "fun n. n", "fun n. (true : ?)", "x 1"),
    ];
    for (ty, typed, plain, wrong, usage) in kinds {
        for forms in [1, 2, 7] {
            for (element, before, pattern) in [(ty.to_owned(), "", "x"), (format!("Int * ({ty})"), "0, ", "(_, x)")] {
                let loose = |value: &str| format!("(({before}({value})) : ?)");
                let source = format!(
                    "let loose : Array ? = [|{}|]
let typed : Array ({element}) = loose
let total = ref 0
for i = 0 to 99 do
  if i = 40 then loose.(0) <- {};
  if i = 70 then (print !total; loose.(0) <- {});
  let {pattern} = typed.(i % {forms}) in total := !total + {usage}
done",
                    vec![loose(typed); forms].join(", "),
                    loose(plain),
                    loose(wrong),
                );
                assert_alike(&source, "expected Int, found Bool");
            }
        }
    }
}

/// It grows hot with few rounds left, so it is compiled only when it is entered again.
#[test]
fn a_loop_may_run_out_before_it_is_compiled() {
    let source = "let total = ref 0\nfor _ = 1 to 7 do for i = 1 to 100000 do total := !total + i done done\n!total";
    assert_shows(compile(source).runner().native(Native::Auto).run(), "35000350000");
}

/// These casts on code compose only at run time, so one is pending during the loop. The translation gives up there.
#[test]
fn a_function_that_is_given_up_half_way_is_interpreted() {
    let body = "let n = ref 0 in while !n < 3 do n := !n + 1 done";
    assert_alike(&format!("(/\\a. fun x y. (((({body}); ``7''a) : ?) : ``?''?))[eps] 0 0"), "7");
}

#[test]
fn a_call_stack_shows_native_and_inlined_frames() {
    let source = "let leaf (n : Int) : Int = 100 / n
let rec down (n : Int) (f : Int -> Int) : Int = if n = 0 then f 1 else 1 + down (n - 1) f
let rec result n : Int = if n = 0 then (true : ?) else through (n - 1)
and through n = result n
for i = -8 to 0 do print (down 30 (fun (x : Int). 1 + leaf (x * i))) done";
    assert_alike(source, "by zero");
    assert_alike(&source.replace("leaf (x * i)", "(if i < 0 then 0 else result 9)"), "Bool");
}

#[test]
fn what_a_loop_holds_survives_collections() {
    let source = "type List = Nil | Cons of Float * List
let rec sum (list : List) : Float = match list with Nil -> 0.0 | Cons (x, rest) -> x + sum rest
let shared = [|1.0, 2.0|]
let rec grow (n : Int) (list : List) : List = if n = 0 then list else grow (n - 1) (Cons (shared.(n % 2), list))
let (kept, pair) = (grow 5 Nil, (shared, 1e200))
let total = ref 0.0
for i = 1 to 20 do
  let (a, big) = pair in
  let both = (grow i kept, a) in
  a.(0) <- a.(0) + big / 1e200;
  let (list, same) = both in
  total := !total + sum list + same.(0)
done
!total";
    assert_alike(source, "1995.0");
}

#[test]
fn a_tall_frame_is_given_back_whole() {
    let lets: String =
        (1..150).map(|i| format!("let x{i} = x{} + n in let y{i} = y{} + float x{i} in ", i - 1, i / 2)).collect();
    let sum: String = (0..150).map(|i| format!(" + x{i} + truncate y{i}")).collect();
    let function =
        format!("let rec f (n : Int) : Int = let x0 = n in let y0 = 0.5 in {lets} (if n % 4 = 3 then print n); 0{sum}");
    assert_alike(&format!("{function}\nfor n = 1 to 8 do print (f n) done\nf 100000000000000000"), "overflow");
}

#[test]
fn deep_recursion_needs_no_deep_native_stack() {
    let depth = scaled(5_000_000, 25);
    let source = format!("let rec sum (n : Int) : Int = if n = 0 then 0 else n + sum (n - 1)\nsum {depth}");
    on_a_small_stack("deep recursion", || {
        for when in [Native::Auto, Native::Always] {
            assert_shows(compile(&source).runner().native(when).run(), &(depth * (depth + 1) / 2).to_string());
        }
    });
}

#[test]
fn tail_calls_under_casts_take_no_space() {
    let source = "let rec even (n : Int) : ? = if n = 0 then (true : ?) else (odd (n - 1) : ?)
and odd (n : Int) : Bool = if n = 0 then false else even (n - 1)
even 300000";
    assert_shows(compile(source).runner().native(Native::Always).max_heap(256 << 10).run(), "true");
}

#[test]
fn limits_hold_inside_machine_code() {
    let limit = |source: &str, timeout: Duration| {
        let program = compile(source);
        program.runner().native(Native::Always).max_heap(1 << 20).timeout(timeout).run().unwrap_err().limit()
    };
    let endless = [
        "while true do () done",
        "let n = ref 0\nfor i = 1 to 4000000000000000000 do n := i done",
        "let rec spin (n : Int) : Int = spin n\nspin 0",
        "let a = [|true, false|]
let rec turn (i : Int) (j : Int) : Int = if a.(i) then turn (i + 1) 0 else (a.(j); turn 0 (j + 1))
turn 0 0",
        // Each index mentions the counter, but stays within the array.
        "let a = [|0|]\nfor k = 0 to 4000000000000000000 do a.(k - k) <- k done",
        "let a = [|0|]\nfor k = 0 to 4000000000000000000 do a.(k * length a * 0) <- k done",
        "let a = [|0|]\nlet j = ref 0\nfor k = 0 to 4000000000000000000 do a.(k + !j) <- k; j := !j - 1 done",
        "let rec ping (f : ?) : ? = f f\nping ping",
    ];
    for source in endless {
        assert!(matches!(limit(source, Duration::from_millis(100)), Some(Limit::Time { .. })), "{source}");
    }
    let greedy = [
        "type L = N | C of L\nlet l = ref N\nwhile true do l := C !l done",
        "let rec deep (n : Int) : Int = 1 + deep n\ndeep 0",
    ];
    for source in greedy {
        assert!(matches!(limit(source, Duration::from_secs(600)), Some(Limit::Heap { .. })), "{source}");
    }
}

#[test]
fn endless_recursion_ends_in_the_same_frame() {
    for body in ["1 + deep n", "deep (n + 1) + deep n", "let x = n * 2 in if x < 0 then 0 else x + deep (n + 1)"] {
        let program = compile(&format!("let rec deep (n : Int) : Int = {body}\ndeep 0"));
        let ending = |when: Native| {
            let error = program.runner().native(when).max_heap(1 << 20).run().unwrap_err();
            assert!(matches!(error.limit(), Some(Limit::Heap { .. })), "{error}");
            format!("{:?}", error.diagnostics())
        };
        assert_eq!(ending(Native::Always), ending(Native::Off), "{body}");
    }
}

/// Each run makes some pages of machine code, and the limit has room for few of them.
#[test]
fn machine_code_is_freed_with_its_bytecode() {
    let source = "let total = ref 0\nfor i = 1 to 300 do total := !total + run ``i + 1'' done\n!total";
    assert_shows(compile(source).runner().native(Native::Always).max_heap(256 << 10).run(), "45450");
}

#[cfg(target_os = "linux")]
#[test]
fn no_page_is_writable_and_executable() {
    let maps = || std::fs::read_to_string("/proc/self/maps").unwrap();
    let compiler = Compiler::new().function("maps", move |(): ()| maps());
    let program =
        compiler.compile("test", "let rec f (n : Int) : String = if n = 0 then maps () else f (n - 1)\nf 9").unwrap();
    let seen = program.runner().native(Native::Always).run().unwrap().show().unwrap();
    assert!(!seen.contains(" rwx"), "{seen}");
    if Native::default() == Native::Auto {
        assert!(seen.contains(" r-xp 00000000 00:00 0 "), "no machine code in {seen}");
    }
}
