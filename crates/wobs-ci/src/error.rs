//! Why no interval could be given.

use wobs_data::{Cancelled, FitError};

use crate::confidence::MAX_RESAMPLES;
use crate::draw::LEAST_EVENT_AGES;

/// Why no interval could be given.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum IntervalError {
    /// The confidence level is out of range.
    #[error("the confidence level must lie between 0 and 1, not {0}")]
    BadLevel(f64),
    /// The resamples cannot reach so far into the tails.
    #[error("{given} resamples are too few for this level: it takes at least {needed}")]
    #[non_exhaustive]
    TooFewResamples {
        /// How many were asked for.
        given: usize,
        /// How many the level takes.
        needed: usize,
    },
    /// The resamples would not fit in memory.
    #[error("{0} resamples are more than the limit of {MAX_RESAMPLES}")]
    TooManyResamples(usize),
    /// The sample has too few events to be resampled.
    #[error(
        "the bootstrap needs events at {LEAST_EVENT_AGES} or more distinct ages, and there are {0}"
    )]
    TooFewEventAges(usize),
    /// Every resample of one unit is that unit again.
    #[error("the bootstrap resamples units, and there is only one")]
    OneUnit,
    /// The procedure needs a likelihood, and the estimator has none.
    #[error("a profile interval needs a likelihood for the whole curve, and `{0}` has none")]
    NoLikelihood(String),
    /// The estimator could not be fitted.
    #[error(transparent)]
    Fit(FitError),
    /// A procedure from another crate failed.
    #[error(transparent)]
    Other(Box<dyn std::error::Error + Send + Sync>),
    /// The work was stopped through its [`Cancellation`](wobs_data::Cancellation).
    #[error("{Cancelled}")]
    Cancelled,
    /// The weight of one unit cannot be moved to another.
    #[error(
        "this interval reweights units, and there is only one; the default interval needs no more"
    )]
    NothingToReweight,
    /// The sample stands for so many units or events that a weight cannot move by a small step.
    #[error(
        "this interval reweights units, and takes up to {limit} units or events; use the default"
    )]
    #[non_exhaustive]
    TooLargeToReweight {
        /// The most that it takes.
        limit: u64,
    },
    /// The estimate changes when every unit is counted several times.
    #[error(
        "this interval needs an estimate that depends on the units' shares alone, and that of `{0}` \
         does not; use the default interval or the bootstrap"
    )]
    NotSmooth(String),
}

impl From<FitError> for IntervalError {
    fn from(error: FitError) -> IntervalError {
        if error.is_cancelled() { IntervalError::Cancelled } else { IntervalError::Fit(error) }
    }
}

impl From<Cancelled> for IntervalError {
    fn from(_: Cancelled) -> IntervalError {
        IntervalError::Cancelled
    }
}
