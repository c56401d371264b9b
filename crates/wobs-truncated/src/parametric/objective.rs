//! Likelihoods (1), (9) and (16) of Hu and Lawless (1994) for a parametric rate, and their maximum.

use wobs_data::Cancellation;
use wobs_math::linalg::dot;
use wobs_math::newton::{Axis, Evaluation, Maximum, NOISE, Search, maximise};

use super::form::{Expansion, Form};
use crate::claims::Claims;
use crate::distribution::{EndDistribution, merge_ties};
use crate::error::TruncatedError;
use crate::likelihood::SUM_ROUNDING;
use crate::population::Unseen;

/// Sums over millions of ends have this many times the error that the maximiser allows by itself.
const ROUNDING_ROOM: f64 = SUM_ROUNDING / NOISE;

pub(super) struct Objective<'a> {
    pub(super) form: &'a Form,
    pub(super) cancellation: Cancellation,
    /// The claims' part of the log-likelihood is `constant` plus `slopes` times the coefficients.
    pub(super) constant: f64,
    pub(super) slopes: Vec<f64>,
    claims: f64,
    /// The claimants' distinct ends, with their numbers.
    ends: Vec<(f64, f64)>,
    /// For each stratum, the number and the ends of its unseen units; `None` under likelihood (1).
    pub(super) unseen: Option<Vec<(f64, EndDistribution)>>,
}

/// The MCF at the end of a unit without a claim.
pub(super) struct GivenNoClaim {
    log_chance: f64,
    /// The means of its gradient and its Hessian.
    pub(super) mean: Expansion,
    /// The covariance of its gradient.
    covariance: Vec<f64>,
}

pub(super) fn add(sum: &mut [f64], factor: f64, values: &[f64]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

pub(super) fn add_square(matrix: &mut [f64], factor: f64, vector: &[f64]) {
    for (row, value) in matrix.chunks_exact_mut(vector.len()).zip(vector) {
        add(row, factor * value, vector);
    }
}

impl GivenNoClaim {
    pub(super) fn new(form: &Form, coefficients: &[f64], ends: &EndDistribution) -> GivenNoClaim {
        let (mut at, mut mean) = (Expansion::zero(form.size), Expansion::zero(form.size));
        let mut covariance: Vec<f64> = mean.hessian.clone();
        // Taking out the first end's value keeps the sum from underflowing.
        let (mut least, mut total): (Option<f64>, f64) = (None, 0.0);
        for &(end, share) in ends.atoms() {
            form.mcf(coefficients, end, &mut at);
            let weight: f64 = share * (*least.get_or_insert(at.value) - at.value).exp();
            total += weight;
            add(&mut mean.gradient, weight, &at.gradient);
            add(&mut mean.hessian, weight, &at.hessian);
            add_square(&mut covariance, weight, &at.gradient);
        }
        for sums in [&mut mean.gradient, &mut mean.hessian, &mut covariance] {
            sums.iter_mut().for_each(|sum| *sum /= total);
        }
        add_square(&mut covariance, -1.0, &mean.gradient);
        GivenNoClaim { log_chance: total.ln() - least.unwrap_or(0.0), mean, covariance }
    }
}

impl<'a> Objective<'a> {
    pub(super) fn new(form: &'a Form, claims: &Claims, unseen: Option<&Unseen>) -> Self {
        let (counts, _) = claims.totals();
        let mut slopes: Vec<f64> = vec![0.0; form.size];
        let constant: f64 = (claims.ages().iter().zip(&counts[1..]))
            .map(|(&age, &count)| form.add_log_rate(age, count, &mut slopes))
            .sum();
        let closings = claims.sample().timeline().edges.iter().filter(|edge| !edge.opens());
        let mut ends: Vec<(f64, f64)> =
            closings.map(|edge| (edge.age, claims.sample().weights()[edge.unit()])).collect();
        merge_ties(&mut ends);
        let unseen: Option<Vec<(f64, EndDistribution)>> = unseen.map(|unseen| {
            let laws = unseen
                .ends
                .strata
                .iter()
                .map(|each| unseen.ends.distribution_of(each).into_owned());
            unseen.counts.iter().copied().zip(laws).collect()
        });
        let cancellation: Cancellation = claims.sample().cancellation().clone();
        Objective {
            form,
            cancellation,
            constant,
            slopes,
            claims: counts.iter().sum(),
            ends,
            unseen,
        }
    }

    /// `None` once the work is cancelled.
    fn evaluate(&self, coefficients: &[f64]) -> Option<Evaluation> {
        let mut at: Expansion = Expansion::zero(self.form.size);
        let mut sum = Evaluation {
            value: self.constant + dot(&self.slopes, coefficients),
            gradient: self.slopes.clone(),
            information: at.hessian.clone(),
        };
        // What truncation takes from the information that there would be if nothing were unseen.
        let mut lost: Vec<f64> = at.hessian.clone();
        for &(end, units) in &self.ends {
            self.cancellation.check().ok()?;
            self.form.mcf(coefficients, end, &mut at);
            sum.value -= units * at.value;
            let mut observed: f64 = units;
            if self.unseen.is_none() {
                let seen: f64 = -(-at.value).exp_m1();
                sum.value -= units * seen.ln();
                observed /= seen;
                add_square(&mut lost, observed * (1.0 - seen) / seen, &at.gradient);
            }
            add(&mut sum.gradient, -observed, &at.gradient);
            add(&mut sum.information, observed, &at.hessian);
        }
        for (units, ends) in self.unseen.iter().flatten().filter(|stratum| stratum.0 > 0.0) {
            self.cancellation.check().ok()?;
            let given: GivenNoClaim = GivenNoClaim::new(self.form, coefficients, ends);
            sum.value += units * given.log_chance;
            add(&mut sum.gradient, -units, &given.mean.gradient);
            add(&mut sum.information, *units, &given.mean.hessian);
            add(&mut lost, *units, &given.covariance);
        }
        add(&mut sum.information, -1.0, &lost);
        Some(sum)
    }

    /// How near to a maximum these claims let a search come.
    pub(super) fn search(&self) -> Search {
        // The logarithm of a chance near 1 has an error of rounding for each unseen unit.
        let unseen: f64 = self.unseen.iter().flatten().map(|(units, _)| units).sum();
        let cancelling: f64 = self.constant.abs() + self.claims + unseen * f64::EPSILON / NOISE;
        Search::to_rounding_error(self.claims, ROUNDING_ROOM * cancelling)
    }

    /// Climbs from a constant rate.
    pub(super) fn maximise(&self) -> Result<Maximum, TruncatedError> {
        let total = |ends: &[(f64, f64)]| ends.iter().map(|(end, units)| end * units).sum::<f64>();
        let unseen = self
            .unseen
            .iter()
            .flatten()
            .map(|(units, distribution)| units * total(distribution.atoms()));
        let exposure: f64 = total(&self.ends) + unseen.sum::<f64>();
        let start: Vec<f64> = self.form.constant(self.claims / exposure);
        let axes: Vec<Axis> = start.iter().map(|&start| Axis::free(start, 1.0)).collect();
        let search: Search = self.search();
        let found = maximise(&mut |coefficients| self.evaluate(coefficients), &axes, start, search);
        self.cancellation.check()?;
        found.map_err(|_| TruncatedError::NoMaximum)
    }
}
