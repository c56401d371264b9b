//! Likelihoods (1), (9) and (16) of Hu and Lawless (1994) with one free step at each claim age, and
//! their maximum.
//!
//! Each is Σ n[k] log λ[k] less a function of the cumulative values Λ, here called the penalty.

use wobs_data::Cancellation;

use super::information::Information;
use crate::claims::Claims;
use crate::distribution::{Placed, add_up_from_end, scatter};
use crate::error::TruncatedError;
use crate::population::Unseen;

/// Once Newton's step is this small in every log λ, the one after it would be below rounding.
const LAST_STEP: f64 = 1e-7;
/// The quadratic model is not trusted to change a log λ by more than this at once.
const LONGEST_STEP: f64 = 3.0;
/// A Newton step that does not help after this many halvings gives way to the paper's iteration.
const MAX_HALVINGS: usize = 8;
/// Newton's method needs under 20; the rest is room for the paper's iteration where it cannot go.
const MAX_ITERATIONS: usize = 2000;
/// The relative error allowed to a log-likelihood that is summed over millions of terms.
pub(crate) const SUM_ROUNDING: f64 = 1e-11;
/// The strata's own matrix takes the square of their number in memory and the cube in time.
const MAX_STRATA: usize = 2000;

/// The unseen units of one stratum.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub(super) stratum: usize,
    pub(super) count: f64,
    pub(super) ends: Placed,
}

/// The law of an end given that there was no claim, and the logarithm of the chance of none.
pub(super) fn given_no_claim(ends: &[(usize, f64)], mcf: &[f64]) -> (Placed, f64) {
    // Taking out the first end's value keeps the sum from underflowing.
    let least: f64 = mcf[ends[0].0];
    let mut distribution: Placed =
        ends.iter().map(|&(at, g)| (at, g * (least - mcf[at]).exp())).collect();
    let total: f64 = distribution.iter().map(|end| end.1).sum();
    distribution.iter_mut().for_each(|end| end.1 /= total);
    (distribution, total.ln() - least)
}

/// All vectors are by position.
#[derive(Clone, Debug)]
pub(super) struct Problem {
    counts: Vec<f64>,
    /// The units whose end is known.
    pub(super) ending: Vec<f64>,
    /// `None` for the conditional likelihood.
    pub(super) groups: Option<Vec<Group>>,
    /// The first position with a positive step.
    pub(super) first: usize,
}

/// The likelihood's parts at one value of the steps.
#[derive(Clone, Debug, Default)]
pub(super) struct Point {
    pub(super) steps: Vec<f64>,
    pub(super) mcf: Vec<f64>,
    /// The denominator of iterations (5) and (12): the units watched, seen or not.
    pub(super) watched: Vec<f64>,
    /// What the diagonal of the information loses to truncation.
    lost: Vec<f64>,
    columns: Vec<Placed>,
    penalty: f64,
}

impl Problem {
    pub(super) fn conditional(claims: &Claims) -> Result<Problem, TruncatedError> {
        let (counts, ending) = claims.totals();
        // If the claims up to some position are the only ones of units that end by then, the
        // likelihood keeps rising as those steps shrink together, and in that limit those units say
        // nothing about later ages.
        let (mut spare, mut first): (f64, usize) = (0.0, 1);
        for position in 1..counts.len() {
            spare += counts[position] - ending[position];
            if spare <= 0.0 {
                first = position + 1;
            }
        }
        if first == counts.len() {
            return Err(TruncatedError::NoSecondClaim);
        }
        Ok(Problem { counts, ending, groups: None, first })
    }

    pub(super) fn known(claims: &Claims, unseen: &Unseen) -> Result<Problem, TruncatedError> {
        let (counts, mut ending) = claims.totals();
        let mut groups: Vec<Group> = Vec::new();
        for (stratum, &count) in unseen.counts.iter().enumerate().filter(|(_, n)| **n > 0.0) {
            let ends: Placed =
                unseen.ends.distribution_of(&unseen.ends.strata[stratum]).placed(claims.ages());
            match ends.len() == 1 && unseen.ends.sample().is_none() {
                true => scatter(&ends, count, &mut ending),
                false => groups.push(Group { stratum, count, ends }),
            }
        }
        if groups.len() > MAX_STRATA {
            return Err(TruncatedError::TooManyStrata { count: groups.len(), limit: MAX_STRATA });
        }
        Ok(Problem { counts, ending, groups: Some(groups), first: 1 })
    }

    /// Fills in the rest of a point from its steps.
    fn evaluate(&self, point: &mut Point) {
        let Point { steps, mcf, watched, lost, columns, penalty } = point;
        mcf.clone_from(steps);
        crate::distribution::add_up(mcf);
        watched.clone_from(&self.ending);
        lost.clear();
        lost.resize(steps.len(), 0.0);
        columns.clear();
        *penalty = self.ending.iter().zip(mcf.iter()).map(|(units, mcf)| units * mcf).sum();
        match &self.groups {
            // Equations 3 and 4.
            None => {
                for position in (self.first..steps.len()).filter(|&k| self.ending[k] > 0.0) {
                    let seen: f64 = -(-mcf[position]).exp_m1();
                    *penalty += self.ending[position] * seen.ln();
                    watched[position] /= seen;
                    lost[position] = watched[position] * (1.0 - seen) / seen;
                }
            }
            // Equations 10 and 11.
            Some(groups) => {
                for group in groups {
                    let (mut distribution, log_chance) = given_no_claim(&group.ends, mcf);
                    *penalty -= group.count * log_chance;
                    scatter(&distribution, group.count, watched);
                    scatter(&distribution, group.count, lost);
                    let root: f64 = group.count.sqrt();
                    distribution.iter_mut().for_each(|end| end.1 *= root);
                    columns.push(distribution);
                }
            }
        }
        add_up_from_end(watched);
    }

    /// Iteration (5) or (12), which never lowers the likelihood.
    fn iterate(&self, point: &mut Point) {
        for position in self.first..self.counts.len() {
            point.steps[position] = self.counts[position] / point.watched[position];
        }
        self.evaluate(point);
    }

    /// The start: every claimant stands for itself, and the unseen units end as anybody does.
    fn start(&self) -> Point {
        let mut watched: Vec<f64> = self.ending.clone();
        for group in self.groups.iter().flatten() {
            scatter(&group.ends, group.count, &mut watched);
        }
        add_up_from_end(&mut watched);
        let mut point = Point { steps: vec![0.0; watched.len()], watched, ..Point::default() };
        self.iterate(&mut point);
        self.iterate(&mut point);
        point
    }

    /// Newton's method in log λ, in which likelihood (1) is concave. Its matrix has watched / λ
    /// where the information has n / λ², and at the maximum the two are one.
    pub(super) fn maximise(
        &self,
        cancellation: &Cancellation,
    ) -> Result<(Point, Information), TruncatedError> {
        let mut point: Point = self.start();
        let mut information = Information::default();
        let mut direction: Vec<f64> = vec![0.0; self.counts.len()];
        let mut before: Vec<f64> = Vec::new();
        let mut has_arrived: bool = false;
        let free = || self.first..self.counts.len();
        for _ in 0..MAX_ITERATIONS {
            cancellation.check()?;
            information.chain.factor(|k| point.steps[k] / point.watched[k], &point.lost);
            information.columns = std::mem::take(&mut point.columns);
            if !information.factor(cancellation)? {
                self.iterate(&mut point);
                continue;
            }
            if has_arrived {
                return Ok((point, information));
            }
            free().for_each(|k| direction[k] = self.counts[k] / point.steps[k] - point.watched[k]);
            information.solve_steps(&mut direction);
            free().for_each(|k| direction[k] /= point.steps[k]);
            let longest: f64 = direction.iter().fold(0.0, |most, change| change.abs().max(most));
            before.clone_from(&point.steps);
            let has_risen: bool = self.climb(&mut point, &before, &direction, longest);
            has_arrived = has_risen && longest < LAST_STEP;
        }
        Err(TruncatedError::NoMaximum)
    }

    /// Moves along `direction` as far as helps; failing that, takes the paper's step and says so.
    fn climb(&self, point: &mut Point, from: &[f64], direction: &[f64], longest: f64) -> bool {
        let slope: f64 = self.counts.iter().zip(direction).map(|(n, change)| n * change).sum();
        let slack: f64 = SUM_ROUNDING * (point.penalty.abs() + self.counts.iter().sum::<f64>());
        let (penalty, mut length): (f64, f64) = (point.penalty, (LONGEST_STEP / longest).min(1.0));
        for _ in 0..MAX_HALVINGS {
            for (step, (from, change)) in point.steps.iter_mut().zip(from.iter().zip(direction)) {
                *step = from * (length * change).exp();
            }
            self.evaluate(point);
            if length * slope - (point.penalty - penalty) >= -slack {
                return true;
            }
            length /= 2.0;
        }
        point.steps.copy_from_slice(from);
        self.evaluate(point);
        self.iterate(point);
        false
    }
}
