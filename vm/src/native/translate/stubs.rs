//! The small routines that rare paths call. They keep every register, so that the common path need not save any.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Function, InstBuilder, Signature, Value};
use cranelift_codegen::isa::CallConv;

use super::assembler::{Assembler, WORD, signature};
use crate::heap::{Header, ObjectKind};
use crate::native::runtime::{self, Board};
use crate::value::{FLOAT_BIAS, FLOAT_ROTATION, OBJECT_TAG};

/// The address of each.
#[derive(Clone, Copy, Default)]
pub(in crate::native) struct Stubs {
    find_room: usize,
    box_float: usize,
}

impl Stubs {
    /// `place` compiles a function, and gives its address.
    pub fn new(board: &Board, mut place: impl FnMut(Function) -> Option<usize>) -> Option<Stubs> {
        let mut stubs = Stubs { find_room: place(find_room(board))?, box_float: 0 };
        stubs.box_float = place(box_float(board, stubs))?;
        Some(stubs)
    }

    /// Takes room for an object from the heap's current block, or else from a new one. Gives the address after it.
    pub(super) fn allocate(self, ir: &mut Assembler, board: Value, words: usize) -> Value {
        let bytes = (words * WORD) as i64;
        let (cursor, limit) = (ir.load(board, offset_of!(Board, cursor)), ir.load(board, offset_of!(Board, limit)));
        let end = ir.ins().iadd_imm_s(cursor, bytes);
        let fits = ir.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, limit);
        let end = ir.unless(fits, end, |ir| {
            let words = ir.int(words as i64);
            call(ir, self.find_room, words);
            let cursor = ir.load(board, offset_of!(Board, cursor));
            ir.ins().iadd_imm_s(cursor, bytes)
        });
        ir.store(end, board, offset_of!(Board, cursor));
        end
    }

    /// Boxes a float, given the word that it would have been if it had fitted.
    pub(super) fn box_float(self, ir: &mut Assembler, board: Value, misfit: Value) -> Value {
        call(ir, self.box_float, misfit);
        ir.load(board, offset_of!(Board, result))
    }
}

fn stub_signature() -> Signature {
    signature(CallConv::PreserveAll, &[I64], &[])
}

fn call(ir: &mut Assembler, stub: usize, argument: Value) {
    let stub = ir.int(stub as i64);
    ir.call(stub_signature(), stub, &[argument]);
}

fn find_room(board: &Board) -> Function {
    let (mut ir, parameters) = Assembler::new(stub_signature());
    let (board, routine) = (ir.address(board), ir.address(runtime::find_room as *const ()));
    ir.call(signature(CallConv::SystemV, &[I64, I64], &[]), routine, &[board, parameters[0]]);
    ir.ins().return_(&[]);
    ir.finish()
}

/// It calls no Rust, so it has few registers to save. Values that decay towards zero come here at every store.
fn box_float(board: &Board, stubs: Stubs) -> Function {
    let (mut ir, parameters) = Assembler::new(stub_signature());
    let (board, header) = (ir.address(board), Header::new(ObjectKind::Float, 0, 1));
    let end = stubs.allocate(&mut ir, board, header.words());
    let start = ir.ins().iadd_imm_s(end, -((header.words() * WORD) as i64));
    let (biased, bias) = (ir.ins().rotr_imm_s(parameters[0], i64::from(FLOAT_ROTATION)), ir.int(FLOAT_BIAS as i64));
    let (header, bits) = (ir.int(header.bits() as i64), ir.ins().isub(biased, bias));
    ir.store(header, start, 0);
    ir.store(bits, start, WORD);
    let value = ir.ins().iadd_imm_s(start, OBJECT_TAG as i64);
    ir.store(value, board, offset_of!(Board, result));
    ir.ins().return_(&[]);
    ir.finish()
}
