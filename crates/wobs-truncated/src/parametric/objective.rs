//! Likelihoods (1), (9) and (16) of Hu and Lawless (1994) for a parametric rate, and their maximum.

use wobs_data::Cancellation;
use wobs_math::linalg::{dot, solve};

use super::form::{Expansion, Form};
use crate::claims::Claims;
use crate::error::TruncatedError;
use crate::law::{Law, merge_ties};
use crate::likelihood::SUM_ROUNDING;
use crate::population::Unseen;

/// Once Newton's step is this small in every coefficient, the one after it would be below rounding.
const LAST_STEP: f64 = 1e-7;
/// The quadratic model is not trusted to change a coefficient by more than this at once, or by more
/// than its own size.
const LONGEST_STEP: f64 = 3.0;
/// A step of 3 halved this often is below rounding.
const MAX_HALVINGS: usize = 60;
/// A fit that has a maximum takes under 30.
const MAX_ITERATIONS: usize = 200;

pub(super) struct Objective<'a> {
    form: &'a Form,
    cancellation: Cancellation,
    /// The claims' part of the log-likelihood is `constant` plus `slopes` times the coefficients.
    constant: f64,
    slopes: Vec<f64>,
    claims: f64,
    /// The claimants' distinct ends, with their numbers.
    ends: Vec<(f64, f64)>,
    /// For each stratum, the number and the ends of its unseen units; `None` under likelihood (1).
    unseen: Option<Vec<(f64, Law)>>,
}

/// The log-likelihood at some coefficients.
pub(super) struct Evaluation {
    pub(super) value: f64,
    score: Vec<f64>,
    /// The information if nothing were unseen, which is positive definite everywhere.
    complete: Vec<f64>,
    /// What truncation takes from it.
    lost: Vec<f64>,
}

impl Evaluation {
    pub(super) fn information(&self) -> Vec<f64> {
        self.complete.iter().zip(&self.lost).map(|(complete, lost)| complete - lost).collect()
    }
}

/// The MCF at the end of a unit without a claim.
pub(super) struct GivenNoClaim {
    pub(super) log_chance: f64,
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
    pub(super) fn new(form: &Form, coefficients: &[f64], ends: &Law) -> GivenNoClaim {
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
        let unseen: Option<Vec<(f64, Law)>> = unseen.map(|unseen| {
            let laws = unseen.ends.strata.iter().map(|each| unseen.ends.law_of(each).into_owned());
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

    fn evaluate(&self, coefficients: &[f64]) -> Evaluation {
        let mut at: Expansion = Expansion::zero(self.form.size);
        let mut sum = Evaluation {
            value: self.constant + dot(&self.slopes, coefficients),
            score: self.slopes.clone(),
            complete: at.hessian.clone(),
            lost: at.hessian.clone(),
        };
        for &(end, units) in self.ends.iter().take_while(|_| !self.cancellation.is_cancelled()) {
            self.form.mcf(coefficients, end, &mut at);
            sum.value -= units * at.value;
            let mut watched: f64 = units;
            if self.unseen.is_none() {
                let seen: f64 = -(-at.value).exp_m1();
                sum.value -= units * seen.ln();
                watched /= seen;
                add_square(&mut sum.lost, watched * (1.0 - seen) / seen, &at.gradient);
            }
            add(&mut sum.score, -watched, &at.gradient);
            add(&mut sum.complete, watched, &at.hessian);
        }
        let strata = self.unseen.iter().flatten().filter(|stratum| stratum.0 > 0.0);
        for (units, ends) in strata.take_while(|_| !self.cancellation.is_cancelled()) {
            let given: GivenNoClaim = GivenNoClaim::new(self.form, coefficients, ends);
            sum.value += units * given.log_chance;
            add(&mut sum.score, -units, &given.mean.gradient);
            add(&mut sum.complete, *units, &given.mean.hessian);
            add(&mut sum.lost, *units, &given.covariance);
        }
        sum
    }

    /// Newton's method from a constant rate.
    pub(super) fn maximise(&self) -> Result<(Vec<f64>, Evaluation), TruncatedError> {
        let total = |ends: &[(f64, f64)]| ends.iter().map(|(end, units)| end * units).sum::<f64>();
        let unseen = self.unseen.iter().flatten().map(|(units, law)| units * total(law.atoms()));
        let exposure: f64 = total(&self.ends) + unseen.sum::<f64>();
        let mut coefficients: Vec<f64> = self.form.constant(self.claims / exposure);
        let mut here: Evaluation = self.evaluate(&coefficients);
        for _ in 0..MAX_ITERATIONS {
            let newton = solve(&here.information(), &here.score);
            let is_newton: bool = newton.is_ok();
            let Ok(direction) = newton.or_else(|_| solve(&here.complete, &here.score)) else {
                break;
            };
            (coefficients, here) =
                self.climb(&coefficients, &here, &direction).ok_or(TruncatedError::NoMaximum)?;
            if is_newton && largest(&direction) < LAST_STEP {
                return Ok((coefficients, here));
            }
        }
        Err(TruncatedError::NoMaximum)
    }

    fn climb(
        &self,
        from: &[f64],
        here: &Evaluation,
        along: &[f64],
    ) -> Option<(Vec<f64>, Evaluation)> {
        let floor: f64 = here.value - SUM_ROUNDING * (here.value.abs() + self.constant.abs());
        let first: f64 = (LONGEST_STEP.max(largest(from)) / largest(along)).min(1.0);
        let lengths = std::iter::successors(Some(first), |length| Some(length / 2.0));
        lengths.take(MAX_HALVINGS).find_map(|length| {
            let mut moved: Vec<f64> = from.to_vec();
            add(&mut moved, length, along);
            let there: Evaluation = self.evaluate(&moved);
            (there.value.is_finite() && there.value >= floor).then_some((moved, there))
        })
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}
