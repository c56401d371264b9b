//! The MCF of units that may die (Ghosh and Lin 2000).
//!
//! It is μ(t) = Σ S(u−)·d̄(u), with S the Kaplan–Meier estimate of survival. A unit's influence is
//! A(t) − μ(t)·B(t), where A and B are running sums of its residuals in events and in deaths, so the
//! variance at all ages follows from three sums of products.

mod summary;
mod sweep;

use wobs_data::engine::{Parts, Support, Survival, estimates, is_after};
use wobs_data::{Estimate, FitError, FittedMcf, McfEstimator, Sample, Variance, Warning};
use wobs_math::{Real, running_sums};

pub(crate) use self::summary::{Summaries, Summary};
use self::sweep::{Lives, Process, observed_death};
use crate::engine::Terms;
use crate::error::NonparametricError;
use crate::estimator::unwatched;

/// The mean number or cost of events per unit when a death stops a unit's events for good.
///
/// Deaths come from [`Sample::with_deaths`]; without any, this is
/// [`Nonparametric`](crate::Nonparametric). The rate of death is estimated inside windows, as that
/// of events is, and is taken to be the same for the units that are in a gap.
///
/// ```
/// use wobs_data::{McfEstimator, Sample};
/// use wobs_np::GhoshLin;
///
/// let mut fleet = Sample::builder();
/// let (scrapped, kept) = (fleet.unit("A"), fleet.unit("B"));
/// fleet.window(scrapped, 0.0, 10.0).window(kept, 0.0, 10.0).event(kept, 7.0);
/// let sample = fleet.build()?.with_deaths(&[Some(4.0), None])?;
///
/// // Two trucks had one repair between them, although every truck left at 7 had one.
/// assert_eq!(GhoshLin::new().fit(&sample)?.at(&[10.0])[0].unwrap().mcf, 0.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct GhoshLin {
    variance: Variance,
}

impl GhoshLin {
    /// With the calibrated variance.
    pub fn new() -> GhoshLin {
        GhoshLin::default()
    }

    /// Chooses the variance. `Zuo` does not allow for deaths, and fails to fit.
    pub fn variance(self, variance: Variance) -> GhoshLin {
        GhoshLin { variance }
    }
}

impl McfEstimator for GhoshLin {
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError> {
        sample.cancellation().check()?;
        let kind: Variance = self.variance;
        if !matches!(kind, Variance::Calibrated | Variance::Robust | Variance::Poisson) {
            return Err(FitError::new(NonparametricError::VarianceWithoutDeaths(kind.name())));
        }
        if sample.window_count() == 0 {
            return Err(FitError::new(NonparametricError::NothingWatched));
        }
        let lives = Lives::new(sample);
        let terms = Terms::new(lives.timeline(), sample.weights(), Variance::Poisson, false);
        let deaths: Vec<f64> = lives.deaths();
        let (mut survival, mut mcf): (Vec<f64>, Vec<f64>) = (vec![1.0], vec![0.0]);
        for (slot, died) in deaths.iter().enumerate() {
            mcf.push(mcf[slot] + survival[slot] * terms.mean[slot]);
            survival.push(survival[slot] * (1.0 - died.over(terms.at_risk[slot])));
        }
        Ok(Box::new(Fitted { sample: sample.clone(), kind, lives, terms, deaths, survival, mcf }))
    }

    fn name(&self) -> &str {
        "ghosh-lin"
    }
}

struct Fitted {
    sample: Sample,
    kind: Variance,
    lives: Lives,
    terms: Terms<f64>,
    /// How many died in each slot.
    deaths: Vec<f64>,
    /// The share alive before each slot, and after the last.
    survival: Vec<f64>,
    /// The estimate before each slot, and after the last.
    mcf: Vec<f64>,
}

impl Fitted {
    fn each_slot(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        (0..self.deaths.len()).map(value).collect()
    }

    /// A and B. Dividing by the survivors rather than by those at risk makes the influence the exact
    /// derivative of the estimate, as in Greenwood's formula.
    fn processes(&self, is_calibrated: bool) -> [Process; 2] {
        let Terms { at_risk, inverse, mean, .. } = &self.terms;
        let scale: Vec<f64> = self.each_slot(|slot| match is_calibrated {
            true => at_risk[slot].over(at_risk[slot] - 1.0).sqrt(),
            false => f64::from(at_risk[slot] > 1.0),
        });
        let event = self.each_slot(|slot| scale[slot] * self.survival[slot] * inverse[slot]);
        let death = self.each_slot(|slot| scale[slot].over(at_risk[slot] - self.deaths[slot]));
        let loss: Vec<f64> = self.each_slot(|slot| death[slot] * self.mcf[slot + 1]);
        [(event, loss), (self.each_slot(|_| 0.0), death)].map(|(event, death)| {
            let drift: Vec<f64> = self.each_slot(|slot| {
                event[slot] * mean[slot] + death[slot] * self.deaths[slot] * inverse[slot]
            });
            Process { event, death, drift: running_sums(&drift) }
        })
    }

    fn parts(&self, ages: &[f64]) -> Vec<Parts<f64>> {
        let (at_risk, is_calibrated) = (&self.terms.at_risk, self.kind == Variance::Calibrated);
        let events: Vec<f64> =
            self.each_slot(|slot| self.survival[slot].squared() * self.terms.poisson[slot]);
        let compared: Vec<f64> =
            if is_calibrated { events.clone() } else { self.terms.where_compared(&events, true) };
        // The sum over units of their squared shares of a total that grows by `step` in each slot.
        let squared_shares = |step: &dyn Fn(usize) -> f64| {
            let shares = Process {
                event: self.each_slot(|_| 0.0),
                death: self.each_slot(|_| 0.0),
                drift: running_sums(&self.each_slot(|slot| step(slot) * self.terms.inverse[slot])),
            };
            self.lives.products([&shares, &shares], at_risk)
        };
        let shared: Option<[Vec<f64>; 2]> = is_calibrated.then(|| {
            let increment = |slot: usize| self.survival[slot] * self.terms.mean[slot];
            [squared_shares(&|slot| events[slot]), squared_shares(&increment)]
        });
        let [a, b] = self.processes(is_calibrated);
        let [aa, ab, bb] =
            [[&a, &a], [&a, &b], [&b, &b]].map(|pair| self.lives.products(pair, at_risk));
        // Under a Poisson process deaths add Σ (μ(t) − μ(u))² times Greenwood's term at u.
        let greenwood = [0, 1, 2].map(|power| {
            running_sums(&self.each_slot(|slot| {
                let (all, died) = (at_risk[slot], self.deaths[slot]);
                died.over(all * (all - died)) * self.mcf[slot + 1].powi(power)
            }))
        });
        let [lone, events, compared] =
            [self.terms.where_compared(&events, false), events, compared]
                .map(|steps| running_sums(&steps));
        let at = |slots: usize| {
            let mcf: f64 = self.mcf[slots];
            let square = |aa: &[f64], ab: &[f64], bb: &[f64]| {
                (aa[slots] - mcf * (2.0 * ab[slots] - mcf * bb[slots])).at_least(0.0)
            };
            let poisson: f64 = events[slots] + square(&greenwood[2], &greenwood[1], &greenwood[0]);
            let direct: f64 = match self.kind {
                Variance::Poisson => poisson,
                _ => square(&aa, &ab, &bb) + lone[slots].only(is_calibrated),
            };
            let [concentration, frailty] =
                shared.as_ref().map_or([0.0; 2], |sums| [sums[0][slots], sums[1][slots]]);
            let compared: f64 = compared[slots];
            Parts { mcf, filled: 0.0, direct, poisson, compared, concentration, frailty }
        };
        self.lives.timeline().slots_through_each(ages).into_iter().map(at).collect()
    }
}

impl FittedMcf for Fitted {
    fn at(&self, ages: &[f64]) -> Vec<Option<Estimate>> {
        let survival = Survival { ages: &self.lives.timeline().ages, alive: &self.survival[1..] };
        estimates(&self.sample, ages, Support::Survivors(survival), self.kind, |ages| {
            self.parts(ages)
        })
    }

    fn influence(&self, age: f64) -> Option<Vec<f64>> {
        self.sample.spans(age).then(|| {
            let slots: usize = self.lives.timeline().slots_through(age);
            let [a, b] = self.processes(false).map(|own| self.lives.totals(&own, slots));
            a.iter().zip(b).map(|(a, b)| a - self.mcf[slots] * b).collect()
        })
    }

    fn warnings(&self) -> Vec<Warning> {
        let mut warnings: Vec<Warning> = unwatched(&self.sample).into_iter().collect();
        let origin: f64 = self.sample.origin();
        let mut unseen = self.sample.units().filter(|unit| {
            let is_counted = |age: f64| origin == 0.0 || is_after(age, origin);
            unit.death().is_some_and(is_counted) && observed_death(unit).is_none()
        });
        if let Some(first) = unseen.next() {
            let count: u64 =
                unseen.map(|unit| unit.copies()).fold(first.copies(), u64::saturating_add);
            warnings.push(Warning::DeathsUnwatched { count, unit: first.name().into() });
        }
        let extinct: Option<usize> = self.survival.iter().position(|&alive| alive == 0.0);
        if let Some(slots) = extinct.filter(|&at| self.terms.mean[at..].iter().any(|&d| d != 0.0)) {
            warnings.push(Warning::NoSurvivors { age: self.lives.timeline().ages[slots - 1] });
        }
        warnings
    }
}
