//! From an estimator's parts to the public estimates.

use rayon::prelude::*;

use super::calibration::Parts;
use super::costs::{LargeCost, large_costs};
use super::heterogeneity::Heterogeneity;
use super::observation::{Observation, Survival, observation};
use super::skew::Skew;
use super::{PARALLEL, ascending, both};
use crate::age::is_after;
use crate::estimator::{Estimate, Variance};
use crate::sample::Sample;

/// What an estimate rests on.
#[derive(Clone, Copy)]
pub enum Support<'a> {
    /// The events up to its age, so it ends at the horizon.
    Events,
    /// The same, each times the share of units that are alive.
    Survivors(Survival<'a>),
    /// A model, which answers at any later age too.
    Model,
}

/// The estimate at each age that is within reach, and `None` at the others. `evaluate` gets the
/// former in ascending order.
pub fn estimates(
    sample: &Sample,
    ages: &[f64],
    support: Support<'_>,
    kind: Variance,
    evaluate: impl FnOnce(&[f64]) -> Vec<Parts<f64>> + Send,
) -> Vec<Option<Estimate>> {
    let (reach, survival) = match support {
        Support::Events => (sample.horizon(), Some(Survival::default())),
        Support::Survivors(survival) => (sample.horizon(), Some(survival)),
        Support::Model => (f64::MAX, None),
    };
    let is_reached =
        |age: f64| age.is_finite() && !is_after(sample.origin(), age) && !is_after(age, reach);
    let mut order: Vec<usize> = ascending(ages);
    order.retain(|&index| is_reached(ages[index]));
    let sorted: Vec<f64> = order.iter().map(|&index| ages[index].max(sample.origin())).collect();
    let needs_resolution: bool = kind == Variance::Calibrated && survival.is_some();
    let aside = || {
        let units = Heterogeneity::for_variance(kind, sample, sample.weights());
        (units, needs_resolution.then(|| observation(sample, &sorted, survival)))
    };
    let (parts, (units, observed)) = both(sorted.len(), || evaluate(&sorted), aside);
    // `evaluate` may have stopped half way.
    if sample.cancellation().is_cancelled() {
        return vec![None; ages.len()];
    }
    let is_blank = |parts: &Parts<f64>| parts.poisson == 0.0 && parts.mcf == 0.0;
    let observed: Vec<Observation> = observed.unwrap_or_else(|| {
        let blanks: usize = parts.iter().rposition(is_blank).map_or(0, |last| last + 1);
        observation(sample, &sorted[..blanks], None)
    });
    let moments @ [cost, _] = if observed.is_empty() { [0.0; 2] } else { cost_moments(sample) };
    let large: Vec<LargeCost> = match kind == Variance::Calibrated && sample.has_costs() {
        true => large_costs(sample, &sorted, survival.is_none()),
        false => Vec::new(),
    };

    let estimate = |index: usize| {
        let parts: Parts<f64> = parts[index];
        let (spread, is_blank) = (parts.spread(kind, &units), is_blank(&parts));
        // Events that cost nothing on average say nothing of what another would add.
        let resolution: Option<f64> = (cost > 0.0 && (is_blank || needs_resolution))
            .then(|| cost * observed[index].resolution(sorted[index] - sample.origin(), is_blank));
        let is_unknown: bool = is_blank && resolution.is_none();
        let mut skew: Skew = match needs_resolution && cost > 0.0 {
            true => observed[index].skew(moments),
            false => Skew::default(),
        };
        if let Some(&LargeCost { chance, size }) = large.get(index) {
            (skew.costly_chance, skew.costly_weight) =
                (chance, size * parts.poisson.max(0.0).sqrt());
        }
        Estimate::new(parts.mcf).map(|estimate| Estimate {
            freedom: (kind == Variance::Calibrated).then(|| 1.0 / spread.inverse_df),
            filled: parts.filled,
            resolution,
            skew: Skew { carried: parts.carried(), ..skew },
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

/// The mean of the costs and of their squares.
fn cost_moments(sample: &Sample) -> [f64; 2] {
    if !sample.has_costs() {
        return [1.0; 2];
    }
    let mut sums = [0.0; 2];
    for entry in &sample.timeline().entries {
        sums[0] += sample.weights()[entry.unit as usize] * entry.size;
        sums[1] += sample.weights()[entry.unit as usize] * entry.square;
    }
    sums.map(|sum| sum / sample.event_count() as f64)
}
