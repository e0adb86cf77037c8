//! Evaluating a quote with late types. Its `Instance` is an `Int` in the frame, which each late part replaces.

use super::{Builder, id_word};
use crate::Binder;
use crate::casts::{Tag, TaggedCode};
use crate::code::{CodeType, Instance, Site, SiteId};
use crate::coercion::Descriptor;
use crate::scopes::ScopeId;
use crate::trap::{Misfit, Trapped};
use crate::value::Word;

/// The type of a variable's code, and its coercion to what the meta stage sees.
#[derive(Clone, Copy)]
pub(crate) struct VariableType(CodeType, Descriptor);

impl VariableType {
    /// The new node stands for one variable. Its parts are its scope, and room for its type.
    #[inline(always)]
    pub fn give_to(self, node: Word) -> TaggedCode {
        node.assume_object().set_field(1, id_word(self.0.index()));
        TaggedCode { node, ty: self.1, tag: Tag::Static }
    }
}

impl Builder<'_> {
    /// The scope keeps the instance, so that a nested quote can find the types of its variables.
    #[inline]
    pub(super) fn open_late_scope(&mut self, parent: ScopeId, binder: Binder, instance: Word) -> Word {
        let scope = self.caster.scopes.open(parent, binder);
        self.caster.scopes.set_instance(scope, Instance::unpack(instance));
        Word::scope(scope)
    }

    /// The instance after the next part, which is `value` and gives the type `ty`.
    #[inline]
    pub(super) fn arrive(&mut self, instance: Word, ty: CodeType, value: Word) -> Trapped<Word> {
        let instance = Instance::unpack(instance);
        let next = match self.caster.tables.code.instances.recent(instance, ty) {
            Some(next) => next,
            None => self.arrive_anew(instance, ty, value)?,
        };
        Ok(next.pack())
    }

    #[cold]
    fn arrive_anew(&mut self, instance: Instance, ty: CodeType, value: Word) -> Trapped<Instance> {
        let arrived = self.growing(|this| {
            let tables = &mut this.caster.tables.code;
            tables.instances.arrive(instance, ty, &mut tables.types)
        });
        arrived.map_err(|disagreement| {
            let label = Some(disagreement.part);
            Misfit::Late(Box::new(disagreement)).blame(label, value)
        })
    }

    /// The value of a quote whose parts have all arrived.
    #[inline]
    pub(super) fn seal(&mut self, instance: Word, node: Word, bound: Word) -> Trapped<Word> {
        let instance = Instance::unpack(instance);
        let (_, ty) = match self.caster.tables.code.instances.result(instance) {
            Some(result) => result,
            None => self.find_result(instance)?,
        };
        Ok(self.caster.code_value(TaggedCode { node, ty, tag: Tag::at_most(bound) }))
    }

    #[cold]
    fn find_result(&mut self, instance: Instance) -> Trapped<(CodeType, Descriptor)> {
        let quote = self.caster.tables.code.instances.quote(instance);
        let (ty, span) = (quote.ty, quote.span);
        let seen_as = self.growing(|this| this.caster.tables.code.types.substitute(ty, |_| None));
        let result = self.instantiate(Site { ty, seen_as, span }, Some(instance))?;
        self.caster.tables.code.instances.set_result(instance, result);
        Ok(result)
    }

    /// A site's type at an instance, and its coercion to the type that the meta stage sees.
    fn instantiate(&mut self, site: Site, instance: Option<Instance>) -> Trapped<(CodeType, Descriptor)> {
        let ty = self.growing(|this| {
            let tables = &mut this.caster.tables.code;
            tables.types.substitute(site.ty, |position| tables.instances.fixed(instance?, position))
        });
        Ok((ty, self.coercion(ty, site.seen_as, site.span)?))
    }

    #[inline]
    pub(super) fn variable(&mut self, site: SiteId, node: Word) -> Trapped<Word> {
        let instance = self.caster.scopes.instance(self.code(node).scope(0));
        let ty = match self.stage.variable_type(site, instance) {
            Some(known) => known,
            None => self.growing(|this| -> Trapped<_> {
                let (own, coercion) = this.instantiate(this.caster.tables.code.sites[site.index()], instance)?;
                this.stage.variables.insert((site, instance), VariableType(own, coercion));
                Ok(VariableType(own, coercion))
            })?,
        };
        Ok(self.caster.code_value(ty.give_to(node)))
    }
}
