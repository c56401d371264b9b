//! The ages just after the risk set drops, where intervals are most likely to fail.

use wobs_data::Sample;

/// The risk set has dropped when it is down to this share of its greatest size since the last drop:
/// an event then weighs four times as much.
const DROP: f64 = 0.25;
/// Only so many drops are kept, those to the smallest risk sets.
const MAX_DROPS: usize = 2;

/// A stretch of age with one number of units at risk.
struct Step {
    start: f64,
    length: f64,
    at_risk: f64,
}

fn steps(sample: &Sample) -> Vec<Step> {
    let (mut steps, mut start, mut at_risk) = (Vec::new(), sample.origin(), 0.0);
    for edge in &sample.timeline().edges {
        if edge.age > start && at_risk > 0.0 {
            steps.push(Step { start, length: edge.age - start, at_risk });
        }
        start = edge.age;
        at_risk += edge.sign() * sample.weights()[edge.unit()];
    }
    steps
}

/// The ages, in ascending order, by which each of `counts` events are expected since a drop of the
/// risk set, if `events` are expected in all the sample's windows at a constant rate. An age by
/// which the risk set has recovered, or observation has ended, is left out.
#[doc(hidden)]
pub fn ages_after_drops(sample: &Sample, events: f64, counts: &[f64]) -> Vec<f64> {
    let steps = steps(sample);
    let exposure: f64 = steps.iter().map(|step| step.length * step.at_risk).sum();
    let (mut drops, mut greatest) = (Vec::new(), 0.0_f64);
    for (index, step) in steps.iter().enumerate() {
        if step.at_risk <= DROP * greatest {
            drops.push((index, greatest));
            greatest = 0.0;
        }
        greatest = greatest.max(step.at_risk);
    }
    drops.sort_by(|one, other| steps[one.0].at_risk.total_cmp(&steps[other.0].at_risk));
    let age = |(first, before): (usize, f64), count: f64| {
        let mut left = count * exposure / events;
        for step in steps[first..].iter().take_while(|step| step.at_risk <= DROP * before) {
            if left < step.length * step.at_risk {
                return Some(step.start + left / step.at_risk);
            }
            left -= step.length * step.at_risk;
        }
        None
    };
    let kept = drops.into_iter().take(MAX_DROPS);
    let mut ages: Vec<f64> =
        kept.flat_map(|drop| counts.iter().filter_map(move |&count| age(drop, count))).collect();
    ages.sort_by(f64::total_cmp);
    ages
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fleet(plans: &[(u64, &[(f64, f64)])]) -> Sample {
        let mut builder = Sample::builder();
        for &(copies, windows) in plans {
            let unit = builder.unit("");
            builder.copies(unit, copies);
            for &(start, end) in windows {
                builder.window(unit, start, end);
            }
        }
        builder.build().unwrap()
    }

    #[test]
    fn ages_follow_a_drop_until_it_ends() {
        // 120 events in an exposure of 240: the two units that are left expect one in each unit of age.
        let cliff = fleet(&[(100, &[(0.0, 2.0)]), (2, &[(0.0, 20.0)])]);
        assert_eq!(ages_after_drops(&cliff, 120.0, &[1.0, 3.0, 19.0]), [3.0, 5.0]);
        assert!(ages_after_drops(&cliff, 0.0, &[1.0]).is_empty());
        let gap = fleet(&[(100, &[(0.0, 1.0), (3.0, 4.0)]), (2, &[(0.0, 4.0)])]);
        assert_eq!(ages_after_drops(&gap, 104.0, &[1.0, 3.0]), [2.0]);
        assert!(ages_after_drops(&fleet(&[(9, &[(0.0, 1.0)])]), 9.0, &[1.0]).is_empty());
    }
}
