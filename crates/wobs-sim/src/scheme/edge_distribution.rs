//! The law of a window's edge, which is a sum of independent uniform lengths.

use rand::RngExt;
use wobs_math::Stream;

use crate::error::{SimError, not_negative, positive, require};

/// Cells of the grid on which a distribution function is kept.
const CELLS: usize = 512;
/// A sum of uniform numbers has less than 1e-9 of its mass further from its mean than this many
/// standard deviations.
const REACH: f64 = 6.5;
/// A length that varies by less than this share of a cell is taken as fixed, since averaging over
/// it would divide one rounding error by another.
const NARROW: f64 = 0.01;

/// A length that is uniform between two bounds, which may be equal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Uniform {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Uniform {
    pub(super) fn new(name: &'static str, low: f64, high: f64) -> Result<Uniform, SimError> {
        not_negative(name, low)?;
        positive(name, high)?;
        require(name, high, high >= low, "at least its lower bound")?;
        Ok(Uniform { low, high })
    }

    pub(super) fn times(self, factor: f64) -> Uniform {
        Uniform { low: self.low * factor, high: self.high * factor }
    }

    pub(super) fn at(self, share: f64) -> f64 {
        (self.low + share * (self.high - self.low)).min(self.high)
    }

    pub(super) fn draw(self, random: &mut Stream) -> f64 {
        self.at(random.random())
    }

    /// The probability that the length is at most `value`.
    pub(super) fn below(self, value: f64) -> f64 {
        match value {
            _ if value >= self.high => 1.0,
            _ if value <= self.low => 0.0,
            _ => (value - self.low) / (self.high - self.low),
        }
    }
}

/// A distribution function, linear between the points of a grid that follows its mass.
pub(super) struct EdgeDistribution {
    /// The range of the grid.
    pub(super) span: Uniform,
    pub(super) mean: f64,
    deviation: f64,
    /// At each point, the distribution function and its integral so far. Empty for a fixed age.
    points: Vec<(f64, f64)>,
}

impl EdgeDistribution {
    pub(super) fn at(age: f64) -> EdgeDistribution {
        EdgeDistribution {
            span: Uniform { low: age, high: age },
            mean: age,
            deviation: 0.0,
            points: vec![],
        }
    }

    fn step(&self) -> f64 {
        (self.span.high - self.span.low) / CELLS as f64
    }

    /// The distribution function at `age`, and its integral up to there.
    fn evaluate(&self, age: f64) -> (f64, f64) {
        if age >= self.span.high {
            return (1.0, self.points.last().map_or(0.0, |last| last.1) + (age - self.span.high));
        }
        if age <= self.span.low || self.points.is_empty() {
            return (0.0, 0.0);
        }
        let place: f64 = (age - self.span.low) / self.step();
        let cell: usize = (place as usize).min(CELLS - 1);
        let ((from, integral), (to, _)) = (self.points[cell], self.points[cell + 1]);
        let inside: f64 = place - cell as f64;
        let value: f64 = from + inside * (to - from);
        (value, integral + inside * self.step() * (from + value) / 2.0)
    }

    /// The probability that the edge is at most `age`.
    pub(super) fn below(&self, age: f64) -> f64 {
        self.evaluate(age).0
    }

    /// The probability that the edge plus `length` is at most `age`.
    pub(super) fn below_after(&self, length: Uniform, age: f64) -> f64 {
        let range: f64 = length.high - length.low;
        if range <= NARROW * self.step() {
            return self.below(age - length.at(0.5));
        }
        (self.evaluate(age - length.low).1 - self.evaluate(age - length.high).1) / range
    }

    /// The law of the edge plus `length`.
    pub(super) fn plus(&self, length: Uniform) -> EdgeDistribution {
        let mean: f64 = self.mean + length.at(0.5);
        let deviation: f64 = self.deviation.hypot((length.high - length.low) / 12_f64.sqrt());
        let span = Uniform {
            low: (self.span.low + length.low).max(mean - REACH * deviation),
            high: (self.span.high + length.high).min(mean + REACH * deviation),
        };
        let mut sum = EdgeDistribution { span, mean, deviation, points: Vec::new() };
        let step: f64 = sum.step();
        if step > 0.0 {
            let (mut last, mut integral): (f64, f64) = (0.0, 0.0);
            sum.points.push((last, integral));
            for point in 1..=CELLS {
                let value: f64 = self.below_after(length, span.low + point as f64 * step);
                integral += step * (last + value) / 2.0;
                sum.points.push((value, integral));
                last = value;
            }
        }
        sum
    }
}
