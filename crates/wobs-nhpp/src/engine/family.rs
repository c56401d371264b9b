//! The two smooth rates, as one exponential family.

use wobs_math::{Mask, Real};

use crate::parameter::ParameterKind;

/// Below this slope the log-linear integrals lose digits in closed form, and are summed as series.
const SMALL_SLOPE: f64 = 0.25;
/// 0.25¹³/13! is below the rounding error.
const SERIES_TERMS: usize = 13;
/// Stands for ln 0, which would give 0·∞: its exponential vanishes at the least shape.
const LOG_OF_ZERO: f64 = -1e12;

/// A rate c·exp(b·x) per unit of x.
#[derive(Clone, Copy, Debug)]
pub enum Family {
    /// x = ln(age/`last`), with `last` the last watched age, so b is the shape and nothing overflows.
    Power {
        /// The last watched age.
        last: f64,
    },
    /// x = (age − `centre`)/`span`.
    Loglinear {
        /// The mean age of the events.
        centre: f64,
        /// The distance from the first watched age to the last.
        span: f64,
    },
}

impl Family {
    /// The scaled age.
    pub fn position(self, age: f64) -> f64 {
        match self {
            Family::Power { last } => (age / last).ln().max(LOG_OF_ZERO),
            Family::Loglinear { centre, span } => (age - centre) / span,
        }
    }

    /// The age at a scaled age.
    pub fn age(self, position: f64) -> f64 {
        match self {
            Family::Power { last } => last * position.exp(),
            Family::Loglinear { centre, span } => centre + span * position,
        }
    }

    /// The sum of ln(d age / d x) over `events` events whose scaled ages add up to `positions`: what
    /// their log intensities per unit of x exceed those per unit of age by.
    pub fn log_jacobian(self, events: f64, positions: f64) -> f64 {
        match self {
            Family::Power { last } => positions + events * last.ln(),
            Family::Loglinear { span, .. } => events * span.ln(),
        }
    }

    /// The parameters as they are reported, given ln c and b. Each comes with its gradient in
    /// ln c + b·`mean` and b, which are orthogonal if `mean` is the mean scaled age of events.
    pub fn parameters(
        self,
        log_scale: f64,
        slope: f64,
        mean: f64,
    ) -> [(ParameterKind, f64, [f64; 2]); 2] {
        match self {
            Family::Power { last } => {
                let exponent: f64 = (slope.ln() - log_scale) / slope;
                let eta: f64 = last * exponent.exp();
                let gradient = [-eta / slope, eta * (1.0 / slope + mean - exponent) / slope];
                [(ParameterKind::Shape, slope, [0.0, 1.0]), (ParameterKind::Scale, eta, gradient)]
            }
            Family::Loglinear { centre, span } => {
                let intercept: f64 = log_scale - span.ln() - slope * centre / span;
                [
                    (ParameterKind::Intercept, intercept, [1.0, -mean - centre / span]),
                    (ParameterKind::Slope, slope / span, [0.0, 1.0 / span]),
                ]
            }
        }
    }

    /// The slope b and its derivative at the free coordinate s: ln b for the power law, whose shape
    /// is positive, and b itself otherwise.
    #[inline(always)]
    pub fn slope<R: Real>(self, coordinate: R) -> (R, R) {
        match self {
            Family::Power { .. } => {
                let slope: R = coordinate.exp();
                (slope, slope)
            }
            Family::Loglinear { .. } => (coordinate, R::of(1.0)),
        }
    }

    /// The coordinate beyond which, on either side, the likelihood is taken to have no maximum.
    pub fn limit(self) -> f64 {
        match self {
            Family::Power { .. } => 20.0,
            Family::Loglinear { .. } => 1e9,
        }
    }

    /// Prepares the integrals at one slope.
    #[inline(always)]
    pub fn integrals<R: Real>(self, slope: R) -> Integrals<R> {
        let bound: f64 = if matches!(self, Family::Power { .. }) { 0.0 } else { SMALL_SLOPE };
        let is_small = R::of(bound).above(slope.abs());
        Integrals { slope, inverse: R::of(1.0) / slope, is_small, any_small: is_small.any() }
    }

    /// The mean from age 0 to `age` given ln c and b, and its first two derivatives in b. They are NaN
    /// for a power law whose shape is not positive.
    pub fn mean_from_zero(self, log_scale: f64, slope: f64, age: f64) -> [f64; 3] {
        match self {
            Family::Power { .. } if age == 0.0 => [0.0; 3],
            Family::Power { .. } if slope <= 0.0 => [f64::NAN; 3],
            Family::Power { .. } => {
                let x: f64 = self.position(age);
                self.integrals(slope).closed_form((log_scale + slope * x).exp(), x)
            }
            Family::Loglinear { span, .. } => {
                // Over a stretch scaled to length 1, the integrals to an early age keep their digits.
                let (start, length) = (self.position(0.0), age / span);
                let integrals: Integrals<f64> = self.integrals(slope * length);
                let (top, bottom): ([f64; 3], [f64; 3]) = (integrals.at(1.0), integrals.at(0.0));
                let [mass, first, second] = [0, 1, 2].map(|order| top[order] - bottom[order]);
                let (first, second) = (first * length, second * length * length);
                let factor: f64 = length * (log_scale + slope * start).exp();
                [mass, start * mass + first, start * (start * mass + 2.0 * first) + second]
                    .map(|integral| factor * integral)
            }
        }
    }
}

/// Antiderivatives of exp(b·x), x·exp(b·x) and x²·exp(b·x).
#[derive(Clone, Copy)]
pub struct Integrals<R: Real> {
    slope: R,
    inverse: R,
    is_small: R::Mask,
    any_small: bool,
}

impl<R: Real> Integrals<R> {
    /// The sums of the first two at each position, times its sign.
    #[inline(always)]
    pub fn signed_sums(&self, points: &[(f64, R)]) -> [R; 2] {
        let (mut mass, mut moment) = (R::zero(), R::zero());
        if self.any_small {
            for &(x, sign) in points {
                let values: [R; 2] = self.at(x);
                (mass, moment) = (mass + values[0] * sign, moment + values[1] * sign);
            }
            return [mass, moment];
        }
        for &(x, sign) in points {
            let growth: R = growth(self.slope * x) * sign;
            (mass, moment) = (mass + growth, growth.times_plus(R::of(x), moment));
        }
        [mass * self.inverse, (moment - mass * self.inverse) * self.inverse]
    }

    /// The first `N` of them by parts, where `growth` is exp(b·x) or a multiple of it.
    #[inline(always)]
    fn closed_form<const N: usize>(&self, growth: R, x: f64) -> [R; N] {
        let (mut values, mut power) = ([growth * self.inverse; N], 1.0);
        for order in 1..N {
            power *= x;
            values[order] = (growth * power - values[order - 1] * order as f64) * self.inverse;
        }
        values
    }

    /// The first `N` of them at `x`. Only their differences mean anything.
    #[inline(always)]
    pub fn at<const N: usize>(&self, x: f64) -> [R; N] {
        let exponent: R = self.slope * x;
        let growth: R = growth(exponent);
        let mut values: [R; N] = self.closed_form(growth, x);
        if self.any_small {
            let near: [R; N] = near_zero(exponent, growth, self.inverse, x);
            for order in 0..N {
                values[order] = R::pick(self.is_small, near[order], values[order]);
            }
        }
        values
    }
}

/// Lanes saturate near here, and products of smaller values would be subnormal, which is slow.
const LEAST_EXPONENT: f64 = -300.0;

#[inline(always)]
fn growth<R: Real>(exponent: R) -> R {
    exponent.at_least(R::of(LEAST_EXPONENT)).exp().only(exponent.exceeds(LEAST_EXPONENT))
}

/// The integrals from 0 to `x`: by series, or far beyond the data in closed form.
#[inline(always)]
fn near_zero<R: Real, const N: usize>(exponent: R, growth: R, inverse: R, x: f64) -> [R; N] {
    let (mut values, mut term) = ([R::zero(); N], R::of(1.0));
    for index in 0..SERIES_TERMS {
        for order in 0..N {
            values[order] += term * (1.0 / (index + order + 1) as f64);
        }
        term = term * exponent * (1.0 / (index + 1) as f64);
    }
    let is_far = exponent.abs().exceeds(SMALL_SLOPE);
    let (mut closed, mut power) = (R::of(1.0), 1.0);
    for order in 0..N {
        closed = (growth * power - closed * order.max(1) as f64) * inverse;
        power *= x;
        values[order] = R::pick(is_far, closed, values[order] * power);
    }
    values
}
