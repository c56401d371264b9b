//! How much ordinary cohorts differ, estimated so that a few bad ones do not hide themselves.

use wobs_math::root_between;

/// The median of the absolute value of a standard normal variable.
const MEDIAN_DEVIATION: f64 = 0.6744897501960817;
/// A cohort this many standard deviations from the rest is no ordinary one,
const OUTLYING: f64 = 2.5;
/// and this is the variance of a standard normal variable that is cut there.
const KEPT_VARIANCE: f64 = 0.9112563609353919;
/// Rates that vary by more than this, as a variance of their logarithms, cannot be screened anyway.
const GREATEST: f64 = 25.0;
/// Halvings of that range, after which the first guess is good enough.
const HALVINGS: usize = 20;
/// Rounds of proportional fitting. Each takes away most of the error that is left.
const ROUNDS: usize = 12;

/// A cohort's rate over that of the others, on the log scale.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effect {
    pub(super) cohort: usize,
    pub(super) estimate: f64,
    /// Its variance if cohorts do not differ.
    pub(super) chance: f64,
}

/// The logarithm of each cohort's multiplier, fitted together with a rate for each band of age. Held
/// against the others one at a time, those that share ages with a bad cohort would all look good.
///
/// For each band, `shares` has each cohort's events if all were alike.
pub(super) fn multipliers(observed: &[f64], shares: &[Vec<f64>]) -> Vec<f64> {
    let mut multipliers = vec![1.0; observed.len()];
    for _ in 0..ROUNDS {
        let mut expected = vec![0.0; observed.len()];
        for band in shares {
            let fitted: f64 = band.iter().zip(&multipliers).map(|(share, own)| share * own).sum();
            let rate = if fitted > 0.0 { band.iter().sum::<f64>() / fitted } else { 0.0 };
            expected.iter_mut().zip(band).for_each(|(sum, share)| *sum += rate * share);
        }
        // Half an event keeps the logarithm of a cohort with none finite.
        multipliers = observed
            .iter()
            .zip(expected)
            .map(|(own, expected)| (own + 0.5) / (expected + 0.5))
            .collect();
    }
    multipliers.into_iter().map(f64::ln).collect()
}

/// The effects without the outliers, which are found from medians.
pub(super) fn ordinary(mut effects: Vec<Effect>, least: f64) -> Vec<Effect> {
    if effects.len() < 3 {
        return effects;
    }
    let median = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
    };
    let centre = median(effects.iter().map(|own| own.estimate).collect());
    let distance = |own: &Effect, variance: f64| {
        (own.estimate - centre).abs() / (own.chance + variance).sqrt()
    };
    let (mut low, mut high) = (least, GREATEST);
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        let typical = median(effects.iter().map(|own| distance(own, middle)).collect());
        if typical > MEDIAN_DEVIATION { low = middle } else { high = middle }
    }
    effects.retain(|own| distance(own, low) <= OUTLYING);
    effects
}

/// The variance of the true effects of all but one cohort, at least `least`, and its degrees of
/// freedom. It is Paule and Mandel's estimate, at which the weighted squares have their expectation.
pub(super) fn between(ordinary: &[Effect], but: Option<usize>, least: f64) -> (f64, f64) {
    let others = || ordinary.iter().filter(|own| Some(own.cohort) != but);
    let freedom = others().count() as f64 - 1.0;
    let excess = |variance: f64| {
        let weighted = || others().map(|own| (1.0 / (own.chance + variance), own.estimate));
        let mean = weighted().map(|(weight, own)| weight * own).sum::<f64>()
            / weighted().map(|own| own.0).sum::<f64>();
        weighted().map(|(weight, own)| weight * (own - mean).powi(2)).sum::<f64>()
            - KEPT_VARIANCE * freedom
    };
    match freedom > 0.0 && excess(least) > 0.0 {
        true => (root_between(excess, least, GREATEST).unwrap_or(GREATEST), freedom),
        false => (least, freedom),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn with_equal_errors_it_is_the_sample_variance_of_the_ordinary_less_chance() {
        let estimates = [-0.2, -0.1, 0.0, 0.1, 0.2, 3.0].into_iter().enumerate();
        let kept = ordinary(
            estimates.map(|(cohort, estimate)| Effect { cohort, estimate, chance: 0.01 }).collect(),
            0.0,
        );
        let (variance, freedom) = between(&kept, None, 0.0);
        assert!(
            (variance - (0.025 / KEPT_VARIANCE - 0.01)).abs() < 1e-12 && freedom == 4.0,
            "{variance}"
        );
        assert_eq!(between(&kept, Some(0), 0.04), (0.04, 3.0));
    }

    #[test]
    fn a_bad_cohort_does_not_set_the_others_apart() {
        // The first has three times the rate, and only the second shares its later ages.
        let third = 5e6 / 3.0;
        let found = multipliers(&[6e6, 2e6, 1e6], &[vec![third; 3], vec![2e6, 2e6, 0.0]]);
        assert!(
            (found[0] - found[1] - 3_f64.ln()).abs() < 1e-5 && (found[1] - found[2]).abs() < 1e-5,
            "{found:?}"
        );
    }
}
