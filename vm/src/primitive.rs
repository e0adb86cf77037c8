//! The base types and operators, which every layer names.

/// A built-in base type ι.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Int,
    Float,
    Bool,
    Unit,
    String,
}

impl Base {
    pub const ALL: [Base; 5] = [Base::Int, Base::Float, Base::Bool, Base::Unit, Base::String];

    pub fn name(self) -> &'static str {
        match self {
            Base::Int => "Int",
            Base::Float => "Float",
            Base::Bool => "Bool",
            Base::Unit => "Unit",
            Base::String => "String",
        }
    }
}

/// The largest `Int`, which has 63 bits.
pub const INT_MAX: i64 = i64::MAX >> 1;
/// The smallest `Int`.
pub const INT_MIN: i64 = i64::MIN >> 1;

/// A value of a base type, outside the heap.
#[derive(Clone, Debug, PartialEq)]
pub enum Scalar {
    Int(i64),
    Float(f64),
    Bool(bool),
    Unit,
    String(String),
}

/// A strict binary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Concatenate,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::Remainder => "%",
            Operator::Concatenate => "^",
            Operator::Equal => "=",
            Operator::NotEqual => "<>",
            Operator::Less => "<",
            Operator::LessEqual => "<=",
            Operator::Greater => ">",
            Operator::GreaterEqual => ">=",
        }
    }

    /// The types that both operands may have. The first is the default for a splice.
    pub fn operand_types(self) -> &'static [Base] {
        use Operator::*;
        match self {
            Add | Subtract | Multiply | Divide => &[Base::Int, Base::Float],
            Remainder => &[Base::Int],
            Concatenate => &[Base::String],
            Less | LessEqual | Greater | GreaterEqual => &[Base::Int, Base::Float, Base::String],
            Equal | NotEqual => &[Base::Int, Base::Float, Base::String, Base::Bool, Base::Unit],
        }
    }

    pub fn is_comparison(self) -> bool {
        use Operator::*;
        matches!(self, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual)
    }
}
