//! What the error of a sample of ends does to a parametric fit (Hu and Lawless 1994, §4.2, by the
//! delta method).

use super::objective::add;
use crate::ends::Ends;
use crate::population::Unseen;

/// For each distinct limit in the sample: its share over the sample's size, and what it does to the
/// score in `size` parameters. `no_claim` gives the logarithm of the chance of no claim up to an end,
/// and writes its gradient.
pub(super) fn survey_scores(
    unseen: &Unseen,
    size: usize,
    mut no_claim: impl FnMut(f64, &mut [f64]) -> f64,
) -> Vec<(f64, Vec<f64>)> {
    let ends: &Ends = &unseen.ends;
    let Some((survey, surveyed)) = ends.sample() else { return Vec::new() };
    let mut scores: Vec<(f64, Vec<f64>)> =
        survey.atoms().iter().map(|limit| (limit.1 / surveyed, vec![0.0; size])).collect();
    let mut gradient: Vec<f64> = vec![0.0; size];
    for (stratum, &units) in ends.strata.iter().zip(&unseen.counts) {
        // Chances are taken relative to that at the first end, which keeps them from underflowing.
        let (mut most, mut total, mut mean) = (None, 0.0, vec![0.0; size]);
        for &(end, share) in ends.distribution_of(stratum).atoms() {
            let log_chance: f64 = no_claim(end, &mut gradient);
            let weight: f64 = share * (log_chance - *most.get_or_insert(log_chance)).exp();
            total += weight;
            add(&mut mean, weight, &gradient);
        }
        let mut add_end = |sum: &mut [f64], end: f64, share: f64| {
            let chance: f64 = (no_claim(end, &mut gradient) - most.unwrap_or(0.0)).exp() / total;
            add(sum, units * share * chance, &gradient);
            add(sum, -units * share * chance / total, &mean);
        };
        let mut known = stratum.known.atoms().iter().peekable();
        let (mut ended, mut left): (Vec<f64>, f64) = (vec![0.0; size], 1.0);
        for (&(limit, _), (_, score)) in survey.atoms().iter().zip(&mut scores) {
            while let Some(&(end, share)) = known.next_if(|end| end.0 < limit) {
                add_end(&mut ended, end, share);
                left -= share;
            }
            add(score, 1.0, &ended);
            if known.peek().is_some() {
                add_end(score, limit, left);
            }
        }
    }
    scores
}
