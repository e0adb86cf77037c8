//! The front end as a whole: from source files to an entry of the cast calculus, or to diagnostics.

mod compilation;
mod declaration;
mod loader;
mod loosen;
mod modules;
mod standard;
mod survey;

use std::path::Path;

use lariat_vm::{Base, DataType, HostFunction};
pub use loader::{Loader, Origin};
pub use loosen::Loosening;
pub use standard::StandardModule;

use crate::cc::{Entry, Program, Variable};
use crate::check::{Environment, Mark, Predefined, SharedFunctions};
use crate::diagnostic::Diagnostic;
use crate::source::SourceMap;
use crate::symbols::HostSignature;
use crate::syntax::Notation;
use crate::types::{TypeId, type_text};
use compilation::Compilation;
use modules::Modules;
pub(crate) use survey::Survey;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Accept only the static sister language: no ★, written or implied.
    pub static_only: bool,
    /// Keep each source's definitions for the sources after it.
    pub interactive: bool,
    /// Fill in `Checked::loosenings`.
    pub list_loosenings: bool,
}

/// A main file, or one interactive input.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    /// What messages call it.
    pub name: &'a str,
    /// What the loader would give as its `Origin::key`, if it is a file.
    pub key: Option<&'a Path>,
    /// Text in any encoding that `source::decode` reads.
    pub bytes: &'a [u8],
    pub notation: Notation,
}

impl<'a> Source<'a> {
    /// Text in Lariat's own notation that is not a file.
    pub fn text(name: &'a str, text: &'a str) -> Source<'a> {
        Source { name, key: None, bytes: text.as_bytes(), notation: Notation::Lrt }
    }
}

#[derive(Clone, Debug)]
pub struct Checked {
    /// `None` if there is any error.
    pub entry: Option<Entry>,
    /// The errors, then the warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// The top-level variables that the source itself defines, in order.
    pub variables: Vec<Variable>,
    /// The types that it declares, likewise, each as the text of its declaration.
    pub declarations: Vec<String>,
    /// Whether its last item is an expression.
    pub ends_in_expression: bool,
    /// The meta-stage annotations that can be made less precise, imported ones too, in order. They never overlap.
    pub loosenings: Vec<Loosening>,
}

/// Checks and elaborates sources into one growing program.
#[derive(Clone, Debug)]
pub struct Front {
    options: Options,
    program: Program,
    sources: SourceMap,
    predefined: Predefined,
    /// What earlier sources defined.
    environment: Environment,
    /// The environment as the latest source found it.
    before_latest: Mark,
    modules: Modules,
    shared: SharedFunctions,
}

impl Front {
    pub fn new(options: Options) -> Front {
        let mut program = Program::default();
        Front {
            options,
            predefined: Predefined::new(&mut program.symbols),
            program,
            sources: SourceMap::default(),
            environment: Environment::default(),
            modules: Modules::default(),
            shared: SharedFunctions::default(),
            before_latest: Mark::default(),
        }
    }

    /// Predefines a curried function in both stages of later sources. With no parameters, it takes `()`.
    pub fn register_host_function<T: Copy + Into<DataType>>(
        &mut self,
        name: &str,
        parameters: &[T],
        result: T,
    ) -> HostFunction {
        let symbols = &mut self.program.symbols;
        let (name, function) = (symbols.names.intern(name), HostFunction::new(symbols.host_functions.len()));
        let parameters = if parameters.is_empty() {
            vec![Base::Unit.into()]
        } else {
            parameters.iter().map(|&ty| ty.into()).collect()
        };
        symbols.host_functions.push(HostSignature { name, parameters, result: result.into() });
        self.predefined.add_host_function(name, function);
        function
    }

    /// Checks a source with the files that it imports. With no loader, only `std:` modules can be imported.
    ///
    /// In an interactive session, the definitions of a source with no errors stay until `roll_back`.
    pub fn add_source(&mut self, source: Source<'_>, loader: Option<&mut dyn Loader>) -> Checked {
        self.before_latest = self.environment.mark();
        self.modules.begin_source();
        self.shared.begin_source();
        let checked = Compilation::run(self, source, loader, None);
        if checked.entry.is_none() || !self.options.interactive {
            self.roll_back();
        }
        checked
    }

    /// Checks a source for an editor, which wants to know all that can be told even of a wrong program.
    pub(crate) fn survey(&mut self, source: Source<'_>, loader: &mut dyn Loader) -> (Vec<Diagnostic>, Survey) {
        let mut survey = Survey { builtins: self.predefined.summaries(&mut self.program.symbols), ..Survey::default() };
        (Compilation::run(self, source, Some(loader), Some(&mut survey)).diagnostics, survey)
    }

    /// Removes from a session's variables those that no later source can mention. Call it before adding each source.
    pub fn take_unreachable(&self, variables: &mut Vec<Variable>) -> Vec<Variable> {
        if !self.environment.hides_since(self.before_latest) && !self.modules.have_changed() {
            return Vec::new();
        }
        let importable = self.modules.exports().values().flat_map(|exports| exports.reachable_variables());
        let reachable = self.shared.with_mentioned(self.environment.reachable_variables().chain(importable));
        variables.extract_if(.., |variable| !reachable.contains(variable)).collect()
    }

    /// Forgets what the latest source defined and imported, because it was not run to its end.
    pub fn roll_back(&mut self) {
        self.environment.restore(self.before_latest);
        self.modules.roll_back();
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn sources(&self) -> &SourceMap {
        &self.sources
    }

    pub fn into_parts(self) -> (Program, SourceMap) {
        (self.program, self.sources)
    }

    /// A type as source text, cut off after about `limit` bytes.
    pub fn type_text(&self, ty: TypeId, limit: usize) -> String {
        type_text(&self.program.symbols, &self.program.tree, ty, limit)
    }
}
