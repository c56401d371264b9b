//! Results on request: the baseline, the units, and the time to the next event.

use wobs_dynamic::{Curve, Fit, Outlook};

use super::choices::Detail;
use super::model::{PROFILE, profile};
use crate::options::Rule;
use crate::{Context, Error};

options! {
    /// What is wanted beside the parameters.
    pub struct DetailOptions {
        /// Tables to add; CSV then holds the first of them instead of the parameters
        show: Vec<Detail> => value("TABLES");
        /// The baseline's ages, and the times ahead for the next event
        at: Option<Vec<f64>> => ages, default("each step");
        /// The next event of a unit with these covariates, the rest at their means; may be repeated
        given: Vec<String> => value("A=1,B=2"), rule(PROFILE), repeated;
        /// The next event of this unit of the data, from the end of its history; may be repeated
        for_unit: Vec<String> => value("UNIT"), repeated;
        /// The next event of a unit that has had this many
        after_events: Option<u32> => value("K"), default("0, or the unit's own");
        /// The next event of a unit at this effective age
        at_age: Option<f64> => value("AGE"), rule(Rule::NotNegative), default("0, or the unit's own");
    }
}

/// The time to one unit's next event.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NextEvent {
    /// The unit: its covariates as they were given, `unit NAME`, or `means`.
    pub given: String,
    /// The survivor curve of that time.
    pub curve: Curve,
}

impl DetailOptions {
    /// The tables asked for by name, then those that other options imply. A model with no parameters
    /// has only its baseline to show.
    pub(super) fn wanted(&self, fit: &Fit) -> Vec<Detail> {
        let has_outlook = !(self.given.is_empty() && self.for_unit.is_empty())
            || self.after_events.is_some()
            || self.at_age.is_some();
        let mut wanted = Vec::new();
        for detail in self.show.iter().copied().chain(has_outlook.then_some(Detail::NextEvent)) {
            if !wanted.contains(&detail) {
                wanted.push(detail);
            }
        }
        let lacks_curve = wanted.iter().all(|detail| *detail == Detail::Units);
        if (self.at.is_some() && lacks_curve) || (wanted.is_empty() && fit.parameters.is_empty()) {
            wanted.push(Detail::Baseline);
        }
        wanted
    }

    /// Says so if the number of earlier events was given to a model in which it plays no part.
    pub(super) fn idle_events(&self, model: &super::ModelOptions) -> Option<crate::Notice> {
        let is_idle = model.event_effect.unwrap_or_default() == super::EffectKind::None
            && matches!(
                model.family(),
                wobs_dynamic::Model::AndersenGill | wobs_dynamic::Model::Dynamic
            );
        let message = "the number of earlier events has no effect in this model";
        (self.after_events.is_some() && is_idle)
            .then(|| crate::Notice::new("option_ignored", message))
    }

    /// The time to the next event of each unit that these options ask about, under any fit: at the
    /// given times, or else at each step.
    ///
    /// # Errors
    /// If a unit, a covariate or a level is unknown to the fit, or the work is cancelled.
    pub fn next_events(
        &self,
        fit: &Fit,
        times: Option<&[f64]>,
        context: &Context,
    ) -> Result<Vec<NextEvent>, Error> {
        let mut outlooks = Vec::new();
        for text in &self.given {
            let covariates = profile(text).map_err(|why| Error::invalid("given", why))?;
            outlooks.push((text.clone(), Outlook::new().covariates(covariates)));
        }
        outlooks.extend(
            self.for_unit.iter().map(|unit| (format!("unit {unit}"), Outlook::of_unit(unit))),
        );
        if outlooks.is_empty() {
            outlooks.push(("means".into(), Outlook::new()));
        }
        let answer = |(given, outlook): (String, Outlook)| {
            context.check()?;
            let outlook = self.after_events.into_iter().fold(outlook, Outlook::earlier_events);
            let outlook = self.at_age.into_iter().fold(outlook, Outlook::effective_age);
            Ok(NextEvent { given, curve: fit.next_event(&outlook, times)? })
        };
        context.install(|| outlooks.into_iter().map(answer).collect())
    }
}
