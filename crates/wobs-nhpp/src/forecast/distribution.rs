//! The predictive distribution of a count or a cost, from its moments.

use wobs_math::distributions::{chi_squared_tail, ln_gamma, normal_critical};
use wobs_math::root_between;

use super::Prediction;

/// Past this standard deviation a count is as good as continuous, and its terms are not summed.
const WIDE: f64 = 1000.0;
/// Past this shape the negative binomial is the Poisson law, to the digits that ln Γ keeps.
const POISSON_SHAPE: f64 = 1e9;
/// From this shape on, Wilson and Hilferty (1931) give a gamma quantile to five digits.
const CUBE_SHAPE: f64 = 1000.0;
/// Neither law has any mass this many standard deviations below its mean,
const BELOW: f64 = 10.0;
/// and by Chebyshev's inequality under 1e-6 this many above.
const ABOVE: f64 = 1000.0;

/// The moments of what is to come. Those of independent parts add up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    /// The mean of the count.
    pub events: f64,
    /// What uncertainty about that mean adds to the count's variance.
    pub excess: f64,
    /// The mean and the variance of the cost, if there are costs.
    pub cost: Option<(f64, f64)>,
    /// What one past event in each piece of the rate that had none would add to `events`,
    pub unseen: f64,
    /// and to the mean and the variance of `cost`.
    pub unseen_cost: (f64, f64),
    /// Whether some event had a negative cost.
    pub has_credits: bool,
}

impl Moments {
    /// Those of the sum of two independent parts.
    #[must_use]
    pub fn plus(self, other: Moments) -> Moments {
        let cost = |own: Moments| own.cost.unwrap_or((own.events, own.events + own.excess));
        let (first, second) = (cost(self), cost(other));
        Moments {
            events: self.events + other.events,
            excess: self.excess + other.excess,
            cost: self.cost.or(other.cost).map(|_| (first.0 + second.0, first.1 + second.1)),
            unseen: self.unseen + other.unseen,
            unseen_cost: (
                self.unseen_cost.0 + other.unseen_cost.0,
                self.unseen_cost.1 + other.unseen_cost.1,
            ),
            has_credits: self.has_credits || other.has_credits,
        }
    }

    fn mean_and_variance(self) -> (f64, f64) {
        self.cost.unwrap_or((self.events, self.events + self.excess))
    }

    fn quantile(self, share: f64) -> Option<f64> {
        let (mean, variance) = self.mean_and_variance();
        match self.cost {
            _ if !(variance.is_finite() && (mean * mean).is_finite()) => None,
            _ if self.events <= 0.0 => Some(0.0),
            Some(_) => self.cost_quantile(mean, variance, share),
            None => self.count_quantile(share),
        }
    }

    /// The same had the unseen events happened, which is how an exact upper limit treats a count of 0.
    fn with_unseen(self) -> Moments {
        let (mean, variance) = self.unseen_cost;
        Moments {
            events: self.events + self.unseen,
            excess: self.excess + self.unseen * self.unseen,
            cost: self.cost.map(|own| (own.0 + mean, own.1 + variance)),
            ..self
        }
    }

    /// The mean, with prediction limits at this level.
    pub fn predict(self, level: f64) -> Prediction {
        let (mean, variance) = self.mean_and_variance();
        let finite = |value: Option<f64>| value.filter(|value| value.is_finite());
        Prediction {
            expected: finite(Some(mean)),
            sd: finite(Some(variance.sqrt())),
            lower: finite(self.quantile((1.0 - level) / 2.0)),
            upper: finite(self.with_unseen().quantile((1.0 + level) / 2.0)),
        }
    }

    /// A Poisson count whose mean is gamma is negative binomial, with this shape.
    fn shape(self) -> f64 {
        (self.events / self.excess * self.events).clamp(f64::MIN_POSITIVE, POISSON_SHAPE)
    }

    fn log_chance_of_none(self) -> f64 {
        -self.shape() * (self.events / self.shape()).ln_1p()
    }

    /// The least count with at least `share` of the law at or below it.
    fn count_quantile(self, share: f64) -> Option<f64> {
        let (mean, shape, variance) = (self.events, self.shape(), self.events + self.excess);
        if variance.sqrt() > WIDE || mean > WIDE * WIDE {
            return gamma_quantile(mean, variance, share).map(f64::round);
        }
        let odds: f64 = mean / (shape + mean);
        let mut count: f64 = (mean - BELOW * variance.sqrt()).floor().max(0.0);
        let ways: f64 = match count > 0.0 {
            true => {
                ln_gamma(count + shape) - ln_gamma(shape) - ln_gamma(count + 1.0)
                    + count * odds.ln()
            }
            false => 0.0,
        };
        let mut chance: f64 = (ways + self.log_chance_of_none()).exp();
        let (mut passed, last) = (chance, mean + ABOVE * variance.sqrt());
        while passed < share && count < last {
            chance *= odds * (count + shape) / (count + 1.0);
            (count, passed) = (count + 1.0, passed + chance);
        }
        Some(count)
    }

    /// The cost is 0 if nothing happens. Otherwise it is taken as gamma, or as normal if it may be
    /// negative, with the moments that are left.
    fn cost_quantile(self, mean: f64, variance: f64, share: f64) -> Option<f64> {
        let some: f64 = -self.log_chance_of_none().exp_m1();
        let centre: f64 = mean / some;
        let spread: f64 = (variance / some - centre * centre * (1.0 - some)).max(0.0);
        let above: f64 = (1.0 - share) / some;
        if self.has_credits {
            let normal = |tail: f64| centre + spread.sqrt() * normal_critical(tail);
            let high: f64 = if above < 1.0 { normal(above).max(0.0) } else { 0.0 };
            let low: f64 = if share < some { normal(1.0 - share / some).min(0.0) } else { 0.0 };
            return Some(high + low);
        }
        match above < 1.0 && centre > 0.0 {
            true => gamma_quantile(centre, spread, 1.0 - above),
            false => Some(0.0),
        }
    }
}

fn gamma_quantile(mean: f64, variance: f64, share: f64) -> Option<f64> {
    let shape: f64 = mean / variance * mean;
    if shape >= CUBE_SHAPE {
        let ninth: f64 = 1.0 / (9.0 * shape);
        return Some(mean * (1.0 - ninth + normal_critical(1.0 - share) * ninth.sqrt()).powi(3));
    }
    let excess = |log: f64| chi_squared_tail(2.0 * log.exp(), 2.0 * shape) - (1.0 - share);
    // Past these a quantile of the standard law is 0, or its tail is below rounding.
    let (low, high): (f64, f64) = (-30.0, (2.0 * shape + 100.0).ln());
    match excess(low) > 0.0 {
        true => root_between(excess, low, high).map(|log| log.exp() * variance / mean),
        false => Some(0.0),
    }
}
