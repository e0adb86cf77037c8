//! What each built-in function is in C.

use lariat_vm::Builtin;

use super::syntax::Effect;

#[derive(Clone, Copy)]
pub enum Translation {
    /// A prefix operator or a cast.
    Prefix(&'static str),
    /// The C library's function of the same name, which is exact.
    Library,
    /// The runtime's function `lr_NAME`. It takes the run if it has an effect.
    Runtime(Effect),
}

impl Translation {
    pub fn effect(self) -> Effect {
        match self {
            Translation::Prefix(_) | Translation::Library => Effect::None,
            Translation::Runtime(effect) => effect,
        }
    }
}

/// `None` for one that cannot be exported.
pub fn translation(builtin: Builtin) -> Option<Translation> {
    use Builtin::*;
    Some(match builtin {
        Not => Translation::Prefix("!"),
        Float => Translation::Prefix("(double)"),
        Floor | Ceil | Round | Sqrt => Translation::Library,
        Exp | Log | Pow | Sin | Cos | Tan | Atan2 | BitAnd | BitOr | BitXor | WrappingAdd | WrappingMul
        | StringLength | Find | StartsWith | EndsWith | Trim => Translation::Runtime(Effect::None),
        Assert | Truncate | ShiftLeft | ShiftRight | Substring | Ord | Chr | Join | Replace | PadLeft | PadRight
        | Fixed | ParseInt | ParseFloat | IsInt | IsFloat | Arg | ArgCount => Translation::Runtime(Effect::Fails),
        Fail | Exit | Split | Words | Write | PrintError | ReadLine | ReadAll | AtEof | Clock => {
            Translation::Runtime(Effect::Acts)
        }
        // These would need Unicode's tables, a reader of CSV, or a way to replace a file in one step.
        Lowercase | Uppercase | CsvParse | CsvTexts | CsvNumbers | CsvRow | ReadFile | WriteFile => return None,
    })
}
