//! C's expressions and tokens.

use std::fmt::{self, Write};

use crate::types::TypeId;

/// What evaluating something may do. Each includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    #[default]
    None,
    /// It reads a cell or an array.
    Reads,
    /// It may end the run.
    Fails,
    /// It may write, print, make something that can be written to, or never end.
    Acts,
}

/// How tightly an expression binds, from the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// A literal, with no sign.
    Constant,
    Name,
    Postfix,
    Prefix,
    Product,
    Sum,
    Comparison,
    And,
    Or,
    Conditional,
}

/// A C expression for a value of a Lariat type.
#[derive(Clone, Debug)]
pub struct Expression {
    pub text: String,
    pub level: Level,
    pub ty: TypeId,
    pub effect: Effect,
}

impl Expression {
    /// One with no effect.
    pub fn new(text: impl Into<String>, level: Level, ty: TypeId) -> Expression {
        Expression { text: text.into(), level, ty, effect: Effect::None }
    }

    pub fn name(name: impl Into<String>, ty: TypeId) -> Expression {
        Expression::new(name, Level::Name, ty)
    }

    /// `()` has no variable, and is a `char` where it must be stored.
    pub fn unit() -> Expression {
        Expression::new("0", Level::Constant, TypeId::UNIT)
    }

    pub fn int(number: i64) -> Expression {
        Expression::new(number.to_string(), if number < 0 { Level::Prefix } else { Level::Constant }, TypeId::INT)
    }

    pub fn float(number: f64) -> Expression {
        let sign = if number.is_sign_negative() { "-" } else { "" };
        let (text, level) = match number.abs() {
            size if size.is_nan() => ("(double)NAN".to_owned(), Level::Prefix),
            f64::INFINITY => (format!("{sign}HUGE_VAL"), Level::Prefix),
            size => (format!("{sign}{size:?}"), if sign.is_empty() { Level::Constant } else { Level::Prefix }),
        };
        Expression::new(text, level, TypeId::FLOAT)
    }

    pub fn string(text: &str) -> Expression {
        let text = format!("LR_STRING({}, {})", string_literal(text), text.chars().count());
        Expression::new(text, Level::Postfix, TypeId::STRING)
    }

    /// The caller must have put the arguments' effects in order, since C does not.
    pub fn call(function: &str, takes_run: bool, arguments: &[Expression], ty: TypeId) -> Expression {
        let texts = takes_run.then_some("run").into_iter().chain(arguments.iter().map(|argument| &*argument.text));
        Expression::new(format!("{function}({})", list(texts)), Level::Postfix, ty).after(arguments)
    }

    /// Arithmetic groups to the left. Other operands get parentheses wherever a compiler might suggest them.
    pub fn infix(&self, symbol: &str, level: Level, right: &Expression, ty: TypeId) -> Expression {
        let bare = |operand: &Expression, is_left: bool| match level {
            Level::Comparison => operand.level < level && !operand.text.starts_with('!'),
            Level::And | Level::Or => operand.level <= Level::Comparison || operand.level == level,
            _ => operand.level < level || is_left && operand.level == level,
        };
        let side =
            |operand: &Expression, is_left| operand.within(if bare(operand, is_left) { level } else { Level::Name });
        let text = format!("{} {symbol} {}", side(self, true), side(right, false));
        Expression::new(text, level, ty).with(self.effect.max(right.effect))
    }

    pub fn prefix(&self, symbol: &str, ty: TypeId) -> Expression {
        Expression::new(format!("{symbol}{}", self.within(Level::Postfix)), Level::Prefix, ty).with(self.effect)
    }

    /// `suffix` is a member's name with its dot, or an index in brackets.
    pub fn postfix(&self, suffix: &str, ty: TypeId) -> Expression {
        Expression::new(format!("{}{suffix}", self.within(Level::Postfix)), Level::Postfix, ty).with(self.effect)
    }

    pub fn choose(&self, then: &Expression, otherwise: &Expression) -> Expression {
        let [a, b, c] = [self, then, otherwise].map(|part| part.within(Level::Or));
        Expression::new(format!("{a} ? {b} : {c}"), Level::Conditional, then.ty)
            .with(self.effect.max(then.effect).max(otherwise.effect))
    }

    pub fn with(mut self, effect: Effect) -> Expression {
        self.effect = self.effect.max(effect);
        self
    }

    /// With the effects of its parts.
    pub fn after(self, parts: &[Expression]) -> Expression {
        parts.iter().fold(self, |whole, part| whole.with(part.effect))
    }

    /// Whether it costs nothing to write twice, and means the same later.
    pub fn is_atom(&self) -> bool {
        self.level <= Level::Name && self.effect == Effect::None
    }

    fn within(&self, loosest: Level) -> String {
        if self.level <= loosest { self.text.clone() } else { format!("({})", self.text) }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// The items, with commas between.
pub fn list<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// A type and a name, with a pointer's star against the name.
pub fn declaration(ty: &str, name: &str) -> String {
    if ty.ends_with('*') { format!("{ty}{name}") } else { format!("{ty} {name}") }
}

/// Only printable ASCII stands for itself. An octal escape has a fixed length, and `\?` prevents a trigraph.
pub fn string_literal(text: &str) -> String {
    let mut literal = String::from('"');
    for byte in text.bytes() {
        match byte {
            b'"' | b'\\' => literal.extend(['\\', char::from(byte)]),
            b'?' if literal.ends_with('?') => literal.push_str("\\?"),
            b'\n' => literal.push_str("\\n"),
            b'\t' => literal.push_str("\\t"),
            b' '..=b'~' => literal.push(char::from(byte)),
            _ => write!(literal, "\\{byte:03o}").unwrap_or_default(),
        }
    }
    literal + "\""
}

/// The ordinary identifiers in some C: not those in literals and comments, nor members and tags.
pub fn identifiers(text: &str) -> impl Iterator<Item = &str> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    std::iter::from_fn(move || {
        while let Some(&byte) = bytes.get(at) {
            let start = at;
            at += 1;
            if byte == b'"' || byte == b'\'' {
                while bytes.get(at).is_some_and(|&inside| inside != byte) {
                    at += if bytes[at] == b'\\' { 2 } else { 1 };
                }
                at += 1;
            } else if bytes[start..].starts_with(b"/*") {
                at = text[start..].find("*/").map_or(text.len(), |end| start + end + 2);
            } else if is_word(byte) {
                at += bytes[at..].iter().take_while(|&&byte| is_word(byte)).count();
                if !byte.is_ascii_digit() && ![".", "->", "struct "].iter().any(|sign| text[..start].ends_with(sign)) {
                    return Some(&text[start..at]);
                }
            }
        }
        None
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_literal_holds_no_trigraph_and_no_open_escape() {
        assert_eq!(string_literal("???/\"\\\u{0}1é\n"), r#""?\?\?/\"\\\0001\303\251\n""#);
    }

    #[test]
    fn only_ordinary_identifiers_are_found() {
        let found: Vec<&str> = identifiers(r#"a.b + f("c\"d", '"', 1e5, p->q) /* e */ struct s g"#).collect();
        assert_eq!(found, ["a", "f", "p", "struct", "g"]);
    }
}
