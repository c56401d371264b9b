//! Columns from cells that each have a type, as those of sheets and SAS files do.

use std::borrow::Cow;

use super::{Raw, Want};
use crate::coded::{Coded, NONE};
use crate::dictionary::Dictionary;
use crate::values::{
    MICROS_A_DAY, is_missing, may_be_thousands, push_clock, push_moment, push_number,
};

/// What a cell holds. Moments, durations and times of day are in microseconds.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value<'a> {
    Empty,
    Number(f64),
    Moment(f64),
    Duration(f64),
    Clock(f64),
    Text(Cow<'a, str>),
}

impl Value<'_> {
    /// The cell as text: a date in ISO form, and a duration as a number of days.
    pub(super) fn text(&self) -> Cow<'_, str> {
        let mut text = Vec::new();
        match *self {
            Value::Empty => {}
            Value::Text(ref text) => return Cow::Borrowed(text),
            Value::Number(number) => push_number(number, &mut text),
            Value::Moment(micros) => push_moment(micros, &mut text),
            Value::Duration(micros) => push_number(micros / MICROS_A_DAY, &mut text),
            Value::Clock(micros) => push_clock(micros, &mut text),
        }
        Cow::Owned(String::from_utf8(text).unwrap_or_default())
    }
}

/// A column of one type if its cells allow that and it is wanted so, or else of text.
pub(super) fn column<'a>(cells: impl Iterator<Item = Value<'a>> + Clone, want: Want) -> Raw {
    if let Some(raw) = (want == Want::Numbers).then(|| of_one_type(cells.clone())).flatten() {
        return raw;
    }
    let mut dictionary = Dictionary::default();
    let code = |cell: Value<'_>| {
        let cell = match cell {
            // Among plain numbers it must not pass for one, whose unit may be another.
            Value::Duration(micros) if want == Want::Numbers => Value::Clock(micros),
            other => other,
        };
        match &*cell.text() {
            "" => NONE,
            text => dictionary.code(text),
        }
    };
    let codes = cells.map(code).collect();
    Raw::Text(Coded::new(dictionary.names, codes))
}

fn of_one_type<'a>(cells: impl Iterator<Item = Value<'a>>) -> Option<Raw> {
    let mut values = Vec::new();
    let (mut has_zeros, mut has_numbers, mut has_moments, mut has_durations) =
        (false, false, false, false);
    for cell in cells {
        let (value, seen) = match cell {
            Value::Number(0.0) => (0.0, Some(&mut has_zeros)),
            Value::Number(number) => (number, Some(&mut has_numbers)),
            Value::Moment(micros) => (micros, Some(&mut has_moments)),
            Value::Duration(micros) => (micros, Some(&mut has_durations)),
            Value::Empty => (f64::NAN, None),
            Value::Text(text) if is_missing(&text) => (f64::NAN, None),
            Value::Text(text) if !may_be_thousands(text.as_bytes()) => {
                let number = fast_float2::parse(&*text).ok().filter(|x: &f64| x.is_finite())?;
                (number, Some(&mut has_numbers))
            }
            Value::Text(_) | Value::Clock(_) => return None,
        };
        if let Some(seen) = seen {
            *seen = true;
        }
        values.push(value);
    }
    match (has_numbers, has_moments, has_durations) {
        (_, false, false) => Some(Raw::Numbers(values)),
        (false, true, false) if !has_zeros => Some(Raw::Moments(values)),
        (false, false, true) => Some(Raw::Durations(values)),
        _ => None,
    }
}
