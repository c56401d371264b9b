//! Numbers that carry their first and second derivatives in three variables.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

use wobs_math::distributions::{digamma, ln_gamma, trigamma};

/// The baseline's two parameters and the degree of repair.
pub const VARIABLES: usize = 3;
/// The pairs of variables, in the order in which their second derivatives are stored.
pub const PAIRS: [(usize, usize); 6] = [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Jet {
    pub value: f64,
    pub slopes: [f64; VARIABLES],
    pub curves: [f64; PAIRS.len()],
}

impl Jet {
    pub fn constant(value: f64) -> Jet {
        Jet { value, ..Jet::default() }
    }

    pub fn variable(index: usize, value: f64) -> Jet {
        Jet { value, slopes: from_fn(|k| f64::from(k == index)), ..Jet::default() }
    }

    /// A function of this jet, given the function's value and two derivatives.
    #[inline]
    fn through(self, value: f64, first: f64, second: f64) -> Jet {
        let curve = |k: usize| {
            first * self.curves[k] + second * self.slopes[PAIRS[k].0] * self.slopes[PAIRS[k].1]
        };
        Jet { value, slopes: self.slopes.map(|slope| first * slope), curves: from_fn(curve) }
    }

    pub fn exp(self) -> Jet {
        let value: f64 = self.value.exp();
        self.through(value, value, value)
    }

    pub fn ln(self) -> Jet {
        // Dividing first keeps the square of a tiny value from underflowing.
        (self * self.value.recip()).through(self.value.ln(), 1.0, -1.0)
    }

    pub fn ln_1p(self) -> Jet {
        let slope: f64 = (1.0 + self.value).recip();
        self.through(self.value.ln_1p(), slope, -slope * slope)
    }

    #[inline]
    pub fn recip(self) -> Jet {
        let value: f64 = self.value.recip();
        self.through(value, -value * value, 2.0 * value * value * value)
    }

    pub fn ln_gamma(self) -> Jet {
        self.through(ln_gamma(self.value), digamma(self.value), trigamma(self.value))
    }

    /// The sum of the sizes of the value and of all derivatives.
    pub fn size(self) -> f64 {
        self.slopes.iter().chain(&self.curves).fold(self.value.abs(), |sum, part| sum + part.abs())
    }
}

impl Add for Jet {
    type Output = Jet;
    #[inline]
    fn add(self, other: Jet) -> Jet {
        Jet {
            value: self.value + other.value,
            slopes: from_fn(|k| self.slopes[k] + other.slopes[k]),
            curves: from_fn(|k| self.curves[k] + other.curves[k]),
        }
    }
}

#[allow(clippy::suspicious_arithmetic_impl, reason = "the product rule adds")]
impl Mul for Jet {
    type Output = Jet;
    #[inline]
    fn mul(self, other: Jet) -> Jet {
        let curve = |k: usize| {
            let (a, b) = PAIRS[k];
            self.curves[k] * other.value
                + self.value * other.curves[k]
                + self.slopes[a] * other.slopes[b]
                + self.slopes[b] * other.slopes[a]
        };
        Jet {
            value: self.value * other.value,
            slopes: from_fn(|k| self.slopes[k] * other.value + self.value * other.slopes[k]),
            curves: from_fn(curve),
        }
    }
}

impl Add<f64> for Jet {
    type Output = Jet;
    #[inline]
    fn add(self, other: f64) -> Jet {
        Jet { value: self.value + other, ..self }
    }
}

impl Mul<f64> for Jet {
    type Output = Jet;
    #[inline]
    fn mul(self, factor: f64) -> Jet {
        let scale = |part: f64| part * factor;
        Jet {
            value: scale(self.value),
            slopes: self.slopes.map(scale),
            curves: self.curves.map(scale),
        }
    }
}

impl Neg for Jet {
    type Output = Jet;
    #[inline]
    fn neg(self) -> Jet {
        self * -1.0
    }
}

impl Sub for Jet {
    type Output = Jet;
    #[inline]
    fn sub(self, other: Jet) -> Jet {
        self + -other
    }
}

impl Div for Jet {
    type Output = Jet;
    #[inline]
    #[allow(clippy::suspicious_arithmetic_impl, reason = "it multiplies by the reciprocal")]
    fn div(self, other: Jet) -> Jet {
        self * other.recip()
    }
}
