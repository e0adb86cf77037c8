//! Coercions. A sequence is written `[c, d]`, and a hypercoercion `h; m; t` without the parts that do nothing.

use lariat_vm::Span;

use super::{Level, Notation, Style};
use crate::coercion::{ClassifierSequence, ClassifierSingle, Coercion, Sequence, Single};
use crate::types::Ground;

/// How many nodes of one coercion are written.
const COERCION_BUDGET: usize = 80;

impl Notation<'_> {
    pub(super) fn write_coercion(&mut self, coercion: &Coercion) {
        let term_budget = std::mem::replace(&mut self.budget, COERCION_BUDGET);
        match coercion {
            Coercion::Sequence(sequence) => self.write_sequence(sequence, Level::Open),
            Coercion::Hyper(hyper) => self.write_hyper(&hyper.to_sequence(), Level::Open),
        }
        self.budget = term_budget;
    }

    /// `line:column`.
    pub(super) fn write_label(&mut self, label: Span, style: Style) {
        if let Some(place) = self.sources.map(|sources| sources.locate(label)) {
            self.line.push(style, &format!("{}:{}", place.line, place.column));
        }
    }

    fn write_sequence(&mut self, sequence: &Sequence, _: Level) {
        self.text("[");
        self.separated(&sequence.0, ", ", |out, single| {
            if let Some(on_classifier) = out.write_single(single, Level::Open, Self::write_sequence) {
                out.text("[");
                out.separated(&on_classifier.0, ", ", Self::write_classifier_single);
                out.text("]");
            }
        });
        self.text("]");
    }

    /// Takes the sequence that the hypercoercion abbreviates.
    fn write_hyper(&mut self, hyper: &Sequence, needed: Level) {
        let write = |out: &mut Self, single: &Single, needed: Level| {
            if let Some(on_classifier) = out.write_single(single, needed, Self::write_hyper) {
                let mut singles = on_classifier.0.clone();
                if singles.len() > 1 {
                    singles.retain(|single| !matches!(single, ClassifierSingle::Subtype(from, to) if from == to));
                }
                out.text("(");
                out.separated(&singles, "; ", Self::write_classifier_single);
                out.text(")");
            }
        };
        match &hyper.0[..] {
            [] => self.text("id"),
            [single] => write(self, single, needed),
            singles => self.node(Level::Open, needed, |out| {
                out.separated(singles, "; ", |out, single| write(out, single, Level::Operator));
            }),
        }
    }

    /// Gives back the coercion on the classifier, if it is on code.
    fn write_single<'s>(
        &mut self,
        single: &'s Single,
        needed: Level,
        write_part: fn(&mut Self, &Sequence, Level),
    ) -> Option<&'s ClassifierSequence> {
        match single {
            Single::Inject(ground) => self.write_ground(*ground, "!"),
            Single::Project(projection) => {
                self.write_ground(projection.to, "?");
                self.write_label(projection.label, Style::Superscript);
            }
            Single::Fail(bottom) => self.write_bottom(bottom.label),
            Single::Under(structure) => {
                let is_cut = self.budget == 0;
                self.write_former(structure.ground, &structure.parts, needed, write_part);
                return structure.classifier.as_ref().filter(|_| !is_cut);
            }
        }
        None
    }

    fn write_ground(&mut self, ground: Ground, mark: &str) {
        self.write_type(&ground.to_type(), Level::Atom);
        self.text(mark);
    }

    fn write_bottom(&mut self, label: Span) {
        self.text("⊥");
        self.write_label(label, Style::Superscript);
    }

    fn write_classifier_single(&mut self, single: &ClassifierSingle) {
        match *single {
            ClassifierSingle::Inject(classifier) => {
                self.write_classifier(classifier);
                self.text("!");
            }
            ClassifierSingle::Project(projection) => {
                self.write_classifier(projection.to);
                self.text("?");
                self.write_label(projection.label, Style::Superscript);
            }
            ClassifierSingle::Subtype(from, to) => {
                self.write_gradual_classifier(from);
                self.text("↑");
                self.write_gradual_classifier(to);
            }
            ClassifierSingle::Fail(bottom) => self.write_bottom(bottom.label),
        }
    }
}
