//! A heap report as one page, which has no script and fetches nothing.

use lariat_vm::{Category, Sample};

use super::{HeapReport, name, total};
use crate::error::{abridged, harmless};
use crate::tools::chart::colour::{self, Colour};
use crate::tools::chart::{self, Axis, Chart, Series, Stroke};
use crate::tools::units::{self, ByteUnit};

/// How many characters of a source line are quoted.
const SOURCE_SHOWN: usize = 200;

impl HeapReport {
    pub fn page(&self) -> String {
        let title = format!("Heap profile of {}", escaped(&abridged(&self.command, SOURCE_SHOWN)));
        let failure = self.failure.as_ref().map(|error| format!("<p class=\"failure\">{}</p>", escaped(error)));
        let facts = self.facts().map(|(name, value)| format!("<tr><th>{name}</th><td>{value}</td></tr>\n"));
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<h1>{title}</h1>
{failure}
<table>
{facts}</table>
{plot}
<p class="note">Each sample is taken at a collection. Garbage moves the plot to the right, and only what stays
reachable moves it up.</p>
<h2>Live bytes by kind</h2>
{kinds}
<h2>Source lines that allocate most</h2>
{lines}
</body>
</html>
"#,
            style = include_str!("page.css"),
            failure = failure.unwrap_or_default(),
            facts = facts.concat(),
            plot = self.plot(),
            kinds = self.kinds_table(),
            lines = self.lines_table(),
        )
    }

    fn plot(&self) -> String {
        let (allocated, peak) = (self.last().allocated, total(self.peak()));
        let (across, up) = (ByteUnit::fitting(allocated), ByteUnit::fitting(peak));
        // The top of the lowest `layers` kinds.
        let edge = |layers: usize| {
            let point = move |sample: &Sample| {
                (across.measure(sample.allocated), up.measure(sample.live[..layers].iter().sum()))
            };
            self.samples.iter().map(point)
        };
        let layer = |kind: Category| Series {
            label: name(kind).to_owned(),
            colour: look(kind).0,
            stroke: Stroke::Filled,
            marked: false,
            points: edge(kind as usize + 1).chain(edge(kind as usize).rev()).collect(),
        };
        chart::svg(&[Chart {
            title: "Live bytes over allocation".to_owned(),
            x: Axis::linear(
                format!("allocated so far, with stack growth ({})", across.name),
                across.measure(allocated),
            ),
            y: Axis::linear(format!("live ({})", up.name), 1.05 * up.measure(peak)),
            // The legend reads downwards, as the layers do.
            series: Category::ALL.into_iter().rev().map(layer).collect(),
        }])
    }

    fn kinds_table(&self) -> String {
        let rows = Category::ALL.map(|kind| {
            let ([name, peak, last], (Colour(red, green, blue), holds)) = (self.kind_row(kind), look(kind));
            format!(
                "<tr><td class=\"name\"><span class=\"swatch\" style=\"background: rgb({red}, {green}, {blue})\">\
                 </span>{name}</td><td class=\"number\">{peak}</td><td class=\"number\">{last}</td>\
                 <td class=\"note\">{holds}</td></tr>\n"
            )
        });
        format!(
            "<table>\n<tr><th>kind</th><th class=\"number\">at the peak</th><th class=\"number\">last sample</th>\
             <th>holds</th></tr>\n{}</table>",
            rows.concat()
        )
    }

    fn lines_table(&self) -> String {
        if self.lines.is_empty() {
            return "<p>No line allocated on the heap.</p>".to_owned();
        }
        let rows = self.lines.iter().map(|line| {
            format!(
                "<tr><td class=\"number\">{}</td><td class=\"number\">{share:.1}%</td>\
                 <td><div class=\"bar\"><div style=\"width: {share:.1}%\"></div></div></td>\
                 <td class=\"place\">{}</td><td><code>{}</code></td></tr>\n",
                units::bytes(line.bytes),
                escaped(&line.place),
                escaped(&abridged(&line.text, SOURCE_SHOWN)),
                share = self.share(line),
            )
        });
        format!(
            "<table>\n<tr><th class=\"number\">allocated</th><th class=\"number\">share</th><th></th><th>line</th>\
             <th>source</th></tr>\n{}</table>",
            rows.collect::<String>()
        )
    }
}

/// A kind's colour, and what it holds.
fn look(kind: Category) -> (Colour, &'static str) {
    match kind {
        Category::Closures => (colour::BLUE, "functions, with the variables that they capture"),
        Category::Cells => (colour::ORANGE, "references"),
        Category::Arrays => (colour::GREEN, "arrays, with their elements"),
        Category::Data => (colour::SKY, "tuples, variants, strings and boxed floats"),
        Category::Proxies => (colour::RED, "casts on functions, references, arrays and polymorphic values"),
        Category::Code => (colour::PINK, "code values, and the bytecode compiled from them"),
        Category::Scopes => (colour::YELLOW, "the run-time classifiers of code binders"),
        Category::Descriptors => (colour::INDIGO, "the table of coercions, and the memo of their compositions"),
        Category::Stack => (colour::GREY, "call frames, with their pending return casts"),
    }
}

/// Text that a browser shows as it is.
fn escaped(text: &str) -> String {
    harmless(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
