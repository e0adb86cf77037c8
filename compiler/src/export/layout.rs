//! How each Lariat type is laid out in C.
//!
//! | Lariat | C |
//! |---|---|
//! | a string or an array | a struct of a pointer, a length and an owner, which is null for memory from outside |
//! | a tuple or a record | a struct |
//! | a cell | a pointer to an object that holds the value |
//! | a variant | a struct of a tag and a pointer to an object that holds the field; an `enum` if there are no fields |
//!
//! A type that is not *flat* refers to counted objects, its *owners*.

use std::fmt::Write;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use lariat_vm::Base;
use lariat_vm::stack::with_room;

use super::facts::Facts;
use super::names::{Scope, spelling};
use super::runtime::RUNTIME;
use super::syntax::{Expression, Level, declaration, list};
use crate::symbols::{ConstructorId, Name};
use crate::types::{Type, TypeId};

/// A larger struct inside another is kept in an object, since a type can be exponentially larger than its text.
const MOST_INLINE_WORDS: usize = 32;
/// A longer description of a type is not used in its name.
const LONGEST_STEM: usize = 32;

pub enum Shape<'a> {
    Base(Base),
    /// A tuple or a record.
    Struct,
    Cell(TypeId),
    Array(TypeId),
    /// A variant with no fields.
    Enum(&'a [ConstructorId]),
    Variant(&'a [ConstructorId]),
    /// It can be part of a type, but exported code holds no value of it.
    Function,
}

pub struct Member {
    /// `None` in a tuple.
    pub field: Option<Name>,
    pub name: String,
    pub ty: TypeId,
    /// Whether the struct holds a pointer to an object with the value.
    pub is_boxed: bool,
}

impl Member {
    pub fn of(&self, whole: &Expression) -> Expression {
        let member = whole.postfix(&format!(".{}", self.name), self.ty);
        if self.is_boxed { member.prefix("*", self.ty) } else { member }
    }
}

#[derive(Default)]
pub struct Layout {
    pub members: Vec<Member>,
    /// What to write after a value to get each of its owners.
    owners: Vec<String>,
    words: usize,
}

#[derive(Clone)]
struct Naming {
    c_type: Rc<str>,
    /// The part of a helper's name that stands for the type.
    stem: Rc<str>,
}

pub struct Layouts<'a> {
    pub facts: &'a Facts<'a>,
    /// The `lr_` names of the file.
    pub scope: Scope<'a>,
    namings: HashMap<TypeId, Naming>,
    tags: HashMap<ConstructorId, String>,
    layouts: HashMap<TypeId, Rc<Layout>>,
    being_laid_out: HashSet<TypeId>,
    /// Every type that has a name. Each needs a definition too.
    named: Vec<TypeId>,
    typedefs: String,
    structs: String,
}

impl<'a> Layouts<'a> {
    pub fn new(facts: &'a Facts<'a>) -> Layouts<'a> {
        let mut scope = Scope::default();
        RUNTIME.names().for_each(|name| _ = scope.claim(name));
        let (namings, tags, layouts, being_laid_out, named, typedefs, structs) = Default::default();
        Layouts { facts, scope, namings, tags, layouts, being_laid_out, named, typedefs, structs }
    }

    pub fn shape(&self, ty: TypeId) -> Shape<'a> {
        let symbols = self.facts.symbols;
        match *self.facts.types.get(ty) {
            Type::Base(base) => Shape::Base(base),
            Type::Tuple(_) => Shape::Struct,
            Type::Variant(_) if symbols.record(ty).is_some() => Shape::Struct,
            Type::Variant(variant) => match &symbols.variants[variant.index()].constructors[..] {
                all if all.iter().all(|one| symbols.constructors[one.index()].field.is_none()) => Shape::Enum(all),
                all => Shape::Variant(all),
            },
            Type::Ref(contents) => Shape::Cell(contents),
            Type::Array(element) => Shape::Array(element),
            Type::Function(..) => Shape::Function,
            ref other => unreachable!("{other:?} is not a type of code"),
        }
    }

    pub fn c_type(&mut self, ty: TypeId) -> Rc<str> {
        self.naming(ty).c_type
    }

    pub fn stem(&mut self, ty: TypeId) -> Rc<str> {
        self.naming(ty).stem
    }

    pub fn is_flat(&mut self, ty: TypeId) -> bool {
        self.layout(ty).owners.is_empty()
    }

    /// The pointers to the objects that keep a value alive. Each may be null.
    pub fn owners(&mut self, value: &Expression) -> Vec<String> {
        self.layout(value.ty).owners.iter().map(|path| value.postfix(path, value.ty).text).collect()
    }

    /// Some value of the type, which owns nothing.
    pub fn zero(&mut self, ty: TypeId) -> Expression {
        match self.shape(ty) {
            Shape::Base(Base::Int) => Expression::int(0),
            Shape::Base(Base::Float) => Expression::float(0.0),
            Shape::Base(Base::Unit) => Expression::unit(),
            Shape::Base(Base::String) => Expression::string(""),
            _ => Expression::new(format!("({}){{0}}", self.c_type(ty)), Level::Postfix, ty),
        }
    }

    /// The constant for a constructor of the type.
    pub fn tag(&mut self, ty: TypeId, constructor: ConstructorId) -> Expression {
        self.naming(ty);
        Expression::new(&self.tags[&constructor], Level::Constant, ty)
    }

    pub fn tag_of(&self, value: &Expression) -> Expression {
        if let Shape::Enum(_) = self.shape(value.ty) { value.clone() } else { value.postfix(".tag", value.ty) }
    }

    /// The field of a value that has this constructor.
    pub fn field_of(&mut self, value: &Expression, constructor: ConstructorId) -> Option<Expression> {
        let ty = self.facts.symbols.constructors[constructor.index()].field?;
        Some(value.postfix(".field", ty).prefix(&format!("*({} *)", self.c_type(ty)), ty))
    }

    /// The C that declares every type that has been asked about.
    pub fn into_declarations(mut self) -> String {
        while let Some(ty) = self.named.pop() {
            self.layout(ty);
        }
        self.typedefs + &self.structs
    }

    fn naming(&mut self, ty: TypeId) -> Naming {
        if let Some(naming) = self.namings.get(&ty) {
            return naming.clone();
        }
        let naming = with_room(|| self.name_anew(ty));
        self.namings.insert(ty, naming.clone());
        naming
    }

    fn name_anew(&mut self, ty: TypeId) -> Naming {
        let given = |c_type: &str, stem: &str| Naming { c_type: c_type.into(), stem: stem.into() };
        let (facts, shape) = (self.facts, self.shape(ty));
        let kind = match shape {
            Shape::Base(Base::Int) => return given("int64_t", "int"),
            Shape::Base(Base::Float) => return given("double", "float"),
            Shape::Base(Base::Bool) => return given("bool", "bool"),
            Shape::Base(Base::Unit) => return given("char", "unit"),
            Shape::Base(Base::String) => return given("lr_string", "string"),
            Shape::Array(TypeId::STRING) => return given("lr_array_string", "array_string"),
            Shape::Function => return given("char", "function"),
            Shape::Cell(_) => "ref",
            Shape::Array(_) => "array",
            Shape::Struct | Shape::Enum(_) | Shape::Variant(_) => "tuple",
        };
        let stem = match facts.types.get(ty) {
            Type::Variant(variant) => spelling(facts.symbols.names.text(facts.symbols.variants[variant.index()].name)),
            other => match other.parts().fold(kind.to_owned(), |stem, part| stem + "_" + &self.stem(part)) {
                stem if stem.len() <= LONGEST_STEM => stem,
                _ => kind.to_owned(),
            },
        };
        let name = self.scope.claim(&format!("lr_{stem}"));
        let typedef = match shape {
            Shape::Cell(contents) => format!("typedef {} *{name};\n", self.c_type(contents)),
            Shape::Enum(constructors) => format!("typedef enum {{ {} }} {name};\n", self.name_tags(constructors)),
            Shape::Variant(constructors) => {
                format!("enum {{ {} }};\ntypedef struct {name} {name};\n", self.name_tags(constructors))
            }
            _ => format!("typedef struct {name} {name};\n"),
        };
        self.typedefs += &typedef;
        self.named.push(ty);
        given(&name, &name["lr_".len()..])
    }

    fn name_tags(&mut self, constructors: &[ConstructorId]) -> String {
        let symbols = self.facts.symbols;
        list(constructors.iter().map(|&constructor| {
            let name = spelling(symbols.names.text(symbols.constructors[constructor.index()].name));
            let tag = self.scope.claim(&format!("LR_{name}"));
            self.tags.insert(constructor, tag.clone());
            tag
        }))
    }

    pub fn layout(&mut self, ty: TypeId) -> Rc<Layout> {
        if let Some(layout) = self.layouts.get(&ty) {
            return Rc::clone(layout);
        }
        let owning = |path: &str, words| Layout { members: Vec::new(), owners: vec![path.to_owned()], words };
        let layout = Rc::new(match self.shape(ty) {
            Shape::Base(Base::String) => owning(".owner", 4),
            Shape::Base(_) | Shape::Enum(_) | Shape::Function => Layout { words: 1, ..Layout::default() },
            Shape::Cell(_) => owning("", 1),
            Shape::Array(TypeId::STRING) => owning(".owner", 3),
            Shape::Array(element) => {
                let element = self.c_type(element);
                self.define(ty, &format!("void *owner; {element} *items; int64_t length; "));
                owning(".owner", 3)
            }
            Shape::Variant(_) => {
                self.define(ty, "int tag; void *field; ");
                owning(".field", 2)
            }
            Shape::Struct => with_room(|| self.lay_out_struct(ty)),
        });
        self.layouts.insert(ty, Rc::clone(&layout));
        layout
    }

    fn lay_out_struct(&mut self, ty: TypeId) -> Layout {
        let facts = self.facts;
        let parts: Vec<(Option<Name>, TypeId)> = match facts.symbols.record(ty) {
            Some(record) => facts.symbols.fields(record).map(|field| (Some(field.name), field.ty)).collect(),
            None => facts.types.get(ty).parts().map(|part| (None, part)).collect(),
        };
        self.being_laid_out.insert(ty);
        let (mut layout, mut scope, mut text) = (Layout::default(), Scope::default(), String::new());
        for (index, (field, part)) in parts.into_iter().enumerate() {
            let name = match field {
                Some(field) => scope.variable(facts.symbols.names.text(field)),
                None => format!("_{}", index + 1),
            };
            let inline = (!self.being_laid_out.contains(&part)).then(|| self.layout(part));
            let inline = inline.filter(|inline| inline.words <= MOST_INLINE_WORDS);
            match &inline {
                Some(inline) => layout.owners.extend(inline.owners.iter().map(|path| format!(".{name}{path}"))),
                None => layout.owners.push(format!(".{name}")),
            }
            layout.words += inline.as_ref().map_or(1, |inline| inline.words);
            let c_type = format!("{}{}", self.c_type(part), if inline.is_some() { "" } else { " *" });
            write!(text, "{}; ", declaration(&c_type, &name)).unwrap_or_default();
            layout.members.push(Member { field, name, ty: part, is_boxed: inline.is_none() });
        }
        self.being_laid_out.remove(&ty);
        self.define(ty, &text);
        layout
    }

    fn define(&mut self, ty: TypeId, members: &str) {
        let name = self.c_type(ty);
        writeln!(self.structs, "struct {name} {{ {members}}};").unwrap_or_default();
    }
}
