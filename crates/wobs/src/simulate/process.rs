//! The options that say how events arise.

use wobs_io::Remedy;
use wobs_sim::{Rate, Recurrence};

use super::{impossible, notation, parsed};
use crate::options::Rule;
use crate::{Document, Error};

options! {
    /// How events arise.
    pub struct EventOptions {
        /// The intensity of events, such as hpp:RATE or power:BETA,ETA; several are added up
        rate: Vec<String> => value("RATE"), repeated,
            rule(Rule::Notation(|text| notation::rate(text).map(drop))),
            default("hpp:1, or the published rate for `amsaa-*` and `warranty`");
        /// A cause with its own intensity; repeat it for each cause
        cause_rate: Vec<String> => value("NAME=RATE"), repeated,
            rule(Rule::Notation(|text| notation::cause(text).map(drop)));
        /// Give units a frailty, a factor with mean 1: gamma:VARIANCE or lognormal:VARIANCE
        frailty_law: Option<String> => value("LAW"),
            rule(Rule::Notation(|text| notation::frailty(text).map(drop)));
        /// Space events by a gamma distribution of this shape: regular above 1, in bursts below
        renewal: Option<f64> => value("SHAPE"), rule(Rule::Positive);
        /// Give events random costs: gamma:MEAN,SD or lognormal:MEAN,SD
        cost_law: Option<String> => value("LAW"),
            rule(Rule::Notation(|text| notation::cost(text).map(drop)));
    }
}

impl EventOptions {
    pub(super) fn check(&self) -> Result<(), Error> {
        if !self.rate.is_empty() && !self.cause_rate.is_empty() {
            let message = "the intensities of causes make up the whole, so there can be no other";
            return Err(Error::conflict(message, Remedy::new("").remove("rate")));
        }
        let mut names = self.cause_names()?;
        names.sort_unstable();
        match names.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => {
                Err(Error::invalid("cause_rate", format!("`{}` is given twice", pair[0])))
            }
            None => Ok(()),
        }
    }

    /// The process, with the `default` intensity unless another was given.
    pub(super) fn build(&self, default: Rate) -> Result<Recurrence, Error> {
        let causes = parsed("cause_rate", &self.cause_rate, notation::cause)?;
        let mut causes = causes.into_iter().map(|(_, rate)| rate);
        let summed = parsed("rate", &self.rate, notation::rate)?.into_iter().reduce(Rate::plus);
        let first = Recurrence::new(causes.next().or(summed).unwrap_or(default));
        let mut process = causes.fold(first, Recurrence::cause);
        for (family, [variance]) in parsed("frailty_law", &self.frailty_law, notation::frailty)? {
            process = process.frailty(family, variance).map_err(impossible)?;
        }
        if let Some(shape) = self.renewal {
            process = process.renewal(shape).map_err(impossible)?;
        }
        for (family, [mean, deviation]) in parsed("cost_law", &self.cost_law, notation::cost)? {
            process = process.costs(family, mean, deviation).map_err(impossible)?;
        }
        Ok(process)
    }

    pub(super) fn cause_names(&self) -> Result<Vec<&str>, Error> {
        parsed("cause_rate", &self.cause_rate, |text| Ok(notation::cause(text)?.0))
    }

    pub(super) fn record(&self, document: &mut Document) {
        document.setting("rate", &self.rate).setting("cause_rate", &self.cause_rate);
        document.setting("frailty_law", &self.frailty_law).setting("renewal", self.renewal);
        document.setting("cost_law", &self.cost_law);
    }
}
