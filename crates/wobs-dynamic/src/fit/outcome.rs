//! The baseline and the units' terms at the maximum.

use crate::engine::counts::{Counts, Wanted};
use crate::engine::hazard::Hazard;
use crate::engine::joint::Joint;
use crate::engine::parametric::Parametric;
use crate::engine::predictor::Stage;
use crate::engine::problem::{Form, Problem, Solution};
use crate::engine::risk_sets::{RiskSets, Stratum};
use crate::engine::semiparametric::Semiparametric;
use crate::engine::sums::tasks;
use crate::engine::sweep::Sweep;
use crate::error::RegressionError;
use crate::options::Baseline;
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
    /// The mean of each unit's frailty, if it does not follow from those counts; else empty.
    pub multipliers: Vec<f64>,
    /// For each free parameter, one copy of each group's share of the gradient, if the model has that.
    pub scores: Option<Vec<Vec<f64>>>,
    /// For each spell, its rate in the working model of the corrected sandwich, and each slot's events.
    pub working: (Vec<f64>, Vec<f64>),
}

impl Outcome {
    /// For a model of counts it also leaves the `solution` with the expected information.
    pub fn new(
        problem: &Problem<'_>,
        solution: &mut Solution,
        warnings: &mut Vec<RegressionWarning>,
    ) -> Result<Outcome, RegressionError> {
        let mut counts: Vec<(f64, f64)> = vec![(0.0, 0.0); problem.table.copies.len()];
        for spell in &problem.predictor.spells {
            counts[spell.unit as usize].0 += f64::from(spell.events);
        }
        match &problem.form {
            Form::Parametric(model) => Outcome::smooth(problem, model, solution, counts),
            Form::Counts(model) => Ok(Outcome::constant(problem, model, solution, counts)),
            Form::Joint(model) => {
                warnings.extend(empty_strata(problem, &model.sets[0]));
                Outcome::joint(problem, model, solution, counts)
                    .ok_or(RegressionError::NoLikelihood)
            }
            Form::Semiparametric(sets) => {
                let unwatched = &sets.strata[0].unwatched;
                warnings.extend(empty_strata(problem, sets));
                let has_several = problem.options.is_stratified() || problem.strata.count() > 1;
                if let (Some(first), false) = (unwatched.first(), has_several) {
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
        for term in model.evaluate(&problem.predictor, &problem.masses, point, true)?.1 {
            counts[term.unit].1 = term.expected;
            // Frailty inflates the variance of a unit's count, and lessens its weight by as much.
            let mass = problem.masses[term.unit];
            let weight = mass / (1.0 + variance * term.expected);
            rates.extend(term.by_spell.iter().map(|expected| weight * expected));
            oldest = oldest.max(term.oldest * model.age_unit);
            scores
                .iter_mut()
                .zip(free)
                .for_each(|(scores, &k)| scores[term.unit] = mass * term.score[k]);
        }
        let hazard: Box<Hazard> = Box::new(model.hazard(&problem.predictor, point));
        Ok(Outcome {
            shape: Shape::Smooth { hazard, age_unit: model.age_unit, oldest },
            counts,
            scores: Some(scores.iter().map(|own| problem.groups.gather(own)).collect()),
            multipliers: Vec::new(),
            working: (rates.clone(), vec![rates.iter().sum()]),
        })
    }

    fn constant(
        problem: &Problem<'_>,
        model: &Counts,
        solution: &mut Solution,
        mut counts: Vec<(f64, f64)>,
    ) -> Outcome {
        let (maximum, Problem { predictor, masses, .. }) = (&mut solution.maximum, problem);
        let (at, terms) = model.evaluate(predictor, masses, &maximum.point, Wanted::Result);
        maximum.at.information = at.information;
        let (level, variance) =
            (maximum.point[predictor.size()], maximum.point[problem.frailty_axis()].exp());
        let units = || predictor.spells.iter().map(|spell| spell.unit as usize);
        units().zip(&terms.expected).for_each(|(unit, expected)| counts[unit].1 += expected);
        let weighted = |(unit, expected): (usize, &f64)| {
            masses[unit] * expected / (1.0 + variance * counts[unit].1)
        };
        let rates: Vec<f64> = units().zip(&terms.expected).map(weighted).collect();
        let of_axis = |&axis: &usize| {
            let mut scores = vec![0.0; masses.len()];
            let units =
                predictor.spells.chunk_by(|a, b| a.unit == b.unit).map(|own| own[0].unit as usize);
            for (unit, own) in units.zip(terms.scores.chunks(maximum.point.len())) {
                scores[unit] = masses[unit] * own[axis];
            }
            problem.groups.gather(&scores)
        };
        let hazard = Box::new(Hazard::new(Baseline::Weibull, 0.0, level));
        Outcome {
            shape: Shape::Smooth { hazard, age_unit: model.age_unit, oldest: model.oldest },
            scores: Some(maximum.free.iter().map(of_axis).collect()),
            multipliers: Vec::new(),
            working: (rates.clone(), vec![rates.iter().sum()]),
            counts,
        }
    }

    fn joint(
        problem: &Problem<'_>,
        model: &Joint,
        solution: &Solution,
        mut counts: Vec<(f64, f64)>,
    ) -> Option<Outcome> {
        let (Problem { predictor, masses, options, .. }, sets) = (problem, &model.sets[0]);
        let slice = model.slice(predictor, masses, &solution.maximum.point, &options.cancellation);
        let at = slice.settle(&mut solution.frailties.clone())?;
        predictor
            .spells
            .iter()
            .zip(&at.expected[0])
            .for_each(|(spell, own)| counts[spell.unit as usize].1 += own);
        let (jumps, ages, strata) =
            (sets.by_age(&at.jumps), sets.ages.clone(), sets.strata.clone());
        let steps =
            Steps { chances: jumps.clone(), jumps, ages, strata, slack: sets.slack, shift: 0.0 };
        let multipliers = at.units.iter().map(|unit| -unit.slopes[0]).collect();
        Some(Outcome {
            shape: Shape::Steps(steps),
            counts,
            multipliers,
            scores: None,
            working: Default::default(),
        })
    }

    fn stepped(
        problem: &Problem<'_>,
        sets: &RiskSets,
        solution: &Solution,
        mut counts: Vec<(f64, f64)>,
    ) -> Option<Outcome> {
        let (point, predictor, copies) =
            (&solution.maximum.point, &problem.predictor, &problem.masses);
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
            let per_copy = |position: usize| {
                problem.groups.gather(&sweep.unit_scores(&columns[free[position]]))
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
        let working = match sets.censoring {
            Some(_) => (sweep.expected, vec![model.events.counts.iter().sum()]),
            None => (sweep.rates, model.events.counts.clone()),
        };
        Some(Outcome {
            shape: Shape::Steps(steps),
            counts,
            multipliers: Vec::new(),
            scores,
            working,
        })
    }
}

fn empty_strata(problem: &Problem<'_>, sets: &RiskSets) -> Option<RegressionWarning> {
    let mut has_events = vec![false; problem.strata.count()];
    for stratum in sets.strata.iter().filter(|own| !own.steps.is_empty()) {
        has_events[problem.strata.split(stratum.key).0 as usize] = true;
    }
    let empty = (0..).zip(has_events).filter(|own| !own.1);
    let strata: Vec<String> =
        empty.filter_map(|(stratum, _)| problem.strata.name(stratum)).collect();
    (!strata.is_empty()).then_some(RegressionWarning::EmptyStrata { strata })
}
