//! Types as source text: ASCII, or S-expressions.

use hashbrown::{HashMap, HashSet};
use lariat_vm::Base;
use lariat_vm::stack::with_room;

use super::{Classifier, ClassifierId, Type, TypeId};
use crate::cc::Tree;
use crate::symbols::{Name, Symbols};
use crate::syntax::Notation;

/// The text of a type, cut off with `…` after about `limit` bytes. `tree` names its free classifiers.
pub fn type_text(symbols: &Symbols, tree: &Tree, ty: TypeId, limit: usize) -> String {
    type_text_in(Notation::Lrt, symbols, tree, ty, limit)
}

/// Like `type_text`, as a file in the given notation would write it.
pub fn type_text_in(notation: Notation, symbols: &Symbols, tree: &Tree, ty: TypeId, limit: usize) -> String {
    write_type(notation, symbols, ty, limit, &|id| classifier_text(symbols, tree, Classifier::Free(id)), false)
}

/// Like `type_text`, for a caller that names free classifiers its own way. Late types are `τ1`, `τ2`, … and not `?`.
pub fn type_text_with(symbols: &Symbols, ty: TypeId, limit: usize, free: &dyn Fn(ClassifierId) -> String) -> String {
    write_type(Notation::Lrt, symbols, ty, limit, free, true)
}

fn write_type(
    notation: Notation,
    symbols: &Symbols,
    ty: TypeId,
    limit: usize,
    free: &dyn Fn(ClassifierId) -> String,
    numbers_late: bool,
) -> String {
    let mut writer = Writer {
        notation,
        symbols,
        free,
        numbers_late,
        root: ty,
        limit,
        text: String::new(),
        bound: Vec::new(),
        taken: None,
        suffixes: HashMap::new(),
    };
    if writer.write(ty, Level::Open).is_err() {
        writer.text.push('…');
    }
    writer.text
}

/// A classifier's name. One that the source did not name is described, in angle brackets.
pub fn classifier_text(symbols: &Symbols, tree: &Tree, classifier: Classifier) -> String {
    match classifier {
        Classifier::Empty => "eps".to_owned(),
        Classifier::Bound(_) => "<any scope>".to_owned(),
        Classifier::Free(id) => match (tree[id].name, tree[id].variable) {
            (Some(name), _) => symbols.names.text(name).to_owned(),
            (None, Some(variable)) => format!("<scope of {}>", symbols.names.text(variable)),
            (None, None) => "<current scope>".to_owned(),
        },
    }
}

/// How tightly a type binds, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Open,
    Product,
    Applied,
    Atom,
}

/// The text has reached its limit.
struct Full;

struct Writer<'a> {
    notation: Notation,
    symbols: &'a Symbols,
    free: &'a dyn Fn(ClassifierId) -> String,
    numbers_late: bool,
    root: TypeId,
    limit: usize,
    text: String,
    /// The names given to the enclosing `∀`s, outermost first.
    bound: Vec<String>,
    /// The names that a `∀` must not capture. Computed at the first `∀`.
    taken: Option<HashSet<String>>,
    /// The last suffix given to each name.
    suffixes: HashMap<Name, u32>,
}

impl Writer<'_> {
    fn push(&mut self, text: &str) -> Result<(), Full> {
        if self.text.len() >= self.limit {
            return Err(Full);
        }
        self.text.push_str(text);
        Ok(())
    }

    fn write(&mut self, ty: TypeId, needed: Level) -> Result<(), Full> {
        let level = match self.symbols.types.get(ty) {
            Type::Function(..) | Type::Forall(..) | Type::Constraint(..) => Level::Open,
            Type::Tuple(_) => Level::Product,
            Type::Ref(_) | Type::Array(_) => Level::Applied,
            Type::Unknown | Type::Base(_) | Type::Variant(_) | Type::Late(_) | Type::Code(..) => Level::Atom,
        };
        let is_list = level < Level::Atom || matches!(self.symbols.types.get(ty), Type::Code(..));
        let (before, after) = if self.notation.pick(level < needed, is_list) { ("(", ")") } else { ("", "") };
        self.push(before)?;
        with_room(|| match self.notation {
            Notation::Lrt => self.write_bare(ty),
            Notation::Lar => self.write_list(ty),
        })?;
        self.text.push_str(after);
        Ok(())
    }

    fn write_bare(&mut self, ty: TypeId) -> Result<(), Full> {
        let symbols = self.symbols;
        match *symbols.types.get(ty) {
            Type::Late(late) if self.numbers_late => self.push(&format!("τ{}", late.index() + 1)),
            Type::Unknown | Type::Late(_) => self.push("?"),
            Type::Base(base) => self.push(base.name()),
            Type::Variant(variant) => self.push(symbols.names.text(symbols.variants[variant.index()].name)),
            Type::Function(parameter, result) => {
                self.write(parameter, Level::Product)?;
                self.push(" -> ")?;
                self.write(result, Level::Open)
            }
            Type::Tuple(ref parts) => parts.iter().enumerate().try_for_each(|(position, &part)| {
                self.push(if position == 0 { "" } else { " * " })?;
                self.write(part, Level::Applied)
            }),
            Type::Ref(content) => self.push("Ref ").and_then(|()| self.write(content, Level::Atom)),
            Type::Array(element) => self.push("Array ").and_then(|()| self.write(element, Level::Atom)),
            Type::Code(code, classifier) => {
                self.push("``")?;
                self.write(code, Level::Open)?;
                let classifier = classifier.map_or_else(|| "?".to_owned(), |classifier| self.classifier(classifier));
                self.push(&format!("''{classifier}"))
            }
            Type::Forall(name, body) => self.quantified(name, |writer, name| {
                writer.push(&format!("forall {name}. "))?;
                writer.write(body, Level::Open)
            }),
            Type::Constraint(lower, upper, body) => {
                self.push(&format!("{} <: {} => ", self.classifier(lower), self.classifier(upper)))?;
                self.write(body, Level::Open)
            }
        }
    }

    /// An S-expression, without its outer brackets.
    fn write_list(&mut self, ty: TypeId) -> Result<(), Full> {
        let types = &self.symbols.types;
        match *types.get(ty) {
            Type::Unknown | Type::Late(_) => self.push("⋆"),
            Type::Base(Base::String) => self.push("Str"),
            Type::Function(parameter, result) => {
                self.push("→ ")?;
                self.write(parameter, Level::Open)?;
                self.push(" ")?;
                self.write(result, Level::Open)
            }
            Type::Code(code, classifier) => {
                self.push("‶ ")?;
                self.write(code, Level::Open)?;
                self.push(&format!(" ″ {}", classifier.map_or_else(|| "⋆".to_owned(), |it| self.classifier(it))))
            }
            Type::Forall(name, mut body) => self.quantified(name, |writer, name| {
                let (own, mut bounds) = (Classifier::Bound(0), [Classifier::Bound(0); 2]);
                if let Type::Constraint(lower, Classifier::Bound(0), inner) = *types.get(body)
                    && let Type::Constraint(Classifier::Bound(0), upper, inner) = *types.get(inner)
                {
                    (bounds, body) = ([lower, upper], inner);
                }
                let [lower, upper] = bounds.map(|it| if it == own { "_".to_owned() } else { writer.classifier(it) });
                writer.push(&format!("∀\u{307} ({lower} <: {name} <: {upper}) "))?;
                writer.write(body, Level::Open)
            }),
            Type::Constraint(lower, upper, body) => {
                self.push(&format!("{} <: {} ⇒ ", self.classifier(lower), self.classifier(upper)))?;
                self.write(body, Level::Open)
            }
            Type::Base(_) | Type::Ref(_) | Type::Variant(_) | Type::Tuple(_) | Type::Array(_) => self.write_bare(ty),
        }
    }

    /// Writes what is under a `∀`, given the name that it is to have.
    fn quantified(&mut self, name: Name, write: impl FnOnce(&mut Self, &str) -> Result<(), Full>) -> Result<(), Full> {
        let name = self.unused_name(name);
        self.bound.push(name.clone());
        write(self, &name)?;
        self.bound.pop();
        if let Some(taken) = &mut self.taken {
            taken.remove(&name);
        }
        Ok(())
    }

    fn classifier(&self, classifier: Classifier) -> String {
        match classifier {
            Classifier::Empty => self.notation.empty_classifier().to_owned(),
            Classifier::Free(id) => (self.free)(id),
            Classifier::Bound(index) => {
                self.bound.iter().rev().nth(index as usize).cloned().unwrap_or_else(|| "<any scope>".to_owned())
            }
        }
    }

    /// Takes a name for a `∀`, with a suffix if its own would capture.
    fn unused_name(&mut self, name: Name) -> String {
        let mut taken = self.taken.take().unwrap_or_else(|| self.free_names());
        let stem = self.symbols.names.text(name);
        let mut text = stem.to_owned();
        while !taken.insert(text.clone()) {
            let suffix = self.suffixes.entry(name).or_insert(0);
            *suffix += 1;
            text = format!("{stem}{suffix}");
        }
        self.taken = Some(taken);
        text
    }

    fn free_names(&self) -> HashSet<String> {
        let types = &self.symbols.types;
        let (mut names, mut seen, mut pending) = (HashSet::new(), HashSet::new(), vec![self.root]);
        while let Some(ty) = pending.pop() {
            if types.facts(ty).newest_free.is_some() && seen.insert(ty) {
                pending.extend(types.get(ty).parts());
                names.extend(types.get(ty).classifiers().filter_map(|classifier| match classifier {
                    Classifier::Free(id) => Some((self.free)(id)),
                    Classifier::Empty | Classifier::Bound(_) => None,
                }));
            }
        }
        names
    }
}
