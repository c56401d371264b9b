//! Why the nonparametric estimator could not be fitted, or groups could not be tested.

use serde::Serialize;
use wobs_data::Cancelled;

use crate::engine::MAX_ZUO_STEPS;
use crate::groups::MAX_GROUPS;

/// Why the nonparametric estimator could not be fitted.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum NonparametricError {
    /// Every window is empty.
    #[error("no unit was watched for any length of time")]
    NothingWatched,
    /// The `zuo` variance would take too long.
    #[error(
        "the `zuo` variance is quadratic on irregular windows: these would take {0:.1e} steps, and \
         the limit is {MAX_ZUO_STEPS:.0e}; use the `robust` or the `calibrated` variance"
    )]
    TooMuchWork(f64),
    /// The variance is not defined where units die.
    #[error(
        "the `{0}` variance does not allow for deaths; use `calibrated`, `robust` or `poisson`"
    )]
    VarianceWithoutDeaths(&'static str),
}

/// Why groups, or one of them, could not be tested.
#[derive(Clone, Debug, PartialEq, Serialize, thiserror::Error)]
#[serde(tag = "kind", content = "detail", rename_all = "snake_case")]
#[non_exhaustive]
pub enum GroupError {
    /// The labels do not match the sample.
    #[error("{given} group labels were given for {units} rows of units")]
    #[non_exhaustive]
    WrongLength {
        /// The number of labels.
        given: usize,
        /// The number of rows.
        units: usize,
    },
    /// All units are in one group.
    #[error("all units are in group {0}, and a comparison takes two groups")]
    OneGroup(String),
    /// The groups are too many.
    #[error("{0} groups are more than the {MAX_GROUPS} that can be tested at once")]
    TooManyGroups(usize),
    /// A group has fewer than two units that were watched.
    #[error("group {0} has no more than one unit watched, which cannot show how its units differ")]
    OneUnit(String),
    /// A group was never watched together with another.
    #[error("group {0} is watched at no age in common with another group of the test")]
    NoCommonAge(String),
    /// The units' scores have no variance.
    #[error("no event tells units apart at the ages at which two groups were watched")]
    NoInformation,
    /// The work was stopped through its [`Cancellation`](wobs_data::Cancellation).
    #[error("{Cancelled}")]
    Cancelled,
}

impl From<Cancelled> for GroupError {
    fn from(_: Cancelled) -> GroupError {
        GroupError::Cancelled
    }
}
