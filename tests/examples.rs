//! Runs each program in `examples/` against a result worked out in Rust, and checks what its header claims.

#![cfg(feature = "cli")]

#[path = "cli/case.rs"]
mod case;
#[path = "cli/command.rs"]
mod command;

use std::f64::consts::TAU;
use std::fs;
use std::path::Path;

use case::Case;
use command::{Finished, lariat};

fn success(done: Finished) -> String {
    assert_eq!((done.status, done.stderr.as_str()), (0, ""));
    done.stdout
}

fn run(example: &str, arguments: &[&str]) -> String {
    success(lariat(&[&["run", example], arguments].concat()).finish())
}

fn generate(example: &str, arguments: &[&str]) -> String {
    success(lariat(&[&["gen", example], arguments].concat()).finish())
}

fn count_words(code: &str, word: &str) -> usize {
    code.split_whitespace().filter(|&other| other == word).count()
}

#[track_caller]
fn assert_close(printed: &str, expected: &[f64]) {
    let fields = printed.split([' ', ',', '\n']).filter(|field| !field.is_empty());
    let found: Vec<f64> = fields.map(|field| field.parse().unwrap()).collect();
    let is_close = found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9);
    assert!(is_close, "found {found:?}\nexpected {expected:?}");
}

#[test]
fn every_example_has_a_test_and_says_how_to_run_it() {
    let tests = include_str!("examples.rs");
    for entry in fs::read_dir("examples").unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if name.ends_with(".lrt") {
            let path = format!("examples/{name}");
            assert!(tests.contains(&format!("{path:?}")), "{path} has no test");
            let text = fs::read_to_string(&path).unwrap();
            let mut header = text.lines().take_while(|line| line.starts_with("//"));
            assert!(header.any(|line| line.contains("lariat run") && line.contains(&path)), "{path} has no command");
        }
    }
}

const POWERS: [&str; 3] = ["examples/power-untyped.lrt", "examples/power-gradual.lrt", "examples/power-static.lrt"];

#[test]
fn the_three_powers_generate_the_same_short_code() {
    let expected = |exponent: u32| (1..=3_i64).map(|x| format!("{}\n", x.pow(exponent))).collect::<String>();
    for example in POWERS {
        assert_eq!(run(example, &[]), expected(13));
        for exponent in [0, 1, 2, 39] {
            assert_eq!(run(example, &[&exponent.to_string()]), expected(exponent));
        }
        assert_eq!(generate(example, &[]), generate(POWERS[0], &[]));
        assert_eq!(count_words(&generate(example, &["1024"]), "*"), 10);
    }
}

#[test]
fn only_the_static_power_is_static_and_it_runs_no_cast() {
    let statuses = POWERS.map(|example| lariat(&["run", "--static", example]).finish().status);
    assert_eq!(statuses, [1, 1, 0]);
    let stats = lariat(&["run", "--stats", POWERS[2]]).finish().stderr;
    assert!(stats.lines().any(|line| line == "casts: 0"), "{stats}");
}

#[test]
fn extrusion_is_caught_before_or_while_generating() {
    for (example, status, output) in
        [("examples/extrusion-static.lrt", 1, ""), ("examples/extrusion-runtime.lrt", 3, "generating\n")]
    {
        let mut case = Case::read(Path::new(example));
        case.output = output.to_owned();
        let done = case.run(&[]);
        assert_eq!((case.status, case.judge(&done)), (status, Ok(())));
        assert!(done.stderr.starts_with("error: scope extrusion"), "{}", done.stderr);

        let mended =
            fs::read_to_string(example).unwrap().replace("``i * i''inside", "``0''").replace("``i * i''", "``0''");
        assert_eq!(success(lariat(&["run", "-"]).input(mended).finish()), "generating\n100\n0\n");
    }
}

#[test]
fn let_insertion_turns_exponential_code_into_linear() {
    let example = "examples/let-insertion.lrt";
    let term = |n: usize, x: usize, y: usize| (0..n).fold((x, y), |(a, b), _| (b, a + b)).0;
    let expected = |n: usize| format!("Fibonacci {}\nLucas {}\n", term(n, 0, 1), term(n, 2, 1));
    assert_eq!(run(example, &[]), expected(80));
    for n in [1, 2, 10, 20] {
        for (generator, additions) in [("memo", n - 1), ("naive", term(n, 1, 1) - 1)] {
            let arguments = [&n.to_string(), generator];
            assert_eq!(run(example, &arguments), expected(n));
            assert_eq!(count_words(&generate(example, &arguments), "+"), additions);
        }
    }
    assert_eq!(count_words(&generate(example, &["1000"]), "+"), 999);
}

#[test]
fn the_fft_agrees_with_the_definition_of_the_transform() {
    let example = "examples/fft.lrt";
    let spectrum = |size: u32| -> Vec<f64> {
        let bin = |k: u32| {
            (0..size).fold([0.0, 0.0], |[re, im], t| {
                let (sample, angle) =
                    (f64::from(t % 5) + f64::from(t).cos(), -TAU * f64::from(k * t) / f64::from(size));
                [re + sample * angle.cos(), im + sample * angle.sin()]
            })
        };
        (0..size).flat_map(bin).collect()
    };
    assert_close(&run(example, &[]), &spectrum(16));
    for size in [1, 2, 128] {
        assert_close(&run(example, &[&size.to_string()]), &spectrum(size));
    }
    assert_eq!(lariat(&["run", example, "12"]).finish().status, 4);

    // Of the 12 butterflies of size 8, only two turn by something other than 1 or -i.
    let code = generate(example, &["8"]);
    let (kernel, _) = code.split_once("\nin\n").unwrap();
    assert_eq!(["*", "for", "rec", "sin", "cos"].map(|word| count_words(kernel, word)), [2 * 4, 0, 0, 0, 0]);
}

#[test]
fn the_sparse_kernel_ranks_pages_and_reads_only_along_links() {
    let example = "examples/sparse-matrix.lrt";
    let links: [&[usize]; 6] = [&[1, 2], &[2], &[0], &[1, 2, 4, 5], &[5], &[0, 4]];
    let mut rank = [1.0 / 6.0; 6];
    for _ in 0..100 {
        let mut next = [0.15 / 6.0; 6];
        for (page, targets) in links.iter().enumerate() {
            targets.iter().for_each(|&target| next[target] += 0.85 * rank[page] / targets.len() as f64);
        }
        rank = next;
    }
    assert_close(&run(example, &[]), &rank);
    assert_eq!(generate(example, &[]).matches("x.(").count(), links.concat().len());
}

#[test]
fn the_interpreter_and_its_compiler_find_the_longest_collatz_chain() {
    let example = "examples/interpreter.lrt";
    let next = |&n: &u64| (n > 1).then(|| if n % 2 == 0 { n / 2 } else { 3 * n + 1 });
    let steps = |start: u64| std::iter::successors(Some(start), next).count() - 1;
    let expected = |limit: u64| {
        let start = (1..limit).rev().max_by_key(|&start| steps(start)).unwrap();
        format!("{start}\n{}\n", steps(start))
    };
    assert_eq!(run(example, &[]), expected(1000));
    for way in ["compile", "interpret"] {
        assert_eq!(run(example, &[way, "300"]), expected(300));
    }
    let code = generate(example, &[]);
    assert_eq!(["while", "fun", "rec"].map(|word| count_words(&code, word)), [2, 0, 0]);
}

#[test]
fn the_tagless_interpreter_leaves_no_tag_and_blames_an_ill_typed_term() {
    let example = "examples/tagless.lrt";
    assert_eq!(run(example, &[]), format!("({:?}, \"go!!!\")\n", 2.0 * 1.5_f64.powi(3)));
    let code = generate(example, &[]);
    assert_eq!(["type", "match", "rec"].map(|word| count_words(&code, word)), [0, 0, 2]);
    assert_eq!(success(lariat(&["run", "--static", "-"]).input(code).finish()), run(example, &[]));

    let done = lariat(&["run", example, "ill-typed"]).finish();
    assert_eq!((done.status, done.stdout.as_str()), (3, ""));
    assert!(["Int", "String", "if ~(part test)"].iter().all(|text| done.stderr.contains(text)), "{}", done.stderr);
}

const REGEX: &str = "examples/regex.lrt";

#[test]
fn compiled_regular_expressions_accept_what_they_describe() {
    let longer = |words: &Vec<String>| {
        Some(words.iter().flat_map(|word| ['a', 'b', 'é'].map(|letter| format!("{word}{letter}"))).collect())
    };
    let words: Vec<String> = std::iter::successors(Some(vec![String::new()]), longer).take(6).flatten().collect();
    let check = |pattern: &str, fits: fn(&str) -> bool| {
        let lines = |keep: fn(&str) -> bool| -> String {
            words.iter().filter(|word| keep(word)).flat_map(|word| [word, "\n"]).collect()
        };
        assert_eq!(success(lariat(&["run", REGEX, pattern]).input(lines(|_| true)).finish()), lines(fits), "{pattern}");
    };
    check("(a|b)*abb", |word| word.ends_with("abb") && !word.contains('é'));
    check(".*é.", |word| word.chars().rev().nth(1) == Some('é'));
    check("(..)*", |word| word.chars().count().is_multiple_of(2));
    check("((a*)*|b?)+", |word| !word.contains('é'));
    check("a+b?|", |word| {
        word.is_empty() || word.starts_with('a') && ["", "b"].contains(&word.trim_start_matches('a'))
    });
    assert_eq!(success(lariat(&["run", REGEX, r"a\.\*"]).input("a.*\nab\n").finish()), "a.*\n");
}

#[test]
fn a_regular_expression_gets_one_function_for_each_state() {
    // To know the letter n places from the end, an automaton must remember the last n.
    for (pattern, states) in [("(a|b)*abb", 4), (".*a.", 4), (".*a....", 32)] {
        assert_eq!(generate(REGEX, &[pattern]).matches("(i : Int)").count(), states, "{pattern}");
    }
}

#[test]
fn a_bad_regular_expression_is_explained() {
    for (pattern, message) in [
        ("(ab", "expected ) at character 4"),
        ("ab)", "this ) closes nothing at character 3"),
        ("a|*", "there is nothing to repeat at character 3"),
        ("a\\", "expected a character at character 3"),
    ] {
        let done = lariat(&["run", REGEX, pattern]).finish();
        assert!(done.status == 4 && done.stderr.contains(message), "{}", done.stderr);
    }
}

#[test]
fn newtons_method_agrees_with_bisection() {
    let (mut low, mut high) = (0.0_f64, 1.0);
    for _ in 0..60 {
        let middle = low.midpoint(high);
        if middle.powi(3) < middle.cos() { low = middle } else { high = middle }
    }
    assert_close(&run("examples/newton.lrt", &[]), &[low]);
}

const PIPELINE: &str = "examples/pipeline.lrt";

/// Whether it starts at the airport, then its kilometres, minutes and fare.
type Trip = (bool, f64, f64, f64);

#[track_caller]
fn assert_features(csv: impl Into<Vec<u8>>, trips: &[Trip]) {
    let features = |(row, &(from_airport, km, minutes, fare)): (usize, &Trip)| {
        let speed = if minutes == 0.0 { 0.0 } else { (km * 60.0 / minutes).clamp(0.0, 80.0) };
        let band = [15.0, 30.0, 50.0].iter().filter(|&&bound| speed >= bound).count();
        let mean_fare = trips[..=row].iter().map(|trip| trip.3).sum::<f64>() / (row + 1) as f64;
        [speed, band as f64, fare.ln_1p(), fare / mean_fare, f64::from(from_airport)]
    };
    let output = success(lariat(&["run", PIPELINE]).input(csv).finish());
    let (header, rows) = output.split_once('\n').unwrap();
    assert_eq!(header, "speed,speed_band,log_fare,fare_vs_mean,from_airport");
    assert_close(rows, &trips.iter().enumerate().flat_map(features).collect::<Vec<_>>());
}

#[test]
fn the_pipeline_computes_the_features_of_the_sample() {
    let trips = [
        (false, 3.2, 14.0, 9.5),
        (true, 27.5, 24.0, 48.0),
        (false, 6.1, 31.0, 17.25),
        (false, 0.4, 0.0, 4.0),
        (true, 31.0, 19.0, 52.5),
        (false, 8.75, 16.0, 15.0),
    ];
    let sample = fs::read_to_string("examples/trips.csv").unwrap();
    assert_features(&*sample, &trips);
    assert_eq!(run(PIPELINE, &["examples/trips.csv"]), success(lariat(&["run", PIPELINE]).input(sample).finish()));
}

#[test]
fn the_pipeline_reads_csv_as_people_save_it() {
    let csv = "\u{feff}\r\n\"fare\" , note,minutes,\tkm,pickup\r\n \r\n\
               1e1,\"two\r\n\r\nlines\",+20,.5, \"Airport, \"\"T2\"\"\" \r\n\
               \" 7. \",,5,-2,Café";
    assert_features(csv, &[(true, 0.5, 20.0, 10.0), (false, -2.0, 5.0, 7.0)]);
    let from_a_spreadsheet = "\u{feff}Trips;;;\r\n;;;\r\nPickup;KM;Minutes;Fare\r\nDock;3,5;10;1.200,50\r\n;;;\r\n";
    let utf16: Vec<u8> = from_a_spreadsheet.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_features(utf16, &[(false, 3.5, 10.0, 1200.5)]);
    assert_features("pickup,km,minutes,fare\n", &[]);
}

#[test]
fn the_pipeline_says_where_its_input_is_bad() {
    let table = |rows: &str| format!("pickup,km,minutes,fare\n\n{rows}\n");
    for (csv, message) in [
        (table("a,1,2,3\nb,1,2,n/a"), "line 4, column \"fare\": expected a number, but found \"n/a\""),
        (table("a,1,2"), "line 3: expected 4 fields"),
        (table("\"a,1,2,3\nb,1,2,3"), "line 3: a quote opens a field, and is never closed"),
        ("pickup,miles\n".to_owned(), "there is no column \"km\""),
        (String::new(), "the table is empty"),
    ] {
        let done = lariat(&["run", PIPELINE]).input(csv).finish();
        assert_eq!((done.status, done.stdout.as_str()), (4, ""));
        assert!(done.stderr.lines().next().unwrap().contains(message), "{}", done.stderr);
    }
}

#[test]
fn the_pipeline_is_one_loop_with_no_temporary_column() {
    let kernel = run(PIPELINE, &["kernel"]);
    assert_eq!(["for", "while", "rec", "array"].map(|word| count_words(&kernel, word)), [1, 0, 0, 0]);
    let (before, body) = kernel.split_once("for row").unwrap();
    assert_eq!((before.matches("numbers \"").count(), body.matches("numbers").count()), (3, 0));
    assert_eq!(count_words(body, "<-"), 5);
}
