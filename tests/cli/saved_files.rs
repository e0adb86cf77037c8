//! Source as editors save it and as people paste it.

use crate::{Finished, Project, on_program};

/// Each has `~>` where a tab may stand. It prints, and then fails on line 4.
const PROGRAMS: [(&str, &str, &str); 2] = [
    ("lrt", "let café = \"λ\" // é\n~>in print café;\nprint (run ``1 + 1'');\n(true : ?) + 1\n", "λ\n2\n"),
    ("lar", "; é\n(let* ([café (λ (x) x)])\n~>(begin (‶ 1 ″ ε)\n(('+ 1) (café #t))))\n", ""),
];

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn ways_to_save(template: &str) -> Vec<(&'static str, Vec<u8>)> {
    let text = template.replace("~>", "  ");
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        ("clean", text.clone().into()),
        ("byte-order mark and CRLF", windows.clone().into()),
        ("UTF-16LE", utf16(&windows, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&windows, u16::to_be_bytes)),
        ("UTF-16 with no mark", utf16(&text, u16::to_le_bytes)),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", template.replace("~>", "\t").into()),
        ("no final newline", text.trim_end().into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("one decomposed accent", text.replacen("café", "cafe\u{301}", 1).into()),
        ("quotes from a PDF", text.replace("``", "“").replace("''", "”").replace('‶', "“").replace('″', "”").into()),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_result_and_line() {
    for (extension, template, output) in PROGRAMS {
        for (way, bytes) in ways_to_save(template) {
            let (project, name) = (Project::new(&[]), format!("saved.{extension}"));
            project.write(&name, &bytes);
            let check = |done: Finished, file: &str| {
                let is_placed = done.stderr.contains(&format!("--> {file}:4:"));
                assert!(done.status == 3 && done.stdout == output && is_placed, "{name}, {way}: {done:#?}");
            };
            check(project.lariat(&format!("run {name}")).finish(), &name);
            check(project.lariat(&format!("run --syntax {extension} -")).input(bytes).finish(), "<stdin>");
            check(project.lariat("run -").input(format!("import \"{name}\"")).finish(), &name);
        }
    }
}

#[test]
fn a_legacy_code_page_is_named_in_a_file_or_an_import() {
    let project = Project::new(&[("main.lrt", "import \"old.lrt\"")]);
    project.write("old.lrt", b"1\n\"caf\xe9\"");
    for line in ["run old.lrt", "run --syntax lar old.lrt", "run main.lrt"] {
        let done = project.lariat(line).finish();
        done.fails(2, "legacy code page");
        done.fails(2, "old.lrt:2:5");
    }
}

#[test]
fn a_program_reads_lines_as_windows_saves_them() {
    let project = Project::new(&[("main.lrt", "while not (at_eof ()) do print [|read_line ()|] done")]);
    project.lariat("run main.lrt").input("\u{feff}a\r\nb").finish().prints("[|\"a\"|]\n[|\"b\"|]\n");
}

#[test]
fn control_characters_never_reach_a_diagnostic() {
    let programs = [
        "1 + \u{1b}[2J",
        "1 + true // \u{1b}[2J\u{7}\u{8}\u{9b}\u{202e}",
        "(\"\u{1b}[2J\u{9b}\" : ?) + 1",
        "fail \"\\u{1b}[2J\\r\"",
        "parse_int \"\u{1b}[2J\"",
        "match \"\u{7}\" with \"\" -> 1",
        "import \"\u{1b}[2J\"",
        "(``\"\u{1b}[2J\"'' : ?) + 1",
        "(λ (\u{1b}[2J) \u{9b}x)",
    ];
    for program in programs {
        for options in ["", "--error-format json", "--syntax lar", "--engine hyper"] {
            let done = on_program(&format!("run {options} main.lrt"), program);
            let is_raw = |character: char| character != '\n' && character.is_control() || character == '\u{202e}';
            assert!(done.status != 0 && !done.stderr.contains(is_raw), "{options} {program:?}: {done:#?}");
        }
    }
}
