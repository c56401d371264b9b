//! What a user can do about a doubt or a fault, as data that each interface words in its own way.

use std::fmt;

use serde::Serialize;

/// What a [`Remedy`] does with an option.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "action", content = "value", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Action {
    /// Gives it this value.
    Set(String),
    /// Gives it a value that only the user knows, of the kind named here, such as `DATE`.
    Ask(String),
    /// Turns on an option that takes no value.
    Enable,
    /// Leaves it out.
    Remove,
}

/// One option of a [`Remedy`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Setting {
    /// The option's name, with underscores: `as_of`.
    pub option: String,
    /// What to do with it.
    #[serde(flatten)]
    pub action: Action,
}

impl Setting {
    /// The option as the command line spells it: `--as-of`.
    pub fn flag(&self) -> String {
        format!("--{}", self.option.replace('_', "-"))
    }
}

/// Options that settle a doubt or a fault when they are given together.
///
/// It displays as flags of the command line.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Remedy {
    /// When to follow it, or what it does: "if the records stop on one date". It names no option.
    pub purpose: String,
    /// The options. There are none if only a change to the data helps.
    pub settings: Vec<Setting>,
    /// The analysis to run in place of the one that was asked for, such as `truncated`.
    pub command: Option<String>,
    /// The number of events that the data have under these options, where that was worked out.
    pub events: Option<u64>,
}

impl Remedy {
    /// A remedy with no options yet.
    pub fn new(purpose: impl Into<String>) -> Remedy {
        Remedy { purpose: purpose.into(), ..Remedy::default() }
    }

    /// Adds an option with its value.
    #[must_use]
    pub fn set(self, option: &str, value: impl fmt::Display) -> Remedy {
        self.with(option, Action::Set(value.to_string()))
    }

    /// Adds an option whose value only the user knows; `kind` is a word such as `DATE` or `COL`.
    #[must_use]
    pub fn ask(self, option: &str, kind: &str) -> Remedy {
        self.with(option, Action::Ask(kind.into()))
    }

    /// Adds an option that takes no value.
    #[must_use]
    pub fn enable(self, option: &str) -> Remedy {
        self.with(option, Action::Enable)
    }

    /// Adds that an option is to be left out.
    #[must_use]
    pub fn remove(self, option: &str) -> Remedy {
        self.with(option, Action::Remove)
    }

    /// Makes it a remedy for another analysis.
    #[must_use]
    pub fn running(mut self, command: &str) -> Remedy {
        self.command = Some(command.into());
        self
    }

    /// Says how many events the data then have.
    #[must_use]
    pub fn finding(mut self, events: u64) -> Remedy {
        self.events = Some(events);
        self
    }

    fn with(mut self, option: &str, action: Action) -> Remedy {
        self.settings.push(Setting { option: option.into(), action });
        self
    }
}

/// A word as a shell needs it. Double quotes work in the shells of Unix and of Windows alike, so
/// single ones serve only where a Unix shell would expand something.
pub fn shell_word(word: &str) -> String {
    let is_plain = |mark: char| mark.is_alphanumeric() || "-_.,:/=+@%".contains(mark);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.into()
    } else if word.contains(['"', '$', '`', '\\', '!']) {
        format!("'{}'", word.replace('\'', r"'\''"))
    } else {
        format!("\"{word}\"")
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flag = self.flag();
        match &self.action {
            Action::Set(value) => write!(out, "{flag} {}", shell_word(value)),
            Action::Ask(kind) if kind.contains(' ') => write!(out, "{flag} {}", shell_word(kind)),
            Action::Ask(kind) => write!(out, "{flag} {kind}"),
            Action::Enable => out.write_str(&flag),
            Action::Remove => write!(out, "no {flag}"),
        }
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (removed, given): (Vec<&Setting>, Vec<&Setting>) =
            self.settings.iter().partition(|setting| setting.action == Action::Remove);
        let mut flags: Vec<String> = given.iter().map(ToString::to_string).collect();
        let lead = if flags.is_empty() { "no" } else { "in place of" };
        flags.extend(removed.iter().map(|setting| format!("{lead} {}", setting.flag())));
        let flags = match &self.command {
            Some(command) if flags.is_empty() => format!("the file to `wobs {command}`"),
            Some(command) => format!("{} to `wobs {command}`", flags.join(" ")),
            None => flags.join(" "),
        };
        match (self.purpose.as_str(), flags) {
            (purpose, flags) if flags.is_empty() => out.write_str(purpose)?,
            ("", flags) => write!(out, "give {flags}")?,
            (purpose, flags) => write!(out, "{purpose}, give {flags}")?,
        }
        match self.events {
            Some(1) => out.write_str(" (1 event)"),
            Some(events) => write!(out, " ({events} events)"),
            None => Ok(()),
        }
    }
}
