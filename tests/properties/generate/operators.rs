//! Literals, operators and built-in functions.

use lariat_vm::Base::{Bool, Float, Int, String as Text, Unit};
use lariat_vm::{Base, INT_MAX, INT_MIN};

use super::terms::Typed;
use super::types::{Former, Type};
use super::{Dialect, Generator, atom, form};

const FLOATS: &[&str] = &["0.0", "1.0", "0.5", "2.0", "3.25", "0.1", "-1.5", "100.0"];
/// These lie on both sides of the range that the VM keeps off the heap.
const EXTREME_FLOATS: &[&str] = &["-0.0", "1.0e308", "-1.0e200", "5.0e-324", "1.0e-200", "1.0e77", "1.0e-77", "2.0e19"];
const STRINGS: &[&str] = &[r#""""#, r#""a""#, r#""b""#, r#""λx""#, r#""12""#, r#""a longer \"text\"\n""#];

/// A call with a `#` for each operand, and their types. No operands make it fail.
type Call = (&'static str, &'static [Base]);

const INT_CALLS: &[Call] = &[
    ("bit_and # #", &[Int, Int]),
    ("bit_or # #", &[Int, Int]),
    ("bit_xor # #", &[Int, Int]),
    ("shift_left # (bit_and # 15)", &[Int, Int]),
    ("shift_right # (bit_and # 62)", &[Int, Int]),
    ("wrapping_add # #", &[Int, Int]),
    ("wrapping_mul # 4611686018427387903", &[Int]),
    ("find # #", &[Text, Text]),
    ("ord (chr (bit_and # 1023))", &[Int]),
    ("length (words #)", &[Text]),
];
const FLOAT_CALLS: &[Call] = &[
    ("floor #", &[Float]),
    ("ceil #", &[Float]),
    ("round #", &[Float]),
    ("tan #", &[Float]),
    ("pow # #", &[Float, Float]),
    ("atan2 # #", &[Float, Float]),
];
const BOOL_CALLS: &[Call] = &[
    ("starts_with # #", &[Text, Text]),
    ("ends_with # #", &[Text, Text]),
    ("is_int #", &[Text]),
    ("is_float #", &[Text]),
];
const STRING_CALLS: &[Call] = &[
    ("join # (split \"a\" #)", &[Text, Text]),
    ("join \"-\" [|#, #|]", &[Text, Text]),
    ("replace \"a\" # #", &[Text, Text]),
    ("trim #", &[Text]),
    ("uppercase #", &[Text]),
    ("lowercase #", &[Text]),
    ("pad_left (# % 9) #", &[Int, Text]),
    ("pad_right 4 #", &[Text]),
    ("fixed 2 #", &[Float]),
];

impl Generator {
    /// As a pattern may hold it.
    pub(super) fn constant(&mut self, base: Base) -> String {
        match base {
            Base::Int if self.takes_risk() => self.dice.pick(&[INT_MAX, INT_MIN, INT_MAX - 1, -1]).to_string(),
            Base::Int if self.dice.percent(4) => {
                self.dice.pick(&[255, -129, 1 << 16, 1_i64 << 31, -(1 << 31) - 1]).to_string()
            }
            Base::Int if self.dice.percent(2) => self.dice.pick(&["0xff", "0b101"]).to_owned(),
            Base::Int => (self.dice.below(10) as i64 - 2).to_string(),
            Base::Float if self.dice.percent(20) => self.dice.pick(EXTREME_FLOATS).to_owned(),
            Base::Float => self.dice.pick(FLOATS).to_owned(),
            Base::Bool => self.dice.percent(50).to_string(),
            Base::Unit => "()".to_owned(),
            Base::String => self.dice.pick(STRINGS).to_owned(),
        }
    }

    pub(super) fn literal(&mut self, base: Base) -> String {
        let constant = self.constant(base);
        if constant.starts_with('-') { form(constant) } else { atom(constant) }
    }

    /// A number that is safe in its place, or at a risk any `Int`.
    pub(super) fn usually(&mut self, safe: usize) -> String {
        if self.takes_risk() {
            form(format!("{} % 8", self.checked(&Base::Int.into())))
        } else {
            atom(safe.to_string())
        }
    }

    /// Its type is the base type or ★.
    fn operand(&mut self, base: Base) -> Typed {
        let view = self.view(&base.into());
        if self.dice.percent(50) { self.exact(&view) } else { self.term(&view) }
    }

    fn binary(&mut self, operator: &str, base: Base) -> (String, bool) {
        let left = self.operand(base);
        let right = match base == Base::Int && matches!(operator, "/" | "%") && !self.takes_risk() {
            true => {
                let divisor = self.dice.pick(&["1", "2", "3", "4", "7", "8", "(-1)", "(-2)", "1000"]);
                let (divisor, view) =
                    (Typed { text: atom(divisor.to_owned()), ty: base.into() }, self.view(&base.into()));
                self.converted(divisor, &view)
            }
            false => self.operand(base),
        };
        (format!("{} {operator} {}", left.text, right.text), left.ty.is_unknown() && right.ty.is_unknown())
    }

    fn arithmetic(&mut self, base: Base) -> Typed {
        let operators: &[&str] =
            if base == Base::Int { &["+", "+", "-", "*", "/", "%"] } else { &["+", "-", "*", "/"] };
        if self.dice.percent(10) {
            let operand = self.operand(base);
            return Typed::form(format!("- {}", operand.text), operand.ty);
        }
        let operator = self.dice.pick(operators);
        let (text, dynamic) = self.binary(operator, base);
        Typed::form(text, if dynamic { Type::from(base).hidden() } else { base.into() })
    }

    fn call(&mut self, builtin: &str, parameter: Base) -> String {
        format!("{builtin} {}", self.checked(&parameter.into()))
    }

    /// A call of one of the less common built-ins.
    fn library_call(&mut self, result: Base) -> Option<String> {
        let calls = match result {
            Int if self.dice.percent(50) => return Some(self.compare_or_hash()),
            Int => INT_CALLS,
            Float => FLOAT_CALLS,
            Bool if self.dice.percent(70) => return Some(self.comparison_by_content()),
            Bool => BOOL_CALLS,
            Text => STRING_CALLS,
            Unit => return None,
        };
        let (template, parameters) = self.dice.pick(calls);
        let fill = |text: String, &base: &Base| text.replacen('#', &self.checked(&base.into()), 1);
        Some(parameters.iter().fold(template.to_owned(), fill))
    }

    pub(super) fn operation(&mut self, base: Base) -> Typed {
        if self.takes_risk() && self.dice.percent(20) {
            let is_unknown = self.is_meta() && self.dialect == Dialect::Gradual;
            let failure = Typed::form(self.call("fail", Base::String), Type::from(base).hidden());
            return if is_unknown { failure } else { failure.annotated(base.into()) };
        }
        if self.dice.percent(15)
            && let Some(text) = self.library_call(base)
        {
            return Typed::form(text, base);
        }
        let text = match (base, self.dice.below(20)) {
            (Base::Int | Base::Float, 4..) => return self.arithmetic(base),
            (Base::Int, 0) => self.call("string_length", Base::String),
            (Base::Int, 1) => format!("parse_int (show {})", self.operand(base).text),
            (Base::Int, 2) => format!("truncate ({})", self.call("float", base)),
            (Base::Int, _) => {
                let array = Former::Array.of([self.any_base().into()]);
                format!("length {}", self.term(&array).text)
            }
            (Base::Float, 0) => self.call("float", Base::Int),
            (Base::Float, _) => {
                let function = self.dice.pick(&["sqrt", "sqrt", "exp", "log", "sin", "cos"]);
                self.call(function, base)
            }
            (Base::Bool, 0..2) => self.call("not", base),
            (Base::Bool, 2..7) => {
                let operator = self.dice.pick(&["&&", "||"]);
                self.binary(operator, base).0
            }
            (Base::Bool, 7..10) => self.comparison_by_content(),
            (Base::Bool, _) => {
                let compared = self.any_base();
                let count = if matches!(compared, Base::Bool | Base::Unit) { 2 } else { 6 };
                let operator = self.dice.pick(&["=", "<>", "<", "<=", ">", ">="][..count]);
                self.binary(operator, compared).0
            }
            (Base::String, 0..7) => format!("show {}", self.any_term().text),
            (Base::String, 7..10) => {
                format!("substring (\"é_\" ^ {}) {} {}", self.operand(base).text, self.usually(1), self.usually(1))
            }
            (Base::String, _) => self.binary("^", base).0,
            (Base::Unit, _) => return self.effect(),
        };
        Typed::form(text, base)
    }
}
