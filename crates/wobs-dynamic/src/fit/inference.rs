//! Standard errors, intervals and p-values.

use wobs_math::distributions::{StudentCritical, chi_squared_tail, fisher_tail, normal_critical};
use wobs_math::linalg::{self, quadratic_form, times};
use wobs_math::newton::{Axis, Stall};

use super::corrected;
use super::covariance::Spread;
use super::outcome::Outcome;
use super::parameter::{Parameter, RateRatio};
use super::resampled::{Resampled, percentiles};
use crate::effect::Scale;
use crate::engine::design::{Setting, Term};
use crate::engine::leverage::Correction;
use crate::engine::limits::{Limit, profile_limit};
use crate::engine::problem::{Form, Problem, Solution};
use crate::engine::sums::total;
use crate::error::RegressionError;
use crate::link::Link;
use crate::options::{Baseline, IntervalBasis, StandardErrors};
use crate::warning::RegressionWarning;

/// Below this many units, standard errors that rest on the spread among units run clearly low.
const FEW_UNITS: u64 = 50;

const NORMAL: Rule = Rule { basis: IntervalBasis::Se, student: None };

/// A reported parameter as a function of the point that was searched for.
pub struct Reading {
    pub axis: usize,
    /// The parameter is `scale.natural(working) / divisor`.
    pub working: f64,
    gradient: Vec<f64>,
    pub scale: Scale,
    divisor: f64,
    /// The working value that the p-value tests.
    neutral: Option<f64>,
}

/// What is known of one reading's error, on its working scale.
#[derive(Clone, Copy, Default)]
struct Errors<'a> {
    se: Option<f64>,
    robust: Option<f64>,
    correction: Option<Correction>,
    /// Its values in the bootstrap, in order.
    draws: Option<&'a [f64]>,
}

/// The kind of intervals and p-values, with its critical values.
struct Rule {
    basis: IntervalBasis,
    student: Option<StudentCritical>,
}

pub struct Inference<'a> {
    pub problem: &'a Problem<'a>,
    pub solution: &'a Solution,
    pub baseline_at: &'a Setting,
}

impl Inference<'_> {
    pub fn readings(&self, point: &[f64]) -> Vec<Reading> {
        let Problem { predictor, options, form, .. } = self.problem;
        let plain = |axis: usize, scale: Scale, neutral: Option<f64>| {
            let gradient: Vec<f64> = (0..point.len()).map(|k| f64::from(k == axis)).collect();
            Reading { axis, working: point[axis], gradient, scale, divisor: 1.0, neutral }
        };
        let (terms, mut readings) = (&predictor.design.recipe.terms, Vec::new());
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
        let first: usize = predictor.size();
        let (log_ratio, slopes) = predictor.design.recipe.log_ratio(point, self.baseline_at, 0);
        if let Form::Parametric(model) = form {
            let log_scale = model.hazard(predictor, point).log_scale(log_ratio);
            let mut scale: Reading = plain(first + 1, Scale::Log, None);
            scale.working = log_scale.value + model.age_unit.ln();
            scale.gradient[first..first + 2].copy_from_slice(&log_scale.slopes[..2]);
            if model.baseline == Baseline::Weibull {
                // The covariates' factor enters Weibull's scale as the level does.
                scale
                    .gradient
                    .iter_mut()
                    .zip(slopes)
                    .for_each(|(own, slope)| *own = log_scale.slopes[1] * slope);
            }
            readings.extend([plain(first, Scale::Log, Some(0.0)), scale]);
        } else if self.problem.is_joint() {
            let of_death = |(k, term): (usize, &Term)| Reading {
                divisor: term.range,
                ..plain(first + k, Scale::Linear, Some(0.0))
            };
            readings.extend(terms.iter().enumerate().map(of_death));
            readings.push(plain(2 * first, Scale::Linear, Some(0.0)));
        } else if let Form::Counts(model) = form {
            let mut rate: Reading = plain(first, Scale::Log, None);
            rate.working += log_ratio - model.age_unit.ln();
            rate.gradient[..slopes.len()].copy_from_slice(&slopes);
            readings.push(rate);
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

    /// The table of parameters, what its intervals rest on, and what gives their covariances.
    pub fn parameters(
        &self,
        outcome: &mut Outcome,
        progress: &(dyn Fn(u64, u64) + Sync),
        warnings: &mut Vec<RegressionWarning>,
    ) -> Result<(Vec<Parameter>, IntervalBasis, Spread), RegressionError> {
        let (problem, maximum) = (self.problem, &self.solution.maximum);
        let (copies, free) = (&problem.groups.copies, &maximum.free);
        let covariance: Vec<f64> = linalg::inverse(&maximum.at.block(free))
            .map_err(|singular| problem.explain(Stall::Flat(free[singular.column])))?;
        let readings: Vec<Reading> = self.readings(&maximum.point);
        let (basis, scores) = self.basis(outcome.scores.as_deref(), warnings);
        let resampled = Resampled::new(self, &readings, progress, warnings);
        let working = std::mem::take(&mut outcome.working);
        let corrections = scores
            .and_then(|scores| corrected::corrections(self, working, &covariance, scores))
            .unwrap_or_default();
        let tail = (1.0 - problem.options.level) / 2.0;
        let student =
            (basis.is_sandwich() && !corrections.is_empty()).then(|| StudentCritical::new(tail));
        let rule = Rule { basis, student };

        let mut parameters: Vec<Parameter> = Vec::new();
        for (index, reading) in readings.iter().enumerate() {
            problem.options.cancellation.check()?;
            let Some(position) = free.iter().position(|&axis| axis == reading.axis) else {
                parameters.push(self.at_edge(reading, warnings));
                continue;
            };
            let gradient: Vec<f64> = free.iter().map(|&k| reading.gradient[k]).collect();
            let se: Option<f64> = if problem.options.errors == StandardErrors::Information {
                Some(quadratic_form(&covariance, &gradient).sqrt())
            } else {
                resampled.as_ref().map(|own| own.covariance[index * (readings.len() + 1)].sqrt())
            };
            let robust: Option<f64> = scores.map(|scores| {
                let weights: Vec<f64> = times(&covariance, &gradient);
                let influence =
                    |u: usize| weights.iter().zip(scores).map(|(w, s)| w * s[u]).sum::<f64>();
                total(copies.len(), |unit| copies[unit] * influence(unit).powi(2)).sqrt()
            });
            let draws = resampled.as_ref().and_then(|own| Some(&own.draws.get(index)?[..]));
            let errors =
                Errors { se, robust, correction: corrections.get(position).copied(), draws };
            parameters.push(self.parameter(reading, errors, &rule));
        }
        if let Some(student) = &rule.student {
            warnings.extend(corrected::sole_units(self, &corrections));
            if basis == IntervalBasis::Robust {
                warnings.extend(corrected::disagreement(&parameters, student, tail));
            }
        }
        for (parameter, reading) in parameters.iter_mut().zip(&readings) {
            if parameter.has_profile_limits {
                let position: Option<usize> = free.iter().position(|&k| k == reading.axis);
                let se: Option<f64> = position.map(|k| covariance[k * free.len() + k].sqrt());
                (parameter.lower, parameter.upper) = self.profile_limits(reading, se, warnings);
            }
        }
        let resampled = resampled.map(|own| own.covariance);
        Ok((parameters, basis, self.spread(&readings, covariance, resampled)))
    }

    /// The basis that the data allow, and the scores if there are enough for a sandwich.
    fn basis<'s>(
        &self,
        scores: Option<&'s [Vec<f64>]>,
        warnings: &mut Vec<RegressionWarning>,
    ) -> (IntervalBasis, Option<&'s [Vec<f64>]>) {
        let (options, free) = (self.problem.options, self.solution.maximum.free.len());
        let (units, are_clusters) = (self.problem.groups.count, self.problem.groups.are_clusters());
        // The scores sum to zero, so n units span only n − 1 directions.
        let usable = scores.filter(|_| units > free as u64);
        if scores.is_some() && usable.is_none() {
            warnings.push(RegressionWarning::NoRobustErrors { units, are_clusters });
        }
        let basis = match options.wanted_basis() {
            basis if basis.is_sandwich() && usable.is_none() => IntervalBasis::Se,
            basis => basis,
        };
        let runs_low =
            basis == IntervalBasis::Robust || options.errors != StandardErrors::Information;
        if runs_low && units < FEW_UNITS && free > 0 {
            warnings.push(RegressionWarning::FewUnits { units, are_clusters });
        }
        (basis, usable)
    }

    /// Carries the gradients and the refits' covariances to the scale of the reported parameters.
    fn spread(
        &self,
        readings: &[Reading],
        inverse_information: Vec<f64>,
        mut resampled: Option<Vec<f64>>,
    ) -> Spread {
        let free: &[usize] = &self.solution.maximum.free;
        // ξ falls as the frailty's variance rises, and a count of faults as its reciprocal does.
        let slope = |&Reading { axis, working, scale, divisor, .. }: &Reading| {
            let falls: bool = scale == Scale::Reciprocal || axis == self.problem.frailty_axis();
            scale.stretch(working) / if falls { -divisor } else { divisor }
        };
        let slopes: Vec<f64> = readings.iter().map(slope).collect();
        for (index, entry) in resampled.iter_mut().flatten().enumerate() {
            *entry *= slopes[index / slopes.len()] * slopes[index % slopes.len()];
        }
        let gradient = |(reading, slope): (&Reading, &f64)| {
            free.iter().map(|&k| slope * reading.gradient[k]).collect()
        };
        let jacobian: Vec<Vec<f64>> = readings.iter().zip(&slopes).map(gradient).collect();
        Spread { inverse_information, jacobian, resampled }
    }

    /// The limits on the working scale, and the p-value.
    fn test(
        &self,
        reading: &Reading,
        errors: Errors<'_>,
        rule: &Rule,
    ) -> Option<([f64; 2], Option<f64>)> {
        let Reading { axis, working, neutral, .. } = *reading;
        let is_term = axis < self.problem.predictor.design.columns.len();
        let link = if is_term { self.problem.options.link } else { Link::Exp };
        let (spread, freedom) = match (rule.basis, errors.correction) {
            (IntervalBasis::Percentile, _) => {
                return Some(percentiles(errors.draws?, self.problem.options.level, neutral));
            }
            (IntervalBasis::Se, _) => (errors.se?, None),
            (_, Some(Correction::Sole(_))) => return None,
            (IntervalBasis::Corrected, Some(Correction::Found { variance, freedom })) => {
                (variance.sqrt(), Some(freedom))
            }
            _ => (errors.robust?, None),
        };
        let student = freedom.zip(rule.student.as_ref()).map(|(freedom, t)| t.at(freedom));
        let reach = spread * student.unwrap_or_else(|| self.critical());
        let p_value =
            neutral.map(|x| (link.wald_distance(working, x) / spread).powi(2)).map(|square| {
                match freedom {
                    Some(freedom) => fisher_tail(square, 1.0, freedom),
                    None => chi_squared_tail(square, 1.0),
                }
            });
        (spread > 0.0 && spread.is_finite())
            .then_some(([-reach, reach].map(|reach| link.wald_limit(working, reach)), p_value))
    }

    fn parameter(&self, reading: &Reading, errors: Errors<'_>, rule: &Rule) -> Parameter {
        let Reading { axis, working, scale, divisor, .. } = *reading;
        let natural = |working: f64| finite(scale.natural(working) / divisor);
        let stretched = |se: f64| finite(se * scale.stretch(working) / divisor);
        let test = self.test(reading, errors, rule);
        let [lower, upper] = [0, 1].map(|side| natural(test?.0[side]));
        let corrected = match errors.correction {
            Some(Correction::Found { variance, freedom }) => Some((variance.sqrt(), freedom)),
            _ => None,
        };
        let by_student = Rule { basis: IntervalBasis::Corrected, student: None };
        let term = self.problem.term(axis);
        let ratio = |beta: Option<f64>| finite(self.problem.options.link.factor(beta?));
        Parameter {
            name: self.problem.name(axis),
            estimate: natural(working),
            se: errors.se.and_then(stretched),
            robust_se: errors.robust.and_then(stretched),
            corrected_se: corrected.and_then(|(se, _)| stretched(se)),
            df: corrected.and_then(|(_, freedom)| finite(freedom)),
            p_value_corrected: corrected.and_then(|_| self.test(reading, errors, &by_student)?.1),
            lower,
            upper,
            has_profile_limits: scale == Scale::Reciprocal
                || ([self.problem.degree_axis(), self.problem.frailty_axis()].contains(&axis)
                    && self.problem.has_likelihood_ratios()),
            p_value: test.and_then(|test| test.1),
            rate_ratio: term.map(|_| RateRatio {
                estimate: ratio(natural(working)),
                lower: ratio(lower),
                upper: ratio(upper),
            }),
            reference: term.and_then(|term| term.reference.clone()),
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
        let mut parameter: Parameter = self.parameter(reading, Errors::default(), &NORMAL);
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
