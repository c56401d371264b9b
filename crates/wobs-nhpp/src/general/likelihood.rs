//! The likelihood with gamma frailty, for exact ages or counts by period (Lawless 1987; Lawless
//! and Zhan 1998).
//!
//! A unit with n events and mean Λ over its windows adds Σ ln(1 + jφ) over j < n, less
//! (n + 1/φ)·ln(1 + φΛ), and for each event the logarithm of the rate at its age or of the mean over
//! its period. The parameters are the logarithm of the scale and the slope, or the logarithm of each
//! piece's rate, and then the frailty variance φ.

use wobs_data::{Cancelled, Window};
use wobs_math::newton::Evaluation;

use crate::engine::{Basis, Family, Shape};
use crate::error::NhppError;
use crate::periods::Periods;

/// Below this φΛ the closed forms lose digits, and 12 terms of a series are exact to rounding.
const SMALL: f64 = 0.03;
/// Past this many events a unit's sums go in blocks of this share of the index. A two-point rule is
/// then right to ten digits, and a count of billions takes no time.
const BLOCKS: f64 = 128.0;

/// A stretch on the model's own scale, and the events in it.
#[derive(Clone, Copy)]
struct Cell {
    from: f64,
    to: f64,
    count: f64,
}

/// A sample's windows and periods on the model's own scale.
pub(super) struct Likelihood {
    windows: Vec<Cell>,
    periods: Vec<Cell>,
    /// For each row, where its windows and its periods end, and its number of events.
    rows: Vec<(usize, usize, f64)>,
    is_exact: bool,
    /// The terms that no parameter moves.
    constant: f64,
}

impl Likelihood {
    pub(super) fn new(basis: &Basis, schedule: Option<&Periods>) -> Result<Likelihood, NhppError> {
        let cell = |stretch: &Window, count: f64| Cell {
            from: basis.position(stretch.start),
            to: basis.position(stretch.end),
            count,
        };
        let (mut windows, mut periods, mut rows) = (Vec::new(), Vec::<Cell>::new(), Vec::new());
        let mut constant: f64 = 0.0;
        for (unit, &copies) in basis.sample.units().zip(basis.sample.weights()) {
            windows.extend(unit.windows().iter().map(|window| cell(window, 0.0)));
            if let Some(schedule) = schedule {
                for same in schedule.locate(unit)?.chunk_by(|a, b| a.1 == b.1) {
                    let count: f64 = same.iter().map(|(event, _)| f64::from(event.count)).sum();
                    periods.push(cell(&same[0].1, count));
                    constant -= copies * wobs_math::distributions::ln_gamma(count + 1.0);
                }
            }
            let events: f64 = unit.events().iter().map(|event| f64::from(event.count)).sum();
            if let (Shape::Smooth(family), None) = (&basis.shape, schedule) {
                constant -= copies * family.log_jacobian(events, basis.statistics[1][rows.len()]);
            }
            rows.push((windows.len(), periods.len(), events));
        }
        Ok(Likelihood { windows, periods, rows, is_exact: schedule.is_none(), constant })
    }

    /// The value at `point`. `visit` gets each row's score.
    pub(super) fn at(
        &self,
        basis: &Basis,
        point: &[f64],
        mut visit: impl FnMut(&[f64]),
    ) -> Result<Evaluation, Cancelled> {
        let (size, width) = (point.len(), point.len() - 1);
        let (rate, frailty) = (Rate::new(&basis.shape, &point[..width]), point[width]);
        let mut total = Evaluation { value: self.constant, ..Evaluation::zero(size) };
        let (mut moments, mut score) = (vec![0.0; width.max(3)], vec![0.0; size]);
        let (mut window, mut period): (usize, usize) = (0, 0);
        for (row, &(windows, periods, events)) in self.rows.iter().enumerate() {
            basis.sample.cancellation().check()?;
            let (copies, information) = (basis.sample.weights()[row], &mut total.information);
            let mut log: f64 = 0.0;
            score.fill(0.0);
            for index in (0..width).filter(|_| self.is_exact) {
                score[index] = basis.statistics[index][row];
                log += if score[index] == 0.0 { 0.0 } else { score[index] * point[index] };
            }
            for cell in &self.periods[period..periods] {
                let mean: f64 = rate.moments(std::slice::from_ref(cell), &mut moments);
                log += cell.count * mean.ln();
                moments.iter_mut().for_each(|moment| *moment /= mean);
                rate.add(&moments, cell.count, cell.count, copies, &mut score, information);
            }
            let mean: f64 = rate.moments(&self.windows[window..windows], &mut moments);
            let spread: f64 = 1.0 + frailty * mean;
            let multiplier: f64 = (1.0 + frailty * events) / spread;
            let outer: f64 = -frailty * multiplier / spread;
            rate.add(&moments, -multiplier, outer, copies, &mut score, information);

            let [own, first, second] = mixing(events, mean, frailty);
            score[width] = first;
            information[size * size - 1] -= copies * second;
            for index in 0..width {
                let cross: f64 = copies * moments[index] * (events - mean) / (spread * spread);
                information[index * size + width] += cross;
                information[width * size + index] += cross;
            }
            total.value += copies * (log + own);
            total.gradient.iter_mut().zip(&score).for_each(|(sum, own)| *sum += copies * own);
            visit(&score);
            (window, period) = (windows, periods);
        }
        Ok(total)
    }
}

/// The rate at one point.
enum Rate<'a> {
    Smooth { family: Family, scale: f64, slope: f64 },
    Steps(&'a [Window], Vec<f64>),
}

impl<'a> Rate<'a> {
    fn new(shape: &'a Shape, point: &[f64]) -> Rate<'a> {
        match shape {
            &Shape::Smooth(family) => {
                Rate::Smooth { family, scale: point[0].exp(), slope: point[1] }
            }
            Shape::Steps(pieces) => Rate::Steps(pieces, point.iter().map(|x| x.exp()).collect()),
        }
    }

    /// The mean over the cells. `moments` gets its gradient, and for a smooth rate then its second
    /// derivative in the slope.
    fn moments(&self, cells: &[Cell], moments: &mut [f64]) -> f64 {
        moments.fill(0.0);
        match self {
            &Rate::Smooth { family, scale, slope } => {
                let integrals = family.integrals(slope);
                for cell in cells {
                    let (from, to): ([f64; 3], [f64; 3]) =
                        (integrals.at(cell.from), integrals.at(cell.to));
                    (0..3).for_each(|order| moments[order] += scale * (to[order] - from[order]));
                }
                moments[0]
            }
            Rate::Steps(pieces, rates) => {
                for cell in cells {
                    for (index, piece) in pieces.iter().enumerate() {
                        let overlap: f64 = cell.to.min(piece.end) - cell.from.max(piece.start);
                        moments[index] += rates[index] * overlap.max(0.0);
                    }
                }
                moments.iter().sum()
            }
        }
    }

    /// Adds a term with gradient `weight`·g and Hessian `weight`·H − `outer`·gg′, where g and H are
    /// the derivatives that `moments` holds.
    fn add(
        &self,
        moments: &[f64],
        weight: f64,
        outer: f64,
        copies: f64,
        score: &mut [f64],
        information: &mut [f64],
    ) {
        let size: usize = score.len();
        for first in (0..size - 1).filter(|&index| index < 2 || moments[index] != 0.0) {
            score[first] += weight * moments[first];
            for second in 0..size - 1 {
                let curvature: f64 = match self {
                    Rate::Smooth { .. } => moments[first + second],
                    Rate::Steps(..) if first == second => moments[first],
                    Rate::Steps(..) => 0.0,
                };
                information[first * size + second] +=
                    copies * (outer * moments[first] * moments[second] - weight * curvature);
            }
        }
    }
}

/// What a unit's total adds to the log-likelihood, with its two derivatives in the frailty variance.
/// All three hold at a variance of 0.
fn mixing(events: f64, mean: f64, frailty: f64) -> [f64; 3] {
    let (excess, spread) = (frailty * mean, 1.0 + frailty * mean);
    let log: f64 = excess.ln_1p();
    // (ln(1 + u) − u/(1 + u))/u², and its derivative.
    let (bend, turn): (f64, f64) = if excess < SMALL {
        (0..12).rev().map(f64::from).fold((0.0, 0.0), |(value, slope), k| {
            ((k + 1.0) / (k + 2.0) - excess * value, -value - excess * slope)
        })
    } else {
        let bend: f64 = (log - excess / spread) / (excess * excess);
        (bend, (1.0 / (spread * spread) - 2.0 * bend) / excess)
    };
    let mut sums: [f64; 3] = [
        -events * log - if excess > 0.0 { log / frailty } else { mean },
        mean * mean * bend - events * mean / spread,
        mean.powi(3) * turn + events * (mean / spread).powi(2),
    ];
    let mut add = |index: f64, weight: f64| {
        let share: f64 = index / (1.0 + index * frailty);
        sums[0] += weight * (index * frailty).ln_1p();
        sums[1] += weight * share;
        sums[2] -= weight * share * share;
    };
    let mut index: f64 = 1.0;
    while index < events {
        let length: f64 = (index / BLOCKS).floor().max(1.0).min(events - index).max(1.0);
        if length == 1.0 {
            add(index, 1.0);
        } else {
            let middle: f64 = index + (length - 1.0) / 2.0;
            let deviation: f64 = ((length * length - 1.0) / 12.0).sqrt();
            add(middle - deviation, length / 2.0);
            add(middle + deviation, length / 2.0);
        }
        index += length;
    }
    sums
}

#[cfg(test)]
mod tests {
    use wobs_math::distributions::ln_gamma;

    use super::mixing;

    #[test]
    fn the_mixing_terms_equal_the_gamma_functions_and_their_differences() {
        for (n, mean, frailty) in
            [(0.0, 2.0, 0.5), (3.0, 0.2, 0.1), (5e4, 4e4, 0.3), (7.0, 2.0, 0.01)]
        {
            let literal = |v: f64| {
                ln_gamma(n + 1.0 / v) - ln_gamma(1.0 / v) + n * v.ln()
                    - (n + 1.0 / v) * (v * mean).ln_1p()
            };
            let [value, first, second] = mixing(n, mean, frailty);
            assert!((value / literal(frailty) - 1.0).abs() < 1e-10);
            let step = frailty * 1e-3;
            let (below, above) = (mixing(n, mean, frailty - step), mixing(n, mean, frailty + step));
            assert!(((above[0] - below[0]) / (2.0 * step) / first - 1.0).abs() < 1e-4);
            assert!(((above[1] - below[1]) / (2.0 * step) / second - 1.0).abs() < 1e-4);
        }
    }
}
