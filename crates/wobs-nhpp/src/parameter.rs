//! A fitted parameter and its Wald limits.

use std::fmt;

use serde::Serialize;
use wobs_data::Interval;
use wobs_math::distributions::normal_critical;

/// Which parameter of a model. It displays as the parameter's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParameterKind {
    /// `beta`, the shape of the power law.
    Shape,
    /// `eta`, the scale of the power law.
    Scale,
    /// `gamma0`, the logarithm of the log-linear intensity at age 0.
    Intercept,
    /// `gamma1`, the slope of that logarithm.
    Slope,
    /// `rate`, a constant intensity.
    Rate,
    /// `rate1`, `rate2` and so on: the intensity in the piece with this number, counted from 1.
    PieceRate(usize),
    /// `frailty_variance`.
    FrailtyVariance,
    /// `mean_cost`.
    MeanCost,
}

impl fmt::Display for ParameterKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            ParameterKind::Shape => "beta",
            ParameterKind::Scale => "eta",
            ParameterKind::Intercept => "gamma0",
            ParameterKind::Slope => "gamma1",
            ParameterKind::Rate => "rate",
            ParameterKind::PieceRate(number) => return write!(out, "rate{number}"),
            ParameterKind::FrailtyVariance => "frailty_variance",
            ParameterKind::MeanCost => "mean_cost",
        })
    }
}

/// One parameter of a fitted model.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// `beta` and `eta`; `gamma0` and `gamma1`; `rate`; `rate1`, `rate2` and so on for pieces; then
    /// `frailty_variance` with frailty, and `mean_cost` last if there are costs.
    pub name: String,
    /// The maximum likelihood estimate.
    pub estimate: f64,
    /// Its standard error from the information; `None` at the edge of its range.
    pub se: Option<f64>,
    /// Its sandwich standard error, which allows for unequal units; `None` if one unit holds all the
    /// information, and in fits to truncated data.
    pub robust_se: Option<f64>,
    /// Which it is, for code that treats parameters differently.
    #[serde(skip)]
    pub kind: ParameterKind,
}

/// How a parameter's confidence limits are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LimitMethod {
    /// Symmetric Wald limits, from the information.
    #[default]
    Normal,
    /// Wald limits on the log scale for positive parameters, and symmetric ones for the others.
    Lognormal,
    /// The profile likelihood.
    Profile,
}

impl Parameter {
    /// One with no sandwich standard error, for the crates that fit these models to other data.
    pub fn new(kind: ParameterKind, estimate: f64, se: Option<f64>) -> Parameter {
        Parameter { name: kind.to_string(), estimate, se, robust_se: None, kind }
    }

    /// Symmetric Wald limits; `None` without a standard error or a level between 0 and 1.
    pub fn limits(&self, level: f64) -> Option<Interval> {
        self.wald(LimitMethod::Normal, level)
    }

    pub(crate) fn wald(&self, method: LimitMethod, level: f64) -> Option<Interval> {
        let Parameter { kind, estimate, se, .. } = *self;
        let se: f64 = se.filter(|_| level > 0.0 && level < 1.0)?;
        let margin: f64 = normal_critical((1.0 - level) / 2.0) * se;
        let factor: f64 = (margin / estimate).exp();
        let has_either_sign: bool = matches!(kind, ParameterKind::Intercept | ParameterKind::Slope);
        match method == LimitMethod::Lognormal && !has_either_sign && estimate > 0.0 {
            true => Interval::new(estimate / factor, estimate * factor),
            false if kind == ParameterKind::FrailtyVariance => {
                Interval::new((estimate - margin).max(0.0), estimate + margin)
            }
            false => Interval::new(estimate - margin, estimate + margin),
        }
    }
}
