//! The pieces of functions and definitions.

use lariat_vm::Base;

use super::context::Context;
use super::document::Break::{Flush, Indented};
use super::document::Group;
use super::forms::enclosed;
use super::printer::Piece::{self, Begin, Break, End, Name, PlainPattern, Text};
use super::printer::Printer;
use crate::cc::{Binding, Pattern, PatternId, Term, TermId};
use crate::syntax::Level;
use crate::types::{Classifier, ClassifierId, Type, TypeId};

impl Printer<'_> {
    pub fn lambda(&mut self, lambda: TermId, context: Context) {
        self.put([Text("fun")]);
        let (body, _) = self.parameters(lambda);
        self.put([Text("."), Break(Indented), Piece::Term(body, context.last(Level::Sequence))]);
    }

    /// Writes the parameters of the `λ`s that a term starts with. Gives what is inside them, and their number.
    fn parameters(&mut self, mut term: TermId) -> (TermId, usize) {
        let mut count = 0;
        self.put([Begin(Group::Filled)]);
        while let Term::Lambda { parameter, scope, body } = self.tree[term] {
            let ty = self.tree[parameter].ty;
            self.put([if count == 0 { Text(" ") } else { Break(Indented) }]);
            if self.naming.name(parameter).is_none() && *self.symbols.types.get(ty) == Type::Base(Base::Unit) {
                self.put([Text("()")]);
            } else {
                self.put([Text("("), Name(parameter), Text(" : "), Piece::Type(ty), Text(")")]);
            }
            self.scope(scope);
            (term, count) = (body, count + 1);
        }
        self.put([End]);
        (term, count)
    }

    pub fn scope(&mut self, scope: Option<ClassifierId>) {
        if let Some(scope) = scope {
            self.put([Text(" "), Piece::Classifier(Classifier::Free(scope))]);
        }
    }

    pub fn definition(&mut self, pattern: PatternId, scope: Option<ClassifierId>, mut value: TermId) {
        self.put([Begin(Group::Lines), Text("let "), PlainPattern(pattern)]);
        self.scope(scope);
        let is_named =
            matches!(self.tree[pattern], Pattern::Variable(variable) if self.naming.name(variable).is_some());
        if is_named && matches!(self.tree[value], Term::Lambda { .. }) {
            (value, _) = self.parameters(value);
        }
        self.put([Text(" ="), Break(Indented), enclosed(value), Break(Flush), Text("in"), End]);
    }

    pub fn recursive_definition(&mut self, bindings: &[Binding], mut scope: Option<ClassifierId>) {
        for (position, &Binding { variable, value }) in bindings.iter().enumerate() {
            match position {
                0 => self.put([Begin(Group::Lines), Text("let rec ")]),
                _ => self.put([End, Break(Flush), Begin(Group::Lines), Text("and ")]),
            }
            self.put([Name(variable)]);
            self.scope(scope.take());
            let (body, count) = self.parameters(value);
            let result = (0..count).fold(self.tree[variable].ty, |ty, _| match *self.symbols.types.get(ty) {
                Type::Function(_, result) => result,
                _ => ty,
            });
            self.put([Text(" : "), Piece::Type(result), Text(" ="), Break(Indented), enclosed(body)]);
        }
        self.put([Break(Flush), Text("in"), End]);
    }

    /// A type after `Array`.
    pub fn simple_type(&mut self, ty: TypeId) {
        match self.symbols.types.get(ty) {
            Type::Base(_) | Type::Unknown | Type::Variant(_) | Type::Late(_) | Type::Code(..) => {
                self.put([Piece::Type(ty)])
            }
            _ => self.put([Text("("), Piece::Type(ty), Text(")")]),
        }
    }
}
