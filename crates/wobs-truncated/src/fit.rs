//! An estimator fitted to claims.

use std::sync::Arc;

use wobs_data::engine::is_after;
use wobs_data::{Estimate, FittedMcf, Warning};

use crate::claims::Claims;
use crate::likelihood::{LikelihoodFit, Overdispersion};
use crate::moment::MomentFit;
use crate::parametric::{FittedModel, ParametricFit};
use crate::shape::ShapeFit;
use crate::steps::Steps;
use crate::warning::TruncatedWarning;

/// A [`Truncated`](crate::Truncated) estimator fitted to claims. [`FittedMcf::at`] reads its curve.
/// Cloning is cheap.
#[derive(Clone, Debug)]
pub struct TruncatedFit {
    pub(crate) claims: Claims,
    pub(crate) curve: Arc<Curve>,
    pub(crate) horizon: f64,
    pub(crate) overdispersion: Option<Overdispersion>,
    pub(crate) caveats: Vec<TruncatedWarning>,
}

#[derive(Clone, Debug)]
pub(crate) enum Curve {
    Likelihood(Box<LikelihoodFit>),
    Moment(MomentFit),
    Shape(ShapeFit),
    Parametric(Box<ParametricFit>),
}

impl Curve {
    pub(crate) fn steps(&self) -> Result<&Steps, &ParametricFit> {
        match self {
            Curve::Likelihood(fit) => Ok(&fit.steps),
            Curve::Moment(fit) => Ok(&fit.steps),
            Curve::Shape(fit) => Ok(&fit.steps),
            Curve::Parametric(fit) => Err(fit),
        }
    }
}

impl TruncatedFit {
    /// The last age that the data speak of: the population's last end if it is known, and otherwise
    /// the claimants' last. Only a parametric fit answers beyond it.
    pub fn horizon(&self) -> f64 {
        self.horizon
    }

    /// The parameters of a parametric fit.
    pub fn model(&self) -> Option<&FittedModel> {
        self.curve.steps().err().map(|fit| &fit.summary)
    }

    /// The test of the Poisson process that likelihood fits assume. `None` for the other estimators,
    /// and where the claims are too few to tell clustering from a higher rate.
    pub fn overdispersion(&self) -> Option<Overdispersion> {
        self.overdispersion
    }

    /// The warnings that only truncated data have, as typed values. [`FittedMcf::warnings`] gives
    /// them in words, with the others.
    pub fn own_warnings(&self) -> &[TruncatedWarning] {
        &self.caveats
    }

    fn answers_at(&self, age: f64) -> bool {
        age >= 0.0 && age.is_finite() && (self.model().is_some() || !is_after(age, self.horizon))
    }
}

impl FittedMcf for TruncatedFit {
    fn at(&self, ages: &[f64]) -> Vec<Option<Estimate>> {
        let mut estimates: Vec<Option<Estimate>> = match self.curve.steps() {
            Ok(steps) => steps.at(self.claims.ages(), ages),
            Err(parametric) => parametric.at(ages),
        };
        for (estimate, &age) in estimates.iter_mut().zip(ages) {
            estimate.take_if(|_| !self.answers_at(age));
        }
        estimates
    }

    /// The population keeps its size, so a unit without a claim has no influence.
    fn influence(&self, age: f64) -> Option<Vec<f64>> {
        self.at(&[age])[0]?;
        let through: usize = self.claims.sample().timeline().slots_through(age);
        let influence: Vec<f64> = match &*self.curve {
            Curve::Likelihood(fit) => fit.influence(&self.claims, through),
            Curve::Moment(fit) => fit.influence(&self.claims, through),
            Curve::Shape(fit) => fit.influence(&self.claims, through),
            Curve::Parametric(fit) => fit.influence(&self.claims, age),
        };
        influence.iter().all(|value| value.is_finite()).then_some(influence)
    }

    fn warnings(&self) -> Vec<Warning> {
        let of_model = self.curve.steps().err().map(ParametricFit::warnings).unwrap_or_default();
        self.caveats
            .iter()
            .map(|own| Warning::Other { message: own.to_string() })
            .chain(of_model)
            .collect()
    }
}
