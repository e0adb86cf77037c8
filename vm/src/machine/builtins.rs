//! Calls of built-in functions, on the machine's values.

use std::borrow::Cow;

use super::{Machine, Trap, Trapped};
use crate::builtin::{Builtin, DataType, Engine, Room, Text};
use crate::heap::{Header, Heap, LARGE_WORDS, ObjectKind};
use crate::value::Word;
use crate::{Cause, Counted, Host, Limit};

/// It allocates, but never collects, so a result may borrow from the arguments.
struct Call<'a, 'h> {
    machine: &'a mut Machine,
    arguments: &'a [Word],
    /// Only the driver has it.
    host: Option<&'h mut dyn Host>,
}

enum Stop {
    Trap(Box<Trap>),
    /// A collection may make room.
    NoRoom,
    NoHost,
}

impl From<Cause> for Stop {
    #[cold]
    fn from(cause: Cause) -> Stop {
        if matches!(cause, Cause::Limit(Limit::Heap(_))) { Stop::NoRoom } else { Stop::Trap(cause.into()) }
    }
}

/// `None` if it needs a host and has none, or else if its result does not fit beside what is on the heap.
#[inline]
pub(super) fn call_builtin(
    machine: &mut Machine,
    builtin: Builtin,
    arguments: &[Word],
    host: Option<&mut dyn Host>,
) -> Trapped<Option<Word>> {
    match builtin.call(&mut Call { machine, arguments, host }) {
        Ok(result) => Ok(Some(result)),
        Err(Stop::Trap(trap)) => Err(trap),
        Err(Stop::NoRoom | Stop::NoHost) => Ok(None),
    }
}

impl Call<'_, '_> {
    #[cold]
    fn reserve_large(&mut self, words: usize) -> Result<(), Stop> {
        if words > Header::MAX_FIELDS {
            let limit = Limit::Capacity { what: Counted::ObjectWords, most: Header::MAX_FIELDS - 1 };
            return Err(Stop::Trap(limit.into()));
        }
        let bytes = words * size_of::<Word>();
        self.room().check(bytes).map_err(|_| Stop::NoRoom)?;
        if self.machine.heap.used_bytes() + bytes > self.machine.settings.max_heap {
            self.machine.heap.request_collection();
        }
        if self.machine.heap.reserve(words) { Ok(()) } else { Err(Stop::NoRoom) }
    }
}

impl<'a> Engine<'a> for Call<'a, '_> {
    type Value = Word;
    type Stop = Stop;

    #[inline(always)]
    fn int(&self, position: usize) -> i64 {
        self.arguments[position].as_int()
    }

    #[inline(always)]
    fn float(&self, position: usize) -> f64 {
        self.arguments[position].assume_float()
    }

    #[inline(always)]
    fn bool(&self, position: usize) -> bool {
        self.arguments[position] == Word::bool(true)
    }

    #[inline(always)]
    fn text(&self, position: usize) -> Text<'a> {
        let string = &self.arguments[position];
        string.assume_object().indexed_text_while(string)
    }

    fn texts(&mut self, position: usize) -> Result<Vec<Cow<'a, str>>, Stop> {
        let array = &self.arguments[position];
        let mut caster = self.machine.caster();
        let element = |index: usize| Ok(caster.read_through(*array, index as i64)?.assume_object().text_while(array));
        let elements = (0..array.unproxied().assume_object().len()).map(element);
        elements.map(|text: Trapped<&str>| text.map(Cow::Borrowed).map_err(Stop::Trap)).collect()
    }

    /// What the host gave cannot be asked for again. So it is held only to the whole limit here, and the next
    /// collection finds out whether it fits beside the rest.
    #[inline(always)]
    fn room(&self) -> Room {
        let (max_heap, used) = (self.machine.settings.max_heap, self.machine.heap.used_bytes());
        Room { free: if self.host.is_some() { max_heap } else { max_heap.saturating_sub(used) }, max_heap }
    }

    fn host(&mut self) -> Result<&mut dyn Host, Stop> {
        match &mut self.host {
            Some(host) => Ok(*host),
            None => Err(Stop::NoHost),
        }
    }

    #[inline(always)]
    fn make_int(&mut self, number: i64) -> Word {
        Word::int(number)
    }

    #[inline(always)]
    fn make_float(&mut self, number: f64) -> Word {
        self.machine.heap.float(number)
    }

    #[inline(always)]
    fn make_bool(&mut self, truth: bool) -> Word {
        Word::bool(truth)
    }

    #[inline(always)]
    fn make_unit(&mut self) -> Word {
        Word::UNIT
    }

    fn make_text(&mut self, text: &str) -> Result<Word, Stop> {
        let characters = if text.is_ascii() { text.len() } else { text.chars().count() };
        let words = Heap::string_words(text.len(), characters);
        if words >= LARGE_WORDS {
            self.reserve_large(words)?;
        }
        Ok(self.machine.heap.string(&[text], characters))
    }

    fn make_array(&mut self, _: DataType, elements: Vec<Word>) -> Result<Word, Stop> {
        if elements.len() + 1 >= LARGE_WORDS {
            self.reserve_large(elements.len() + 1)?;
        }
        Ok(self.machine.heap.joined(ObjectKind::Array, 0, &elements, &[]))
    }

    fn make_tuple(&mut self, parts: Vec<Word>) -> Word {
        self.machine.heap.joined(ObjectKind::Tuple, 0, &parts, &[])
    }
}
