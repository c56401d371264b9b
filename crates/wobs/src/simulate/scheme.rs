//! The options that say how many units there are and when they are observed.

use wobs_io::Remedy;
use wobs_sim::{Alternating, Complete, Fleet, Plans, Rate, Recurrence, Regular, SimError};

use super::layout::MAX_ROWS;
use crate::options::Rule;
use crate::{Document, Error};

/// The size of the AMSAA fleet, and of the smallest in the coverage study.
const DEFAULT_UNITS: u64 = 10;
const DEFAULT_END: f64 = 10.0;
const DEFAULT_WINDOWS: u32 = 10;
const DEFAULT_SHARE: f64 = 0.5;
/// Zuo (2010), §2.6.1: the power law of the AMSAA fleet, in miles.
const AMSAA_BETA: f64 = 2.76;
const AMSAA_ETA: f64 = 5447.0;
/// Zuo (2010), Table 2.1: the months of the longest plan, and the cars with a claim.
const WARRANTY_MONTHS: f64 = 36.0;
const WARRANTY_CLAIMS: f64 = 174.0;

choices! {
    /// When units are observed.
    #[derive(Default)]
    pub enum Scheme {
        /// Observed from 0 to the end
        #[default]
        Complete = "complete",
        /// Windows of about 0.1 between gaps of about 0.2
        Window1 = "window1",
        /// Windows of about 0.1 between gaps of about 0.06, 0.12, 0.18, …
        Window2 = "window2",
        /// The same with gaps of about 0.06, 0.12, 0.24, …
        Window2Doubling = "window2-doubling",
        /// Vehicles observed from 0 to between 20,000 and 30,000 miles
        AmsaaComplete = "amsaa-complete",
        /// The same in exercises of about 500 miles, about 1,000 miles apart
        AmsaaRandom = "amsaa-random",
        /// The same with gaps that double, which leaves the risk set empty at some ages
        AmsaaSparse = "amsaa-sparse",
        /// 161,046 cars on four warranty plans, one of which skips the second year
        Warranty = "warranty",
        /// The same number of evenly spaced windows for every unit
        Regular = "regular",
    }
}

impl Scheme {
    fn is_amsaa(self) -> bool {
        matches!(self, Scheme::AmsaaComplete | Scheme::AmsaaRandom | Scheme::AmsaaSparse)
    }
}

options! {
    /// How many units there are, and when they are observed.
    pub struct WindowOptions {
        /// When units are observed
        scheme: Scheme;
        /// Number of units
        units: Option<u64> => value("N"), rule(Rule::Between(1, MAX_ROWS as u64 / 2)),
            default("10, or 161,046 for `warranty`");
        /// The end of observation
        end: Option<f64> => value("AGE"), rule(Rule::Positive), default("10, or 36 for `warranty`");
        /// End observation when this many events are expected in all
        expected_events: Option<f64> => value("E"), rule(Rule::Positive);
        /// Windows a unit, for `regular`
        window_count: Option<u32> => value("N"), default("10");
        /// The share of the time that is under observation, for `regular`
        watched: Option<f64> => value("P"), rule(Rule::Positive), default("0.5");
    }
}

impl WindowOptions {
    /// Refuses options that the scheme would ignore.
    pub(super) fn check(&self) -> Result<(), Error> {
        if self.scheme.is_amsaa() && self.end.or(self.expected_events).is_some() {
            return Err(Error::conflict(
                "the AMSAA schemes end each vehicle between 20,000 and 30,000 miles, so other \
                 ends do not apply",
                Remedy::new("").remove("end").remove("expected_events"),
            ));
        }
        if self.end.is_some() && self.expected_events.is_some() {
            let message = "the expected number of events sets the end of observation";
            return Err(Error::conflict(message, Remedy::new("").remove("end")));
        }
        if self.scheme != Scheme::Regular && (self.window_count.is_some() || self.watched.is_some())
        {
            let message = "this scheme sets the number of windows and the share observed itself";
            return Err(Error::conflict(
                message,
                Remedy::new("to choose them").set("scheme", "regular"),
            ));
        }
        Ok(())
    }

    fn end(&self) -> f64 {
        self.end.unwrap_or(if self.scheme == Scheme::Warranty {
            WARRANTY_MONTHS
        } else {
            DEFAULT_END
        })
    }

    /// The intensity that goes with the scheme where it was published.
    pub(super) fn default_rate(&self) -> Result<Rate, SimError> {
        match self.scheme {
            scheme if scheme.is_amsaa() => Rate::power_law(AMSAA_BETA, AMSAA_ETA),
            Scheme::Warranty => {
                use wobs_sim::Scheme as _;
                let plans = Plans::warranty(self.end())?;
                let exposure = plans.unit_count() as f64 * plans.expected_count(&|age| age);
                Rate::constant(WARRANTY_CLAIMS / exposure)
            }
            _ => Rate::constant(1.0),
        }
    }

    fn until(&self, end: f64) -> Result<Box<dyn wobs_sim::Scheme>, SimError> {
        Ok(match self.scheme {
            Scheme::Complete => Box::new(Complete::until(end)?),
            Scheme::Window1 => Box::new(Alternating::window1(end)?),
            Scheme::Window2 => Box::new(Alternating::window2(end)?),
            Scheme::Window2Doubling => Box::new(Alternating::window2_doubling(end)?),
            Scheme::AmsaaComplete => Box::new(Complete::amsaa()),
            Scheme::AmsaaRandom => Box::new(Alternating::amsaa_random()),
            Scheme::AmsaaSparse => Box::new(Alternating::amsaa_sparse()),
            Scheme::Warranty => Box::new(Plans::warranty(end)?),
            Scheme::Regular => {
                let count = self.window_count.unwrap_or(DEFAULT_WINDOWS);
                Box::new(Regular::new(count, self.watched.unwrap_or(DEFAULT_SHARE), end)?)
            }
        })
    }

    pub(super) fn fleet(&self, process: Recurrence) -> Result<Fleet, SimError> {
        let units = match (self.units, self.scheme) {
            (Some(units), _) => units,
            (None, Scheme::Warranty) => Plans::warranty(self.end())?.unit_count(),
            (None, _) => DEFAULT_UNITS,
        };
        match self.expected_events {
            Some(events) => {
                Fleet::with_expected_events(units, process, |end| self.until(end), events)
            }
            None => Fleet::new(units, process, self.until(self.end())?),
        }
    }

    pub(super) fn record(&self, document: &mut Document) {
        document
            .setting("scheme", self.scheme.name())
            .setting("expected_events", self.expected_events);
        document.setting("window_count", self.window_count).setting("watched", self.watched);
    }
}
