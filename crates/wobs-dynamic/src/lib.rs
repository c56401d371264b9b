//! Effective-age, frailty and Cox-type regression models for recurrent events.
//!
//! A [`Regression`] is fitted to [`Histories`] and gives a [`Fit`]. The general model (Peña 2006,
//! 3.5) takes a unit's rate as the product of its frailty, the baseline hazard at its effective age
//! ([`Repair`]), the effect of its earlier events ([`EventEffect`]) and a [`Link`] of xβ. A
//! [`Process`] simulates from it.
//!
//! # Do pumps fail faster at the coast, and how good is a repair?
//!
//! ```
//! use wobs_dynamic::{Baseline, Column, CovariateLaw, Degree, Histories, Model};
//! use wobs_dynamic::{Outlook, Process, Regression, Repair};
//!
//! // 300 pumps that wear out. The coast doubles the rate, and a repair leaves 30% of the age.
//! let truth = Process::weibull(2.5, 400.0)
//!     .covariate(CovariateLaw::Binary, 2.0_f64.ln())
//!     .repair(Repair::KijimaII(Degree::Given(0.3)));
//! let (mut pumps, mut sites) = (Histories::builder(), Vec::new());
//! for number in 0..300 {
//!     let life = truth.draw(1500.0, 1, number)?;
//!     let site = if life.covariates[0] == 1.0 { "coast" } else { "inland" };
//!     let (pump, mut start) = (pumps.unit(&format!("pump {number}")), 0.0);
//!     for failure in life.events {
//!         pumps.row(pump, start, failure.age, 1);
//!         sites.push(site);
//!         start = failure.age;
//!     }
//!     pumps.row(pump, start, 1500.0, 0);
//!     sites.push(site);
//! }
//! pumps.column(Column::labels("site", sites));
//!
//! let fit = Regression::new(Model::Dynamic)
//!     .categorical("site", Some("inland"))
//!     .repair(Repair::KijimaII(Degree::Estimated))
//!     .baseline(Baseline::Weibull)
//!     .fit(&pumps.build()?)?;
//!
//! let coast = fit.parameter("site=coast").and_then(|coast| coast.rate_ratio).unwrap();
//! assert!(coast.lower > Some(1.5) && coast.upper < Some(2.7));
//! let degree = fit.parameter("degree").unwrap();
//! assert!(degree.lower > Some(0.1) && degree.upper < Some(0.5));
//!
//! // The chance that pump 0 lasts another 90 days.
//! let next = fit.next_event(&Outlook::of_unit("pump 0"), Some(&[90.0]))?;
//! assert!(next.points[0].survivor.is_some_and(|chance| chance < 1.0));
//! # Ok::<(), wobs_dynamic::RegressionError>(())
//! ```

mod conflicts;
mod effect;
mod engine;
mod error;
mod fit;
mod formula;
mod histories;
mod link;
mod options;
mod profile;
mod repair;
mod simulate;
mod warning;

pub use effect::{EffectParameter, EffectRule, EventEffect};
pub use error::{Hidden, Place, Quantity, RegressionError, ValueFault};
pub use fit::{
    AgeEffect, AgeScale, Arm, Curve, CurvePoint, Fit, FrailtyTest, Influence, MeanPoint, Outlook,
    Parameter, ProportionalTest, RateRatio, TermTest, UnitResult,
};
pub use formula::Formula;
pub use histories::{Column, Histories, HistoriesBuilder, UnitId};
pub use link::Link;
pub use options::{Baseline, IntervalBasis, Model, Regression, StandardErrors, Ties};
pub use profile::Profile;
pub use repair::{Breakdown, Degree, Repair, RepairRule};
pub use simulate::{CovariateLaw, Life, Process, SimulatedEvent};
pub use warning::{FewUnitsBehind, RegressionWarning};
/// The sample and the estimators' trait, so that this crate is the only one to depend on.
pub use wobs_data as data;
