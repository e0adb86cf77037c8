//! How native frames become the interpreter's.
//!
//! Each way out of machine code has a recipe, made as it is compiled. A frame that leaves saves only the values
//! that it holds in registers, names its recipe, and returns `STOP`, upon which its caller does the same. Then the
//! recipes are followed from the outermost in.

use std::rc::Rc;

use super::gate::GateRef;
use super::runtime::Saved;
use super::translate::Hoist;
use crate::bytecode::{FunctionId, Slot};
use crate::coercion::Descriptor;
use crate::frames::Address;
use crate::heap::{Header, Heap};
use crate::machine::Machine;
use crate::trap::Trapped;
use crate::value::Word;

/// Why machine code hands over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reason {
    /// The loop that it was compiled for has ended, or a frame above has left.
    Finished,
    /// A collection or an interrupt is due, or the native stack is used up.
    Signal,
    /// The instruction fails, needs the driver, or is one that machine code does not do.
    Declined,
    /// The callee, which is `Board::wanted`, has no machine code.
    Uncompiled,
    /// An operand of this instruction is not what the feedback suggested.
    Guess { function: FunctionId, at: usize },
    /// A test that was moved before its loop has failed.
    Hoisted(Hoist),
}

/// Where a value comes from.
pub(super) enum Piece {
    Constant(Word),
    /// One of the words that the frame saved.
    Saved(u32),
    /// As `Saved`, of a bare float that must become a value.
    Float(u32),
    /// An object whose allocation was put off: its header, then its fields.
    Object(Box<[Piece]>),
}

pub(super) enum Step {
    /// Makes the frame return through a cast.
    Cast(Descriptor),
    /// Makes room for a frame of the function with this entry, which reserves this many slots of its own.
    Open {
        entry: Address,
        reserves: usize,
    },
    /// Copies this many slots from the frame's home in the native stack.
    Restore(u32),
    Set(Slot, Piece),
    /// Blanks slots that will not be read again, but which the collector scans.
    Clear {
        first: Slot,
        count: u32,
    },
    /// Goes on to a callee's frame.
    Call {
        base: Slot,
        returns_to: Address,
    },
    /// Ends the last frame with this result.
    Return(Piece),
    /// Sets the interpreter's registers.
    Resume {
        ip: Address,
        top: Option<Slot>,
        float: Option<Slot>,
    },
}

pub(super) struct Recipe {
    pub steps: Rc<[Step]>,
    /// How many words the frame saves from registers, and then from its home.
    pub words: usize,
    pub home_words: usize,
    pub reason: Reason,
    /// The gate of the machine code that it belongs to, and that function's entry.
    pub owner: GateRef,
    pub origin: Address,
}

/// What the innermost recipe says of a handover.
pub(super) struct Departure {
    pub reason: Reason,
    pub owner: GateRef,
    pub origin: Address,
    /// How many native frames left beside the innermost.
    pub outer_frames: usize,
    /// How many of the innermost frames held only casts.
    pub casts_in_a_row: usize,
}

impl Piece {
    #[inline]
    fn value(&self, saved: &[Word], heap: &mut Heap) -> Word {
        match *self {
            Piece::Constant(value) => value,
            Piece::Saved(index) => saved[index as usize],
            Piece::Float(index) => heap.float(f64::from_bits(saved[index as usize].bits())),
            Piece::Object(ref words) => Piece::object(words, saved, heap),
        }
    }

    /// Such objects nest only a few deep: see `Values::build`.
    fn object(words: &[Piece], saved: &[Word], heap: &mut Heap) -> Word {
        let words: smallvec::SmallVec<[Word; 8]> = words.iter().map(|word| word.value(saved, heap)).collect();
        heap.headed(Header::from_bits(words[0].bits()), |index| words[1 + index])
    }
}

/// Builds the frames that machine code has just given up, on the frame where it was entered. **May move the stack.**
pub(super) fn rebuild(machine: &mut Machine) -> Trapped<Departure> {
    let mut saved = machine.native.board.saved.take();
    let departure = follow_all(machine, &mut saved);
    saved.clear();
    machine.native.board.saved.replace(saved);
    departure
}

fn follow_all(machine: &mut Machine, saved: &mut Saved) -> Trapped<Departure> {
    let (mut outer_frames, mut casts_in_a_row) = (0, 0);
    loop {
        let (recipe, words, is_innermost) = saved.outermost();
        for step in &*recipe.steps {
            follow(machine, step, words, recipe.words)?;
        }
        if is_innermost {
            let Recipe { reason, owner, origin, .. } = *recipe;
            return Ok(Departure { reason, owner, origin, outer_frames, casts_in_a_row });
        }
        casts_in_a_row =
            if recipe.steps.iter().all(|step| matches!(step, Step::Cast(_))) { casts_in_a_row + 1 } else { 0 };
        outer_frames += 1;
        saved.drop_outermost();
    }
}

#[inline]
fn follow(machine: &mut Machine, step: &Step, saved: &[Word], home: usize) -> Trapped<()> {
    let frame = machine.registers.frame;
    match *step {
        Step::Cast(coercion) => machine.cast_on_return(coercion, &[], Slot::FIRST_ARGUMENT.index())?,
        Step::Open { entry, reserves } => {
            // As in the interpreter, a frame that does not fit fails at its function's entry.
            machine.place = entry.after(1);
            machine.reserve_stack(reserves)?;
        }
        Step::Restore(count) => (1..count).for_each(|slot| frame.set(Slot(slot), saved[home + slot as usize])),
        Step::Set(slot, ref piece) => frame.set(slot, piece.value(saved, &mut machine.heap)),
        Step::Clear { first, count } => (0..count as usize).for_each(|index| frame.set(first.above(index), Word::UNIT)),
        Step::Call { base, returns_to } => {
            machine.registers.frame = frame.at(base);
            machine.registers.frame.set(Slot::RETURN, returns_to.value());
        }
        Step::Return(ref piece) => machine.registers.leave(piece.value(saved, &mut machine.heap)),
        Step::Resume { ip, top, float } => {
            machine.registers.ip = ip;
            machine.registers.top = top.map_or(Word::UNIT, |slot| frame.get(slot));
            machine.registers.float = float.map_or(0.0, |slot| f64::from_bits(frame.get(slot).bits()));
        }
    }
    Ok(())
}
