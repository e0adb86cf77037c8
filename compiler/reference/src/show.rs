//! Values as text. Showing looks under proxies, and never casts.

use std::fmt::Write;

use hashbrown::HashSet;
use lariat_compiler::cc::Reified;
use lariat_compiler::print::{print_code, print_excerpt};
use lariat_vm::{Cause, Limit, text};

use crate::declared::Declared;
use crate::heap::Address;
use crate::rules::named_declaration;
use crate::stepper::{Stepper, Stop};
use crate::term::{Constant, Form, Provenance, Term};
use crate::types::Ground;

const MAX_TEXT_BYTES: usize = 256 << 20;
/// How much of a value an error message quotes.
const EXCERPT_BYTES: usize = 120;
/// Larger code is not worth printing only to quote its start.
const EXCERPT_CODE_NODES: usize = 100_000;

/// What is left to write, last first.
enum Pending<'a> {
    Value(&'a Term),
    /// The items after the first.
    Rest(&'a [Term]),
    Text(&'a str),
    LeaveArray(Address),
}

/// Why the text stops early.
enum Cut {
    Full,
    Stopped(Stop),
}

impl Stepper<'_> {
    pub(crate) fn show_value(&self, value: &Term, place: Provenance) -> Result<String, Stop> {
        if let Some(Constant::String(text)) = value.uncoerced().as_constant() {
            return Ok(text.to_string());
        }
        let mut out = String::new();
        let write_code = |code: &Term| self.code_text(&self.reify_code(code, place)?, place);
        match self.write_value(&mut out, value, MAX_TEXT_BYTES, &write_code) {
            Ok(()) => Ok(out),
            Err(Cut::Full) => Err(text_too_long(place)),
            Err(Cut::Stopped(stop)) => Err(stop),
        }
    }

    /// The start of a value's text, on one line, for an error message.
    pub(crate) fn excerpt(&self, value: &Term) -> String {
        let write_code = |code: &Term| match self.reify_within(code, EXCERPT_CODE_NODES, code.place) {
            Ok(reified) => {
                print_excerpt(&self.program.symbols, &reified, MAX_TEXT_BYTES).map_err(|_| text_too_long(code.place))
            }
            Err(_) => Ok("…".to_owned()),
        };
        let mut out = String::new();
        if self.write_value(&mut out, value, EXCERPT_BYTES, &write_code).is_err() {
            out.truncate(out.floor_char_boundary(EXCERPT_BYTES));
            out.push('…');
        }
        out.lines().map(str::trim_start).collect::<Vec<_>>().join(" ")
    }

    fn code_text(&self, reified: &Reified, place: Provenance) -> Result<String, Stop> {
        print_code(&self.program.symbols, reified, MAX_TEXT_BYTES).map_err(|_| text_too_long(place))
    }

    fn write_value(
        &self,
        out: &mut String,
        value: &Term,
        max_bytes: usize,
        code_text: &dyn Fn(&Term) -> Result<String, Stop>,
    ) -> Result<(), Cut> {
        let symbols = &self.program.symbols;
        let (mut pending, mut open_arrays) = (vec![Pending::Value(value)], HashSet::new());
        while let Some(next) = pending.pop() {
            match next {
                Pending::Text(text) => out.push_str(text),
                Pending::LeaveArray(address) => _ = open_arrays.remove(&address),
                Pending::Rest([]) => {}
                Pending::Rest(items) => {
                    out.push_str(", ");
                    push_items(&mut pending, items);
                }
                Pending::Value(value) => match value.uncoerced().view() {
                    (Form::Constant(constant), _) => push_constant(out, constant),
                    (Form::Quote(_), [code]) => out.push_str(&code_text(code).map_err(Cut::Stopped)?),
                    (Form::Tuple, components) => {
                        out.push('(');
                        pending.push(Pending::Text(")"));
                        push_items(&mut pending, components);
                    }
                    _ if let Some(declaration) = named_declaration(value) => {
                        out.push_str(symbols.names.text(symbols.variants[declaration.index()].name));
                    }
                    (Form::Record(..), _) => {
                        pending.push(Pending::Text(" }"));
                        let fields = Declared(symbols).field_values(value.uncoerced());
                        for (position, (name, field)) in fields.into_iter().enumerate().rev() {
                            let lead = if position == 0 { "{ " } else { ", " };
                            pending.push(Pending::Value(field));
                            pending.extend([" = ", symbols.names.text(name), lead].map(Pending::Text));
                        }
                    }
                    (Form::Construct(constructor), field) => {
                        out.push_str(symbols.names.text(symbols.constructors[constructor.index()].name));
                        if let [field] = field {
                            let (open, close) = if needs_parentheses(field) { (" (", ")") } else { (" ", "") };
                            out.push_str(open);
                            pending.extend([Pending::Text(close), Pending::Value(field)]);
                        }
                    }
                    (&Form::Address(a), _) if self.heap[a].ty.ground() == Some(Ground::Ref) => out.push_str("<ref>"),
                    (&Form::Address(a), _) if !open_arrays.insert(a) => out.push_str("<cycle>"),
                    (&Form::Address(a), _) => {
                        out.push_str("[|");
                        pending.extend([Pending::LeaveArray(a), Pending::Text("|]")]);
                        push_items(&mut pending, &self.heap[a].values);
                    }
                    _ => out.push_str("<fun>"),
                },
            }
            if out.len() > max_bytes {
                return Err(Cut::Full);
            }
        }
        Ok(())
    }
}

fn text_too_long(place: Provenance) -> Stop {
    Stop::at(place, Cause::Limit(Limit::TextSize(MAX_TEXT_BYTES)))
}

fn push_items<'a>(pending: &mut Vec<Pending<'a>>, items: &'a [Term]) {
    if let [first, rest @ ..] = items {
        pending.extend([Pending::Rest(rest), Pending::Value(first)]);
    }
}

pub fn push_constant(out: &mut String, constant: &Constant) {
    match constant {
        Constant::Int(number) => _ = write!(out, "{number}"),
        Constant::Float(number) => _ = write!(out, "{number:?}"),
        Constant::Bool(truth) => _ = write!(out, "{truth}"),
        Constant::Unit => out.push_str("()"),
        Constant::String(string) => text::push_quoted(out, string),
    }
}

/// Whether a constant's text starts with a minus sign.
pub fn is_negative(constant: &Constant) -> bool {
    match constant {
        Constant::Int(number) => *number < 0,
        Constant::Float(number) => number.is_sign_negative() && !number.is_nan(),
        _ => false,
    }
}

fn needs_parentheses(field: &Term) -> bool {
    match field.uncoerced().view() {
        (Form::Construct(_), [_]) => named_declaration(field).is_none(),
        (Form::Constant(constant), _) => is_negative(constant),
        _ => false,
    }
}
