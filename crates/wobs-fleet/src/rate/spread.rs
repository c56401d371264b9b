//! How much units differ beyond chance, and the interval that allows for it.

use wobs_data::Interval;
use wobs_data::engine::Heterogeneity;
use wobs_math::distributions::{StudentCritical, normal_critical};

use crate::tails::gamma_quantile;

/// With less than this share of the exposure outside one unit, no two units can be compared.
const NO_COMPARISON: f64 = 1e-9;

/// Sums over units of a value x, and of the exposure e to which its mean is proportional.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spread {
    pub(super) x: f64,
    e: f64,
    xx: f64,
    xe: f64,
    ee: f64,
    e4: f64,
}

/// The factor by which a variance exceeds that of a Poisson process, with its degrees of freedom.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dispersion {
    pub(super) factor: f64,
    pub(super) freedom: f64,
}

impl Dispersion {
    pub(super) const NONE: Dispersion = Dispersion { factor: 1.0, freedom: f64::INFINITY };
}

impl Spread {
    pub(super) fn add(&mut self, copies: f64, x: f64, e: f64) {
        self.x += copies * x;
        self.e += copies * e;
        self.xx += copies * x * x;
        self.xe += copies * x * e;
        self.ee += copies * e * e;
        self.e4 += copies * e.powi(4);
    }

    /// The sandwich variance of the sum of x (Lawless and Nadeau 1995) over `chance`, its variance
    /// under a Poisson process. Only the excess is estimated, so Satterthwaite's degrees of freedom
    /// grow without bound as it vanishes.
    pub(super) fn dispersion(&self, chance: f64) -> Dispersion {
        let (slope, compared) = (self.x / self.e, 1.0 - self.ee / (self.e * self.e));
        let squares = self.xx - 2.0 * slope * self.xe + slope * slope * self.ee;
        let factor = squares / compared / chance;
        if !(compared > NO_COMPARISON && factor > 1.0 && factor.is_finite()) {
            return Dispersion::NONE;
        }
        let units = self.ee * self.ee / self.e4;
        Dispersion { factor, freedom: (units - 1.0).max(1.0) / (1.0 - 1.0 / factor).powi(2) }
    }

    /// The same, but no less than the frailty of whole histories implies. Where few units are at risk
    /// they are held mostly against themselves, and the sandwich misses how they differ from the rest.
    pub(super) fn at_least(&self, chance: f64, frailty: &Heterogeneity<f64>) -> Dispersion {
        let seen = self.dispersion(chance);
        let factor = 1.0 + frailty.variance * self.ee * (self.x / self.e).powi(2) / chance;
        let freedom = (frailty.count - 1.0).max(1.0) / (1.0 - 1.0 / factor).powi(2);
        if factor > seen.factor && factor.is_finite() {
            Dispersion { factor, freedom }
        } else {
            seen
        }
    }
}

/// Confidence intervals at one level.
#[derive(Clone, Debug)]
pub(super) struct Limits {
    pub(super) tail: f64,
    student: StudentCritical,
}

impl Limits {
    pub(super) fn new(level: f64) -> Limits {
        let tail = (1.0 - level) / 2.0;
        Limits { tail, student: StudentCritical::new(tail) }
    }

    /// The dispersion, raised for the doubt about it as by Korn and Graubard (1998).
    fn inflation(&self, dispersion: Dispersion) -> f64 {
        if dispersion.freedom.is_infinite() {
            return dispersion.factor;
        }
        let doubt = self.student.at(dispersion.freedom) / normal_critical(self.tail);
        dispersion.factor * doubt.max(1.0).powi(2)
    }

    /// The gamma interval of Fay and Feuer (1997) for a weighted count with the Poisson variance
    /// `chance`, to which one more event would add `next`. With equal weights and no dispersion it
    /// is Garwood's exact interval.
    pub(super) fn gamma(
        &self,
        [total, chance, next]: [f64; 3],
        dispersion: Dispersion,
    ) -> Option<Interval> {
        let inflation = self.inflation(dispersion);
        let (variance, next) = (chance * inflation, next * inflation);
        let quantile = |mean: f64, variance: f64, share: f64| match mean > 0.0 {
            true => gamma_quantile(mean / variance * mean, share) * (variance / mean),
            false => 0.0,
        };
        Interval::new(
            quantile(total, variance, self.tail),
            quantile(total + next, variance + next * next, 1.0 - self.tail),
        )
    }

    /// The interval of a total that may be negative.
    pub(super) fn normal(
        &self,
        total: f64,
        chance: f64,
        dispersion: Dispersion,
    ) -> Option<Interval> {
        let reach = normal_critical(self.tail) * (chance * self.inflation(dispersion)).sqrt();
        Interval::new(total - reach, total + reach)
    }
}
