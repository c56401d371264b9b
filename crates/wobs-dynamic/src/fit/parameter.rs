//! One row of the table of estimates.

use serde::Serialize;

/// One estimate. A value that cannot be estimated is `None`, and a warning of the fit says why.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// A covariate's name, `column=level`, or the name of one of the model's own parameters.
    pub name: String,
    /// For a covariate, its coefficient: under the usual link, the logarithm of the rate ratio. `None`
    /// if it is infinite.
    pub estimate: Option<f64>,
    /// Its standard error, from the information, the jackknife or the bootstrap.
    pub se: Option<f64>,
    /// The sandwich standard error, which takes only the units as independent.
    pub robust_se: Option<f64>,
    /// The same with Bell and McCaffrey's (2002) correction for each unit's leverage. Only covariates
    /// and event effects have it, and not those that rest on one unit.
    pub corrected_se: Option<f64>,
    /// Its degrees of freedom: a lower bound of Satterthwaite's, and at least 1.
    pub df: Option<f64>,
    /// The p-value from those two and Student's t.
    pub p_value_corrected: Option<f64>,
    /// The lower limit. Wald's limits for a positive parameter are symmetric on the log scale.
    pub lower: Option<f64>,
    /// The upper limit. A profile limit is `None` if it is infinite.
    pub upper: Option<f64>,
    /// Whether the limits are from the profile likelihood and not Wald's, as they are for `xi`,
    /// `degree` and a count of faults, whose estimates may lie on an edge. With weights or
    /// clusters, and in the joint model, all are Wald's.
    pub has_profile_limits: bool,
    /// For the hypothesis that a coefficient is 0, `alpha` or `shape` 1, or `xi` infinite.
    pub p_value: Option<f64>,
    /// For a covariate, the factor on the rate of one more unit, or of this level. Under a link
    /// other than exp it holds only from covariates of 0.
    pub rate_ratio: Option<RateRatio>,
    /// The level that this one is compared with.
    pub reference: Option<String>,
}

/// A coefficient and its limits as factors on the rate. One that overflows is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RateRatio {
    /// The factor.
    pub estimate: Option<f64>,
    /// Its lower limit.
    pub lower: Option<f64>,
    /// Its upper limit.
    pub upper: Option<f64>,
}
