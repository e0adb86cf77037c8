//! The types of the terms of reified code. Its variables carry theirs, so one pass from the leaves finds the rest.

use lariat_vm::Operator;

use super::{Literal, Overloaded, Reified, Term, TermId, Tree};
use crate::foreign::Foreign;
use crate::symbols::Symbols;
use crate::types::{Type, TypeId};

pub struct Typing {
    /// The code's symbols, with the types that it never had to write down.
    pub symbols: Symbols,
    types: Vec<TypeId>,
}

impl Typing {
    /// `symbols` are those of the program that generated the code.
    pub fn new(symbols: &Symbols, code: &Reified) -> Typing {
        let (symbols, tree) = (code.symbols(symbols).clone(), &code.tree);
        let mut typing = Typing { symbols, types: vec![TypeId::ERROR; tree.term_count()] };
        let mut pending = vec![(code.root, false)];
        while let Some((term, has_parts)) = pending.pop() {
            if has_parts {
                typing.types[term.index()] = typing.work_out(tree, term);
            } else {
                pending.push((term, true));
                pending.extend(tree.children(term).into_iter().map(|child| (child, false)));
            }
        }
        typing
    }

    pub fn of(&self, term: TermId) -> TypeId {
        self.types[term.index()]
    }

    /// A function's result, or what a cell or an array holds.
    fn last_part(&self, term: TermId) -> TypeId {
        self.symbols.types.get(self.of(term)).parts().last().expect("the type has parts")
    }

    fn work_out(&mut self, tree: &Tree, term: TermId) -> TypeId {
        let node = match tree[term] {
            Term::Lambda { parameter, body, .. } => Type::Function(tree[parameter].ty, self.of(body)),
            Term::Tuple(parts) => Type::Tuple(tree[parts].iter().map(|&part| self.of(part)).collect()),
            Term::Array(element, _) | Term::NewArray { element, .. } => Type::Array(element),
            Term::Ref(contents, _) => Type::Ref(contents),
            Term::Construct(constructor, _) => Type::Variant(self.symbols.constructors[constructor.index()].variant),
            Term::Builtin(builtin) => return Foreign::Builtin(builtin).ty(&mut self.symbols),
            Term::Host(function) => return Foreign::Host(function).ty(&mut self.symbols),
            other => return self.existing(tree, other),
        };
        self.symbols.types.intern(node)
    }

    /// The type of a form that makes no new one.
    fn existing(&self, tree: &Tree, term: Term) -> TypeId {
        match term {
            Term::Literal(Literal::Int(_)) | Term::Length(_) => TypeId::INT,
            Term::Literal(Literal::Float(_)) => TypeId::FLOAT,
            Term::Literal(Literal::Bool(_)) | Term::And(..) | Term::Or(..) => TypeId::BOOL,
            Term::Literal(Literal::String(_)) | Term::Show(_) | Term::Binary(Operator::Concatenate, ..) => {
                TypeId::STRING
            }
            Term::Literal(Literal::Unit)
            | Term::For { .. }
            | Term::While { .. }
            | Term::SetIndex { .. }
            | Term::Assign { .. }
            | Term::Print(_) => TypeId::UNIT,
            Term::Variable(variable) => tree[variable].ty,
            Term::Apply(whole, _) | Term::Index { array: whole, .. } | Term::Deref(whole) => self.last_part(whole),
            Term::Let { body, .. }
            | Term::LetRec { body, .. }
            | Term::Sequence(_, body)
            | Term::If { then: body, .. } => self.of(body),
            Term::Match { arms, .. } => self.of(tree[arms][0].body),
            Term::Binary(operator, ..) if operator.is_comparison() => TypeId::BOOL,
            Term::Binary(_, base, ..) | Term::Negate(base, _) => TypeId::base(base),
            Term::Overloaded { operation, ty, .. } => match operation {
                Overloaded::Operator(_) => TypeId::BOOL,
                Overloaded::Compare | Overloaded::Hash => TypeId::INT,
                Overloaded::Negate | Overloaded::Abs | Overloaded::Min | Overloaded::Max => ty,
            },
            Term::Abort { ty, .. } | Term::Record { ty, .. } | Term::Update { ty, .. } => ty,
            Term::Field { ty, name, .. } => {
                let field = self.symbols.record(ty).and_then(|record| self.symbols.field(record, name));
                field.expect("the record has the field").ty
            }
            other => unreachable!("{other:?} is not in reified code"),
        }
    }
}
