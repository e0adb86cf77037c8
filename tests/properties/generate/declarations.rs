//! Variant and record types, and the definitions that serve both stages.

use super::environment::{Home, Stage, Variable};
use super::terms::Typed;
use super::types::{Former, Type};
use super::{Generator, atom, form};

/// Starts each line whose annotations decide what may be code, so that loosening them makes a type error.
pub const SHARED_PREFIXES: [&str; 3] = ["type T", "let g", "let rec g"];

#[derive(Clone)]
pub enum Shape {
    /// The field of each constructor. Only the first constructor is sure not to be recursive.
    Variant(Vec<Option<Type>>),
    Record(Vec<Field>),
}

#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub ty: Type,
}

/// What may be done with a type's values. A declared type allows what all its fields do.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    InCode,
    /// `=`, `compare` and `hash`.
    Compared,
    /// `lift`.
    Lifted,
    /// As a meta variable in code.
    Mentioned,
}

/// The declared types. Each mentions only itself and earlier ones.
#[derive(Default)]
pub struct Declarations(pub Vec<Shape>);

impl Declarations {
    /// Whether the precise type allows this use.
    pub fn allow(&self, ty: &Type, purpose: Use) -> bool {
        self.allow_within(None, ty, purpose)
    }

    fn allow_within(&self, owner: Option<usize>, ty: &Type, purpose: Use) -> bool {
        if owner.is_some() && ty.is_unknown() && purpose != Use::Compared {
            return false;
        }
        let (former, parts) = ty.layer();
        let own = match former {
            Former::Base(_) | Former::Tuple => true,
            Former::Array => purpose != Use::Mentioned,
            Former::Function | Former::Ref => purpose == Use::InCode,
            Former::Code(_) | Former::Forall | Former::Constraint(..) => false,
            Former::Declared(index) => {
                let allows = |field: &Type| self.allow_within(Some(index), field, purpose);
                owner == Some(index)
                    || match &self.0[index] {
                        Shape::Variant(fields) => fields.iter().flatten().all(allows),
                        Shape::Record(fields) => fields.iter().all(|field| allows(&field.ty)),
                    }
            }
        };
        own && parts.iter().all(|part| self.allow_within(owner, part, purpose))
    }

    /// Those that pass the test.
    pub fn types(&self, test: impl Fn(&Type) -> bool) -> Vec<Type> {
        (0..self.0.len()).map(|index| Former::Declared(index).of([])).filter(test).collect()
    }

    /// The field of each constructor, if the type is a variant.
    pub fn constructors(&self, ty: &Type) -> Option<Vec<(String, Option<Type>)>> {
        let Former::Declared(variant) = ty.former() else { return None };
        let Shape::Variant(fields) = &self.0[variant] else { return None };
        Some(
            fields.iter().enumerate().map(|(index, field)| (constructor_name(variant, index), field.clone())).collect(),
        )
    }

    /// The fields as they are read from this view, if the type is a record.
    pub fn fields(&self, ty: &Type) -> Option<Vec<Field>> {
        let Former::Declared(record) = ty.former() else { return None };
        let Shape::Record(fields) = &self.0[record] else { return None };
        let read = |field: &Field| if ty.is_unknown() { field.ty.hidden() } else { field.ty.clone() };
        Some(fields.iter().map(|field| Field { name: field.name.clone(), ty: read(field) }).collect())
    }
}

fn constructor_name(variant: usize, index: usize) -> String {
    format!("C{variant}_{index}")
}

impl Generator {
    pub(super) fn type_declaration(&mut self) -> String {
        let (index, is_meta) = (self.declared.0.len(), self.dice.percent(40));
        let (text, shape) = if self.dice.percent(40) { self.record_type(is_meta) } else { self.variant_type(is_meta) };
        self.declared.0.push(shape);
        format!("type T{index} = {text}")
    }

    fn field_type(&mut self, precise: Type, is_meta: bool) -> Type {
        if is_meta { self.view(&precise) } else { precise }
    }

    fn variant_type(&mut self, is_meta: bool) -> (String, Shape) {
        let (variant, mut fields, mut constructors) = (self.declared.0.len(), Vec::new(), Vec::new());
        for index in 0..self.dice.width(1) + self.dice.below(3) {
            let mut parts = match self.dice.below(4) {
                0 => Vec::new(),
                count => {
                    let width = if count == 1 { 1 } else { self.dice.width(2) };
                    self.precise_types(width, 1, is_meta)
                }
            };
            if index > 0 && !parts.is_empty() && self.dice.percent(40) {
                parts[0] = Former::Declared(variant).of([]);
            }
            let field = if parts.len() > 1 { Some(Former::Tuple.of(parts)) } else { parts.pop() };
            let (name, field) = (constructor_name(variant, index), field.map(|field| self.field_type(field, is_meta)));
            constructors.push(field.as_ref().map_or(name.clone(), |field| format!("{name} of {field}")));
            if let Some(field) = field.clone().filter(|_| self.dice.percent(20)) {
                let ty = Type::curried(&[field], Former::Declared(variant).of([]));
                self.variables.push(Variable { text: name, ty, home: Home::Meta });
            }
            fields.push(field);
        }
        (format!("| {}", constructors.join(" | ")), Shape::Variant(fields))
    }

    /// Records share field names, at different positions and types. One name is each record's own, so that a literal
    /// means the same with and without an expected type.
    fn record_type(&mut self, is_meta: bool) -> (String, Shape) {
        let width = self.dice.width(1);
        let mut names: Vec<String> = (1..width).map(|index| format!("k{index}")).collect();
        names.push(format!("own{}", self.declared.0.len()));
        self.dice.shuffle(&mut names);
        let types = self.precise_types(width, 1, is_meta);
        let field = |(name, ty)| Field { name, ty: self.field_type(ty, is_meta) };
        let fields: Vec<Field> = names.into_iter().zip(types).map(field).collect();
        let texts: Vec<String> = fields.iter().map(|Field { name, ty }| format!("{name} : {ty}")).collect();
        (format!("{{ {} }}", texts.join(", ")), Shape::Record(fields))
    }

    /// A value of a declared type.
    pub(super) fn construct(&mut self, want: &Type) -> Typed {
        let ty = want.precise();
        if let Some(constructors) = self.declared.constructors(&ty) {
            let index = if self.is_exhausted() { 0 } else { self.dice.below(constructors.len()) };
            let text = match &constructors[index] {
                (name, Some(field)) => form(format!("{name} {}", self.checked(field))),
                (name, None) => atom(name.clone()),
            };
            return Typed { text, ty };
        }
        let mut fields = self.declared.fields(&ty).expect("a declared type is a variant or a record");
        self.dice.shuffle(&mut fields);
        let (lead, ty) = if !self.is_exhausted() && self.dice.percent(35) {
            fields.truncate(self.dice.within(1..=fields.len()));
            let original = self.exact(want);
            (format!("{} with ", original.text), original.ty)
        } else {
            (String::new(), ty)
        };
        let texts: Vec<String> = fields.iter().map(|it| format!("{} = {}", it.name, self.checked(&it.ty))).collect();
        Typed { text: atom(format!("{{ {lead}{} }}", texts.join(", "))), ty }
    }

    /// A top-level function or constant that code may mention. Its name starts with `g`.
    pub(super) fn shared_definition(&mut self) -> String {
        let name = self.fresh_name('g');
        let (text, ty) = self.scoped(|this| {
            this.surroundings.stage = Stage::Both { first_variable: this.variables.len() };
            if this.dice.percent(25) {
                let ty = this.data_type(1, Use::Mentioned);
                return (format!("let {name} = {}", this.exact(&ty).text), ty);
            }
            if this.dice.percent(30) {
                return this.shared_recursion(&name);
            }
            let count = this.dice.within(1..=3);
            let (types, result) = (this.precise_types(count, 1, false), this.any_type());
            let parameters: Vec<String> = types.iter().map(|ty| this.any_parameter(ty)).collect();
            let body = this.exact(&result).text;
            (format!("let {name} {} = {body}", parameters.join(" ")), Type::curried(&types, result))
        });
        self.variables.push(Variable { text: name, ty, home: Home::Both });
        text
    }
}
