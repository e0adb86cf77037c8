//! The study as tables, as CSV and as a plot.

use lariat_vm::CastMode;

use super::fit::{SIZES_FITTED, exponent};
use super::{Curve, Point, Study, Typing};
use crate::tools::chart::{self, Axis, Chart, Series, Stroke, colour};
use crate::tools::table::Align::{Left, Right};
use crate::tools::table::table;
use crate::tools::units::{self, cast_mode};

/// One thing that is measured at each point.
type Measure = fn(&Point) -> f64;

const MILLISECONDS: Measure = |point| point.timing.fastest.as_secs_f64() * 1e3;
const CASTS: Measure = |point| point.casts as f64;
const LONGEST_CHAIN: Measure = |point| point.longest_chain as f64;

impl Study {
    pub fn summary(&self) -> String {
        let points = table(
            [
                ("program", Left),
                ("mode", Left),
                ("n", Right),
                ("time", Right),
                ("casts", Right),
                ("longest chain", Right),
            ],
            self.rows(|point| units::time(point.timing.fastest)),
        );
        let growth = self.curves.iter().map(|curve| {
            let [time, casts, chain] = [MILLISECONDS, CASTS, LONGEST_CHAIN].map(|measure| curve.growth(measure));
            [curve.typing.name().to_owned(), cast_mode(curve.mode).to_owned(), time, casts, chain]
        });
        let growth = table(
            [("program", Left), ("mode", Left), ("time", Right), ("casts", Right), ("longest chain", Right)],
            growth,
        );
        format!(
            "quicksort of a sorted array of n elements\n{points}\n\n\
             exponents, fitted to the {SIZES_FITTED} largest sizes\n{growth}"
        )
    }

    pub fn csv(&self) -> String {
        let rows = self.rows(|point| format!("{:.9}", point.timing.fastest.as_secs_f64()));
        "program,mode,n,seconds,casts,longest_proxy_chain\n".to_owned()
            + &rows.map(|row| row.join(",") + "\n").collect::<String>()
    }

    pub fn plot(&self) -> String {
        chart::svg(&[
            self.chart("Quicksort of a sorted array: time", "time (ms, log scale)", MILLISECONDS),
            self.chart("The longest chain of proxies", "chain length (proxies, log scale)", LONGEST_CHAIN),
        ])
    }

    fn rows(&self, time: fn(&Point) -> String) -> impl Iterator<Item = [String; 6]> {
        self.curves.iter().flat_map(move |curve| {
            curve.points.iter().map(move |point| {
                let (program, mode) = (curve.typing.name().to_owned(), cast_mode(curve.mode).to_owned());
                [
                    program,
                    mode,
                    point.size.to_string(),
                    time(point),
                    point.casts.to_string(),
                    point.longest_chain.to_string(),
                ]
            })
        })
    }

    fn chart(&self, title: &str, quantity: &str, measure: Measure) -> Chart {
        // The mixed sort is the subject, so it is drawn over the others.
        let (mixed, others): (Vec<_>, Vec<_>) =
            self.curves.iter().partition(|curve| matches!(curve.typing, Typing::Mixed));
        let series: Vec<Series> = others.into_iter().chain(mixed).map(|curve| curve.series(measure)).collect();
        let longest = self.curves.iter().map(|curve| &curve.points).max_by_key(|points| points.len());
        let sizes: Vec<f64> = longest.into_iter().flatten().map(|point| point.size as f64).collect();
        Chart {
            title: title.to_owned(),
            x: Axis::logarithmic("n (elements, log scale)", sizes.iter().copied()).with_ticks(sizes),
            y: Axis::logarithmic(quantity, series.iter().flat_map(|series| &series.points).map(|&(_, y)| y)),
            series,
        }
    }
}

impl Curve {
    fn measured(&self, measure: Measure) -> Vec<(f64, f64)> {
        self.points.iter().map(|point| (point.size as f64, measure(point))).collect()
    }

    /// A constant, or the fitted power of n.
    fn growth(&self, measure: Measure) -> String {
        let points = self.measured(measure);
        match (&points[..], exponent(&points)) {
            ([(_, first), _, ..], _) if points.iter().all(|(_, value)| value == first) => format!("always {first}"),
            (_, Some(exponent)) => format!("n^{exponent:.2}"),
            (_, None) => "no fit".to_owned(),
        }
    }

    fn series(&self, measure: Measure) -> Series {
        Series {
            label: format!("{}: {}", self.name(), self.growth(measure)),
            colour: match self.typing {
                Typing::Typed => colour::BLUE,
                Typing::Mixed => colour::RED,
                Typing::Untyped => colour::GREEN,
            },
            stroke: if self.mode == CastMode::Naive { Stroke::Dashed } else { Stroke::Solid },
            marked: true,
            // A logarithmic axis has no place for zero.
            points: self.measured(measure).into_iter().filter(|&(_, value)| value > 0.0).collect(),
        }
    }
}
