//! The mean, the area under it and the mean time alive up to one age, with each unit's influence.

use wobs_data::{Sample, Variance};
use wobs_math::{Real, running_sums};

use super::sweep::{Lives, Process};
use crate::engine::Terms;

/// A number, with what it takes for its variance.
pub(crate) struct Summary {
    pub(crate) value: f64,
    /// The influence of a unit of each row, enlarged by √(δ/(δ − 1)) as residuals about a mean must be.
    pub(crate) influence: Vec<f64>,
    /// The Poisson variance of the events at which one unit was at risk, which have no influence.
    pub(crate) lone: f64,
}

pub(crate) struct Summaries {
    pub(crate) mean: Summary,
    pub(crate) area: Summary,
    /// The restricted mean survival time.
    pub(crate) time_alive: Summary,
}

impl Summaries {
    /// Each is Σ w(u)·S(u−)·d̄(u) over the slots u up to `age`, where d̄ is the mean of events or of
    /// deaths. A death at u takes its share of all later terms away.
    pub(crate) fn new(sample: &Sample, age: f64) -> Summaries {
        let lives = Lives::new(sample);
        let timeline = lives.timeline();
        let Terms { at_risk, inverse, mean, poisson, .. } =
            Terms::new(timeline, sample.weights(), Variance::Poisson, false);
        let (deaths, slots) = (lives.deaths(), timeline.slots_through(age));
        let each = |value: &dyn Fn(usize) -> f64| (0..slots).map(value).collect::<Vec<f64>>();
        let hazard: Vec<f64> = each(&|slot| deaths[slot].over(at_risk[slot]));
        let mut alive: Vec<f64> = vec![1.0];
        (0..slots).for_each(|slot| alive.push(alive[slot] * (1.0 - hazard[slot])));
        let scale: Vec<f64> = each(&|slot| at_risk[slot].over(at_risk[slot] - 1.0).sqrt());

        let summary = |of_event: &dyn Fn(usize) -> f64, of_death: &dyn Fn(usize) -> f64| {
            let step = |slot: usize| of_event(slot) * mean[slot] + of_death(slot) * hazard[slot];
            let sums: Vec<f64> = running_sums(&each(&|slot| alive[slot] * step(slot)));
            let event = each(&|slot| scale[slot] * of_event(slot) * alive[slot] * inverse[slot]);
            let death: Vec<f64> = each(&|slot| {
                let later: f64 = (sums[slots] - sums[slot + 1]).over(at_risk[slot] - deaths[slot]);
                scale[slot] * (of_death(slot) * alive[slot] * inverse[slot] - later)
            });
            let drift = each(&|slot| event[slot] * mean[slot] + death[slot] * hazard[slot]);
            let lone = (0..slots).filter(|&slot| at_risk[slot] == 1.0);
            Summary {
                value: sums[slots],
                influence: lives
                    .totals(&Process { event, death, drift: running_sums(&drift) }, slots),
                lone: lone.map(|slot| (of_event(slot) * alive[slot]).powi(2) * poisson[slot]).sum(),
            }
        };
        let left = |slot: usize| (age - timeline.ages[slot]).max(0.0);
        let lost: Summary = summary(&|_| 0.0, &|slot| -left(slot));
        Summaries {
            mean: summary(&|_| 1.0, &|_| 0.0),
            area: summary(&left, &|_| 0.0),
            time_alive: Summary { value: age - sample.origin() + lost.value, ..lost },
        }
    }

    /// The events for each unit of time alive.
    pub(crate) fn while_alive(&self) -> Summary {
        let (mean, time) = (&self.mean, &self.time_alive);
        let value: f64 = mean.value / time.value;
        let both = mean.influence.iter().zip(&time.influence);
        Summary {
            value,
            influence: both.map(|(events, alive)| (events - value * alive) / time.value).collect(),
            lone: mean.lone / time.value.powi(2),
        }
    }
}
