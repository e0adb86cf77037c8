//! What a call from Rust takes.

use lariat_vm::{DataType, Exchange, Handle, Refused};

use crate::data::{Data, give_slice};

/// The arguments of a call from Rust: a tuple of up to eight, such as `(2.0,)` or `("a", &mut samples)`. `()` stands
/// for the one argument `()`.
///
/// Each is [`Data`], a `&str`, or a reference to a slice, array or `Vec` of `Data`, which is copied to a new `Array`.
/// A `&mut` one is copied back afterwards, even if the call fails.
pub trait Arguments: sealed::Arguments {}

impl<T: sealed::Arguments> Arguments for T {}

/// The methods behind the public trait. They name the VM's types, so users can neither call nor implement them.
pub(super) mod sealed {
    use super::{DataType, Exchange, Handle, Refused};

    pub trait Argument {
        const TYPE: DataType;

        fn give<'m>(&self, exchange: &mut Exchange<'m>) -> Result<Handle<'m>, Refused>;

        #[inline]
        fn copy_back<'m>(&mut self, _: Handle<'m>, _: &mut Exchange<'m>) -> Result<(), Refused> {
            Ok(())
        }
    }

    pub trait Arguments {
        const TYPES: &[DataType];

        fn pass(&self, exchange: &mut Exchange<'_>) -> Result<(), Refused>;
        fn copy_back(&mut self, exchange: &mut Exchange<'_>) -> Result<(), Refused>;
    }
}

impl<T: Data> sealed::Argument for T {
    const TYPE: DataType = T::TYPE;

    #[inline]
    fn give<'m>(&self, exchange: &mut Exchange<'m>) -> Result<Handle<'m>, Refused> {
        crate::data::sealed::Data::give(self, exchange)
    }
}

impl sealed::Argument for &str {
    const TYPE: DataType = <String as sealed::Argument>::TYPE;

    fn give<'m>(&self, exchange: &mut Exchange<'m>) -> Result<Handle<'m>, Refused> {
        exchange.make_string(self)
    }
}

fn copy_back<'m, T: Data>(items: &mut [T], array: Handle<'m>, exchange: &mut Exchange<'m>) -> Result<(), Refused> {
    let elements = exchange.elements(array)?;
    for (index, item) in items.iter_mut().enumerate() {
        *item = T::take(exchange.element(elements, index)?, exchange)?;
    }
    Ok(())
}

macro_rules! slices {
    ($([$($generics:tt)*] $items:ty;)+) => {$(
        impl<T: Data, $($generics)*> sealed::Argument for &$items {
            const TYPE: DataType = DataType::Array(&T::TYPE);

            fn give<'m>(&self, exchange: &mut Exchange<'m>) -> Result<Handle<'m>, Refused> {
                give_slice(&self[..], exchange)
            }
        }

        impl<T: Data, $($generics)*> sealed::Argument for &mut $items {
            const TYPE: DataType = DataType::Array(&T::TYPE);

            fn give<'m>(&self, exchange: &mut Exchange<'m>) -> Result<Handle<'m>, Refused> {
                give_slice(&self[..], exchange)
            }

            fn copy_back<'m>(&mut self, array: Handle<'m>, exchange: &mut Exchange<'m>) -> Result<(), Refused> {
                copy_back(&mut self[..], array, exchange)
            }
        }
    )+};
}

slices! {
    [] [T];
    [] Vec<T>;
    [const N: usize] [T; N];
}

impl sealed::Arguments for () {
    const TYPES: &[DataType] = <((),)>::TYPES;

    #[inline]
    fn pass(&self, exchange: &mut Exchange<'_>) -> Result<(), Refused> {
        ((),).pass(exchange)
    }

    #[inline]
    fn copy_back(&mut self, _: &mut Exchange<'_>) -> Result<(), Refused> {
        Ok(())
    }
}

macro_rules! tuples {
    ($(($($argument:ident $position:tt),+))+) => {$(
        impl<$($argument: sealed::Argument),+> sealed::Arguments for ($($argument,)+) {
            const TYPES: &[DataType] = &[$($argument::TYPE),+];

            #[inline]
            fn pass(&self, exchange: &mut Exchange<'_>) -> Result<(), Refused> {
                $(let argument = self.$position.give(exchange)?;
                exchange.pass(argument);)+
                Ok(())
            }

            #[inline]
            fn copy_back(&mut self, exchange: &mut Exchange<'_>) -> Result<(), Refused> {
                Ok(())$(.and(self.$position.copy_back(exchange.argument($position), exchange)))+
            }
        }
    )+};
}

tuples! {
    (A 0)
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}
