//! Refuses a limit on the ages that falls inside a period, whose count cannot be split.

use wobs_data::engine::is_after;
use wobs_data::{Unit, Window};
use wobs_io::{Layout, Remedy};
use wobs_nhpp::Periods;

use crate::{Dataset, Error, number};

/// An option that has cut histories short.
struct Cut {
    option: &'static str,
    is_start: bool,
    /// Unless it is a date, which each unit reaches at another age.
    age: Option<f64>,
}

/// `since`, `as_of` and `age_limit` may only state where the file's records begin and end, and then
/// cut nothing.
fn cuts(data: &Dataset) -> Vec<Cut> {
    let given = &data.input.options;
    let has_dropped = |reason: &str| data.reading.left_out.iter().any(|own| own.reason == reason);
    let age = |text: &Option<String>| text.as_ref()?.parse::<f64>().ok();
    let states_starts = matches!(data.layout, Layout::Intervals | Layout::Counts);
    let since_cuts = has_dropped("before_since") || given.since.is_some() && states_starts;
    let all = [
        (
            given.from.zip(data.uncut_ages).is_some_and(|(from, all)| from > all.start),
            "from",
            true,
            given.from,
        ),
        (
            given.until.zip(data.uncut_ages).is_some_and(|(until, all)| until < all.end),
            "until",
            false,
            given.until,
        ),
        (since_cuts, "since", true, age(&given.since)),
        (has_dropped("after_as_of"), "as_of", false, age(&given.as_of)),
        (has_dropped("past_age_limit"), "age_limit", false, given.age_limit),
    ];
    let made = all.into_iter().filter(|own| own.0);
    made.map(|(_, option, is_start, age)| Cut { option, is_start, age }).collect()
}

impl Cut {
    /// The age at which it cut a unit's history, if it did.
    fn of(&self, unit: Unit<'_>) -> Option<f64> {
        let windows = unit.windows();
        let edge = if self.is_start { windows.first()?.start } else { windows.last()?.end };
        self.age.is_none_or(|age| !is_after(age, edge) && !is_after(edge, age)).then_some(edge)
    }

    fn refusal(&self, age: f64, period: Window) -> Error {
        let message = format!(
            "age {} lies inside the period from {} to {}, whose count cannot be split",
            number(age),
            number(period.start),
            if period.end.is_finite() { number(period.end) } else { "the end".into() },
        );
        let ends = [period.start, period.end].into_iter();
        let ends = ends.filter(|&end| end > 0.0 && end.is_finite() && self.age.is_some());
        let whole = ends.map(|end| Remedy::new("for whole periods").set(self.option, end));
        let uncut = Remedy::new("to use all periods").remove(self.option);
        Error::data("period_cut", message).about(self.option).with_remedies(whole.chain([uncut]))
    }
}

/// Checks periods that do not depend on the file's rows.
pub(crate) fn check(data: &Dataset, periods: &Periods) -> Result<(), Error> {
    for cut in cuts(data) {
        let divided = |unit| cut.of(unit).and_then(|age| Some((age, periods.around(unit, age)?)));
        if let Some((age, period)) = data.sample.units().find_map(divided) {
            return Err(cut.refusal(age, period));
        }
    }
    Ok(())
}

/// Checks periods that each row of the file closes.
pub(crate) fn check_rows(data: &Dataset) -> Result<(), Error> {
    let Some((age, row)) = data.stretches.as_ref().and_then(|own| own.divided) else {
        return Ok(());
    };
    let cuts = cuts(data);
    let cut = cuts.iter().find(|cut| cut.age.is_none_or(|own| own == age));
    cut.map_or(Ok(()), |cut| Err(cut.refusal(age, row)))
}
