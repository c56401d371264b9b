//! Limits from the order statistics of resamples (Zuo 2010, §3.3, items c to e; Efron 1987).

use wobs_data::Estimate;
use wobs_math::distributions::{normal_critical, normal_tail};

use crate::procedure::Interval;

/// A resample's estimate is unchanged if it is this close, relatively: sums in another order differ.
const SAME: f64 = 1e-11;
/// Keeps a rank such as 400 × 0.025 from being rounded down to 9.
const RANK_SLACK: f64 = 1e-9;

type Resample = (f64, Option<f64>);

/// The fewest resamples of which one lies in the tail.
pub(crate) fn least_resamples(tail: f64) -> usize {
    (((1.0 - RANK_SLACK) / tail).ceil() as usize).saturating_sub(1)
}

/// The rank from its own end, counted from 1, of the value that cuts off `tail`.
fn rank(count: usize, tail: f64) -> usize {
    ((count + 1) as f64 * tail + RANK_SLACK) as usize
}

/// The values that cut off each tail; `None` if there are too few.
fn extremes(values: Vec<f64>, tail: f64) -> Option<(f64, f64)> {
    let rank: usize = Some(rank(values.len(), tail)).filter(|&rank| rank > 0)?;
    Some((ranked(&values, rank, 1.0), -ranked(&values, rank, -1.0)))
}

/// The value of the given rank among the `values` times `sign`.
///
/// Of `rank` groups, each holds a value no greater than the greatest of their minima. Only the few
/// values up to that bound need ordering.
fn ranked(values: &[f64], rank: usize, sign: f64) -> f64 {
    let mut minima: Vec<f64> = vec![f64::INFINITY; rank];
    for round in values.chunks(rank) {
        for (least, value) in minima.iter_mut().zip(round) {
            *least = if sign * value < *least { sign * value } else { *least };
        }
    }
    let bound: f64 = minima.into_iter().fold(f64::NEG_INFINITY, f64::max);
    let (mut kept, mut count) = (vec![f64::INFINITY; values.len() + 1], 0);
    for value in values {
        kept[count] = sign * value;
        count += usize::from(sign * value <= bound);
    }
    *kept[..count.max(rank)].select_nth_unstable_by(rank - 1, f64::total_cmp).1
}

pub(crate) fn percentile(resamples: &[Resample], tail: f64) -> Option<Interval> {
    let (lower, upper) = extremes(resamples.iter().map(|(mcf, _)| *mcf).collect(), tail)?;
    Interval::new(lower, upper)
}

/// The bootstrap-t interval, on the scale of the estimate or of its logarithm.
pub(crate) fn studentized(
    estimate: &Estimate,
    resamples: &[Resample],
    tail: f64,
    on_log_scale: bool,
) -> Option<Interval> {
    let (mcf, se) = (estimate.mcf, estimate.se()?);
    if on_log_scale && mcf <= 0.0 {
        return None;
    }
    // The dissertation's item d divides by the sample's standard error, but means the resample's.
    let ratio = |&(other, variance): &Resample| match variance.unwrap_or(0.0).sqrt() {
        _ if (other - mcf).abs() <= SAME * mcf.abs() => 0.0,
        0.0 => f64::INFINITY.copysign(other - mcf),
        _ if on_log_scale && other <= 0.0 => f64::NEG_INFINITY,
        other_se if on_log_scale => (other / mcf).ln() * other / other_se,
        other_se => (other - mcf) / other_se,
    };
    let (low, high) = extremes(resamples.iter().map(ratio).collect(), tail)?;
    let limit = |ratio: f64| {
        let shift: f64 = if ratio.is_finite() { -ratio * se } else { -ratio };
        if on_log_scale { mcf * (shift / mcf).exp() } else { mcf + shift }
    };
    Interval::new(limit(high), limit(low))
}

/// The bias-corrected and accelerated interval. It ends at the extreme resamples at most.
pub(crate) fn bca(
    mcf: f64,
    acceleration: f64,
    resamples: &[Resample],
    tail: f64,
) -> Option<Interval> {
    let mut values: Vec<f64> = resamples.iter().map(|(mcf, _)| *mcf).collect();
    let count: usize = values.len();
    let side = |value: &f64| match value - mcf {
        gap if gap.abs() <= SAME * mcf.abs() => 0.5,
        gap => f64::from(gap < 0.0),
    };
    let below: f64 = values.iter().map(side).sum::<f64>() / count as f64;
    if rank(count, tail) == 0 || !(below > 0.0 && below < 1.0) {
        return None;
    }
    let bias: f64 = -normal_critical(below);
    // The rank from the upper end (sign 1) or the lower end (sign −1).
    let adjusted = |sign: f64| {
        let z: f64 = bias + sign * normal_critical(tail);
        let shrink: f64 = 1.0 - acceleration * z;
        let beyond: f64 = if shrink > 0.0 { normal_tail(sign * (bias + z / shrink)) } else { 0.0 };
        rank(count, beyond).clamp(1, count)
    };
    let lower: f64 = *values.select_nth_unstable_by(adjusted(-1.0) - 1, f64::total_cmp).1;
    let upper: f64 = *values.select_nth_unstable_by(count - adjusted(1.0), f64::total_cmp).1;
    Interval::new(lower, upper)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ladder(count: u32) -> Vec<Resample> {
        (1..=count).rev().map(|i| (f64::from(i), Some(4.0))).collect()
    }

    #[test]
    fn percentile_takes_the_ranks_of_the_paper() {
        assert_eq!(percentile(&ladder(399), (1.0 - 0.95) / 2.0), Interval::new(10.0, 390.0));
        assert_eq!(percentile(&ladder(2000), 0.025), Interval::new(50.0, 1951.0));
        assert_eq!(percentile(&ladder(38), 0.025), None);
        assert_eq!(least_resamples((1.0 - 0.95) / 2.0), 39);
        assert_eq!(least_resamples((1.0 - 0.9) / 2.0), 19);
    }

    #[test]
    fn studentized_limits_mirror_the_resamples() {
        // t* runs from (1 − 10)/2 to (39 − 10)/2, and the standard error is 3.
        let estimate = Estimate::new(10.0).unwrap().with_variance(9.0);
        let plain = studentized(&estimate, &ladder(39), 0.025, false);
        assert_eq!(plain, Interval::new(10.0 - 14.5 * 3.0, 10.0 + 4.5 * 3.0));
        // On the log scale t* = x·ln(x/10)/2, which is least at x = 4.
        let log = studentized(&estimate, &ladder(39), 0.025, true).unwrap();
        assert!((log.lower / (10.0 * 3.9_f64.powf(-19.5 * 0.3)) - 1.0).abs() < 1e-12);
        assert!((log.upper / (10.0 * 0.4_f64.powf(-2.0 * 0.3)) - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_resample_without_variance_keeps_its_place_at_infinity() {
        let estimate = Estimate::new(10.0).unwrap().with_variance(9.0);
        let mut resamples = ladder(39);
        resamples[38].1 = None;
        resamples[29].1 = Some(0.0);
        let interval = studentized(&estimate, &resamples, 0.025, false).unwrap();
        assert_eq!((interval.lower, interval.upper), (10.0 - 14.5 * 3.0, f64::INFINITY));
    }

    #[test]
    fn bca_moves_the_ranks_as_efrons_formula_says() {
        assert_eq!(bca(500.0, 0.0, &ladder(999), 0.0255), percentile(&ladder(999), 0.0255));
        // z0 = 0 and a = 0.1: Φ(−1.96/1.196) = 0.0506 and Φ(1.96/0.804) = 0.9926.
        assert_eq!(bca(500.0, 0.1, &ladder(999), 0.025), Interval::new(50.0, 993.0));
        // z0 = Φ⁻¹(599.5/999) = 0.2536 and a = 0: Φ(−1.4528) = 0.0731 and Φ(2.4672) = 0.9932.
        assert_eq!(bca(600.0, 0.0, &ladder(999), 0.025), Interval::new(73.0, 994.0));
    }
}
