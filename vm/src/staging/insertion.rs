//! Let-insertion. Nothing here changes code that exists: `genlet` wraps it, and a block gathers bindings until it ends.
//! The `let`s are placed when the code is reified.

use super::{Builder, id_word};
use crate::bytecode::TemplateId;
use crate::casts::{Tag, TaggedCode};
use crate::code::{BlockKind, CodeRef, CodeType, TypeNode};
use crate::coercion::Ground;
use crate::heap::{Object, ObjectKind};
use crate::scopes::ScopeId;
use crate::trap::{Misfit, Trap, Trapped};
use crate::value::Word;
use crate::{Binder, Fault, Span};

/// The state of a `with_let` or `with_letrec`: a tuple that only this module sees, and that its `bind` captures.
#[derive(Clone, Copy)]
struct OpenBlock(Object);

impl OpenBlock {
    /// Bytecode reads this field, to make the scope the current one.
    const SCOPE: usize = 0;
    /// How many variables it has handed out, or `()` once it has returned.
    const COUNT: usize = 1;
    /// A list of (the variable's node, its code, the earlier ones), which ends in `()`.
    const BINDINGS: usize = 2;

    fn scope(self) -> ScopeId {
        self.0.field(OpenBlock::SCOPE).as_scope()
    }
}

impl Builder<'_> {
    pub(super) fn genlet(&mut self, value: Word) -> Word {
        let named = TaggedCode::of(value).expect("`genlet` takes code");
        let code = CodeRef::of_node(named.node, self.caster.tables);
        let (ty, place) = (code.ty(), self.caster.free.innermost(code, self.caster.scopes));
        let (scope, binder) = place.map_or((Word::UNIT, 0), |free| (Word::scope(free.scope), free.binder));
        self.stage.genlets += 1;
        let parts = [named.node, Word::int(self.stage.genlets), scope, id_word(binder), id_word(ty.index())];
        let node = self.node(TemplateId::GENLET, &parts);
        self.caster.code_value(TaggedCode { node, ..named })
    }

    pub(super) fn open_block(&mut self, here: ScopeId, binder: Binder) -> Word {
        let scope = Word::scope(self.caster.scopes.open(here, binder));
        self.caster.heap.joined(ObjectKind::Tuple, 0, &[scope, Word::int(0), Word::UNIT], &[])
    }

    /// Ends a block whose body gave `value`, which has the type ``` ``★''★ ```, in the scope `here`.
    pub(super) fn close_block(&mut self, kind: BlockKind, block: Word, value: Word, here: ScopeId) -> Trapped<Word> {
        let block = OpenBlock(block.assume_object());
        let body = self.in_scope(value, block)?;
        self.caster.scopes.close();
        let mut bindings = Vec::new();
        let mut list = block.0.field(OpenBlock::BINDINGS);
        while let Some(entry) = list.object() {
            bindings.push((entry.field(0).assume_object(), entry.field(1)));
            list = entry.field(2);
        }
        // A `bind` that is kept must not keep the code alive.
        block.0.set_field(OpenBlock::COUNT, Word::UNIT);
        block.0.set_field(OpenBlock::BINDINGS, Word::UNIT);
        // A `define` that is called inside another starts later, but ends sooner.
        bindings.sort_by_key(|(variable, _)| std::cmp::Reverse(variable.field(1).as_int()));
        let mut node = body.node;
        for &(variable, code) in &bindings {
            node = self.node(TemplateId::LINK, &[code, variable.field(2), node]);
        }
        if !bindings.is_empty() {
            let template = if kind == BlockKind::Let { TemplateId::LET_BLOCK } else { TemplateId::LET_REC_BLOCK };
            let ty = id_word(self.code(body.node).ty().index());
            node = self.node(template, &[Word::scope(block.scope()), node, ty]);
        }
        let ty = self.code(node).ty();
        self.cast_to(node, (ty, CodeType::UNKNOWN), Tag::AtMost(here), self.caster.calls.current_span())
    }

    /// Does the work of a `bind` or `define`, and places any failure at its call.
    pub(super) fn at_call(&mut self, call: Word, work: impl FnOnce(&mut Self, Span) -> Trapped<Word>) -> Trapped<Word> {
        let call = Span::unpack(call);
        work(self, call).map_err(|trap| Box::new(Trap::AtCall(call, trap)))
    }

    pub(super) fn bind(&mut self, call: Span, block: Word, value: Word) -> Trapped<Word> {
        let block = still_open(block, BlockKind::Let, value)?;
        let code = self.in_scope(value, block)?;
        let ty = self.code(code.node).ty();
        let variable = self.new_variable(TemplateId::BOUND, block, ty, call);
        self.add_binding(block, variable, code.node);
        self.cast_to(variable, (ty, CodeType::UNKNOWN), Tag::AtMost(block.scope()), call)
    }

    /// The first half of `define ty generate`, which gives the function's variable.
    pub(super) fn declare(&mut self, call: Span, block: Word, ty: Word, generate: Word) -> Trapped<Word> {
        let block = still_open(block, BlockKind::LetRec, ty)?;
        self.require(ty, Ground::Variant(self.caster.tables.constructors[0].variant))?;
        let ty = self.read_type(ty)?;
        let types = &self.caster.tables.code.types;
        if !matches!(types.node(ty), TypeNode::Function(..)) {
            return Err(Fault::DefinedType(types.text(ty)).into());
        }
        self.require(generate, Ground::Function)?;
        let variable = self.new_variable(TemplateId::DEFINED, block, ty, call);
        self.cast_to(variable, (ty, CodeType::UNKNOWN), Tag::AtMost(block.scope()), call)
    }

    /// The second half, once the function's code has been generated.
    pub(super) fn define(&mut self, block: Word, variable: Word, value: Word) -> Trapped<Word> {
        let block = OpenBlock(block.assume_object());
        let node = self.in_scope(value, block)?.node;
        let (code, expected) = (self.code(node), self.code(variable.unproxied()).ty());
        if code.ty() != expected {
            return Err(Misfit::Defined { expected, found: code.ty() }.blame(None, value));
        }
        if !code.is_function() {
            return Err(Fault::DefinedCode.into());
        }
        self.add_binding(block, variable.unproxied(), node);
        Ok(variable)
    }

    /// Checks that a ★ value is code which may stand in the block.
    fn in_scope(&mut self, value: Word, block: OpenBlock) -> Trapped<TaggedCode> {
        let code = TaggedCode::of(value).ok_or_else(|| Misfit::Ground(Ground::Code).blame(None, value))?;
        self.caster.check_scope(value, code.tag, block.scope(), None)?;
        Ok(code)
    }

    fn new_variable(&mut self, template: TemplateId, block: OpenBlock, ty: CodeType, call: Span) -> Word {
        let number = block.0.field(OpenBlock::COUNT);
        block.0.set_field(OpenBlock::COUNT, Word::int(number.as_int() + 1));
        self.node(template, &[Word::scope(block.scope()), number, call.pack(), id_word(ty.index())])
    }

    fn add_binding(&mut self, block: OpenBlock, variable: Word, code: Word) {
        let entry = [variable, code, block.0.field(OpenBlock::BINDINGS)];
        block.0.set_field(OpenBlock::BINDINGS, self.caster.heap.joined(ObjectKind::Tuple, 0, &entry, &[]));
    }
}

/// `argument` is what a block that has returned is blamed with.
fn still_open(block: Word, kind: BlockKind, argument: Word) -> Trapped<OpenBlock> {
    let block = OpenBlock(block.assume_object());
    if block.0.field(OpenBlock::COUNT).is_int() {
        Ok(block)
    } else {
        Err(Misfit::BlockEnded(kind).blame(None, argument))
    }
}
