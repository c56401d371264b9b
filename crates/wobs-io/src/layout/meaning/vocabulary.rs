//! What English words in an event column tend to mean. They decide nothing without a warning.

use crate::names::is_among;
use wobs_table::engine::{keyword, words};

/// What a word suggests, other than an event to count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sense {
    Arrival,
    Departure,
    Death,
    PlannedWork,
}

impl Sense {
    pub(super) fn fits(self, text: &str) -> bool {
        // Whole texts, and then single words that tell in any text.
        let (wholes, parts): (&str, &str) = match self {
            Sense::Arrival => (
                "begin entry enter entered started install delivery sale sold baseline inservice \
                 startofobservation startofstudy startoffollowup backinservice returnedtoservice \
                 putinservice putintoservice",
                "commissioned commissioning installed installation purchased purchase bought \
                 acquired delivered enrolled enrolment enrollment randomised randomized",
            ),
            Sense::Departure => (
                "stop exit suspension ended finish finished lost lastvisit lastcontact lastfollowup \
                 losttofollowup endofobservation endofstudy endoffollowup outofservice \
                 takenoutofservice removedfromservice stillrunning",
                "censor censored suspended retired retirement withdrawn withdrawal withdrew \
                 decommissioned expired",
            ),
            Sense::Death => ("dead writtenoff", "died death deceased scrapped"),
            Sense::PlannedWork => (
                "pm service serviced oilchange checkup reading meterreading visit",
                "inspection inspected scheduled preventive preventative routine",
            ),
        };
        is_among(wholes, &keyword(text)) || words(text).iter().any(|word| is_among(parts, word))
    }

    /// What to do if that was meant.
    pub(super) fn remedy(self) -> &'static str {
        match self {
            Sense::Arrival => {
                "if it starts a watch, give --start-code WORD, or else --ignore-code WORD"
            }
            Sense::Departure => "if it ends a watch, give --end-code WORD",
            Sense::Death => "if it ends a unit for good, give --terminal WORD or --end-code WORD",
            Sense::PlannedWork => "--ignore-code WORD leaves out planned work",
        }
    }
}

/// Whether a text speaks of an event, and so marks no window wherever it stands.
pub(super) fn is_mishap(text: &str) -> bool {
    const STEMS: &str = "fail fault break broke repair claim event relapse recur";
    Sense::Death.fits(text) || STEMS.split(' ').any(|stem| keyword(text).contains(stem))
}
