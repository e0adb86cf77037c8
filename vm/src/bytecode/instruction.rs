//! The instruction set. This one table gives each instruction its operands and its stack effect, and the linker's
//! bookkeeping, the verifier and the disassembler all derive from it.

use smallvec::SmallVec;

use super::operand::*;
use crate::coercion::{Descriptor, Descriptors};
use crate::primitive::Operator;
use crate::variants::ConstructorTag;

/// What a slot holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Content {
    Value,
    /// A bare binary64. Only float instructions, `Push` and `Store` read one; they accept a `Float` value too.
    Float,
    /// Nothing that the collector may look at.
    Reserved,
}

/// What an instruction pushes, or that control does not go on to the next one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Nothing,
    Pushes(Content),
    /// Pushes a slot with the same content as its operand.
    Copies,
    /// Pushes this many reserved slots.
    Reserves(u32),
    Leaves,
}

/// A field of an instruction, as far as the verifier and the disassembler care.
pub enum Field<'a> {
    Operand(Operand),
    Slot(Slot),
    Target(Target),
    Descriptor(Descriptor),
    Static(StaticId),
    Function(FunctionId),
    Aggregate(Aggregate),
    Constructor(ConstructorTag),
    Operator(Operator),
    Other(&'static str, &'a dyn std::fmt::Debug),
}

pub type Fields<'a> = SmallVec<[Field<'a>; 6]>;

trait Listed {
    fn list<'a>(&'a self, name: &'static str, out: &mut Fields<'a>);

    /// How many slots the field pops by itself.
    fn popped(&self) -> usize {
        0
    }
}

impl Listed for Operand {
    fn list<'a>(&'a self, _: &'static str, out: &mut Fields<'a>) {
        out.push(Field::Operand(*self));
    }

    fn popped(&self) -> usize {
        usize::from(*self == Operand::Stack)
    }
}

macro_rules! listed {
    ($($ty:ty => $variant:ident),+; $($other:ty),+) => {
        $(impl Listed for $ty {
            fn list<'a>(&'a self, _: &'static str, out: &mut Fields<'a>) {
                out.push(Field::$variant(*self));
            }
        })+
        $(impl Listed for $other {
            fn list<'a>(&'a self, name: &'static str, out: &mut Fields<'a>) {
                out.push(Field::Other(name, self));
            }
        })+
    };
}

listed! {
    Slot => Slot, Target => Target, Descriptor => Descriptor, StaticId => Static,
    FunctionId => Function, Aggregate => Aggregate, ConstructorTag => Constructor, Operator => Operator;
    u32, bool, GlobalId, BitOperator, Compared, FloatFunction, Primitive
}

impl<T: Listed> Listed for Box<[T]> {
    fn list<'a>(&'a self, name: &'static str, out: &mut Fields<'a>) {
        self.iter().for_each(|item| item.list(name, out));
    }

    fn popped(&self) -> usize {
        self.iter().map(T::popped).sum()
    }
}

impl<T: Listed> Listed for Option<T> {
    fn list<'a>(&'a self, name: &'static str, out: &mut Fields<'a>) {
        self.iter().for_each(|item| item.list(name, out));
    }
}

macro_rules! instructions {
    (using $table:ident; $($(#[$doc:meta])* $name:ident { $($field:ident: $ty:ty),* } pops $pops:expr, $outcome:expr;)+) => {
        #[derive(Clone, Debug, PartialEq)]
        pub enum Instruction {
            $($(#[$doc])* $name { $($field: $ty),* }),+
        }

        impl Instruction {
            pub fn name(&self) -> &'static str {
                match self {
                    $(Instruction::$name { .. } => stringify!($name)),+
                }
            }

            pub fn fields(&self) -> Fields<'_> {
                let mut out = Fields::new();
                match self {
                    $(Instruction::$name { $($field),* } => { $($field.list(stringify!($field), &mut out);)* })+
                }
                out
            }

            /// How many slots it pops, its `Stack` operands included, and what it does then.
            #[allow(unused_variables)]
            pub fn effect(&self, $table: &Descriptors) -> (usize, Outcome) {
                use Outcome::*;
                const VALUE: Outcome = Pushes(Content::Value);
                const FLOAT: Outcome = Pushes(Content::Float);
                match self {
                    $(Instruction::$name { $($field),* } => (0 $(+ $field.popped())* + $pops as usize, $outcome)),+
                }
            }
        }
    };
}

instructions! {
    using table;

    /// Pushes a copy.
    Push { value: Operand } pops 0, Copies;
    /// Overwrites a local, which keeps its kind of content.
    Store { slot: Slot, value: Operand } pops 0, Nothing;
    /// Pops slots.
    Drop { count: u32 } pops *count, Nothing;
    /// Pops slots, then pushes `value`, which was read first: the end of a `let`.
    Slide { count: u32, value: Operand } pops *count, Copies;
    /// Pushes one of the unit's own variables, strings or closed functions.
    Static { variable: StaticId } pops 0, VALUE;
    /// Overwrites one of the unit's own variables.
    SetStatic { variable: StaticId, value: Operand } pops 0, Nothing;
    /// Pushes a variable that units share.
    Global { variable: GlobalId } pops 0, VALUE;
    /// Overwrites a variable that units share.
    SetGlobal { variable: GlobalId, value: Operand } pops 0, Nothing;

    /// Checked arithmetic on `Int`.
    Int { operator: Operator, left: Operand, right: Operand } pops 0, VALUE;
    /// The built-ins on the bits of an `Int`.
    Bits { operator: BitOperator, left: Operand, right: Operand } pops 0, VALUE;
    /// Arithmetic on `Float`.
    Float { operator: Operator, left: Operand, right: Operand } pops 0, FLOAT;
    /// Arithmetic on two ★ values.
    Dynamic { operator: Operator, left: Operand, right: Operand } pops 0, VALUE;
    /// A function from `Float` to `Float`.
    FloatFunction { function: FloatFunction, value: Operand } pops 0, FLOAT;
    /// The built-in `float`.
    IntToFloat { value: Operand } pops 0, FLOAT;
    /// The built-in `truncate`.
    Truncate { value: Operand } pops 0, VALUE;
    /// Makes a value of a bare float.
    Box { value: Operand } pops 0, VALUE;
    /// Makes a bare float of a value.
    Unbox { value: Operand } pops 0, FLOAT;

    /// Marks a target. Jumping or falling to it drops all slots above `height`.
    Label { target: Target, height: u32 } pops 0, Nothing;
    /// Always jumps.
    Jump { target: Target } pops 0, Leaves;
    /// Jumps if the comparison comes out as `when`.
    Branch { operands: Compared, operator: Operator, left: Operand, right: Operand, when: bool, target: Target }
        pops 0, Nothing;
    /// Jumps unless a variant was made by this constructor.
    BranchUnless { value: Operand, constructor: ConstructorTag, target: Target } pops 0, Nothing;
    /// Tests whether any value at all is the record that this constructor makes, and jumps if that comes out as `when`.
    BranchRecord { value: Operand, constructor: ConstructorTag, when: bool, target: Target } pops 0, Nothing;
    /// Jumps by a variant's constructor. There is a target for each, from `first` on.
    Switch { value: Operand, first: ConstructorTag, targets: Box<[Target]> } pops 0, Leaves;
    /// If `counter` is below the slot above it, adds one to it and jumps.
    Loop { counter: Slot, target: Target } pops 0, Nothing;

    /// Starts a callee's frame: one slot for the return address, and one for a callee that needs no closure.
    Frame { slots: u32 } pops 0, Reserves(*slots);
    /// Calls with a frame of the callee and all its arguments, or fewer. A known `function` is entered directly.
    Call { arguments: u32, function: Option<FunctionId> } pops *arguments + 2, VALUE;
    /// Before a further argument is evaluated: if the unknown callee would run on those so far, calls it now, and
    /// applies `check` to the result.
    Supply { arguments: u32, check: Descriptor } pops 0, Nothing;
    /// Replaces the frame by `parts`: the callee, unless `function` needs no closure, and then the arguments.
    TailCall { function: Option<FunctionId>, parts: Box<[Operand]> } pops 0, Leaves;
    /// Ends the frame with its result.
    Return { value: Operand } pops 0, Leaves;

    /// Allocates an object.
    Build { aggregate: Aggregate, parts: Box<[Operand]> } pops 0, VALUE;
    /// Reads a tuple, a variant or a closure, whose captures start at 1.
    Field { object: Operand, index: u32 } pops 0, VALUE;
    /// Ties the knot of a recursive closure.
    SetField { object: Operand, index: u32, value: Operand } pops 0, Nothing;
    /// `!cell`, through any proxy.
    Deref { cell: Operand } pops 0, VALUE;
    /// `cell := value`, through any proxy.
    Assign { cell: Operand, value: Operand } pops 0, Nothing;
    /// `array.(index)`, through any proxy.
    Index { array: Operand, index: Operand } pops 0, VALUE;
    /// `array.(index) <- value`, through any proxy.
    SetIndex { array: Operand, index: Operand, value: Operand } pops 0, Nothing;
    /// The length of an array.
    Length { array: Operand } pops 0, VALUE;
    /// Runs a primitive.
    Primitive { primitive: Primitive, arguments: u32 } pops *arguments, VALUE;

    /// Pops the coercion's scopes, and casts a slot in place.
    Cast { slot: Slot, coercion: Descriptor } pops table.slots(*coercion), Nothing;
    /// Pops the coercion's scopes, and composes it into the cast that this frame's result will go through.
    CastOnReturn { coercion: Descriptor } pops table.slots(*coercion), Nothing;

    /// Closes the scope that was opened last.
    CloseScope {} pops 0, Nothing;
    /// Pushes *here*.
    Here {} pops 0, VALUE;
    /// Sets *here*.
    SetHere { scope: Operand } pops 0, Nothing;
}

impl Instruction {
    /// Whether it applies a coercion or a check of its own. `Concatenate` serves both `String` and ★, and is not
    /// counted.
    pub fn is_cast(&self) -> bool {
        use Primitive::{CastResult, CheckClosed, CheckConstraint, DynamicAbs, DynamicNegate};
        match self {
            Self::Cast { .. } | Self::CastOnReturn { .. } | Self::Dynamic { .. } => true,
            Self::Branch { operands, .. } => *operands == Compared::Dynamic,
            Self::BranchRecord { .. } => true,
            Self::Primitive { primitive: Primitive::CheckField | Primitive::ReadField(_), .. } => true,
            Self::Supply { check, .. } => *check != Descriptor::IDENTITY,
            Self::Primitive { primitive, .. } => {
                matches!(primitive, CastResult | CheckClosed | CheckConstraint | DynamicAbs | DynamicNegate)
            }
            _ => false,
        }
    }

    /// Whether it can allocate, if only by way of a proxy.
    pub(crate) fn may_allocate(&self) -> bool {
        use Instruction::*;
        match self {
            Call { function, .. } | TailCall { function, .. } => function.is_none(),
            Dynamic { .. } | Box { .. } | Supply { .. } | Build { .. } | Primitive { .. } => true,
            Deref { .. } | Assign { .. } | Index { .. } | SetIndex { .. } => true,
            Cast { .. } | CastOnReturn { .. } => true,
            _ => false,
        }
    }
}
