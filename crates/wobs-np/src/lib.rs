//! The nonparametric mean cumulative function (MCF) of recurrent events that were observed in
//! windows (Nelson 1988; Lawless and Nadeau 1995; Zuo 2010, §2.3). [`GroupTest`] compares groups of
//! units, [`WindowTest`] checks that their windows are not informative, and [`GhoshLin`] allows for
//! deaths.
//!
//! # How many repairs per truck by 600 hours?
//!
//! ```
//! use wobs_np::Nonparametric;
//! use wobs_np::data::{McfEstimator, Sample};
//!
//! let mut fleet = Sample::builder();
//! let (a, b) = (fleet.unit("truck A"), fleet.unit("truck B"));
//! fleet.window(a, 0.0, 300.0).window(a, 500.0, 800.0).event(a, 120.0).event(a, 550.0);
//! fleet.window(b, 0.0, 700.0).event(b, 400.0);
//! let sample = fleet.build()?;
//!
//! let estimate = Nonparametric::new().fit(&sample)?.at(&[600.0])[0].unwrap();
//! // Two trucks were watched at 120 and at 550 hours, and one at 400.
//! assert_eq!(estimate.mcf, 0.5 + 1.0 + 0.5);
//! println!("{} ± {:.2}", estimate.mcf, estimate.se().unwrap());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[doc(hidden)]
pub mod engine;
mod error;
mod estimator;
mod groups;
#[doc(hidden)]
pub mod permutation;
mod terminal;
mod windows;

pub use error::{GroupError, NonparametricError};
pub use estimator::Nonparametric;
pub use groups::{AgeWeight, Contrast, GroupTest, GroupVerdict, Measure};
pub use permutation::Reference;
pub use terminal::GhoshLin;
pub use windows::{WindowClass, WindowFeature, WindowTest, WindowTestError};
/// The sample and the estimators' trait, so that this crate is the only one to depend on.
pub use wobs_data as data;
