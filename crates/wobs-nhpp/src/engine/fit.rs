//! The fitted rate for one set of weights, and its mean over any ages.

use wobs_data::Window;
use wobs_math::Real;

use super::basis::{Basis, Shape};
use super::family::Family;
use super::solve::{Exposure, Nodes, Root, solve};
use crate::error::NhppError;

/// A fitted rate `scale`·exp(`slope`·x).
#[derive(Clone, Copy)]
pub struct Smooth<R> {
    /// What x is.
    pub family: Family,
    /// The slope as the solver holds it.
    pub coordinate: R,
    /// The slope.
    pub slope: R,
    /// The scale; NaN in a lane without a fit.
    pub scale: R,
    /// The mean position of events.
    pub mean: R,
}

/// A fitted rate.
#[derive(Clone)]
pub enum Rate<R> {
    /// The power law or the log-linear rate.
    Smooth(Smooth<R>),
    /// The pieces, and the rate in each.
    Steps(Vec<Window>, Vec<R>),
}

/// A fit for one set of weights.
#[derive(Clone)]
pub struct Fit<R> {
    /// The rate.
    pub rate: Rate<R>,
    /// The mean cost of an event, if there are costs.
    pub cost: Option<R>,
    /// The sum over units of each statistic of the basis.
    pub totals: Vec<R>,
    /// The inverse information of each parameter.
    pub variances: Vec<R>,
    /// The whole inverse information, by rows, where the parameters are not orthogonal.
    pub joint: Option<Vec<R>>,
}

/// The weighted sum of each column.
pub(super) fn totals<R: Real>(columns: &[Vec<f64>], weights: &[R]) -> Vec<R> {
    R::tabulate(
        columns.len(),
        #[inline(always)]
        |column| {
            let mut sum = R::zero();
            for (&weight, &value) in weights.iter().zip(&columns[column]) {
                sum += weight * value;
            }
            sum
        },
    )
}

impl Fit<f64> {
    /// The fit to the sample as it is.
    pub fn exact(basis: &Basis) -> Result<Fit<f64>, NhppError> {
        let weights: &[f64] = basis.sample.weights();
        let mut last: f64 = 0.0;
        let fit = Fit::new(basis, weights, |family, target| {
            let range: (f64, f64) = (-family.limit(), family.limit());
            let root = solve(family, &Nodes::new(basis, family, weights), target, 0.0, range);
            last = root.coordinate;
            root
        });
        match fit.rate {
            Rate::Smooth(Smooth { scale, .. }) if !scale.is_finite() => Err(match last > 0.0 {
                true => NhppError::RisesWithoutBound,
                false => NhppError::FallsWithoutBound,
            }),
            _ => Ok(fit),
        }
    }

    /// The same with a smooth rate held constant, which cannot fail.
    pub(crate) fn constant(basis: &Basis) -> Fit<f64> {
        let weights: &[f64] = basis.sample.weights();
        Fit::new(basis, weights, |family, _| {
            let [mass, first, second] = Nodes::new(basis, family, weights).moments(0.0);
            let mean: f64 = first / mass;
            Root {
                coordinate: 0.0,
                mass,
                mean,
                variance: second / mass - mean * mean,
                is_found: true,
            }
        })
    }

    /// What one event in each piece that has none would add to a mean with this gradient. The
    /// information says nothing of such a piece.
    pub fn unseen(&self, gradient: &[f64]) -> f64 {
        let Rate::Steps(_, rates) = &self.rate else { return 0.0 };
        let empty = (0..rates.len()).filter(|&piece| rates[piece] == 0.0);
        empty.map(|piece| gradient[piece] / self.totals[rates.len() + piece]).sum()
    }

    /// Whether some piece of a piecewise rate has no event.
    pub fn has_empty_piece(&self) -> bool {
        matches!(&self.rate, Rate::Steps(_, rates) if rates.contains(&0.0))
    }

    /// The mean over the windows, with its gradient written to `gradient`.
    pub(crate) fn over(&self, basis: &Basis, windows: &[Window], gradient: &mut [f64]) -> f64 {
        gradient.fill(0.0);
        for window in windows {
            let (from, to) = (basis.position(window.start), basis.position(window.end));
            self.accumulate(&[(from, -1.0), (to, 1.0)], gradient);
        }
        self.differentiate(gradient)
    }
}

impl<R: Real> Fit<R> {
    /// `find` gives the slope of a smooth rate from the mean position of the events.
    pub(super) fn new(
        basis: &Basis,
        weights: &[R],
        find: impl FnOnce(Family, R) -> Root<R>,
    ) -> Fit<R> {
        R::vectorized(
            #[inline(always)]
            || Fit::from_statistics(basis, weights, find),
        )
    }

    #[inline(always)]
    fn from_statistics(
        basis: &Basis,
        weights: &[R],
        find: impl FnOnce(Family, R) -> Root<R>,
    ) -> Fit<R> {
        let totals: Vec<R> = totals(&basis.statistics, weights);
        let (one, nothing) = (R::of(1.0), R::of(f64::NAN));
        let (rate, mut variances): (Rate<R>, Vec<R>) = match &basis.shape {
            &Shape::Smooth(family) => {
                let events: R = totals[0];
                let Root { coordinate, mass, mean, variance, is_found } =
                    find(family, totals[1] / events);
                let scale: R = R::pick(is_found, events / mass, nothing);
                let smooth =
                    Smooth { family, coordinate, slope: family.slope(coordinate).0, scale, mean };
                (Rate::Smooth(smooth), vec![one / events, one / (events * variance)])
            }
            Shape::Steps(pieces) => {
                let (counts, times) = totals.split_at(pieces.len());
                let has_events =
                    counts.iter().fold(R::zero(), |sum, &count| sum + count).exceeds(0.0);
                let rate = |(&count, &time): (&R, &R)| R::pick(has_events, count / time, nothing);
                let rates: Vec<R> = counts.iter().zip(times).map(rate).collect();
                let variances = rates.iter().zip(times).map(|(&rate, &time)| rate / time).collect();
                (Rate::Steps(pieces.clone(), rates), variances)
            }
        };
        let cost: Option<R> = basis.costs.as_ref().map(|columns| {
            let sums: Vec<R> = self::totals(columns, weights);
            let mean: R = sums[1] / sums[0];
            variances.push((sums[2] / sums[0] - mean.squared()).at_least(R::zero()) / sums[0]);
            mean
        });
        Fit { rate, cost, totals, variances, joint: None }
    }

    /// The number of parameters.
    pub fn width(&self) -> usize {
        self.variances.len()
    }

    /// Adds to `sums`, which has the fit's width, the antiderivatives at each position times its
    /// sign. A stretch of age is its end with sign 1 and its start with sign −1.
    #[inline(always)]
    pub fn accumulate(&self, points: &[(f64, R)], sums: &mut [R]) {
        match &self.rate {
            Rate::Smooth(smooth) => {
                let [mass, moment] = smooth.family.integrals(smooth.slope).signed_sums(points);
                (sums[0], sums[1]) = (sums[0] + mass, sums[1] + moment);
            }
            Rate::Steps(pieces, _) => {
                for (index, piece) in pieces.iter().enumerate() {
                    let end: f64 = if index + 1 < pieces.len() { piece.end } else { f64::INFINITY };
                    // The first rate holds before the origin, as the last does past the horizon.
                    let least: f64 = if index == 0 { f64::NEG_INFINITY } else { 0.0 };
                    for &(age, sign) in points {
                        sums[index] += sign * (age.min(end) - piece.start).max(least);
                    }
                }
            }
        }
    }

    /// The mean over the ages that `sums` holds. They are replaced by its gradient in the parameters.
    #[inline(always)]
    pub fn differentiate(&self, sums: &mut [R]) -> R {
        let mut count = R::zero();
        match &self.rate {
            Rate::Smooth(smooth) => {
                count = smooth.scale * sums[0];
                (sums[0], sums[1]) = (count, smooth.scale * sums[1] - smooth.mean * count);
            }
            Rate::Steps(_, rates) => {
                for index in 0..rates.len() {
                    count += rates[index] * sums[index];
                }
            }
        }
        let Some(cost) = self.cost else { return count };
        for sum in sums.iter_mut() {
            *sum = *sum * cost;
        }
        sums[sums.len() - 1] = count;
        count * cost
    }

    /// The mean between two positions, with its gradient written to `gradient`.
    #[inline(always)]
    pub fn between(&self, from: f64, to: f64, gradient: &mut [R]) -> R {
        gradient.fill(R::zero());
        self.accumulate(&[(from, R::of(-1.0)), (to, R::of(1.0))], gradient);
        self.differentiate(gradient)
    }

    /// The covariance, under the Poisson model, of two means with these gradients.
    #[inline(always)]
    pub fn covariance(&self, first: &[R], second: &[R]) -> R {
        let mut sum = R::zero();
        if let Some(joint) = &self.joint {
            for (index, &entry) in joint.iter().enumerate() {
                sum += first[index / self.width()] * second[index % self.width()] * entry;
            }
            return sum;
        }
        for index in 0..self.width() {
            sum += first[index] * second[index] * self.variances[index];
        }
        sum
    }
}
