//! Code values. Evaluating a quote makes one node: the number of its template, and its parts. Splicing shares the
//! spliced node, so both take constant time.
//!
//! A quote's parts are its splices, its lifted values and the scopes of its variables, then its `Instance` if it has
//! late types. The first few templates are the machine's own:
//!
//! | template | parts |
//! |---|---|
//! | `LIFTED` | the value, its type |
//! | `GENLET` | the code that it names, its serial number, the scope and binder that it goes under or `()`, its type |
//! | `BOUND`, `DEFINED` | a block's scope, the number of the `bind` or `define`, the place of that call, its type |
//! | `LET_BLOCK`, `LET_REC_BLOCK` | the block's scope, a chain of links that ends in its body, its type |
//! | `LINK` | the code of one binding, the place of its call, the rest of the chain |

mod free;
mod late;
mod tables;
mod types;

use std::any::Any;

pub(crate) use self::free::FreeVariables;
pub(crate) use self::late::Disagreement;
pub use self::late::{Instance, LatePart, LateQuote, Need};
pub use self::tables::{CodeTables, NodeType, Site, SiteId, TemplateInfo};
pub use self::types::{
    Class, CodeType, CodeTypes, Declared, DeclaredId, MAX_TYPE_DEPTH, MAX_TYPE_SIZE, TypeConstructor, TypeNode,
};
use crate::bytecode::{TemplateId, Unit};
use crate::heap::{Object, ObjectKind};
use crate::scopes::ScopeId;
use crate::value::Word;
use crate::view::ValueRef;
use crate::{Limit, Span, Tables};

/// Code that a `Stager` has copied out of the heap, in a form of its own.
pub type Reified = Box<dyn Any>;

/// How the machine has code printed and compiled. It knows the text of the templates, which the machine does not.
pub trait Stager {
    /// Refuses code that unfolds to more than `most_nodes`.
    fn reify(&self, code: CodeRef<'_>, most_nodes: usize) -> Result<Reified, Limit>;
    fn print(&self, code: Reified) -> Result<String, Limit>;
    /// For a message, which has no room for the type declarations that `print` starts with.
    fn print_excerpt(&self, code: Reified) -> Result<String, Limit>;
    /// The code is closed.
    fn compile(&self, code: Reified) -> Result<Unit, Limit>;
    /// Where the source binds a variable of `scope` that the text of this one quote mentions.
    fn variable_in(&self, quote: CodeRef<'_>, scope: ScopeId) -> Option<Span>;
}

/// `with_let` or `with_letrec`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlockKind {
    Let,
    LetRec,
}

impl BlockKind {
    pub fn name(self) -> &'static str {
        match self {
            BlockKind::Let => "with_let",
            BlockKind::LetRec => "with_letrec",
        }
    }

    /// What the function that a block hands out is usually called.
    pub fn inserter(self) -> &'static str {
        match self {
            BlockKind::Let => "bind",
            BlockKind::LetRec => "define",
        }
    }
}

/// What a node stands for.
#[derive(Clone, Copy)]
pub enum Form<'a> {
    Quote(TemplateId),
    Lifted(ValueRef<'a>),
    /// The variable that names `code`. Its `let` goes under the binder `place`, or else at the top.
    Genlet {
        code: CodeRef<'a>,
        serial: i64,
        place: Option<(ScopeId, usize)>,
    },
    /// The `number`-th variable of a block, which is under the block's `binder`-th binder.
    Inserted {
        scope: ScopeId,
        number: usize,
        binder: usize,
        call: Span,
    },
    Block(BlockKind),
    /// Only inside a block: see `CodeRef::block`.
    Link,
}

/// A finished `with_let` or `with_letrec`.
pub struct Block<'a> {
    pub scope: ScopeId,
    /// The code of each binding, and the call that made it.
    pub bindings: Vec<(CodeRef<'a>, Span)>,
    pub body: CodeRef<'a>,
}

#[derive(Clone, Copy)]
pub struct CodeRef<'a> {
    node: Object,
    tables: &'a Tables,
}

/// Tells nodes apart, for as long as their machine is borrowed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct NodeId(Word);

impl<'a> CodeRef<'a> {
    /// `None` if the value is not code.
    pub fn new(value: ValueRef<'a>) -> Option<Self> {
        Some(CodeRef { node: value.identity().object_of(ObjectKind::Code)?, tables: value.tables })
    }

    /// `node` is bare code.
    #[inline]
    pub(crate) fn of_node(node: Word, tables: &'a Tables) -> Self {
        CodeRef { node: node.assume_object(), tables }
    }

    pub(crate) fn address(self) -> Word {
        self.node.value()
    }

    pub fn id(self) -> NodeId {
        NodeId(self.address())
    }

    #[inline]
    fn template(self) -> TemplateId {
        TemplateId::new(self.node.header().detail())
    }

    #[inline]
    fn info(self) -> TemplateInfo {
        self.tables.code.templates[self.template().index()]
    }

    #[inline]
    fn part(self, part: usize) -> Word {
        self.node.fields_from(0)[part]
    }

    #[inline]
    fn last_number(self) -> usize {
        self.part(self.node.len() - 1).as_int() as usize
    }

    #[inline]
    pub fn form(self) -> Form<'a> {
        let number = |part: usize| self.part(part).as_int();
        match self.template() {
            TemplateId::LIFTED => Form::Lifted(self.constant(0)),
            TemplateId::GENLET => Form::Genlet {
                code: self.splice(0),
                serial: number(1),
                place: self.part(2).is_scope().then(|| (self.scope(2), number(3) as usize)),
            },
            template @ (TemplateId::BOUND | TemplateId::DEFINED) => {
                let (number, call) = (number(1) as usize, Span::unpack(self.part(2)));
                let binder = if template == TemplateId::BOUND { number } else { 0 };
                Form::Inserted { scope: self.scope(0), number, binder, call }
            }
            TemplateId::LET_BLOCK => Form::Block(BlockKind::Let),
            TemplateId::LET_REC_BLOCK => Form::Block(BlockKind::LetRec),
            TemplateId::LINK => Form::Link,
            template => Form::Quote(template),
        }
    }

    /// The parts of a node whose form is `Block`.
    pub fn block(self) -> Block<'a> {
        let (mut bindings, mut rest) = (Vec::new(), self.splice(1));
        while rest.template() == TemplateId::LINK {
            bindings.push((rest.splice(0), Span::unpack(rest.part(1))));
            rest = rest.splice(2);
        }
        Block { scope: self.scope(0), bindings, body: rest }
    }

    /// The code's own type, whatever it has been cast to.
    #[inline(always)]
    pub fn ty(self) -> CodeType {
        match self.info().ty {
            NodeType::Fixed(ty) => ty,
            NodeType::LastPart => CodeType::new(self.last_number()),
            NodeType::OfInstance => {
                self.tables.code.instances.result(self.instance()).expect("late code is sealed when it is made").0
            }
        }
    }

    pub fn types(self) -> &'a CodeTypes {
        &self.tables.code.types
    }

    /// For a quote with late types, what its parts have fixed.
    #[inline]
    pub fn instance(self) -> Instance {
        Instance::new(self.last_number())
    }

    /// For a quote with late types, the one at this position in its list.
    pub fn late_type(self, position: usize) -> CodeType {
        self.tables.code.instances.fixed(self.instance(), position).expect("the parts fix every late type")
    }

    pub(crate) fn is_function(self) -> bool {
        self.info().is_function
    }

    /// The first scope that the node itself binds. Any others are at least as deep.
    fn outermost_binder(self) -> Option<ScopeId> {
        self.info().first_binder.map(|part| self.scope(part as usize))
    }

    /// A part that is spliced code.
    #[inline]
    pub fn splice(self, part: usize) -> CodeRef<'a> {
        CodeRef { node: self.part(part).object_of(ObjectKind::Code).expect("the part is code"), ..self }
    }

    /// A part that is the scope of a binder, or of a variable's binder.
    #[inline]
    pub fn scope(self, part: usize) -> ScopeId {
        self.part(part).as_scope()
    }

    /// A part that is a lifted value.
    #[inline]
    pub fn constant(self, part: usize) -> ValueRef<'a> {
        ValueRef::new(self.part(part), self.tables)
    }

    /// All the parts that are code.
    pub fn splices(self) -> impl Iterator<Item = CodeRef<'a>> {
        let node = move |part: usize| self.node.field(part).object_of(ObjectKind::Code);
        (0..self.node.len()).filter_map(node).map(move |node| CodeRef { node, ..self })
    }

    fn scopes(self) -> impl Iterator<Item = ScopeId> {
        (0..self.node.len()).map(move |part| self.node.field(part)).filter(|part| part.is_scope()).map(Word::as_scope)
    }
}

impl Span {
    /// As an `Int`, so that the heap can hold it. Sources are far too short for an offset to need 32 bits.
    pub(crate) fn pack(self) -> Word {
        Word::int(i64::from(self.start) << 31 | i64::from(self.end))
    }

    pub(crate) fn unpack(packed: Word) -> Span {
        Span { start: (packed.as_int() >> 31) as u32, end: packed.as_int() as u32 & (u32::MAX >> 1) }
    }
}
