//! Chooses the source text that goes with a diagnostic's labels, so that a huge line does not fill the screen.

use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Element, Snippet};

use super::human::printable;
use crate::error::harmless;
use crate::{Label, Place};

/// A line of more bytes than this is cut down to the part around its label.
const LONGEST_LINE: usize = 400;
/// How many characters of a cut line are kept from its label's start. A screen's width of them is kept before it.
const KEPT_AFTER: usize = 60;

type Marked<'a> = (AnnotationKind, &'a Label);

/// One excerpt for each file, and one for each label on a long line. The primary label is in the first.
pub(super) fn excerpts(labels: &[Label], columns: usize) -> Vec<Element<'static>> {
    let mut groups: Vec<Vec<Marked<'_>>> = Vec::new();
    for (position, label) in labels.iter().enumerate() {
        let marked = (if position == 0 { AnnotationKind::Primary } else { AnnotationKind::Context }, label);
        let shares =
            |other: &Label| fits(label) && fits(other) && Arc::ptr_eq(&other.place().source, &label.place().source);
        match groups.iter_mut().find(|group| shares(group[0].1)) {
            Some(group) => group.push(marked),
            None => groups.push(vec![marked]),
        }
    }
    groups.iter().map(|group| if fits(group[0].1) { whole_lines(group) } else { cut_line(group[0], columns) }).collect()
}

fn fits(label: &Label) -> bool {
    let place = label.place();
    [place.line(), place.end_line()].iter().all(|&line| place.source.line_range(line).len() <= LONGEST_LINE)
}

fn whole_lines(group: &[Marked<'_>]) -> Element<'static> {
    let place = group[0].1.place();
    let lines = group.iter().map(|(_, label)| (label.place().line(), label.place().end_line()));
    let (first, last) = lines.fold((usize::MAX, 0), |(first, last), (from, to)| (first.min(from), last.max(to)));
    let (source, shown) =
        (place.source.text(), place.source.line_range(first).start..place.source.line_range(last).end);
    let offset = |at: usize| harmless(&source[shown.start..at]).len();
    let annotations = group.iter().map(|&(kind, label)| {
        let range = place.source.range(label.place().span);
        kind.span(offset(range.start)..offset(range.end)).label(label_text(label))
    });
    let snippet = Snippet::source(harmless(&source[shown.clone()])).path(file_name(place)).line_start(first);
    snippet.annotations(annotations).into()
}

fn cut_line((kind, label): Marked<'_>, columns: usize) -> Element<'static> {
    let place = label.place();
    let (source, range) = (place.source.text(), place.source.range(place.span));
    let line = place.source.line_range(place.line());
    let before = source[line.start..range.start].char_indices().rev().nth(columns);
    let after = source[range.start..line.end].char_indices().nth(KEPT_AFTER);
    let start = line.start + before.map_or(0, |(offset, _)| offset);
    let end = after.map_or(line.end, |(offset, _)| range.start + offset);

    // Blanks keep the column right. They lie too far left to be seen, since the renderer trims to its width.
    let mut text = " ".repeat(source[line.start..start].chars().count());
    text += &harmless(&source[start..range.start]);
    let marked_from = text.len();
    text += &harmless(&source[range.start..range.end.min(end)]);
    let marked = marked_from..text.len();
    text += &harmless(&source[range.end.min(end)..end]);
    text += if end < line.end { "..." } else { "" };

    let snippet = Snippet::source(text).path(file_name(place)).line_start(place.line());
    snippet.annotation(kind.span(marked).label(label_text(label))).into()
}

fn file_name(place: &Place) -> String {
    harmless(place.file())
}

fn label_text(label: &Label) -> Option<String> {
    Some(printable(label.text())).filter(|text| !text.is_empty())
}
