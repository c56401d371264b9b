//! Who is at risk when: each spell as a range of slots.
//!
//! A slot is one event age of a stratum, or a run of ages with one event each and the same spells at
//! risk. Ages are sorted and compared here, once. The sweep then needs only sums over these ranges.

use rayon::slice::ParallelSliceMut;
use wobs_data::Window;
use wobs_data::engine::is_after;

use super::spells::{Ages, Spell, Spells};
use super::sums::{Compensated, tabulate};

/// The event ages of one baseline, and the ages at which it was watched.
#[derive(Clone, Debug)]
pub struct Stratum {
    /// The number of earlier events; 0 in a model with one baseline.
    pub earlier: u32,
    /// Its positions in [`RiskSets::ages`].
    pub steps: std::ops::Range<usize>,
    pub last_watched: f64,
    pub unwatched: Vec<Window>,
}

/// The slots `enter..exit`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reach {
    pub enter: u32,
    pub exit: u32,
}

/// The events of one spell in one slot.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub spell: u32,
    pub slot: u32,
    pub count: u32,
}

pub struct RiskSets {
    /// The distinct event ages of each stratum in turn.
    pub ages: Vec<f64>,
    /// The number of those ages in each slot.
    pub widths: Vec<u32>,
    pub strata: Vec<Stratum>,
    /// For each spell.
    pub reaches: Vec<Reach>,
    pub hits: Vec<Hit>,
    pub slack: f64,
}

/// Whether `age` is after `other` by more than rounding explains.
#[inline]
pub fn is_later(age: f64, other: f64, slack: f64) -> bool {
    is_after(age, other + slack)
}

/// The end of a spell. Ages are not negative, so they sort as their bits do.
#[derive(Clone, Copy)]
struct End {
    stratum: u32,
    age_bits: u64,
    spell: u32,
}

impl RiskSets {
    /// Also joins spells, as the sweep's work is in proportion to them and to the slots.
    pub fn new(
        spells: &mut Spells,
        copies: &[f64],
        is_stratified: bool,
        same_covariates: impl Fn(usize, usize) -> bool,
    ) -> RiskSets {
        let mut sets: RiskSets = RiskSets::locate(&spells.list, &spells.ages, is_stratified);
        sets.join_spells(spells, same_covariates);
        sets.join_slots(&spells.list, copies);
        sets
    }

    /// Lists the hits, and joins each run of spells that have one rate. A unit's history is often a
    /// single run, however many events it holds.
    fn join_spells(&mut self, spells: &mut Spells, same_covariates: impl Fn(usize, usize) -> bool) {
        let (Spells { list, ages, .. }, RiskSets { reaches, hits, .. }) = (spells, self);
        hits.reserve_exact(list.iter().filter(|spell| spell.events > 0).count());
        let mut last: usize = 0;
        for index in 0..list.len() {
            let (spell, reach, run) = (list[index], reaches[index], list[last]);
            let carries_on: bool = index > 0
                && (run.unit, run.earlier) == (spell.unit, spell.earlier)
                && (ages.to[last], reaches[last].exit) == (ages.from[index], reach.enter)
                && same_covariates(run.row as usize, spell.row as usize);
            if let Some(events) = run.events.checked_add(spell.events).filter(|_| carries_on) {
                (list[last].events, reaches[last].exit) = (events, reach.exit);
            } else {
                last += usize::from(index > 0);
                (list[last], reaches[last], ages.from[last]) = (spell, reach, ages.from[index]);
                ages.is_closed[last] = ages.is_closed[index];
            }
            ages.to[last] = ages.to[index];
            if spell.events > 0 {
                hits.push(Hit { spell: last as u32, slot: reach.exit - 1, count: spell.events });
            }
        }
        fn keep<T>(values: &mut Vec<T>, count: usize) {
            values.truncate(count);
            values.shrink_to_fit();
        }
        keep(list, last + 1);
        keep(reaches, last + 1);
        keep(&mut ages.from, last + 1);
        keep(&mut ages.to, last + 1);
        keep(&mut ages.is_closed, last + 1);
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

    /// Each slot's value, shared equally among its ages.
    pub fn by_age(&self, values: &[f64]) -> Vec<f64> {
        let mut shares: Vec<f64> = Vec::with_capacity(self.ages.len());
        for (value, &width) in values.iter().zip(&self.widths) {
            shares.extend(std::iter::repeat_n(value / f64::from(width), width as usize));
        }
        shares
    }

    /// A slot for each event age, and each spell's reach.
    fn locate(spells: &[Spell], ages: &Ages, is_stratified: bool) -> RiskSets {
        let stratum_of = |spell: usize| if is_stratified { spells[spell].earlier } else { 0 };
        let mut ends: Vec<End> = tabulate(spells.len(), |spell| End {
            stratum: stratum_of(spell),
            age_bits: ages.to[spell].to_bits(),
            spell: spell as u32,
        });
        ends.par_sort_unstable_by_key(|end| {
            u128::from(end.stratum) << 64 | u128::from(end.age_bits)
        });
        let mut sets = RiskSets {
            ages: Vec::new(),
            widths: Vec::new(),
            strata: Vec::new(),
            reaches: vec![Reach::default(); spells.len()],
            hits: Vec::new(),
            slack: ages.slack,
        };
        for ends in ends.chunk_by(|a, b| a.stratum == b.stratum) {
            sets.add_stratum(ends, spells, ages);
        }
        drop(ends);
        sets.reaches = tabulate(spells.len(), |spell| {
            let (from, exit) = (ages.from[spell], sets.reaches[spell].exit);
            let is_closed: bool = ages.is_closed[spell];
            let carries_on: bool = spell > 0
                && !is_closed
                && ages.to[spell - 1] == from
                && stratum_of(spell - 1) == stratum_of(spell);
            let enter: u32 = if carries_on {
                sets.reaches[spell - 1].exit
            } else {
                sets.first_slot(stratum_of(spell), from, is_closed)
            };
            // A spell too short to tell its ends apart is still at risk of its own event.
            Reach { enter: enter.min(exit - u32::from(spells[spell].events > 0)), exit }
        });
        sets
    }

    /// Adds a stratum's slots and sets its spells' exits.
    fn add_stratum(&mut self, ends: &[End], spells: &[Spell], ages: &Ages) {
        let (first, slack) = (self.ages.len(), self.slack);
        let age_of = |end: &End| f64::from_bits(end.age_bits);
        let facts: Vec<(bool, f64)> = tabulate(ends.len(), |end| {
            let spell: usize = ends[end].spell as usize;
            (spells[spell].events > 0, ages.from[spell])
        });
        for (end, &(has_events, _)) in ends.iter().zip(&facts) {
            let is_new = |last: &f64| is_later(age_of(end), *last, slack);
            if has_events && self.ages[first..].last().is_none_or(is_new) {
                self.ages.push(age_of(end));
            }
        }
        let last_watched: f64 = ends.last().map_or(0.0, age_of);
        let (mut exit, mut watched_from) = (self.ages.len(), last_watched);
        let mut unwatched: Vec<Window> = Vec::new();
        for (end, &(_, from)) in ends.iter().zip(&facts).rev() {
            while exit > first && is_later(self.ages[exit - 1], age_of(end), slack) {
                exit -= 1;
            }
            self.reaches[end.spell as usize].exit = exit as u32;
            if is_later(watched_from, age_of(end), slack) {
                unwatched.push(Window::new(age_of(end), watched_from));
            }
            watched_from = watched_from.min(from);
        }
        if is_later(watched_from, 0.0, slack) {
            unwatched.push(Window::new(0.0, watched_from));
        }
        unwatched.reverse();
        let (earlier, steps) = (ends[0].stratum, first..self.ages.len());
        self.strata.push(Stratum { earlier, steps, last_watched, unwatched });
    }

    /// The first slot at which a spell that starts at `from` is at risk.
    fn first_slot(&self, earlier: u32, from: f64, is_closed: bool) -> u32 {
        let stratum: &Stratum = &self.strata[self.strata.partition_point(|s| s.earlier < earlier)];
        let is_missed = |&age: &f64| {
            if is_closed {
                is_later(from, age, self.slack)
            } else {
                !is_later(age, from, self.slack)
            }
        };
        (stratum.steps.start + self.ages[stratum.steps.clone()].partition_point(is_missed)) as u32
    }

    /// For each slot, the sum of `value` over the spells at risk there.
    pub fn sums_by_slot(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut changes: Vec<Compensated> = vec![Compensated::default(); self.widths.len() + 1];
        for (spell, reach) in self.reaches.iter().enumerate() {
            let value: f64 = value(spell);
            changes[reach.enter as usize].add(value);
            changes[reach.exit as usize].add(-value);
        }
        let mut running = Compensated::default();
        let advance = |change: &Compensated| {
            running.absorb(*change);
            running.value()
        };
        changes[..self.widths.len()].iter().map(advance).collect()
    }

    /// For each spell, `finish` of it and of the sum of `value` over the slots where it is at risk.
    pub fn sums_by_spell(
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
        tabulate(self.reaches.len(), |spell| {
            let Reach { enter, exit } = self.reaches[spell];
            finish(spell, before[exit as usize].since(before[enter as usize]))
        })
    }
}
