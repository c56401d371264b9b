//! Why a file gave no table.

use std::fmt;

use crate::remedy::Remedy;

/// Why a file gave no table.
#[derive(Debug, thiserror::Error)]
pub enum TableError {
    /// The system refused.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// The file is damaged, or is not a table in a format that can be read.
    #[error("{0}")]
    Unreadable(String),
    /// There is nothing to read.
    #[error("the file is empty: it has no rows of data")]
    Empty,
    /// The file is past a limit.
    #[error("{0}")]
    TooLarge(Limit),
    /// A column that was asked for is not there.
    #[error("no column is named `{name}`; the columns are {}", list(columns))]
    NoSuchColumn {
        /// The name asked for.
        name: String,
        /// The names that there are.
        columns: Vec<String>,
    },
    /// No sheet was named, and these all hold data.
    #[error("the sheets {} all hold data", list(.0))]
    SeveralSheets(Vec<String>),
    /// The file can be read in more than one way, or in none without help.
    #[error("{cause}")]
    Unclear {
        /// What is unclear, and where.
        cause: String,
        /// What settles it.
        remedies: Vec<Remedy>,
    },
    /// An option has a value that cannot be used.
    #[error("{0}")]
    BadOptions(String),
}

impl TableError {
    pub(crate) fn unclear(
        cause: impl Into<String>,
        remedies: impl IntoIterator<Item = Remedy>,
    ) -> TableError {
        TableError::Unclear { cause: cause.into(), remedies: remedies.into_iter().collect() }
    }

    pub(crate) fn damaged(format: &str, reason: impl fmt::Display) -> TableError {
        TableError::Unreadable(format!("it cannot be read as {format}: {reason}"))
    }
}

/// The most rows that are read.
pub const MAX_ROWS: usize = 100_000_000;
pub(crate) const MAX_LINE: usize = 1 << 20;
/// As many as a sheet of Excel has.
pub(crate) const MAX_COLUMNS: usize = 16_384;
pub(crate) const MAX_BYTES: u64 = 8 << 30;

/// A bound on what is read, set well above real use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// 100 million rows.
    #[error("it has more than 100,000,000 rows, which is the limit")]
    Rows,
    /// 1 MiB in the line that starts at this row.
    #[error("row {0} is longer than 1 MiB, which is the limit on line length")]
    LineLength(u32),
    /// 16,384 columns.
    #[error("it has more than 16,384 columns, which is the limit")]
    Columns,
    /// 8 GiB after decompression.
    #[error("it holds more than 8 GiB, which is the limit on decompressed size")]
    Size,
}

impl From<Limit> for TableError {
    fn from(limit: Limit) -> TableError {
        TableError::TooLarge(limit)
    }
}

/// A user's text as a message quotes it: in backticks, and cut if it is long.
pub fn quote(text: &str) -> String {
    const MAX_CHARS: usize = 40;
    match text.char_indices().nth(MAX_CHARS) {
        Some((cut, _)) => format!("`{}…`", &text[..cut]),
        None => format!("`{text}`"),
    }
}

/// The first few of some texts, quoted.
pub fn list<S: AsRef<str>>(texts: impl IntoIterator<Item = S>) -> String {
    const MAX_LISTED: usize = 12;
    let mut texts = texts.into_iter();
    let listed: Vec<String> =
        texts.by_ref().take(MAX_LISTED).map(|text| quote(text.as_ref())).collect();
    match texts.count() {
        0 => listed.join(", "),
        more => format!("{} and {more} more", listed.join(", ")),
    }
}
