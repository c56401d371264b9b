//! The layouts by name.

use std::fmt;
use std::str::FromStr;

use wobs_table::UnknownName;
use wobs_table::engine::unknown_name;

/// What a row of a file stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// An event, or the start or end of a window: unit, age, and a word or a code.
    Log,
    /// A stretch under observation and what happened at its end: unit, start, stop, event.
    Intervals,
    /// An event, with the windows in a second file.
    Tables,
    /// The time since the unit's previous event, and what ended it. Never guessed.
    Gaps,
    /// An event, with no ends anywhere. It needs [`as_of`](crate::ReadOptions::as_of).
    Events,
    /// A unit, with its follow-up and a column for each of its events.
    Wide,
    /// The next event of each unit, with a column to a unit. Never guessed.
    Columns,
    /// A period and its count: with the number at risk, for one system, or for a named unit.
    Counts,
    /// A shipping period, its quantity, and its returns in each later period.
    Nevada,
}

impl Layout {
    const ALL: [Layout; 9] = [
        Layout::Log,
        Layout::Intervals,
        Layout::Tables,
        Layout::Gaps,
        Layout::Events,
        Layout::Wide,
        Layout::Columns,
        Layout::Counts,
        Layout::Nevada,
    ];

    /// The names of all values.
    #[doc(hidden)]
    pub const NAMES: &[&str] =
        &["log", "intervals", "tables", "gaps", "events", "wide", "columns", "counts", "nevada"];

    /// The name that the command line uses.
    pub fn name(self) -> &'static str {
        Layout::NAMES[self as usize]
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for Layout {
    type Err = UnknownName;

    fn from_str(word: &str) -> Result<Layout, UnknownName> {
        let found = Layout::ALL.into_iter().find(|layout| layout.name() == word);
        found.ok_or_else(|| unknown_name(word, Layout::NAMES))
    }
}
