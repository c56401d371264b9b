//! Likelihoods (1), (9) and (16) of Hu and Lawless (1994) with a gamma frailty, as in their §6.
//!
//! A point holds the rate's coefficients, and then the frailty variance.

use wobs_data::Unit;
use wobs_math::linalg::{dot, times};
use wobs_math::newton::{Axis, Evaluation, maximise};

use super::form::{Expansion, Form};
use super::negative_binomial::Term;
use super::objective::{Objective, add, add_square};
use crate::claims::Claims;
use crate::distribution::{EndDistribution, add_up_from_end};
use crate::error::TruncatedError;
use crate::population::Unseen;

/// Each evaluation of the likelihood takes a logarithm for each claim of the unit with most.
const MAX_CLAIMS: usize = 1_000_000;

/// The likelihood with frailty, which shares the claims' rates and the ends with that without.
pub(super) struct Mixed<'a> {
    poisson: &'a Objective<'a>,
    /// The claimants' distinct ends, each with their number and that of their claims.
    ends: Vec<(f64, f64, f64)>,
    /// Element j is the number of claimants with more than j claims.
    exceeding: Vec<f64>,
}

/// A fit whose frailty variance is above 0.
#[derive(Clone, Debug)]
pub(super) struct FrailtyFit {
    pub(super) point: Vec<f64>,
    pub(super) at: Evaluation,
}

fn end_of(unit: &Unit<'_>) -> f64 {
    unit.windows().last().map_or(0.0, |window| window.end)
}

/// The logarithm of the chance of no claim up to `end`, whose MCF is left in `mean`.
pub(super) fn no_claim(form: &Form, point: &[f64], end: f64, mean: &mut Expansion) -> Term {
    form.mcf(&point[..form.size], end, mean);
    Term::new(0.0, mean.value, point[form.size])
}

/// The log-likelihood of one unit without a claim, whose end is not known.
fn unseen_unit(form: &Form, point: &[f64], ends: &EndDistribution) -> Evaluation {
    let (mut mean, mut sum) = (Expansion::zero(form.size), Evaluation::zero(point.len()));
    let mut gradient: Vec<f64> = sum.gradient.clone();
    // Taking out the first end's value keeps the sum from underflowing.
    let (mut most, mut total): (Option<f64>, f64) = (None, 0.0);
    for &(end, share) in ends.atoms() {
        let term: Term = no_claim(form, point, end, &mut mean);
        let weight: f64 = share * (term.value - *most.get_or_insert(term.value)).exp();
        total += weight;
        term.gradient(&mean, &mut gradient);
        add(&mut sum.gradient, weight, &gradient);
        term.add_hessian(&mean, -weight, &mut sum.information);
        add_square(&mut sum.information, -weight, &gradient);
    }
    sum.gradient.iter_mut().chain(&mut sum.information).for_each(|own| *own /= total);
    add_square(&mut sum.information, 1.0, &sum.gradient);
    Evaluation { value: total.ln() + most.unwrap_or(0.0), ..sum }
}

impl<'a> Mixed<'a> {
    pub(super) fn new(poisson: &'a Objective<'a>, claims: &Claims) -> Result<Self, TruncatedError> {
        let (mut ends, mut exceeding) = (Vec::new(), Vec::new());
        for (unit, claimant) in claims.sample().units().zip(claims.claimants()) {
            let count: usize = claimant.count() as usize;
            if count > MAX_CLAIMS {
                let unit: String = unit.name().into_owned();
                return Err(TruncatedError::TooManyClaims { unit, limit: MAX_CLAIMS });
            }
            exceeding.resize(exceeding.len().max(count), 0.0);
            exceeding[..count].last_mut().into_iter().for_each(|own| *own += claimant.copies);
            ends.push((end_of(&unit), claimant.copies, claimant.copies * claimant.count()));
        }
        add_up_from_end(&mut exceeding);
        ends.sort_by(|one, other| one.0.total_cmp(&other.0));
        let merged = |tied: &[(f64, f64, f64)]| {
            (tied[0].0, tied.iter().map(|own| own.1).sum(), tied.iter().map(|own| own.2).sum())
        };
        let ends = ends.chunk_by(|one, next| one.0 == next.0).map(merged).collect();
        Ok(Mixed { poisson, ends, exceeding })
    }

    /// `None` once the work is cancelled.
    fn evaluate(&self, point: &[f64]) -> Option<Evaluation> {
        let Objective { form, cancellation, constant, slopes, unseen, .. } = self.poisson;
        let (coefficients, frailty) = (&point[..form.size], point[form.size]);
        let (mut mean, mut sum) = (Expansion::zero(form.size), Evaluation::zero(point.len()));
        let mut gradient: Vec<f64> = sum.gradient.clone();
        sum.value = constant + dot(slopes, coefficients);
        add(&mut sum.gradient, 1.0, slopes);
        for (earlier, units) in self.exceeding.iter().enumerate() {
            let slope: f64 = earlier as f64 / (1.0 + earlier as f64 * frailty);
            sum.value += units * (earlier as f64 * frailty).ln_1p();
            sum.gradient[form.size] += units * slope;
            sum.information[point.len().pow(2) - 1] += units * slope * slope;
        }
        let term = if unseen.is_some() { Term::new } else { Term::truncated };
        for &(end, units, claims) in &self.ends {
            cancellation.check().ok()?;
            form.mcf(coefficients, end, &mut mean);
            let term: Term = term(claims / units, mean.value, frailty);
            sum.value += units * term.value;
            term.gradient(&mean, &mut gradient);
            add(&mut sum.gradient, units, &gradient);
            term.add_hessian(&mean, -units, &mut sum.information);
        }
        for (units, ends) in unseen.iter().flatten().filter(|stratum| stratum.0 > 0.0) {
            cancellation.check().ok()?;
            let own: Evaluation = unseen_unit(form, point, ends);
            sum.value += units * own.value;
            add(&mut sum.gradient, *units, &own.gradient);
            add(&mut sum.information, *units, &own.information);
        }
        Some(sum)
    }

    /// The same in ln(1 + φ). Under likelihood (1) the rate falls as 1/φ along a ridge, which is
    /// straight on that scale.
    fn evaluate_in_logs(&self, point: &[f64]) -> Option<Evaluation> {
        let (size, last) = (point.len(), point.len() - 1);
        let mut sum: Evaluation = self.evaluate(&from_logs(point))?;
        let stretch: f64 = point[last].exp();
        sum.gradient[last] *= stretch;
        for k in 0..size {
            sum.information[k * size + last] *= stretch;
            sum.information[last * size + k] *= stretch;
        }
        sum.information[size * size - 1] -= sum.gradient[last];
        Some(sum)
    }

    /// Climbs from the `coefficients` of the Poisson fit. `None` if no frailty does better.
    pub(super) fn maximise(
        &self,
        coefficients: &[f64],
    ) -> Result<Option<FrailtyFit>, TruncatedError> {
        let mut axes: Vec<Axis> = coefficients.iter().map(|&own| Axis::free(own, 1.0)).collect();
        axes.push(Axis { lower: 0.0, ..Axis::free(0.0, 1.0) });
        let start: Vec<f64> = axes.iter().map(|axis| axis.start).collect();
        let search = self.poisson.search();
        let found = maximise(&mut |point| self.evaluate_in_logs(point), &axes, start, search);
        let fit = found.ok().and_then(|found| {
            let point: Vec<f64> = from_logs(&found.point);
            Some(FrailtyFit { at: self.evaluate(&point)?, point })
        });
        self.poisson.cancellation.check()?;
        let population_known: bool = self.poisson.unseen.is_some();
        let fit = fit.ok_or(TruncatedError::NoFrailtyMaximum { population_known })?;
        Ok((fit.point[coefficients.len()] > 0.0).then_some(fit))
    }
}

fn from_logs(point: &[f64]) -> Vec<f64> {
    let mut point: Vec<f64> = point.to_vec();
    point.last_mut().into_iter().for_each(|last| *last = last.exp_m1());
    point
}

impl FrailtyFit {
    /// Each row's score times the inverse information, along the `gradient` of the MCF. In a known
    /// population the extra copy takes the place of an unseen unit of its stratum.
    pub(super) fn influence(
        &self,
        form: &Form,
        (claims, unseen): (&Claims, Option<&Unseen>),
        inverse_information: &[f64],
        gradient: &[f64],
    ) -> Vec<f64> {
        let (point, frailty) = (self.point.as_slice(), self.point[form.size]);
        let leverage: Vec<f64> = times(inverse_information, &[gradient, &[0.0]].concat());
        let displaced: Option<(&Unseen, Vec<f64>)> = unseen.map(|unseen| {
            let ends = unseen.ends.strata.iter().map(|own| unseen.ends.distribution_of(own));
            (
                unseen,
                ends.map(|own| dot(&leverage, &unseen_unit(form, point, &own).gradient)).collect(),
            )
        });
        let term = if unseen.is_some() { Term::new } else { Term::truncated };
        let (mut mean, mut score) = (Expansion::zero(form.size), vec![0.0; point.len()]);
        let of_row = |(row, unit): (usize, Unit<'_>)| {
            let count: u64 = unit.events().iter().map(|claim| u64::from(claim.count)).sum();
            form.mcf(&point[..form.size], end_of(&unit), &mut mean);
            term(count as f64, mean.value, frailty).gradient(&mean, &mut score);
            for claim in unit.events() {
                form.add_log_rate(claim.age, f64::from(claim.count), &mut score);
            }
            score[form.size] +=
                (0..count).map(|j| j as f64 / (1.0 + j as f64 * frailty)).sum::<f64>();
            let lost = displaced.as_ref().map(|(unseen, own)| own[unseen.strata[row] as usize]);
            dot(&leverage, &score) - lost.unwrap_or(0.0)
        };
        claims.sample().units().enumerate().map(of_row).collect()
    }
}
