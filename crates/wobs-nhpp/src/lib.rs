//! Nonhomogeneous Poisson processes (NHPP), fitted by maximum likelihood to recurrent events that
//! were observed in windows (Zuo 2010, §2.5).
//!
//! # Is the machine wearing out?
//!
//! ```
//! use wobs_data::{FittedMcf, Sample};
//! use wobs_nhpp::{Model, Nhpp};
//!
//! let mut log = Sample::builder();
//! let press = log.unit("press");
//! log.window(press, 0.0, 400.0).window(press, 600.0, 1000.0);
//! for hours in [310.0, 640.0, 755.0, 830.0, 905.0, 940.0, 990.0] {
//!     log.event(press, hours);
//! }
//! let fit = Nhpp::new().model(Model::Power).fit_model(&log.build()?)?;
//!
//! let shape = &fit.parameters()[0];
//! assert_eq!(shape.name, "beta");
//! assert!(shape.estimate > 2.0, "failures come faster with age");
//! let by_1200 = fit.at(&[1200.0])[0].unwrap();
//! println!("{:.1} failures are expected by 1,200 hours", by_1200.mcf);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[doc(hidden)]
pub mod engine;
mod error;
mod estimator;
mod fitted;
mod model;
mod profile;

pub use error::NhppError;
pub use estimator::Nhpp;
pub use fitted::{Limits, NhppFit, Parameter};
pub use model::Model;
