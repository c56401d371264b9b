//! A unit's negative binomial log-likelihood, and its derivatives (Lawless 1987).
//!
//! A gamma frailty of variance φ gives n claims, where μ are expected, the log-likelihood
//! Σ ln λ(t) + Σ_{j<n} ln(1 + jφ) − (n + 1/φ) ln(1 + φμ). A [`Term`] is the last part.

use super::form::Expansion;

/// Below this φμ the closed forms of the derivatives cancel, and their series is used.
const SMALL: f64 = 0.05;
/// The next term of that series is then below the rounding error.
const SERIES_TERMS: i32 = 16;

/// A function of the mean μ and the frailty variance φ.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) value: f64,
    /// In μ and in φ.
    first: [f64; 2],
    /// In μμ, μφ and φφ.
    second: [f64; 3],
}

/// ln(1 + x)/x and its first two derivatives.
fn log_ratio(x: f64) -> [f64; 3] {
    if x < SMALL {
        let horner = |[value, first, second]: [f64; 3], power: i32| {
            let coefficient: f64 = f64::from(1 - power % 2 * 2) / f64::from(power + 1);
            [value * x + coefficient, first * x + value, second * x + 2.0 * first]
        };
        return (0..SERIES_TERMS).rev().fold([0.0; 3], horner);
    }
    let value: f64 = x.ln_1p() / x;
    let first: f64 = (1.0 / (1.0 + x) - value) / x;
    [value, first, (-1.0 / (1.0 + x).powi(2) - 2.0 * first) / x]
}

impl Term {
    /// With no claims it is the logarithm of their chance. It is linear in `claims`, so that units with
    /// one end can share a term at their mean count.
    pub(super) fn new(claims: f64, mean: f64, frailty: f64) -> Term {
        let x: f64 = frailty * mean;
        let ([ratio, slope, bend], shrink) = (log_ratio(x), 1.0 / (1.0 + x));
        let posterior: f64 = (1.0 + claims * frailty) * shrink;
        Term {
            value: -mean * ratio - claims * x.ln_1p(),
            first: [-posterior, -mean * mean * slope - claims * mean * shrink],
            second: [
                frailty * posterior * shrink,
                (mean - claims) * shrink * shrink,
                -mean.powi(3) * bend + claims * (mean * shrink).powi(2),
            ],
        }
    }

    /// The same given that the unit has a claim, as in likelihood (1) of Hu and Lawless (1994).
    pub(super) fn truncated(claims: f64, mean: f64, frailty: f64) -> Term {
        let (own, none) = (Term::new(claims, mean, frailty), Term::new(0.0, mean, frailty));
        let odds: f64 = 1.0 / (-none.value).exp_m1();
        let [m, p] = none.first;
        let squares: [f64; 3] = [m * m, m * p, p * p];
        Term {
            value: own.value - (-none.value.exp_m1()).ln(),
            first: [0, 1].map(|k| own.first[k] + odds * none.first[k]),
            second: [0, 1, 2]
                .map(|k| own.second[k] + odds * (none.second[k] + (1.0 + odds) * squares[k])),
        }
    }

    /// Writes its gradient in the rate's coefficients and then φ, given the expansion of μ.
    pub(super) fn gradient(&self, mean: &Expansion, out: &mut [f64]) {
        out.iter_mut().zip(&mean.gradient).for_each(|(out, slope)| *out = self.first[0] * slope);
        out[mean.gradient.len()] = self.first[1];
    }

    /// Adds `factor` times its Hessian in the same.
    pub(super) fn add_hessian(&self, mean: &Expansion, factor: f64, sum: &mut [f64]) {
        let (size, [mm, mp, pp]) = (mean.gradient.len(), self.second);
        for (i, slope) in mean.gradient.iter().enumerate() {
            for (j, other) in mean.gradient.iter().enumerate() {
                sum[i * (size + 1) + j] +=
                    factor * (self.first[0] * mean.hessian[i * size + j] + mm * slope * other);
            }
            sum[i * (size + 1) + size] += factor * mp * slope;
            sum[size * (size + 1) + i] += factor * mp * slope;
        }
        sum[size * (size + 2)] += factor * pp;
    }
}
