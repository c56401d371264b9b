//! An estimate as a smooth function of the units' weights.
//!
//! Estimators take whole copies of a unit. Counting every unit millions of times changes no estimate,
//! and lets a weight move by a small fraction.

use rayon::prelude::*;
use wobs_data::engine::{BLOCK_SIZE, Replicate, ResamplePlan, WeightBlock};
use wobs_data::{Cancelled, FittedMcf, McfEstimator};

use crate::error::IntervalError;
use crate::procedure::Evidence;

/// The copies of one unit, if the sample is small enough.
const FINEST: u64 = 1 << 30;
/// With fewer copies of a unit than this, the smallest steps would be lost in rounding.
const COARSEST: u64 = 1 << 12;
/// Sums of copies must stay exact in an `f64`.
const MAX_COPIES: u64 = 1 << 50;
/// Iterative fits to the sample and to its multiple agree to well within this share.
const SAME: f64 = 1e-6;
/// The relative change in a weight over which derivatives are taken. Their error is its square.
pub(crate) const STEP: f64 = 0.01;
/// Influences below this share of the estimate are what rounding leaves of zero.
const ROUNDING: f64 = 1e-11;

/// The estimator as a function of one weight for each row, and a last one for any unseen units.
/// Weights are given as their shifts from the numbers of units, and shifts add up to zero.
pub(crate) struct Functional<'a> {
    evidence: &'a Evidence<'a>,
    magnified: Option<Box<dyn McfEstimator>>,
    /// The copies of one unit.
    factor: u64,
    /// The number of units behind each weight.
    pub(crate) counts: Vec<f64>,
    pub(crate) total: f64,
}

impl<'a> Functional<'a> {
    pub(crate) fn new(evidence: &'a Evidence<'a>) -> Result<Functional<'a>, IntervalError> {
        let Evidence { sample, estimator, .. } = *evidence;
        let unseen: u64 = estimator.unseen_units(sample);
        let units: u64 = sample.unit_count().saturating_add(unseen);
        if units == 1 {
            return Err(IntervalError::NothingToReweight);
        }
        let factor: u64 = FINEST.min(MAX_COPIES / units.max(sample.event_count()));
        if factor < COARSEST {
            return Err(IntervalError::TooLargeToReweight { limit: MAX_COPIES / COARSEST });
        }
        let mut counts: Vec<f64> = sample.weights().to_vec();
        counts.extend((unseen > 0).then_some(unseen as f64));
        let magnified = estimator.magnified(factor)?;
        let functional = Functional { evidence, magnified, factor, counts, total: units as f64 };

        let unmoved = functional.fit(&vec![0.0; functional.counts.len()]);
        sample.cancellation().check()?;
        let again = unmoved.map(|fit| fit.at(evidence.ages)).unwrap_or_default();
        let differs = |index: usize| {
            let (own, other) = (evidence.estimates[index], again.get(index).copied().flatten());
            own.is_some_and(|own| {
                other.is_none_or(|other| {
                    (own.mcf - other.mcf).abs()
                        > SAME * own.mcf.abs() + ROUNDING * own.se().unwrap_or(0.0)
                })
            })
        };
        sample.cancellation().check()?;
        match (0..evidence.ages.len()).any(differs) {
            true => Err(IntervalError::NotSmooth(estimator.name().into())),
            false => Ok(functional),
        }
    }

    fn estimator(&self) -> &dyn McfEstimator {
        self.magnified.as_deref().unwrap_or(self.evidence.estimator)
    }

    pub(crate) fn check(&self) -> Result<(), Cancelled> {
        self.evidence.sample.cancellation().check()
    }

    /// The copies of each row. Rounding the running sum keeps the total, and lets no errors add up.
    fn copies(&self, shifts: &[f64]) -> Vec<u64> {
        let (mut sum, mut given) = (0.0, 0);
        let round = |(index, (count, shift)): (usize, (&f64, &f64))| {
            sum += shift * self.factor as f64;
            let due: i64 = if index + 1 == shifts.len() { 0 } else { sum.round() as i64 };
            let step: i64 = due - std::mem::replace(&mut given, due);
            (*count as u64 * self.factor).saturating_add_signed(step).max(1)
        };
        let rows: usize = self.evidence.sample.units().len();
        self.counts.iter().zip(shifts).enumerate().map(round).take(rows).collect()
    }

    /// `None` if the estimator cannot be fitted with these weights.
    pub(crate) fn fit(&self, shifts: &[f64]) -> Option<Box<dyn FittedMcf>> {
        self.check().ok()?;
        self.estimator().fit(&self.evidence.sample.reweighted(&self.copies(shifts)).ok()?).ok()
    }

    /// The estimates at `ages` with these weights; NaN where there is none.
    pub(crate) fn values(&self, shifts: &[f64], ages: &[f64]) -> Vec<f64> {
        values(self.fit(shifts).as_deref(), ages)
    }

    /// The same for `count` sets of weights, on the estimator's fast path.
    pub(crate) fn many_values(
        &self,
        count: usize,
        shifts: impl Fn(usize) -> Vec<f64> + Sync,
        ages: &[f64],
    ) -> Result<Vec<Vec<f64>>, Cancelled> {
        let plan = ResamplePlan::new(self.evidence.sample, ages, false);
        let resampler = self.estimator().prepare(&plan);
        let of_block = |number: usize| {
            self.check()?;
            let (mut block, mut copies) = (WeightBlock::new(plan.sample()), Vec::new());
            let wanted: usize = BLOCK_SIZE.min(count - number * BLOCK_SIZE);
            for lane in 0..BLOCK_SIZE {
                if lane < wanted {
                    copies = self.copies(&shifts(number * BLOCK_SIZE + lane));
                }
                block.set(lane, &copies);
            }
            let mut out = vec![Replicate::default(); ages.len()];
            resampler.evaluate(&block, &mut out);
            Ok((0..wanted).map(|lane| out.iter().map(|own| own.mcf[lane]).collect()).collect())
        };
        let blocks = (0..count.div_ceil(BLOCK_SIZE)).into_par_iter().map(of_block);
        Ok(blocks.collect::<Result<Vec<Vec<_>>, Cancelled>>()?.into_iter().flatten().collect())
    }

    /// The influence of one unit of each weight on the sample's own estimate, less their mean.
    pub(crate) fn influence(&self, age: f64) -> Option<Vec<f64>> {
        self.slopes(self.evidence.fit.influence(age), 1.0, &vec![0.0; self.counts.len()], age)
    }

    /// The same for the `fit` that `shifts` gave.
    pub(crate) fn influence_at(
        &self,
        fit: &dyn FittedMcf,
        shifts: &[f64],
        age: f64,
    ) -> Option<Vec<f64>> {
        self.slopes(fit.influence(age), self.factor as f64, shifts, age)
    }

    /// Takes differences if the estimator gave no influence of its `own`.
    fn slopes(
        &self,
        own: Option<Vec<f64>>,
        copies: f64,
        shifts: &[f64],
        age: f64,
    ) -> Option<Vec<f64>> {
        let mut slopes = match own.filter(|own| own.len() == self.evidence.sample.units().len()) {
            Some(own) => own.into_iter().map(|each| each * copies).collect(),
            None => self.differences(shifts, age)?,
        };
        // An unseen unit has none.
        slopes.resize(self.counts.len(), 0.0);
        let mean: f64 = self.moment(&slopes, 1) / self.total;
        slopes.iter_mut().for_each(|slope| *slope -= mean);
        mean.is_finite().then_some(slopes)
    }

    fn differences(&self, shifts: &[f64], age: f64) -> Option<Vec<f64>> {
        let weights: Vec<f64> = self.counts.iter().zip(shifts).map(|(c, s)| c + s).collect();
        let step = |row: usize| STEP * weights[row].min(1.0);
        let moved = |number: usize| {
            let (row, sign) = (number / 2, if number.is_multiple_of(2) { 1.0 } else { -1.0 });
            let shrink: f64 = sign * step(row) / self.total;
            let mut moved: Vec<f64> =
                shifts.iter().zip(&weights).map(|(shift, own)| shift - shrink * own).collect();
            moved[row] += sign * step(row);
            moved
        };
        let values = self.many_values(2 * weights.len(), moved, &[age]).ok()?;
        let slope = |row: usize| (values[2 * row][0] - values[2 * row + 1][0]) / (2.0 * step(row));
        Some((0..weights.len()).map(slope).collect())
    }

    /// The sum over all units of a power of their values.
    pub(crate) fn moment(&self, values: &[f64], power: i32) -> f64 {
        self.counts.iter().zip(values).map(|(count, value)| count * value.powi(power)).sum()
    }

    /// The standard error that these influences give; `None` if the units do not differ.
    pub(crate) fn spread(&self, influence: &[f64], mcf: f64) -> Option<f64> {
        Some(self.moment(influence, 2).sqrt()).filter(|&se| se > ROUNDING * mcf.abs())
    }
}

/// A fit's estimates; NaN where there is none.
pub(crate) fn values(fit: Option<&dyn FittedMcf>, ages: &[f64]) -> Vec<f64> {
    let estimates = fit.map(|fit| fit.at(ages)).unwrap_or_default();
    let value = |index: usize| estimates.get(index).copied().flatten().map_or(f64::NAN, |e| e.mcf);
    (0..ages.len()).map(value).collect()
}
