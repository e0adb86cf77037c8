//! The compiler's answers, in the protocol's types.

use lariat_compiler::editor::{Candidate, Sort, Symbol};
use lsp_types::{
    CompletionItem, CompletionItemKind, DocumentSymbol, DocumentSymbolResponse, Documentation, Hover, HoverContents,
    InlayHint, InlayHintKind, InlayHintLabel, InlayHintTooltip, Location, MarkupContent, MarkupKind, Position, Range,
    SymbolInformation, SymbolKind,
};

use super::positions::Positions;
use super::workspace::Checked;

pub(super) fn hover(checked: Checked<'_>, position: Position, kind: MarkupKind) -> Option<Hover> {
    let positions = checked.positions();
    let found = checked.analysis.hover(positions.offset(position))?;
    let signature = match kind {
        MarkupKind::Markdown => format!("```lariat\n{}\n```", found.signature),
        MarkupKind::PlainText => found.signature,
    };
    let value = [signature].into_iter().chain(found.notes).collect::<Vec<_>>().join("\n\n");
    let contents = HoverContents::Markup(MarkupContent { kind, value });
    Some(Hover { contents, range: Some(positions.range(found.span)) })
}

pub(super) fn definition(checked: Checked<'_>, position: Position) -> Option<Location> {
    checked.location(checked.analysis.definition(checked.positions().offset(position))?)
}

pub(super) fn inlay_hints(checked: Checked<'_>, range: Range) -> Vec<InlayHint> {
    let positions = checked.positions();
    let hints = checked.analysis.casts(positions.span(range)).into_iter().map(|cast| InlayHint {
        position: positions.position(cast.span.end),
        label: InlayHintLabel::String(format!("⟨{}⟩", cast.checks_for)),
        kind: Some(InlayHintKind::TYPE),
        tooltip: Some(InlayHintTooltip::String(cast.explanation)),
        text_edits: None,
        padding_left: None,
        padding_right: None,
        data: None,
    });
    hints.collect()
}

pub(super) fn completions(candidates: Vec<Candidate>) -> Vec<CompletionItem> {
    let item = |Candidate { name, sort, detail, documentation }: Candidate| CompletionItem {
        label: name,
        kind: Some(kinds(sort).0),
        detail,
        documentation: documentation.map(Documentation::String),
        ..CompletionItem::default()
    };
    candidates.into_iter().map(item).collect()
}

pub(super) fn outline(checked: Checked<'_>, nested: bool) -> DocumentSymbolResponse {
    let (symbols, positions) = (checked.analysis.outline(), checked.positions());
    if nested {
        return symbols.into_iter().map(|symbol| with_children(symbol, positions)).collect::<Vec<_>>().into();
    }
    #[expect(deprecated, reason = "the struct has no default to take the field from")]
    let flat = |symbol: &Symbol, container: Option<&Symbol>| SymbolInformation {
        name: symbol.name.clone(),
        kind: kinds(symbol.sort).1,
        location: Location { uri: checked.document.uri.clone(), range: positions.range(symbol.span) },
        container_name: container.map(|container| container.name.clone()),
        tags: None,
        deprecated: None,
    };
    let mut all = Vec::new();
    for symbol in &symbols {
        all.push(flat(symbol, None));
        all.extend(symbol.children.iter().map(|child| flat(child, Some(symbol))));
    }
    all.into()
}

#[expect(deprecated, reason = "the struct has no default to take the field from")]
fn with_children(symbol: Symbol, positions: Positions<'_>) -> DocumentSymbol {
    DocumentSymbol {
        name: symbol.name,
        detail: symbol.detail,
        kind: kinds(symbol.sort).1,
        range: positions.range(symbol.span),
        selection_range: positions.range(symbol.name_span),
        children: Some(symbol.children.into_iter().map(|child| with_children(child, positions)).collect()),
        tags: None,
        deprecated: None,
    }
}

fn kinds(sort: Sort) -> (CompletionItemKind, SymbolKind) {
    match sort {
        Sort::Variable => (CompletionItemKind::VARIABLE, SymbolKind::VARIABLE),
        Sort::Function => (CompletionItemKind::FUNCTION, SymbolKind::FUNCTION),
        Sort::Variant => (CompletionItemKind::ENUM, SymbolKind::ENUM),
        Sort::Constructor => (CompletionItemKind::ENUM_MEMBER, SymbolKind::ENUM_MEMBER),
        Sort::Record => (CompletionItemKind::STRUCT, SymbolKind::STRUCT),
        Sort::Field => (CompletionItemKind::FIELD, SymbolKind::FIELD),
        Sort::Type => (CompletionItemKind::CLASS, SymbolKind::CLASS),
        Sort::Classifier => (CompletionItemKind::TYPE_PARAMETER, SymbolKind::TYPE_PARAMETER),
        Sort::Module => (CompletionItemKind::MODULE, SymbolKind::MODULE),
    }
}
