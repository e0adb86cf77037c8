//! Prepares the terms that make code: gives each its template, and tells the machine the types that it will need.

use hashbrown::HashMap;
use lariat_vm::bytecode::{MOST_OF_A_KIND, TemplateId};
use lariat_vm::code::{
    Class, CodeTables, CodeType, Declared, DeclaredId, Instance, LatePart, LateQuote, Need, NodeType, Site, SiteId,
    TemplateInfo, TypeNode,
};
use lariat_vm::stack::with_room;
use lariat_vm::{Counted, Limit, Span};

use super::coerce::variant_of;
use super::spine::{through_casts, under_casts};
use super::template::{Action, Home, Piece, Splitter, Template};
use crate::cc::{Program, Term, TermId, Variable};
use crate::symbols::{Symbols, VariantId};
use crate::types::{LateType, Shows, Type, TypeId};

/// How to evaluate a quote.
pub struct Quote {
    /// `None` if the quote is only a splice.
    pub template: Option<TemplateId>,
    pub actions: Vec<Action>,
    /// The instance that it starts in, if it has late parts.
    pub start: Option<Instance>,
    /// Whether the type of its code is itself late, so that only the last instance knows it.
    pub has_late_type: bool,
}

/// How to evaluate a `lift`.
#[derive(Clone, Copy)]
pub enum Lifting {
    /// The value cannot change and its type is known, so the node just holds it.
    Shared(CodeType),
    Copied(SiteId),
}

/// What the emitter needs for the terms that make code.
#[derive(Default)]
pub struct Prepared {
    pub quotes: HashMap<TermId, Quote>,
    pub variables: HashMap<TermId, (TemplateId, SiteId)>,
    pub lifts: HashMap<TermId, Lifting>,
}

pub struct Preparer<'a> {
    program: &'a Program,
    /// Indexed by `TemplateId`, as those of `tables` are.
    templates: &'a mut Vec<Template>,
    tables: &'a mut CodeTables,
    homes: HashMap<Variable, Home>,
    exported: HashMap<TypeId, CodeType>,
    pub prepared: Prepared,
}

impl<'a> Preparer<'a> {
    pub fn new(program: &'a Program, templates: &'a mut Vec<Template>, tables: &'a mut CodeTables) -> Self {
        templates.resize_with(tables.templates.len(), Template::default);
        let (homes, exported, prepared) = Default::default();
        let mut preparer = Preparer { program, templates, tables, homes, exported, prepared };
        preparer.declare_types();
        preparer
    }

    /// Tells the machine of the declarations that are new to it.
    fn declare_types(&mut self) {
        let symbols = &self.program.symbols;
        let new = (self.tables.types.declared.len()..symbols.variants.len()).map(VariantId::new);
        for variant in new.clone() {
            let shows = symbols.shows(variant);
            self.tables.types.declared.push(Declared {
                name: symbols.names.text(symbols.variants[variant.index()].name).into(),
                constructors: variant_of(symbols, variant),
                is_code: shows.is_code(),
                class: if shows.is_comparable() { Class::Equality } else { Class::Any },
                shows_array: shows.contains(Shows::ARRAY),
                fields: Box::default(),
            });
        }
        // A field may have the type of a later declaration.
        for variant in new.filter(|&variant| symbols.shows(variant).is_code()) {
            let fields = symbols.fields(variant);
            let fields = fields.map(|field| (symbols.names.text(field.name).into(), self.export(field.ty, None)));
            self.tables.types.declared[variant.index()].fields = fields.collect();
        }
    }

    /// A type of code, as the machine knows it. Its late types are those of the quote whose first is `first_late`.
    fn export(&mut self, ty: TypeId, first_late: Option<LateType>) -> CodeType {
        if let Some(&known) = self.exported.get(&ty) {
            return known;
        }
        let program = self.program;
        let mut part = |part: TypeId| with_room(|| self.export(part, first_late));
        let node = match *program.symbols.types.get(ty) {
            Type::Unknown => TypeNode::Unknown,
            Type::Base(base) => TypeNode::Base(base),
            Type::Variant(variant) => TypeNode::Declared(DeclaredId::new(variant.index())),
            Type::Late(late) => TypeNode::Late(position_of(late, first_late)),
            Type::Function(parameter, result) => TypeNode::Function(part(parameter), part(result)),
            Type::Tuple(ref parts) => TypeNode::Tuple(parts.iter().copied().map(part).collect()),
            Type::Ref(content) => TypeNode::Ref(part(content)),
            Type::Array(element) => TypeNode::Array(part(element)),
            Type::Code(..) | Type::Forall(..) | Type::Constraint(..) => unreachable!("code has no such type"),
        };
        let exported = self.tables.types.intern(node);
        self.exported.insert(ty, exported);
        exported
    }

    fn add_template(&mut self, template: Template, info: TemplateInfo) -> Result<TemplateId, Limit> {
        if self.templates.len() > MOST_OF_A_KIND {
            return Err(Limit::Capacity { what: Counted::Quotes, most: MOST_OF_A_KIND });
        }
        self.templates.push(template);
        self.tables.templates.push(info);
        Ok(TemplateId::new(self.templates.len() - 1))
    }

    fn add_site(&mut self, ty: CodeType, seen_as: TypeId, span: Span) -> SiteId {
        let seen_as = self.export(seen_as, None);
        self.tables.sites.push(Site { ty, seen_as, span });
        SiteId::new(self.tables.sites.len() - 1)
    }

    /// Prepares a quote, and gives its actions. An enclosing quote must be prepared first.
    pub fn quote(&mut self, term: TermId) -> Result<&[Action], Limit> {
        let Program { symbols, tree } = self.program;
        let Term::Quote { classifier, late, ty, body } = tree[term] else { unreachable!("it is a quote") };
        let (late, first_late) = (&tree[late], tree[late].first().copied());
        let is_late = |ty: TypeId| symbols.types.facts(ty).holds_late;
        let program = self.program;
        let lifted = |term: TermId| shared_value(program, term);
        let (template, actions) =
            Splitter::new(tree, &mut self.homes, &lifted, first_late).split(classifier, body, is_late);
        let code_type = self.export(ty, first_late);
        // A type splice arrives even if the text has decided every type.
        let has_arrivals = first_late.is_some() || actions.iter().any(|action| action.arrives_at().is_some());
        let start = has_arrivals.then(|| self.late_quote(late, &actions, code_type, tree.span(term)));
        let info = TemplateInfo {
            ty: if is_late(ty) { NodeType::OfInstance } else { NodeType::Fixed(code_type) },
            first_binder: template.pieces.iter().find_map(|piece| match *piece {
                Piece::Enter { scope, .. } => Some(scope),
                _ => None,
            }),
            is_function: template.pieces.last().is_some_and(|&last| match last {
                Piece::Copy(root) => matches!(tree[root], Term::Lambda { .. }),
                _ => false,
            }),
        };
        let template = (template.size > 0).then(|| self.add_template(template, info)).transpose()?;
        let quote = Quote { template, actions, start, has_late_type: is_late(ty) };
        Ok(&self.prepared.quotes.entry(term).insert(quote).into_mut().actions)
    }

    fn late_quote(&mut self, late: &[LateType], actions: &[Action], ty: CodeType, span: Span) -> Instance {
        let (Program { symbols, tree }, first_late) = (self.program, late.first().copied());
        let mut need = |&late: &LateType| {
            let fields = tree[late].fields.iter();
            let fields = fields.map(|&(name, ty)| (symbols.names.text(name).into(), self.export(ty, first_late)));
            Need { class: tree[late].class, fields: fields.collect() }
        };
        let needs = late.iter().map(&mut need).collect();
        let arrivals = actions.iter().filter_map(|action| action.arrives_at());
        let parts = arrivals.map(|(term, ty)| LatePart { ty: self.export(ty, first_late), span: tree.span(term) });
        let parts = parts.collect();
        self.tables.instances.start(LateQuote { needs, parts, ty, span })
    }

    /// Prepares the code of a variable whose type is late, and which the meta stage sees at `seen_as`.
    pub fn variable(&mut self, term: TermId, variable: Variable, seen_as: TypeId) -> Result<(), Limit> {
        let (tree, Home { index, first_late, .. }) = (&self.program.tree, self.homes[&variable]);
        let pieces = [Piece::Variable { variable, index, scope: 0 }].into();
        let info = TemplateInfo { ty: NodeType::LastPart, first_binder: None, is_function: false };
        let template = self.add_template(Template { pieces, size: 1, ..Template::default() }, info)?;
        let ty = self.export(tree[variable].ty, first_late);
        let site = self.add_site(ty, seen_as, tree.span(term));
        self.prepared.variables.insert(term, (template, site));
        Ok(())
    }

    pub fn lift(&mut self, term: TermId, ty: TypeId) {
        let exported = self.export(ty, None);
        let lifting = match needs_copy(&self.program.symbols, ty) {
            true => Lifting::Copied(self.add_site(exported, ty, self.program.tree.span(term))),
            false => Lifting::Shared(exported),
        };
        self.prepared.lifts.insert(term, lifting);
    }
}

/// A late type's position in the list of its quote.
pub fn position_of(late: LateType, first: Option<LateType>) -> usize {
    late.index() - first.expect("only a late quote has late types").index()
}

fn needs_copy(symbols: &Symbols, ty: TypeId) -> bool {
    symbols.types.facts(ty).shows.intersects(Shows::ARRAY | Shows::UNKNOWN)
}

/// If a spliced term only lifts a value that needs no copy, that value and its type. It can then be a part itself.
fn shared_value(Program { symbols, tree }: &Program, term: TermId) -> Option<(TermId, TypeId)> {
    let is_static = |ty: TypeId| !symbols.types.facts(ty).holds_unknown;
    let is_subtyping =
        |term: TermId| !matches!(tree[term], Term::Cast { from, to, .. } if !is_static(from) || !is_static(to));
    match tree[under_casts(tree, term)] {
        Term::Lift { ty, value, .. } if !needs_copy(symbols, ty) && through_casts(tree, term).all(is_subtyping) => {
            Some((value, ty))
        }
        _ => None,
    }
}
