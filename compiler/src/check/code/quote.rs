//! Quotes. One with a static classifier follows the paper's rule, and a ★ quote is that rule at a scope found at run
//! time.

use std::mem;

use hashbrown::HashMap;
use lariat_vm::Span;

use super::part::{Part, PartKind};
use super::shape::Shape;
use crate::cc::{Binding, ClassifierInfo, Term, TermId, Variable};
use crate::check::cast::Demand;
use crate::check::explain::UnknownCause;
use crate::check::{Checker, Typed};
use crate::syntax::{ExprId, Tag};
use crate::types::{Classifier, ClassifierId, Type, TypeId};

/// How a quote gets its classifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tagging {
    Written(Span),
    /// From this type, which its place expects.
    Expected(TypeId),
    /// It is a ★ quote.
    AtRunTime,
}

/// A quote whose code is being checked.
#[derive(Debug)]
pub struct OpenQuote {
    pub span: Span,
    pub tagging: Tagging,
    /// The scope outside all its binders. For a ★ quote, that is *here*.
    pub root: Classifier,
    /// The scope of the current term.
    pub(super) scope: Classifier,
    pub(super) parts: Vec<Part>,
    /// The terms that record a type, with its shape.
    pub(super) recorded_types: Vec<(TermId, Shape)>,
    /// Whether it uses something that had an error earlier.
    pub(super) uses_error: bool,
    errors_before: usize,
}

/// The elaborated code of a quote, whose parts are not yet in place.
#[derive(Clone, Copy)]
struct Body {
    term: TermId,
    ty: TypeId,
    quote: ExprId,
}

impl Checker<'_> {
    pub(in crate::check) fn open_quote(&self) -> &OpenQuote {
        self.quotes.last().expect("code is only checked inside a quote")
    }

    pub(super) fn open_quote_mut(&mut self) -> &mut OpenQuote {
        self.quotes.last_mut().expect("code is only checked inside a quote")
    }

    pub(super) fn quote_has_error(&self) -> bool {
        let quote = self.open_quote();
        quote.uses_error || self.findings.error_count() > quote.errors_before
    }

    pub(in crate::check) fn quote(&mut self, source: ExprId, tag: Tag, expected: TypeId, expr: ExprId) -> Typed {
        let span = self.span(expr);
        let (tagging, classifier) = self.tagging(tag, expected, span).unzip();
        let tagging = tagging.unwrap_or(Tagging::AtRunTime);
        let root = classifier.or(self.here).unwrap_or_else(|| Classifier::Free(self.run_time_classifier(span)));
        self.quotes.push(OpenQuote {
            span,
            tagging,
            root,
            scope: root,
            parts: Vec::new(),
            recorded_types: Vec::new(),
            uses_error: self.is_erroneous(expected),
            errors_before: self.findings.error_count(),
        });
        let code = self.code(source);
        if let Type::Code(wanted, _) = *self.types().get(expected)
            && !self.types().facts(wanted).holds_unknown
        {
            // This only fills holes. Whether a difference is an error is for the cast around the quote to say.
            self.shapes.unify(&self.program.symbols.types, code.shape, wanted.into());
        }
        let body = Body { term: code.term, ty: self.resolve(code.shape), quote: expr };
        let parts = mem::take(&mut self.open_quote_mut().parts);
        let value = match tagging {
            Tagging::AtRunTime => self.unknown_quote(body, root, &parts),
            Tagging::Written(_) | Tagging::Expected(_) => self.static_quote(body, root, &parts),
        };
        for (term, shape) in mem::take(&mut self.open_quote_mut().recorded_types) {
            self.fill_recorded_type(term, shape);
        }
        self.quotes.pop();
        value
    }

    /// A quote's static classifier and where it comes from, or `None` for a ★ quote.
    fn tagging(&mut self, tag: Tag, expected: TypeId, span: Span) -> Option<(Tagging, Classifier)> {
        match (tag, self.types().get(expected)) {
            (Tag::Static(written), _) => {
                return Some((Tagging::Written(written.span()), self.look_up_classifier(written)?));
            }
            (Tag::Omitted, &Type::Code(_, Some(classifier))) => return Some((Tagging::Expected(expected), classifier)),
            // An expected ★ classifier has been reported where it was written.
            (Tag::Omitted, Type::Code(_, None)) => {}
            (Tag::Omitted, _) if self.is_erroneous(expected) => {}
            (Tag::Omitted, _) => self.forbid_unknown(span, UnknownCause::Quote),
            (Tag::Unknown(star), _) => self.forbid_unknown(star, UnknownCause::Written),
        }
        None
    }

    fn run_time_classifier(&mut self, span: Span) -> ClassifierId {
        self.program.tree.add_classifier(ClassifierInfo { name: None, variable: None, span })
    }

    fn quote_at(&mut self, classifier: Classifier, body: Body) -> Typed {
        let ty = self.intern(Type::Code(body.ty, Some(classifier)), self.span(body.quote));
        self.typed(Term::Quote(classifier, body.term), ty, body.quote)
    }

    /// A quote whose classifier is then forgotten, and so becomes its tag.
    fn tagged_quote(&mut self, tag: Classifier, body: Body) -> Typed {
        let quote = self.quote_at(tag, body);
        let ty = self.intern(Type::Code(body.ty, None), self.span(body.quote));
        Typed { term: self.cast(quote, body.quote, ty, Demand::Precision), ty }
    }

    fn static_quote(&mut self, body: Body, classifier: Classifier, parts: &[Part]) -> Typed {
        for &part in parts {
            let (value, wanted) = (self.part_value(part), self.part_type(part, Some(part.scope)));
            let operand = self.cast(value, part.source, wanted, Demand::Splice);
            self.program.tree.replace(part.place, Term::Splice(operand));
        }
        self.quote_at(classifier, body)
    }

    fn unknown_quote(&mut self, body: Body, here: Classifier, parts: &[Part]) -> Typed {
        let tag = if parts.iter().any(|part| matches!(part.kind, PartKind::Splice(_)) && part.scope != here) {
            here
        } else if let Some(tag) = self.known_innermost_tag(parts, here) {
            tag
        } else {
            return self.innermost_quote(body, here, parts);
        };
        for &part in parts {
            self.place_with_check(part, if part.scope == here { tag } else { part.scope });
        }
        let quote = self.tagged_quote(tag, body);
        match (self.here, tag) {
            (None, Classifier::Free(variable)) if tag == here => {
                self.typed(Term::Here(variable, quote.term), quote.ty, body.quote)
            }
            _ => quote,
        }
    }

    /// The innermost tag among the parts, if no test at run time is needed to find it or to check them.
    fn known_innermost_tag(&self, parts: &[Part], here: Classifier) -> Option<Classifier> {
        parts.iter().try_fold(Classifier::Empty, |innermost, part| match part.kind {
            PartKind::Splice(_) => None,
            PartKind::Lifted(..) => Some(innermost),
            PartKind::Free(variable) => match Classifier::Free(variable.scope) {
                scope if self.hierarchy.encloses(scope, innermost) => Some(innermost),
                scope if self.hierarchy.encloses(innermost, scope) && self.hierarchy.encloses(scope, here) => {
                    Some(scope)
                }
                _ => None,
            },
        })
    }

    /// Puts a part in its place. If it is not known to be in `scope`, it goes through ★ and is checked at run time.
    fn place_with_check(&mut self, part: Part, scope: Classifier) {
        if let PartKind::Free(variable) = part.kind
            && self.hierarchy.encloses(Classifier::Free(variable.scope), scope)
        {
            return;
        }
        let (mut value, tagged) = (self.part_value(part), self.part_type(part, None));
        if !self.require_subtype(value.ty, part.source, tagged, Demand::Splice) {
            return;
        }
        let label = self.syntax.label(part.source);
        if matches!(*self.types().get(value.ty), Type::Code(_, Some(own)) if !self.hierarchy.encloses(own, scope)) {
            value = self.add_cast(value, tagged, label);
        }
        let wanted = self.part_type(part, Some(scope));
        let operand = self.add_cast(value, wanted, label).term;
        self.program.tree.replace(part.place, Term::Splice(operand));
    }

    /// Evaluates the parts first, and builds the quote at the innermost of their tags.
    fn innermost_quote(&mut self, body: Body, here: Classifier, parts: &[Part]) -> Typed {
        let classifier = self.run_time_classifier(self.span(body.quote));
        let innermost = Classifier::Free(classifier);
        let mut bindings = Vec::new();
        // A variable that occurs many times is one part.
        let mut holders: HashMap<(Variable, TypeId), Variable> = HashMap::new();
        for &part in parts {
            let ty = self.part_type(part, Some(innermost));
            let mut evaluate = || {
                let (value, tagged) = (self.part_value(part), self.part_type(part, None));
                let value = self.cast(value, part.source, tagged, Demand::Splice);
                let variable = self.add_variable(None, ty, self.span(part.source));
                bindings.push(Binding { variable, value });
                variable
            };
            let holder = match part.kind {
                PartKind::Splice(_) => evaluate(),
                PartKind::Lifted(variable, _) => *holders.entry((variable, ty)).or_insert_with(evaluate),
                PartKind::Free(code) => *holders.entry((code.variable, ty)).or_insert_with(evaluate),
            };
            let held = self.typed(Term::Variable(holder), ty, part.source);
            let wanted = if part.scope == here { ty } else { self.part_type(part, Some(part.scope)) };
            let operand = self.add_cast(held, wanted, self.syntax.label(part.source)).term;
            self.program.tree.replace(part.place, Term::Splice(operand));
        }
        let quote = self.tagged_quote(innermost, body);
        let parts = self.program.tree.add_list(bindings);
        self.typed(Term::Innermost { parts, classifier, body: quote.term }, quote.ty, body.quote)
    }
}
