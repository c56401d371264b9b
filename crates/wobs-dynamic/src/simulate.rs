//! Histories drawn from the general model.

use rand::RngExt;
use rand_distr::{Distribution, Exp1, Gamma, StandardNormal};
use wobs_data::Cancellation;
use wobs_math::{Stream, stream};

use crate::effect::{EffectParameter, EventEffect, Scale};
use crate::engine::hazard::Hazard;
use crate::error::RegressionError;
use crate::options::Baseline;
use crate::repair::{Breakdown, Degree, Repair};

/// A geometric effect above 1 can bring infinitely many events in a finite time.
const MAX_EVENTS: usize = 1_000_000;
/// Keeps these streams apart from those that other simulations draw from the same seed.
const STREAM: u64 = u64::from_be_bytes(*b"dynamics");

/// The general model (Peña 2006, 3.5) with known parameters.
///
/// ```
/// use wobs_dynamic::{EventEffect, Process};
///
/// // A program with five bugs, each found at a rate of 0.2.
/// let debugging = Process::weibull(1.0, 1.0).event_effect(EventEffect::JelinskiMoranda, &[5.0]);
/// assert_eq!(debugging.draw(1000.0, 7, 0)?.events.len(), 5);
/// # Ok::<(), wobs_dynamic::RegressionError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Process {
    baseline: Baseline,
    shape: f64,
    scale: f64,
    repair: Repair,
    perfect_share: Option<f64>,
    effect: EventEffect,
    effect_values: Vec<f64>,
    xi: f64,
    covariates: Vec<(CovariateLaw, f64)>,
    cancellation: Cancellation,
}

/// How a simulated covariate varies from unit to unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CovariateLaw {
    /// 0 or 1, with even chances.
    Binary,
    /// Standard normal.
    Normal,
    /// Uniform from 0 to 1.
    Uniform,
}

/// One simulated unit.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Life {
    /// Its covariates, in the order in which they were added.
    pub covariates: Vec<f64>,
    /// Its frailty.
    pub frailty: f64,
    /// Its events in order of age.
    pub events: Vec<SimulatedEvent>,
}

impl Life {
    /// The number of its events up to an age, any at that age included.
    pub fn events_by(&self, age: f64) -> usize {
        self.events.partition_point(|event| event.age <= age)
    }

    /// Its effective age at an age, after any repair there.
    pub fn effective_age(&self, age: f64) -> f64 {
        let last: Option<&SimulatedEvent> = self.events[..self.events_by(age)].last();
        last.map_or(age, |event| event.effective_age + (age - event.age))
    }
}

/// One event of a [`Life`].
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct SimulatedEvent {
    /// The unit's age.
    pub age: f64,
    /// Its effective age after the repair: 0 after a perfect one.
    pub effective_age: f64,
}

impl Process {
    /// A Weibull baseline, with minimal repair, no event effect and no frailty.
    pub fn weibull(shape: f64, scale: f64) -> Process {
        Process {
            baseline: Baseline::Weibull,
            shape,
            scale,
            repair: Repair::Minimal,
            perfect_share: None,
            effect: EventEffect::None,
            effect_values: Vec::new(),
            xi: f64::INFINITY,
            covariates: Vec::new(),
            cancellation: Cancellation::new(),
        }
    }

    /// The same with a gamma baseline.
    pub fn gamma(shape: f64, scale: f64) -> Process {
        Process { baseline: Baseline::Gamma, ..Process::weibull(shape, scale) }
    }

    /// Sets the repair, which must need no column and no estimate.
    pub fn repair(self, repair: Repair) -> Process {
        Process { repair, ..self }
    }

    /// Makes each repair perfect with this chance, and otherwise as set (3.8).
    pub fn perfect_share(self, share: f64) -> Process {
        Process { perfect_share: Some(share), ..self }
    }

    /// Sets the event effect, with a value for each of its parameters.
    pub fn event_effect(self, effect: EventEffect, values: &[f64]) -> Process {
        Process { effect, effect_values: values.to_vec(), ..self }
    }

    /// Gives each unit a gamma frailty of mean 1 and variance 1/`xi`.
    pub fn xi(self, xi: f64) -> Process {
        Process { xi, ..self }
    }

    /// Adds a covariate. The baseline is that of a unit at 0, or at the law's mean if the baseline is
    /// gamma, as in a [fit](crate::Regression::baseline_at).
    pub fn covariate(mut self, law: CovariateLaw, coefficient: f64) -> Process {
        self.covariates.push((law, coefficient));
        self
    }

    /// Has draws stop with [`RegressionError::Cancelled`] once `cancellation` is cancelled.
    pub fn with_cancellation(self, cancellation: &Cancellation) -> Process {
        Process { cancellation: cancellation.clone(), ..self }
    }

    /// Checks the settings alone, as every draw does first.
    ///
    /// # Errors
    /// If one is out of range.
    pub fn check(&self) -> Result<(), RegressionError> {
        self.repair.check()?;
        self.effect.check()?;
        let require = |name: &str, value: f64, is_valid: bool, expected: &'static str| {
            if is_valid { Ok(()) } else { Err(RegressionError::setting(name, value, expected)) }
        };
        let positive =
            |name: &str, x: f64| require(name, x, x > 0.0 && x.is_finite(), "a positive number");
        positive("the shape", self.shape)?;
        positive("the scale", self.scale)?;
        require("xi", self.xi, self.xi > 0.0, "a positive number")?;
        for &(_, coefficient) in &self.covariates {
            require("a coefficient", coefficient, coefficient.is_finite(), "a finite number")?;
        }
        let share: f64 = self.perfect_share.unwrap_or(0.0);
        require("the share of perfect repairs", share, (0.0..=1.0).contains(&share), "0 to 1")?;
        if self.repair.column().is_some() || self.repair.degree() == Some(&Degree::Estimated) {
            return Err(RegressionError::Conflict(
                "a simulated repair can be neither read from a column nor estimated",
            ));
        }
        let parameters: Vec<EffectParameter> = self.effect.parameters();
        let (given, needed) = (self.effect_values.len(), parameters.len());
        if given != needed {
            let name: String =
                format!("the number of the event effect's values (it has {needed} to set)");
            return Err(RegressionError::setting(name, given, "one for each parameter"));
        }
        parameters.iter().zip(&self.effect_values).try_for_each(|(parameter, &value)| {
            match parameter.scale {
                Scale::Linear => {
                    require(&parameter.name, value, value.is_finite(), "a finite number")
                }
                _ => positive(&parameter.name, value),
            }
        })
    }

    /// Draws a unit's life up to age `until`. The draw depends on the `seed` and the `unit` number
    /// alone.
    ///
    /// # Errors
    /// If a setting is out of range, or events come so fast that they cannot be counted.
    pub fn draw(&self, until: f64, seed: u64, unit: u64) -> Result<Life, RegressionError> {
        self.check()?;
        if !(until >= 0.0 && until.is_finite()) {
            return Err(RegressionError::setting("the last age", until, "a finite age"));
        }
        let mut random: Stream = stream(seed, &[STREAM, unit]);
        let (mut covariates, mut rate_ratio) = (Vec::new(), 1.0);
        for &(law, coefficient) in &self.covariates {
            let (value, mean): (f64, f64) = match law {
                CovariateLaw::Binary => (random.random_bool(0.5).into(), 0.5),
                CovariateLaw::Normal => (StandardNormal.sample(&mut random), 0.0),
                CovariateLaw::Uniform => (random.random(), 0.5),
            };
            let origin: f64 = if self.baseline == Baseline::Gamma { mean } else { 0.0 };
            rate_ratio *= (coefficient * (value - origin)).exp();
            covariates.push(value);
        }
        let law = Gamma::new(self.xi, self.xi.recip()).ok().filter(|_| self.xi.is_finite());
        let frailty: f64 = law.map_or(1.0, |law| law.sample(&mut random));
        let hazard: Hazard = Hazard::standard(self.baseline, self.shape);
        let (mut events, mut age, mut after_last_repair) = (Vec::new(), 0.0_f64, 0.0);
        while events.len() < MAX_EVENTS {
            self.cancellation.check()?;
            let earlier: u32 = events.len() as u32;
            let factor: f64 =
                frailty * rate_ratio * self.effect.log_factor(earlier, &self.effect_values).exp();
            let wait: f64 = Exp1.sample(&mut random);
            let target: f64 = hazard.cumulative_at(after_last_repair / self.scale) + wait / factor;
            let effective_age: f64 = (self.scale * hazard.age_at(target)).max(after_last_repair);
            if target.is_nan() {
                break;
            }
            age += effective_age - after_last_repair;
            if age > until {
                return Ok(Life { covariates, frailty, events });
            }
            let unit = Breakdown {
                age,
                effective_age,
                after_last_repair,
                events: earlier + 1,
                mark: None,
            };
            let is_perfect: bool =
                self.perfect_share.is_some_and(|share| random.random_bool(share));
            after_last_repair = if is_perfect { 0.0 } else { self.repair.age_after(&unit)? };
            events.push(SimulatedEvent { age, effective_age: after_last_repair });
        }
        Err(RegressionError::Explosion { events: events.len(), age })
    }
}
