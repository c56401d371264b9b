//! From an estimator's parts to the public estimates.

use super::ascending;
use super::calibration::{Heterogeneity, Parts};
use crate::age::is_after;
use crate::estimator::{Estimate, Variance};
use crate::sample::Sample;

/// A curve with fewer ages is not worth a second thread.
const PARALLEL_AGES: usize = 10_000;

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
    let find_units = || Heterogeneity::for_variance(kind, sample, sample.weights());
    let (parts, units) = match sorted.len() < PARALLEL_AGES {
        true => (evaluate(&sorted), find_units()),
        false => rayon::join(|| evaluate(&sorted), find_units),
    };
    let mut thinness = Thinness::new(sample);
    let mut estimates: Vec<Option<Estimate>> = vec![None; ages.len()];
    for ((index, age), parts) in order.into_iter().zip(sorted).zip(parts) {
        let spread = parts.spread(kind, &units);
        estimates[index] = Estimate::new(parts.mcf).map(|estimate| {
            let is_blank: bool = parts.poisson == 0.0 && parts.mcf == 0.0;
            let is_wanted: bool =
                is_blank || (kind == Variance::Calibrated && support == Support::Events);
            let resolution: Option<f64> =
                is_wanted.then(|| thinness.resolution(age, is_blank)).flatten();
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

/// How thinly ages were watched, up to ages that are asked for in ascending order.
struct Thinness<'a> {
    sample: &'a Sample,
    mean_cost: Option<f64>,
    next_edge: usize,
    age: f64,
    at_risk: f64,
    /// The length of the watched ages, and the integral over them of 1 over the number at risk.
    watched: f64,
    weight: f64,
}

impl<'a> Thinness<'a> {
    fn new(sample: &'a Sample) -> Thinness<'a> {
        let age: f64 = sample.origin();
        Thinness {
            sample,
            mean_cost: None,
            next_edge: 0,
            age,
            at_risk: 0.0,
            watched: 0.0,
            weight: 0.0,
        }
    }

    fn advance(&mut self, age: f64) {
        if self.at_risk > 0.0 {
            self.watched += age - self.age;
            self.weight += (age - self.age) / self.at_risk;
        }
        self.age = age;
    }

    /// What an event at a random watched age up to `age` would add. Where the estimate `is_blank` it
    /// stands for the unwatched ages too. `None` if events do not cost anything on average.
    fn resolution(&mut self, age: f64, is_blank: bool) -> Option<f64> {
        let sample: &Sample = self.sample;
        let edges = &sample.timeline().edges[self.next_edge..];
        for edge in edges.iter().take_while(|edge| edge.age < age) {
            self.advance(edge.age);
            self.at_risk += edge.sign() * sample.weights()[edge.unit()];
            self.next_edge += 1;
        }
        self.advance(age);
        let cost: f64 = *self.mean_cost.get_or_insert_with(|| mean_cost(sample));
        let elapsed: f64 = age - sample.origin();
        (cost > 0.0).then(|| match (self.watched > 0.0, is_blank) {
            (true, true) => cost * (self.weight / self.watched) * (elapsed / self.watched),
            (true, false) => cost * self.weight / self.watched,
            (false, true) if elapsed > 0.0 => f64::INFINITY,
            (false, _) => 0.0,
        })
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
