//! From source text to a program.

use std::fmt;
use std::path::Path;

use lariat_compiler::front::{Front, Loader, Loosening, Options, Source};
use lariat_compiler::syntax::Notation;
use lariat_vm::Mode;

use crate::files::{FileSystem, SourceText};
use crate::function::Registered;
use crate::program::Elaborated;
use crate::{Diagnostic, Error, Function, Program};

/// Compiles text with the default [`Compiler`], under the name `<source>`.
///
/// # Errors
///
/// As for [`Compiler::compile`].
pub fn compile(text: &str) -> Result<Program, Error> {
    Compiler::new().compile("<source>", text)
}

/// The two ways to write a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// Lariat's own notation.
    Lrt,
    /// The S-expressions of the paper's prototype.
    Lar,
}

/// The choices that are made before a program is compiled.
///
/// ```
/// let compiler = lariat::Compiler::new()
///     .imports(false)
///     .function("hypot", f64::hypot)
///     .function("from_hex", |digits: String| i64::from_str_radix(&digits, 16));
///
/// let program = compiler.compile("demo.lrt", r#"hypot 3.0 (float (from_hex "4"))"#)?;
/// assert_eq!(program.run()?.value().as_float(), Some(5.0));
///
/// let error = compiler.compile("demo.lrt", "hypot true").unwrap_err();
/// assert_eq!(error.kind(), lariat::Kind::Type);
/// # Ok::<(), lariat::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Compiler {
    pub(crate) options: Options,
    syntax: Option<Syntax>,
    imports: bool,
    functions: Vec<Registered>,
}

impl Compiler {
    /// A compiler that allows imports and ★, and has no registered functions.
    pub fn new() -> Self {
        Compiler { options: Options::default(), syntax: None, imports: true, functions: Vec::new() }
    }

    /// Whether `import` may read files. Without it, a program can reach only what its [`Runner`](crate::Runner) and
    /// the registered functions give it.
    pub fn imports(self, allowed: bool) -> Self {
        Compiler { imports: allowed, ..self }
    }

    /// Whether to reject every ★, written or implied. A program that passes never ends in blame.
    pub fn fully_static(self, required: bool) -> Self {
        Compiler { options: Options { static_only: required, ..self.options }, ..self }
    }

    /// Reads the program in this notation, whatever its name ends in.
    pub fn syntax(self, syntax: Syntax) -> Self {
        Compiler { syntax: Some(syntax), ..self }
    }

    /// Makes a Rust function callable from programs and from the code that they generate.
    ///
    /// Its Lariat type follows from its Rust type, so `|a: i64, b: f64| -> bool` is `Int → Float → Bool`. The name
    /// hides a built-in or an earlier function of that name. A panic in it ends the run or the call in good
    /// order, and then goes on unwinding from there.
    pub fn function<Parameters>(mut self, name: &str, function: impl Function<Parameters>) -> Self {
        self.functions.push(Registered::new(name, function));
        self
    }

    /// Compiles text. Errors call it `name`, and its imports are relative to the working directory.
    ///
    /// # Errors
    ///
    /// Every independent syntax or type error that was found, an import that cannot be read, or a limit.
    pub fn compile(&self, name: &str, text: &str) -> Result<Program, Error> {
        let source = Source { notation: Notation::of_path(Path::new(name)), ..Source::text(name, text) };
        Program::new(self.elaborate(source)?, Mode::default())
    }

    /// Compiles a file, in UTF-8 or UTF-16. Its imports are relative to it.
    ///
    /// # Errors
    ///
    /// As for [`compile`](Self::compile), and [`Kind::Io`](crate::Kind::Io) if the file cannot be read.
    pub fn compile_file(&self, path: impl AsRef<Path>) -> Result<Program, Error> {
        Program::new(self.elaborate(SourceText::open(path.as_ref())?.source())?, Mode::default())
    }

    pub(crate) fn elaborate(&self, source: Source<'_>) -> Result<Elaborated, Error> {
        self.elaborate_with(source, &mut FileSystem).map(|(elaborated, _)| elaborated)
    }

    /// Reads imports from `files`. The loosenings are empty unless the options ask for them.
    pub(crate) fn elaborate_with(
        &self,
        source: Source<'_>,
        files: &mut dyn Loader,
    ) -> Result<(Elaborated, Vec<Loosening>), Error> {
        let mut front = Front::new(self.options);
        for function in &self.functions {
            front.register_host_function(&function.name, function.parameters, function.result);
        }
        let notation = match self.syntax {
            Some(Syntax::Lrt) => Notation::Lrt,
            Some(Syntax::Lar) => Notation::Lar,
            None => source.notation,
        };
        let loader = self.imports.then_some(files);
        let checked = front.add_source(Source { notation, ..source }, loader);
        let (program, sources) = front.into_parts();
        let diagnostics = Diagnostic::all_from_compiler(&sources, checked.diagnostics);
        match checked.entry {
            Some(entry) => {
                let (functions, definitions) = (self.functions.as_slice().into(), checked.variables);
                Ok((
                    Elaborated { sources, program, entry, definitions, warnings: diagnostics, functions },
                    checked.loosenings,
                ))
            }
            None => Err(Error::rejection(diagnostics)),
        }
    }
}

impl Default for Compiler {
    fn default() -> Self {
        Compiler::new()
    }
}

impl fmt::Debug for Compiler {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Compiler")
            .field("fully_static", &self.options.static_only)
            .field("syntax", &self.syntax)
            .field("imports", &self.imports)
            .field("functions", &self.functions.iter().map(|function| &function.name).collect::<Vec<_>>())
            .finish()
    }
}
