//! Options that several commands share.

use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::time::Duration;

use clap::{Args, ValueEnum, ValueHint};
use lariat_vm::{CastMode, Native, Settings};

use super::quantity;
use crate::error::size_text;
use crate::files::SourceText;
use crate::{Compiler, Error, Kind, Syntax};

/// What messages call a program that is read from standard input.
pub(crate) const STANDARD_INPUT: &str = "<stdin>";

/// A file, and the program's own arguments.
#[derive(Args)]
pub(crate) struct ProgramOptions {
    /// The program, or `-` for standard input. Everything after it is passed to the program
    #[arg(required = true, num_args = 1.., trailing_var_arg = true)]
    #[arg(value_names = ["FILE", "ARG"], value_hint = ValueHint::FilePath)]
    words: Vec<OsString>,
}

impl ProgramOptions {
    pub fn file(&self) -> &Path {
        Path::new(&self.words[0])
    }

    pub fn arguments(&self) -> Result<Vec<String>, Error> {
        let text = |(position, word): (usize, &OsString)| {
            let not_text = || Error::new(Kind::Usage, format!("the program's argument {position} is not UTF-8"));
            word.to_str().map(str::to_owned).ok_or_else(not_text)
        };
        self.words[1..].iter().enumerate().map(text).collect()
    }
}

/// Reads what a FILE operand names.
pub(crate) fn read_source(file: &Path) -> Result<SourceText, Error> {
    if file == Path::new("-") { SourceText::read(STANDARD_INPUT, io::stdin()) } else { SourceText::open(file) }
}

#[derive(Args)]
pub(crate) struct LanguageOptions {
    /// Reject every ★, written or implied
    #[arg(long = "static")]
    pub fully_static: bool,

    /// The program's notation [default: by the file's extension, else lrt]
    #[arg(long, value_enum)]
    syntax: Option<SyntaxOption>,
}

#[derive(Clone, Copy, ValueEnum)]
enum SyntaxOption {
    Lrt,
    Lar,
}

impl LanguageOptions {
    pub fn compiler(&self) -> Compiler {
        let compiler = Compiler::new().fully_static(self.fully_static);
        match self.syntax {
            Some(SyntaxOption::Lrt) => compiler.syntax(Syntax::Lrt),
            Some(SyntaxOption::Lar) => compiler.syntax(Syntax::Lar),
            None => compiler,
        }
    }
}

#[derive(Args)]
pub(crate) struct LimitOptions {
    /// The most memory for the heap and stack together, such as 256M
    #[arg(long, help_heading = "Limits", value_name = "SIZE", value_parser = quantity::size)]
    #[arg(default_value = size_text(Settings::default().max_heap))]
    max_heap: usize,

    /// Stop after this long [default: never]
    #[arg(long, help_heading = "Limits", value_name = "SECONDS", value_parser = quantity::seconds)]
    pub timeout: Option<Duration>,

    /// The largest generated code to print or compile, with shared parts unfolded
    #[arg(long, help_heading = "Limits", value_name = "NODES", value_parser = quantity::count)]
    #[arg(default_value_t = Settings::default().max_code_size)]
    max_code_size: usize,
}

impl LimitOptions {
    pub fn settings(&self) -> Settings {
        Settings { max_heap: self.max_heap, max_code_size: self.max_code_size, ..Settings::default() }
    }
}

#[derive(Args)]
pub(crate) struct NativeOptions {
    /// When to compile to machine code [default: auto on x86-64 Linux, and off elsewhere]
    #[arg(long, value_enum, value_name = "WHEN")]
    native: Option<NativeOption>,
}

#[derive(Clone, Copy, ValueEnum)]
enum NativeOption {
    /// The functions and loops that run long enough to repay it
    Auto,
    /// Never: only interpret
    Off,
    /// Each function as it is first entered, which is slow, and for tests
    Always,
    #[value(hide = true)]
    Eager,
}

impl NativeOptions {
    pub fn when(&self) -> Native {
        match self.native {
            None => Native::default(),
            Some(NativeOption::Auto) => Native::Auto,
            Some(NativeOption::Off) => Native::Off,
            Some(NativeOption::Always) => Native::Always,
            Some(NativeOption::Eager) => Native::Eager,
        }
    }
}

#[derive(Args)]
pub(crate) struct CastOptions {
    /// Whether casts compose, or proxies stack up as in the paper's baseline
    #[arg(long, value_enum, value_name = "MODE", default_value = "efficient")]
    casts: CastOption,
}

#[derive(Clone, Copy, ValueEnum)]
enum CastOption {
    Efficient,
    Naive,
}

impl CastOptions {
    pub fn mode(&self) -> CastMode {
        match self.casts {
            CastOption::Efficient => CastMode::Efficient,
            CastOption::Naive => CastMode::Naive,
        }
    }
}
