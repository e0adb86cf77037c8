//! The pieces of each form that generated code never has. A form that acts on ★ is marked with one.

use super::context::{Context, Follower};
use super::document::Break::{Flush, Indented, TightIndented};
use super::document::Group;
use super::forms::enclosed;
use super::printer::Piece::{self, Begin, Break, End, Name, Text};
use super::printer::Printer;
use crate::cc::{Arm, Binding, Term, TermId};
use crate::symbols::ConstructorId;
use crate::syntax::Level;
use crate::types::{Classifier, ClassifierId};

fn bound(classifier: ClassifierId) -> Piece<'static> {
    Piece::Classifier(Classifier::Free(classifier))
}

impl Printer<'_> {
    pub fn meta_form(&mut self, id: TermId, context: Context) {
        let tree = self.tree;
        let body_of = |body: TermId| [Break(Indented), Piece::Term(body, context.last(Level::Sequence))];
        match tree[id] {
            Term::Splice(code) => self.put([Text("~"), Piece::Term(code, context.last(Level::Prefix))]),
            Term::Cast { term, from, to } => {
                // `!r⟨c⟩` would look like a cast on `r`.
                let level = if Level::of_term(tree[term]) == Level::Prefix { Level::Atom } else { Level::Postfix };
                let subject = Piece::Term(term, Context::new(level, Follower::Operator));
                self.put([subject, Break(TightIndented), Text("⟨"), Piece::Type(from)]);
                self.put([Text(" ⇒ "), Piece::Type(to), Text(" at "), Piece::Label(tree.span(id)), Text("⟩")]);
            }
            Term::DynamicBinary(operator, left, right) => {
                self.infix(Level::of_operator(operator), left, [operator.symbol(), "★"], right, context);
            }
            Term::DynamicNegate(operand) => self.put([Text("-★ "), Piece::Term(operand, context.last(Level::Unary))]),
            Term::Construct(constructor, field) => {
                self.constructor(constructor);
                field.into_iter().for_each(|field| self.argument(field));
            }
            Term::Match { subject, arms } => self.matching(subject, &tree[arms]),
            Term::ClassifierLambda(classifier, body) => {
                self.put([Text("/\\"), bound(classifier), Text(".")]);
                self.put(body_of(body));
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
                self.put([Piece::Classifier(lower), Text(" <: "), Piece::Classifier(upper), Text(" =>")]);
                self.put(body_of(body));
            }
            Term::Discharge(subject) => {
                self.function(subject);
                self.put([Text(" •")]);
            }
            Term::DynamicDischarge(subject) => {
                self.function(subject);
                self.put([Text(" •★")]);
            }
            Term::Quote(classifier, code) => {
                self.put([Text("``"), enclosed(code), Text("''"), Piece::Classifier(classifier)])
            }
            Term::Here(classifier, body) => {
                self.put([Text("here "), bound(classifier), Text(".")]);
                self.put(body_of(body));
            }
            Term::Innermost { parts, classifier, body } => {
                self.innermost(classifier, &tree[parts]);
                self.rest_of_chain(body, context);
            }
            term => unreachable!("{term:?} belongs to both stages"),
        }
    }

    pub fn constructor(&mut self, constructor: ConstructorId) {
        let symbols = self.symbols;
        self.put([Text(symbols.names.text(symbols.constructors[constructor.index()].name))]);
    }

    fn matching(&mut self, subject: TermId, arms: &[Arm]) {
        self.put([Text("match "), enclosed(subject), Text(" with")]);
        for (position, arm) in arms.iter().enumerate() {
            let follower = if position + 1 == arms.len() { Follower::Closer } else { Follower::Bar };
            self.put([Break(Flush), Begin(Group::Lines), Text("| "), Piece::Pattern(arm.pattern), Text(" ->")]);
            self.put([Break(Indented), Piece::Term(arm.body, Context::new(Level::Sequence, follower)), End]);
        }
    }

    fn innermost(&mut self, classifier: ClassifierId, parts: &[Binding]) {
        self.put([Begin(Group::Lines), Text("innermost "), bound(classifier)]);
        for (position, part) in parts.iter().enumerate() {
            let separator = if position == 0 { " of" } else { "," };
            self.put([Text(separator), Break(Indented), Name(part.variable), Text(" = "), enclosed(part.value)]);
        }
        self.put([Break(Flush), Text("in"), End]);
    }
}
