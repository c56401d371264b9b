//! Who is at risk when: each spell as ranges of slots.
//!
//! A slot is one event age of a stratum, or a run of ages with one event each and the same spells at
//! risk. Ages are sorted and compared here, once. The sweep then needs only sums over these ranges.

mod locate;

use wobs_data::Window;

pub use locate::is_later;

use super::censoring::Censoring;
use super::spells::{Spell, Spells};
use super::sums::{Compensated, tabulate};

/// The event ages of one baseline, and the ages at which it was watched.
#[derive(Clone, Debug)]
pub struct Stratum {
    /// From [`Strata::key`](super::strata::Strata::key).
    pub key: u32,
    /// Its positions in [`RiskSets::ages`].
    pub steps: std::ops::Range<usize>,
    pub last_observed: f64,
    pub unwatched: Vec<Window>,
}

/// The slots `enter..exit`.
#[derive(Clone, Copy, Debug, Default)]
struct Reach {
    enter: u32,
    exit: u32,
}

/// The events of one spell in one slot.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub spell: u32,
    pub slot: u32,
    pub count: u32,
}

#[derive(Default)]
pub struct RiskSets {
    /// The distinct event ages of each stratum in turn.
    pub ages: Vec<f64>,
    /// The number of those ages in each slot.
    pub widths: Vec<u32>,
    pub strata: Vec<Stratum>,
    /// Those of each spell in turn; none is empty.
    reaches: Vec<Reach>,
    /// Where each spell's reaches start, and the last one's end.
    bounds: Vec<u32>,
    /// The same reaches by slot.
    turnover: Turnover,
    pub hits: Vec<Hit>,
    pub slack: f64,
    /// The weights of the spells that follow a death, if there are any.
    pub censoring: Option<Censoring>,
}

/// The spells that open or close at each slot in turn.
#[derive(Default)]
struct Turnover {
    /// Twice the spell, plus 1 if it closes.
    edges: Vec<u32>,
    /// Where each slot's edges start, and the last one's end.
    bounds: Vec<u32>,
}

impl RiskSets {
    /// Takes the spells' ages, and joins spells: the sweep's work is in proportion to them and to the
    /// slots. Slots are joined too if the units' `copies` are given, which then must not grow.
    pub fn new(
        spells: &mut Spells,
        copies: Option<&[f64]>,
        key: impl Fn(&Spell) -> u32 + Sync,
        same_covariates: impl Fn(usize, usize) -> bool,
    ) -> RiskSets {
        let mut sets: RiskSets = RiskSets::locate(&spells.list, &spells.ages, key);
        spells.lengths = std::mem::take(&mut spells.ages).into_lengths();
        sets.join_spells(spells, same_covariates);
        match copies {
            Some(copies) => sets.join_slots(&spells.list, copies),
            None => sets.widths = vec![1; sets.ages.len()],
        }
        sets.turnover = sets.sort_edges();
        sets
    }

    /// One slot with no age, in which all spells are at risk.
    pub fn pooled(spells: usize) -> RiskSets {
        let mut sets = RiskSets {
            widths: vec![1],
            reaches: vec![Reach { enter: 0, exit: 1 }; spells],
            bounds: (0..=spells as u32).collect(),
            ..RiskSets::default()
        };
        sets.turnover = sets.sort_edges();
        sets
    }

    /// The spells that open (1) or close (−1) just before a slot, or after the last.
    #[inline]
    pub fn edges_at(&self, slot: usize) -> impl Iterator<Item = (usize, f64)> {
        let Turnover { edges, bounds } = &self.turnover;
        let own = &edges[bounds[slot] as usize..bounds[slot + 1] as usize];
        own.iter().map(|&edge| (edge as usize / 2, [1.0, -1.0][edge as usize % 2]))
    }

    /// Lists the hits, and joins each run of a unit's spells that have one rate. With fixed
    /// covariates a whole history is a single run, however many windows and events it holds.
    fn join_spells(&mut self, spells: &mut Spells, same_covariates: impl Fn(usize, usize) -> bool) {
        let (Spells { list, lengths, .. }, RiskSets { reaches, bounds, hits, .. }) = (spells, self);
        hits.reserve_exact(list.iter().filter(|spell| spell.events > 0).count());
        let (mut last, mut kept): (usize, usize) = (0, 0);
        for index in 0..list.len() {
            let (spell, reach, run) = (list[index], reaches[index], list[last]);
            let carries_on: bool = index > 0
                && (run.unit, run.earlier) == (spell.unit, spell.earlier)
                && same_covariates(run.row as usize, spell.row as usize);
            if let Some(events) = run.events.checked_add(spell.events).filter(|_| carries_on) {
                list[last].events = events;
                lengths[last] += lengths[index];
            } else {
                last = bounds.len();
                bounds.push(kept as u32);
                (list[last], lengths[last]) = (spell, lengths[index]);
            }
            if kept > bounds[last] as usize && reaches[kept - 1].exit == reach.enter {
                reaches[kept - 1].exit = reach.exit;
            } else if reach.enter < reach.exit {
                reaches[kept] = reach;
                kept += 1;
            }
            if spell.events > 0 {
                hits.push(Hit { spell: last as u32, slot: reach.exit - 1, count: spell.events });
            }
        }
        bounds.push(kept as u32);
        fn keep<T>(values: &mut Vec<T>, count: usize) {
            values.truncate(count);
            values.shrink_to_fit();
        }
        keep(list, last + 1);
        keep(lengths, last + 1);
        keep(reaches, kept);
    }

    #[inline]
    fn reaches_of(&self, spell: usize) -> &[Reach] {
        &self.reaches[self.bounds[spell] as usize..self.bounds[spell + 1] as usize]
    }

    /// Whether a spell is at risk at any event.
    #[inline]
    pub fn is_ever_at_risk(&self, spell: usize) -> bool {
        self.bounds[spell] < self.bounds[spell + 1]
    }

    /// Joins each run of untied ages between which no spell opens or closes.
    fn join_slots(&mut self, spells: &[Spell], copies: &[f64]) {
        let count: usize = self.ages.len();
        let (mut is_first, mut is_hit) = (vec![false; count + 1], vec![false; count]);
        for reach in &self.reaches {
            (is_first[reach.enter as usize], is_first[reach.exit as usize]) = (true, true);
        }
        for hit in &self.hits {
            let (age, unit) = (hit.slot as usize, spells[hit.spell as usize].unit as usize);
            if std::mem::replace(&mut is_hit[age], true) || hit.count > 1 || copies[unit] > 1.0 {
                (is_first[age], is_first[age + 1]) = (true, true);
            }
        }
        let mut slots: Vec<u32> = Vec::with_capacity(count + 1);
        for &is_first in &is_first[..count] {
            match self.widths.last_mut() {
                Some(width) if !is_first => *width += 1,
                _ => self.widths.push(1),
            }
            slots.push(self.widths.len() as u32 - 1);
        }
        slots.push(self.widths.len() as u32);
        for reach in &mut self.reaches {
            *reach = Reach { enter: slots[reach.enter as usize], exit: slots[reach.exit as usize] };
        }
        self.hits.iter_mut().for_each(|hit| hit.slot = slots[hit.slot as usize]);
    }

    /// A counting sort, which spares every later sweep its scattered writes.
    fn sort_edges(&self) -> Turnover {
        let mut bounds: Vec<u32> = vec![0; self.widths.len() + 2];
        for reach in &self.reaches {
            bounds[reach.enter as usize] += 1;
            bounds[reach.exit as usize] += 1;
        }
        (1..bounds.len()).for_each(|slot| bounds[slot] += bounds[slot - 1]);
        let mut edges: Vec<u32> = vec![0; 2 * self.reaches.len()];
        for spell in 0..self.bounds.len() - 1 {
            for reach in self.reaches_of(spell) {
                for (slot, closes) in [(reach.enter, 0), (reach.exit, 1)] {
                    bounds[slot as usize] -= 1;
                    edges[bounds[slot as usize] as usize] = 2 * spell as u32 + closes;
                }
            }
        }
        Turnover { edges, bounds }
    }

    /// Each slot's value, shared equally among its ages.
    pub fn by_age(&self, values: &[f64]) -> Vec<f64> {
        let mut shares: Vec<f64> = Vec::with_capacity(self.ages.len());
        for (value, &width) in values.iter().zip(&self.widths) {
            shares.extend(std::iter::repeat_n(value / f64::from(width), width as usize));
        }
        shares
    }

    /// For each slot, the sum of `value` over the spells at risk there, with the dead weighted.
    pub fn sums_by_slot(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let Some(censoring) = &self.censoring else { return self.unweighted_by_slot(value) };
        let living =
            self.unweighted_by_slot(|s| if censoring.by_spell[s] > 0.0 { 0.0 } else { value(s) });
        living
            .iter()
            .zip(self.dead_by_slot(censoring, value))
            .map(|(own, dead)| own + dead)
            .collect()
    }

    /// The part of those sums that the dead give.
    pub fn dead_by_slot(&self, censoring: &Censoring, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let sums = self.unweighted_by_slot(|spell| censoring.by_spell[spell] * value(spell));
        sums.iter().zip(&censoring.by_slot).map(|(sum, weight)| sum * weight).collect()
    }

    fn unweighted_by_slot(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let values: Vec<f64> = (0..self.bounds.len() - 1).map(value).collect();
        let changes: Vec<Compensated> = tabulate(self.widths.len(), |slot| {
            let mut change = Compensated::default();
            self.edges_at(slot).for_each(|(spell, opening)| change.add(opening * values[spell]));
            change
        });
        let mut running = Compensated::default();
        let advance = |change: &Compensated| {
            running.absorb(*change);
            running.value()
        };
        changes.iter().map(advance).collect()
    }

    /// For each spell, `finish` of it and of the sum of `value` over the slots where it is at risk.
    pub fn sums_by_spell(
        &self,
        value: impl Fn(usize) -> f64,
        finish: impl Fn(usize, f64) -> f64 + Sync + Send,
    ) -> Vec<f64> {
        let Some(Censoring { by_slot, by_spell, .. }) = &self.censoring else {
            return self.unweighted_by_spell(value, finish);
        };
        let dead = self
            .unweighted_by_spell(|slot| by_slot[slot] * value(slot), |s, sum| by_spell[s] * sum);
        self.unweighted_by_spell(value, |s, sum| {
            finish(s, if by_spell[s] > 0.0 { dead[s] } else { sum })
        })
    }

    fn unweighted_by_spell(
        &self,
        value: impl Fn(usize) -> f64,
        finish: impl Fn(usize, f64) -> f64 + Sync + Send,
    ) -> Vec<f64> {
        let mut running = Compensated::default();
        let mut before: Vec<Compensated> = Vec::with_capacity(self.widths.len() + 1);
        before.push(running);
        before.extend((0..self.widths.len()).map(|slot| {
            running.add(value(slot));
            running
        }));
        let across =
            |reach: &Reach| before[reach.exit as usize].since(before[reach.enter as usize]);
        tabulate(self.bounds.len() - 1, |spell| {
            finish(spell, self.reaches_of(spell).iter().map(across).sum())
        })
    }
}
