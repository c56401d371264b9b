//! Doubts observation in which no event was recorded, though many were to be expected.
//!
//! Records often begin after the units did, and a warranty ends before its units do. The time outside
//! them then passes for time without failures.

use wobs_data::{Sample, Window};
use wobs_table::Remedy;

use super::facts::{Facts, range};
use crate::calendar::iso;
use crate::findings::{Findings, Weight};

/// A stretch is doubted if this many events were expected in it; none come once in a thousand times.
const EXPECTED: f64 = 7.0;
/// The same where a falling rate could be the reason.
const EXPECTED_LATE: f64 = 20.0;

/// The time at risk within the ages that `limits` gives for each unit.
fn exposure(sample: &Sample, limits: impl Fn(usize) -> [f64; 2]) -> f64 {
    let own = |(index, unit): (usize, wobs_data::Unit<'_>)| {
        let [from, to] = limits(index);
        let within = |window: &Window| (window.end.min(to) - window.start.max(from)).max(0.0);
        unit.copies() as f64 * unit.windows().iter().map(within).sum::<f64>()
    };
    sample.units().enumerate().map(own).sum()
}

/// `origins` are the moments of age 0, of which `scale` make one unit of age.
pub(super) fn doubt(
    sample: &Sample,
    (origins, scale): (&[f64], f64),
    facts: &Facts,
    found: &mut Findings,
) {
    let events = || {
        sample
            .units()
            .enumerate()
            .flat_map(|(at, unit)| unit.events().iter().map(move |own| (at, own.age)))
    };
    let (Some([first, last]), Some([youngest, oldest])) = (
        range(events().map(|(at, age)| origins[at] + age * scale)),
        range(events().map(|(_, age)| age)),
    ) else {
        return;
    };
    let age = |unit: usize, moment: f64| (moment - origins[unit]) / scale;
    // Only ages at which events are known to happen count, so that a late wear-out is not doubted.
    let between = |from: f64, to: f64| {
        exposure(sample, |unit| [age(unit, from).max(youngest), age(unit, to).min(oldest)])
    };
    let recorded = between(first, last);
    if recorded <= 0.0 || sample.event_count() < 5 {
        return;
    }
    let rate = sample.event_count() as f64 / recorded;
    let early = rate * between(f64::NEG_INFINITY, first);
    if early >= EXPECTED {
        let message = format!(
            "no event comes before {}, though units were in service then and about {early:.0} would be \
             expected",
            iso(first)
        );
        let remedy = Remedy::new("if the records begin later than the units").ask("since", "DATE");
        found.doubt(Weight::Likely, "records_begin_late", message, [remedy]);
    }
    let late = rate * between(last, f64::INFINITY);
    if late >= EXPECTED_LATE {
        let message =
            format!("no event comes after {}, though about {late:.0} would be expected", iso(last));
        let remedy = Remedy::new("if the records stop sooner").ask("as_of", "DATE");
        found.doubt(Weight::Possible, "records_stop_early", message, [remedy]);
    }
    let old = rate * exposure(sample, |unit| [age(unit, first).max(oldest), age(unit, last)]);
    if old >= EXPECTED_LATE && facts.age_limit.is_none() {
        let message = format!(
            "no event comes after age {}, though older units are observed and about {old:.0} would be \
             expected",
            oldest.ceil()
        );
        let remedy = Remedy::new("if a warranty ends there").ask("age_limit", "AGE");
        found.doubt(Weight::Possible, "age_limit_unused", message, [remedy]);
    }
}
