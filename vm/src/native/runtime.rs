//! Entering machine code, and the routines that it calls.
//!
//! Machine code is trusted as the interpreter is: it comes from well-typed bytecode, and does what it says. While it
//! runs nothing is collected, so every image, and with it every recipe and task, stays where it is.
#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::ptr;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

use super::gate::Door;
use super::recipe::Recipe;
use super::task::Task;
use crate::bytecode::FloatFunction;
use crate::frames::{Address, Frame};
use crate::machine::Machine;
use crate::value::Word;

/// What a native frame returns when it has left. No value has this low byte.
pub(super) const STOP: i64 = 0xfd;
/// The most words that a frame can save, or a task can take.
pub(super) const SCRATCH: usize = 256;
/// A function's entry comes after the number of its image, which comes after the address of its machine code.
pub(super) const CODE_BEFORE_ENTRY: usize = 2 * size_of::<u64>();

/// The memory that machine code shares with Rust, at an address that never changes.
#[repr(C)]
pub(super) struct Board {
    /// The room in the heap's current block, which machine code borrows.
    pub cursor: Cell<usize>,
    pub limit: Cell<usize>,
    /// The machine's first global.
    pub globals: Cell<usize>,
    /// A float that a stub has boxed, or the entry of a callee that has no machine code.
    pub result: Cell<Word>,
    pub scratch: Cell<[Word; SCRATCH]>,
    machine: Cell<*mut Machine>,
    pub saved: RefCell<Saved>,
}

impl Default for Board {
    fn default() -> Board {
        Board {
            cursor: Cell::new(0),
            limit: Cell::new(0),
            globals: Cell::new(0),
            result: Cell::new(Word::UNIT),
            scratch: Cell::new([Word::UNIT; SCRATCH]),
            machine: Cell::new(ptr::null_mut()),
            saved: RefCell::default(),
        }
    }
}

impl Board {
    pub fn wanted(&self) -> Address {
        Address::from_value(self.result.get())
    }

    #[inline]
    fn borrow_from(&self, machine: &mut Machine) {
        let (cursor, limit) = machine.heap.lend_room();
        self.cursor.set(cursor);
        // With no room, each allocation asks for some, and that raises the signal.
        self.limit.set(if machine.settings.collect_always { 0 } else { limit });
        self.globals.set(machine.globals.as_mut_ptr().expose_provenance());
    }

    /// Lets a routine use the machine, in the middle of machine code.
    #[inline]
    fn with_machine<T>(&self, work: impl FnOnce(&mut Machine) -> T) -> T {
        // SAFETY: `enter` stored the pointer, and does not use the machine until the machine code returns. The board is
        // an allocation of its own.
        let machine = unsafe { &mut *self.machine.get() };
        machine.heap.take_back_room(self.cursor.get());
        let result = work(machine);
        self.borrow_from(machine);
        result
    }
}

/// What the native frames saved as they left, innermost first.
#[derive(Default)]
pub(super) struct Saved {
    recipes: Vec<*const Recipe>,
    words: Vec<Word>,
}

impl Saved {
    /// The last frame's recipe and words, and whether it is the only one.
    #[inline]
    pub fn outermost(&self) -> (&Recipe, &[Word], bool) {
        // SAFETY: the recipe's machine code has just run, and is not discarded before `rebuild` has cleared this list.
        let recipe = unsafe { &*self.recipes[self.recipes.len() - 1] };
        (recipe, &self.words[self.words.len() - recipe.words - recipe.home_words..], self.recipes.len() == 1)
    }

    #[inline]
    pub fn drop_outermost(&mut self) {
        self.words.truncate(self.words.len() - self.outermost().1.len());
        self.recipes.pop();
    }

    pub fn clear(&mut self) {
        self.recipes.clear();
        self.words.clear();
    }
}

/// Whether both stacks have room, and the signal is down.
#[inline]
pub(super) fn may_enter(machine: &mut Machine) -> bool {
    // The interpreter takes the last steps of a recursion that nears the limit, so that it ends in the same frame.
    let (stack, max_heap) =
        (machine.registers.frame.slots_above(machine.stack.bottom()) * size_of::<Word>(), machine.settings.max_heap);
    if stack > max_heap / 64 && stack + machine.heap.used_bytes() > max_heap / 4 * 3 {
        return false;
    }
    let local = 0_u8;
    ptr::from_ref(&local).addr() > machine.signal.native_floor().load(Relaxed).saturating_add(1024)
}

/// Runs machine code on the current frame. `None` means that its frames have left, and must be rebuilt.
#[inline]
pub(super) fn enter(machine: &mut Machine, door: Door) -> Option<Word> {
    let (board, frame) = (Rc::clone(&machine.native.board), machine.registers.frame);
    board.borrow_from(machine);
    board.machine.set(machine);
    // SAFETY: `Backend::compile` made the door for a function of this type, and a gate holds it only while the code is
    // mapped. The frame is the one that the gate's region was compiled for.
    let result = unsafe {
        let way: extern "C" fn(Frame, usize) -> Word =
            std::mem::transmute(ptr::with_exposed_provenance::<u8>(door.way));
        way(frame, door.code)
    };
    machine.heap.take_back_room(board.cursor.get());
    (result.bits() as i64 != STOP).then_some(result)
}

/// Replaces the handler of the operation at `ip`, and gives the old one.
pub(super) fn swap_handler(ip: Address, handler: usize) -> usize {
    // SAFETY: a listing's offsets are those of operations in its own image. Each starts with its handler, which no
    // reference covers, and is replaced only by a probe or by a handler for the same operation.
    unsafe { ptr::with_exposed_provenance_mut::<usize>(ip.0).replace(handler) }
}

/// Sets the machine code that callers of the function at `entry` go to, or 0 for none.
pub(super) fn set_code(entry: Address, code: usize) {
    // SAFETY: the linker puts this word before each entry of an image that has a listing.
    unsafe { ptr::with_exposed_provenance_mut::<usize>(entry.0 - CODE_BEFORE_ENTRY).write(code) }
}

/// Records a frame that is leaving. Its words are in the scratch area, and at `home`.
///
/// # Safety
/// `home` must point at `recipe.home_words` words, unless that is 0.
pub(super) unsafe extern "C" fn save(board: &Board, recipe: &Recipe, home: *const Word) -> i64 {
    let mut saved = board.saved.borrow_mut();
    saved.recipes.push(recipe);
    for word in &board.scratch.as_array_of_cells()[..recipe.words] {
        saved.words.push(word.get());
    }
    for slot in 0..recipe.home_words {
        // SAFETY: within the home, by the contract. It is volatile since machine code may not have set every slot.
        saved.words.push(unsafe { home.add(slot).read_volatile() });
    }
    STOP
}

/// Performs a task on the first `count` words of the scratch area. `STOP` means that the interpreter must.
pub(super) extern "C" fn perform(board: &Board, task: &Task, count: usize) -> i64 {
    board.with_machine(|machine| {
        // A task may allocate much, so it waits for a collection that is due.
        if machine.signal.native_floor().load(Relaxed) == usize::MAX {
            return STOP;
        }
        // SAFETY: nothing else uses the scratch area until this returns.
        let operands = unsafe { &*board.scratch.as_ptr() };
        task.perform(machine, &operands[..count]).map_or(STOP, |result| result.bits() as i64)
    })
}

pub(super) extern "C" fn float_function(function: &FloatFunction, number: f64) -> f64 {
    match function {
        FloatFunction::Negate => -number,
        FloatFunction::Sqrt => number.sqrt(),
        FloatFunction::Exp => number.exp(),
        FloatFunction::Log => number.ln(),
        FloatFunction::Sin => number.sin(),
        FloatFunction::Cos => number.cos(),
        FloatFunction::Tan => number.tan(),
        FloatFunction::Abs => number.abs(),
        FloatFunction::Floor => number.floor(),
        FloatFunction::Ceil => number.ceil(),
        FloatFunction::Round => number.round(),
    }
}

/// Makes sure that the current block has room for this many words.
pub(super) extern "C" fn find_room(board: &Board, words: u64) {
    board.with_machine(|machine| machine.heap.find_room(words as usize));
}
