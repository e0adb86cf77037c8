//! Programs of several files.

use std::collections::HashMap;
use std::path::Path;

use lariat_compiler::diagnostic::DiagnosticKind;
use lariat_compiler::front::{Front, Loader, Options, Origin, Source};

use crate::Outcome;

/// Files in memory, with a record of each read.
#[derive(Default)]
pub struct Files {
    texts: HashMap<String, String>,
    pub reads: Vec<String>,
}

impl Files {
    pub fn new(files: &[(&str, &str)]) -> Files {
        Files { texts: files.iter().map(|&(name, text)| (name.into(), text.into())).collect(), reads: Vec::new() }
    }

    fn check(&mut self, main: &str) -> Outcome {
        let (mut front, text) = (Front::new(Options::default()), self.texts[main].clone());
        let checked = front.add_source(Source { key: Some(Path::new(main)), ..Source::text(main, &text) }, Some(self));
        Outcome { front, checked }
    }
}

impl Loader for Files {
    fn resolve(&mut self, _importer: &Origin, path: &str) -> Result<Origin, String> {
        let origin = Origin { key: path.into(), name: path.to_owned() };
        if self.texts.contains_key(path) { Ok(origin) } else { Err("no such file".to_owned()) }
    }

    fn read(&mut self, file: &Origin) -> Result<Vec<u8>, String> {
        self.reads.push(file.name.clone());
        Ok(self.texts[&file.name].clone().into_bytes())
    }
}

fn place_of_error(outcome: &Outcome) -> String {
    outcome.front.sources().locate(outcome.error().primary.span).to_string()
}

#[test]
fn a_file_imported_twice_is_read_once_and_has_one_set_of_types() {
    let mut files = Files::new(&[
        ("main", "import \"make\"\nimport \"take\"\nimport \"shared\"\n(take made, Box)"),
        ("make", "import \"shared\"\nlet made = Box 1"),
        ("take", "import \"shared\"\nlet take (b : Box) = match b with Box n -> n"),
        ("shared", "type Box = Box of Int"),
    ]);
    assert_eq!(files.check("main").ty(), "Int * (Int -> Box)");
    assert_eq!(files.reads, ["make", "shared", "take"]);
}

#[test]
fn a_file_sees_only_its_own_names_and_those_that_it_imports() {
    let mut files = Files::new(&[
        ("importer", "let secret = 1\nimport \"nosy\""),
        ("nosy", "\nsecret"),
        ("distant", "import \"middle\"\nfar"),
        ("middle", "import \"far\""),
        ("far", "let far = 1"),
    ]);
    assert_eq!(place_of_error(&files.check("importer")), "nosy:2:1");
    assert_eq!(place_of_error(&files.check("distant")), "distant:2:1");
}

#[test]
fn a_name_from_an_indirect_import_is_traced_to_its_file() {
    for main in ["far", "Far", "fun (x : Distance). x"] {
        let main = format!("import \"middle\"\n{main}");
        let far = "let far = 1 type Distance = Far";
        let outcome = Files::new(&[("main", &main), ("middle", "import \"far.lrt\""), ("far.lrt", far)]).check("main");
        assert!(outcome.error().help.as_ref().is_some_and(|help| help.contains("defined in far.lrt")), "{main}");
    }
}

#[test]
fn a_cycle_is_shown() {
    let outcome = Files::new(&[("a", "import \"b\""), ("b", "import \"c\""), ("c", "import \"a\"")]).check("a");
    assert_eq!(outcome.error().message, "import cycle: a -> b -> c -> a");
    assert_eq!(place_of_error(&outcome), "c:1:8");
}

#[test]
fn a_failed_import_is_the_only_error() {
    let program = "import \"gone\"\nfrom_gone 1";
    assert_eq!(Files::new(&[("main", program)]).check("main").fault(), (DiagnosticKind::File, "\"gone\""));
    assert!(Outcome::of(program).error().message.ends_with("imports are turned off"));
}

#[test]
fn a_long_chain_of_imports_fits_a_small_stack() {
    let mut files = Files::new(&[("0", "let n = 0")]);
    files.texts.extend((1..=5_000).map(|n| (n.to_string(), format!("import \"{}\"\nlet n = n + 1\nn", n - 1))));
    assert_eq!(crate::scale::on_a_small_stack(move || files.check("5000").ty()), "Int");
}

#[test]
fn a_qualified_import_shows_its_names_only_with_the_qualifier() {
    let library =
        "type Shape = Dot | Box of Size and Size = { w : Int } and Pair = Size * Size\nlet width (s : Size) = s.w";
    let check = |rest: &str| {
        let main = format!("let width = true\nimport \"library\" as L\n{rest}");
        Files::new(&[("main", &main), ("library", library)]).check("main")
    };
    assert_eq!(check("(width, L.width { w = 1 }, L.Box { w = 1 })").ty(), "Bool * Int * Shape");
    assert_eq!(check("fun (s : L.Shape). match s with L.Dot -> 0 | L.Box { w } -> w").ty(), "Shape -> Int");
    assert_eq!(check("fun p : L.Pair. ``L.Dot''").ty(), "Size * Size -> ``Shape''?");
    for (rest, help) in [
        ("Dot", "did you mean `L.Dot`?"),
        ("(1 : Shape)", "did you mean `L.Shape`?"),
        ("L.widht", "did you mean `L.width`?"),
        ("L.area", "`L` has `width`"),
        ("{ w = 1 }", "a record from an import with `as` needs its type, as in `({ … } : L.Size)`"),
    ] {
        assert_eq!(check(rest).error().help.as_deref(), Some(help));
    }
}

#[test]
fn a_plain_import_makes_its_records_the_latest() {
    let main = "type Own = { w : Int }\nlet a = { w = 1 }\nimport \"library\"\n(a, { w = 1 })";
    assert_eq!(Files::new(&[("main", main), ("library", "type Size = { w : Int }")]).check("main").ty(), "Own * Size");
}
