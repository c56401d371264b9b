//! The ages at which a report answers, unless it is told.

use wobs_data::Sample;
use wobs_data::engine::words::magnitude;

/// The most rows of the table at round ages.
const ROUND_AGES: f64 = 12.0;
/// The answer is given at an age whose risk set is at least this share of the largest.
const LEAST_RISK_SHARE: f64 = 0.1;

/// Multiples of 1, 2 or 5 times a power of ten, and the horizon.
pub(super) fn round_ages(sample: &Sample) -> Vec<f64> {
    let (origin, horizon) = (sample.origin(), sample.horizon());
    let rough = (horizon - origin) / ROUND_AGES;
    let power = magnitude(rough);
    // Parsed, because 3 × 0.1 is not 0.3.
    let round = |digits: f64| format!("{digits}e{power}").parse().unwrap_or(horizon);
    let factor = [1.0, 2.0, 5.0].into_iter().find(|&factor| round(factor) >= rough).unwrap_or(10.0);
    let first = (origin / round(factor)).floor();
    let multiples =
        (1..=ROUND_AGES as u32 + 1).map(|step| round(factor * (first + f64::from(step))));
    let mut ages: Vec<f64> =
        multiples.filter(|&age| age > origin && age < horizon).chain([horizon]).collect();
    ages.dedup();
    ages
}

/// The position of the last of the ages that does not rest on a few stragglers.
pub(super) fn last_well_observed(sample: &Sample, ages: &[f64]) -> usize {
    let sizes = sample.at_risk(ages);
    let most = sizes.iter().copied().max().unwrap_or(0);
    let least = (LEAST_RISK_SHARE * most as f64).max(most.min(2) as f64);
    sizes.iter().rposition(|&size| size as f64 >= least).unwrap_or(ages.len() - 1)
}
