//! What a run kept alive, by kind, and which source lines allocated.

mod page;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use lariat_compiler::runtime::Runtime;
use lariat_compiler::source::SourceMap;
use lariat_vm::{CastMode, Category, Sample};

use super::table::{Align, excerpt, table};
use super::units;
use crate::Error;
use crate::error::harmless;

const LINES_IN_SUMMARY: usize = 10;
const LINES_ON_PAGE: usize = 30;

pub(crate) struct HeapReport {
    /// The program's name and arguments.
    command: String,
    casts: CastMode,
    /// The error that ended the run.
    failure: Option<String>,
    /// In order, from an empty one at the start.
    samples: Vec<Sample>,
    allocated: u64,
    /// The lines that allocate most, most first.
    lines: Vec<Line>,
}

struct Line {
    /// `FILE:LINE`.
    place: String,
    text: String,
    bytes: u64,
}

impl HeapReport {
    /// The runtime must have had `Settings::profile`.
    pub fn new(
        runtime: &Runtime,
        sources: &SourceMap,
        arguments: &[String],
        casts: CastMode,
        failure: Option<&Error>,
    ) -> HeapReport {
        let profile = runtime.profile();
        let mut by_line = BTreeMap::new();
        for (file, span, bytes) in
            profile.sites.iter().filter_map(|&(span, bytes)| Some((sources.file(span)?, span, bytes)))
        {
            by_line.entry((file.span(), file.locate(span).line)).or_insert((file, 0)).1 += bytes;
        }
        let mut by_line: Vec<_> = by_line.into_iter().collect();
        by_line.sort_by_key(|&(_, (_, bytes))| Reverse(bytes));
        let lines = by_line.into_iter().take(LINES_ON_PAGE).map(|((_, line), (file, bytes))| Line {
            place: format!("{}:{line}", harmless(file.name())),
            text: file.line_text(line).trim().to_owned(),
            bytes,
        });
        let words = sources.files().take(1).map(|main| main.name()).chain(arguments.iter().map(String::as_str));
        HeapReport {
            command: harmless(&words.collect::<Vec<_>>().join(" ")),
            casts,
            failure: failure.map(Error::to_string),
            samples: [Sample::default()].into_iter().chain(profile.samples).collect(),
            allocated: runtime.stats().allocated_bytes,
            lines: lines.collect(),
        }
    }

    pub fn summary(&self) -> String {
        let facts = self.facts().map(|(name, value)| format!("{name}: {value}")).join("\n");
        let columns = [("kind", Align::Left), ("at the peak", Align::Right), ("last sample", Align::Right)];
        let kinds = Category::ALL.into_iter().map(|kind| self.kind_row(kind));
        let mut sections = vec![
            format!("heap profile of {}\n{facts}", self.command),
            format!("live bytes by kind\n{}", table(columns, kinds)),
        ];
        if !self.lines.is_empty() {
            let columns = [("bytes", Align::Right), ("share", Align::Right), ("line", Align::Left), ("", Align::Left)];
            let rows = self.lines.iter().take(LINES_IN_SUMMARY).map(|line| {
                [units::bytes(line.bytes), format!("{:.1}%", self.share(line)), line.place.clone(), excerpt(&line.text)]
            });
            sections.push(format!("lines that allocate most\n{}", table(columns, rows)));
        }
        sections.join("\n\n")
    }

    fn facts(&self) -> [(&'static str, String); 4] {
        let exactly = |bytes: u64| match bytes {
            ..1024 => format!("{bytes} bytes"),
            _ => format!("{bytes} bytes ({})", units::bytes(bytes)),
        };
        [
            ("run", if self.failure.is_some() { "stopped early" } else { "finished" }.to_owned()),
            ("casts", units::cast_mode(self.casts).to_owned()),
            ("allocated on the heap", exactly(self.allocated)),
            ("peak live", exactly(total(self.peak()))),
        ]
    }

    /// Its name, and its live bytes at the peak and in the last sample.
    fn kind_row(&self, kind: Category) -> [String; 3] {
        let live = |sample: &Sample| units::bytes(sample.live[kind as usize]);
        [name(kind).to_owned(), live(self.peak()), live(self.last())]
    }

    fn peak(&self) -> &Sample {
        self.samples.iter().max_by_key(|sample| total(sample)).unwrap_or(self.last())
    }

    fn last(&self) -> &Sample {
        &self.samples[self.samples.len() - 1]
    }

    /// In percent of all that was allocated.
    fn share(&self, line: &Line) -> f64 {
        units::percent(line.bytes, self.allocated)
    }
}

fn total(sample: &Sample) -> u64 {
    sample.live.iter().sum()
}

fn name(kind: Category) -> &'static str {
    match kind {
        Category::Closures => "closures",
        Category::Cells => "cells",
        Category::Arrays => "arrays",
        Category::Data => "data",
        Category::Proxies => "proxies",
        Category::Code => "code",
        Category::Scopes => "scopes",
        Category::Descriptors => "descriptors",
        Category::Stack => "stack",
    }
}
