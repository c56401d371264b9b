//! The NHPP estimator.

use wobs_data::engine::{ResamplePlan, Resampler, vectorized};
use wobs_data::{FitError, FittedMcf, McfEstimator, Sample, Variance};

use crate::engine::{Lanes, plain_model};
use crate::error::NhppError;
use crate::fitted::NhppFit;
use crate::model::Model;
use crate::periods::Periods;

/// The mean of a Poisson process, fitted by maximum likelihood. It answers at any age, watched or
/// not.
///
/// With costs the process is compound: the curve is the mean count times the mean cost of an event.
#[derive(Clone, Debug, Default)]
pub struct Nhpp {
    pub(crate) model: Model,
    pub(crate) variance: Variance,
    pub(crate) frailty: bool,
    pub(crate) periods: Option<Periods>,
}

impl Nhpp {
    /// The power law, with the calibrated variance.
    pub fn new() -> Nhpp {
        Nhpp::default()
    }

    /// Chooses the form of the rate.
    pub fn model(self, model: Model) -> Nhpp {
        Nhpp { model, ..self }
    }

    /// Chooses the variance of the MCF: `Robust` is the sandwich, and `Poisson` and `Zuo` are the
    /// inverse information.
    pub fn variance(self, variance: Variance) -> Nhpp {
        Nhpp { variance, ..self }
    }

    /// Gives each unit its own multiplier of the rate, from a gamma law with mean 1: the mixed
    /// Poisson process of Lawless (1987). The curve is then the mean over units.
    pub fn frailty(self, frailty: bool) -> Nhpp {
        Nhpp { frailty, ..self }
    }

    /// Takes each event to be known only to lie in its period; `None` for exact ages.
    pub fn periods(self, periods: impl Into<Option<Periods>>) -> Nhpp {
        Nhpp { periods: periods.into(), ..self }
    }

    /// As [`fit`](McfEstimator::fit), but the result also gives the parameters and the likelihood.
    ///
    /// # Errors
    /// If there is no event, the model does not suit the data or the likelihood has no maximum.
    pub fn fit(&self, sample: &Sample) -> Result<NhppFit, NhppError> {
        NhppFit::new(sample, self)
    }
}

impl McfEstimator for Nhpp {
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError> {
        Ok(Box::new(NhppFit::new(sample, self)?))
    }

    fn name(&self) -> &str {
        "nhpp"
    }

    fn prepare<'a>(&'a self, plan: &'a ResamplePlan) -> Box<dyn Resampler + 'a> {
        vectorized(self, plan, self.variance, |variance| {
            Lanes::new(plan, plain_model(self)?, variance)
        })
    }
}
