//! The native tier: compiles hot bytecode to machine code, with Cranelift. `docs/native.md` is the overview.
//!
//! One rule makes the rest simple: **machine code never fails, collects or calls the host.** Where one of these is due,
//! or a guess proves wrong, every native frame turns itself into the frame that the interpreter would have had, and the
//! interpreter goes on from the start of that instruction. So machine code may keep any value in any register.
//!
//! | module | job |
//! |---|---|
//! | `listing` | the bytecode that an image keeps, and where each instruction was linked |
//! | `outline` | a function's loops, and which slots are live |
//! | `gate` | the places where machine code is entered |
//! | `policy` | when code is compiled and thrown away |
//! | `thrift` | when it is set aside for costing more than it saves |
//! | `feedback` | what the interpreter saw at each cast, operator and call |
//! | `translate` | bytecode to Cranelift's IR |
//! | `backend` | IR to executable memory |
//! | `runtime` | entering machine code, and the routines that it calls |
//! | `task` | the instructions that machine code leaves to the machine's slow paths |
//! | `recipe` | native frames to the interpreter's |

mod backend;
mod feedback;
mod gate;
mod listing;
mod outline;
mod policy;
mod recipe;
mod runtime;
mod task;
mod thrift;
mod translate;

use std::rc::Rc;

pub(crate) use feedback::observe;
pub(crate) use gate::GateRef;
pub(crate) use listing::{Listing, Scribe};
pub(crate) use policy::pass;

use crate::{Mode, Native, Settings};

pub(crate) const IS_SUPPORTED: bool = cfg!(all(unix, target_arch = "x86_64"));

/// The most native stack that machine code uses. Deeper frames move to the VM's stack.
const MOST_STACK: usize = 4 << 20;
/// What it leaves, for its own last frame and the routines that this calls.
const STACK_MARGIN: usize = 96 << 10;

/// A machine's native tier.
pub(crate) struct Tier {
    mode: Native,
    board: Rc<runtime::Board>,
    /// Set up when the first region is compiled.
    backend: Option<backend::Backend>,
    /// Whether that was tried in vain.
    has_failed: bool,
    budget: policy::Budget,
    /// Native frames do not count toward the heap's limit, so they are held to a small part of it.
    most_stack: usize,
}

impl Tier {
    pub fn new(settings: &Settings, mode: Mode) -> Tier {
        Tier {
            mode: settings.native_under(mode),
            board: Rc::default(),
            backend: None,
            has_failed: false,
            budget: policy::Budget::new(),
            most_stack: (settings.max_heap / 64).clamp(4 << 10, MOST_STACK),
        }
    }

    /// How far below the driver's frame machine code may take the native stack.
    pub fn stack_allowance(&self) -> usize {
        match self.mode {
            Native::Off => 0,
            _ => stacker::remaining_stack().unwrap_or(0).saturating_sub(STACK_MARGIN).min(self.most_stack),
        }
    }
}
