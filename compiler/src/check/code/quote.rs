//! Quotes. One with a static classifier follows the paper's rule, and a ★ quote is that rule at the scope *here*.

use lariat_vm::Span;
use lariat_vm::code::Class;

use super::part::{Part, PartKind};
use super::{QuoteChecker, Shaped};
use crate::cc::{ClassifierInfo, Term};
use crate::check::explain::UnknownCause;
use crate::check::{Checker, Typed};
use crate::syntax::{ExprId, Tag};
use crate::types::{Classifier, Type, TypeId};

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
#[derive(Clone, Copy, Debug)]
pub struct OpenQuote {
    pub span: Span,
    pub tagging: Tagging,
    /// The scope outside all its binders. For a ★ quote, that is *here*.
    pub root: Classifier,
}

/// Elaborates ``` ``source''tag ```.
pub fn quote(checker: &mut Checker<'_>, source: ExprId, tag: Tag, expected: TypeId, expr: ExprId) -> Typed {
    let span = checker.span(expr);
    let (tagging, classifier) = tagging(checker, tag, expected, span).unzip();
    let root = classifier.or(checker.here).unwrap_or_else(|| {
        Classifier::Free(checker.program.tree.add_classifier(ClassifierInfo { name: None, variable: None, span }))
    });
    let mut inside =
        QuoteChecker::open(checker, OpenQuote { span, tagging: tagging.unwrap_or(Tagging::AtRunTime), root });
    inside.has_error = inside.checker.is_erroneous(expected);
    let code = inside.code(source);
    if let Type::Code(wanted, _) = *inside.checker.types().get(expected)
        && !inside.checker.types().facts(wanted).holds_unknown
    {
        // An expected type that does not fit is ignored. The cast around the quote says whether it is an error.
        _ = inside.unify(code.shape, wanted.into());
    }
    inside.finish(code)
}

/// A quote's static classifier and where it comes from, or `None` for a ★ quote.
fn tagging(checker: &mut Checker<'_>, tag: Tag, expected: TypeId, span: Span) -> Option<(Tagging, Classifier)> {
    match (tag, checker.types().get(expected)) {
        (Tag::Static(written), _) => {
            return Some((Tagging::Written(written.span()), checker.look_up_classifier(written)?));
        }
        (Tag::Omitted, &Type::Code(_, Some(classifier))) => return Some((Tagging::Expected(expected), classifier)),
        // An expected ★ classifier has been reported where it was written.
        (Tag::Omitted, Type::Code(_, None)) => {}
        (Tag::Omitted, _) if checker.is_erroneous(expected) => {}
        (Tag::Omitted, _) => checker.forbid_unknown(span, UnknownCause::Quote),
        (Tag::Unknown(star), _) => checker.forbid_unknown(star, UnknownCause::Written),
    }
    None
}

impl<'c, 'a> QuoteChecker<'c, 'a> {
    pub(super) fn open(checker: &'c mut Checker<'a>, quote: OpenQuote) -> Self {
        checker.quotes.push(quote);
        let (shapes, open_variables, parts, unresolved, piped) = Default::default();
        QuoteChecker {
            syntax: checker.syntax,
            errors_seen: checker.findings.error_count(),
            checker,
            quote,
            scope: quote.root,
            shapes,
            open_variables,
            parts,
            evaluates: false,
            unresolved,
            piped,
            latest_guess: None,
            has_error: false,
        }
    }

    /// Ends the quote whose text is `code`, and gives it as a meta term.
    pub(super) fn finish(mut self, code: Shaped) -> Typed {
        let OpenQuote { tagging, root, .. } = self.quote;
        self.choose_records();
        let known = if tagging == Tagging::AtRunTime { self.known_tag() } else { Some(root) };
        let classifier = known.unwrap_or(root);
        let parts = std::mem::take(&mut self.parts);
        let ty = self.resolve(code.shape);
        for &part in &parts {
            let ty = self.resolve(part.shape);
            let seen_as = self.seen_as(ty);
            self.place(part, if part.scope == root { classifier } else { part.scope }, seen_as, ty);
        }
        self.write_types();
        let value = self.quote_at(classifier, code, ty, known.is_some());
        self.checker.quotes.pop();
        if tagging == Tagging::AtRunTime { self.with_tag(value, known.is_some()) } else { value }
    }

    /// The exact tag of a ★ quote, if its text alone shows it, and shows that all its variables are in scope.
    fn known_tag(&self) -> Option<Classifier> {
        let hierarchy = &self.checker.hierarchy;
        let innermost = self.parts.iter().try_fold(Classifier::Empty, |innermost, Part { kind, .. }| match *kind {
            PartKind::Splice(_) => None,
            PartKind::Closed(_) => Some(innermost),
            PartKind::Free(variable) => match Classifier::Free(variable.scope) {
                scope if hierarchy.encloses(scope, innermost) => Some(innermost),
                scope if hierarchy.encloses(innermost, scope) && hierarchy.encloses(scope, self.quote.root) => {
                    Some(scope)
                }
                _ => None,
            },
        });
        innermost.filter(|_| !self.evaluates)
    }

    /// `may_simplify` allows a result that is not a quote.
    fn quote_at(&mut self, classifier: Classifier, code: Shaped, ty: TypeId, may_simplify: bool) -> Typed {
        let (span, seen_as, late) = (self.quote.span, self.seen_as(ty), std::mem::take(&mut self.unresolved.late));
        let code_type = self.checker.intern(Type::Code(seen_as, Some(classifier)), span);
        let tree = &mut self.checker.program.tree;
        let term = match (&late[..], tree[code.term]) {
            // A quote of one late variable, as in `k ``x''`, is that variable's code.
            (&[only], Term::LateSplice { code, .. })
                if may_simplify
                    && matches!(tree[code], Term::VariableCode { ty: TypeId::UNKNOWN, .. })
                    && seen_as == TypeId::UNKNOWN
                    && (tree[only].class, tree[only].fields.len()) == (Class::Any, 0) =>
            {
                return Typed { term: code, ty: code_type };
            }
            _ => Term::Quote { classifier, late: tree.add_list(late), ty, body: code.term },
        };
        Typed { term: tree.add(term, span), ty: code_type }
    }

    /// Forgets the classifier of a ★ quote. If that `is_exact` it becomes the tag, and otherwise it is *here*.
    fn with_tag(self, quote: Typed, is_exact: bool) -> Typed {
        let (checker, OpenQuote { span, root, .. }) = (self.checker, self.quote);
        let Type::Code(ty, _) = *checker.types().get(quote.ty) else { return quote };
        let ty = checker.intern(Type::Code(ty, None), span);
        if is_exact {
            return checker.add_cast(quote, ty, span);
        }
        let tree = &mut checker.program.tree;
        let tagged = tree.add(Term::ExactTag(root, quote.term), span);
        match (checker.here, root) {
            (None, Classifier::Free(here)) => Typed { term: tree.add(Term::Here(here, tagged), span), ty },
            _ => Typed { term: tagged, ty },
        }
    }
}
