//! Why an analysis stopped.

use std::fmt::{self, Display};
use std::sync::Arc;

use wobs_data::Cancelled;
use wobs_io::{Problem, ReadError, Reading, Remedy};

use crate::notice::Notice;
use crate::options::Struct;
use crate::remedies;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The options are wrong.
    Usage,
    /// The data cannot be read, or do not allow the analysis.
    Data,
    /// The work was cancelled through its [`Context`](crate::Context).
    Cancelled,
    /// The system refused something, such as threads.
    System,
}

/// Why an analysis stopped, and what may be done about it.
///
/// Its [`source`](std::error::Error::source), where it has one, is the typed error of the reader or
/// of a statistics crate.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    code: &'static str,
    option: Option<&'static str>,
    message: String,
    remedies: Vec<Remedy>,
    notices: Vec<Notice>,
    reading: Option<Reading>,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

impl Error {
    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// A name for the fault that later releases keep, such as `invalid_value`.
    pub fn code(&self) -> &'static str {
        self.0.code
    }

    /// The option whose value is at fault, if one is.
    pub fn option(&self) -> Option<&'static str> {
        self.0.option
    }

    /// What is wrong, without the option's name and the remedies. Its wording may change.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Ways to mend it. They name only options that the analysis has.
    pub fn remedies(&self) -> &[Remedy] {
        &self.0.remedies
    }

    /// What the reader assumed or doubts, which may be the cause or may matter next.
    pub fn notices(&self) -> &[Notice] {
        &self.0.notices
    }

    /// How the data were read, if the fault is in them and the reader got that far.
    pub fn reading(&self) -> Option<&Reading> {
        self.0.reading.as_ref()
    }

    /// Each remedy in words, with its options spelled as on the command line.
    pub fn hints(&self) -> impl Iterator<Item = String> {
        self.remedies().iter().map(remedies::in_words)
    }

    pub(crate) fn new(kind: ErrorKind, code: &'static str, message: impl Display) -> Error {
        let message = message.to_string();
        Error(Box::new(Details {
            kind,
            code,
            option: None,
            message,
            remedies: vec![],
            notices: vec![],
            reading: None,
            source: None,
        }))
    }

    pub(crate) fn data(code: &'static str, message: impl Display) -> Error {
        Error::new(ErrorKind::Data, code, message)
    }

    pub(crate) fn usage(code: &'static str, message: impl Display) -> Error {
        Error::new(ErrorKind::Usage, code, message)
    }

    /// An option has a value that it does not allow.
    pub(crate) fn invalid(option: &'static str, message: impl Display) -> Error {
        Error::usage("invalid_value", message).about(option)
    }

    /// An option that is needed was not given.
    pub(crate) fn missing(message: impl Display, remedy: Remedy) -> Error {
        Error::usage("missing_option", message).remedy(remedy)
    }

    /// Some options cannot go together.
    pub(crate) fn conflict(message: impl Display, remedy: Remedy) -> Error {
        Error::usage("conflicting_options", message).remedy(remedy)
    }

    /// An option that the analyses share does not apply to this one.
    pub(crate) fn refused(option: &'static str, why: &str) -> Error {
        Error::usage("option_refused", why).about(option).remedy(Remedy::new("").remove(option))
    }

    /// Wraps the error of another crate.
    pub(crate) fn caused(
        kind: ErrorKind,
        code: &'static str,
        source: impl std::error::Error + Send + Sync + 'static,
    ) -> Error {
        let mut error = Error::new(kind, code, &source);
        error.0.source = Some(Arc::new(source));
        error
    }

    pub(crate) fn about(mut self, option: &'static str) -> Error {
        self.0.option = Some(option);
        self
    }

    pub(crate) fn remedy(self, remedy: Remedy) -> Error {
        self.with_remedies([remedy])
    }

    pub(crate) fn with_remedies(mut self, remedies: impl IntoIterator<Item = Remedy>) -> Error {
        self.0.remedies.extend(remedies);
        self
    }

    /// Says how the data were read, if the fault is in them.
    pub(crate) fn after(mut self, reading: &Reading) -> Error {
        self.0.reading =
            self.0.reading.or_else(|| (self.0.kind == ErrorKind::Data).then(|| reading.clone()));
        self
    }

    /// Keeps the remedies that a user of these options can follow.
    pub(crate) fn offered_by(mut self, options: &impl Struct) -> Error {
        remedies::keep_usable(&mut self.0.remedies, options);
        self.0.notices.iter_mut().for_each(|own| remedies::keep_usable(&mut own.remedies, options));
        self
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(option) = self.option() {
            write!(out, "{option}: ")?;
        }
        out.write_str(self.message())?;
        self.hints().try_for_each(|hint| write!(out, "\nhint: {hint}"))?;
        self.notices().iter().try_for_each(|notice| write!(out, "\nnote: {notice}"))?;
        self.reading().map_or(Ok(()), |reading| write!(out, "\n{reading}"))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.source.as_deref()?)
    }
}

impl From<Cancelled> for Error {
    fn from(cancelled: Cancelled) -> Error {
        Error::new(ErrorKind::Cancelled, "cancelled", cancelled)
    }
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Error {
        let code = match &error.problem {
            Problem::BadOptions(message) => return Error::usage("conflicting_options", message),
            Problem::Cancelled => return Cancelled.into(),
            Problem::Io(_) => "cannot_open",
            Problem::TooLarge(_) => "too_large",
            Problem::NoSuchColumn { .. } => "no_such_column",
            Problem::Unclear { .. } => "unclear_data",
            Problem::Data { .. } => "invalid_data",
            _ => "unreadable",
        };
        let mut own = Error::data(code, error.cause()).with_remedies(error.remedies().to_vec());
        own.0.notices = error.notices().iter().map(Notice::of_reader).collect();
        own.0.reading = error.reading().cloned();
        own.0.source = Some(Arc::new(error));
        own
    }
}

macro_rules! from_the_statistics_crates {
    ($($type:ty => $code:literal,)*) => {$(
        impl From<$type> for Error {
            fn from(error: $type) -> Error {
                Error::caused(ErrorKind::Data, $code, error)
            }
        }
    )*};
}

from_the_statistics_crates! {
    wobs_data::SampleError => "invalid_data",
    wobs_data::FitError => "no_estimate",
    wobs_ci::IntervalError => "no_estimate",
    wobs_fleet::FleetError => "no_estimate",
    wobs_causes::CauseError => "no_test",
    wobs_np::GroupError => "no_test",
    wobs_nhpp::NhppError => "no_fit",
    wobs_dynamic::RegressionError => "no_fit",
    wobs_truncated::TruncatedError => "no_fit",
    wobs_sim::SimError => "no_simulation",
}
