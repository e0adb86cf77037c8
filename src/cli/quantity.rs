//! Sizes, times and counts, as people write them in options.

use std::time::Duration;

use lariat_vm::text::{parse_float, parse_int};

/// Bytes, with an optional binary unit: `65536`, `512k`, `256M`, `1.5GiB`.
pub(crate) fn size(text: &str) -> Result<usize, String> {
    let number = text.trim_end_matches(|character: char| character.is_ascii_alphabetic());
    let shift = match text[number.len()..].to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let bytes = parse_float(number).zip(shift).map(|(number, shift)| number * 2f64.powi(shift));
    match bytes {
        Some(bytes) if bytes >= isize::MAX as f64 => Err("that is more memory than can be addressed".to_owned()),
        Some(bytes) if bytes >= 1.0 => Ok(bytes as usize),
        _ => Err("expected a size above zero, such as 512K, 256M or 4G".to_owned()),
    }
}

pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    parse_float(text.strip_suffix('s').unwrap_or(text))
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .filter(|time| !time.is_zero())
        .ok_or_else(|| "expected a number of seconds above zero, such as 10 or 0.5".to_owned())
}

pub(crate) fn count(text: &str) -> Result<usize, String> {
    parse_int(text)
        .and_then(|count| usize::try_from(count).ok())
        .filter(|&count| count > 0)
        .ok_or_else(|| "expected a whole number above zero".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units() {
        assert_eq!(size("256M"), Ok(256 << 20));
        assert_eq!(size("1.5GiB"), Ok(3 << 29));
        assert_eq!(size("64 kb"), Ok(64 << 10));
        assert_eq!(size("1_000"), Ok(1000));
        for wrong in ["", "M", "0", "-1M", "12X", "nan", "inf", "99999999999T"] {
            assert!(size(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn times_are_positive_and_finite() {
        assert_eq!(seconds("0.5"), Ok(Duration::from_millis(500)));
        assert_eq!(seconds("2s"), Ok(Duration::from_secs(2)));
        for wrong in ["", "0", "-1", "nan", "inf", "1e30", "soon"] {
            assert!(seconds(wrong).is_err(), "{wrong}");
        }
    }
}
