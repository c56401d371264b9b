//! Standard errors, intervals and p-values.

use serde::Serialize;
use wobs_math::distributions::{chi_squared_tail, normal_critical};
use wobs_math::linalg::{self, quadratic_form, times};
use wobs_math::newton::{Axis, Stall};

use super::covariance::Spread;
use super::log_ratio;
use crate::effect::Scale;
use crate::engine::jackknife;
use crate::engine::limits::{Limit, profile_limit};
use crate::engine::problem::{Form, Problem, Solution};
use crate::engine::sums::total;
use crate::error::RegressionError;
use crate::options::{Baseline, StandardErrors};
use crate::warning::RegressionWarning;

/// Below this many units, standard errors that rest on the spread among units run clearly low.
const FEW_UNITS: u64 = 50;

/// One estimate. A value that cannot be estimated is `None`, and a warning of the fit says why.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// A covariate's name, `column=level`, or the name of one of the model's own parameters.
    pub name: String,
    /// For a covariate, the logarithm of the rate ratio. `None` if it is infinite.
    pub estimate: Option<f64>,
    /// Its standard error, from the information or the jackknife.
    pub se: Option<f64>,
    /// The sandwich standard error, which takes only the units as independent.
    pub robust_se: Option<f64>,
    /// The lower limit. Wald's limits for a positive parameter are symmetric on the log scale.
    pub lower: Option<f64>,
    /// The upper limit. A profile limit is `None` if it is infinite.
    pub upper: Option<f64>,
    /// Whether the limits are from the profile likelihood and not Wald's, as they are for `xi`,
    /// `degree` and a count of faults, whose estimates may lie on an edge.
    pub has_profile_limits: bool,
    /// For the hypothesis that a coefficient is 0, `alpha` or `shape` 1, or `xi` infinite.
    pub p_value: Option<f64>,
    /// For a covariate, the factor on the rate of one more unit, or of this level.
    pub rate_ratio: Option<RateRatio>,
    /// The level that this one is compared with.
    pub reference: Option<String>,
}

/// A coefficient and its limits as factors on the rate. One that overflows is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RateRatio {
    /// The factor.
    pub estimate: Option<f64>,
    /// Its lower limit.
    pub lower: Option<f64>,
    /// Its upper limit.
    pub upper: Option<f64>,
}

/// A reported parameter as a function of the point that was searched for.
struct Reading {
    axis: usize,
    /// The parameter is `scale.natural(working) / divisor`.
    working: f64,
    gradient: Vec<f64>,
    scale: Scale,
    divisor: f64,
    /// The working value that the p-value tests.
    neutral: Option<f64>,
}

pub struct Inference<'a> {
    pub problem: &'a Problem<'a>,
    pub solution: &'a Solution,
    pub baseline_at: &'a [f64],
}

impl Inference<'_> {
    fn readings(&self, point: &[f64]) -> Vec<Reading> {
        let Problem { predictor, options, form, .. } = self.problem;
        let plain = |axis: usize, scale: Scale, neutral: Option<f64>| {
            let gradient: Vec<f64> = (0..point.len()).map(|k| f64::from(k == axis)).collect();
            Reading { axis, working: point[axis], gradient, scale, divisor: 1.0, neutral }
        };
        let (terms, mut readings) = (&predictor.design.terms, Vec::new());
        for term in terms {
            readings.push(Reading {
                divisor: term.range,
                ..plain(readings.len(), Scale::Linear, Some(0.0))
            });
        }
        for parameter in &predictor.parameters {
            // Wald's test does not hold on the edge of a range.
            let neutral: Option<f64> =
                finite(parameter.neutral).map(|x| parameter.scale.working(x));
            readings.push(plain(readings.len(), parameter.scale, neutral));
        }
        if let Form::Parametric(model) = form {
            let first: usize = predictor.size();
            let log_scale =
                model.hazard(predictor, point).log_scale(log_ratio(terms, point, self.baseline_at));
            let mut scale: Reading = plain(first + 1, Scale::Log, None);
            scale.working = log_scale.value + model.age_unit.ln();
            scale.gradient[first..first + 2].copy_from_slice(&log_scale.slopes[..2]);
            if model.baseline == Baseline::Weibull {
                // The covariates' factor enters Weibull's scale as the level does.
                for (k, term) in terms.iter().enumerate() {
                    scale.gradient[k] = log_scale.slopes[1] * term.stored(self.baseline_at[k]);
                }
            }
            readings.extend([plain(first, Scale::Log, Some(0.0)), scale]);
        }
        if options.repair.is_estimated() {
            readings.push(plain(self.problem.degree_axis(), Scale::Log, None));
        }
        if options.frailty {
            let variance: Reading = plain(self.problem.frailty_axis(), Scale::Log, None);
            readings.push(Reading { working: -variance.working, ..variance });
        }
        readings
    }

    /// The table of parameters, whether its limits are robust, and what gives their covariances.
    pub fn parameters(
        &self,
        scores: Option<&[Vec<f64>]>,
        wants_robust: bool,
        progress: &(dyn Fn(u64, u64) + Sync),
        warnings: &mut Vec<RegressionWarning>,
    ) -> Result<(Vec<Parameter>, bool, Spread), RegressionError> {
        let (problem, maximum) = (self.problem, &self.solution.maximum);
        let (copies, free) = (&problem.table.copies, &maximum.free);
        let covariance: Vec<f64> = linalg::inverse(&maximum.at.block(free))
            .map_err(|singular| problem.explain(Stall::Flat(free[singular.column])))?;
        let units: u64 = copies.iter().sum::<f64>() as u64;
        let readings: Vec<Reading> = self.readings(&maximum.point);
        // The scores sum to zero, so n units span only n − 1 directions.
        let has_enough_units: bool = units > free.len() as u64;
        let uses_jackknife: bool = problem.options.errors == StandardErrors::Jackknife;
        let is_robust: bool = wants_robust && scores.is_some() && has_enough_units;
        if scores.is_some() && !has_enough_units {
            warnings.push(RegressionWarning::NoRobustErrors { units });
        }
        if (is_robust || uses_jackknife) && units < FEW_UNITS && !free.is_empty() {
            warnings.push(RegressionWarning::FewUnits { units });
        }
        let jackknifed: Option<Vec<f64>> = uses_jackknife
            .then(|| self.jackknife(&readings, progress))
            .and_then(|errors| errors.map_err(|warning| warnings.push(warning)).ok());

        let mut parameters: Vec<Parameter> = Vec::new();
        for (index, reading) in readings.iter().enumerate() {
            problem.options.cancellation.check()?;
            if !free.contains(&reading.axis) {
                parameters.push(self.at_edge(reading, warnings));
                continue;
            }
            let gradient: Vec<f64> = free.iter().map(|&k| reading.gradient[k]).collect();
            let se: Option<f64> = if uses_jackknife {
                jackknifed.as_ref().map(|matrix| matrix[index * (readings.len() + 1)].sqrt())
            } else {
                Some(quadratic_form(&covariance, &gradient).sqrt())
            };
            let robust: Option<f64> = scores.filter(|_| has_enough_units).map(|scores| {
                let weights: Vec<f64> = times(&covariance, &gradient);
                let influence =
                    |u: usize| weights.iter().zip(scores).map(|(w, s)| w * s[u]).sum::<f64>();
                total(copies.len(), |unit| copies[unit] * influence(unit).powi(2)).sqrt()
            });
            parameters.push(self.parameter(
                reading,
                se,
                robust,
                if is_robust { robust } else { se },
            ));
        }
        for (parameter, reading) in parameters.iter_mut().zip(&readings) {
            if parameter.has_profile_limits {
                let position: Option<usize> = free.iter().position(|&k| k == reading.axis);
                let se: Option<f64> = position.map(|k| covariance[k * free.len() + k].sqrt());
                (parameter.lower, parameter.upper) = self.profile_limits(reading, se, warnings);
            }
        }
        Ok((parameters, is_robust, self.spread(&readings, covariance, jackknifed)))
    }

    /// Carries the gradients and the jackknife's covariances to the scale of the reported parameters.
    fn spread(
        &self,
        readings: &[Reading],
        inverse_information: Vec<f64>,
        mut jackknifed: Option<Vec<f64>>,
    ) -> Spread {
        let free: &[usize] = &self.solution.maximum.free;
        // ξ falls as the frailty's variance rises, and a count of faults as its reciprocal does.
        let slope = |&Reading { axis, working, scale, divisor, .. }: &Reading| {
            let falls: bool = scale == Scale::Reciprocal || axis == self.problem.frailty_axis();
            scale.stretch(working) / if falls { -divisor } else { divisor }
        };
        let slopes: Vec<f64> = readings.iter().map(slope).collect();
        for (index, entry) in jackknifed.iter_mut().flatten().enumerate() {
            *entry *= slopes[index / slopes.len()] * slopes[index % slopes.len()];
        }
        let gradient = |(reading, slope): (&Reading, &f64)| {
            free.iter().map(|&k| slope * reading.gradient[k]).collect()
        };
        let jacobian: Vec<Vec<f64>> = readings.iter().zip(&slopes).map(gradient).collect();
        Spread { inverse_information, jacobian, jackknifed }
    }

    /// The jackknife's covariances of the readings' working values.
    fn jackknife(
        &self,
        readings: &[Reading],
        progress: &(dyn Fn(u64, u64) + Sync),
    ) -> Result<Vec<f64>, RegressionWarning> {
        // Each parameter is jackknifed as it is reported, except those that a refit can make
        // infinite: ξ and a count of faults are jackknifed as reciprocals.
        let measure = |reading: &Reading, full: &Reading| match reading.scale {
            Scale::Log if reading.axis == self.problem.frailty_axis() => {
                (full.working - reading.working).exp()
            }
            Scale::Log => (reading.working - full.working).exp(),
            _ => reading.working,
        };
        let measures = |point: &[f64]| -> Vec<f64> {
            self.readings(point).iter().zip(readings).map(|(r, full)| measure(r, full)).collect()
        };
        jackknife::covariance(self.problem, self.solution, measures, progress)
    }

    /// Takes standard errors on the working scale; `spread` is the one that the limits use.
    fn parameter(
        &self,
        reading: &Reading,
        se: Option<f64>,
        robust: Option<f64>,
        spread: Option<f64>,
    ) -> Parameter {
        let Reading { axis, working, scale, divisor, neutral, .. } = *reading;
        let natural = |working: f64| finite(scale.natural(working) / divisor);
        let stretched = |se: f64| finite(se * scale.stretch(working) / divisor);
        let spread: Option<f64> = spread.filter(|spread| *spread > 0.0 && spread.is_finite());
        let limit = |side: f64| natural(working + side * self.critical() * spread?);
        let (estimate, lower, upper) = (natural(working), limit(-1.0), limit(1.0));
        let term = self.problem.predictor.design.terms.get(axis);
        let ratio = |log: Option<f64>| finite(log?.exp());
        Parameter {
            name: self.problem.name(axis),
            estimate,
            se: se.and_then(stretched),
            robust_se: robust.and_then(stretched),
            lower,
            upper,
            has_profile_limits: scale == Scale::Reciprocal
                || [self.problem.degree_axis(), self.problem.frailty_axis()].contains(&axis),
            p_value: neutral
                .zip(spread)
                .map(|(x, se)| chi_squared_tail(((working - x) / se).powi(2), 1.0)),
            rate_ratio: term.map(|_| RateRatio {
                estimate: ratio(estimate),
                lower: ratio(lower),
                upper: ratio(upper),
            }),
            reference: term.and_then(|term| Some(term.levels.clone()?.1)),
        }
    }

    fn critical(&self) -> f64 {
        normal_critical((1.0 - self.problem.options.level) / 2.0)
    }

    fn profile_limits(
        &self,
        reading: &Reading,
        se: Option<f64>,
        warnings: &mut Vec<RegressionWarning>,
    ) -> (Option<f64>, Option<f64>) {
        let (problem, axis, critical) = (self.problem, reading.axis, self.critical());
        let (range, is_xi): (Axis, bool) = (problem.range(axis), axis == problem.frailty_axis());
        // Each end of the search's range, with the value that it stands for; the lower limit's first.
        let ends: [(f64, Option<f64>); 2] = match reading.scale {
            Scale::Reciprocal => [(range.upper, Some(range.upper.recip().round())), (0.0, None)],
            _ if is_xi => [(range.upper, Some(0.0)), (range.lower, None)],
            _ => [(range.lower, Some(0.0)), (range.upper, Some(1.0))],
        };
        let reach: Option<f64> = se.map(|se| critical * se);
        let limit = |(end, value): (f64, Option<f64>)| match profile_limit(
            problem,
            self.solution,
            axis,
            end,
            critical,
            reach,
        ) {
            Limit::At(limit) => {
                Ok(finite(reading.scale.natural(if is_xi { -limit } else { limit })))
            }
            Limit::Edge => Ok(value),
            Limit::Unknown => Err(()),
        };
        let (lower, upper) = rayon::join(|| limit(ends[0]), || limit(ends[1]));
        if lower.is_err() || upper.is_err() {
            warnings.push(RegressionWarning::NoLimit { parameter: problem.name(axis) });
        }
        (lower.unwrap_or(None), upper.unwrap_or(None))
    }

    fn at_edge(&self, reading: &Reading, warnings: &mut Vec<RegressionWarning>) -> Parameter {
        let mut parameter: Parameter = self.parameter(reading, None, None, None);
        if reading.scale == Scale::Reciprocal {
            // The search stops a hair short of the unit's own count of events.
            parameter.estimate = parameter.estimate.map(f64::round);
        }
        let name: String = parameter.name.clone();
        warnings.push(match parameter.estimate {
            Some(value) => RegressionWarning::AtEdge { parameter: name, value },
            None if reading.axis == self.problem.frailty_axis() => RegressionWarning::NoFrailty,
            None => RegressionWarning::NoDepletion { parameter: name },
        });
        parameter
    }
}

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}
