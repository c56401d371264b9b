//! Why a file was not read.

use wobs_data::SampleError;
use wobs_table::Limit;
use wobs_table::engine::TableError;
pub(crate) use wobs_table::engine::{list, quote};

/// Why a file was not read, and which.
#[derive(Debug, thiserror::Error)]
#[error("{file}: {problem}")]
#[non_exhaustive]
pub struct ReadError {
    /// The file's name.
    pub file: String,
    /// What is wrong with it.
    pub problem: Problem,
}

/// What is wrong with a file. Messages name options as the command line spells them.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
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
    #[non_exhaustive]
    NoSuchColumn {
        /// The name asked for.
        name: String,
        /// The names that there are.
        columns: Vec<String>,
    },
    /// The file can be read in more than one way, or in none without help.
    #[error("{cause}; {remedy}")]
    #[non_exhaustive]
    Unclear {
        /// What is unclear, and where.
        cause: String,
        /// The option that settles it.
        remedy: String,
    },
    /// The options contradict each other.
    #[error("{0}")]
    BadOptions(String),
    /// The rows have faults, all of which are counted here.
    #[error("{error}{}", hints.iter().map(|hint| format!("\nhint: {hint}")).collect::<String>())]
    #[non_exhaustive]
    Data {
        /// The faults.
        error: SampleError,
        /// Options that may settle them.
        hints: Vec<String>,
    },
}

impl Problem {
    pub(crate) fn unclear(cause: impl Into<String>, remedy: impl Into<String>) -> Problem {
        Problem::Unclear { cause: cause.into(), remedy: remedy.into() }
    }

    pub(crate) fn in_file(self, file: &str) -> ReadError {
        ReadError { file: file.to_owned(), problem: self }
    }
}

impl From<TableError> for Problem {
    fn from(error: TableError) -> Problem {
        match error {
            TableError::Io(error) => Problem::Io(error),
            TableError::Unreadable(message) => Problem::Unreadable(message),
            TableError::Empty => Problem::Empty,
            TableError::TooLarge(limit) => Problem::TooLarge(limit),
            TableError::NoSuchColumn { name, columns } => Problem::NoSuchColumn { name, columns },
            TableError::SeveralSheets(_) => {
                Problem::unclear(error.to_string(), "choose one with --sheet")
            }
            TableError::Unclear { cause, remedies } => {
                let remedies: Vec<String> = remedies.iter().map(ToString::to_string).collect();
                Problem::unclear(cause, remedies.join("; "))
            }
            TableError::BadOptions(message) => Problem::BadOptions(message),
        }
    }
}

impl From<Limit> for Problem {
    fn from(limit: Limit) -> Problem {
        Problem::TooLarge(limit)
    }
}
