//! Makes annotations less precise, for sampling the programs between typed and untyped.

use lariat_vm::stack::with_room;
use lariat_vm::{Base, Span};

use crate::source::SourceMap;
use crate::syntax::{Module, Notation, Tag, Tree, TypeExpr, TypeExprId};

/// An edit to the source text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loosening {
    /// The annotation's type.
    pub span: Span,
    /// ★, except that splices need the `T` of each code type in it, so only that type's classifier becomes ★.
    pub replacement: String,
}

impl Loosening {
    /// `None` if the annotation is as loose as it can be, or is not in the text.
    pub(super) fn of(annotation: TypeExprId, module: &Module, sources: &SourceMap) -> Option<Loosening> {
        if is_implied(annotation, module, sources) {
            return None;
        }
        let mut parts = Vec::new();
        find_precise_parts(&module.tree, annotation, &mut parts);
        parts.sort();
        let star = match module.notation {
            Notation::Lrt => "?",
            Notation::Lar => "⋆",
        };
        let span = parts.iter().fold(module.tree.type_span(annotation), |span, &part| span.to(part));
        let (mut replacement, mut start) = (String::new(), span.start);
        for part in &parts {
            replacement.push_str(sources.text(Span { start, end: part.start }));
            replacement.push_str(star);
            start = part.end;
        }
        replacement.push_str(sources.text(Span { start, end: span.end }));
        (!parts.is_empty()).then_some(Loosening { span, replacement })
    }
}

/// A `.lar` constant such as `'+` annotates its operands with `Int`, under the span of the constant or its application.
fn is_implied(annotation: TypeExprId, module: &Module, sources: &SourceMap) -> bool {
    module.notation == Notation::Lar
        && matches!(module.tree[annotation], TypeExpr::Base(Base::Int))
        && sources.text(module.tree.type_span(annotation)) != "Int"
}

/// Adds the spans that become ★, and says whether the type holds a code type.
fn find_precise_parts(tree: &Tree, ty: TypeExprId, parts: &mut Vec<Span>) -> bool {
    let earlier = parts.len();
    let mut visit = |part: TypeExprId| with_room(|| find_precise_parts(tree, part, parts));
    let holds_code = match tree[ty] {
        TypeExpr::Unknown | TypeExpr::Splice(_) => return false,
        TypeExpr::Base(_) | TypeExpr::Named(_) => false,
        TypeExpr::Function(parameter, result) => visit(parameter) | visit(result),
        TypeExpr::Tuple(ref components) => components.iter().filter(|&&component| visit(component)).count() > 0,
        TypeExpr::Ref(part) | TypeExpr::Array(part) | TypeExpr::Forall(_, part) | TypeExpr::Constraint(_, _, part) => {
            visit(part)
        }
        TypeExpr::Code(_, tag) => {
            if let Tag::Static(classifier) = tag {
                parts.push(classifier.span());
            }
            true
        }
    };
    if !holds_code {
        parts.truncate(earlier);
        parts.push(tree.type_span(ty));
    }
    holds_code
}
