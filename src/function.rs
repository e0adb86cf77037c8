//! Rust functions that Lariat programs can call.

use std::fmt::Display;
use std::sync::Arc;

use lariat_vm::{DataType, Exchange, Handle, Refused};

use crate::data::Data;
use crate::data::sealed::Data as _;

/// What a registered function returns: [`Data`], or a `Result` of that whose `Err` is a run-time error.
pub trait Returned: sealed::Returned {}

/// A function or closure that [`Compiler::function`](crate::Compiler::function) accepts.
///
/// It takes up to six parameters, each [`Data`], `&str`, or a slice of `Data`, and is curried in Lariat. One that takes
/// nothing is called with `()`. What it writes to a `&mut` slice is copied back into the array.
pub trait Function<Parameters>: sealed::Function<Parameters> {}

type Call = dyn for<'m> Fn(&str, &[Handle<'m>], &mut Exchange<'m>) -> Result<Handle<'m>, Refused> + Send + Sync;

/// A function with its Rust type erased.
#[derive(Clone)]
pub(crate) struct Registered {
    pub name: String,
    pub parameters: &'static [DataType],
    pub result: DataType,
    call: Arc<Call>,
}

impl Registered {
    pub fn new<Parameters, F: Function<Parameters>>(name: &str, function: F) -> Self {
        let call: Arc<Call> = Arc::new(move |name, arguments, exchange| function.call(name, arguments, exchange));
        Registered { name: name.to_owned(), parameters: F::PARAMETERS, result: F::RESULT, call }
    }

    pub fn call<'m>(&self, arguments: &[Handle<'m>], exchange: &mut Exchange<'m>) -> Result<Handle<'m>, Refused> {
        (self.call)(&self.name, arguments, exchange)
    }
}

/// The methods behind the public traits. They name the VM's types, so users can neither call nor implement them.
mod sealed {
    use super::{Data, DataType, Exchange, Handle, Refused};

    pub trait Returned {
        type Data: Data;
        fn into_result(self) -> Result<Self::Data, String>;
    }

    /// The type of a parameter, as a function's signature spells it.
    pub trait Parameter {
        /// The copy that is made of the argument.
        type Owned: Data;
        /// The same type as `Self`, borrowing from that copy.
        type Lent<'a>;

        /// It is called once.
        fn lend(copy: &mut Option<Self::Owned>) -> Option<Self::Lent<'_>>;

        fn write_back<'m>(_: Option<Self::Owned>, _: Handle<'m>, _: &mut Exchange<'m>) -> Result<(), Refused> {
            Ok(())
        }
    }

    pub trait Function<Parameters>: Send + Sync + 'static {
        const PARAMETERS: &[DataType];
        const RESULT: DataType;

        fn call<'m>(&self, name: &str, _: &[Handle<'m>], _: &mut Exchange<'m>) -> Result<Handle<'m>, Refused>;
    }
}

impl<T: Data> Returned for T {}

impl<T: Data> sealed::Returned for T {
    type Data = T;

    fn into_result(self) -> Result<T, String> {
        Ok(self)
    }
}

impl<T: Data, E: Display> Returned for Result<T, E> {}

impl<T: Data, E: Display> sealed::Returned for Result<T, E> {
    type Data = T;

    fn into_result(self) -> Result<T, String> {
        self.map_err(|error| error.to_string())
    }
}

impl<T: Data> sealed::Parameter for T {
    type Owned = T;
    type Lent<'a> = T;

    fn lend(copy: &mut Option<T>) -> Option<T> {
        copy.take()
    }
}

impl sealed::Parameter for &str {
    type Owned = String;
    type Lent<'a> = &'a str;

    fn lend(copy: &mut Option<String>) -> Option<&str> {
        copy.as_deref()
    }
}

impl<T: Data> sealed::Parameter for &[T] {
    type Owned = Vec<T>;
    type Lent<'a> = &'a [T];

    fn lend(copy: &mut Option<Vec<T>>) -> Option<&[T]> {
        copy.as_deref()
    }
}

impl<T: Data> sealed::Parameter for &mut [T] {
    type Owned = Vec<T>;
    type Lent<'a> = &'a mut [T];

    fn lend(copy: &mut Option<Vec<T>>) -> Option<&mut [T]> {
        copy.as_deref_mut()
    }

    fn write_back<'m>(copy: Option<Vec<T>>, array: Handle<'m>, exchange: &mut Exchange<'m>) -> Result<(), Refused> {
        let elements = exchange.elements(array)?;
        copy.iter().flatten().enumerate().try_for_each(|(index, item)| {
            let element = item.give(exchange)?;
            exchange.set_element(elements, index, element)
        })
    }
}

fn give_result<'m>(name: &str, result: impl Returned, exchange: &mut Exchange<'m>) -> Result<Handle<'m>, Refused> {
    let result = result.into_result().map_err(|message| Refused::because(format!("`{name}` failed: {message}")))?;
    result.give(exchange).map_err(|refused| refused.reword(|what| format!("`{name}` returned {what}")))
}

// The first bound on `Body` lets Rust infer the parameters' types, and the second lets them borrow for any lifetime.
macro_rules! functions {
    ($(($($parameter:ident $position:tt),*))+) => {$(
        impl<Body, R: Returned, $($parameter: sealed::Parameter),*> Function<($($parameter,)*)> for Body
        where
            Body: Fn($($parameter),*) -> R + for<'a> Fn($($parameter::Lent<'a>),*) -> R + Send + Sync + 'static,
        {
        }

        impl<Body, R: Returned, $($parameter: sealed::Parameter),*> sealed::Function<($($parameter,)*)> for Body
        where
            Body: Fn($($parameter),*) -> R + for<'a> Fn($($parameter::Lent<'a>),*) -> R + Send + Sync + 'static,
        {
            const PARAMETERS: &[DataType] = &[$($parameter::Owned::TYPE),*];
            const RESULT: DataType = R::Data::TYPE;

            fn call<'m>(
                &self,
                name: &str,
                _arguments: &[Handle<'m>],
                exchange: &mut Exchange<'m>,
            ) -> Result<Handle<'m>, Refused> {
                fn apply<R, $($parameter),*>(
                    body: impl Fn($($parameter),*) -> R,
                    _arguments: ($($parameter,)*),
                ) -> R {
                    body($(_arguments.$position),*)
                }
                let mut _copies = ($(Some($parameter::Owned::take(_arguments[$position], exchange)?),)*);
                let result = apply(self, ($($parameter::lend(&mut _copies.$position).expect("it is lent once"),)*));
                $($parameter::write_back(_copies.$position, _arguments[$position], exchange)
                    .map_err(|refused| refused.reword(|what| format!("`{name}` wrote {what}")))?;)*
                give_result(name, result, exchange)
            }
        }
    )+};
}

functions! {
    ()
    (A 0)
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
}
