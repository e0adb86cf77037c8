//! Why a run stopped, as data. The reference stepper reports in the same terms.

use std::io;

use crate::code::BlockKind;
use crate::{Operator, Span};

/// A run that ended without a value.
#[derive(Debug)]
pub struct Failure {
    pub cause: Cause,
    /// The active calls, innermost first. The first is where the failing operation ran.
    pub stack: Vec<StackFrame>,
    /// How many outer calls `stack` leaves out.
    pub omitted_frames: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StackFrame {
    pub span: Span,
    /// The enclosing function, if it has a name.
    pub function: Option<String>,
    /// Whether this is generated code, so that `span` points into the quote that built it.
    pub generated: bool,
}

#[derive(Debug)]
pub enum Cause {
    Blame(Box<Blame>),
    Fault(Fault),
    Limit(Limit),
    /// The host stopped the run through an `Interrupter`.
    Interrupted,
    /// The host could not write the program's output.
    Output(io::Error),
    /// The host could not read the program's input.
    Input(io::Error),
    /// `read_file` or `write_file` failed, or the host refused it.
    File {
        action: FileAction,
        path: String,
        error: io::Error,
    },
    /// The program called `exit` with this status.
    Exit(u8),
}

impl From<Fault> for Cause {
    fn from(fault: Fault) -> Cause {
        Cause::Fault(fault)
    }
}

impl From<Limit> for Cause {
    fn from(limit: Limit) -> Cause {
        Cause::Limit(limit)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileAction {
    Read,
    Write,
}

/// A failed cast.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Blame {
    /// The label of the projection that failed.
    pub label: Span,
    pub mismatch: Mismatch,
}

/// What a failed cast wanted and met. Types and values are short text, ready to print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mismatch {
    /// A value has the wrong ground type.
    Type { expected: String, found: String, value: String },
    /// A part of some code's type has the wrong ground type.
    CodeType { expected: String, found: String, code: String },
    /// Scope extrusion: code that belongs to `from` was headed for `to`, which is not inside it.
    Scope { code: String, from: ScopeOrigin, to: ScopeOrigin, witness: Witness },
    /// A late part of a quote has the type `found`, where the text and the parts before it need `expected`. `fixed_by`
    /// is the earlier part that it disagrees with, and that part's type.
    Late { part: String, found: String, expected: String, fixed_by: Option<(Span, String)> },
    /// `bind` or `define` was called after its block had returned.
    BlockEnded(BlockKind),
    /// `•` on ★ met a constraint `lower <: upper` that does not hold.
    Constraint { lower: ScopeOrigin, upper: ScopeOrigin },
    /// An operator on ★ met unequal or unfit tags. Each operand is given as its type and its value. For a comparison
    /// by content, they are the first parts that do not fit.
    Operands { operator: Operator, operands: Vec<(String, String)> },
    /// The same, for `compare`, `hash` or `abs`.
    Arguments { form: &'static str, operands: Vec<(String, String)> },
}

/// Why some code belongs to the scope that it escapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Witness {
    /// The variable that is bound here is free in it.
    Variable(Span),
    /// The variable that this call of `bind` or `define` made is free in it.
    Inserted(Span),
    /// No free variable is at fault. A type gave the code that scope.
    Claim,
    /// The cast failed without any code at hand.
    Unknown,
}

/// Where a run-time classifier came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScopeOrigin {
    /// ε.
    Empty,
    /// One evaluation of this code binder.
    Binder(Binder),
    /// A classifier bound by a `∀` in the cast, which stands for any scope.
    Rigid,
}

crate::id_type! {
    /// A code binder. Its index is that of the classifier that it opens, in the compiler's tree.
    pub struct Binder;
}

/// A run-time error other than blame.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    Overflow,
    DivisionByZero,
    Index {
        index: i64,
        length: usize,
    },
    NegativeLength(i64),
    /// No pattern matched this value.
    NoMatch(String),
    Assertion,
    /// The message of `fail`.
    Fail(String),
    /// `truncate` of NaN, or of a number outside `Int`.
    Truncate(f64),
    Substring {
        start: i64,
        count: i64,
        length: usize,
    },
    /// The count of a shift.
    Shift(i64),
    /// The argument of `ord`.
    NotOneCharacter(String),
    /// The argument of `chr`.
    CodePoint(i64),
    /// Of `split`.
    EmptySeparator,
    /// Of `replace`.
    EmptyPart,
    /// Of `fixed`.
    NegativeDigits(i64),
    /// An argument of `exit` that is no status.
    ExitStatus(i64),
    /// What is wrong with a CSV table, and where.
    Table(String),
    ParseInt(String),
    ParseFloat(String),
    Argument {
        index: i64,
        count: usize,
    },
    /// A `Type` that is a `Tuple` with this few parts.
    ShortTuple(usize),
    /// A `Type` that is a `Named` which `typeof` did not make.
    ForgedName,
    /// `define` was given this type, which is not a function's.
    DefinedType(String),
    /// `define` was given code that is not a `fun`.
    DefinedCode,
    /// `read_line` at the end of the input.
    EndOfInput,
    /// The message of a registered function.
    Host(String),
}

/// A stated limit that was reached, with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// Bytes of heap and stack together.
    Heap(usize),
    /// The system had no more memory, before `Heap` was reached.
    Memory,
    /// Nodes of generated code, with shared parts unfolded.
    CodeSize(usize),
    /// Bytes in the text of one shown value or piece of code.
    TextSize(usize),
    /// Comparing or hashing would never end, since a value holds itself.
    Cycle,
    /// A limit that no setting raises.
    Capacity { what: Counted, most: usize },
}

/// What a fixed limit counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counted {
    Captures,
    Casts,
    Coercions,
    Constructors,
    GroundTypes,
    LiveScopes,
    ObjectWords,
    Quotes,
    /// In a type that is made at run time.
    TypeLevels,
    /// Likewise, with shared parts unfolded.
    TypeNodes,
    /// In the reference stepper, whose coercions share no parts.
    UnsharedCoercionNodes,
}
