//! The options that choose an estimator and its variance.

use wobs_ci::Method;
use wobs_data::{Sample, Variance};
use wobs_io::Remedy;
use wobs_np::NonparametricError;

use super::interval::IntervalOptions;
use crate::model::{ESTIMATOR, ModelOptions, ProcessOptions};
use crate::{DataOptions, Error};

choices! {
    /// A way to estimate the MCF.
    #[derive(Default)]
    pub enum Estimator {
        /// `np` if some unit was at risk at every age, and `local-hybrid` otherwise
        #[default]
        Auto = "auto",
        /// Nonparametric (Nelson–Aalen); adds nothing where the risk set is empty
        Np = "np",
        /// A nonhomogeneous Poisson process with the intensity of --model; also answers past the data
        Nhpp = "nhpp",
        /// Nonparametric, with each gap filled at the rate of its neighbours
        LocalHybrid = "local-hybrid",
        /// Nonparametric, with gaps filled by the intensity of --model
        NhppHybrid = "nhpp-hybrid",
    }
}

impl Estimator {
    /// Whether it rests on an NHPP model.
    pub fn has_model(self) -> bool {
        matches!(self, Estimator::Nhpp | Estimator::NhppHybrid)
    }

    /// Whether it is nonparametric but for gaps, which it fills.
    pub fn is_hybrid(self) -> bool {
        matches!(self, Estimator::LocalHybrid | Estimator::NhppHybrid)
    }

    /// Itself, or what `auto` means for these samples.
    pub fn resolved<'a>(self, samples: impl IntoIterator<Item = &'a Sample>) -> Estimator {
        let has_gaps = |sample: &Sample| !sample.risk_sets().unwatched().is_empty();
        match self {
            Estimator::Auto if samples.into_iter().any(has_gaps) => Estimator::LocalHybrid,
            Estimator::Auto => Estimator::Np,
            chosen => chosen,
        }
    }
}

choices! {
    impl Variance {
        /// Robust, corrected for few units and small risk sets
        Calibrated = "calibrated",
        /// Lawless and Nadeau (1995), as in R's survival and mets
        Robust = "robust",
        /// Zuo (2010)
        Zuo = "zuo",
        /// Assumes a Poisson process with no heterogeneity between units
        Poisson = "poisson",
    }
}

options! {
    /// How to estimate a curve and its variance.
    pub struct EstimatorOptions {
        /// How to estimate the curve
        estimator: Estimator => heading(ESTIMATOR);
        /// The form of the intensity, for the estimators that have a model.
        model: ModelOptions;
        /// Their frailty and periods.
        process: ProcessOptions;
        /// How to estimate its variance
        variance: Variance => heading(ESTIMATOR);
    }
}

/// What takes the options of the NHPP.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ModelUse {
    EstimatorAlone,
    /// A further curve or a part of a report, whatever the estimator.
    Shared,
}

impl EstimatorOptions {
    /// Refuses options that cannot go together, in an analysis that allows for terminal events.
    pub(crate) fn check_with_terminal(
        &self,
        data: &DataOptions,
        interval: &IntervalOptions,
        model_use: ModelUse,
    ) -> Result<(), Error> {
        if data.has_terminal() {
            let has_idle_model = self.model.is_given() && model_use == ModelUse::EstimatorAlone;
            if has_idle_model || !matches!(self.estimator, Estimator::Auto | Estimator::Np) {
                let remedy = Remedy::new("to use it").remove("estimator");
                return Err(Error::conflict(
                    "terminal events have a nonparametric estimator of their own (Ghosh–Lin)",
                    ["model", "breaks", "frailty", "periods"]
                        .into_iter()
                        .fold(remedy, Remedy::remove),
                ));
            }
            if self.variance == Variance::Zuo {
                return Err(Error::conflict(
                    NonparametricError::VarianceWithoutDeaths(Variance::Zuo.name()),
                    Remedy::new("for the calibrated variance").remove("variance"),
                ));
            }
        }
        self.check(interval, model_use)
    }

    pub(crate) fn check(
        &self,
        interval: &IntervalOptions,
        model_use: ModelUse,
    ) -> Result<(), Error> {
        self.model.model()?;
        let use_the_model = || Remedy::new("for the model's own curve").set("estimator", "nhpp");
        if interval.ci == Some(Method::Profile) && self.estimator != Estimator::Nhpp {
            return Err(Error::conflict("a profile interval needs a likelihood", use_the_model()));
        }
        if interval.ci == Some(Method::Profile) && self.process.is_given() {
            return Err(Error::conflict(
                "the curve has no profile interval with frailty or counts by period",
                Remedy::new("for the default interval").remove("ci"),
            ));
        }
        let is_used = self.estimator.has_model() || model_use == ModelUse::Shared;
        if self.process.is_given() && !is_used {
            let hybrid = Remedy::new("to use it in gaps alone").set("estimator", "nhpp-hybrid");
            let message = "frailty and counts by period need an estimator with a model";
            return Err(Error::conflict(message, use_the_model()).remedy(hybrid));
        }
        interval.check()
    }
}
