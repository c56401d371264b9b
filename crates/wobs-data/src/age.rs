//! Ages, windows and how they are compared.

use serde::Serialize;

/// Two ages are the same if they differ by less than this share of their size.
///
/// It absorbs the error of adding decimals and of writing 15 digits. There is no absolute tolerance,
/// so the unit of age does not matter.
pub const AGE_TOLERANCE: f64 = 1e-13;

/// Whether `age` comes after `other` by more than the tolerance.
#[inline]
pub fn is_after(age: f64, other: f64) -> bool {
    age * (1.0 - AGE_TOLERANCE) > other
}

/// Whether a unit is at risk at the very age at which its window opens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Edges {
    /// At risk at both ends (Zuo 2010, §2.3.2).
    #[default]
    Closed,
    /// At risk at the end but not at the start, as in R's start/stop rows.
    LeftOpen,
}

impl Edges {
    /// The name that the command line uses.
    pub fn name(self) -> &'static str {
        match self {
            Edges::Closed => "closed",
            Edges::LeftOpen => "left-open",
        }
    }

    /// Whether a window that opens at `start` has opened by `age`.
    #[inline]
    pub(crate) fn has_opened(self, start: f64, age: f64) -> bool {
        match self {
            Edges::Closed => !is_after(start, age),
            Edges::LeftOpen => is_after(age, start),
        }
    }
}

/// A stretch of age.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Window {
    /// The age at which it opens.
    pub start: f64,
    /// The age at which it closes.
    pub end: f64,
}

impl Window {
    /// The stretch from `start` to `end`.
    pub fn new(start: f64, end: f64) -> Window {
        Window { start, end }
    }

    /// How long it lasts.
    pub fn length(&self) -> f64 {
        self.end - self.start
    }
}
