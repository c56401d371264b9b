//! The likelihood with a nonparametric baseline profiled out.
//!
//! With frailty, the marginal likelihood 4.14 of Peña (2006) is the maximum, over the units' log
//! frailties b, of the partial likelihood plus ξ Σ(b − eᵇ + 1), up to a term in ξ and the counts
//! (Therneau and Grambsch 2000). Newton's method finds b. Its matrix has a row for each unit, but
//! one sweep multiplies by it, so conjugate gradients solve with it in linear time. The same solves
//! give the exact information of the profile.

use wobs_data::Cancellation;
use wobs_math::linalg::dot;
use wobs_math::newton::{Evaluation, NOISE};

use super::conjugate::conjugate_gradients;
use super::frailty::Marginal;
use super::predictor::{Predictor, Stage};
use super::sums::{symmetric_sums, tabulate, tasks, total};
use super::sweep::{Events, Sums, Sweep};

/// The frailties are settled when a step would gain less than this for each event,
const SETTLED_GAIN: f64 = 1e-22;
/// or less than this in all: far below what the outer search can see.
const SETTLED_TOTAL: f64 = 1e-18;
/// The share of the residual that a solve leaves, for a step and for the information.
const STEP_ACCURACY: f64 = 1e-3;
const INFORMATION_ACCURACY: f64 = 1e-6;
/// Newton's method takes about four.
const MAX_NEWTON_STEPS: usize = 100;
/// One step shrinks a frailty to no less than this share.
const LEAST_SHRINKAGE: f64 = 0.05;

/// The parameters are the predictor's, then the logarithm of the frailty's variance.
pub struct Semiparametric<'a> {
    pub predictor: &'a Predictor,
    pub events: Events<'a>,
    /// Once it is cancelled, there is no likelihood.
    pub cancellation: &'a Cancellation,
}

impl Semiparametric<'_> {
    /// The sweep at a point. `frailties` holds the log frailties last found, and is brought up to date.
    pub fn sweep(
        &self,
        point: &[f64],
        stages: &[Stage],
        frailties: &mut Vec<f64>,
    ) -> Option<Sweep<'_>> {
        let log_rates: Vec<f64> = self.predictor.log_rates(point, stages);
        match point[self.predictor.size()].exp() {
            0.0 => Sweep::new(&self.events, &log_rates),
            variance => self.settle(&log_rates, variance.recip(), frailties),
        }
    }

    pub fn evaluate(&self, point: &[f64], frailties: &mut Vec<f64>) -> Option<Evaluation> {
        self.cancellation.check().ok()?;
        let stages: Vec<Stage> = self.predictor.stages(point);
        let sweep: Sweep<'_> = self.sweep(point, &stages, frailties)?;
        let columns = self.predictor.columns(point, &stages);
        let columns: Vec<&[f64]> = columns.iter().map(|column| &column[..]).collect();
        let (size, spells) = (columns.len(), self.events.spells.len());
        let sums: Vec<Sums> = tasks(size, spells, |k| sweep.sums(|spell| columns[k][spell]));
        let residuals: Vec<f64> = tabulate(spells, |spell| sweep.residual(spell));
        let slope = |column: &&[f64]| total(spells, |spell| column[spell] * residuals[spell]);
        let mut at = Evaluation {
            value: sweep.log_likelihood,
            gradient: columns.iter().map(slope).chain([0.0]).collect(),
            information: symmetric_sums(size + 1, self.cancellation, |a, b| {
                if a == size {
                    0.0
                } else {
                    sweep.information((columns[a], &sums[a]), (columns[b], &sums[b]))
                }
            })
            .ok()?,
        };
        self.predictor.add_curves((point, &stages), |spell| residuals[spell], &mut at.information);
        let variance: f64 = point[size].exp();
        if variance == 0.0 {
            return Some(at);
        }

        let (copies, xi) = (self.events.copies, variance.recip());
        let counts: Vec<f64> = self.events.by_unit(|spell| self.events.spells[spell].events.into());
        for unit in 0..copies.len() {
            let penalty: f64 = xi * (frailties[unit] - frailties[unit].exp_m1());
            let rest: Marginal = Marginal::new(counts[unit], counts[unit], variance);
            at.value += copies[unit] * (penalty + rest.value + counts[unit]);
            at.gradient[size] += copies[unit] * (rest.slope - penalty);
            at.information[size * (size + 1) + size] -= copies[unit] * (rest.curve + penalty);
        }
        let matrix: UnitMatrix<'_> = UnitMatrix::new(&self.events, &sweep, xi, frailties);
        let coupled: Vec<(Vec<f64>, Vec<f64>)> = tasks(size + 1, spells, |k| {
            let coupling: Vec<f64> = if k < size {
                let response: Vec<f64> = sweep.response(|spell| columns[k][spell], &sums[k]);
                self.events.by_unit(|spell| response[spell])
            } else {
                copies.iter().zip(frailties.iter()).map(|(c, b)| -c * xi * b.exp_m1()).collect()
            };
            (matrix.solve(&coupling, INFORMATION_ACCURACY, self.cancellation), coupling)
        });
        let absorbed: Vec<f64> =
            symmetric_sums(size + 1, self.cancellation, |a, b| dot(&coupled[a].0, &coupled[b].1))
                .ok()?;
        at.information.iter_mut().zip(absorbed).for_each(|(entry, absorbed)| *entry -= absorbed);
        Some(at)
    }

    /// Maximises over the log frailties. They are left as they were if that fails.
    fn settle(&self, log_rates: &[f64], xi: f64, found: &mut Vec<f64>) -> Option<Sweep<'_>> {
        let Events { spells, copies, counts, .. } = &self.events;
        let penalised = |logs: &[f64]| {
            self.cancellation.check().ok()?;
            let with_frailty = |spell: usize| log_rates[spell] + logs[spells[spell].unit as usize];
            let sweep: Sweep<'_> = Sweep::new(&self.events, &tabulate(spells.len(), with_frailty))?;
            let penalty: f64 = total(logs.len(), |u| copies[u] * xi * (logs[u] - logs[u].exp_m1()));
            Some((sweep.log_likelihood + penalty, sweep))
        };
        let mut logs: Vec<f64> = found.clone();
        logs.resize(copies.len(), 0.0);
        let (mut value, mut sweep) = penalised(&logs)?;
        let settled: f64 = SETTLED_TOTAL + SETTLED_GAIN * counts.iter().sum::<f64>();
        for _ in 0..MAX_NEWTON_STEPS {
            let mut gradient: Vec<f64> = self.events.by_unit(|spell| sweep.residual(spell));
            (0..logs.len()).for_each(|u| gradient[u] -= copies[u] * xi * logs[u].exp_m1());
            let matrix: UnitMatrix<'_> = UnitMatrix::new(&self.events, &sweep, xi, &logs);
            if dot(&gradient, &matrix.scaled(&gradient)) < settled {
                *found = logs;
                return Some(sweep);
            }
            let step: Vec<f64> = matrix.solve(&gradient, STEP_ACCURACY, self.cancellation);
            // Multiplying a frailty by 1 + step is exact for a unit alone, however far off it is.
            (logs, (value, sweep)) = (0..30).find_map(|halvings| {
                let length: f64 = 0.5_f64.powi(halvings);
                let moved = |(log, step): (&f64, &f64)| {
                    log + (length * step).max(LEAST_SHRINKAGE - 1.0).ln_1p()
                };
                let trial: Vec<f64> = logs.iter().zip(&step).map(moved).collect();
                let there = penalised(&trial)
                    .filter(|there| there.0 >= value - NOISE * (1.0 + value.abs()));
                Some((trial, there?))
            })?;
        }
        None
    }
}

/// Minus the Hessian of the penalised likelihood in the log frailties.
struct UnitMatrix<'a> {
    events: &'a Events<'a>,
    sweep: &'a Sweep<'a>,
    of_penalty: Vec<f64>,
    /// Nearly the reciprocals of the diagonal; 0 for a unit that is left out.
    preconditioner: Vec<f64>,
}

impl<'a> UnitMatrix<'a> {
    fn new(events: &'a Events<'a>, sweep: &'a Sweep<'a>, xi: f64, logs: &[f64]) -> UnitMatrix<'a> {
        let of_penalty: Vec<f64> =
            events.copies.iter().zip(logs).map(|(c, b)| c * xi * b.exp()).collect();
        let mut preconditioner: Vec<f64> = events.by_unit(|spell| sweep.expected[spell]);
        for (entry, &penalty) in preconditioner.iter_mut().zip(&of_penalty) {
            *entry = if penalty > 0.0 { (*entry + penalty).recip() } else { 0.0 };
        }
        UnitMatrix { events, sweep, of_penalty, preconditioner }
    }

    fn scaled(&self, vector: &[f64]) -> Vec<f64> {
        vector.iter().zip(&self.preconditioner).map(|(value, scale)| value * scale).collect()
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let direction = |spell: usize| vector[self.events.spells[spell].unit as usize];
        let response: Vec<f64> = self.sweep.response(direction, &self.sweep.sums(direction));
        let mut product: Vec<f64> = self.events.by_unit(|spell| response[spell]);
        (0..product.len()).for_each(|unit| product[unit] += self.of_penalty[unit] * vector[unit]);
        product
    }

    fn solve(&self, right: &[f64], accuracy: f64, cancellation: &Cancellation) -> Vec<f64> {
        conjugate_gradients(
            |vector| self.times(vector),
            &self.preconditioner,
            right,
            accuracy,
            cancellation,
        )
    }
}
