//! The functions that have no body in the program.

use lariat_vm::{Builtin, DataType, HostFunction};

use crate::cc::Term;
use crate::symbols::Symbols;
use crate::types::{Type, TypeId, Types};

/// A curried function that is written in Rust: built in, or registered by the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Foreign {
    Builtin(Builtin),
    Host(HostFunction),
}

impl Foreign {
    pub fn term(self) -> Term {
        match self {
            Foreign::Builtin(builtin) => Term::Builtin(builtin),
            Foreign::Host(function) => Term::Host(function),
        }
    }

    pub fn name(self, symbols: &Symbols) -> &str {
        match self {
            Foreign::Builtin(builtin) => builtin.name(),
            Foreign::Host(function) => symbols.names.text(symbols.host_functions[function.index()].name),
        }
    }

    /// It is at least 1.
    pub fn arity(self, symbols: &Symbols) -> usize {
        match self {
            Foreign::Builtin(builtin) => builtin.parameters().len(),
            Foreign::Host(function) => symbols.host_functions[function.index()].parameters.len(),
        }
    }

    /// Its parameters and its result.
    pub fn signature(self, symbols: &Symbols) -> (Vec<DataType>, DataType) {
        match self {
            Foreign::Builtin(builtin) => (builtin.parameters().to_vec(), builtin.result()),
            Foreign::Host(function) => {
                let signature = &symbols.host_functions[function.index()];
                (signature.parameters.clone(), signature.result)
            }
        }
    }

    /// The result of one that does not return is ★.
    pub fn ty(self, symbols: &mut Symbols) -> TypeId {
        let ((parameters, result), types) = (self.signature(symbols), &mut symbols.types);
        parameters.into_iter().rfold(intern(result, types), |result, parameter| {
            let parameter = intern(parameter, types);
            types.function(parameter, result)
        })
    }
}

fn intern(ty: DataType, types: &mut Types) -> TypeId {
    let node = match ty {
        DataType::Base(base) => return TypeId::base(base),
        DataType::Never => return TypeId::UNKNOWN,
        DataType::Array(element) => Type::Array(intern(*element, types)),
        DataType::Tuple(parts) => Type::Tuple(parts.iter().map(|&part| intern(part, types)).collect()),
    };
    types.intern(node)
}
