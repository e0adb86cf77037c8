//! From Cranelift's IR to executable memory. A page is written, then made executable, and never written again.

use std::sync::OnceLock;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, ExternalName, InstBuilder, Signature};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, FinalizedRelocTarget};
use hashbrown::HashMap;
use memmap2::{Mmap, MmapMut};

use super::gate::Door;
use super::runtime::Board;
use super::translate::{Assembler, Attachments, Stubs, Translation, signature};
use crate::bytecode::Slot;

pub(super) const MOST_ARGUMENTS: usize = 64;
/// A function with a larger native frame could overrun the margin under the stack's floor.
const LARGEST_FRAME: u32 = 48 << 10;
const PAGE: usize = 4096;
const CACHE_LINE: usize = 64;

/// A region's machine code, with all that it points to.
pub(super) struct Code {
    pub door: Door,
    pub bytes: usize,
    _memory: Mmap,
    _attachments: Attachments,
}

/// Runs the compiler, whose frames are large, with room for them.
pub(super) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, 4 << 20, work)
}

/// How a compiled function is called: with its arguments and then its closure, for a value or `STOP`.
pub(super) fn function_signature(arity: usize) -> Signature {
    signature(CallConv::Tail, &vec![I64; arity + 1], &[I64])
}

/// That of `Door::way`.
pub(super) fn door_signature() -> Signature {
    signature(CallConv::SystemV, &[I64, I64], &[I64])
}

fn host_isa() -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
    for (name, value) in [
        ("opt_level", "speed"),
        ("enable_verifier", verifies),
        ("unwind_info", "false"),
        // Tail calls need it.
        ("preserve_frame_pointers", "true"),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).ok()?;
    }
    cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
}

pub(super) struct Backend {
    isa: &'static OwnedTargetIsa,
    context: Context,
    pub stubs: Stubs,
    /// For each number of arguments, the way from a frame into a compiled function.
    ways_in: HashMap<usize, usize>,
    stub_memory: Vec<Mmap>,
    functions_placed: usize,
}

impl Backend {
    /// `None` if Cranelift does not know the processor, or the system refuses executable memory.
    pub fn new(board: &Board) -> Option<Backend> {
        static ISA: OnceLock<Option<OwnedTargetIsa>> = OnceLock::new();
        let (isa, context) = (ISA.get_or_init(host_isa).as_ref()?, Context::new());
        let (stubs, ways_in, stub_memory) = Default::default();
        let mut backend = Backend { isa, context, stubs, ways_in, stub_memory, functions_placed: 0 };
        backend.stubs = with_stack(|| Stubs::new(board, |function| backend.stub(function)))?;
        Some(backend)
    }

    pub fn compile(&mut self, translation: Translation) -> Option<Code> {
        let Translation { function, arity, attachments } = translation;
        let (memory, code) = self.place(function)?;
        let way = match arity {
            Some(arity) => self.way_in(arity)?,
            None => code,
        };
        let bytes = memory.len() + attachments.bytes;
        Some(Code { door: Door { way, code }, bytes, _memory: memory, _attachments: attachments })
    }

    fn way_in(&mut self, arity: usize) -> Option<usize> {
        if let Some(&way) = self.ways_in.get(&arity) {
            return Some(way);
        }
        let (mut ir, parameters) = Assembler::new(door_signature());
        let slots = (0..arity).map(|index| Slot::FIRST_ARGUMENT.above(index)).chain([Slot::CALLEE]);
        let arguments: Vec<_> = slots.map(|slot| ir.load(parameters[0], slot.index() * size_of::<u64>())).collect();
        let result = ir.call(function_signature(arity), parameters[1], &arguments);
        ir.ins().return_(result.as_slice());
        let way = self.stub(ir.finish())?;
        self.ways_in.insert(arity, way);
        Some(way)
    }

    fn stub(&mut self, function: ir::Function) -> Option<usize> {
        let (memory, code) = self.place(function)?;
        self.stub_memory.push(memory);
        Some(code)
    }

    /// Compiles a function into memory of its own, and gives its address there.
    fn place(&mut self, function: ir::Function) -> Option<(Mmap, usize)> {
        self.context.clear();
        self.context.func = function;
        let compiled = self.context.compile(&**self.isa, &mut ControlPlane::default());
        debug_assert!(compiled.is_ok(), "{:?}", compiled.as_ref().err().map(|error| (&error.inner, error.func)));
        let buffer = &compiled.ok()?.buffer;
        if buffer.frame_layout()?.frame_to_fp_offset > LARGEST_FRAME {
            return None;
        }
        let (len, room) = (buffer.data().len(), buffer.data().len().next_multiple_of(PAGE));
        // Functions that all started a page would compete for the same few lines of the cache.
        self.functions_placed += 1;
        let start = self.functions_placed * 7 % ((room - len) / CACHE_LINE + 1) * CACHE_LINE;
        let mut memory = MmapMut::map_anon(room).ok()?;
        let code = &mut memory[start..start + len];
        code.copy_from_slice(buffer.data());
        for relocation in buffer.relocs() {
            // The only function that is called by name is this one.
            let is_own = matches!(relocation.target, FinalizedRelocTarget::ExternalName(ExternalName::User(_)));
            (is_own && relocation.kind == Reloc::X86CallPCRel4).then_some(())?;
            let (at, distance) = (relocation.offset as usize, relocation.addend - i64::from(relocation.offset));
            code[at..at + 4].copy_from_slice(&(distance as i32).to_le_bytes());
        }
        let memory = memory.make_exec().ok()?;
        let address = memory.as_ptr().expose_provenance() + start;
        Some((memory, address))
    }
}
