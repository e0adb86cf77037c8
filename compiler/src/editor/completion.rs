//! The names that could be written at a place.
//!
//! A marked name is put there, and the text is checked. When the checker looks that name up, the recorder lists
//! what the same look-up could have found, so completion needs no scoping rules of its own.

use lariat_vm::Base;

use super::describe::Description;
use super::{Analysis, Sort};
use crate::check::{CURSOR_MARK, Choices, Slot};
use crate::front::{Loader, Options, Source};
use crate::symbols::Name;
use crate::syntax::Notation;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    /// Without the qualifier, if one is written already.
    pub name: String,
    pub sort: Sort,
    pub detail: Option<String>,
    pub documentation: Option<String>,
}

/// `offset` counts bytes of the source, and must not be inside a character.
pub fn candidates(source: Source<'_>, offset: usize, options: Options, loader: &mut dyn Loader) -> Vec<Candidate> {
    let (before, after) = source.bytes.split_at(offset);
    let continues_word = String::from_utf8_lossy(before).ends_with(|last: char| last.is_alphanumeric() || last == '_');
    // Where no word is begun, the grammar may want a variable or a capitalised name.
    let initials: &[char] = if continues_word { &['x'] } else { &['x', 'X'] };
    let found = initials.iter().find_map(|initial| {
        let text = [before, format!("{initial}{CURSOR_MARK}").as_bytes(), after].concat();
        let marked = Analysis::of(Source { bytes: &text, ..source }, options, loader);
        Some(among(&marked, marked.survey.recorder.choices.as_ref()?))
    });
    found.unwrap_or_default()
}

fn among(analysis: &Analysis, choices: &Choices) -> Vec<Candidate> {
    let bare = |name: &str, sort: Sort| Candidate { name: name.to_owned(), sort, detail: None, documentation: None };
    let (written, _) = split(analysis, choices.written);
    let mut candidates = Vec::new();
    for &(name, referent) in &choices.names {
        match split(analysis, name) {
            (_, name) if name.is_empty() || name.contains(CURSOR_MARK) => {}
            (module, name) if module == written => {
                let Description { sort, detail, documentation } = analysis.describer().referent(referent);
                candidates.push(Candidate { name: name.to_owned(), sort, detail, documentation });
            }
            (Some(module), _) if written.is_none() => candidates.push(bare(module, Sort::Module)),
            _ => {}
        }
    }
    if written.is_none() {
        let (names, sort): (Vec<&str>, _) = match (choices.slot, analysis.notation) {
            (Slot::Type, Notation::Lrt) => {
                (Base::ALL.map(Base::name).into_iter().chain(["Array", "Ref"]).collect(), Sort::Type)
            }
            (Slot::Classifier, notation) => (vec![notation.empty_classifier()], Sort::Classifier),
            (Slot::Type, Notation::Lar) | (Slot::Term | Slot::Field, _) => (Vec::new(), Sort::Variable),
        };
        candidates.extend(names.into_iter().map(|name| bare(name, sort)));
    }
    candidates.sort_by(|first, second| (&first.name, &first.detail).cmp(&(&second.name, &second.detail)));
    candidates.dedup();
    candidates
}

/// A name's qualifier and the rest. In `.lar` a dot is a letter like any other.
fn split(analysis: &Analysis, name: Name) -> (Option<&str>, &str) {
    let text = analysis.text(name);
    match text.split_once('.').filter(|_| analysis.notation == Notation::Lrt) {
        Some((qualifier, rest)) => (Some(qualifier), rest),
        None => (None, text),
    }
}
