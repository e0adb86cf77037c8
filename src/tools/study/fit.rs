//! Fits a power of n to measurements.

/// Only the largest sizes are fitted, because lower-order terms bend the others.
pub(super) const SIZES_FITTED: usize = 3;

/// The least-squares slope on log-log axes. `None` unless there are two or more points, all positive.
pub(super) fn exponent(points: &[(f64, f64)]) -> Option<f64> {
    let fitted = &points[points.len().saturating_sub(SIZES_FITTED)..];
    if fitted.len() < 2 || fitted.iter().any(|&(_, y)| y <= 0.0) {
        return None;
    }
    let mean = fitted.iter().map(|(x, _)| x.ln()).sum::<f64>() / fitted.len() as f64;
    let covariance: f64 = fitted.iter().map(|(x, y)| (x.ln() - mean) * (y / fitted[0].1).ln()).sum();
    let variance: f64 = fitted.iter().map(|(x, _)| (x.ln() - mean).powi(2)).sum();
    Some(covariance / variance)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_leading_power_is_found() {
        let cubic = [1.0, 100.0, 200.0, 400.0].map(|n: f64| (n, 7.0 * n.powi(3) + 1000.0));
        assert!((exponent(&cubic).unwrap() - 3.0).abs() < 0.001);
        assert_eq!(exponent(&[(1.0, 5.0), (2.0, 5.0)]), Some(0.0));
        assert_eq!(exponent(&[(1.0, 0.0), (2.0, 0.0)]), None);
        assert_eq!(exponent(&[(1.0, 1.0)]), None);
    }
}
