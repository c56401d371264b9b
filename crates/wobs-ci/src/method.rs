//! The pointwise procedures.

use rayon::prelude::*;
use serde::Serialize;
use wobs_data::{Estimate, Sample};
use wobs_math::distributions::normal_critical;

use crate::error::IntervalError;
use crate::influence::accelerations;
use crate::percentile::{bca, percentile, studentized};
use crate::procedure::{Evidence, Interval, IntervalProcedure, Resampling};
use crate::skewed::skewed_limits;

/// Fewer ages than this are not worth a second thread.
const PARALLEL_AGES: usize = 64;

/// A procedure for limits at each age by itself.
///
/// Before the first event, each gives 0 and the exact Poisson upper limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Student's t on the log scale, with limits that allow for small risk sets; on the plain
    /// scale where a mean cost may not be positive.
    #[default]
    LogT,
    /// Student's t.
    T,
    /// The normal approximation (NORMA in Zuo 2010, §3.3).
    Normal,
    /// The normal approximation on the log scale (LNORMA).
    Lognormal,
    /// Bootstrap percentiles (BootP).
    Percentile,
    /// The bootstrap-t (Boott).
    BootstrapT,
    /// The bootstrap-t on the log scale (LBoott).
    LogBootstrapT,
    /// Bias-corrected and accelerated bootstrap percentiles (Efron 1987).
    Bca,
    /// The profile likelihood, for estimators that have a likelihood.
    Profile,
    /// BCa from derivatives in the units' weights, without resamples (DiCiccio and Efron 1992).
    Abc,
    /// The extremes over the weightings of the units that a likelihood-ratio test accepts (Owen 2001).
    EmpiricalLikelihood,
}

impl IntervalProcedure for Method {
    fn intervals(&self, evidence: &Evidence<'_>) -> Result<Vec<Option<Interval>>, IntervalError> {
        let tail: f64 = evidence.tail();
        let z: f64 = normal_critical(tail);
        let t = || {
            let (student, units) = (evidence.confidence.student(), evidence.sample.unit_count());
            move |estimate: &Estimate| Some(student.at(freedom(estimate, units)?))
        };
        Ok(match self {
            Method::LogT => {
                let (t, has_refunds) = (t(), has_refunds(evidence.sample));
                each(evidence, |_, estimate| match (estimate.se()?, t(estimate)?) {
                    (se, t) if may_not_be_positive(estimate.mcf, t * se, has_refunds) => {
                        symmetric(estimate, t)
                    }
                    (_, t) => skewed_limits(estimate, t, z),
                })
            }
            Method::T => {
                let t = t();
                each(evidence, |_, estimate| symmetric(estimate, t(estimate)?))
            }
            Method::Normal => each(evidence, |_, estimate| symmetric(estimate, z)),
            Method::Lognormal => each(evidence, |_, estimate| on_log_scale(estimate, z)),
            Method::Percentile => each(evidence, |i, _| percentile(&evidence.resamples(i), tail)),
            Method::BootstrapT | Method::LogBootstrapT => each(evidence, |i, estimate| {
                studentized(estimate, &evidence.resamples(i), tail, *self == Method::LogBootstrapT)
            }),
            Method::Bca => {
                let accelerations: Vec<f64> = accelerations(evidence)?;
                each(evidence, |i, at| bca(at.mcf, accelerations[i], &evidence.resamples(i), tail))
            }
            Method::Profile => {
                let ranges = (evidence.fit.likelihood_range(evidence.ages, z * z))
                    .ok_or_else(|| IntervalError::NoLikelihood(evidence.estimator.name().into()))?;
                each(evidence, |i, _| *ranges.get(i)?)
            }
            Method::Abc => {
                let limits = crate::abc::intervals(evidence)?;
                each(evidence, |i, _| limits[i])
            }
            Method::EmpiricalLikelihood => {
                let limits = crate::empirical::intervals(evidence)?;
                each(evidence, |i, _| limits[i])
            }
        })
    }

    fn name(&self) -> &str {
        match self {
            Method::LogT => "log-t",
            Method::T => "t",
            Method::Normal => "normal",
            Method::Lognormal => "lognormal",
            Method::Percentile => "percentile",
            Method::BootstrapT => "bootstrap-t",
            Method::LogBootstrapT => "log-bootstrap-t",
            Method::Bca => "bca",
            Method::Profile => "profile",
            Method::Abc => "abc",
            Method::EmpiricalLikelihood => "empirical-likelihood",
        }
    }

    fn resampling(&self) -> Resampling {
        match self {
            Method::Percentile | Method::Bca => Resampling::Estimates,
            Method::BootstrapT | Method::LogBootstrapT => Resampling::Variances,
            _ => Resampling::None,
        }
    }

    /// The adjustment narrows limits, which costs coverage: only the dissertation's five take it.
    fn is_monotone(&self) -> bool {
        use Method::*;
        matches!(self, Normal | Lognormal | Percentile | BootstrapT | LogBootstrapT)
    }
}

/// Applies `limits` to each estimate that rests on some event.
fn each(
    evidence: &Evidence<'_>,
    limits: impl Fn(usize, &Estimate) -> Option<Interval> + Sync,
) -> Vec<Option<Interval>> {
    let at = |(index, estimate): (usize, &Option<Estimate>)| {
        evidence.sample.cancellation().check().ok()?;
        let estimate: &Estimate = estimate.as_ref()?;
        before_any_event(estimate, evidence.tail()).or_else(|| limits(index, estimate))
    };
    match evidence.estimates.len() < PARALLEL_AGES {
        true => evidence.estimates.iter().enumerate().map(at).collect(),
        false => evidence.estimates.par_iter().enumerate().map(at).collect(),
    }
}

/// Up to the MCF under which seeing no event has probability `chance`.
pub(crate) fn before_any_event(estimate: &Estimate, chance: f64) -> Option<Interval> {
    let is_blank: bool = estimate.mcf == 0.0 && estimate.variance == Some(0.0);
    Interval::new(0.0, -chance.ln() * estimate.resolution.filter(|_| is_blank)?)
}

pub(crate) fn freedom(estimate: &Estimate, units: u64) -> Option<f64> {
    estimate.freedom.or((units > 1).then(|| (units - 1) as f64))
}

pub(crate) fn has_refunds(sample: &Sample) -> bool {
    sample.has_costs() && sample.units().any(|unit| unit.events().iter().any(|e| e.cost < 0.0))
}

/// Whether the log scale would rule out a mean of zero or less that the data allow.
pub(crate) fn may_not_be_positive(mcf: f64, margin: f64, has_refunds: bool) -> bool {
    mcf <= 0.0 || (has_refunds && margin >= mcf)
}

pub(crate) fn symmetric(estimate: &Estimate, critical: f64) -> Option<Interval> {
    let margin: f64 = critical * estimate.se()?;
    Interval::new(estimate.mcf - margin, estimate.mcf + margin)
}

pub(crate) fn on_log_scale(estimate: &Estimate, critical: f64) -> Option<Interval> {
    let factor: f64 = (critical * estimate.se()? / estimate.mcf).exp();
    Interval::new(estimate.mcf / factor, estimate.mcf * factor).filter(|_| estimate.mcf > 0.0)
}
