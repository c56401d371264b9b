//! The corrected sandwich of a fit, and the warnings that follow from it.

use wobs_math::distributions::{StudentCritical, normal_critical};

use super::inference::Inference;
use super::parameter::Parameter;
use crate::engine::leverage::{Correction, Working};
use crate::engine::risk_sets::RiskSets;
use crate::warning::{FewUnitsBehind, RegressionWarning};

/// A 95% interval that should be this much wider covers under 90% of the time.
const MUCH_WIDER: f64 = 1.2;
/// One that should be this much wider matters only if that changes the verdict of its test.
const SOMEWHAT_WIDER: f64 = 1.05;

/// The correction of each free parameter of the predictor; these are the first free ones.
pub fn corrections(
    Inference { problem, solution, .. }: &Inference<'_>,
    (rates, counts): (Vec<f64>, Vec<f64>),
    covariance: &[f64],
    scores: &[Vec<f64>],
) -> Option<Vec<Correction>> {
    let (predictor, maximum) = (&problem.predictor, &solution.maximum);
    let all = predictor.columns(&maximum.point, &predictor.stages(&maximum.point));
    let columns: Vec<&[f64]> =
        maximum.free.iter().filter_map(|&k| Some(&all.get(k)?[..])).collect();
    if columns.is_empty() {
        return None;
    }
    let pooled;
    let sets = match problem.form.sets().filter(|sets| sets.censoring.is_none()) {
        Some(sets) => sets,
        // Of a parametric baseline, or one with weights by age, the working model has only the level.
        None => {
            pooled = RiskSets::pooled(rates.len());
            &pooled
        }
    };
    let (spells, groups) = (&predictor.spells, &problem.groups);
    let influence = |k: usize, unit: usize| {
        covariance[k * scores.len()..].iter().zip(scores).map(|(c, score)| c * score[unit]).sum()
    };
    let working = Working { sets, spells, groups, rates, counts };
    working.corrections(&columns, influence, &problem.options.cancellation)
}

/// A warning for each unit on which coefficients rest.
pub fn sole_units(inference: &Inference<'_>, corrections: &[Correction]) -> Vec<RegressionWarning> {
    let mut found: Vec<(usize, Vec<String>)> = Vec::new();
    for (correction, &axis) in corrections.iter().zip(&inference.solution.maximum.free) {
        let &Correction::Sole(unit) = correction else { continue };
        let name = inference.problem.name(axis);
        match found.iter_mut().find(|own| own.0 == unit) {
            Some((_, names)) => names.push(name),
            None => found.push((unit, vec![name])),
        }
    }
    let (groups, table) = (&inference.problem.groups, inference.problem.table);
    let are_clusters = groups.are_clusters();
    let warning = |(unit, parameters)| RegressionWarning::SoleUnit {
        parameters,
        unit: groups.name(table, unit),
        are_clusters,
    };
    found.into_iter().map(warning).collect()
}

/// Names the parameters whose robust intervals, with this `tail` on each side, mislead.
pub fn disagreement(
    parameters: &[Parameter],
    student: &StudentCritical,
    tail: f64,
) -> Option<RegressionWarning> {
    let misleading = |own: &Parameter| {
        let (df, p_value) = (own.df?, own.p_value_corrected?);
        let ratio = own.corrected_se? * student.at(df) / (own.robust_se? * normal_critical(tail));
        let overturns = own.p_value? < 2.0 * tail && p_value >= 2.0 * tail;
        (ratio > if overturns { SOMEWHAT_WIDER } else { MUCH_WIDER }).then(|| FewUnitsBehind {
            name: own.name.clone(),
            p_value,
            df,
        })
    };
    let parameters: Vec<_> = parameters.iter().filter_map(misleading).collect();
    (!parameters.is_empty()).then_some(RegressionWarning::HighLeverage { parameters })
}
