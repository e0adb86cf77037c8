//! The two notations, and how each spells what messages mention.

use std::path::Path;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    /// Lariat's own.
    #[default]
    Lrt,
    /// The S-expressions of the paper's prototype. Meta and code variables are separate namespaces there, so no meta
    /// variable is lifted, and no name is predefined. Its operator constants and bounded quantifiers reach the tree
    /// as the forms that they stand for.
    Lar,
}

impl Notation {
    /// The notation that a file's extension stands for.
    pub fn of_path(path: &Path) -> Notation {
        let is_lar = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("lar"));
        if is_lar { Notation::Lar } else { Notation::Lrt }
    }

    /// Whichever of two wordings is in this notation.
    pub fn pick<T>(self, lrt: T, lar: T) -> T {
        match self {
            Notation::Lrt => lrt,
            Notation::Lar => lar,
        }
    }

    /// ★.
    pub fn unknown(self) -> &'static str {
        self.pick("?", "⋆")
    }

    /// ε.
    pub fn empty_classifier(self) -> &'static str {
        self.pick("eps", "ε")
    }

    /// A quote of `inside`, or its type, with a classifier.
    pub fn quote(self, inside: &str, classifier: &str) -> String {
        self.pick(format!("``{inside}''{classifier}"), format!("(‶ {inside} ″ {classifier})"))
    }
}
