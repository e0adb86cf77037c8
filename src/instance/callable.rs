//! A function that the host keeps, and the check of a call against its type.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::{fmt, ptr};

use lariat_compiler::symbols::Symbols;
use lariat_compiler::types::{Type, TypeId, type_text};
use lariat_vm::{DataType, RootId, Span};

use crate::error::Context;
use crate::{Diagnostic, Error, Kind};

/// A type's text in a message is cut off after this many bytes.
const LONGEST_TYPE: usize = 200;

/// A function on the heap of an [`Instance`](crate::Instance). It stays alive as long as a clone of this does.
#[derive(Clone)]
pub struct Callable(pub(super) Rc<Kept>);

impl fmt::Debug for Callable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Callable").finish_non_exhaustive()
    }
}

/// What is known of a value before it is used.
#[derive(Clone)]
pub(super) struct Description {
    pub ty: TypeId,
    /// Those of generated code. `None` stands for the program's own.
    pub symbols: Option<Rc<Symbols>>,
    /// Where errors about it point.
    pub span: Span,
}

pub(super) struct Kept {
    pub root: RootId,
    pub description: Description,
    /// The last signature that fitted, and the type of the result that it leaves.
    checked: Cell<Option<(&'static Signature, TypeId)>>,
    /// The instance's list of roots whose functions Rust has dropped.
    pub dropped: Rc<RefCell<Vec<RootId>>>,
}

impl Drop for Kept {
    fn drop(&mut self) {
        self.dropped.borrow_mut().push(self.root);
    }
}

/// The Rust types of a call.
pub(super) struct Signature {
    pub arguments: &'static [DataType],
    /// `None` for a `Callable`.
    pub result: Option<DataType>,
}

impl Kept {
    pub fn new(root: RootId, description: Description, dropped: Rc<RefCell<Vec<RootId>>>) -> Kept {
        Kept { root, description, checked: Cell::new(None), dropped }
    }

    /// Of the call that was checked last.
    pub fn description_of_result(&self) -> Description {
        let (_, ty) = self.checked.get().expect("a call is checked before it is made");
        Description { ty, ..self.description.clone() }
    }

    #[inline]
    pub fn check(&self, signature: &'static Signature, context: Context<'_>) -> Result<(), Error> {
        match self.checked.get() {
            Some((known, _)) if ptr::eq(known, signature) => Ok(()),
            _ => self.description.check(signature, context).map(|ty| self.checked.set(Some((signature, ty)))),
        }
    }
}

impl Description {
    fn symbols<'a>(&'a self, context: Context<'a>) -> &'a Symbols {
        self.symbols.as_deref().unwrap_or(&context.program.symbols)
    }

    fn text(&self, ty: TypeId, context: Context<'_>) -> String {
        type_text(self.symbols(context), &context.program.tree, ty, LONGEST_TYPE)
    }

    fn mismatch(&self, message: String, context: Context<'_>) -> Error {
        let label = format!("this has type {}", self.text(self.ty, context));
        Diagnostic::new(Kind::Type, message).with_label(context.place(self.span), label).into()
    }

    /// Fails unless the type allows a function, or code of one.
    pub fn require_function(&self, ty: TypeId, context: Context<'_>) -> Result<(), Error> {
        if may_be_called(self.symbols(context), ty) {
            return Ok(());
        }
        Err(self.mismatch(format!("expected a function, but found {}", self.text(ty, context)), context))
    }

    fn check(&self, signature: &Signature, context: Context<'_>) -> Result<TypeId, Error> {
        let (symbols, mut ty) = (self.symbols(context), self.ty);
        let misfit = |what: &str, ty: TypeId, rust: DataType| {
            let message = format!("{what} has type {}, but Rust's has type {}", self.text(ty, context), text(rust));
            Err(self.mismatch(message, context))
        };
        for (index, &argument) in signature.arguments.iter().enumerate() {
            match *symbols.types.get(ty) {
                Type::Unknown => {}
                Type::Function(parameter, result) if fits(symbols, argument, parameter) => ty = result,
                Type::Function(parameter, _) => return misfit(&format!("argument {}", index + 1), parameter, argument),
                _ => {
                    let given = signature.arguments.len();
                    return Err(
                        self.mismatch(format!("Rust gives {given} arguments, but the function takes {index}"), context)
                    );
                }
            }
        }
        match signature.result {
            Some(result) if !fits(symbols, result, ty) => misfit("the result", ty, result),
            Some(_) => Ok(ty),
            None => self.require_function(ty, context).map(|()| ty),
        }
    }
}

pub(crate) fn may_be_called(symbols: &Symbols, ty: TypeId) -> bool {
    let ty = if let Type::Code(inner, _) = *symbols.types.get(ty) { inner } else { ty };
    matches!(symbols.types.get(ty), Type::Function(..) | Type::Unknown)
}

/// Whether the two agree wherever the Lariat type has no ★.
fn fits(symbols: &Symbols, rust: DataType, ty: TypeId) -> bool {
    match (rust, symbols.types.get(ty)) {
        (_, Type::Unknown) => true,
        (DataType::Base(rust), &Type::Base(base)) => rust == base,
        (DataType::Array(&rust), &Type::Array(element)) => fits(symbols, rust, element),
        (DataType::Tuple(rust), Type::Tuple(parts)) => {
            rust.len() == parts.len() && rust.iter().zip(parts).all(|(&rust, &part)| fits(symbols, rust, part))
        }
        _ => false,
    }
}

fn text(ty: DataType) -> String {
    match ty {
        DataType::Base(base) => base.name().to_owned(),
        DataType::Array(&element @ DataType::Base(_)) => format!("Array {}", text(element)),
        DataType::Array(&element) => format!("Array ({})", text(element)),
        DataType::Tuple(parts) => {
            let part = |&part| if let DataType::Tuple(_) = part { format!("({})", text(part)) } else { text(part) };
            parts.iter().map(part).collect::<Vec<_>>().join(" * ")
        }
        DataType::Never => unreachable!("Rust's data has values"),
    }
}
