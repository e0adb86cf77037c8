//! Makes what it can of items that are being typed, by supplying the tokens that they lack.
//!
//! The grammar itself is the guide: each possible token is tried, and the one that lets the parser go on is kept. A
//! supplied token has no text, so a supplied name is an unknown variable, whose type fits everywhere.

use std::mem;

use lariat_vm::Span;

use super::lexer::Token;
use super::parser::Parser;
use super::token::TokenKind::{self, *};
use crate::names::Names;
use crate::source::SourceFile;
use crate::syntax::{Expr, Item, MOST_ERRORS, Module, Notation, Salvaged, Tree};

/// What ends a form comes before what could also lengthen one, as `.`, `=` and a name can.
const FILLERS: [TokenKind; 18] = [
    CloseParen,
    CloseArray,
    CloseBracket,
    CloseBrace,
    CloseQuote,
    Done,
    In,
    Then,
    To,
    Do,
    With,
    Arrow,
    Equal,
    Dot,
    Colon,
    Unknown,
    Name,
    Capitalized,
];

const MOST_REPAIRS: usize = 40;
/// Each repair parses the item once for each filler, so a long item gets fewer.
const MOST_TOKENS_REPAIRED: usize = 100_000;

pub(in crate::syntax) fn salvage(file: &SourceFile, names: &mut Names) -> Salvaged {
    let missing = names.intern("");
    let mut parser = Parser::new(file, names);
    let (mut items, mut damaged) = (Vec::new(), Vec::new());
    while !parser.at(End) && damaged.len() < MOST_ERRORS {
        let start = parser.position;
        if let Ok(item) = parser.item() {
            items.push(item);
            continue;
        }
        let end = next_item(&parser.tokens, start);
        let last = parser.tokens[parser.position.max(end) - 1];
        damaged.push(parser.tokens[start].span.to(last.span));

        let mut tokens = parser.tokens[start..end].to_vec();
        tokens.push(Token { starts_line: true, ..filler(End, tokens[tokens.len() - 1]) });
        let all = mem::replace(&mut parser.tokens, tokens);
        let mut item = mend(&mut parser);
        (parser.tokens, parser.position) = (all, end);

        // Half a value has a type that the whole will not, which must not cause errors where it is used.
        if let Some(Item::Let(definition)) = &mut item {
            for binding in definition.bindings.iter_mut().filter(|binding| binding.annotation.is_none()) {
                let span = parser.tree.span(binding.value);
                let rest = parser.tree.add(Expr::Variable(missing), Span { start: span.end, ..span });
                binding.value = parser.tree.add(Expr::Sequence(Box::new([binding.value, rest])), span);
            }
        }
        items.extend(item);
    }
    Salvaged { module: Module { notation: Notation::Lrt, items, tree: parser.tree, span: file.span() }, damaged }
}

/// Goes by the layout alone, since an open bracket would swallow all that follows.
fn next_item(tokens: &[Token], start: usize) -> usize {
    let starts_item = |&at: &usize| {
        let Token { kind, .. } = tokens[at];
        tokens[at].is_in_first_column() && (kind.starts_statement() || kind == Type) && tokens[at - 1].kind != In
    };
    (start + 1..tokens.len()).find(starts_item).unwrap_or(tokens.len() - 1)
}

fn filler(kind: TokenKind, after: Token) -> Token {
    Token { kind, span: Span { start: after.span.end, ..after.span }, starts_line: false, has_in: false, ..after }
}

/// The parser's tokens are those of one item.
fn mend(parser: &mut Parser<'_>) -> Option<Item> {
    for _ in 0..MOST_REPAIRS.min(1 + MOST_TOKENS_REPAIRED / parser.tokens.len()) {
        let Some(at) = failure(parser) else { break };
        let before = parser.tokens[at.checked_sub(1)?];
        let is_at_end = parser.tokens[at].kind == End;
        // In the middle, a filler must also get the parser past the token that stopped it.
        let goal = at + if is_at_end { 1 } else { 2 };
        let filled = FILLERS.into_iter().any(|kind| {
            parser.tokens.insert(at, filler(kind, before));
            let helps = failure(parser).is_none_or(|failed_at| failed_at >= goal);
            if !helps {
                parser.tokens.remove(at);
            }
            helps
        });
        if !filled {
            let cut = if is_at_end { at - 1 } else { at };
            parser.tokens.drain(cut..parser.tokens.len() - 1);
        }
    }
    parser.position = 0;
    parser.item().ok()
}

/// Where the item fails to parse, if it does. The trial leaves nothing in the tree.
fn failure(parser: &mut Parser<'_>) -> Option<usize> {
    let tree: Tree = mem::take(&mut parser.tree);
    parser.position = 0;
    let failed = parser.item().is_err();
    parser.tree = tree;
    failed.then_some(parser.position)
}
