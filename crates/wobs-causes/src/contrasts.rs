//! The η of Sankaran and Hari, equation 3.3, and their covariance.
//!
//! Swapping the integral and the sum makes η_k = Σ W·(d̄_k − d̄/K) over the ages of events, where W
//! is the integral of the weight from that age to the horizon. The statistic takes each η less the
//! last. Where the η sum to zero that is the generalised inverse of equation 3.4.

use rand_distr::{Binomial, Distribution};
use rayon::prelude::*;
use wobs_data::engine::Timeline;
use wobs_data::{Cancelled, Sample};
use wobs_math::{Real, Stream, running_sums, stream};
use wobs_np::permutation::{Form, ROUNDING, add_square};

use crate::causes::Causes;
use crate::test::Weight;

/// Names the bootstrap's random streams apart from those of the permutations.
const BOOTSTRAP: u64 = u64::MAX;

/// An event of a cause that is tested.
#[derive(Clone, Copy)]
pub(crate) struct Failure {
    pub(crate) row: usize,
    pub(crate) slot: usize,
    pub(crate) size: f64,
}

/// The events of the causes that are tested.
pub(crate) struct Contrasts<'a> {
    pub(crate) sample: &'a Sample,
    pub(crate) failures: Vec<Vec<Failure>>,
    weight: Weight,
}

/// What the causes have in common, for given copies of each row.
pub(crate) struct Pooled {
    pub(crate) at_risk: Vec<f64>,
    /// The mean increment of the causes, d̄/K.
    mean: Vec<f64>,
    /// W, with the mean curve as the weight `mcf`.
    pub(crate) factors: Vec<f64>,
}

impl<'a> Contrasts<'a> {
    pub(crate) fn new(causes: &'a Causes, chosen: &[usize], weight: Weight) -> Contrasts<'a> {
        let timeline: &Timeline = causes.sample.timeline();
        let failures = |&cause: &usize| {
            let places = causes.places(cause).iter().map(|place| (place.row, causes.event(place)));
            let failures = places.map(|(row, event)| Failure {
                row: row as usize,
                slot: timeline.slots_through(event.age) - 1,
                size: f64::from(event.count) * event.cost,
            });
            failures.collect()
        };
        Contrasts {
            sample: &causes.sample,
            failures: chosen.iter().map(failures).collect(),
            weight,
        }
    }

    pub(crate) fn pooled(&self, copies: &[f64]) -> Pooled {
        let timeline: &Timeline = self.sample.timeline();
        let mut at_risk: Vec<f64> = vec![0.0; timeline.ages.len() + 1];
        for (row, copies) in copies.iter().enumerate() {
            for span in &timeline.spans[timeline.units.spans(row)] {
                at_risk[span.from as usize] += copies;
                at_risk[span.to as usize] -= copies;
            }
        }
        at_risk = running_sums(&at_risk[..timeline.ages.len()]).split_off(1);
        let mut mean: Vec<f64> = increments(self.failures.iter().flatten(), copies, &at_risk);
        mean.iter_mut().for_each(|total| *total /= self.failures.len() as f64);
        Pooled { factors: self.factors(&mean, &at_risk), at_risk, mean }
    }

    /// W in each slot, for a curve with the given increments. Ages are shares of the horizon.
    fn factors(&self, increments: &[f64], at_risk: &[f64]) -> Vec<f64> {
        let (ages, horizon) = (self.sample.event_ages(), self.sample.horizon());
        let remaining =
            |slot: usize| ages.get(slot).map_or(0.0, |age| (horizon - age).over(horizon));
        match self.weight {
            Weight::One | Weight::SqrtN => (0..ages.len()).map(remaining).collect(),
            Weight::Score => at_risk.to_vec(),
            Weight::Mcf => {
                let (mut factors, mut area) = (running_sums(increments).split_off(1), 0.0);
                for (slot, factor) in factors.iter_mut().enumerate().rev() {
                    area += *factor * (remaining(slot) - remaining(slot + 1));
                    *factor = area;
                }
                factors
            }
        }
    }

    /// One cause's W, and the terms of its η.
    fn terms(&self, cause: usize, copies: &[f64], pooled: &Pooled) -> (Vec<f64>, Vec<f64>) {
        let mut terms: Vec<f64> = increments(self.failures[cause].iter(), copies, &pooled.at_risk);
        let factors: Vec<f64> = self.factors(&terms, &pooled.at_risk);
        for (slot, term) in terms.iter_mut().enumerate() {
            *term = factors[slot] * (*term - pooled.mean[slot]);
        }
        (factors, terms)
    }

    /// Each η less the last.
    fn estimate(&self, copies: &[f64], pooled: &Pooled) -> Vec<f64> {
        let eta = |cause: usize| self.terms(cause, copies, pooled).1.iter().sum();
        less_the_last((0..self.failures.len()).map(eta).collect())
    }

    /// Each row's influence on one η. The weight counts as fixed, as it may under the hypothesis.
    fn influence(&self, cause: usize, pooled: &Pooled) -> Vec<f64> {
        let (timeline, copies) = (self.sample.timeline(), self.sample.weights());
        let (factors, terms) = self.terms(cause, copies, pooled);
        let each = terms.iter().zip(&pooled.at_risk).map(|(term, &units)| term.over(units));
        let drift: Vec<f64> = running_sums(&each.collect::<Vec<f64>>());
        let expected = |row: usize| {
            let spans = timeline.spans[timeline.units.spans(row)].iter();
            spans.map(|span| drift[span.from as usize] - drift[span.to as usize]).sum()
        };
        let mut influence: Vec<f64> = (0..copies.len()).map(expected).collect();
        for (other, failures) in self.failures.iter().enumerate() {
            let excess: f64 = f64::from(other == cause) - 1.0 / self.failures.len() as f64;
            for &Failure { row, slot, size } in failures {
                influence[row] += excess * size * factors[slot].over(pooled.at_risk[slot]);
            }
        }
        influence
    }

    /// The statistic with the covariance from the units' influence.
    pub(crate) fn by_influence(&self, pooled: &Pooled) -> Result<Form, Cancelled> {
        let (size, cancellation) = (self.failures.len() - 1, self.sample.cancellation());
        let column = |cause: usize| cancellation.check().map(|()| self.influence(cause, pooled));
        let columns: Vec<Vec<f64>> =
            (0..=size).into_par_iter().map(column).collect::<Result<_, _>>()?;
        let (mut own, mut covariance) = (vec![0.0; size], vec![0.0; size * size]);
        for (row, &copies) in self.sample.weights().iter().enumerate() {
            cancellation.check()?;
            (0..size).for_each(|cause| own[cause] = columns[cause][row] - columns[size][row]);
            add_square(&mut covariance, &own, copies);
        }
        Ok(self.statistic(pooled, covariance))
    }

    /// The statistic with the covariance of resamples of units, each with its own weights.
    pub(crate) fn by_bootstrap(
        &self,
        pooled: &Pooled,
        resamples: usize,
        seed: u64,
    ) -> Result<Form, Cancelled> {
        let size: usize = self.failures.len() - 1;
        let resample = |number: usize| {
            self.sample.cancellation().check()?;
            let copies: Vec<f64> =
                draw(self.sample, &mut stream(seed, &[BOOTSTRAP, number as u64]));
            Ok(self.estimate(&copies, &self.pooled(&copies)))
        };
        let estimates: Vec<Vec<f64>> =
            (0..resamples).into_par_iter().map(resample).collect::<Result<_, Cancelled>>()?;
        let mean =
            |cause: usize| estimates.iter().map(|own| own[cause]).sum::<f64>() / resamples as f64;
        let means: Vec<f64> = (0..size).map(mean).collect();
        let mut covariance: Vec<f64> = vec![0.0; size * size];
        for mut own in estimates {
            self.sample.cancellation().check()?;
            own.iter_mut().zip(&means).for_each(|(value, mean)| *value -= mean);
            add_square(&mut covariance, &own, 1.0 / (resamples - 1) as f64);
        }
        Ok(self.statistic(pooled, covariance))
    }

    fn statistic(&self, pooled: &Pooled, mut covariance: Vec<f64>) -> Form {
        let mut estimate: Vec<f64> = self.estimate(self.sample.weights(), pooled);
        Form::new(&mut estimate, &mut covariance, self.floor(pooled))
    }

    /// What an event adds to the weighted curve of its cause.
    pub(crate) fn contribution(failure: &Failure, pooled: &Pooled) -> f64 {
        failure.size * pooled.factors[failure.slot].over(pooled.at_risk[failure.slot])
    }

    /// The variance below which a contrast has none.
    pub(crate) fn floor(&self, pooled: &Pooled) -> f64 {
        let square = |failure: &Failure| {
            self.sample.weights()[failure.row] * Self::contribution(failure, pooled).squared()
        };
        ROUNDING * self.failures.iter().flatten().map(square).sum::<f64>()
    }
}

/// The increments of the nonparametric curve of these events (equation 2.3).
fn increments<'a>(
    failures: impl Iterator<Item = &'a Failure>,
    copies: &[f64],
    at_risk: &[f64],
) -> Vec<f64> {
    let mut increments: Vec<f64> = vec![0.0; at_risk.len()];
    for &Failure { row, slot, size } in failures {
        increments[slot] += (copies[row] * size).over(at_risk[slot]);
    }
    increments
}

fn less_the_last(mut values: Vec<f64>) -> Vec<f64> {
    let last: f64 = values.pop().unwrap_or(0.0);
    values.iter_mut().for_each(|value| *value -= last);
    values
}

/// How often each row is drawn when as many units as there are are drawn with replacement.
fn draw(sample: &Sample, random: &mut Stream) -> Vec<f64> {
    let (mut draws, mut units): (u64, u64) = (sample.unit_count(), sample.unit_count());
    let drawn = sample.units().map(|unit| {
        let law = Binomial::new(draws, unit.copies() as f64 / units as f64);
        let own: u64 = law.map_or(draws, |law| law.sample(random));
        (draws, units) = (draws - own, units.saturating_sub(unit.copies()));
        own as f64
    });
    drawn.collect()
}
