//! Measurements, in the words and units that people read.

use std::time::Duration;

use lariat_vm::CastMode;

/// A binary unit of memory.
#[derive(Clone, Copy)]
pub(super) struct ByteUnit {
    pub name: &'static str,
    pub bytes: u64,
}

impl ByteUnit {
    /// The largest unit that `bytes` holds at least one of.
    pub fn fitting(bytes: u64) -> ByteUnit {
        let units = [("TiB", 40), ("GiB", 30), ("MiB", 20), ("KiB", 10)];
        let (name, shift) = units.into_iter().find(|&(_, shift)| bytes >> shift > 0).unwrap_or(("bytes", 0));
        ByteUnit { name, bytes: 1 << shift }
    }

    pub fn measure(self, bytes: u64) -> f64 {
        bytes as f64 / self.bytes as f64
    }
}

pub(super) fn bytes(bytes: u64) -> String {
    match ByteUnit::fitting(bytes) {
        ByteUnit { bytes: 1, .. } => format!("{bytes} B"),
        unit => format!("{} {}", three_digits(unit.measure(bytes)), unit.name),
    }
}

pub(super) fn time(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds @ 1.0.. => format!("{} s", three_digits(seconds)),
        seconds @ 1e-3.. => format!("{} ms", three_digits(seconds * 1e3)),
        seconds => format!("{} µs", three_digits(seconds * 1e6)),
    }
}

pub(super) fn factor(factor: f64) -> String {
    format!("{}×", three_digits(factor))
}

/// `part` as a percentage of `whole`, or of one if that is zero.
pub(super) fn percent(part: u64, whole: u64) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

/// A number, and a noun that agrees with it.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// As `--casts` spells it.
pub(super) fn cast_mode(mode: CastMode) -> &'static str {
    match mode {
        CastMode::Efficient => "efficient",
        CastMode::Naive => "naive",
    }
}

fn three_digits(number: f64) -> String {
    let decimals = usize::from(number < 9.995) + usize::from(number < 99.95);
    format!("{number:.decimals$}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_keep_three_digits() {
        assert_eq!([0, 1023, 1536, 100 << 20].map(bytes), ["0 B", "1023 B", "1.50 KiB", "100 MiB"]);
        assert_eq!([12, 9_999, 2_500_000].map(Duration::from_micros).map(time), ["12.0 µs", "10.0 ms", "2.50 s"]);
        assert_eq!([0.987, 1234.5].map(factor), ["0.99×", "1234×"]);
    }
}
