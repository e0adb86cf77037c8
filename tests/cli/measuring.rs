//! Naive casts, `lattice`, `profile` and `study`. Times differ from run to run, so nothing here depends on one.

use crate::{Finished, Project, on_program};

const ADD: &str = "let add (a : Int) (b : Int) : Int = a + b\nprint (add 1 2)";
const REWRAP: &str = include_str!("../../benches/programs/rewrap.lrt");
/// With its first annotation loosened, it piles up proxies under `CRAMPED`, and they do not fit.
const NEEDS_ITS_TYPE: &str = "let pass (r : Ref Int) = r\nlet one : Int = 1\nlet cell = ref (ref 1)\n\
     for _ = 1 to 30000 do cell := pass !cell done";
const CRAMPED: &str = "--casts naive --max-heap 16K";

#[track_caller]
fn assert_reports(done: &Finished, status: i32, phrases: &[&str]) {
    assert!(done.status == status && phrases.iter().all(|phrase| done.stdout.contains(phrase)), "{done:#?}");
}

/// The words of the first line of standard output that starts with `first`.
fn row<'a>(done: &'a Finished, first: &str) -> Vec<&'a str> {
    let line = done.stdout.lines().find(|line| line.trim_start().starts_with(first));
    line.unwrap_or_else(|| panic!("no {first:?} in {done:#?}")).split_whitespace().collect()
}

#[test]
fn long_naive_chains_are_followed_and_counted() {
    let program = "let pass (v : ?) : ? = v\nlet f = ref (fun (x : Int). x + 1)\nlet cell = ref (ref 0)\n\
                   for _ = 1 to 100000 do f := pass !f; cell := pass !cell done\n!cell := 1\n!f !(!cell)";
    let done = on_program("run --casts naive --stats main.lrt", program);
    assert!(done.stdout == "2\n" && done.stderr.contains("longest-proxy-chain: 200000\n"), "{done:#?}");
}

#[test]
fn the_peak_counts_the_frames_of_naive_return_casts() {
    let peak = |mode: &str| -> u64 {
        let program = include_str!("../../benches/programs/tail-casts.lrt");
        let done = on_program(&format!("run --casts {mode} --stats main.lrt 100000"), program);
        done.stderr.lines().find_map(|line| line.strip_prefix("peak-heap-bytes: ")).unwrap().parse().unwrap()
    };
    assert!(peak("efficient") < 100_000 && peak("naive") > 1_000_000);
}

#[test]
fn a_small_lattice_is_run_whole_and_plotted() {
    let project = Project::new(&[("main.lrt", ADD)]);
    let done = project.lariat("lattice main.lrt").finish();
    let phrases = ["3 annotations, 8 configurations (the whole lattice)", "same output: 8 of 8", "mismatches: 0"];
    assert_reports(&done, 0, &phrases);
    assert_reports(&done, 0, &["median slowdown: ", "worst slowdown: ", "cost most", "wrote lattice.svg"]);
    assert!(done.stderr.lines().all(|line| line.starts_with("hint: ")), "progress reached a pipe: {done:#?}");
    let plot = project.read("lattice.svg");
    assert!(plot.contains("configurations under this slowdown (%)") && plot.contains("8 of 8 print the same"));
}

#[test]
fn a_lattice_says_which_tier_it_timed() {
    let always = if lariat_vm::Native::IS_SUPPORTED { "the native tier" } else { "the interpreter" };
    let choices = [("always", always), ("off", "the interpreter"), ("always --casts naive", "the interpreter")];
    for (options, tier) in choices {
        let done = on_program(&format!("lattice --native {options} main.lrt"), ADD);
        assert_reports(&done, 0, &[&format!("timed on: {tier}\n"), "same output: 8 of 8"]);
    }
}

#[test]
fn a_program_with_no_annotations_is_its_own_lattice() {
    let done = on_program("lattice main.lrt", "(fun x. x) 1");
    assert_reports(&done, 0, &["0 annotations, 1 configuration ", "median slowdown: 1.00×"]);
    assert!(done.stderr.contains("no meta-stage annotation"), "{done:#?}");
}

#[test]
fn configurations_that_fail_are_named() {
    let done = on_program(&format!("lattice {CRAMPED} main.lrt"), NEEDS_ITS_TYPE);
    let named = ["loosening main.lrt:1:15\n", "heap limit reached", "loosening main.lrt:1:15, 2:11\n"];
    assert_reports(&done, 0, &named);
    assert_reports(&done, 0, &["same output: 2 of 4", "mismatches: 2", "all of them loosen main.lrt:1:15\n"]);
}

#[test]
fn the_seed_decides_which_configurations_run() {
    let program = "let unused (a : Int) (b : Int) (c : Int) (d : Int) (e : Int) = 0\n".to_owned() + NEEDS_ITS_TYPE;
    let mismatches = |seed: u32| {
        let done = on_program(&format!("lattice {CRAMPED} --samples 10 --seed {seed} main.lrt"), &program);
        assert_reports(&done, 0, &["10 configurations (sampled from 2^7"]);
        done.stdout.split_once("do not print the same").unwrap().1.to_owned()
    };
    assert_eq!(mismatches(1), mismatches(1));
    assert_ne!(mismatches(1), mismatches(2));
}

#[test]
fn a_configuration_that_fails_or_runs_on_does_not_end_the_survey() {
    // Loosened, it stacks two proxies a turn and reads through them all.
    let program = "let pass (r : Ref Int) = r\nlet cell = ref (ref 0)\n\
                   for _ = 1 to 300000 do cell := pass !cell; !cell := !(!cell) + 1 done";
    let done = on_program("lattice --casts naive --max-slowdown 1 main.lrt", program);
    assert_reports(&done, 0, &["mismatches: 1", "worst slowdown: over ", "loosening main.lrt:1:15\n    stopped after"]);
    let done = on_program("lattice --casts naive --max-slowdown 100000 --max-heap 16K main.lrt", program);
    assert_reports(&done, 0, &["mismatches: 1", "heap limit reached"]);
}

#[test]
fn every_configuration_gets_the_arguments_the_input_and_its_imports() {
    let project = Project::new(&[
        ("app/main.lrt", "import \"lib/twice.lrt\"\nlet n : Int = parse_int (arg 0 ^ read_line ())\ntwice n"),
        ("app/lib/twice.lrt", "let twice (n : Int) = 2 * n"),
    ]);
    let done = project.lariat("lattice app/main.lrt 1").input("2\n").finish();
    assert_reports(&done, 0, &["2 annotations", "same output: 4 of 4"]);
    project.write("app/lib/twice.lrt", format!("{NEEDS_ITS_TYPE}\nlet twice n = 2 * n"));
    let done = project.lariat(&format!("lattice {CRAMPED} app/main.lrt 1")).input("2\n").finish();
    assert_reports(&done, 0, &["same output: 4 of 8", "all of them loosen app/lib/twice.lrt:1:15\n"]);
}

#[test]
fn only_written_meta_stage_annotations_are_loosened() {
    let lar = "(let* ([f (λ (n : Int) (('+ n) ('sub1 n)))] [g '*]) (f ((g 2) 3)))";
    let done = Project::new(&[("main.lar", lar)]).lariat("lattice main.lar").finish();
    assert_reports(&done, 0, &["1 annotation,", "same output: 2 of 2"]);
    let staged = "let double [a] (c : ``Int''a) = ``~c + ~c''a\n``fun (x : Int) s. ~(double[s] ``x''s)''eps";
    assert_reports(&on_program("lattice --static main.lrt", staged), 0, &["1 annotation,", "same output: 2 of 2"]);
    let wrapped = "let f : Int\n  -> Int = fun n.\n  n + 1\nf 1";
    assert_reports(&on_program("lattice main.lrt", wrapped), 0, &["same output: 2 of 2"]);
}

#[test]
fn a_program_that_fails_as_written_has_no_lattice() {
    let project = Project::new(&[("main.lrt", "let n : Int = 0\n1 / n")]);
    project.lariat("lattice main.lrt").finish().fails(4, "main.lrt:2");
    assert!(!project.0.path().join("lattice.svg").exists());
    on_program("lattice --timeout 0.1 main.lrt", "while true do () done").fails(5, "--timeout");
}

#[test]
fn a_bad_output_path_is_refused_before_the_program_runs() {
    for command in ["lattice", "profile"] {
        for (output, words) in [("main.lrt", "overwrite"), ("missing/out", "cannot write"), (".", "a directory")] {
            on_program(&format!("{command} -o {output} main.lrt"), "1 / 0").fails(2, words);
        }
    }
}

#[test]
fn a_picture_on_standard_output_stands_alone() {
    for (command, start, end) in [("lattice", "<svg", "</svg>\n"), ("profile", "<!DOCTYPE", "</html>\n")] {
        let done = on_program(&format!("{command} -o - main.lrt"), ADD);
        assert!(done.stdout.starts_with(start) && done.stdout.ends_with(end), "{done:#?}");
    }
}

#[test]
fn a_profile_names_the_kind_and_the_line_that_grow() {
    let project = Project::new(&[("main.lrt", "print \"start\"\nlet big = array 131072 0\nlet p = (1, big)\n7")]);
    let done = project.lariat("profile main.lrt").finish();
    assert!(done.status == 0 && done.stdout.starts_with("start\n7\n"), "{done:#?}");
    assert_eq!(row(&done, "arrays")[1..3], ["1.00", "MiB"]);
    assert_eq!(row(&done, "1.00 MiB")[2..5], ["100.0%", "main.lrt:2", "let"]);
    let page = project.read("profile.html");
    for part in ["<svg", "live (MiB)", "closures", "descriptors", "<code>let big = array 131072 0</code>"] {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn a_profile_shows_naive_proxies_piling_up() {
    let unit =
        |mode: &str| row(&on_program(&format!("profile --casts {mode} main.lrt 300"), REWRAP), "proxies")[2].to_owned();
    assert_eq!([unit("efficient"), unit("naive")], ["B", "KiB"]);
}

#[test]
fn a_run_that_fails_is_still_profiled() {
    for (options, program, status, cause) in [
        ("--max-heap 1M", "let rec deep (n : Int) : Int = 1 + deep n\ndeep 0", 5, "heap limit reached"),
        ("--max-heap 16K", "array 4000 0", 5, "heap limit reached"),
        ("--timeout 0.5", "while true do array 10 0 done", 5, "time limit reached"),
        ("", "let x : ? = true\nx + 1", 3, "main.lrt:2:1"),
        ("", "1 / 0", 4, "division by zero"),
    ] {
        let project = Project::new(&[("main.lrt", program)]);
        let done = project.lariat(&format!("profile {options} -o out.html main.lrt")).finish();
        assert_reports(&done, status, &["run: stopped early", "peak live: "]);
        assert!(done.stderr.contains(cause) && project.read("out.html").contains(cause), "{done:#?}");
    }
}

#[test]
fn a_programs_text_stays_text() {
    let program = "let s = \"</code><script>\u{1b}[2J&amp;\" ^ arg 0\nparse_int s";
    let project = Project::new(&[("a&b.lrt", program)]);
    let done = project.lariat("profile a&b.lrt <img>").finish();
    let page = project.read("profile.html");
    assert!(page.contains("&lt;/code&gt;&lt;script&gt;␛[2J&amp;amp;") && page.contains("a&amp;b.lrt &lt;img&gt;"));
    assert!(!page.contains("<script") && !page.contains("<img") && !done.stdout.contains('\u{1b}'));
}

#[test]
fn the_study_finds_cubic_casts_and_linear_chains_only_when_naive() {
    let project = Project::new(&[]);
    let done = project.lariat("study quicksort --max-n 128 --max-time 1000 -o sort.svg").finish();
    assert_reports(&done, 0, &["exponents", "wrote sort.svg and sort.csv"]);
    let csv = project.read("sort.csv");
    assert_eq!(
        (csv.lines().next(), csv.lines().count()),
        (Some("program,mode,n,seconds,casts,longest_proxy_chain"), 13)
    );
    let counts = |start: &str| -> Vec<u64> {
        let line = csv.lines().find_map(|line| line.strip_prefix(start)).unwrap();
        line.split(',').skip(1).map(|count| count.parse().unwrap()).collect()
    };
    let (small, large) = (counts("mixed,naive,64,"), counts("mixed,naive,128,"));
    assert!(large[0] > 7 * small[0] && small[1] >= 64 && large[1] >= 2 * small[1], "{csv}");
    assert_eq!((counts("mixed,efficient,128,")[1], counts("typed,naive,128,")), (1, vec![0, 0]));
    assert!(project.read("sort.svg").contains("mixed, naive: n^1.0"));
}
