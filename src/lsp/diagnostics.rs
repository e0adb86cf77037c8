//! Errors and warnings, as the editor shows them.
// `Uri` has a cell inside, but is ordered by its text, which never changes.
#![allow(clippy::mutable_key_type)]

use std::collections::BTreeMap;
use std::mem;

use lariat_compiler::diagnostic::{self, DiagnosticKind};
use lariat_vm::Span;
use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, PublishDiagnosticsParams, Range, Uri};

use super::workspace::{Checked, Workspace};

/// What the editor has been told about each file that has any diagnostics.
#[derive(Default)]
pub(super) struct Published(BTreeMap<Uri, Vec<Diagnostic>>);

impl Published {
    /// What to tell it now: about each file that was `rechecked`, and each other whose diagnostics have changed.
    pub fn update(&mut self, workspace: &Workspace, rechecked: Vec<Uri>) -> Vec<PublishDiagnosticsParams> {
        let before = mem::replace(&mut self.0, by_file(workspace));
        let known = before.keys().chain(self.0.keys());
        let mut files: Vec<Uri> = known.filter(|&uri| before.get(uri) != self.0.get(uri)).cloned().collect();
        files.extend(rechecked);
        files.sort();
        files.dedup();
        let notice = |uri: Uri| PublishDiagnosticsParams {
            diagnostics: self.0.get(&uri).cloned().unwrap_or_default(),
            version: workspace.document(&uri).map(|document| document.version),
            uri,
        };
        files.into_iter().map(notice).collect()
    }
}

/// An open file speaks for itself. A file that is only imported gets what its importers found in it.
fn by_file(workspace: &Workspace) -> BTreeMap<Uri, Vec<Diagnostic>> {
    let mut files: BTreeMap<Uri, Vec<Diagnostic>> = BTreeMap::new();
    let mut add = |uri: &Uri, diagnostic: Diagnostic| {
        let known = files.entry(uri.clone()).or_default();
        if !known.contains(&diagnostic) {
            known.push(diagnostic);
        }
    };
    for document in workspace.documents() {
        let Some(checked) = workspace.checked(&document.uri) else {
            add(&document.uri, Diagnostic::new_simple(Range::default(), "internal error in the checker".to_owned()));
            continue;
        };
        let mut marked_imports = Vec::new();
        for found in checked.analysis.diagnostics() {
            let Some(place) = checked.location(found.primary.span) else { continue };
            if place.uri == document.uri || workspace.document(&place.uri).is_none() {
                add(&place.uri, converted(checked, found, place.range));
            }
            if let Some(import) = checked.analysis.import_that_leads_to(found.primary.span)
                && found.kind != DiagnosticKind::Warning
                && !marked_imports.contains(&import)
            {
                marked_imports.push(import);
                add(&document.uri, at_import(checked, found, import));
            }
        }
    }
    files
}

fn converted(checked: Checked<'_>, found: &diagnostic::Diagnostic, range: Range) -> Diagnostic {
    let label = Some(found.primary.text.clone()).filter(|text| !text.is_empty());
    let notes = found.notes.iter().map(|note| format!("note: {note}"));
    let help = found.help.iter().map(|help| format!("help: {help}"));
    let lines: Vec<String> = [found.message.clone()].into_iter().chain(label).chain(notes).chain(help).collect();
    let related = found.secondary.iter().filter_map(|other| related(checked, other.span, &other.text));
    let is_warning = found.kind == DiagnosticKind::Warning;
    Diagnostic {
        range,
        severity: Some(if is_warning { DiagnosticSeverity::WARNING } else { DiagnosticSeverity::ERROR }),
        source: Some("lariat".to_owned()),
        message: lines.join("\n"),
        related_information: Some(related.collect()),
        ..Diagnostic::default()
    }
}

/// A program does not run while a file that it imports has an error, so the import shows the first.
fn at_import(checked: Checked<'_>, found: &diagnostic::Diagnostic, import: Span) -> Diagnostic {
    Diagnostic {
        message: format!("in an imported file: {}", found.message),
        related_information: Some(related(checked, found.primary.span, &found.message).into_iter().collect()),
        ..converted(checked, found, checked.positions().range(import))
    }
}

fn related(checked: Checked<'_>, span: Span, text: &str) -> Option<DiagnosticRelatedInformation> {
    Some(DiagnosticRelatedInformation { location: checked.location(span)?, message: text.to_owned() })
}
