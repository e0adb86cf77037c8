//! Every built-in function: its documentation, name, type and meaning. The checker, the editor server, the machine
//! and the reference stepper all work from this table.

use super::engine::types::{Array, Bool, Float, Int, Never, String, Unit};
use super::engine::{DataType, Engine, Gives, Parameter, Typed};
use super::numbers::checked_bits;
use super::pieces::Pieces;
use super::{csv, numbers, strings, world};
use crate::bytecode::BitOperator::{And, Or, ShiftLeft, ShiftRight, WrappingAdd, WrappingMultiply, Xor};
use crate::{Cause, Fault, text};

/// An entry is `Variant "name" (parameter: Type, …) -> Type = expression;`. The expression must give a Rust value
/// that fits the type, or a `Result` of one. Only entries under `world` can reach the host, and `hidden` ones can be
/// named only in the `std:` modules.
macro_rules! builtins {
    (using $room:ident, $host:ident; pure { $($pure:tt)* } hidden { $($hidden:tt)* } world { $($world:tt)* }) => {
        builtins!(@all $room; Pure _ { $($pure)* } Hidden _ { $($hidden)* } World $host { $($world)* });
    };
    (@host _ $engine:ident) => {};
    (@host $host:ident $engine:ident) => { let $host = $engine.host()?; };
    (@all $room:ident; $($section:ident $host:tt { $(
        #[doc = $doc:literal]
        $variant:ident $name:literal ($($parameter:tt: $ty:ty),+) -> $result:ty = $body:expr;
    )* })+) => {
        /// A built-in name that is an ordinary, curried function.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $($(#[doc = $doc] $variant,)*)+
        }

        impl Builtin {
            pub const ALL: &[Builtin] = &[$($(Builtin::$variant,)*)+];

            fn entry(self) -> &'static Entry {
                match self {
                    $($(Builtin::$variant => &Entry {
                        name: $name,
                        documentation: $doc,
                        parameters: &[$(<$ty>::TYPE),+],
                        result: <$result>::TYPE,
                        section: Section::$section,
                    },)*)+
                }
            }

            /// Runs it on the arguments that `engine` holds, which must have its parameters' types.
            #[inline]
            #[allow(unused_variables, clippy::let_unit_value)]
            pub fn call<'a, E: Engine<'a>>(self, engine: &mut E) -> Result<E::Value, E::Stop> {
                match self {
                    $($(Builtin::$variant => {
                        let mut positions = 0..;
                        $(let $parameter = <$ty>::read(engine, positions.next().unwrap_or_default())?;)+
                        let $room = engine.room();
                        builtins!(@host $host engine);
                        Gives::<$result>::give($body, engine)
                    })*)+
                }
            }
        }
    };
}

builtins! {
    using room, host;

    pure {
        /// The opposite truth value.
        Not "not" (truth: Bool) -> Bool = !truth;
        /// Does nothing on `true`, and is a run-time error on `false`.
        Assert "assert" (holds: Bool) -> Unit = holds.then_some(()).ok_or(Fault::Assertion);
        /// A run-time error with this message.
        Fail "fail" (message: String) -> Never = Cause::Fault(Fault::Fail(message.to_string()));
        /// Ends the run with a status from 0 to 255.
        Exit "exit" (status: Int) -> Never = world::exit(status);

        /// The nearest `Float` to an integer.
        Float "float" (n: Int) -> Float = n as f64;
        /// Rounds toward zero; an error on NaN, or beyond the range of `Int`.
        Truncate "truncate" (x: Float) -> Int = numbers::truncate(x).ok_or(Fault::Truncate(x));
        /// Rounds down to a whole number.
        Floor "floor" (x: Float) -> Float = x.floor();
        /// Rounds up to a whole number.
        Ceil "ceil" (x: Float) -> Float = x.ceil();
        /// Rounds to the nearest whole number, and halves away from zero.
        Round "round" (x: Float) -> Float = x.round();
        /// The square root.
        Sqrt "sqrt" (x: Float) -> Float = x.sqrt();
        /// The number e to this power.
        Exp "exp" (x: Float) -> Float = x.exp();
        /// The natural logarithm.
        Log "log" (x: Float) -> Float = x.ln();
        /// `pow x y` is `x` to the power `y`.
        Pow "pow" (x: Float, y: Float) -> Float = x.powf(y);
        /// The sine of an angle in radians.
        Sin "sin" (x: Float) -> Float = x.sin();
        /// The cosine of an angle in radians.
        Cos "cos" (x: Float) -> Float = x.cos();
        /// The tangent of an angle in radians.
        Tan "tan" (x: Float) -> Float = x.tan();
        /// `atan2 y x` is the angle of the point (`x`, `y`), from −π to π.
        Atan2 "atan2" (y: Float, x: Float) -> Float = y.atan2(x);

        /// The bits that are set in both.
        BitAnd "bit_and" (a: Int, b: Int) -> Int = checked_bits(And, a, b);
        /// The bits that are set in either.
        BitOr "bit_or" (a: Int, b: Int) -> Int = checked_bits(Or, a, b);
        /// The bits that are set in just one.
        BitXor "bit_xor" (a: Int, b: Int) -> Int = checked_bits(Xor, a, b);
        /// `shift_left n count` moves the bits up by 0 to 62 places, and drops those that leave.
        ShiftLeft "shift_left" (n: Int, count: Int) -> Int = checked_bits(ShiftLeft, n, count);
        /// `shift_right n count` moves the bits down by 0 to 62 places, and keeps the sign.
        ShiftRight "shift_right" (n: Int, count: Int) -> Int = checked_bits(ShiftRight, n, count);
        /// The low 63 bits of the sum.
        WrappingAdd "wrapping_add" (a: Int, b: Int) -> Int = checked_bits(WrappingAdd, a, b);
        /// The low 63 bits of the product.
        WrappingMul "wrapping_mul" (a: Int, b: Int) -> Int = checked_bits(WrappingMultiply, a, b);

        /// The number of characters.
        StringLength "string_length" (s: String) -> Int = s.characters() as i64;
        /// `substring s start count`; an error if a number is negative, or the piece passes the end.
        Substring "substring" (s: String, start: Int, count: Int) -> String = strings::substring(s, start, count);
        /// The code point of a string of one character; an error on any other string.
        Ord "ord" (s: String) -> Int = strings::ord(&s);
        /// The character with this code point; an error if there is none.
        Chr "chr" (code: Int) -> String = strings::chr(code);
        /// `split separator s` gives the pieces between separators; an error if `separator` is empty.
        Split "split" (separator: String, s: String) -> Array<String> = strings::split(&separator, &s);
        /// `join separator parts` puts the separator between each two parts.
        Join "join" (separator: String, parts: Array<String>) -> String = strings::join(&separator, &parts, room);
        /// The pieces between runs of white space, of which none is empty.
        Words "words" (s: String) -> Array<String> = Pieces::of(&s, s.split_whitespace());
        /// `find part s` gives the first position of `part`, or -1.
        Find "find" (part: String, s: String) -> Int = strings::find(&part, s);
        /// `replace part by s` replaces each `part`, from the left; an error if `part` is empty.
        Replace "replace" (part: String, by: String, s: String) -> String = strings::replace(&part, &by, &s, room);
        /// `starts_with part s` tells whether `s` begins with `part`.
        StartsWith "starts_with" (part: String, s: String) -> Bool = s.starts_with(&*part);
        /// `ends_with part s` tells whether `s` ends with `part`.
        EndsWith "ends_with" (part: String, s: String) -> Bool = s.ends_with(&*part);
        /// Drops the white space at both ends.
        Trim "trim" (s: String) -> String = s.trim();
        /// In lower case, by Unicode's rules.
        Lowercase "lowercase" (s: String) -> String = strings::lowercase(&s, room);
        /// In upper case, by Unicode's rules.
        Uppercase "uppercase" (s: String) -> String = strings::uppercase(&s, room);
        /// `pad_left width s` puts spaces before `s`, until it has `width` characters.
        PadLeft "pad_left" (width: Int, s: String) -> String = strings::pad_left(width, s, room);
        /// `pad_right width s` puts spaces after `s`, until it has `width` characters.
        PadRight "pad_right" (width: Int, s: String) -> String = strings::pad_right(width, s, room);

        /// `fixed digits x` writes that many decimals, as C's `%.*f` does; an error if `digits` is negative.
        Fixed "fixed" (digits: Int, x: Float) -> String = numbers::fixed(digits, x, room);
        /// Reads an optional sign and decimal digits; an error otherwise, or out of range.
        ParseInt "parse_int" (s: String) -> Int = text::parse_int(&s).ok_or_else(|| Fault::ParseInt(s.to_string()));
        /// Reads a number such as `5`, `.5`, `1e-3`, `inf` or `nan`; an error otherwise.
        ParseFloat "parse_float" (s: String) -> Float =
            text::parse_float(&s).ok_or_else(|| Fault::ParseFloat(s.to_string()));
        /// Whether `parse_int` would succeed.
        IsInt "is_int" (s: String) -> Bool = text::parse_int(&s).is_some();
        /// Whether `parse_float` would succeed.
        IsFloat "is_float" (s: String) -> Bool = text::parse_float(&s).is_some();
    }

    hidden {
        /// The separator, the header, the packed columns, and the lines of the header and of each row.
        CsvParse "csv_parse" (s: String) -> (String, Array<String>, Array<String>, Array<Int>) = csv::parse(&s, room);
        /// The cells of a packed column.
        CsvTexts "csv_texts" (column: String) -> Array<String> = Pieces::of(&column, csv::cells(&column));
        /// The numbers of a packed column up to the first cell that is none, and what is wrong with that cell.
        CsvNumbers "csv_numbers" (separator: String, column: String) -> (Array<Float>, String) =
            csv::numbers(&separator, &column);
        /// One record, with no line ending.
        CsvRow "csv_row" (cells: Array<String>) -> String = csv::row(&cells, room);
    }

    world {
        /// `arg 0` is the first word after the file's name; an error if there is no such argument.
        Arg "arg" (index: Int) -> String = world::argument(host, index);
        /// The number of arguments.
        ArgCount "arg_count" (_: Unit) -> Int = host.arguments().len() as i64;
        /// Writes to standard output, with no newline.
        Write "write" (s: String) -> Unit = host.write(&s).map_err(Cause::Output);
        /// Writes a line to standard error.
        PrintError "print_error" (s: String) -> Unit = host.print_error(&s).map_err(Cause::Output);
        /// The next line of standard input, without its ending; an error if none is left.
        ReadLine "read_line" (_: Unit) -> String = world::read_line(host);
        /// The rest of standard input.
        ReadAll "read_all" (_: Unit) -> String = host.read_all().map_err(Cause::Input);
        /// Whether standard input has no line left.
        AtEof "at_eof" (_: Unit) -> Bool = host.at_eof().map_err(Cause::Input);
        /// The text of the file at this path.
        ReadFile "read_file" (path: String) -> String = world::read_file(host, &path);
        /// `write_file path s` makes the file, or replaces it in one step.
        WriteFile "write_file" (path: String, s: String) -> Unit = world::write_file(host, &path, &s);
        /// Seconds from some fixed start. It never goes back.
        Clock "clock" (_: Unit) -> Float = host.clock();
    }
}

struct Entry {
    name: &'static str,
    documentation: &'static str,
    parameters: &'static [DataType],
    result: DataType,
    section: Section,
}

#[derive(PartialEq, Eq)]
enum Section {
    Pure,
    Hidden,
    World,
}

impl Builtin {
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// One line of Markdown.
    pub fn documentation(self) -> &'static str {
        self.entry().documentation.trim_start()
    }

    /// There is at least one.
    pub fn parameters(self) -> &'static [DataType] {
        self.entry().parameters
    }

    pub fn result(self) -> DataType {
        self.entry().result
    }

    /// Whether only the `std:` modules can name it.
    pub fn is_hidden(self) -> bool {
        self.entry().section == Section::Hidden
    }

    /// Whether it asks the host for something. Any other can run twice, with the same result.
    pub fn needs_host(self) -> bool {
        self.entry().section == Section::World
    }
}
