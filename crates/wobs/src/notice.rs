//! What a reader of a result should know.

use std::collections::HashSet;
use std::fmt::{self, Display};

use serde::Serialize;
use wobs_data::Warning;
use wobs_io::{ReadNotice, Remedy};

use crate::error::Error;
use crate::remedies;

/// Something that qualifies a result.
///
/// It displays as the command's warning: the group, the message, and each remedy with its options
/// spelled as flags.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Notice {
    /// A name for its kind that later releases keep, such as `extrapolated`.
    pub code: &'static str,
    /// The group of units that it is about, unless it is about all.
    pub group: Option<String>,
    /// What to know. Its wording may change.
    pub message: String,
    /// What may be done about it. They name only options that the analysis has.
    pub remedies: Vec<Remedy>,
}

impl Notice {
    pub(crate) fn new(code: &'static str, message: impl Display) -> Notice {
        Notice { code, group: None, message: message.to_string(), remedies: Vec::new() }
    }

    /// Says that a part of the result is missing: `what` is "no fit", say.
    pub(crate) fn failure(what: &str, error: &Error) -> Notice {
        let notice = Notice::new(error.code(), format!("{what}: {}", error.message()));
        Notice { remedies: error.remedies().to_vec(), ..notice }
    }

    pub(crate) fn remedy(mut self, remedy: Remedy) -> Notice {
        self.remedies.push(remedy);
        self
    }

    /// Says in the message what it is about, where that is not a group.
    pub(crate) fn about(self, subject: &str) -> Notice {
        Notice { message: format!("{subject}: {}", self.message), ..self }
    }

    pub(crate) fn of_reader(notice: &ReadNotice) -> Notice {
        Notice { remedies: notice.remedies.clone(), ..Notice::new(notice.code, &notice.message) }
    }

    pub(crate) fn of_warning(warning: &Warning) -> Notice {
        let code = match warning {
            Warning::OverlapsMerged { .. } => "overlaps_merged",
            Warning::EventsDropped { .. } => "events_dropped",
            Warning::BiasedByUnwatched { .. } => "biased_by_gaps",
            Warning::PieceWithoutEvents { .. } => "piece_without_events",
            Warning::DeathsUnwatched { .. } => "terminal_events_in_gaps",
            Warning::NoSurvivors { .. } => "no_survivors",
            _ => "other",
        };
        Notice::new(code, warning)
    }
}

impl Display for Notice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(group) = &self.group {
            write!(out, "group {group}: ")?;
        }
        out.write_str(&self.message)?;
        self.remedies.iter().try_for_each(|remedy| write!(out, "; {}", remedies::in_words(remedy)))
    }
}

/// The notices of an analysis so far, each once.
#[derive(Default)]
pub(crate) struct Notices {
    list: Vec<Notice>,
    seen: HashSet<(Option<String>, String)>,
}

impl Notices {
    pub(crate) fn add(&mut self, notice: Notice) {
        if self.seen.insert((notice.group.clone(), notice.message.clone())) {
            self.list.push(notice);
        }
    }

    pub(crate) fn extend(&mut self, notices: impl IntoIterator<Item = Notice>) {
        notices.into_iter().for_each(|notice| self.add(notice));
    }

    /// Adds notices about one group, or about all units if it has no name.
    pub(crate) fn of_group(
        &mut self,
        group: &Option<String>,
        notices: impl IntoIterator<Item = Notice>,
    ) {
        self.extend(notices.into_iter().map(|notice| Notice { group: group.clone(), ..notice }));
    }

    pub(crate) fn finish(self) -> Vec<Notice> {
        self.list
    }
}
