//! Failures as the interpreter meets them, and their translation for the host.

use crate::code::{BlockKind, CodeRef, CodeType, Disagreement, Form, Stager};
use crate::coercion::Ground;
use crate::frames::CallStack;
use crate::scopes::ScopeId;
use crate::value::Word;
use crate::view::ValueRef;
use crate::{Blame, Cause, Failure, Fault, Limit, Mismatch, Operator, ScopeOrigin, Span, Tables, Witness};

pub(crate) type Trapped<T> = Result<T, Box<Trap>>;

/// It holds values as they are, since showing one may need the host's printer.
pub(crate) enum Trap {
    Stop(Cause),
    NoMatch(Word),
    /// A failure of `bind` or `define`, whose place is this call of it.
    AtCall(Span, Box<Trap>),
    /// With no label, the operation that is running is blamed.
    Blame {
        label: Option<Span>,
        value: Word,
        misfit: Misfit,
    },
}

pub(crate) enum Misfit {
    Ground(Ground),
    /// `lift` takes only this.
    Unliftable(&'static str),
    Late(Box<Disagreement>),
    BlockEnded(BlockKind),
    /// The code of a function does not have the type that `define` was given.
    Defined {
        expected: CodeType,
        found: CodeType,
    },
    /// It is not a record with this field.
    NoField(Box<str>),
    CodeType {
        found: Ground,
        expected: Ground,
    },
    Scope {
        from: ScopeOrigin,
        to: ScopeOrigin,
        escape: Escape,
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

/// What ties some code to the scope that it escapes.
#[derive(Clone, Copy)]
pub(crate) enum Escape {
    /// This node in it mentions a variable of this scope.
    Mention(Word, ScopeId),
    Claim,
    Unknown,
}

impl Escape {
    fn witness(self, tables: &Tables, stager: &dyn Stager) -> Witness {
        match self {
            Escape::Mention(node, scope) => match CodeRef::of_node(node, tables) {
                code if let Form::Inserted { call, .. } = code.form() => Witness::Inserted(call),
                code => stager.variable_in(code, scope).map_or(Witness::Unknown, Witness::Variable),
            },
            Escape::Claim => Witness::Claim,
            Escape::Unknown => Witness::Unknown,
        }
    }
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
            Trap::AtCall(call, trap) => return trap.at_call(call, calls, tables, stager),
            Trap::NoMatch(value) => Cause::Fault(Fault::NoMatch(ValueRef::new(value, tables).preview(stager))),
            Trap::Blame { label, value, misfit } => {
                let label = label.unwrap_or_else(|| calls.current_span());
                Cause::Blame(Box::new(Blame { label, mismatch: misfit.mismatch(value, tables, stager) }))
            }
        };
        let (stack, omitted_frames) = calls.backtrace();
        Failure { cause, stack, omitted_frames }
    }

    /// The innermost frame is the inserter's own, which has no place in the source. Its call stands in for it.
    fn at_call(mut self, call: Span, calls: CallStack<'_>, tables: &Tables, stager: &dyn Stager) -> Failure {
        if let Trap::Blame { label, .. } = &mut self {
            label.get_or_insert(call);
        }
        let mut failure = self.into_failure(calls, tables, stager);
        match &mut failure.stack[..] {
            [_, caller, ..] if caller.span == call => _ = failure.stack.remove(0),
            [own, ..] => (own.span, own.function) = (call, None),
            [] => {}
        }
        failure
    }
}

impl Misfit {
    fn mismatch(self, value: Word, tables: &Tables, stager: &dyn Stager) -> Mismatch {
        let name = |ground: Ground| tables.ground_name(ground);
        let described = |value: Word| (name(tables.ground_of(value)), ValueRef::new(value, tables).preview(stager));
        let (found, shown) = described(value);
        match self {
            Misfit::Ground(expected) => Mismatch::Type { expected: name(expected), found, value: shown },
            Misfit::Unliftable(wanted) => Mismatch::Type { expected: wanted.into(), found, value: shown },
            Misfit::Late(disagreement) => {
                let Disagreement { found, expected, fixed_by, .. } = *disagreement;
                let fixed_by = fixed_by.map(|(part, ty)| (part, tables.code.types.text(ty)));
                Mismatch::Late { part: shown, found: tables.code.types.text(found), expected, fixed_by }
            }
            Misfit::BlockEnded(kind) => Mismatch::BlockEnded(kind),
            Misfit::Defined { expected, found } => {
                let [expected, found] = [expected, found].map(|ty| tables.code.types.text(ty));
                Mismatch::CodeType { expected, found, code: shown }
            }
            Misfit::NoField(field) => {
                Mismatch::Type { expected: format!("a record with the field `{field}`"), found, value: shown }
            }
            Misfit::CodeType { found, expected } => {
                Mismatch::CodeType { expected: name(expected), found: name(found), code: shown }
            }
            Misfit::Scope { from, to, escape } => {
                Mismatch::Scope { code: shown, from, to, witness: escape.witness(tables, stager) }
            }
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
