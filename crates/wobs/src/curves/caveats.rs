//! Why some cells of a curve are empty, unbounded or extrapolated.

use std::collections::BTreeMap;

use wobs_ci::{Curve, Interval};
use wobs_data::{Estimate, Sample};

use crate::{Notice, counted, number};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Caveat {
    TooEarly,
    TooLate,
    Extrapolated,
    NoEstimate,
    NoVariance,
    NoInterval,
    Unbounded,
    NoWidth,
}

impl Caveat {
    fn of_age(sample: &Sample, age: f64, has_estimate: bool) -> Option<Caveat> {
        match (sample.spans(age), has_estimate) {
            (true, true) => None,
            (true, false) => Some(Caveat::NoEstimate),
            (false, true) => Some(Caveat::Extrapolated),
            (false, false) if age < sample.origin() => Some(Caveat::TooEarly),
            (false, false) => Some(Caveat::TooLate),
        }
    }

    fn of_interval(
        estimate: Estimate,
        interval: Option<Interval>,
        is_origin: bool,
    ) -> Option<Caveat> {
        match interval.map(|interval| interval.upper - interval.lower) {
            _ if estimate.variance.is_none() => Some(Caveat::NoVariance),
            None => Some(Caveat::NoInterval),
            Some(width) if !width.is_finite() => Some(Caveat::Unbounded),
            Some(width) => (width == 0.0 && !is_origin).then_some(Caveat::NoWidth),
        }
    }

    /// `place` is "at 100 and 2 other ages", say.
    fn notice(self, place: &str, sample: &Sample) -> Notice {
        let (origin, horizon) = (number(sample.origin()), number(sample.horizon()));
        let (code, why): (_, &str) = match self {
            Caveat::TooEarly => {
                ("before_origin", &format!("the MCF is not estimable: events count from {origin}"))
            }
            Caveat::TooLate => (
                "past_data",
                &format!(
                    "the MCF is not estimable: the data end at {horizon}, and only a fitted model \
                     goes further, as far as its mean stays finite"
                ),
            ),
            Caveat::Extrapolated => {
                ("extrapolated", &format!("the MCF is extrapolated: the data end at {horizon}"))
            }
            Caveat::NoEstimate => (
                "not_estimable",
                "the MCF is not estimable: it overflows, or no observed ages lie beside a gap",
            ),
            Caveat::NoVariance => (
                "no_variance",
                "the variance is not estimable: no two units were at risk together at an event, no \
                 event has a cost yet, or its formula is negative",
            ),
            Caveat::NoInterval => (
                "no_interval",
                "there is no confidence interval: this procedure needs a positive mean, more than \
                 one unit or more resamples with an estimate",
            ),
            Caveat::Unbounded => (
                "unbounded_interval",
                "the interval is unbounded: no unit had been observed yet, or too many resamples \
                 have no variance",
            ),
            Caveat::NoWidth => (
                "zero_width",
                "the interval has no width, because the units do not differ; the default interval \
                 allows for chance",
            ),
        };
        Notice::new(code, format!("{place} {why}"))
    }
}

/// The fit's warnings, and one for each kind of caveat with the first age that it applies to.
pub(crate) fn caveats(sample: &Sample, ages: &[f64], curve: &Curve) -> Vec<Notice> {
    let mut found: BTreeMap<Caveat, (f64, u64)> = BTreeMap::new();
    for ((&age, &estimate), &interval) in ages.iter().zip(&curve.estimates).zip(&curve.intervals) {
        let of_interval =
            |estimate| Caveat::of_interval(estimate, interval, age <= sample.origin());
        let both =
            [Caveat::of_age(sample, age, estimate.is_some()), estimate.and_then(of_interval)];
        for caveat in both.into_iter().flatten() {
            found.entry(caveat).and_modify(|(_, others)| *others += 1).or_insert((age, 0));
        }
    }
    let mut notices: Vec<_> = curve.warnings.iter().map(Notice::of_warning).collect();
    for (caveat, (first, others)) in found {
        let place = match others {
            0 => format!("at {}", number(first)),
            _ => format!("at {} and {}", number(first), counted(others, "other age")),
        };
        notices.push(caveat.notice(&place, sample));
    }
    if curve.failed_resamples > 0 {
        let failed = counted(curve.failed_resamples, "resample");
        let message = format!("{failed} could not be fitted and did not count");
        notices.push(Notice::new("failed_resamples", message));
    }
    notices
}
