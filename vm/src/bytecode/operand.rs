//! What an instruction can name.

use crate::builtin::Builtin;
use crate::code::{BlockKind, SiteId};
use crate::coercion::Label;
use crate::value::Word;
use crate::variants::ConstructorTag;
use crate::{Binder, HostFunction, id_type};

/// A place in the current frame, counted from its bottom: the return address, the callee, the arguments, and then
/// the locals and temporaries in the order they were pushed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub u32);

impl Slot {
    pub const RETURN: Slot = Slot(0);
    pub const CALLEE: Slot = Slot(1);
    pub const FIRST_ARGUMENT: Slot = Slot(2);

    #[inline(always)]
    pub fn above(self, count: usize) -> Slot {
        Slot(self.0 + count as u32)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

id_type! {
    /// An entry of a unit's `constants`.
    pub struct ConstantId;
}
id_type! {
    /// An entry of a unit's `statics`.
    pub struct StaticId;
}
id_type! {
    /// A variable that outlives its unit, so that later ones can use it.
    pub struct GlobalId;
}
id_type! {
    /// An entry of a unit's `functions`.
    pub struct FunctionId;
}
id_type! {
    /// A jump target within one function.
    pub struct Target;
}
id_type! {
    /// The fixed part of a quote. Only the compiler knows what it holds.
    pub struct TemplateId;
}

impl TemplateId {
    // The machine's own, whose parts the module `code` lists.
    pub const LIFTED: TemplateId = TemplateId::new(0);
    pub const GENLET: TemplateId = TemplateId::new(1);
    pub const BOUND: TemplateId = TemplateId::new(2);
    pub const DEFINED: TemplateId = TemplateId::new(3);
    pub const LET_BLOCK: TemplateId = TemplateId::new(4);
    pub const LET_REC_BLOCK: TemplateId = TemplateId::new(5);
    pub const LINK: TemplateId = TemplateId::new(6);
    pub const FIRST_QUOTE: TemplateId = TemplateId::new(7);
}

/// Where an instruction finds an input. Naming a local or a constant fuses its push into the instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// Popped. When several are, the last is the top of the stack.
    Stack,
    Local(Slot),
    Constant(ConstantId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Int(i64),
    /// The bits of a binary64.
    Float(u64),
    Bool(bool),
    Unit,
    Constructor(ConstructorTag),
    EmptyScope,
}

impl Constant {
    pub(crate) fn value(self) -> Option<Word> {
        Some(match self {
            Constant::Int(number) => Word::int(number),
            Constant::Float(bits) => return Word::inline_float(f64::from_bits(bits)),
            Constant::Bool(truth) => Word::bool(truth),
            Constant::Unit => Word::UNIT,
            Constant::Constructor(tag) => Word::constructor(tag),
            Constant::EmptyScope => Word::EMPTY_SCOPE,
        })
    }

    /// Whether it can stand where a value is wanted. A float of extreme size must go through `Box` first.
    pub fn is_immediate(self) -> bool {
        self.value().is_some()
    }
}

/// The operands of a comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compared {
    /// Integers; or, for equality, any values without a heap part.
    Words,
    Floats,
    Strings,
    /// Two tuples, variants or arrays of one type, by what they hold.
    Contents,
    /// Two ★ values, whose tags decide.
    Dynamic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatFunction {
    Negate,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Abs,
    Floor,
    Ceil,
    /// Takes halves away from zero.
    Round,
}

/// An operation on 63-bit two's complement. Only a shift can fail, by a count outside 0 to 62.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitOperator {
    And,
    Or,
    Xor,
    ShiftLeft,
    /// Keeps the sign.
    ShiftRight,
    WrappingAdd,
    WrappingMultiply,
}

/// What `Build` makes of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    Tuple,
    /// The parts are the field, or the components of a tuple field.
    Variant(ConstructorTag),
    Ref,
    Array,
    /// The parts are code, scopes and lifted values.
    Code(TemplateId),
    /// The value of a ★ quote with no late type. The parts are its node, 0 for no coercion, and *here*.
    TaggedCode,
    /// The parts are the captures.
    Closure(FunctionId),
}

/// An operation that is too rare or too large to be an instruction. Its arguments are all on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Builtin(Builtin),
    Host(HostFunction),
    /// Length, element.
    NewArray,
    Concatenate,
    /// Two values: -1, 0 or 1.
    Compare,
    Hash,
    Show,
    Print,
    /// A ★ value, and a field's name as a string: blames unless it is a record with that field.
    CheckField,
    /// The same, and gives the field, cast to ★ with this label.
    ReadField(Label),
    /// The same and a ★ value: a copy of the record with that value, cast to the field's type with this label.
    WithField(Label),
    /// Fails, showing the value that no pattern matched.
    NoMatch,
    /// Parent scope: opens a scope for the binder.
    OpenScope(Binder),
    /// Closed code: a closure that runs it.
    Compile,
    /// Code, and the value of running it: that value under the code's own coercion.
    CastResult,
    DynamicNegate,
    DynamicAbs,
    Staging(Staging),
    /// The check of `•★`. Gives back its argument.
    CheckConstraint,
    /// Blames if its ★ argument is open code. Gives back its argument.
    CheckClosed,
}

/// The primitives of generic generators. Each line gives the arguments, and then the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Staging {
    /// Parent scope, instance: as `OpenScope`, for a binder whose variables have late types.
    OpenLateScope(Binder),
    /// Instance, node: the instance after that part.
    Arrive,
    /// Instance, `Type`: the instance after that type splice.
    ArriveType,
    /// Node, last instance, and *here* or `()`: the value of a quote whose type is late.
    Seal,
    /// The node of a variable whose type is late: its code.
    Variable(SiteId),
    /// Value: code that builds a copy. Unless `arrays`, an array in it is blamed.
    Lift { site: SiteId, arrays: bool },
    /// Code: its `Type`.
    TypeOf,
    /// Code: the variable that names it.
    Genlet,
    /// *Here*: a block, whose first field is its new scope.
    OpenBlock(Binder),
    /// Block, the code of its body, *here*: the code of the whole.
    CloseBlock(BlockKind),
    /// `()`: the place of the call that has just entered an inserter.
    CallSite,
    /// Place, block, code: the new variable.
    Bind,
    /// Place, block, `Type`, the function that generates the code: the new variable.
    Declare,
    /// Place, block, variable, its code: the variable.
    Define,
}
