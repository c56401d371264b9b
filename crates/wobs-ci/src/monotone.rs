//! The monotone adjustment of Zuo (2010), §2.7.6.

use wobs_data::engine::ascending;

use crate::procedure::Interval;

/// A count's mean cannot fall, so a lower limit holds at all later ages and an upper limit at all
/// earlier ones. An interval of no width comes from a variance that failed, and binds no other.
pub(crate) fn adjust(ages: &[f64], intervals: &mut [Option<Interval>]) {
    let mut order: Vec<usize> = ascending(ages);
    order.retain(|&index| intervals[index].is_some_and(|limits| limits.lower < limits.upper));
    let (mut floor, mut ceiling) = (f64::NEG_INFINITY, f64::INFINITY);
    for &index in &order {
        if let Some(limits) = &mut intervals[index] {
            floor = floor.max(limits.lower);
            limits.lower = floor.min(limits.upper);
        }
    }
    for &index in order.iter().rev() {
        if let Some(limits) = &mut intervals[index] {
            ceiling = ceiling.min(limits.upper);
            limits.upper = ceiling.max(limits.lower);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_become_nondecreasing_in_age() {
        let of = |limits: [(f64, f64); 4]| limits.map(|(lower, upper)| Interval::new(lower, upper));
        let mut intervals = of([(1.0, 6.0), (2.0, 7.0), (3.0, 3.0), (2.5, 9.0)]);
        adjust(&[2.0, 1.0, 3.0, 4.0], &mut intervals);
        assert_eq!(intervals, of([(2.0, 6.0), (2.0, 6.0), (3.0, 3.0), (2.5, 9.0)]));
    }
}
