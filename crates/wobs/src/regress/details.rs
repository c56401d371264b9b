//! Results on request: the baseline, the units, predictions and diagnostics.

use wobs_dynamic::{AgeScale, Curve, Fit, MeanPoint, Model, Outlook};

use super::ModelOptions;
use super::choices::Detail;
use super::model::{PROFILE, profile};
use crate::options::Rule;
use crate::{Context, Error};

options! {
    /// What is wanted beside the parameters.
    pub struct DetailOptions {
        /// Tables to add; CSV then holds the first of them instead of the parameters
        show: Vec<Detail> => value("TABLES");
        /// The ages of curves, and the times ahead for the next event
        at: Option<Vec<f64>> => ages, default("each step; up to 100 for a mean");
        /// Predict for a unit with these covariates, the rest at their means; may be repeated
        given: Vec<String> => value("A=1,B=2"), rule(PROFILE), repeated;
        /// The next event of this unit of the data, from the end of its history; may be repeated
        for_unit: Vec<String> => value("UNIT"), repeated;
        /// The next event of a unit that has had this many
        after_events: Option<u32> => value("K"), default("0, or the unit's own");
        /// The next event of a unit at this effective age
        at_age: Option<f64> => value("AGE"), rule(Rule::NotNegative), default("0, or the unit's own");
        /// The covariate whose values are the arms; each arm's mean is averaged over the others
        arm: Option<String> => value("COL"), default("the first with levels or two values");
        /// The function of age in the tests of proportional rates
        transform: Option<AgeScale> => default("identity");
    }
}

/// One unit's predicted mean cumulative function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Predicted {
    /// The unit: its covariates as they were given, or `means`.
    pub given: String,
    /// The mean at each age.
    pub points: Vec<MeanPoint>,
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
    pub(super) fn wanted(&self, fit: &Fit, model: &ModelOptions) -> Vec<Detail> {
        let is_given = !self.given.is_empty();
        let asks_mean = self.show.contains(&Detail::Predicted)
            || model.is_of_counts()
            || model.family() == Model::GhoshLin;
        let implied = [
            (
                Detail::NextEvent,
                self.asks_next_event() || (is_given && !(asks_mean && fit.has_mean())),
            ),
            (Detail::Predicted, is_given && fit.has_mean()),
            (Detail::Arms, self.arm.is_some() && !model.is_of_counts()),
            (Detail::Proportional, self.transform.is_some()),
        ];
        let implied =
            implied.into_iter().filter_map(|(detail, is_implied)| is_implied.then_some(detail));
        let mut wanted = Vec::new();
        for detail in self.show.iter().copied().chain(implied) {
            if !wanted.contains(&detail) {
                wanted.push(detail);
            }
        }
        let curves = [Detail::Baseline, Detail::NextEvent, Detail::Predicted, Detail::Arms];
        let lacks_curve = !wanted.iter().any(|detail| curves.contains(detail));
        if (self.at.is_some() && lacks_curve) || (wanted.is_empty() && fit.parameters.is_empty()) {
            wanted.push(Detail::Baseline);
        }
        wanted
    }

    /// Says so if the number of earlier events was given to a model in which it plays no part.
    pub(super) fn idle_events(&self, model: &ModelOptions) -> Option<crate::Notice> {
        let is_idle = model.event_effect.unwrap_or_default() == super::EffectKind::None
            && !matches!(model.family(), Model::Pwp | Model::PwpGap | Model::Wlw);
        let message = "the number of earlier events has no effect in this model";
        (self.after_events.is_some() && is_idle)
            .then(|| crate::Notice::new("option_ignored", message))
    }

    /// Whether an option other than `given` asks about the next event.
    pub fn asks_next_event(&self) -> bool {
        self.show.contains(&Detail::NextEvent)
            || !self.for_unit.is_empty()
            || self.after_events.is_some()
            || self.at_age.is_some()
    }

    /// The mean of each `given` unit, or else of one with the mean covariates, under any fit.
    ///
    /// # Errors
    /// If the model has no mean, a covariate or a level is unknown to it, or the work is cancelled.
    pub fn predicted(
        &self,
        fit: &Fit,
        ages: Option<&[f64]>,
        context: &Context,
    ) -> Result<Vec<Predicted>, Error> {
        let given = if self.given.is_empty() { vec!["means".into()] } else { self.given.clone() };
        let profiles =
            given.iter().map(|text| profile(text).map_err(|why| Error::invalid("given", why)));
        let profiles: Vec<_> = profiles.collect::<Result<_, _>>()?;
        let curves = context.install(|| Ok(fit.mean_curves(&profiles, ages)?))?;
        Ok(given
            .into_iter()
            .zip(curves)
            .map(|(given, points)| Predicted { given, points })
            .collect())
    }

    /// The covariate whose values are the arms, as given or as the fit has one.
    pub fn arm_column<'a>(&'a self, fit: &'a Fit) -> Option<&'a str> {
        self.arm.as_deref().or_else(|| fit.arm_column())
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
