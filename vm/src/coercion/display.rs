//! Descriptors, decoded into the paper's notation.

use std::fmt::{self, Display};

use super::{ClassifierRef, Descriptor, Ground, Label, Shape};
use crate::span::Span;
use crate::tables::Tables;

/// A coercion can be exponentially larger than its table entries, so its text stops here.
const MOST_BYTES: usize = 400;

impl Display for ClassifierRef {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ClassifierRef::Empty => write!(out, "ε"),
            ClassifierRef::Slot(slot) => write!(out, "${slot}"),
            ClassifierRef::Bound(index) => write!(out, "#{index}"),
        }
    }
}

impl Tables {
    /// A ground type as source text.
    pub(crate) fn ground_name(&self, ground: Ground) -> String {
        match ground {
            Ground::Base(base) => base.name().into(),
            Ground::Function => "? -> ?".into(),
            Ground::Ref => "Ref ?".into(),
            Ground::Array => "Array ?".into(),
            Ground::Code => "``?''?".into(),
            Ground::Forall => "forall _. ?".into(),
            Ground::Tuple(width @ ..=8) => vec!["?"; width as usize].join(" * "),
            Ground::Tuple(width) => format!("? * … * ? ({width} parts)"),
            Ground::Variant(variant) => self.constructors[variant.first.index()].variant_name.clone(),
            Ground::Constraint(..) => "_ <: _ => ?".into(),
        }
    }

    /// `head; middle; tail`, without the parts that are `id`. `$n` is a slot, and `#n` is bound by a `∀`.
    pub fn decode(&self, descriptor: Descriptor, place: &dyn Fn(Span) -> String) -> String {
        let mut decoder = Decoder { tables: self, place, out: String::new() };
        decoder.coercion(descriptor);
        if decoder.out.len() >= MOST_BYTES {
            decoder.out.push('…');
        }
        decoder.out
    }
}

struct Decoder<'a> {
    tables: &'a Tables,
    place: &'a dyn Fn(Span) -> String,
    out: String,
}

impl Decoder<'_> {
    fn write(&mut self, text: &str) {
        if self.out.len() < MOST_BYTES {
            self.out.push_str(text);
        }
    }

    fn label(&self, label: Label) -> String {
        format!("[{}]", (self.place)(self.tables.descriptors.span(label)))
    }

    fn coercion(&mut self, descriptor: Descriptor) {
        if descriptor == Descriptor::IDENTITY || self.out.len() >= MOST_BYTES {
            return self.write("id");
        }
        let table = &self.tables.descriptors;
        let ground = match table.ground(descriptor) {
            Some(Ground::Constraint(lower, upper)) => format!("({lower} <: {upper} => ?)"),
            Some(ground @ (Ground::Base(_) | Ground::Variant(_))) => self.tables.ground_name(ground),
            Some(ground) => format!("({})", self.tables.ground_name(ground)),
            None => String::new(),
        };
        let mut separator = "";
        if let Some(label) = descriptor.head() {
            self.write(&format!("{ground}?{}", self.label(label)));
            separator = "; ";
        }
        if let Some(shape) = table.shape(descriptor) {
            self.write(std::mem::replace(&mut separator, "; "));
            crate::stack::with_room(|| self.middle(shape));
        }
        if descriptor.has_tail() {
            self.write(&format!("{separator}{ground}!"));
        }
    }

    fn list(&mut self, opening: &str, parts: &[Descriptor], separator: &str) {
        self.write(opening);
        for (index, &part) in parts.iter().enumerate() {
            self.write(if index == 0 { "(" } else { separator });
            self.coercion(part);
        }
        self.write(")");
    }

    fn middle(&mut self, shape: &Shape) {
        match *shape {
            Shape::Function { argument, result } => self.list("", &[argument, result], " → "),
            Shape::Ref { write, read } => self.list("Ref ", &[write, read], ", "),
            Shape::Array { write, read } => self.list("Array ", &[write, read], ", "),
            Shape::Tuple(ref parts) => self.list("", parts, " * "),
            Shape::Forall(body) => self.list("∀ ", &[body], ""),
            Shape::Constraint { lower, upper, body } => self.list(&format!("{lower} <: {upper} ⇒ "), &[body], ""),
            Shape::Fail(label, _) => self.write(&format!("⊥{}", self.label(label))),
            Shape::Code { ty, check, tag } => {
                self.write("“");
                self.coercion(ty);
                let check = check.map(|(scope, label)| format!("{scope}?{}", self.label(label)));
                let ends: Vec<String> = check.into_iter().chain(tag.map(|scope| format!("{scope}!"))).collect();
                self.write(&format!("”({})", if ends.is_empty() { "id".into() } else { ends.join("; ") }));
            }
        }
    }
}
