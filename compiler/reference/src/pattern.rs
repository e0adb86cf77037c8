//! Patterns.

use std::rc::Rc;

use lariat_compiler::symbols::{ConstructorId, Name};
use lariat_vm::Span;

use crate::coercion::Projection;
use crate::term::Constant;
use crate::types::{Ground, Type};

/// The tests of each alternative in the order that they run, which is prefix order.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub alternatives: Vec<Vec<Test>>,
}

#[derive(Clone, Debug)]
pub enum Test {
    Wildcard,
    /// Binds this one of the binder's variables.
    Variable(u32),
    /// The same, after a cast to the variable's type.
    Widen {
        index: u32,
        from: Type,
        label: Span,
    },
    Constant(Constant),
    /// Followed by this many patterns.
    Tuple(usize),
    /// Followed by a pattern, if `has_field`.
    Constructor {
        constructor: ConstructorId,
        has_field: bool,
    },
    /// Followed by a pattern for each name. The type may be ★.
    Record {
        ty: Type,
        names: Rc<[Name]>,
        label: Span,
    },
    /// Followed by the pattern for the projected value.
    Project(Projection<Ground>),
}

/// A pattern for every test that has a type.
macro_rules! typed_test {
    ($ty:pat) => {
        Test::Widen { from: $ty, .. } | Test::Record { ty: $ty, .. }
    };
}

impl Pattern {
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        self.alternatives.iter().flatten().filter_map(|test| if let typed_test!(ty) = test { Some(ty) } else { None })
    }

    pub fn types_mut(&mut self) -> impl Iterator<Item = &mut Type> {
        let tests = self.alternatives.iter_mut().flatten();
        tests.filter_map(|test| if let typed_test!(ty) = test { Some(ty) } else { None })
    }
}
