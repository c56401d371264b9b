//! How thinly the ages up to each age were observed, and what events there would weigh.

use wobs_math::Real;

use super::skew::Skew;
use super::timeline::Edge;
use crate::age::is_after;
use crate::sample::Sample;

/// The local rate is constant on up to this many pieces with equally many event ages, so a stretch
/// with few events takes the rate of the ages next to it.
const RATE_PIECES: usize = 8;
/// A piece has about this many events or more, which fix its rate to a third.
const EVENTS_A_PIECE: u64 = 8;

/// The share of units alive, by which terminal events scale the weight of later events.
#[derive(Clone, Copy, Default)]
pub struct Survival<'a> {
    /// The ages at which it may fall, in ascending order.
    pub ages: &'a [f64],
    /// Its value after each of them.
    pub alive: &'a [f64],
}

/// Integrals over the observed ages up to some age, where δ units are at risk, the share S is alive
/// and an event weighs w = S/δ.
#[derive(Clone, Copy, Default)]
pub(super) struct Observation {
    /// Of 1.
    observed: f64,
    /// Of 1/δ.
    weight: f64,
    /// Of S.
    alive: f64,
    /// Of δ.
    exposure: f64,
    /// Of the rate times δw³: the estimate's third cumulant under a Poisson process.
    third: f64,
    /// Of the rate times δw⁴: its fourth.
    fourth: f64,
    /// With terminal events, of the rate times the last positive S where δ or S is 0: what the
    /// estimate lacks if the last units at risk need not have died. It is over all ages.
    unreached: f64,
}

impl Observation {
    /// What an event at a random observed age would add. Where the estimate `is_blank` it stands for
    /// the gaps too.
    pub(super) fn resolution(&self, elapsed: f64, is_blank: bool) -> f64 {
        match (self.observed > 0.0, is_blank) {
            (true, true) => (self.weight / self.observed) * (elapsed / self.observed),
            (true, false) => self.weight / self.observed,
            (false, true) if elapsed > 0.0 => f64::INFINITY,
            (false, _) => 0.0,
        }
    }

    /// The heavy events are the Poisson count, of one weight, that has the same two cumulants. A
    /// sliver of thin ages then hides few of them, however much each would weigh. Costs with this mean
    /// and mean square are likewise fewer events of one greater cost.
    pub(super) fn skew(&self, [cost, square]: [f64; 2]) -> Skew {
        let spread: f64 = square / (cost * cost);
        let heavy: f64 = self.fourth.over(self.third);
        Skew {
            heavy_weight: spread * cost * heavy,
            heavy_events: self.third.over(spread * heavy * heavy * heavy).min(1.0),
            usual_weight: cost * self.alive.over(self.exposure),
            unreached: cost * self.unreached,
            ..Skew::default()
        }
    }

    #[inline(always)]
    fn add(&mut self, length: f64, at_risk: f64, alive: f64, rate: f64) {
        if at_risk > 0.0 {
            let (weight, exposure) = (alive / at_risk, length * at_risk);
            let third: f64 = rate * exposure * weight * weight * weight;
            self.observed += length;
            self.weight += length / at_risk;
            self.alive += length * alive;
            self.exposure += exposure;
            self.third += third;
            self.fourth += third * weight;
        }
    }
}

/// A walk along the ages from the origin.
struct Walk<'a, C> {
    edges: &'a [Edge],
    change: C,
    reached: f64,
    at_risk: f64,
}

fn walk(sample: &Sample) -> Walk<'_, impl Fn(&Edge) -> f64> {
    let (edges, change) = (sample.timeline().edges.as_slice(), sample.edge_change());
    Walk { edges, change, reached: sample.origin(), at_risk: 0.0 }
}

impl<C: Fn(&Edge) -> f64> Walk<'_, C> {
    /// Goes on to `age`, and gives `pass` the start, the length and the number at risk of each step.
    #[inline(always)]
    fn to(&mut self, age: f64, mut pass: impl FnMut(f64, f64, f64)) {
        while let [edge, later @ ..] = self.edges
            && edge.age < age
        {
            if edge.age != self.reached {
                pass(self.reached, edge.age - self.reached, self.at_risk);
            }
            self.at_risk += (self.change)(edge);
            (self.reached, self.edges) = (edge.age, later);
        }
        pass(self.reached, age - self.reached, self.at_risk);
        self.reached = age;
    }
}

/// The age at which each piece ends, and its events per unit and unit of age.
fn local_rates(sample: &Sample) -> Vec<(f64, f64)> {
    let timeline = sample.timeline();
    let slots: usize = timeline.ages.len();
    let most: u64 = RATE_PIECES.min(slots) as u64;
    let count: usize = (sample.event_count() / EVENTS_A_PIECE).min(most).max(1) as usize;
    let mut events = [0.0; RATE_PIECES];
    for entry in &timeline.entries {
        let piece: u64 = u64::from(entry.slot) * count as u64 / slots as u64;
        events[piece as usize] += sample.weights()[entry.unit as usize] * entry.count;
    }
    let mut walk = walk(sample);
    let piece = |piece: usize| {
        let end: f64 = match piece + 1 < count {
            true => timeline.ages[((piece + 1) * slots).div_ceil(count) - 1],
            false => sample.horizon(),
        };
        let mut exposure: f64 = 0.0;
        walk.to(end, |_, length, at_risk| exposure += length * at_risk);
        (end, events[piece].over(exposure))
    };
    (0..count).map(piece).collect()
}

/// The observation up to each of some ascending ages. Without `survival` it serves only for
/// [`Observation::resolution`].
pub(super) fn observation(
    sample: &Sample,
    ages: &[f64],
    survival: Option<Survival<'_>>,
) -> Vec<Observation> {
    let rates: Vec<(f64, f64)> = survival.map_or(vec![(f64::MAX, 0.0)], |_| local_rates(sample));
    let (survival, mut walk) = (survival.unwrap_or_default(), walk(sample));
    let (mut sums, mut piece, mut falls, mut alive) = (Observation::default(), 0, 0, 1.0);
    let mut last_alive: f64 = 1.0;
    let advance = |&age: &f64| {
        loop {
            let (end, rate) = rates[piece];
            let is_inside: bool = age <= end || piece + 1 == rates.len();
            walk.to(if is_inside { age } else { end }, |start, length, at_risk| {
                // A terminal event closes a window, so survival is constant within a step.
                while survival.ages.get(falls).is_some_and(|&own| !is_after(own, start)) {
                    (alive, falls) = (survival.alive[falls], falls + 1);
                    last_alive = if alive > 0.0 { alive } else { last_alive };
                }
                if falls > 0 && (at_risk <= 0.0 || alive <= 0.0) {
                    sums.unreached += rate * length * last_alive;
                }
                sums.add(length, at_risk, alive, rate);
            });
            if is_inside {
                return sums;
            }
            piece += 1;
        }
    };
    ages.iter().map(advance).collect()
}
