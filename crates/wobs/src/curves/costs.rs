//! What to beware of in the costs of events.

use wobs_data::Sample;
use wobs_nhpp::Checks;

use crate::{Notice, SIGNIFICANCE, p_in_words};

/// So many of the greatest costs carry the curve if they make up `SHARE` of the total,
const FEW: usize = 3;
const SHARE: f64 = 0.4;
/// and this many times what average events would.
const TIMES: f64 = 2.5;

/// A notice if a few events make up much of the cost.
pub(crate) fn carried_by_few(sample: &Sample) -> Option<Notice> {
    let (mut greatest, mut total) = ([0.0_f64; FEW], 0.0);
    for unit in sample.units().take_while(|_| sample.has_costs()) {
        for event in unit.events() {
            let (cost, times) = (event.cost.abs(), unit.copies() as f64 * f64::from(event.count));
            total += cost * times;
            for _ in 0..FEW.min(times as usize) {
                greatest[0] = greatest[0].max(cost);
                greatest.sort_by(f64::total_cmp);
            }
        }
    }
    let (share, events) = (greatest.iter().sum::<f64>() / total, sample.event_count());
    (share >= SHARE.max(TIMES * FEW as f64 / events as f64)).then(|| {
        let message = format!(
            "the {FEW} greatest of {events} costs make up {:.0}% of the total; with costs so skewed, \
             a sample's mean is more often too low than too high",
            100.0 * share
        );
        Notice::new("skewed_costs", message)
    })
}

/// A notice, for a result that takes all events to have one mean cost, if that changes with age.
pub(crate) fn changing_with_age(sample: &Sample) -> Option<Notice> {
    let found =
        Checks::new().cost(sample)?.outcome.ok().filter(|own| own.p_value <= SIGNIFICANCE)?;
    let message = format!(
        "the cost of an event {} with age ({}), but the model gives every age one mean cost",
        if found.statistic > 0.0 { "rises" } else { "falls" },
        p_in_words(found.p_value)
    );
    Some(Notice::new("cost_changes", message))
}
