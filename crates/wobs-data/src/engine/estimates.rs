//! From an estimator's parts to the public estimates.

use rayon::prelude::*;

use super::calibration::{Heterogeneity, Parts};
use super::{PARALLEL, ascending, both};
use crate::age::is_after;
use crate::estimator::{Estimate, Variance};
use crate::sample::Sample;

/// What an estimate rests on.
#[derive(Clone, Copy, PartialEq)]
pub enum Support {
    /// The events up to its age, so it ends at the horizon.
    Events,
    /// A model, which answers at any later age too.
    Model,
}

/// The estimate at each age that is within reach, and `None` at the others. `evaluate` gets the
/// former in ascending order.
pub fn estimates(
    sample: &Sample,
    ages: &[f64],
    support: Support,
    kind: Variance,
    evaluate: impl FnOnce(&[f64]) -> Vec<Parts<f64>> + Send,
) -> Vec<Option<Estimate>> {
    let reach: f64 = if support == Support::Events { sample.horizon() } else { f64::MAX };
    let is_reached =
        |age: f64| age.is_finite() && !is_after(sample.origin(), age) && !is_after(age, reach);
    let mut order: Vec<usize> = ascending(ages);
    order.retain(|&index| is_reached(ages[index]));
    let sorted: Vec<f64> = order.iter().map(|&index| ages[index].max(sample.origin())).collect();
    let needs_resolution: bool = kind == Variance::Calibrated && support == Support::Events;
    let aside = || {
        let units = Heterogeneity::for_variance(kind, sample, sample.weights());
        (units, needs_resolution.then(|| observation(sample, &sorted)))
    };
    let (parts, (units, observed)) = both(sorted.len(), || evaluate(&sorted), aside);
    // `evaluate` may have stopped half way.
    if sample.cancellation().is_cancelled() {
        return vec![None; ages.len()];
    }
    let is_blank = |parts: &Parts<f64>| parts.poisson == 0.0 && parts.mcf == 0.0;
    let observed: Vec<Observation> = observed.unwrap_or_else(|| {
        observation(sample, &sorted[..parts.iter().rposition(is_blank).map_or(0, |last| last + 1)])
    });
    let cost: f64 = if observed.is_empty() { 0.0 } else { mean_cost(sample) };

    let estimate = |index: usize| {
        let parts: Parts<f64> = parts[index];
        let (spread, is_blank) = (parts.spread(kind, &units), is_blank(&parts));
        // Events that cost nothing on average say nothing of what another would add.
        let resolution: Option<f64> = (cost > 0.0 && (is_blank || needs_resolution))
            .then(|| cost * observed[index].resolution(sorted[index] - sample.origin(), is_blank));
        let is_unknown: bool = is_blank && resolution.is_none();
        Estimate::new(parts.mcf).map(|estimate| Estimate {
            freedom: (kind == Variance::Calibrated).then(|| 1.0 / spread.inverse_df),
            filled: parts.filled,
            resolution,
            ..estimate.with_variance(if is_unknown { f64::NAN } else { spread.variance })
        })
    };
    let found: Vec<Option<Estimate>> = match parts.len() < PARALLEL {
        true => (0..parts.len()).map(estimate).collect(),
        false => (0..parts.len()).into_par_iter().map(estimate).collect(),
    };
    if found.len() == ages.len() && order.is_sorted() {
        return found;
    }
    let mut estimates: Vec<Option<Estimate>> = vec![None; ages.len()];
    order.into_iter().zip(found).for_each(|(index, estimate)| estimates[index] = estimate);
    estimates
}

/// How thinly the ages up to some age were watched.
#[derive(Clone, Copy, Default)]
struct Observation {
    /// The length of the watched ages.
    watched: f64,
    /// The integral over them of 1 over the number at risk.
    weight: f64,
}

impl Observation {
    /// What an event at a random watched age would add. Where the estimate `is_blank` it stands for
    /// the unwatched ages too.
    fn resolution(self, elapsed: f64, is_blank: bool) -> f64 {
        match (self.watched > 0.0, is_blank) {
            (true, true) => (self.weight / self.watched) * (elapsed / self.watched),
            (true, false) => self.weight / self.watched,
            (false, true) if elapsed > 0.0 => f64::INFINITY,
            (false, _) => 0.0,
        }
    }

    fn add(&mut self, length: f64, at_risk: f64) {
        if at_risk > 0.0 {
            self.watched += length;
            self.weight += length / at_risk;
        }
    }
}

/// The observation up to each of some ascending ages.
fn observation(sample: &Sample, ages: &[f64]) -> Vec<Observation> {
    let (mut edges, change) = (sample.timeline().edges.as_slice(), sample.edge_change());
    let (mut sums, mut reached, mut at_risk) = (Observation::default(), sample.origin(), 0.0);
    let advance = |&age: &f64| {
        while let [edge, later @ ..] = edges
            && edge.age < age
        {
            sums.add(edge.age - reached, at_risk);
            (reached, at_risk, edges) = (edge.age, at_risk + change(edge), later);
        }
        sums.add(age - reached, at_risk);
        reached = age;
        sums
    };
    ages.iter().map(advance).collect()
}

fn mean_cost(sample: &Sample) -> f64 {
    if !sample.has_costs() {
        return 1.0;
    }
    let entries = sample.timeline().entries.iter();
    let cost: f64 = entries.map(|entry| sample.weights()[entry.unit as usize] * entry.size).sum();
    cost / sample.event_count() as f64
}
