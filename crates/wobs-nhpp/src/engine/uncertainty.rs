//! Each unit's influence on the parameters, and the variances that follow from it.

use wobs_data::Variance;
use wobs_data::engine::Parts;
use wobs_math::Real;

use super::basis::Basis;
use super::fit::{Fit, Rate, Smooth};

/// A unit with more than this share of the information on a parameter has it all.
const ALONE: f64 = 1.0 - 1e-9;

/// A value for each row of units, on one parameter.
pub(crate) struct Column<R> {
    /// The influence of one copy.
    pub(crate) influence: Vec<R>,
    /// Its share of the information.
    share: Vec<R>,
    /// What the parameter would gain if its rate were doubled, to first order.
    load: Vec<R>,
}

/// What a variance needs beyond the information. Columns run over parameters, then rows of units.
pub struct Uncertainty<R> {
    /// Each row's influence; for the calibrated variance, corrected for its leverage.
    pub influence: Vec<Vec<R>>,
    /// The sum over units of the products of their influence.
    sandwich: Vec<Vec<R>>,
    /// The sum over units of the products of their shares of the information.
    overlap: Vec<Vec<R>>,
    /// The sum over units of the products of their loads; empty unless the variance is calibrated.
    frailty: Vec<Vec<R>>,
    /// For each parameter, 1 if one unit holds all the information on it, and 0 otherwise.
    alone: Vec<R>,
    kind: Variance,
}

impl<R: Real> Uncertainty<R> {
    /// `None` for the variances that need only the information.
    pub fn new(
        basis: &Basis,
        fit: &Fit<R>,
        weights: &[R],
        kind: Variance,
    ) -> Option<Uncertainty<R>> {
        Uncertainty::from_columns(|| fit.columns(basis, weights), weights, kind)
    }

    /// The same, from a column for each parameter.
    pub(crate) fn from_columns(
        columns: impl FnOnce() -> Vec<Column<R>>,
        weights: &[R],
        kind: Variance,
    ) -> Option<Uncertainty<R>> {
        if !matches!(kind, Variance::Robust | Variance::Calibrated) {
            return None;
        }
        let (mut influence, shares, loads): (Vec<_>, Vec<_>, Vec<_>) =
            columns().into_iter().map(|own| (own.influence, own.share, own.load)).collect();
        let mut alone: Vec<R> = R::zeros(influence.len());
        R::vectorized(
            #[inline(always)]
            || {
                for column in 0..alone.len() {
                    for (row, weight) in weights.iter().enumerate() {
                        let share: R = shares[column][row];
                        let is_alone = share.exceeds(ALONE);
                        alone[column] += R::of(1.0).only(is_alone & weight.exceeds(0.0));
                        // A unit pulls the fit towards itself, which shrinks its residual.
                        let kept: R = match kind {
                            Variance::Calibrated => (R::of(1.0) - share).sqrt(),
                            _ => R::of(1.0),
                        };
                        influence[column][row] = (influence[column][row] / kept).only(!is_alone);
                    }
                }
            },
        );
        let (sandwich, overlap) = (products(&influence, weights), products(&shares, weights));
        let frailty =
            if kind == Variance::Calibrated { products(&loads, weights) } else { Vec::new() };
        Some(Uncertainty { influence, sandwich, overlap, frailty, alone, kind })
    }
}

/// The lower triangle of the weighted products of columns.
fn products<R: Real>(columns: &[Vec<R>], weights: &[R]) -> Vec<Vec<R>> {
    let row = |first: usize| {
        R::tabulate(
            first + 1,
            #[inline(always)]
            |second| {
                let mut sum = R::zero();
                for (unit, &weight) in weights.iter().enumerate() {
                    sum += weight * columns[first][unit] * columns[second][unit];
                }
                sum
            },
        )
    };
    (0..columns.len()).map(row).collect()
}

impl<R: Real> Fit<R> {
    /// The mean from the position `origin` to each of the others.
    pub fn curve(
        &self,
        uncertainty: Option<&Uncertainty<R>>,
        origin: f64,
        positions: &[f64],
    ) -> Vec<Parts<R>> {
        let mut gradient: Vec<R> = R::zeros(self.width());
        R::tabulate(
            positions.len(),
            #[inline(always)]
            |index| {
                let mcf: R = self.between(origin, positions[index], &mut gradient);
                self.parts(uncertainty, mcf, &gradient)
            },
        )
    }

    /// The parts of the variance of `mcf`, whose gradient in the parameters is given.
    #[inline(always)]
    pub fn parts(&self, uncertainty: Option<&Uncertainty<R>>, mcf: R, gradient: &[R]) -> Parts<R> {
        let (poisson, zero) = (self.covariance(gradient, gradient), R::zero());
        let mut parts = Parts {
            mcf,
            filled: zero,
            direct: poisson,
            poisson,
            compared: zero,
            concentration: zero,
            frailty: zero,
        };
        let Some(Uncertainty { sandwich, overlap, frailty, alone, kind, .. }) = uncertainty else {
            return parts;
        };
        parts.direct = zero;
        for first in 0..self.width() {
            let own: R = gradient[first].squared() * self.variances[first];
            let is_calibrated: bool = *kind == Variance::Calibrated;
            if is_calibrated {
                parts.compared += own;
                parts.direct += own * alone[first];
            } else {
                parts.compared += own - own * alone[first];
            }
            for second in 0..=first {
                let twice: f64 = if second < first { 2.0 } else { 1.0 };
                let other: R = gradient[second].squared() * self.variances[second];
                parts.direct +=
                    gradient[first] * gradient[second] * sandwich[first][second] * twice;
                if is_calibrated {
                    parts.concentration += own * other * overlap[first][second] * twice;
                    parts.frailty +=
                        gradient[first] * gradient[second] * frailty[first][second] * twice;
                }
            }
        }
        // A long history bends the fit along several parameters at once, which their separate shares
        // do not show. No more units carry the variance than carry the estimate.
        let least =
            parts.compared.squared() * parts.frailty.over(mcf.squared()).at_most(R::of(1.0));
        parts.concentration = parts.concentration.at_least(least);
        parts
    }

    /// A column for each parameter.
    pub(crate) fn columns(&self, basis: &Basis, weights: &[R]) -> Vec<Column<R>> {
        let mut columns: Vec<Column<R>> = match &self.rate {
            Rate::Smooth(smooth) => self.smooth_columns(basis, smooth),
            Rate::Steps(_, rates) => {
                let (counts, times) = basis.statistics.split_at(rates.len());
                let piece = |j: usize| {
                    ratio_columns(&counts[j], &times[j], rates[j], self.totals[rates.len() + j])
                };
                (0..rates.len()).map(piece).collect()
            }
        };
        if let (Some([counts, costs, _]), Some(mean)) = (&basis.costs, self.cost) {
            let events: R = super::fit::totals(std::slice::from_ref(counts), weights)[0];
            // More events from a unit leave the mean cost as it is.
            let load: Vec<R> = R::zeros(counts.len());
            columns.push(Column { load, ..ratio_columns(costs, counts, mean, events) });
        }
        columns
    }

    fn smooth_columns(&self, basis: &Basis, smooth: &Smooth<R>) -> Vec<Column<R>> {
        let (counts, positions) = (&basis.statistics[0], &basis.statistics[1]);
        let zeros = || R::zeros(counts.len());
        let [mut level, mut slope] =
            [(); 2].map(|()| Column { influence: zeros(), share: zeros(), load: zeros() });
        let mut moments: Vec<[R; 3]> = vec![[R::zero(); 3]; counts.len()];
        R::vectorized(
            #[inline(always)]
            || {
                let integrals = smooth.family.integrals(smooth.slope);
                for (edge, &x) in basis.sample.timeline().edges.iter().zip(&basis.edges) {
                    let values: [R; 3] = integrals.at(x);
                    for order in 0..3 {
                        moments[edge.unit()][order] -= values[order] * edge.sign();
                    }
                }
                let Smooth { scale, mean, .. } = *smooth;
                for (row, &[mass, first, second]) in moments.iter().enumerate() {
                    let centred: R = first - mean * mass;
                    let observed: R = R::of(positions[row]) - mean * counts[row];
                    level.influence[row] = (R::of(counts[row]) - scale * mass) * self.variances[0];
                    level.share[row] = scale * mass * self.variances[0];
                    level.load[row] = level.share[row];
                    slope.load[row] = scale * centred * self.variances[1];
                    slope.influence[row] = (observed - scale * centred) * self.variances[1];
                    slope.share[row] =
                        scale * (second - mean * (first + centred)) * self.variances[1];
                }
            },
        );
        vec![level, slope]
    }
}

/// The column of a `ratio` of the sum of `above` to the sum of `below`.
fn ratio_columns<R: Real>(above: &[f64], below: &[f64], ratio: R, total: R) -> Column<R> {
    let inverse: R = R::of(1.0) / total;
    let influence: Vec<R> = R::tabulate(
        above.len(),
        #[inline(always)]
        |row| (R::of(above[row]) - ratio * below[row]) * inverse,
    );
    let share: Vec<R> = R::tabulate(
        above.len(),
        #[inline(always)]
        |row| inverse * below[row],
    );
    let load: Vec<R> = R::tabulate(
        above.len(),
        #[inline(always)]
        |row| ratio * share[row],
    );
    Column { influence, share, load }
}
