//! Days and months of the calendar, and moments as ISO 8601 writes them.

use std::io::Write;

use jiff::SignedDuration;
use jiff::civil::Date;

use crate::options::TimeUnit;

pub const MICROS_A_SECOND: f64 = 1e6;
/// The length of a calendar day.
pub const MICROS_A_DAY: f64 = 86_400.0 * MICROS_A_SECOND;
const EPOCH: Date = Date::constant(1970, 1, 1);
/// Two-digit years below this are in the 2000s, as POSIX has it.
const CENTURY_PIVOT: u32 = 69;

/// In English, German, French and Spanish, without accents.
const MONTHS: [&[&str]; 12] = [
    &["january", "januar", "janner", "janvier", "enero"],
    &["february", "februar", "fevrier", "febrero"],
    &["march", "marz", "maerz", "mrz", "mars", "marzo"],
    &["april", "avril", "abril"],
    &["may", "mai", "mayo"],
    &["june", "juni", "juin", "junio"],
    &["july", "juli", "juillet", "julio"],
    &["august", "aout", "agosto"],
    &["september", "septembre", "septiembre", "setiembre"],
    &["october", "oktober", "octobre", "octubre"],
    &["november", "novembre", "noviembre"],
    &["december", "dezember", "decembre", "diciembre"],
];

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

/// The moment at which a day begins, if there is such a day.
pub fn midnight(year: u32, month: u32, day: u32) -> Option<f64> {
    let date = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
    Some(date.ok()?.duration_since(EPOCH).as_secs() as f64 * MICROS_A_SECOND)
}

/// The year, month and day of a moment, given as microseconds since 1970.
pub fn civil_date(micros: f64) -> Option<(i16, i8, i8)> {
    /// Past the year 9999 on either side, and far from overflow.
    const MAX_DAYS: f64 = 1e7;
    let days = Some((micros / MICROS_A_DAY).floor()).filter(|days| days.abs() < MAX_DAYS)?;
    let date = EPOCH.checked_add(SignedDuration::from_hours(days as i64 * 24)).ok()?;
    Some((date.year(), date.month(), date.day()))
}

pub(super) fn full_year(two_digits: u32) -> u32 {
    two_digits + if two_digits < CENTURY_PIVOT { 2000 } else { 1900 }
}

/// Whether a character may be part of a month's name.
pub(super) fn is_latin(letter: char) -> bool {
    letter.is_ascii_alphabetic() || ('À'..='ÿ').contains(&letter)
}

/// The month, from 1, that a name or its first three letters or more stand for.
pub(super) fn month_named(word: &str) -> Option<u32> {
    let (mut letters, mut length) = ([0u8; 10], 0);
    for letter in word.chars() {
        *letters.get_mut(length)? = match letter {
            'ä' | 'Ä' => b'a',
            'é' | 'É' => b'e',
            'û' | 'Û' => b'u',
            _ => u8::try_from(letter).ok()?.to_ascii_lowercase(),
        };
        length += 1;
    }
    let is_it = |name: &&str| length >= 3 && name.as_bytes().starts_with(&letters[..length]);
    let mut found = (1..).zip(MONTHS).filter(|(_, names)| names.iter().any(is_it));
    // `jui` begins two French months.
    found.next().filter(|_| found.next().is_none()).map(|(month, _)| month)
}

/// The first day of the month that a text names, as microseconds since 1970: `2024-05`, `2024/05`,
/// `05/2024`, `May-24`, `May 2024` or `2024M05`. A text that is also a number, as `2024.05` is, names
/// none.
pub fn parse_month(text: &str) -> Option<f64> {
    /// Longer than `septiembre de 2024`.
    const MAX_LENGTH: usize = 24;
    let text = Some(text.trim_end_matches('月')).filter(|text| text.len() < MAX_LENGTH)?;
    let number = |text: &str, lengths: [usize; 2]| {
        let is_plain = lengths.contains(&text.len()) && text.bytes().all(|b| b.is_ascii_digit());
        text.parse::<u32>().ok().filter(|_| is_plain)
    };
    let year = |text: &str| number(text, [4, 4]).filter(|year| (1800..2200).contains(year));
    let (year, month) = if text.starts_with(is_latin) {
        let (name, rest) = text.split_at(text.find(|c| !is_latin(c))?);
        let rest = rest.trim_start_matches([' ', '-', '/', '.', ',', '\'']);
        let rest = rest.strip_prefix("de ").unwrap_or(rest);
        (year(rest).or_else(|| number(rest, [2, 2]).map(full_year))?, month_named(name)?)
    } else {
        let (first, second) = text.split_once(['-', '/', 'M', 'm', '年', ' '])?;
        let mark = &text[first.len()..text.len() - second.len()];
        match (year(first), mark) {
            (Some(year), " ") => (year, month_named(second)?),
            (Some(year), _) => {
                let digits = second.strip_prefix('M').unwrap_or(second);
                (year, number(digits, [1, 2]).or_else(|| month_named(second))?)
            }
            (None, "-" | "/") => (year(second)?, number(first, [1, 2])?),
            (None, _) => return None,
        }
    };
    midnight(year, month, 1)
}

/// Appends hours, minutes and seconds, such as `08:09:00`, with any fraction of a second.
pub fn push_clock(micros: f64, out: &mut Vec<u8>) {
    let whole = micros.abs().round() as u64;
    let (seconds, fraction) = (whole / 1_000_000, whole % 1_000_000);
    let sign = if micros < 0.0 { "-" } else { "" };
    let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    // Writing to memory cannot fail.
    let _ = write!(out, "{sign}{hour:02}:{minute:02}:{second:02}");
    if fraction > 0 {
        out.extend(format!(".{fraction:06}").trim_end_matches('0').bytes());
    }
}

/// Appends a date, with its time of day unless that is midnight.
pub fn push_moment(micros: f64, out: &mut Vec<u8>) {
    let Some((year, month, day)) = civil_date(micros) else {
        return out.extend(b"a date out of range");
    };
    let _ = write!(out, "{year:04}-{month:02}-{day:02}");
    let clock = micros.rem_euclid(MICROS_A_DAY);
    if clock > 0.0 {
        out.push(b'T');
        push_clock(clock, out);
    }
}

/// A moment as a message shows it: `2024-01-31`, or `2024-01-31T08:09:00`.
pub fn iso_text(micros: f64) -> String {
    let mut text = Vec::new();
    push_moment(micros, &mut text);
    String::from_utf8_lossy(&text).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_month_in_many_spellings() {
        let spellings = "2024-03|2024/03|2024-3|03/2024|3-2024|Mar-24|March 2024|2024M03|2024m3|\
                         MAR2024|Mär 24|Mrz. 2024|mars-24|marzo de 2024|2024-Mar|2024 Mar|2024年3月|\
                         2024-M03|Mar '24";
        for text in spellings.split('|') {
            assert_eq!(parse_month(text).and_then(civil_date), Some((2024, 3, 1)), "{text}");
        }
    }

    #[test]
    fn other_text_is_no_month() {
        let others = "2024-13|2024.05|202405|24-05|2024-05-01|May|May 5|jui 2024|1000-01|2024 05|\
                      Pump 24|5M2024|";
        for text in others.split('|') {
            assert_eq!(parse_month(text), None, "{text}");
        }
    }

    #[test]
    fn moments_before_1970_and_far_after_it_have_their_dates() {
        assert_eq!(iso_text(-500_000.0), "1969-12-31T23:59:59.5");
        assert_eq!(midnight(9999, 12, 31).map(iso_text).unwrap(), "9999-12-31");
        assert_eq!([f64::NAN, f64::INFINITY, 1e18].map(civil_date), [None; 3]);
    }
}
