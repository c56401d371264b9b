//! Why there is no answer.

use wobs_data::{Cancelled, Sample};
use wobs_nhpp::NhppError;

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FleetError {
    /// A level or a probability is outside (0, 1).
    #[error("a level must lie between 0 and 1, and {0} does not")]
    BadLevel(f64),
    /// The edges of some periods do not rise, or there are fewer than two.
    #[error("periods need two or more finite edges, in rising order")]
    BadEdges,
    /// A list does not have one valid value for each row of units.
    #[error("each of the sample's rows of units needs one valid {0}")]
    BadList(&'static str),
    /// The spread of ordinary cohorts is outside [0, 1].
    #[error("the spread of cohorts must lie from 0 to 1, and {0} does not")]
    BadSpread(f64),
    /// All units are in one cohort.
    #[error("there is only one cohort, and screening holds each against the others")]
    OneCohort,
    /// There are too many cohorts and causes.
    #[error("{cohorts} cohorts and {causes} causes make too many pairs to screen")]
    #[non_exhaustive]
    TooManyCells {
        /// The number of cohorts.
        cohorts: usize,
        /// The number of causes.
        causes: usize,
    },
    /// A setting of a forecast is out of range.
    #[error("{0}")]
    BadForecast(&'static str),
    /// There is no event to forecast from.
    #[error("there is no event to forecast from")]
    NoEvents,
    /// No unit was at risk for any length of time.
    #[error("no unit was at risk for long enough to give a rate")]
    NoExposure,
    /// The model has no fit.
    #[error(transparent)]
    Model(NhppError),
    /// The work was [cancelled](Sample::with_cancellation).
    #[error("{Cancelled}")]
    Cancelled,
}

impl From<Cancelled> for FleetError {
    fn from(_: Cancelled) -> FleetError {
        FleetError::Cancelled
    }
}

impl From<NhppError> for FleetError {
    fn from(error: NhppError) -> FleetError {
        if error == Cancelled.into() { FleetError::Cancelled } else { FleetError::Model(error) }
    }
}

pub(crate) fn check_level(level: f64) -> Result<(), FleetError> {
    if level > 0.0 && level < 1.0 { Ok(()) } else { Err(FleetError::BadLevel(level)) }
}

pub(crate) fn check_origins(origins: &[f64], sample: &Sample) -> Result<(), FleetError> {
    let is_valid =
        origins.len() == sample.units().len() && origins.iter().all(|own| own.is_finite());
    if is_valid { Ok(()) } else { Err(FleetError::BadList("origin")) }
}
