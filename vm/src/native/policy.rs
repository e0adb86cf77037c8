//! When a region is compiled and thrown away.
//!
//! The interpreter runs an instruction in about a nanosecond, and Cranelift compiles one in about thirty thousand. So a
//! region waits until it has taken about as long as compiling it would, and compiling gets only a share of the run.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::backend::{self, Backend, Code};
use super::gate::{Door, Gate, GateRef};
use super::listing::{Listing, Routine};
use super::outline::Loop;
use super::recipe::{self, Departure, Reason};
use super::thrift::Timing;
use super::translate::{self, Caution};
use super::{feedback, runtime};
use crate::Native;
use crate::bytecode::{Function, FunctionId, Instruction, Primitive};
use crate::frames::{Address, Exit, Flow, Frame};
use crate::machine::Machine;
use crate::trap::Trapped;

/// Compiling takes at most one part in this many of the thread's CPU time.
const SHARE: u32 = 7;
/// Reading the processor's features, and paging Cranelift in.
const SET_UP: Duration = Duration::from_micros(1000);
/// More bytes than compiling takes, with its stack, and for each instruction.
const ROOM_TO_COMPILE: usize = 16 << 20;
const ROOM_FOR_EACH: usize = 16 << 10;
/// The passages for which the interpreter is watched before a region is compiled.
const WATCH: u32 = 100;
/// A region that has been passed this often while a loop in it grew hot will be passed again soon.
const FREQUENT: u64 = 8;
/// Machine code repays its compiling after about this many times the passages that made the region hot.
const PAYBACK: u64 = 4;
/// The passages before a region that the budget refused asks again.
const RETRY: u32 = 10_000;
/// The wrong guesses that machine code is allowed.
const MOST_MISSES: u32 = 16;
/// A call from machine code to bytecode costs as much as this many passages.
const CALL_FROM_NATIVE: u32 = 8;
/// More tail calls under casts than this in a row are a loop, in which the interpreter needs no frames at all.
const MOST_CASTS_IN_A_ROW: usize = 64;

pub(super) fn may_keep(mode: Native, function: &Function) -> bool {
    let longest = if mode == Native::Auto { 40_000 } else { 2_000 };
    function.code.len() <= longest && function.arity as usize <= backend::MOST_ARGUMENTS
}

/// Whether only its loops can become hot.
pub(super) fn runs_once(mode: Native, function: FunctionId) -> bool {
    mode != Native::Always && function.index() == 0
}

fn calls(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::Call { .. } | Instruction::TailCall { .. })
}

/// Whether the code mostly builds code. The interpreter has fast paths for that, where machine code would make calls.
fn is_generator(code: &[Instruction]) -> bool {
    let stages = |instruction: &&Instruction| match instruction {
        Instruction::Here {} | Instruction::SetHere { .. } | Instruction::CloseScope {} => true,
        Instruction::Primitive { primitive, .. } => {
            matches!(primitive, Primitive::OpenScope(_) | Primitive::Staging(_))
        }
        Instruction::Cast { coercion, .. } | Instruction::CastOnReturn { coercion } => coercion.is_open(),
        _ => false,
    };
    code.iter().filter(stages).count() * 16 > code.len()
}

/// Entering machine code costs as much as a dozen instructions, so a shorter function is compiled only for the sake of
/// machine code that calls it.
pub(super) fn counts_calls(mode: Native, routine: &Routine) -> bool {
    let code = &routine.function.code;
    let is_trivial = code.len() < 24 && routine.loops.is_empty() && !code.iter().any(calls);
    !(runs_once(mode, routine.id) || (mode == Native::Auto && (is_trivial || is_generator(code))))
}

/// A guess at the time to compile this many instructions. Allocating registers is more than linear.
fn cost(instructions: usize) -> Duration {
    let count = instructions as u64;
    Duration::from_nanos(500_000 + 30_000 * count + 2 * count * count)
}

/// The passages after which a region has cost the interpreter about what compiling it would.
pub(super) fn first_heat(mode: Native, function: &Function, loops: &[Loop], span: Option<&Loop>) -> u32 {
    match mode {
        Native::Always => return 0,
        Native::Eager => return 2,
        Native::Auto | Native::Off => {}
    }
    let code = span.map_or(&function.code[..], |span| &function.code[span.first..=span.last]);
    if is_generator(code) {
        return u32::MAX;
    }
    let len = code.len();
    // The loops inside have gates of their own, so all that they cost here is entering them.
    let inside = loops.iter().filter(|&inner| span.is_none_or(|span| span != inner && span.contains(inner.header)));
    let longest_inside = inside.map(|inner| inner.len()).max();
    let nanoseconds = 4 + longest_inside.map_or(len, |inner| len - inner + 20);
    (cost(len).as_nanos() / nanoseconds as u128) as u32
}

/// The CPU time that compiling has taken.
pub(super) struct Budget {
    start: Duration,
    spent: Duration,
}

impl Budget {
    pub fn new() -> Budget {
        Budget { start: cpu_time(), spent: Duration::ZERO }
    }

    fn allows(&self, cost: Duration) -> bool {
        let cost = if self.spent.is_zero() { cost + SET_UP } else { cost };
        (self.spent + cost) * SHARE <= cpu_time().saturating_sub(self.start) + cost
    }
}

#[cfg(unix)]
fn cpu_time() -> Duration {
    rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}

#[cfg(not(unix))]
fn cpu_time() -> Duration {
    Duration::ZERO
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Cold,
    Watched,
    Compiled,
    /// It stays with the interpreter.
    Refused,
}

/// What has become of a region so far.
#[derive(Default)]
pub(super) struct History {
    stage: Stage,
    code: Option<Code>,
    caution: Caution,
    misses: u32,
    /// Whether it was once left to finish its last rounds on the interpreter.
    has_run_out: bool,
}

/// Called at a gate that has run out of heat: runs the region's machine code, if it has any or should have.
#[inline]
pub(crate) fn pass(machine: &mut Machine, gate: GateRef) -> Trapped<Flow> {
    let gate = gate.get();
    let Some(door) = gate.door.get().or_else(|| warm(machine, machine.registers.ip, gate)) else {
        return Ok(Flow::Next);
    };
    if !runtime::may_enter(machine) {
        return Ok(Flow::Next);
    }
    let mut thrift = gate.thrift.get();
    let start = thrift.wants_timing().then(Instant::now);
    if let Some(result) = runtime::enter(machine, door) {
        if start.is_some() {
            thrift.note_gain();
            gate.thrift.set(thrift);
        }
        machine.registers.leave(result);
        return Ok(Flow::Jump);
    }
    let run = start.map(|start| (start, Instant::now()));
    let departure = recipe::rebuild(machine)?;
    let timing = run.map(|(start, end)| Timing { run: end - start, rebuild: end.elapsed() });
    let rest =
        (machine.native.mode == Native::Auto).then(|| thrift.note_handover(departure.outer_frames, timing)).flatten();
    gate.thrift.set(thrift);
    rest.inspect(|&rest| gate.wait(rest));
    review(machine, departure, rest);
    // The handlers may be entered again and again with no jump between, so their native frames must go.
    Ok(Flow::Exit(Exit::Unwind))
}

fn listing_at(machine: &Machine, address: Address) -> Option<Rc<Listing>> {
    machine.images.containing(address).listing.clone()
}

/// Takes a hot region of the image that holds `address` one stage on, or else the region around it.
#[cold]
fn warm(machine: &mut Machine, address: Address, hot: &Gate) -> Option<Door> {
    let listing = listing_at(machine, address)?;
    let (routine, mode) = (listing.routine(hot.region.function)?, machine.native.mode);
    let gate = if mode == Native::Auto { widest(routine, hot) } else { hot };
    let (cost, mut history) = (cost(routine.len_of(gate.region)), gate.history.borrow_mut());
    let may_run_out = mode == Native::Auto && gate.region == hot.region && !history.has_run_out;
    let last_rounds = rounds_left(routine, hot, machine.registers.frame)
        .filter(|&left| may_run_out && u64::from(left) < PAYBACK * u64::from(hot.first_heat));
    match history.stage {
        Stage::Refused | Stage::Compiled => hot.wait(u32::MAX),
        // This may be the loop's only run. If it is entered again, it is compiled then.
        _ if let Some(left) = last_rounds => {
            history.has_run_out = true;
            hot.wait(left);
        }
        _ if mode == Native::Auto && !machine.native.budget.allows(cost) => hot.wait(RETRY),
        // `always` compiles at first entry, and so watches only after a wrong guess.
        Stage::Cold if mode != Native::Always => {
            feedback::watch(&listing, routine);
            history.stage = Stage::Watched;
            let two_rounds = u32::try_from(2 * hot.passages() / gate.passages().max(1)).unwrap_or(u32::MAX);
            hot.wait(if mode == Native::Auto { WATCH.max(two_rounds) } else { 1 });
        }
        Stage::Cold | Stage::Watched => {
            let before = cpu_time();
            history.code = compile(machine, &listing, gate, &history.caution);
            machine.native.budget.spent += cpu_time().saturating_sub(before);
            history.stage = if history.code.is_some() { Stage::Compiled } else { Stage::Refused };
            publish(&listing, gate, history.code.as_ref());
            hot.wait(hot.first_heat);
            gate.wait(0);
        }
    }
    hot.door.get()
}

/// The rounds after this one, if the gate is that of a `for` which runs in `frame`, and they are not very many.
fn rounds_left(routine: &Routine, gate: &Gate, frame: Frame) -> Option<u32> {
    let span = routine.loops.iter().find(|span| Some(span.header) == gate.region.header)?;
    let Instruction::Loop { counter, .. } = routine.function.code[span.last] else { return None };
    u32::try_from(frame.get(counter.above(1)).as_int() - frame.get(counter).as_int()).ok()
}

/// The widest region around a hot one that is passed often, and is not much longer. It would be compiled soon enough,
/// with the hot one in it, so compiling that alone would be wasted.
fn widest<'a>(routine: &'a Routine, hot: &'a Gate) -> &'a Gate {
    let is_waiting = |gate: &Gate| matches!(gate.history.borrow().stage, Stage::Cold | Stage::Watched);
    let Some(header) = hot.region.header.filter(|_| is_waiting(hot)) else { return hot };
    let loops = routine.loops.iter().zip(&routine.loop_gates).filter(|(span, _)| span.contains(header));
    let around = loops.map(|(_, gate)| &**gate).chain([&*routine.gate]);
    let longest = 2 * routine.len_of(hot.region) + 96;
    let is_better = |gate: &&Gate| {
        is_waiting(gate)
            && gate.first_heat < u32::MAX
            && gate.passages() >= FREQUENT
            && routine.len_of(gate.region) <= longest
    };
    around.filter(is_better).max_by_key(|gate| routine.len_of(gate.region)).unwrap_or(hot)
}

fn compile(machine: &mut Machine, listing: &Listing, gate: &Gate, caution: &Caution) -> Option<Code> {
    // Cranelift cannot be refused memory, so a program that is near the system's limit goes on without it.
    crate::pages::could_map(
        ROOM_TO_COMPILE + ROOM_FOR_EACH * listing.routine(gate.region.function)?.len_of(gate.region),
    )
    .then_some(())?;
    let tier = &mut machine.native;
    let backend = tier.backend.take().or_else(|| (!tier.has_failed).then(|| Backend::new(&tier.board))?);
    tier.has_failed = backend.is_none();
    let mut backend = backend?;
    let code = backend::with_stack(|| {
        let translation = translate::translate(machine, listing, GateRef::new(gate), caution, &backend)?;
        backend.compile(translation)
    });
    machine.native.backend = Some(backend);
    // Machine code counts toward the limit, but must not be what a program dies of.
    let present = machine.images.machine_code_bytes();
    let code = code.filter(|code| present + code.bytes <= machine.settings.max_heap / 16)?;
    listing.code_bytes.set(listing.code_bytes() + code.bytes);
    machine.heap.charge(code.bytes);
    Some(code)
}

/// Points the gate, and a function's callers, at its machine code.
fn publish(listing: &Listing, gate: &Gate, code: Option<&Code>) {
    gate.door.set(code.map(|code| code.door));
    if gate.region.header.is_none() {
        runtime::set_code(listing.entry(gate.region.function), code.map_or(0, |code| code.door.code));
    }
}

/// Frees a region's machine code, which is safe because there are no native frames while the interpreter runs.
fn discard(listing: &Listing, gate: &Gate, stage: Stage, heat: u32) {
    let mut history = gate.history.borrow_mut();
    publish(listing, gate, None);
    listing.code_bytes.set(listing.code_bytes() - history.code.take().map_or(0, |code| code.bytes));
    (history.stage, history.misses) = (stage, 0);
    gate.wait(heat);
}

/// Learns from why machine code has handed over. `rest` is for how many passages it will now be left alone.
fn review(machine: &mut Machine, departure: Departure, rest: Option<u32>) {
    let Departure { reason, origin, owner, casts_in_a_row, .. } = departure;
    if casts_in_a_row > MOST_CASTS_IN_A_ROW
        && let Some(listing) = listing_at(machine, origin)
    {
        return discard(&listing, owner.get(), Stage::Refused, u32::MAX);
    }
    match reason {
        Reason::Finished | Reason::Signal | Reason::Declined => {}
        Reason::Uncompiled => {
            // A short callee counts no calls of its own, so it is credited with those that it will get during the rest.
            let entry = machine.native.board.wanted();
            if let Some(listing) = machine.images.of_entry(entry).listing.clone()
                && let Some(Routine { gate, .. }) = listing.routine(listing.function_at(entry))
                && !gate.count_as(rest.unwrap_or(CALL_FROM_NATIVE))
            {
                warm(machine, entry, gate);
            }
        }
        Reason::Guess { .. } | Reason::Hoisted(_) => {
            if let Some(listing) = listing_at(machine, origin) {
                count_miss(machine.native.mode, &listing, owner.get(), reason);
            }
        }
    }
}

fn count_miss(mode: Native, listing: &Listing, gate: &Gate, reason: Reason) {
    let mut history = gate.history.borrow_mut();
    history.misses += 1;
    let is_last = mode != Native::Auto || history.misses >= MOST_MISSES;
    match reason {
        Reason::Guess { function, at } => feedback::note_miss(listing, function, at, is_last),
        Reason::Hoisted(hoist) if !history.caution.refused.contains(&hoist) => history.caution.refused.push(hoist),
        _ => {}
    }
    if is_last {
        history.caution.failures += 1;
        drop(history);
        listing.routine(gate.region.function).inspect(|routine| feedback::watch(listing, routine));
        discard(listing, gate, Stage::Watched, if mode == Native::Auto { WATCH } else { 1 });
    }
}
