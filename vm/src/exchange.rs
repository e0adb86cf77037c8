//! How values pass between the heap and Rust: the arguments and results of registered functions, and of calls that the
//! host makes.

use std::marker::PhantomData;

use crate::coercion::Ground;
use crate::heap::{Heap, Object, ObjectKind};
use crate::machine::Machine;
use crate::trap::{Misfit, Trap};
use crate::value::Word;
use crate::{Base, Fault, INT_MAX, INT_MIN, Span};

/// A machine between two safe points. It allocates but never collects, so its handles stay good.
pub struct Exchange<'m> {
    pub(crate) machine: &'m mut Machine,
    /// What is blamed for a value that is not what Rust asks for. `None` is the operation that is running.
    pub(crate) label: Option<Span>,
}

/// A value of the exchange with the same lifetime.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Handle<'m>(pub(crate) Word, PhantomData<Exchange<'m>>);

/// Why a value did not pass.
pub struct Refused(pub(crate) Box<Trap>);

impl Refused {
    /// A run-time error.
    #[cold]
    pub fn because(message: String) -> Refused {
        Refused(Fault::Host(message).into())
    }

    /// Rewrites the message, if it came from `because`.
    #[cold]
    pub fn reword(mut self, rewrite: impl FnOnce(&str) -> String) -> Refused {
        if let Trap::Stop(crate::Cause::Fault(Fault::Host(message))) = &mut *self.0 {
            *message = rewrite(message);
        }
        self
    }
}

impl From<Box<Trap>> for Refused {
    fn from(trap: Box<Trap>) -> Refused {
        Refused(trap)
    }
}

impl<'m> Handle<'m> {
    pub const UNIT: Handle<'m> = Handle::new(Word::UNIT);

    #[inline]
    pub(crate) const fn new(word: Word) -> Handle<'m> {
        Handle(word, PhantomData)
    }

    /// `None` if it does not fit in 63 bits.
    #[inline]
    pub fn int(number: i64) -> Option<Handle<'m>> {
        (INT_MIN..=INT_MAX).contains(&number).then_some(Handle::new(Word::int(number)))
    }

    /// `None` if it needs an object.
    #[inline]
    pub fn float(number: f64) -> Option<Handle<'m>> {
        Word::inline_float(number).map(Handle::new)
    }

    #[inline]
    pub fn bool(truth: bool) -> Handle<'m> {
        Handle::new(Word::bool(truth))
    }
}

/// An array that is being read or written.
#[derive(Clone, Copy)]
pub struct Elements<'m> {
    array: Handle<'m>,
    /// `None` if the array has a proxy, whose casts must run.
    bare: Option<Object>,
    pub length: usize,
}

impl<'m> Exchange<'m> {
    #[inline]
    pub fn make_float(&mut self, number: f64) -> Handle<'m> {
        Handle::float(number).unwrap_or_else(|| Handle::new(self.machine.heap.float(number)))
    }

    pub fn make_string(&mut self, text: &str) -> Result<Handle<'m>, Refused> {
        let characters = text.chars().count();
        self.machine.admit(Heap::string_words(text.len(), characters))?;
        Ok(Handle::new(self.machine.heap.string(&[text], characters)))
    }

    #[inline]
    pub fn make_tuple(&mut self, parts: &[Handle<'m>]) -> Handle<'m> {
        Handle::new(self.machine.heap.object(ObjectKind::Tuple, 0, parts.len(), |index| parts[index].0))
    }

    /// It takes one pass, and a second from the first item that `immediate` leaves to `make`.
    #[inline]
    pub fn make_array<T>(
        &mut self,
        items: &[T],
        immediate: impl Fn(&T) -> Option<Handle<'m>>,
        make: impl Fn(&T, &mut Self) -> Result<Handle<'m>, Refused>,
    ) -> Result<Handle<'m>, Refused> {
        self.machine.admit(items.len() + 1)?;
        let mut first_left = items.len();
        let array = self.machine.heap.object(ObjectKind::Array, 0, items.len(), |index| {
            immediate(&items[index]).map_or_else(
                || {
                    first_left = first_left.min(index);
                    Word::UNIT
                },
                |element| element.0,
            )
        });
        for (index, item) in items.iter().enumerate().skip(first_left).filter(|(_, item)| immediate(item).is_none()) {
            array.assume_object().set_field(index, make(item, self)?.0);
        }
        Ok(Handle::new(array))
    }

    #[cold]
    fn misfit(&self, value: Handle<'m>, expected: Ground) -> Refused {
        Refused(Misfit::Ground(expected).blame(self.label, value.0))
    }

    #[inline]
    pub fn int(&self, value: Handle<'m>) -> Result<i64, Refused> {
        value.0.is_int().then(|| value.0.as_int()).ok_or_else(|| self.misfit(value, Ground::Base(Base::Int)))
    }

    #[inline]
    pub fn float(&self, value: Handle<'m>) -> Result<f64, Refused> {
        value.0.as_float().ok_or_else(|| self.misfit(value, Ground::Base(Base::Float)))
    }

    #[inline]
    pub fn bool(&self, value: Handle<'m>) -> Result<bool, Refused> {
        value.0.as_bool().ok_or_else(|| self.misfit(value, Ground::Base(Base::Bool)))
    }

    #[inline]
    pub fn unit(&self, value: Handle<'m>) -> Result<(), Refused> {
        (value.0 == Word::UNIT).then_some(()).ok_or_else(|| self.misfit(value, Ground::Base(Base::Unit)))
    }

    pub fn string(&self, value: Handle<'m>) -> Result<String, Refused> {
        let string = value.0.object_of(ObjectKind::String);
        string.map(|string| string.text().to_owned()).ok_or_else(|| self.misfit(value, Ground::Base(Base::String)))
    }

    #[inline]
    pub fn tuple<const WIDTH: usize>(&self, value: Handle<'m>) -> Result<[Handle<'m>; WIDTH], Refused> {
        let tuple = value.0.object_of(ObjectKind::Tuple).filter(|tuple| tuple.len() == WIDTH);
        let tuple = tuple.ok_or_else(|| self.misfit(value, Ground::Tuple(WIDTH as u32)))?;
        Ok(std::array::from_fn(|index| Handle::new(tuple.field(index))))
    }

    #[inline]
    pub fn elements(&self, array: Handle<'m>) -> Result<Elements<'m>, Refused> {
        let target = array.0.unproxied().object_of(ObjectKind::Array);
        let length = target.ok_or_else(|| self.misfit(array, Ground::Array))?.len();
        Ok(Elements { array, bare: array.0.object_of(ObjectKind::Array), length })
    }

    #[inline]
    pub fn element(&mut self, elements: Elements<'m>, index: usize) -> Result<Handle<'m>, Refused> {
        Ok(Handle::new(match elements.bare {
            Some(array) if index < elements.length => array.field(index),
            _ => self.machine.caster().read_through(elements.array.0, index as i64)?,
        }))
    }

    /// The value must have the type that the array has in the program.
    #[inline]
    pub fn set_element(&mut self, elements: Elements<'m>, index: usize, value: Handle<'m>) -> Result<(), Refused> {
        match elements.bare {
            Some(array) if index < elements.length => array.set_field(index, value.0),
            _ => self.machine.caster().write_through(elements.array.0, index as i64, value.0)?,
        }
        Ok(())
    }
}
