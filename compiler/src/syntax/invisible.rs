//! Characters that cannot be seen, and so make a program look like another.

use lariat_vm::Span;

use super::error::SyntaxError;
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::source::SourceFile;

/// Each message points at one place, and a file that has more has many.
const MOST_WARNINGS: usize = 3;

/// A character that takes no room, as in "U+200D (zero-width joiner)". `None` for any other.
pub(crate) fn invisible_name(character: char) -> Option<String> {
    let name = match character {
        '\u{ad}' => "soft hyphen",
        '\u{34f}' => "combining grapheme joiner",
        '\u{61c}' => "Arabic letter mark",
        '\u{115f}' | '\u{1160}' | '\u{3164}' | '\u{ffa0}' => "Hangul filler",
        '\u{17b4}' | '\u{17b5}' => "Khmer inherent vowel",
        '\u{180e}' => "Mongolian vowel separator",
        '\u{180b}'..='\u{180f}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}' => "variation selector",
        '\u{200b}' => "zero-width space",
        '\u{200c}' => "zero-width non-joiner",
        '\u{200d}' => "zero-width joiner",
        '\u{200e}' => "left-to-right mark",
        '\u{200f}' => "right-to-left mark",
        '\u{202a}' => "left-to-right embedding",
        '\u{202b}' => "right-to-left embedding",
        '\u{202c}' => "pop directional formatting",
        '\u{202d}' => "left-to-right override",
        '\u{202e}' => "right-to-left override",
        '\u{2060}' => "word joiner",
        '\u{2061}'..='\u{2064}' => "invisible operator",
        '\u{2066}' => "left-to-right isolate",
        '\u{2067}' => "right-to-left isolate",
        '\u{2068}' => "first strong isolate",
        '\u{2069}' => "pop directional isolate",
        '\u{feff}' => "zero-width no-break space",
        '\u{e0000}'..='\u{e007f}' => "tag character",
        _ => return None,
    };
    Some(format!("U+{:04X} ({name})", u32::from(character)))
}

/// Warns of the characters that reorder the text after them, wherever they stand.
pub(super) fn direction_warnings(file: &SourceFile) -> Vec<Diagnostic> {
    if file.text().is_ascii() {
        return Vec::new();
    }
    let reorders =
        |character| matches!(character, '\u{202a}' | '\u{202b}' | '\u{202d}' | '\u{202e}' | '\u{2066}'..='\u{2068}');
    let warning = |(offset, character): (usize, char)| {
        let start = file.span().start + offset as u32;
        let message = format!("{} changes the direction of the text after it", invisible_name(character)?);
        let warning = SyntaxError::new(Span { start, end: start + character.len_utf8() as u32 }, message)
            .label("an editor may show this line in another order than it is read")
            .help("remove it; in a string, write it as a `\\u` escape");
        Some(warning.kind(DiagnosticKind::Warning).into_diagnostic())
    };
    file.text()
        .char_indices()
        .filter(|&(_, character)| reorders(character))
        .take(MOST_WARNINGS)
        .filter_map(warning)
        .collect()
}

/// Warns if `gap`, which lies between two words, has nothing but spaces that cannot be seen.
pub(super) fn hidden_break_warning(file: &SourceFile, gap: Span) -> Option<Diagnostic> {
    let mut names = file.text()[file.range(gap)].chars().map(invisible_name);
    let first = names.next()?.filter(|_| names.all(|name| name.is_some()))?;
    let warning = SyntaxError::new(gap, format!("an invisible {first} splits this into two words"));
    Some(warning.help("remove it, or write a space").kind(DiagnosticKind::Warning).into_diagnostic())
}
