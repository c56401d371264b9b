//! Curves for so many units in place of one: claims per 1,000, say.

use wobs_ci::{Curve, Difference};
use wobs_data::{Estimate, Interval};
use wobs_np::{Contrast, Measure};

use crate::options::Rule;

options! {
    /// How many units a curve speaks of.
    pub struct PerOptions {
        /// Give the curves per this many units, such as 1000
        per: Option<f64> => value("N"), rule(Rule::Positive), default("1");
    }
}

impl PerOptions {
    /// What a curve for one unit is multiplied by.
    pub fn factor(&self) -> f64 {
        self.per.unwrap_or(1.0)
    }
}

/// What is proportional to the number of units.
pub(crate) trait Per: Sized {
    fn scale(&mut self, units: f64);

    fn per(mut self, units: f64) -> Self {
        if units != 1.0 {
            self.scale(units);
        }
        self
    }
}

impl Per for f64 {
    fn scale(&mut self, units: f64) {
        *self *= units;
    }
}

impl<T: Per> Per for Option<T> {
    fn scale(&mut self, units: f64) {
        self.iter_mut().for_each(|own| own.scale(units));
    }
}

impl<T: Per> Per for Vec<T> {
    fn scale(&mut self, units: f64) {
        self.iter_mut().for_each(|own| own.scale(units));
    }
}

impl Per for Interval {
    fn scale(&mut self, units: f64) {
        (self.lower, self.upper) = (self.lower * units, self.upper * units);
    }
}

impl Per for Estimate {
    fn scale(&mut self, units: f64) {
        (self.mcf, self.filled) = (self.mcf * units, self.filled * units);
        self.variance = self.variance.map(|own| own * units * units);
        self.resolution.scale(units);
    }
}

impl Per for Curve {
    fn scale(&mut self, units: f64) {
        self.estimates.scale(units);
        self.intervals.scale(units);
    }
}

impl Per for Difference {
    fn scale(&mut self, units: f64) {
        self.difference *= units;
        self.se.scale(units);
        self.interval.scale(units);
        self.estimates.iter_mut().for_each(|own| own.scale(units));
    }
}

impl Per for Contrast {
    fn scale(&mut self, units: f64) {
        if self.measure == Measure::AreaDifference {
            self.estimate.scale(units);
            self.se.scale(units);
        }
        // Events per unit of time alive are the same for any number of units.
        if self.measure != Measure::WhileAliveRatio {
            self.values.iter_mut().flatten().for_each(|own| own.scale(units));
        }
    }
}
