//! Counts with exposure: a constant rate, with or without a gamma frailty.

use wobs_math::distributions::ln_gamma;
use wobs_math::newton::Evaluation;

use super::frailty::{Marginal, posterior_mean};
use super::predictor::Predictor;
use super::spells::{Spell, Spells};
use super::sums::{CHUNK, absorb, parts_of_units, symmetric, tasks};
use crate::error::RegressionError;
use crate::histories::Table;

/// The parameters are the predictor's, then the log rate in one `age_unit`, and the logarithm of the
/// frailty's variance.
pub struct Counts {
    /// The logarithm of each spell's time at risk over `age_unit`.
    log_exposures: Vec<f64>,
    /// The mean time between events.
    pub age_unit: f64,
    pub oldest: f64,
    /// Where each task's spells start, and the last one's end.
    parts: Vec<usize>,
}

/// What is wanted of the likelihood.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// Its observed information, with no terms that are constant.
    Search,
    /// The expected information of the rate's parameters, as R's `glm.nb` has it, and each unit's terms.
    Result,
}

/// Each spell's expected events at a frailty of 1, and the score of each unit that has spells.
#[derive(Default)]
pub struct UnitTerms {
    pub expected: Vec<f64>,
    pub scores: Vec<f64>,
}

impl Counts {
    /// Joins each run of a unit's spells that have one rate, since only their totals matter.
    pub fn new(
        table: &Table,
        spells: &mut Spells,
        masses: &[f64],
        same_covariates: impl Fn(usize, usize) -> bool,
    ) -> Result<Counts, RegressionError> {
        let oldest = spells.ages.to.iter().copied().fold(0.0, f64::max);
        let (mut list, mut lengths): (Vec<Spell>, Vec<f64>) = Default::default();
        for (&spell, length) in
            spells.list.iter().zip(std::mem::take(&mut spells.ages).into_lengths())
        {
            let carries_on = |run: &Spell| {
                run.unit == spell.unit
                    && run.events.checked_add(spell.events).is_some()
                    && same_covariates(run.row as usize, spell.row as usize)
            };
            match list.last_mut().zip(lengths.last_mut()) {
                Some((run, sum)) if carries_on(run) => {
                    (run.events, *sum) = (run.events + spell.events, *sum + length)
                }
                _ => {
                    list.push(Spell { earlier: 0, ..spell });
                    lengths.push(length);
                }
            }
        }
        if let Some(index) = lengths.iter().position(|length| *length <= 0.0) {
            return Err(RegressionError::NoExposure {
                place: table.place(list[index].row as usize),
            });
        }
        let mass = |spell: &Spell| masses[spell.unit as usize];
        let events: f64 = list.iter().map(|spell| mass(spell) * f64::from(spell.events)).sum();
        let age_unit: f64 =
            list.iter().zip(&lengths).map(|(spell, length)| mass(spell) / events * length).sum();
        let log_exposures = lengths.iter().map(|length| (length / age_unit).ln()).collect();
        let parts = parts_of_units(&list, CHUNK / 2);
        (spells.list, spells.lengths) = (list, lengths);
        Ok(Counts { log_exposures, age_unit, oldest, parts })
    }

    /// What the likelihood of the counts has beyond that of the search: minus their log factorials.
    pub fn constant(spells: &[Spell], masses: &[f64]) -> f64 {
        let many = spells.iter().filter(|spell| spell.events > 1);
        -many
            .map(|own| masses[own.unit as usize] * ln_gamma(f64::from(own.events) + 1.0))
            .sum::<f64>()
    }

    pub fn evaluate(
        &self,
        predictor: &Predictor,
        masses: &[f64],
        point: &[f64],
        wanted: Wanted,
    ) -> (Evaluation, UnitTerms) {
        let (level, size) = (predictor.size(), point.len());
        let (variance, columns) = (point[level + 1].exp(), predictor.columns(point, &[]));
        let mut log_means = predictor.log_rates(point, &[]);
        log_means
            .iter_mut()
            .zip(&self.log_exposures)
            .for_each(|(log, own)| *log += own + point[level]);
        let parts = tasks(self.parts.len() - 1, CHUNK, |part| {
            let (mut at, mut terms, mut residuals) =
                (Evaluation::zero(size), UnitTerms::default(), Vec::new());
            let (mut slopes, mut growth, mut score) =
                (vec![1.0; size - 1], vec![0.0; size - 1], vec![0.0; size]);
            let first = self.parts[part];
            for own in
                predictor.spells[first..self.parts[part + 1]].chunk_by(|a, b| a.unit == b.unit)
            {
                let (start, mass) = (terms.expected.len(), masses[own[0].unit as usize]);
                terms
                    .expected
                    .extend(log_means[first + start..][..own.len()].iter().map(|log| log.exp()));
                let expected: f64 = terms.expected[start..].iter().sum();
                let events: f64 = own.iter().map(|spell| f64::from(spell.events)).sum();
                let (frailty, marginal) = (
                    posterior_mean(events, expected, variance),
                    Marginal::new(events, expected, variance),
                );
                let weight = if wanted == Wanted::Result { mass } else { mass * frailty };
                growth.fill(0.0);
                score.fill(0.0);
                for (index, spell) in (start..).zip(own) {
                    let (observed, mean) = (f64::from(spell.events), terms.expected[index]);
                    slopes
                        .iter_mut()
                        .zip(&columns)
                        .for_each(|(slope, own)| *slope = own[first + index]);
                    at.value += mass * observed * log_means[first + index];
                    residuals.push(mass * (observed - frailty * mean));
                    for (a, slope) in slopes.iter().enumerate() {
                        score[a] += (observed - frailty * mean) * slope;
                        growth[a] += mean * slope;
                        (0..=a).for_each(|b| {
                            at.information[a * size + b] += weight * mean * slope * slopes[b]
                        });
                    }
                }
                if variance > 0.0 {
                    let (last, shrinkage) = (size - 1, (1.0 + expected * variance).recip());
                    let excess = if wanted == Wanted::Result {
                        0.0
                    } else {
                        (events - expected) * shrinkage
                    };
                    for (a, own) in growth.iter().map(|own| variance * shrinkage * own).enumerate()
                    {
                        (0..=a)
                            .for_each(|b| at.information[a * size + b] -= weight * own * growth[b]);
                        at.information[last * size + a] += mass * excess * own;
                    }
                    at.information[last * size + last] -= mass * marginal.curve;
                    score[last] = marginal.slope;
                }
                at.value += mass * marginal.value;
                at.gradient.iter_mut().zip(&score).for_each(|(sum, term)| *sum += mass * term);
                if wanted == Wanted::Result {
                    terms.scores.extend(&score);
                }
            }
            (at, terms, residuals)
        });
        let (mut at, mut terms, mut residuals) =
            (Evaluation::zero(size), UnitTerms::default(), Vec::new());
        for (part, own, own_residuals) in parts {
            absorb(&mut at, &part);
            terms.expected.extend(own.expected);
            terms.scores.extend(own.scores);
            residuals.extend(own_residuals);
        }
        at.information = symmetric(size, |a, b| at.information[a * size + b]);
        if wanted == Wanted::Search {
            predictor.add_curves((point, &[]), |spell| residuals[spell], &mut at.information);
        }
        (at, terms)
    }
}
