//! The score test for overdispersion between units (Dean and Lawless 1989), given the total count.
//!
//! Given N events, each falls to unit i with chance pᵢ. The statistic is the sum, over ordered pairs
//! of events, of 1 if they share a unit, less the two units' chances, plus Σp². Its first three
//! moments are known exactly, and it is referred to the χ² law that matches them.

use super::trend::chi_squared_above;
use super::{Tested, Untestable, enough, outcome};
use crate::engine::Fit;
use crate::fitted::NhppFit;

pub(super) fn test(model: &NhppFit) -> Tested {
    let (basis, fit): (_, Fit<f64>) = (&model.basis, model.counting());
    let total: f64 = basis.sample.event_count() as f64;
    let mut gradient: Vec<f64> = vec![0.0; fit.width()];
    // The sums of the chances to the powers 0 to 4.
    let mut sums: [f64; 5] = [0.0; 5];
    let (mut pairs, mut absorbed): (f64, f64) = (0.0, 0.0);
    for (unit, &copies) in basis.sample.units().zip(basis.sample.weights()) {
        let mean: f64 = fit.over(basis, unit.windows(), &mut gradient);
        let events: f64 = unit.events().iter().map(|event| f64::from(event.count)).sum();
        let (chance, mut power) = (mean / total, copies * f64::from(mean > 0.0));
        for sum in &mut sums {
            (*sum, power) = (*sum + power, power * chance);
        }
        pairs += copies * events * (events - 1.0 - 2.0 * (total - 1.0) * chance);
        // Fitting the rate's form takes up some of the differences between units.
        absorbed += copies * (fit.covariance(&gradient, &gradient) - mean * chance);
    }
    let [units, _, s2, s3, s4] = sums;
    enough("watched units", 2, units as u64)?;
    let ordered: f64 = total * (total - 1.0);
    let variance: f64 = 2.0 * ordered * (s2 - 2.0 * s3 + s2 * s2);
    if variance <= 1e-12 * ordered * s2 {
        return Err(Untestable::NoVariation);
    }
    let triangles: f64 = s3 - 3.0 * s4 + 3.0 * s2 * s3 - s2.powi(3);
    // The mean cube of one pair's term: with b = Σp² − 2p, Σp²((1 + b)³ − b³) for pairs that share a
    // unit, and the mean cube of the rest of the term over all pairs.
    let shared: f64 =
        s2 + 3.0 * (s2 * s2 - 2.0 * s3) + 3.0 * (s2.powi(3) - 4.0 * s2 * s3 + 4.0 * s4);
    let skew: f64 = s4 - 3.0 * s2 * s3 + 2.0 * s2.powi(3);
    let cube: f64 = shared - s2.powi(3) - 3.0 * s2 * 2.0 * (s3 - s2 * s2) - 2.0 * skew;
    let third: f64 = ordered * (8.0 * (total - 2.0) * triangles + 4.0 * cube);
    let z: f64 = (pairs + ordered * s2 + absorbed) / variance.sqrt();
    let freedom: f64 = 8.0 * variance * (variance / third).powi(2);
    let statistic: f64 = (freedom + z * (2.0 * freedom).sqrt()).max(0.0);
    outcome(statistic, Some(freedom), chi_squared_above(statistic, freedom))
}
