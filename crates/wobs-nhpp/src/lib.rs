//! Nonhomogeneous Poisson processes (NHPP), fitted by maximum likelihood to recurrent events that
//! were observed in windows (Zuo 2010, §2.5), with [`Checks`] of the model and a [`Forecaster`].
//!
//! # Is the machine wearing out?
//!
//! ```
//! use wobs_data::{FittedMcf, Sample};
//! use wobs_nhpp::{Forecaster, Model, Nhpp};
//!
//! let mut log = Sample::builder();
//! let press = log.unit("press");
//! log.window(press, 0.0, 400.0).window(press, 600.0, 1000.0);
//! for hours in [310.0, 640.0, 755.0, 830.0, 905.0, 940.0, 990.0] {
//!     log.event(press, hours);
//! }
//! let fit = Nhpp::new().model(Model::Power).fit(&log.build()?)?;
//!
//! let shape = &fit.parameters()[0];
//! assert_eq!(shape.name, "beta");
//! assert!(shape.estimate > 2.0, "failures come faster with age");
//! let by_1200 = fit.at(&[1200.0])[0].unwrap();
//! println!("{:.1} failures are expected by 1,200 hours", by_1200.mcf);
//!
//! let spares = Forecaster::new(200.0).forecast(&fit)?.total();
//! assert!(spares.upper > spares.expected, "stock for the upper limit, not for the mean");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checks;
mod covariance;
#[doc(hidden)]
pub mod engine;
mod error;
mod estimator;
mod fitted;
mod forecast;
mod general;
mod model;
mod parameter;
mod periods;
mod profile;
mod readings;

pub use checks::{Check, CheckKind, Checks, Outcome, Untestable};
pub use error::NhppError;
pub use estimator::Nhpp;
pub use fitted::NhppFit;
pub use forecast::{Forecast, ForecastWarning, Forecaster, Prediction, UnitForecast};
pub use model::Model;
pub use parameter::{LimitMethod, Parameter, ParameterKind};
pub use periods::Periods;
pub use readings::{Multiplier, RateEstimate};
/// The sample and the estimators' trait, so that this crate is the only one to depend on.
pub use wobs_data as data;
