//! The bands or the periods that the data span.

use wobs_fleet::Periods;
use wobs_io::Remedy;

use crate::every::{Every, Schedule};
use crate::notice::Notices;
use crate::{Dataset, Error, Notice, Period, counted, number};

/// A table of more rows than this would not fit in memory beside its data.
const MAX_ROWS: usize = 2_000_000;
/// An edge this near the end of a count's period, as a share of the greatest age, is that end.
const SAME_AGE: f64 = 1e-6;

pub(super) fn schedule(
    data: &Dataset,
    every: Every,
    groups: usize,
    notices: &mut Notices,
) -> Result<(Vec<Period>, Periods), Error> {
    let sample = &data.sample;
    let (schedule, origins) = match every {
        Every::Width(width) => {
            let first = sample.risk_sets().watched().first().map_or(0.0, |own| own.start);
            let first = (first / width).floor() * width;
            (Schedule::bands(width, [first.max(sample.origin()), sample.horizon()])?, None)
        }
        Every::Months(months) => {
            let bands = Remedy::new("for bands of age").ask("every", "WIDTH");
            let calendar = data.require_calendar("periods of the calendar need", bands)?;
            (Schedule::dates(calendar, months, data.times(calendar))?, Some(&calendar.origins))
        }
    };
    if schedule.periods.len() * groups > MAX_ROWS {
        let message =
            format!("with the groups, that gives more than {}", counted(MAX_ROWS as u64, "row"));
        let remedy = Remedy::new("for all units together").remove("by");
        return Err(Error::data("too_many_periods", message).about("every").remedy(remedy));
    }
    if data.is_counted() {
        notices.extend(check_counts(data, &schedule, origins)?);
    }
    let holds_end = origins.is_none() || data.is_counted();
    let periods = if holds_end { Periods::ending_at } else { Periods::starting_at };
    Ok((schedule.periods, periods(schedule.edges)?))
}

/// Refuses an edge that would split a count, or says that this could not be checked.
fn check_counts(
    data: &Dataset,
    schedule: &Schedule,
    origins: Option<&Vec<f64>>,
) -> Result<Option<Notice>, Error> {
    let Some(ends) = &data.periods else {
        let message = "each count is put wholly in the period in which its own ends";
        return Ok(Some(Notice::new("counts_at_ends", message)));
    };
    let slack = SAME_AGE * data.sample.horizon();
    let is_end = |age: f64| {
        ends.get(ends.partition_point(|&end| end < age - slack))
            .is_some_and(|&end| end <= age + slack)
    };
    for (row, unit) in data.sample.units().enumerate() {
        let origin = origins.map_or(0.0, |all| all[row]);
        for window in unit.windows() {
            let first =
                schedule.edges.partition_point(|edge| edge - origin <= window.start + slack);
            let ages = schedule.edges[first..].iter().map(|edge| edge - origin);
            if let Some(age) =
                ages.take_while(|&age| age < window.end - slack).find(|&age| !is_end(age))
            {
                let message = format!(
                    "a period would end at age {}, inside one of the file's own, whose count cannot be split",
                    number(age)
                );
                let remedy =
                    Remedy::new("for a multiple of the file's periods").ask("every", "WIDTH");
                return Err(Error::data("count_split", message).about("every").remedy(remedy));
            }
        }
    }
    Ok(None)
}
