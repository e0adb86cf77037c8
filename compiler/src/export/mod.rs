//! First-order generated code as one C11 file.
//!
//! | part | job |
//! |---|---|
//! | `facts`, `functions` | Give each term its effect, find the functions, and refuse what is not first-order. |
//! | `layout`, `helpers` | Give each type a C type, and the functions that make, free, show and compare its values. |
//! | `lower`, `body`, `routine` | Write each function. |
//! | `entry` | Writes `main`, or the public function. |
//! | `runtime` | The C that is the same for every program. |
//!
//! Nothing recurses over terms, and the time is linear in the code and the variables that its functions capture.

mod body;
mod builtins;
mod entry;
mod facts;
mod functions;
mod helpers;
mod layout;
mod lower;
mod names;
mod routine;
mod runtime;
mod syntax;

use lariat_vm::text::MOST_TEXT_BYTES;
use lariat_vm::{Limit, Span};

use self::facts::Facts;
use self::functions::{ENTRY, Functions};
use self::helpers::Helpers;
use self::layout::Layouts;
use self::lower::{Callee, Module};
pub use self::names::FunctionName;
use self::names::Scope;
use self::routine::Listing;
use self::runtime::RUNTIME;
use crate::cc::{Reified, Typing};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::symbols::Symbols;

/// With more terms than this, unoptimised frames may not fit on the stack that a process starts with.
const MOST_SHALLOW_TERMS: usize = 100_000;

const PREAMBLE: &str = "
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Each operation on floats rounds by itself. GCC sees to that under -std=c11. */
#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#endif

";

/// Why some code was not exported.
#[derive(Debug)]
pub enum Refusal {
    Unsupported(Box<Diagnostic>),
    Limit(Limit),
}

impl Refusal {
    fn new(what: impl AsRef<str>, span: Span) -> Refusal {
        let message = format!("cannot export {} as C", what.as_ref());
        let diagnostic = Diagnostic::at(DiagnosticKind::Type, message, span, "in the code that this quote built");
        Refusal::Unsupported(Box::new(diagnostic))
    }

    fn closure(what: &str, span: Span) -> Refusal {
        Refusal::new(what, span).with_help(
            "exported code can only name a function with `let`, and call it with all its arguments; \
             pass functions around in the generator, and splice in what they make",
        )
    }

    fn with_help(self, help: &str) -> Refusal {
        match self {
            Refusal::Unsupported(diagnostic) => Refusal::Unsupported(Box::new(diagnostic.with_help(help))),
            limit @ Refusal::Limit(_) => limit,
        }
    }
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Refusal {
        Refusal::Limit(limit)
    }
}

/// Closed code as C: the function `name` if the code is a function, and otherwise a program that prints its value.
pub fn export_c(symbols: &Symbols, code: &Reified, name: &FunctionName) -> Result<String, Refusal> {
    let typing = Typing::new(symbols, code);
    let facts = &Facts::new(&typing, &code.tree, code.root);
    let (ty, mut layouts) = (facts.of(code.root).ty, Layouts::new(facts));
    entry::check_signature(&mut layouts, code.root)?;
    let functions = &Functions::find(facts, code.root)?;

    let mut file = Scope::default();
    file.claim(name.as_str());
    let callees = functions.order.iter().map(|&id| {
        let wanted = functions.get(id).variable.map_or("body", |variable| facts.name(variable).unwrap_or("f"));
        (id, Callee { name: file.function(wanted), takes_run: None, is_recursive: false })
    });
    let mut module = Module { facts, functions, helpers: Helpers::new(layouts), callees: callees.collect() };

    let (mut listing, mut is_deep) = (Listing::default(), code.tree.term_count() > MOST_SHALLOW_TERMS);
    for &id in functions.order.iter().filter(|&&id| id != ENTRY) {
        let routine = lower::lower(&mut module, &file, id)?;
        is_deep |= routine.is_recursive;
        routine.write(&mut module.helpers.layouts.scope, &mut listing);
        check_size(&listing.definitions)?;
    }
    let body = lower::lower(&mut module, &file, ENTRY)?;
    let mut helpers = module.helpers;
    body.write(&mut helpers.layouts.scope, &mut listing);
    let own_functions = std::mem::take(&mut listing.definitions);
    while let Some(routine) = helpers.next_routine() {
        is_deep |= routine.is_recursive;
        routine.write(&mut helpers.layouts.scope, &mut listing);
    }
    let entry = if facts.is_function(ty) {
        entry::function(name.as_str(), &body, ty, &mut helpers.layouts, &file)
    } else {
        entry::program(&body, is_deep, &mut helpers.layouts.scope)
    };

    let types = helpers.layouts.into_declarations();
    let gap = if types.is_empty() { "" } else { "\n" };
    let Listing { prototypes, definitions, plumbing } = &listing;
    let text = format!(
        "{types}{gap}{prototypes}\n{definitions}{plumbing}/* The generated code. */\n\n{own_functions}{}",
        entry.definition
    );
    check_size(&text)?;
    Ok([&entry.comment, PREAMBLE, &RUNTIME.needed_by(&text), &text].concat())
}

fn check_size(text: &str) -> Result<(), Limit> {
    if text.len() > MOST_TEXT_BYTES { Err(Limit::TextSize(MOST_TEXT_BYTES)) } else { Ok(()) }
}
