//! Writing Cranelift's IR, one block at a time. The translator keeps its own values in SSA form.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, DataFlowGraph, Function, InsertBuilder, Inst, InstBuilder, InstInserterBase,
    InstructionData, MemFlagsData, Opcode, SigRef, Signature, Type, UserFuncName, Value, ValueDef,
};
use cranelift_codegen::isa::CallConv;
use hashbrown::HashMap;

use crate::value::{OBJECT_TAG, Word};

pub(super) const WORD: usize = size_of::<Word>();

pub(in crate::native) fn signature(call_conv: CallConv, parameters: &[Type], results: &[Type]) -> Signature {
    let list = |types: &[Type]| types.iter().copied().map(AbiParam::new).collect();
    Signature { params: list(parameters), returns: list(results), call_conv }
}

fn block_arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}

pub(in crate::native) struct Assembler {
    pub function: Function,
    /// Where the next instruction goes.
    pub block: Block,
    /// The block of the parameters and the constants, and the one that it leads to.
    preamble: Block,
    body: Block,
    constants: HashMap<i64, Value>,
    signatures: HashMap<Signature, SigRef>,
}

impl<'f> InstInserterBase<'f> for &'f mut Assembler {
    fn data_flow_graph(&self) -> &DataFlowGraph {
        &self.function.dfg
    }

    fn data_flow_graph_mut(&mut self) -> &mut DataFlowGraph {
        &mut self.function.dfg
    }

    fn insert_built_inst(self, inst: Inst) -> &'f mut DataFlowGraph {
        self.function.layout.append_inst(inst, self.block);
        &mut self.function.dfg
    }

    fn insert_aux_inst(&mut self, inst: Inst) {
        self.function.layout.append_inst(inst, self.block);
    }
}

impl Assembler {
    /// Also gives the function's parameters.
    pub fn new(signature: Signature) -> (Assembler, Vec<Value>) {
        let types: Vec<Type> = signature.params.iter().map(|parameter| parameter.value_type).collect();
        let mut function = Function::with_name_signature(UserFuncName::default(), signature);
        let [preamble, body] = [(); 2].map(|()| function.dfg.make_block());
        function.layout.append_block(preamble);
        function.layout.append_block(body);
        let parameters = types.into_iter().map(|ty| function.dfg.append_block_param(preamble, ty)).collect();
        let (constants, signatures) = (HashMap::new(), HashMap::new());
        (Assembler { function, block: body, preamble, body, constants, signatures }, parameters)
    }

    pub fn finish(mut self) -> Function {
        self.block = self.preamble;
        self.jump(self.body, &[]);
        self.function
    }

    pub fn ins(&mut self) -> InsertBuilder<'_, &mut Assembler> {
        InsertBuilder::new(self)
    }

    pub fn new_block(&mut self) -> Block {
        let block = self.function.dfg.make_block();
        self.function.layout.append_block(block);
        block
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.new_block();
        self.function.layout.set_cold(block);
        block
    }

    pub fn parameter(&mut self, block: Block, ty: Type) -> Value {
        self.function.dfg.append_block_param(block, ty)
    }

    /// Writes to another block, and comes back.
    pub fn within<T>(&mut self, block: Block, write: impl FnOnce(&mut Assembler) -> T) -> T {
        let before = std::mem::replace(&mut self.block, block);
        let result = write(self);
        self.block = before;
        result
    }

    /// Computes a value that depends on nothing. Cranelift moves it to where it is used.
    pub fn anywhere(&mut self, write: impl FnOnce(&mut Assembler) -> Value) -> Value {
        self.within(self.preamble, write)
    }

    /// Equal constants are one value, so what is known of an operation on one holds for all.
    pub fn int(&mut self, number: i64) -> Value {
        if let Some(&known) = self.constants.get(&number) {
            return known;
        }
        let value = self.anywhere(|ir| ir.ins().iconst(I64, number));
        self.constants.insert(number, value);
        value
    }

    pub fn word(&mut self, word: Word) -> Value {
        self.int(word.bits() as i64)
    }

    pub fn address<T>(&mut self, pointer: *const T) -> Value {
        self.int(pointer.expose_provenance() as i64)
    }

    fn definition(&self, value: Value) -> Option<InstructionData> {
        let ValueDef::Result(inst, _) = self.function.dfg.value_def(value) else { return None };
        Some(self.function.dfg.insts[inst])
    }

    pub fn constant(&self, value: Value) -> Option<i64> {
        let InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } = self.definition(value)? else { return None };
        Some(imm.bits())
    }

    /// The operation on two operands that gives `value`.
    pub fn binary(&self, value: Value) -> Option<(Opcode, [Value; 2])> {
        let InstructionData::Binary { opcode, args } = self.definition(value)? else { return None };
        Some((opcode, args))
    }

    /// The operands of `value`, if it is a sum whose second is a constant.
    pub fn sum_with_constant(&self, value: Value) -> Option<(Value, i64)> {
        let (Opcode::Iadd, [left, right]) = self.binary(value)? else { return None };
        Some((left, self.constant(right)?))
    }

    /// Values are numbered in the order that they are made. This is the next.
    pub fn next_value(&self) -> Value {
        Value::from_u32(self.function.dfg.num_values() as u32)
    }

    pub fn float_constant(&self, value: Value) -> Option<f64> {
        let InstructionData::UnaryIeee64 { imm, .. } = self.definition(value)? else { return None };
        Some(f64::from_bits(imm.bits()))
    }

    pub fn load(&mut self, base: Value, offset: usize) -> Value {
        self.load_as(I64, base, offset)
    }

    pub fn load_as(&mut self, ty: Type, base: Value, offset: usize) -> Value {
        self.ins().load(ty, MemFlagsData::trusted(), base, offset as i32)
    }

    pub fn store(&mut self, value: Value, base: Value, offset: usize) {
        self.ins().store(MemFlagsData::trusted(), value, base, offset as i32);
    }

    /// The first bytes of an object's header.
    pub fn header(&mut self, ty: Type, object: Value) -> Value {
        self.ins().load(ty, MemFlagsData::trusted(), object, -(OBJECT_TAG as i32))
    }

    /// Where a field is, from the word that stands for its object.
    pub fn field_offset(index: usize) -> usize {
        (1 + index) * WORD - OBJECT_TAG as usize
    }

    pub fn bits_of(&mut self, number: Value) -> Value {
        self.ins().bitcast(I64, MemFlagsData::new(), number)
    }

    pub fn float_of(&mut self, bits: Value) -> Value {
        self.ins().bitcast(F64, MemFlagsData::new(), bits)
    }

    pub fn compare(&mut self, condition: IntCC, left: Value, right: i64) -> Value {
        self.ins().icmp_imm_s(condition, left, right)
    }

    /// Whether all the bits of `mask` are clear.
    pub fn lacks(&mut self, value: Value, mask: i64) -> Value {
        let bits = self.ins().band_imm_s(value, mask);
        self.compare(IntCC::Equal, bits, 0)
    }

    /// Whether the bits of `mask`, which are the lowest, are `tag`.
    pub fn has_tag(&mut self, value: Value, mask: i64, tag: i64) -> Value {
        let difference = self.ins().iadd_imm_s(value, -tag);
        self.lacks(difference, mask)
    }

    pub fn jump(&mut self, block: Block, arguments: &[Value]) {
        self.ins().jump(block, &block_arguments(arguments));
    }

    pub fn jump_if(&mut self, condition: Value, block: Block, arguments: &[Value], otherwise: Block) {
        self.ins().brif(condition, block, &block_arguments(arguments), otherwise, &[]);
    }

    /// Goes on in a new block if the condition holds, and to `otherwise` if not.
    pub fn require(&mut self, condition: Value, otherwise: Block) {
        let next = self.next_block();
        self.ins().brif(condition, next, &[], otherwise, &[]);
        self.block = next;
    }

    /// The opposite of `require`.
    pub fn forbid(&mut self, condition: Value, otherwise: Block) {
        let next = self.next_block();
        self.ins().brif(condition, otherwise, &[], next, &[]);
        self.block = next;
    }

    /// A block that is as cold as this one.
    fn next_block(&mut self) -> Block {
        if self.function.layout.is_cold(self.block) { self.cold_block() } else { self.new_block() }
    }

    /// A mark that changes whenever something is written on the current path.
    pub fn written(&self) -> (Block, Option<Inst>) {
        (self.block, self.function.layout.last_inst(self.block))
    }

    /// `usual` if the condition holds, and otherwise what `rare` computes, out of the way.
    pub fn unless(&mut self, condition: Value, usual: Value, rare: impl FnOnce(&mut Assembler) -> Value) -> Value {
        let (cold, next) = (self.cold_block(), self.new_block());
        self.ins().brif(condition, next, &[BlockArg::Value(usual)], cold, &[]);
        self.meet(cold, next, rare)
    }

    /// What `then` computes if the condition holds, and `otherwise` if not.
    pub fn either(&mut self, condition: Value, otherwise: Value, then: impl FnOnce(&mut Assembler) -> Value) -> Value {
        let (holds, next) = (self.new_block(), self.new_block());
        self.ins().brif(condition, holds, &[], next, &[BlockArg::Value(otherwise)]);
        self.meet(holds, next, then)
    }

    fn meet(&mut self, detour: Block, next: Block, compute: impl FnOnce(&mut Assembler) -> Value) -> Value {
        self.block = detour;
        let value = compute(self);
        self.jump(next, &[value]);
        self.block = next;
        self.parameter(next, self.function.dfg.value_type(value))
    }

    pub fn import(&mut self, signature: Signature) -> SigRef {
        let function = &mut self.function;
        *self.signatures.entry(signature).or_insert_with_key(|signature| function.import_signature(signature.clone()))
    }

    /// Gives the result, if there is one.
    pub fn call(&mut self, signature: Signature, callee: Value, arguments: &[Value]) -> Option<Value> {
        let signature = self.import(signature);
        let call = self.ins().call_indirect(signature, callee, arguments);
        self.function.dfg.inst_results(call).first().copied()
    }
}
