//! Sorts the event ages, and finds those that each spell covers.

use rayon::slice::ParallelSliceMut;
use wobs_data::Window;
use wobs_data::engine::is_after;

use super::{Reach, RiskSets, Stratum};
use crate::engine::censoring::DEAD;
use crate::engine::spells::{Ages, Spell};
use crate::engine::sums::tabulate;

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
    /// A slot for each event age, and each spell's reach.
    pub(super) fn locate(
        spells: &[Spell],
        ages: &Ages,
        key: impl Fn(&Spell) -> u32 + Sync,
    ) -> RiskSets {
        let stratum_of = |spell: usize| key(&spells[spell]);
        let mut ends: Vec<End> = tabulate(spells.len(), |spell| End {
            stratum: stratum_of(spell),
            age_bits: ages.to[spell].to_bits(),
            spell: spell as u32,
        });
        ends.par_sort_unstable_by_key(|end| {
            u128::from(end.stratum) << 64 | u128::from(end.age_bits)
        });
        let reaches = vec![Reach::default(); spells.len()];
        let mut sets = RiskSets { reaches, slack: ages.slack, ..RiskSets::default() };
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
            let is_dead = ages.has_dead && spells[spell].earlier == DEAD;
            (spells[spell].events > 0, if is_dead { ages.to[spell] } else { ages.from[spell] })
        });
        for (end, &(has_events, _)) in ends.iter().zip(&facts) {
            let is_new = |last: &f64| is_later(age_of(end), *last, slack);
            if has_events && self.ages[first..].last().is_none_or(is_new) {
                self.ages.push(age_of(end));
            }
        }
        let last_observed: f64 = ends.last().map_or(0.0, age_of);
        let (mut exit, mut watched_from) = (self.ages.len(), last_observed);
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
        let (key, steps) = (ends[0].stratum, first..self.ages.len());
        self.strata.push(Stratum { key, steps, last_observed, unwatched });
    }

    /// The first slot at which a spell that starts at `from` is at risk.
    fn first_slot(&self, key: u32, from: f64, is_closed: bool) -> u32 {
        let stratum: &Stratum = &self.strata[self.strata.partition_point(|s| s.key < key)];
        let is_missed = |&age: &f64| {
            if is_closed {
                is_later(from, age, self.slack)
            } else {
                !is_later(age, from, self.slack)
            }
        };
        (stratum.steps.start + self.ages[stratum.steps.clone()].partition_point(is_missed)) as u32
    }
}
