//! The nonparametric ABC interval: BCa with derivatives in place of resamples (DiCiccio and Efron
//! 1992; Efron and Tibshirani 1993, chapter 22).

use rand::RngExt;
use rayon::prelude::*;
use wobs_data::Cancelled;
use wobs_math::distributions::normal_critical;

use crate::error::IntervalError;
use crate::procedure::{Evidence, Interval};
use crate::runs::{Run, gather, runs};
use crate::weights::{Functional, STEP};

/// The bias takes two estimates for each weight. More weights than this are moved several at a time
/// with random signs, under which their cross terms cancel on average.
const PROBES: usize = 128;

pub(crate) fn intervals(evidence: &Evidence<'_>) -> Result<Vec<Option<Interval>>, IntervalError> {
    let (functional, runs) = (Functional::new(evidence)?, runs(evidence));
    let middles: Vec<f64> = runs.iter().map(|run| run.middle().0).collect();
    let biases: Vec<f64> = biases(&functional, &middles, evidence.confidence.seed)?;
    let z: f64 = normal_critical(evidence.tail());
    let limits = runs.par_iter().zip(biases).map(|(run, bias)| limits(&functional, run, bias, z));
    Ok(gather(evidence, &runs, limits.collect()))
}

/// The second-order bias b: half the sum over units of the second derivative towards each.
fn biases(functional: &Functional<'_>, ages: &[f64], seed: u64) -> Result<Vec<f64>, Cancelled> {
    if ages.is_empty() {
        return Ok(Vec::new());
    }
    let counts: &[f64] = &functional.counts;
    let probes: usize = counts.len().min(PROBES);
    // Numbers 2p and 2p + 1 go both ways along probe p, and the last stays where it is.
    let shifts = |number: usize| {
        let mut shifts: Vec<f64> = vec![0.0; counts.len()];
        if number < 2 * probes {
            let mut stream = wobs_math::stream(seed, &[(number / 2) as u64]);
            for row in (number / 2..counts.len()).step_by(probes) {
                let is_up: bool = stream.random::<bool>() == number.is_multiple_of(2);
                shifts[row] = counts[row].sqrt() * if is_up { STEP } else { -STEP };
            }
            let excess: f64 = shifts.iter().sum::<f64>() / functional.total;
            shifts.iter_mut().zip(counts).for_each(|(shift, count)| *shift -= excess * count);
        }
        shifts
    };
    let values: Vec<Vec<f64>> = functional.many_values(2 * probes + 1, shifts, ages)?;
    let bias = |age: usize| {
        let changes = values[..2 * probes].iter().map(|own| own[age] - values[2 * probes][age]);
        changes.sum::<f64>() / (2.0 * STEP * STEP)
    };
    Ok((0..ages.len()).map(bias).collect())
}

/// The weights along the least favourable direction, with distances in standard errors.
struct Line<'a> {
    functional: &'a Functional<'a>,
    /// The relative change in each weight over a distance of 1.
    slopes: Vec<f64>,
}

impl Line<'_> {
    fn values(&self, distance: f64, ages: &[f64]) -> Vec<f64> {
        let units = self.functional.counts.iter().zip(&self.slopes);
        let shifts: Vec<f64> = units.map(|(count, slope)| distance * count * slope).collect();
        self.functional.values(&shifts, ages)
    }

    /// Half the second derivative of the estimate.
    fn bend(&self, age: f64) -> f64 {
        let steepest: f64 = self.slopes.iter().fold(0.0, |most, slope| slope.abs().max(most));
        let step: f64 = (STEP / steepest).min(1.0);
        let [before, here, after] = [-step, 0.0, step].map(|own| self.values(own, &[age])[0]);
        ((before - here) + (after - here)) / (2.0 * step * step)
    }

    /// A negative weight could make a risk set vanish, so from just before the first weight reaches
    /// zero the estimate goes on along its tangent. For a mean that changes nothing.
    fn extended(&self, distance: f64, ages: &[f64]) -> Vec<f64> {
        let loss: f64 = self.slopes.iter().fold(0.0, |most, slope| (-distance * slope).max(most));
        if loss <= 1.0 - STEP {
            return self.values(distance, ages);
        }
        let [last, before] =
            [1.0, 2.0].map(|steps| self.values(distance * (1.0 - steps * STEP) / loss, ages));
        let steps: f64 = (loss - (1.0 - STEP)) / STEP;
        last.iter().zip(before).map(|(last, before)| last + steps * (last - before)).collect()
    }
}

fn limits(functional: &Functional<'_>, run: &Run, bias: f64, z: f64) -> Option<[Vec<f64>; 2]> {
    functional.check().ok()?;
    let (age, mcf) = run.middle();
    let influence: Vec<f64> = functional.influence(age)?;
    let Some(se) = functional.spread(&influence, mcf) else {
        return Some([run.estimates.clone(), run.estimates.clone()]);
    };
    let line = Line { functional, slopes: influence.iter().map(|own| own / se).collect() };
    // DiCiccio and Efron (1992): a is `acceleration`, c_q is `bend` over σ, z₀ = a + c_q − b/σ, and
    // the limit lies at λ = w/(1 − aw)², where w = z₀ + z. λ rises with w only while |aw| < 1.
    let acceleration: f64 = functional.moment(&line.slopes, 3) / 6.0;
    let centre: f64 = acceleration + (line.bend(age) - bias) / se;
    let limit = |w: f64| {
        let distance: f64 = w / (1.0 - acceleration * w).powi(2);
        ((acceleration * w).abs() < 1.0).then(|| line.extended(distance, &run.ages))
    };
    Some([limit(centre - z)?, limit(centre + z)?])
}
