//! Each unit's influence on an estimate, from the estimator or else by the jackknife.

use rayon::prelude::*;
use wobs_data::Cancelled;
use wobs_data::engine::{BLOCK_SIZE, Replicate, ResamplePlan, WeightBlock, ascending};

use crate::procedure::Evidence;

/// The acceleration changes slowly with age, and each value costs a pass over the sample: a longer
/// curve takes it from this many of its ages.
const ACCELERATION_AGES: usize = 64;

/// For each age, the influence of each row of the sample.
pub(crate) fn influences(
    evidence: &Evidence<'_>,
    ages: &[f64],
) -> Result<Vec<Vec<f64>>, Cancelled> {
    let rows: usize = evidence.sample.units().len();
    let own = |&age: &f64| {
        evidence.sample.cancellation().check().ok()?;
        evidence.fit.influence(age).filter(|column| column.len() == rows)
    };
    ages.par_iter().map(own).collect::<Option<_>>().map_or_else(|| jackknife(evidence, ages), Ok)
}

/// What leaving out one copy of each row takes from the estimate; 0 where that has no estimate.
fn jackknife(evidence: &Evidence<'_>, ages: &[f64]) -> Result<Vec<Vec<f64>>, Cancelled> {
    let sample = evidence.sample;
    sample.cancellation().check()?;
    let plan = ResamplePlan::new(sample, ages, false);
    let resampler = evidence.estimator.prepare(&plan);
    let all: Vec<u64> = sample.units().map(|unit| unit.copies()).collect();
    let leave_out = |number: usize| {
        sample.cancellation().check()?;
        let (mut block, mut copies) = (WeightBlock::new(sample), all.clone());
        for lane in 0..BLOCK_SIZE {
            let row: usize = (number * BLOCK_SIZE + lane).min(all.len() - 1);
            copies[row] -= 1;
            block.set(lane, &copies);
            copies[row] += 1;
        }
        let mut out = vec![Replicate::default(); ages.len()];
        resampler.evaluate(&block, &mut out);
        Ok(out)
    };
    let blocks: Vec<Vec<Replicate>> = (0..all.len().div_ceil(BLOCK_SIZE))
        .into_par_iter()
        .map(leave_out)
        .collect::<Result<_, Cancelled>>()?;
    let column = |(index, estimate): (usize, Option<wobs_data::Estimate>)| {
        let mcf: f64 = estimate.map_or(f64::NAN, |estimate| estimate.mcf);
        let without = blocks.iter().flat_map(|block| block[index].mcf).take(all.len());
        without.map(|other| if (mcf - other).is_finite() { mcf - other } else { 0.0 }).collect()
    };
    Ok(evidence.fit.at(ages).into_iter().take(ages.len()).enumerate().map(column).collect())
}

/// The acceleration of Efron (1987) at each of the evidence's ages.
pub(crate) fn accelerations(evidence: &Evidence<'_>) -> Result<Vec<f64>, Cancelled> {
    let mut order: Vec<usize> = ascending(evidence.ages);
    order.retain(|&index| evidence.estimates[index].is_some());
    let runs = order.chunks(order.len().div_ceil(ACCELERATION_AGES).max(1));
    let ages: Vec<f64> = runs.clone().map(|run| evidence.ages[run[run.len() / 2]]).collect();
    let unseen: f64 = evidence.estimator.unseen_units(evidence.sample) as f64;
    let mut result: Vec<f64> = vec![0.0; evidence.ages.len()];
    for (run, influence) in runs.zip(influences(evidence, &ages)?) {
        let value: f64 = acceleration(&influence, evidence.sample.weights(), unseen);
        run.iter().for_each(|&index| result[index] = value);
    }
    Ok(result)
}

/// A sixth of the skewness of the sum of influences. An unseen unit has none.
fn acceleration(influence: &[f64], copies: &[f64], unseen: f64) -> f64 {
    let units = || influence.iter().zip(copies).chain([(&0.0, &unseen)]);
    let mean: f64 = units().map(|(value, copies)| copies * value).sum::<f64>()
        / units().map(|(_, copies)| copies).sum::<f64>();
    let moment =
        |power: i32| units().map(|(x, copies)| copies * (x - mean).powi(power)).sum::<f64>();
    let skewness: f64 = moment(3) / moment(2).powf(1.5);
    if skewness.is_finite() { skewness / 6.0 } else { 0.0 }
}
