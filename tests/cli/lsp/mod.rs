//! `lariat lsp`, over its standard input and output.

mod client;
mod documents;
mod protocol;
mod queries;

use std::collections::HashMap;

use client::Client;
use serde_json::{Value, json};

use crate::Project;

/// A server, with files on disk and buffers that are open. A place is written as its surrounding text, with `¦` at it.
struct Editor {
    client: Client,
    project: Project,
    buffers: HashMap<String, String>,
}

impl Editor {
    fn new(files: &[(&str, &str)]) -> Editor {
        Editor { client: Client::initialized(), project: Project::new(files), buffers: HashMap::new() }
    }

    /// With one buffer, `main.lrt`, which is not on disk.
    fn on(text: &str) -> Editor {
        let mut editor = Editor::new(&[]);
        editor.open("main.lrt", text);
        editor
    }

    fn uri(&self, name: &str) -> String {
        let path = self.project.0.path().canonicalize().unwrap().join(name);
        format!("file://{}", path.display()).replace(' ', "%20").replace('é', "%C3%A9")
    }

    fn open(&mut self, name: &str, text: &str) {
        self.client.open(&self.uri(name), text);
        self.buffers.insert(self.uri(name), text.to_owned());
    }

    fn replace_all(&mut self, name: &str, text: &str) {
        self.client.change(&self.uri(name), json!([{ "text": text }]));
        self.buffers.insert(self.uri(name), text.to_owned());
    }

    #[track_caller]
    fn position(&self, name: &str, place: &str) -> Value {
        let text = &self.buffers[&self.uri(name)];
        let found = text.find(&place.replace('¦', "")).unwrap_or_else(|| panic!("no {place:?} in {text:?}"));
        let before = &text[..found + place.find('¦').unwrap()];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        json!({ "line": before.matches('\n').count(), "character": column })
    }

    #[track_caller]
    fn ask(&mut self, method: &str, name: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri(name) });
        let response = self.client.request(&format!("textDocument/{method}"), params);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    #[track_caller]
    fn ask_at(&mut self, method: &str, name: &str, place: &str) -> Value {
        self.ask(method, name, json!({ "position": self.position(name, place) }))
    }

    #[track_caller]
    fn hover(&mut self, name: &str, place: &str) -> String {
        self.ask_at("hover", name, place)["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    /// The line that it leads to, as `marked` gives it.
    #[track_caller]
    fn definition(&mut self, name: &str, place: &str) -> String {
        let location = self.ask_at("definition", name, place);
        location["uri"].as_str().map(|uri| self.marked(uri, &location["range"])).unwrap_or_default()
    }

    #[track_caller]
    fn completions(&mut self, name: &str, place: &str) -> Vec<String> {
        let items = self.ask_at("completion", name, place);
        items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap().to_owned()).collect()
    }

    /// The text as the editor shows it.
    fn with_hints(&mut self, name: &str) -> String {
        let everything = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 9999, "character": 0 } });
        let hints = self.ask("inlayHint", name, json!({ "range": everything }));
        let mut text = self.buffers[&self.uri(name)].clone();
        for hint in hints.as_array().unwrap().iter().rev() {
            text.insert_str(offset(&text, &hint["position"]), hint["label"].as_str().unwrap());
        }
        text
    }

    /// The server publishes all that is due before it answers a request.
    fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.ask("documentSymbol", name, json!({}));
        self.client.diagnostics.get(&self.uri(name)).map_or_else(Vec::new, |list| list.as_array().unwrap().clone())
    }

    fn marked_errors(&mut self, name: &str) -> Vec<String> {
        self.diagnostics(name).iter().map(|found| self.marked(&self.uri(name), &found["range"])).collect()
    }

    /// The lines of a range, with `«` and `»` around it.
    fn marked(&self, uri: &str, range: &Value) -> String {
        let path = uri.strip_prefix("file://").unwrap().replace("%20", " ").replace("%C3%A9", "é");
        let text = self.buffers.get(uri).cloned().unwrap_or_else(|| std::fs::read_to_string(path).unwrap());
        let (start, end) = (offset(&text, &range["start"]), offset(&text, &range["end"]));
        let (before, after) = (text[..start].rsplit('\n').next().unwrap(), text[end..].lines().next().unwrap_or(""));
        format!("{before}«{}»{after}", &text[start..end])
    }
}

fn offset(text: &str, position: &Value) -> usize {
    let [line, column] = ["line", "character"].map(|field| position[field].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    start + String::from_utf16(&text[start..].encode_utf16().take(column).collect::<Vec<_>>()).unwrap().len()
}
