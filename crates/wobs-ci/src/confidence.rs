//! The settings, and the run of estimators and procedures on one sample.

use std::fmt;
use std::sync::{Arc, OnceLock};

use serde::Serialize;
use wobs_data::{Estimate, FitError, FittedMcf, McfEstimator, Sample, Warning};
use wobs_math::distributions::StudentCritical;

use crate::error::IntervalError;
use crate::procedure::{Evidence, Interval, IntervalProcedure, Resampling};
use crate::{bootstrap, monotone, percentile};

/// One age of this many resamples takes 160 MB.
pub(crate) const MAX_RESAMPLES: usize = 10_000_000;

/// The settings for intervals: by default 95%, with 2,000 resamples from seed 1.
///
/// Results depend on the seed, never on the number of threads. Cloning is cheap, and clones share
/// their tables of critical values.
#[derive(Clone)]
pub struct Confidence {
    pub(crate) level: f64,
    pub(crate) resamples: usize,
    pub(crate) seed: u64,
    pub(crate) progress: Option<Arc<dyn Fn(u64, u64) + Send + Sync>>,
    monotone: bool,
    student: Arc<OnceLock<StudentCritical>>,
}

impl fmt::Debug for Confidence {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        (out.debug_struct("Confidence").field("level", &self.level))
            .field("resamples", &self.resamples)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}

/// An MCF with its limits.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Curve {
    /// The estimate at each age.
    pub estimates: Vec<Option<Estimate>>,
    /// The limits at each age.
    pub intervals: Vec<Option<Interval>>,
    /// The fit's warnings.
    pub warnings: Vec<Warning>,
    /// How many resamples were drawn again because they held too few events.
    pub redraws: u64,
    /// How many resamples were left out because the estimator could not be fitted to them.
    pub failed_resamples: u64,
}

/// Several estimators with several procedures, on one sample and the same resamples.
#[derive(Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// What each estimator gave.
    pub outcomes: Vec<Result<Outcome, FitError>>,
    /// How many resamples were drawn again because they held too few events.
    pub redraws: u64,
}

/// One estimator's part of a [`Comparison`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The estimate at each age.
    pub estimates: Vec<Option<Estimate>>,
    /// For each procedure, the limits at each age.
    pub intervals: Vec<Result<Vec<Option<Interval>>, IntervalError>>,
    /// The fit's warnings.
    pub warnings: Vec<Warning>,
    /// How many resamples were left out because the estimator could not be fitted to them.
    pub failed_resamples: u64,
}

/// An estimator that could be fitted, and its outcome so far.
pub(crate) struct Candidate<'a> {
    pub(crate) estimator: &'a dyn McfEstimator,
    pub(crate) fit: Box<dyn FittedMcf>,
    pub(crate) outcome: Outcome,
}

impl Default for Confidence {
    fn default() -> Confidence {
        Confidence {
            level: 0.95,
            resamples: 2000,
            seed: 1,
            progress: None,
            monotone: true,
            student: Arc::default(),
        }
    }
}

impl Confidence {
    /// The default settings.
    pub fn new() -> Confidence {
        Confidence::default()
    }

    /// Sets the confidence level, between 0 and 1.
    pub fn level(self, level: f64) -> Confidence {
        Confidence { level, student: Arc::default(), ..self }
    }

    /// Sets the number of bootstrap resamples.
    pub fn resamples(self, resamples: usize) -> Confidence {
        Confidence { resamples, ..self }
    }

    /// Sets the seed of resamples and bands.
    pub fn seed(self, seed: u64) -> Confidence {
        Confidence { seed, ..self }
    }

    /// Turns the monotone adjustment (Zuo 2010, §2.7.6) on or off for the procedures that
    /// [ask for it](IntervalProcedure::is_monotone). It works among the ages that were asked for.
    pub fn monotone(self, monotone: bool) -> Confidence {
        Confidence { monotone, ..self }
    }

    /// Has the bootstrap report the work done and the work in all, from any thread.
    pub fn progress(self, report: impl Fn(u64, u64) + Send + Sync + 'static) -> Confidence {
        Confidence { progress: Some(Arc::new(report)), ..self }
    }

    /// Fits one estimator and puts limits on it at each age.
    ///
    /// # Errors
    /// If a setting is out of range, the fit fails, the procedure does not apply or the work is
    /// [cancelled](Sample::with_cancellation).
    pub fn curve(
        &self,
        sample: &Sample,
        estimator: &dyn McfEstimator,
        procedure: &dyn IntervalProcedure,
        ages: &[f64],
    ) -> Result<Curve, IntervalError> {
        self.check(&[procedure])?;
        let fit = estimator.fit(sample);
        sample.cancellation().check()?;
        self.curve_of_fit(sample, estimator, fit?, procedure, ages)
    }

    /// The same for a `fit` of this estimator to this sample that is already made.
    ///
    /// # Errors
    /// As [`curve`](Confidence::curve).
    pub fn curve_of_fit(
        &self,
        sample: &Sample,
        estimator: &dyn McfEstimator,
        fit: Box<dyn FittedMcf>,
        procedure: &dyn IntervalProcedure,
        ages: &[f64],
    ) -> Result<Curve, IntervalError> {
        self.check(&[procedure])?;
        let candidate = self.start(sample, estimator, fit, &[procedure], ages);
        let Comparison { mut outcomes, redraws } =
            self.finish(sample, vec![Ok(candidate)], &[procedure], ages)?;
        let Outcome { estimates, mut intervals, warnings, failed_resamples } =
            outcomes.remove(0)?;
        Ok(Curve {
            estimates,
            intervals: intervals.remove(0)?,
            warnings,
            redraws,
            failed_resamples,
        })
    }

    /// Runs every procedure on every estimator. Resamples are drawn once, and estimators share the
    /// work that they have in common.
    ///
    /// # Errors
    /// If a setting is out of range, or the work is [cancelled](Sample::with_cancellation). A fit or a
    /// procedure that fails does so in its own place.
    pub fn compare(
        &self,
        sample: &Sample,
        estimators: &[&dyn McfEstimator],
        procedures: &[&dyn IntervalProcedure],
        ages: &[f64],
    ) -> Result<Comparison, IntervalError> {
        self.check(procedures)?;
        let candidates = estimators.iter().map(|&estimator| {
            Ok(self.start(sample, estimator, estimator.fit(sample)?, procedures, ages))
        });
        self.finish(sample, candidates.collect(), procedures, ages)
    }

    /// Runs the procedures that resample, and makes the limits monotone.
    fn finish(
        &self,
        sample: &Sample,
        mut candidates: Vec<Result<Candidate<'_>, FitError>>,
        procedures: &[&dyn IntervalProcedure],
        ages: &[f64],
    ) -> Result<Comparison, IntervalError> {
        let mut fitted: Vec<&mut Candidate<'_>> = candidates.iter_mut().flatten().collect();
        let redraws: u64 = bootstrap::run(self, sample, &mut fitted, procedures, ages)?;
        sample.cancellation().check()?;
        for candidate in fitted {
            for (procedure, intervals) in procedures.iter().zip(&mut candidate.outcome.intervals) {
                let Ok(intervals) = intervals else { continue };
                intervals.resize(ages.len(), None);
                if self.monotone && procedure.is_monotone() && !sample.has_costs() {
                    monotone::adjust(ages, intervals);
                }
            }
        }
        let outcomes = candidates.into_iter().map(|fitted| fitted.map(|fitted| fitted.outcome));
        Ok(Comparison { outcomes: outcomes.collect(), redraws })
    }

    /// Checks the settings against the procedures, before any work.
    ///
    /// # Errors
    /// If the level is out of range, or a procedure resamples and the resamples are too few or too
    /// many.
    pub fn check(&self, procedures: &[&dyn IntervalProcedure]) -> Result<(), IntervalError> {
        if !(self.level > 0.0 && self.level < 1.0) {
            return Err(IntervalError::BadLevel(self.level));
        }
        let needed: usize = percentile::least_resamples(self.tail());
        match self.resamples {
            _ if procedures.iter().all(|each| each.resampling() == Resampling::None) => Ok(()),
            given if given < needed => Err(IntervalError::TooFewResamples { given, needed }),
            given if given > MAX_RESAMPLES => Err(IntervalError::TooManyResamples(given)),
            _ => Ok(()),
        }
    }

    /// Runs the procedures that need no resamples.
    fn start<'a>(
        &self,
        sample: &Sample,
        estimator: &'a dyn McfEstimator,
        fit: Box<dyn FittedMcf>,
        procedures: &[&dyn IntervalProcedure],
        ages: &[f64],
    ) -> Candidate<'a> {
        let mut estimates: Vec<Option<Estimate>> = fit.at(ages);
        estimates.resize(ages.len(), None);
        let evidence = Evidence {
            confidence: self,
            sample,
            estimator,
            fit: fit.as_ref(),
            ages,
            estimates: &estimates,
            replicates: &[],
            stride: 0,
        };
        let run = |procedure: &&dyn IntervalProcedure| match procedure.resampling() {
            Resampling::None => procedure.intervals(&evidence),
            _ => bootstrap::admits(sample, estimator).map(|()| Vec::new()),
        };
        let intervals = procedures.iter().map(run).collect();
        let outcome =
            Outcome { estimates, intervals, warnings: fit.warnings(), failed_resamples: 0 };
        Candidate { estimator, fit, outcome }
    }

    pub(crate) fn tail(&self) -> f64 {
        (1.0 - self.level) / 2.0
    }

    pub(crate) fn student(&self) -> &StudentCritical {
        self.student.get_or_init(|| StudentCritical::new(self.tail()))
    }
}
