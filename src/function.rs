//! Rust functions that Lariat programs can call.

use std::fmt::Display;
use std::sync::Arc;

use lariat_vm::{Base, INT_MAX, INT_MIN};

/// A Rust type with a Lariat base type: `i64` (`Int`), `f64` (`Float`), `bool`, `String` and `()` (`Unit`).
pub trait Scalar: sealed::Scalar {}

/// What a registered function returns: a [`Scalar`], or a `Result` of one whose `Err` is a run-time error.
pub trait Returned: sealed::Returned {}

/// A function or closure that [`Compiler::function`](crate::Compiler::function) accepts.
///
/// It takes up to six [`Scalar`]s, and is curried in Lariat. One that takes nothing is called with `()`.
pub trait Function<Parameters>: sealed::Function<Parameters> {}

type Call = dyn Fn(&[lariat_vm::Scalar]) -> Result<lariat_vm::Scalar, String> + Send + Sync;

/// A function with its Rust type erased.
#[derive(Clone)]
pub(crate) struct Registered {
    pub name: String,
    pub parameters: Vec<Base>,
    pub result: Base,
    call: Arc<Call>,
}

impl Registered {
    pub fn new<Parameters, F: Function<Parameters>>(name: &str, function: F) -> Self {
        let call = Arc::new(move |arguments: &[lariat_vm::Scalar]| function.call(arguments));
        Registered { name: name.to_owned(), parameters: F::PARAMETERS.to_vec(), result: F::RESULT, call }
    }

    pub fn call(&self, arguments: &[lariat_vm::Scalar]) -> Result<lariat_vm::Scalar, String> {
        match (self.call)(arguments) {
            Ok(lariat_vm::Scalar::Int(number)) if !(INT_MIN..=INT_MAX).contains(&number) => {
                Err(format!("`{}` returned {number}, which does not fit in the 63 bits of an Int", self.name))
            }
            result => result.map_err(|message| format!("`{}` failed: {message}", self.name)),
        }
    }
}

/// The methods behind the public traits. They name the VM's types, so users can neither call nor implement them.
mod sealed {
    use lariat_vm::Base;

    pub trait Scalar: Sized {
        const BASE: Base;
        fn from_vm(value: &lariat_vm::Scalar) -> Option<Self>;
        fn into_vm(self) -> lariat_vm::Scalar;
    }

    pub trait Returned {
        type Scalar: Scalar;
        fn into_result(self) -> Result<Self::Scalar, String>;
    }

    pub trait Function<Parameters>: Send + Sync + 'static {
        const PARAMETERS: &[Base];
        const RESULT: Base;
        fn call(&self, arguments: &[lariat_vm::Scalar]) -> Result<lariat_vm::Scalar, String>;
    }
}

macro_rules! scalars {
    ($($rust:ty => $base:ident,)+) => {$(
        impl Scalar for $rust {}

        impl sealed::Scalar for $rust {
            const BASE: Base = Base::$base;

            fn from_vm(value: &lariat_vm::Scalar) -> Option<Self> {
                if let lariat_vm::Scalar::$base(inner) = value { Some(inner.to_owned()) } else { None }
            }

            fn into_vm(self) -> lariat_vm::Scalar {
                lariat_vm::Scalar::$base(self)
            }
        }
    )+};
}

scalars! {
    i64 => Int,
    f64 => Float,
    bool => Bool,
    String => String,
}

impl Scalar for () {}

impl sealed::Scalar for () {
    const BASE: Base = Base::Unit;

    fn from_vm(value: &lariat_vm::Scalar) -> Option<Self> {
        matches!(value, lariat_vm::Scalar::Unit).then_some(())
    }

    fn into_vm(self) -> lariat_vm::Scalar {
        lariat_vm::Scalar::Unit
    }
}

impl<T: Scalar> Returned for T {}

impl<T: Scalar> sealed::Returned for T {
    type Scalar = T;

    fn into_result(self) -> Result<T, String> {
        Ok(self)
    }
}

impl<T: Scalar, E: Display> Returned for Result<T, E> {}

impl<T: Scalar, E: Display> sealed::Returned for Result<T, E> {
    type Scalar = T;

    fn into_result(self) -> Result<T, String> {
        self.map_err(|error| error.to_string())
    }
}

fn argument<T: Scalar>(arguments: &[lariat_vm::Scalar], position: usize) -> Result<T, String> {
    arguments.get(position).and_then(T::from_vm).ok_or_else(|| format!("expected a value of type {}", T::BASE.name()))
}

macro_rules! functions {
    ($(($($parameter:ident $position:literal),*))+) => {$(
        impl<Body, R: Returned, $($parameter: Scalar),*> Function<($($parameter,)*)> for Body
        where
            Body: Fn($($parameter),*) -> R + Send + Sync + 'static,
        {
        }

        impl<Body, R: Returned, $($parameter: Scalar),*> sealed::Function<($($parameter,)*)> for Body
        where
            Body: Fn($($parameter),*) -> R + Send + Sync + 'static,
        {
            const PARAMETERS: &[Base] = &[$($parameter::BASE),*];
            const RESULT: Base = <R::Scalar as sealed::Scalar>::BASE;

            fn call(&self, _arguments: &[lariat_vm::Scalar]) -> Result<lariat_vm::Scalar, String> {
                self($(argument::<$parameter>(_arguments, $position)?),*).into_result().map(sealed::Scalar::into_vm)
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
