//! Why a file was not read.

use std::fmt;

use wobs_data::{Cancelled, SampleError};
use wobs_table::engine::{TableError, list};
use wobs_table::{Limit, ReadNotice, Remedy};

use crate::reading::Reading;

/// Why a file was not read, and which.
///
/// It displays whole, with its remedies as flags of the command line. An interface that words them
/// in its own way puts it together from [`cause`](ReadError::cause) and the other methods.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub struct ReadError {
    /// The file's name.
    pub file: String,
    /// What is wrong with it.
    pub problem: Problem,
    pub(crate) help: Box<Help>,
}

/// What may get a user past an error.
#[derive(Debug, Default)]
pub(crate) struct Help {
    pub(crate) remedies: Vec<Remedy>,
    pub(crate) notices: Vec<ReadNotice>,
    pub(crate) reading: Reading,
}

impl ReadError {
    /// The file, what is wrong and where, with no advice.
    pub fn cause(&self) -> String {
        match &self.problem {
            Problem::Unclear { cause, .. } => format!("{}: {cause}", self.file),
            Problem::Data { error, .. } => format!("{}: {error}", self.file),
            other => format!("{}: {other}", self.file),
        }
    }

    /// The ways forward. Each is whole: it has all the options that the file was found to need.
    pub fn remedies(&self) -> &[Remedy] {
        &self.help.remedies
    }

    /// What the reader assumed or doubts, which may be the cause or may matter next.
    pub fn notices(&self) -> &[ReadNotice] {
        &self.help.notices
    }

    /// How the file was being read, if the reader got as far as its columns.
    pub fn reading(&self) -> Option<&Reading> {
        Some(&self.help.reading).filter(|reading| reading.layout.is_some())
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.cause())?;
        self.remedies().iter().try_for_each(|remedy| write!(out, "\nhint: {remedy}"))?;
        self.notices().iter().try_for_each(|notice| write!(out, "\nnote: {notice}"))?;
        self.reading().map_or(Ok(()), |reading| write!(out, "\n{reading}"))
    }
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
    /// The reading was stopped through its [`cancellation`](crate::ReadOptions::cancellation).
    #[error("{Cancelled}")]
    Cancelled,
}

impl From<Limit> for Problem {
    fn from(limit: Limit) -> Problem {
        Problem::TooLarge(limit)
    }
}

/// Why one attempt at reading stopped.
#[derive(Debug)]
pub(crate) struct Refusal {
    pub(crate) problem: Box<Problem>,
    pub(crate) remedies: Vec<Remedy>,
    /// The file that it is about, unless that is the main one.
    pub(crate) file: Option<String>,
}

impl Refusal {
    pub(crate) fn new(problem: Problem, remedies: impl IntoIterator<Item = Remedy>) -> Refusal {
        Refusal { problem: Box::new(problem), remedies: remedies.into_iter().collect(), file: None }
    }

    /// A question, to which each remedy is one answer.
    pub(crate) fn ask(
        cause: impl Into<String>,
        remedies: impl IntoIterator<Item = Remedy>,
    ) -> Refusal {
        Refusal::new(Problem::Unclear { cause: cause.into(), remedy: String::new() }, remedies)
    }

    pub(crate) fn usage(message: impl Into<String>) -> Refusal {
        Refusal::new(Problem::BadOptions(message.into()), [])
    }

    pub(crate) fn faults(
        error: SampleError,
        remedies: impl IntoIterator<Item = Remedy>,
    ) -> Refusal {
        Refusal::new(Problem::Data { error, hints: Vec::new() }, remedies)
    }

    pub(crate) fn is_question(&self) -> bool {
        matches!(*self.problem, Problem::Unclear { .. })
    }

    pub(crate) fn about(self, file: &str) -> Refusal {
        Refusal { file: self.file.or_else(|| Some(file.into())), ..self }
    }

    pub(crate) fn into_error(
        self,
        main_file: &str,
        notices: Vec<ReadNotice>,
        reading: Reading,
    ) -> ReadError {
        let Refusal { mut problem, remedies, file } = self;
        let worded = remedies.iter().map(Remedy::to_string);
        match &mut *problem {
            Problem::Unclear { remedy, .. } => *remedy = worded.collect::<Vec<_>>().join("; "),
            Problem::Data { hints, .. } => {
                *hints = worded.chain(notices.iter().map(ReadNotice::to_string)).collect();
            }
            _ => {}
        }
        let help = Box::new(Help { remedies, notices, reading });
        ReadError { file: file.unwrap_or_else(|| main_file.into()), problem: *problem, help }
    }
}

impl From<Cancelled> for Refusal {
    fn from(_: Cancelled) -> Refusal {
        Refusal::new(Problem::Cancelled, [])
    }
}

impl From<TableError> for Refusal {
    fn from(error: TableError) -> Refusal {
        let problem = match error {
            TableError::Io(error) => Problem::Io(error),
            TableError::Unreadable(message) => Problem::Unreadable(message),
            TableError::Empty => Problem::Empty,
            TableError::TooLarge(limit) => Problem::TooLarge(limit),
            TableError::NoSuchColumn { name, columns } => Problem::NoSuchColumn { name, columns },
            TableError::SeveralSheets(_) => return Refusal::ask(error.to_string(), []),
            TableError::Unclear { cause, remedies } => return Refusal::ask(cause, remedies),
            TableError::BadOptions(message) => Problem::BadOptions(message),
        };
        Refusal::new(problem, [])
    }
}
