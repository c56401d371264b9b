//! Things that a reader of a result should know.

use std::fmt;

use serde::Serialize;

use crate::age::Window;

/// A caveat about a sample or a fit.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Warning {
    /// Overlapping windows of one unit were merged.
    #[non_exhaustive]
    OverlapsMerged {
        /// How many windows were merged into another.
        count: u64,
        /// The first unit concerned.
        unit: String,
    },
    /// Events outside their units' windows were dropped, as asked.
    #[non_exhaustive]
    EventsDropped {
        /// How many.
        count: u64,
    },
    /// The estimate adds nothing over ages at which nobody was watched, so it is too low.
    BiasedByUnwatched {
        /// The first such stretch.
        first: Window,
        /// Their share of all ages.
        share: f64,
    },
    /// A piece of a piecewise rate holds no event, so its rate is 0 with no standard error.
    PieceWithoutEvents {
        /// The piece.
        piece: Window,
    },
    /// Some units died while they were not watched, which says nothing of the rate of death.
    DeathsUnwatched {
        /// How many.
        count: u64,
        /// The first unit concerned.
        unit: String,
    },
    /// All the units at risk at one age died, so later events of other units add nothing.
    NoSurvivors {
        /// That age.
        age: f64,
    },
    /// Something that only one estimator can tell, which may be yours.
    Other {
        /// What a reader should know.
        message: String,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Warning::Other { message } => out.write_str(message),
            Warning::OverlapsMerged { count, unit } => {
                write!(out, "{count} overlapping window(s) were merged, the first in unit {unit}")
            }
            Warning::EventsDropped { count } => {
                write!(out, "dropped {count} event(s) outside their units' windows")
            }
            Warning::BiasedByUnwatched { first, share } => write!(
                out,
                "{:.1}% of the age range is unwatched, first ({}, {}]; this estimate adds nothing \
                 there and is biased low from then on",
                100.0 * share,
                first.start,
                first.end
            ),
            Warning::PieceWithoutEvents { piece } => write!(
                out,
                "no event falls in ({}, {}]: its rate is 0; standard errors leave out the \
                 uncertainty of that, and default upper limits allow for it",
                piece.start, piece.end
            ),
            Warning::DeathsUnwatched { count, unit } => write!(
                out,
                "{count} death(s) fall outside their units' windows, the first in unit {unit}; \
                 survival is estimated from the deaths inside windows alone"
            ),
            Warning::NoSurvivors { age } => write!(
                out,
                "every unit watched at {age} died then, so the estimated survival is 0 and the \
                 later events of other units add nothing; start after it, or end before it"
            ),
        }
    }
}
