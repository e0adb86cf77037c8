//! What the interpreter saw at each instruction whose work depends on its operands.
//!
//! Nothing is recorded until a region is hot. Then the handler of each such instruction is replaced by a probe, which
//! looks at the frame, runs the real handler, and puts it back after a few visits.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::listing::{Listing, Routine};
use super::runtime::swap_handler;
use crate::bytecode::{Compared, FunctionId, Instruction, Operand, Slot, StackShape};
use crate::coercion::Descriptors;
use crate::frames::{Address, Frame};
use crate::heap::{Header, ObjectKind};
use crate::machine::Machine;
use crate::value::Word;

/// How many times a probe looks.
const VISITS: u32 = 24;
/// An instruction that meets more forms of operand than this gets code for none of them.
pub(super) const MOST_FORMS: usize = 4;

/// A callee, as far as calling it depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct CalleeForm {
    /// The arguments that `Supply` has already applied.
    pub consumed: usize,
    /// The signature of the proxy around it.
    pub proxy: Option<u32>,
    /// The header of the partial application around the closure.
    pub partial: Option<Header>,
    /// The closure's signature.
    pub closure: u32,
    /// The closure's code, if it was always the same.
    pub entry: Option<Address>,
}

impl CalleeForm {
    /// `None` for a chain of partial applications, or a proxy that holds scopes or instantiates one.
    pub fn of(callee: Word, consumed: usize) -> Option<CalleeForm> {
        let mut object = callee.object()?;
        let mut peel = |kind: ObjectKind| {
            let header = Some(object.header()).filter(|header| header.is(kind))?;
            object = object.field(0).assume_object();
            Some(header)
        };
        let (proxy, partial) = (peel(ObjectKind::FunctionProxy), peel(ObjectKind::Partial));
        (object.header().is_plain_closure() && proxy.is_none_or(|header| header.fields() == 2)).then(|| CalleeForm {
            consumed,
            proxy: proxy.map(Header::signature),
            partial,
            closure: object.header().signature(),
            entry: Some(Address::from_value(object.field(0))),
        })
    }
}

/// What one instruction has met.
#[derive(Clone, Default)]
pub(super) struct Seen {
    pub reached: bool,
    /// Of an operator's operands.
    pub ints: bool,
    pub floats: bool,
    /// Something that none of the other fields describes.
    pub others: bool,
    /// The signatures of the objects that were cast, read or written.
    pub signatures: SmallVec<[u32; 2]>,
    pub callees: SmallVec<[CalleeForm; 1]>,
    /// How often a wrong guess here has cost a region its machine code.
    pub strikes: u32,
}

impl Seen {
    fn number(&mut self, value: Word) {
        let (is_int, is_float) = (value.is_int(), value.as_float().is_some());
        (self.ints, self.floats) = (self.ints || is_int, self.floats || is_float);
        self.others |= !is_int && !is_float;
    }

    fn object(&mut self, value: Word) {
        match value.object().map(|object| object.header().signature()) {
            Some(signature) if self.signatures.contains(&signature) => {}
            Some(signature) if self.signatures.len() < MOST_FORMS => self.signatures.push(signature),
            _ => self.others = true,
        }
    }

    fn callee(&mut self, form: Option<CalleeForm>) {
        let Some(form) = form else { return self.others = true };
        let has_room = self.callees.len() < MOST_FORMS;
        match self.callees.iter_mut().find(|known| CalleeForm { entry: form.entry, ..**known } == form) {
            Some(known) => known.entry = known.entry.filter(|_| known.entry == form.entry),
            None if has_room => self.callees.push(form),
            None => self.others = true,
        }
    }
}

struct Probe {
    at: usize,
    handler: usize,
    visits: u32,
}

/// What is known of one function.
#[derive(Default)]
pub(super) struct Feedback {
    pub is_watched: bool,
    seen: HashMap<usize, Seen>,
    /// By offset.
    probes: HashMap<u32, Probe>,
    /// The stack's height before each instruction, once a probe has needed it.
    heights: Vec<u32>,
}

impl Feedback {
    pub fn at(&self, at: usize) -> Seen {
        self.seen.get(&at).cloned().unwrap_or_default()
    }

    /// Whether a probe waits at the instruction, and has never been reached.
    pub fn is_cold(&self, at: usize) -> bool {
        self.seen.get(&at).is_some_and(|seen| !seen.reached)
    }
}

fn is_worth_watching(instruction: &Instruction) -> bool {
    use Instruction as I;
    match instruction {
        I::Branch { operands, .. } => *operands == Compared::Dynamic,
        I::Dynamic { .. } | I::Cast { .. } | I::Call { .. } | I::Supply { .. } | I::TailCall { .. } => true,
        I::Deref { .. } | I::Assign { .. } | I::Index { .. } | I::SetIndex { .. } | I::Length { .. } => true,
        _ => false,
    }
}

/// Puts a probe on each instruction of a function that is worth one. The probes spread to the functions that it calls.
pub(super) fn watch(listing: &Listing, routine: &Routine) {
    let mut feedback = routine.feedback.borrow_mut();
    if !std::mem::replace(&mut feedback.is_watched, true) {
        // The handler of a pair would run its second operation without the probe.
        let (unfused, entry) = (&listing.patches.unfused, listing.prototype(routine.id).entry);
        let own = unfused[unfused.partition_point(|&(offset, _)| offset < entry)..].iter();
        for &(offset, handler) in own.take_while(|&&(offset, _)| offset < routine.end) {
            swap_handler(listing.address(offset), handler);
        }
    }
    (0..routine.sites.len()).for_each(|at| arm(listing, routine, &mut feedback, at));
}

fn arm(listing: &Listing, routine: &Routine, feedback: &mut Feedback, at: usize) {
    let Some(site) = routine.sites[at].filter(|_| is_worth_watching(&routine.function.code[at])) else { return };
    let end = routine.sites[at + 1..].iter().flatten().next().map_or(routine.end, |next| next.offset);
    // An instruction that was linked to nothing has no handler of its own.
    if site.offset < end {
        feedback.seen.entry(at).or_default();
        let probe =
            || Probe { at, handler: swap_handler(listing.address(site.offset), listing.patches.probe), visits: 0 };
        feedback.probes.entry(site.offset).or_insert_with(probe).visits = VISITS;
    }
}

/// Notes a wrong guess. The interpreter is about to run the instruction, so a probe will see what was wrong.
pub(super) fn note_miss(listing: &Listing, function: FunctionId, at: usize, is_strike: bool) {
    let Some(routine) = listing.routine(function) else { return };
    if !routine.feedback.borrow().is_watched {
        watch(listing, routine);
    }
    let mut feedback = routine.feedback.borrow_mut();
    arm(listing, routine, &mut feedback, at);
    feedback.seen.entry(at).or_default().strikes += u32::from(is_strike);
}

/// The work of the probe at `ip`. Gives the handler that it stands for.
pub(crate) fn observe(machine: &Machine, ip: Address, frame: Frame) -> usize {
    let listing = machine.images.containing(ip.after(1)).listing.as_deref().expect("a probe is put by a listing");
    let routine = listing.routine(listing.function_at(ip)).expect("a probe is put in a routine");
    let mut feedback = routine.feedback.borrow_mut();
    let probe = feedback.probes.get_mut(&listing.offset(ip)).expect("a probe is recorded as it is put");
    let Probe { at, handler, visits } = *probe;
    probe.visits -= 1;
    if visits == 1 {
        swap_handler(ip, handler);
        feedback.probes.remove(&listing.offset(ip));
    }
    if feedback.heights.is_empty() {
        feedback.heights = heights(routine, &machine.tables.descriptors);
    }
    let operands = Operands { listing, frame, height: feedback.heights[at] };
    let callee = operands.record(&routine.function.code[at], feedback.seen.entry(at).or_default());
    drop(feedback);
    if let Some(callee) = callee.and_then(|function| listing.routine(function))
        && !callee.feedback.borrow().is_watched
    {
        watch(listing, callee);
    }
    handler
}

fn heights(routine: &Routine, table: &Descriptors) -> Vec<u32> {
    let mut shape = StackShape::on_entry(&routine.function);
    let before = |instruction: &Instruction| {
        let height = shape.next().0;
        shape.step(instruction, table);
        height
    };
    routine.function.code.iter().map(before).collect()
}

/// A frame that is about to run an instruction.
struct Operands<'a> {
    listing: &'a Listing,
    frame: Frame,
    height: u32,
}

impl Operands<'_> {
    /// The first of these operands.
    fn first(&self, operands: &[Operand]) -> Word {
        match operands[0] {
            Operand::Stack => {
                let popped = operands.iter().filter(|&&operand| operand == Operand::Stack).count();
                self.frame.get(Slot(self.height - popped as u32))
            }
            Operand::Local(slot) => self.frame.get(slot),
            Operand::Constant(id) => self.listing.constants[id.index()].value().unwrap_or(Word::UNIT),
        }
    }

    /// Gives the function that is about to be called, if it is in the same image.
    fn record(&self, instruction: &Instruction, seen: &mut Seen) -> Option<FunctionId> {
        use Instruction as I;
        seen.reached = true;
        match *instruction {
            I::Dynamic { left, right, .. } | I::Branch { left, right, .. } => {
                seen.number(self.first(&[left, right]));
                seen.number(self.first(&[right]));
            }
            I::Cast { slot, .. } => seen.object(self.frame.get(slot)),
            I::Deref { cell: only } | I::Length { array: only } => seen.object(self.first(&[only])),
            I::Assign { cell, value } => seen.object(self.first(&[cell, value])),
            I::Index { array, index } => seen.object(self.first(&[array, index])),
            I::SetIndex { array, index, value } => seen.object(self.first(&[array, index, value])),
            I::Call { function: known @ Some(_), .. } | I::TailCall { function: known @ Some(_), .. } => return known,
            I::Call { arguments, .. } | I::Supply { arguments, .. } => {
                let slot = Slot(self.height - arguments - 1);
                let consumed = self.frame.get(slot).consumed_count();
                return self.callee(CalleeForm::of(self.frame.get(slot.above(consumed)), consumed), seen);
            }
            I::TailCall { ref parts, .. } => {
                let consumed = self.first(parts).consumed_count();
                return self.callee(CalleeForm::of(self.first(&parts[consumed..]), consumed), seen);
            }
            _ => {}
        }
        None
    }

    fn callee(&self, form: Option<CalleeForm>, seen: &mut Seen) -> Option<FunctionId> {
        seen.callee(form);
        self.listing.function_entered_at(form?.entry?)
    }
}
