//! Columns of ages, dates or lengths of time, and what they have in common.

mod numbered;
mod settle;
mod zones;

use jiff::tz::TimeZone;

use self::numbered::{Name, as_date};
pub use self::settle::settle;
use crate::coded::Coded;
use crate::error::TableError;
use crate::grid::{Grid, Raw};
use crate::notes::Notes;
use crate::options::{DateOrder, Decimal};
use crate::values::{DateText, Epoch, Numbers, is_number, parse_month, parse_number};

/// What a column of times holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TimeKind {
    /// Plain numbers, in a unit that the file does not state.
    #[default]
    Numbers,
    /// Lengths of time. `settle` turns them into numbers in the time unit.
    Durations,
    /// Moments, as microseconds since 1970.
    Dates,
}

/// A column of ages, dates or readings.
#[derive(Clone, Debug, Default)]
pub struct Times {
    /// The column's name.
    pub name: String,
    /// Dates that are still text have no values until they are settled.
    pub numbers: Numbers,
    /// What the values are.
    pub kind: TimeKind,
    /// Whether the cells name whole months, as `2024-05` does. Each then stands for its first day.
    pub is_monthly: bool,
    /// The zone that a schema gives the moments, which are in UTC until they are settled.
    pub zone: Option<TimeZone>,
    /// What numbers count from, should they turn out to be a spreadsheet's dates.
    pub epoch: Epoch,
}

/// What the columns of times of one reading have in common.
#[derive(Clone, Copy, Debug, Default)]
pub struct Axis {
    /// What they hold.
    pub kind: TimeKind,
    /// The order of day, month and year, if it was given or any date depends on it.
    pub order: Option<DateOrder>,
    /// Whether timestamps with zones were read by their local clocks, and not in UTC. A further date
    /// is then on the axis by its [`DateText::local_moment`].
    pub is_local: bool,
}

impl Times {
    /// Whether it holds dates.
    pub fn is_dated(&self) -> bool {
        self.kind == TimeKind::Dates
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
        let mut times = Times { name: self.name(raw.0), epoch: self.epoch(), ..Times::default() };
        let typed = |values: Vec<f64>| Numbers { values, text: None };
        (times.numbers, times.kind) = match raw {
            (_, Raw::Moments(values)) => (typed(values), TimeKind::Dates),
            (_, Raw::Durations(values)) => (typed(values), TimeKind::Durations),
            (_, Raw::Zoned(values, zone)) => {
                times.zone = Some(zone);
                (typed(values), TimeKind::Dates)
            }
            (_, Raw::Months(values)) => {
                times.is_monthly = true;
                (typed(values), TimeKind::Dates)
            }
            (_, Raw::Text(text)) if holds_months(&text, &times.name) => {
                times.is_monthly = true;
                let levels: Vec<f64> =
                    text.levels().map(|level| month(level).unwrap_or(f64::NAN)).collect();
                (Numbers::from_levels(text, &levels), TimeKind::Dates)
            }
            (_, Raw::Text(text)) if times.could_be_dates(&text) => {
                (Numbers { values: Vec::new(), text: Some(text) }, TimeKind::Dates)
            }
            raw => (self.numbers(raw, rows, notes)?, TimeKind::Numbers),
        };
        times.recognise_dates(notes);
        Ok(times)
    }
}

fn is_date(text: &str) -> bool {
    DateText::parse(text).is_some()
}

/// A month, or the first day of one, into which a spreadsheet turns a month that is typed.
fn month(text: &str) -> Option<f64> {
    parse_month(text).or_else(|| parse_month(text.strip_suffix("-01")?))
}

/// A month among whole dates is a date with its day left out, which is not guessed.
fn holds_months(text: &Coded, name: &str) -> bool {
    let read = if Name::of(name) == Name::Months { month } else { parse_month };
    let months = text.tally(|level| read(level).is_some());
    months > 0
        && months > text.tally(is_number)
        && !text.levels().any(|level| is_date(level) && month(level).is_none())
}

impl Times {
    /// Whether a column is mostly dates, or dates and numbers that could be their serial numbers.
    fn could_be_dates(&self, text: &Coded) -> bool {
        let (dates, numbers) = (text.tally(is_date), text.tally(is_number));
        let is_serial = |level: &str| {
            parse_number(level, Decimal::Point).and_then(|n| as_date(n, self.epoch)).is_some()
        };
        dates > numbers
            || dates > 0
                && Name::of(&self.name) != Name::Measure
                && text.tally(is_serial) == numbers
    }
}
