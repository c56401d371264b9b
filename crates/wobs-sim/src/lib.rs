//! Simulated recurrence data in windows, and a harness that measures the coverage of intervals.
//!
//! A [`Fleet`] is a number of units, a [`Process`] that gives them events and a [`Scheme`] that says
//! when they are watched. A [`Study`] draws many data sets from a fleet and counts how often each
//! interval holds the truth. Processes, schemes, estimators and interval procedures are all traits,
//! so any of them can be your own.
//!
//! # Does a 95% interval hold with ten vehicles that are seldom watched?
//!
//! ```
//! use wobs_ci::Method;
//! use wobs_data::Variance;
//! use wobs_np::Nonparametric;
//! use wobs_sim::{Alternating, Fleet, Rate, Recurrence, Study};
//!
//! let wear = Recurrence::new(Rate::power_law(2.0, 1.0)?);
//! let fleet = Fleet::with_expected_events(10, wear, Alternating::window2, 50.0)?;
//!
//! let estimator = Nonparametric::new().variance(Variance::Zuo);
//! let study = Study::new(&fleet).estimators(&[&estimator]).procedures(&[&Method::Normal]);
//! let tally = study.run(0..400)?;
//!
//! // No: the estimate adds nothing at the ages that nobody was watching.
//! assert!(tally.coverage()[0].coverage < 0.7);
//! assert!(tally.accuracy()[0].bias.unwrap() < 0.0);
//! # Ok::<(), wobs_sim::SimError>(())
//! ```

mod coverage;
mod error;
mod fleet;
mod process;
mod random;
mod rate;
mod scheme;
mod stand_in;

#[doc(hidden)]
pub use coverage::ages_after_drops;
pub use coverage::{Accuracy, Coverage, CurveCoverage, Datasets, Study, Tally};
pub use error::SimError;
pub use fleet::{Fleet, History};
pub use process::{Law, Process, Recurrence};
pub use random::Random;
pub use rate::Rate;
pub use scheme::{Alternating, Complete, GapGrowth, Plans, Regular, Scheme};
pub use stand_in::StandIn;
/// The sample and the estimators' trait, so that this crate is the only one to depend on.
pub use wobs_data as data;
