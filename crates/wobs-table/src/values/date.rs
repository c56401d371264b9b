//! Dates and timestamps, as microseconds since 1970. An `f64` holds those exactly for 285 years, so
//! that equal ages come out equal.

use jiff::civil::Date;

use crate::options::{DateOrder, TimeUnit};

const MICROS_A_SECOND: f64 = 1e6;
/// The length of a calendar day.
pub const MICROS_A_DAY: f64 = 86_400.0 * MICROS_A_SECOND;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// Two-digit years below this are in the 2000s, as POSIX has it.
const CENTURY_PIVOT: u32 = 69;
/// Longer than any date.
const MAX_LENGTH: usize = 60;

/// The length of a time unit.
pub fn micros_in(unit: TimeUnit) -> f64 {
    match unit {
        TimeUnit::Seconds => MICROS_A_SECOND,
        TimeUnit::Minutes => 60.0 * MICROS_A_SECOND,
        TimeUnit::Hours => 3600.0 * MICROS_A_SECOND,
        TimeUnit::Days => MICROS_A_DAY,
        TimeUnit::Weeks => 7.0 * MICROS_A_DAY,
        TimeUnit::Months => 365.25 / 12.0 * MICROS_A_DAY,
        TimeUnit::Years => 365.25 * MICROS_A_DAY,
    }
}

fn midnight(year: u32, month: u32, day: u32) -> Option<f64> {
    let date = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
    let since = date.ok()?.duration_since(Date::constant(1970, 1, 1));
    Some(since.as_secs() as f64 * MICROS_A_SECOND)
}

/// The date that a number in a column of dates stands for: 20240131, or a spreadsheet's 45322.
pub fn number_as_date(value: f64) -> Option<f64> {
    /// A spreadsheet's number for 1 January 1970.
    const SERIAL_1970: f64 = 25_569.0;
    if (1.8e7..2.2e7).contains(&value) && value.fract() == 0.0 {
        let digits: u32 = value as u32;
        return midnight(digits / 10_000, digits / 100 % 100, digits % 100);
    }
    // From 1927 to 2119. A spreadsheet keeps no more than milliseconds.
    let millis: f64 = ((value - SERIAL_1970) * MICROS_A_DAY / 1e3).round();
    (10_000.0..80_000.0).contains(&value).then_some(millis * 1e3)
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
    /// The time since midnight, less the zone's offset.
    clock: f64,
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
            let (word, rest) = split_run(text, |c| c.is_ascii_alphabetic());
            let is_it = |month: &&str| {
                month.get(..word.len().max(3)).is_some_and(|own| own.eq_ignore_ascii_case(word))
            };
            Some((Part::Month(MONTHS.iter().position(is_it)? as u32 + 1), rest))
        }
        _ => None,
    }
}

/// The microseconds in `10:30[:15[.25]] [PM] [Z|UTC|+01:00]`.
fn clock(text: &str) -> Option<f64> {
    let (time, rest) = split_run(text, |c| c.is_ascii_digit() || matches!(c, ':' | '.' | ','));
    let mut fields = time.splitn(3, ':');
    let mut hour: u32 = fields.next()?.parse().ok()?;
    let minute: u32 = fields.next()?.parse().ok()?;
    let second: f64 = fields.next().map_or(Ok(0.0), |text| text.replace(',', ".").parse()).ok()?;
    let rest: String = rest.trim().to_ascii_uppercase();
    let mut zone: &str = &rest;
    for (suffix, shift) in [("AM", 0), ("PM", 12)] {
        if let Some(after) = zone.strip_prefix(suffix).filter(|_| (1..=12).contains(&hour)) {
            (hour, zone) = (hour % 12 + shift, after.trim_start());
        }
    }
    let zone: &str = ["Z", "UTC", "GMT"].iter().find_map(|z| zone.strip_prefix(z)).unwrap_or(zone);
    let offset: i32 = match zone.split_at_checked(1) {
        None if zone.is_empty() => 0,
        Some((sign @ ("+" | "-"), amount)) => {
            let amount: String = amount.replacen(':', "", 1);
            let number: i32 = amount.parse::<u16>().ok()?.into();
            let minutes: i32 =
                if amount.len() <= 2 { 60 * number } else { number / 100 * 60 + number % 100 };
            if sign == "-" { -minutes } else { minutes }
        }
        _ => return None,
    };
    let is_valid: bool = hour < 24 && minute < 60 && second < 61.0 && offset.abs() < 24 * 60;
    let minutes: f64 = f64::from(hour) * 60.0 + f64::from(minute) - f64::from(offset);
    is_valid.then(|| ((60.0 * minutes + second) * MICROS_A_SECOND).round())
}

impl DateText {
    /// The date that a text spells, if it does.
    pub fn parse(text: &str) -> Option<DateText> {
        if text.len() > MAX_LENGTH {
            return None;
        }
        let is_mark = |c: char| matches!(c, '-' | '/' | '.' | ' ' | ',' | '年' | '月');
        let (first, rest) = part(text)?;
        let (marks, rest) = split_run(rest, is_mark);
        let (second, rest) = part(rest)?;
        let (third, rest) = part(split_run(rest, is_mark).1)?;
        let parts: [Part; 3] = [first, second, third];
        let mark: char = marks.chars().next().unwrap_or(' ');
        // Three numbers between commas or blanks are a list.
        if matches!(mark, ',' | ' ') && !parts.iter().any(|part| matches!(part, Part::Month(_))) {
            return None;
        }
        let rest: &str = rest.trim_start_matches(['日', '.', ',', ' ', 'T', ':']);
        Some(DateText { parts, mark, clock: if rest.is_empty() { 0.0 } else { clock(rest)? } })
    }

    /// The moment, with `order` settling what the text leaves open.
    pub fn moment(&self, order: DateOrder) -> Option<f64> {
        use Part::{Month, Short, Year};
        let year = |part: Part| match part {
            Year(year) => Some(year),
            Short(year) => Some(year + if year < CENTURY_PIVOT { 2000 } else { 1900 }),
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
        Some(midnight(year, month, day)? + self.clock)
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
        for number in [20_240_131.0, 45_322.0] {
            assert_eq!(number_as_date(number), Some(DAY * MICROS_A_DAY));
        }
    }

    #[test]
    fn one_moment_in_many_spellings() {
        let spellings = "2024-01-31T18:00:00Z|2024-01-31 6:00 pm|31JAN2024:18:00:00.000|\
                         2024-01-31T23:30+05:30|2024-01-31 13:00:00 -0500|2024-02-01 03:00+09";
        for text in spellings.split('|') {
            assert_eq!(days(text), Some(DAY + 0.75), "{text}");
        }
    }

    #[test]
    fn other_text_is_no_date() {
        let others =
            "2023-02-29|1,2,3|1 2 3|2024-01|12.5|2024-01-31 25:00|2024-01-31 9:00 EST|1 Ma 2024";
        for text in others.split('|') {
            assert_eq!(days(text), None, "{text}");
        }
    }
}
