//! Why a Poisson process could not be fitted.

use wobs_data::{Cancelled, FitError, Window};

use crate::engine::MAX_BREAKS;

/// Why a Poisson process could not be fitted.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum NhppError {
    /// There is nothing to fit.
    #[error("there is no event, so no rate can be fitted")]
    NoEvents,
    /// Every window is empty.
    #[error("no unit was watched for any length of time, so no rate can be fitted")]
    NothingWatched,
    /// The power law's rate at age 0 is zero or infinite.
    #[error(
        "unit {unit} has an event at age 0, where the power law's rate is zero or infinite; count \
         events from a later age, or use the log-linear or the constant model"
    )]
    #[non_exhaustive]
    EventAtZero {
        /// The first such unit.
        unit: String,
    },
    /// The likelihood grows without end as the rate is made to rise faster.
    #[error(
        "the likelihood has no maximum: the events all lie at the last watched age; use the \
         constant model"
    )]
    RisesWithoutBound,
    /// The likelihood grows without end as the rate is made to fall faster.
    #[error(
        "the likelihood has no maximum: the events lie so early among the watched ages that the \
         rate would have to fall faster than this model allows; use another model"
    )]
    FallsWithoutBound,
    /// A break is out of order or outside the data.
    #[error("the break at {at} must lie after {after} and before the horizon, {horizon}")]
    #[non_exhaustive]
    BadBreak {
        /// The break.
        at: f64,
        /// The break or the origin before it.
        after: f64,
        /// The sample's horizon.
        horizon: f64,
    },
    /// There are too many pieces.
    #[error("{0} breaks are more than the limit of {MAX_BREAKS}")]
    TooManyBreaks(usize),
    /// A piece holds no exposure.
    #[error("nobody was watched in ({}, {}], so that piece has no rate; remove one of its breaks", .0.start, .0.end)]
    UnwatchedPiece(Window),
    /// The width or an end of the periods makes no sense.
    #[error(
        "{0} cannot bound a period: widths and ends must be positive and finite, and ends must rise"
    )]
    BadPeriod(f64),
    /// A count is reported before any of its period was watched.
    #[error(
        "unit {unit} has a count at age {age}, where its window opens, so its period has no length; \
         give each count at the end of its period"
    )]
    #[non_exhaustive]
    EmptyPeriod {
        /// The first such unit.
        unit: String,
        /// The age of the count.
        age: f64,
    },
    /// A unit with events is missing from the inspections.
    #[error("unit {0} has events but no inspections")]
    NotInspected(String),
    /// The likelihood with frailty or periods is flat, or has no maximum.
    #[error(
        "the data do not determine this model's parameters: the events are too few, or lie too \
         near one end of the watched ages; use a model with fewer parameters, such as the constant one"
    )]
    Undetermined,
    /// A forecast's horizon is not positive.
    #[error("the horizon must be a finite number above 0, not {0}")]
    BadHorizon(f64),
    /// A level is outside (0, 1).
    #[error("the level must lie between 0 and 1, not {0}")]
    BadLevel(f64),
    /// The work was stopped through its [`Cancellation`](wobs_data::Cancellation).
    #[error("{Cancelled}")]
    Cancelled,
}

impl From<NhppError> for FitError {
    fn from(error: NhppError) -> FitError {
        if error == NhppError::Cancelled { Cancelled.into() } else { FitError::new(error) }
    }
}

impl From<Cancelled> for NhppError {
    fn from(_: Cancelled) -> NhppError {
        NhppError::Cancelled
    }
}
