//! Fits with frailty or with counts by period, whose likelihood has no sufficient statistics.

mod likelihood;

use wobs_data::Variance;
use wobs_math::linalg::{Cholesky, dot};

use self::likelihood::{Likelihood, Value};
use crate::engine::{Basis, Exposure, Family, Fit, Nodes, Rate, Shape, Smooth};
use crate::error::NhppError;
use crate::estimator::Nhpp;
use crate::profile::crossing;

/// Newton's method takes under ten steps, or forty where a piece's rate goes to 0.
const MAX_STEPS: usize = 200;
/// A step is damped ever more, by factors of four, at most this often.
const MAX_DAMPINGS: i32 = 40;
/// The climb ends when a step would gain less than this for each event.
const CLOSE: f64 = 1e-17;
/// The log-likelihood is known to about this share of its terms.
const ROUNDING: f64 = 1e-12;
/// A piece that is left with under this share of the events has a rate of 0.
const NO_EVENTS: f64 = 1e-13;
/// Counts that keep under this share of what exact ages would say of the slope do not determine it.
const LEAST_INFORMATION: f64 = 1e-7;
/// The search for a limit of the frailty variance ends here.
const MAX_FRAILTY: f64 = 1e9;

/// What a fit with frailty or periods holds beyond its rate.
pub(crate) struct General {
    /// The variance of the multipliers.
    pub(crate) frailty: f64,
    pub(crate) log_likelihood: f64,
    /// The inverse information of the rate's parameters, as [`Fit`] has them, and then the frailty
    /// variance. A parameter at the edge of its range has zeros.
    pub(crate) covariance: Vec<f64>,
    /// Each row's influence on the same.
    pub(crate) influence: Vec<Vec<f64>>,
    likelihood: Likelihood,
    point: Vec<f64>,
}

/// The information of the parameters that are free, with its diagonal raised by the share `damping`.
fn factor(value: &Value, point: &[f64], frees_frailty: bool, damping: f64) -> Option<Cholesky> {
    let size: usize = point.len();
    let entry = |(index, &entry): (usize, &f64)| {
        let (row, column) = (index / size, index % size);
        match is_free(point, row, frees_frailty) && is_free(point, column, frees_frailty) {
            true if row == column => entry + damping * entry.abs(),
            true => entry,
            false => f64::from(row == column),
        }
    };
    Cholesky::new(&value.information.iter().enumerate().map(entry).collect::<Vec<f64>>()).ok()
}

fn is_free(point: &[f64], index: usize, frees_frailty: bool) -> bool {
    point[index].is_finite() && (frees_frailty || index + 1 < point.len())
}

/// Climbs from `point` to the maximum by Newton's method, damped as by Marquardt (1963).
fn climb(
    likelihood: &Likelihood,
    basis: &Basis,
    point: &mut Vec<f64>,
    frees_frailty: bool,
) -> Option<Value> {
    let (events, width) = (basis.sample.event_count() as f64, point.len() - 1);
    let is_power: bool = matches!(basis.shape, Shape::Smooth(Family::Power { .. }));
    let mut value: Value = likelihood.at(basis, point, |_| ());
    for _ in 0..MAX_STEPS {
        let free = |index: usize| f64::from(is_free(point, index, frees_frailty));
        let score: Vec<f64> = (0..=width).map(|index| value.score[index] * free(index)).collect();
        let slack: f64 = ROUNDING * (value.log.abs() + events * (1.0 + events.ln()));
        let attempt = |round: i32| {
            let damping: f64 = if round == 0 { 0.0 } else { 4_f64.powi(round - 6) };
            let step: Vec<f64> = factor(&value, point, frees_frailty, damping)?.solve(&score);
            let next: Vec<f64> = point.iter().zip(&step).map(|(at, step)| at + step).collect();
            if next[width] < 0.0 || (is_power && next[1] <= 0.0) {
                return None;
            }
            let reached: Value = likelihood.at(basis, &next, |_| ());
            let is_done: bool = round == 0 && dot(&step, &score) < CLOSE * events;
            (reached.log.is_finite() && reached.log >= value.log - slack)
                .then_some((next, reached, is_done))
        };
        let (next, reached, is_done) = (0..MAX_DAMPINGS).find_map(attempt)?;
        (*point, value) = (next, reached);
        if is_done {
            return Some(value);
        }
    }
    None
}

/// Where to start: the exact fit, or for periods a constant rate.
fn start(basis: &Basis, has_periods: bool) -> Result<(Fit<f64>, Vec<f64>), NhppError> {
    if !has_periods {
        let fit: Fit<f64> = Fit::exact(basis)?;
        let mut point: Vec<f64> = match &fit.rate {
            Rate::Smooth(smooth) => vec![smooth.scale.ln(), smooth.slope],
            Rate::Steps(_, rates) => rates.iter().map(|rate| rate.ln()).collect(),
        };
        point.push(0.0);
        return Ok((fit, point));
    }
    let (fit, events) = (Fit::constant(basis), basis.sample.event_count() as f64);
    let point: Vec<f64> = match &fit.rate {
        Rate::Smooth(smooth) => vec![smooth.scale.ln(), smooth.slope, 0.0],
        Rate::Steps(pieces, _) => {
            let level: f64 = (events / fit.totals[pieces.len()..].iter().sum::<f64>()).ln();
            pieces.iter().map(|_| level).chain([0.0]).collect()
        }
    };
    Ok((fit, point))
}

/// Moves the fit to `point`, with the variances that exact ages and equal units would give there.
/// Returns the derivatives of the fit's parameters in those of the point.
fn place(fit: &mut Fit<f64>, basis: &Basis, point: &[f64]) -> Vec<Vec<f64>> {
    let size: usize = point.len();
    let axis = |row: usize| (0..size).map(|column| f64::from(row == column)).collect();
    let mut jacobian: Vec<Vec<f64>> = (0..size).map(axis).collect();
    match &mut fit.rate {
        Rate::Smooth(smooth) => {
            let (family, scale, slope) = (smooth.family, point[0].exp(), point[1]);
            let is_power: bool = matches!(family, Family::Power { .. });
            let coordinate: f64 = if is_power { slope.ln() } else { slope };
            let [mass, first, second] =
                Nodes::new(basis, family, basis.sample.weights()).moments(coordinate);
            let mean: f64 = first / mass;
            *smooth = Smooth { family, coordinate, slope, scale, mean };
            fit.variances[0] = 1.0 / (scale * mass);
            fit.variances[1] = 1.0 / (scale * (second - mean * first));
            jacobian[0][1] = mean;
        }
        Rate::Steps(_, rates) => {
            for index in 0..size - 1 {
                rates[index] = point[index].exp();
                fit.variances[index] = rates[index] / fit.totals[size - 1 + index];
                jacobian[index][index] = rates[index];
            }
        }
    }
    jacobian
}

impl General {
    pub(crate) fn fit(basis: &Basis, options: &Nhpp) -> Result<(Fit<f64>, General), NhppError> {
        let likelihood = Likelihood::new(basis, options.periods.as_ref())?;
        let (mut fit, mut point) = start(basis, options.periods.is_some())?;
        let (size, width) = (point.len(), point.len() - 1);
        let climb = |point: &mut Vec<f64>, frees_frailty: bool| {
            let value = climb(&likelihood, basis, point, frees_frailty);
            if let Shape::Steps(_) = basis.shape {
                let least: f64 = NO_EVENTS * basis.sample.event_count() as f64;
                for (log, exposure) in point.iter_mut().zip(&fit.totals[width..]) {
                    *log = if log.exp() * exposure < least { f64::NEG_INFINITY } else { *log };
                }
            }
            value.ok_or(NhppError::Undetermined)
        };
        let poisson: Value = climb(&mut point, false)?;
        // If the likelihood falls as frailty enters, the Poisson fit is the answer.
        let is_mixed: bool =
            options.frailty && poisson.score[width] > ROUNDING * basis.sample.event_count() as f64;
        if is_mixed {
            let step: f64 = poisson.score[width] / poisson.information[size * size - 1].abs();
            point[width] = step.min(1.0);
            climb(&mut point, true)?;
        }

        let mut scores: Vec<f64> = Vec::new();
        let value: Value = likelihood.at(basis, &point, |score| scores.extend_from_slice(score));
        let information = factor(&value, &point, is_mixed, 0.0).ok_or(NhppError::Undetermined)?;
        let jacobian: Vec<Vec<f64>> = place(&mut fit, basis, &point);
        // What a score does to each of the fit's parameters.
        let response = |row: &Vec<f64>| {
            let free = |index: usize| row[index] * f64::from(is_free(&point, index, is_mixed));
            information.solve(&(0..size).map(free).collect::<Vec<f64>>())
        };
        let responses: Vec<Vec<f64>> = jacobian.iter().map(response).collect();
        let covariance: Vec<f64> =
            responses.iter().flat_map(|own| jacobian.iter().map(|row| dot(own, row))).collect();
        let influence: Vec<Vec<f64>> = (responses.iter())
            .map(|own| scores.chunks(size).map(|score| dot(own, score)).collect())
            .collect();
        let is_determined = |index: usize| {
            covariance[index * (size + 1)] * LEAST_INFORMATION <= fit.variances[index]
        };
        if options.periods.is_some() && width > 1 && !is_determined(1) {
            return Err(NhppError::Undetermined);
        }

        // The calibrated variance adds the units' differences to the Poisson variance by itself.
        if !(is_mixed && options.variance == Variance::Calibrated) {
            let all: usize = fit.width();
            let entry = |index: usize| match (index / all, index % all) {
                (row, column) if row < width && column < width => covariance[row * size + column],
                (row, column) => fit.variances[row] * f64::from(row == column),
            };
            fit.joint = Some((0..all * all).map(entry).collect());
        }
        let (frailty, log_likelihood) = (point[width], value.log);
        Ok((fit, General { frailty, log_likelihood, covariance, influence, likelihood, point }))
    }

    /// The frailty variances whose profile likelihood is within `deviance` of the greatest.
    pub(crate) fn frailty_range(&self, basis: &Basis, deviance: f64) -> Option<(f64, f64)> {
        let has_failed = std::cell::Cell::new(false);
        let excess = |frailty: f64| {
            let mut point: Vec<f64> = self.point.clone();
            point[self.point.len() - 1] = frailty;
            let value: Option<Value> = climb(&self.likelihood, basis, &mut point, false);
            has_failed.set(has_failed.get() || value.is_none());
            value.map_or(1.0, |value| 2.0 * (self.log_likelihood - value.log) - deviance)
        };
        let lower: f64 = match excess(0.0) > 0.0 {
            true => wobs_math::root_between(excess, 0.0, self.frailty)?,
            false => 0.0,
        };
        let upper: Option<f64> = crossing(excess, self.frailty, self.frailty.max(0.1), MAX_FRAILTY);
        (!has_failed.get()).then_some((lower, upper.unwrap_or(f64::INFINITY)))
    }
}
