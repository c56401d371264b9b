//! A nonparametric estimate with its variances.

use wobs_data::Estimate;
use wobs_data::engine::{ascending, is_after};

/// An estimate that changes only at claim ages.
#[derive(Clone, Debug)]
pub(crate) struct Steps {
    /// By position.
    pub(crate) mcf: Vec<f64>,
    /// By position.
    pub(crate) variance: Vec<f64>,
    /// The first position with an estimate.
    pub(crate) first: usize,
    /// The MCF under which one claim would have been expected before the first, if that is known.
    pub(crate) resolution: Option<f64>,
    pub(crate) freedom: f64,
}

impl Steps {
    /// The estimates at `ages`, given the distinct claim ages.
    pub(crate) fn at(&self, claim_ages: &[f64], ages: &[f64]) -> Vec<Option<Estimate>> {
        let mut estimates: Vec<Option<Estimate>> = vec![None; ages.len()];
        let mut position: usize = 0;
        for index in ascending(ages) {
            if ages[index].is_nan() {
                continue;
            }
            while position < claim_ages.len() && !is_after(claim_ages[position], ages[index]) {
                position += 1;
            }
            estimates[index] = self.at_position(position);
        }
        estimates
    }

    fn at_position(&self, position: usize) -> Option<Estimate> {
        let mut estimate: Estimate = Estimate::new(self.mcf[position])
            .filter(|_| position >= self.first)?
            .with_variance(self.variance[position]);
        estimate.freedom = Some(self.freedom);
        estimate.resolution = self.resolution.filter(|_| position == 0);
        Some(estimate)
    }
}
