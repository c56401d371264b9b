//! What a reader has to tell, gathered as it goes.

use std::fmt;

use serde::Serialize;

use crate::remedy::Remedy;

/// One thing that the reader settled, such as the encoding or which column holds the ages.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Decision {
    /// What it is about.
    pub topic: String,
    /// What was settled, in words.
    pub choice: String,
}

/// Something that the reader assumed, doubts or left out, with what to do if that is wrong.
///
/// It displays as the message and its remedies, in the flags of the command line.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ReadNotice {
    /// What kind of notice it is, such as `decimal_mark`. Codes keep their meaning in later releases.
    pub code: &'static str,
    /// What happened, and where.
    pub message: String,
    /// The options that change it.
    pub remedies: Vec<Remedy>,
    /// Whether something was left unused, rather than read in the likeliest way.
    #[serde(skip)]
    pub is_omission: bool,
}

impl fmt::Display for ReadNotice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)?;
        self.remedies.iter().try_for_each(|remedy| write!(out, "; {remedy}"))
    }
}

/// The decisions, notices and counts of one reading.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// What was settled.
    pub decisions: Vec<Decision>,
    /// What a user should know.
    pub notices: Vec<ReadNotice>,
    /// The number of rows that were left out for each reason.
    pub left_out: Vec<(&'static str, u64)>,
    /// The sheet that was opened, if the file has sheets.
    pub sheet: Option<String>,
}

impl Notes {
    /// Records what was settled.
    pub fn decide(&mut self, topic: &str, choice: impl Into<String>) {
        self.add_decision(Decision { topic: topic.into(), choice: choice.into() });
    }

    /// Records the sheet that was opened.
    pub(crate) fn open_sheet(&mut self, name: &str) {
        self.decide("sheet", crate::error::quote(name));
        self.sheet = Some(name.into());
    }

    /// Says that the likeliest of several readings was taken.
    pub fn assume(
        &mut self,
        code: &'static str,
        message: String,
        remedies: impl IntoIterator<Item = Remedy>,
    ) {
        let remedies = remedies.into_iter().collect();
        self.add_notice(ReadNotice { code, message, remedies, is_omission: false });
    }

    /// Says that part of the file was not used.
    pub fn ignore(
        &mut self,
        code: &'static str,
        message: String,
        remedies: impl IntoIterator<Item = Remedy>,
    ) {
        let remedies = remedies.into_iter().collect();
        self.add_notice(ReadNotice { code, message, remedies, is_omission: true });
    }

    /// Says that an option was not used, and why.
    pub fn no_effect(&mut self, option: &str, reason: &str) {
        let message = format!("--{} has no effect: {reason}", option.replace('_', "-"));
        self.ignore("option_ignored", message, []);
    }

    /// Counts rows that are left out. `reason` is a stable key, such as `totals`.
    pub fn leave_out(&mut self, reason: &'static str, rows: u64) {
        match self.left_out.iter_mut().find(|(own, _)| *own == reason) {
            Some((_, count)) => *count += rows,
            None if rows > 0 => self.left_out.push((reason, rows)),
            None => {}
        }
    }

    /// Takes in the notes on a further file, which `topic` and `file` name.
    pub fn absorb(&mut self, other: Notes, topic: &str, file: &str) {
        for decision in other.decisions {
            self.decide(&format!("{topic}: {}", decision.topic), decision.choice);
        }
        for notice in other.notices {
            self.add_notice(ReadNotice {
                message: format!("in {file}, {}", notice.message),
                ..notice
            });
        }
        other.left_out.into_iter().for_each(|(reason, rows)| self.leave_out(reason, rows));
    }

    fn add_decision(&mut self, decision: Decision) {
        if !self.decisions.contains(&decision) {
            self.decisions.push(decision);
        }
    }

    fn add_notice(&mut self, notice: ReadNotice) {
        if !self.notices.contains(&notice) {
            self.notices.push(notice);
        }
    }
}
