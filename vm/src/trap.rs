//! Failures as the interpreter meets them, and their translation for the host.

use crate::code::Stager;
use crate::coercion::Ground;
use crate::frames::CallStack;
use crate::value::Word;
use crate::view::ValueRef;
use crate::{Blame, Cause, Failure, Fault, Limit, Mismatch, Operator, ScopeOrigin, Span, Tables};

pub(crate) type Trapped<T> = Result<T, Box<Trap>>;

/// It holds values as they are, since showing one may need the host's printer.
pub(crate) enum Trap {
    Stop(Cause),
    NoMatch(Word),
    /// With no label, the operation that is running is blamed.
    Blame {
        label: Option<Span>,
        value: Word,
        misfit: Misfit,
    },
}

pub(crate) enum Misfit {
    Ground(Ground),
    /// Of `lift`.
    NotBase,
    /// It is not a record with this field.
    NoField(Box<str>),
    CodeType {
        found: Ground,
        expected: Ground,
    },
    Scope {
        from: ScopeOrigin,
        to: ScopeOrigin,
    },
    Constraint {
        lower: ScopeOrigin,
        upper: ScopeOrigin,
    },
    /// With the right operand, unless the operator is unary.
    Operands(Operator, Option<Word>),
    /// The same, for the form with this name.
    Arguments(&'static str, Option<Word>),
}

impl Misfit {
    #[cold]
    pub fn blame(self, label: Option<Span>, value: Word) -> Box<Trap> {
        Box::new(Trap::Blame { label, value, misfit: self })
    }
}

impl From<Cause> for Box<Trap> {
    #[cold]
    fn from(cause: Cause) -> Self {
        Box::new(Trap::Stop(cause))
    }
}

impl From<Fault> for Box<Trap> {
    fn from(fault: Fault) -> Self {
        Cause::Fault(fault).into()
    }
}

impl From<Limit> for Box<Trap> {
    fn from(limit: Limit) -> Self {
        Cause::Limit(limit).into()
    }
}

impl Trap {
    pub fn into_failure(self, calls: CallStack<'_>, tables: &Tables, stager: &dyn Stager) -> Failure {
        let cause = match self {
            Trap::Stop(cause) => cause,
            Trap::NoMatch(value) => Cause::Fault(Fault::NoMatch(ValueRef::new(value, tables).preview(stager))),
            Trap::Blame { label, value, misfit } => {
                let label = label.unwrap_or_else(|| calls.current_span());
                Cause::Blame(Blame { label, mismatch: misfit.mismatch(value, tables, stager) })
            }
        };
        let (stack, omitted_frames) = calls.backtrace();
        Failure { cause, stack, omitted_frames }
    }
}

impl Misfit {
    fn mismatch(self, value: Word, tables: &Tables, stager: &dyn Stager) -> Mismatch {
        let name = |ground: Ground| tables.ground_name(ground);
        let described = |value: Word| (name(tables.ground_of(value)), ValueRef::new(value, tables).preview(stager));
        let (found, shown) = described(value);
        match self {
            Misfit::Ground(expected) => Mismatch::Type { expected: name(expected), found, value: shown },
            Misfit::NotBase => {
                Mismatch::Type { expected: "Int, Float, Bool, Unit or String".into(), found, value: shown }
            }
            Misfit::NoField(field) => {
                Mismatch::Type { expected: format!("a record with the field `{field}`"), found, value: shown }
            }
            Misfit::CodeType { found, expected } => {
                Mismatch::CodeType { expected: name(expected), found: name(found), code: shown }
            }
            Misfit::Scope { from, to } => Mismatch::Scope { code: shown, from, to },
            Misfit::Constraint { lower, upper } => Mismatch::Constraint { lower, upper },
            Misfit::Operands(operator, right) => Mismatch::Operands {
                operator,
                operands: [(found, shown)].into_iter().chain(right.map(described)).collect(),
            },
            Misfit::Arguments(form, second) => Mismatch::Arguments {
                form,
                operands: [(found, shown)].into_iter().chain(second.map(described)).collect(),
            },
        }
    }
}
