//! Fits with frailty or with counts by period, whose likelihood has no sufficient statistics.

mod likelihood;

use wobs_data::Variance;
use wobs_math::linalg::{Cholesky, dot};
use wobs_math::newton::{Axis, Evaluation, Maximum, NOISE, Search, maximise};

use self::likelihood::Likelihood;
use crate::engine::{Basis, Exposure, Family, Fit, Nodes, Rate, Shape, Smooth};
use crate::error::NhppError;
use crate::estimator::Nhpp;
use crate::profile::crossing;

/// A piece that is left with under this share of the events has a rate of 0.
const NO_EVENTS: f64 = 1e-13;
/// Counts that keep under this share of what exact ages would say of the slope do not determine it.
const LEAST_INFORMATION: f64 = 1e-7;
/// The power law's integrals are differences of terms in 1/shape³, and keep no digits below this.
const LEAST_SHAPE: f64 = 1e-6;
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
    axes: Vec<Axis>,
    point: Vec<f64>,
}

/// The information, with a 1 on the diagonal for each parameter that is not free.
fn factor(at: &Evaluation, point: &[f64], frees_frailty: bool) -> Option<Cholesky> {
    let size: usize = point.len();
    let entry = |(index, &entry): (usize, &f64)| {
        let (row, column) = (index / size, index % size);
        match is_free(point, row, frees_frailty) && is_free(point, column, frees_frailty) {
            true => entry,
            false => f64::from(row == column),
        }
    };
    Cholesky::new(&at.information.iter().enumerate().map(entry).collect::<Vec<f64>>()).ok()
}

fn is_power(basis: &Basis) -> bool {
    matches!(basis.shape, Shape::Smooth(Family::Power { .. }))
}

fn is_free(point: &[f64], index: usize, frees_frailty: bool) -> bool {
    point[index].is_finite() && (frees_frailty || index + 1 < point.len())
}

/// The range of each of the rate's parameters, given the fit at `point`.
fn rate_axes(fit: &Fit<f64>, point: &[f64], events: f64) -> Vec<Axis> {
    match &fit.rate {
        // The slope reaches as far as the events' scaled ages are spread.
        Rate::Smooth(_) => vec![
            Axis::free(point[0], 1.0),
            Axis::free(point[1], (events * fit.variances[1]).sqrt().recip()),
        ],
        Rate::Steps(pieces, _) => {
            let axis = |(&start, exposure): (&f64, &f64)| Axis {
                lower: (NO_EVENTS * events / exposure).ln().min(start),
                ..Axis::free(start, 1.0)
            };
            point.iter().zip(&fit.totals[pieces.len()..]).map(axis).collect()
        }
    }
}

/// The maximum nearest to `point`. A piece whose rate falls to its bound is given a rate of 0.
fn climb(
    likelihood: &Likelihood,
    basis: &Basis,
    rate_axes: &[Axis],
    point: Vec<f64>,
    frees_frailty: bool,
) -> Option<Maximum> {
    let (events, frailty) = (basis.sample.event_count() as f64, point[rate_axes.len()]);
    let own = |(axis, &at): (&Axis, &f64)| if at.is_finite() { *axis } else { Axis::fixed(at) };
    let mut axes: Vec<Axis> = rate_axes.iter().zip(&point).map(own).collect();
    axes.push(match frees_frailty {
        true => Axis { lower: 0.0, ..Axis::free(frailty, 1.0) },
        false => Axis::fixed(frailty),
    });
    let mut evaluate = |point: &[f64]| match is_power(basis) && point[1] <= 0.0 {
        true => None,
        false => likelihood.at(basis, point, |_| ()).ok(),
    };
    let search = Search::to_rounding_error(events, events * (1.0 + events.ln()));
    let mut maximum: Maximum = maximise(&mut evaluate, &axes, point, search).ok()?;
    for (log, axis) in maximum.point.iter_mut().zip(rate_axes) {
        *log = if *log <= axis.lower { f64::NEG_INFINITY } else { *log };
    }
    Some(maximum)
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
        let (mut fit, point) = start(basis, options.periods.is_some())?;
        let (size, width) = (point.len(), point.len() - 1);
        let events: f64 = basis.sample.event_count() as f64;
        let axes: Vec<Axis> = rate_axes(&fit, &point, events);
        let climb = |point: Vec<f64>, frees_frailty: bool| {
            climb(&likelihood, basis, &axes, point, frees_frailty).ok_or(NhppError::Undetermined)
        };
        let Maximum { mut point, at: poisson, .. } = climb(point, false)?;
        // If the likelihood falls as frailty enters, the Poisson fit is the answer.
        if options.frailty && poisson.gradient[width] > NOISE * events {
            let step: f64 = poisson.gradient[width] / poisson.information[size * size - 1].abs();
            point[width] = step.min(1.0);
            point = climb(point, true)?.point;
        }
        let is_mixed: bool = point[width] > 0.0;
        if is_power(basis) && options.periods.is_some() && point[1] < LEAST_SHAPE {
            return Err(NhppError::Undetermined);
        }

        let mut scores: Vec<f64> = Vec::new();
        let at: Evaluation =
            likelihood.at(basis, &point, |score| scores.extend_from_slice(score))?;
        let information = factor(&at, &point, is_mixed).ok_or(NhppError::Undetermined)?;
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
        let (frailty, log_likelihood) = (point[width], at.value);
        Ok((
            fit,
            General { frailty, log_likelihood, covariance, influence, likelihood, axes, point },
        ))
    }

    /// The frailty variances whose profile likelihood is within `deviance` of the greatest.
    pub(crate) fn frailty_range(&self, basis: &Basis, deviance: f64) -> Option<(f64, f64)> {
        let has_failed = std::cell::Cell::new(false);
        let excess = |frailty: f64| {
            let mut point: Vec<f64> = self.point.clone();
            point[self.point.len() - 1] = frailty;
            let found: Option<Maximum> = climb(&self.likelihood, basis, &self.axes, point, false);
            has_failed.set(has_failed.get() || found.is_none());
            found.map_or(1.0, |found| 2.0 * (self.log_likelihood - found.at.value) - deviance)
        };
        let lower: f64 = match excess(0.0) > 0.0 {
            true => wobs_math::root_between(excess, 0.0, self.frailty)?,
            false => 0.0,
        };
        let upper: Option<f64> = crossing(excess, self.frailty, self.frailty.max(0.1), MAX_FRAILTY);
        (!has_failed.get()).then_some((lower, upper.unwrap_or(f64::INFINITY)))
    }
}
