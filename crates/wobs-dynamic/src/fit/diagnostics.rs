//! Whether effects are constant over age, and which units move them.

use std::ops::Range;

use serde::Serialize;
use wobs_math::distributions::{chi_squared_tail, normal_critical};
use wobs_math::linalg::{Cholesky, dot, sandwich, solve, times};

use super::{Fit, State};
use crate::engine::problem::Problem;
use crate::engine::sweep::Sweep;
use crate::error::RegressionError;

/// An effect is estimated on at most this many stretches of age,
const MAX_STRETCHES: f64 = 8.0;
/// and on more than two only if each then has this many events for each coefficient.
const EVENTS_A_STRETCH: f64 = 15.0;
/// Information below this share of the whole fit's is rounding error.
const ROUNDING: f64 = 1e-10;

/// The function of age along which an effect may drift.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AgeScale {
    /// Age itself.
    #[default]
    Identity,
    /// Its logarithm.
    Log,
    /// Its rank among the events' ages.
    Rank,
}

/// The score test that a term's coefficients do not drift with age (Grambsch and Therneau 1994).
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProportionalTest {
    /// The term, or `GLOBAL` for all.
    pub name: String,
    /// The number of its coefficients.
    pub df: usize,
    /// As R's `cox.zph` has it, which takes a unit's events as independent.
    pub statistic: Option<f64>,
    /// Its p-value from χ².
    pub p_value: Option<f64>,
    /// With the scores' variance taken from the spread among units or clusters.
    pub robust_statistic: Option<f64>,
    /// Its p-value from χ².
    pub robust_p_value: Option<f64>,
}

/// A coefficient on one stretch of age: one Newton step from the fit, on that stretch's events.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AgeEffect {
    /// The coefficient's name.
    pub name: String,
    /// The age of the stretch's first event.
    pub from: f64,
    /// That of its last.
    pub until: f64,
    /// `None` if the stretch does not identify the coefficients.
    pub estimate: Option<f64>,
    /// The sandwich standard error.
    pub se: Option<f64>,
    /// The lower confidence limit.
    pub lower: Option<f64>,
    /// The upper confidence limit.
    pub upper: Option<f64>,
}

/// What one unit, or one cluster, does to the estimates.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Influence {
    /// Its name.
    pub unit: String,
    /// For each parameter, about how much lower the estimate would be without it: R's `dfbeta`.
    pub changes: Vec<Option<f64>>,
}

/// The information and the groups' scores, with each event weighted by a function of its age.
struct Weighted {
    information: Vec<f64>,
    scores: Vec<Vec<f64>>,
    totals: Vec<f64>,
}

/// A fit's risk sets, with each slot's age and events.
struct Slots<'a> {
    problem: &'a Problem<'a>,
    sweep: &'a Sweep<'a>,
    columns: &'a [&'a [f64]],
    ages: &'a [f64],
    counts: &'a [f64],
}

impl Slots<'_> {
    fn information(&self, weights: Vec<f64>) -> Result<Vec<f64>, RegressionError> {
        Ok(self
            .sweep
            .scaled(weights)
            .cross_information(self.columns, &self.problem.options.cancellation)?)
    }

    fn weighted(&self, weights: Vec<f64>) -> Result<Weighted, RegressionError> {
        let (sweep, groups) = (self.sweep.scaled(weights), &self.problem.groups);
        let information =
            sweep.cross_information(self.columns, &self.problem.options.cancellation)?;
        let scores: Vec<_> =
            self.columns.iter().map(|own| groups.gather(&sweep.unit_scores(own))).collect();
        let totals = scores.iter().map(|own| dot(own, &groups.copies)).collect();
        Ok(Weighted { information, scores, totals })
    }

    /// Each slot's share of the events that come before it, and half of those at its age.
    fn ranks(&self) -> Vec<f64> {
        let mut order: Vec<usize> = (0..self.ages.len()).collect();
        order.sort_unstable_by(|&a, &b| self.ages[a].total_cmp(&self.ages[b]));
        let (all, mut passed, mut ranks) =
            (self.counts.iter().sum::<f64>(), 0.0, vec![0.0; order.len()]);
        for tied in order.chunk_by(|&a, &b| self.ages[a] == self.ages[b]) {
            let events: f64 = tied.iter().map(|&slot| self.counts[slot]).sum();
            tied.iter().for_each(|&slot| ranks[slot] = (passed + events / 2.0) / all);
            passed += events;
        }
        ranks
    }
}

impl State {
    fn with_slots<T>(
        &self,
        work: impl FnOnce(&Slots<'_>) -> Result<T, RegressionError>,
    ) -> Result<T, RegressionError> {
        let refusal = RegressionError::Conflict(
            "effects over age need covariates, a nonparametric baseline and no frailty",
        );
        if self.options.frailty || self.recipe.terms.is_empty() || !self.options.is_semiparametric()
        {
            return Err(refusal);
        }
        let (problem, maximum) = (self.problem()?, &self.solution.maximum);
        let sets = problem.form.sets().ok_or(refusal)?;
        let model = problem.semiparametric(sets, &problem.masses);
        let all =
            problem.predictor.columns(&maximum.point, &problem.predictor.stages(&maximum.point));
        let columns: Vec<&[f64]> = maximum.free.iter().map(|&axis| &all[axis][..]).collect();
        let (sweep, counts) = (&self.sweep(&model)?, &model.events.counts);
        work(&Slots { problem: &problem, sweep, columns: &columns, ages: &sets.ages, counts })
    }
}

impl Fit {
    /// The test of proportional rates for each term, and last for all together.
    ///
    /// # Errors
    /// Unless the fit has covariates, a nonparametric baseline and no frailty.
    pub fn proportional_tests(
        &self,
        scale: AgeScale,
    ) -> Result<Vec<ProportionalTest>, RegressionError> {
        self.state.with_slots(|slots| {
            let mut drift = match scale {
                AgeScale::Identity => slots.ages.to_vec(),
                AgeScale::Log if slots.ages.contains(&0.0) => {
                    return Err(RegressionError::Conflict("an event at age 0 has no logarithm"));
                }
                AgeScale::Log => slots.ages.iter().map(|age| age.ln()).collect(),
                AgeScale::Rank => slots.ranks(),
            };
            let mean = dot(&drift, slots.counts) / slots.counts.iter().sum::<f64>();
            let reach = drift.iter().map(|own| own.abs()).fold(f64::MIN_POSITIVE, f64::max);
            drift.iter_mut().for_each(|own| *own = (*own - mean) / reach);
            let squared = slots.information(drift.iter().map(|own| own * own).collect())?;
            let whole = slots.information(vec![1.0; drift.len()])?;
            let Weighted { information: mixed, scores, totals } = slots.weighted(drift)?;
            let size = totals.len();
            // What is left of each drift's score once the coefficients have been estimated.
            let fitted: Vec<Vec<f64>> =
                mixed.chunks(size).map(|row| solve(&whole, row).unwrap_or_default()).collect();
            let bread = |k: usize| {
                (0..size).map(|j| f64::from(j == k)).chain(fitted[k].iter().map(|x| -x)).collect()
            };
            let both = [scores, self.state.scores.clone()].concat();
            let robust =
                sandwich(&(0..size).map(bread).collect::<Vec<_>>(), &both, &self.state.copies);
            let naive: Vec<f64> = (0..size * size)
                .map(|k| squared[k] - dot(&fitted[k / size], &mixed[k % size * size..]))
                .collect();
            let test = |(name, range): (String, Range<usize>)| {
                let df = range.len();
                let is_known =
                    range.clone().all(|k| naive[k * size + k] > ROUNDING * whole[k * size + k]);
                let form = |matrix: &[f64]| {
                    let block: Vec<f64> = range
                        .clone()
                        .flat_map(|k| matrix[k * size..][range.clone()].to_vec())
                        .collect();
                    let own = &totals[range.clone()];
                    Some(dot(own, &solve(&block, own).ok().filter(|_| is_known)?))
                };
                let has_groups = slots.problem.groups.count > (size + df) as u64;
                let (statistic, robust_statistic) =
                    (form(&naive), form(&robust).filter(|_| has_groups));
                let [p_value, robust_p_value] = [statistic, robust_statistic]
                    .map(|own| Some(chi_squared_tail(own?, df as f64)));
                ProportionalTest { name, df, statistic, p_value, robust_statistic, robust_p_value }
            };
            let all = ("GLOBAL".into(), 0..self.state.recipe.terms.len());
            Ok(self.state.term_ranges().into_iter().chain([all]).map(test).collect())
        })
    }

    /// Each coefficient on two to eight stretches of age that hold about as many events each.
    ///
    /// # Errors
    /// As [`proportional_tests`](Fit::proportional_tests).
    pub fn effects_over_age(&self) -> Result<Vec<AgeEffect>, RegressionError> {
        let State { recipe, solution, copies, options, .. } = &self.state;
        let critical = normal_critical((1.0 - options.level) / 2.0);
        self.state.with_slots(|slots| {
            let (ranks, size) = (slots.ranks(), slots.columns.len());
            let stretches = (self.event_count as f64 / EVENTS_A_STRETCH / size as f64)
                .floor()
                .clamp(2.0, MAX_STRETCHES);
            let whole = slots.information(vec![1.0; ranks.len()])?;
            let mut effects = vec![Vec::new(); recipe.terms.len()];
            for stretch in 0..stretches as usize {
                let inside: Vec<f64> = ranks
                    .iter()
                    .map(|rank| f64::from((rank * stretches) as usize == stretch))
                    .collect();
                let ages =
                    || slots.ages.iter().zip(&inside).filter(|own| *own.1 > 0.0).map(|own| *own.0);
                let Some((from, until)) = ages().reduce(f64::min).zip(ages().reduce(f64::max))
                else {
                    continue;
                };
                let Weighted { information, scores, totals } = slots.weighted(inside)?;
                let is_known =
                    (0..size).all(|k| information[k * size + k] > ROUNDING * whole[k * size + k]);
                let found = Cholesky::new(&information).ok().filter(|_| is_known).map(|factor| {
                    let inverse = factor.inverse();
                    let bread: Vec<Vec<f64>> = inverse.chunks(size).map(<[f64]>::to_vec).collect();
                    (times(&inverse, &totals), sandwich(&bread, &scores, copies))
                });
                for (k, term) in recipe.terms.iter().enumerate() {
                    let estimate = found
                        .as_ref()
                        .map(|own| (solution.maximum.point[k] + own.0[k]) / term.range);
                    let se = found.as_ref().map(|own| own.1[k * size + k].sqrt() / term.range);
                    let [lower, upper] =
                        [-critical, critical].map(|reach| Some(estimate? + reach * se?));
                    effects[k].push(AgeEffect {
                        name: term.name.clone(),
                        from,
                        until,
                        estimate,
                        se,
                        lower,
                        upper,
                    });
                }
            }
            Ok(effects.concat())
        })
    }

    /// The influence of each unit, or of each cluster if the formula names them.
    ///
    /// # Errors
    /// If the fit has frailty and a nonparametric baseline, and so has no scores by unit.
    pub fn influence(&self) -> Result<Vec<Influence>, RegressionError> {
        let State { spread, scores, solution, copies, histories, .. } = &self.state;
        if !solution.frailties.is_empty() {
            return Err(RegressionError::Conflict(
                "a frailty model with a nonparametric baseline has no scores by unit",
            ));
        }
        let groups = self.state.problem()?.groups;
        let bread: Vec<_> =
            spread.jacobian.iter().map(|own| times(&spread.inverse_information, own)).collect();
        let of_group = |group: usize| {
            let own: Vec<f64> = scores.iter().map(|score| score[group]).collect();
            let changes = bread
                .iter()
                .zip(&self.parameters)
                .map(|(row, parameter)| parameter.se.map(|_| dot(row, &own)));
            Influence { unit: groups.name(&histories.0, group), changes: changes.collect() }
        };
        Ok((0..copies.len()).map(of_group).collect())
    }
}
