//! The program under study, and its text in each configuration.

use hashbrown::HashMap;
use lariat_compiler::front::{Loader, Loosening, Origin, Source};
use lariat_compiler::source::SourceFile;

use super::configuration::Configuration;
use crate::files::{FileSystem, SourceText};
use crate::program::Elaborated;
use crate::{Compiler, Error, Place};

/// A meta-stage annotation that can be made less precise.
pub(super) struct Annotation {
    pub place: Place,
    pub replacement: String,
}

pub(crate) struct Subject {
    compiler: Compiler,
    main: SourceText,
    pub written: Elaborated,
    pub(super) annotations: Vec<Annotation>,
}

impl Subject {
    pub fn load(mut compiler: Compiler, main: SourceText) -> Result<Subject, Error> {
        compiler.options.list_loosenings = true;
        let (written, loosenings) = compiler.elaborate_with(main.source(), &mut FileSystem)?;
        let annotation = |Loosening { span, replacement }: Loosening| {
            Some(Annotation { place: Place::new(&written.sources, span)?, replacement })
        };
        let annotations = loosenings.into_iter().filter_map(annotation).collect();
        // `--static` is a claim about the program as written.
        Ok(Subject { compiler: compiler.fully_static(false), main, written, annotations })
    }

    pub(super) fn name(&self) -> &str {
        &self.main.name
    }

    pub(super) fn elaborate(&self, configuration: &Configuration) -> Result<Elaborated, Error> {
        let mut loosened = configuration.select(&self.annotations).peekable();
        let texts = self.written.sources.files().map(|file| {
            let in_file = |annotation: &&Annotation| annotation.place.span.start <= file.span().end;
            (file.name(), edited(file, std::iter::from_fn(|| loosened.next_if(in_file))))
        });
        let mut files = EditedFiles(texts.collect());
        let main = files.0.remove(self.name()).unwrap_or_default();
        let source = Source { bytes: main.as_bytes(), ..self.main.source() };
        self.compiler.elaborate_with(source, &mut files).map(|(elaborated, _)| elaborated)
    }
}

fn edited<'a>(file: &SourceFile, loosened: impl Iterator<Item = &'a Annotation>) -> String {
    let (mut text, mut copied) = (String::new(), 0);
    for Annotation { place, replacement } in loosened {
        let range = file.range(place.span);
        text.push_str(&file.text()[copied..range.start]);
        // What follows keeps its line, for messages, and that line keeps its indentation, for layout.
        let lost_lines = place.end_line() - place.line() - replacement.matches('\n').count();
        if lost_lines > 0 {
            text.push_str(&"\n".repeat(lost_lines));
            text.extend(file.line_text(place.end_line()).chars().take_while(|character| character.is_whitespace()));
        }
        text.push_str(replacement);
        copied = range.end;
    }
    text + &file.text()[copied..]
}

/// The text of each imported file, by name.
struct EditedFiles<'a>(HashMap<&'a str, String>);

impl Loader for EditedFiles<'_> {
    fn resolve(&mut self, importer: &Origin, path: &str) -> Result<Origin, String> {
        FileSystem.resolve(importer, path)
    }

    fn read(&mut self, file: &Origin) -> Result<Vec<u8>, String> {
        let text = self.0.remove(file.name.as_str());
        text.map(String::into_bytes).ok_or_else(|| "it has moved since the program was loaded".to_owned())
    }
}
