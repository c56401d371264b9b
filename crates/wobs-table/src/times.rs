//! Columns of ages, dates or lengths of time, and what they have in common.

use crate::coded::Coded;
use crate::error::{TableError, quote};
use crate::grid::{Grid, Raw};
use crate::notes::Notes;
use crate::options::{DateOrder, TimeUnit};
use crate::remedy::Remedy;
use crate::values::{DateText, Numbers, Orders, is_number, micros_in, number_as_date, words};

/// What a column of times holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TimeKind {
    /// Plain numbers, in a unit that the file does not state.
    #[default]
    Numbers,
    /// Lengths of time. [`settle`] turns them into numbers in the time unit.
    Durations,
    /// Moments, as microseconds since 1970.
    Dates,
}

/// A column of ages, dates or readings.
#[derive(Clone, Debug, Default)]
pub struct Times {
    /// The column's name.
    pub name: String,
    /// Dates that are still text have no values until they are [settled](settle).
    pub numbers: Numbers,
    /// What the values are.
    pub kind: TimeKind,
    /// Whether the cells name whole months, as `2024-05` does. Each then stands for its first day.
    pub is_monthly: bool,
}

/// What the columns of times of one reading have in common.
#[derive(Clone, Copy, Debug, Default)]
pub struct Axis {
    /// What they hold.
    pub kind: TimeKind,
    /// The order of day, month and year, if it was given or any date depends on it.
    pub order: Option<DateOrder>,
}

impl Times {
    /// Whether it holds dates.
    pub fn is_dated(&self) -> bool {
        self.kind == TimeKind::Dates
    }

    /// Takes the numbers for dates, if all could be.
    fn turn_into_dates(&mut self) {
        let values = &mut self.numbers.values;
        if self.kind == TimeKind::Numbers
            && values.iter().all(|&x| x.is_nan() || number_as_date(x).is_some())
        {
            values.iter_mut().for_each(|value| *value = number_as_date(*value).unwrap_or(f64::NAN));
            self.kind = TimeKind::Dates;
        }
    }
}

impl Coded {
    /// How many of a column's first distinct values pass a test.
    pub fn tally(&self, test: impl Fn(&str) -> bool) -> usize {
        /// Enough to tell dates from numbers.
        const LEVELS: usize = 1000;
        self.levels().take(LEVELS).filter(|level| test(level)).count()
    }
}

impl Grid {
    /// Reads a column that was wanted as numbers as times. `rows` are the numbers of its rows.
    pub fn times(
        &self,
        raw: (usize, Raw),
        rows: &[u32],
        notes: &mut Notes,
    ) -> Result<Times, TableError> {
        let name = self.name(raw.0);
        let is_date = |text: &str| DateText::parse(text).is_some();
        let (numbers, kind) = match raw {
            (_, Raw::Moments(values)) => (Numbers { values, text: None }, TimeKind::Dates),
            (_, Raw::Durations(values)) => (Numbers { values, text: None }, TimeKind::Durations),
            (_, Raw::Text(text)) if text.tally(is_date) > text.tally(is_number) => {
                (Numbers { values: Vec::new(), text: Some(text) }, TimeKind::Dates)
            }
            raw => (self.numbers(raw, rows, notes)?, TimeKind::Numbers),
        };
        let mut times = Times { name, numbers, kind, is_monthly: false };
        // Miles to date are miles.
        let has = |wanted: &str| words(&times.name).iter().any(|word| word == wanted);
        if kind == TimeKind::Numbers && has("date") && !has("to") {
            times.turn_into_dates();
            if times.is_dated() {
                let message = format!("the numbers in {} are read as dates", quote(&times.name));
                notes.assume("numbers_as_dates", message, []);
            }
        }
        Ok(times)
    }
}

/// Gives all columns their values, on one axis and in one order of day and month. Each comes with the
/// numbers of its rows.
pub fn settle(
    columns: &mut [(&mut Times, &[u32])],
    order: Option<DateOrder>,
    unit: TimeUnit,
    notes: &mut Notes,
) -> Result<Axis, TableError> {
    let dated = columns.iter().find(|(times, _)| times.is_dated());
    let Some(dated) = dated.map(|(times, _)| quote(&times.name)) else {
        let mut kind = TimeKind::Numbers;
        for (times, _) in columns.iter_mut().filter(|(own, _)| own.kind == TimeKind::Durations) {
            times.numbers.values.iter_mut().for_each(|value| *value /= micros_in(unit));
            kind = TimeKind::Durations;
        }
        return Ok(Axis { kind, order });
    };
    let mut orders = Orders::default();
    let mut parsed: Vec<Option<Vec<Option<DateText>>>> = Vec::new();
    for (times, rows) in columns.iter_mut() {
        times.turn_into_dates();
        if !times.is_dated() {
            let cause = format!("{dated} holds dates but {} holds numbers", quote(&times.name));
            return Err(TableError::unclear(cause, []));
        }
        let text = times.numbers.text.as_ref().filter(|_| times.numbers.values.is_empty());
        parsed.push(text.map(|text| {
            let dates: Vec<Option<DateText>> = text.levels().map(DateText::parse).collect();
            for (level, date) in
                dates.iter().enumerate().filter_map(|(at, date)| Some((at, (*date)?)))
            {
                orders.add(&date, || {
                    let at = text.codes.iter().position(|&code| code as usize == level);
                    let (cell, name) = (quote(text.levels.get(level)), quote(&times.name));
                    format!("{cell} in row {} of {name}", rows[at.unwrap_or(0)])
                });
            }
            dates
        }));
    }
    let order = match order {
        Some(order) => Some(order),
        None => orders.best().map_err(|date| {
            let cause = format!("no date settles the order of day, month and year in {date}");
            let orders = [("day", "dmy"), ("month", "mdy"), ("year", "ymd")];
            let remedy = |(first, name)| {
                Remedy::new(format!("if the {first} comes first")).set("date_order", name)
            };
            TableError::unclear(cause, orders.map(remedy))
        })?,
    };
    if let Some(order) = order {
        notes.decide("date order", order.name());
    }
    if parsed.iter().flatten().flatten().flatten().any(DateText::has_short_year) {
        let remedy = Remedy::new("if the year comes first").set("date_order", "ymd");
        let message = "years of two digits are read as 1969 to 2068".into();
        notes.assume(
            "short_years",
            message,
            (order != Some(DateOrder::YearFirst)).then_some(remedy),
        );
    }
    for ((times, _), dates) in columns.iter_mut().zip(parsed) {
        let Some(dates) = dates else { continue };
        let moment = |date: Option<DateText>| date?.moment(order.unwrap_or(DateOrder::DayFirst));
        let levels: Vec<f64> =
            dates.into_iter().map(|date| moment(date).unwrap_or(f64::NAN)).collect();
        times.numbers =
            Numbers::from_levels(times.numbers.text.take().unwrap_or_default(), &levels);
    }
    Ok(Axis { kind: TimeKind::Dates, order })
}
