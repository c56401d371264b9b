//! What one attempt at reading finds out, besides the data.

use wobs_table::engine::Notes;
use wobs_table::{ReadNotice, Remedy};

use crate::reading::Reading;

/// How strongly a doubt is held.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Weight {
    /// Its first remedy is likelier right than not, and joins any command that is proposed.
    Likely,
    /// It gives a warning.
    Possible,
    /// It gives a warning if a remedy reads the file too, and moves the result by more than this share.
    Rival(f64),
    /// It is told only with an error, when the user is choosing options anyway.
    Aside,
}

/// A reason to think that another reading is the right one.
#[derive(Clone, Debug)]
pub(crate) struct Doubt {
    pub(crate) weight: Weight,
    pub(crate) code: &'static str,
    pub(crate) message: String,
    pub(crate) remedies: Vec<Remedy>,
}

#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub(crate) notes: Notes,
    pub(crate) doubts: Vec<Doubt>,
    /// Options to suggest if the rows turn out to have faults in their windows.
    pub(crate) hints: Vec<Remedy>,
    /// Options to suggest for such faults only if they mend them.
    pub(crate) guesses: Vec<Remedy>,
    pub(crate) reading: Reading,
    /// The number of rows in the files, which says what another attempt would cost.
    pub(crate) rows: usize,
}

impl Findings {
    pub(crate) fn doubt(
        &mut self,
        weight: Weight,
        code: &'static str,
        message: String,
        remedies: impl IntoIterator<Item = Remedy>,
    ) {
        self.doubts.push(Doubt { weight, code, message, remedies: remedies.into_iter().collect() });
    }
}

/// Doubts as notices, after those that `notes` has.
pub(crate) fn notices(mut notes: Notes, doubts: Vec<Doubt>) -> Vec<ReadNotice> {
    for Doubt { code, message, remedies, .. } in doubts {
        notes.assume(code, message, remedies);
    }
    notes.notices
}

/// `1 row`, `2 rows`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
