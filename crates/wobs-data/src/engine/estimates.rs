//! From an estimator's parts to the public estimates.

use super::ascending;
use super::calibration::{Heterogeneity, Parts};
use crate::age::is_after;
use crate::estimator::{Estimate, Variance};
use crate::sample::Sample;

/// The estimate at each age from the origin to `reach`, and `None` at the others. `evaluate` gets
/// the former in ascending order.
pub fn estimates(
    sample: &Sample,
    ages: &[f64],
    reach: f64,
    kind: Variance,
    evaluate: impl FnOnce(&[f64]) -> Vec<Parts<f64>>,
) -> Vec<Option<Estimate>> {
    let is_reached =
        |age: f64| age.is_finite() && !is_after(sample.origin(), age) && !is_after(age, reach);
    let mut order: Vec<usize> = ascending(ages);
    order.retain(|&index| is_reached(ages[index]));
    let sorted: Vec<f64> = order.iter().map(|&index| ages[index].max(sample.origin())).collect();
    let units = Heterogeneity::for_variance(kind, sample, sample.weights());
    let parts: Vec<Parts<f64>> = evaluate(&sorted);
    let mut exposure = Exposure::new(sample);
    let mut estimates: Vec<Option<Estimate>> = vec![None; ages.len()];
    for ((index, age), parts) in order.into_iter().zip(sorted).zip(parts) {
        let spread = parts.spread(kind, &units);
        estimates[index] = Estimate::new(parts.mcf).map(|estimate| {
            let is_blank: bool = parts.poisson == 0.0 && parts.mcf == 0.0;
            let resolution: Option<f64> = is_blank.then(|| exposure.resolution(age)).flatten();
            let is_unknown: bool = is_blank && resolution.is_none();
            Estimate {
                freedom: (kind == Variance::Calibrated).then(|| 1.0 / spread.doubt),
                filled: parts.filled,
                resolution,
                ..estimate.with_variance(if is_unknown { f64::NAN } else { spread.variance })
            }
        });
    }
    estimates
}

/// The time for which units were watched, up to ages that are asked for in ascending order.
struct Exposure<'a> {
    sample: &'a Sample,
    mean_cost: Option<f64>,
    next_edge: usize,
    age: f64,
    at_risk: f64,
    total: f64,
}

impl<'a> Exposure<'a> {
    fn new(sample: &'a Sample) -> Exposure<'a> {
        let age: f64 = sample.origin();
        Exposure { sample, mean_cost: None, next_edge: 0, age, at_risk: 0.0, total: 0.0 }
    }

    /// The MCF at `age` under which a constant rate would have shown one event by then. `None` if
    /// events do not cost anything on average.
    fn resolution(&mut self, age: f64) -> Option<f64> {
        let sample: &Sample = self.sample;
        let edges = &sample.timeline().edges[self.next_edge..];
        for edge in edges.iter().take_while(|edge| edge.age < age) {
            self.total += self.at_risk * (edge.age - self.age);
            self.at_risk += edge.sign() * sample.weights()[edge.unit()];
            (self.age, self.next_edge) = (edge.age, self.next_edge + 1);
        }
        let total: f64 = self.total + self.at_risk * (age - self.age);
        let cost: f64 = *self.mean_cost.get_or_insert_with(|| mean_cost(sample));
        let elapsed: f64 = age - sample.origin();
        (cost > 0.0).then(|| if elapsed > 0.0 { cost * elapsed / total } else { 0.0 })
    }
}

fn mean_cost(sample: &Sample) -> f64 {
    if !sample.has_costs() {
        return 1.0;
    }
    let entries = sample.timeline().entries.iter();
    let cost: f64 = entries.map(|entry| sample.weights()[entry.unit as usize] * entry.size).sum();
    cost / sample.event_count() as f64
}
