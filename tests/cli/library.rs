//! The built-ins that reach outside the program or up to its limits, and `std:csv` on tables as they are saved.

use lariat_compiler::front::StandardModule;
use lariat_vm::Builtin;

use crate::{Finished, Project, on_program};

const RUN: &str = "run main.lrt";
const ON_EACH_ENGINE: [&str; 2] = [RUN, "run --engine hyper main.lrt"];

fn on_input(program: &str, input: impl Into<Vec<u8>>) -> Finished {
    Project::new(&[("main.lrt", program)]).lariat(RUN).input(input).finish()
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn every_name_is_documented() {
    let page = std::fs::read_to_string("docs/library.md").unwrap();
    let builtins = Builtin::ALL.iter().filter(|builtin| !builtin.is_hidden()).map(|builtin| builtin.name());
    let members = StandardModule::ALL.into_iter().flat_map(StandardModule::names);
    for name in builtins.chain(members).filter(|name| name.starts_with(char::is_lowercase)) {
        assert!(page.contains(&format!("`{name}`")) || page.contains(&format!("`{name} ")), "{name}");
    }
}

#[test]
fn exit_ends_the_command_quietly_with_its_status() {
    for line in ON_EACH_ENGINE {
        let done = on_program(line, "write \"a\"; print_error \"b\"; exit 7; print \"c\"");
        assert_eq!((done.status, &*done.stdout, &*done.stderr), (7, "a", "b\n"));
        on_program(line, "``(exit 0 : Unit); 1''").prints("");
    }
}

#[test]
fn exit_does_not_end_a_session() {
    let done = Project::new(&[]).lariat("repl").input("let x = 1\nexit 3\nx + 1\n").finish();
    assert!(done.stdout.contains("- : Int = 2") && done.stderr.contains("exited with status 3"), "{done:?}");
}

#[test]
fn a_session_imports_a_module_once() {
    let input = "import \"std:vector\" as V\nlet v = V.make ()\nimport \"std:vector\"\npush v 1\nV.pop v\n";
    let done = Project::new(&[]).lariat("repl").input(input).finish();
    assert!(done.stdout.ends_with("- : ? = 1\n") && done.stderr.is_empty(), "{done:?}");
}

#[test]
fn an_import_that_cannot_work_says_why() {
    on_program(RUN, "import \"std:map\"").fails(2, "std:table");
    on_program("run --static main.lrt", "import \"std:array\"").fails(1, "main.lrt:1:");
}

#[test]
fn files_are_decoded_and_replaced() {
    for line in ON_EACH_ENGINE {
        let project = Project::new(&[("main.lrt", r#"write_file "data" (uppercase (read_file "data"))"#)]);
        project.write("data", utf16("é\r\nb"));
        project.lariat(line).finish().prints("");
        assert_eq!(project.read("data"), "É\nB");
        project.write("data", b"one\ncaf\xe9");
        project.lariat(line).finish().fails(2, "line 2 is not UTF-8");
        on_program(line, r#"read_file "absent""#).fails(2, "cannot read \"absent\"");
        on_program(line, r#"write_file "absent/data" """#).fails(2, "main.lrt:1:1");
    }
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_old_contents() {
    let project = Project::new(&[("main.lrt", r#"write_file "data" (pad_left 100000 "")"#), ("data", "old")]);
    project.shell("trap '' XFSZ; ulimit -f 8; lariat run main.lrt").finish().fails(2, "cannot write \"data\"");
    assert_eq!(project.read("data"), "old");
}

#[test]
fn the_lattice_only_rehearses_writes() {
    let program = "let twice (s : String) = s ^ s\nwrite_file \"data\" (twice \"a\")\n\
                   assert (read_file \"data\" = \"aa\")\nexit 3";
    let project = Project::new(&[("main.lrt", program), ("data", "old")]);
    let done = project.lariat("lattice main.lrt").finish();
    assert_eq!((done.status, project.read("data").as_str()), (0, "old"), "{done:?}");
}

#[test]
fn input_is_decoded_as_source_is() {
    let program = "print (read_line (), read_all (), at_eof ())";
    for input in ["é\r\nb\r\nc".into(), "\u{feff}é\rb\rc".into(), utf16("é\nb\nc")] {
        on_input(program, input).prints("(\"é\", \"b\\nc\", true)\n");
    }
    on_input("at_eof ()", "\u{feff}").prints("true\n");
}

#[test]
fn nothing_huge_is_made_past_the_heap_limit() {
    let wide = "(pad_left 100000 \"\")";
    for program in [
        "pad_left 4611686018427387903 \"\"",
        "pad_right 100000000 \"\"",
        "fixed 4611686018427387903 1.0",
        &format!("replace \" \" {wide} {wide}"),
        &format!("join {wide} (array 10000 \"\")"),
        "split \" \" (pad_left 2000000 \"\")",
        "read_file \"large\"",
    ] {
        let project = Project::new(&[("main.lrt", program), ("large", &" ".repeat(5 << 20))]);
        for engine in ["vm", "hyper"] {
            project.lariat(&format!("run --max-heap 4M --engine {engine} main.lrt")).finish().fails(5, "heap limit");
        }
    }
}

#[test]
fn garbage_does_not_count_against_a_large_result() {
    let program =
        "let total = ref 0\nfor _ = 1 to 20 do total := !total + string_length (pad_left 3000000 \"\") done\n!total";
    on_program("run --max-heap 4M main.lrt", program).prints("60000000\n");
}

#[test]
fn comparing_and_hashing_end_on_any_value() {
    let knot = "let knot = array 3 (0 : ?)\nknot.(2) <- (1, knot)\n";
    let huge = "let huge = ref (0 : ?)\nfor _ = 1 to 80 do huge := (!huge, !huge) done\n";
    for use_of in [|x: &str| format!("{x} = {x}"), |x: &str| format!("compare {x} {x}"), |x: &str| format!("hash {x}")]
    {
        on_program(RUN, &format!("{knot}{}", use_of("knot"))).fails(5, "cycle");
        let done = on_program("run --timeout 1 main.lrt", &format!("{huge}{}", use_of("!huge")));
        done.fails(5, "time limit");
        done.fails(5, "main.lrt:3:1");
    }
    on_program(RUN, &format!("{knot}knot = [|(0 : ?), 0, (1, [|0|])|]")).prints("false\n");
    let deep = "let nest () = let x = ref (0 : ?) in for _ = 1 to 200000 do x := ([|!x|], 1) done; !x\n";
    on_program(RUN, &format!("{deep}(nest () = nest (), hash (nest ()) = hash (nest ()))")).prints("(true, true)\n");
}

const COLUMNS: &str = r#"import "std:csv" as Csv
let table = Csv.parse (read_all ())
(Csv.row_count table, Csv.texts table "place", Csv.numbers table "km")"#;

#[test]
fn each_ordinary_way_of_saving_a_table_gives_the_same_columns() {
    for saved in [
        "place,km\n\"a, \"\"b\"\"\",1234.5\nc,2\n",
        "\u{feff}\"PLACE\",\"Km\"\r\n\"a, \"\"b\"\"\",\"1,234.5\"\r\n\"c\",\"2\"",
        "place;km\r\"a, \"\"b\"\"\";1234,5\rc;2\r",
        "place;km;\na, \"b\";1.234,5;\n;;\n\n  \nc;2;\n;;\n",
        "place\tkm\na, \"b\"\t1234,5\nc\t2e0\n",
        "sep=|\nplace|km\na, \"b\"|1234.5\nc|2\n",
        "km , place\n 1234.5 , \"a, \"\"b\"\"\" \n2, c\n",
        "Trips\nplace,km\n\"a, \"\"b\"\"\",\"1234,5\"\nc,2\n",
        "Trips, May;\nBy us, for you\n;\nplace;km\na, \"b\";1234,5\nc;2\n",
        "Exported,2024-05-01,\n,,\nplace,km,note\n\"a, \"\"b\"\"\",1234.5,\"two\nlines\"\nc,2,x\n",
    ] {
        on_input(COLUMNS, saved).prints("(2, [|\"a, \\\"b\\\"\", \"c\"|], [|1234.5, 2.0|])\n");
    }
    on_input(COLUMNS, utf16("place\tkm\r\né\t1\r\n")).prints("(1, [|\"é\"|], [|1.0|])\n");
    on_input(COLUMNS, "place,km\n").prints("(0, [||], [||])\n");
    on_input(COLUMNS, "place,km\nTotal,1\nb,2\nTotal,4\n")
        .prints("(3, [|\"Total\", \"b\", \"Total\"|], [|1.0, 2.0, 4.0|])\n");
}

#[test]
fn any_other_table_gets_a_message_with_the_line_and_the_cause() {
    for (saved, message) in [
        ("", "the table is empty"),
        ("place,km\n\n\"a,1\nb,2\n", "line 3: a quote opens a field, and is never closed"),
        (
            "place,km\n\"a,1\n\"b\",2\n",
            "line 2: a quote opens a field, and is never closed: the next is inside one on line 3",
        ),
        ("place,km\n\"a\"b,1\n", "line 2: a field goes on after its closing quote"),
        ("place,km\n\"a\nb\",1\n\n\nc\n", "line 6: expected 2 fields, as in the header on line 1, but found 1"),
        ("place,km\na,3,5\nb,4,5\n", "line 2: expected 2 fields, as in the header on line 1, but found 3"),
        ("place,km\na,1\n\nb,n/a\n", "line 4, column \"km\": expected a number, but found \"n/a\""),
        ("place,km\na,NaN\n", "expected a number, but found \"NaN\""),
        ("place,km\na,\nb,1\n", "line 2, column \"km\": expected a number, but the cell is empty"),
        ("place;km\na;1.234\n", "line 2, column \"km\": \"1.234\" is ambiguous"),
        ("place,km\na,\"1,234\"\n", "line 2, column \"km\": \"1,234\" is ambiguous"),
        ("place;km\na;1,5\nb;2.5\n", "line 3, column \"km\": \"2.5\" has a decimal point"),
        ("place,x;km\na,1;2\n", "line 1: the fields could be separated by commas or by semicolons"),
        ("\nplace,miles\n", "line 2: there is no column \"km\""),
        ("place,Km,KM\n", "line 1: columns 2 and 3 are both named \"km\""),
        ("place,km\na,1\nb,2\nTotal,3\n", "line 4: this row holds the totals"),
    ] {
        let done = on_input(COLUMNS, saved);
        done.fails(4, message);
        assert!(done.stderr.lines().nth(1).unwrap().contains("main.lrt:"), "{}", done.stderr);
    }
}

#[test]
fn a_formatted_row_is_quoted_and_holds_no_formula() {
    let program = r#"import "std:csv" as Csv
print (Csv.format_row [|("@a" : ?), "-1", -1.5, "a\nb", "", (1, 2), "é"|]); print (Csv.format_row [|""|])"#;
    on_program(RUN, program).prints("'@a,'-1,-1.5,\"a\nb\",,\"(1, 2)\",é\n\"\"\n");
}
