//! The trait that every estimator implements.

use std::error::Error;
use std::fmt;

use serde::Serialize;

use crate::cancellation::Cancelled;
use crate::engine::Skew;
use crate::interval::Interval;
use crate::resampling::{Refit, ResamplePlan, Resampler};
use crate::sample::Sample;
use crate::warning::Warning;

/// How an estimate's variance is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Variance {
    /// The robust variance, corrected for few units and guarded by a mixed Poisson model where the
    /// data say little. It has its own degrees of freedom.
    #[default]
    Calibrated,
    /// The sum over units of squared influence (Lawless and Nadeau 1995).
    Robust,
    /// The moment estimator of Zuo (2010), equations 2.3 to 2.7 and appendix A.
    Zuo,
    /// The variance under a Poisson process.
    Poisson,
}

impl Variance {
    /// The name that the command line uses.
    pub fn name(self) -> &'static str {
        match self {
            Variance::Calibrated => "calibrated",
            Variance::Robust => "robust",
            Variance::Zuo => "zuo",
            Variance::Poisson => "poisson",
        }
    }
}

/// The MCF at one age.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean number or cost of events per unit up to that age.
    pub mcf: f64,
    /// Its variance, if that can be estimated.
    pub variance: Option<f64>,
    /// The variance's degrees of freedom, which may be infinite. `None` stands for the number of
    /// units less one.
    pub freedom: Option<f64>,
    /// The part of `mcf` that was imputed over unwatched ages.
    pub filled: f64,
    /// What one more event would typically add to `mcf`. Upper limits allow for events that chance
    /// kept out of the sample by means of it.
    pub resolution: Option<f64>,
    #[serde(skip)]
    pub(crate) skew: Skew,
}

impl Estimate {
    /// An estimate with no variance; `None` unless `mcf` is finite.
    pub fn new(mcf: f64) -> Option<Estimate> {
        let (variance, freedom, resolution, skew) = (None, None, None, Skew::default());
        let estimate = Estimate { mcf, variance, freedom, filled: 0.0, resolution, skew };
        mcf.is_finite().then_some(estimate)
    }

    /// Sets the variance. One that is negative or not finite counts as not estimable.
    pub fn with_variance(self, variance: f64) -> Estimate {
        Estimate { variance: (variance >= 0.0 && variance.is_finite()).then_some(variance), ..self }
    }

    /// The standard error, if it can be estimated.
    pub fn se(&self) -> Option<f64> {
        self.variance.map(f64::sqrt)
    }
}

/// Why an estimator could not be fitted. It wraps the estimator's own error.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct FitError(Box<dyn Error + Send + Sync>);

impl FitError {
    /// Wraps an error or a message.
    pub fn new(cause: impl Into<Box<dyn Error + Send + Sync>>) -> FitError {
        FitError(cause.into())
    }

    /// The estimator's own error, if it has type `E`.
    pub fn downcast_ref<E: Error + 'static>(&self) -> Option<&E> {
        self.0.downcast_ref()
    }

    /// Whether the fit was stopped through the sample's [`Cancellation`](crate::Cancellation).
    pub fn is_cancelled(&self) -> bool {
        self.0.is::<Cancelled>()
    }
}

impl From<Cancelled> for FitError {
    fn from(cancelled: Cancelled) -> FitError {
        FitError::new(cancelled)
    }
}

/// A way to estimate the MCF: a set of options that can be fitted to any sample.
///
/// Implement [`fit`](McfEstimator::fit), and the estimator works with every interval procedure, the
/// bootstrap and the coverage harness.
pub trait McfEstimator: Send + Sync {
    /// Fits the estimator. A row of the sample counts [`copies`](crate::Unit::copies) times.
    ///
    /// # Errors
    /// If the sample does not determine an estimate.
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError>;

    /// The name under which results are reported.
    fn name(&self) -> &str {
        "custom"
    }

    /// How many units of the population are missing from the sample because they had no event. A
    /// resample draws among them too, and holds only the others.
    fn unseen_units(&self, _sample: &Sample) -> u64 {
        0
    }

    /// The estimator that gives the same estimates when every unit, seen or unseen, is counted `factor`
    /// times, unless that is this one. Intervals that reweight units need it.
    ///
    /// # Errors
    /// If the units' weights cannot show all of the estimate's error.
    #[doc(hidden)]
    fn magnified(&self, _factor: u64) -> Result<Option<Box<dyn McfEstimator>>, FitError> {
        Ok(None)
    }

    /// Gets ready to evaluate many resamples of one sample. The default fits each afresh; an
    /// override must give the same answers.
    #[doc(hidden)]
    fn prepare<'a>(&'a self, plan: &'a ResamplePlan) -> Box<dyn Resampler + 'a> {
        Box::new(Refit::new(self, plan))
    }
}

/// An estimator fitted to a sample.
pub trait FittedMcf: Send + Sync {
    /// The estimate at each age, in any order; `None` where the data say nothing.
    fn at(&self, ages: &[f64]) -> Vec<Option<Estimate>>;

    /// For each row of the sample, the change in the estimate at `age` that one more copy of it
    /// would bring, to first order. `None` if the estimator does not say.
    fn influence(&self, _age: f64) -> Option<Vec<f64>> {
        None
    }

    /// At each age, the least and the greatest MCF among the models whose deviance from the fitted
    /// one is at most `deviance`. `None` if the estimator has no likelihood.
    fn likelihood_range(&self, _ages: &[f64], _deviance: f64) -> Option<Vec<Option<Interval>>> {
        None
    }

    /// What a reader of the estimates should know.
    fn warnings(&self) -> Vec<Warning> {
        Vec::new()
    }
}

impl fmt::Debug for dyn McfEstimator + '_ {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl fmt::Debug for dyn FittedMcf + '_ {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("FittedMcf").finish_non_exhaustive()
    }
}
