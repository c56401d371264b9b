//! The answers that fleet and warranty engineers are asked for.
//!
//! | question | type |
//! | --- | --- |
//! | What is our MTBF, is it improving, and which units are the bad actors? | [`Rates`] |
//! | Which build month is going wrong, and with which part? | [`Screening`] |
//! | What will next quarter cost? | [`Projection`] |
//!
//! Nothing here knows dates. A *time* is a place on any clock that runs in the unit of age: each
//! unit has an origin on it, the time at which its age was 0.
//!
//! # The MTBF of two pumps
//!
//! ```
//! use wobs_fleet::Rates;
//! use wobs_fleet::data::Sample;
//!
//! let mut pumps = Sample::builder();
//! let (a, b) = (pumps.unit("A"), pumps.unit("B"));
//! pumps.window(a, 0.0, 1000.0).event(a, 120.0).event(a, 750.0);
//! pumps.window(b, 0.0, 500.0).event(b, 350.0);
//!
//! let total = Rates::new(&pumps.build()?, 0.9)?.total()?;
//! assert_eq!(total.mtbf(), Some(500.0));
//! assert_eq!(total.mtbf_interval().map(|own| own.lower.round()), Some(193.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod forecast;
mod frailty;
mod periods;
mod rate;
mod screen;
mod tails;

pub use error::FleetError;
pub use forecast::{Outlook, Projected, Projection, Report, Sale, Standing};
pub use periods::Periods;
pub use rate::{Cost, Rate, Rates, Repair, Repairs, Trend, UnitRate, UnitRates};
pub use screen::{Finding, Screened, Screening};
/// The sample and the estimators' trait, so that this crate is the only one to depend on.
pub use wobs_data as data;
