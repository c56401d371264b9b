//! Why the nonparametric estimator could not be fitted.

use crate::engine::MAX_ZUO_STEPS;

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
}
