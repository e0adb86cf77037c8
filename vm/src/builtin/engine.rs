//! How the arguments and the result of a built-in function pass between an engine and Rust.

use std::borrow::Cow;

use super::{Room, Text};
use crate::{Base, Cause, Host};

/// The type of a parameter or the result of a function that is written in Rust.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DataType {
    Base(Base),
    Array(&'static DataType),
    Tuple(&'static [DataType]),
    /// The result of a function that does not return, which fits any place.
    Never,
}

impl From<Base> for DataType {
    fn from(base: Base) -> DataType {
        DataType::Base(base)
    }
}

/// One call of a built-in function, on an engine's own values. The arguments live for `'a`.
pub trait Engine<'a> {
    type Value: Clone;
    /// Why the call has no result.
    type Stop: From<Cause>;

    fn int(&self, position: usize) -> i64;
    fn float(&self, position: usize) -> f64;
    fn bool(&self, position: usize) -> bool;
    fn text(&self, position: usize) -> Text<'a>;
    /// Reads an array of strings through its casts, which may blame.
    fn texts(&mut self, position: usize) -> Result<Vec<Cow<'a, str>>, Self::Stop>;

    /// How large the result may be.
    fn room(&self) -> Room;
    fn host(&mut self) -> Result<&mut dyn Host, Self::Stop>;

    /// `number` fits in 63 bits.
    fn make_int(&mut self, number: i64) -> Self::Value;
    fn make_float(&mut self, number: f64) -> Self::Value;
    fn make_bool(&mut self, truth: bool) -> Self::Value;
    fn make_unit(&mut self) -> Self::Value;
    fn make_text(&mut self, text: &str) -> Result<Self::Value, Self::Stop>;
    fn make_array(&mut self, element: DataType, elements: Vec<Self::Value>) -> Result<Self::Value, Self::Stop>;
    fn make_tuple(&mut self, parts: Vec<Self::Value>) -> Self::Value;
}

/// Lariat's types, as the table spells them.
pub(super) mod types {
    pub struct Int;
    pub struct Float;
    pub struct Bool;
    pub struct Unit;
    pub struct String;
    pub struct Array<T>(T);
    pub struct Never;
}

pub(super) trait Typed {
    const TYPE: DataType;
}

/// A type that a parameter can have, and what its Rust code gets for it.
pub(super) trait Parameter {
    type Argument<'a>;

    fn read<'a, E: Engine<'a>>(engine: &mut E, position: usize) -> Result<Self::Argument<'a>, E::Stop>;
}

/// A Rust value that can be a result of the type `T`.
pub(super) trait Gives<T> {
    fn give<'a, E: Engine<'a>>(self, engine: &mut E) -> Result<E::Value, E::Stop>;
}

macro_rules! base_types {
    ($($name:ident),+) => {
        $(impl Typed for types::$name {
            const TYPE: DataType = DataType::Base(Base::$name);
        })+
    };
}

base_types!(Int, Float, Bool, Unit, String);

impl<T: Typed> Typed for types::Array<T> {
    const TYPE: DataType = DataType::Array(&T::TYPE);
}

impl Typed for types::Never {
    const TYPE: DataType = DataType::Never;
}

macro_rules! parameters {
    ($($ty:ty => $argument:ty = |$engine:pat_param, $position:pat_param| $read:expr;)+) => {
        $(impl Parameter for $ty {
            type Argument<'a> = $argument;

            #[inline(always)]
            fn read<'a, E: Engine<'a>>($engine: &mut E, $position: usize) -> Result<Self::Argument<'a>, E::Stop> {
                $read
            }
        })+
    };
}

parameters! {
    types::Int => i64 = |engine, position| Ok(engine.int(position));
    types::Float => f64 = |engine, position| Ok(engine.float(position));
    types::Bool => bool = |engine, position| Ok(engine.bool(position));
    types::Unit => () = |_, _| Ok(());
    types::String => Text<'a> = |engine, position| Ok(engine.text(position));
    types::Array<types::String> => Vec<Cow<'a, str>> = |engine, position| engine.texts(position);
}

macro_rules! results {
    ($($rust:ty => $ty:ty = |$value:pat_param, $engine:pat_param| $give:expr;)+) => {
        $(impl Gives<$ty> for $rust {
            #[inline(always)]
            fn give<'a, E: Engine<'a>>(self, $engine: &mut E) -> Result<E::Value, E::Stop> {
                let $value = self;
                $give
            }
        })+
    };
}

results! {
    i64 => types::Int = |number, engine| Ok(engine.make_int(number));
    f64 => types::Float = |number, engine| Ok(engine.make_float(number));
    bool => types::Bool = |truth, engine| Ok(engine.make_bool(truth));
    () => types::Unit = |(), engine| Ok(engine.make_unit());
    &str => types::String = |text, engine| engine.make_text(text);
    String => types::String = |text, engine| engine.make_text(&text);
    char => types::String = |character, engine| engine.make_text(character.encode_utf8(&mut [0; 4]));
    Cause => types::Never = |cause, _| Err(cause.into());
}

impl<T: Typed, R: Gives<T>> Gives<types::Array<T>> for Vec<R> {
    fn give<'a, E: Engine<'a>>(self, engine: &mut E) -> Result<E::Value, E::Stop> {
        let elements = self.into_iter().map(|element| element.give(engine)).collect::<Result<_, _>>()?;
        engine.make_array(T::TYPE, elements)
    }
}

impl<T, R: Gives<T>, Why: Into<Cause>> Gives<T> for Result<R, Why> {
    #[inline(always)]
    fn give<'a, E: Engine<'a>>(self, engine: &mut E) -> Result<E::Value, E::Stop> {
        self.map_err(Why::into)?.give(engine)
    }
}

macro_rules! tuple {
    ($($index:tt $ty:ident $rust:ident),+) => {
        impl<$($ty: Typed),+> Typed for ($($ty),+) {
            const TYPE: DataType = DataType::Tuple(&[$($ty::TYPE),+]);
        }

        impl<$($ty, $rust: Gives<$ty>),+> Gives<($($ty),+)> for ($($rust),+) {
            fn give<'a, E: Engine<'a>>(self, engine: &mut E) -> Result<E::Value, E::Stop> {
                let parts = vec![$(self.$index.give(engine)?),+];
                Ok(engine.make_tuple(parts))
            }
        }
    };
}

tuple!(0 T0 R0, 1 T1 R1);
tuple!(0 T0 R0, 1 T1 R1, 2 T2 R2, 3 T3 R3);
