//! Why some cells of a curve are empty, unbounded or extrapolated.

use std::collections::BTreeMap;

use wobs_ci::{Curve, Interval};
use wobs_data::{Estimate, Sample};

use crate::report::{counted, number};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Caveat {
    TooEarly,
    TooLate,
    Extrapolated,
    NoEstimate,
    NoVariance,
    NoLimits,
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

    fn of_limits(estimate: Estimate, limits: Option<Interval>, is_origin: bool) -> Option<Caveat> {
        match limits.map(|limits| limits.upper - limits.lower) {
            _ if estimate.variance.is_none() => Some(Caveat::NoVariance),
            None => Some(Caveat::NoLimits),
            Some(width) if !width.is_finite() => Some(Caveat::Unbounded),
            Some(width) => (width == 0.0 && !is_origin).then_some(Caveat::NoWidth),
        }
    }

    fn explain(self, sample: &Sample) -> String {
        let (origin, horizon) = (number(sample.origin()), number(sample.horizon()));
        match self {
            Caveat::TooEarly => format!("the MCF is not estimable: events count from {origin}"),
            Caveat::TooLate => format!(
                "the MCF is not estimable: the data end at {horizon}, and only a fitted model goes \
                 further, as far as its mean stays finite"
            ),
            Caveat::Extrapolated => format!("the MCF is extrapolated: the data end at {horizon}"),
            Caveat::NoEstimate => {
                "the MCF is not estimable: it overflows, or no watched ages lie beside a gap".into()
            }
            Caveat::NoVariance => "the variance is not estimable: no two units were watched \
                together at an event, no event has a cost yet, or its formula is negative"
                .into(),
            Caveat::NoLimits => "there are no limits: this procedure needs a positive mean, more \
                than one unit or more resamples with an estimate"
                .into(),
            Caveat::Unbounded => "a limit is unbounded: nobody had been watched yet, or too many \
                resamples have no variance"
                .into(),
            Caveat::NoWidth => "the interval has no width, because the units do not differ; the \
                default interval allows for chance"
                .into(),
        }
    }
}

/// The fit's warnings, and one for each kind of caveat with the first age that it applies to.
pub fn caveats(sample: &Sample, ages: &[f64], curve: &Curve) -> Vec<String> {
    let mut found: BTreeMap<Caveat, (f64, u64)> = BTreeMap::new();
    for ((&age, &estimate), &limits) in ages.iter().zip(&curve.estimates).zip(&curve.intervals) {
        let of_limits = |estimate| Caveat::of_limits(estimate, limits, age <= sample.origin());
        let both = [Caveat::of_age(sample, age, estimate.is_some()), estimate.and_then(of_limits)];
        for caveat in both.into_iter().flatten() {
            found.entry(caveat).and_modify(|(_, others)| *others += 1).or_insert((age, 0));
        }
    }
    let mut notes: Vec<String> = curve.warnings.iter().map(ToString::to_string).collect();
    for (caveat, (first, others)) in found {
        let more: String = if others == 0 {
            String::new()
        } else {
            format!(" and {}", counted(others, "other age"))
        };
        notes.push(format!("at {}{more} {}", number(first), caveat.explain(sample)));
    }
    if curve.failed_resamples > 0 {
        let failed: String = counted(curve.failed_resamples, "resample");
        notes.push(format!("{failed} could not be fitted and did not count"));
    }
    notes
}
