//! Neighbouring ages of a long curve that share one search for the units' weights.

use wobs_data::engine::ascending;

use crate::method::before_any_event;
use crate::procedure::{Evidence, Interval};

/// A curve of up to this many ages has a search for each, and a longer one at least about this many.
const SEARCHES: usize = 64;
/// Within a run the variance grows by this factor at most. With independent increments the weights
/// of its middle then give margins that are about 1% too short at its ends.
const GROWTH: f64 = 1.04;

/// Ages in order, with their positions in the evidence and their estimates.
#[derive(Default)]
pub(crate) struct Run {
    indices: Vec<usize>,
    pub(crate) ages: Vec<f64>,
    pub(crate) estimates: Vec<f64>,
}

impl Run {
    /// The age at which the weights are found, and its estimate.
    pub(crate) fn middle(&self) -> (f64, f64) {
        (self.ages[self.ages.len() / 2], self.estimates[self.ages.len() / 2])
    }
}

/// Splits the ages whose estimates rest on some event.
pub(crate) fn runs(evidence: &Evidence<'_>) -> Vec<Run> {
    let longest: usize = evidence.ages.len().div_ceil(SEARCHES);
    let (mut runs, mut ceiling): (Vec<Run>, f64) = (Vec::new(), 0.0);
    for index in ascending(evidence.ages) {
        let Some(estimate) = evidence.estimates[index] else { continue };
        if before_any_event(&estimate, evidence.tail()).is_some() {
            continue;
        }
        // The ceiling never falls, so that a variance that swings cannot make runs without number.
        let variance: f64 = estimate.variance.unwrap_or(0.0);
        if variance > ceiling || runs.last().is_none_or(|run| run.ages.len() == longest) {
            ceiling = ceiling.max(GROWTH * variance);
            runs.push(Run::default());
        }
        if let Some(run) = runs.last_mut() {
            run.indices.push(index);
            run.ages.push(evidence.ages[index]);
            run.estimates.push(estimate.mcf);
        }
    }
    runs
}

/// Puts each run's lower and upper limits in their places among the evidence's ages.
pub(crate) fn gather(
    evidence: &Evidence<'_>,
    runs: &[Run],
    limits: Vec<Option<[Vec<f64>; 2]>>,
) -> Vec<Option<Interval>> {
    let mut intervals: Vec<Option<Interval>> = vec![None; evidence.ages.len()];
    for (run, limits) in runs.iter().zip(limits) {
        let Some([lower, upper]) = limits else { continue };
        for (place, &index) in run.indices.iter().enumerate() {
            intervals[index] = Interval::new(lower[place], upper[place]);
        }
    }
    intervals
}
