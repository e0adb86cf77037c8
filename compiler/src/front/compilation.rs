//! One source and the files that it imports, checked in the order in which they run.

use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashMap;
use lariat_vm::Span;
use lariat_vm::stack::with_room;

use super::declaration::declaration_text;
use super::loosen::Loosener;
use super::modules::{Edition, EditionId};
use super::standard::{STANDARD_PREFIX, StandardModule};
use super::survey::{Survey, SurveyedFile};
use super::{Checked, Front, Loader, Origin, Source};
use crate::cc::{Entry, Variable};
use crate::check::{Annotations, Chain, Checker, Context, Environment, Exports, Findings, Typed};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::source::{DecodeError, Undecodable, decode};
use crate::syntax::{self, Item, Module, Notation};

/// The most files that the message for an import cycle lists.
const CYCLE_FILES_SHOWN: usize = 20;

/// An error has been reported after which names would be missing, so checking more would only add noise.
struct Abandoned;

pub(super) struct Compilation<'a, 'l> {
    front: &'a mut Front,
    loader: Option<&'l mut dyn Loader>,
    survey: Option<&'a mut Survey>,
    findings: Findings,
    /// The top-level items of all the files.
    chain: Chain,
    /// The top-level variables of all the files, if the session is interactive.
    variables: Vec<Variable>,
    loosener: Loosener,
    /// The files being checked, each importing the next.
    open: Vec<Origin>,
    positions_in_open: HashMap<PathBuf, usize>,
}

/// What checking one file gives, besides the items added to the chain.
struct File {
    /// The value of a main file.
    result: Option<Typed>,
    /// Empty if nothing can use them.
    exports: Arc<Exports>,
}

impl<'a, 'l> Compilation<'a, 'l> {
    pub fn run(
        front: &'a mut Front,
        source: Source<'_>,
        loader: Option<&'l mut dyn Loader>,
        survey: Option<&'a mut Survey>,
    ) -> Checked {
        let mut environment = mem::take(&mut front.environment);
        let mut compilation = Compilation {
            front,
            loader,
            survey,
            findings: Findings::default(),
            chain: Chain::default(),
            variables: Vec::new(),
            loosener: Loosener::default(),
            open: Vec::new(),
            positions_in_open: HashMap::new(),
        };
        let mut checked = with_room(|| compilation.main(source, &mut environment)).unwrap_or(Checked {
            entry: None,
            diagnostics: Vec::new(),
            variables: Vec::new(),
            declarations: Vec::new(),
            ends_in_expression: false,
            loosenings: Vec::new(),
        });
        compilation.front.environment = environment;
        checked.diagnostics = compilation.findings.into_diagnostics();
        checked
    }

    fn main(&mut self, source: Source<'_>, environment: &mut Environment) -> Result<Checked, Abandoned> {
        let origin = Origin { key: source.key.map(Path::to_owned).unwrap_or_default(), name: source.name.to_owned() };
        let module = self.parse(&origin, source.bytes, source.notation, None)?;
        let File { result, exports } = self.check(origin, source.bytes, &module, environment)?;
        let end = Span { start: module.span.end, ..module.span };
        if let Some(survey) = &mut self.survey {
            survey.main = Some(Arc::unwrap_or_clone(module));
        }
        if self.findings.error_count() > 0 {
            return Err(Abandoned);
        }
        let tree = &mut self.front.program.tree;
        let last = result.unwrap_or_else(|| Typed::unit(tree, end));
        let root = mem::take(&mut self.chain).around(tree, last.term);
        Ok(Checked {
            entry: Some(Entry { root, ty: last.ty, exports: mem::take(&mut self.variables) }),
            diagnostics: Vec::new(),
            variables: exports.variables().collect(),
            declarations: exports.types().map(|(name, ty)| declaration_text(&self.front.program, name, ty)).collect(),
            ends_in_expression: result.is_some(),
            loosenings: self.loosener.loosenings(&self.front.program.symbols, &self.front.sources),
        })
    }

    fn abandon(&mut self, diagnostic: Diagnostic) -> Abandoned {
        self.findings.add(diagnostic);
        Abandoned
    }

    fn parse(
        &mut self,
        origin: &Origin,
        bytes: &[u8],
        notation: Notation,
        imported_at: Option<Span>,
    ) -> Result<Arc<Module>, Abandoned> {
        if let Some(survey) = &mut self.survey {
            survey.files.push(SurveyedFile { origin: origin.clone(), imported_at });
        }
        let name = &origin.name;
        let text = decode(bytes).map_err(|error| self.undecodable(name, bytes, error))?;
        let file = match self.front.sources.add_in(notation, name, &text) {
            Ok(file) => &self.front.sources[file],
            Err(error) => {
                let span = self.place_in_unreadable_file(name, "", 1, 1);
                return Err(self.abandon(Diagnostic::at(DiagnosticKind::Limit, error.to_string(), span, "")));
            }
        };
        let parsed = syntax::parse(file, notation, &mut self.front.program.symbols.names);
        parsed.warnings.into_iter().for_each(|warning| self.findings.add(warning));
        if parsed.diagnostics.is_empty() {
            return Ok(Arc::new(parsed.module));
        }
        parsed.diagnostics.into_iter().for_each(|diagnostic| self.findings.add(diagnostic));
        let survey = self.survey.as_mut().ok_or(Abandoned)?;
        let salvaged = syntax::salvage(file, notation, &mut self.front.program.symbols.names);
        survey.damaged.extend(salvaged.damaged);
        Ok(Arc::new(salvaged.module))
    }

    fn undecodable(&mut self, name: &str, bytes: &[u8], error: DecodeError) -> Abandoned {
        let legible = matches!(error.cause, Undecodable::LegacyCodePage(_));
        let text = if legible { String::from_utf8_lossy(bytes) } else { "".into() };
        let span = self.place_in_unreadable_file(name, &text, error.line, error.column);
        self.abandon(Diagnostic::at(DiagnosticKind::File, error.to_string(), span, ""))
    }

    /// Registers what is legible of a file, so that an error can name a place in it.
    fn place_in_unreadable_file(&mut self, name: &str, text: &str, line: usize, column: usize) -> Span {
        let Ok(file) = self.front.sources.add(name, text) else { return Span::default() };
        let file = &self.front.sources[file];
        let before: usize = file.line_text(line).chars().take(column - 1).map(char::len_utf8).sum();
        let start = file.span().start + (file.line_range(line).start + before) as u32;
        Span { start, end: start }
    }

    fn check(
        &mut self,
        origin: Origin,
        bytes: &[u8],
        module: &Arc<Module>,
        environment: &mut Environment,
    ) -> Result<File, Abandoned> {
        let (is_main, options) = (self.open.is_empty(), self.front.options);
        self.positions_in_open.insert(origin.key.clone(), self.open.len());
        let (mut result, mut exports) = (None, Exports::of_file(&origin.name));
        // Only `:load` runs a file that is up to date.
        let unchanged = (is_main && self.is_up_to_date(&origin.key)).then(|| self.front.modules.edition(&origin.key));
        let unchanged = unchanged.flatten().cloned();
        let (mut imports, mut declared) = (Vec::new(), Vec::new());
        self.open.push(origin.clone());
        let standard = origin.key.to_str().and_then(StandardModule::at);
        let own_predefined =
            standard.map(|_| self.front.predefined.for_standard_modules(&mut self.front.program.symbols.names));
        let mut annotations = Annotations::default();
        for (position, item) in module.items.iter().enumerate() {
            if let Item::Import { path, span, qualifier } = item {
                let Ok(key) = with_room(|| self.import(path, *span)) else {
                    self.survey.as_mut().ok_or(Abandoned)?.damaged.push(Span { start: span.end, ..module.span });
                    continue;
                };
                let Front { modules, program, .. } = self.front;
                environment.import(&modules.exports()[&key], qualifier.map(|it| it.name), &mut program.symbols.names);
                let edition = modules.edition(&key).map(|edition| edition.id);
                imports.push((key, edition));
                continue;
            }
            let before = environment.mark();
            let mut checker = Checker::new(Context {
                program: &mut self.front.program,
                module,
                environment,
                predefined: own_predefined.as_ref().unwrap_or(&self.front.predefined),
                imported: self.front.modules.exports(),
                static_only: options.static_only,
                findings: &mut self.findings,
                annotations: &mut annotations,
                shared: &mut self.front.shared,
                recorder: self.survey.as_mut().map(|survey| &mut survey.recorder),
            });
            match item {
                Item::Expr(expr) if is_main && position + 1 == module.items.len() => {
                    result = Some(checker.result(*expr, &mut self.chain));
                }
                Item::Expr(expr) => checker.statement(*expr, &mut self.chain),
                Item::Let(definition) => checker.top_level_definition(definition, &mut self.chain),
                Item::Types(_)
                    if let Some(earlier) = unchanged.as_ref().and_then(|it| it.declarations.get(declared.len())) =>
                {
                    environment.import(earlier, None, &mut self.front.program.symbols.names);
                }
                Item::Types(declarations) => checker.declare_types(declarations),
                Item::Import { .. } => {}
            }
            if let (Item::Types(declarations), Some(survey)) = (item, &mut self.survey) {
                survey.recorder.note_declarations(declarations, environment);
            }
            environment.export_since(before, &mut exports);
            if options.interactive && matches!(item, Item::Types(_)) {
                environment.export_since(before, declared.push_mut(Exports::default()));
            }
        }
        if let Some(standard) = standard {
            let names = &self.front.program.symbols.names;
            exports.restrict(|name| standard.names().any(|public| public == names.text(name)));
        }
        if options.interactive {
            self.variables.extend(exports.variables());
        }
        if options.list_loosenings && standard.is_none() {
            self.loosener.add_file(module, annotations);
        }
        self.open.pop();
        self.positions_in_open.remove(&origin.key);
        let (exports, key) = (Arc::new(exports), origin.key.clone());
        if !is_main || (options.interactive && !key.as_os_str().is_empty()) {
            let id = unchanged.map_or(EditionId(module.span), |edition| edition.id);
            let edition = || Edition { origin, bytes: bytes.to_vec(), id, imports, declarations: declared };
            self.front.modules.add(key, exports.clone(), (options.interactive && standard.is_none()).then(edition));
        }
        Ok(File { result, exports })
    }

    fn is_up_to_date(&mut self, key: &Path) -> bool {
        self.front.modules.is_up_to_date(key, &mut |origin| self.loader.as_mut()?.read(origin).ok())
    }

    /// Makes a file one of the modules, and gives its key. Its items join the chain the first time that it is imported.
    fn import(&mut self, path: &str, span: Span) -> Result<PathBuf, Abandoned> {
        let unreadable = |cause: String| {
            Diagnostic::at(DiagnosticKind::File, format!("cannot import {path:?}: {cause}"), span, "imported here")
        };
        if path.starts_with(STANDARD_PREFIX) {
            let modules = StandardModule::ALL.map(|module| module.path).join(", ");
            let unknown = || unreadable("there is no such module".to_owned()).with_help(format!("there are {modules}"));
            let module = StandardModule::at(path).ok_or_else(|| self.abandon(unknown()))?;
            return self.import_standard(module, span);
        }
        let (Some(loader), Some(importer)) = (&mut self.loader, self.open.last()) else {
            return Err(self.abandon(unreadable("imports are turned off".to_owned())));
        };
        let origin = match loader.resolve(importer, path) {
            Ok(origin) => origin,
            Err(cause) => return Err(self.abandon(unreadable(cause))),
        };
        if let Some(survey) = &mut self.survey {
            survey.imports.push((span, origin.key.clone()));
        }
        if let Some(&start) = self.positions_in_open.get(&origin.key) {
            return Err(self.abandon(cycle(&self.open[start..], span)));
        }
        let key = origin.key.clone();
        if !self.front.modules.is_up_to_date(&key, &mut |origin| loader.read(origin).ok()) {
            let bytes = loader.read(&origin).map_err(|cause| self.abandon(unreadable(cause)))?;
            let module = self.parse(&origin, &bytes, Notation::of_path(Path::new(&origin.name)), Some(span))?;
            self.check(origin, &bytes, &module, &mut Environment::default())?;
        }
        Ok(key)
    }

    fn import_standard(&mut self, standard: StandardModule, span: Span) -> Result<PathBuf, Abandoned> {
        if self.front.options.static_only {
            let message = format!("a static program cannot import {}, whose types have ? in them", standard.path);
            return Err(self.abandon(Diagnostic::at(DiagnosticKind::Type, message, span, "imported here")));
        }
        let (origin, bytes) = (standard.origin(), standard.text.as_bytes());
        let key = origin.key.clone();
        if let Some(survey) = &mut self.survey {
            survey.imports.push((span, key.clone()));
        }
        if !self.front.modules.exports().contains_key(&key) {
            let module = self.parse(&origin, bytes, Notation::Lrt, Some(span))?;
            self.front.program.symbols.standard_modules.push(module.span);
            self.check(origin, bytes, &module, &mut Environment::default())?;
        }
        Ok(key)
    }
}

/// The error for files that each import the next, where the last imports the first at `span`.
fn cycle(files: &[Origin], span: Span) -> Diagnostic {
    let mut names: Vec<&str> = files.iter().chain(files.first()).map(|file| file.name.as_str()).collect();
    if names.len() > CYCLE_FILES_SHOWN {
        names.splice(CYCLE_FILES_SHOWN / 2..names.len() - CYCLE_FILES_SHOWN / 2, ["…"]);
    }
    let message = format!("import cycle: {}", names.join(" -> "));
    Diagnostic::at(DiagnosticKind::Type, message, span, "this import closes the cycle")
        .with_help("move what the files share into one that imports none of them")
}
