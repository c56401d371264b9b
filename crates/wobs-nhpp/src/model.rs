//! The forms that a rate can take.

use serde::Serialize;

/// How the rate of events depends on age.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Model {
    /// The power law: the MCF is (t/`eta`)^`beta`.
    #[default]
    Power,
    /// The rate is exp(`gamma0` + `gamma1`·t).
    Loglinear,
    /// A constant `rate`: the homogeneous Poisson process.
    Hpp,
    /// A constant rate between the given ages, which must rise. An event at a break belongs to the
    /// piece that ends there.
    Piecewise(Vec<f64>),
}

impl Model {
    /// The name that the command line uses.
    pub fn name(&self) -> &'static str {
        match self {
            Model::Power => "power",
            Model::Loglinear => "loglinear",
            Model::Hpp => "hpp",
            Model::Piecewise(_) => "piecewise",
        }
    }
}
