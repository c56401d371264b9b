//! Recurrence data that were observed in windows, and the trait that estimators of the mean
//! cumulative function (MCF) share.
//!
//! # Find the ages at which nobody was watched
//!
//! ```
//! use wobs_data::{Sample, Window};
//!
//! let mut fleet = Sample::builder();
//! let truck = fleet.unit("truck");
//! fleet.window(truck, 0.0, 200.0).window(truck, 500.0, 800.0);
//! fleet.event(truck, 120.0).event(truck, 640.0);
//! let vans = fleet.unit("vans that never failed");
//! fleet.copies(vans, 40).window(vans, 0.0, 300.0);
//! let sample = fleet.build()?;
//!
//! assert_eq!(sample.unit_count(), 41);
//! assert_eq!(sample.at_risk(&[120.0, 640.0]), [41, 1]);
//! assert_eq!(sample.risk_sets().unwatched(), [Window::new(300.0, 500.0)]);
//! # Ok::<(), wobs_data::SampleError>(())
//! ```

mod age;
mod builder;
mod cancellation;
mod covariance;
#[doc(hidden)]
pub mod engine;
mod estimator;
mod event;
mod fault;
mod interval;
mod resampling;
mod risk;
mod sample;
mod warning;

pub use age::{Edges, Window};
pub use builder::{SampleBuilder, UnitId};
pub use cancellation::{Cancellation, Cancelled};
pub use covariance::CovarianceMatrix;
pub use estimator::{Estimate, FitError, FittedMcf, McfEstimator, Variance};
pub use event::Event;
pub use fault::{Fault, FaultGroup, FaultKind, SampleError};
pub use interval::Interval;
pub use risk::{RiskSets, TimeByRiskSize};
pub use sample::{Sample, Unit};
pub use warning::Warning;
