//! What single values of the event column stand for.

use wobs_table::Decimal;
use wobs_table::engine::{is_missing, keyword, parse_number};

use super::Meaning;
use crate::names::{Name, is_among};

/// Words that mean no event at the end of a start/stop row or a gap.
pub(super) const QUIET: &str =
    "end censor censored censoring cens none noevent suspended suspension alive";

/// The number that a code stands for, with truth values as 1 and 0.
pub(crate) fn as_code(text: &str) -> Option<f64> {
    let number = parse_number(text, Decimal::Point).or_else(|| parse_number(text, Decimal::Comma));
    number.or_else(|| match keyword(text).as_str() {
        "true" | "yes" | "wahr" | "vrai" => Some(1.0),
        "false" | "no" | "falsch" | "faux" => Some(0.0),
        _ => None,
    })
}

/// Whether a cell of a column of flags is up.
pub(crate) fn as_flag(text: &str) -> Option<bool> {
    match as_code(text) {
        Some(0.0) => Some(false),
        Some(1.0) => Some(true),
        Some(_) => None,
        None if Name::new(text).is("x y t j ja oui si dead died death deceased scrapped") => {
            Some(true)
        }
        None => Name::new(text).is("n f nein non alive").then_some(false),
    }
}

/// A number as a count of events.
pub(in crate::layout) fn whole(value: f64) -> Option<u32> {
    (f64::from(value as u32) == value).then_some(value as u32)
}

/// The age of `9000+` or `9000-`, which mark an end of observation.
pub(crate) fn without_end_mark(text: &str) -> Option<&str> {
    let age = text.strip_suffix(['+', '-'])?.trim_end();
    age.ends_with(|c: char| c.is_ascii_digit()).then_some(age)
}

pub(super) fn window_word(text: &str) -> Option<Meaning> {
    match keyword(text).as_str() {
        "start" => Some(Meaning::Start),
        "end" => Some(Meaning::End),
        "mstart" => Some(Meaning::GroupStart),
        "mend" => Some(Meaning::GroupEnd),
        _ => None,
    }
}

pub(crate) fn is_window_word(text: &str) -> bool {
    !text.starts_with(|c: char| c.is_ascii_digit()) && window_word(text).is_some()
}

/// Whether some values are the letters for a start, a failure and an end, of which the last two come.
pub(crate) fn is_letter_code<'a>(values: impl Iterator<Item = &'a str>) -> bool {
    let (mut has_failure, mut has_end) = (false, false);
    for value in values {
        match value {
            "F" | "f" => has_failure = true,
            "E" | "e" => has_end = true,
            "S" | "s" => {}
            _ if is_missing(value) => {}
            _ => return false,
        }
    }
    has_failure && has_end
}

/// Whether a value may mean that a start/stop row ends without an event.
pub(crate) fn is_quiet(text: &str) -> bool {
    is_missing(text)
        || as_flag(text) == Some(false) && text != "F"
        || is_among(QUIET, &keyword(text))
}

/// Whether a cell is the word or code that an option gives.
pub(super) fn matches(text: &str, option: &str) -> bool {
    match (as_code(text), as_code(option)) {
        (None, None) if !keyword(option).is_empty() => keyword(text) == keyword(option),
        (None, None) => text == option,
        (one, other) => one == other,
    }
}

/// Tells a death by the words of an option, which has commas between them unless one of `values` is
/// all of it.
pub(in crate::layout) fn terminal_matcher<'a, 'b, V: Iterator<Item = &'b str>>(
    words: &'a str,
    mut values: V,
) -> impl Fn(&str) -> bool + use<'a, V> {
    let is_whole = values.any(|value| value.eq_ignore_ascii_case(words));
    move |text| {
        if is_whole {
            matches(text, words)
        } else {
            words.split(',').any(|word| matches(text, word))
        }
    }
}
