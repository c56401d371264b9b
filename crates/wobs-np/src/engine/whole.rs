//! The terms of a sample as it is.

use wobs_data::engine::Parts;
use wobs_data::{FitError, Sample, Variance};

use super::pair_sweep::{self, MAX_ZUO_STEPS, Rows, Stretch};
use super::residuals::Histories;
use super::terms::Terms;
use super::weighting::{Cumulative, Power, Weighting, assemble};
use crate::error::NonparametricError;

/// A sample and its terms.
pub struct Whole {
    /// The sample.
    pub sample: Sample,
    /// Its increments, and the terms of their variance.
    pub terms: Terms<f64>,
}

pub(super) fn has_pairs(sample: &Sample, kind: Variance) -> bool {
    kind == Variance::Zuo && !sample.timeline().is_nested()
}

impl Whole {
    /// Fails if nothing was watched or the variance would take too long.
    pub fn new(sample: &Sample, kind: Variance) -> Result<Whole, FitError> {
        sample.cancellation().check()?;
        let (timeline, has_pairs) = (sample.timeline(), has_pairs(sample, kind));
        if timeline.edges.is_empty() {
            return Err(FitError::new(NonparametricError::NothingWatched));
        }
        let steps: f64 = if has_pairs { pair_sweep::steps(timeline) } else { 0.0 };
        if steps > MAX_ZUO_STEPS {
            return Err(FitError::new(NonparametricError::TooMuchWork(steps)));
        }
        let terms = Terms::new(timeline, sample.weights(), kind, has_pairs);
        Ok(Whole { sample: sample.clone(), terms })
    }

    /// One history for each row.
    pub fn units(&self) -> Histories<'_, f64> {
        Histories::of_units(self.sample.timeline(), self.sample.weights())
    }

    /// The nonparametric estimate at each age.
    pub fn parts(&self, ages: &[f64]) -> Vec<Parts<f64>> {
        let timeline = self.sample.timeline();
        let through: Vec<usize> = timeline.slots_through_each(ages);
        let cumulative =
            Cumulative { units: self.units(), at_risk: &self.terms.at_risk, through: &through };
        assemble(&self.terms, &cumulative, || {
            let all = Stretch { slots: 0..timeline.ages.len(), factor: 1.0 };
            cumulative.sum(&self.pair_rows(&[all]).within, Power::One)
        })
    }

    /// The row sums of the matrix of paired events.
    pub fn pair_rows(&self, stretches: &[Stretch]) -> Rows {
        let (timeline, weights) = (self.sample.timeline(), self.sample.weights());
        pair_sweep::pair_rows(
            timeline,
            weights,
            &self.terms.inverse,
            stretches,
            self.sample.cancellation(),
        )
    }

    /// 1 for each slot up to `age`, and 0 for the others.
    pub fn indicator(&self, age: f64) -> Vec<f64> {
        let through: usize = self.sample.timeline().slots_through(age);
        (0..self.terms.mean.len()).map(|slot| f64::from(slot < through)).collect()
    }

    /// Each row's influence on the sum of the increments times their factors.
    pub fn influence(&self, factors: &[f64]) -> Vec<f64> {
        self.units().totals(&self.terms.influence().scaled(factors))
    }
}
