//! Diagnostics, edits, imports and positions.

use serde_json::json;

use super::Editor;

#[test]
fn errors_and_warnings_come_with_their_related_places() {
    let mut editor = Editor::on("let n : Int = true\nlet f (x : Int) = x = 1; x");
    assert_eq!(editor.marked_errors("main.lrt"), ["let n : Int = «true»", "let f (x : Int) = «x = 1»; x"]);
    let found = editor.diagnostics("main.lrt");
    assert_eq!([&found[0]["severity"], &found[1]["severity"]], [1, 2]);
    let related = &found[0]["relatedInformation"][0]["location"];
    assert_eq!(editor.marked(related["uri"].as_str().unwrap(), &related["range"]), "let n : «Int» = true");

    editor.open("other.lar", "(let* ([x 1])\n  (begin x y))");
    assert_eq!(editor.marked_errors("other.lar"), ["  (begin x «y»))"]);
    editor.replace_all("other.lar", "1");
    editor.client.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("main.lrt") } }));
    assert!(editor.diagnostics("other.lar").is_empty() && editor.diagnostics("main.lrt").is_empty());
}

#[test]
fn diagnostics_arrive_unasked() {
    let mut editor = Editor::on("nothing");
    assert_eq!(editor.client.receive()["params"]["diagnostics"].as_array().unwrap().len(), 1);
}

#[test]
fn imports_see_unsaved_buffers_and_an_edit_rechecks_the_importers() {
    let (base, middle) = ("my café/base.lrt", "my café/middle.lrt");
    let mut editor = Editor::new(&[(base, "let base = 1"), (middle, "import \"base.lrt\"\nlet middle = base")]);
    editor.open("main.lrt", "import \"my café/middle.lrt\"\nmiddle + 1");
    assert!(editor.diagnostics("main.lrt").is_empty());
    editor.open(base, "let base = 1");
    editor.replace_all(base, "let base = true");
    assert_eq!(editor.diagnostics("main.lrt").len(), 1);
    assert_eq!(editor.hover("main.lrt", "¦middle +"), "middle : Bool");

    editor.replace_all(base, "");
    assert_eq!(editor.marked_errors("main.lrt"), ["import «\"my café/middle.lrt\"»"]);
    assert_eq!(editor.marked_errors(middle), ["let middle = «base»"]);
    editor.client.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri(base) } }));
    assert!(editor.diagnostics("main.lrt").is_empty() && editor.diagnostics(middle).is_empty());

    editor.project.write(base, "let base = 0.5");
    let change = json!({ "changes": [{ "uri": editor.uri(base), "type": 2 }] });
    editor.client.notify("workspace/didChangeWatchedFiles", change);
    assert_eq!(editor.hover("main.lrt", "¦middle +"), "middle : Float");
}

#[test]
fn an_import_may_name_a_buffer_that_has_never_been_saved() {
    let mut editor = Editor::on("import \"new/../new/lib.lrt\"\nlet own = 1\nfresh + own");
    assert_eq!(editor.marked_errors("main.lrt"), ["import «\"new/../new/lib.lrt\"»"]);
    assert_eq!(editor.hover("main.lrt", "+ ¦own"), "own : Int");
    editor.open("new/lib.lrt", "let fresh = 2");
    assert!(editor.diagnostics("main.lrt").is_empty());
    editor.replace_all("new/lib.lrt", "import \"../main.lrt\"\nlet fresh = 2");
    assert!(editor.diagnostics("main.lrt")[0]["message"].as_str().unwrap().contains("import cycle"));
}

#[test]
fn positions_count_utf16_units_whatever_ends_the_lines() {
    for (mark, ending) in [("", "\n"), ("", "\r\n"), ("\u{feff}", "\r\n")] {
        let text = format!("{mark}let (s, 𝛼) = (\"😀é\", oops){ending}{ending}(\"𝛼𝛼\", 𝛼, s){ending}");
        let mut editor = Editor::on(&text);
        assert_eq!(editor.marked_errors("main.lrt"), [format!("{mark}let (s, 𝛼) = (\"😀é\", «oops»)")]);
        assert_eq!(editor.definition("main.lrt", "\", ¦𝛼, s"), format!("{mark}let (s, «𝛼») = (\"😀é\", oops)"));

        let range = |from: &str, to: &str| json!({ "start": editor.position("main.lrt", from), "end": editor.position("main.lrt", to) });
        let edits = json!([
            { "range": range(", ¦s)", ", s¦)"), "text": "𝛼 + 1" },
            { "range": range("¦oops", "oops¦"), "text": "2" },
        ]);
        editor.client.change(&editor.uri("main.lrt"), edits);
        assert!(editor.diagnostics("main.lrt").is_empty());
        assert_eq!(editor.hover("main.lrt", "¦(\"𝛼𝛼"), "String * Int * Int");
    }
}

#[test]
fn an_unfinished_item_costs_only_its_own_error() {
    for unfinished in [
        "let half (n : Int) = n /",
        "let half (n : Int) = (n,",
        "let half (n : Int) = string_length (",
        "let half (n : Int) =\n  let m = n in\n  if m > 0",
        "let half (n : Int) = match n with 0 ->",
        "let half (n : Int) = ``1 + ~(lift n",
        "let half (n :",
        "let half (n : Int) = n + ) * 2",
    ] {
        let mut editor =
            Editor::on(&format!("let early = 1\n{unfinished}\nlet late u = half early + u\nlet bad : Bool = early"));
        let errors = editor.marked_errors("main.lrt");
        assert_eq!(errors.len(), 2, "{unfinished}: {errors:?}");
        assert_eq!(errors[1], "let bad : Bool = «early»");
        assert_eq!(editor.hover("main.lrt", "half ¦early"), "early : Int");
        assert!(editor.definition("main.lrt", "¦half early").starts_with("let «half»"), "{unfinished}");
        assert!(editor.completions("main.lrt", "Bool = e¦arly").contains(&"late".to_owned()));
        assert_eq!(editor.ask("documentSymbol", "main.lrt", json!({})).as_array().unwrap().len(), 4);
    }
}
