//! Makes annotations less precise, for sampling the programs between typed and untyped.

use std::sync::Arc;

use hashbrown::HashSet;
use lariat_vm::stack::with_room;
use lariat_vm::{Base, Span};

use crate::check::Annotations;
use crate::source::SourceMap;
use crate::symbols::{Symbols, VariantId};
use crate::syntax::{Module, Notation, Tag, Tree, TypeExpr, TypeExprId};
use crate::types::{Shows, Type, TypeId};

/// An edit to the source text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loosening {
    /// The annotation's type.
    pub span: Span,
    /// ★, except that splices need the `T` of each code type in it, so only that type's classifier becomes ★.
    /// A name that decides what a record literal builds stays too.
    pub replacement: String,
}

/// The annotations of all of a program's files. One file's can decide what a record literal in another builds.
#[derive(Default)]
pub(super) struct Loosener {
    files: Vec<(Arc<Module>, Annotations)>,
}

impl Loosener {
    pub fn add_file(&mut self, module: &Arc<Module>, annotations: Annotations) {
        self.files.push((module.clone(), annotations));
    }

    /// In the order of the sources.
    pub fn loosenings(&self, symbols: &Symbols, sources: &SourceMap) -> Vec<Loosening> {
        let chosen: HashSet<_> = self.files.iter().flat_map(|(_, it)| &it.chosen_records).copied().collect();
        let mut loosenings = Vec::new();
        for (module, Annotations { written, named, .. }) in &self.files {
            let must_stay = |span: Span| named.get(&span).is_some_and(|&ty| is_needed(ty, symbols, &chosen));
            loosenings.extend(written.iter().filter_map(|&ty| Loosening::of(ty, module, sources, &must_stay)));
        }
        loosenings.sort_by_key(|loosening| loosening.span);
        loosenings.dedup();
        let mut shared: Vec<Span> = self.files.iter().flat_map(|(_, it)| &it.shared_definitions).copied().collect();
        shared.sort();
        loosenings.retain(|Loosening { span, .. }| {
            let earlier = &shared[..shared.partition_point(|definition| definition.start <= span.start)];
            earlier.last().is_none_or(|definition| definition.end < span.end)
        });
        loosenings
    }
}

/// Whether the program could mean something else with ★ for a name of this type: it is an alias that holds code, or
/// it leads to a record that some literal builds only because it is expected.
fn is_needed(ty: TypeId, symbols: &Symbols, chosen: &HashSet<VariantId>) -> bool {
    let (mut pending, mut seen) = (vec![ty], HashSet::new());
    let is_alias = !matches!(symbols.types.get(ty), Type::Variant(_));
    while let Some(part) = pending.pop().filter(|_| !chosen.is_empty()) {
        match *symbols.types.get(part) {
            _ if !seen.insert(part) => {}
            Type::Variant(record) if chosen.contains(&record) => return true,
            Type::Variant(record) => pending.extend(symbols.fields(record).map(|field| field.ty)),
            ref other => pending.extend(other.parts()),
        }
    }
    is_alias && symbols.types.facts(ty).shows.contains(Shows::CODE)
}

impl Loosening {
    /// `None` if the annotation is as loose as it can be, or is not in the text.
    fn of(
        annotation: TypeExprId,
        module: &Module,
        sources: &SourceMap,
        must_stay: &dyn Fn(Span) -> bool,
    ) -> Option<Loosening> {
        if is_implied(annotation, module, sources) {
            return None;
        }
        let mut parts = Vec::new();
        find_precise_parts(&module.tree, annotation, must_stay, &mut parts);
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

/// Adds the spans that become ★, and says whether the type holds a code type or a name that must stay.
fn find_precise_parts(tree: &Tree, ty: TypeExprId, must_stay: &dyn Fn(Span) -> bool, parts: &mut Vec<Span>) -> bool {
    let earlier = parts.len();
    let stays = match tree[ty] {
        TypeExpr::Unknown => return false,
        TypeExpr::Named(_) => must_stay(tree.type_span(ty)),
        TypeExpr::Code(_, tag) => {
            if let Tag::Static(classifier) = tag {
                parts.push(classifier.span());
            }
            true
        }
        ref other => {
            other.parts().filter(|&part| with_room(|| find_precise_parts(tree, part, must_stay, parts))).count() > 0
        }
    };
    if !stays {
        parts.truncate(earlier);
        parts.push(tree.type_span(ty));
    }
    stays
}
