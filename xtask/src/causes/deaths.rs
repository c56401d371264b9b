//! The bias and the coverage of the curve that allows for deaths, some of which fall in gaps.

use anyhow::{Context, Result};
use rand_distr::{Distribution, Exp};
use wobs_ci::{Confidence, Curve, Method};
use wobs_data::{McfEstimator, Sample};
use wobs_np::{GhoshLin, Nonparametric};
use wobs_sim::{Fleet, Rate};

use super::design::{Settings, fleet, percent};
use crate::study::markdown;

const EVENT_RATE: f64 = 2.0;
const DEATH_RATE: f64 = 0.5;
const AGE: f64 = 1.9;

pub fn section(settings: Settings) -> Result<String> {
    let truth: f64 = EVENT_RATE * (1.0 - (-DEATH_RATE * AGE).exp()) / DEATH_RATE;
    let confidence = Confidence::new();
    let mut rows: Vec<Vec<String>> = Vec::new();
    for (units, frailty) in [20, 100].into_iter().flat_map(|units| [(units, 0.0), (units, 1.0)]) {
        let fleet: Fleet = fleet(units, &[Rate::constant(EVENT_RATE)?], frailty)?;
        let means: Vec<f64> = settings.means(&[4, units, frailty.to_bits()], |seed| {
            let sample: Sample = mortal(&fleet, seed)?;
            let mut values: Vec<f64> = Vec::new();
            for estimator in [&GhoshLin::new() as &dyn McfEstimator, &Nonparametric::new()] {
                let curve: Curve = confidence.curve(&sample, estimator, &Method::LogT, &[AGE])?;
                let holds =
                    curve.intervals[0].is_some_and(|own| (own.lower..=own.upper).contains(&truth));
                values.extend([
                    curve.estimates[0].context("no estimate")?.mcf / truth - 1.0,
                    f64::from(holds),
                ]);
            }
            Ok(values)
        })?;
        rows.push(
            [units.to_string(), frailty.to_string()]
                .into_iter()
                .chain(means.into_iter().map(percent))
                .collect(),
        );
    }
    Ok(format!(
        "## Deaths\n\nUnits have events at rate {EVENT_RATE} and die at rate {DEATH_RATE}, in windows and \
         in gaps alike. Cells are the percent of bias, and of default 95% intervals that hold the true \
         mean of {truth:.3} at age {AGE}. `np` treats a death as the end of observation.\n\n{}\n",
        markdown("units | frailty | `ghosh-lin`: bias | coverage | `np`: bias | coverage", rows)
    ))
}

/// The data set with this seed, in which each unit's history stops at a random death.
fn mortal(fleet: &Fleet, seed: u64) -> Result<Sample> {
    let (sample, lifetime) = (fleet.sample(seed)?, Exp::new(DEATH_RATE)?);
    let random = wobs_math::stream(seed, &[u64::MAX]);
    let deaths: Vec<f64> = lifetime.sample_iter(random).take(sample.units().len()).collect();
    let lived = sample.units().zip(&deaths).map(|(unit, &death)| {
        (unit, 1.0, unit.events().iter().copied().filter(move |event| event.age <= death))
    });
    Ok(sample.excerpt(lived).with_deaths(&deaths.iter().copied().map(Some).collect::<Vec<_>>())?)
}
