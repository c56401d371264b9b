//! The score for covariates z of the units, and two estimates of its variance.
//!
//! In a slot, z̄ and d̄ are the means of z and of the events d among the units at risk. The score is
//! Σ (z − z̄)d. A unit's part in it is u = Σ (z − z̄)(d − d̄) over the slots at which it is at risk, and
//! the robust variance is Σ uu′. Under a Poisson process the variance is Σ (z − z̄)(z − z̄)′d̄, to which
//! a frailty of variance φ adds φ Σ aa′, where a unit has a = Σ (z − z̄)d̄.

use wobs_data::engine::Timeline;
use wobs_data::{Cancelled, Sample};
use wobs_math::{Real, running_sums};

use crate::permutation::{Form, add_square};

/// The Poisson variance is a difference of sums over all events. Below this much for each event it is
/// what rounding leaves of zero.
const ROUNDING: f64 = 1e-11;

/// What does not depend on the covariates.
pub(super) struct Pooled<'a> {
    sample: &'a Sample,
    timeline: &'a Timeline,
    /// By slot.
    at_risk: Vec<f64>,
    mean: Vec<f64>,
    /// By row: the events of one unit, and those that it would have at the rate of all.
    pub(super) events: Vec<f64>,
    pub(super) expected: Vec<f64>,
}

/// The variances hold their lower triangles.
pub(super) struct Score {
    sums: Vec<f64>,
    robust: Vec<f64>,
    mixed_poisson: Vec<f64>,
    floor: f64,
}

/// By slot, the sum of a value over the rows at risk.
fn among_at_risk(timeline: &Timeline, values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut changes: Vec<f64> = vec![0.0; timeline.ages.len() + 1];
    for (row, value) in values.enumerate() {
        for span in &timeline.spans[timeline.units.spans(row)] {
            changes[span.from as usize] += value;
            changes[span.to as usize] -= value;
        }
    }
    running_sums(&changes[..timeline.ages.len()]).split_off(1)
}

/// By row, the sum of a value over the slots at which it is at risk.
fn while_at_risk(timeline: &Timeline, values: &[f64]) -> Vec<f64> {
    let sums: Vec<f64> = running_sums(values);
    let of_row = |row: usize| {
        let spans = timeline.spans[timeline.units.spans(row)].iter();
        spans.map(|span| sums[span.to as usize] - sums[span.from as usize]).sum()
    };
    (0..timeline.units.count()).map(of_row).collect()
}

impl<'a> Pooled<'a> {
    pub(super) fn new(sample: &'a Sample) -> Pooled<'a> {
        let (timeline, copies) = (sample.timeline(), sample.weights());
        let at_risk: Vec<f64> = among_at_risk(timeline, copies.iter().copied());
        let (mut mean, mut events) = (vec![0.0; at_risk.len()], vec![0.0; copies.len()]);
        for entry in &timeline.entries {
            let (slot, row) = (entry.slot as usize, entry.unit as usize);
            mean[slot] += (copies[row] * entry.count).over(at_risk[slot]);
            events[row] += entry.count;
        }
        let expected: Vec<f64> = while_at_risk(timeline, &mean);
        Pooled { sample, timeline, at_risk, mean, events, expected }
    }

    /// The moment estimate of φ, from Var N = e + φe².
    fn frailty_variance(&self) -> f64 {
        let (mut excess, mut squares) = (0.0, 0.0);
        for (row, copies) in self.sample.weights().iter().enumerate() {
            let (events, expected) = (self.events[row], self.expected[row]);
            excess += copies * ((events - expected).powi(2) - events);
            squares += copies * expected * expected;
        }
        excess.over(squares).max(0.0)
    }

    pub(super) fn score(&self, columns: &[Vec<f64>]) -> Result<Score, Cancelled> {
        let (timeline, copies, size) = (self.timeline, self.sample.weights(), columns.len());
        let (mut centres, mut parts, mut loads) = (Vec::new(), Vec::new(), Vec::new());
        for z in columns {
            self.sample.cancellation().check()?;
            let totals = among_at_risk(timeline, z.iter().zip(copies).map(|(z, c)| z * c));
            let centre: Vec<f64> =
                totals.iter().zip(&self.at_risk).map(|(total, &units)| total.over(units)).collect();
            let drift: Vec<f64> = centre.iter().zip(&self.mean).map(|(z, d)| z * d).collect();
            let mut load: Vec<f64> = while_at_risk(timeline, &drift);
            (0..z.len()).for_each(|row| load[row] = z[row] * self.expected[row] - load[row]);
            let mut part: Vec<f64> = load.iter().map(|own| -own).collect();
            for entry in &timeline.entries {
                let row: usize = entry.unit as usize;
                part[row] += (z[row] - centre[entry.slot as usize]) * entry.count;
            }
            centres.push(centre);
            parts.push(part);
            loads.push(load);
        }
        let squares = |columns: &[Vec<f64>], weight: &dyn Fn(usize) -> f64, sum: &mut [f64]| {
            let mut x: Vec<f64> = vec![0.0; size];
            for index in 0..columns[0].len() {
                x.iter_mut().zip(columns).for_each(|(x, column)| *x = column[index]);
                add_square(sum, &x, weight(index));
            }
            self.sample.cancellation().check()
        };
        let (mut robust, mut mixed) = (vec![0.0; size * size], vec![0.0; size * size]);
        let frailty: f64 = self.frailty_variance();
        squares(&parts, &|row| copies[row], &mut robust)?;
        squares(columns, &|row| copies[row] * self.expected[row], &mut mixed)?;
        squares(&centres, &|slot| -self.at_risk[slot] * self.mean[slot], &mut mixed)?;
        squares(&loads, &|row| copies[row] * frailty, &mut mixed)?;
        Ok(Score {
            sums: parts.iter().map(|part| wobs_math::linalg::dot(part, copies)).collect(),
            robust,
            mixed_poisson: mixed,
            floor: ROUNDING * self.sample.event_count() as f64,
        })
    }
}

impl Score {
    pub(super) fn robust(&self) -> Form {
        Form::new(&mut self.sums.clone(), &mut self.robust.clone(), self.floor)
    }

    pub(super) fn mixed_poisson(&self) -> Form {
        Form::new(&mut self.sums.clone(), &mut self.mixed_poisson.clone(), self.floor)
    }

    /// The first of the covariates that alone give the greatest statistic.
    pub(super) fn strongest(&self) -> usize {
        let size: usize = self.sums.len();
        let alone = |k: usize| match self.mixed_poisson[k * (size + 1)] {
            variance if variance > self.floor => self.sums[k].powi(2) / variance,
            _ => -1.0,
        };
        // Covariates with the same ranks, or the reverse ones, differ by rounding alone.
        (1..size).fold(
            0,
            |best, k| if alone(k) > alone(best) + 1e-6 * alone(best).abs() { k } else { best },
        )
    }
}
