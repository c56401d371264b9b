//! A fitted model.

mod corrected;
mod covariance;
mod curves;
mod diagnostics;
mod inference;
mod means;
mod outcome;
mod parameter;
mod resampled;
mod terms;

use serde::Serialize;
use wobs_math::distributions::chi_squared_tail;

pub use curves::{Curve, CurvePoint, Outlook};
pub use diagnostics::{AgeEffect, AgeScale, Influence, ProportionalTest};
pub use means::{Arm, MeanPoint};
pub use parameter::{Parameter, RateRatio};
pub use terms::TermTest;

use crate::engine::counts::Counts;
use crate::engine::design::{Recipe, Rest, Setting};
use crate::engine::frailty::posterior_mean;
use crate::engine::groups::units_in_fit;
use crate::engine::problem::{Problem, Solution};
use crate::engine::semiparametric::Semiparametric;
use crate::engine::strata::Strata;
use crate::engine::sweep::Sweep;
use crate::engine::{bootstrap, jackknife};
use crate::error::RegressionError;
use crate::histories::Histories;
use crate::options::{Baseline, IntervalBasis, Regression, StandardErrors, Ties};
use crate::profile::Profile;
use crate::warning::RegressionWarning;
use covariance::Spread;
use inference::Inference;
use outcome::{Outcome, Shape};

/// A baseline this many e-folds from the mean unit's (ten trillion times) describes no real unit.
const FAR_FROM_DATA: f64 = 30.0;

const NEGATIVE_RATE: RegressionError =
    RegressionError::Conflict("the linear link gives these covariates a negative rate");

/// A fitted model: its estimates as fields, and curves and units' results on request.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// The covariates' coefficients, then whichever the model has of the event effect's parameters,
    /// `rate`, `shape`, `scale`, `degree` and `xi`. The joint model has the coefficients of death and
    /// `power` before `xi`.
    pub parameters: Vec<Parameter>,
    /// Under a nonparametric baseline, the log partial likelihood, with any frailty integrated out.
    /// It cannot be compared with that of a parametric baseline, or of another effective age.
    pub log_likelihood: f64,
    /// The test that there is no frailty, if frailty was asked for. There is none with weights or
    /// clusters, or in the joint model.
    pub frailty_test: Option<FrailtyTest>,
    /// The treatment of ties, under a nonparametric baseline.
    pub ties: Option<Ties>,
    /// Whether the intervals and p-values use the robust standard errors, corrected or not.
    pub robust_limits: bool,
    /// What they rest on.
    pub interval_basis: IntervalBasis,
    /// The value of each coefficient's column in the unit that the baseline describes.
    pub baseline_at: Vec<(String, f64)>,
    /// The number of units, with every copy counted.
    pub unit_count: u64,
    /// The number of events that the fit used, with every copy counted.
    pub event_count: u64,
    /// The Newton steps of the last search.
    pub iterations: usize,
    /// What a reader should know.
    pub warnings: Vec<RegressionWarning>,
    #[serde(skip)]
    state: State,
}

/// What curves and units' results are computed from.
#[derive(Clone)]
struct State {
    histories: Histories,
    /// With an estimated degree of repair filled in.
    options: Regression,
    recipe: Recipe,
    strata: Strata,
    baseline_at: Setting,
    /// It starts with the coefficients of the terms as they are stored.
    solution: Solution,
    /// How many times each independent group of units occurs.
    copies: Vec<f64>,
    effect_values: Vec<f64>,
    variance: f64,
    /// For each unit, its events, and how many were expected at a frailty of 1.
    counts: Vec<(f64, f64)>,
    multipliers: Vec<f64>,
    shape: Shape,
    spread: Spread,
    /// For each free parameter, each group's score; empty if the model has none.
    scores: Vec<Vec<f64>>,
}

impl std::fmt::Debug for State {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.options.fmt(out)
    }
}

/// The likelihood ratio test that ξ is infinite.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FrailtyTest {
    /// Twice the log likelihood that frailty gains.
    pub statistic: f64,
    /// From an even mixture of 0 and χ² on one degree of freedom, since the hypothesis lies on the
    /// edge of ξ's range. It is 1 when the statistic is 0.
    pub p_value: f64,
}

/// What the fit says of one unit, or of each of several with the same history.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UnitResult {
    /// Its name.
    pub unit: String,
    /// Its events.
    pub events: u64,
    /// The events expected of a unit with its history and a frailty of 1.
    pub expected: f64,
    /// The mean of its frailty given its history: 1 in a fit without frailty.
    pub multiplier: f64,
    /// Its martingale residual: `events` less `multiplier` times `expected`.
    pub residual: f64,
}

impl Fit {
    pub(crate) fn new(
        options: &Regression,
        histories: &Histories,
        progress: &(dyn Fn(u64, u64) + Sync),
    ) -> Result<Fit, RegressionError> {
        let mut problem: Problem<'_> = Problem::new(&histories.0, options, false)?;
        let mut warnings: Vec<RegressionWarning> = std::mem::take(&mut problem.warnings);
        match options.errors {
            StandardErrors::Jackknife => jackknife::check_size(&problem)?,
            StandardErrors::Bootstrap => bootstrap::check_size(&problem)?,
            StandardErrors::Information => {}
        }
        let (mut solution, without_frailty) = problem.solve()?;
        let (recipe, spells) = (&problem.predictor.design.recipe, &problem.predictor.spells);
        let terms = &recipe.terms;
        let baseline_at = baseline_unit(options, recipe, &solution.maximum.point, &mut warnings)?;
        let mut outcome: Outcome = Outcome::new(&problem, &mut solution, &mut warnings)?;
        let without_frailty = without_frailty.filter(|_| problem.has_likelihood_ratios());
        let frailty_test: Option<FrailtyTest> = without_frailty.map(|without| {
            let statistic: f64 = 2.0 * (solution.value() - without);
            let p_value: f64 =
                if statistic > 0.0 { chi_squared_tail(statistic, 1.0) / 2.0 } else { 1.0 };
            FrailtyTest { statistic, p_value }
        });
        let inference =
            Inference { problem: &problem, solution: &solution, baseline_at: &baseline_at };
        let (mut parameters, interval_basis, spread) =
            inference.parameters(&mut outcome, progress, &mut warnings)?;
        // The model's own parameters come last, and are few.
        let is_doubled =
            |name: &&String| parameters.iter().filter(|own| own.name == **name).count() > 1;
        if let Some(name) = parameters[terms.len()..].iter().map(|own| &own.name).find(is_doubled) {
            return Err(RegressionError::setting(
                "a covariate's name",
                name,
                "one that is not a parameter of the model",
            ));
        }
        if let (Some(test), Some(xi)) = (frailty_test, parameters.last_mut()) {
            xi.p_value = Some(test.p_value);
        }
        let copies: &[f64] = &histories.0.copies;
        Ok(Fit {
            parameters,
            log_likelihood: solution.value()
                + if options.is_of_counts() {
                    Counts::constant(spells, &problem.masses)
                } else {
                    0.0
                },
            frailty_test,
            ties: options.is_semiparametric().then_some(options.ties),
            robust_limits: interval_basis.is_sandwich(),
            interval_basis,
            baseline_at: terms
                .iter()
                .map(|term| term.name.clone())
                .zip(baseline_at.values.clone())
                .collect(),
            unit_count: units_in_fit(&histories.0, options, spells),
            event_count: outcome.counts.iter().zip(copies).map(|(n, c)| n.0 * c).sum::<f64>()
                as u64,
            iterations: solution.maximum.iterations,
            warnings,
            state: State::new(histories, &problem, &solution, outcome, spread, baseline_at),
        })
    }

    /// The parameter of that name. A level's is `column=level`.
    pub fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.name == name)
    }

    /// The variance of the frailty, 1/`xi`, if the model has one.
    pub fn frailty_variance(&self) -> Option<f64> {
        self.state.options.frailty.then_some(self.state.variance)
    }

    /// Each unit's frailty and martingale residual, in the order in which the units were added.
    pub fn units(&self) -> impl ExactSizeIterator<Item = UnitResult> {
        self.state.counts.iter().enumerate().map(|(unit, &(events, expected))| {
            let known = self.state.multipliers.get(unit).copied();
            let frailty = known.unwrap_or(posterior_mean(events, expected, self.state.variance));
            let (unit, residual) =
                (self.state.histories.0.unit_name(unit), events - frailty * expected);
            UnitResult { unit, events: events as u64, expected, multiplier: frailty, residual }
        })
    }
}

impl State {
    /// The model on its data once more, for results that few callers ask for.
    fn problem(&self) -> Result<Problem<'_>, RegressionError> {
        Problem::new(&self.histories.0, &self.options, true)
    }

    /// The sweep at the maximum.
    fn sweep<'a>(&self, model: &'a Semiparametric<'a>) -> Result<Sweep<'a>, RegressionError> {
        let point = &self.solution.maximum.point;
        let sweep = model.sweep(
            point,
            &model.predictor.stages(point),
            &mut self.solution.frailties.clone(),
        );
        self.options.cancellation.check()?;
        sweep.ok_or(RegressionError::NoLikelihood)
    }

    fn log_ratio(&self, unit: &Setting, earlier: u32) -> f64 {
        self.recipe.log_ratio(&self.solution.maximum.point, unit, earlier).0
    }

    fn new(
        histories: &Histories,
        problem: &Problem<'_>,
        solution: &Solution,
        outcome: Outcome,
        spread: Spread,
        baseline_at: Setting,
    ) -> State {
        let (point, predictor) = (&solution.maximum.point, &problem.predictor);
        let rest = &point[predictor.design.columns.len()..];
        let mut options: Regression = problem.options.clone();
        if options.repair.is_estimated() {
            options.repair = options.repair.with_degree(point[problem.degree_axis()].exp());
        }
        State {
            histories: histories.clone(),
            options,
            recipe: predictor.design.recipe.clone(),
            strata: problem.strata.clone(),
            baseline_at,
            solution: solution.clone(),
            copies: problem.groups.copies.clone(),
            effect_values: predictor.natural(rest),
            variance: point[problem.frailty_axis()].exp(),
            counts: outcome.counts,
            multipliers: outcome.multipliers,
            shape: outcome.shape,
            spread,
            scores: outcome.scores.unwrap_or_default(),
        }
    }
}

/// The unit that the baseline describes.
fn baseline_unit(
    options: &Regression,
    recipe: &Recipe,
    point: &[f64],
    warnings: &mut Vec<RegressionWarning>,
) -> Result<Setting, RegressionError> {
    if options.baseline == Baseline::Gamma {
        return Ok(recipe.centres());
    }
    let unit =
        recipe.setting(options.baseline_at.as_ref().unwrap_or(&Profile::new()), Rest::Zeros)?;
    match recipe.log_ratio(point, &unit, 0).0 {
        log if log.abs() < FAR_FROM_DATA => Ok(unit),
        log if log.is_nan() => Err(NEGATIVE_RATE),
        _ if options.baseline_at.is_some() => Err(RegressionError::Conflict(
            "the covariates asked of the baseline lie so far outside the data that its rate would be \
             over 1e13 times that of the mean unit, or as far below",
        )),
        _ => {
            warnings.push(RegressionWarning::BaselineAtMeans);
            recipe.setting(&Profile::new(), Rest::Means)
        }
    }
}
