//! Numbers and users' text as a person reads them, on a screen or in a figure.

/// Significant digits of an estimate.
const DIGITS: i32 = 5;

/// The level at which a sentence calls a departure real.
pub const SIGNIFICANCE: f64 = 0.05;

/// The text with control characters, which a terminal would obey, spelled out.
pub fn escape_controls(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        // The marks that turn the direction of writing can reorder a whole line.
        let turns: bool = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || turns {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// The power of ten of a number's first digit.
pub fn magnitude(value: f64) -> i32 {
    if value == 0.0 { 0 } else { value.abs().log10().floor() as i32 }
}

/// A number with five significant digits, or all of its whole part, and no trailing zeros.
pub fn number(value: f64) -> String {
    if !value.is_finite() {
        return match value {
            f64::INFINITY => "inf".into(),
            f64::NEG_INFINITY => "-inf".into(),
            _ => "-".into(),
        };
    }
    let trimmed = |digits: &str| match digits.contains('.') {
        true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => digits.to_owned(),
    };
    if (-4..12).contains(&magnitude(value)) {
        let decimals: usize = (DIGITS - 1 - magnitude(value)).max(0) as usize;
        return trimmed(&format!("{:.decimals$}", value + 0.0));
    }
    let text: String = format!("{value:.*e}", DIGITS as usize - 1);
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{}e{exponent}", trimmed(digits))
}

/// A written number with the digits of its whole part in threes: "-13,201.5".
pub fn grouped(number: impl ToString) -> String {
    let mut text: String = number.to_string();
    let start: usize = usize::from(text.starts_with('-'));
    let end: usize = start + text[start..].bytes().take_while(u8::is_ascii_digit).count();
    for place in (start + 1..end).rev().skip(2).step_by(3) {
        text.insert(place, ',');
    }
    text
}

/// A count with its noun: "1 unit", "13,201 units".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// "p = 0.042", or "p < 0.001".
pub fn p_in_words(p_value: f64) -> String {
    if p_value < 0.001 { "p < 0.001".into() } else { format!("p = {p_value:.3}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_five_digits() {
        let shown = [0.0, -0.0, 0.1 + 0.2, 2.617012, 29906.4, 1234567.8, 1e-10, -2.34567e-5, 1e300];
        let expected = "0 0 0.3 2.617 29906 1234568 1e-10 -2.3457e-5 1e300";
        assert_eq!(shown.map(number).join(" "), expected);
    }

    #[test]
    fn counts_are_grouped_in_threes() {
        let shown = [1, 999, 1000, 161_046, 1_260_000].map(|count| counted(count, "car"));
        assert_eq!(shown, ["1 car", "999 cars", "1,000 cars", "161,046 cars", "1,260,000 cars"]);
        assert_eq!([-123.0, -1234.5678, 0.12345].map(grouped), ["-123", "-1,234.5678", "0.12345"]);
    }
}
