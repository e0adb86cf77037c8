//! Large programs of any size, each with its value worked out here. The `scale` benchmark shares them.

use lariat::{Compiler, Program, Syntax};

pub struct Work {
    pub name: &'static str,
    pub syntax: Syntax,
    /// The size that `docs/limits.md` promises.
    pub full_size: usize,
    pub source: fn(usize) -> String,
    /// What the program's value shows as.
    pub value: fn(usize) -> String,
}

impl Work {
    const fn new(
        name: &'static str,
        full_size: usize,
        source: fn(usize) -> String,
        value: fn(usize) -> String,
    ) -> Work {
        Work { name, syntax: Syntax::Lrt, full_size, source, value }
    }

    const fn in_lar(self) -> Work {
        Work { syntax: Syntax::Lar, ..self }
    }

    pub fn compile(&self, source: &str) -> Program {
        Compiler::new().syntax(self.syntax).compile(self.name, source).unwrap_or_else(|error| panic!("{error}"))
    }
}

fn itself(n: usize) -> String {
    n.to_string()
}

fn sum_up_to(n: usize) -> String {
    (n * (n + 1) / 2).to_string()
}

/// The pieces for 1 to `n`.
fn joined(n: usize, separator: &str, piece: impl Fn(usize) -> String) -> String {
    (1..=n).map(piece).collect::<Vec<_>>().join(separator)
}

/// Small programs whose value is large code.
pub const GENERATORS: [Work; 17] = [
    Work::new("lets", 1_000_000, lets, itself),
    Work::new("static-lets", 1_000_000, static_lets, itself),
    Work::new("left-sum", 1_000_000, left_sum, sum_up_to),
    Work::new("right-sum", 1_000_000, right_sum, sum_up_to),
    Work::new("statements", 1_000_000, statements, sum_up_to),
    Work::new("else-branches", 100_000, else_branches, itself),
    Work::new("then-branches", 100_000, then_branches, itself),
    Work::new("live-variables", 100_000, live_variables, sum_up_to),
    Work::new("functions", 100_000, functions, itself),
    Work::new("late-lets", 200_000, late_lets, itself),
    Work::new("genlet-chain", 200_000, genlet_chain, itself),
    Work::new("genlets-under-binders", 200_000, genlets_under_binders, itself),
    Work::new("genlets-of-a-growing-term", 200_000, genlets_of_a_growing_term, sum_up_to),
    Work::new("binds", 200_000, binds, itself),
    Work::new("defines", 200_000, defines, itself),
    Work::new("exact-tags", 200_000, exact_tags, sum_up_to),
    Work::new("lifted-list", 200_000, lifted_list, sum_up_to),
];

fn lets(n: usize) -> String {
    format!(
        "let rec go n x : ``Int'' = if n = 0 then x else ``let y = ~x + 1 in ~(go (n - 1) ``y'')''
         in go {n} ``0''"
    )
}

fn static_lets(n: usize) -> String {
    format!(
        "let rec go [a] (n : Int) (x : ``Int''a) : ``Int''a =
           if n = 0 then x else ``let y b = ~x + 1 in ~(go[b] (n - 1) ``y''b)''a
         in go[eps] {n} ``0''eps"
    )
}

fn left_sum(n: usize) -> String {
    format!("let sum = ref ``0'' in for i = 1 to {n} do sum := ``~(!sum) + i'' done; !sum")
}

fn right_sum(n: usize) -> String {
    format!("let rec go n = if n = 0 then ``0'' else ``~(lift n) + ~(go (n - 1))'' in go {n}")
}

fn statements(n: usize) -> String {
    format!(
        "let rec go (n : Int) r : ``Unit'' = if n = 0 then ``()'' else ``~r := !~r + n; ~(go (n - 1) r)''
         in ``let r = ref 0 in ~(go {n} ``r''); !r''"
    )
}

fn else_branches(n: usize) -> String {
    format!(
        "let rec go (i : Int) x : ``Int'' = if i > {n} then ``0'' else ``if ~x = i then i else ~(go (i + 1) x)''
         in ``let x = {n} + arg_count () in ~(go 1 ``x'')''"
    )
}

fn then_branches(n: usize) -> String {
    format!(
        "let rec go (i : Int) x : ``Int'' = if i > {n} then ``0'' else ``if ~x > i then ~(go (i + 1) x) else i''
         in ``let x = {n} + arg_count () in ~(go 1 ``x'')''"
    )
}

/// Every variable is used in the innermost body. `arg_count ()` is 0, but keeps them from being constants.
fn live_variables(n: usize) -> String {
    format!(
        "let rec go (n : Int) sum : ``Int'' =
           if n = 0 then sum else ``let x = n + arg_count () in ~(go (n - 1) ``~sum + x'')''
         in go {n} ``0''"
    )
}

fn functions(n: usize) -> String {
    format!(
        "let rec go n (f : ``Int -> Int'') : ``Int'' =
           if n = 0 then ``~f 0'' else ``let g (x : Int) = ~f x + 1 in ~(go (n - 1) ``g'')''
         in go {n} ``fun (x : Int). x''"
    )
}

fn late_lets(n: usize) -> String {
    format!(
        "let rec go n x one = if n = 0 then x else ``let y = ~x + ~one in ~(go (n - 1) ``y'' one)''
         in go {n} ``0'' ``1''"
    )
}

fn genlet_chain(n: usize) -> String {
    format!(
        "let chain x = let last = ref x in for _ = 1 to {n} do last := genlet ``~(!last) + 1'' done; !last
         in ``let x = arg_count () in ~(chain ``x'')''"
    )
}

fn genlets_under_binders(n: usize) -> String {
    format!(
        "let rec go n x = if n = 0 then x else ``let y = ~(genlet ``~x + 1'') in ~(go (n - 1) ``y'')''
         in go {n} ``arg_count ()''"
    )
}

/// Each `genlet` must find the free variables of a term that holds all the earlier ones.
fn genlets_of_a_growing_term(n: usize) -> String {
    format!(
        "let grow x = let sum = ref x in for i = 1 to {n} do sum := ``~(!sum) + i''; genlet !sum done; !sum
         in ``let x = arg_count () in ~(grow ``x'')''"
    )
}

fn binds(n: usize) -> String {
    format!(
        "with_let (fun bind.
           let last = ref ``arg_count ()'' in for _ = 1 to {n} do last := bind ``~(!last) + 1'' done; !last)"
    )
}

fn defines(n: usize) -> String {
    format!(
        "with_letrec (fun define.
           let rec step n = define (Fun (Int, Int)) (fun self.
             if n = 1 then ``fun (x : Int). x + 1'' else ``fun (x : Int). ~(step (n - 1)) (x + 1)'') in
           ``~(step {n}) 0'')"
    )
}

/// Closed code grows under one binder after another, and is checked each time that it leaves one.
fn exact_tags(n: usize) -> String {
    format!(
        "let sum = ref ``0'' in
         for i = 1 to {n} do
           ``fun (x : Int). ~(sum := ``let t = i in ~(!sum) + ~(``t'')''; ``x'')'';
           (!sum : ``Int''eps)
         done;
         !sum"
    )
}

fn lifted_list(n: usize) -> String {
    format!(
        "type List = Nil | Cons of Int * List
let rec sum (list : List) (total : Int) : Int = match list with Nil -> total | Cons (x, rest) -> sum rest (total + x)
let list = ref Nil
for i = 1 to {n} do list := Cons (i, !list) done
``sum ~(lift !list) 0''"
    )
}

/// Long texts, none of which counts as nesting.
pub const SOURCES: [Work; 14] = [
    Work::new("definitions", 100_000, definitions, itself),
    Work::new("function-definitions", 100_000, function_definitions, itself),
    Work::new("let-chain", 100_000, |n| format!("(let x = 0 in {}x)", "let x = x + 1 in ".repeat(n)), itself),
    Work::new("quoted-chain", 100_000, |n| format!("``let x = 0 in {}x''", "let x = x + 1 in ".repeat(n)), itself),
    Work::new("operator-chain", 100_000, |n| joined(n, " + ", itself), sum_up_to),
    Work::new("untyped-chain", 100_000, |n| format!("(fun x. x{}) 1", " + x".repeat(n - 1)), itself),
    Work::new("conjunction", 100_000, |n| format!("(fun x. x{}) true", " && x".repeat(n)), |_| "true".into()),
    Work::new("concatenation", 100_000, |n| joined(n, " ^ ", |i| format!("\"{i}\"")), |n| joined(n, "", itself)),
    Work::new("array-literal", 100_000, array_literal, array_literal),
    Work::new("match-arms", 100_000, match_arms, itself),
    Work::new("constructors", 100_000, constructors, |n| format!("C{n} {n}")),
    Work::new("arguments", 10_000, arguments, sum_up_to),
    Work::new("lar-bindings", 100_000, |n| format!("(let* ([x 0] {}) x)", "[x (('+ x) 1)]".repeat(n)), itself).in_lar(),
    Work::new("lar-begin", 100_000, |n| format!("(begin {})", joined(n, " ", itself)), itself).in_lar(),
];

fn definitions(n: usize) -> String {
    format!("let x0 = 0\n{}\nx{n}", joined(n, "\n", |i| format!("let x{i} = x{} + 1", i - 1)))
}

fn function_definitions(n: usize) -> String {
    format!("let f0 x = x\n{}\nf{n} 0", joined(n, "\n", |i| format!("let f{i} x = f{} x + 1", i - 1)))
}

fn array_literal(n: usize) -> String {
    format!("[|{}|]", joined(n, ", ", itself))
}

fn match_arms(n: usize) -> String {
    format!("(fun x. match x with {} | _ -> 0) {n}", joined(n, " | ", |i| format!("{i} -> {i}")))
}

fn constructors(n: usize) -> String {
    format!("type T = {}\nC{n} {n}", joined(n, " | ", |i| format!("C{i} of Int")))
}

fn arguments(n: usize) -> String {
    let variables = |separator: &str| joined(n, separator, |i| format!("x{i}"));
    format!("let f {} = {}\nf {}", variables(" "), variables(" + "), joined(n, " ", itself))
}

/// Small programs that need a deep stack or a large heap.
pub const DEEP_RUNS: [Work; 4] = [
    Work::new("recursion", 5_000_000, |n| recursion("f (n : Int) : Int =", "f", n), sum_up_to),
    Work::new("untyped-recursion", 5_000_000, |n| recursion("f n =", "f", n), sum_up_to),
    Work::new(
        "proxied-recursion",
        5_000_000,
        |n| recursion("f : ? = fun (n : Int).", "(f : Int -> Int)", n),
        sum_up_to,
    ),
    Work::new("list", 10_000_000, list, |n| format!("{}Nil{}", "Cons (1, ".repeat(n), ")".repeat(n))),
];

fn recursion(head: &str, callee: &str, n: usize) -> String {
    format!("let rec {head} if n = 0 then 0 else n + {callee} (n - 1) in f {n}")
}

fn list(n: usize) -> String {
    format!("type List = Nil | Cons of Int * List\nlet l = ref Nil\nfor i = 1 to {n} do l := Cons (1, !l) done\n!l")
}

/// Loops that drop all that they make.
pub const LONG_RUNS: [Work; 5] = [
    Work::new("binders", 30_000_000, |n| under_each_binder("``x''a", n), itself),
    Work::new("binders-in-cells", 30_000_000, |n| under_each_binder(THROUGH_A_CELL, n), itself),
    Work::new("binders-in-closures", 30_000_000, |n| under_each_binder(THROUGH_A_CLOSURE, n), itself),
    Work::new("runs", 300_000, |n| counting("(run ``fun (x : Int). x + i'') 1 - i", n), itself),
    Work::new("cycles", 10_000_000, |n| counting(CYCLES, n), itself),
];

const THROUGH_A_CELL: &str = "let cell : Ref ? = ref ``x''a in cell := ``x''a; latest := cell; (!cell : ``Int''a)";
const THROUGH_A_CLOSURE: &str = "let f : ? = fun (c : ``Int''a). ``~c + x''a in latest := f; (f ``x''a : ``Int''a)";
const CYCLES: &str = "let cell = ref (fun (x : Int). x) in let proxy : Ref (? -> ?) = cell in
                      proxy := (fun x. if x = 0 then 1 else !proxy 0); !cell i";

/// Adds up `one`, which is 1, `n` times.
fn counting(one: &str, n: usize) -> String {
    format!(
        "let latest = ref (0 : ?) in let count = ref 0 in for i = 1 to {n} do count := !count + ({one}) done; !count"
    )
}

fn under_each_binder(splice: &str, n: usize) -> String {
    counting(&format!("``fun (x : Int) a. ~({splice})''eps; 1"), n)
}
