//! Values as text, with a stack of its own so that depth does not matter.

use std::fmt::Write;

use hashbrown::HashSet;

use super::Machine;
use crate::Limit;
use crate::code::{CodeRef, Stager};
use crate::text::{MOST_TEXT_BYTES, push_quoted};
use crate::value::Word;
use crate::view::{Fields, Items, ValueRef, View};

const PREVIEW_BYTES: usize = 120;
/// Larger code is not worth reifying for a preview.
const PREVIEW_CODE_SIZE: usize = 100_000;

enum Step<'a> {
    Value(ValueRef<'a>),
    /// Items that each follow a comma.
    Rest(Items<'a>),
    /// The fields that are left, after this separator, and then the closing brace.
    Fields(&'static str, Fields<'a>),
    /// This many `)`. A long list ends in as many as it has nodes.
    Close(usize),
    CloseArray(Word),
}

struct Writer<'a> {
    out: String,
    steps: Vec<Step<'a>>,
    /// The arrays being shown. Any cycle passes through one, since a cell's contents are not shown.
    open_arrays: HashSet<Word>,
    stager: &'a dyn Stager,
    most_bytes: usize,
    most_nodes: usize,
    /// Whether the text is for a message.
    excerpt: bool,
}

impl Machine {
    /// What `show` gives: a string is bare at the top.
    pub fn show(&self, value: ValueRef<'_>, stager: &dyn Stager) -> Result<String, Limit> {
        if let View::String(text) = value.view() {
            return Ok(text.into());
        }
        let mut writer = Writer::new(stager, MOST_TEXT_BYTES, self.settings.max_code_size);
        writer.write(value).map(|()| writer.out)
    }
}

impl ValueRef<'_> {
    /// The start of the value's text, on one line, for an error message.
    pub(crate) fn preview(self, stager: &dyn Stager) -> String {
        let writer = Writer { excerpt: true, ..Writer::new(stager, PREVIEW_BYTES, PREVIEW_CODE_SIZE) };
        writer.start_of(self).lines().map(str::trim_start).collect::<Vec<_>>().join(" ")
    }

    /// At most `most_bytes` of the value's text, then `…` if there is more. It never writes out the rest.
    pub fn show_start(self, stager: &dyn Stager, most_bytes: usize) -> String {
        Writer::new(stager, most_bytes, PREVIEW_CODE_SIZE).start_of(self)
    }
}

impl<'a> Writer<'a> {
    fn new(stager: &'a dyn Stager, most_bytes: usize, most_nodes: usize) -> Self {
        Writer {
            out: String::new(),
            steps: Vec::new(),
            open_arrays: HashSet::new(),
            stager,
            most_bytes,
            most_nodes,
            excerpt: false,
        }
    }

    fn start_of(mut self, value: ValueRef<'a>) -> String {
        if self.write(value).is_err() {
            self.out.truncate(self.out.floor_char_boundary(self.most_bytes));
            self.out.push('…');
        }
        self.out
    }

    fn write(&mut self, value: ValueRef<'a>) -> Result<(), Limit> {
        self.steps.push(Step::Value(value));
        while let Some(step) = self.steps.pop() {
            match step {
                Step::Value(value) => self.value(value)?,
                Step::Rest(items) => {
                    self.out.push_str(", ");
                    self.items(items);
                }
                Step::Fields(separator, mut fields) => match fields.next() {
                    Some((name, value)) => {
                        self.out.extend([separator, name, " = "]);
                        self.steps.extend([Step::Fields(", ", fields), Step::Value(value)]);
                    }
                    None => self.out.push_str(" }"),
                },
                Step::Close(count) => self.out.extend(std::iter::repeat_n(')', count)),
                Step::CloseArray(array) => {
                    self.open_arrays.remove(&array);
                    self.out.push_str("|]");
                }
            }
            if self.out.len() > self.most_bytes {
                return Err(Limit::TextSize(self.most_bytes));
            }
        }
        Ok(())
    }

    fn items(&mut self, mut items: Items<'a>) {
        let first = items.next();
        if items.len() > 0 {
            self.steps.push(Step::Rest(items));
        }
        self.steps.extend(first.map(Step::Value));
    }

    fn open_parenthesis(&mut self) {
        self.out.push('(');
        match self.steps.last_mut() {
            Some(Step::Close(count)) => *count += 1,
            _ => self.steps.push(Step::Close(1)),
        }
    }

    fn value(&mut self, value: ValueRef<'a>) -> Result<(), Limit> {
        match value.view() {
            View::Int(number) => write!(self.out, "{number}").unwrap_or_default(),
            View::Float(number) => write!(self.out, "{number:?}").unwrap_or_default(),
            View::Bool(truth) => write!(self.out, "{truth}").unwrap_or_default(),
            View::Unit => self.out.push_str("()"),
            View::String(text) => push_quoted(&mut self.out, &text[..text.ceil_char_boundary(self.most_bytes)]),
            View::Function => self.out.push_str("<fun>"),
            View::Ref => self.out.push_str("<ref>"),
            View::Code => {
                let reified =
                    CodeRef::new(value).map(|code| self.stager.reify(code, self.most_nodes)).expect("viewed as code");
                let text = if self.excerpt { self.stager.print_excerpt(reified?) } else { self.stager.print(reified?) };
                self.out.push_str(&text?);
            }
            View::Tuple(items) => {
                self.open_parenthesis();
                self.items(items);
            }
            View::Array(_) if !self.open_arrays.insert(value.identity()) => self.out.push_str("<cycle>"),
            View::Array(items) => {
                self.out.push_str("[|");
                self.steps.push(Step::CloseArray(value.identity()));
                self.items(items);
            }
            View::Record(_, fields) => self.steps.push(Step::Fields("{ ", fields)),
            View::Variant(name, field) => {
                self.out.push_str(name);
                if let Some(field) = field {
                    self.out.push(' ');
                    if needs_parentheses(field) {
                        self.open_parenthesis();
                    }
                    self.steps.push(Step::Value(field));
                }
            }
        }
        Ok(())
    }
}

/// As a constructor's field.
fn needs_parentheses(field: ValueRef<'_>) -> bool {
    match field.view() {
        View::Int(number) => number < 0,
        View::Float(number) => number.is_sign_negative() && !number.is_nan(),
        View::Variant(_, field) => field.is_some(),
        _ => false,
    }
}
