//! Each kind of error as it is rendered, beside its source. Review changes with `cargo insta review`.

use serde_json::Value;

use crate::{Project, on_program};

macro_rules! snapshots {
    ($($name:ident($command:literal): $source:expr;)+) => {$(
        #[test]
        fn $name() {
            let done = on_program(concat!($command, " main.lrt"), $source);
            let text = format!("{}\n\n$ lariat {} main.lrt\n{}exit {}", $source, $command, done.stderr, done.status);
            insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
                insta::assert_snapshot!(text);
            });
        }
    )+};
}

snapshots! {
    syntax_error("run"): "let total = (1 +\n  * 2)";
    type_errors("run"): "let f (pair : Int * Bool) = pair\nf (1, 2)\nlet size : Int = \"ten\"";
    missing_constructor("run"): "type Shape = Dot | Line of Int\nmatch Dot with Dot -> 0";
    static_extrusion("run"): "let cell = ref ``0''eps\n``fun (x : Int) a. ~(cell := ``x + 1''a; ``x''a)''eps";

    extrusion_into_a_cell("run"): "let cell : Ref ``Int''? = ref ``0''eps\n\
                                   ``fun (x : Int) a.\n    ~(cell := ``x + 1''a; ``x''a)''eps";
    extrusion_into_a_sibling("run"): "let cell = ref ``0''\n\
                                      let first = ``fun (x : Int). ~(cell := ``x * x''; ``x'')''\n\
                                      ``fun (y : Int). y + ~(!cell)''";
    extrusion_into_another_evaluation("run"): "let cell = ref ``0''\n\
                                               let make () = ``fun (x : Int).\n  \
                                               ~(let old = !cell in cell := ``x''; old)''\n\
                                               make (); make ()";
    extrusion_into_run("run"): "let eval c : Int = run c\n``fun (x : Int). ~(lift (eval ``x + 1''))''";
    extrusion_as_the_result("gen"): "let cell = ref ``0''\nlet f = ``fun (x : Int). ~(cell := ``x''; ``x'')''\n!cell";
    extrusion_through_genlet("run"): "let cell = ref ``0''\n\
                                      ``fun (x : Int) (y : Int). ~(cell := genlet ``x + 1''; ``y'')''\nrun !cell";
    extrusion_through_bind("run"): "with_let (fun bind.\n  ``fun (x : Int). ~(bind ``x + 1'')'')";
    extrusion_from_a_block("run"): "let cell = ref ``0''\nwith_let (fun bind.\n  cell := bind ``1 + 2''; !cell)\nrun !cell";
    extrusion_by_an_annotation("run"): "``fun (x : Int) a.\n  ~(let c : ``Int''a = ``1'' in\n    lift (run (c : ?)))''";

    blame_on_a_late_part("run"): "let add a b = ``~a + ~b''\nadd ``1'' ``1.0''";
    blame_on_a_late_operand("run"): "let square c = ``~c * ~c''\nsquare ``true''";
    blame_on_a_part_after_a_guess("run"): "let put a x = ``~a.(0) <- ~x''\n``let e = [||] in ~(put ``e'' ``1.5'')''";
    blame_on_a_cast_after_a_guess("run"): "let c : ? = ``[||]''\n``(~c : Array Float)''";
    blame_after_a_block("run"): "let kept = ref (0 : ?)\nwith_let (fun bind. kept := bind; ``1'')\n!kept ``2''";
    blame_on_a_value("run"): "let next x = x + 1\nprint (next \"one\")";
    blame_through_a_proxy("run"): "let double (n : Int) = 2 * n\nlet loose : ? = double\nprint (loose true)";
    blame_on_the_type_of_code("run"): "let negate c = ``not ~c''\nprint (negate ``1 + 2'')";
    blame_on_operands("run"): "let add a b = a + b\nprint (add 1 2.5)";
    blame_on_another_constraint("run"): "let p : ? = /\\a. eps <: a => 1\n(p : forall a. a <: eps => Int)[eps] @";
    blame_on_a_namesake("run"): "type T = A\nlet old : ? = A\ntype T = A\n(old : T)";
    blame_in_s_expressions("run --syntax lar"): "((λ (f) (f 1)) \"a\")";
    blame_on_a_constraint("run"): "``fun (x : Int) a. ~(\n  let f : ? = /\\b. a <: b => ``x''b in\n  \
                                   (f[eps] @ : ``Int''a))''eps";

    fault_with_a_call_stack("run"): "let rec sum (a : Array Int) (i : Int) : Int =\n  a.(i) + sum a (i + 1)\n\
                                     print (sum [|1, 2, 3|] 0)";
    fault_in_generated_code("run"): "let ratio a b = ``~a / ~b''\nratio ``1'' ``0''";
    missing_argument("run"): "parse_int (arg 0)";

    heap_limit("run --max-heap 64M"): "array 4000000000000 0";
    code_size_limit("gen"): "let rec grow n c = if n = 0 then c else grow (n - 1) ``~c + ~c''\ngrow 60 ``1''";
    type_size_limit("gen"): "let rec grow n c = if n = 0 then c else grow (n - 1) ``let x = ~c in (x, x)''\ngrow 60 ``1''";
    value_that_is_not_code("gen"): "let square (x : Int) = x * x\nsquare";

    json("run --error-format json"): "let next x = x + 1\nprint (next \"one\")";
}

#[test]
fn code_in_a_message_has_no_type_declarations() {
    let program = "type Box = Box of Int\nlet saved : Ref ? = ref (0 : ?)\n\
                   ``fun (x : Int). ~(saved := ``Box x''; ``x'')''\nrun !saved";
    for line in ["run main.lrt", "run --engine hyper main.lrt"] {
        let stderr = on_program(line, program).stderr;
        assert!(stderr.contains("the code is `Box x`"), "{stderr}");
    }
}

#[test]
fn json_has_one_object_for_each_diagnostic() {
    let places = |line: &str, program: &str| -> Vec<String> {
        let stderr = on_program(line, program).stderr;
        let objects = stderr.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        objects.map(|object| format!("{} {} {}", object["kind"], object["line"], object["column"])).collect()
    };
    let two_errors = "let é : Bool = 1\nlet b : Int = true";
    assert_eq!(places("check --error-format json main.lrt", two_errors), [r#""type" 1 16"#, r#""type" 2 15"#]);
    assert_eq!(places("--error-format json run missing.lrt", ""), [r#""io" null null"#]);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let project = Project::new(&[("a\x1b.lrt", "/* \x1b[2J \u{9b} \u{202e} */ fail \"\\u{1b}]0;title\\u{7}\\r\"")]);
    for format in ["human", "json"] {
        let done = project.lariat(&format!("run --error-format {format} a\x1b.lrt")).finish();
        done.fails(4, ".lrt:1:16");
        assert!(!done.stderr.contains(['\x1b', '\x07', '\r', '\u{9b}', '\u{202e}']), "{done:#?}");
    }
}

#[test]
fn a_huge_line_or_span_is_cut_down() {
    let padding = format!("/* {} */", "é".repeat(500_000));
    let tall = format!("((true{} : ?) : Int)", "\n  && true".repeat(5000));
    for (program, place) in
        [(format!("{padding} 1 / {padding} 0 {padding}"), "main.lrt:1:500008"), (tall, "main.lrt:1:2")]
    {
        let done = on_program("run main.lrt", &program);
        assert!(done.stderr.contains(place) && done.stderr.len() < 1000, "{:.2000}", done.stderr);
    }
}

#[test]
fn the_environment_sets_the_width_and_the_colour() {
    let program = format!("let x = ({}unknown)", "1, ".repeat(28));
    let errors = |variables: &[(&str, &str)]| {
        let project = crate::Project::new(&[("main.lrt", &program)]);
        let mut invocation = project.lariat("check main.lrt");
        invocation.command.envs(variables.iter().copied());
        invocation.finish().stderr
    };
    assert!(errors(&[]).contains(&program));
    let narrow = errors(&[("COLUMNS", "70")]);
    assert!(narrow.lines().any(|line| line.contains("1, unknown") && line.len() <= 70), "{narrow}");
    assert!(errors(&[("CLICOLOR_FORCE", "1")]).contains('\x1b'));
    assert!(!errors(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]).contains('\x1b'));
}
