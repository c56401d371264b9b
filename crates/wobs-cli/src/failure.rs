//! Why a command stopped.

use std::fmt::Display;
use std::io::{self, Write};
use std::panic::{self, UnwindSafe};
use std::process::ExitCode;
use std::sync::Mutex;

use wobs::ErrorKind;
use wobs::io::Reading;
use wobs::io::engine::WriteError;
use wobs::stats::data::engine::words::{counted, escape_controls};

use crate::{flags, interrupt, retry};

/// Why a command stopped.
#[derive(Debug)]
pub enum Failure {
    Analysis(wobs::Error),
    /// A result could not be written.
    Output(String),
    /// It was to be written where it must not be.
    Usage(String),
    /// A panic.
    Bug(String),
    /// Whoever read the output has stopped, as `head` does.
    ClosedPipe,
}

impl Failure {
    pub fn output(message: impl Display) -> Failure {
        Failure::Output(message.to_string())
    }

    /// Tells the user, and gives the exit status.
    pub fn report(self) -> ExitCode {
        if interrupt::has_come() {
            return ExitCode::from(interrupt::STATUS);
        }
        let (message, status) = match self {
            Failure::Analysis(error) => {
                (explained(&error), if error.kind() == ErrorKind::Usage { 2 } else { 1 })
            }
            Failure::Output(message) => (message, 1),
            Failure::Usage(message) => (message, 2),
            Failure::Bug(message) => (message, 101),
            Failure::ClosedPipe => return ExitCode::SUCCESS,
        };
        let lines: Vec<_> = message.split('\n').map(escape_controls).collect();
        // With standard error closed there is nobody left to tell.
        let _ = writeln!(io::stderr(), "error: {}", lines.join("\n"));
        ExitCode::from(status)
    }
}

/// The message, then each remedy with the whole command to try.
fn explained(error: &wobs::Error) -> String {
    let flag =
        error.option().map_or(String::new(), |option| format!("--{}: ", flags::long(option)));
    let mut text = flag + error.message();
    let (cli, typed) = (crate::cli(), retry::typed());
    for (hint, remedy) in error.hints().zip(error.remedies()) {
        let command = retry::applied(&cli, &typed, remedy);
        // A long list of options is read once, in the command.
        let hint = match (&command, remedy.events, remedy.purpose.as_str()) {
            (Some(_), Some(events), "") => format!("this finds {}", counted(events, "event")),
            (Some(_), Some(events), purpose) if remedy.settings.len() > 2 => {
                format!("{purpose} ({})", counted(events, "event"))
            }
            _ => hint,
        };
        // A line break in a column's name must not start a line that looks like ours.
        text += &format!("\nhint: {}", escape_controls(&hint));
        if let Some(command) = command {
            text += &format!(":\n    {}", escape_controls(&command));
        }
    }
    let notes = error.notices().iter().map(|notice| format!("note: {notice}"));
    for line in notes.chain(error.reading().into_iter().flat_map(Reading::lines)) {
        text += &format!("\n{}", escape_controls(&line));
    }
    text
}

/// Runs `job`, and speaks of a panic only if it stops the job. The decoders of Arrow and Parquet panic
/// on some damaged files, which the reader turns into an error of its own.
pub fn guarded(job: impl FnOnce() -> Result<(), Failure> + UnwindSafe) -> Result<(), Failure> {
    static LAST: Mutex<String> = Mutex::new(String::new());
    panic::set_hook(Box::new(|panic| {
        if let Ok(mut last) = LAST.lock() {
            *last = panic.to_string();
        }
    }));
    panic::catch_unwind(job).unwrap_or_else(|_| {
        let last = LAST.lock().map(|last| last.clone()).unwrap_or_default();
        Err(Failure::Bug(format!("this is a fault in wobs, not in your data: it {last}")))
    })
}

impl From<wobs::Error> for Failure {
    fn from(error: wobs::Error) -> Failure {
        Failure::Analysis(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Failure::ClosedPipe
        } else {
            Failure::output(error)
        }
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Failure {
        match &error {
            WriteError::Io { source, .. } if source.kind() == io::ErrorKind::BrokenPipe => {
                Failure::ClosedPipe
            }
            WriteError::WouldReplaceInput(_) => Failure::Usage(error.to_string()),
            _ => Failure::output(error),
        }
    }
}
