//! Names that are not defined, and what may have been meant.

use lariat_vm::{Base, Span};

use super::habits::{habit, lar_habit, qualified_habit, type_habit};
use super::{Explainer, type_error};
use crate::check::{Defining, Environment, Exports, Stage};
use crate::diagnostic::Diagnostic;
use crate::symbols::Name;
use crate::syntax::{Notation, invisible_name};

/// Longer names are not compared, which bounds the cost of a suggestion.
const MAX_COMPARED_BYTES: usize = 64;
/// The most names of one import that a message lists.
const MEMBERS_SHOWN: usize = 16;

/// The candidate that is the fewest edits from `name`, if one is near enough to be a slip.
fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > MAX_COMPARED_BYTES {
        return None;
    }
    let (wanted, length) = (name.to_lowercase(), name.chars().count());
    let allowed = if length < 2 { 0 } else { (length / 3).clamp(1, 3) };
    let distances = candidates.filter(|candidate| candidate.len() <= 2 * MAX_COMPARED_BYTES).filter_map(|candidate| {
        let visible = candidate.to_lowercase().replace(|character| invisible_name(character).is_some(), "");
        let is_close = visible.chars().count().abs_diff(length) <= allowed;
        is_close.then(|| (strsim::osa_distance(&wanted, &visible), candidate))
    });
    distances.filter(|&(distance, _)| distance <= allowed).min().map(|(_, nearest)| nearest)
}

fn suggestion(meant: &str) -> String {
    match meant.chars().find_map(invisible_name) {
        Some(character) => format!("the name that looks like this one has an invisible character in it, {character}"),
        None => format!("did you mean `{meant}`?"),
    }
}

/// The names of the types that need no declaration.
pub fn built_in_types() -> impl Iterator<Item = &'static str> {
    Base::ALL.iter().map(|base| base.name()).chain(["Ref", "Array"])
}

fn undefined(kind: &str, name: &str, span: Span, help: Option<String>) -> Diagnostic {
    Diagnostic { help, ..type_error(format!("unknown {kind} `{name}`"), span, "not defined here") }
}

impl Explainer<'_> {
    /// The search reads every name in scope, so only the first few errors get one.
    pub(super) fn near(&self, name: &str, candidates: impl Iterator<Item = Name>, built_in: &[&str]) -> Option<String> {
        const ERRORS_WITH_SUGGESTIONS: usize = 10;
        if let Some(character) = name.chars().find_map(invisible_name) {
            return Some(format!("this name has an invisible character in it, {character}; retype it"));
        }
        let candidates = candidates.map(|candidate| self.text(candidate)).chain(built_in.iter().copied());
        let meant = (self.earlier_errors < ERRORS_WITH_SUGGESTIONS).then(|| nearest(name, candidates))??;
        Some(suggestion(meant))
    }

    /// Advice for a name that has a qualifier, or that lacks the one that some candidate has.
    fn qualification(&self, text: &str, candidates: impl Iterator<Item = Name>) -> Option<String> {
        if self.notation == Notation::Lar || text.chars().any(|character| invisible_name(character).is_some()) {
            return None;
        }
        let qualified = |name: Name| self.text(name).split_once('.');
        let Some((qualifier, own)) = text.split_once('.') else {
            let meant = candidates.filter_map(qualified).filter(|&(_, own)| own == text).min()?;
            return Some(format!("did you mean `{}.{text}`?", meant.0));
        };
        let Environment { values, types, constructors, .. } = self.environment;
        let mut all = values.names().chain(types.names()).chain(constructors.names()).filter_map(qualified);
        if !all.any(|(other, _)| other == qualifier) {
            return Some(qualified_habit(qualifier, own));
        }
        let mut members: Vec<_> =
            candidates.filter_map(qualified).filter(|it| it.0 == qualifier).map(|it| it.1).collect();
        members.sort_unstable();
        Some(match nearest(own, members.iter().copied()) {
            Some(meant) => suggestion(&format!("{qualifier}.{meant}")),
            None if (1..=MEMBERS_SHOWN).contains(&members.len()) => {
                format!("`{qualifier}` has `{}`", members.join("`, `"))
            }
            None => format!("the file imported as `{qualifier}` does not define it"),
        })
    }

    /// Points to a file of the program that defines the name, but that this file has not imported.
    fn missing_import(&self, name: Name, defines: fn(&Exports, Name) -> bool) -> Option<String> {
        let file =
            self.imported.values().filter(|exports| defines(exports, name)).map(|exports| &exports.file).min()?;
        Some(format!(
            "`{}` is defined in {file}: import that file here too, as imports are not passed on",
            self.text(name)
        ))
    }

    pub fn unknown_variable(&self, name: Name, span: Span, stage: Stage) -> Diagnostic {
        let (text, environment) = (self.text(name), self.environment);
        let other_stage = if stage == Stage::Meta { Stage::Code } else { Stage::Meta };
        let help = if environment.classifiers.get(name).is_some() || self.unopened_scopes.contains_key(&name) {
            Some(match self.notation {
                Notation::Lrt => format!(
                    "`{text}` is a classifier here: a parameter in code needs a type, as in `({text} : Int)`, and a \
                     quote's classifier must touch its closing mark"
                ),
                Notation::Lar => {
                    format!("`{text}` is a classifier here: a variable is bound as in `(λ ({text} : Int) …)`")
                }
            })
        } else if let Some(&(_, defining)) = self.defining.iter().rfind(|entry| entry.0 == name) {
            match (defining, self.notation) {
                (Defining::Function, Notation::Lrt) => {
                    Some(format!("a definition can only refer to itself if it is written `let rec {text} …`"))
                }
                (Defining::Function, Notation::Lar) => {
                    Some(format!("a function can only refer to itself if it is written `(fixλ {text} (x : A) : B …)`"))
                }
                (Defining::Sequence, Notation::Lrt) => {
                    Some(format!("a `;` continues the definition of `{text}`; end it with `in`"))
                }
                (Defining::Sequence, Notation::Lar) => None,
            }
        } else if let Some(help) = self.qualification(text, environment.values.names()) {
            Some(help)
        } else if let Some(help) = self.missing_import(name, Exports::has_value_or_constructor) {
            Some(help)
        } else if environment.variables(self.notation, other_stage).get(name).is_some() {
            Some(format!("`{text}` is a variable of the other stage, which has its own names in this notation"))
        } else {
            match self.notation {
                Notation::Lrt => habit(text).map(str::to_owned).or_else(|| {
                    self.near(text, environment.values.names().chain(self.predefined.names()), &["true", "false"])
                }),
                Notation::Lar => self
                    .near(text, environment.variables(self.notation, stage).names(), &[])
                    .or_else(|| lar_habit(text)),
            }
        };
        undefined("variable", text, span, help)
    }

    pub fn unknown_constructor(&self, name: Name, span: Span) -> Diagnostic {
        let (text, environment) = (self.text(name), self.environment);
        let help = self
            .qualification(text, environment.constructors.names())
            .or_else(|| self.missing_import(name, Exports::has_value_or_constructor))
            .or_else(|| self.near(text, environment.constructors.names(), &[]))
            .or_else(|| match environment.types.get(name) {
                Some(_) => Some(format!("`{text}` is a type; use one of its constructors")),
                None => habit(text).map(str::to_owned).or_else(|| self.near(text, environment.values.names(), &[])),
            });
        undefined("constructor", text, span, help)
    }

    pub fn unknown_type(&self, name: Name, span: Span) -> Diagnostic {
        let text = self.text(name);
        let built_in: Vec<_> = built_in_types().collect();
        let help = self
            .qualification(text, self.environment.types.names())
            .or_else(|| self.missing_import(name, Exports::has_type))
            .or_else(|| self.near(text, self.environment.types.names(), &built_in))
            .or_else(|| type_habit(text).map(str::to_owned));
        undefined("type", text, span, help)
    }

    pub fn unknown_classifier(&self, name: Name, span: Span) -> Diagnostic {
        let text = self.text(name);
        let (notation, empty) = (self.notation, self.notation.empty_classifier());
        let is_variable = |stage: Stage| self.environment.variables(notation, stage).get(name).is_some();
        let binder =
            |scope: &str| notation.pick(format!("`fun (x : Int) {scope}. …`"), format!("`(λ {scope} (x : Int) …)`"));
        let help = match self.near(text, self.environment.classifiers.names(), &[empty]) {
            _ if matches!(text, "eps" | "epsilon" | "ϵ") => format!("the empty classifier is written `{empty}`"),
            _ if text == "?" => format!("the unknown classifier is written `{}`", notation.unknown()),
            _ if is_variable(Stage::Meta) || is_variable(Stage::Code) => format!(
                "`{text}` is a variable, and a scope has a name of its own, such as the `a` of {}{}",
                binder("a"),
                notation.pick(format!("; an array is indexed as `v.({text})`"), String::new())
            ),
            Some(near) => near,
            None => format!(
                "bind it as a parameter {}, or {} a binder in code: {}",
                notation.pick(format!("`[{text}]`"), format!("`(Λ (_ <: {text} <: _) …)`")),
                notation.pick("after", "on"),
                binder(text)
            ),
        };
        undefined("classifier", text, span, Some(help))
    }
}
