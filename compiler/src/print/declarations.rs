//! The type declarations that printed code starts with, so that it stands alone.

use std::borrow::Cow;
use std::collections::BTreeSet;

use hashbrown::HashSet;

use super::document::Break::{Flush, Indented, Line};
use super::document::Group;
use super::printer::Piece::{self, Begin, Break, End, Text};
use super::printer::Printer;
use crate::cc::{Pattern, PatternId, Term, TermId, Tree};
use crate::symbols::{ConstructorId, Name, Names, Symbols, VariantId};
use crate::types::{Type, TypeId};

/// The declared types that some code mentions, with those that their fields mention.
#[derive(Default)]
pub(super) struct Declarations {
    /// In the order of the program that generated the code.
    variants: BTreeSet<VariantId>,
    /// The records that a later one has the same fields as. A literal of one must say its type.
    hidden_records: HashSet<VariantId>,
}

impl Declarations {
    pub fn needed_by(symbols: &Symbols, tree: &Tree, root: TermId) -> Declarations {
        let mut search = Search { symbols, tree, seen: HashSet::new(), found: BTreeSet::new() };
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            search.term(term);
            pending.extend(tree.children(term));
        }
        let mut variants = BTreeSet::new();
        while let Some(variant) = search.found.pop_first() {
            if variants.insert(variant) {
                field_types(symbols, variant).for_each(|ty| search.ty(ty));
            }
        }
        let mut field_sets = HashSet::new();
        let is_hidden = |variant: &VariantId| {
            let fields: BTreeSet<Name> = symbols.variants[variant.index()].fields.iter().copied().collect();
            !fields.is_empty() && !field_sets.insert(fields)
        };
        Declarations { hidden_records: variants.iter().rev().copied().filter(is_hidden).collect(), variants }
    }

    pub fn is_hidden(&self, record: VariantId) -> bool {
        self.hidden_records.contains(&record)
    }

    /// The symbols to print with. Of two types or constructors with one name, the earlier gets a suffix.
    pub fn rename_clashes<'a>(&self, symbols: &'a Symbols) -> Cow<'a, Symbols> {
        let declared = |variant: &VariantId| &symbols.variants[variant.index()];
        let written = self.variants.iter().map(declared).filter(|variant| !variant.is_record());
        let constructors = written.flat_map(|variant| &variant.constructors);
        let types = clashes(&symbols.names, self.variants.iter().map(|id| (id.index(), declared(id).name)));
        let constructors =
            clashes(&symbols.names, constructors.map(|id| (id.index(), symbols.constructors[id.index()].name)));
        let mut renamed = Cow::Borrowed(symbols);
        for (index, text) in types {
            renamed.to_mut().variants[index].name = renamed.to_mut().names.intern(&text);
        }
        for (index, text) in constructors {
            renamed.to_mut().constructors[index].name = renamed.to_mut().names.intern(&text);
        }
        renamed
    }
}

/// A new name for each item whose own is also that of a later one.
fn clashes(names: &Names, items: impl DoubleEndedIterator<Item = (usize, Name)>) -> Vec<(usize, String)> {
    let mut taken = HashSet::new();
    let hidden: Vec<(usize, Name)> = items.rev().filter(|&(_, name)| !taken.insert(names.text(name))).collect();
    let mut last_suffixes = hashbrown::HashMap::<Name, usize>::new();
    let rename = |(index, name): (usize, Name)| loop {
        let suffix = last_suffixes.entry(name).or_default();
        *suffix += 1;
        let text = format!("{}_{suffix}", names.text(name));
        if !taken.contains(text.as_str()) {
            return (index, text);
        }
    };
    hidden.into_iter().rev().map(rename).collect()
}

fn field_types(symbols: &Symbols, variant: VariantId) -> impl Iterator<Item = TypeId> {
    let constructors = symbols.variants[variant.index()].constructors.iter();
    constructors.filter_map(|constructor| symbols.constructors[constructor.index()].field)
}

/// Finds the declared types that a term's text depends on.
struct Search<'a> {
    symbols: &'a Symbols,
    tree: &'a Tree,
    /// Types share their parts, and must not be unfolded.
    seen: HashSet<TypeId>,
    found: BTreeSet<VariantId>,
}

impl Search<'_> {
    /// A value of a declared type starts at a constructor, a literal, or a place where a type is written. Whatever
    /// takes it apart then needs nothing new, unless the value is a free variable's.
    fn term(&mut self, term: TermId) {
        let tree = self.tree;
        match tree[term] {
            Term::Construct(constructor, _) => self.constructor(constructor),
            Term::Record { ty, .. } | Term::Abort { ty, .. } | Term::Array(ty, _) => self.ty(ty),
            Term::Lambda { parameter, .. } => self.ty(tree[parameter].ty),
            Term::LetRec { bindings, .. } => tree[bindings].iter().for_each(|bound| self.ty(tree[bound.variable].ty)),
            Term::Let { pattern, .. } => self.pattern(pattern),
            Term::Match { arms, .. } => tree[arms].iter().for_each(|arm| self.pattern(arm.pattern)),
            _ => {}
        }
    }

    fn pattern(&mut self, pattern: PatternId) {
        let mut pending = smallvec::SmallVec::<[PatternId; 8]>::from_slice(&[pattern]);
        while let Some(pattern) = pending.pop() {
            if let Pattern::Constructor(constructor, _) = self.tree[pattern] {
                self.constructor(constructor);
            }
            pending.extend(self.tree.subpatterns(pattern));
        }
    }

    fn constructor(&mut self, constructor: ConstructorId) {
        self.found.insert(self.symbols.constructors[constructor.index()].variant);
    }

    fn ty(&mut self, ty: TypeId) {
        let mut pending = smallvec::SmallVec::<[TypeId; 8]>::from_slice(&[ty]);
        while let Some(ty) = pending.pop() {
            match self.symbols.types.get(ty) {
                Type::Base(_) => {}
                &Type::Variant(variant) => _ = self.found.insert(variant),
                other if self.seen.insert(ty) => pending.extend(other.parts()),
                _ => {}
            }
        }
    }
}

impl Printer<'_> {
    /// Each on a line of its own. One that an earlier one mentions is joined to it by `and`.
    pub fn declarations(&mut self) {
        let (symbols, declarations) = (self.symbols, self.declarations);
        let mut mentions = Search { symbols, tree: self.tree, seen: HashSet::new(), found: BTreeSet::new() };
        for &variant in &declarations.variants {
            let is_awaited = mentions.found.last().is_some_and(|&latest| latest >= variant);
            field_types(symbols, variant).for_each(|ty| mentions.ty(ty));
            let name = symbols.names.text(symbols.variants[variant.index()].name);
            self.put([Begin(Group::Lines), Text(if is_awaited { "and " } else { "type " }), Text(name), Text(" =")]);
            if symbols.variants[variant.index()].is_record() {
                self.record_type(variant);
            } else {
                self.constructors(&symbols.variants[variant.index()].constructors);
            }
            self.put([End, Break(Line)]);
        }
    }

    fn record_type(&mut self, record: VariantId) {
        self.put([Text(" {")]);
        for field in self.symbols.fields(record) {
            let comma = if field.position == 0 { "" } else { "," };
            self.put([Text(comma), Break(Indented), Text(self.symbols.names.text(field.name))]);
            self.put([Text(" : "), Piece::Type(field.ty)]);
        }
        self.put([Break(Flush), Text("}")]);
    }

    fn constructors(&mut self, constructors: &[ConstructorId]) {
        for (position, &constructor) in constructors.iter().enumerate() {
            let field = self.symbols.constructors[constructor.index()].field;
            // `type Id = Int` would draw the warning that it is no alias.
            let needs_bar = position > 0 || (constructors.len() == 1 && field.is_none());
            self.put([Break(Indented), Text(if needs_bar { "| " } else { "" })]);
            self.constructor(constructor);
            self.put(field.into_iter().flat_map(|field| [Text(" of "), Piece::Type(field)]));
        }
    }
}
