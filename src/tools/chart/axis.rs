//! An axis: its title, its scale, and round numbers to mark on it.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

const MOST_TICKS: usize = 10;

#[derive(Clone)]
pub(in crate::tools) struct Axis {
    pub(super) title: String,
    logarithmic: bool,
    range: Range<f64>,
    ticks: Vec<f64>,
}

impl Axis {
    /// From zero to `most`.
    pub fn linear(title: impl Into<String>, most: f64) -> Axis {
        let range = 0.0..if most > 0.0 { most } else { 1.0 };
        let ticks = RangedCoordf64::from(range.clone()).key_points(MOST_TICKS);
        Axis { title: title.into(), logarithmic: false, range, ticks }
    }

    /// Around the positive `values`, with a margin.
    pub fn logarithmic(title: impl Into<String>, values: impl Iterator<Item = f64>) -> Axis {
        let extremes = values.filter(|&value| value > 0.0).map(|value| (value, value));
        let (least, most) = extremes.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((1.0, 1.0));
        let margin = (most / least).powf(0.04).max(1.02);
        let range = least / margin..most * margin;
        Axis { title: title.into(), logarithmic: true, ticks: logarithmic_ticks(&range), range }
    }

    pub fn with_ticks(self, ticks: Vec<f64>) -> Axis {
        Axis { ticks, ..self }
    }

    pub fn bounds(&self) -> Range<f64> {
        self.range.clone()
    }

    /// Without an exponent, trailing zeros or rounding error.
    pub(super) fn tick_label(value: &f64) -> String {
        format!("{value:.7}").trim_end_matches('0').trim_end_matches('.').to_owned()
    }
}

/// Plotters marks only whole multiples of a power of ten, which leaves a range such as 1.1 to 1.9 bare.
fn logarithmic_ticks(range: &Range<f64>) -> Vec<f64> {
    let multiples: &[f64] = match range.end / range.start {
        ..4.0 => return RangedCoordf64::from(range.clone()).key_points(MOST_TICKS),
        ..20.0 => &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
        ..2000.0 => &[1.0, 2.0, 5.0],
        _ => &[1.0],
    };
    let powers = range.start.log10().floor() as i32..=range.end.log10().ceil() as i32;
    let ticks = powers.flat_map(|power| multiples.iter().map(move |multiple| multiple * 10f64.powi(power)));
    ticks.filter(|tick| range.contains(tick)).collect()
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        let scaled = |value: f64| if self.logarithmic { value.ln() } else { value };
        RangedCoordf64::from(scaled(self.range.start)..scaled(self.range.end)).map(&scaled(*value), pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.clone() }
    }

    fn range(&self) -> Range<f64> {
        self.bounds()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_spread_of_values_gets_a_few_distinct_labels() {
        for most in [1.0, 1.01, 1.3, 3.0, 4.5, 15.0, 90.0, 1000.0, 1e7] {
            let axis = Axis::logarithmic("", [1.0, most].into_iter());
            let labels: Vec<String> = axis.ticks.iter().map(Axis::tick_label).collect();
            assert!((3..=12).contains(&labels.len()) && labels.windows(2).all(|two| two[0] != two[1]), "{labels:?}");
        }
    }
}
