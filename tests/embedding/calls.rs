//! Calling Lariat functions from Rust, and passing compound values to registered ones.

use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use lariat::{Callable, Compiler, Error, Instance, Interrupter, Kind, Limit, Scalar, compile};

/// It collects at every allocation, so that a value which is not rooted shows.
fn load(text: &str) -> Instance<'static> {
    compile(text).unwrap().runner().collect_always().instantiate().unwrap()
}

fn kind<T>(result: Result<T, Error>) -> Option<Kind> {
    result.err().map(|error| error.kind())
}

#[test]
fn calls_share_one_heap() {
    let mut instance = load("``let total = ref 0 in fun (n : Int). total := !total + n; !total''");
    let add = instance.value().unwrap();
    let totals: Vec<i64> = (1..=4).map(|n| instance.call(&add, (n,)).unwrap()).collect();
    assert_eq!(totals, [1, 3, 6, 10]);
}

#[test]
fn a_name_gives_its_last_top_level_definition() {
    let mut instance = load(
        "let count = ref 0\nlet f () = 1\nlet f () = count := !count + 1; !count\nlet code = ``fun (). \"run\"''\n\
         let loose : ? = 1\nlet (left, _) = (sqrt, 0)\n(let local () = 1 in local ())",
    );
    let [f, code, left] = ["f", "code", "left"].map(|name| instance.function(name).unwrap());
    assert_eq!([(); 2].map(|()| instance.call::<i64>(&f, ()).unwrap()), [1, 2]);
    assert_eq!(instance.call::<String>(&code, ()).unwrap(), "run");
    assert_eq!(instance.call::<f64>(&left, (4.0,)).unwrap(), 2.0);
    let kinds = ["local", "count", "loose"].map(|name| kind(instance.function(name)));
    assert_eq!(kinds, [Kind::Type, Kind::Type, Kind::Blame].map(Some));
    assert_eq!(kind(instance.value()), Some(Kind::Type));
}

#[test]
fn data_makes_the_round_trip() {
    type Nested = (i64, Vec<(f64, String)>, Vec<Vec<bool>>, ());
    let value: Nested = (-1 << 62, vec![(1e300, "é".into()), (-0.5, String::new())], vec![vec![], vec![true]], ());
    for text in ["fun x. x", "fun (x : Int * Array (Float * String) * Array (Array Bool) * Unit). (x : ?)"] {
        let mut instance = load(text);
        let identity = instance.value().unwrap();
        assert_eq!(instance.call::<Nested>(&identity, (value.clone(),)).unwrap(), value);
    }
}

#[test]
fn a_mutable_slice_sees_the_writes_even_of_a_call_that_fails() {
    let mut instance = load(
        "``fun (n : Int) (xs : Array Float) (names : Array String) (suffix : String).
             for i = 0 to n - 1 do xs.(i) <- xs.(i) * 1e100; names.(0) <- names.(0) ^ suffix done''",
    );
    let (scale, mut xs, mut names) = (instance.value().unwrap(), [1.0, 1e-100], vec![String::new()]);
    instance.call::<()>(&scale, (2, &xs, &names[..], "a")).unwrap();
    assert_eq!((xs, &*names[0]), ([1.0, 1e-100], ""));
    assert_eq!(kind(instance.call::<()>(&scale, (3, &mut xs[..], &mut names, "b"))), Some(Kind::Runtime));
    assert_eq!((xs, &*names[0]), ([1e100, 1.0], "bb"));
}

#[test]
fn types_that_disagree_are_an_error_before_the_call() {
    // The program's type is `?`, but the code has a type of its own.
    let program = compile("(``fun (n : Int) (xs : Array Float). print n; (n, true)'' : ?)").unwrap();
    let mut printed = Vec::new();
    let mut instance = program.runner().output(&mut printed).instantiate().unwrap();
    let f = instance.value().unwrap();
    let error = instance.call::<(i64, bool)>(&f, (1, &[1])).unwrap_err();
    assert_eq!(error.message(), "argument 2 has type Array Float, but Rust's has type Array Int");
    assert_eq!(kind(instance.call::<(i64, bool)>(&f, (1.0, &[1.0]))), Some(Kind::Type));
    assert_eq!(kind(instance.call::<(i64, i64)>(&f, (1, &[1.0]))), Some(Kind::Type));
    assert_eq!(kind(instance.call::<(i64, bool)>(&f, (1,))), Some(Kind::Type));
    assert_eq!(kind(instance.call::<(i64, bool)>(&f, (1, &[1.0], 2))), Some(Kind::Type));
    assert_eq!(kind(instance.call::<Callable>(&f, (1, &[1.0]))), Some(Kind::Type));
    assert_eq!(kind(instance.call::<(i64, bool)>(&f, (i64::MAX, &[1.0]))), Some(Kind::Runtime));
    assert_eq!(kind(load("not").call::<(i64, bool)>(&f, (1, &[1.0]))), Some(Kind::Usage));
    assert_eq!(instance.call::<(i64, bool)>(&f, (7, &[1.0])).unwrap(), (7, true));
    drop(instance);
    assert_eq!(printed, b"7\n");
}

#[test]
fn a_mismatch_that_the_types_hide_is_blame() {
    let mut instance = load(
        "let add : ? = fun (a : Int) (b : Int). a + b\nlet spoil a = a.(1) <- true\n\
         let disguised () = ((([|1.0|] : ?) : Array Int) : ?)",
    );
    let [add, spoil, disguised] = ["add", "spoil", "disguised"].map(|name| instance.function(name).unwrap());
    assert_eq!(kind(instance.call::<i64>(&add, (true, 2))), Some(Kind::Blame));
    assert_eq!(kind(instance.call::<i64>(&add, (1, 2.0))), Some(Kind::Blame));
    assert_eq!(kind(instance.call::<i64>(&add, (1, 2, 3))), Some(Kind::Blame));
    assert_eq!(kind(instance.call::<i64>(&add, (1,))), Some(Kind::Blame));
    assert_eq!(kind(instance.call::<bool>(&add, (1, 2))), Some(Kind::Blame));
    assert_eq!(kind(instance.call::<Callable>(&add, (1, 2))), Some(Kind::Blame));
    assert_eq!(kind(instance.call::<()>(&spoil, (&mut [1, 2],))), Some(Kind::Blame));
    assert_eq!(kind(instance.call::<Vec<f64>>(&disguised, ())), Some(Kind::Blame));
    assert_eq!(instance.call::<i64>(&add, (1, 2)).unwrap(), 3);
}

#[test]
fn a_call_can_give_a_function_or_the_code_of_one() {
    let mut instance = load(
        "let staged (a : String) = let b = a ^ \"-\" in fun (c : String) (d : String). b ^ c ^ d\n\
         let times (n : Int) = ``fun (x : Int). n * x''\n\
         let leak = ref (``0'' : ?)\n\
         let open () = ``fun (x : Int). ~(leak := ``fun (y : Int). x''; ``x'')''; !leak",
    );
    let [staged, times, open] = ["staged", "times", "open"].map(|name| instance.function(name).unwrap());
    assert_eq!(instance.call::<String>(&staged, ("a", "c", "d")).unwrap(), "a-cd");
    let partial: Callable = instance.call(&staged, ("a", "c")).unwrap();
    let kernels: Vec<Callable> = (0..3).map(|n| instance.call(&times, (n,)).unwrap()).collect();
    assert_eq!(instance.call::<String>(&partial, ("!",)).unwrap(), "a-c!");
    assert_eq!(kernels.iter().map(|kernel| instance.call(kernel, (5,)).unwrap()).collect::<Vec<i64>>(), [0, 5, 10]);
    assert_eq!(kind(instance.call::<Callable>(&open, ())), Some(Kind::Blame));
}

#[test]
fn arguments_and_dropped_functions_are_garbage() {
    let program = compile("fun (table : Array Int) (i : Int). table.(i)").unwrap();
    let mut instance = program.runner().max_heap(1 << 20).instantiate().unwrap();
    let (get, table) = (instance.value().unwrap(), vec![7; 20_000]);
    for _ in 0..100 {
        let partial: Callable = instance.call(&get, (&table,)).unwrap();
        assert_eq!(instance.call::<i64>(&partial, (0,)).unwrap(), 7);
    }
    let error = instance.call::<i64>(&get, (vec![0; 200_000], 0)).unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Heap(1 << 20)));
}

const HAZARDS: &str = "
let rec deep (n : Int) : Int = 1 + deep n
fun (which : Int).
  if which = 1 then 1 / 0 else if which = 2 then deep 0 else if which = 3 then exit 9
  else if which = 4 then (``fun (x : Int). ~(fail \"inside a scope\" : ``Int'')''; 0)
  else (while which = 5 do () done; run ``42'')";

#[test]
fn a_function_can_be_called_again_however_a_call_ended() {
    let timeout = Duration::from_millis(500);
    let mut instance = compile(HAZARDS).unwrap().runner().max_heap(1 << 20).timeout(timeout).instantiate().unwrap();
    let f = instance.value().unwrap();
    for (which, status, limit) in [
        (1, 4, None),
        (2, 5, Some(Limit::Heap(1 << 20))),
        (3, 9, None),
        (4, 4, None),
        (5, 5, Some(Limit::Time(timeout))),
    ] {
        let error = instance.call::<i64>(&f, (which,)).unwrap_err();
        assert_eq!((error.exit_code(), error.limit()), (status, limit));
        assert_eq!(instance.call::<i64>(&f, (0,)).unwrap(), 42);
    }
}

#[test]
fn an_interrupter_stops_every_call_until_it_is_replaced() {
    let interrupter = Interrupter::new();
    let mut instance = compile(HAZARDS).unwrap().runner().interrupter(&interrupter).instantiate().unwrap();
    let f = instance.value().unwrap();
    std::thread::spawn(move || interrupter.interrupt());
    assert_eq!([5, 0].map(|which| kind(instance.call::<i64>(&f, (which,)))), [Some(Kind::Interrupted); 2]);
    instance.set_interrupter(&Interrupter::new());
    assert_eq!(instance.call::<i64>(&f, (0,)).unwrap(), 42);
}

#[test]
fn registered_functions_take_and_give_compound_data() {
    fn with_identity<T: Scalar>(compiler: Compiler) -> Compiler {
        compiler.function("same", |value: T| value)
    }
    let compiler = with_identity::<i64>(Compiler::new())
        .function("sort", |numbers: &mut [i64]| numbers.sort_unstable())
        .function("ends", |numbers: &[f64]| (numbers[0], numbers[numbers.len() - 1]))
        .function("cut", |text: &str, (from, to): (i64, i64)| vec![text[from as usize..to as usize].to_owned()])
        .function("huge", |numbers: Vec<i64>| numbers.iter().map(|number| number << 61).collect::<Vec<_>>());
    let run = |text: &str| compiler.compile("test", text)?.runner().collect_always().run()?.show();
    let text = r#"let a = [|3, 1, 2|] in sort a; (a, ends [|1e300, 2.0|], cut "abcd" (1, same 3))"#;
    for text in [text.to_owned(), format!("``{text}''")] {
        assert_eq!(run(&text).unwrap(), r#"([|1, 2, 3|], (1e300, 2.0), [|"bc"|])"#);
    }
    assert_eq!(run("let a : Array ? = [|2, 1|] in sort a; a").unwrap(), "[|1, 2|]");
    assert_eq!(kind(run("let a : Array ? = [|(2 : ?), true|] in sort a")), Some(Kind::Blame));
    assert_eq!(kind(run("sort [|1.0|]")), Some(Kind::Type));
    assert_eq!(kind(run("huge [|1, 2|]")), Some(Kind::Runtime));
}

#[test]
fn a_panic_in_a_registered_function_leaves_the_instance_working() {
    let compiler = Compiler::new().function("half", |n: i64| if n % 2 == 0 { n / 2 } else { panic!("odd") });
    let text = "let rec sum (n : Int) (last : Int) : Int = if n = 0 then half last else 1 + sum (n - 1) last\nsum";
    let mut instance = compiler.compile("test", text).unwrap().runner().instantiate().unwrap();
    let sum = instance.value().unwrap();
    for _ in 0..2 {
        let payload = panic::catch_unwind(AssertUnwindSafe(|| instance.call::<i64>(&sum, (100_000, 1)))).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&"odd"));
        assert_eq!(instance.call::<i64>(&sum, (100_000, 4)).unwrap(), 100_002);
    }
}
