//! The report of `--stats`.

use clap::ValueEnum;
use lariat_compiler::source::SourceMap;
use lariat_vm::Stats;
use serde_json::{Value, json};

use super::report::json;
use crate::Place;
use crate::error::{abridged, harmless};

const BUSIEST_SHOWN: usize = 10;
/// How many characters of a cast's source are quoted.
const SOURCE_SHOWN: usize = 50;

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum StatsFormat {
    Text,
    Json,
}

pub(crate) fn text(stats: &Stats, sources: &SourceMap, format: StatsFormat) -> String {
    let totals = [
        ("casts", stats.casts),
        ("compositions", stats.compositions),
        ("proxies", stats.proxies),
        ("longest-proxy-chain", stats.longest_proxy_chain),
        ("descriptors", stats.descriptors),
        ("scopes", stats.scopes),
        ("scope-checks", stats.scope_checks),
        ("collections", stats.collections),
        ("allocated-bytes", stats.allocated_bytes),
        ("peak-heap-bytes", stats.peak_heap_bytes),
    ];
    let busiest = stats.busiest_casts.iter().filter_map(|&(span, count)| Some((Place::new(sources, span)?, count)));
    let busiest: Vec<(Place, u64)> = busiest.take(BUSIEST_SHOWN).collect();
    match format {
        StatsFormat::Text => {
            let mut lines: Vec<String> = totals.iter().map(|(name, total)| format!("{name}: {total}")).collect();
            if let Some((_, most)) = busiest.first() {
                let width = most.to_string().len();
                lines.push("busiest casts".to_owned());
                lines.extend(busiest.iter().map(|(place, count)| {
                    let source = harmless(&abridged(place.text(), SOURCE_SHOWN)).replace('\n', " ");
                    format!("  {count:>width$}  {place}  {source}")
                }));
            }
            lines.join("\n")
        }
        StatsFormat::Json => {
            let mut object = Value::from_iter(totals);
            object["busiest-casts"] =
                busiest.iter().map(|(place, count)| json::placed(json!({ "count": count }), Some(place))).collect();
            json::text(&object)
        }
    }
}
