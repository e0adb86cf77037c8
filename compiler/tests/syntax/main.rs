//! Both parsers, tested through the outline of the tree that they build.

mod any_text;
mod errors;
mod grammar;
mod lar;
mod layout;
mod outline;
mod scale;

use lariat_compiler::diagnostic::Diagnostic;
use lariat_compiler::source::SourceMap;
use lariat_compiler::symbols::Names;
use lariat_compiler::syntax::{self, Notation, Parsed};

struct Reading {
    sources: SourceMap,
    names: Names,
    parsed: Parsed,
}

impl Reading {
    fn new(notation: Notation, text: &str) -> Reading {
        let (mut sources, mut names) = (SourceMap::default(), Names::default());
        let file = sources.add("test", text).unwrap();
        let parsed = syntax::parse(&sources[file], notation, &mut names);
        Reading { sources, names, parsed }
    }

    #[track_caller]
    fn outline(&self) -> String {
        assert_eq!(self.parsed.diagnostics, []);
        outline::outline(&self.parsed.module, &self.names)
    }

    /// Each error as `line:column message (help)`.
    fn errors(&self) -> Vec<String> {
        let describe = |error: &Diagnostic| {
            let place = self.sources.locate(error.primary.span);
            format!("{}:{} {} ({})", place.line, place.column, error.message, error.help.as_deref().unwrap_or(""))
        };
        self.parsed.diagnostics.iter().map(describe).collect()
    }
}

#[track_caller]
fn assert_outlines(notation: Notation, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let reading = Reading::new(notation, text);
        assert_eq!(reading.errors(), [""; 0], "{text}");
        assert_eq!(reading.outline(), *expected, "{text}");
    }
}

/// Each text has exactly one error, whose description holds the given words.
#[track_caller]
fn assert_errors(notation: Notation, cases: &[(&str, &str)]) {
    for (text, words) in cases {
        let errors = Reading::new(notation, text).errors();
        assert!(errors.len() == 1 && errors[0].contains(words), "{text}\nshould say {words}, but says {errors:#?}");
    }
}
