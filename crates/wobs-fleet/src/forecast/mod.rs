//! Forecasts in time: for a fleet whose units are of many ages, retire, are yet to be sold, and have
//! their events reported late.

mod backtest;
mod curves;
mod delay;
mod grid;
mod members;
mod outlook;
mod pieces;

use std::sync::Arc;

use wobs_data::{Event, Sample};
use wobs_nhpp::{Nhpp, NhppFit};

use self::curves::Curves;
use self::delay::Delay;
use self::members::Members;
pub use self::outlook::Outlook;
use crate::error::FleetError;

/// A model is fitted to the events that are old enough for this share to have been reported.
const NEARLY_ALL: f64 = 0.99;

/// Where a row of units stands now.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Standing {
    /// Its age now, whether or not it is still in service.
    pub age: f64,
    /// The age at which it left service, if it has.
    pub retired_at: Option<f64>,
}

/// An event of the sample, with the time that it took to be reported.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Report {
    /// The position of its unit's row.
    pub row: usize,
    /// The event.
    pub event: Event,
    /// The time from it to its report.
    pub delay: f64,
}

/// Some units that will enter service.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sale {
    /// How long from now.
    pub after: f64,
    /// How many.
    pub units: f64,
}

/// How to forecast.
#[derive(Clone, Debug)]
pub struct Projection {
    model: Option<Nhpp>,
    is_nonparametric: bool,
    has_frailty: bool,
    is_poisson: bool,
    period_ends: Option<Vec<f64>>,
    age_limit: f64,
    has_retirements: bool,
    availability: f64,
    sales: Vec<Sale>,
    reports: Option<Vec<Report>>,
}

impl Projection {
    /// From this model at all ages.
    pub fn model(model: Nhpp) -> Projection {
        Projection { is_nonparametric: false, ..Projection::nonparametric(Some(model)) }
    }

    /// Each unit goes on at the rate, and the cost, that older units had at the same age. The model, if
    /// there is one, serves for the ages at which no unit was observed.
    pub fn nonparametric(beyond: Option<Nhpp>) -> Projection {
        Projection {
            model: beyond,
            is_nonparametric: true,
            has_frailty: false,
            is_poisson: false,
            period_ends: None,
            age_limit: f64::INFINITY,
            has_retirements: false,
            availability: 1.0,
            sales: Vec::new(),
            reports: None,
        }
    }

    /// Has each unit of a nonparametric forecast go on at its own estimated multiple of the rate, as
    /// a model with frailty does. The intervals allow for frailty either way.
    #[must_use]
    pub fn frailty(self, has_frailty: bool) -> Projection {
        Projection { has_frailty, ..self }
    }

    /// Takes all units to be alike, as one must when the histories are made up to match totals.
    #[must_use]
    pub fn poisson(self, is_poisson: bool) -> Projection {
        Projection { is_poisson, ..self }
    }

    /// Takes events to be counts in the periods that end at these ages. A model is told so apart.
    #[must_use]
    pub fn period_ends(self, period_ends: Option<Vec<f64>>) -> Projection {
        Projection { period_ends, ..self }
    }

    /// Forecasts no unit past this age, as under a warranty.
    #[must_use]
    pub fn age_limit(self, age_limit: Option<f64>) -> Projection {
        Projection { age_limit: age_limit.unwrap_or(f64::INFINITY), ..self }
    }

    /// Has units go on retiring, at the hazard that was observed at each age.
    #[must_use]
    pub fn retirements(self, has_retirements: bool) -> Projection {
        Projection { has_retirements, ..self }
    }

    /// Sets the share of the time to come in which a unit will be up, and so at risk.
    #[must_use]
    pub fn availability(self, availability: f64) -> Projection {
        Projection { availability, ..self }
    }

    /// Adds units that are yet to enter service.
    #[must_use]
    pub fn sales(self, sales: Vec<Sale>) -> Projection {
        Projection { sales, ..self }
    }

    /// Gives every event of the sample with its delay. What is forecast is then the reports to come,
    /// also of events that have already happened.
    #[must_use]
    pub fn reports(self, reports: Option<Vec<Report>>) -> Projection {
        Projection { reports, ..self }
    }

    /// Estimates all that is needed to look up to `horizon` ahead.
    ///
    /// # Errors
    /// If a setting is out of range, a list does not fit the sample, there is no event, the model has
    /// no fit, or the work is cancelled.
    pub fn fit(
        &self,
        sample: &Sample,
        standings: &[Standing],
        horizon: f64,
    ) -> Result<Projected, FleetError> {
        self.check(sample, standings, horizon)?;
        self.fit_for(sample, standings, horizon, None)
    }

    fn check(
        &self,
        sample: &Sample,
        standings: &[Standing],
        horizon: f64,
    ) -> Result<(), FleetError> {
        let (rows, is_size) =
            (sample.units().len(), |value: f64| (0.0..f64::INFINITY).contains(&value));
        let problems = [
            (!(is_size(horizon) && horizon > 0.0), "the horizon must be above 0"),
            (self.age_limit.is_nan() || self.age_limit <= 0.0, "the age limit must be above 0"),
            (!(0.0..=1.0).contains(&self.availability), "availability must lie from 0 to 1"),
            (
                !self.sales.iter().all(|own| is_size(own.after) && is_size(own.units)),
                "a sale's time and size must be 0 or more",
            ),
            (
                !self.reports.iter().flatten().all(|own| own.row < rows && is_size(own.delay)),
                "a report needs a row of the sample, and a delay of 0 or more",
            ),
        ];
        if let Some((_, problem)) = problems.into_iter().find(|own| own.0) {
            return Err(FleetError::BadForecast(problem));
        }
        let is_valid = |own: &Standing| own.age.is_finite() && own.retired_at.is_none_or(is_size);
        match standings.len() == rows && standings.iter().all(is_valid) {
            true => Ok(()),
            false => Err(FleetError::BadList("standing")),
        }
    }

    /// With `realised`, the time at risk to come is that sample's.
    fn fit_for(
        &self,
        sample: &Sample,
        standings: &[Standing],
        horizon: f64,
        realised: Option<&Sample>,
    ) -> Result<Projected, FleetError> {
        if sample.event_count() == 0 {
            return Err(FleetError::NoEvents);
        }
        let delay = self
            .reports
            .as_ref()
            .map_or_else(Delay::none, |own| Delay::new(own, sample, standings));
        let fit = |model: &Nhpp| match delay.quantile(NEARLY_ALL) {
            0.0 => Ok(model.fit(sample)?),
            wait => {
                let ages: Vec<f64> = standings.iter().map(|own| own.age - wait).collect();
                Ok::<_, FleetError>(model.fit(&backtest::cut(sample, &ages, None)?)?)
            }
        };
        let model = self.model.as_ref().map(fit).transpose()?.map(Arc::new);
        let mut members = Members::new(
            realised.unwrap_or(sample),
            sample,
            standings,
            &self.sales,
            realised.is_none(),
        );
        let curves =
            Curves::new(self, (sample, standings), (&members, &delay), model.as_deref(), horizon)?;
        let frailty = members.weigh(&curves, &delay, |counts| match () {
            () if self.is_poisson => (0.0, false),
            () if self.is_nonparametric => (crate::frailty::variance(counts), self.has_frailty),
            () => (model.as_ref().and_then(|own| own.frailty_variance()).unwrap_or(0.0), true),
        });
        Ok(Projected {
            sample: sample.clone(),
            options: self.clone().reports(None),
            horizon,
            model,
            delay,
            members,
            curves,
            frailty,
        })
    }
}

/// A fleet, ready to be forecast.
#[derive(Debug)]
pub struct Projected {
    sample: Sample,
    options: Projection,
    horizon: f64,
    model: Option<Arc<NhppFit>>,
    delay: Delay,
    members: Members,
    curves: Curves,
    /// The frailty variance, and whether units go on at their own multipliers.
    frailty: (f64, bool),
}

impl Projected {
    /// The fitted model, if there is one.
    pub fn model(&self) -> Option<&Arc<NhppFit>> {
        self.model.as_ref()
    }

    /// The frailty variance that is allowed for.
    pub fn frailty_variance(&self) -> f64 {
        self.frailty.0
    }

    /// The mean time from an event to its report, allowing for the long delays that are yet to end.
    pub fn mean_delay(&self) -> f64 {
        self.delay.atoms.iter().map(|(delay, share)| delay * share).sum()
    }

    /// The furthest that it can look ahead.
    pub fn horizon(&self) -> f64 {
        self.horizon
    }
}
