//! Months and days of moments, which are microseconds since 1970.

use wobs_table::DateOrder;
use wobs_table::engine::{self, Axis, DateText, MICROS_A_DAY, civil_date, parse_month};

/// The number of the moment's month, counted from January of year 0.
pub(crate) fn month_number(moment: f64) -> Option<i32> {
    let (year, month, _) = civil_date(moment)?;
    Some(12 * i32::from(year) + i32::from(month) - 1)
}

/// The first moment of the month with that number.
pub(crate) fn month_start(number: i32) -> Option<f64> {
    let number = u32::try_from(number).ok()?;
    engine::midnight(number / 12, number % 12 + 1, 1)
}

pub(crate) fn midnight(moment: f64) -> f64 {
    (moment / MICROS_A_DAY).floor() * MICROS_A_DAY
}

pub(crate) fn starts_a_month(moment: f64) -> bool {
    month_number(moment).and_then(month_start) == Some(moment)
}

/// The moment's date as `2024-01-31`.
pub(crate) fn iso(moment: f64) -> String {
    let date =
        civil_date(moment).map(|(year, month, day)| format!("{year:04}-{month:02}-{day:02}"));
    date.unwrap_or_else(|| "a date out of range".into())
}

/// The stretch of time that a date in an option names.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) first: f64,
    /// The first moment after it: the same for a time of day, and else a midnight.
    pub(crate) after: f64,
}

impl Span {
    pub(crate) fn instant(moment: f64) -> Span {
        Span { first: moment, after: moment }
    }

    /// Reads a date, a month or a timestamp. One that the axis does not settle must be the same in any.
    pub(crate) fn parse(text: &str, axis: Axis) -> Option<Span> {
        let is_compact = text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit());
        let spelled = is_compact.then(|| format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..]));
        let Some(date) = DateText::parse(spelled.as_deref().unwrap_or(text)) else {
            let first = parse_month(text)?;
            return Some(Span { first, after: month_start(month_number(first)? + 1)? });
        };
        let moment =
            |order| if axis.is_local { date.local_moment(order) } else { date.moment(order) };
        let first = axis.order.and_then(moment).or_else(|| {
            match [DateOrder::DayFirst, DateOrder::MonthFirst].map(moment) {
                [Some(one), Some(other)] if one != other && !text.contains('.') => None,
                [one, other] => one.or(other),
            }
        })?;
        Some(if text.contains(':') {
            Span::instant(first)
        } else {
            Span { first, after: first + MICROS_A_DAY }
        })
    }
}
