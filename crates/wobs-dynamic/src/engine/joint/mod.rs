//! The joint frailty model of events and death (Liu, Wolfe and Huang 2004).
//!
//! A unit with the frailty ν has events at the rate ν exp(xβ) r₀(t), and dies at the hazard
//! ν^γ exp(xα) λ₀(t). Both baselines jump at their events' ages and are profiled out. The likelihood is
//! concave in the jumps' logarithms, and one sweep multiplies by its matrix, so Newton's method and
//! conjugate gradients find them in linear time. The same solves give the profile's information.

mod posterior;

use wobs_data::Cancellation;
use wobs_math::linalg::dot;
use wobs_math::newton::{Evaluation, NOISE};

use super::conjugate::conjugate_gradients;
use super::predictor::Predictor;
use super::risk_sets::RiskSets;
use super::spells::Spell;
use super::sums::{CHUNK, symmetric, tabulate, tasks};
use super::sweep::Events;
use crate::options::Ties;
use posterior::{Posterior, Prior};

/// The jumps are settled when a step would gain less than this for each event.
const SETTLED_GAIN: f64 = 1e-19;
/// The share of the residual that a solve leaves, for a step and for the information.
const STEP_ACCURACY: f64 = 1e-4;
const INFORMATION_ACCURACY: f64 = 1e-6;
const MAX_NEWTON_STEPS: usize = 100;
const MAX_HALVINGS: i32 = 30;
/// One step moves no jump's logarithm further.
const LONGEST_MOVE: f64 = 2.0;
/// The units of one task.
const PART: usize = 512;

/// The parameters are the coefficients of events, those of death, the power γ, and the logarithm of
/// the frailty's variance.
pub struct Joint {
    /// Of events, and of deaths.
    pub sets: [RiskSets; 2],
    /// The spells of events, with deaths in the place of events.
    pub death_spells: Vec<Spell>,
}

/// The model at one point, for one set of units' masses.
pub struct Slice<'a> {
    processes: [Events<'a>; 2],
    /// Each unit's events and deaths.
    counts: [Vec<f64>; 2],
    log_rates: [Vec<f64>; 2],
    rates: [Vec<f64>; 2],
    prior: Prior,
    cancellation: &'a Cancellation,
}

/// The likelihood at some jumps: those of events, then those of death.
pub struct Settled {
    pub jumps: Vec<f64>,
    value: f64,
    /// For each spell, at a frailty of 1.
    pub expected: [Vec<f64>; 2],
    pub units: Vec<Posterior>,
    /// The events that each slot expects, given the units' histories.
    fitted: Vec<f64>,
}

/// A change of the spells' log rates, the jumps' logarithms, and the power and log variance.
struct Direction<'a> {
    spells: [Option<&'a [f64]>; 2],
    slots: &'a [f64],
    prior: [f64; 2],
}

impl Joint {
    pub fn slice<'a>(
        &'a self,
        predictor: &'a Predictor,
        masses: &'a [f64],
        point: &[f64],
        cancellation: &'a Cancellation,
    ) -> Slice<'a> {
        let (size, spells) = (predictor.size(), [&predictor.spells, &self.death_spells]);
        let processes =
            [0, 1].map(|k| Events::new(&self.sets[k], spells[k], (masses, &[]), Ties::Breslow));
        let log_rates = [
            predictor.log_rates(point, &[]),
            tabulate(spells[0].len(), |s| predictor.linear(&point[size..], s)),
        ];
        Slice {
            counts: [0, 1].map(|k| processes[k].by_unit(|spell| spells[k][spell].events.into())),
            rates: [0, 1].map(|k| log_rates[k].iter().map(|log| log.exp()).collect()),
            prior: Prior::new(point[2 * size], point[2 * size + 1]),
            processes,
            log_rates,
            cancellation,
        }
    }
}

impl Slice<'_> {
    fn own<'v>(&self, process: usize, slots: &'v [f64]) -> &'v [f64] {
        let (events, deaths) = slots.split_at(self.processes[0].counts.len());
        [events, deaths][process]
    }

    fn observed(&self) -> impl Iterator<Item = f64> {
        self.processes.iter().flat_map(|own| own.counts.iter().copied())
    }

    fn unit(&self, spell: usize) -> usize {
        self.processes[0].spells[spell].unit as usize
    }

    /// For the slots of both processes, the sum over those at risk of mass, rate and `value`.
    fn by_slot(&self, value: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let masses = self.processes[0].copies;
        [0, 1]
            .map(|k| {
                self.processes[k]
                    .sets
                    .sums_by_slot(|s| masses[self.unit(s)] * self.rates[k][s] * value(k, s))
            })
            .concat()
    }

    /// For each spell, its rate times the sum of the `slots` at which it is at risk.
    fn by_spell(&self, slots: &[f64]) -> [Vec<f64>; 2] {
        [0, 1].map(|k| {
            let own = self.own(k, slots);
            self.processes[k].sets.sums_by_spell(|slot| own[slot], |s, sum| self.rates[k][s] * sum)
        })
    }

    fn at(&self, jumps: Vec<f64>) -> Option<Settled> {
        let (expected, masses) = (self.by_spell(&jumps), self.processes[0].copies);
        let totals = [0, 1].map(|k| self.processes[k].by_unit(|spell| expected[k][spell]));
        let part = |part: usize| {
            self.cancellation.check().ok()?;
            let posterior = |u: usize| {
                self.prior
                    .posterior([0, 1].map(|k| self.counts[k][u]), [totals[0][u], totals[1][u]])
            };
            (part * PART..masses.len().min((part + 1) * PART))
                .map(posterior)
                .collect::<Option<Vec<_>>>()
        };
        let units = tasks(masses.len().div_ceil(PART), CHUNK, part)
            .into_iter()
            .collect::<Option<Vec<_>>>()?
            .concat();
        let mut value: f64 = units.iter().zip(masses).map(|(unit, mass)| mass * unit.value).sum();
        for (process, logs) in self.processes.iter().zip(&self.log_rates) {
            value += logs
                .iter()
                .enumerate()
                .map(|(spell, log)| process.observed(spell) * log)
                .sum::<f64>();
        }
        // The constant makes it the sum of two partial likelihoods as the variance goes to 0.
        let of_slot = |(count, jump): (f64, &f64)| {
            if count > 0.0 { count * (1.0 + (jump / count).ln()) } else { 0.0 }
        };
        value += self.observed().zip(&jumps).map(of_slot).sum::<f64>();
        let mut fitted = self.by_slot(|k, spell| -units[self.unit(spell)].slopes[k]);
        fitted.iter_mut().zip(&jumps).for_each(|(sum, jump)| *sum *= jump);
        value.is_finite().then_some(Settled { jumps, value, expected, units, fitted })
    }

    /// The information times a direction: its parts for the spells, the slots and the prior.
    fn times(
        &self,
        at: &Settled,
        direction: &Direction<'_>,
    ) -> ([Vec<f64>; 2], Vec<f64>, [f64; 2]) {
        let along = |k: usize, spell: usize| direction.spells[k].map_or(0.0, |own| own[spell]);
        let mut changes =
            self.by_spell(&tabulate(at.jumps.len(), |slot| at.jumps[slot] * direction.slots[slot]));
        for (k, changes) in changes.iter_mut().enumerate() {
            changes
                .iter_mut()
                .enumerate()
                .for_each(|(s, change)| *change += at.expected[k][s] * along(k, s));
        }
        let totals = [0, 1].map(|k| self.processes[k].by_unit(|spell| changes[k][spell]));
        let moved = |u: usize| [totals[0][u], totals[1][u], direction.prior[0], direction.prior[1]];
        let pulls =
            tabulate(at.units.len(), |u| at.units[u].curves.map(|row| dot(&row, &moved(u))));
        let (masses, mean) =
            (self.processes[0].copies, |k: usize, u: usize| -at.units[u].slopes[k]);
        let mut slots =
            self.by_slot(|k, s| mean(k, self.unit(s)) * along(k, s) - pulls[self.unit(s)][k]);
        for (slot, sum) in slots.iter_mut().enumerate() {
            *sum = *sum * at.jumps[slot] + at.fitted[slot] * direction.slots[slot];
        }
        for (k, changes) in changes.iter_mut().enumerate() {
            for (spell, change) in changes.iter_mut().enumerate() {
                let u = self.unit(spell);
                *change = masses[u] * (mean(k, u) * *change - at.expected[k][spell] * pulls[u][k]);
            }
        }
        (
            changes,
            slots,
            [2, 3]
                .map(|k| -pulls.iter().zip(masses).map(|(pull, mass)| mass * pull[k]).sum::<f64>()),
        )
    }

    /// Solves with the information of the jumps' logarithms.
    fn solve(&self, at: &Settled, right: &[f64], accuracy: f64) -> Vec<f64> {
        let scales: Vec<f64> =
            at.fitted.iter().map(|&own| if own > 0.0 { own.recip() } else { 0.0 }).collect();
        let times = |slots: &[f64]| {
            self.times(at, &Direction { spells: [None; 2], slots, prior: [0.0; 2] }).1
        };
        conjugate_gradients(times, &scales, right, accuracy, self.cancellation)
    }

    /// Maximises over the jumps, from those `found` last if there are any. They are brought up to date.
    pub fn settle(&self, found: &mut Vec<f64>) -> Option<Settled> {
        let sums = self.by_slot(|_, _| 1.0);
        let start = |(slot, count): (usize, f64)| {
            if count > 0.0 { found.get(slot).copied().unwrap_or(count / sums[slot]) } else { 0.0 }
        };
        let mut at = self.at(self.observed().enumerate().map(start).collect())?;
        let settled = SETTLED_GAIN * self.observed().sum::<f64>();
        for _ in 0..MAX_NEWTON_STEPS {
            let gradient: Vec<f64> =
                self.observed().zip(&at.fitted).map(|(count, fitted)| count - fitted).collect();
            let gains = gradient
                .iter()
                .zip(&at.fitted)
                .filter(|own| *own.1 > 0.0)
                .map(|(slope, fitted)| slope * slope / fitted);
            if gains.sum::<f64>() < settled {
                found.clone_from(&at.jumps);
                return Some(at);
            }
            let step = self.solve(&at, &gradient, STEP_ACCURACY);
            let longest = step.iter().map(|own| own.abs()).fold(LONGEST_MOVE, f64::max);
            at = (0..MAX_HALVINGS).find_map(|halvings| {
                let length = 0.5_f64.powi(halvings) * LONGEST_MOVE / longest;
                let jumps =
                    at.jumps.iter().zip(&step).map(|(jump, step)| jump * (length * step).exp());
                self.at(jumps.collect())
                    .filter(|there| there.value >= at.value - NOISE * (1.0 + at.value.abs()))
            })?;
        }
        None
    }

    /// The profile likelihood, for the design's `columns`.
    pub fn evaluate(&self, columns: &[Vec<f64>], jumps: &mut Vec<f64>) -> Option<Evaluation> {
        let (at, masses, terms) = (self.settle(jumps)?, self.processes[0].copies, columns.len());
        let gathered = |spells: [Vec<f64>; 2], prior: [f64; 2]| -> Vec<f64> {
            spells
                .iter()
                .flat_map(|own| columns.iter().map(|column| dot(column, own)))
                .chain(prior)
                .collect()
        };
        let residuals = [0, 1].map(|k| {
            let fitted = |s: usize| {
                -masses[self.unit(s)] * at.units[self.unit(s)].slopes[k] * at.expected[k][s]
            };
            tabulate(self.rates[k].len(), |spell| self.processes[k].observed(spell) - fitted(spell))
        });
        let of_prior = [2, 3]
            .map(|k| at.units.iter().zip(masses).map(|(unit, mass)| mass * unit.slopes[k]).sum());
        let still = vec![0.0; at.jumps.len()];
        let rows = tasks(2 * terms + 2, self.rates[0].len(), |axis| {
            let spells = [0, 1].map(|k| Some(&columns.get(axis.checked_sub(k * terms)?)?[..]));
            let prior = [0, 1].map(|k| f64::from(axis == 2 * terms + k));
            let coupling = self.times(&at, &Direction { spells, slots: &still, prior }).1;
            // The jumps follow the parameter, and take this much of its information with them.
            let slots: Vec<f64> =
                self.solve(&at, &coupling, INFORMATION_ACCURACY).iter().map(|own| -own).collect();
            let (spells, _, prior) = self.times(&at, &Direction { spells, slots: &slots, prior });
            gathered(spells, prior)
        });
        self.cancellation.check().ok()?;
        let information = symmetric(rows.len(), |a, b| rows[a][b].midpoint(rows[b][a]));
        Some(Evaluation { value: at.value, gradient: gathered(residuals, of_prior), information })
    }
}
