//! Code values. Evaluating a quote makes one node: the number of its template, and its parts.
//! Splicing shares the spliced node, so both take constant time.

use std::any::Any;

use crate::bytecode::{TemplateId, Unit};
use crate::heap::{Object, ObjectKind};
use crate::scopes::ScopeId;
use crate::view::{ValueRef, View};
use crate::{Limit, Tables};

/// Code that a `Stager` has copied out of the heap, in a form of its own.
pub type Reified = Box<dyn Any>;

/// How the machine has code printed and compiled. It knows the templates, which the machine does not.
pub trait Stager {
    /// Refuses code that unfolds to more than `most_nodes`.
    fn reify(&self, code: CodeRef<'_>, most_nodes: usize) -> Result<Reified, Limit>;
    fn print(&self, code: Reified) -> Result<String, Limit>;
    /// The code is closed.
    fn compile(&self, code: Reified) -> Result<Unit, Limit>;
}

#[derive(Clone, Copy)]
pub struct CodeRef<'a> {
    node: Object,
    tables: &'a Tables,
}

impl<'a> CodeRef<'a> {
    /// `None` if the value is not code.
    pub fn new(value: ValueRef<'a>) -> Option<Self> {
        Some(CodeRef { node: value.identity().object_of(ObjectKind::Code)?, tables: value.tables })
    }

    pub fn template(self) -> TemplateId {
        TemplateId::new(self.node.header().detail())
    }

    /// A part that is spliced code.
    pub fn splice(self, part: usize) -> CodeRef<'a> {
        CodeRef { node: self.node.fields_from(0)[part].object_of(ObjectKind::Code).expect("the part is code"), ..self }
    }

    /// A part that is the scope of a binder, or of a variable's binder.
    pub fn scope(self, part: usize) -> ScopeId {
        self.node.fields_from(0)[part].as_scope()
    }

    /// A part that is a lifted constant.
    pub fn constant(self, part: usize) -> View<'a> {
        self.node.fields_from(0)[part].base_view(self.tables).expect("the part has a base type")
    }
}
