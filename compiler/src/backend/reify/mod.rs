//! `reify` of §7: from a code value, whose variables are told apart by scope, to a term with lexical binders.
//!
//! The walk keeps its own stack of steps, and a stack of the terms built so far. Let-insertion happens here too: a
//! `genlet` is copied where it is first met, and its `let` waits in [`Placements`] until its binder ends.

mod copy;
mod data;
mod placement;
mod size;
mod types;

use std::hash::{BuildHasherDefault, Hasher};

use hashbrown::HashMap;
use lariat_vm::bytecode::TemplateId;
use lariat_vm::code::{Block, BlockKind, CodeRef, Form};
use lariat_vm::{Limit, ScopeId, Span, pages};

use self::copy::Output;
use self::placement::{Inserted, Placements, Spot};
pub use self::types::Extension;
use self::types::MadeTypes;
use super::template::{Piece, Template};
use crate::cc::{Binding, Program, Reified, Term, Variable, VariableInfo};
use crate::types::TypeId;

/// Refuses code that unfolds to more than `most_nodes`.
pub fn reify(
    program: &Program,
    templates: &[Template],
    extension: &Extension,
    code: CodeRef<'_>,
    most_nodes: usize,
) -> Result<Reified, Limit> {
    size::check(templates, code, most_nodes)?;
    let out = Output::new(&program.tree, MadeTypes::new(&program.symbols, extension));
    let (binders, free, placements, function_of) = Default::default();
    let mut reifier = Reifier { templates, out, binders, free, placements, function_of, steps: vec![Step::Code(code)] };
    while let Some(step) = reifier.steps.pop() {
        reifier.step(step);
        // The check counted each `genlet` once, and a copied binder has its own copy.
        if reifier.placements.copied_nodes > most_nodes {
            return Err(Limit::CodeSize(most_nodes));
        }
    }
    let Reifier { mut out, placements, .. } = reifier;
    placements.finish(&mut out);
    Ok(out.finish(extension))
}

/// Scopes that are made together have nearby ids. Keeping that order keeps a table of millions in the cache.
#[derive(Default)]
struct OrderedHasher(u64);

impl Hasher for OrderedHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash << 8 | u64::from(byte));
    }

    fn write_u32(&mut self, id: u32) {
        self.0 = u64::from(id);
    }

    /// The table takes its bucket from the low bits, and a tag from the high ones.
    fn finish(&self) -> u64 {
        self.0 | self.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) & (u64::MAX << 32)
    }
}

enum Step<'c> {
    Code(CodeRef<'c>),
    /// Goes on with a quote from this piece.
    Quote(CodeRef<'c>, TemplateId, u32),
    /// The code that this `genlet` names has been built.
    EndGenlet(CodeRef<'c>),
    /// The definition of this group has been built.
    EndDefinition {
        group: Variable,
        member: u32,
    },
    /// What comes next is a function of the `let rec` with this scope.
    StartFunction(ScopeId),
    /// This many bindings have been built, and then the body.
    EndBlock(BlockKind, ScopeId, u32),
}

struct Reifier<'a, 'c> {
    templates: &'a [Template],
    out: Output<'a>,
    /// The first lexical variable of each binder that is being copied. The rest follow it. A binder that is spliced
    /// twice gets fresh variables each time, and never lies inside itself.
    binders: HashMap<ScopeId, Variable, BuildHasherDefault<OrderedHasher>>,
    /// The variables of open code that no binder in it has, by their scope and their position in it.
    free: HashMap<(ScopeId, usize), Variable>,
    placements: Placements,
    /// The `let rec` whose function the next binder starts.
    function_of: Option<ScopeId>,
    steps: Vec<Step<'c>>,
}

impl<'c> Reifier<'_, 'c> {
    #[inline]
    fn step(&mut self, step: Step<'c>) {
        match step {
            Step::Code(code) => self.code(code),
            Step::Quote(code, template, next) => self.quote(code, template, next as usize),
            Step::EndGenlet(genlet) => {
                let Form::Genlet { serial, place, .. } = genlet.form() else { unreachable!("it is a `genlet`") };
                let value = self.out.pop();
                let variable = self.inserted_variable(genlet, self.out.tree.span(value));
                let place = place.filter(|(scope, _)| self.binders.contains_key(scope));
                self.placements
                    .add(place.map(|(scope, binder)| Spot { scope, binder }), Inserted { serial, variable, value });
                self.out.push_use(variable);
            }
            Step::EndDefinition { group, member } => {
                let definition = self.out.pop();
                let first = self.placements.hoist(group, definition, &self.out);
                self.out.push_use(Variable::new(first.index() + member as usize));
            }
            Step::StartFunction(group) => self.function_of = Some(group),
            Step::EndBlock(kind, scope, count) => self.end_block(kind, scope, count as usize),
        }
    }

    #[inline]
    fn code(&mut self, code: CodeRef<'c>) {
        match code.form() {
            Form::Quote(template) => {
                self.placements.count(self.templates[template.index()].size);
                self.quote(code, template, 0);
            }
            // No error can be at a constant, so it needs no place.
            Form::Lifted(value) => {
                let ty = self.out.types.import(code.types(), code.ty());
                self.placements.count(data::build(&mut self.out, value, ty, Span::default()));
            }
            Form::Genlet { serial, .. } if let Some(variable) = self.placements.named(serial) => {
                self.out.push_use(variable);
            }
            Form::Genlet { code: named, .. } => self.steps.extend([Step::EndGenlet(code), Step::Code(named)]),
            Form::Inserted { scope, number, call, .. } => {
                self.use_variable(scope, number, VariableInfo { name: None, ty: TypeId::UNKNOWN, span: call });
            }
            Form::Block(kind) => self.start_block(kind, code.block()),
            Form::Link => unreachable!("only a block holds links"),
        }
    }

    #[inline]
    fn quote(&mut self, code: CodeRef<'c>, id: TemplateId, next: usize) {
        let template = &self.templates[id.index()];
        let scope = |part: u32| code.scope(part as usize);
        for (position, &piece) in template.pieces.iter().enumerate().skip(next) {
            let rest = Step::Quote(code, id, position as u32 + 1);
            match piece {
                Piece::Enter { first, count, scope: part } => {
                    self.binders.insert(scope(part), self.out.next_variable());
                    if let Some(group) = self.function_of.take() {
                        self.placements.start_function(scope(part), group);
                    }
                    for &variable in &template.variables[first as usize..][..count as usize] {
                        self.out.copy_variable(variable, code, template.first_late);
                    }
                }
                Piece::Leave(part) => {
                    self.placements.leave(scope(part), &mut self.out);
                    let first = self.binders.remove(&scope(part)).expect("a binder is entered before it is left");
                    self.out.push_binder(first);
                }
                Piece::EndGuard(part) => self.placements.leave(scope(part), &mut self.out),
                Piece::StartFunction(part) => self.function_of = Some(scope(part)),
                Piece::Variable { variable, index, scope: part } => {
                    self.use_variable(scope(part), index as usize, self.out.source[variable]);
                }
                Piece::Constant(term, ty, part) => {
                    let span = self.out.source.span(term);
                    self.placements.count(data::build(&mut self.out, code.constant(part as usize), ty, span) - 1);
                }
                Piece::Copy(term) => self.out.copy(term, code, template.first_late),
                Piece::Splice(part) => {
                    pages::push(&mut self.steps, rest);
                    return pages::push(&mut self.steps, Step::Code(code.splice(part as usize)));
                }
                Piece::Hoisted { group, member, .. } if let Some(first) = self.placements.hoisted(group) => {
                    self.out.push_use(Variable::new(first.index() + member as usize));
                }
                Piece::Hoisted { group, member, definition } => {
                    let definition = Step::Code(code.splice(definition as usize));
                    return self.steps.extend([rest, Step::EndDefinition { group, member }, definition]);
                }
            }
        }
    }

    /// `info` describes the variable if it turns out to be free.
    #[inline]
    fn use_variable(&mut self, scope: ScopeId, index: usize, info: VariableInfo) {
        let variable = match self.binders.get(&scope) {
            Some(first) => Variable::new(first.index() + index),
            None => {
                // Open code is only shown, and that needs no type of a free variable.
                let fresh = || self.out.add_variable(VariableInfo { ty: TypeId::UNKNOWN, ..info });
                *self.free.entry((scope, index)).or_insert_with(fresh)
            }
        };
        self.out.push_use(variable);
    }

    /// A new variable for some code.
    fn inserted_variable(&mut self, code: CodeRef<'_>, span: Span) -> Variable {
        let ty = self.out.types.import(code.types(), code.ty());
        self.out.add_variable(VariableInfo { name: None, ty, span })
    }

    fn start_block(&mut self, kind: BlockKind, Block { scope, bindings, body }: Block<'c>) {
        self.binders.insert(scope, self.out.next_variable());
        bindings.iter().for_each(|&(code, call)| _ = self.inserted_variable(code, call));
        self.placements.count(bindings.len());
        self.steps.extend([Step::EndBlock(kind, scope, bindings.len() as u32), Step::Code(body)]);
        for &(code, _) in bindings.iter().rev() {
            self.steps.push(Step::Code(code));
            self.steps.extend((kind == BlockKind::LetRec).then_some(Step::StartFunction(scope)));
        }
    }

    fn end_block(&mut self, kind: BlockKind, scope: ScopeId, count: usize) {
        let first = self.binders.remove(&scope).expect("a block starts before it ends");
        let variable = |number: usize| Variable::new(first.index() + number);
        if kind == BlockKind::LetRec {
            self.placements.leave(scope, &mut self.out);
            let (body, values) = (self.out.pop(), self.out.take_many(count));
            let bindings =
                values.into_iter().enumerate().map(|(number, value)| Binding { variable: variable(number), value });
            let bindings = self.out.tree.add_list(bindings);
            return self.out.push(Term::LetRec { bindings, scope: None, body }, self.out.tree[first].span);
        }
        for binder in (0..count).rev() {
            self.placements.close(Spot { scope, binder }, &mut self.out);
            let (body, value) = (self.out.pop(), self.out.pop());
            self.out.push_let(variable(binder), value, body);
        }
    }
}
