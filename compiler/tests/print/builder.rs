//! Builds terms without a type checker. A variable is an `Int` unless it is given another type.

use lariat_compiler::cc::{Pattern, Reified, Term, TermId, Tree, Variable, VariableInfo};
use lariat_compiler::print::print_code;
use lariat_compiler::symbols::Symbols;
use lariat_compiler::types::{Type, TypeId};
use lariat_vm::{Base, Limit, Span};

#[derive(Default)]
pub struct Builder {
    pub symbols: Symbols,
    pub tree: Tree,
}

impl Builder {
    pub fn add(&mut self, term: Term) -> TermId {
        self.tree.add(term, Span::default())
    }

    pub fn base(&mut self, base: Base) -> TypeId {
        self.symbols.types.intern(Type::Base(base))
    }

    pub fn variable(&mut self, name: Option<&str>) -> Variable {
        let int = self.base(Base::Int);
        self.typed_variable(name, int)
    }

    pub fn typed_variable(&mut self, name: Option<&str>, ty: TypeId) -> Variable {
        let name = name.map(|name| self.symbols.names.intern(name));
        self.tree.add_variable(VariableInfo { name, ty, span: Span::default() })
    }

    pub fn bind(&mut self, variable: Variable, value: TermId, body: TermId) -> TermId {
        let pattern = self.tree.add_pattern(Pattern::Variable(variable), Span::default());
        self.add(Term::Let { pattern, scope: None, value, body })
    }

    pub fn print_within(&self, root: TermId, max_bytes: usize) -> Result<String, Limit> {
        print_code(&self.symbols, &Reified { tree: self.tree.clone(), root, extended: None }, max_bytes)
    }

    pub fn print(&self, root: TermId) -> String {
        self.print_within(root, usize::MAX).unwrap()
    }
}
