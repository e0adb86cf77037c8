//! Holds `README.md` and `docs/*.md` to what they show.
//!
//! - A block fenced as `lariat` or `lar` is run as a case. Its output is compared if it has a `//>` comment. If its
//!   first line is a comment that holds just a file name, later blocks of the page can import or run that file.
//! - In a `console` block, each `$ lariat run`, `gen` or `check` on such a file, or on one in `examples/`, must print
//!   the lines under it: standard output, then standard error.
//! - Each relative link must lead to a file, and to a heading if it names one.

#![cfg(feature = "cli")]

#[path = "cli/case.rs"]
mod case;
#[path = "cli/command.rs"]
mod command;

use std::fs;
use std::path::{Path, PathBuf};

use case::Case;
use command::lariat;

struct Block {
    line: usize,
    language: String,
    text: String,
}

struct Page {
    path: PathBuf,
    blocks: Vec<Block>,
    /// The numbered lines outside the blocks.
    prose: Vec<(usize, String)>,
}

impl Page {
    fn read(path: PathBuf) -> Page {
        let text = fs::read_to_string(&path).unwrap();
        let mut page = Page { path, blocks: Vec::new(), prose: Vec::new() };
        let mut lines = (1..).zip(text.lines());
        while let Some((line, text)) = lines.next() {
            match text.trim_start().strip_prefix("```").filter(|language| !language.contains('`')) {
                Some(language) => {
                    let inside = lines.by_ref().map(|(_, text)| text).take_while(|text| text.trim() != "```");
                    let text = inside.flat_map(|text| [text, "\n"]).collect();
                    page.blocks.push(Block { line, language: language.to_owned(), text });
                }
                None => page.prose.push((line, text.to_owned())),
            }
        }
        page
    }

    /// Whether a heading has this anchor, as GitHub spells them.
    fn has_anchor(&self, anchor: &str) -> bool {
        let headings = self.prose.iter().filter_map(|(_, text)| text.strip_prefix('#'));
        headings.map(|heading| heading.trim_start_matches('#').trim().to_lowercase()).any(|heading| {
            heading.replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "") == anchor
        })
    }
}

/// The line of each thing that a check found on a page, and its verdict.
type Verdicts = Vec<(usize, Result<(), String>)>;

fn check_pages(check: impl Fn(&Page) -> Verdicts) {
    let paths = [".", "docs", "docs/editors"].into_iter().flat_map(|directory| fs::read_dir(directory).unwrap());
    let paths = paths.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|it| it == "md"));
    let (mut checked, mut problems) = (0, Vec::new());
    for page in paths.map(Page::read) {
        for (line, verdict) in check(&page) {
            checked += 1;
            problems.extend(verdict.err().map(|problem| format!("{}:{line}: {problem}", page.path.display())));
        }
    }
    assert!(checked > 0, "found nothing to check");
    assert!(problems.is_empty(), "{}\n{} of {checked} failed", problems.join("\n"), problems.len());
}

fn check_snippet(text: &str, extension: &str, directory: &Path) -> Result<(), String> {
    let first_line = text.lines().next().unwrap_or_default();
    let name = first_line.trim_start_matches(['/', ';']).trim();
    let is_named = name.ends_with(extension) && !name.contains(' ');
    let path = directory.join(if is_named { name.to_owned() } else { format!("snippet{extension}") });
    fs::write(&path, text).unwrap();
    let mut case = Case::read(&path);
    let done = case.run(&[]);
    if case.output.is_empty() {
        case.output.clone_from(&done.stdout);
    }
    case.judge(&done)
}

/// `None` for a command that this test does not run.
fn check_command(command: &str, shown: &str, directory: &Path) -> Option<Result<(), String>> {
    let (command, input) = command.split_once(" < ").map_or((command, None), |(command, file)| (command, Some(file)));
    let words: Vec<&str> = command.strip_prefix("lariat ")?.split_whitespace().collect();
    let file = words.iter().find(|word| word.ends_with(".lrt") || word.ends_with(".lar"))?;
    let directory = if file.starts_with("examples/") { Path::new(".") } else { directory };
    let needs_more_than_text = words.iter().any(|word| ["-o", "|", ">"].contains(word) || word.starts_with("--stats"));
    if !["run", "gen", "check"].contains(&words[0]) || needs_more_than_text || !directory.join(file).exists() {
        return None;
    }
    let mut invocation =
        lariat(&words).input(input.map_or_else(Vec::new, |file| fs::read(directory.join(file)).unwrap()));
    invocation.command.current_dir(directory);
    let done = invocation.finish();
    let printed = done.stdout + &done.stderr;
    Some(if printed.trim_end() == shown.trim_end() { Ok(()) } else { Err(format!("`{command}` printed\n{printed}")) })
}

#[test]
fn snippets_and_commands_do_what_the_pages_show() {
    check_pages(|page| {
        let (directory, mut verdicts) = (tempfile::tempdir().unwrap(), Verdicts::new());
        for Block { line, language, text } in &page.blocks {
            match language.as_str() {
                "lariat" => verdicts.push((*line, check_snippet(text, ".lrt", directory.path()))),
                "lar" => verdicts.push((*line, check_snippet(text, ".lar", directory.path()))),
                "console" => {
                    for exchange in format!("\n{text}").split("\n$ ").skip(1) {
                        let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
                        verdicts.extend(check_command(command, shown, directory.path()).map(|it| (*line, it)));
                    }
                }
                _ => {}
            }
        }
        verdicts
    });
}

/// The targets of the links on a line, leaving out code spans such as `f[a](x)`.
fn link_targets(line: &str) -> Vec<&str> {
    let (mut targets, mut rest) = (Vec::new(), line);
    while let Some(at) = rest.find(['`', ']']) {
        rest = &rest[at..];
        if let Some((target, after)) = rest.strip_prefix("](").and_then(|link| link.split_once(')')) {
            targets.push(target);
            rest = after;
        } else if let Some(after) = rest.strip_prefix(']') {
            rest = after;
        } else {
            let (ticks, mut span) = rest.split_at(rest.len() - rest.trim_start_matches('`').len());
            rest = span;
            while let Some(at) = span.find('`') {
                let after = span[at..].trim_start_matches('`');
                if span.len() - at - after.len() == ticks.len() {
                    rest = after;
                    break;
                }
                span = after;
            }
        }
    }
    targets
}

fn check_link(page: &Page, target: &str) -> Result<(), String> {
    let (file, anchor) = target.split_once('#').map_or((target, None), |(file, anchor)| (file, Some(anchor)));
    let path = if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
    let resolves = path.exists() && anchor.is_none_or(|anchor| Page::read(path).has_anchor(anchor));
    resolves.then_some(()).ok_or_else(|| format!("the link to {target} leads nowhere"))
}

#[test]
fn relative_links_resolve() {
    check_pages(|page| {
        let links = page.prose.iter().flat_map(|(line, text)| link_targets(text).into_iter().map(|it| (*line, it)));
        links.filter(|(_, target)| !target.contains("://")).map(|(line, it)| (line, check_link(page, it))).collect()
    });
}

#[test]
fn links_are_told_from_code() {
    assert_eq!(link_targets("` ``f[a](x)'' ` and [`b`](b.md#c), `[d](e)`, ![f](g.svg)"), ["b.md#c", "g.svg"]);
}
