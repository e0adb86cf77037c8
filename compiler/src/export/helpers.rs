//! The C functions that are made for each type that needs them.

use hashbrown::HashMap;
use lariat_vm::Base;

use super::layout::{Layouts, Shape};
use super::routine::{Parameter, Routine};
use super::syntax::{Effect, Expression, Level, string_literal};
use crate::symbols::ConstructorId;
use crate::types::TypeId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Helper {
    /// Gives a pointer into a new object with `count` copies of `value`.
    Make,
    /// The `lr_dropper` of such an object.
    Drop,
    /// Overwrites a value inside an object.
    Store,
    /// Adds a value's text to the run's.
    Put,
    /// Compares by content.
    Order,
}

/// How floats are ordered.
#[derive(Clone, Copy)]
pub enum NaN {
    Unordered,
    Last,
    /// As the helper's caller asked.
    Inherited,
}

pub struct Helpers<'a> {
    pub layouts: Layouts<'a>,
    names: HashMap<(Helper, TypeId), String>,
    unwritten: Vec<(Helper, TypeId)>,
}

impl<'a> Helpers<'a> {
    pub fn new(layouts: Layouts<'a>) -> Helpers<'a> {
        Helpers { layouts, names: HashMap::new(), unwritten: Vec::new() }
    }

    /// A pointer to `count` copies of a value, in a new object that the run holds. It is given the type `ty`.
    pub fn make(&mut self, count: Expression, value: Expression, ty: TypeId) -> Expression {
        Expression::call(&self.name(Helper::Make, value.ty), true, &[count, value], ty).with(Effect::Fails)
    }

    /// A statement that overwrites a place in an object.
    pub fn store(&mut self, place: &Expression, value: &Expression) -> String {
        if self.layouts.is_flat(value.ty) {
            return format!("{place} = {value};");
        }
        format!("{}(run, {}, {value});", self.name(Helper::Store, value.ty), place.prefix("&", place.ty))
    }

    /// A statement that adds a value to the run's text, as it shows inside another. The value has no effect.
    pub fn put(&mut self, value: &Expression) -> String {
        let function = match self.layouts.shape(value.ty) {
            Shape::Base(Base::Unit) => return put_text("()"),
            Shape::Cell(_) => return put_text("<ref>"),
            Shape::Function => return put_text("<fun>"),
            Shape::Base(Base::String) => "lr_put_quoted".to_owned(),
            Shape::Base(Base::Int | Base::Float | Base::Bool) => format!("lr_put_{}", self.layouts.stem(value.ty)),
            Shape::Struct | Shape::Array(_) | Shape::Enum(_) | Shape::Variant(_) => self.name(Helper::Put, value.ty),
        };
        format!("{function}(run, {value});")
    }

    /// A C `int`: -1, 0, 1 or `LR_UNORDERED`.
    pub fn order(&mut self, left: Expression, right: Expression, nan: NaN) -> Expression {
        let total = match nan {
            NaN::Unordered => "false",
            NaN::Last => "true",
            NaN::Inherited => "total",
        };
        let (ty, arguments) = (left.ty, [left, right, Expression::name(total, TypeId::BOOL)]);
        match self.layouts.shape(ty) {
            Shape::Base(Base::Float) => Expression::call("lr_order_float", false, &arguments, TypeId::INT),
            Shape::Base(Base::String) => Expression::call("lr_order_string", false, &arguments[..2], TypeId::INT),
            Shape::Base(_) | Shape::Enum(_) => Expression::call("lr_order_int", false, &arguments[..2], TypeId::INT),
            Shape::Struct | Shape::Array(_) | Shape::Variant(_) => {
                Expression::call(&self.name(Helper::Order, ty), true, &arguments, TypeId::INT).with(Effect::Fails)
            }
            Shape::Cell(_) | Shape::Function => unreachable!("the checker does not let these be compared"),
        }
    }

    /// The next helper that has been asked for and not yet written. Writing it may ask for more.
    pub fn next_routine(&mut self) -> Option<Routine> {
        let (helper, ty) = self.unwritten.pop()?;
        let (c_type, value) = (self.layouts.c_type(ty), Expression::name("value", ty));
        let pointer = format!("{c_type} *");
        let (result, parameters, lines): (Option<&str>, &[(&str, &str)], _) = match helper {
            Helper::Make => (Some(&pointer), &[("int64_t", "count"), (&c_type, "value")], self.make_body(&value)),
            Helper::Drop => {
                (None, &[("void *", "contents"), ("size_t", "size"), ("lr_object **", "dead")], self.drop_body(ty))
            }
            Helper::Store => (None, &[(&pointer, "place"), (&c_type, "value")], self.store_body(&value)),
            Helper::Put => (None, &[(&c_type, "value")], self.put_body(&value)),
            Helper::Order => (Some("int"), &[(&c_type, "a"), (&c_type, "b"), ("bool", "total")], self.order_body(ty)),
        };
        Some(Routine {
            name: self.name(helper, ty),
            takes_run: helper != Helper::Drop,
            parameters: parameters.iter().map(|(c_type, name)| Parameter::new(c_type, name)).collect(),
            result: result.map(str::to_owned),
            body: lines.iter().map(|line| format!("    {line}\n")).collect(),
            // Only through a declared type can data be deeper than its type.
            is_recursive: matches!(helper, Helper::Put | Helper::Order) && self.is_declared_and_not_flat(ty),
        })
    }

    fn is_declared_and_not_flat(&mut self, ty: TypeId) -> bool {
        let is_variant = matches!(self.layouts.shape(ty), Shape::Variant(_));
        is_variant || self.layouts.facts.symbols.record(ty).is_some() && !self.layouts.is_flat(ty)
    }

    fn name(&mut self, helper: Helper, ty: TypeId) -> String {
        let Helpers { layouts, names, unwritten } = self;
        let name = names.entry((helper, ty)).or_insert_with(|| {
            let verb = match helper {
                Helper::Make => "make",
                Helper::Drop => "drop",
                Helper::Store => "store",
                Helper::Put => "put",
                Helper::Order => "order",
            };
            unwritten.push((helper, ty));
            let stem = layouts.stem(ty);
            layouts.scope.claim(&format!("lr_{verb}_{stem}"))
        });
        name.clone()
    }

    fn make_body(&mut self, value: &Expression) -> Vec<String> {
        let (c_type, owners) = (self.layouts.c_type(value.ty), self.layouts.owners(value));
        let drop = if owners.is_empty() { "NULL".to_owned() } else { self.name(Helper::Drop, value.ty) };
        let mut lines = vec![
            format!("{c_type} *items = lr_allocate(run, count, sizeof *items, {drop});"),
            "for (int64_t i = 0; i < count; i++) {".to_owned(),
            "    items[i] = value;".to_owned(),
        ];
        lines.extend(owners.iter().map(|owner| format!("    lr_retain({owner});")));
        lines.extend(["}".to_owned(), "return items;".to_owned()]);
        lines
    }

    fn drop_body(&mut self, ty: TypeId) -> Vec<String> {
        let mut lines = vec![
            format!("{} *items = contents;", self.layouts.c_type(ty)),
            "for (size_t i = 0; i < size / sizeof *items; i++) {".to_owned(),
        ];
        let owners = self.layouts.owners(&Expression::new("items[i]", Level::Postfix, ty));
        lines.extend(owners.iter().map(|owner| format!("    lr_unlink({owner}, dead);")));
        lines.push("}".to_owned());
        lines
    }

    fn store_body(&mut self, value: &Expression) -> Vec<String> {
        let mut lines = vec![format!("{} old = *place;", self.layouts.c_type(value.ty)), "*place = value;".to_owned()];
        lines.extend(self.layouts.owners(value).iter().map(|owner| format!("lr_retain({owner});")));
        let old = self.layouts.owners(&Expression::name("old", value.ty));
        lines.extend(old.iter().map(|owner| format!("lr_release(run, {owner});")));
        lines
    }

    fn put_body(&mut self, value: &Expression) -> Vec<String> {
        let symbols = self.layouts.facts.symbols;
        let mut lines = Vec::new();
        match self.layouts.shape(value.ty) {
            Shape::Struct => {
                let layout = self.layouts.layout(value.ty);
                let (open, close) = if layout.members[0].field.is_some() { ("{ ", " }") } else { ("(", ")") };
                for (index, member) in layout.members.iter().enumerate() {
                    let label = member.field.map_or(String::new(), |field| format!("{} = ", symbols.names.text(field)));
                    lines.push(put_text(&format!("{}{label}", if index == 0 { open } else { ", " })));
                    lines.push(self.put(&member.of(value)));
                }
                lines.extend([put_text(close), "(void)value;".to_owned()]);
            }
            Shape::Array(element) => {
                let can_hold_itself = !self.layouts.is_flat(element);
                let is_open = "lr_header(value.owner)->is_open";
                if can_hold_itself {
                    lines.push(format!("if ({is_open}) {{ {} return; }}", put_text("<cycle>")));
                    lines.push(format!("{is_open} = true;"));
                }
                lines.extend([
                    put_text("[|"),
                    "for (int64_t i = 0; i < value.length; i++) {".to_owned(),
                    format!("    if (i > 0) {}", put_text(", ")),
                    format!("    {}", self.put(&value.postfix(".items[i]", element))),
                    "}".to_owned(),
                    put_text("|]"),
                ]);
                lines.extend(can_hold_itself.then(|| format!("{is_open} = false;")));
            }
            Shape::Enum(constructors) | Shape::Variant(constructors) => {
                lines.push(format!("switch ({}) {{", self.layouts.tag_of(value)));
                for &constructor in constructors {
                    lines.push(format!("case {}:", self.layouts.tag(value.ty, constructor)));
                    let case = self.put_constructor(value, constructor).into_iter().chain(["break;".to_owned()]);
                    lines.extend(case.map(|line| format!("    {line}")));
                }
                lines.push("}".to_owned());
            }
            Shape::Base(_) | Shape::Cell(_) | Shape::Function => unreachable!("these need no helper"),
        }
        lines
    }

    fn put_constructor(&mut self, value: &Expression, constructor: ConstructorId) -> Vec<String> {
        let symbols = self.layouts.facts.symbols;
        let name = symbols.names.text(symbols.constructors[constructor.index()].name);
        let Some(field) = self.layouts.field_of(value, constructor) else { return vec![put_text(name)] };
        let needs_parentheses = match self.layouts.shape(field.ty) {
            Shape::Base(Base::Int) => Some(format!("{field} < 0")),
            Shape::Base(Base::Float) => Some(format!("signbit({field}) && !isnan({field})")),
            Shape::Variant(_) => Some(field.postfix(".field", field.ty).text),
            _ => None,
        };
        let parenthesis = |text: &str| needs_parentheses.as_ref().map(|test| format!("if ({test}) {}", put_text(text)));
        [Some(put_text(&format!("{name} "))), parenthesis("("), Some(self.put(&field)), parenthesis(")")]
            .into_iter()
            .flatten()
            .collect()
    }

    fn order_body(&mut self, ty: TypeId) -> Vec<String> {
        let (a, b) = (Expression::name("a", ty), Expression::name("b", ty));
        let mut lines = vec!["(void)run, (void)total;".to_owned()];
        match self.layouts.shape(ty) {
            Shape::Struct => {
                lines.push("int order = 0;".to_owned());
                for member in &self.layouts.layout(ty).members {
                    let order = self.order(member.of(&a), member.of(&b), NaN::Inherited);
                    lines.push(format!("if (order == 0) order = {order};"));
                }
            }
            Shape::Array(element) => {
                let order =
                    self.order(a.postfix(".items[i]", element), b.postfix(".items[i]", element), NaN::Inherited);
                lines.push("int order = lr_order_int(a.length, b.length);".to_owned());
                lines.push(format!("for (int64_t i = 0; order == 0 && i < a.length; i++) order = {order};"));
            }
            Shape::Variant(constructors) => {
                lines.push("int order = lr_order_int(a.tag, b.tag);".to_owned());
                for &constructor in constructors {
                    let fields = self.layouts.field_of(&a, constructor).zip(self.layouts.field_of(&b, constructor));
                    if let Some((left, right)) = fields {
                        let (tag, order) = (self.layouts.tag(ty, constructor), self.order(left, right, NaN::Inherited));
                        lines.push(format!("if (order == 0 && a.tag == {tag}) return {order};"));
                    }
                }
            }
            Shape::Base(_) | Shape::Enum(_) | Shape::Cell(_) | Shape::Function => unreachable!("these need no helper"),
        }
        lines.push("return order;".to_owned());
        lines
    }
}

fn put_text(text: &str) -> String {
    format!("lr_put(run, {});", string_literal(text))
}
