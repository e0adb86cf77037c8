//! Terms and patterns.

use std::slice::Iter;

use lariat_compiler::symbols::{ConstructorId, Name};

use super::Level::{self, Application, Atom, Open, Operator, Postfix, Statement};
use super::{FRAME_BUDGET, Notation, Style};
use crate::classifier::BinderId;
use crate::pattern::Test;
use crate::show::{is_negative, push_constant};
use crate::term::{Binder, Constant, Form, Term};

/// How many characters of a string are written.
const STRING_BUDGET: usize = 200;

fn level(term: &Term) -> Level {
    use Form::*;
    match &term.form {
        Lambda(_) | Let(_) | LetRec(_) | Sequence | Match | Arm(_) | ClassifierLambda(_) | Assume(..) => Open,
        Group(_) | Here(_) | Innermost(_) => Open,
        If | For(_) | While | Assign | SetIndex => Statement,
        And | Or | Binary(..) | DynamicBinary(_) | Negate(_) | DynamicNegate => Operator,
        Constant(constant) if is_negative(constant) => Operator,
        Primitive(_) | Construct(_) if term.parts.is_empty() => Atom,
        Primitive(_) | Construct(_) | Apply | NewArray(_) | Length | Ref(_) | Show | Print | Blame(_) => Application,
        Discharge | DynamicDischarge | InScope | Lift(_) | DynamicLift | Run | CloseResult => Application,
        // In parentheses under a cast, so that it is plain what the cast is on.
        Deref | Splice => Application,
        Cast(_) | Instantiate(_) | Index => Postfix,
        Constant(_) | Variable { .. } | Global(..) | Member(_) | Address(_) | Tuple | Array(_) | Quote(_) | Hole => {
            Atom
        }
    }
}

impl Notation<'_> {
    pub(super) fn write_term(&mut self, term: &Term, needed: Level) {
        let is_on_spine = self.spine.contains(&term.identity());
        if is_on_spine {
            self.budget = FRAME_BUDGET;
        }
        self.node(level(term), needed, |out| out.write_form(term));
        if is_on_spine {
            self.budget = FRAME_BUDGET;
        }
    }

    /// Writes terms with a separator. Each run of them that the budget cuts is one `…`.
    pub(super) fn write_list(&mut self, terms: &[Term], separator: &str, needed: Level) {
        let mut follows_cut = false;
        for (position, term) in terms.iter().enumerate() {
            let is_cut = self.budget == 0 && !self.spine.contains(&term.identity());
            if !(is_cut && follows_cut) {
                self.text(if position == 0 { "" } else { separator });
                self.write_term(term, needed);
            }
            follows_cut = is_cut;
        }
    }

    /// Writes a template whose words are keywords. Each `%` is the next of `parts`.
    fn fill(&mut self, template: &str, parts: &[(&Term, Level)]) {
        let mut parts = parts.iter();
        for character in template.chars() {
            if character == '%'
                && let Some((part, needed)) = parts.next()
            {
                self.write_term(part, *needed);
            } else {
                let style = if character.is_ascii_alphabetic() { Style::Keyword } else { Style::Plain };
                self.line.push(style, character.encode_utf8(&mut [0; 4]));
            }
        }
    }

    fn write_form(&mut self, term: &Term) {
        let symbols = &self.stepper.program.symbols;
        match term.view() {
            (Form::Constant(constant), _) => self.write_constant(constant),
            (Form::Variable { binder, index, name }, _) => self.write_variable(*binder, *index, *name),
            (Form::Global(scope, index), _) => self.write_global(*scope, *index),
            (Form::Address(address), _) => self.write_address(*address),
            (Form::Member(index), [group]) if let Some(binder) = group.form.binder() => self.write_name(binder, *index),
            (Form::Primitive(primitive), arguments) => {
                self.text(primitive.name(symbols));
                arguments.iter().for_each(|argument| self.fill(" %", &[(argument, Postfix)]));
            }
            (Form::Construct(constructor), field) => {
                self.write_constructor(*constructor);
                field.iter().for_each(|field| self.fill(" %", &[(field, Postfix)]));
            }
            (Form::Blame(blame), _) => {
                self.fill("blame ", &[]);
                self.write_label(blame.label, Style::Plain);
            }

            (Form::Apply, [function, argument]) => self.fill("% %", &[(function, Application), (argument, Postfix)]),
            (Form::Sequence, [first, next]) => self.fill("%; %", &[(first, Statement), (next, Open)]),
            (Form::If, [condition, then, otherwise]) => {
                self.fill("if % then % else %", &[(condition, Open), (then, Operator), (otherwise, Statement)]);
            }
            (Form::While, [condition, body]) => self.fill("while % do % done", &[(condition, Open), (body, Open)]),
            (Form::Match, [subject, arms @ ..]) => {
                self.fill("match % with ", &[(subject, Open)]);
                self.write_list(arms, " | ", Open);
            }
            (Form::And, operands) => self.write_list(operands, " && ", Application),
            (Form::Or, operands) => self.write_list(operands, " || ", Application),
            (Form::Binary(operator, _), operands) => {
                self.write_list(operands, &format!(" {} ", operator.symbol()), Application);
            }
            (Form::DynamicBinary(operator), operands) => {
                self.write_list(operands, &format!(" {}★ ", operator.symbol()), Application);
            }
            (Form::Negate(_), [operand]) => self.fill("- %", &[(operand, Application)]),
            (Form::DynamicNegate, [operand]) => self.fill("-★ %", &[(operand, Application)]),
            (Form::Tuple, components) => self.write_bracketed("(", components, ")"),
            (Form::Array(_), elements) => self.write_bracketed("[|", elements, "|]"),
            (Form::NewArray(_), [length, value]) => self.fill("array % %", &[(length, Postfix), (value, Postfix)]),
            (Form::Length, [array]) => self.fill("length %", &[(array, Postfix)]),
            (Form::Index, [array, index]) => self.fill("%.(%)", &[(array, Postfix), (index, Open)]),
            (Form::SetIndex, [array, index, value]) => {
                self.fill("%.(%) <- %", &[(array, Postfix), (index, Open), (value, Operator)]);
            }
            (Form::Ref(_), [value]) => self.fill("ref %", &[(value, Postfix)]),
            (Form::Deref, [cell]) => self.fill("!%", &[(cell, Atom)]),
            (Form::Assign, [cell, value]) => self.fill("% := %", &[(cell, Operator), (value, Operator)]),
            (Form::Show, [value]) => self.fill("show %", &[(value, Postfix)]),
            (Form::Print, [value]) => self.fill("print %", &[(value, Postfix)]),

            // In a context, only the casts that wait for the hole are spelled out.
            (Form::Cast(_), [inner]) if !self.spine.is_empty() && !self.spine.contains(&term.identity()) => {
                self.fill("%⟨…⟩", &[(inner, Postfix)]);
            }
            (Form::Cast(coercion), [inner]) => {
                self.fill("%⟨", &[(inner, Postfix)]);
                self.write_coercion(coercion);
                self.text("⟩");
            }
            (Form::Instantiate(classifier), [subject]) => {
                self.fill("%[", &[(subject, Postfix)]);
                self.write_classifier(*classifier);
                self.text("]");
            }
            (Form::Assume(lower, upper), [body]) => {
                self.write_constraint(*lower, *upper);
                self.fill(" ⇒ %", &[(body, Open)]);
            }
            (Form::Discharge, [subject]) => self.fill("% •", &[(subject, Application)]),
            (Form::DynamicDischarge, [subject]) => {
                self.fill("% •★", &[(subject, Application)]);
                self.write_label(term.place.span, Style::Superscript);
            }
            (Form::Quote(classifier), [code]) => {
                self.fill("“%”", &[(code, Open)]);
                self.write_classifier(*classifier);
            }
            (Form::Splice, [value]) => self.fill("~%", &[(value, Atom)]),
            (Form::InScope, [code]) => self.fill("in-scope %", &[(code, Postfix)]),
            (Form::Lift(_), [value]) => self.fill("lift %", &[(value, Postfix)]),
            (Form::DynamicLift, [value]) => self.fill("lift★ %", &[(value, Postfix)]),
            (Form::Run, [code]) => self.fill("run %", &[(code, Postfix)]),
            (Form::CloseResult, [value]) => self.fill("close %", &[(value, Postfix)]),
            (form, _) if let Some(binder) = form.binder() => self.write_binding_form(term, binder),
            _ => self.text("□"),
        }
    }

    fn write_binding_form(&mut self, term: &Term, binder: &Binder) {
        let Some((body, others)) = term.parts.split_last() else { return };
        match (&term.form, others) {
            (Form::Lambda(_), _) => {
                self.line.push(if binder.opened().is_some() { Style::Overline } else { Style::Plain }, "λ");
                self.text(" (");
                self.write_name(binder, 0);
                self.text(" : ");
                self.write_type(&binder.variables[0].ty, Open);
                self.text(")");
                self.write_scope(binder);
                self.text(". ");
            }
            (Form::Let(_), [value]) => {
                self.fill("let ", &[]);
                self.write_pattern(binder);
                self.write_scope(binder);
                self.fill(" = % in ", &[(value, Open)]);
            }
            (Form::For(_), [from, to]) => {
                self.fill("for ", &[]);
                self.write_name(binder, 0);
                self.write_scope(binder);
                return self.fill(" = % to % do % done", &[(from, Open), (to, Open), (body, Open)]);
            }
            (Form::LetRec(_), functions) => {
                self.fill("let rec", &[]);
                self.write_scope(binder);
                self.write_bindings(binder, functions, " ");
                self.fill(" in ", &[]);
            }
            (Form::Group(_), _) => return self.write_bindings(binder, &term.parts, "rec "),
            (Form::Innermost(_), parts) => {
                self.fill("innermost", &[]);
                self.write_scope(binder);
                self.write_bindings(binder, parts, " of ");
                self.fill(" in ", &[]);
            }
            (Form::Arm(_), _) => {
                self.write_pattern(binder);
                return self.fill(" → %", &[(body, Statement)]);
            }
            (form, _) => {
                self.fill(if matches!(form, Form::Here(_)) { "here" } else { "Λ" }, &[]);
                self.write_scope(binder);
                self.text(". ");
            }
        }
        self.write_term(body, Open);
    }

    fn write_bindings(&mut self, binder: &Binder, values: &[Term], lead: &str) {
        for (index, value) in (0..).zip(values) {
            if self.budget > 0 || self.spine.contains(&value.identity()) || index == 0 {
                self.fill(if index == 0 { lead } else { " and " }, &[]);
                self.write_name(binder, index);
                self.fill(" = %", &[(value, Open)]);
            } else if index as usize == values.len() - 1 {
                self.fill(" and …", &[]);
            }
        }
    }

    fn write_bracketed(&mut self, open: &str, items: &[Term], close: &str) {
        self.text(open);
        self.write_list(items, ", ", Statement);
        self.text(close);
    }

    fn write_scope(&mut self, binder: &Binder) {
        if let Some(classifier) = binder.classifier {
            self.text(" ");
            self.write_classifier(classifier);
        }
    }

    fn write_name(&mut self, binder: &Binder, index: u32) {
        match binder.opened() {
            Some(scope) => self.write_global(scope, index),
            None => self.write_variable(binder.id, index, binder.variables[index as usize].source.name),
        }
    }

    fn write_variable(&mut self, binder: BinderId, index: u32, name: Option<Name>) {
        match (name, index) {
            (Some(name), _) => self.text(self.name(name)),
            (None, 0) => self.text(&format!("v#{}", binder.index() + 1)),
            (None, _) => self.text(&format!("v#{}.{index}", binder.index() + 1)),
        }
    }

    fn write_constructor(&mut self, constructor: ConstructorId) {
        self.text(self.name(self.stepper.program.symbols.constructors[constructor.index()].name));
    }

    fn write_constant(&mut self, constant: &Constant) {
        let mut text = String::new();
        match constant {
            Constant::String(long) if let Some((end, _)) = long.char_indices().nth(STRING_BUDGET) => {
                push_constant(&mut text, &Constant::String(long[..end].into()));
                text.push('…');
            }
            _ => push_constant(&mut text, constant),
        }
        self.text(&text);
    }

    fn write_pattern(&mut self, binder: &Binder) {
        if let Some(pattern) = &binder.pattern {
            self.write_tests(binder, &mut pattern.0.iter(), &mut 0, Open);
        }
    }

    /// Writes the pattern that `tests` starts with. `bound` counts the variables so far.
    fn write_tests(&mut self, binder: &Binder, tests: &mut Iter<'_, Test>, bound: &mut u32, needed: Level) {
        let Some(test) = tests.next() else { return };
        let level = if matches!(test, Test::Constructor { has_field: true, .. }) { Application } else { Atom };
        self.node(level, needed, |out| match test {
            Test::Wildcard => out.text("_"),
            Test::Variable => {
                out.write_name(binder, *bound);
                *bound += 1;
            }
            Test::Constant(constant) => out.write_constant(constant),
            Test::Tuple(width) => {
                for position in 0..(*width).min(out.budget + 1) {
                    out.text(if position == 0 { "(" } else { ", " });
                    out.write_tests(binder, tests, bound, Open);
                }
                out.text(")");
            }
            Test::Constructor { constructor, has_field } => {
                out.write_constructor(*constructor);
                if *has_field {
                    out.text(" ");
                    out.write_tests(binder, tests, bound, Atom);
                }
            }
            Test::Project(projection) => {
                out.text("⟨");
                out.write_type(&projection.to.to_type(), Atom);
                out.text("?");
                out.write_label(projection.label, Style::Superscript);
                out.text("⟩");
                out.write_tests(binder, tests, bound, Atom);
            }
        });
    }
}
