//! What can be read off a fit: the rate at an age, and each unit's multiplier.

use serde::Serialize;
use wobs_data::engine::is_after;
use wobs_data::{Interval, Unit};
use wobs_math::distributions::normal_critical;

use crate::engine::{Family, Fit, Rate, Smooth};
use crate::fitted::NhppFit;

/// The rate of events at one age, for an average unit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RateEstimate {
    /// Events per unit of age. Costs play no part in it.
    pub rate: f64,
    /// Its confidence limits, by Wald's method on the log scale, or exact ones in a piece without
    /// events; `None` if a smooth rate is 0.
    pub limits: Option<Interval>,
}

impl RateEstimate {
    /// The mean time between failures at that age, which is 1 over the rate; `None` if that is 0.
    pub fn mtbf(&self) -> Option<f64> {
        Some(1.0 / self.rate).filter(|mtbf| mtbf.is_finite())
    }

    /// Its confidence limits.
    pub fn mtbf_limits(&self) -> Option<Interval> {
        self.limits.and_then(|rate| Interval::new(1.0 / rate.upper, 1.0 / rate.lower))
    }
}

/// How one row of units compares with the average unit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Multiplier {
    /// The events of one unit.
    pub events: u64,
    /// What an average unit would have had in the same windows.
    pub expected: f64,
    /// The mean of its multiplier of the rate, given its history: 1 without frailty.
    pub multiplier: f64,
    /// The standard deviation of the same, at the fitted parameters.
    pub sd: f64,
}

impl Multiplier {
    /// Given the history the multiplier is gamma, with shape 1/φ + n and rate 1/φ + Λ.
    pub(crate) fn new(unit: Unit<'_>, expected: f64, frailty: f64) -> Multiplier {
        let events: u64 = unit.events().iter().map(|event| u64::from(event.count)).sum();
        let spread: f64 = 1.0 + frailty * expected;
        let multiplier: f64 = (1.0 + frailty * events as f64) / spread;
        Multiplier { events, expected, multiplier, sd: (multiplier * frailty / spread).sqrt() }
    }
}

impl NhppFit {
    /// The rate at `age`, with limits from the information at the given confidence level.
    ///
    /// `None` before the origin, for a level outside (0, 1), where the rate overflows, and for the
    /// power law at age 0.
    pub fn rate(&self, age: f64, level: f64) -> Option<RateEstimate> {
        if !(age.is_finite() && age >= self.basis.sample.origin() && level > 0.0 && level < 1.0) {
            return None;
        }
        // The gradient of the logarithm of the rate.
        let mut gradient: Vec<f64> = vec![0.0; self.rate_width()];
        let rate: f64 = match &self.fit.rate {
            &Rate::Smooth(Smooth { family, scale, slope, mean, .. }) => {
                let position: f64 = family.position(age);
                gradient.copy_from_slice(&[1.0, position - mean]);
                let stretch: f64 = match family {
                    Family::Power { .. } => age,
                    Family::Loglinear { span, .. } => span,
                };
                scale * (slope * position).exp() / stretch
            }
            Rate::Steps(pieces, rates) => {
                let index: usize =
                    pieces[..pieces.len() - 1].partition_point(|piece| is_after(age, piece.end));
                if let limits @ Some(_) = self.without_events(index, level) {
                    return Some(RateEstimate { rate: 0.0, limits });
                }
                gradient[index] = 1.0 / rates[index];
                rates[index]
            }
        };
        let margin: f64 =
            normal_critical((1.0 - level) / 2.0) * self.model_variance(&gradient, 0.0).sqrt();
        let limits = Interval::new(rate / margin.exp(), rate * margin.exp()).filter(|_| rate > 0.0);
        rate.is_finite().then_some(RateEstimate { rate, limits })
    }

    /// Each row of units against the average unit, in the sample's order.
    pub fn multipliers(&self) -> Vec<Multiplier> {
        let (fit, frailty): (Fit<f64>, f64) =
            (self.counting(), self.frailty_variance().unwrap_or(0.0));
        let mut gradient: Vec<f64> = vec![0.0; fit.width()];
        let of_unit = |unit: Unit<'_>| {
            Multiplier::new(unit, fit.over(&self.basis, unit.windows(), &mut gradient), frailty)
        };
        self.basis.sample.units().map(of_unit).collect()
    }
}
