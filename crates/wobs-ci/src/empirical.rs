//! The empirical likelihood interval (Owen 2001): the least and the greatest estimate among the
//! weightings of the units whose likelihood ratio a χ² test accepts.

use rayon::prelude::*;
use wobs_data::FittedMcf;
use wobs_math::distributions::normal_critical;
use wobs_math::linalg::dot;

use crate::error::IntervalError;
use crate::procedure::{Evidence, Interval};
use crate::runs::{Run, gather, runs};
use crate::weights::{Functional, values};

/// The search ends when a step promises less than this share of a standard error.
const CONVERGED: f64 = 1e-7;
/// It takes under ten steps, or some tens where a risk set has two or three units.
const MAX_STEPS: usize = 200;
/// A step that gains nothing at a thousandth of its length is lost in the error of the fit.
const MAX_HALVINGS: i32 = 10;
/// A step must gain this share of what its slope promises, which keeps the search from swinging.
const LEAST_PROGRESS: f64 = 0.25;
/// Newton's method finds the multiplier in a few steps, and halving in fewer than this.
const MULTIPLIER_STEPS: usize = 100;
/// The relative error that is left in the deviance.
const DEVIANCE_ERROR: f64 = 1e-10;

pub(crate) fn intervals(evidence: &Evidence<'_>) -> Result<Vec<Option<Interval>>, IntervalError> {
    let (functional, runs) = (Functional::new(evidence)?, runs(evidence));
    let deviance: f64 = normal_critical(evidence.tail()).powi(2);
    let limits = runs.par_iter().map(|run| limits(&functional, run, deviance));
    Ok(gather(evidence, &runs, limits.collect()))
}

fn limits(functional: &Functional<'_>, run: &Run, deviance: f64) -> Option<[Vec<f64>; 2]> {
    functional.check().ok()?;
    let (age, mcf) = run.middle();
    let influence: Vec<f64> = functional.influence(age)?;
    let Some(se) = functional.spread(&influence, mcf) else {
        return Some([run.estimates.clone(), run.estimates.clone()]);
    };
    let limit = |sign: f64| {
        let search = Search { functional, age, deviance, scale: sign / se };
        Some(values(Some(search.climb(mcf, influence.clone())?.as_ref()), &run.ages))
    };
    Some([limit(-1.0)?, limit(1.0)?])
}

/// The search for the weights that give the greatest estimate times `scale`.
struct Search<'a> {
    functional: &'a Functional<'a>,
    age: f64,
    deviance: f64,
    scale: f64,
}

impl Search<'_> {
    /// Frank and Wolfe's method: each step heads for the weights that would be best if the estimate
    /// were linear. The accepted weights form a convex set, so no step leaves it.
    fn climb(&self, mcf: f64, mut influence: Vec<f64>) -> Option<Box<dyn FittedMcf>> {
        let Search { functional, age, deviance, scale } = *self;
        let (mut shifts, mut height) = (vec![0.0; influence.len()], scale * mcf);
        let mut best: Option<Box<dyn FittedMcf>> = None;
        for _ in 0..MAX_STEPS {
            let slopes: Vec<f64> = influence.iter().map(|own| scale * own).collect();
            let target: Vec<f64> = best_for_a_mean(functional, &slopes, deviance)?;
            let step: Vec<f64> = target.iter().zip(&shifts).map(|(to, from)| to - from).collect();
            let promise: f64 = dot(&step, &slopes);
            if promise < CONVERGED && best.is_some() {
                break;
            }
            let attempt = |halvings: i32| {
                let length: f64 = 0.5_f64.powi(halvings);
                let trial: Vec<f64> =
                    shifts.iter().zip(&step).map(|(from, step)| from + length * step).collect();
                let fit = functional.fit(&trial)?;
                let there: f64 = scale * values(Some(fit.as_ref()), &[age])[0];
                (there - height >= LEAST_PROGRESS * length * promise).then_some((trial, there, fit))
            };
            let Some((trial, there, fit)) = (0..=MAX_HALVINGS).find_map(attempt) else {
                // Stopping short of the limit would pass off too narrow an interval as the answer.
                return best.filter(|_| promise < CONVERGED.sqrt());
            };
            influence = functional.influence_at(fit.as_ref(), &trial, age)?;
            (shifts, height, best) = (trial, there, Some(fit));
        }
        best
    }
}

/// The shifts of the weights that give the greatest sum of `slopes`, whose mean is 0, at this deviance.
///
/// Owen (2001), §2.9: a unit's weight is in proportion to 1/(1 − ηx), for the multiplier η that lies
/// between 0 and the reciprocal of the greatest x.
fn best_for_a_mean(functional: &Functional<'_>, slopes: &[f64], deviance: f64) -> Option<Vec<f64>> {
    let Functional { counts, total, .. } = functional;
    let (mut low, mut high) = (0.0, 1.0 / slopes.iter().copied().fold(0.0, f64::max));
    if !high.is_finite() {
        return Some(vec![0.0; slopes.len()]);
    }
    let mut multiplier: f64 = (deviance / functional.moment(slopes, 2)).sqrt().min(high / 2.0);
    for _ in 0..MULTIPLIER_STEPS {
        functional.check().ok()?;
        // Each weight before scaling is 1 plus its gain.
        let gain = |slope: f64| multiplier * slope / (1.0 - multiplier * slope);
        let (mut logs, mut gains, mut squares) = (0.0, 0.0, 0.0);
        for (count, gain) in counts.iter().zip(slopes.iter().map(|&slope| gain(slope))) {
            logs += count * gain.ln_1p();
            gains += count * gain;
            squares += count * gain * gain;
        }
        let mean: f64 = gains / total;
        let excess: f64 = 2.0 * (total * mean.ln_1p() - logs) - deviance;
        if excess.abs() <= DEVIANCE_ERROR * deviance || high - low <= f64::EPSILON * high {
            let shift = |(count, &slope): (&f64, &f64)| count * (gain(slope) - mean) / (1.0 + mean);
            return Some(counts.iter().zip(slopes).map(shift).collect());
        }
        (low, high) = if excess < 0.0 { (multiplier, high) } else { (low, multiplier) };
        let derivative: f64 = 2.0 * (squares - gains * mean) / (multiplier * (1.0 + mean));
        let next: f64 = multiplier - excess / derivative;
        multiplier = if low < next && next < high { next } else { f64::midpoint(low, high) };
    }
    None
}
