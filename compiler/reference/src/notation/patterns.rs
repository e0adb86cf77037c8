//! Patterns.

use std::slice::Iter;

use super::Level::{self, Application, Atom, Open};
use super::{Notation, Style};
use crate::pattern::Test;
use crate::term::Binder;

impl Notation<'_> {
    pub(super) fn write_pattern(&mut self, binder: &Binder) {
        if let Some(pattern) = &binder.pattern {
            self.separated(&pattern.alternatives, " | ", |out, tests| out.write_tests(binder, &mut tests.iter(), Open));
        }
    }

    /// Writes the pattern that `tests` starts with.
    fn write_tests(&mut self, binder: &Binder, tests: &mut Iter<'_, Test>, needed: Level) {
        let Some(test) = tests.next() else { return };
        let level = if matches!(test, Test::Constructor { has_field: true, .. }) { Application } else { Atom };
        self.node(level, needed, |out| match test {
            Test::Wildcard => out.text("_"),
            Test::Variable(index) => out.write_name(binder, *index),
            Test::Widen { index, .. } => {
                out.text("⟨…⟩");
                out.write_name(binder, *index);
            }
            Test::Record { names, .. } => {
                for (position, &name) in names.iter().enumerate().take(out.budget + 1) {
                    out.text(&format!("{}{} = ", if position == 0 { "{ " } else { ", " }, out.name(name)));
                    out.write_tests(binder, tests, Open);
                }
                out.text(" }");
            }
            Test::Constant(constant) => out.write_constant(constant),
            Test::Tuple(width) => {
                for position in 0..(*width).min(out.budget + 1) {
                    out.text(if position == 0 { "(" } else { ", " });
                    out.write_tests(binder, tests, Open);
                }
                out.text(")");
            }
            Test::Constructor { constructor, has_field } => {
                out.write_constructor(*constructor);
                if *has_field {
                    out.text(" ");
                    out.write_tests(binder, tests, Atom);
                }
            }
            Test::Project(projection) => {
                out.text("⟨");
                out.write_type(&projection.to.to_type(), Atom);
                out.text("?");
                out.write_label(projection.label, Style::Superscript);
                out.text("⟩");
                out.write_tests(binder, tests, Atom);
            }
        });
    }
}
