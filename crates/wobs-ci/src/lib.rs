//! Confidence intervals, bands and the bootstrap, for any [`McfEstimator`](wobs_data::McfEstimator).
//!
//! # Put a bootstrap interval on a curve
//!
//! ```
//! use wobs_ci::{Confidence, Method};
//! use wobs_data::Sample;
//! use wobs_np::Nonparametric;
//!
//! let mut pumps = Sample::builder();
//! for failures in [&[2.0, 7.5][..], &[4.0], &[], &[1.0, 5.5, 9.0], &[6.0], &[3.0, 8.0]] {
//!     let pump = pumps.unit("");
//!     pumps.window(pump, 0.0, 10.0);
//!     for &age in failures {
//!         pumps.event(pump, age);
//!     }
//! }
//! let sample = pumps.build()?;
//!
//! let confidence = Confidence::new().level(0.9).resamples(999);
//! let curve = confidence.curve(&sample, &Nonparametric::new(), &Method::Percentile, &[10.0])?;
//! let (estimate, interval) = (curve.estimates[0].unwrap(), curve.intervals[0].unwrap());
//! assert!((estimate.mcf - 1.5).abs() < 1e-12);
//! assert!(interval.lower < 1.5 && 1.5 < interval.upper);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod abc;
mod band;
mod bootstrap;
mod confidence;
mod difference;
mod draw;
mod empirical;
mod error;
mod influence;
mod method;
mod monotone;
mod percentile;
mod procedure;
mod runs;
mod skewed;
mod weights;

pub use band::Band;
pub use confidence::{Comparison, Confidence, Curve, Outcome};
pub use difference::{Difference, DifferenceCurve};
pub use error::IntervalError;
pub use method::Method;
pub use procedure::{Evidence, Interval, IntervalProcedure, Resampling};
/// The sample and the estimators' trait, so that this crate is the only one to depend on.
pub use wobs_data as data;
