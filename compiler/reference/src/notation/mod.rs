//! Terms, types and coercions in the paper's notation, with the program's own names.
//!
//! What is made at run time takes a subscript: the address `a₁`, and the scope `α₂` with its variable `x₂`. What the
//! source did not name takes a number, as in `σ#3`. Large terms are cut short with `…`.

mod coercions;
mod line;
mod patterns;
mod terms;

use lariat_compiler::source::SourceMap;
use lariat_compiler::symbols::Name;
use lariat_compiler::types::ClassifierId;
use lariat_vm::stack::with_room;
pub use line::{Line, Style};

use crate::classifier::{Classifier, ScopeId};
use crate::code::Global;
use crate::heap::Address;
use crate::late::LateId;
use crate::stepper::Stepper;
use crate::term::{Form, Node, Term};
use crate::types::{Ground, NameHint, Type};

/// How many nodes of one term are written.
const DEFAULT_BUDGET: usize = 120;
/// How many of a context's innermost frames are written.
const CONTEXT_FRAMES: usize = 10;
/// How many nodes are written on each side of the hole, in each frame.
const FRAME_BUDGET: usize = 12;

/// How tightly something binds, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Open,
    Statement,
    Operator,
    Application,
    Postfix,
    Atom,
}

/// Writes one `Line`.
pub struct Notation<'a> {
    stepper: &'a Stepper<'a>,
    /// Without it, blame labels are left out.
    sources: Option<&'a SourceMap>,
    line: Line,
    budget: usize,
    /// The terms around the hole, which are never cut.
    spine: Vec<*const Node>,
    /// The names of the enclosing `∀`s, outermost first.
    bound: Vec<String>,
}

impl<'a> Notation<'a> {
    pub fn new(stepper: &'a Stepper<'a>) -> Self {
        let (line, spine, bound) = Default::default();
        Notation { stepper, sources: None, line, budget: DEFAULT_BUDGET, spine, bound }
    }

    pub fn with_labels(self, sources: &'a SourceMap) -> Self {
        Notation { sources: Some(sources), ..self }
    }

    pub fn with_budget(self, budget: usize) -> Self {
        Notation { budget, ..self }
    }

    pub fn term(mut self, term: &Term) -> Line {
        self.write_term(term, Level::Open);
        self.line
    }

    pub fn ty(mut self, ty: &Type) -> Line {
        self.write_type(ty, Level::Open);
        self.line
    }

    /// The stepper's evaluation context, with `□` for its hole.
    pub fn context(mut self) -> Line {
        let frames = self.stepper.context.frames();
        let (outer, inner) = frames.split_at(frames.len().saturating_sub(CONTEXT_FRAMES));
        let mut term = self.stepper.focus.rewrite(Form::Hole, Vec::new());
        for frame in inner.iter().rev() {
            self.spine.push(term.identity());
            term = frame.plug(term);
        }
        self.spine.push(term.identity());
        self.text(if outer.is_empty() { "" } else { "… " });
        self.term(&term)
    }

    /// `a ↦ V`, or `a.(i) ↦ V` for one element of an array.
    pub fn heap_entry(mut self, address: Address, index: Option<usize>) -> Line {
        let allocation = &self.stepper.heap[address];
        self.write_address(address);
        match (allocation.ty.ground(), index) {
            (Some(Ground::Array), None) => {
                self.text(" ↦ [|");
                self.write_list(&allocation.values, ", ", Level::Statement);
                self.text("|]");
                return self.line;
            }
            (Some(Ground::Array), Some(index)) => self.text(&format!(".({index}) ↦ ")),
            _ => self.text(" ↦ "),
        }
        self.term(&allocation.values[index.unwrap_or(0)])
    }

    /// `e <: β, (y : T)β`.
    pub fn scope_entry(mut self, id: ScopeId) -> Line {
        let scope = &self.stepper.scopes[id];
        self.write_constraint(scope.parent, Classifier::Global(id));
        for (index, variable) in (0..).zip(scope.variables.iter()) {
            self.text(", (");
            self.write_global(Global { scope: id, index });
            self.text(" : ");
            self.write_type(&variable.ty, Level::Open);
            self.text(")");
            self.write_classifier(Classifier::Global(id));
        }
        self.line
    }

    /// `y = V°`, for a variable of a block.
    pub fn block_entry(mut self, variable: Global) -> Line {
        self.write_global(variable);
        self.text(" = ");
        let block = self.stepper.scopes[variable.scope].block.as_ref();
        match block.and_then(|block| block.code[variable.index as usize].as_ref()) {
            Some(code) => self.term(code),
            None => self.line,
        }
    }

    /// `τ = T` for each late type of the nearest quote that has been decided.
    pub fn late_types(mut self) -> Line {
        let quote = self.stepper.context.late_quote();
        let decided: Vec<(LateId, &Type)> = quote.iter().flat_map(|quote| quote.late.all_decided()).collect();
        self.separated(&decided, ", ", |out, &(late, ty)| {
            out.write_type(&Type::Late(late), Level::Open);
            out.text(" = ");
            out.write_type(ty, Level::Open);
        });
        self.line
    }

    pub fn constraint(mut self, lower: Classifier, upper: Classifier) -> Line {
        self.write_constraint(lower, upper);
        self.line
    }

    pub fn globals(mut self, variables: &[Global]) -> Line {
        for (position, &variable) in variables.iter().enumerate() {
            self.text(if position == 0 { "" } else { ", " });
            self.write_global(variable);
        }
        self.line
    }

    fn text(&mut self, text: &str) {
        self.line.push(Style::Plain, text);
    }

    fn name(&self, name: Name) -> &'a str {
        self.stepper.program.symbols.names.text(name)
    }

    /// Writes one node, in parentheses if it binds too loosely, or `…` if the budget is spent.
    fn node(&mut self, level: Level, needed: Level, write: impl FnOnce(&mut Self)) {
        let Some(left) = self.budget.checked_sub(1) else { return self.text("…") };
        self.budget = left;
        self.text(if level < needed { "(" } else { "" });
        with_room(|| write(self));
        self.text(if level < needed { ")" } else { "" });
    }

    /// Writes `items` with a separator, up to the first that the budget cuts.
    fn separated<T>(&mut self, items: &[T], separator: &str, write: impl Fn(&mut Self, &T)) {
        for (position, item) in items.iter().enumerate() {
            self.text(if position == 0 { "" } else { separator });
            if self.budget == 0 {
                return self.text("…");
            }
            write(self, item);
        }
    }

    fn write_subscript(&mut self, index: usize) {
        self.line.push(Style::Subscript, &(index + 1).to_string());
    }

    fn write_address(&mut self, address: Address) {
        self.text("a");
        self.write_subscript(address.index());
    }

    fn write_global(&mut self, variable: Global) {
        match self.stepper.scopes.variable(variable).name {
            Some(name) => self.text(self.name(name)),
            None => self.text(&format!("t#{}", variable.index + 1)),
        }
        self.write_subscript(variable.scope.index());
    }

    fn write_classifier(&mut self, classifier: Classifier) {
        let stepper = self.stepper;
        let given =
            |id: ClassifierId| stepper.program.tree[id].name.map(|name| stepper.program.symbols.names.text(name));
        match classifier {
            Classifier::Empty => self.text("ε"),
            Classifier::Global(scope) => {
                self.text(given(stepper.scopes[scope].source).unwrap_or("σ"));
                self.write_subscript(scope.index());
            }
            Classifier::Lexical(_, id) => match given(id) {
                Some(name) => self.text(name),
                None => self.text(&format!("σ#{}", id.index() + 1)),
            },
            Classifier::Bound(index) => {
                let name = self.bound.iter().nth_back(index as usize).map_or("_", String::as_str);
                self.line.push(Style::Plain, name);
            }
            Classifier::Rigid(index) => self.text(&format!("ρ#{}", index + 1)),
        }
    }

    fn write_gradual_classifier(&mut self, classifier: Option<Classifier>) {
        match classifier {
            Some(classifier) => self.write_classifier(classifier),
            None => self.text("★"),
        }
    }

    fn write_constraint(&mut self, lower: Classifier, upper: Classifier) {
        self.write_classifier(lower);
        self.text(" <: ");
        self.write_classifier(upper);
    }

    fn write_type(&mut self, ty: &Type, needed: Level) {
        match ty {
            Type::Unknown => self.text("★"),
            Type::Late(late) => self.text(&format!("τ#{}", late.index() + 1)),
            Type::Any => self.text("_"),
            Type::Formed(formed) => {
                self.write_former(formed.ground, &formed.parts, needed, Self::write_type);
                if formed.ground == Ground::Code {
                    self.write_gradual_classifier(formed.classifier);
                }
            }
        }
    }

    /// A type former applied to the parts of a type or a coercion. The classifier of code is left to the caller.
    fn write_former<P>(&mut self, ground: Ground, parts: &[P], needed: Level, write: fn(&mut Self, &P, Level)) {
        let level = match ground {
            Ground::Function | Ground::Forall(_) | Ground::Constraint(..) => Level::Statement,
            Ground::Tuple(_) => Level::Operator,
            Ground::Ref | Ground::Array => Level::Application,
            Ground::Base(_) | Ground::Variant(_) | Ground::Code => Level::Atom,
        };
        self.node(level, needed, |out| match ground {
            Ground::Base(base) => out.text(base.name()),
            Ground::Variant(variant) => out.text(out.name(out.stepper.program.symbols.variants[variant.index()].name)),
            Ground::Function => {
                write(out, &parts[0], Level::Operator);
                out.text(" → ");
                write(out, &parts[1], Level::Statement);
            }
            Ground::Tuple(_) => out.separated(parts, " * ", |out, part| write(out, part, Level::Application)),
            Ground::Ref | Ground::Array => {
                out.text(if ground == Ground::Ref { "Ref " } else { "Array " });
                out.separated(parts, " ", |out, part| write(out, part, Level::Atom));
            }
            Ground::Code => {
                out.text("“");
                write(out, &parts[0], Level::Open);
                out.text("”");
            }
            Ground::Forall(NameHint(hint)) => {
                let mut name = hint.map_or("α", |name| out.name(name)).to_owned();
                if out.bound.contains(&name) {
                    name = format!("{name}#{}", out.bound.len() + 1);
                }
                out.text(&format!("∀ {name}. "));
                out.bound.push(name);
                write(out, &parts[0], Level::Statement);
                out.bound.pop();
            }
            Ground::Constraint(lower, upper) => {
                out.write_constraint(lower, upper);
                out.text(" ⇒ ");
                write(out, &parts[0], Level::Statement);
            }
        });
    }
}
