//! Where each unit stands now: how old it is, and whether it is still in service.

use wobs_fleet::Standing;
use wobs_io::{Calendar, Remedy};

use crate::{Dataset, Error};

/// Ages that come from dates round by less than this share of a day.
const ROUNDING: f64 = 1e-6;

pub(super) struct Present {
    /// The time now, if all units that are in service were observed up to one.
    pub(super) now: Option<f64>,
    /// For each row of units.
    pub(super) standings: Vec<Standing>,
    /// How many units had no terminal event, but left service before the records stop.
    pub(super) withdrawn: u64,
}

impl Present {
    pub(super) fn new(data: &Dataset) -> Present {
        let options = &data.input.options;
        let until = options.until.unwrap_or(f64::INFINITY);
        let own = |(unit, last): (wobs_data::Unit<'_>, &Option<f64>)| Standing {
            age: last.unwrap_or(data.sample.origin()).min(until),
            retired_at: unit.death(),
        };
        let standings: Vec<Standing> = data.sample.units().zip(&data.last_ages).map(own).collect();
        let mut present = Present { now: None, standings, withdrawn: 0 };
        let Some(calendar) = &data.calendar else { return present };

        let mut limit = options.age_limit.unwrap_or(f64::INFINITY).min(until);
        // Only whole periods are kept, so a history stops at the last end before the limit.
        if let Some(&[.., before, last]) = data.periods.as_deref()
            && limit < last + (last - before)
        {
            limit = limit.min(last);
        }
        let ends = calendar
            .origins
            .iter()
            .zip(&data.last_ages)
            .filter_map(|(origin, age)| Some(origin + (*age)?));
        let Some(now) = calendar.as_of.or(ends.reduce(f64::max)) else { return present };
        // An end on the last day of the records, at whatever hour, is no retirement.
        let slack = calendar.day() * (ROUNDING + f64::from(calendar.lag == 0.0));
        let has_left = |row: usize| {
            let due = (now - calendar.origins[row]).min(limit);
            data.last_ages[row]
                .filter(|&last| last < due - slack && data.sample.unit(row).death().is_none())
        };
        let rows = 0..present.standings.len();
        // Unless it is known where the records stop, an earlier end may be only the last reading.
        if calendar.as_of.is_none() && rows.clone().any(|row| has_left(row).is_some()) {
            return present;
        }
        for (row, standing) in rows.zip(&mut present.standings) {
            standing.age = (now - calendar.origins[row]).min(until);
            standing.retired_at = standing.retired_at.or(has_left(row));
            present.withdrawn = present
                .withdrawn
                .saturating_add(has_left(row).map_or(0, |_| data.sample.unit(row).copies()));
        }
        Present { now: options.until.is_none().then_some(now), ..present }
    }

    /// The calendar and the time now, or else why `what` cannot be had.
    pub(super) fn require_now<'a>(
        &self,
        data: &'a Dataset,
        what: &str,
        instead: Remedy,
    ) -> Result<(&'a Calendar, f64), Error> {
        let calendar = data.require_calendar(what, instead.clone())?;
        let now = self.now.ok_or_else(|| {
            let (why, remedy) = match data.input.options.until {
                Some(_) => (
                    "the histories are cut at an age",
                    Remedy::new("for a warranty").remove("until").ask("age_limit", "AGE"),
                ),
                None => (
                    "the histories end on different dates",
                    Remedy::new("if those that end sooner have left service")
                        .set("as_of", calendar.date_before(data.times(calendar)[1])),
                ),
            };
            Error::data("no_dates", format!("{what} one date that is now, and {why}"))
                .with_remedies([remedy, instead])
        })?;
        Ok((calendar, now))
    }
}
