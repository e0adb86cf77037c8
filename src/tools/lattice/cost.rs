//! Shares out the slowdown of configurations among the annotations that they loosen.
//!
//! The model is that loosening an annotation multiplies the time by a factor of its own. It is fitted to the logarithms
//! of the slowdowns greedily: each step adjusts the one factor that explains the most of what is left. That tends to
//! the least-squares fit, and still finds the few that matter when annotations outnumber the samples.

use super::configuration::Configuration;

const STEPS: usize = 100;

/// Annotations by position, with their factors, dearest first. One that explains nothing is left out.
pub(super) fn factors(slowdowns: &[(&Configuration, f64)]) -> Vec<(usize, f64)> {
    let annotations = slowdowns.first().map_or(0, |(configuration, _)| configuration.0.len());
    let mut residuals: Vec<f64> = slowdowns.iter().map(|(_, slowdown)| slowdown.ln()).collect();
    let mut logarithms: Vec<Option<f64>> = vec![None; annotations];
    for _ in 0..STEPS {
        let column = |annotation: usize| slowdowns.iter().map(move |(configuration, _)| configuration.0[annotation]);
        let effects = (0..annotations).filter_map(|each| Some((each, Effect::of(column(each), &residuals)?)));
        let Some((best, effect)) = effects.max_by(|a, b| a.1.explained.total_cmp(&b.1.explained)) else { break };
        *logarithms[best].get_or_insert(0.0) += effect.difference;
        for (residual, _) in residuals.iter_mut().zip(column(best)).filter(|&(_, loosened)| loosened) {
            *residual -= effect.difference;
        }
    }
    let fitted = logarithms.into_iter().enumerate().filter_map(|(each, logarithm)| Some((each, logarithm?.exp())));
    let mut factors: Vec<(usize, f64)> = fitted.collect();
    factors.sort_by(|a, b| b.1.total_cmp(&a.1));
    factors
}

struct Effect {
    /// The mean residual where the annotation is loosened, less the mean where it is kept.
    difference: f64,
    /// The sum of squares that this accounts for.
    explained: f64,
}

impl Effect {
    /// `None` unless the annotation is loosened in some configurations and kept in others.
    fn of(loosened: impl Iterator<Item = bool>, residuals: &[f64]) -> Option<Effect> {
        let (mut counts, mut sums) = ([0.0; 2], [0.0; 2]);
        for (loosened, residual) in loosened.zip(residuals) {
            counts[usize::from(loosened)] += 1.0;
            sums[usize::from(loosened)] += residual;
        }
        let weight = counts[0] * counts[1] / (counts[0] + counts[1]);
        let difference = sums[1] / counts[1] - sums[0] / counts[0];
        (weight > 0.0).then_some(Effect { difference, explained: weight * difference * difference })
    }
}

#[cfg(test)]
mod tests {
    use super::super::configuration::choose;
    use super::*;

    #[test]
    fn planted_factors_are_recovered() {
        for (annotations, samples) in [(4, 16), (20, 40), (200, 40)] {
            let chosen = choose(annotations, samples, 1);
            let slowdown = |each: &Configuration| each.select(&[1.0, 2.0, 1.0, 5.0]).product::<f64>();
            let found = factors(&chosen.iter().map(|each| (each, slowdown(each))).collect::<Vec<_>>());
            let rounded: Vec<_> = found.iter().map(|&(each, factor)| (each, (factor * 100.0).round() as u32)).collect();
            assert_eq!(rounded[..2], [(3, 500), (1, 200)]);
            assert!(rounded[2..].iter().all(|&(_, percent)| percent == 100), "{rounded:?}");
        }
    }
}
