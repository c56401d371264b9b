//! Rates of events, given by their integrals.

use std::fmt;
use std::sync::Arc;

use wobs_data::Window;

use crate::error::{SimError, not_negative, positive, require};

/// How often events happen at each age.
///
/// Events are placed by inverting the cumulative rate, never by thinning or on a grid, so no spike
/// is too narrow to be seen and a rate that dies out costs nothing.
#[derive(Clone, Debug)]
pub struct Rate(Shape);

#[derive(Clone, Debug)]
enum Shape {
    PowerLaw {
        beta: f64,
        eta: f64,
    },
    LogLinear {
        gamma0: f64,
        gamma1: f64,
    },
    /// Ages and cumulative rates, from (0, 0).
    Table(Arc<[(f64, f64)]>),
    Sum(Arc<[Rate; 2]>),
    Function(Function),
}

#[derive(Clone)]
struct Function(Arc<dyn Fn(f64) -> f64 + Send + Sync>);

impl fmt::Debug for Function {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("..")
    }
}

impl Rate {
    /// The same rate at every age.
    ///
    /// # Errors
    /// Unless it is positive.
    pub fn constant(rate: f64) -> Result<Rate, SimError> {
        Rate::power_law(1.0, 1.0 / positive("the rate", rate)?)
    }

    /// The cumulative rate (age/`eta`)^`beta`.
    ///
    /// # Errors
    /// Unless both are positive.
    pub fn power_law(beta: f64, eta: f64) -> Result<Rate, SimError> {
        Ok(Rate(Shape::PowerLaw { beta: positive("beta", beta)?, eta: positive("eta", eta)? }))
    }

    /// The rate exp(`gamma0` + `gamma1` × age).
    ///
    /// # Errors
    /// Unless both are finite.
    pub fn log_linear(gamma0: f64, gamma1: f64) -> Result<Rate, SimError> {
        let gamma0: f64 = require("gamma0", gamma0, true, "finite")?;
        Ok(Rate(Shape::LogLinear { gamma0, gamma1: require("gamma1", gamma1, true, "finite")? }))
    }

    /// Early failures and wear-out: the cumulative rate (age/`eta`)^`early` + (age/`eta`)^`late`.
    ///
    /// # Errors
    /// Unless 0 < `early` < 1 < `late`, and `eta` is positive.
    pub fn bathtub(early: f64, late: f64, eta: f64) -> Result<Rate, SimError> {
        require("the early shape", early, early > 0.0 && early < 1.0, "between 0 and 1")?;
        require("the late shape", late, late > 1.0, "above 1")?;
        Ok(Rate::power_law(early, eta)?.plus(Rate::power_law(late, eta)?))
    }

    /// `size` events a unit, spread evenly from `start` to `end`, and none at other ages.
    ///
    /// # Errors
    /// Unless `size` is positive and 0 ≤ `start` < `end`.
    pub fn spike(size: f64, start: f64, end: f64) -> Result<Rate, SimError> {
        positive("the spike's size", size)?;
        not_negative("the spike's start", start)?;
        require("the spike's end", end, end > start, "after its start")?;
        Rate::table(&[(start, 0.0), (end, size)])
    }

    /// A rate that dies out: the cumulative rate `total` × (1 − exp(−age/`scale`)).
    ///
    /// # Errors
    /// Unless both are positive.
    pub fn bounded(total: f64, scale: f64) -> Result<Rate, SimError> {
        let (total, scale) = (positive("the total", total)?, positive("the scale", scale)?);
        Rate::log_linear(total.ln() - scale.ln(), -1.0 / scale)
    }

    /// The cumulative rate that joins (0, 0) and the given (age, cumulative rate) points with
    /// straight lines. There are no events after the last.
    ///
    /// # Errors
    /// Unless the ages rise and the cumulative rates never fall.
    pub fn table(points: &[(f64, f64)]) -> Result<Rate, SimError> {
        let mut joined: Vec<(f64, f64)> = vec![(0.0, 0.0)];
        for &(age, value) in points.strip_prefix(&[(0.0, 0.0)]).unwrap_or(points) {
            let (last_age, last_value) = joined[joined.len() - 1];
            require("each age of the table", age, age > last_age, "above 0 and the one before")?;
            let wanted: &str = "at least 0 and the one before";
            require("each cumulative rate of the table", value, value >= last_value, wanted)?;
            joined.push((age, value));
        }
        Ok(Rate(Shape::Table(joined.into())))
    }

    /// Any cumulative rate. It must be 0 at age 0 and never fall; it may jump. Drawing from one that
    /// falls over a window, or is not finite, is an error.
    pub fn from_fn(cumulative: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Rate {
        Rate(Shape::Function(Function(Arc::new(cumulative))))
    }

    /// The sum of two rates.
    pub fn plus(self, other: Rate) -> Rate {
        Rate(Shape::Sum(Arc::new([self, other])))
    }

    /// The expected number of events from age 0 to `age`.
    pub fn cumulative(&self, age: f64) -> f64 {
        match &self.0 {
            Shape::PowerLaw { beta: 1.0, eta } => age / eta,
            Shape::PowerLaw { beta, eta } => (age / eta).powf(*beta),
            Shape::LogLinear { gamma0, gamma1 } => {
                // Taken from the end at which the rate is highest, so that no factor overflows
                // while the product is finite.
                let growth: f64 = gamma1 * age;
                let mean: f64 =
                    if growth == 0.0 { 1.0 } else { -(-growth.abs()).exp_m1() / growth.abs() };
                (gamma0 + growth.max(0.0)).exp() * (age * mean)
            }
            Shape::Table(points) => {
                let next: usize = points.partition_point(|point| point.0 < age).max(1);
                let (start, from) = points[next - 1];
                points.get(next).map_or(from, |&(end, to)| {
                    (from + (to - from) * ((age - start) / (end - start))).min(to)
                })
            }
            Shape::Sum(parts) => parts[0].cumulative(age) + parts[1].cumulative(age),
            Shape::Function(function) => function.0(age),
        }
    }

    /// The first age in `window` at which the cumulative rate reaches `value`.
    pub(crate) fn age_at(&self, value: f64, window: Window) -> f64 {
        let age: f64 = match &self.0 {
            Shape::PowerLaw { beta, eta } => eta * value.powf(1.0 / beta),
            Shape::LogLinear { gamma0, gamma1 } => {
                (value * gamma1 * (-gamma0).exp()).ln_1p() / gamma1
            }
            Shape::Table(points) => {
                let next: usize = points.partition_point(|point| point.1 < value).max(1);
                let (start, from) = points[next - 1];
                let along = |&(end, to): &(f64, f64)| {
                    start + (end - start) * ((value - from) / (to - from))
                };
                points.get(next).map_or(f64::NAN, along)
            }
            Shape::Sum(_) | Shape::Function(_) => f64::NAN,
        };
        if age >= window.start && age <= window.end { age } else { self.search(value, window) }
    }

    /// Bisects the ages' bit patterns, which sort as the ages do: exact in at most 64 steps.
    fn search(&self, value: f64, window: Window) -> f64 {
        let (mut below, mut above) = (window.start.abs().to_bits(), window.end.to_bits());
        while above.saturating_sub(below) > 1 {
            let middle: u64 = below.midpoint(above);
            match self.cumulative(f64::from_bits(middle)) < value {
                true => below = middle,
                false => above = middle,
            }
        }
        f64::from_bits(above)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn closed_inverses_equal_the_search() {
        let window = Window::new(0.25, 3.0);
        for rate in [
            Rate::power_law(0.8, 2.0),
            Rate::power_law(3.0, 0.5),
            Rate::log_linear(0.3, -1.5),
            Rate::table(&[(0.5, 2.0), (0.7, 2.0), (4.0, 3.0)]),
            Rate::log_linear(-2.0, 0.0),
            Rate::log_linear(-2.0, 1e-14),
            Rate::log_linear(-800.0, 268.0),
        ] {
            let rate = rate.unwrap();
            for age in [0.3, 1.0, 2.9] {
                let value = rate.cumulative(age);
                assert!((rate.age_at(value, window) / age - 1.0).abs() < 1e-7, "{rate:?}");
                assert!((rate.search(value, window) / age - 1.0).abs() < 1e-7, "{rate:?}");
            }
        }
    }
}
