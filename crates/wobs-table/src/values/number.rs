//! Numbers as people and spreadsheets write them.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::options::Decimal;

const CURRENCIES: [char; 7] = ['$', '€', '£', '¥', '₹', '₩', ' '];

/// The finite number that `text` spells with the given decimal mark. Thousands must be grouped
/// properly, so that a number in the other convention is refused rather than misread.
pub fn parse_number(text: &str, mark: Decimal) -> Option<f64> {
    let plain = |text: &str| fast_float2::parse(text).ok().filter(|value: &f64| value.is_finite());
    let (decimal, thousands) = if mark == Decimal::Point { ('.', ',') } else { (',', '.') };
    if let Some(value) = plain(text).filter(|_| !text.contains(thousands)) {
        return Some(value);
    }
    let text: Cow<'_, str> = match text.is_ascii() {
        true => Cow::Borrowed(text),
        // Compatibility forms would turn 10² into 102.
        false if text.chars().any(|c| c.is_numeric() && !matches!(c, '0'..='9' | '０'..='９')) => {
            return None;
        }
        false => text.nfkc().map(|c| if c == '−' { '-' } else { c }).collect(),
    };
    let text: &str = text.trim_matches(CURRENCIES);
    // Accountants put a refund in brackets, and SAP puts its sign after the cents.
    let has_cents = |body: &&str| body.rsplit_once(decimal).is_some_and(|own| own.1.len() == 2);
    let negated: Option<&str> = (text.strip_prefix('-'))
        .or_else(|| text.strip_prefix('(')?.strip_suffix(')'))
        .or_else(|| text.strip_suffix('-').filter(has_cents));
    let body: &str = negated.unwrap_or(text).trim_matches(CURRENCIES);
    let (whole, fraction) = body.split_once(decimal).unwrap_or((body, ""));
    let groups: Vec<&str> = whole.split([thousands, ' ', '\'', '’']).collect();
    if body.starts_with('-') || (groups.len() > 1 && !are_thousands(&groups)) {
        return None;
    }
    let point: &str = if body.contains(decimal) { "." } else { "" };
    let value: f64 = plain(&format!("{}{point}{fraction}", groups.concat()))
        .filter(|_| !groups.iter().any(|group| group.contains('.')))?;
    Some(if negated.is_some() { -value } else { value })
}

/// Whether digits are grouped in threes, or in twos and a last three as in India.
fn are_thousands(groups: &[&str]) -> bool {
    let [first, middle @ .., last] = groups else { return false };
    let all_of = |length: usize| middle.iter().all(|group| group.len() == length);
    groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && last.len() == 3
        && (all_of(3) || all_of(2) && first.len() <= 2)
}

/// Whether the text is a number with either decimal mark.
pub fn is_number(text: &str) -> bool {
    parse_number(text, Decimal::Point).or_else(|| parse_number(text, Decimal::Comma)).is_some()
}

/// Whether a plain number that has a point could also be a whole number with one between thousands.
#[inline]
pub fn may_be_thousands(text: &[u8]) -> bool {
    let digits: &[u8] = text.strip_prefix(b"-").unwrap_or(text);
    (5..=7).contains(&digits.len()) && digits[digits.len() - 4] == b'.' && digits[0] != b'0'
}

/// What some cells show about their decimal mark.
#[derive(Clone, Copy, Debug, Default)]
pub struct Marks {
    /// How many make sense only with a decimal point.
    points: usize,
    /// How many make sense only with a decimal comma.
    commas: usize,
    /// The position of the first that has a different value with each, such as 1,234.
    pub ambiguous: Option<usize>,
    /// Whether one with no mark lies between 1 and 999, as it would among grouped whole numbers.
    pub has_small_whole: bool,
    /// Whether one of 1000 or more has no mark, so that thousands are not grouped.
    pub has_ungrouped: bool,
}

impl Marks {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Marks {
        let mut marks = Marks::default();
        for (position, cell) in cells.enumerate() {
            match (parse_number(cell, Decimal::Point), parse_number(cell, Decimal::Comma)) {
                (Some(_), None) => marks.points += 1,
                (None, Some(_)) => marks.commas += 1,
                (Some(one), Some(other)) if one != other => {
                    marks.ambiguous.get_or_insert(position);
                }
                (Some(value), Some(_)) => {
                    marks.has_small_whole |= (1.0..1000.0).contains(&value.abs());
                    marks.has_ungrouped |= value.abs() >= 1000.0;
                }
                (None, None) => {}
            }
        }
        marks
    }

    /// The mark that most of the telling cells have.
    pub fn shown(&self) -> Option<Decimal> {
        match (self.points, self.commas) {
            (0, 0) => None,
            (points, commas) => Some(if commas > points { Decimal::Comma } else { Decimal::Point }),
        }
    }
}

/// Appends the shortest text that reads back as this finite value; a whole number gets no point.
#[inline]
pub fn push_number(value: f64, out: &mut Vec<u8>) {
    /// Every whole number below this is exact.
    const EXACT: f64 = 9e15;
    let whole: i64 = value as i64;
    if whole as f64 == value && value.abs() < EXACT {
        out.extend_from_slice(itoa::Buffer::new().format(whole).as_bytes());
    } else {
        out.extend_from_slice(zmij::Buffer::new().format(value).as_bytes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_its_value_with_each_mark() {
        for (text, point, comma) in [
            (".860", Some(0.86), None),
            ("0.", Some(0.0), None),
            ("1,234", Some(1234.0), Some(1.234)),
            ("0,234", None, Some(0.234)),
            ("1,234.5", Some(1234.5), None),
            ("1.234,5", None, Some(1234.5)),
            ("1\u{a0}234,5", None, Some(1234.5)),
            ("1'234.5", Some(1234.5), None),
            ("12,34,567", Some(1_234_567.0), None),
            ("1,5E+03", None, Some(1500.0)),
            ("-$1,200.50", Some(-1200.5), None),
            ("(20,00 €)", None, Some(-20.0)),
            ("1.400,00-", None, Some(-1400.0)),
            ("9000-", None, None),
            ("−１２", Some(-12.0), Some(-12.0)),
        ] {
            let read = [Decimal::Point, Decimal::Comma].map(|mark| parse_number(text, mark));
            assert_eq!(read, [point, comma], "{text}");
        }
    }

    #[test]
    fn other_text_is_no_number() {
        for text in ["", "-", "$", "1 2", "1,2,3", "--1", "inf", "1e999", "12 h", "10²", "1½", "5%"]
        {
            assert!(!is_number(text), "{text}");
        }
    }
}
