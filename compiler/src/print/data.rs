//! The pieces of constructors, records, `match` and patterns.

use super::context::{Context, Follower};
use super::document::Break::{Flush, Indented};
use super::document::Group;
use super::forms::enclosed;
use super::printer::Piece::{self, Begin, Break, End, Name, PlainPattern, Text};
use super::printer::Printer;
use crate::cc::{Arm, FieldValue, Pattern, PatternId, TermId};
use crate::symbols::{self, ConstructorId};
use crate::syntax::Level;
use crate::types::TypeId;

impl<'a> Printer<'a> {
    pub fn constructor(&mut self, constructor: ConstructorId) {
        let symbols = self.symbols;
        self.put([Text(symbols.names.text(symbols.constructors[constructor.index()].name))]);
    }

    pub fn record(&mut self, ty: TypeId, fields: &[FieldValue]) {
        let says_type = self.symbols.record(ty).is_some_and(|record| self.declarations.is_hidden(record));
        self.put([Text(if says_type { "({" } else { "{" })]);
        self.field_values(fields);
        if says_type {
            self.put([Text(" : "), Piece::Type(ty), Text(")")]);
        }
    }

    pub fn update(&mut self, ty: TypeId, record: TermId, fields: &[FieldValue]) {
        let record = Piece::Term(record, Context::new(Level::Application, Follower::Operator));
        self.put([Text("{ "), record, Text(" with"), self.star_if_unknown(ty)]);
        self.field_values(fields);
    }

    fn field_values(&mut self, fields: &[FieldValue]) {
        // `{ x = a; y = b }` is valid, but draws a warning.
        let value = |field: &FieldValue| Piece::Term(field.value, Context::new(Level::Statement, Follower::Closer));
        self.fields(fields.iter().map(|field| (field.name, Some(value(field)))));
    }

    /// What follows an opening brace. A field with nothing after it is the variable of its own name.
    fn fields(&mut self, fields: impl Iterator<Item = (symbols::Name, Option<Piece<'a>>)>) {
        self.put([Begin(Group::Lines)]);
        for (position, (name, piece)) in fields.enumerate() {
            self.put([
                Text(if position == 0 { "" } else { "," }),
                Break(Indented),
                Text(self.symbols.names.text(name)),
            ]);
            self.put(piece.into_iter().flat_map(|piece| [Text(" = "), piece]));
        }
        self.put([Break(Flush), Text("}"), End]);
    }

    pub fn matching(&mut self, subject: TermId, arms: &[Arm]) {
        self.put([Text("match "), enclosed(subject), Text(" with")]);
        for (position, arm) in arms.iter().enumerate() {
            self.put([Break(Flush), Begin(Group::Lines), Text("| "), Piece::Pattern(arm.pattern)]);
            self.scope(arm.scope);
            let guard = |guard: TermId| [Text(" if "), Piece::Term(guard, Context::new(Level::Or, Follower::Operator))];
            self.put(arm.guard.into_iter().flat_map(guard));
            let follower = if position + 1 == arms.len() { Follower::Closer } else { Follower::Bar };
            let body = Piece::Term(arm.body, Context::new(Level::Sequence, follower));
            self.put([Text(" ->"), Break(Indented), Begin(Group::Arm), body, End, End]);
        }
    }

    pub fn pattern(&mut self, id: PatternId) {
        let tree = self.tree;
        let cast = |from: Piece<'a>, to: TypeId| {
            [
                Text("⟨"),
                from,
                Text(" ⇒ "),
                Piece::Type(to),
                Text(" at "),
                Piece::Label(tree.pattern_span(id)),
                Text("⟩"),
            ]
        };
        match tree[id] {
            Pattern::Wildcard => self.put([Text("_")]),
            Pattern::Variable(variable) => self.put([Name(variable)]),
            Pattern::Literal(literal) => self.put([Piece::PatternLiteral(literal)]),
            Pattern::Tuple(parts) => self.list("(", tree[parts].iter().map(|&part| Piece::Pattern(part)), ")"),
            Pattern::Constructor(constructor, field) => {
                self.constructor(constructor);
                self.put(field.into_iter().flat_map(|field| [Text(" "), PlainPattern(field)]));
            }
            Pattern::Record { ty, fields } => {
                let part = |name: symbols::Name, pattern: PatternId| match tree[pattern] {
                    Pattern::Variable(variable)
                        if self.naming.name(variable) == Some(self.symbols.names.text(name)) =>
                    {
                        None
                    }
                    _ => Some(Piece::Pattern(pattern)),
                };
                let parts: Vec<_> =
                    tree[fields].iter().map(|field| (field.name, part(field.name, field.pattern))).collect();
                self.put([Text("{"), self.star_if_unknown(ty)]);
                self.fields(parts.into_iter());
            }
            Pattern::Alternatives(rows) => {
                self.put([Begin(Group::Filled)]);
                self.put(tree[rows].iter().flat_map(|&row| [Break(Flush), Text("| "), Piece::Pattern(row)]).skip(2));
                self.put([End]);
            }
            Pattern::Widen { from, variable } => {
                self.put([Name(variable)]);
                self.put(cast(Piece::Type(from), tree[variable].ty));
            }
            Pattern::Cast { to, pattern } => {
                self.put([PlainPattern(pattern)]);
                self.put(cast(Text("?"), to));
            }
        }
    }

    /// A pattern where the grammar wants one with no space in it, but between brackets.
    pub fn plain_pattern(&mut self, id: PatternId) {
        let is_plain = match self.tree[id] {
            Pattern::Literal(literal) => Level::of_literal(literal) == Level::Atom,
            Pattern::Constructor(_, field) => field.is_none(),
            Pattern::Alternatives(_) => false,
            Pattern::Wildcard | Pattern::Variable(_) | Pattern::Tuple(_) | Pattern::Record { .. } => true,
            Pattern::Widen { .. } | Pattern::Cast { .. } => true,
        };
        if is_plain { self.pattern(id) } else { self.put([Text("("), Piece::Pattern(id), Text(")")]) }
    }
}
