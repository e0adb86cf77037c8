//! Reads text as data, with a stack of its own.

use std::ops::Index;

use lariat_vm::{Scalar, Span, id_type, text};
use logos::Logos;

use super::token::{Lexeme, unescape};
use crate::source::SourceFile;
use crate::syntax::error::{Parse, SyntaxError, excerpt, integer_out_of_range};
use crate::syntax::nesting::{MAX_NESTING, too_deep};

/// A closing bracket that would close more lists than this is taken for a stray one.
const MOST_LEFT_OPEN: usize = 16;

id_type! {
    pub(super) struct DatumId;
}

#[derive(Debug)]
pub(super) enum Datum<'a> {
    Symbol(&'a str),
    Literal(Scalar),
    /// `'x` is the list `(quote x)`.
    List(Box<[DatumId]>),
}

#[derive(Default)]
pub(super) struct Data<'a> {
    data: Vec<Datum<'a>>,
    spans: Vec<Span>,
}

impl<'a> Data<'a> {
    fn add(&mut self, datum: Datum<'a>, span: Span) -> DatumId {
        self.data.push(datum);
        self.spans.push(span);
        DatumId::new(self.data.len() - 1)
    }

    pub fn span(&self, datum: DatumId) -> Span {
        self.spans[datum.index()]
    }
}

impl<'a> Index<DatumId> for Data<'a> {
    type Output = Datum<'a>;

    fn index(&self, id: DatumId) -> &Datum<'a> {
        &self.data[id.index()]
    }
}

/// Something that waits for more data.
enum Open {
    List { closer: &'static str, parts: Vec<DatumId> },
    Quote,
    Comment,
}

#[derive(Default)]
struct Reader<'a> {
    data: Data<'a>,
    open: Vec<(Open, Span)>,
    root: Option<DatumId>,
}

/// The file's one datum.
pub(super) fn read(file: &SourceFile) -> Parse<(Data<'_>, DatumId)> {
    let (mut reader, base) = (Reader::default(), file.span().start);
    for (kind, range) in Lexeme::lexer(file.text()).spanned() {
        let span = Span { start: base + range.start as u32, end: base + range.end as u32 };
        reader.take(kind.unwrap_or(Lexeme::Word), &file.text()[range], span)?;
    }
    match (reader.open.pop(), reader.root) {
        (Some((Open::List { closer, .. }, span)), _) => Err(SyntaxError::new(span, "this bracket is never closed")
            .label(format!("it needs a `{closer}`"))
            .at_end(true)),
        (Some((_, span)), _) => Err(nothing_follows(span).at_end(true)),
        (None, Some(root)) => Ok((reader.data, root)),
        (None, None) => {
            Err(SyntaxError::new(Span { start: base, end: base }, "expected a term, but the input has none"))
        }
    }
}

/// Like `read`, but it skips what it cannot read, and finishes each list that is left open.
pub(super) fn read_unfinished(file: &SourceFile) -> (Data<'_>, Option<DatumId>) {
    let (mut reader, base) = (Reader::default(), file.span().start);
    for (kind, range) in Lexeme::lexer(file.text()).spanned() {
        let span = Span { start: base + range.start as u32, end: base + range.end as u32 };
        let (kind, text) = (kind.unwrap_or(Lexeme::Word), &file.text()[range]);
        let is_closed = |(open, _): &(Open, Span)| matches!(open, Open::List { closer, .. } if *closer == text);
        if kind == Lexeme::Close {
            let Some(depth) = reader.open.iter().rev().take(MOST_LEFT_OPEN).position(is_closed) else { continue };
            (0..depth).for_each(|_| reader.finish_innermost(span.start));
        }
        let _ = reader.take(kind, text, span);
    }
    while !reader.open.is_empty() {
        reader.finish_innermost(file.span().end);
    }
    (reader.data, reader.root)
}

impl<'a> Reader<'a> {
    /// A form that is too short gets empty names for its last parts.
    fn finish_innermost(&mut self, end: u32) {
        let Some((Open::List { mut parts, .. }, opener)) = self.open.pop() else { return };
        let end = Span { start: end, end };
        let fewest = match parts.first().map(|&head| &self.data[head]) {
            Some(Datum::Symbol("if")) => 4,
            Some(Datum::Symbol("let*" | "λ" | "Λ")) => 3,
            _ => 2,
        };
        parts.resize_with(parts.len().max(fewest), || self.data.add(Datum::Symbol(""), end));
        let _ = self.complete(Datum::List(parts.into()), opener.to(end));
    }

    fn take(&mut self, kind: Lexeme, text: &'a str, span: Span) -> Parse<()> {
        let datum = match kind {
            Lexeme::Space => return Ok(()),
            Lexeme::Open => {
                let closer = match text {
                    "(" => ")",
                    "[" => "]",
                    _ => "}",
                };
                return self.begin(Open::List { closer, parts: Vec::new() }, span);
            }
            Lexeme::Quote => return self.begin(Open::Quote, span),
            Lexeme::DatumComment => return self.begin(Open::Comment, span),
            Lexeme::Close => return self.close(text, span),
            Lexeme::String => string(text, span, '"'.len_utf8())?,
            Lexeme::CurlyString => string(text, span, '“'.len_utf8())?,
            Lexeme::Word => word(text, span)?,
            Lexeme::UnclosedString => return Err(SyntaxError::new(span, "this string is never closed").at_end(true)),
            Lexeme::UnclosedComment => return Err(SyntaxError::new(span, "this comment is never closed").at_end(true)),
        };
        self.complete(datum, span)
    }

    fn begin(&mut self, open: Open, span: Span) -> Parse<()> {
        if self.open.len() == MAX_NESTING {
            return Err(too_deep(span));
        }
        self.open.push((open, span));
        Ok(())
    }

    fn close(&mut self, found: &str, span: Span) -> Parse<()> {
        match self.open.pop() {
            Some((Open::List { closer, parts }, opener)) if closer == found => {
                self.complete(Datum::List(self.without_infix_dots(parts).into()), opener.to(span))
            }
            Some((Open::List { closer, .. }, opener)) => {
                let message = format!("expected `{closer}`, but found `{found}`");
                Err(SyntaxError::new(span, message).also(opener, "to close this bracket"))
            }
            Some((_, mark)) => Err(nothing_follows(mark)),
            None => Err(SyntaxError::new(span, format!("this `{found}` closes nothing"))),
        }
    }

    /// Racket reads `(a . f . b)` as `(f a b)`.
    fn without_infix_dots(&self, mut parts: Vec<DatumId>) -> Vec<DatumId> {
        let is_dot = |part: DatumId| matches!(self.data[part], Datum::Symbol("."));
        if let Some(at) = parts.windows(3).position(|three| is_dot(three[0]) && is_dot(three[2])) {
            let head = parts[at + 1];
            parts.drain(at..at + 3);
            parts.insert(0, head);
        }
        parts
    }

    /// Hands a whole datum to whatever waits for it.
    fn complete(&mut self, datum: Datum<'a>, span: Span) -> Parse<()> {
        let mut datum = self.data.add(datum, span);
        while let Some((_, mark)) = self.open.pop_if(|(open, _)| matches!(open, Open::Quote)) {
            let head = self.data.add(Datum::Symbol("quote"), mark);
            datum = self.data.add(Datum::List(Box::new([head, datum])), mark.to(span));
        }
        match (self.open.last_mut(), self.root) {
            (Some((Open::List { parts, .. }, _)), _) => parts.push(datum),
            (Some(_), _) => _ = self.open.pop(),
            (None, None) => self.root = Some(datum),
            (None, Some(_)) => {
                let error = SyntaxError::new(self.data.span(datum), "a file holds one term, but this is a second");
                return Err(error.help("join terms with `(begin M N)`, or check the brackets before this"));
            }
        }
        Ok(())
    }
}

fn nothing_follows(mark: Span) -> SyntaxError {
    SyntaxError::new(mark, "expected something after this mark")
}

fn word(text: &str, span: Span) -> Parse<Datum<'_>> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    Ok(match text {
        "#t" | "#T" | "#true" => Datum::Literal(Scalar::Bool(true)),
        "#f" | "#F" | "#false" => Datum::Literal(Scalar::Bool(false)),
        _ if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            Datum::Literal(Scalar::Int(text::parse_int(text).ok_or_else(|| integer_out_of_range(span))?))
        }
        _ if text.contains(text::is_invisible) => {
            return Err(SyntaxError::new(span, format!("the name {} holds a control character", excerpt(text))));
        }
        _ => Datum::Symbol(text),
    })
}

fn string(text: &str, span: Span, mark_bytes: usize) -> Parse<Datum<'static>> {
    let value = unescape(&text[mark_bytes..text.len() - mark_bytes]).map_err(|offset| {
        let start = span.start + (mark_bytes + offset) as u32;
        SyntaxError::new(Span { start, end: start + 1 }, "unknown escape in a string")
            .help(r"a backslash itself is written `\\`")
    })?;
    Ok(Datum::Literal(Scalar::String(value)))
}
