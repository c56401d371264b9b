//! Mean cumulative functions (MCFs) from warranty data in which units without a claim are unseen,
//! after Hu and Lawless (1994).
//!
//! A manufacturer often learns a unit's sale date only when it makes a claim. The ordinary MCF of
//! such a file is far too high.
//!
//! # Estimate the claims per unit sold
//!
//! ```
//! use wobs_data::{FittedMcf, Sample};
//! use wobs_truncated::{Ends, Population, Truncated};
//!
//! // The three drills that came back: the days each has been in use, and its claims.
//! let mut claims = Sample::builder();
//! for (end, ages) in [(365.0, &[40.0, 300.0][..]), (365.0, &[250.0]), (180.0, &[90.0])] {
//!     let drill = claims.unit("");
//!     claims.window(drill, 0.0, end);
//!     for &age in ages {
//!         claims.event(drill, age);
//!     }
//! }
//! let claims = claims.build()?;
//!
//! // Of the 200 sold, half have been in use for half a year and half for a year.
//! let sold = Population::new(200, Ends::weighted([(180.0, 0.5), (365.0, 0.5)])?)?;
//! let first_year = Truncated::moment(sold).fit(&claims)?.at(&[365.0])[0].unwrap();
//! assert!((first_year.mcf - (2.0 / 200.0 + 2.0 / 100.0)).abs() < 1e-12);
//! assert!(first_year.se().is_some());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod claims;
mod distribution;
mod ends;
mod error;
mod estimator;
mod fit;
mod likelihood;
mod magnified;
mod moment;
mod parametric;
mod population;
mod resample;
mod shape;
mod steps;
mod warning;

pub use claims::{claimants, looks_truncated};
pub use ends::Ends;
pub use error::TruncatedError;
pub use estimator::{EndsSensitivity, Sensitivity, Truncated};
pub use fit::TruncatedFit;
pub use likelihood::Overdispersion;
pub use parametric::FittedModel;
pub use population::Population;
pub use warning::TruncatedWarning;
/// The sample and the estimators' trait, so that this crate is the only one to depend on.
pub use wobs_data as data;
pub use wobs_nhpp::{Model, Parameter, ParameterKind};
