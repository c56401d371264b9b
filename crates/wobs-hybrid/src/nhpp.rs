//! The NHPP hybrid estimator (Zuo 2010, §2.7.3).

use wobs_data::engine::{
    BlockKernel, Parts, ResamplePlan, Resampler, Support, WeightBlock, ascending, estimates,
    vectorized,
};
use wobs_data::{Estimate, FitError, FittedMcf, McfEstimator, Sample, Variance, Warning};
use wobs_math::{Real, running_sums};
use wobs_nhpp::engine::{Basis, Filling, Fit, Uncertainty, plain_model};
use wobs_nhpp::{Model, Nhpp, NhppFit, Periods};
use wobs_np::engine::{Histories, Terms, Whole};

use crate::turns::Turns;

/// Fills each unwatched stretch with the mean of a Poisson process that is fitted to all the data.
///
/// With no unwatched age it is the nonparametric estimator, and no model is fitted. Each call of
/// [`at`](FittedMcf::at) takes a pass over the sample, so ask for all ages at once.
#[derive(Clone, Debug, Default)]
pub struct NhppHybrid {
    filler: Nhpp,
    variance: Variance,
    frailty: bool,
}

impl NhppHybrid {
    /// With the power law and the calibrated variance.
    pub fn new() -> NhppHybrid {
        NhppHybrid::default()
    }

    /// Chooses the form of the rate.
    pub fn model(self, model: Model) -> NhppHybrid {
        NhppHybrid { filler: self.filler.model(model), ..self }
    }

    /// Fits the rate with a gamma multiplier for each unit, as [`Nhpp::frailty`] does. The Poisson
    /// variance, which takes units to be equal, is then refused.
    pub fn frailty(self, frailty: bool) -> NhppHybrid {
        NhppHybrid { filler: self.filler.frailty(frailty), frailty, ..self }
    }

    /// Fits the rate to counts by period, as [`Nhpp::periods`] does. The nonparametric part steps up
    /// where the counts are reported.
    pub fn periods(self, periods: impl Into<Option<Periods>>) -> NhppHybrid {
        NhppHybrid { filler: self.filler.periods(periods), ..self }
    }

    /// Chooses the variance.
    pub fn variance(self, variance: Variance) -> NhppHybrid {
        NhppHybrid { filler: self.filler.variance(variance), variance, ..self }
    }
}

impl McfEstimator for NhppHybrid {
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError> {
        if self.frailty && self.variance == Variance::Poisson {
            return Err(FitError::new(
                "the hybrid's Poisson variance takes units to be equal, which frailty denies; \
                 choose another variance",
            ));
        }
        let whole = Whole::new(sample, self.variance)?;
        let turns = Turns::new(sample, sample.weights());
        let model = turns.has_gaps.then(|| self.filler.fit(sample));
        Ok(Box::new(Fitted { whole, turns, model: model.transpose()? }))
    }

    fn name(&self) -> &str {
        "nhpp-hybrid"
    }

    fn prepare<'a>(&'a self, plan: &'a ResamplePlan) -> Box<dyn Resampler + 'a> {
        vectorized(self, plan, self.variance, |variance| {
            let model = wobs_nhpp::engine::Lanes::new(plan, plain_model(&self.filler)?, variance);
            Some(Kernel { observed: wobs_np::engine::Lanes::new(plan, variance)?, model })
        })
    }
}

struct Fitted {
    whole: Whole,
    turns: Turns<f64>,
    model: Option<NhppFit>,
}

impl FittedMcf for Fitted {
    fn at(&self, ages: &[f64]) -> Vec<Option<Estimate>> {
        let Whole { sample, terms } = &self.whole;
        let mut found = estimates(sample, ages, Support::Events, terms.kind, |ages| {
            let mut parts: Vec<Parts<f64>> = self.whole.parts(ages);
            if let Some(model) = &self.model {
                let (basis, fit) = model.engine();
                let filler = Filler { basis, fit, turns: &self.turns };
                let uncertainty = model.uncertainty(terms.kind);
                filler.add(uncertainty.as_ref(), self.whole.units(), terms, ages, &mut parts);
            }
            parts
        });
        let engine = self.model.as_ref().map(NhppFit::engine);
        if let Some((basis, fit)) = engine.filter(|(_, fit)| fit.has_empty_piece()) {
            Filler { basis, fit, turns: &self.turns }.walk(ages, |index, _, gradient, _| {
                let unseen: f64 = fit.unseen(gradient);
                if let Some(estimate) = found[index].as_mut().filter(|_| unseen > 0.0) {
                    estimate.resolution = Some(unseen.max(estimate.resolution.unwrap_or(0.0)));
                }
            });
        }
        found
    }

    fn influence(&self, age: f64) -> Option<Vec<f64>> {
        let observed = || self.whole.influence(&self.whole.indicator(age));
        let mut influence: Vec<f64> = self.whole.sample.spans(age).then(observed)?;
        if let Some(model) = &self.model {
            let (basis, fit) = model.engine();
            Filler { basis, fit, turns: &self.turns }.walk(&[age], |_, _, gradient, _| {
                let filled: Vec<f64> = model.influence_along(gradient);
                influence.iter_mut().zip(filled).for_each(|(sum, more)| *sum += more);
            });
        }
        Some(influence)
    }

    fn warnings(&self) -> Vec<Warning> {
        self.model.as_ref().map(NhppFit::warnings).unwrap_or_default()
    }
}

struct Kernel {
    observed: wobs_np::engine::Lanes,
    model: Option<wobs_nhpp::engine::Lanes>,
}

impl BlockKernel for Kernel {
    fn evaluate<R: Real>(&self, plan: &ResamplePlan, block: &WeightBlock) -> Option<Vec<Parts<R>>> {
        let (observed, turns) =
            (self.observed.block::<R>(plan, block), Turns::of_block(plan, block));
        let mut parts: Vec<Parts<R>> = observed.parts.clone();
        if turns.has_gaps {
            let model = self.model.as_ref()?;
            let fitted = model.block::<R>(block);
            let units = Histories::of_units(plan.sample().timeline(), &observed.weights);
            let filler = Filler { basis: model.basis(), fit: &fitted.fit, turns: &turns };
            filler.add(
                fitted.uncertainty.as_ref(),
                units,
                &observed.terms,
                plan.ages(),
                &mut parts,
            );
        }
        Some(parts)
    }
}

/// The greatest sum over units of squared shares of two parts together, given that of each. It is
/// reached when the two fall alike among the units.
#[inline(always)]
fn joined<R: Real>(first: R, second: R) -> R {
    (first.abs().sqrt() + second.abs().sqrt()).squared()
}

/// A fitted rate and the gaps that it fills.
struct Filler<'a, R: Real> {
    basis: &'a Basis,
    fit: &'a Fit<R>,
    turns: &'a Turns<R>,
}

impl<R: Real> Filler<'_, R> {
    /// For each age, calls `visit` with its index, the fitted mean over the unwatched ages up to it,
    /// the gradient of that, and the gradient of the mean over all ages up to it.
    #[inline(always)]
    fn walk(&self, ages: &[f64], mut visit: impl FnMut(usize, R, &[R], &[R])) {
        let (basis, fit, one) = (self.basis, self.fit, R::of(1.0));
        let origin: f64 = basis.position(basis.sample.origin());
        let mut passed: Vec<R> = vec![R::zero(); fit.width()];
        let (mut unwatched, mut all) = (passed.clone(), passed.clone());
        let (mut turns, mut in_gap) = (self.turns.list.as_slice(), one);
        let mut points: Vec<(f64, R)> = Vec::with_capacity(turns.len() + 1);
        points.push((origin, -one));
        for index in ascending(ages) {
            let age: f64 = ages[index].max(basis.sample.origin());
            while let [turn, later @ ..] = turns
                && turn.age < age
            {
                let next: R = one.only(!turn.is_observed);
                points.push((basis.edges[turn.edge], in_gap - next));
                (turns, in_gap) = (later, next);
            }
            fit.accumulate(&points, &mut passed);
            points.clear();
            let position: f64 = basis.position(age);
            unwatched.copy_from_slice(&passed);
            fit.accumulate(&[(position, in_gap)], &mut unwatched);
            let filled: R = fit.differentiate(&mut unwatched);
            fit.between(origin, position, &mut all);
            visit(index, filled, &unwatched, &all);
        }
    }

    /// Adds what is filled in to the nonparametric `parts`.
    ///
    /// Under the Poisson model the two covary by g_Z′Σg_P, where g_Z and g_P are the gradients over
    /// the unwatched and the watched ages: Zuo (2010), A.1 and A.3, reduce to that. The robust
    /// variances take the covariance from the units' influence.
    fn add(
        &self,
        uncertainty: Option<&Uncertainty<R>>,
        units: Histories<'_, R>,
        terms: &Terms<R>,
        ages: &[f64],
        parts: &mut [Parts<R>],
    ) {
        let covariances: Vec<Vec<R>> = match (uncertainty, &terms.residuals) {
            (Some(Uncertainty { influence, .. }), Some(residuals)) => influence
                .iter()
                .map(|column| running_sums(&units.covary(residuals, column)))
                .collect(),
            _ => Vec::new(),
        };
        // Events of a unit that is watched alone leave no residual, so for their share of the
        // estimate the calibrated variance takes the covariance from the model.
        let alone: Option<Vec<R>> = (terms.kind == Variance::Calibrated)
            .then(|| running_sums(&terms.where_compared(&terms.mean, false)));
        R::vectorized(
            #[inline(always)]
            || {
                self.walk(
                    ages,
                    #[inline(always)]
                    |index, filled, unwatched, all| {
                        let (seen, slots) =
                            (parts[index], units.timeline.slots_through(ages[index]));
                        let fill: Parts<R> = self.fit.parts(uncertainty, filled, unwatched);
                        let modelled: R = self.fit.covariance(unwatched, all) - fill.poisson;
                        let mut direct: R =
                            if uncertainty.is_some() { R::zero() } else { modelled };
                        for (column, sums) in covariances.iter().enumerate() {
                            direct += unwatched[column] * sums[slots];
                        }
                        if let Some(alone) = &alone {
                            direct += modelled
                                * alone[slots].abs().over(seen.mcf.abs()).at_most(R::of(1.0));
                        }
                        parts[index] = Parts {
                            mcf: seen.mcf + filled,
                            filled,
                            direct: seen.direct + fill.direct + direct * 2.0,
                            poisson: seen.poisson + fill.poisson + modelled * 2.0,
                            compared: seen.compared + fill.compared,
                            concentration: joined(seen.concentration, fill.concentration),
                            frailty: joined(seen.frailty, fill.frailty),
                        };
                    },
                );
            },
        );
    }
}
