//! Why a simulation could not be set up or run.

use wobs_ci::IntervalError;
use wobs_data::{Cancelled, SampleError, Window};

/// Why a simulation could not be set up or run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SimError {
    /// A setting is outside its range.
    #[error("{name} must be {wanted}, but is {value}")]
    #[non_exhaustive]
    BadValue {
        /// The setting.
        name: &'static str,
        /// What was given.
        value: f64,
        /// What it may be.
        wanted: &'static str,
    },
    /// A cumulative rate falls, or is not finite, over a window.
    #[error(
        "the cumulative rate must be finite and never fall, but goes from {from} to {to} between \
         ages {} and {}", window.start, window.end
    )]
    #[non_exhaustive]
    BadRate {
        /// The ages concerned.
        window: Window,
        /// The cumulative rate at their start.
        from: f64,
        /// The cumulative rate at their end.
        to: f64,
    },
    /// The simulation would not fit in memory.
    #[error("the simulation needs more than {limit} {what}, which is the limit")]
    #[non_exhaustive]
    TooLarge {
        /// What there is too much of.
        what: &'static str,
        /// How much is allowed.
        limit: u64,
    },
    /// No end of observation gives the expected number of events that was asked for.
    #[error("no end time gives {wanted} expected events; the nearest found is {nearest:.6}")]
    #[non_exhaustive]
    OutOfReach {
        /// What was asked for.
        wanted: f64,
        /// The closest that any end came.
        nearest: f64,
    },
    /// Data sets almost never have the required number of distinct event ages.
    #[error("{tries} data sets in a row had fewer than {wanted} distinct event ages")]
    #[non_exhaustive]
    TooFewEvents {
        /// How many ages were required.
        wanted: usize,
        /// How many data sets were drawn.
        tries: u64,
    },
    /// A sample or its fit gives no rate of events to simulate from.
    #[error("there is no rate to simulate from: {0}")]
    NoRate(&'static str),
    /// Tallies of different studies, or of the same data sets, cannot be merged.
    #[error("the tallies cannot be combined: {0}")]
    Mismatch(&'static str),
    /// The level or the number of resamples is out of range.
    #[error(transparent)]
    Interval(IntervalError),
    /// A process or a scheme gave data that are not a valid sample.
    #[error(transparent)]
    Sample(#[from] SampleError),
    /// The work was stopped through its [`Cancellation`](wobs_data::Cancellation).
    #[error("{Cancelled}")]
    Cancelled,
}

impl From<IntervalError> for SimError {
    fn from(error: IntervalError) -> SimError {
        match error {
            IntervalError::Cancelled => SimError::Cancelled,
            other => SimError::Interval(other),
        }
    }
}

impl From<Cancelled> for SimError {
    fn from(_: Cancelled) -> SimError {
        SimError::Cancelled
    }
}

/// `value`, if it is finite and `holds`.
pub(crate) fn require(
    name: &'static str,
    value: f64,
    holds: bool,
    wanted: &'static str,
) -> Result<f64, SimError> {
    match holds && value.is_finite() {
        true => Ok(value),
        false => Err(SimError::BadValue { name, value, wanted }),
    }
}

pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64, SimError> {
    require(name, value, value > 0.0, "a positive number")
}

pub(crate) fn not_negative(name: &'static str, value: f64) -> Result<f64, SimError> {
    require(name, value, value >= 0.0, "zero or a positive number")
}
