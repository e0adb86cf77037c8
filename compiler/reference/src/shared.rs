//! Sharing that is safe at any depth.

use std::ops::Deref;
use std::rc::Rc;

use lariat_vm::stack::with_room;

/// An `Rc` that may be nested to any depth and still be dropped and compared.
#[derive(Debug)]
pub struct Shared<T>(Option<Rc<T>>);

impl<T> Shared<T> {
    pub fn new(value: T) -> Self {
        Shared(Some(Rc::new(value)))
    }

    /// Tells it from every other that is alive.
    pub fn address(&self) -> usize {
        std::ptr::from_ref::<T>(self).addr()
    }

    pub fn is(&self, other: &Self) -> bool {
        std::ptr::eq::<T>(&**self, &**other)
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Shared(self.0.clone())
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_deref().expect("only `drop` empties it")
    }
}

impl<T: PartialEq> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        self.is(other) || with_room(|| **self == **other)
    }
}

impl<T> Drop for Shared<T> {
    fn drop(&mut self) {
        if let Some(value) = self.0.take().and_then(Rc::into_inner) {
            with_room(|| drop(value));
        }
    }
}
