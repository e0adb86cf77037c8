//! What each command prints, and how its options are read.

use serde_json::Value;

use crate::{Project, lariat, on_program};

const POWER: &str = "let rec power n x : ``Int'' = if n = 0 then ``1'' else ``~x * ~(power (n - 1) x)''\n\
                     print \"generating\"\n\
                     ``fun (x : Int). ~(power 2 ``x'')''";
const ENGINES: [&str; 3] = ["vm", "sequences", "hyper"];

#[test]
fn run_prints_the_value_unless_it_is_unit() {
    for engine in ENGINES {
        let line = format!("run --engine {engine} main.lrt");
        on_program(&line, "(1, \"a\")").prints("(1, \"a\")\n");
        on_program(&line, "print 1").prints("1\n");
        on_program(&line, "``6 * 7''").prints("42\n");
        on_program(&line, "fun x. x").prints("<fun>\n");
    }
}

#[test]
fn a_generated_function_earns_a_hint() {
    let done = on_program("run main.lrt", POWER);
    done.fails(0, "`lariat gen`");
    assert_eq!(done.stdout, "generating\n<fun>\n");
}

#[test]
fn everything_after_the_file_is_the_programs() {
    let echo = "for i = 0 to arg_count () - 1 do print (arg i) done";
    on_program("run main.lrt --help -5 -- --stats -", echo).prints("--help\n-5\n--\n--stats\n-\n");
    on_program("run main.lrt -- --error-format", echo).prints("--\n--error-format\n");
    on_program("main.lrt -V", echo).prints("-V\n");
    lariat(&["run", "-", "-x", ""]).input(echo).finish().prints("-x\n\n");
}

#[test]
fn gen_prints_only_the_code_to_standard_output() {
    for engine in ENGINES {
        let done = on_program(&format!("gen --engine {engine} main.lrt"), POWER);
        assert_eq!((done.status, &*done.stdout, &*done.stderr), (0, "fun (x : Int). x * (x * 1)\n", "generating\n"));
    }
}

#[test]
fn gen_needs_code() {
    on_program("gen main.lrt", "1").fails(1, "expected code");
    on_program("gen main.lrt", "(1 : ?)").fails(3, "expected code");
}

#[test]
fn check_prints_the_type_and_runs_nothing() {
    on_program("check main.lrt", "print 1\nfun x (y : Int). y").prints("? -> Int -> Int\n");
}

#[test]
fn static_rejects_an_implied_unknown_type() {
    for command in ["check", "run", "gen"] {
        on_program(&format!("{command} --static main.lrt"), "(fun x. x) ``1''").fails(1, "main.lrt:1:");
    }
}

#[test]
fn syntax_overrides_the_extension() {
    on_program("run --syntax lar main.lrt", "(('* 6) 7)").prints("42\n");
    Project::new(&[("main.lar", "6 * 7")]).lariat("run --syntax lrt main.lar").finish().prints("42\n");
}

#[test]
fn dump_shows_each_cast_with_its_label() {
    for form in ["--cc", "--bytecode"] {
        let done = on_program(&format!("dump {form} main.lrt"), "let f x = x + 1\nf");
        assert!(done.status == 0 && done.stdout.contains("1:11"), "{done:#?}");
    }
    on_program("dump main.lrt", "1").fails(2, "--cc");
}

#[test]
fn trace_stops_at_its_step_limit() {
    let done = on_program("trace --max-steps 5 main.lrt", "while true do () done");
    done.fails(5, "--max-steps");
    assert!(done.stdout.contains("5 steps"), "{done:#?}");
}

#[test]
fn an_unchecked_trace_shows_the_ill_scoped_code() {
    let escape = "let cell = ref ``0''\nlet f = ``fun (x : Int). ~(cell := ``x''; ``x'')''\n!cell";
    on_program("trace main.lrt", escape).fails(3, "main.lrt:3:1");
    for (option, mark) in [("", "ill-scoped"), ("--latex", r"\end{document}")] {
        let done = on_program(&format!("trace --unchecked {option} main.lrt"), escape);
        assert!(done.status == 0 && done.stdout.contains(mark), "{done:#?}");
    }
}

#[test]
fn stats_follow_the_error() {
    let program = "let f x = x + 1\nfor i = 1 to 7 do f i done\nf true";
    let done = on_program("run --stats main.lrt", program);
    let names = done.stderr.lines().filter_map(|line| line.split_once(": ")).filter(|(_, n)| n.parse::<u64>().is_ok());
    assert_eq!(
        names.map(|(name, _)| name).collect::<Vec<_>>().join(" "),
        "casts compositions proxies longest-proxy-chain descriptors scopes scope-checks collections allocated-bytes \
         peak-heap-bytes"
    );
    assert!(done.status == 3 && done.stderr.starts_with("error: blame"), "{done:#?}");

    let done = on_program("run --stats=json main.lrt", program);
    let stats: Value = serde_json::from_str(done.stderr.lines().last().unwrap()).unwrap();
    let busiest = &stats["busiest-casts"][0];
    assert_eq!((&busiest["line"], &busiest["column"], &busiest["count"]), (&1.into(), &11.into(), &8.into()));
}

#[test]
fn a_warning_never_comes_before_an_error() {
    let done = on_program("run main.lrt", "type T = A | B\nlet f t = match t with A -> 1\n1 / 0");
    let (error, warning) = (done.stderr.find("main.lrt:3:1"), done.stderr.find("warning"));
    assert!(done.status == 4 && error.is_some() && error < warning, "{done:#?}");
}

#[test]
fn wrong_usage_exits_with_2() {
    for line in
        ["", "frobnicate", "run", "run --max-heap lots main.lrt", "run --timeout 0 main.lrt", "run --x main.lrt"]
    {
        on_program(line, "1").fails(2, "help");
    }
    on_program("run --engine hyper --stats main.lrt", "1").fails(2, "--engine vm");
}

#[test]
fn every_command_has_examples_and_completions() {
    let overview = lariat(&["--help"]).finish().stdout;
    let listing = overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listing.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"run"), "{overview}");
    let script = lariat(&["completions", "bash"]).finish().stdout;
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = lariat(&[command, "--help"]).finish().stdout;
        let examples = help.split_once("Examples:").map(|(_, examples)| examples);
        assert!(examples.is_some_and(|examples| examples.contains(&format!("lariat {command}"))), "{help}");
        assert!(script.contains(command));
    }
    lariat(&["--version"]).finish().prints(concat!("lariat ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn options_may_come_before_a_file_with_no_command() {
    on_program("--error-format json main.lrt", "1 +").fails(1, "\"kind\":\"syntax\"");
    on_program("--timeout 9.5 --static --max-heap=1.5G main.lrt --static", "arg 0").prints("--static\n");
    on_program("--stats main.lrt", "1").fails(0, "casts: 0");
    on_program("--error-format json check main.lrt", "1").prints("Int\n");
    on_program("--timeout 0.5", "1").fails(2, "--timeout");
}
