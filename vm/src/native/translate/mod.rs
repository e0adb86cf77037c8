//! From a region's bytecode to Cranelift's IR, in one walk that inlines as it goes.
//!
//! What a loop changes, and which tests could be made before it, is only known once it has been walked. So the walk
//! leaves hints, and is repeated until it leaves no new one. It costs little beside what Cranelift then does.
//!
//! | layer | knows |
//! |---|---|
//! | `assembler`, `stubs` | blocks and instructions, and the routines for rare paths |
//! | `facts`, `family`, `values`, `join` | what each slot holds, and what is known of it |
//! | `exits` | how to leave |
//! | `walk`, `loops`, `progress`, `rows`, `expect` | the bytecode's control flow, and where each test goes |
//! | `instructions`, with `arithmetic`, `memory`, `casts` and `calls` | what each instruction means |

mod arithmetic;
mod assembler;
mod calls;
mod casts;
mod exits;
mod expect;
mod facts;
mod family;
mod instructions;
mod join;
mod loops;
mod memory;
mod progress;
mod rows;
mod stubs;
mod values;
mod walk;

use std::any::Any;
use std::rc::Rc;

pub(super) use assembler::{Assembler, signature};
use cranelift_codegen::ir::{self, StackSlotData, StackSlotKind};
use cranelift_codegen::ir::{InstBuilder, types::I64};
pub(super) use loops::Hoist;
pub(super) use stubs::Stubs;

use self::assembler::WORD;
use self::exits::Exits;
use self::loops::Hints;
use self::values::{Held, Values};
use self::walk::{Extent, Walk};
use super::backend::{Backend, door_signature, function_signature};
use super::gate::GateRef;
use super::listing::{Listing, Routine};
use super::outline::Outline;
use crate::bytecode::{Content, StackShape};
use crate::machine::Machine;

const MOST_WALKS: usize = 16;
/// A function with a taller frame keeps its older slots in memory. Allocating registers for them all is slow.
const TALLEST_IN_REGISTERS: usize = 48;

/// What a region's earlier machine code got wrong.
#[derive(Default)]
pub(super) struct Caution {
    /// How often its code has been thrown away.
    pub failures: u32,
    pub refused: Vec<Hoist>,
}

impl Caution {
    /// Code that guesses nothing is never thrown away, so a region is compiled only a few times.
    fn forbids_guesses(&self) -> bool {
        self.failures >= 8
    }

    fn forbids_hoisting(&self) -> bool {
        self.failures >= 5
    }
}

/// What machine code holds the addresses of.
#[derive(Default)]
pub(super) struct Attachments {
    parts: Vec<Box<dyn Any>>,
    pub bytes: usize,
}

impl Attachments {
    /// Keeps something for as long as the machine code, and gives its address.
    fn keep<T: 'static>(&mut self, part: T) -> *const T {
        self.bytes += size_of::<T>() + size_of::<Box<dyn Any>>();
        self.parts.push(Box::new(part));
        std::ptr::from_ref(&*self.parts[self.parts.len() - 1]).cast()
    }
}

pub(super) struct Translation {
    pub function: ir::Function,
    /// `None` for a loop, which takes its frame.
    pub arity: Option<usize>,
    pub attachments: Attachments,
}

/// `None` if the region has a shape that is left to the interpreter.
pub(super) fn translate(
    machine: &mut Machine,
    listing: &Listing,
    gate: GateRef,
    caution: &Caution,
    backend: &Backend,
) -> Option<Translation> {
    let (region, board) = (gate.get().region, Rc::clone(&machine.native.board));
    let routine = listing.routine(region.function)?;
    let outline = routine.outline(&machine.tables.descriptors)?;
    let span = routine.loops.iter().copied().find(|span| Some(span.header) == region.header);
    let arity = span.is_none().then_some(routine.function.arity as usize);
    let mut hints = Hints::default();
    for _ in 0..MOST_WALKS {
        let (ir, parameters) = Assembler::new(arity.map_or_else(door_signature, function_signature));
        let mut values = Values::new(ir, &board, backend.stubs);
        match span {
            Some(span) => start_in_frame(&mut values, parameters[0], routine, span.header, machine),
            None => start_with_arguments(&mut values, &parameters, routine, outline),
        }
        let mut walk = Walk::new(machine, listing, region, caution, &mut hints, values, Exits::new(listing, gate));
        walk.function(routine, outline, 0, span.map_or(Extent::Whole, Extent::Loop));
        let (function, attachments) = walk.finish()?;
        if !hints.take_change() {
            return Some(Translation { function, arity, attachments });
        }
    }
    None
}

fn start_in_frame(values: &mut Values, frame: ir::Value, routine: &Routine, header: usize, machine: &Machine) {
    let mut shape = StackShape::on_entry(&routine.function);
    for instruction in &routine.function.code[..=header] {
        shape.step(instruction, &machine.tables.descriptors);
    }
    let held = |content: &Content| match content {
        Content::Value => Held::Stored { bare: false },
        Content::Float => Held::Stored { bare: true },
        Content::Reserved => Held::Nothing,
    };
    values.path.slots = shape.slots().iter().map(held).collect();
    values.home = Some((frame, usize::MAX));
}

fn start_with_arguments(values: &mut Values, parameters: &[ir::Value], routine: &Routine, outline: &Outline) {
    let (arguments, closure) = parameters.split_at(routine.function.arity as usize);
    let closure = if routine.function.captures > 0 { Held::Word(closure[0]) } else { Held::Nothing };
    values.path.slots = [Held::Nothing, closure].into_iter().chain(arguments.iter().copied().map(Held::Word)).collect();
    if outline.tallest > TALLEST_IN_REGISTERS {
        let data = StackSlotData::new(StackSlotKind::ExplicitSlot, (outline.tallest * WORD) as u32, WORD.ilog2() as u8);
        let home = values.ir.function.create_sized_stack_slot(data);
        values.home = Some((values.ir.anywhere(|ir| ir.ins().stack_addr(I64, home, 0)), outline.tallest));
    }
}
