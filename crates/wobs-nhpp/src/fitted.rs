//! A fitted Poisson process.

use std::fmt;
use std::sync::OnceLock;

use wobs_data::engine::{Support, estimates};
use wobs_data::{Estimate, FittedMcf, Interval, Sample, Variance, Warning};
use wobs_math::distributions::normal_critical;
use wobs_math::linalg::quadratic_form;

use crate::engine::{Basis, Column, Filling, Fit, Rate, Smooth, Uncertainty, plain_model};
use crate::error::NhppError;
use crate::estimator::Nhpp;
use crate::general::General;
use crate::parameter::{LimitMethod, Parameter, ParameterKind};
use crate::profile;

/// A Poisson process fitted to a sample. [`FittedMcf`] gives its mean at any age from the origin on.
pub struct NhppFit {
    pub(crate) basis: Basis,
    pub(crate) fit: Fit<f64>,
    pub(crate) options: Nhpp,
    /// With frailty or periods.
    pub(crate) general: Option<General>,
    pub(crate) influence: OnceLock<Vec<Vec<f64>>>,
}

fn interval((lower, upper): (f64, f64)) -> Option<Interval> {
    Interval::new(lower, upper)
}

impl fmt::Debug for NhppFit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("NhppFit").field("parameters", &self.parameters()).finish_non_exhaustive()
    }
}

impl NhppFit {
    pub(crate) fn new(sample: &Sample, options: &Nhpp) -> Result<NhppFit, NhppError> {
        let basis = Basis::new(sample, &options.model)?;
        let found: Result<(Fit<f64>, Option<General>), NhppError> = match plain_model(options) {
            Some(_) => Fit::exact(&basis).map(|fit| (fit, None)),
            None => General::fit(&basis, options).map(|(fit, general)| (fit, Some(general))),
        };
        // A search that was cut short fails as if it had found no maximum.
        sample.cancellation().check()?;
        let (fit, general) = found?;
        Ok(NhppFit { basis, fit, options: options.clone(), general, influence: OnceLock::new() })
    }

    /// The variance of the units' multipliers, if frailty was asked for. It is 0 when the units
    /// differ no more than chance explains, and the fit is then the Poisson one.
    pub fn frailty_variance(&self) -> Option<f64> {
        self.general.as_ref().filter(|_| self.options.frailty).map(|general| general.frailty)
    }

    /// The fit without its costs.
    pub(crate) fn counting(&self) -> Fit<f64> {
        let mut fit: Fit<f64> = Fit { cost: None, joint: None, ..self.fit.clone() };
        fit.variances.truncate(self.rate_width());
        fit
    }

    /// The number of the rate's parameters.
    pub(crate) fn rate_width(&self) -> usize {
        self.fit.width() - usize::from(self.fit.cost.is_some())
    }

    /// The variance, from the information, of a quantity with these derivatives in the rate's
    /// parameters and in the frailty variance.
    pub(crate) fn model_variance(&self, gradient: &[f64], in_frailty: f64) -> f64 {
        let gradient: &[f64] = &gradient[..self.rate_width()];
        match &self.general {
            Some(general) => {
                quadratic_form(&general.covariance, &[gradient, &[in_frailty]].concat())
            }
            None => gradient.iter().zip(&self.fit.variances).map(|(g, v)| g * g * v).sum(),
        }
    }

    /// The rows' parts in each parameter.
    pub(crate) fn columns(&self) -> Vec<Column<f64>> {
        let mut columns = self.fit.columns(&self.basis, self.basis.sample.weights());
        if let Some(general) = &self.general {
            for (column, own) in columns.iter_mut().zip(&general.influence[..self.rate_width()]) {
                column.influence.clone_from(own);
            }
        }
        columns
    }

    /// The rate's parameters and any mean cost, each with its gradient in the engine's parameters.
    pub(crate) fn reported(&self) -> Vec<(ParameterKind, f64, Vec<f64>)> {
        let fit: &Fit<f64> = &self.fit;
        let axis = |index: usize| (0..fit.width()).map(|other| f64::from(other == index)).collect();
        let mut reported: Vec<(ParameterKind, f64, Vec<f64>)> = match &fit.rate {
            &Rate::Smooth(Smooth { family, scale, slope, mean, .. }) => {
                let own = family.parameters(scale.ln(), slope, mean).into_iter();
                own.map(|(kind, value, [a, b])| (kind, value, vec![a, b, 0.0])).collect()
            }
            Rate::Steps(_, rates) if rates.len() == 1 => {
                vec![(ParameterKind::Rate, rates[0], axis(0))]
            }
            Rate::Steps(_, rates) => (0..rates.len())
                .map(|j| (ParameterKind::PieceRate(j + 1), rates[j], axis(j)))
                .collect(),
        };
        reported
            .extend(fit.cost.map(|cost| (ParameterKind::MeanCost, cost, axis(fit.width() - 1))));
        reported
    }

    /// The parameters, with their standard errors.
    pub fn parameters(&self) -> Vec<Parameter> {
        let fit: &Fit<f64> = &self.fit;
        let robust: Option<Uncertainty<f64>> = self.uncertainty(Variance::Robust);
        let se = |variance: f64| Some(variance.max(0.0).sqrt()).filter(|se| se.is_finite());
        let parameter = |(kind, estimate, gradient): (ParameterKind, f64, Vec<f64>)| {
            let parts = fit.parts(robust.as_ref(), estimate, &gradient);
            let modelled: f64 = match self.general.is_some() && kind != ParameterKind::MeanCost {
                true => self.model_variance(&gradient, 0.0),
                false => parts.poisson,
            };
            Parameter {
                name: kind.to_string(),
                kind,
                estimate,
                se: se(modelled).filter(|&se| se > 0.0),
                robust_se: se(parts.direct).filter(|_| parts.compared > 0.0),
            }
        };
        let mut parameters: Vec<Parameter> = self.reported().into_iter().map(parameter).collect();
        if let (Some(estimate), Some(general)) = (self.frailty_variance(), &self.general) {
            let (width, sample) = (self.rate_width(), &self.basis.sample);
            let squares = general.influence[width].iter().zip(sample.weights());
            let sandwich: f64 = squares.map(|(value, copies)| copies * value * value).sum();
            let frailty = Parameter {
                name: ParameterKind::FrailtyVariance.to_string(),
                kind: ParameterKind::FrailtyVariance,
                estimate,
                se: se(self.model_variance(&vec![0.0; width], 1.0)).filter(|&se| se > 0.0),
                robust_se: se(sandwich).filter(|&se| se > 0.0 && sample.unit_count() > 1),
            };
            parameters.insert(width, frailty);
        }
        parameters
    }

    /// The lower and upper limit of each of the [`parameters`](NhppFit::parameters) at the given
    /// confidence level. A limit may be infinite. A piece without events has exact Poisson limits in
    /// place of Wald's.
    ///
    /// `None` for a level outside (0, 1), for Wald limits without a standard error, and for profile
    /// limits of the mean cost, which has no likelihood. With frailty or periods, only the frailty
    /// variance has profile limits. They are `None` too if their search is
    /// [cancelled](Sample::with_cancellation).
    pub fn limits(&self, method: LimitMethod, level: f64) -> Vec<Option<Interval>> {
        let z: f64 = normal_critical((1.0 - level).clamp(0.0, 1.0) / 2.0);

        let mut limits: Vec<Option<Interval>> = match method {
            _ if !(level > 0.0 && level < 1.0) => Vec::new(),
            LimitMethod::Profile if self.general.is_some() => {
                let frailty = self.general.as_ref().filter(|_| self.options.frailty);
                let mut limits: Vec<Option<Interval>> = vec![None; self.rate_width()];
                limits.extend(
                    frailty.map(|own| own.frailty_range(&self.basis, z * z).and_then(interval)),
                );
                limits
            }
            LimitMethod::Profile => {
                profile::parameter_ranges(self, z * z).into_iter().flatten().map(interval).collect()
            }
            LimitMethod::Normal | LimitMethod::Lognormal => {
                let of = |(index, own): (usize, &Parameter)| {
                    own.wald(method, level).or_else(|| self.without_events(index, level))
                };
                self.parameters().iter().enumerate().map(of).collect()
            }
        };
        limits.resize(self.fit.width() + usize::from(self.options.frailty), None);
        limits
    }

    /// The exact Poisson limits of the rate in a piece, if that has no event.
    pub(crate) fn without_events(&self, piece: usize, level: f64) -> Option<Interval> {
        let Rate::Steps(_, rates) = &self.fit.rate else { return None };
        let exposure = (*rates.get(piece)? == 0.0).then(|| self.fit.totals[rates.len() + piece])?;
        Interval::new(0.0, -((1.0 - level) / 2.0).ln() / exposure)
    }

    /// The greatest log-likelihood of the events' ages (Zuo 2010, §2.5.3), or with periods of the
    /// counts in them. Costs play no part in it.
    pub fn log_likelihood(&self) -> f64 {
        if let Some(general) = &self.general {
            return general.log_likelihood;
        }
        let totals: &[f64] = &self.fit.totals;
        match &self.fit.rate {
            Rate::Smooth(Smooth { family, scale, slope, .. }) => {
                let (events, positions) = (totals[0], totals[1]);
                events * (scale.ln() - 1.0) + slope * positions
                    - family.log_jacobian(events, positions)
            }
            Rate::Steps(_, rates) => {
                let pieces = rates.iter().zip(totals).filter(|(_, events)| **events > 0.0);
                pieces.map(|(rate, events)| events * (rate.ln() - 1.0)).sum()
            }
        }
    }

    /// Akaike's information criterion: the less, the better the model.
    pub fn aic(&self) -> f64 {
        let parameters: usize = self.rate_width() + usize::from(self.options.frailty);
        2.0 * (parameters as f64 - self.log_likelihood())
    }

    /// The mean from the origin to `age`, and its gradient.
    pub(crate) fn mean_to(&self, age: f64) -> (f64, Vec<f64>) {
        let (origin, mut gradient) = (self.basis.sample.origin(), vec![0.0; self.fit.width()]);
        let (from, to) = (self.basis.position(origin), self.basis.position(age.max(origin)));
        (self.fit.between(from, to, &mut gradient), gradient)
    }
}

impl FittedMcf for NhppFit {
    fn at(&self, ages: &[f64]) -> Vec<Option<Estimate>> {
        let basis: &Basis = &self.basis;
        let mut found =
            estimates(&basis.sample, ages, Support::Model, self.options.variance, |ages| {
                let positions: Vec<f64> = ages.iter().map(|&age| basis.position(age)).collect();
                let origin: f64 = basis.position(basis.sample.origin());
                self.fit.curve(self.uncertainty(self.options.variance).as_ref(), origin, &positions)
            });
        if self.fit.has_empty_piece() {
            for (estimate, &age) in found.iter_mut().zip(ages) {
                let unseen: f64 = self.fit.unseen(&self.mean_to(age).1);
                if let Some(estimate) = estimate.as_mut().filter(|_| unseen > 0.0) {
                    estimate.resolution = Some(unseen);
                }
            }
        }
        found
    }

    fn influence(&self, age: f64) -> Option<Vec<f64>> {
        let (mean, gradient) = self.mean_to(age);
        (age >= self.basis.sample.origin() && mean.is_finite())
            .then(|| self.influence_along(&gradient))
    }

    fn likelihood_range(&self, ages: &[f64], deviance: f64) -> Option<Vec<Option<Interval>>> {
        (self.fit.cost.is_none()
            && self.general.is_none()
            && deviance > 0.0
            && deviance.is_finite())
        .then(|| {
            let ranges = profile::mean_ranges(self, ages, deviance).unwrap_or_default();
            (0..ages.len()).map(|index| interval(*ranges.get(index)?)).collect()
        })
    }

    fn warnings(&self) -> Vec<Warning> {
        let Rate::Steps(pieces, rates) = &self.fit.rate else { return Vec::new() };
        let empty = pieces.iter().zip(rates).filter(|(_, rate)| **rate == 0.0);
        empty.map(|(&piece, _)| Warning::PieceWithoutEvents { piece }).collect()
    }
}
