//! Estimates of the mean cumulative function (MCF), as several analyses make them.

mod advice;
mod caveats;
pub(crate) mod costs;
mod estimator;
mod interval;
mod method;
mod per;
mod points;

pub(crate) use self::caveats::caveats;
pub(crate) use self::estimator::ModelUse;
pub use self::estimator::{Estimator, EstimatorOptions};
pub use self::interval::IntervalOptions;
pub(crate) use self::interval::varies_units;
pub use self::method::CurveMethod;
pub(crate) use self::method::terminal_events;
pub(crate) use self::per::Per;
pub use self::per::PerOptions;
pub(crate) use self::points::sorted_ages;
pub use self::points::{Point, Points};
