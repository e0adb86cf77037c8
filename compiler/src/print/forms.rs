//! The pieces of each form. The longer ones are in `binders`, `data` and `meta_forms`.

use super::context::{Context, Follower, is_unit};
use super::document::Break::{BeforeBlock, Flush, Indented, TightFlush, TightIndented};
use super::document::Group;
use super::meta_forms::bound;
use super::printer::Piece::{self, Begin, Break, End, Name, Text};
use super::printer::Printer;
use super::spelling::predefined_name;
use crate::cc::{Overloaded, Term, TermId};
use crate::syntax::Level;
use crate::types::Classifier;

/// A term between brackets or keywords.
pub(super) fn enclosed(term: TermId) -> Piece<'static> {
    Piece::Term(term, Context::ENCLOSED)
}

/// If its group breaks, the term has lines of its own between the parentheses.
fn parenthesized_lines(term: TermId) -> [Piece<'static>; 5] {
    [Text("("), Break(TightIndented), enclosed(term), Break(TightFlush), Text(")")]
}

impl<'a> Printer<'a> {
    pub fn term(&mut self, id: TermId, context: Context) {
        let term = self.tree[id];
        if context.needs_parentheses(self.tree, term) {
            return match term {
                Term::Let { .. } | Term::LetRec { .. } | Term::Sequence(..) => {
                    self.put([Begin(Group::Lines)].into_iter().chain(parenthesized_lines(id)).chain([End]));
                }
                _ => self.put([Text("("), enclosed(id), Text(")")]),
            };
        }
        match group_of(term).filter(|_| !context.chained) {
            Some(group) => {
                self.put([Begin(group)]);
                self.form(id, context);
                self.put([End]);
            }
            None => self.form(id, context),
        }
    }

    fn form(&mut self, id: TermId, context: Context) {
        let tree = self.tree;
        match tree[id] {
            Term::Literal(literal) => self.put([Piece::Literal(literal)]),
            Term::Variable(variable) => self.put([Name(variable)]),
            Term::Lambda { .. } => self.lambda(id, context),
            Term::Apply(function, argument) => {
                self.function(function);
                self.argument(argument);
            }
            Term::Let { pattern, scope, value, body } => {
                self.definition(pattern, scope, value);
                self.rest_of_chain(body, context);
            }
            Term::LetRec { bindings, scope, body } => {
                self.recursive_definition(&tree[bindings], scope);
                self.rest_of_chain(body, context);
            }
            Term::Sequence(first, rest) => {
                let before = Context::new(Level::Sequence, Follower::Semicolon);
                self.put([Piece::Term(first, before.chained_if(matches!(tree[first], Term::Sequence(..)))), Text(";")]);
                self.rest_of_chain(rest, context);
            }
            Term::If { condition, then, otherwise } => self.conditional(condition, then, otherwise, context),
            Term::For { variable, scope, from, to, body } => {
                self.put([Text("for "), Name(variable)]);
                self.scope(scope);
                self.put([Text(" = "), enclosed(from), Text(" to "), enclosed(to)]);
                self.loop_body(body);
            }
            Term::While { condition, body } => {
                self.put([Text("while "), enclosed(condition)]);
                self.loop_body(body);
            }
            Term::And(left, right) => self.infix(Level::And, left, ["&&", ""], right, context),
            Term::Or(left, right) => self.infix(Level::Or, left, ["||", ""], right, context),
            Term::Binary(operator, _, left, right) => {
                self.infix(Level::of_operator(operator), left, [operator.symbol(), ""], right, context);
            }
            Term::Negate(_, operand) => self.negation(operand, context),
            Term::Overloaded { operation: Overloaded::Negate, operands, .. } => {
                self.negation(tree[operands][0], context)
            }
            Term::Overloaded { operation: Overloaded::Operator(operator), operands, .. } => {
                let (left, right) = (tree[operands][0], tree[operands][1]);
                self.infix(Level::of_operator(operator), left, [operator.symbol(), ""], right, context);
            }
            Term::Tuple(parts) => self.list("(", tree[parts].iter().map(|&part| enclosed(part)), ")"),
            Term::Array(element, parts) if tree[parts].is_empty() => {
                self.put([Text("([||] : Array ")]);
                self.simple_type(element);
                self.put([Text(")")]);
            }
            Term::Array(_, parts) => {
                // `[|a; b|]` is valid, but draws a warning.
                let level = if tree[parts].len() == 1 { Level::Statement } else { Level::Sequence };
                let element = |&part: &TermId| Piece::Term(part, Context::new(level, Follower::Closer));
                self.list("[|", tree[parts].iter().map(element), "|]");
            }
            Term::Index { array, index } => self.element(array, index),
            Term::SetIndex { array, index, value } => {
                self.element(array, index);
                self.assigned(" <-", value, context);
            }
            Term::Deref(cell) => self.put([Text("!"), Piece::Term(cell, context.last(Level::Prefix))]),
            Term::Assign { cell, value } => {
                self.put([Piece::Term(cell, Context::new(Level::Or, Follower::Operator))]);
                self.assigned(" :=", value, context);
            }
            Term::Construct(constructor, field) => {
                self.constructor(constructor);
                field.into_iter().for_each(|field| self.argument(field));
            }
            Term::Match { subject, arms } => self.matching(subject, &tree[arms]),
            Term::Record { ty, fields } => self.record(ty, &tree[fields]),
            Term::Update { ty, record, fields } => self.update(ty, record, &tree[fields]),
            Term::Field { ty, record, name } => {
                let (record, name) = (Piece::Term(record, Context::ARGUMENT), self.symbols.names.text(name));
                self.put([record, Text("."), self.star_if_unknown(ty), Text(name)]);
            }
            Term::Abort { ty, .. } => {
                self.put([Begin(Group::Filled), Text("(")]);
                self.predefined(id);
                self.put([Text(" : "), Piece::Type(ty), Text(")"), End]);
            }
            Term::Builtin(_)
            | Term::Host(_)
            | Term::NewArray { .. }
            | Term::Length(_)
            | Term::Ref(..)
            | Term::Show(_)
            | Term::Print(_)
            | Term::Overloaded { .. }
            | Term::Lift { .. }
            | Term::Genlet(_)
            | Term::TypeOf(_)
            | Term::Block { .. }
            | Term::Run(..)
            | Term::CloseResult(_) => self.predefined(id),

            // Only the cast calculus has the rest.
            Term::Cast { term, from, to } => self.cast(id, term, from, to),
            Term::DynamicBinary(operator, left, right) => {
                self.infix(Level::of_operator(operator), left, [operator.symbol(), "★"], right, context);
            }
            Term::DynamicNegate(operand) => self.put([Text("-★ "), Piece::Term(operand, context.last(Level::Unary))]),
            Term::ClassifierLambda(classifier, body) => {
                self.abstraction([Text("/\\"), bound(classifier), Text(".")], body, context);
            }
            Term::Instantiate(subject, classifier) => {
                self.put([
                    Piece::Term(subject, Context::ARGUMENT),
                    Text("["),
                    Piece::Classifier(classifier),
                    Text("]"),
                ]);
            }
            Term::Assume { lower, upper, body } => {
                let head = [Piece::Classifier(lower), Text(" <: "), Piece::Classifier(upper), Text(" =>")];
                self.abstraction(head, body, context);
            }
            Term::Discharge(subject) => {
                self.function(subject);
                self.put([Text(" •")]);
            }
            Term::DynamicDischarge(subject) => {
                self.function(subject);
                self.put([Text(" •★")]);
            }
            Term::Quote { classifier, body, .. } => self.quote(enclosed(body), classifier),
            Term::VariableCode { variable, scope, .. } => self.quote(Name(variable), Classifier::Free(scope)),
            Term::Splice(code) => self.put([Text("~"), Piece::Term(code, context.last(Level::Prefix))]),
            Term::LateSplice { ty, code } => {
                let code = Piece::Term(code, Context::new(Level::Prefix, Follower::Operator));
                self.put([Text("(~"), code, Text(" : "), Piece::Type(ty), Text(")")]);
            }
            Term::TypeSplice { ty, operand, order, term } => self.type_splice(ty, operand, order, term),
            Term::Hoisted { member, definition, .. } => {
                self.put([Text("hoisted#"), Piece::Number(member)]);
                self.argument(definition);
            }
            Term::ExactTag(_, quote) => {
                self.put([Text("exact_tag")]);
                self.argument(quote);
            }
            Term::Here(classifier, body) => {
                self.abstraction([Text("here "), bound(classifier), Text(".")], body, context)
            }
        }
    }

    /// A form that is written as a call of a predefined name.
    fn predefined(&mut self, id: TermId) {
        self.put([Text(predefined_name(self.symbols, self.tree[id]).expect("the form has a name"))]);
        self.tree.children(id).into_iter().for_each(|argument| self.argument(argument));
    }

    fn negation(&mut self, operand: TermId, context: Context) {
        // What has the same level starts with another sign or with a keyword.
        let sign = if Level::of_term(self.tree[operand]) == Level::Unary { "- " } else { "-" };
        self.put([Text(sign), Piece::Term(operand, context.last(Level::Unary))]);
    }

    pub fn function(&mut self, function: TermId) {
        let chained = Level::of_term(self.tree[function]) == Level::Application;
        self.put([Piece::Term(function, Context::new(Level::Application, Follower::Operator).chained_if(chained))]);
    }

    pub fn argument(&mut self, argument: TermId) {
        self.put([Break(Indented), Piece::Term(argument, Context::ARGUMENT)]);
    }

    /// What follows an `in` or a `;`.
    pub fn rest_of_chain(&mut self, rest: TermId, context: Context) {
        let chained = matches!(self.tree[rest], Term::Let { .. } | Term::LetRec { .. } | Term::Sequence(..));
        self.put([Break(Flush), Piece::Term(rest, context.last(Level::Sequence).chained_if(chained))]);
    }

    pub fn infix(
        &mut self,
        level: Level,
        left: TermId,
        [symbol, suffix]: [&'a str; 2],
        right: TermId,
        context: Context,
    ) {
        let left_level = if level == Level::Comparison { level.tighter() } else { level };
        let chained = Level::of_term(self.tree[left]) == level;
        self.put([Piece::Term(left, Context::new(left_level, Follower::Operator).chained_if(chained))]);
        self.put([Text(" "), Text(symbol), Text(suffix)]);
        self.last_operand(right, context.last(level.tighter()));
    }

    /// A `let` with no parentheses around it gets lines of its own, so that the eye can tell how far it reaches.
    fn last_operand(&mut self, operand: TermId, context: Context) {
        let term = self.tree[operand];
        let is_bare_let =
            matches!(term, Term::Let { .. } | Term::LetRec { .. }) && !context.needs_parentheses(self.tree, term);
        self.put([Break(if is_bare_let { BeforeBlock } else { Indented }), Piece::Term(operand, context)]);
    }

    fn conditional(&mut self, condition: TermId, then: TermId, otherwise: TermId, context: Context) {
        self.put([Text("if "), enclosed(condition), Text(" then")]);
        if is_unit(self.tree[otherwise]) {
            return self.branch(then, context.last(Level::Statement));
        }
        let before_else = Context::new(Level::Statement, Follower::Else);
        self.branch(then, before_else);
        let follows_parenthesis = before_else.needs_parentheses(self.tree, self.tree[then]);
        self.put([if follows_parenthesis { Text(" ") } else { Break(Flush) }, Text("else")]);
        let last = context.last(Level::Statement);
        match self.tree[otherwise] {
            Term::If { .. } => self.put([Text(" "), Piece::Term(otherwise, last.chained_if(true))]),
            _ => self.branch(otherwise, last),
        }
    }

    /// Statements get parentheses even on lines of their own, where indentation that is capped could not group them.
    fn branch(&mut self, branch: TermId, context: Context) {
        if context.needs_parentheses(self.tree, self.tree[branch]) {
            self.put([Text(" ")].into_iter().chain(parenthesized_lines(branch)));
        } else {
            self.put([Break(Indented), Piece::Term(branch, context)]);
        }
    }

    fn loop_body(&mut self, body: TermId) {
        self.put([Text(" do"), Break(Indented), enclosed(body), Break(Flush), Text("done")]);
    }

    pub fn list(&mut self, open: &'a str, parts: impl Iterator<Item = Piece<'a>>, close: &'a str) {
        self.put([Begin(Group::Filled), Text(open)]);
        self.put(parts.flat_map(|part| [Text(","), Break(Indented), part]).skip(2));
        self.put([Text(close), End]);
    }

    fn element(&mut self, array: TermId, index: TermId) {
        self.put([Piece::Term(array, Context::ARGUMENT), Text(".("), enclosed(index), Text(")")]);
    }

    fn assigned(&mut self, symbol: &'a str, value: TermId, context: Context) {
        self.put([Text(symbol)]);
        self.last_operand(value, context.last(Level::Statement));
    }
}

/// The group that holds a form's breaks, if it has any.
fn group_of(term: Term) -> Option<Group> {
    use Term::*;
    match term {
        Let { .. } | LetRec { .. } | Sequence(..) | If { .. } | For { .. } | While { .. } => Some(Group::Block),
        Match { .. } => Some(Group::Block),
        Lambda { .. } | ClassifierLambda(..) | Assume { .. } | Here(..) => Some(Group::Lines),
        Cast { .. } => Some(Group::Filled),
        Literal(_) | Negate(..) | DynamicNegate(_) => None,
        _ => (Level::of_term(term) <= Level::Application).then_some(Group::Filled),
    }
}
