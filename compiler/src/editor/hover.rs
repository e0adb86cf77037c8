//! The type of the name or term at a place.

use lariat_vm::Span;

use super::describe::Description;
use super::{Analysis, casts, covers};
use crate::cc::{Term, TermId};
use crate::check::Referent;
use crate::syntax::{Expr, ExprId};
use crate::types::{Classifier, Type, TypeId};

/// How many characters of a term are quoted.
const LONGEST_EXCERPT: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub span: Span,
    /// Source text: a type, a name with its type, or a declaration.
    pub signature: String,
    /// Paragraphs, with source text between backticks.
    pub notes: Vec<String>,
}

pub(super) fn at(analysis: &Analysis, offset: u32) -> Option<Hover> {
    if let Some((span, referent)) = analysis.name_at(offset) {
        return Some(of_name(analysis, span, referent));
    }
    let is_blank = analysis.sources.text(Span { start: offset, end: offset + 1 }).starts_with(char::is_whitespace);
    let terms = analysis.survey.recorder.terms.iter().rev().filter(|&&(span, _)| covers(span, offset));
    let &(span, ty) = terms.min_by_key(|(span, _)| span.end - span.start)?;
    (ty != TypeId::ERROR && !is_blank).then(|| Hover {
        span,
        signature: analysis.describer().ty(ty),
        notes: about_quote(analysis, span, ty).unwrap_or_default(),
    })
}

fn of_name(analysis: &Analysis, span: Span, referent: Referent) -> Hover {
    let name = analysis.sources.text(span);
    let Description { detail, documentation, .. } = analysis.describer().referent(referent);
    let mut notes = Vec::from_iter(documentation);
    if let Referent::Variable(variable) = referent
        && analysis.program.symbols.types.facts(analysis.program.tree[variable].ty).holds_late
    {
        notes.push("Each `?` here is a late type, which each evaluation of the quote decides.".to_owned());
    }
    let signature = match (referent, detail) {
        (Referent::Classifier(_), _) => {
            notes.push("A classifier: the name of a scope in generated code.".to_owned());
            name.to_owned()
        }
        (Referent::Type(..), Some(definition)) => format!("type {name} = {definition}"),
        (_, Some(ty)) => format!("{name} : {ty}"),
        (_, None) => name.to_owned(),
    };
    Hover { span, signature, notes }
}

/// `None` unless the term of this span and type is a quote.
fn about_quote(analysis: &Analysis, span: Span, ty: TypeId) -> Option<Vec<String>> {
    let (tree, describer) = (&analysis.program.tree, analysis.describer());
    let Type::Code(_, classifier) = *analysis.program.symbols.types.get(ty) else { return None };
    let syntax = &analysis.survey.main.as_ref()?.tree;
    let mut written = (0..syntax.expr_count()).map(ExprId::new).filter(|&expr| syntax.span(expr) == span);
    let inside =
        written.find_map(|expr| if let Expr::Quote(inside, _) = syntax[expr] { Some(inside) } else { None })?;
    let mut terms = (0..tree.term_count()).map(TermId::new).filter(|&term| tree.span(term) == span);
    let late = match terms.find_map(|term| if let Term::Quote { body, .. } = tree[term] { Some(body) } else { None }) {
        Some(body) => late_parts(analysis, body),
        // A quote of one late variable elaborates to that variable's code.
        None => vec![format!("- {}: any type", as_code(analysis.sources.text(syntax.span(inside))))],
    };
    let scope = match classifier.and_then(|classifier| Some((classifier, describer.classifier(classifier)?))) {
        Some((Classifier::Empty, name)) => format!("The classifier is `{name}`: the code is closed."),
        Some((_, name)) => format!("The classifier is `{name}`: the code may use the variables of that scope."),
        None => {
            format!("The classifier is `{}`: the code's scope is checked at run time.", analysis.notation.unknown())
        }
    };
    let lateness = match late[..] {
        [] => "No type is late.".to_owned(),
        _ => format!("These have late types, which each evaluation of the quote decides:\n{}", late.join("\n")),
    };
    Some(vec![scope, lateness])
}

/// A list item for each part of a quote that brings a type.
fn late_parts(analysis: &Analysis, body: TermId) -> Vec<String> {
    let tree = &analysis.program.tree;
    let (mut pending, mut parts) = (vec![body], Vec::new());
    while let Some(term) = pending.pop() {
        match tree[term] {
            Term::LateSplice { ty, .. } => parts.push((tree.span(term), ty)),
            Term::TypeSplice { ty, operand, term, .. } => {
                parts.push((tree.span(operand), ty));
                pending.push(term);
            }
            // Their operands are meta terms, whose quotes have late types of their own.
            Term::Splice(_) | Term::Hoisted { .. } => {}
            _ => pending.extend(tree.children(term)),
        }
    }
    parts.sort_by_key(|&(span, _)| span);
    let mut items: Vec<String> = (parts.into_iter())
        .map(|(span, ty)| {
            let (text, demand) = (excerpt(analysis.sources.text(span)), casts::late_demand(analysis.describer(), ty));
            format!("- {}: {demand}", as_code(&text))
        })
        .collect();
    items.dedup();
    items
}

fn excerpt(text: &str) -> String {
    let line = text.lines().next().unwrap_or_default();
    let shown = line.char_indices().nth(LONGEST_EXCERPT).map_or(line, |(end, _)| &line[..end]);
    if shown == text { text.to_owned() } else { format!("{shown}…") }
}

/// Text that holds a quote mark needs a longer run of backticks around it.
fn as_code(text: &str) -> String {
    if text.contains('`') { format!("``` {text} ```") } else { format!("`{text}`") }
}
