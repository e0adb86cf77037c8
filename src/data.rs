//! The Rust types whose values pass to and from Lariat.

use lariat_vm::{Base, DataType, Exchange, Handle, Refused};

/// A Rust type with a Lariat base type: `i64` (`Int`), `f64` (`Float`), `bool`, `String` and `()` (`Unit`).
pub trait Scalar: Data {}

/// A Rust type that is copied to and from Lariat: a [`Scalar`], a tuple of two to six `Data`, or a `Vec` of `Data`,
/// which is an `Array`.
pub trait Data: sealed::Data {}

impl<T: sealed::Data> Data for T {}

/// The methods behind the public traits. They name the VM's types, so users can neither call nor implement them.
pub(crate) mod sealed {
    use super::{DataType, Exchange, Handle, Refused};

    pub trait Data: Sized + 'static {
        const TYPE: DataType;

        /// `None` if it needs the heap, or cannot pass.
        #[inline]
        fn immediate<'m>(&self) -> Option<Handle<'m>> {
            None
        }

        fn give<'m>(&self, exchange: &mut Exchange<'m>) -> Result<Handle<'m>, Refused>;
        fn take<'m>(value: Handle<'m>, exchange: &mut Exchange<'m>) -> Result<Self, Refused>;
    }
}

#[inline]
pub(crate) fn give_slice<'m, T: Data>(items: &[T], exchange: &mut Exchange<'m>) -> Result<Handle<'m>, Refused> {
    exchange.make_array(items, T::immediate, T::give)
}

#[cold]
fn too_large(number: i64) -> Refused {
    Refused::because(format!("{number}, which does not fit in the 63 bits of an Int"))
}

macro_rules! scalars {
    ($($rust:ty: $base:ident = $take:ident, |$value:pat_param, $exchange:pat_param| $bare:expr, $give:expr;)+) => {$(
        impl Scalar for $rust {}

        impl sealed::Data for $rust {
            const TYPE: DataType = DataType::Base(Base::$base);

            #[inline]
            #[allow(unused_variables)]
            fn immediate<'m>(&self) -> Option<Handle<'m>> {
                let $value = self;
                $bare
            }

            #[inline]
            fn give<'m>(&self, $exchange: &mut Exchange<'m>) -> Result<Handle<'m>, Refused> {
                let $value = self;
                $give
            }

            #[inline]
            fn take<'m>(value: Handle<'m>, exchange: &mut Exchange<'m>) -> Result<Self, Refused> {
                exchange.$take(value)
            }
        }
    )+};
}

scalars! {
    i64: Int = int, |&number, _| Handle::int(number), Handle::int(number).ok_or_else(|| too_large(number));
    f64: Float = float, |&number, exchange| Handle::float(number), Ok(exchange.make_float(number));
    bool: Bool = bool, |&truth, _| Some(Handle::bool(truth)), Ok(Handle::bool(truth));
    (): Unit = unit, |(), _| Some(Handle::UNIT), Ok(Handle::UNIT);
    String: String = string, |text, exchange| None, exchange.make_string(text);
}

impl<T: Data> sealed::Data for Vec<T> {
    const TYPE: DataType = DataType::Array(&T::TYPE);

    fn give<'m>(&self, exchange: &mut Exchange<'m>) -> Result<Handle<'m>, Refused> {
        give_slice(self, exchange)
    }

    fn take<'m>(array: Handle<'m>, exchange: &mut Exchange<'m>) -> Result<Self, Refused> {
        let elements = exchange.elements(array)?;
        let mut items = Vec::with_capacity(elements.length);
        for index in 0..elements.length {
            items.push(T::take(exchange.element(elements, index)?, exchange)?);
        }
        Ok(items)
    }
}

macro_rules! tuples {
    ($(($($part:ident $position:tt),+))+) => {$(
        impl<$($part: Data),+> sealed::Data for ($($part),+) {
            const TYPE: DataType = DataType::Tuple(&[$($part::TYPE),+]);

            fn give<'m>(&self, exchange: &mut Exchange<'m>) -> Result<Handle<'m>, Refused> {
                let parts = [$(self.$position.give(exchange)?),+];
                Ok(exchange.make_tuple(&parts))
            }

            fn take<'m>(tuple: Handle<'m>, exchange: &mut Exchange<'m>) -> Result<Self, Refused> {
                let parts = exchange.tuple::<{ [$($position),+].len() }>(tuple)?;
                Ok(($($part::take(parts[$position], exchange)?),+))
            }
        }
    )+};
}

tuples! {
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
}
