//! A model set up on its data, and the search for its maximum, edges included.

use wobs_math::newton::{Axis, Evaluation, Maximum, Search, Stall, maximise};

use super::counts::{Counts, Wanted};
use super::design::Term;
use super::groups::Groups;
use super::jet::VARIABLES;
use super::joint::Joint;
use super::parametric::Parametric;
use super::predictor::{CURVED_REACH, Predictor};
use super::risk_sets::RiskSets;
use super::semiparametric::Semiparametric;
use super::spells::Spell;
use super::strata::Strata;
use super::sweep::Events;
use crate::error::RegressionError;
use crate::histories::Table;
use crate::options::Regression;
use crate::warning::RegressionWarning;

/// A frailty that adds less than this share to the variance of a unit's count is none.
const LEAST_EXCESS: f64 = 1e-6;
/// A limit for the frailty's variance that lies beyond this counts as infinite.
const MOST_VARIANCE: f64 = 1e8;
/// The likelihood in the degree of repair often has two peaks, one of them very near 0.
const DEGREES: [f64; 11] = [1.0, 0.8, 0.6, 0.4, 0.2, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-6];
/// A lesser degree counts as a perfect repair.
const LEAST_DEGREE: f64 = 1e-9;
/// A point inside a parameter's range must beat its edge by this much log likelihood.
const LEAST_GAIN: f64 = 1e-8;
/// Information below this share of the events, times the parameter's reach squared, is rounding.
const LEAST_CONTRAST: f64 = 1e-14;
/// A search that ends with a linear link this near 0 has run into the edge of the model.
const LEAST_FACTOR: f64 = 1e-6;
/// With a lesser variance, the joint model's power of the frailty has nothing to act on.
const LEAST_SHARED_VARIANCE: f64 = 1e-3;

pub enum Form {
    Semiparametric(Box<RiskSets>),
    Parametric(Parametric),
    Counts(Counts),
    Joint(Box<Joint>),
}

impl Form {
    pub fn sets(&self) -> Option<&RiskSets> {
        match self {
            Form::Semiparametric(sets) => Some(sets),
            Form::Joint(joint) => Some(&joint.sets[0]),
            _ => None,
        }
    }
}

pub struct Problem<'a> {
    pub table: &'a Table,
    pub options: &'a Regression,
    pub groups: Groups,
    /// How much each unit counts: its copies times its weight.
    pub masses: Vec<f64>,
    pub strata: Strata,
    /// Empty if the formula has no strata.
    pub stratum_of_row: Vec<u32>,
    pub predictor: Predictor,
    pub form: Form,
    /// With the degree of repair and the frailty's variance fixed at 0.
    pub(super) axes: Vec<Axis>,
    pub warnings: Vec<RegressionWarning>,
}

/// A maximum, with what a search nearby should start from.
#[derive(Clone)]
pub struct Solution {
    pub maximum: Maximum,
    pub axes: Vec<Axis>,
    /// What a semiparametric fit with frailty profiles out: the units' log frailties, or in the joint
    /// model the baselines' jumps.
    pub frailties: Vec<f64>,
}

impl Solution {
    pub fn value(&self) -> f64 {
        self.maximum.at.value
    }
}

impl<'a> Problem<'a> {
    /// The position of the logarithm of the frailty's variance.
    pub fn frailty_axis(&self) -> usize {
        self.axes.len() - 1
    }

    /// The position of the logarithm of the degree of repair, under a parametric baseline.
    pub fn degree_axis(&self) -> usize {
        if matches!(self.form, Form::Parametric(_)) {
            self.predictor.size() + VARIABLES - 1
        } else {
            usize::MAX
        }
    }

    /// The term of a coefficient, of events or of death.
    pub fn term(&self, axis: usize) -> Option<&Term> {
        let terms = &self.predictor.design.recipe.terms;
        terms.get(axis).or_else(|| terms.get(axis - terms.len()).filter(|_| self.is_joint()))
    }

    /// Whether profile limits and the test of no frailty hold. Weights and clusters void them.
    pub fn has_likelihood_ratios(&self) -> bool {
        !(self.is_joint() || self.options.needs_sandwich())
    }

    pub fn is_joint(&self) -> bool {
        matches!(self.form, Form::Joint(_))
    }

    /// The range in which a parameter is looked for, when it is not held fixed.
    pub fn range(&self, axis: usize) -> Axis {
        let (lower, upper) = if axis == self.frailty_axis() {
            let copies: &[f64] = &self.masses;
            let events = |spell: &Spell| copies[spell.unit as usize] * f64::from(spell.events);
            let all: f64 = self.predictor.spells.iter().map(events).sum();
            (LEAST_EXCESS / (all / copies.iter().sum::<f64>()).max(1.0), MOST_VARIANCE)
        } else if axis == self.degree_axis() {
            (LEAST_DEGREE, 1.0)
        } else {
            return self.axes[axis];
        };
        Axis { start: 0.0, lower: lower.ln(), upper: upper.ln(), reach: CURVED_REACH }
    }

    pub fn name(&self, axis: usize) -> String {
        if self.is_joint() && (self.predictor.size()..self.frailty_axis()).contains(&axis) {
            return self.term(axis).map_or("power".into(), |term| format!("death:{}", term.name));
        }
        let of_terms = self.predictor.design.recipe.terms.iter().map(|term| term.name.clone());
        let of_effect = self.predictor.parameters.iter().map(|parameter| parameter.name.clone());
        let own: &[&str] =
            if self.options.is_of_counts() { &["rate"] } else { &["shape", "scale", "degree"] };
        let mut names = of_terms.chain(of_effect).chain(own.iter().map(|name| name.to_string()));
        names.nth(axis).filter(|_| axis != self.frailty_axis()).unwrap_or_else(|| "xi".into())
    }

    pub fn explain(&self, stall: Stall) -> RegressionError {
        match stall {
            Stall::NoLikelihood => RegressionError::NoLikelihood,
            Stall::Ridge(mut axes) => {
                // A parametric baseline only follows a coefficient that runs off.
                if axes.iter().any(|&axis| axis < self.predictor.size()) {
                    axes.retain(|&axis| axis < self.predictor.size());
                }
                let parameters: Vec<String> = axes.iter().map(|&axis| self.name(axis)).collect();
                RegressionError::Infinite { parameters }
            }
            Stall::Flat(axis) => RegressionError::Flat { parameter: self.name(axis) },
            Stall::StillMoving { parameter, iterations } => {
                RegressionError::NoConvergence { parameter: self.name(parameter), iterations }
            }
        }
    }

    pub fn semiparametric<'b>(
        &'b self,
        sets: &'b RiskSets,
        copies: &'b [f64],
    ) -> Semiparametric<'b> {
        let events: Events<'b> = Events::new(
            sets,
            &self.predictor.spells,
            (copies, &self.groups.weights),
            self.options.ties,
        );
        Semiparametric {
            predictor: &self.predictor,
            events,
            cancellation: &self.options.cancellation,
        }
    }

    /// The maximum nearest to `from`, within `axes`, when each unit counts `copies` times.
    pub fn climb(
        &self,
        copies: &[f64],
        axes: Vec<Axis>,
        from: Option<&Solution>,
    ) -> Result<Solution, RegressionError> {
        self.options.cancellation.check()?;
        let start = |(k, axis): (usize, &Axis)| {
            let known: Option<f64> =
                from.map(|from| from.maximum.point[k]).filter(|x| x.is_finite());
            known.unwrap_or(axis.start).clamp(axis.lower, axis.upper)
        };
        let point: Vec<f64> = axes.iter().enumerate().map(start).collect();
        let mut frailties: Vec<f64> = from.map(|from| from.frailties.clone()).unwrap_or_default();
        let (search, mut idle) = (Search::to_sampling_error(self.options.max_iterations), None);
        let mut least: Option<(usize, f64)> = None;
        let mut is_possible = |point: &[f64]| match self.predictor.least_factor(point) {
            Some((_, 0.0)) => None,
            found => {
                least = found;
                Some(())
            }
        };
        let found: Result<Maximum, Stall> = match &self.form {
            Form::Semiparametric(sets) => {
                let model: Semiparametric<'_> = self.semiparametric(sets, copies);
                let events: f64 = model.events.counts.iter().sum();
                let mut is_first: bool = true;
                let mut likelihood = |point: &[f64]| {
                    is_possible(point)?;
                    let at: Evaluation = model.evaluate(point, &mut frailties)?;
                    if std::mem::take(&mut is_first) {
                        idle = self.without_contrast(&at, events);
                    }
                    idle.is_none().then_some(at)
                };
                maximise(&mut likelihood, &axes, point, search)
            }
            Form::Joint(model) => {
                let mut likelihood = |point: &[f64]| {
                    let slice =
                        model.slice(&self.predictor, copies, point, &self.options.cancellation);
                    slice.evaluate(&self.predictor.design.columns, &mut frailties)
                };
                maximise(&mut likelihood, &axes, point, search)
            }
            Form::Counts(model) => {
                let mut likelihood = |point: &[f64]| {
                    self.options.cancellation.check().ok().and(is_possible(point))?;
                    Some(model.evaluate(&self.predictor, copies, point, Wanted::Search).0)
                };
                maximise(&mut likelihood, &axes, point, search)
            }
            Form::Parametric(model) => {
                let mut likelihood = |point: &[f64]| {
                    is_possible(point)?;
                    Some(model.evaluate(&self.predictor, copies, point, false).ok()?.0)
                };
                maximise(&mut likelihood, &axes, point, search)
            }
        };
        if let Some(axis) = idle {
            return Err(RegressionError::NoContrast { parameter: self.name(axis) });
        } else if let Some((spell, _)) = least.filter(|least| least.1 < LEAST_FACTOR) {
            let place = self.table.place(self.predictor.spells[spell].row as usize);
            return Err(RegressionError::VanishingRate { place });
        }
        Ok(Solution { maximum: found.map_err(|stall| self.explain(stall))?, axes, frailties })
    }

    /// A parameter that the partial likelihood does not depend on. Scaling would blow its rounding
    /// errors up into information.
    fn without_contrast(&self, at: &Evaluation, events: f64) -> Option<usize> {
        (0..self.predictor.size()).find(|&k| {
            at.block(&[k])[0].abs() < LEAST_CONTRAST * events * self.axes[k].reach.powi(2)
        })
    }

    /// The maximum, and the log likelihood of the best fit without frailty if frailty was asked for.
    pub fn solve(&self) -> Result<(Solution, Option<f64>), RegressionError> {
        if self.is_joint() {
            // Without frailty the power is not identified, so there is no such fit to compare with.
            let (mut axes, last) = (self.axes.clone(), self.frailty_axis());
            axes[last] =
                Axis { lower: LEAST_SHARED_VARIANCE.ln(), ..Axis::free(0.0, CURVED_REACH) };
            let found = Some(self.climb(&self.masses, axes, None)?)
                .filter(|own| own.maximum.free.contains(&last));
            return Ok((found.ok_or(RegressionError::NoSharedFrailty)?, None));
        }
        let plain: Solution = self.search(self.axes.clone(), None)?;
        if !self.options.frailty {
            return Ok((plain, None));
        }
        // The edge can be a peak while a higher one lies inside, since frailty and an event effect
        // explain the same clustering. So the search starts well inside, at ξ = 1.
        let (mut axes, last) = (self.axes.clone(), self.frailty_axis());
        axes[last] = Axis { upper: f64::INFINITY, ..self.range(last) };
        let without: Option<f64> = Some(plain.value());
        let frail: Solution = match self.search(axes, Some(&plain)) {
            // Just short of the edge, the curvature in ξ can drown in rounding.
            Err(RegressionError::Flat { parameter }) if parameter == self.name(last) => {
                return Ok((plain, without));
            }
            frail => frail?,
        };
        let is_better: bool = frail.value() > plain.value() + LEAST_GAIN;
        Ok((if is_better && frail.maximum.free.contains(&last) { frail } else { plain }, without))
    }

    /// The highest peak over all degrees of repair, if the degree is estimated.
    fn search(
        &self,
        mut axes: Vec<Axis>,
        from: Option<&Solution>,
    ) -> Result<Solution, RegressionError> {
        let (copies, degree) = (&self.masses, self.degree_axis());
        if !self.options.repair.is_estimated() {
            return self.climb(copies, axes, from);
        }
        let mut grid: Vec<Solution> = Vec::new();
        for value in DEGREES {
            axes[degree] = Axis::fixed(value.ln());
            grid.extend(self.climb(copies, axes.clone(), from.or(grid.last())).ok());
        }
        axes[degree] = Axis::fixed(f64::NEG_INFINITY);
        let perfect = self.climb(copies, axes.clone(), from.or(grid.last()));
        grid.sort_by(|a, b| a.value().total_cmp(&b.value()));
        let (Some(worst), Some(best)) = (grid.first(), grid.last()) else { return perfect };
        if grid.len() == DEGREES.len() && best.value() <= worst.value() + LEAST_GAIN {
            return Err(self.explain(Stall::Flat(degree)));
        }
        let (start, lower) = (best.maximum.point[degree], self.range(degree).lower);
        axes[degree] = Axis { start, ..self.range(degree) };
        let inside = self.climb(copies, axes, Some(best));
        let reached: &Solution = inside.as_ref().unwrap_or(best);
        let is_as_good = |edge: &Solution| reached.value() <= edge.value() + LEAST_GAIN;
        if reached.maximum.point[degree] == lower || perfect.as_ref().is_ok_and(is_as_good) {
            return perfect;
        }
        inside
    }
}
