//! What an editor asks about a file. The answers come from one run of the usual checker, with a recorder attached.
//!
//! Offsets and spans are the source map's. The queries scan flat lists, which takes far less time than the check did.

mod casts;
mod completion;
mod describe;
mod hover;
mod outline;

use lariat_vm::Span;

pub use self::casts::FallibleCast;
pub use self::completion::{Candidate, candidates};
use self::describe::Describer;
pub use self::hover::Hover;
pub use self::outline::Symbol;
use crate::cc::{Program, Variable};
use crate::check::Referent;
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::front::{Front, Loader, Options, Origin, Source, Survey};
use crate::source::{SourceFile, SourceMap};
use crate::symbols::Name;
use crate::syntax::Notation;

/// What kind of thing a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Variable,
    Function,
    Variant,
    Constructor,
    Record,
    Field,
    /// An alias, or a built-in type.
    Type,
    Classifier,
    Module,
}

/// One file, checked with all that it imports, as far as its errors allow.
pub struct Analysis {
    notation: Notation,
    program: Program,
    sources: SourceMap,
    diagnostics: Vec<Diagnostic>,
    survey: Survey,
}

impl Analysis {
    pub fn of(source: Source<'_>, options: Options, loader: &mut dyn Loader) -> Analysis {
        let mut front = Front::new(options);
        let (mut diagnostics, survey) = front.survey(source, loader);
        let (program, mut sources) = front.into_parts();
        if sources.files().next().is_none() {
            sources.add(source.name, "").expect("an empty text is not too large");
        }
        diagnostics.retain(|diagnostic| {
            matches!(diagnostic.kind, DiagnosticKind::Syntax | DiagnosticKind::File | DiagnosticKind::Limit)
                || !survey.damaged.iter().any(|&damaged| touches(damaged, diagnostic.primary.span.start))
        });
        Analysis { notation: source.notation, program, sources, diagnostics, survey }
    }

    /// Those of imported files too.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub fn main_file(&self) -> &SourceFile {
        self.sources.files().next().expect("there is always a main file")
    }

    pub fn is_in_main_file(&self, span: Span) -> bool {
        touches(self.main_file().span(), span.start)
    }

    pub fn file_of(&self, span: Span) -> Option<(&SourceFile, &Origin)> {
        Some((self.sources.file(span)?, &self.survey.files.get(self.file_index(span)?)?.origin))
    }

    /// For a span outside the main file, the path of the main file's import that brings it in.
    pub fn import_that_leads_to(&self, mut span: Span) -> Option<Span> {
        loop {
            span = self.survey.files.get(self.file_index(span)?)?.imported_at?;
            if self.is_in_main_file(span) {
                return Some(span);
            }
        }
    }

    pub fn hover(&self, offset: u32) -> Option<Hover> {
        hover::at(self, offset)
    }

    /// Where the name at an offset is bound, or the start of the file that an import names.
    pub fn definition(&self, offset: u32) -> Option<Span> {
        if let Some((_, key)) = self.survey.imports.iter().find(|(path, _)| touches(*path, offset)) {
            let mut files = self.sources.files().zip(&self.survey.files);
            let start = files.find(|(_, file)| file.origin.key == *key)?.0.span().start;
            return Some(Span { start, end: start });
        }
        // A cursor is often just past the end of its word.
        let (mention, referent) = self.name_at(offset).or_else(|| self.name_at(offset.checked_sub(1)?))?;
        let declarations = self.survey.recorder.declarations.iter();
        match referent {
            Referent::Variable(variable) => self.binder(variable),
            Referent::Classifier(binder) => Some(binder.span),
            Referent::Predefined(_) => None,
            Referent::Constructor(_) | Referent::Field(..) => {
                declarations.rev().find(|declared| declared.1 == referent).map(|declared| declared.0)
            }
            Referent::Type(name, ty) => {
                let unqualified = |name: Name| self.text(name).rsplit('.').next();
                let fitting = declarations.filter_map(|&(span, declared)| match declared {
                    Referent::Type(other, same) if same == ty && unqualified(other) == unqualified(name) => Some(span),
                    _ => None,
                });
                // Only an alias that is declared twice alike has a choice.
                fitting.max_by_key(|span| (span.start <= mention.start, span.start))
            }
        }
    }

    /// The casts that end within a part of the main file and can fail, in order.
    pub fn casts(&self, within: Span) -> Vec<FallibleCast> {
        casts::fallible(self.describer(), within)
    }

    pub fn outline(&self) -> Vec<Symbol> {
        outline::of(self)
    }

    fn describer(&self) -> Describer<'_> {
        Describer { program: &self.program, builtins: &self.survey.builtins, notation: self.notation }
    }

    fn text(&self, name: Name) -> &str {
        self.program.symbols.names.text(name)
    }

    fn file_index(&self, span: Span) -> Option<usize> {
        self.sources.files().position(|file| touches(file.span(), span.start))
    }

    fn variables(&self) -> impl Iterator<Item = Variable> {
        (0..self.program.tree.variable_count()).map(Variable::new)
    }

    /// The name that covers an offset, whether it is used or bound there.
    fn name_at(&self, offset: u32) -> Option<(Span, Referent)> {
        let recorder = &self.survey.recorder;
        // A `.lar` form such as `fixλ` stands for terms whose variables have the span of the whole form.
        let is_written = |span: Span| !self.sources.text(span).starts_with(['(', '[', '\'']);
        let bound = self.variables().filter(|&variable| covers(self.program.tree[variable].span, offset));
        let bound = bound.filter_map(|variable| Some((self.binder(variable)?, Referent::Variable(variable))));
        // In `{ x }` the variable is noted after the field, and is the more useful of the two.
        let mut all = bound.chain(recorder.mentions.iter().rev().chain(&recorder.declarations).copied());
        all.find(|&(span, _)| covers(span, offset) && is_written(span))
    }

    /// A variable's name within its binder, whose span may also cover a type or the name of a scope.
    fn binder(&self, variable: Variable) -> Option<Span> {
        let info = self.program.tree[variable];
        let (name, head) = (self.text(info.name?), self.sources.text(info.span));
        let mut words = head.split(|character: char| character.is_whitespace() || "()[]:".contains(character));
        let word = words.find(|&word| word == name).map(|word| word.as_ptr().addr() - head.as_ptr().addr());
        Some(word.map_or(info.span, |at| {
            let start = info.span.start + at as u32;
            Span { start, end: start + name.len() as u32 }
        }))
    }
}

fn covers(span: Span, offset: u32) -> bool {
    (span.start..span.end).contains(&offset)
}

fn touches(span: Span, offset: u32) -> bool {
    (span.start..=span.end).contains(&offset)
}
