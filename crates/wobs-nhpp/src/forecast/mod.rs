//! Events or cost to come, with prediction limits.

pub(crate) mod distribution;
pub(crate) mod table;

use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use wobs_data::{Cancellation, Cancelled, Sample, Unit, Window};

use self::distribution::Moments;
use crate::engine::Fit;
use crate::error::NhppError;
use crate::fitted::NhppFit;
use crate::readings::Multiplier;

/// A forecast is far past the data if it outruns them by more than this share of their range.
const FAR: f64 = 0.5;
/// With fewer events than this the parameters' law is too far from normal for the limits to hold.
const FEW_EVENTS: u64 = 10;

/// What is to come. A value is `None` if it overflows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Prediction {
    /// The expected number or cost of events.
    pub expected: Option<f64>,
    /// The standard deviation of the forecast's error, from chance and from the parameters.
    pub sd: Option<f64>,
    /// The lower prediction limit.
    pub lower: Option<f64>,
    /// The upper prediction limit.
    pub upper: Option<f64>,
}

/// The forecast for one unit of a row.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UnitForecast {
    /// Its last watched age, from which the forecast runs.
    pub from: f64,
    /// Its multiplier of the rate: 1 without frailty.
    pub multiplier: f64,
    /// What is to come; all zeros for a dead unit.
    pub prediction: Prediction,
}

/// A caveat about a forecast.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum ForecastWarning {
    /// It rests on the model's form at ages that nobody has come near.
    #[non_exhaustive]
    FarPastData {
        /// The greatest age forecast.
        reach: f64,
        /// The last watched age.
        watched: f64,
    },
    /// It, or its variance, is too large to hold.
    Overflow,
    /// It rests on very few events.
    #[non_exhaustive]
    FewEvents {
        /// How many.
        events: u64,
    },
    /// Some units have no window, so their forecast runs from the origin.
    #[non_exhaustive]
    NeverWatched {
        /// How many.
        units: u64,
    },
    /// Some units are younger than the ages to which the model was fitted.
    #[non_exhaustive]
    BeforeOrigin {
        /// How many.
        units: u64,
    },
}

impl fmt::Display for ForecastWarning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ForecastWarning::FarPastData { reach, watched } => write!(
                out,
                "the forecast reaches far past the data, to age {:?} when the last watched is {:?}; \
                 its limits hold only if the rate keeps its form there",
                *reach as f32, *watched as f32
            ),
            ForecastWarning::Overflow => out.write_str(
                "the forecast overflows, so what is too large is left empty; shorten the horizon",
            ),
            ForecastWarning::FewEvents { events } => {
                write!(out, "{events} event(s) are too few for the limits to be more than rough")
            }
            ForecastWarning::NeverWatched { units } => {
                write!(out, "{units} unit(s) have no window, so they are forecast from the origin")
            }
            ForecastWarning::BeforeOrigin { units } => write!(
                out,
                "{units} unit(s) are younger than the ages that were fitted; their forecast holds only \
                 if the rate has the same form at their age"
            ),
        }
    }
}

/// Forecasts the events or the cost over a further stretch of each unit's age, from the end of its
/// last window.
#[derive(Clone, Debug)]
pub struct Forecaster {
    horizon: f64,
    level: f64,
    age_limit: Option<f64>,
    ages: Arc<[Option<f64>]>,
}

impl Forecaster {
    /// Over the next `horizon` of age, with 95% limits.
    pub fn new(horizon: f64) -> Forecaster {
        Forecaster { horizon, level: 0.95, age_limit: None, ages: Arc::default() }
    }

    /// Looks another distance ahead.
    pub fn horizon(self, horizon: f64) -> Forecaster {
        Forecaster { horizon, ..self }
    }

    /// Sets the level of the prediction limits.
    pub fn level(self, level: f64) -> Forecaster {
        Forecaster { level, ..self }
    }

    /// Sets the age past which no unit is forecast, as under a warranty.
    pub fn age_limit(self, age_limit: Option<f64>) -> Forecaster {
        Forecaster { age_limit, ..self }
    }

    /// Sets the present age of each row of units, where it is not the end of the last window: a
    /// sample that was [cut](Sample::between) keeps no window of a unit that is younger than its origin.
    pub fn ages(self, ages: impl Into<Arc<[Option<f64>]>>) -> Forecaster {
        Forecaster { ages: ages.into(), ..self }
    }

    fn given_age(&self, row: usize) -> Option<f64> {
        self.ages.get(row).copied().flatten().filter(|age| *age >= 0.0 && age.is_finite())
    }

    /// The age up to which a unit of this age is forecast.
    fn reach(&self, from: f64) -> f64 {
        self.age_limit.map_or(f64::INFINITY, |limit| limit.max(from)).min(from + self.horizon)
    }

    /// The forecast for the units to which the model was fitted. Those that died add nothing.
    ///
    /// # Errors
    /// If the horizon is not positive, or the level is outside (0, 1).
    pub fn forecast<'a>(&self, fit: &'a NhppFit) -> Result<Forecast<'a>, NhppError> {
        let sample: &Sample = &fit.basis.sample;

        if !(self.horizon > 0.0 && self.horizon.is_finite()) {
            return Err(NhppError::BadHorizon(self.horizon));
        } else if !(self.level > 0.0 && self.level < 1.0) {
            return Err(NhppError::BadLevel(self.level));
        }
        let costs = || sample.units().flat_map(|unit| unit.events()).map(|event| event.cost);
        let mut forecast = Forecast {
            fit,
            options: self.clone(),
            events: sample.event_count(),
            has_credits: sample.has_costs() && costs().any(|cost| cost < 0.0),
            total: Moments::default(),
            warnings: Vec::new(),
        };
        forecast.add_up()?;
        Ok(forecast)
    }
}

/// A forecast for a fleet and for each of its units.
#[derive(Debug)]
pub struct Forecast<'a> {
    fit: &'a NhppFit,
    options: Forecaster,
    events: u64,
    has_credits: bool,
    total: Moments,
    warnings: Vec<ForecastWarning>,
}

/// The expected count of some units, given their histories.
struct Outlook {
    mean: f64,
    /// Its variance from not knowing their multipliers.
    unknown: f64,
    /// Its derivatives in the rate's parameters, and in the frailty variance.
    gradient: Vec<f64>,
    in_frailty: f64,
}

impl Forecast<'_> {
    /// The forecast for the whole fleet.
    pub fn total(&self) -> Prediction {
        self.total.predict(self.options.level)
    }

    /// The forecast for several fleets that were fitted apart, at the level of the first; `None` if
    /// there is none.
    pub fn combined(forecasts: &[Forecast<'_>]) -> Option<Prediction> {
        let total: Moments = forecasts.iter().map(|own| own.total).reduce(Moments::plus)?;
        Some(total.predict(forecasts[0].options.level))
    }

    /// The forecast for one unit of each row, in the sample's order. It runs to the end even if
    /// the sample's work is cancelled.
    pub fn units(&self) -> Vec<UnitForecast> {
        self.units_unless(&Cancellation::new()).unwrap_or_default()
    }

    /// As [`units`](Forecast::units), which takes seconds for a million rows, but it can be stopped.
    ///
    /// # Errors
    /// If the sample's work is [cancelled](Sample::with_cancellation).
    pub fn try_units(&self) -> Result<Vec<UnitForecast>, Cancelled> {
        self.units_unless(self.fit.basis.sample.cancellation())
    }

    fn units_unless(&self, cancellation: &Cancellation) -> Result<Vec<UnitForecast>, Cancelled> {
        let mut units: Vec<UnitForecast> = Vec::new();
        self.walk(cancellation, |_, from, multiplier, outlook| {
            let prediction: Prediction = self.moments(outlook).predict(self.options.level);
            units.push(UnitForecast { from, multiplier, prediction });
        })?;
        Ok(units)
    }

    /// What a reader of the forecast should know.
    pub fn warnings(&self) -> &[ForecastWarning] {
        &self.warnings
    }

    fn blank(&self) -> Outlook {
        let gradient: Vec<f64> = vec![0.0; self.fit.rate_width()];
        Outlook { mean: 0.0, unknown: 0.0, gradient, in_frailty: 0.0 }
    }

    /// Calls `visit` with each row, its last watched age, its multiplier and one unit's outlook.
    fn walk(
        &self,
        cancellation: &Cancellation,
        mut visit: impl FnMut((usize, Unit<'_>), f64, f64, &Outlook),
    ) -> Result<(), Cancelled> {
        let (basis, fit): (_, Fit<f64>) = (&self.fit.basis, self.fit.counting());
        let frailty: f64 = self.fit.frailty_variance().unwrap_or(0.0);
        let (mut outlook, mut past, nothing) = (self.blank(), self.blank().gradient, self.blank());
        for (row, unit) in basis.sample.units().enumerate() {
            cancellation.check()?;
            let last = unit.windows().last().map(|last| last.end);
            let from: f64 = self.options.given_age(row).or(last).unwrap_or(basis.sample.origin());
            let ahead = Window::new(from, self.options.reach(from));
            let mean: f64 = fit.over(basis, &[ahead], &mut outlook.gradient);
            outlook.mean = if mean < 0.0 { 0.0 } else { mean };
            let mut multiplier: f64 = 1.0;
            if frailty > 0.0 {
                let own =
                    Multiplier::new(unit, fit.over(basis, unit.windows(), &mut past), frailty);
                let spread: f64 = 1.0 + frailty * own.expected;
                multiplier = own.multiplier;
                for (entry, past) in outlook.gradient.iter_mut().zip(&past) {
                    *entry = multiplier * (*entry - mean * past * frailty / spread);
                }
                outlook.in_frailty = mean * (own.events as f64 - own.expected) / (spread * spread);
                outlook.unknown = (mean * own.sd).powi(2);
                outlook.mean *= multiplier;
            }
            visit(
                (row, unit),
                from,
                multiplier,
                if unit.death().is_some() { &nothing } else { &outlook },
            );
        }
        Ok(())
    }

    fn moments(&self, outlook: &Outlook) -> Moments {
        let events: f64 = outlook.mean;
        let excess: f64 =
            outlook.unknown + self.fit.model_variance(&outlook.gradient, outlook.in_frailty).abs();
        // A compound sum, whose mean cost is itself estimated.
        let cost = |events: f64, excess: f64| {
            let mean: f64 = self.fit.fit.cost?;
            let mean_variance: f64 = self.fit.fit.variances[self.fit.rate_width()];
            let scatter: f64 = mean_variance * self.events as f64;
            let counted: f64 = mean * mean * (events + excess);
            Some((
                events * mean,
                counted + events * scatter + (events * events + excess) * mean_variance,
            ))
        };
        let unseen: f64 = self.fit.fit.unseen(&outlook.gradient).max(0.0);
        Moments {
            events,
            excess,
            cost: cost(events, excess),
            unseen,
            unseen_cost: cost(unseen, unseen * unseen).unwrap_or_default(),
            has_credits: self.has_credits,
        }
    }

    fn add_up(&mut self) -> Result<(), Cancelled> {
        let sample: &Sample = &self.fit.basis.sample;
        let (mut sum, mut reach, mut watched) = (self.blank(), 0.0_f64, 0.0_f64);
        let (mut unwatched, mut young): (u64, u64) = (0, 0);
        self.walk(sample.cancellation(), |(row, unit), from, _, own| {
            let copies: f64 = sample.weights()[row];
            sum.mean += copies * own.mean;
            sum.unknown += copies * own.unknown;
            sum.in_frailty += copies * own.in_frailty;
            sum.gradient.iter_mut().zip(&own.gradient).for_each(|(sum, own)| *sum += copies * own);
            watched = watched.max(from);
            if unit.death().is_none() {
                reach = reach.max(self.options.reach(from));
                let has_no_age = unit.windows().is_empty() && self.options.given_age(row).is_none();
                unwatched = unwatched.saturating_add(unit.copies() * u64::from(has_no_age));
                young = young.saturating_add(unit.copies() * u64::from(from < sample.origin()));
            }
        })?;
        self.total = self.moments(&sum);
        let is_far: bool = reach - watched > FAR * (watched - sample.origin());
        let warnings = [
            self.total().upper.is_none().then_some(ForecastWarning::Overflow),
            is_far.then_some(ForecastWarning::FarPastData { reach, watched }),
            (self.events < FEW_EVENTS)
                .then_some(ForecastWarning::FewEvents { events: self.events }),
            (unwatched > 0).then_some(ForecastWarning::NeverWatched { units: unwatched }),
            (young > 0).then_some(ForecastWarning::BeforeOrigin { units: young }),
        ];
        self.warnings = warnings.into_iter().flatten().collect();
        Ok(())
    }
}
