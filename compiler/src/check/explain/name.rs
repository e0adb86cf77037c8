//! Names that are not defined, and what may have been meant.

use lariat_vm::{Base, Span};

use super::habits::{habit, qualified_habit, type_habit};
use super::{Explainer, type_error};
use crate::check::{Defining, Environment, Exports, Stage};
use crate::diagnostic::Diagnostic;
use crate::symbols::Name;
use crate::syntax::Notation;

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
    let distances = candidates
        .filter(|candidate| candidate.chars().take(MAX_COMPARED_BYTES).count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&wanted, &candidate.to_lowercase()), candidate));
    distances.filter(|&(distance, _)| distance <= allowed).min().map(|(_, nearest)| nearest)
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
        let candidates = candidates.map(|candidate| self.text(candidate)).chain(built_in.iter().copied());
        let meant = (self.earlier_errors < ERRORS_WITH_SUGGESTIONS).then(|| nearest(name, candidates))??;
        Some(format!("did you mean `{meant}`?"))
    }

    /// Advice for a name that has a qualifier, or that lacks the one that some candidate has.
    fn qualification(&self, text: &str, candidates: impl Iterator<Item = Name>) -> Option<String> {
        let qualified = |name: Name| self.text(name).split_once('.');
        let Some((qualifier, own)) = text.split_once('.').filter(|_| self.notation == Notation::Lrt) else {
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
            Some(meant) => format!("did you mean `{qualifier}.{meant}`?"),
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
            Some(format!(
                "`{text}` is a classifier here: a parameter in code needs a type, as in `({text} : Int)`, and a \
                 quote's classifier must touch its closing mark"
            ))
        } else if let Some(&(_, defining)) = self.defining.iter().rfind(|entry| entry.0 == name) {
            Some(match defining {
                Defining::Function => {
                    format!("a definition can only refer to itself if it is written `let rec {text} …`")
                }
                Defining::Sequence => format!("a `;` continues the definition of `{text}`; end it with `in`"),
            })
        } else if let Some(help) = self.qualification(text, environment.values.names()) {
            Some(help)
        } else if let Some(help) = self.missing_import(name, Exports::has_value_or_constructor) {
            Some(help)
        } else if environment.variables(self.notation, other_stage).get(name).is_some() {
            Some(format!("`{text}` is a variable of the other stage, which has its own names in this notation"))
        } else {
            match (self.notation, stage) {
                (Notation::Lrt, _) => habit(text).map(str::to_owned).or_else(|| {
                    self.near(text, environment.values.names().chain(self.predefined.names()), &["true", "false"])
                }),
                (Notation::Lar, Stage::Meta) => self.near(text, environment.values.names(), &[]),
                (Notation::Lar, Stage::Code) => self.near(text, environment.separate_code_values.names(), &[]),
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
        let help = match self.near(text, self.environment.classifiers.names(), &["eps"]) {
            _ if self.environment.values.get(name).is_some() => format!(
                "`{text}` is a variable, and a scope has a name of its own, such as the `a` of `fun (x : Int) a. …`; \
                 an array is indexed as `v.({text})`"
            ),
            Some(near) => near,
            None => format!("bind it as a parameter `[{text}]`, or after a binder in code: `fun (x : Int) {text}. …`"),
        };
        undefined("classifier", text, span, Some(help))
    }
}
