//! The base types, operators and built-in functions, which every layer names.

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

macro_rules! builtins {
    ($($variant:ident $name:literal ($($parameter:ident),+) $result:expr;)+) => {
        /// A built-in name that is an ordinary, curried function.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $($variant),+
        }

        impl Builtin {
            pub const ALL: &[Builtin] = &[$(Builtin::$variant),+];

            pub fn name(self) -> &'static str {
                match self {
                    $(Builtin::$variant => $name),+
                }
            }

            pub fn parameters(self) -> &'static [Base] {
                match self {
                    $(Builtin::$variant => &[$(Base::$parameter),+]),+
                }
            }

            /// The result's type, where `None` is ★.
            pub fn result(self) -> Option<Base> {
                match self {
                    $(Builtin::$variant => $result),+
                }
            }
        }
    };
}

builtins! {
    Not "not" (Bool) Some(Base::Bool);
    Assert "assert" (Bool) Some(Base::Unit);
    Fail "fail" (String) None;
    Float "float" (Int) Some(Base::Float);
    Truncate "truncate" (Float) Some(Base::Int);
    Sqrt "sqrt" (Float) Some(Base::Float);
    Exp "exp" (Float) Some(Base::Float);
    Log "log" (Float) Some(Base::Float);
    Sin "sin" (Float) Some(Base::Float);
    Cos "cos" (Float) Some(Base::Float);
    StringLength "string_length" (String) Some(Base::Int);
    Substring "substring" (String, Int, Int) Some(Base::String);
    ParseInt "parse_int" (String) Some(Base::Int);
    ParseFloat "parse_float" (String) Some(Base::Float);
    Arg "arg" (Int) Some(Base::String);
    ArgCount "arg_count" (Unit) Some(Base::Int);
    ReadLine "read_line" (Unit) Some(Base::String);
    AtEof "at_eof" (Unit) Some(Base::Bool);
}
