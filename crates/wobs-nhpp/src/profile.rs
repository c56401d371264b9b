//! Profile likelihood limits: the extremes of a quantity over the models within a given deviance.

use std::f64::consts::PI;

use wobs_data::Cancelled;
use wobs_math::root_between;

use crate::engine::{Exposure, Family, Nodes, Rate, Smooth};
use crate::fitted::NhppFit;

/// The contour of a smooth rate's likelihood is traced at twice this many points. A parabola through
/// the best three then finds an extreme to about six digits.
const HALF_CONTOUR: usize = 96;
/// A search outwards doubles its step at most this often.
const MAX_DOUBLINGS: i32 = 60;

/// The models on the contour, in order around it.
struct Contour {
    family: Family,
    /// The logarithm of the scale, and the slope.
    points: Vec<(f64, f64)>,
    /// Whether the power law's shape can go down to 0, where the mean from age 0 is infinite.
    is_open: bool,
}

/// Where `excess`, negative at `from`, first turns positive in steps that double from `step`; `None`
/// if it does not before `limit`.
pub(crate) fn crossing(
    excess: impl Fn(f64) -> f64,
    from: f64,
    step: f64,
    limit: f64,
) -> Option<f64> {
    let mut near: f64 = from;
    for doubling in 0..MAX_DOUBLINGS {
        let far: f64 = (from + step * 2_f64.powi(doubling)).clamp(-limit, limit);
        if excess(far) > 0.0 {
            return root_between(&excess, near.min(far), near.max(far));
        }
        near = far;
    }
    None
}

/// The logarithm of the factor on the given side of 1 by which a Poisson mean may miss `count`.
fn log_factor(count: f64, deviance: f64, side: f64) -> f64 {
    let excess = |log: f64| 2.0 * count * (log.exp_m1() - log) - deviance;
    let step: f64 = side * (deviance / count).sqrt();
    if deviance > 0.0 { crossing(excess, 0.0, step, f64::MAX).unwrap_or(0.0) } else { 0.0 }
}

impl Contour {
    fn new(model: &NhppFit, smooth: &Smooth<f64>, deviance: f64) -> Result<Contour, Cancelled> {
        let (family, events) = (smooth.family, model.fit.totals[0]);
        let nodes = Nodes::new(&model.basis, family, model.basis.sample.weights());
        // The scale that suits a slope best, and the deviance that is left for moving the scale.
        let profile = |coordinate: f64| {
            let slope: f64 = family.slope(coordinate).0;
            let log_scale: f64 = (events / nodes.moments(coordinate)[0]).ln();
            let loss: f64 = smooth.scale.ln() - log_scale + (smooth.slope - slope) * smooth.mean;
            (log_scale, slope, deviance - 2.0 * events * loss)
        };
        let step: f64 =
            (model.fit.variances[1].sqrt() / family.slope(smooth.coordinate).1).min(1.0);
        let end =
            |side: f64| crossing(|s| -profile(s).2, smooth.coordinate, side * step, family.limit());
        let (low, high) = (end(-1.0), end(1.0).unwrap_or(family.limit()));
        let (is_open, low) = (low.is_none(), low.unwrap_or(-family.limit()));

        let (mut upper, mut lower) = (Vec::new(), Vec::new());
        for index in 0..=HALF_CONTOUR {
            model.basis.sample.cancellation().check()?;
            let share: f64 = (1.0 - (PI * index as f64 / HALF_CONTOUR as f64).cos()) / 2.0;
            let (log_scale, slope, left) = profile(low + (high - low) * share);
            let is_end: bool = index == HALF_CONTOUR || (index == 0 && !is_open);
            upper.push((
                log_scale + if is_end { 0.0 } else { log_factor(events, left, 1.0) },
                slope,
            ));
            if !is_end {
                lower.push((log_scale + log_factor(events, left, -1.0), slope));
            }
        }
        upper.extend(lower.into_iter().rev());
        Ok(Contour { family, points: upper, is_open })
    }

    /// The least and the greatest value of a function of the logarithm of the scale and the slope.
    fn range(&self, value: impl Fn(f64, f64) -> f64) -> (f64, f64) {
        let values: Vec<f64> =
            self.points.iter().map(|&(scale, slope)| value(scale, slope)).collect();
        let count: usize = values.len();
        let extreme = |sign: f64| {
            let at = |index: usize| sign * values[index % count];
            let best: usize = (1..count).fold(0, |best, i| if at(i) > at(best) { i } else { best });
            let (before, peak, after) = (at(best + count - 1), at(best), at(best + 1));
            let rise: f64 = (after - before).powi(2) / (8.0 * (2.0 * peak - before - after));
            let is_corner: bool = self.is_open && (best == 0 || best == count - 1);
            sign * (peak + if rise.is_finite() && !is_corner { rise } else { 0.0 })
        };
        (extreme(-1.0), extreme(1.0))
    }
}

/// The extremes of Σ length·rate over piecewise rates. By Lagrange's method each rate is its count
/// over its exposure plus a common multiple of its length.
fn step_range(counts: &[f64], times: &[f64], lengths: &[f64], deviance: f64) -> (f64, f64) {
    // Each piece's count, and the MCF that one event in it adds, as a share of the greatest.
    let most: f64 =
        lengths.iter().zip(times).map(|(length, time)| length / time).fold(0.0, f64::max);
    let pieces = || {
        (0..counts.len())
            .filter(|&j| counts[j] > 0.0)
            .map(|j| (counts[j], lengths[j] / times[j] / most))
    };
    // The multiplier is held as the logarithm of the factor on the greatest piece's rate.
    let factor = |log: f64, share: f64| 1.0 / (1.0 - share + share * (-log).exp());
    let mean = |log: f64| {
        most * pieces().map(|(count, share)| count * share * factor(log, share)).sum::<f64>()
    };
    let excess = |log: f64| {
        let loss = |(count, share): (f64, f64)| {
            count * (factor(log, share) - 1.0 - factor(log, share).ln())
        };
        2.0 * pieces().map(loss).sum::<f64>() - deviance
    };
    if most <= 0.0 {
        return (0.0, 0.0);
    }
    // Past this the multiplier is at its bound, to rounding.
    const FAR: f64 = 700.0;
    let lower: f64 = crossing(excess, 0.0, -1e-3, FAR).map_or(0.0, mean);
    // If the greatest piece has no event, the deviance that is left goes to raising its rate.
    let upper =
        crossing(excess, 0.0, 1e-3, FAR).map_or_else(|| mean(FAR) - most * excess(FAR) / 2.0, mean);
    (lower, upper)
}

pub(crate) fn mean_ranges(
    model: &NhppFit,
    ages: &[f64],
    deviance: f64,
) -> Result<Vec<(f64, f64)>, Cancelled> {
    let cancellation = model.basis.sample.cancellation();
    match &model.fit.rate {
        Rate::Smooth(smooth) => {
            let contour = Contour::new(model, smooth, deviance)?;
            let (family, origin) = (contour.family, model.basis.sample.origin());
            let range = |&age: &f64| {
                cancellation.check()?;
                let (from, to) = (family.position(origin), family.position(age));
                let (lower, upper) = contour.range(|log_scale, slope| {
                    let integrals = family.integrals(slope);
                    log_scale + (integrals.at::<1>(to)[0] - integrals.at::<1>(from)[0]).ln()
                });
                let is_unbounded: bool = contour.is_open && origin == 0.0 && age > 0.0;
                Ok((lower.exp(), if is_unbounded { f64::INFINITY } else { upper.exp() }))
            };
            ages.iter().map(range).collect()
        }
        Rate::Steps(pieces, _) => {
            let (counts, times) = model.fit.totals.split_at(pieces.len());
            let range = |&age: &f64| {
                cancellation.check()?;
                Ok(step_range(counts, times, &model.mean_to(age).1, deviance))
            };
            ages.iter().map(range).collect()
        }
    }
}

pub(crate) fn parameter_ranges(
    model: &NhppFit,
    deviance: f64,
) -> Result<Vec<(f64, f64)>, Cancelled> {
    Ok(match &model.fit.rate {
        Rate::Smooth(smooth) => {
            let contour = Contour::new(model, smooth, deviance)?;
            let value = |index: usize, scale: f64, slope: f64| {
                smooth.family.parameters(scale, slope, 0.0)[index].1
            };
            match smooth.family {
                Family::Power { .. } => {
                    let log_range = |index: usize| {
                        let (lower, upper) =
                            contour.range(|scale, slope| value(index, scale, slope).ln());
                        (if contour.is_open { 0.0 } else { lower.exp() }, upper.exp())
                    };
                    vec![log_range(0), log_range(1)]
                }
                Family::Loglinear { .. } => (0..2)
                    .map(|index| contour.range(|scale, slope| value(index, scale, slope)))
                    .collect(),
            }
        }
        Rate::Steps(pieces, _) => {
            let (counts, times) = model.fit.totals.split_at(pieces.len());
            let own = |j: usize| step_range(&counts[j..=j], &times[j..=j], &[1.0], deviance);
            (0..pieces.len()).map(own).collect()
        }
    })
}
