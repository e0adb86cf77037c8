//! Flat storage for terms, so that building, copying and dropping a tree never recurse.

use std::marker::PhantomData;
use std::ops::Index;

use lariat_vm::code::Class;
use lariat_vm::{Span, pages};

use super::{Arm, Binding, FieldPattern, FieldValue, Pattern, PatternId, StringId, Term, TermId, Variable};
use crate::symbols::Name;
use crate::types::{ClassifierId, LateType, TypeId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VariableInfo {
    /// `None` for a parameter written `_` or `()`, and for a variable that elaboration or let-insertion made up.
    pub name: Option<Name>,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClassifierInfo {
    /// The name that the source gave it, if any.
    pub name: Option<Name>,
    /// The first named variable of the code binder that opens it, if any.
    pub variable: Option<Name>,
    /// The binder's head, such as `(x : Int) α`.
    pub span: Span,
}

/// What a quote's text asks of one of its late types.
#[derive(Clone, Debug, PartialEq)]
pub struct LateInfo {
    pub class: Class,
    /// It must be a record with these fields, whose types then arrive at the types given here.
    pub fields: Box<[(Name, TypeId)]>,
}

/// A run of items in a `Tree`. Index the tree with it to get the slice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct List<T> {
    start: u32,
    length: u32,
    item: PhantomData<T>,
}

/// Holds terms and their parts. Index it with any of their ids.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    terms: Vec<Term>,
    term_spans: Vec<Span>,
    patterns: Vec<Pattern>,
    pattern_spans: Vec<Span>,
    variables: Vec<VariableInfo>,
    classifiers: Vec<ClassifierInfo>,
    strings: Vec<Box<str>>,
    term_lists: Vec<TermId>,
    pattern_lists: Vec<PatternId>,
    bindings: Vec<Binding>,
    arms: Vec<Arm>,
    field_values: Vec<FieldValue>,
    field_patterns: Vec<FieldPattern>,
    late_types: Vec<LateInfo>,
    late_lists: Vec<LateType>,
    /// Each `[||]` in code whose elements are `Int` only because nothing decided them. Blame may follow from that.
    pub guessed_arrays: Vec<Span>,
}

impl Tree {
    #[inline]
    pub fn add(&mut self, term: Term, span: Span) -> TermId {
        pages::push(&mut self.terms, term);
        pages::push(&mut self.term_spans, span);
        TermId::new(self.terms.len() - 1)
    }

    /// Overwrites a term in place, keeping its span.
    pub fn replace(&mut self, id: TermId, term: Term) {
        self.terms[id.index()] = term;
    }

    pub fn add_pattern(&mut self, pattern: Pattern, span: Span) -> PatternId {
        pages::push(&mut self.patterns, pattern);
        pages::push(&mut self.pattern_spans, span);
        PatternId::new(self.patterns.len() - 1)
    }

    /// Overwrites a pattern in place, keeping its span.
    pub fn replace_pattern(&mut self, id: PatternId, pattern: Pattern) {
        self.patterns[id.index()] = pattern;
    }

    pub fn set_variable_type(&mut self, variable: Variable, ty: TypeId) {
        self.variables[variable.index()].ty = ty;
    }

    pub fn add_variable(&mut self, info: VariableInfo) -> Variable {
        pages::push(&mut self.variables, info);
        Variable::new(self.variables.len() - 1)
    }

    pub fn add_classifier(&mut self, info: ClassifierInfo) -> ClassifierId {
        self.classifiers.push(info);
        ClassifierId::new(self.classifiers.len() - 1)
    }

    /// Adds a late type of which nothing is asked yet.
    pub fn add_late_type(&mut self) -> LateType {
        self.late_types.push(LateInfo { class: Class::Any, fields: Box::default() });
        LateType::new(self.late_types.len() - 1)
    }

    pub fn describe_late_type(&mut self, late: LateType, info: LateInfo) {
        self.late_types[late.index()] = info;
    }

    pub fn add_string(&mut self, text: &str) -> StringId {
        self.strings.push(text.into());
        StringId::new(self.strings.len() - 1)
    }

    pub fn add_list<T: ListItem>(&mut self, items: impl IntoIterator<Item = T>) -> List<T> {
        let pool = T::pool(self);
        let start = pool.len();
        pool.extend(items);
        List { start: start as u32, length: (pool.len() - start) as u32, item: PhantomData }
    }

    pub fn span(&self, term: TermId) -> Span {
        self.term_spans[term.index()]
    }

    pub fn pattern_span(&self, pattern: PatternId) -> Span {
        self.pattern_spans[pattern.index()]
    }

    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    pub fn pattern_count(&self) -> usize {
        self.patterns.len()
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    pub fn classifier_count(&self) -> usize {
        self.classifiers.len()
    }
}

/// What a `List` can hold.
pub trait ListItem: Sized {
    fn pool(tree: &mut Tree) -> &mut Vec<Self>;
}

macro_rules! indexes {
    (ids { $($id:ty => $table:ident: $entry:ty,)+ } lists { $($item:ty => $pool:ident,)+ }) => {
        $(impl Index<$id> for Tree {
            type Output = $entry;

            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.index()]
            }
        })+

        $(impl ListItem for $item {
            fn pool(tree: &mut Tree) -> &mut Vec<Self> {
                &mut tree.$pool
            }
        }

        impl Index<List<$item>> for Tree {
            type Output = [$item];

            fn index(&self, list: List<$item>) -> &[$item] {
                &self.$pool[list.start as usize..][..list.length as usize]
            }
        })+
    };
}

indexes! {
    ids {
        TermId => terms: Term,
        PatternId => patterns: Pattern,
        Variable => variables: VariableInfo,
        ClassifierId => classifiers: ClassifierInfo,
        StringId => strings: str,
        LateType => late_types: LateInfo,
    }
    lists {
        TermId => term_lists,
        PatternId => pattern_lists,
        Binding => bindings,
        Arm => arms,
        FieldValue => field_values,
        FieldPattern => field_patterns,
        LateType => late_lists,
    }
}
