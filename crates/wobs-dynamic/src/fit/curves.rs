//! The baseline, and the law of the time to a unit's next event.

use serde::Serialize;

use super::outcome::{Shape, Steps};
use super::{Fit, NEGATIVE_RATE, State};
use crate::engine::design::Rest;
use crate::engine::frailty::{posterior_mean, survival};
use crate::engine::risk_sets::{Stratum, is_later};
use crate::engine::walk::Walk;
use crate::error::RegressionError;
use crate::histories::{Column, Table};
use crate::options::Model;
use crate::profile::Profile;

/// The points of a parametric curve when no times are asked for.
const GRID: u32 = 100;
/// Such a grid for the next event runs until this cumulative hazard, which 1 unit in 150 outlasts.
const GRID_HAZARD: f64 = 5.0;

/// A cumulative hazard and a survivor curve.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Curve {
    /// The number of the event, counted from 1, if the curve belongs to one.
    pub event: Option<u32>,
    /// The stratum, such as `site=A`, if the formula has strata.
    pub stratum: Option<String>,
    /// At the times asked for; or else at each step, or on an even grid for a parametric baseline.
    pub points: Vec<CurvePoint>,
}

/// One point of a [`Curve`]. Its values are `None` where the data say nothing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The effective age for a baseline; the time from now for a next event.
    pub time: f64,
    /// The cumulative hazard, at the unit's mean frailty.
    pub cumulative_hazard: Option<f64>,
    /// The chance of no event so far. Under a nonparametric baseline it is a product-limit estimate.
    pub survivor: Option<f64>,
}

/// A unit whose next event is asked about. By default it is new, and has the mean covariates.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outlook {
    unit: Option<String>,
    covariates: Profile,
    earlier_events: Option<u32>,
    effective_age: Option<f64>,
}

impl Outlook {
    /// A unit that is not in the data. Its frailty is drawn from the population's.
    pub fn new() -> Outlook {
        Outlook::default()
    }

    /// The named unit of the data at the end of its last row, with its covariates, its events, its
    /// effective age and what its history says of its frailty.
    pub fn of_unit(name: &str) -> Outlook {
        Outlook { unit: Some(name.into()), ..Outlook::default() }
    }

    /// Sets covariates.
    pub fn covariates(self, covariates: Profile) -> Outlook {
        Outlook { covariates, ..self }
    }

    /// Sets the number of events so far.
    pub fn earlier_events(self, events: u32) -> Outlook {
        Outlook { earlier_events: Some(events), ..self }
    }

    /// Sets the effective age now.
    pub fn effective_age(self, age: f64) -> Outlook {
        Outlook { effective_age: Some(age), ..self }
    }
}

/// A curve's starting point.
#[derive(Clone, Copy, Default)]
struct Origin {
    age: f64,
    log_factor: f64,
    /// Of the frailty, over its mean squared.
    variance: f64,
    /// A baseline runs on across ages that nobody was watched at, and a forecast stops there.
    is_forecast: bool,
}

impl Fit {
    /// The baseline (Peña 2006, 4.20) of a unit with the covariates of
    /// [`baseline_at`](Fit::baseline_at) and a frailty of 1, at the given effective ages if any. PWP
    /// and WLW have one for each event number.
    pub fn baseline(&self, ages: Option<&[f64]>) -> Vec<Curve> {
        let State { baseline_at, strata, shape, options, .. } = &self.state;
        let origin = |earlier| Origin {
            log_factor: self.state.log_ratio(baseline_at, earlier),
            ..Origin::default()
        };
        let Shape::Steps(steps) = shape else {
            return vec![Curve {
                event: None,
                stratum: None,
                points: self.state.points(0, origin(0), ages),
            }];
        };
        let curve = |own: &Stratum| {
            let (stratum, earlier) = strata.split(own.key);
            let event = options.is_stratified().then_some(earlier + 1);
            Curve {
                event,
                stratum: strata.name(stratum),
                points: steps.points(own, origin(earlier), ages),
            }
        };
        steps.strata.iter().filter(|stratum| !stratum.steps.is_empty()).map(curve).collect()
    }

    /// The law of the time to a unit's next event (Figure 5), at the given times from now if any.
    /// Covariates stay as they are, and the survivor curve is averaged over the frailty.
    ///
    /// # Errors
    /// If the outlook names a unit, covariate or level that the fit lacks, or a number of events
    /// that the model says nothing of.
    pub fn next_event(
        &self,
        outlook: &Outlook,
        times: Option<&[f64]>,
    ) -> Result<Curve, RegressionError> {
        let State { recipe, strata, options, effect_values, variance, counts, .. } = &self.state;
        if options.model.needs_deaths() {
            return Err(RegressionError::Conflict(
                "the models with terminal events do not predict the time to the next event",
            ));
        }
        let mut origin = Origin { variance: *variance, is_forecast: true, ..Origin::default() };
        let (mut earlier, mut profile) = (0, Profile::new());
        if let Some(name) = &outlook.unit {
            let unit: usize = self.state.find(name)?;
            let (events, expected) = counts[unit];
            origin.log_factor = posterior_mean(events, expected, *variance).ln();
            origin.variance = variance / (1.0 + events * variance);
            (earlier, origin.age, profile) = self.state.last_state(unit, outlook)?;
        }
        if outlook.covariates.is_at_means {
            profile.values.retain(|own| recipe.strata.contains(&own.0));
        }
        profile.values.extend(outlook.covariates.values.iter().cloned());
        earlier = outlook.earlier_events.unwrap_or(earlier);
        origin.age = outlook.effective_age.unwrap_or(origin.age);
        if !(origin.age >= 0.0 && origin.age.is_finite()) {
            return Err(RegressionError::setting("the effective age", origin.age, "0 or more"));
        } else if options.model == Model::Wlw && earlier > 0 {
            return Err(RegressionError::Conflict(
                "WLW does not model an event given the ones before, so it forecasts only the first",
            ));
        }
        origin.log_factor += self.state.log_ratio(&recipe.setting(&profile, Rest::Means)?, earlier)
            + options.effect.log_factor(earlier, effect_values);
        if origin.log_factor.is_nan() {
            return Err(NEGATIVE_RATE);
        }
        let stratum = strata.find(&profile)?;
        let key = strata
            .key(stratum, if options.is_stratified() { earlier } else { 0 })
            .unwrap_or(u32::MAX);
        if let Shape::Steps(steps) = &self.state.shape
            && options.is_stratified()
            && steps.stratum(key).is_none_or(|stratum| stratum.steps.is_empty())
        {
            let expected: &str = "a number after which some unit in the data had another event";
            return Err(RegressionError::setting(
                "the number of earlier events",
                earlier,
                expected,
            ));
        }
        let event: Option<u32> = earlier.checked_add(1).filter(|_| options.counts_events());
        Ok(Curve {
            event,
            stratum: strata.name(stratum),
            points: self.state.points(key, origin, times),
        })
    }
}

impl State {
    fn find(&self, name: &str) -> Result<usize, RegressionError> {
        let (names, mut units) = (&self.histories.0.names, 0..self.counts.len());
        units.clone().find(|&unit| names.label(unit) == name).ok_or_else(|| {
            let known: Vec<String> = units.by_ref().map(|unit| names.label(unit).into()).collect();
            RegressionError::Unknown { kind: "unit", name: name.into(), known }
        })
    }

    /// A unit's count of events, effective age and covariates at the end of its last row.
    fn last_state(
        &self,
        unit: usize,
        outlook: &Outlook,
    ) -> Result<(u32, f64, Profile), RegressionError> {
        let table: &Table = &self.histories.0;
        let mut walk: Walk<'_> = Walk::new(table, &self.options)?;
        table.rows_of(unit).try_for_each(|row| walk.enter(row).map(drop))?;
        let mut profile = Profile::new();
        for name in self.recipe.columns() {
            let column: &Column = table.column(name)?;
            match table.rows_of(unit).next_back() {
                Some(row) if column.is_missing(row) => return Err(table.missing(column, row, 0)),
                Some(row) => profile = profile.with(name, column.text(row)),
                None => {
                    return Err(RegressionError::Conflict(
                        "the unit was never watched, so it has no covariates",
                    ));
                }
            }
        }
        Ok((walk.events(), outlook.effective_age.map_or_else(|| walk.finish(), Ok)?, profile))
    }

    fn points(&self, stratum: u32, origin: Origin, times: Option<&[f64]>) -> Vec<CurvePoint> {
        let (hazard, unit, oldest) = match &self.shape {
            Shape::Steps(steps) => {
                return steps
                    .stratum(stratum)
                    .map(|s| steps.points(s, origin, times))
                    .unwrap_or_default();
            }
            Shape::Smooth { hazard, age_unit, oldest } => (hazard, *age_unit, *oldest),
        };
        let (factor, so_far) = (origin.log_factor.exp(), hazard.cumulative_at(origin.age / unit));
        let point = |time: f64| {
            let cumulative: f64 =
                factor * (hazard.cumulative_at((origin.age + time) / unit) - so_far);
            origin.point(time, (time >= 0.0).then_some((cumulative, cumulative)))
        };
        if let Some(times) = times {
            return times.iter().copied().map(point).collect();
        }
        let most_wait: f64 = hazard.age_at(so_far + GRID_HAZARD / factor) * unit - origin.age;
        let span: f64 =
            if origin.is_forecast && most_wait > 0.0 { oldest.min(most_wait) } else { oldest };
        (1..=GRID).map(|step| point(span * f64::from(step) / f64::from(GRID))).collect()
    }
}

impl Origin {
    /// Takes the cumulative hazard, and minus the logarithm of the survivor curve without frailty.
    fn point(&self, time: f64, hazards: Option<(f64, f64)>) -> CurvePoint {
        let cumulative_hazard: Option<f64> = hazards.map(|both| both.0).filter(|x| x.is_finite());
        let survivor: Option<f64> =
            hazards.map(|both| survival(both.1, self.variance)).filter(|x| !x.is_nan());
        CurvePoint { time, cumulative_hazard, survivor }
    }
}

impl Steps {
    fn stratum(&self, key: u32) -> Option<&Stratum> {
        self.strata.iter().find(|stratum| stratum.key == key)
    }

    fn points(&self, stratum: &Stratum, origin: Origin, times: Option<&[f64]>) -> Vec<CurvePoint> {
        let is_after = |age: f64, other: f64| is_later(age, other, self.slack);
        let blind = stratum
            .unwatched
            .iter()
            .find(|stretch| origin.is_forecast && is_after(stretch.end, origin.age));
        let known_until: f64 =
            blind.map_or(stratum.last_observed, |stretch| stretch.start).max(origin.age);
        // A new unit can have an event at age 0, where edges are closed.
        let is_ahead = |&index: &usize| origin.age == 0.0 || is_after(self.ages[index], origin.age);
        let ahead = stratum.steps.clone().filter(is_ahead);
        let ahead: Vec<usize> =
            ahead.take_while(|&index| !is_after(self.ages[index], known_until)).collect();
        let factor: f64 = (origin.log_factor - self.shift).exp();
        let mut running: (f64, f64) = (0.0, 0.0);
        let step = |&index: &usize| {
            let chance: f64 = factor * self.chances[index];
            running.0 += factor * self.jumps[index];
            // With frailty the hazard itself is averaged, as in the likelihood: a product that
            // reached 0 at a frailty of 1 would not have done so at a lesser one.
            running.1 = if origin.variance > 0.0 {
                running.0
            } else {
                running.1 - (-chance.min(1.0)).ln_1p()
            };
            origin.point(self.ages[index] - origin.age, Some(running))
        };
        let steps: Vec<CurvePoint> = ahead.iter().map(step).collect();
        let Some(times) = times else { return steps };
        let point = |&time: &f64| {
            let age: f64 = origin.age + time;
            match ahead.partition_point(|&index| !is_after(self.ages[index], age)) {
                _ if time.is_nan() || time < 0.0 || is_after(age, known_until) => {
                    origin.point(time, None)
                }
                0 => origin.point(time, Some((0.0, 0.0))),
                passed => CurvePoint { time, ..steps[passed - 1] },
            }
        };
        times.iter().map(point).collect()
    }
}
