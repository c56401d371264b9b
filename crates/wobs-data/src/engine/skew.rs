//! What the default interval knows of an estimate's error beyond its variance.

use crate::estimator::Estimate;

/// Why an estimate's error is skewed where few units carry the curve. All is 0 where nothing is
/// known, as with any variance but the calibrated one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Skew {
    /// The part of the estimate that comes from the units that carry its variance.
    pub carried: f64,
    /// What an event at the ages with the smallest risk sets would add.
    pub heavy_weight: f64,
    /// How many such events are to be expected, up to 1.
    pub heavy_events: f64,
    /// What an event adds on average under a constant rate.
    pub usual_weight: f64,
    /// With terminal events, what survivors may have added at ages that no unit at risk lived to see.
    pub unreached: f64,
    /// With costs, what an event would add that cost more than any in the sample.
    pub costly_weight: f64,
    /// The chance that such an event falls by the estimate's age.
    pub costly_chance: f64,
}

impl Skew {
    /// That of an estimate.
    pub fn of(estimate: &Estimate) -> Skew {
        estimate.skew
    }
}
