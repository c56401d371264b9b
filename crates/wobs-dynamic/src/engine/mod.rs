//! From rows to a maximum of the likelihood.
//!
//! Rows become [`spells`] and covariates a [`design`]. A [`predictor`] turns parameters into each
//! spell's log rate. The [`semiparametric`] likelihood hands those to the [`sweep`], and the
//! [`parametric`] one to a [`hazard`]; [`counts`] and the [`joint`] model have their own. [`setup`] gathers all
//! this in a [`problem`], and [`wobs_math::newton`] climbs it.

pub mod bootstrap;
pub mod censoring;
pub mod conjugate;
pub mod counts;
pub mod design;
pub mod frailty;
pub mod groups;
pub mod hazard;
pub mod jackknife;
pub mod jet;
pub mod joint;
pub mod leverage;
pub mod limits;
pub mod parametric;
pub mod predictor;
pub mod problem;
pub mod risk_sets;
pub mod semiparametric;
pub mod setup;
pub mod spells;
pub mod strata;
pub mod sums;
pub mod sweep;
pub mod walk;
