//! From the cast calculus to bytecode. Meta programs and generated code take the same path, and nothing on it
//! recurses over terms.

mod analyse;
mod captures;
mod coerce;
mod emit;
mod quotes;
mod reify;
mod spine;
mod template;
mod usage;

pub use coerce::{Coercion, coerce};
use hashbrown::HashMap;
use lariat_vm::bytecode::{GlobalId, MOST_OF_A_KIND, Unit};
use lariat_vm::code::{self, CodeRef, Form};
use lariat_vm::coercion::Descriptors;
use lariat_vm::text::MOST_TEXT_BYTES;
use lariat_vm::{ConstructorInfo, Counted, FieldInfo, Limit, Mode, ScopeId, Span, Tables};

use self::analyse::Analyser;
use self::quotes::Preparer;
use self::reify::Extension;
use self::template::{Piece, Template};
use self::usage::Extent;
use crate::cc::{Entry, Program, Reified, Variable};
use crate::print::{print_code, print_excerpt};
use crate::symbols::{Constructor, RecordField, Symbols};

/// What must outlast a compilation: the templates of its quotes, and where it keeps its exports.
#[derive(Clone, Debug)]
pub struct Backend {
    mode: Mode,
    /// Whether later entries may call what this one defines.
    interactive: bool,
    /// Indexed by `TemplateId`.
    templates: Vec<Template>,
    extension: Extension,
    globals: HashMap<Variable, GlobalId>,
    /// The part of the tree that earlier entries took up.
    compiled: Extent,
}

impl Backend {
    pub fn new(mode: Mode, interactive: bool) -> Backend {
        Backend {
            mode,
            interactive,
            templates: Vec::new(),
            extension: Extension::default(),
            globals: HashMap::new(),
            compiled: Extent::default(),
        }
    }

    pub fn compile(&mut self, program: &Program, entry: &Entry, tables: &mut Tables) -> Result<Unit, Limit> {
        let Program { symbols, tree } = program;
        if symbols.constructors.len() > MOST_OF_A_KIND {
            return Err(Limit::Capacity { what: Counted::Constructors, most: MOST_OF_A_KIND });
        }
        for constructor in &symbols.constructors[tables.constructors.len()..] {
            tables.constructors.push(describe(symbols, constructor, &mut tables.descriptors)?);
        }
        for &variable in &entry.exports {
            let fresh = GlobalId::new(self.globals.len());
            self.globals.entry(variable).or_insert(fresh);
        }
        // The program may have new types, which a copy of its symbols would lack.
        self.extension = Extension::default();
        let preparer = Preparer::new(program, &mut self.templates, &mut tables.code);
        let (table, start) = (&mut tables.descriptors, std::mem::replace(&mut self.compiled, Extent::of(tree)));
        let mut usage = Analyser::new(symbols, tree, self.mode, table, Some(preparer)).analyse(
            (entry.root, &entry.exports),
            start,
            &self.globals,
        )?;
        usage.reads_here |= self.interactive;
        emit::emit(emit::Input { symbols, tree, usage: &usage, mode: self.mode, interactive: self.interactive }, table)
    }

    pub fn global(&self, variable: Variable) -> Option<GlobalId> {
        self.globals.get(&variable).copied()
    }

    #[inline]
    pub fn stager<'a>(&'a self, program: &'a Program) -> Stager<'a> {
        Stager { backend: self, program }
    }
}

/// What the machine must know of a constructor.
fn describe(symbols: &Symbols, constructor: &Constructor, table: &mut Descriptors) -> Result<ConstructorInfo, Limit> {
    let field = |RecordField { name, ty, .. }: RecordField| {
        // The machine replaces the label with that of each place where the coercion is used.
        let mut between = |types| coerce(symbols, table, types, Span::default()).map(|coercion| coercion.descriptor);
        let (read, write) = (between((Some(ty), None))?, between((None, Some(ty)))?);
        Ok(FieldInfo { name: symbols.names.text(name).into(), read, write })
    };
    Ok(ConstructorInfo {
        name: symbols.names.text(constructor.name).into(),
        variant_name: symbols.names.text(symbols.variants[constructor.variant.index()].name).into(),
        variant: coerce::variant_of(symbols, constructor.variant),
        has_field: constructor.field.is_some(),
        fields: symbols.fields(constructor.variant).map(field).collect::<Result<_, Limit>>()?,
    })
}

/// Prints and compiles code for the machine.
pub struct Stager<'a> {
    backend: &'a Backend,
    program: &'a Program,
}

impl Stager<'_> {
    pub fn reify_term(&self, code: CodeRef<'_>, most_nodes: usize) -> Result<Reified, Limit> {
        reify::reify(self.program, &self.backend.templates, &self.backend.extension, code, most_nodes)
    }
}

fn own(code: code::Reified) -> Reified {
    *code.downcast().expect("the machine gives back what `reify` gave it")
}

impl code::Stager for Stager<'_> {
    fn reify(&self, code: CodeRef<'_>, most_nodes: usize) -> Result<code::Reified, Limit> {
        Ok(Box::new(self.reify_term(code, most_nodes)?))
    }

    fn variable_in(&self, quote: CodeRef<'_>, scope: ScopeId) -> Option<Span> {
        let Form::Quote(template) = quote.form() else { return None };
        self.backend.templates[template.index()].pieces.iter().find_map(|piece| match *piece {
            Piece::Variable { variable, scope: part, .. } if quote.scope(part as usize) == scope => {
                Some(self.program.tree[variable].span)
            }
            _ => None,
        })
    }

    fn print(&self, code: code::Reified) -> Result<String, Limit> {
        print_code(&self.program.symbols, &own(code), MOST_TEXT_BYTES)
    }

    fn print_excerpt(&self, code: code::Reified) -> Result<String, Limit> {
        print_excerpt(&self.program.symbols, &own(code), MOST_TEXT_BYTES)
    }

    fn compile(&self, code: code::Reified) -> Result<Unit, Limit> {
        let code = own(code);
        let (Reified { tree, root, .. }, symbols, mode) =
            (&code, code.symbols(&self.program.symbols), self.backend.mode);
        // Code holds no cast, so it adds nothing to this.
        let table = &mut Descriptors::default();
        let usage = Analyser::new(symbols, tree, mode, table, None).analyse(
            (*root, &[]),
            Extent::default(),
            &HashMap::new(),
        )?;
        let unit = emit::emit(emit::Input { symbols, tree, usage: &usage, mode, interactive: false }, table)?;
        Ok(Unit { generated: true, ..unit })
    }
}
