//! Each unit's exposure as a Chebyshev series in the slope.
//!
//! A resample's exposure is then a weighted sum of coefficients, and its fit needs no pass over the
//! windows.

use wobs_math::chebyshev::{self, TERMS};
use wobs_math::{Kernel, LANES, Pack, Real};

use super::basis::Basis;
use super::family::Family;
use super::solve::Exposure;

/// The series reaches this far in the logarithm of the power law's shape: a factor of 4.5.
const POWER_REACH: f64 = 1.5;
/// And this far in the log-linear slope, where the exposure changes by a factor of e⁸ at most.
const LOGLINEAR_REACH: f64 = 8.0;
/// Derivatives of a series are poor near its ends, so only this share of its reach is used.
const USED: f64 = 0.9;
/// A resample is trusted if its last coefficients are below this share of its exposure. The second
/// derivative then keeps eight digits.
const TAIL: f64 = 1e-11;

/// The series of every row, about the sample's own fit.
pub struct Series {
    family: Family,
    centre: f64,
    reach: f64,
    rows: Vec<[f64; TERMS]>,
}

/// Makes the [`Series`], with the lanes spread over its nodes.
pub struct Expansion<'a> {
    pub basis: &'a Basis,
    pub family: Family,
    pub centre: f64,
}

impl Kernel for Expansion<'_> {
    type Output = Series;

    fn run<R: Real>(self) -> Series {
        let Expansion { basis, family, centre } = self;
        let reach: f64 = match family {
            Family::Power { .. } => POWER_REACH,
            Family::Loglinear { .. } => LOGLINEAR_REACH,
        };
        let mut rows: Vec<[f64; TERMS]> = vec![[0.0; TERMS]; basis.sample.units().len()];
        for first in (0..TERMS).step_by(LANES) {
            let nodes = Pack(std::array::from_fn(|i| centre + reach * chebyshev::node(first + i)));
            let mut sums: Vec<R> = R::zeros(rows.len());
            R::vectorized(
                #[inline(always)]
                || {
                    let integrals = family.integrals(family.slope(R::load(&nodes)).0);
                    for (edge, &x) in basis.sample.timeline().edges.iter().zip(&basis.edges) {
                        sums[edge.unit()] -= integrals.at::<1>(x)[0] * edge.sign();
                    }
                },
            );
            for (row, sum) in rows.iter_mut().zip(sums) {
                row[first..first + LANES].copy_from_slice(&sum.store().0);
            }
        }
        Series { family, centre, reach, rows: rows.iter().map(chebyshev::fit).collect() }
    }
}

impl Series {
    /// The coordinates between which it is used.
    pub fn range(&self) -> (f64, f64) {
        (self.centre - USED * self.reach, self.centre + USED * self.reach)
    }

    /// The exposure for the given copies of each row.
    pub fn weighted<R: Real>(&self, weights: &[R]) -> WeightedSeries<'_, R> {
        // This many sums stay in registers.
        const AT_ONCE: usize = 8;
        R::vectorized(
            #[inline(always)]
            || {
                let mut sum = [R::zero(); TERMS];
                for first in (0..TERMS).step_by(AT_ONCE) {
                    let mut part = [R::zero(); AT_ONCE];
                    for (row, &weight) in self.rows.iter().zip(weights) {
                        for term in 0..AT_ONCE {
                            part[term] = weight.times_plus(R::of(row[first + term]), part[term]);
                        }
                    }
                    sum[first..first + AT_ONCE].copy_from_slice(&part);
                }
                let slope: [R; TERMS] = chebyshev::derivative(&sum);
                WeightedSeries { series: self, terms: [sum, slope, chebyshev::derivative(&slope)] }
            },
        )
    }
}

/// The series of a block of resamples, and of its first two derivatives.
pub struct WeightedSeries<'a, R> {
    series: &'a Series,
    terms: [[R; TERMS]; 3],
}

impl<R: Real> WeightedSeries<'_, R> {
    /// Whether the series is accurate enough for an exposure of this size.
    pub fn resolves(&self, mass: R) -> R::Mask {
        (mass * TAIL).above(self.terms[0][TERMS - 1].abs() + self.terms[0][TERMS - 2].abs())
    }
}

impl<R: Real> Exposure<R> for WeightedSeries<'_, R> {
    #[inline(always)]
    fn moments(&self, coordinate: R) -> [R; 3] {
        let Series { family, centre, reach, .. } = *self.series;
        let [mass, first, second] =
            chebyshev::evaluate(&self.terms, (coordinate - centre) * (1.0 / reach));
        // The moments are the derivatives in the slope; these are in the series' own variable.
        let scale: R = R::of(1.0 / reach) / family.slope(coordinate).1;
        let bend: f64 = if matches!(family, Family::Power { .. }) { reach } else { 0.0 };
        [mass, first * scale, (second - first * bend) * scale.squared()]
    }
}
