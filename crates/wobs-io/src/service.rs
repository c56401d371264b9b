//! Where the units' ages lie on the calendar, and when units were down.

use wobs_table::TimeUnit;
use wobs_table::engine::{MICROS_A_DAY, micros_in};

use crate::calendar::{iso, month_number, month_start};

/// A time within this many days of a midnight is that midnight, after rounding. It is 86 µs.
const ROUNDING: f64 = 1e-9;

/// The dates behind the ages. A *time* is a place on the calendar, measured in the unit of age: a
/// unit's origin plus an age. A month has a number, counted from January of year 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calendar {
    /// The time at which each row of units had age 0.
    pub origins: Vec<f64>,
    /// The time at which the records stop, if an option or a table's last period gives it.
    pub as_of: Option<f64>,
    /// A day, as an age, if events have dates and no time of day; otherwise 0. Each is then placed
    /// that much before the end of its day, and so is `as_of`.
    pub lag: f64,
    /// The microseconds in one unit of age.
    scale: f64,
    /// Whether all months are equally long, as in a table by month.
    is_monthly: bool,
}

impl Calendar {
    /// `origins` and `as_of` are moments.
    pub(crate) fn new(
        origins: &[f64],
        as_of: Option<f64>,
        scale: f64,
        has_clock: bool,
    ) -> Calendar {
        Calendar {
            origins: origins.iter().map(|origin| origin / scale).collect(),
            as_of: as_of.map(|as_of| as_of / scale),
            lag: if has_clock { 0.0 } else { MICROS_A_DAY / scale },
            scale,
            is_monthly: false,
        }
    }

    /// The calendar of a table of totals, with no units yet.
    pub(crate) fn of_totals(unit: TimeUnit, is_monthly: bool) -> Calendar {
        Calendar { is_monthly, ..Calendar::new(&[], None, micros_in(unit), true) }
    }

    /// A day, as an age.
    pub fn day(&self) -> f64 {
        MICROS_A_DAY / self.scale
    }

    fn month_length(&self) -> f64 {
        micros_in(TimeUnit::Months) / self.scale
    }

    pub(crate) fn time(&self, moment: f64) -> f64 {
        match month_number(moment).filter(|_| self.is_monthly) {
            Some(month) => f64::from(month) * self.month_length(),
            None => moment / self.scale,
        }
    }

    /// The origin of a unit that is sold at this moment. In a table by month, age runs from the end of
    /// the month of shipment.
    pub(crate) fn origin_of_sale(&self, moment: f64) -> f64 {
        self.time(moment) + if self.is_monthly { self.month_length() } else { 0.0 }
    }

    fn moment(&self, time: f64) -> Option<f64> {
        match self.is_monthly {
            true => month_start((time / self.month_length() + ROUNDING).floor() as i32),
            false => Some(time * self.scale + ROUNDING * MICROS_A_DAY),
        }
    }

    /// The number of the month that holds a time, unless it is out of range.
    pub fn month_of(&self, time: f64) -> Option<i32> {
        month_number(self.moment(time)?)
    }

    /// The time at which a month starts, unless it is out of range.
    pub fn month_start(&self, month: i32) -> Option<f64> {
        month_start(month).map(|moment| self.time(moment))
    }

    /// The date of a time, as `2024-01-31`.
    pub fn date(&self, time: f64) -> String {
        iso(self.moment(time).unwrap_or(f64::NAN))
    }

    /// The date of the last instant before a time.
    pub fn date_before(&self, time: f64) -> String {
        iso(self.moment(time).unwrap_or(f64::NAN) - 2.0 * ROUNDING * MICROS_A_DAY)
    }
}

/// A spell in which a unit was under repair, as far as it lies within the unit's records.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Downtime {
    /// The position of its unit in [`Sample::units`](wobs_data::Sample::units).
    pub unit: usize,
    /// The age at which it begins.
    pub start: f64,
    /// The age at which it ends, or the records do.
    pub end: f64,
    /// Whether the records hold its end.
    pub is_finished: bool,
}

/// An event of the sample, with the time that it took to be reported.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The position of its unit in [`Sample::units`](wobs_data::Sample::units).
    pub unit: usize,
    /// The event.
    pub event: wobs_data::Event,
    /// The time from it to its report.
    pub delay: f64,
}
