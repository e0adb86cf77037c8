//! Reading the value that a run ends with.

use std::fmt;
use std::sync::Arc;

use lariat_compiler::runtime::Runtime;
use lariat_vm::{ValueRef, View};

use crate::Error;
use crate::program::Elaborated;

/// A finished run. It keeps the run's heap alive, so it stays on its thread.
pub struct Outcome {
    pub(crate) elaborated: Arc<Elaborated>,
    pub(crate) runtime: Box<Runtime>,
}

impl Outcome {
    /// The value. Its parts are read on demand, so it may be huge, or cyclic.
    ///
    /// ```
    /// use lariat::Value;
    ///
    /// let outcome = lariat::compile(r#"("squares", [|1, 4, 9|])"#)?.run()?;
    /// let Value::Tuple(mut parts) = outcome.value() else { unreachable!() };
    /// assert_eq!(parts.next().and_then(|name| name.as_str()), Some("squares"));
    /// let Some(Value::Array(squares)) = parts.next() else { unreachable!() };
    /// assert_eq!(squares.filter_map(|square| square.as_int()).sum::<i64>(), 14);
    /// # Ok::<(), lariat::Error>(())
    /// ```
    pub fn value(&self) -> Value<'_> {
        Value::new(self, self.runtime.result())
    }

    /// The value as Lariat's `show` writes it.
    ///
    /// # Errors
    ///
    /// [`Kind::Limit`](crate::Kind::Limit), if the text would be too long.
    pub fn show(&self) -> Result<String, Error> {
        let context = self.elaborated.context();
        self.runtime.show(context.program, self.runtime.result()).map_err(|limit| context.limit(limit))
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Outcome").field(&self.value()).finish()
    }
}

/// The outermost layer of a value. Like `show`, reading looks under proxies and never blames.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value<'a> {
    /// An `Int`, which has 63 bits.
    Int(i64),
    /// A `Float`.
    Float(f64),
    /// A `Bool`.
    Bool(bool),
    /// `()`.
    Unit,
    /// A `String`.
    String(&'a str),
    /// A tuple's components.
    Tuple(Items<'a>),
    /// An array's elements.
    Array(Items<'a>),
    /// A value of a declared type that has constructors.
    Variant(Variant<'a>),
    /// Quoted code.
    Code(Code<'a>),
    /// A function, which only Lariat can call.
    Function,
    /// A cell, which only Lariat can read.
    Ref,
    /// A record.
    Record(Record<'a>),
}

impl<'a> Value<'a> {
    fn new(outcome: &'a Outcome, value: ValueRef<'a>) -> Self {
        match value.view() {
            View::Int(number) => Value::Int(number),
            View::Float(number) => Value::Float(number),
            View::Bool(truth) => Value::Bool(truth),
            View::Unit => Value::Unit,
            View::String(text) => Value::String(text),
            View::Tuple(items) => Value::Tuple(Items { outcome, items }),
            View::Array(items) => Value::Array(Items { outcome, items }),
            View::Variant(constructor, field) => Value::Variant(Variant { outcome, constructor, field }),
            View::Record(type_name, fields) => Value::Record(Record { outcome, type_name, fields }),
            View::Code => Value::Code(Code { outcome, code: value }),
            View::Function => Value::Function,
            View::Ref => Value::Ref,
        }
    }

    /// The number, if this is an `Int`.
    pub fn as_int(&self) -> Option<i64> {
        if let Value::Int(number) = *self { Some(number) } else { None }
    }

    /// The number, if this is a `Float`.
    pub fn as_float(&self) -> Option<f64> {
        if let Value::Float(number) = *self { Some(number) } else { None }
    }

    /// The truth value, if this is a `Bool`.
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(truth) = *self { Some(truth) } else { None }
    }

    /// The text, if this is a `String`.
    pub fn as_str(&self) -> Option<&'a str> {
        if let Value::String(text) = *self { Some(text) } else { None }
    }
}

/// The parts of a tuple or an array, in order.
#[derive(Clone)]
pub struct Items<'a> {
    outcome: &'a Outcome,
    items: lariat_vm::Items<'a>,
}

impl<'a> Iterator for Items<'a> {
    type Item = Value<'a>;

    fn next(&mut self) -> Option<Value<'a>> {
        self.items.next().map(|item| Value::new(self.outcome, item))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.items.size_hint()
    }
}

impl ExactSizeIterator for Items<'_> {}

impl fmt::Debug for Items<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Items").field("len", &self.len()).finish_non_exhaustive()
    }
}

/// A constructor, with its field if it has one.
#[derive(Clone, Copy)]
pub struct Variant<'a> {
    outcome: &'a Outcome,
    constructor: &'a str,
    field: Option<ValueRef<'a>>,
}

impl<'a> Variant<'a> {
    /// The constructor's name.
    pub fn constructor(&self) -> &'a str {
        self.constructor
    }

    /// The field. Several fields are one tuple.
    pub fn field(&self) -> Option<Value<'a>> {
        self.field.map(|field| Value::new(self.outcome, field))
    }
}

impl fmt::Debug for Variant<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Variant").field("constructor", &self.constructor).finish_non_exhaustive()
    }
}

/// A record's fields.
///
/// ```
/// use lariat::Value;
///
/// let outcome = lariat::compile("type Point = { x : Int, y : Int }\n{ y = 2, x = 1 }")?.run()?;
/// let Value::Record(point) = outcome.value() else { unreachable!() };
/// assert_eq!(point.type_name(), "Point");
/// assert_eq!(point.get("y").and_then(|y| y.as_int()), Some(2));
/// assert_eq!(point.fields().map(|(name, _)| name).collect::<Vec<_>>(), ["x", "y"]);
/// # Ok::<(), lariat::Error>(())
/// ```
#[derive(Clone)]
pub struct Record<'a> {
    outcome: &'a Outcome,
    type_name: &'a str,
    fields: lariat_vm::Fields<'a>,
}

impl<'a> Record<'a> {
    /// The name that its type was declared with.
    pub fn type_name(&self) -> &'a str {
        self.type_name
    }

    /// The field of this name, if it has one.
    pub fn get(&self, name: &str) -> Option<Value<'a>> {
        self.fields().find_map(|(field, value)| (field == name).then_some(value))
    }

    /// Each field's name and value, in declared order.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = (&'a str, Value<'a>)> + use<'a> {
        let outcome = self.outcome;
        self.fields.clone().map(move |(name, value)| (name, Value::new(outcome, value)))
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Record").field("type_name", &self.type_name).finish_non_exhaustive()
    }
}

/// Code inside another value, such as one of a pair of generated functions.
#[derive(Clone, Copy)]
pub struct Code<'a> {
    outcome: &'a Outcome,
    code: ValueRef<'a>,
}

impl Code<'_> {
    /// The code as a program, without quote marks.
    ///
    /// # Errors
    ///
    /// [`Kind::Blame`](crate::Kind::Blame) if it has a free variable, and [`Kind::Limit`](crate::Kind::Limit) if it
    /// is too large.
    pub fn source(&self) -> Result<String, Error> {
        let context = self.outcome.elaborated.context();
        let code = self.outcome.runtime.reify(context.program, self.code).map_err(|limit| context.limit(limit))?;
        crate::machine::closed_source(context, &code)
    }
}

impl fmt::Debug for Code<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Code").finish_non_exhaustive()
    }
}
