//! The difference between the curves of two independent samples.

use serde::Serialize;
use wobs_data::{Estimate, FittedMcf, McfEstimator, Sample, Warning};

use crate::band;
use crate::confidence::Confidence;
use crate::error::IntervalError;
use crate::procedure::{Evidence, Interval, IntervalProcedure};

/// One sample's MCF less another's, at one age.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The first MCF less the second.
    pub difference: f64,
    /// Its standard error, if both curves have one.
    pub se: Option<f64>,
    /// Its limits, if both curves have them.
    pub interval: Option<Interval>,
    /// The two estimates.
    pub estimates: [Estimate; 2],
}

/// One sample's MCF less another's, at each age.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DifferenceCurve {
    /// `None` where either has no estimate.
    pub differences: Vec<Option<Difference>>,
    /// The warnings of each fit.
    pub warnings: [Vec<Warning>; 2],
    /// How many resamples of the two were left out because the estimator could not be fitted to them.
    pub failed_resamples: u64,
}

impl Confidence {
    /// The first sample's curve less the second's, with limits at each age that are made from those
    /// of `procedure` on each.
    ///
    /// # Errors
    /// As [`curve`](Confidence::curve), for either sample.
    pub fn difference(
        &self,
        samples: [&Sample; 2],
        estimator: &dyn McfEstimator,
        procedure: &dyn IntervalProcedure,
        ages: &[f64],
    ) -> Result<DifferenceCurve, IntervalError> {
        let [first, second] = samples.map(|sample| self.curve(sample, estimator, procedure, ages));
        let (first, second) = (first?, second?);
        Ok(DifferenceCurve {
            differences: subtract(
                &[first.estimates, second.estimates],
                &[first.intervals, second.intervals],
            ),
            warnings: [first.warnings, second.warnings],
            failed_resamples: first.failed_resamples + second.failed_resamples,
        })
    }

    /// The same with limits that hold at once at all the ages that both samples reach.
    ///
    /// # Errors
    /// If the level is out of range or a fit fails.
    pub fn difference_band(
        &self,
        samples: [&Sample; 2],
        estimator: &dyn McfEstimator,
        ages: &[f64],
    ) -> Result<DifferenceCurve, IntervalError> {
        self.check(&[])?;
        let fits: [Box<dyn FittedMcf>; 2] =
            [estimator.fit(samples[0])?, estimator.fit(samples[1])?];
        let estimates: [Vec<Option<Estimate>>; 2] = fits.each_ref().map(|fit| {
            let mut estimates: Vec<Option<Estimate>> = fit.at(ages);
            estimates.resize(ages.len(), None);
            estimates
        });
        let evidence = |side: usize| Evidence {
            confidence: self,
            sample: samples[side],
            estimator,
            fit: fits[side].as_ref(),
            ages,
            estimates: &estimates[side],
            replicates: &[],
            stride: 0,
        };
        let limits: [Vec<Option<Interval>>; 2] = band::for_difference(&[0, 1].map(evidence))?;
        samples.iter().try_for_each(|sample| sample.cancellation().check())?;
        Ok(DifferenceCurve {
            differences: subtract(&estimates, &limits),
            warnings: fits.each_ref().map(|fit| fit.warnings()),
            failed_resamples: 0,
        })
    }
}

/// Zou and Donner (2008): each limit lies as far out as the two margins that push that way, added
/// in squares. That keeps the skew of small counts, and serves a sample with no event yet.
fn subtract(
    estimates: &[Vec<Option<Estimate>>; 2],
    intervals: &[Vec<Option<Interval>>; 2],
) -> Vec<Option<Difference>> {
    let at = |index: usize| {
        let (first, second): (Estimate, Estimate) = (estimates[0][index]?, estimates[1][index]?);
        let difference: f64 = first.mcf - second.mcf;
        let limits = |(own, other): (Interval, Interval)| {
            Interval::new(
                difference - (first.mcf - own.lower).hypot(other.upper - second.mcf),
                difference + (own.upper - first.mcf).hypot(second.mcf - other.lower),
            )
        };
        difference.is_finite().then(|| Difference {
            difference,
            se: first.se().zip(second.se()).map(|(own, other)| own.hypot(other)),
            interval: intervals[0][index].zip(intervals[1][index]).and_then(limits),
            estimates: [first, second],
        })
    };
    (0..estimates[0].len()).map(at).collect()
}
