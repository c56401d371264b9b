//! Numbers that stand for dates: 20240131, 20240131083000, 202401 and a spreadsheet's 45322.

use super::{TimeKind, Times};
use crate::error::quote;
use crate::notes::Notes;
use crate::options::TimeUnit;
use crate::values::{Epoch, MICROS_A_DAY, MICROS_A_SECOND, iso_text, micros_in, midnight, words};

/// What a column's name says that it holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Name {
    Dates,
    Months,
    /// Something that happened on a day: `sold`, `installed`.
    Occasion,
    /// Readings or ages: `miles`, `hours`.
    Measure,
    Other,
}

impl Name {
    pub(super) fn of(name: &str) -> Name {
        const MONTHS: &str =
            "month months yearmonth yyyymm mois mes period periode période periodo";
        const MEASURES: &str = "mile miles mileage mi km kms kilometers kilometres kilometer \
            kilometerstand kilométrage kilometraje odometer odo meter reading hours hrs h stunden \
            betriebsstunden heures horas minutes seconds days tage jours días dias weeks years cycle \
            cycles zyklen ciclos landings starts age alter âge edad usage distance";
        const OCCASIONS: &str = "dob birth born sold sale built installed commissioned shipped \
            delivered purchased manufactured dt";
        let words = words(name);
        let has = |list: &str| words.iter().any(|word| list.split(' ').any(|own| own == word));
        let ends = |end: &str| words.iter().any(|word| word.ends_with(end));
        match () {
            // Miles to date are miles.
            () if (has("date fecha") || ends("datum")) && !has("to") => Name::Dates,
            () if has(MONTHS) || ends("monat") => Name::Months,
            () if has(MEASURES) => Name::Measure,
            () if has(OCCASIONS) => Name::Occasion,
            () => Name::Other,
        }
    }
}

/// The day in 20240131.
fn compact_day(value: f64) -> Option<f64> {
    let digits =
        ((1.8e7..2.2e7).contains(&value) && value.fract() == 0.0).then_some(value as u32)?;
    midnight(digits / 10_000, digits / 100 % 100, digits % 100)
}

/// The moment in 20240131083000.
fn compact_moment(value: f64) -> Option<f64> {
    let day = compact_day((value / 1e6).floor()).filter(|_| value.fract() == 0.0)?;
    let clock = (value % 1e6) as u32;
    let (hour, minute, second) = (clock / 10_000, clock / 100 % 100, clock % 100);
    (hour < 24 && minute < 60 && second < 60)
        .then(|| day + f64::from(3600 * hour + 60 * minute + second) * MICROS_A_SECOND)
}

/// The same, or a day, or a moment without its seconds.
fn compact(value: f64) -> Option<f64> {
    let to_the_minute = || compact_moment(100.0 * value).filter(|_| value.fract() == 0.0);
    compact_day(value).or_else(|| compact_moment(value)).or_else(to_the_minute)
}

/// The month in 202401, or in 01.2024 as it is written in German.
fn compact_month(value: f64) -> Option<f64> {
    let (year, month) = match value.fract() * 1e4 {
        0.0 => ((value / 100.0).floor(), value % 100.0),
        year if (year - year.round()).abs() < 1e-6 => (year.round(), value.floor()),
        _ => return None,
    };
    midnight(year as u32, month as u32, 1).filter(|_| (1950.0..2100.0).contains(&year))
}

/// The date that a number in a column of dates stands for.
pub(super) fn as_date(value: f64, epoch: Epoch) -> Option<f64> {
    // From 1927 to 2119.
    compact(value).or_else(|| (10_000.0..80_000.0).contains(&value).then(|| epoch.moment(value)))
}

/// The first and the last of some dates.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span(f64, f64);

impl Span {
    /// Leaves out the dates, such as 9999-12-31, that databases put for "never".
    pub(super) fn of(dates: impl Iterator<Item = f64>) -> Option<Span> {
        let real = dates.filter(|date| date.abs() < 200.0 * micros_in(TimeUnit::Years));
        real.map(|date| Span(date, date)).reduce(|a, b| Span(a.0.min(b.0), a.1.max(b.1)))
    }

    /// Whether a stray number's date could be one of these.
    pub(super) fn has_room_for(self, date: f64) -> bool {
        let margin = 15.0 * micros_in(TimeUnit::Years);
        (self.0 - margin..=self.1 + margin).contains(&date)
    }

    /// Whether dates made from numbers could belong to the same records as these. Any reading from
    /// 10,000 to 80,000 is some day's serial number, so those must lie close by.
    fn admits(self, made: Span, is_serial: bool, name: Name) -> bool {
        const LIFETIME: f64 = 120.0;
        // In years: how long before the first they may end, and how long after the last begin and end.
        let (before, after, until) = match name {
            _ if !is_serial => (LIFETIME, LIFETIME, LIFETIME),
            Name::Measure => return false,
            Name::Dates | Name::Occasion => (LIFETIME, LIFETIME, LIFETIME),
            Name::Months | Name::Other => (50.0, 15.0, 30.0),
        };
        let years = |from: f64, to: f64| (to - from) / micros_in(TimeUnit::Years);
        years(made.1, self.0) <= before
            && years(self.1, made.0) <= after
            && years(self.1, made.1) <= until
    }
}

fn is_serial(value: f64) -> bool {
    value < 1e6
}

/// Says that numbers were taken for dates, with one of them.
pub(super) fn tell(name: &str, number: f64, date: f64, notes: &mut Notes) {
    let (name, date) = (quote(name), iso_text(date));
    let message = format!("the numbers in {name} are read as dates: {number} is {date}");
    notes.assume("numbers_as_dates", message, []);
}

impl Times {
    fn present(&self) -> impl Iterator<Item = f64> + Clone {
        self.numbers.values.iter().copied().filter(|value| !value.is_nan())
    }

    /// Takes the numbers for dates, if `date` reads them all.
    fn convert(&mut self, date: impl Fn(f64) -> Option<f64>, notes: &mut Notes) -> bool {
        if self.kind != TimeKind::Numbers || !self.present().all(|value| date(value).is_some()) {
            return false;
        }
        if let Some(first) = self.present().next() {
            tell(&self.name, first, date(first).unwrap_or(f64::NAN), notes);
        }
        self.numbers.values.iter_mut().for_each(|value| *value = date(*value).unwrap_or(f64::NAN));
        self.kind = TimeKind::Dates;
        true
    }

    /// Takes numbers for dates where the column's name or their own digits say that they are.
    pub(super) fn recognise_dates(&mut self, notes: &mut Notes) {
        let (name, epoch) = (Name::of(&self.name), self.epoch);
        if name == Name::Dates {
            self.convert(|value| as_date(value, epoch), notes);
        }
        let Some(first) = self.present().next() else { return };
        if name == Name::Months && self.convert(compact_month, notes) {
            self.is_monthly = true;
        }
        // One number of eight digits may spell a day by chance; several do not.
        let is_telling = |times: &Times| {
            compact_moment(first).is_some()
                || compact(first).is_some() && times.present().any(|value| value != first)
        };
        if name != Name::Measure && self.kind == TimeKind::Numbers && is_telling(self) {
            self.convert(compact, notes);
        }
        let is_first_day = |date: f64| {
            date % MICROS_A_DAY == 0.0
                && crate::values::civil_date(date).is_some_and(|(_, _, day)| day == 1)
        };
        if name == Name::Months && self.is_dated() && self.present().all(is_first_day) {
            self.is_monthly = true;
        }
    }

    /// Takes the numbers for dates if that is plausible beside `others`, and says whether it is.
    pub(super) fn join_dates(&mut self, others: Option<Span>, notes: &mut Notes) -> bool {
        let epoch = self.epoch;
        let made = Span::of(self.present().filter_map(|value| as_date(value, epoch)));
        let (has_serials, name) = (self.present().any(is_serial), Name::of(&self.name));
        let is_plausible = match (made, others) {
            (Some(made), Some(others)) => others.admits(made, has_serials, name),
            (Some(_), None) => !has_serials || name == Name::Occasion,
            (None, _) => true,
        };
        is_plausible && self.convert(|value| as_date(value, epoch), notes)
    }
}
