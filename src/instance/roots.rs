//! Which of a machine's roots hold the functions that Rust keeps.

use std::cell::RefCell;
use std::rc::Rc;

use lariat_vm::{Machine, RootId};

use super::callable::{Callable, Description, Kept};

#[derive(Default)]
pub(super) struct Roots {
    count: usize,
    vacant: Vec<RootId>,
    /// A `Callable` cannot reach the machine as it is dropped, so it leaves its root here.
    dropped: Rc<RefCell<Vec<RootId>>>,
}

impl Roots {
    #[inline]
    pub fn owns(&self, function: &Callable) -> bool {
        Rc::ptr_eq(&self.dropped, &function.0.dropped)
    }

    #[inline]
    pub fn release_dropped(&mut self, machine: &mut Machine) {
        while let Some(root) = self.dropped.borrow_mut().pop() {
            machine.forget_root(root);
            self.vacant.push(root);
        }
    }

    pub fn keep_result(&mut self, machine: &mut Machine, description: Description) -> Callable {
        self.release_dropped(machine);
        let root = self.vacant.pop().unwrap_or_else(|| {
            self.count += 1;
            RootId::new(self.count - 1)
        });
        machine.keep_result(root);
        Callable(Rc::new(Kept::new(root, description, Rc::clone(&self.dropped))))
    }
}
