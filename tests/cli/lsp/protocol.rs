//! Starting, ending, and messages that make no sense.

use serde_json::{Value, json};

use super::{Client, Editor};

#[test]
fn a_connection_starts_and_ends_as_the_protocol_says() {
    let mut client = Client::spawn();
    assert_eq!(client.request("shutdown", Value::Null)["error"]["code"], -32002);
    let capabilities = &client.request("initialize", json!({ "capabilities": {} }))["result"]["capabilities"];
    assert_eq!(capabilities["inlayHintProvider"], true);
    assert_eq!(client.request("initialize", json!({ "capabilities": {} }))["error"]["code"], -32600);
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(0));

    let mut client = Client::initialized();
    client.notify("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(1));
}

#[test]
fn a_malformed_or_unknown_request_gets_an_error_and_the_server_goes_on() {
    let mut editor = Editor::on("let answer = 42");
    for (body, id, code) in [
        ("{ not json", Value::Null, -32700),
        ("", Value::Null, -32700),
        ("[1, 2]", Value::Null, -32600),
        (r#"{"jsonrpc":"2.0","id":"a"}"#, json!("a"), -32600),
        (r#"{"jsonrpc":"2.0","id":7,"method":7}"#, json!(7), -32600),
        (r#"{"jsonrpc":"2.0","id":1.5,"method":"shutdown"}"#, json!(1.5), -32600),
        (r#"{"jsonrpc":"2.0","id":8,"method":"textDocument/frobnicate"}"#, json!(8), -32601),
        (r#"{"jsonrpc":"2.0","id":9,"method":"textDocument/hover","params":{"position":-1}}"#, json!(9), -32602),
    ] {
        editor.client.send(body);
        let response = editor.client.response();
        assert_eq!((&response["id"], &response["error"]["code"]), (&id, &json!(code)), "{body}");
    }
    for frame in
        [&b"Content-Type: text\r\n\r\n"[..], b"Content-Length: 2\r\n\r\n\xff\xfe", b"Content-Length: 1\r\n\r\n{}"]
    {
        editor.client.send_bytes(frame);
        assert_eq!(editor.client.response()["error"]["code"], -32700);
    }
    editor.client.notify("textDocument/didChange", json!({ "nonsense": true }));
    editor.client.notify("$/unheardOf", Value::Null);
    assert_eq!(editor.hover("main.lrt", "¦answer"), "answer : Int");
}

#[test]
fn a_place_or_file_that_does_not_exist_has_no_answer() {
    let mut editor = Editor::on("1");
    let far = json!({ "position": { "line": u32::MAX, "character": u32::MAX } });
    for name in ["main.lrt", "never opened.lrt"] {
        assert_eq!(editor.ask("hover", name, far.clone()), Value::Null);
        assert_eq!(editor.ask("definition", name, far.clone()), Value::Null);
    }
}

#[test]
fn the_program_is_never_run() {
    let mut editor = Editor::on("print \"this would corrupt the stream\"\nwhile true do () done\n1 / 0");
    assert_eq!(editor.marked_errors("main.lrt"), [""; 0]);
}

/// Every prefix of a file is what someone has typed so far.
#[test]
fn every_request_is_answered_while_a_file_is_typed() {
    let lrt = "type P = { x : Int } and T = A | B of P\nlet rec f [a] (t : T) : ``Int''a =\n  match t with A -> ``0''a\n  \
               | B { x } if x > 0 -> ``for i b = 1 to x do () done; ~(f[a] A)''a\n[|\"𝛼\"|].(0) |> print";
    let lar = "(let* ([f (Λ (_ <: α <: _) (λ (c : (‶ Int ″ α)) c))]) (if #t ((f [ε]) (‶ 1 ″ ε)) 2))";
    for (name, text) in [("main.lrt", lrt), ("main.lar", lar)] {
        let mut editor = Editor::new(&[]);
        editor.open(name, "");
        for (end, _) in text.char_indices() {
            editor.replace_all(name, &text[..end]);
            for method in ["hover", "definition", "completion"] {
                editor.ask_at(method, name, &format!("{}¦", &text[..end]));
            }
            editor.with_hints(name);
            assert!(editor.diagnostics(name).iter().all(|found| found["source"] == "lariat"), "{}", &text[..end]);
        }
    }
}
