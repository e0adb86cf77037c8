//! Direct threading on stable Rust.
//!
//! Linked code is a run of operations, each a handler's address followed by its operands. A handler ends by calling
//! the next. The optimiser turns those calls into jumps, but nothing depends on that: every transfer of control tests
//! the native stack against `Signal::floor`, and the linker bounds the run of operations between transfers. When the
//! test fails, the handlers all return to the driver, which starts them again.
#![allow(unsafe_code)]

use std::ptr;

use super::pairs::Rank;
use crate::frames::{Address, Exit, Flow, Frame, Registers, ThreadedCode};
use crate::machine::{Machine, Trapped};
use crate::value::Word;

/// An instruction, specialised to where its operands are. On entry to any method `ip` is already past it.
pub(crate) trait Operation: Copy + 'static {
    /// The words that it takes, its handler included.
    const WORDS: usize = 1 + size_of::<Self>().div_ceil(size_of::<u64>());

    /// The common case, which should call nothing. `None` means that nothing was changed, and the next way is tried.
    fn fast(&self, registers: &mut Registers, machine: &mut Machine) -> Option<Flow>;

    /// Whether `shortcut` is to be tried.
    const HAS_SHORTCUT: bool = false;

    /// As `fast`, for what is common only at a boundary. It has a handler of its own, so typed code pays nothing for
    /// it.
    fn shortcut(&self, _registers: &mut Registers, _machine: &mut Machine) -> Option<Flow> {
        None
    }

    /// Any other case. The registers are in the machine.
    fn slow(&self, _machine: &mut Machine) -> Trapped<Flow> {
        unreachable!("the fast path covers every case")
    }
}

/// An operation that holds the address of other code, which the linker fills in once that code has its place.
pub(super) trait Addressed: Operation {
    /// Where the `Address` is in the operation, in bytes.
    const ADDRESS_AT: usize;
}

/// Implements `Addressed` from the field's real offset.
macro_rules! addressed {
    ($([$($generics:tt)*] $operation:ty => $($field:ident).+;)+) => {
        $(impl<$($generics)*> $crate::interpreter::dispatch::Addressed for $operation {
            const ADDRESS_AT: usize = std::mem::offset_of!(Self, $($field).+);
        })+
    };
}
pub(super) use addressed;

pub(super) type Handler = fn(Address, Frame, Word, f64, &mut Machine) -> Exit;

/// Runs from the machine's registers until the driver is needed.
pub(crate) fn resume(machine: &mut Machine) -> Exit {
    next(machine.registers, machine)
}

/// An address near the top of the native stack, which grows down.
#[inline(always)]
pub(crate) fn native_stack_pointer() -> usize {
    let pointer: usize;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: it only copies a register.
    unsafe {
        std::arch::asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: it only copies a register.
    unsafe {
        std::arch::asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        #[inline(never)]
        fn probe() -> usize {
            let local = 0u8;
            ptr::from_ref(std::hint::black_box(&local)).addr()
        }
        pointer = probe();
    }
    pointer
}

#[inline(always)]
fn next(registers: Registers, machine: &mut Machine) -> Exit {
    let Registers { ip, frame, top, float } = registers;
    // SAFETY: `ip` is at an operation of a live image, and `Writer::write` put its handler first.
    let handler = unsafe { ptr::with_exposed_provenance::<Handler>(ip.0).read() };
    handler(ip, frame, top, float, machine)
}

#[inline(always)]
fn operation<'a, O: Operation>(ip: Address) -> &'a O {
    // SAFETY: `Writer::write` put an `O` after a handler for `O`, and linked code does not change.
    unsafe { &*ptr::with_exposed_provenance::<O>(ip.after(1).0) }
}

#[inline(always)]
fn follow(flow: Flow, registers: Registers, machine: &mut Machine) -> Exit {
    let exit = match flow {
        Flow::Next | Flow::Skip => return next(registers, machine),
        Flow::Enter if registers.frame > machine.stack.limit => Exit::Poll,
        Flow::Jump | Flow::Enter if native_stack_pointer() >= machine.signal.floor() => {
            return next(registers, machine);
        }
        Flow::Jump | Flow::Enter => Exit::Poll,
        Flow::Exit(exit) => exit,
    };
    std::hint::cold_path();
    machine.registers = registers;
    exit
}

pub(super) fn handler<O: Operation>(ip: Address, frame: Frame, top: Word, float: f64, machine: &mut Machine) -> Exit {
    run::<O>(Registers { ip, frame, top, float }, machine, next)
}

/// For an `A` that is directly followed by a `B`.
pub(super) fn pair_handler<A: Operation, B: Operation>(
    ip: Address,
    frame: Frame,
    top: Word,
    float: f64,
    machine: &mut Machine,
) -> Exit {
    run::<A>(
        Registers { ip, frame, top, float },
        machine,
        #[inline(always)]
        |registers, machine| run::<B>(registers, machine, next),
    )
}

#[inline(always)]
fn run<O: Operation>(start: Registers, machine: &mut Machine, then: impl Fn(Registers, &mut Machine) -> Exit) -> Exit {
    let mut registers = Registers { ip: start.ip.after(O::WORDS), ..start };
    match operation::<O>(start.ip).fast(&mut registers, machine) {
        Some(Flow::Next) => then(registers, machine),
        Some(flow) => follow(flow, registers, machine),
        None => {
            std::hint::cold_path();
            let otherwise: Handler = const { if O::HAS_SHORTCUT { shortcut_handler::<O> } else { slow_handler::<O> } };
            otherwise(start.ip, start.frame, start.top, start.float, machine)
        }
    }
}

#[inline(never)]
fn shortcut_handler<O: Operation>(ip: Address, frame: Frame, top: Word, float: f64, machine: &mut Machine) -> Exit {
    let mut registers = Registers { ip: ip.after(O::WORDS), frame, top, float };
    match operation::<O>(ip).shortcut(&mut registers, machine) {
        Some(flow) => follow(flow, registers, machine),
        None => {
            std::hint::cold_path();
            slow_handler::<O>(ip, frame, top, float, machine)
        }
    }
}

/// Kept apart so that the fast handlers need no native frame.
#[inline(never)]
fn slow_handler<O: Operation>(ip: Address, frame: Frame, top: Word, float: f64, machine: &mut Machine) -> Exit {
    machine.registers = Registers { ip: ip.after(O::WORDS), frame, top, float };
    machine.place = machine.registers.ip;
    let flow = slow::<O>(operation(ip), machine);
    follow(flow, machine.registers, machine)
}

/// Its locals would keep `slow_handler` from ending in a jump.
#[inline(never)]
fn slow<O: Operation>(operation: &O, machine: &mut Machine) -> Flow {
    operation.slow(machine).unwrap_or_else(|trap| {
        machine.trap = Some(trap);
        Flow::Exit(Exit::Trap)
    })
}

/// The address of the handler that the native tier puts in place of another, to see what the operation meets.
pub(super) fn probe_handler() -> usize {
    fn probe(ip: Address, frame: Frame, top: Word, float: f64, machine: &mut Machine) -> Exit {
        let own = ptr::with_exposed_provenance::<u8>(crate::native::observe(machine, ip, frame));
        // SAFETY: `observe` gives back the handler that the probe replaced.
        let own = unsafe { std::mem::transmute::<*const u8, Handler>(own) };
        own(ip, frame, top, float, machine)
    }
    probe as Handler as usize
}

/// Linked code under construction.
#[derive(Default)]
pub(super) struct Writer {
    words: Vec<std::mem::MaybeUninit<u64>>,
    /// The start, rank and handler of the operation that was written last, if nothing has come after it.
    last: Option<(usize, Rank, Handler)>,
    /// The start of each operation that was fused while `notes_fusions`, and the handler that it had.
    unfused: Vec<(u32, usize)>,
    notes_fusions: bool,
}

impl Writer {
    pub fn len(&self) -> usize {
        self.words.len()
    }

    pub fn write<O: Operation>(&mut self, operation: O) {
        const { assert!(align_of::<O>() <= align_of::<u64>()) };
        let start = self.words.len();
        crate::pages::reserve(&mut self.words, O::WORDS);
        self.words.resize(start + O::WORDS, std::mem::MaybeUninit::new(0));
        self.set_handler(start, handler::<O>);
        let rank = Rank::of::<O>();
        if let Some((before, first, alone)) = self.last.replace((start, rank, handler::<O>))
            && let Some(fused) = first.fused_with(rank)
        {
            self.set_handler(before, fused);
            self.unfused.extend(self.notes_fusions.then_some((before as u32, alone as usize)));
        }
        // SAFETY: `WORDS` leaves room for an `O` after the handler, and a word is aligned enough.
        unsafe { self.words.as_mut_ptr().add(start + 1).cast::<O>().write(operation) };
    }

    pub fn note_fusions(&mut self, notes: bool) {
        self.notes_fusions = notes;
    }

    pub fn take_unfused(&mut self) -> Vec<(u32, usize)> {
        std::mem::take(&mut self.unfused)
    }

    fn set_handler(&mut self, at: usize, handler: Handler) {
        // SAFETY: a word holds a function pointer.
        unsafe { self.words[at].as_mut_ptr().cast::<Handler>().write(handler) };
    }

    pub fn push_word(&mut self, word: usize) {
        self.last = None;
        self.words.push(std::mem::MaybeUninit::new(word as u64));
    }

    /// Fixes the code's place in memory. Each `(at, to)` makes the word `at` the address of the word `to`.
    pub fn finish(self, addresses: impl Iterator<Item = (usize, usize)>) -> ThreadedCode {
        let mut words = self.words;
        words.shrink_to_fit();
        let start = Address(words.as_mut_ptr().expose_provenance());
        for (at, to) in addresses {
            assert!(at < words.len() && to < words.len());
            // SAFETY: in bounds, by the assertion.
            unsafe { words.as_mut_ptr().add(at).cast::<Address>().write(start.after(to)) };
        }
        ThreadedCode { words, start }
    }
}
