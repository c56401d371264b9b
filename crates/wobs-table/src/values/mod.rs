//! What the text of a cell means: a word, a number or a date.

mod calendar;
mod clock;
mod date;
mod number;

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

pub use self::calendar::{
    MICROS_A_DAY, MICROS_A_SECOND, civil_date, iso_text, micros_in, midnight, parse_month,
    push_clock, push_moment,
};
pub use self::clock::SHARED_ZONE_NAMES;
#[cfg(feature = "arrow")]
pub use self::clock::zone_offset;
pub use self::date::{DateText, Epoch, Orders, offset_at};
pub use self::number::{Marks, is_number, may_be_thousands, parse_number, push_number};
use crate::coded::Coded;
use crate::error::quote;

/// Text without what cannot be seen at its ends, and with accents stored one way.
pub fn tidy(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Cow::Borrowed(text);
    }
    let is_unseen = |c: char| c <= ' ' || c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    let text: &str = text.trim_matches(is_unseen);
    if text.is_ascii() { Cow::Borrowed(text) } else { Cow::Owned(text.nfc().collect()) }
}

/// A word as it is compared: only its letters and digits, in lower case and ordinary width.
pub fn keyword(text: &str) -> String {
    text.nfkc().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words of a name such as `Age (days)`, `claim_date` or `StartDate`.
pub fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut last: char = ' ';
    for next in name.chars() {
        if last.is_lowercase() && next.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(next);
        last = next;
    }
    spaced
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(keyword)
        .collect()
}

/// Whether this is how R, SAS, Minitab, pandas, a spreadsheet or a database writes no value.
pub fn is_missing(text: &str) -> bool {
    const SPELLINGS: [&str; 10] = ["", "NA", "N/A", "#N/A", "<NA>", "NaN", "NULL", "\\N", ".", "*"];
    text.len() <= 4
        && !text.starts_with(|c: char| c.is_ascii_digit())
        && SPELLINGS.iter().any(|spelling| spelling.eq_ignore_ascii_case(text))
}

/// Whether the text is a number or a date, in any spelling.
pub fn is_quantity(text: &str) -> bool {
    is_number(text) || DateText::parse(text).is_some()
}

/// Whether the text is a date or a month.
pub fn is_period(text: &str) -> bool {
    DateText::parse(text).is_some() || parse_month(text).is_some()
}

/// A column read as numbers.
#[derive(Clone, Debug, Default)]
pub struct Numbers {
    /// NaN where the cell is empty or holds something else.
    pub values: Vec<f64>,
    /// The cells as they were written, unless all were plain numbers or missing.
    pub text: Option<Coded>,
}

impl Numbers {
    /// Gives each row the value of its level.
    pub fn from_levels(text: Coded, levels: &[f64]) -> Numbers {
        let value = |&code: &u32| levels.get(code as usize).copied().unwrap_or(f64::NAN);
        Numbers { values: text.codes.iter().map(value).collect(), text: Some(text) }
    }

    /// The cell, if it holds something that is neither a value nor a way to write none.
    pub fn unreadable(&self, row: usize) -> Option<&str> {
        let text: &Coded = self.text.as_ref().filter(|_| self.values[row].is_nan())?;
        text.get(row).filter(|text| !is_missing(text))
    }

    /// The cell as a message shows it.
    pub fn describe(&self, row: usize) -> String {
        match self.text.as_ref().and_then(|text| text.get(row)) {
            Some(text) => quote(text),
            None if self.values[row].is_nan() => "empty or missing".into(),
            None => self.values[row].to_string(),
        }
    }
}
