//! The options that choose a confidence interval.

use wobs_ci::{Band, Confidence, IntervalProcedure, Method, Resampling};
use wobs_data::Variance;
use wobs_io::Remedy;

use crate::options::{DEFAULT_LEVEL, DEFAULT_SEED};
use crate::{Context, Document, Error, Notice};

const INTERVAL: &str = "Interval";
const DEFAULT_RESAMPLES: usize = 2000;

// Those that resample or reweight the units come last.
choices! {
    impl Method {
        LogT = "log-t",
        T = "t",
        Normal = "normal",
        Lognormal = "lognormal",
        Profile = "profile",
        Percentile = "percentile",
        BootstrapT = "bootstrap-t",
        LogBootstrapT = "log-bootstrap-t",
        Bca = "bca",
        Abc = "abc",
        EmpiricalLikelihood = "empirical-likelihood",
    }
}

/// Whether it takes the error from the differences between units, whatever the variance: by drawing
/// them again or by changing their weights.
pub(crate) fn varies_units(method: Method) -> bool {
    method.resampling() != Resampling::None
        || matches!(method, Method::Abc | Method::EmpiricalLikelihood)
}

options! {
    /// How to find the confidence intervals of a curve.
    pub struct IntervalOptions {
        /// How to find the confidence intervals
        ci: Option<Method> => default("log-t"), heading(INTERVAL);
        /// Resamples for percentile, bootstrap-t, log-bootstrap-t and bca
        bootstrap: Option<usize> => value("B"), default("2000"), heading(INTERVAL);
        /// Give a confidence band, which holds at all ages at once
        band: bool => heading(INTERVAL);
        /// Confidence level, between 0 and 1
        level: f64 = DEFAULT_LEVEL => level;
        /// Seed of the random numbers; the same seed gives the same result
        seed: u64 = DEFAULT_SEED => value("N");
    }
}

impl IntervalOptions {
    /// The method of pointwise intervals.
    pub fn method(&self) -> Method {
        self.ci.unwrap_or_default()
    }

    /// The number of resamples behind the intervals, if they take any.
    pub fn resamples(&self) -> Option<usize> {
        (self.procedure().resampling() != Resampling::None).then(|| self.resamples_if_needed())
    }

    pub(crate) fn resamples_if_needed(&self) -> usize {
        self.bootstrap.unwrap_or(DEFAULT_RESAMPLES)
    }

    pub(crate) fn procedure(&self) -> Box<dyn IntervalProcedure> {
        if self.band { Box::new(Band::new()) } else { Box::new(self.method()) }
    }

    pub(crate) fn confidence(&self) -> Confidence {
        Confidence::new().level(self.level).resamples(self.resamples_if_needed()).seed(self.seed)
    }

    /// The same with reports of the bootstrap's progress, which end when it is dropped.
    pub(crate) fn reporting(&self, context: &Context) -> Confidence {
        let step = context.step("blocks of resamples");
        self.confidence().progress(move |_, total| step.advance(1, total))
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.band && self.method() != Method::default() {
            let pointwise = Remedy::new("for pointwise intervals").remove("band");
            let band = Remedy::new("for the band").remove("ci");
            return Err(Error::conflict("a band has a method of its own", band).remedy(pointwise));
        }
        self.check_resamples(&[self.procedure().as_ref()])
    }

    pub(crate) fn check_resamples(
        &self,
        procedures: &[&dyn IntervalProcedure],
    ) -> Result<(), Error> {
        self.confidence().check(procedures).map_err(|error| Error::invalid("bootstrap", error))
    }

    /// Says so if a number of resamples was given for intervals that take none.
    pub(crate) fn idle_bootstrap(&self) -> Option<Notice> {
        (self.bootstrap.is_some() && self.resamples().is_none()).then(|| {
            let message = "the number of resamples is ignored, as these intervals take none";
            let remedy = Remedy::new("to resample").set("ci", "bootstrap-t").remove("band");
            Notice::new("option_ignored", message).remedy(remedy)
        })
    }

    pub(crate) fn record(&self, variance: Variance, document: &mut Document) {
        document.setting("variance", variance).setting("ci", self.procedure().name());
        document.setting("band", self.band).setting("level", self.level);
        document.setting("bootstrap", self.resamples()).setting("seed", self.seed);
    }
}
