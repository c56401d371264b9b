//! Dates and timestamps, as microseconds since 1970. An `f64` holds those exactly for 285 years, so
//! that equal ages come out equal.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::calendar::{MICROS_A_DAY, MICROS_A_SECOND, full_year, is_latin, midnight, month_named};
use super::clock::clock;
use crate::options::DateOrder;

/// Longer than any date.
const MAX_LENGTH: usize = 72;

/// The day from which a workbook counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Epoch {
    /// The usual one.
    #[default]
    Year1900,
    /// That of workbooks from old Macs.
    Year1904,
}

impl Epoch {
    /// The moment that a serial number stands for.
    pub fn moment(self, serial: f64) -> f64 {
        let serial_of_1970 = match self {
            Epoch::Year1904 => 24_107.0,
            // Spreadsheets count a 29 February 1900.
            Epoch::Year1900 if serial < 60.0 => 25_568.0,
            Epoch::Year1900 => 25_569.0,
        };
        // They keep no more than milliseconds.
        ((serial - serial_of_1970) * MICROS_A_DAY / 1e3).round() * 1e3
    }
}

/// A zone's seconds east of UTC at a moment.
pub fn offset_at(zone: &TimeZone, micros: f64) -> i32 {
    let (first, last) = (Timestamp::MIN.as_second(), Timestamp::MAX.as_second());
    let second = ((micros / MICROS_A_SECOND).floor() as i64).clamp(first, last);
    Timestamp::from_second(second).map_or(0, |moment| zone.to_offset(moment).seconds())
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Part {
    /// Up to two digits.
    Short(u32),
    Year(u32),
    Month(u32),
}

/// A date whose parts are known, but maybe not their order.
#[derive(Clone, Copy, Debug)]
pub struct DateText {
    parts: [Part; 3],
    /// The first character between the parts.
    mark: char,
    /// The time since midnight.
    clock: Option<f64>,
    /// The zone's seconds east of UTC.
    offset: Option<i32>,
}

fn split_run(text: &str, is_in: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !is_in(c)).unwrap_or(text.len()))
}

fn digits(text: &str) -> (&str, &str) {
    split_run(text, |c| c.is_ascii_digit())
}

fn part(text: &str) -> Option<(Part, &str)> {
    let (number, rest) = digits(text);
    match number.len() {
        1 | 2 => Some((Part::Short(number.parse().ok()?), rest)),
        4 => Some((Part::Year(number.parse().ok()?), rest)),
        0 => {
            let (word, rest) = split_run(text, is_latin);
            Some((Part::Month(month_named(word)?), rest))
        }
        _ => None,
    }
}

/// `20240131T083000Z`, which is ISO 8601 without its marks, with them.
fn with_marks(text: &str) -> Option<String> {
    let (date, rest) = digits(text);
    let (time, zone) = digits(rest.strip_prefix(['T', ' ']).filter(|_| date.len() == 8)?);
    let date = format!("{}-{}-{}", &date[..4], &date[4..6], &date[6..]);
    match time.len() {
        6 => Some(format!("{date}T{}:{}:{}{zone}", &time[..2], &time[2..4], &time[4..])),
        2 if zone.starts_with(':') => Some(format!("{date}T{time}{zone}")),
        _ => None,
    }
}

impl DateText {
    /// The date that a text spells, if it does.
    pub fn parse(text: &str) -> Option<DateText> {
        if text.len() > MAX_LENGTH {
            return None;
        }
        let is_mark = |c: char| matches!(c, '-' | '/' | '.' | ' ' | ',' | '年' | '月');
        let Some((first, rest)) = part(text) else { return DateText::parse(&with_marks(text)?) };
        // As in `1er mars 2024` and `1 de marzo de 2024`.
        let (marks, rest) = split_run(rest.strip_prefix("er").unwrap_or(rest), is_mark);
        let (second, rest) = part(rest.strip_prefix("de ").unwrap_or(rest))?;
        let rest = split_run(rest, is_mark).1;
        let (third, rest) = part(rest.strip_prefix("de ").unwrap_or(rest))?;
        let parts: [Part; 3] = [first, second, third];
        let mark: char = marks.chars().next().unwrap_or(' ');
        // Three numbers between commas or blanks are a list.
        if matches!(mark, ',' | ' ') && !parts.iter().any(|part| matches!(part, Part::Month(_))) {
            return None;
        }
        let rest: &str = rest.trim_start_matches(['日', '.', ',', ' ', 'T', ':']);
        let time = if rest.is_empty() { None } else { Some(clock(rest)?) };
        let (clock, offset) = time.unzip();
        Some(DateText { parts, mark, clock, offset: offset.flatten() })
    }

    /// The moment in UTC, with `order` settling what the text leaves open.
    pub fn moment(&self, order: DateOrder) -> Option<f64> {
        Some(self.local_moment(order)? - f64::from(self.offset.unwrap_or(0)) * MICROS_A_SECOND)
    }

    /// Its zone's seconds east of UTC, if it has a zone.
    pub fn offset(&self) -> Option<i32> {
        self.offset
    }

    /// Whether it has a time of day.
    pub fn has_clock(&self) -> bool {
        self.clock.is_some()
    }

    /// The moment as its own clock shows it, whatever its zone.
    pub fn local_moment(&self, order: DateOrder) -> Option<f64> {
        use Part::{Month, Short, Year};
        let year = |part: Part| match part {
            Year(year) => Some(year),
            Short(year) => Some(full_year(year)),
            Month(_) => None,
        };
        let (year, month, day) = match (self.parts, order) {
            ([Year(y), Short(m) | Month(m), Short(d)], _) => (y, m, d),
            ([y @ Short(_), Short(m) | Month(m), Short(d)], DateOrder::YearFirst) => {
                (year(y)?, m, d)
            }
            ([Short(d), Month(m), y] | [Month(m), Short(d), y], _) => (year(y)?, m, d),
            ([Short(d), Short(m), y], DateOrder::DayFirst) => (year(y)?, m, d),
            ([Short(m), Short(d), y], DateOrder::MonthFirst) => (year(y)?, m, d),
            _ => return None,
        };
        Some(midnight(year, month, day)? + self.clock.unwrap_or(0.0))
    }

    /// Whether its year has two digits.
    pub fn has_short_year(&self) -> bool {
        !self.parts.iter().any(|part| matches!(part, Part::Year(_)))
    }

    /// Whether anybody writes a date with this one's marks in that order.
    fn is_usual(&self, order: DateOrder) -> bool {
        let is_numeric: bool = !self.parts.iter().any(|part| matches!(part, Part::Month(_)));
        match order {
            DateOrder::DayFirst => self.mark != '年',
            DateOrder::MonthFirst => !matches!(self.mark, '.' | '年'),
            DateOrder::YearFirst => is_numeric && matches!(self.mark, '-' | '年'),
        }
    }
}

/// How well each order suits a file's dates.
#[derive(Debug, Default)]
pub struct Orders {
    /// For each order, how many dates are valid in it, and how many of those are usual.
    scores: [(usize, usize); 3],
    /// For each pair of orders, the first date that they read differently, and its text.
    disputed: [Option<String>; 3],
}

impl Orders {
    const ALL: [DateOrder; 3] = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];

    /// Takes in a date, with a way to say where it is.
    pub fn add(&mut self, date: &DateText, place: impl Fn() -> String) {
        let moments: [Option<f64>; 3] = Orders::ALL.map(|order| date.moment(order));
        for index in 0..3 {
            if moments[index].is_some() && moments.iter().any(|other| *other != moments[index]) {
                self.scores[index].0 += 1;
                self.scores[index].1 += usize::from(date.is_usual(Orders::ALL[index]));
            }
            if moments[index] != moments[(index + 1) % 3] {
                self.disputed[index].get_or_insert_with(&place);
            }
        }
    }

    /// The order that suits best, or none if no date depends on it. The error is a date that the two
    /// best read differently.
    pub fn best(&self) -> Result<Option<DateOrder>, &str> {
        let top: (usize, usize) = self.scores.into_iter().max().unwrap_or_default();
        for index in 0..3 {
            if let Some(date) = &self.disputed[index]
                && [index, (index + 1) % 3].iter().all(|&each| self.scores[each] == top)
            {
                return Err(date);
            }
        }
        let best: Option<usize> = self.scores.iter().position(|&score| score == top);
        Ok(best.filter(|_| top.0 > 0).map(|index| Orders::ALL[index]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 31 January 2024 is 54 years with 13 leap days, and 30 days, after 1 January 1970.
    const DAY: f64 = 54.0 * 365.0 + 13.0 + 30.0;

    fn days(text: &str) -> Option<f64> {
        Some(DateText::parse(text)?.moment(DateOrder::DayFirst)? / MICROS_A_DAY)
    }

    #[test]
    fn one_day_in_many_spellings() {
        let spellings = "2024-01-31|2024/1/31|31.01.2024|31/1/24|31 Jan 2024|January 31, 2024|\
                         31JAN2024|31-Jan-24|2024年1月31日|2024-01-31 12:00 AM";
        for text in spellings.split('|') {
            assert_eq!(days(text), Some(DAY), "{text}");
        }
        for text in ["31. Jänner 2024", "31 janv. 2024", "31 de enero de 2024", "31-ENE-24"] {
            assert_eq!(days(text), Some(DAY), "{text}");
        }
        assert_eq!(days("1er février 2024"), Some(DAY + 1.0));
        assert_eq!(Epoch::Year1900.moment(45_322.0), DAY * MICROS_A_DAY);
        assert_eq!(Epoch::Year1904.moment(43_860.0), DAY * MICROS_A_DAY);
    }

    #[test]
    fn one_moment_in_many_spellings() {
        let spellings = "2024-01-31T18:00:00Z|2024-01-31 6:00 pm|31JAN2024:18:00:00.000|\
                         2024-01-31T23:30+05:30|2024-01-31 13:00:00 -0500|2024-02-01 03:00+09|\
                         2024-01-31 19:00 CET|2024-01-31 1:00 PM EST|20240131T180000Z|\
                         2024-01-31T19:00+01:00[Europe/Berlin]|2024-01-31 19:00:00 +0100 CET";
        for text in spellings.split('|') {
            assert_eq!(days(text), Some(DAY + 0.75), "{text}");
        }
    }

    #[test]
    fn other_text_is_no_date() {
        let others =
            "2023-02-29|1,2,3|1 2 3|2024-01|12.5|2024-01-31 25:00|2024-01-31 9:00 XYZ|1 Ma 2024";
        for text in others.split('|') {
            assert_eq!(days(text), None, "{text}");
        }
    }
}
