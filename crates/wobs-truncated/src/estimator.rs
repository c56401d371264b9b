//! The choice of estimator.

use serde::Serialize;
use wobs_data::engine::{ResamplePlan, Resampler, is_after};
use wobs_data::{Estimate, FitError, FittedMcf, McfEstimator, Sample};
use wobs_nhpp::Model;

use crate::claims::{Claims, claimants};
use crate::error::TruncatedError;
use crate::fit::{Curve, TruncatedFit};
use crate::likelihood::{LikelihoodFit, Overdispersion};
use crate::magnified::Magnified;
use crate::moment::{Dependence, MomentFit};
use crate::parametric::ParametricFit;
use crate::population::{Population, Unseen};
use crate::resample::Resamples;
use crate::shape::ShapeFit;
use crate::warning::TruncatedWarning;

/// A p-value below this earns a caveat.
const SIGNIFICANCE: f64 = 0.05;
/// Unlinked claims are resampled among this many times as many blanks. Their number is then binomial
/// with a variance within 0.01% of the Poisson one that likelihood (25) gives it.
const BLANKS_PER_CLAIM: u64 = 10_000;

/// An estimator of Hu and Lawless (1994), for a sample that holds only the units with a claim.
///
/// Every unit must have one window, from age 0. The bootstrap draws among the unseen units too,
/// draws their strata, and redraws a [sample of ends](crate::Ends::sampled).
#[derive(Clone, Debug)]
pub struct Truncated {
    kind: Kind,
    pub(crate) population: Option<Population>,
}

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    /// With free steps, or with a model and whether it has a frailty.
    Likelihood(Option<(Model, bool)>),
    Moment,
    Unlinked,
}

/// The estimates under another size of the population.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The relative change in the size: −0.1 for a tenth fewer units.
    pub change: f64,
    /// The size that results.
    pub population: u64,
    /// The estimate at each age; all `None` if that size cannot hold the claimants.
    pub estimates: Vec<Option<Estimate>>,
}

/// The estimates under another distribution of the ends.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct EndsSensitivity {
    /// The relative change in the hazard of leaving observation: 0.1 for a tenth more.
    pub change: f64,
    /// The number of units that are then expected to be at risk at each age.
    pub at_risk: Vec<f64>,
    /// The estimate at each age.
    pub estimates: Vec<Option<Estimate>>,
}

impl Truncated {
    /// From the claimants alone (§2). It assumes a Poisson process, and is too high if some units
    /// are more prone to claims than others.
    pub fn conditional() -> Truncated {
        Truncated { kind: Kind::Likelihood(None), population: None }
    }

    /// The Poisson likelihood estimate in a known population (§3.1).
    pub fn known_population(population: Population) -> Truncated {
        Truncated { kind: Kind::Likelihood(None), population: Some(population) }
    }

    /// Claims or costs over the expected number of units watched (§4.1). Neither the estimate nor
    /// its variance assumes a Poisson process.
    pub fn moment(population: Population) -> Truncated {
        Truncated { kind: Kind::Moment, population: Some(population) }
    }

    /// For claims that are not linked by unit (§5): give each a unit of its own, watched to its end.
    /// With a population it is the moment estimate with Poisson errors. Without one it is only the
    /// shape of the MCF, which is 1 at the horizon.
    pub fn unlinked(population: Option<Population>) -> Truncated {
        Truncated { kind: Kind::Unlinked, population }
    }

    /// A parametric rate, under the known-population likelihood or else the conditional one.
    pub fn parametric(model: Model, population: Option<Population>) -> Truncated {
        Truncated { kind: Kind::Likelihood(Some((model, false))), population }
    }

    /// The same with a gamma frailty, under which a unit's count is negative binomial (§6). The last
    /// parameter is the frailty's variance.
    pub fn negative_binomial(model: Model, population: Option<Population>) -> Truncated {
        Truncated { kind: Kind::Likelihood(Some((model, true))), population }
    }

    /// Fits the estimator.
    ///
    /// # Errors
    /// If a unit has no claim, a gap or a late start; if the population cannot hold the claims; if
    /// the claims have costs and the estimator only counts; or if the likelihood has no maximum.
    pub fn fit(&self, sample: &Sample) -> Result<TruncatedFit, TruncatedError> {
        let claims: Claims = Claims::new(sample)?;
        let unseen: Option<Unseen> = self.check(sample)?;
        let mut fit: TruncatedFit = self.fit_checked(claims, unseen.clone())?;
        fit.overdispersion = match &*fit.curve {
            Curve::Likelihood(curve) => curve.overdispersion,
            // Testing against free steps keeps a rate of the wrong form from passing for clustering.
            Curve::Parametric(_) => {
                LikelihoodFit::new(&fit.claims, unseen).ok().and_then(|free| free.overdispersion)
            }
            _ => None,
        };
        sample.cancellation().check()?;
        // A resample keeps the sample's horizon; the sample's own may have been set past every end.
        let watched: f64 = sample.timeline().edges.last().map_or(0.0, |edge| edge.age);
        if self.population.is_none() {
            fit.horizon = watched;
        }
        fit.caveats = self.caveats(&fit, watched);
        Ok(fit)
    }

    /// The estimates at `ages` if the population's size were changed by each of the given shares
    /// (§4.2). Strata keep their proportions. Empty if the estimator uses no population.
    ///
    /// # Errors
    /// As [`fit`](Truncated::fit), except for a size that cannot hold the claimants.
    pub fn sensitivity(
        &self,
        sample: &Sample,
        changes: &[f64],
        ages: &[f64],
    ) -> Result<Vec<Sensitivity>, TruncatedError> {
        let Some(population) = &self.population else { return Ok(Vec::new()) };
        let claims: Claims = Claims::new(sample)?;
        let under = |&change: &f64| {
            let size: u64 = (population.size as f64 * (1.0 + change)).round() as u64;
            let other: Truncated = self.with_population(population.resized(size));
            let estimates: Vec<Option<Estimate>> = match other.check(sample) {
                Err(
                    TruncatedError::PopulationTooSmall { .. }
                    | TruncatedError::StratumTooSmall { .. },
                ) => vec![None; ages.len()],
                unseen => other.fit_checked(claims.clone(), unseen?)?.at(ages),
            };
            Ok(Sensitivity { change, population: size, estimates })
        };
        changes.iter().map(under).collect()
    }

    /// The estimates at `ages` if the hazard of leaving observation were changed by each of the given
    /// shares, at every age (§4.2): a share Ḡ that is still observed becomes Ḡ^(1 + change). With a
    /// mileage limit that is the hazard of reaching it, and the other ends stay. Empty if the
    /// estimator uses no population.
    ///
    /// # Errors
    /// As [`fit`](Truncated::fit), or unless each change lies between −1 and 1.
    pub fn ends_sensitivity(
        &self,
        sample: &Sample,
        changes: &[f64],
        ages: &[f64],
    ) -> Result<Vec<EndsSensitivity>, TruncatedError> {
        let Some(population) = &self.population else { return Ok(Vec::new()) };
        let claims: Claims = Claims::new(sample)?;
        let under = |&change: &f64| {
            if !(change > -1.0 && change < 1.0) {
                return Err(TruncatedError::BadChange(change));
            }
            sample.cancellation().check()?;
            let changed: Population = population.with_ends(population.ends.hastened(1.0 + change));
            let at_risk: Vec<f64> = changed.watched(ages);
            let other: Truncated = self.with_population(changed);
            let estimates = other.fit_checked(claims.clone(), other.check(sample)?)?.at(ages);
            Ok(EndsSensitivity { change, at_risk, estimates })
        };
        changes.iter().map(under).collect()
    }

    /// The same estimator for samples that list every unit, as simulated ones do: it is shown only
    /// their [`claimants`]. This is the form for the coverage harness.
    pub fn on_claimants(self) -> impl McfEstimator {
        OnClaimants(Box::new(self))
    }

    pub(crate) fn with_population(&self, population: Population) -> Truncated {
        Truncated { kind: self.kind.clone(), population: Some(population) }
    }

    /// Checks the claims against the population, and gives the unseen units if the fit uses them.
    pub(crate) fn check(&self, sample: &Sample) -> Result<Option<Unseen>, TruncatedError> {
        let counts_only: bool =
            matches!(self.kind, Kind::Likelihood(_)) || self.population.is_none();
        if counts_only && sample.has_costs() {
            return Err(TruncatedError::Costs);
        }
        let Some(population) = &self.population else { return Ok(None) };
        if self.kind != Kind::Unlinked {
            population.check_holds(sample)?;
        }
        match self.kind {
            Kind::Likelihood(_) => population.unseen(sample).map(Some),
            Kind::Moment if population.has_claimants_strata() => {
                population.unseen(sample).map(|_| None)
            }
            _ => population.check_reaches(sample).map(|()| None),
        }
    }

    /// The curve alone, without the test and the caveats.
    pub(crate) fn fit_checked(
        &self,
        claims: Claims,
        unseen: Option<Unseen>,
    ) -> Result<TruncatedFit, TruncatedError> {
        let horizon: f64 = match &self.population {
            Some(population) => population.ends.last(),
            None => claims.sample().horizon(),
        };
        let curve: Curve = match (&self.kind, &self.population) {
            (Kind::Likelihood(None), _) => {
                Curve::Likelihood(Box::new(LikelihoodFit::new(&claims, unseen)?))
            }
            (Kind::Likelihood(Some((model, has_frailty))), _) => Curve::Parametric(Box::new(
                ParametricFit::new((model, *has_frailty), &claims, unseen, horizon)?,
            )),
            (Kind::Moment, Some(population)) => {
                Curve::Moment(MomentFit::new(&claims, population, Dependence::WithinUnits))
            }
            (_, Some(population)) => {
                Curve::Moment(MomentFit::new(&claims, population, Dependence::None))
            }
            (_, None) => Curve::Shape(ShapeFit::new(&claims)),
        };
        Ok(TruncatedFit {
            claims,
            curve: curve.into(),
            horizon,
            overdispersion: None,
            caveats: Vec::new(),
        })
    }

    fn caveats(&self, fit: &TruncatedFit, watched: f64) -> Vec<TruncatedWarning> {
        let mut caveats: Vec<TruncatedWarning> = Vec::new();
        if let Curve::Shape(_) = *fit.curve {
            caveats.push(TruncatedWarning::ShapeOnly { until: fit.horizon });
        }
        if let Some(Overdispersion { p_value, .. }) = fit.overdispersion
            && p_value < SIGNIFICANCE
            && !matches!(self.kind, Kind::Likelihood(Some((_, true))))
        {
            let population_known: bool = self.population.is_some();
            caveats.push(TruncatedWarning::Overdispersed { p_value, population_known });
        }
        if let Ok(steps) = fit.curve.steps()
            && steps.first > 0
        {
            caveats.push(TruncatedWarning::EarlyClaimsUnusable {
                before: fit.claims.ages()[steps.first - 1],
            });
        }
        let is_listed = |population: &Population| population.ends.survey.is_none();
        if self.population.as_ref().is_some_and(is_listed) && is_after(watched, fit.horizon) {
            caveats.push(TruncatedWarning::EndBeyondEnds { end: watched, last_end: fit.horizon });
        }
        caveats
    }
}

impl McfEstimator for Truncated {
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError> {
        Ok(Box::new(Truncated::fit(self, sample)?))
    }

    fn name(&self) -> &str {
        match (&self.kind, &self.population) {
            (Kind::Likelihood(_), None) => "conditional",
            (Kind::Likelihood(_), Some(_)) => "known-population",
            (Kind::Moment, _) => "moment",
            (Kind::Unlinked, _) => "unlinked",
        }
    }

    fn unseen_units(&self, sample: &Sample) -> u64 {
        match (&self.kind, &self.population) {
            (_, None) => 0,
            (Kind::Unlinked, _) => sample.unit_count().saturating_mul(BLANKS_PER_CLAIM),
            (_, Some(population)) => population.size.saturating_sub(sample.unit_count()),
        }
    }

    fn prepare<'a>(&'a self, plan: &'a ResamplePlan) -> Box<dyn Resampler + 'a> {
        Box::new(Resamples::new(self, plan))
    }

    fn magnified(&self, factor: u64) -> Result<Option<Box<dyn McfEstimator>>, FitError> {
        Ok(Some(Box::new(Magnified::new(self, factor)?)))
    }
}

struct OnClaimants(Box<dyn McfEstimator>);

impl McfEstimator for OnClaimants {
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError> {
        let seen: Sample = claimants(sample).ok_or_else(|| FitError::new("no unit has a claim"))?;
        self.0.fit(&seen)
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn magnified(&self, factor: u64) -> Result<Option<Box<dyn McfEstimator>>, FitError> {
        Ok(self.0.magnified(factor)?.map(|own| Box::new(OnClaimants(own)) as _))
    }
}
