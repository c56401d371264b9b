//! The score statistic of Lawless and Nadeau (1995), for any dealing of units to groups.
//!
//! A unit's score for a group is Σ (z − z̄)(d − d̄) over the slots at which it is at risk, where z says
//! whether it is in the group and z̄ is the group's share of those at risk. The statistic is the sum
//! of the scores, in the inverse of the sum of their squares.

use wobs_data::engine::{Timeline, is_after};
use wobs_data::{Cancellation, Sample};
use wobs_math::Real;

use crate::permutation::{Form, ROUNDING, add_square};

/// Some of the units of one row.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub(super) row: usize,
    pub(super) copies: f64,
}

/// What does not depend on who is in which group.
pub(super) struct Pool<'a> {
    timeline: &'a Timeline,
    cancellation: &'a Cancellation,
    groups: usize,
    at_risk: Vec<f64>,
    mean: Vec<f64>,
    weights: Vec<f64>,
    floor: f64,
}

/// Fills `counts` with the number of members at risk in each slot.
fn count<'a>(
    timeline: &Timeline,
    members: impl Iterator<Item = &'a Member>,
    counts: &mut Vec<f64>,
) {
    counts.clear();
    counts.resize(timeline.ages.len() + 1, 0.0);
    for member in members {
        for span in &timeline.spans[timeline.units.spans(member.row)] {
            counts[span.from as usize] += member.copies;
            counts[span.to as usize] -= member.copies;
        }
    }
    (1..counts.len()).for_each(|slot| counts[slot] += counts[slot - 1]);
}

impl<'a> Pool<'a> {
    pub(super) fn new(
        sample: &'a Sample,
        members: &[Member],
        groups: usize,
        weight: impl Fn(f64) -> f64,
    ) -> Pool<'a> {
        let (timeline, cancellation) = (sample.timeline(), sample.cancellation());
        let (mut at_risk, mut mean) = (Vec::new(), vec![0.0; timeline.ages.len()]);
        count(timeline, members.iter(), &mut at_risk);
        let mut squares: f64 = 0.0;
        for member in members {
            for entry in &timeline.entries[timeline.units.entries(member.row)] {
                let slot: usize = entry.slot as usize;
                mean[slot] += member.copies * entry.size / at_risk[slot];
                squares += member.copies * entry.square;
            }
        }
        let weights: Vec<f64> = timeline.ages.iter().map(|&age| weight(age)).collect();
        Pool { timeline, cancellation, groups, at_risk, mean, weights, floor: ROUNDING * squares }
    }

    /// About how much work one permutation takes.
    pub(super) fn steps(&self, members: &[Member]) -> f64 {
        let units = &self.timeline.units;
        let own = |row: usize| units.spans(row).len() + units.entries(row).len() + self.groups;
        let all: f64 = members.iter().map(|member| member.copies * own(member.row) as f64).sum();
        (all + self.mean.len() as f64) * self.groups as f64
    }
}

/// Room to work in, which permutations use again and again.
#[derive(Default)]
pub(super) struct Scores {
    /// Each member's score for each group but the last, which the others determine.
    scores: Vec<f64>,
    counts: Vec<f64>,
    /// z − z̄ in each slot times its weight, outside the group and inside it.
    factors: Vec<[f64; 2]>,
    /// The sums of those times d̄, before each slot.
    drift: Vec<[f64; 2]>,
}

impl Scores {
    /// Adds the members' scores to the totals, when they are in the groups `of`.
    pub(super) fn add(
        &mut self,
        pool: &Pool<'_>,
        members: &[Member],
        of: &[usize],
        totals: &mut Totals,
    ) {
        let (timeline, size) = (pool.timeline, pool.groups - 1);
        self.scores.resize(members.len() * size, 0.0);
        for group in (0..size).take_while(|_| !pool.cancellation.is_cancelled()) {
            let inside = members.iter().zip(of).filter(|(_, own)| **own == group);
            count(timeline, inside.map(|(member, _)| member), &mut self.counts);
            self.factors.clear();
            self.drift.clear();
            self.drift.push([0.0; 2]);
            for (slot, mean) in pool.mean.iter().enumerate() {
                let share: f64 = self.counts[slot].over(pool.at_risk[slot]);
                let factors: [f64; 2] = [-share, 1.0 - share].map(|own| own * pool.weights[slot]);
                let before: [f64; 2] = self.drift[slot];
                self.factors.push(factors);
                self.drift.push([0, 1].map(|side| before[side] + factors[side] * mean));
            }
            for (index, member) in members.iter().enumerate() {
                let (side, mut score) = (usize::from(of[index] == group), 0.0);
                for entry in &timeline.entries[timeline.units.entries(member.row)] {
                    score += self.factors[entry.slot as usize][side] * entry.size;
                }
                for span in &timeline.spans[timeline.units.spans(member.row)] {
                    score -=
                        self.drift[span.to as usize][side] - self.drift[span.from as usize][side];
                }
                self.scores[index * size + group] = score;
            }
        }
        let Totals { sums, squares, floor } = totals;
        let rows = members.iter().zip(self.scores.chunks_exact(size));
        for (member, scores) in rows.take_while(|_| !pool.cancellation.is_cancelled()) {
            sums.iter_mut().zip(scores).for_each(|(sum, score)| *sum += member.copies * score);
            add_square(squares, scores, member.copies);
        }
        *floor += pool.floor;
    }

    /// Lists under each group its members' copies and squared scores for it, as they were last found.
    pub(super) fn list_squares(
        &self,
        members: &[Member],
        of: &[usize],
        lists: &mut [Vec<(f64, f64)>],
    ) {
        let all = members.iter().zip(of).zip(self.scores.chunks_exact(lists.len() - 1));
        for ((member, &group), scores) in all {
            let own: f64 = scores.get(group).copied().unwrap_or_else(|| scores.iter().sum());
            lists[group].push((member.copies, own * own));
        }
    }
}

/// The sums of the scores and of their squares, over the strata so far.
pub(super) struct Totals {
    sums: Vec<f64>,
    squares: Vec<f64>,
    floor: f64,
}

impl Totals {
    pub(super) fn new(groups: usize) -> Totals {
        Totals { sums: vec![0.0; groups - 1], squares: vec![0.0; (groups - 1).pow(2)], floor: 0.0 }
    }

    pub(super) fn statistic(mut self) -> Form {
        Form::new(&mut self.sums, &mut self.squares, self.floor)
    }
}

/// The share of the sample's events that come at an age or later.
pub(super) fn early_weights(sample: &Sample) -> impl Fn(f64) -> f64 {
    let timeline: &Timeline = sample.timeline();
    let mut later: Vec<f64> = vec![0.0; timeline.ages.len() + 1];
    for entry in &timeline.entries {
        later[entry.slot as usize] += sample.weights()[entry.unit as usize] * entry.count;
    }
    (0..timeline.ages.len()).rev().for_each(|slot| later[slot] += later[slot + 1]);
    move |age| later[timeline.ages.partition_point(|&own| is_after(age, own))].over(later[0])
}
