//! The types that were made at run time, as the compiler's. Most are in the program's table already. The rest go in
//! a copy of its symbols, since many machines may share one program.

use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;
use lariat_vm::code::{CodeRef, CodeType, CodeTypes, Instance, TypeNode};
use lariat_vm::stack::with_room;

use crate::backend::quotes::position_of;
use crate::symbols::{Symbols, VariantId};
use crate::types::{LateType, Type, TypeId};

/// One machine's copy of the symbols, kept between uses so that it is made only once.
#[derive(Debug, Default)]
pub struct Extension(Mutex<Option<Arc<Symbols>>>);

impl Clone for Extension {
    fn clone(&self) -> Extension {
        Extension::default()
    }
}

impl Extension {
    fn replace(&self, symbols: Option<Arc<Symbols>>) -> Option<Arc<Symbols>> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), symbols)
    }
}

pub struct MadeTypes<'a> {
    program: &'a Symbols,
    extended: Option<Arc<Symbols>>,
    imported: HashMap<CodeType, TypeId>,
    instantiated: HashMap<(TypeId, Instance), TypeId>,
}

impl<'a> MadeTypes<'a> {
    pub fn new(program: &'a Symbols, extension: &Extension) -> Self {
        MadeTypes { program, extended: extension.replace(None), imported: HashMap::new(), instantiated: HashMap::new() }
    }

    pub fn finish(self, extension: &Extension) -> Option<Arc<Symbols>> {
        extension.replace(self.extended.clone());
        self.extended
    }

    pub fn symbols(&self) -> &Symbols {
        self.extended.as_deref().unwrap_or(self.program)
    }

    fn intern(&mut self, node: Type) -> TypeId {
        self.symbols().types.find(&node).unwrap_or_else(|| {
            let extended = self.extended.get_or_insert_with(|| Arc::new(self.program.clone()));
            Arc::make_mut(extended).types.intern(node)
        })
    }

    pub fn import(&mut self, types: &CodeTypes, ty: CodeType) -> TypeId {
        if let TypeNode::Base(base) = *types.node(ty) {
            return TypeId::base(base);
        }
        for each in types.parts_first(ty, |part| !self.imported.contains_key(&part)) {
            let part = |part: CodeType| self.imported[&part];
            let node = match *types.node(each) {
                TypeNode::Base(base) => Type::Base(base),
                TypeNode::Declared(id) => Type::Variant(VariantId::new(id.index())),
                TypeNode::Function(parameter, result) => Type::Function(part(parameter), part(result)),
                TypeNode::Tuple(ref parts) => Type::Tuple(parts.iter().copied().map(part).collect()),
                TypeNode::Ref(content) => Type::Ref(part(content)),
                TypeNode::Array(element) => Type::Array(part(element)),
                TypeNode::Late(_) | TypeNode::Unknown => unreachable!("finished code has an exact type"),
            };
            let imported = self.intern(node);
            self.imported.insert(each, imported);
        }
        self.imported[&ty]
    }

    /// A type in the text of a quote, as it is in one evaluation of that quote.
    #[inline]
    pub fn instantiate(&mut self, ty: TypeId, quote: CodeRef<'_>, first_late: Option<LateType>) -> TypeId {
        if first_late.is_none() || !self.program.types.facts(ty).holds_late {
            return ty;
        }
        self.instantiate_late(ty, quote, first_late)
    }

    /// This recursion is over a type that the checker made, whose depth it has bounded.
    fn instantiate_late(&mut self, ty: TypeId, quote: CodeRef<'_>, first_late: Option<LateType>) -> TypeId {
        let written = self.program.types.get(ty);
        if let Type::Late(late) = *written {
            return self.import(quote.types(), quote.late_type(position_of(late, first_late)));
        }
        if let Some(&known) = self.instantiated.get(&(ty, quote.instance())) {
            return known;
        }
        let node = written.map_parts(|part| with_room(|| self.instantiate(part, quote, first_late)));
        let instantiated = self.intern(node);
        self.instantiated.insert((ty, quote.instance()), instantiated);
        instantiated
    }
}
