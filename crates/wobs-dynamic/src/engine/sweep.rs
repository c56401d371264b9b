//! The weighted risk-set sweep behind every semiparametric fit.
//!
//! It evaluates Peña (2006), 4.19, which is Cox's partial likelihood on the scale of effective age,
//! with derivatives in the spells' log rates. A model is only a way to set those rates. Each
//! operation is linear in the number of spells.
//!
//! At a slot with d events, let S be the sum of the rates at risk and T that of the spells with an
//! event there. Breslow's denominator is S, d times; Efron's are S − fT for f = 0, 1/d, 2/d, ….

use wobs_data::{Cancellation, Cancelled};

use super::risk_sets::{Hit, RiskSets};
use super::spells::Spell;
use super::sums::{over_counts, symmetric_sums, tabulate, tasks, total};
use crate::options::Ties;

/// A risk set below this share of all rates has lost its digits, even in compensated sums.
const LEAST_SHARE: f64 = 1e-22;

/// The events at each slot, for one set of units' copies.
pub struct Events<'a> {
    pub sets: &'a RiskSets,
    pub spells: &'a [Spell],
    pub copies: &'a [f64],
    pub counts: Vec<f64>,
    /// The same without case weights; empty if there are none.
    steps: Vec<f64>,
    /// The slots that Efron's rule applies to.
    tied_slots: Vec<u32>,
    /// The spells with an event at one of them, each with that slot's position among them.
    tied_spells: Vec<(u32, u32)>,
}

impl<'a> Events<'a> {
    /// The units' `copies` include their case `weights`, if they have any.
    pub fn new(
        sets: &'a RiskSets,
        spells: &'a [Spell],
        (copies, weights): (&'a [f64], &[f64]),
        ties: Ties,
    ) -> Self {
        let mut steps = vec![0.0; if weights.is_empty() { 0 } else { sets.widths.len() }];
        let mut counts: Vec<f64> = vec![0.0; sets.widths.len()];
        for &Hit { spell, slot, count } in &sets.hits {
            let unit = spells[spell as usize].unit as usize;
            counts[slot as usize] += copies[unit] * f64::from(count);
            if let Some(weight) = weights.get(unit) {
                steps[slot as usize] += (copies[unit] / weight).round() * f64::from(count);
            }
        }
        let (mut tied_slots, mut tied_spells) = (Vec::new(), Vec::new());
        let is_tied = |&slot: &usize| {
            *steps.get(slot).unwrap_or(&counts[slot]) > 1.0 && sets.widths[slot] == 1
        };
        if ties == Ties::Efron && (0..counts.len()).any(|slot| is_tied(&slot)) {
            let mut positions: Vec<u32> = vec![u32::MAX; counts.len()];
            for slot in (0..counts.len()).filter(is_tied) {
                positions[slot] = tied_slots.len() as u32;
                tied_slots.push(slot as u32);
            }
            let all = sets.hits.iter().map(|hit| (hit.spell, positions[hit.slot as usize]));
            tied_spells.extend(all.filter(|&(_, tie)| tie != u32::MAX));
        }
        Events { sets, spells, copies, counts, steps, tied_slots, tied_spells }
    }

    /// A spell's events, with every copy counted.
    #[inline]
    pub fn observed(&self, spell: usize) -> f64 {
        self.copies[self.spells[spell].unit as usize] * f64::from(self.spells[spell].events)
    }

    fn sums(&self, value: impl Fn(usize) -> f64) -> Sums {
        let mut tied: Vec<f64> = vec![0.0; self.tied_slots.len()];
        for &(spell, tie) in &self.tied_spells {
            tied[tie as usize] += value(spell as usize);
        }
        Sums { at_risk: self.sets.sums_by_slot(value), tied }
    }

    /// The sum over each unit's spells.
    pub fn by_unit(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums: Vec<f64> = vec![0.0; self.copies.len()];
        for (index, spell) in self.spells.iter().enumerate() {
            sums[spell.unit as usize] += value(index);
        }
        sums
    }
}

/// Rate-weighted sums of a value: S for each slot, and T for each tied one.
pub struct Sums {
    at_risk: Vec<f64>,
    tied: Vec<f64>,
}

/// The sums over a tied slot's denominators D that hold f.
#[derive(Clone, Copy, Default)]
struct Tie {
    /// d/S
    breslow: f64,
    /// Σ f/D
    relief: f64,
    /// Σ f/D²
    mixed: f64,
    /// Σ f²/D²
    squared: f64,
}

/// The partial likelihood at one set of rates.
pub struct Sweep<'a> {
    events: &'a Events<'a>,
    pub log_likelihood: f64,
    /// The log rate that is stored as a rate of 1.
    pub shift: f64,
    /// For each spell, with every copy counted.
    pub rates: Vec<f64>,
    /// Each spell's expected events, with every copy counted.
    pub expected: Vec<f64>,
    /// For each slot Σ 1/D, the baseline's jump (4.20).
    pub jumps: Vec<f64>,
    /// For each slot Σ 1/D².
    squares: Vec<f64>,
    ties: Vec<Tie>,
    /// The factor on each slot's terms; empty if it is 1.
    scales: Vec<f64>,
}

impl<'a> Sweep<'a> {
    /// `None` if the likelihood cannot be computed at these log rates, one for each spell.
    pub fn new(events: &'a Events<'a>, log_rates: &[f64]) -> Option<Sweep<'a>> {
        let Events { sets, spells, copies, counts, .. } = events;
        let copies_at_risk = |spell: usize| {
            let is_at_risk: bool = sets.is_ever_at_risk(spell);
            if is_at_risk { copies[spells[spell].unit as usize] } else { 0.0 }
        };
        let counted = (0..spells.len()).filter(|&spell| copies_at_risk(spell) > 0.0);
        let shift: f64 = counted.map(|spell| log_rates[spell]).fold(f64::NEG_INFINITY, f64::max);
        let rates: Vec<f64> = tabulate(spells.len(), |spell| match copies_at_risk(spell) {
            0.0 => 0.0,
            copies => copies * (log_rates[spell] - shift).exp(),
        });
        let least: f64 = LEAST_SHARE * total(rates.len(), |spell| rates[spell]);
        let Sums { at_risk, tied } = events.sums(|spell| rates[spell]);
        let size = |slot: usize| if at_risk[slot] > least { at_risk[slot] } else { f64::NAN };
        let per_event =
            |slot: usize, value: f64| if counts[slot] > 0.0 { counts[slot] * value } else { 0.0 };

        let mut log_likelihood: f64 =
            total(spells.len(), |spell| match events.observed(spell) {
                0.0 => 0.0,
                observed => observed * (log_rates[spell] - shift),
            }) - total(counts.len(), |slot| per_event(slot, size(slot).ln()));
        let mut jumps: Vec<f64> =
            tabulate(counts.len(), |slot| per_event(slot, size(slot).recip()));
        let mut squares: Vec<f64> =
            tabulate(counts.len(), |slot| per_event(slot, size(slot).powi(-2)));
        let mut ties: Vec<Tie> = vec![Tie::default(); tied.len()];
        for ((&slot, tie), tied) in events.tied_slots.iter().zip(&mut ties).zip(tied) {
            let slot: usize = slot as usize;
            let (count, whole) = (*events.steps.get(slot).unwrap_or(&counts[slot]), at_risk[slot]);
            (tie.breslow, jumps[slot], squares[slot]) = (jumps[slot], 0.0, 0.0);
            // From the least denominator up, since that is where the terms change fastest.
            over_counts(count, |step, weight| {
                // As in R, each step takes the mean weight of the tied events.
                let weight: f64 = weight * (counts[slot] / count);
                let staying: f64 = (step + 1.0) / count;
                let (gone, inverse) =
                    (1.0 - staying, ((whole - tied).max(0.0) + staying * tied).recip());
                log_likelihood += weight * (whole * inverse).ln();
                jumps[slot] += weight * inverse;
                squares[slot] += weight * inverse * inverse;
                tie.relief += weight * gone * inverse;
                tie.mixed += weight * gone * inverse * inverse;
                tie.squared += weight * (gone * inverse).powi(2);
            });
        }
        if !log_likelihood.is_finite() {
            return None;
        }
        drop(at_risk);
        let (expected, scales) = Default::default();
        Some(
            Sweep { events, log_likelihood, shift, rates, expected, jumps, squares, ties, scales }
                .with_expected(),
        )
    }

    fn with_expected(mut self) -> Sweep<'a> {
        let Sweep { events, rates, jumps, ties, .. } = &self;
        let mut expected =
            events.sets.sums_by_spell(|slot| jumps[slot], |spell, sum| rates[spell] * sum);
        for &(spell, tie) in &events.tied_spells {
            expected[spell as usize] -= rates[spell as usize] * ties[tie as usize].relief;
        }
        self.expected = expected;
        self
    }

    /// The sweep whose information and scores have each slot's terms multiplied by its scale.
    pub fn scaled(&self, scales: Vec<f64>) -> Sweep<'a> {
        let times =
            |values: &[f64]| values.iter().zip(&scales).map(|(value, own)| value * own).collect();
        let tie = |(tie, &slot): (&Tie, &u32)| {
            let own = scales[slot as usize];
            Tie {
                relief: own * tie.relief,
                mixed: own * tie.mixed,
                squared: own * tie.squared,
                ..*tie
            }
        };
        let ties = self.ties.iter().zip(&self.events.tied_slots).map(tie).collect();
        let (jumps, squares, rates) =
            (times(&self.jumps), times(&self.squares), self.rates.clone());
        Sweep { rates, expected: Vec::new(), jumps, squares, ties, scales, ..*self }.with_expected()
    }

    /// A spell's martingale residual, which is the derivative in its log rate.
    #[inline]
    pub fn residual(&self, spell: usize) -> f64 {
        self.events.observed(spell) - self.expected[spell]
    }

    /// The rate-weighted sums of a value.
    pub fn sums(&self, value: impl Fn(usize) -> f64) -> Sums {
        self.events.sums(|spell| self.rates[spell] * value(spell))
    }

    /// d/S for each slot, whatever the treatment of ties.
    pub fn breslow_jumps(&self) -> Vec<f64> {
        let mut jumps: Vec<f64> = self.jumps.clone();
        for (&slot, tie) in self.events.tied_slots.iter().zip(&self.ties) {
            jumps[slot as usize] = tie.breslow;
        }
        jumps
    }

    /// Minus the second derivative along two directions of the log rates, each with its sums.
    pub fn information(&self, left: (&[f64], &Sums), right: (&[f64], &Sums)) -> f64 {
        let ((u, u_sums), (v, v_sums)) = (left, right);
        let (u_all, v_all) = (&u_sums.at_risk, &v_sums.at_risk);
        let of_ties: f64 = total(self.ties.len(), |tie| {
            let slot: usize = self.events.tied_slots[tie] as usize;
            let (u_tied, v_tied) = (u_sums.tied[tie], v_sums.tied[tie]);
            self.ties[tie].mixed * (u_all[slot] * v_tied + u_tied * v_all[slot])
                - self.ties[tie].squared * u_tied * v_tied
        });
        total(u.len(), |spell| self.expected[spell] * u[spell] * v[spell])
            - total(u_all.len(), |slot| self.squares[slot] * u_all[slot] * v_all[slot])
            + of_ties
    }

    /// The matrix of that for some directions.
    pub fn cross_information(
        &self,
        columns: &[&[f64]],
        cancellation: &Cancellation,
    ) -> Result<Vec<f64>, Cancelled> {
        let sums = tasks(columns.len(), self.rates.len(), |k| self.sums(|spell| columns[k][spell]));
        symmetric_sums(columns.len(), cancellation, |a, b| {
            self.information((columns[a], &sums[a]), (columns[b], &sums[b]))
        })
    }

    /// How fast each slot's jump falls as the log rates move along a direction with these sums.
    fn falls(&self, sums: &Sums) -> Vec<f64> {
        let mut falls =
            tabulate(self.squares.len(), |slot| self.squares[slot] * sums.at_risk[slot]);
        for (tie, &slot) in self.events.tied_slots.iter().enumerate() {
            falls[slot as usize] -= self.ties[tie].mixed * sums.tied[tie];
        }
        falls
    }

    /// The change in each spell's expected events as the log rates move along `direction`.
    pub fn response(&self, direction: impl Fn(usize) -> f64 + Sync, sums: &Sums) -> Vec<f64> {
        let Events { sets, tied_slots, tied_spells, .. } = self.events;
        let falls: Vec<f64> = self.falls(sums);
        let mut response: Vec<f64> = sets.sums_by_spell(
            |slot| falls[slot],
            |spell, fall| self.expected[spell] * direction(spell) - self.rates[spell] * fall,
        );
        for &(spell, tie) in tied_spells {
            let (spell, tie) = (spell as usize, tie as usize);
            let Tie { mixed, squared, .. } = self.ties[tie];
            let spared: f64 =
                mixed * sums.at_risk[tied_slots[tie] as usize] - squared * sums.tied[tie];
            response[spell] += self.rates[spell] * spared;
        }
        response
    }

    /// Each unit's share of the derivative along `direction`, its part in the risk sets included
    /// (Lin and Wei 1989).
    pub fn unit_scores(&self, direction: &[f64]) -> Vec<f64> {
        let Events { sets, spells, copies, counts, tied_slots, .. } = self.events;
        let sums: Sums = self.sums(|spell| direction[spell]);
        let response: Vec<f64> = self.response(|spell| direction[spell], &sums);
        let falls = if sets.censoring.is_some() { self.falls(&sums) } else { Vec::new() };
        let mut means: Vec<f64> = sums.at_risk;
        for (slot, mean) in means.iter_mut().enumerate() {
            *mean *= self.jumps[slot] / counts[slot];
        }
        for (tie, &slot) in tied_slots.iter().enumerate() {
            means[slot as usize] -= self.ties[tie].relief * sums.tied[tie] / counts[slot as usize];
        }
        let mut scores: Vec<f64> = self.events.by_unit(|spell| -response[spell]);
        for &Hit { spell, slot, count } in &sets.hits {
            let unit: usize = spells[spell as usize].unit as usize;
            let scale: f64 = self.scales.get(slot as usize).copied().unwrap_or(1.0);
            let excess: f64 = scale * direction[spell as usize] - means[slot as usize];
            scores[unit] += copies[unit] * f64::from(count) * excess;
        }
        if let Some(censoring) = &sets.censoring {
            let rates = sets.dead_by_slot(censoring, |spell| self.rates[spell]);
            let moments =
                sets.dead_by_slot(censoring, |spell| self.rates[spell] * direction[spell]);
            let part = |slot: usize| falls[slot] * rates[slot] - self.jumps[slot] * moments[slot];
            let of_spells: Vec<f64> = response.iter().map(|own| -own).collect();
            censoring.add_influence(&tabulate(rates.len(), part), &of_spells, copies, &mut scores);
        }
        scores
    }

    /// For the sum of the baseline's jumps times each slot's `weight`: its derivative in each spell's
    /// log rate, each unit's influence at fixed rates, and its variance under a Poisson process.
    pub fn baseline_influence(&self, weight: &[f64]) -> (Vec<f64>, Vec<f64>, f64) {
        let Events { sets, spells, copies, counts, tied_slots, tied_spells, .. } = self.events;
        let fall = |slot: usize| weight[slot] * self.squares[slot];
        let mut slopes = sets.sums_by_spell(fall, |spell, sum| -self.rates[spell] * sum);
        for &(spell, tie) in tied_spells {
            let (spell, tie) = (spell as usize, tie as usize);
            slopes[spell] +=
                self.rates[spell] * weight[tied_slots[tie] as usize] * self.ties[tie].mixed;
        }
        let mut influence = self.events.by_unit(|spell| slopes[spell]);
        for &Hit { spell, slot, count } in &sets.hits {
            let (unit, slot) = (spells[spell as usize].unit as usize, slot as usize);
            influence[unit] +=
                copies[unit] * f64::from(count) * weight[slot] * self.jumps[slot] / counts[slot];
        }
        if let Some(censoring) = &sets.censoring {
            let rates = sets.dead_by_slot(censoring, |spell| self.rates[spell]);
            let of_slots = tabulate(rates.len(), |slot| -fall(slot) * rates[slot]);
            censoring.add_influence(&of_slots, &slopes, copies, &mut influence);
        }
        (slopes, influence, total(weight.len(), |slot| weight[slot] * fall(slot)))
    }
}
