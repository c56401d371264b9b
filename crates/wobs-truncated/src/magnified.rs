//! An estimator for a sample in which every unit is counted many times.

use wobs_data::{FitError, FittedMcf, McfEstimator, Sample};

use crate::claims::Claims;
use crate::estimator::Truncated;

/// Its population is as many times larger. Unlike a resample, a fit draws nothing at random.
pub(crate) struct Magnified(Truncated);

impl Magnified {
    pub(crate) fn new(estimator: &Truncated, factor: u64) -> Result<Magnified, FitError> {
        let Some(population) = &estimator.population else {
            return Ok(Magnified(estimator.clone()));
        };
        if population.ends.sample().is_some() {
            return Err(FitError::new(
                "this interval reweights units, and cannot count the error of a sample of ends; the \
                 default interval and the bootstrap do",
            ));
        }
        let size: u64 = population.size.checked_mul(factor).ok_or_else(|| {
            FitError::new("the population is too large to reweight; use the default interval")
        })?;
        Ok(Magnified(estimator.with_population(population.resized(size))))
    }
}

impl McfEstimator for Magnified {
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError> {
        Ok(Box::new(self.0.fit_checked(Claims::new(sample)?, self.0.check(sample)?)?))
    }
}
