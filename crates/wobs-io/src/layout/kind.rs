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
}

impl Layout {
    const ALL: [Layout; 4] = [Layout::Log, Layout::Intervals, Layout::Tables, Layout::Gaps];

    /// The names of all values.
    #[doc(hidden)]
    pub const NAMES: &[&str] = &["log", "intervals", "tables", "gaps"];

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
