//! The ways out of machine code, each with the recipe for the frames that it leaves.

use std::mem::offset_of;
use std::rc::Rc;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_codegen::isa::CallConv;
use smallvec::SmallVec;

use super::Attachments;
use super::assembler::{WORD, signature};
use super::values::{Held, Values};
use crate::bytecode::{FunctionId, Slot};
use crate::coercion::Descriptor;
use crate::frames::Address;
use crate::native::gate::GateRef;
use crate::native::listing::Listing;
use crate::native::recipe::{Piece, Reason, Recipe, Step};
use crate::native::runtime::{self, Board, SCRATCH};
use crate::value::Word;

/// What lies between the region's own caller and the innermost frame.
#[derive(Clone, Copy)]
pub(super) enum Link {
    /// A frame of `function` at slot `base`, which is in the middle of a call whose frame is at slot `callee`.
    Call { function: FunctionId, base: usize, callee: usize, returns_to: u32 },
    /// A cast on the result of all that is further in.
    Cast(Descriptor),
}

/// How the interpreter goes on, inside all the links.
#[derive(Clone, Copy)]
pub(super) enum Then {
    /// With an instruction of a frame at slot `base`.
    Resume { function: FunctionId, base: usize, at: usize },
    /// By returning this.
    Return(Held),
    /// With the frames that a native callee has left.
    Callee,
}

/// The block that saves some state, and what it saves. Exits for several reasons can share it.
#[derive(Clone)]
pub(super) struct Saving {
    block: Block,
    steps: Rc<[Step]>,
    words: usize,
    home_words: usize,
}

pub(super) struct Exits<'a> {
    listing: &'a Listing,
    owner: GateRef,
    /// Whether the region is a loop, whose frame is already in the VM's stack and is its own home.
    is_in_place: bool,
    /// The slots of such a frame that were read on entry, with what they held.
    pub untouched: Vec<(usize, Held)>,
    /// The block that all exits end in, which takes the recipe.
    last: Option<Block>,
    pub attachments: Attachments,
}

impl<'a> Exits<'a> {
    pub fn new(listing: &'a Listing, owner: GateRef) -> Exits<'a> {
        let is_in_place = owner.get().region.header.is_some();
        Exits { listing, owner, is_in_place, untouched: Vec::new(), last: None, attachments: Attachments::default() }
    }

    /// `None` if the interpreter cannot start at that instruction, or too much is in registers.
    pub fn saving(&mut self, values: &mut Values, links: &[Link], slots: &[Held], then: Then) -> Option<Saving> {
        let mut writer = Writer { exits: self, values, steps: Vec::new(), saved: SmallVec::new(), home_words: 0 };
        for &link in links {
            match link {
                Link::Cast(coercion) => writer.steps.push(Step::Cast(coercion)),
                Link::Call { function, base, callee, returns_to } => {
                    writer.frame(function, base, &slots[base..callee])?;
                    let returns_to = writer.exits.listing.address(returns_to);
                    writer.steps.push(Step::Call { base: Slot((callee - base) as u32), returns_to });
                }
            }
        }
        match then {
            Then::Callee => {}
            Then::Return(result) => {
                let piece = writer.piece(result);
                writer.steps.push(Step::Return(piece));
            }
            Then::Resume { function, base, at } => {
                let site = writer.exits.listing.routine(function)?.sites[at]?;
                writer.frame(function, base, &slots[base..])?;
                let is_set = |slot: &Slot| slots.get(base + slot.index()).is_some_and(|&held| held != Held::Nothing);
                let (top, float) = (site.top.filter(is_set), site.float.filter(is_set));
                writer.steps.push(Step::Resume { ip: writer.exits.listing.address(site.offset), top, float });
            }
        }
        let Writer { steps, saved, home_words, .. } = writer;
        (saved.len() <= SCRATCH).then_some(())?;
        let (last, board, block) = (self.last(values), values.board, values.ir.cold_block());
        let recipe = values.ir.parameter(block, I64);
        values.ir.within(block, |ir| {
            for (index, &value) in saved.iter().enumerate() {
                ir.store(value, board, offset_of!(Board, scratch) + index * WORD);
            }
            ir.jump(last, &[recipe]);
        });
        self.attachments.bytes += size_of_val(&*steps);
        Some(Saving { block, steps: steps.into(), words: saved.len(), home_words })
    }

    /// A block that leaves for this reason.
    pub fn exit(&mut self, values: &mut Values, saving: &Saving, reason: Reason) -> Block {
        let Saving { block, ref steps, words, home_words } = *saving;
        let (owner, origin) = (self.owner, self.origin());
        let recipe = Recipe { steps: Rc::clone(steps), words, home_words, reason, owner, origin };
        let (exit, address) = (values.ir.cold_block(), values.ir.address(self.attachments.keep(recipe)));
        values.ir.within(exit, |ir| ir.jump(block, &[address]));
        exit
    }

    fn origin(&self) -> Address {
        self.listing.entry(self.owner.get().region.function)
    }

    fn last(&mut self, values: &mut Values) -> Block {
        *self.last.get_or_insert_with(|| {
            let (block, board) = (values.ir.cold_block(), values.board);
            let (recipe, home) = (values.ir.parameter(block, I64), values.home.filter(|_| !self.is_in_place));
            values.ir.within(block, |ir| {
                let (save, home) =
                    (ir.address(runtime::save as *const ()), home.map_or_else(|| ir.int(0), |(home, _)| home));
                let stop = ir.call(signature(CallConv::SystemV, &[I64; 3], &[I64]), save, &[board, recipe, home]);
                ir.ins().return_(stop.as_slice());
            });
            block
        })
    }
}

/// Writes one recipe.
struct Writer<'w, 'a> {
    exits: &'w Exits<'a>,
    values: &'w Values,
    steps: Vec<Step>,
    saved: SmallVec<[Value; 16]>,
    home_words: usize,
}

impl Writer<'_, '_> {
    fn frame(&mut self, function: FunctionId, base: usize, slots: &[Held]) -> Option<()> {
        let is_in_place = self.exits.is_in_place && base == 0;
        if !is_in_place {
            let listing = self.exits.listing;
            self.steps
                .push(Step::Open { entry: listing.entry(function), reserves: listing.routine(function)?.reserves });
            if let Some(last) = slots.iter().rposition(|held| matches!(held, Held::Stored { .. })) {
                self.home_words = last + 1;
                self.steps.push(Step::Restore(last as u32 + 1));
            }
        }
        for (index, &held) in slots.iter().enumerate() {
            let slot = Slot(index as u32);
            match (held, self.steps.last_mut()) {
                (Held::Nothing | Held::Stored { .. }, _) => {}
                (Held::Dead, Some(Step::Clear { first, count })) if first.above(*count as usize) == slot => *count += 1,
                (Held::Dead, _) => self.steps.push(Step::Clear { first: slot, count: 1 }),
                _ if is_in_place && self.exits.untouched.contains(&(index, held)) => {}
                _ => {
                    let piece = self.piece(held);
                    self.steps.push(Step::Set(slot, piece));
                }
            }
        }
        Some(())
    }

    fn piece(&mut self, held: Held) -> Piece {
        match held {
            Held::Word(value) => match self.values.ir.constant(value) {
                Some(bits) => Piece::Constant(Word::from_bits(bits as u64)),
                None => Piece::Saved(self.save(value)),
            },
            Held::Bare(number) => Piece::Saved(self.save(number)),
            Held::Float(number) => Piece::Float(self.save(number)),
            Held::Object(id) => {
                let object = self.values.object(id);
                let header = match object.varying {
                    Some((header, _)) => Piece::Saved(self.save(header)),
                    None => Piece::Constant(Word::from_bits(object.header.bits())),
                };
                Piece::Object(
                    [header].into_iter().chain(object.fields.iter().map(|&field| self.piece(field))).collect(),
                )
            }
            Held::Nothing | Held::Dead | Held::Stored { .. } => Piece::Constant(Word::UNIT),
        }
    }

    fn save(&mut self, value: Value) -> u32 {
        let index = self.saved.iter().position(|&saved| saved == value).unwrap_or(self.saved.len());
        if index == self.saved.len() {
            self.saved.push(value);
        }
        index as u32
    }
}
