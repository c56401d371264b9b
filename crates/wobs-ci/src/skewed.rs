//! The limits of the default interval and the band, for an estimate whose error is skewed.
//!
//! `docs/intervals.md` gives the reasoning. With equal risk sets and many events all the limits here
//! are about those of the log scale.

use wobs_data::Estimate;
use wobs_data::engine::Skew;

use crate::method::on_log_scale;
use crate::procedure::Interval;

/// Student's 97.5% quantile on 3 degrees of freedom over the normal one: the most that an uncertain
/// calibrated variance stretches a 95% interval.
const MAX_STRETCH: f64 = 1.6237;

/// The quantile of the gamma distribution with the given mean and variance that lies `critical`
/// standard normal deviations out (Wilson and Hilferty 1931).
fn gamma_quantile(mean: f64, variance: f64, critical: f64) -> f64 {
    let third = variance.sqrt() / mean / 3.0;
    mean * (1.0 - third * third + critical * third).max(0.0).powi(3)
}

/// The limits on the log scale at Student's `t`, moved out to any of the others that lies beyond.
/// Those that allow for few units or events by themselves take the normal quantile `z`.
pub(crate) fn skewed_limits(estimate: &Estimate, t: f64, z: f64) -> Option<Interval> {
    let Interval { mut lower, mut upper } = on_log_scale(estimate, t)?;
    let (mcf, variance, se) = (estimate.mcf, estimate.variance?, estimate.se()?);
    let skew @ Skew { carried, heavy_weight, heavy_events, usual_weight, .. } = Skew::of(estimate);
    let with_more = |mean: f64, events: f64, weight: f64, critical: f64| {
        gamma_quantile(mean + events * weight, variance + events * weight * weight, critical)
    };
    // The variance knows nothing of the heavy events that failed to occur (Fay and Feuer 1997).
    if let Some(weight) = estimate.resolution {
        upper = upper.max(with_more(mcf, 1.0, weight, t));
    }
    if heavy_events > 0.0 {
        upper = upper.max(with_more(mcf, heavy_events, heavy_weight, z));
    }
    if skew.costly_weight > 0.0 {
        upper = upper.max(with_more(mcf, skew.costly_chance, skew.costly_weight, z));
    }
    // The error is in proportion to the part that few units carry, not to the well-known rest.
    let part = if carried > 0.0 { carried.max(se).min(mcf) } else { mcf };
    if part < mcf {
        upper = upper.max(mcf + part * (z * se / part).exp_m1());
    }
    // The log scale puts the lower limit of a few events too high. With equal weights, half an
    // event more makes this Jeffreys' limit.
    if usual_weight > 0.0 {
        lower = lower.min(mcf - part + with_more(part, 0.5, usual_weight, -z));
    }
    Interval::new(lower, upper + skew.unreached)
}

/// The same far in the tails. There the log scale puts the lower limit of a small count too high,
/// and on few degrees of freedom the upper limit hundreds of times above the estimate, so Student's
/// quantile goes to gamma limits instead.
pub(crate) fn band_limits(estimate: &Estimate, t: f64, z: f64) -> Option<Interval> {
    let (mcf, variance) = (estimate.mcf, estimate.variance?);
    let is_calibrated = Skew::of(estimate).carried > 0.0;
    let (on_log, t) = if is_calibrated { (z, t.min(MAX_STRETCH * z)) } else { (t, t) };
    let Interval { lower, mut upper } = skewed_limits(estimate, on_log, z)?;
    if is_calibrated {
        let more = estimate.resolution.unwrap_or(0.0);
        upper = upper.max(gamma_quantile(mcf + more, variance + more * more, t));
    }
    Interval::new(lower.min(gamma_quantile(mcf, variance, -t)), upper)
}
