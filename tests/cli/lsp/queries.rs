//! Hover, hints, definitions, completion and the outline.

use serde_json::{Value, json};

use super::Editor;

const MAIN: &str = "main.lrt";

#[test]
fn hover_gives_the_type_of_a_name_or_term() {
    let mut editor = Editor::on(
        "type P = { x : Float } and T = A | B of P * Int and Pair = Int * Int\n\
         let f (p : P) (q : Pair) u = for i = 1 to 2 do print (B (p, i + 1), p.x < 2.0, u, length [|q|]) done\n\
         let code = ``fun (y : Int). float (y * 2)''\n\
         let wrong : Bool = 1",
    );
    for (place, expected) in [
        ("let ¦f", "f : P -> Int * Int -> ? -> Unit"),
        ("(¦p : P", "p : P"),
        ("p : ¦P", "type P = { x : Float }"),
        ("q : ¦Pair", "type Pair = Int * Int"),
        ("for ¦i", "i : Int"),
        ("(¦B (", "B : P * Int -> T"),
        ("i ¦+ 1", "Int"),
        ("p.¦x", "x : Float"),
        ("¦< 2.0", "Bool"),
        ("¦[|q", "Array (Int * Int)"),
        (", ¦u,", "u : ?"),
        ("(¦y * 2", "y : Int"),
        ("y ¦* 2", "Int"),
        ("``¦fun", "Int -> Float"),
        ("1 to 2¦ do", ""),
    ] {
        assert_eq!(editor.hover(MAIN, place), expected, "{place}");
    }
}

#[test]
fn hover_on_a_built_in_gives_its_documentation() {
    let mut editor = Editor::on("print (sqrt 2.0); lift (abs 1); (fail \"no\" : Int)");
    assert!(editor.hover(MAIN, "¦sqrt").starts_with("sqrt : Float -> Float\n\n"));
    for name in ["sqrt", "print", "lift", "abs", "fail"] {
        let text = editor.hover(MAIN, &format!("¦{name}"));
        assert!(text.starts_with(name) && text.lines().nth(2).is_some_and(|line| line.len() > 10), "{text}");
    }
}

#[test]
fn hover_on_a_quote_gives_its_classifier_and_its_late_types() {
    let mut editor = Editor::on("let f [a] (c : ``Int''a) = ``~c + 1''a\nlet g d e = ``(~d * ~d, ~e.(0))''");
    let fixed = editor.hover(MAIN, "= ¦``~c");
    assert!(fixed.starts_with("``Int''a\n\nThe classifier is `a`") && fixed.ends_with("No type is late."), "{fixed}");
    let late = editor.hover(MAIN, "= ¦``(~d");
    assert!(late.contains("The classifier is `?`"), "{late}");
    assert!(late.ends_with("decides:\n- `~d`: Int or Float\n- `~e`: Array ?"), "{late}");
}

#[test]
fn hints_mark_each_cast_that_can_fail_and_no_other() {
    for shown in [
        "let f x = x⟨Int⟩ + 1",
        "let f x = x⟨? -> ?⟩ 1",
        "let f x y = x * y⟨Int or Float⟩",
        "let f x = match x⟨Int⟩ with 0 -> 1 | 1 -> 2 | _ -> 3",
        "type P = { x : Int } let f p = p⟨{ x, … }⟩.x",
        "let a : ? = (1, \"s\", true)",
        "let f (n : Int) = n let g : ? = f⟨Int -> Int⟩",
        "let f (n : ?) = 1 let g : Int -> ? = f",
        "let r = ref 1 let s : Ref ? = r⟨Ref Int⟩",
        "let f [a] (c : ``Int''?) : ``Int''a = c⟨scope a⟩",
        "let f c : ``Int''eps = c⟨``Int''eps⟩",
        "let f (c : ``Int -> Int''eps) : ? = c",
        "let f (c : ``Int''?) = ``~c⟨in scope⟩ + 1''",
        "let f [a] (c : ``?''a) = ``-~c⟨late: Int or Float⟩''a",
        "let f [a] (c : ``?''a) = ``let x = ~c in if true then x else ~c⟨late: as before⟩''a",
        "let f c = ``print ~c⟨code in scope⟩''",
        "let f x = lift x⟨liftable⟩",
        "let f x = x\nf 1⟨scope eps⟩",
    ] {
        let text: String = shown.split('⟨').map(|part| part.split_once('⟩').map_or(part, |(_, rest)| rest)).collect();
        let mut editor = Editor::on(&text);
        assert_eq!((editor.with_hints(MAIN), editor.marked_errors(MAIN)), (shown.to_owned(), Vec::new()));
    }
    let mut editor = Editor::new(&[]);
    editor.open("main.lar", "(begin (λ (x) ('sub1 x)) 1)");
    assert_eq!(editor.with_hints("main.lar"), "(begin (λ (x) ('sub1 x⟨Int⟩)) 1)");
}

#[test]
fn no_static_example_has_a_hint() {
    let mut checked = 0;
    for entry in std::fs::read_dir("examples").unwrap().chain(std::fs::read_dir("benches/programs").unwrap()) {
        let path = entry.unwrap().path().canonicalize().unwrap();
        let name = path.to_str().unwrap();
        if name.ends_with(".lrt") && crate::lariat(&["check", "--static", name]).finish().status == 0 {
            let (mut editor, text) = (Editor::new(&[]), std::fs::read_to_string(name).unwrap());
            editor.open(name, &text);
            assert_eq!(editor.with_hints(name), text);
            checked += 1;
        }
    }
    assert!(checked >= 5, "only {checked} are static");
}

#[test]
fn definitions_are_found_across_imports_and_for_classifiers() {
    let library = "type Shape = Dot | Box of Size\nand Size = { side : Int }\nlet area (s : Shape) = 1";
    let mut editor = Editor::new(&[("a dir/shapes.lrt", library)]);
    editor.open(
        MAIN,
        "import \"a dir/shapes.lrt\" as S\nimport \"std:list\" as List\n\
         let x = 1\nlet x = S.area S.Dot + x\nlet g (z : S.Size) = z.side + x\n\
         let f [a] (c : ``Int''a) = ``fun (y : Int) b. ~(``y + ~c''b)''a\n\
         let h : forall k. ``Int''k -> ``Int''k = /\\j. fun (c : ``Int''j). c\nList.reverse",
    );
    for (place, expected) in [
        ("Dot + ¦x", "let «x» = 1"),
        ("side + x¦", "let «x» = S.area S.Dot + x"),
        ("S.¦area", "let «area» (s : Shape) = 1"),
        ("S.¦Dot", "type Shape = «Dot» | Box of Size"),
        ("S.¦Size", "and «Size» = { side : Int }"),
        ("z.¦side", "and Size = { «side» : Int }"),
        ("¦shapes.lrt", "«»type Shape = Dot | Box of Size"),
        ("``¦y +", "let f [a] (c : ``Int''a) = ``fun («y» : Int) b. ~(``y + ~c''b)''a"),
        ("~c''¦b", "let f [a] (c : ``Int''a) = ``fun (y : Int) «b». ~(``y + ~c''b)''a"),
        ("b)''¦a", "let f [«a»] (c : ``Int''a) = ``fun (y : Int) b. ~(``y + ~c''b)''a"),
        ("''¦k =", "let h : forall «k». ``Int''k -> ``Int''k = /\\j. fun (c : ``Int''j). c"),
        ("x = ¦1", ""),
    ] {
        assert_eq!(editor.definition(MAIN, place), expected, "{place}");
    }
    assert!(editor.definition(MAIN, "List.¦reverse").contains("«reverse»"));

    editor.replace_all(MAIN, "import \"std:csv\"");
    let copy = editor.ask_at("definition", MAIN, "¦std")["uri"].as_str().unwrap()["file://".len()..].to_owned();
    editor.open(&copy, &std::fs::read_to_string(&copy).unwrap());
    assert_eq!(editor.marked_errors(&copy), [""; 0]);
}

#[test]
fn the_other_notation_has_the_same_answers() {
    let mut editor = Editor::new(&[]);
    let text =
        "(let* ([one 1]\n[twice (Λ (_ <: α <: _)\n(λ (c : (‶ Int ″ α)) c))]\n[f (fixλ g (n : Int) : Int (g n))])\n(tw";
    editor.open("main.lar", text);
    assert_eq!(editor.diagnostics("main.lar").len(), 1);
    assert_eq!(editor.hover("main.lar", "(¦g n"), "g : (→ Int Int)");
    assert_eq!(editor.definition("main.lar", "″ ¦α"), "[twice (Λ (_ <: «α» <: _)");
    assert_eq!(editor.completions("main.lar", "\n(tw¦"), ["f", "one", "twice"]);
    assert_eq!(editor.ask("documentSymbol", "main.lar", json!({})).as_array().unwrap().len(), 3);
}

#[test]
fn completion_offers_what_fits_the_place() {
    let completions = |item: &str| {
        let mut editor = Editor::new(&[("lib.lrt", "type T = Tag\nlet member = 1")]);
        let start = "import \"lib.lrt\" as Lib\ntype P = { x : Int, y : Int } and Q = { z : P }\nlet top = 1\n";
        editor.open(MAIN, &format!("{start}{}\nlet later = 2", item.replace('¦', "")));
        editor.completions(MAIN, item)
    };
    for (item, expected) in [
        ("let v = Lib.¦", &["Tag", "member"][..]),
        ("let v = Lib.me¦ + 1", &["Tag", "member"]),
        ("let f (t : Lib.¦", &["T"]),
        ("let f (q : Q) = print (q.z.¦", &["x", "y"]),
        ("let f (q : Q) = ``q.¦''", &["z"]),
        ("let f (p : P) =\n  let a = p.¦ in\n  a", &["x", "y"]),
        ("let f (p : P) = { p with ¦ }", &["x", "y"]),
        ("let f untyped = untyped.¦", &["x", "y", "z"]),
        ("let f [a] = /\\b. ``1''¦", &["a", "b", "eps"]),
        ("let v = 1 // to¦", &[]),
        ("let v = \"to¦\"", &[]),
    ] {
        assert_eq!(completions(item), expected, "{item}");
    }
    for (item, offered, withheld) in [
        (
            "let f a = (let b = 1 in b) + if a then ¦",
            &["a", "top", "print", "sqrt", "Lib"][..],
            &["b", "f", "later"][..],
        ),
        ("let c = ``fun (v : Int). ¦", &["v", "top"], &["member"]),
        ("let c = ``fun (v : Int). ~(¦", &["top"], &["v"]),
        ("let f (a : ¦) = 1", &["P", "Int", "Lib"], &["top"]),
    ] {
        let found = completions(item);
        let has = |name: &&str| found.iter().any(|label| label == name);
        assert!(offered.iter().all(has) && !withheld.iter().any(has), "{item}: {found:?}");
    }
}

#[test]
fn the_outline_lists_the_top_level() {
    fn text(symbol: &Value) -> String {
        let children: Vec<String> = symbol["children"].as_array().unwrap().iter().map(text).collect();
        format!("{} {} {children:?}", symbol["name"].as_str().unwrap(), symbol["kind"]).replace(['"', '\\'], "")
    }
    let mut editor = Editor::on(
        "import \"std:list\" as List\ntype T = A | B and P = { x : Int }\nlet (a, b) = (1, 2)\n\
         let rec even (n : Int) : Bool = let m = n in odd m\nand odd n = true",
    );
    let symbols = editor.ask("documentSymbol", MAIN, json!({}));
    let expected =
        ["List 2 []", "T 10 [A 22 [], B 22 []]", "P 23 [x 8 []]", "a 13 []", "b 13 []", "even 12 []", "odd 12 []"];
    assert_eq!(symbols.as_array().unwrap().iter().map(text).collect::<Vec<_>>(), expected);
    assert_eq!(symbols[5]["detail"], "Int -> Bool");
    assert_eq!(editor.marked(&editor.uri(MAIN), &symbols[6]["range"]), "and «odd n = true»");
}
