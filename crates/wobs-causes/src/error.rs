//! Why causes could not be told apart or tested.

use serde::Serialize;
use wobs_data::Cancelled;

use crate::test::{MAX_CAUSES, MAX_RESAMPLES};

/// Why causes could not be told apart or tested.
#[derive(Clone, Debug, PartialEq, Serialize, thiserror::Error)]
#[serde(tag = "kind", content = "detail", rename_all = "snake_case")]
#[non_exhaustive]
pub enum CauseError {
    /// An event's cause is past the end of the list of names.
    #[error("unit {unit} has an event of cause number {cause}, which has no name")]
    #[non_exhaustive]
    Unnamed {
        /// The unit's name.
        unit: String,
        /// The position of the cause.
        cause: u32,
    },
    /// A cause that was asked for is not in the list.
    #[error("no cause is named {0}")]
    Unknown(String),
    /// The list of names is empty.
    #[error("no event has a cause")]
    NoCause,
    /// There is nothing to compare the one cause with.
    #[error("{0} is the only cause, and a comparison takes two")]
    OneCause(String),
    /// The causes are too many.
    #[error("{0} causes are more than the {MAX_CAUSES} that can be tested at once; choose some")]
    TooManyCauses(usize),
    /// The covariance of K causes takes K units.
    #[error(
        "{units} unit(s) cannot test {causes} causes: their covariance takes at least as many units \
         as causes"
    )]
    #[non_exhaustive]
    TooFewUnits {
        /// The number of units that were watched.
        units: u64,
        /// The number of causes.
        causes: usize,
    },
    /// Two causes have no event, so their difference has no variance.
    #[error("neither {0} nor {1} has an event; leave one out")]
    NoEvents(String, String),
    /// The units do not vary in some contrast between the causes.
    #[error(
        "the units vary in only {rank} of the {needed} contrast(s) between the causes, so the \
         covariance is singular"
    )]
    #[non_exhaustive]
    Singular {
        /// The rank of the covariance.
        rank: usize,
        /// One less than the number of causes.
        needed: usize,
    },
    /// The bootstrap's resamples are too few or too many.
    #[error(
        "the covariance of {causes} causes takes {causes} to {MAX_RESAMPLES} resamples, not {given}"
    )]
    #[non_exhaustive]
    BadResamples {
        /// How many were asked for.
        given: usize,
        /// The number of causes.
        causes: usize,
    },
    /// The work was stopped through its [`Cancellation`](wobs_data::Cancellation).
    #[error("{Cancelled}")]
    Cancelled,
}

impl From<Cancelled> for CauseError {
    fn from(_: Cancelled) -> CauseError {
        CauseError::Cancelled
    }
}
