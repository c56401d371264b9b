//! The values that one option allows, whatever the others are.

/// What a value must be, beyond its type.
#[derive(Clone, Copy, Debug)]
pub enum Rule {
    Any,
    NotNegative,
    Positive,
    /// Strictly between 0 and 1.
    Level,
    /// Strictly between 0 and 100.
    Percent,
    /// A whole number from the first to the second.
    Between(u64, u64),
    /// Text in a notation of its own, which the function parses.
    Notation(fn(&str) -> Result<(), String>),
}

impl Rule {
    pub(crate) fn number(self, text: &str) -> Result<f64, String> {
        let value: f64 = text.trim().parse().unwrap_or(f64::NAN);
        let (is_allowed, what) = match self {
            Rule::NotNegative => (value >= 0.0, "a finite number, 0 or more"),
            Rule::Positive => (value > 0.0, "a finite number above 0"),
            Rule::Level => (value > 0.0 && value < 1.0, "a number between 0 and 1, such as 0.95"),
            Rule::Percent => (value > 0.0 && value < 100.0, "a number between 0 and 100"),
            _ => (true, "a finite number"),
        };
        // Adding 0 turns −0 into 0.
        (is_allowed && value.is_finite()).then_some(value + 0.0).ok_or(format!("expected {what}"))
    }

    pub(super) fn integer(self, text: &str) -> Result<u64, String> {
        let (least, most) =
            if let Rule::Between(least, most) = self { (least, most) } else { (0, u64::MAX) };
        let value = text.trim().parse().ok().filter(|value| (least..=most).contains(value));
        value.ok_or_else(|| match most {
            u64::MAX => format!("expected a whole number, {least} or more"),
            _ => format!("expected a whole number from {least} to {most}"),
        })
    }

    pub(super) fn text(self, text: &str) -> Result<(), String> {
        if let Rule::Notation(parse) = self { parse(text) } else { Ok(()) }
    }
}
