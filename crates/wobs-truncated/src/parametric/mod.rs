//! Parametric fits to claims (Hu and Lawless 1994, §2, §3.1 and appendix C).

mod form;
mod frailty;
mod negative_binomial;
mod objective;
mod survey;

use serde::Serialize;
use wobs_data::{CovarianceMatrix, Estimate, Unit, Warning};
use wobs_math::linalg::{dot, inverse, quadratic_form, times, transformed};
use wobs_math::newton::Maximum;

use self::form::{Expansion, Form, Named};
use self::frailty::{FrailtyFit, Mixed, no_claim};
use self::objective::{GivenNoClaim, Objective, add_square};
use self::survey::survey_scores;
use crate::claims::Claims;
use crate::ends::Stratum;
use crate::error::TruncatedError;
use crate::population::Unseen;
use wobs_nhpp::{Model, Parameter, ParameterKind};

/// The coefficients are logarithms of rates, or slopes of them. One whose variance is above this
/// stopped moving only because the likelihood had become flat to within rounding.
const LARGEST_VARIANCE: f64 = 1e10;

/// A fitted [`Model`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FittedModel {
    /// Its parameters.
    pub parameters: Vec<Parameter>,
    /// The greatest log-likelihood, without the terms that hold only the law of the ends.
    pub log_likelihood: f64,
    /// Akaike's criterion, which compares rates under one likelihood.
    pub aic: f64,
    #[serde(skip)]
    covariance: CovarianceMatrix,
}

impl FittedModel {
    /// The covariance matrix of the parameters: the inverse information, plus the error of a
    /// [sample of ends](crate::Ends::sampled). Its diagonal is the square of their standard errors.
    pub fn covariance(&self) -> CovarianceMatrix {
        self.covariance.clone()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ParametricFit {
    pub(crate) summary: FittedModel,
    form: Form,
    coefficients: Vec<f64>,
    /// The fit with frailty, unless that was not asked for or came to none.
    frailty: Option<FrailtyFit>,
    /// In the coefficients and any such frailty.
    inverse_information: Vec<f64>,
    /// The same with the error of a sample of ends, in the coefficients alone.
    covariance: Vec<f64>,
    unseen: Option<Unseen>,
}

impl ParametricFit {
    /// Maximises (9) or (16) if the unseen units are given, and otherwise (1).
    pub(crate) fn new(
        (model, has_frailty): (&Model, bool),
        claims: &Claims,
        unseen: Option<Unseen>,
        horizon: f64,
    ) -> Result<ParametricFit, TruncatedError> {
        if unseen.is_none() && claims.claimants().all(|claimant| claimant.count() == 1.0) {
            return Err(TruncatedError::NoSecondClaim);
        }
        let form: Form = Form::new(model, claims.ages(), horizon)?;
        let objective = Objective::new(&form, claims, unseen.as_ref());
        let Maximum { point, at, .. } = objective.maximise()?;
        let frailty: Option<FrailtyFit> = match has_frailty {
            true => Mixed::new(&objective, claims)?.maximise(&point)?,
            false => None,
        };
        let (point, best) = frailty.clone().map_or((point, at), |own| (own.point, own.at));
        let coefficients: Vec<f64> = point[..form.size].to_vec();
        let inverse_information: Vec<f64> = (inverse(&best.information).ok())
            .filter(|inverse| inverse.iter().all(|entry| entry.abs() < LARGEST_VARIANCE))
            .ok_or(match frailty {
                Some(_) => TruncatedError::NoFrailtyMaximum { population_known: unseen.is_some() },
                None => TruncatedError::NoMaximum,
            })?;
        let mut covariance: Vec<f64> = inverse_information.clone();
        let mut mean: Expansion = Expansion::zero(form.size);
        let mut unclaimed = |end: f64, gradient: &mut [f64]| match frailty {
            Some(_) => {
                let term = no_claim(&form, &point, end, &mut mean);
                term.gradient(&mean, gradient);
                term.value
            }
            None => {
                form.mcf(&point, end, &mut mean);
                gradient.iter_mut().zip(&mean.gradient).for_each(|(out, slope)| *out = -slope);
                -mean.value
            }
        };
        let scores = unseen.iter().flat_map(|own| survey_scores(own, point.len(), &mut unclaimed));
        for (weight, score) in scores {
            add_square(&mut covariance, weight, &times(&inverse_information, &score));
        }
        let describe = |(kind, free): Named| {
            let estimate: f64 = free.as_ref().map_or(0.0, |free| free.0);
            let se = free.map(|(_, gradient)| quadratic_form(&covariance, &gradient).sqrt());
            Parameter::new(kind, estimate, se.filter(|se| se.is_finite()))
        };
        let mut named: Vec<Named> = form.parameters(&coefficients);
        for (_, gradient) in named.iter_mut().filter_map(|(_, free)| free.as_mut()) {
            gradient.resize(point.len(), 0.0);
        }
        if has_frailty {
            let gradient = || (0..point.len()).map(|k| f64::from(k == form.size)).collect();
            let free = point.get(form.size).map(|&variance| (variance, gradient()));
            named.push((ParameterKind::FrailtyVariance, free));
        }
        let gradient =
            |(_, free): &Named| free.as_ref().map_or_else(Vec::new, |free| free.1.clone());
        let reported: Vec<f64> =
            transformed(&named.iter().map(gradient).collect::<Vec<_>>(), &covariance);
        let parameters: Vec<Parameter> = named.into_iter().map(describe).collect();
        if parameters.iter().any(|parameter| !parameter.estimate.is_finite()) {
            return Err(TruncatedError::NoMaximum);
        }
        let aic: f64 = 2.0 * (parameters.len() as f64 - best.value);
        let known = parameters.iter().map(|own| (own.name.clone(), own.se.is_some()));
        let reported = CovarianceMatrix::new(known, &reported);
        let summary =
            FittedModel { parameters, log_likelihood: best.value, aic, covariance: reported };
        let rows = covariance.chunks(point.len()).take(form.size);
        let covariance: Vec<f64> = rows.flat_map(|row| &row[..form.size]).copied().collect();
        Ok(ParametricFit {
            summary,
            form,
            coefficients,
            frailty,
            inverse_information,
            covariance,
            unseen,
        })
    }

    pub(crate) fn at(&self, ages: &[f64]) -> Vec<Option<Estimate>> {
        let mut at: Expansion = Expansion::zero(self.form.size);
        let estimate = |&age: &f64| {
            self.form.mcf(&self.coefficients, age, &mut at);
            let mut estimate: Estimate = Estimate::new(at.value)?;
            estimate.freedom = Some(f64::INFINITY);
            // The rate of a piece without claims is 0 with an error that is unknown, not 0.
            estimate.resolution = (age == 0.0).then_some(0.0);
            Some(match at.value > 0.0 || age == 0.0 {
                true => estimate.with_variance(quadratic_form(&self.covariance, &at.gradient)),
                false => estimate,
            })
        };
        ages.iter().map(estimate).collect()
    }

    /// Each row's score times the inverse information. In a known population the extra copy takes
    /// the place of an unseen unit of its stratum.
    pub(crate) fn influence(&self, claims: &Claims, age: f64) -> Vec<f64> {
        let (form, coefficients) = (&self.form, self.coefficients.as_slice());
        let mut at: Expansion = Expansion::zero(form.size);
        form.mcf(coefficients, age, &mut at);
        if let Some(frailty) = &self.frailty {
            let data = (claims, self.unseen.as_ref());
            return frailty.influence(form, data, &self.inverse_information, &at.gradient);
        }
        let leverage: Vec<f64> = times(&self.inverse_information, &at.gradient);
        let displaced: Option<(&Unseen, Vec<f64>)> = self.unseen.as_ref().map(|unseen| {
            let of_stratum = |stratum: &Stratum| {
                let given =
                    GivenNoClaim::new(form, coefficients, &unseen.ends.distribution_of(stratum));
                dot(&leverage, &given.mean.gradient)
            };
            (unseen, unseen.ends.strata.iter().map(of_stratum).collect())
        });
        let mut slopes: Vec<f64> = vec![0.0; form.size];
        let of_row = |(row, unit): (usize, Unit<'_>)| {
            slopes.fill(0.0);
            for claim in unit.events() {
                form.add_log_rate(claim.age, f64::from(claim.count), &mut slopes);
            }
            form.mcf(coefficients, unit.windows().last().map_or(0.0, |w| w.end), &mut at);
            let (claimed, watched) = (dot(&leverage, &slopes), dot(&leverage, &at.gradient));
            match &displaced {
                Some((unseen, means)) => claimed - watched + means[unseen.strata[row] as usize],
                None => claimed + watched / (-at.value).exp_m1(),
            }
        };
        claims.sample().units().enumerate().map(of_row).collect()
    }

    pub(crate) fn warnings(&self) -> Vec<Warning> {
        self.form.empty_pieces().map(|piece| Warning::PieceWithoutEvents { piece }).collect()
    }
}
