//! How long `lariat lsp` takes from an edit of a 5,000-line file to its answer, over real pipes.

#[path = "../../tests/cli/lsp/client.rs"]
mod client;

use std::time::Instant;

use client::Client;
use criterion::Criterion;
use serde_json::{Value, json};

/// A method's name under `textDocument/`, and its parameters.
type Request = (&'static str, Value);

const URI: &str = "untitled:large.lrt";
const LINES: usize = 5000;

/// Typed and untyped functions, variants and quotes, ten lines at a time.
fn large_file() -> String {
    let part = |n: usize| {
        format!(
            "type Shape{n} = Dot{n} | Box{n} of Int * Int
let area{n} (shape : Shape{n}) : Int =
  match shape with
  | Dot{n} -> 0
  | Box{n} (width, height) -> width * height + {n}
let total{n} shapes =
  let sum = ref 0 in
  for i = 0 to length shapes - 1 do sum := !sum + area{n} shapes.(i) done; !sum
let rec power{n} k x = if k = 0 then ``1'' else ``~x * ~(power{n} (k - 1) x)''
let cube{n} = ``fun (x : Int). ~(power{n} 3 ``x'') + ~(lift (total{n} [|Dot{n}|]))''
"
        )
    };
    (0..LINES / 10).map(part).collect()
}

pub fn editor(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("editor");
    let position = |line: usize, character: usize| json!({ "line": line, "character": character });
    let lines = |from: usize, to: usize| json!({ "start": position(from, 0), "end": position(to, 0) });
    let (line, document) = (LINES / 2 + 4, json!({ "uri": URI }));
    let at_cursor = json!({ "textDocument": document, "position": position(line, 40) });
    let (whole, unfinished) =
        ("  | Box250 (width, height) -> width * height\n", "  | Box250 (width, height) -> width * (h\n");
    let cases: [(&str, &str, Option<Request>); 5] = [
        ("diagnostics", whole, None),
        ("hover", whole, Some(("hover", at_cursor.clone()))),
        (
            "hints for the whole file",
            whole,
            Some(("inlayHint", json!({ "textDocument": document, "range": lines(0, LINES) }))),
        ),
        ("outline", whole, Some(("documentSymbol", json!({ "textDocument": document })))),
        ("completion in an unfinished item", unfinished, Some(("completion", at_cursor))),
    ];
    for (name, text, request) in cases {
        group.bench_function(name, |bencher| {
            let mut client = Client::initialized();
            client.open(URI, &large_file());
            client.receive();
            let mut edit = || {
                client.diagnostics.clear();
                let start = Instant::now();
                client.change(URI, json!([{ "range": lines(line, line + 1), "text": text }]));
                let answer = match &request {
                    Some((method, params)) => client.request(&format!("textDocument/{method}"), params.clone()),
                    None => client.receive(),
                };
                let taken = start.elapsed();
                assert!(answer.get("error").is_none(), "{answer}");
                // The next edit must find the server idle.
                while client.diagnostics.is_empty() {
                    client.receive();
                }
                taken
            };
            bencher.iter_custom(|edits| (0..edits).map(|_| edit()).sum());
            assert_eq!(client.diagnostics[URI].as_array().map(Vec::len), Some(usize::from(text == unfinished)));
        });
    }
}
