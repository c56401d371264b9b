//! The baseline and the units' terms at the maximum.

use crate::engine::hazard::Hazard;
use crate::engine::parametric::Parametric;
use crate::engine::predictor::Stage;
use crate::engine::problem::{Form, Problem, Solution};
use crate::engine::risk_sets::{RiskSets, Stratum};
use crate::engine::semiparametric::Semiparametric;
use crate::engine::sums::tasks;
use crate::engine::sweep::Sweep;
use crate::error::RegressionError;
use crate::warning::RegressionWarning;

/// The baseline of a unit whose stored covariates are 0.
#[derive(Clone)]
pub enum Shape {
    Steps(Steps),
    Smooth { hazard: Box<Hazard>, age_unit: f64, oldest: f64 },
}

#[derive(Clone)]
pub struct Steps {
    pub ages: Vec<f64>,
    pub strata: Vec<Stratum>,
    pub slack: f64,
    /// The cumulative hazard's jumps, times exp(`shift`).
    pub jumps: Vec<f64>,
    /// Breslow's jumps, likewise: the chances that the product-limit estimate multiplies.
    pub chances: Vec<f64>,
    pub shift: f64,
}

pub struct Outcome {
    pub shape: Shape,
    /// For each unit, its events, and how many were expected at a frailty of 1.
    pub counts: Vec<(f64, f64)>,
    /// For each free parameter, one copy of each unit's share of the gradient, if the model has that.
    pub scores: Option<Vec<Vec<f64>>>,
    /// For each spell, its rate in the working model of the corrected sandwich, and each slot's events.
    pub working: (Vec<f64>, Vec<f64>),
}

impl Outcome {
    pub fn new(
        problem: &Problem<'_>,
        solution: &Solution,
        warnings: &mut Vec<RegressionWarning>,
    ) -> Result<Outcome, RegressionError> {
        let mut counts: Vec<(f64, f64)> = vec![(0.0, 0.0); problem.table.copies.len()];
        for spell in &problem.predictor.spells {
            counts[spell.unit as usize].0 += f64::from(spell.events);
        }
        match &problem.form {
            Form::Parametric(model) => Outcome::smooth(problem, model, solution, counts),
            Form::Semiparametric(sets) => {
                let unwatched = &sets.strata[0].unwatched;
                if let (Some(first), false) = (unwatched.first(), problem.options.is_stratified()) {
                    let (from, until, stretches) = (first.start, first.end, unwatched.len());
                    warnings.push(RegressionWarning::Unwatched { from, until, stretches });
                }
                Outcome::stepped(problem, sets, solution, counts)
                    .ok_or(RegressionError::NoLikelihood)
            }
        }
    }

    fn smooth(
        problem: &Problem<'_>,
        model: &Parametric,
        solution: &Solution,
        mut counts: Vec<(f64, f64)>,
    ) -> Result<Outcome, RegressionError> {
        let (point, free) = (&solution.maximum.point, &solution.maximum.free);
        let mut scores: Vec<Vec<f64>> = vec![vec![0.0; counts.len()]; free.len()];
        let (mut oldest, mut rates) = (0.0_f64, Vec::new());
        let variance = point[problem.frailty_axis()].exp();
        for term in model.evaluate(&problem.predictor, &problem.table.copies, point, true)?.1 {
            counts[term.unit].1 = term.expected;
            // Frailty inflates the variance of a unit's count, and lessens its weight by as much.
            let weight = problem.table.copies[term.unit] / (1.0 + variance * term.expected);
            rates.extend(term.by_spell.iter().map(|expected| weight * expected));
            oldest = oldest.max(term.oldest * model.age_unit);
            scores.iter_mut().zip(free).for_each(|(scores, &k)| scores[term.unit] = term.score[k]);
        }
        let hazard: Box<Hazard> = Box::new(model.hazard(&problem.predictor, point));
        Ok(Outcome {
            shape: Shape::Smooth { hazard, age_unit: model.age_unit, oldest },
            counts,
            scores: Some(scores),
            working: (rates.clone(), vec![rates.iter().sum()]),
        })
    }

    fn stepped(
        problem: &Problem<'_>,
        sets: &RiskSets,
        solution: &Solution,
        mut counts: Vec<(f64, f64)>,
    ) -> Option<Outcome> {
        let (point, predictor, copies) =
            (&solution.maximum.point, &problem.predictor, &problem.table.copies);
        let model: Semiparametric<'_> = problem.semiparametric(sets, copies);
        let stages: Vec<Stage> = predictor.stages(point);
        let mut frailties: Vec<f64> = solution.frailties.clone();
        let sweep: Sweep<'_> = model.sweep(point, &stages, &mut frailties)?;
        for (unit, expected) in
            model.events.by_unit(|spell| sweep.expected[spell]).into_iter().enumerate()
        {
            counts[unit].1 =
                expected / copies[unit] / frailties.get(unit).map_or(1.0, |log| log.exp());
        }
        let scores: Option<Vec<Vec<f64>>> = frailties.is_empty().then(|| {
            let columns = predictor.columns(point, &stages);
            let free: &[usize] = &solution.maximum.free;
            let per_copy = |position: usize| -> Vec<f64> {
                sweep
                    .unit_scores(&columns[free[position]])
                    .iter()
                    .zip(copies)
                    .map(|(score, c)| score / c)
                    .collect()
            };
            tasks(free.len(), predictor.spells.len(), per_copy)
        });
        let steps = Steps {
            chances: sets.by_age(&sweep.breslow_jumps()),
            ages: sets.ages.clone(),
            strata: sets.strata.clone(),
            slack: sets.slack,
            shift: sweep.shift,
            jumps: sets.by_age(&sweep.jumps),
        };
        let working = (sweep.rates, model.events.counts.clone());
        Some(Outcome { shape: Shape::Steps(steps), counts, scores, working })
    }
}
