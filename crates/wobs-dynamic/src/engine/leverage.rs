//! The sandwich corrected for leverage, and its degrees of freedom (Bell and McCaffrey 2002).
//!
//! A fit moves towards each unit, so a unit's estimated influence on a coefficient is too small.
//! Under a Poisson working model the true influence has the variance v = a′Jᵤa, where Jᵤ is the
//! unit's share of the information J and a is the coefficient's column of J⁻¹. The estimated one has
//! v(1 − h), where hv = a′JᵤJ⁻¹Jᵤa plus what the baseline absorbs. Dividing each squared influence by
//! 1 − h makes their sum unbiased.
//!
//! Satterthwaite's degrees of freedom need every pair of units. Since the hat matrix is idempotent
//! they are at least (Σv)²/Σ(v²/(1 − h)), which is exact for groups of like units.

use rayon::prelude::*;
use wobs_data::Cancellation;
use wobs_math::linalg::{Ldl, dot};

use super::groups::Groups;
use super::risk_sets::RiskSets;
use super::spells::Spell;
use super::sums::{Compensated, symmetric_sums, tabulate, tasks, total};

/// Fewer degrees of freedom than this leave over nine tenths of the information with one unit.
const LEAST_FREEDOM: f64 = 0.1;
/// A unit that is fitted exactly leaves some coefficient far fewer degrees of freedom than this.
const MANY_UNITS: f64 = 100.0;
/// A smaller share of a variance is rounding error.
const ROUNDING: f64 = 1e-9;
/// A unit's residual is 0 by construction if the coefficients leave less than this share of it.
const ABSORBED: f64 = 1e-7;

/// The rows that one thread turns at a time.
const BLOCK: usize = 16_384;

/// A Poisson process with the fitted rates, and a free baseline in each slot.
pub struct Working<'a> {
    pub sets: &'a RiskSets,
    pub spells: &'a [Spell],
    /// Here each of these is called a unit.
    pub groups: &'a Groups,
    /// For each spell, with every copy counted.
    pub rates: Vec<f64>,
    /// The events in each slot.
    pub counts: Vec<f64>,
}

/// What the units can say about the variance of one coefficient.
#[derive(Clone, Copy, Debug)]
pub enum Correction {
    Found {
        variance: f64,
        freedom: f64,
    },
    /// Nothing: it rests on this unit.
    Sole(usize),
}

/// The working model in coordinates in which its information is the identity.
struct Whitened<'a> {
    working: &'a Working<'a>,
    /// For each slot, the sum of the rates and the baseline's jump.
    at_risk: Vec<f64>,
    jumps: Vec<f64>,
    /// Each coefficient as a combination of the new coordinates.
    contrasts: Vec<Vec<f64>>,
    /// The coordinates of each spell in turn, and their mean in each slot in turn.
    values: Vec<f64>,
    means: Vec<f64>,
}

impl Working<'_> {
    /// The correction for each of the `columns`, from each unit's `influence` on its coefficient.
    /// `None` if the working model is singular or the work is cancelled.
    pub fn corrections(
        &self,
        columns: &[&[f64]],
        influence: impl Fn(usize, usize) -> f64 + Sync,
        cancellation: &Cancellation,
    ) -> Option<Vec<Correction>> {
        let whitened = Whitened::new(self, columns, cancellation)?;
        let correct = |k: usize| {
            cancellation.check().ok()?;
            Some(whitened.correction(k, |unit| influence(k, unit)))
        };
        let mut found: Vec<Correction> =
            tasks(columns.len(), self.spells.len(), correct).into_iter().collect::<Option<_>>()?;
        let is_shared = |own: &Correction| matches!(own, Correction::Found { freedom, .. } if *freedom > MANY_UNITS);
        if !found.iter().all(is_shared) {
            for (own, sole) in found.iter_mut().zip(whitened.sole_units()) {
                *own = sole.map_or(*own, Correction::Sole);
            }
        }
        Some(found)
    }

    /// The rate of one copy.
    #[inline]
    fn own_rate(&self, spell: usize) -> (usize, f64) {
        let unit = self.groups.of(self.spells[spell].unit as usize);
        (unit, self.rates[spell] / self.groups.copies[unit])
    }
}

impl<'a> Whitened<'a> {
    fn new(
        working: &'a Working<'a>,
        columns: &[&[f64]],
        cancellation: &Cancellation,
    ) -> Option<Whitened<'a>> {
        let Working { sets, rates, counts, .. } = working;
        let (size, spells) = (columns.len(), rates.len());
        let at_risk = sets.sums_by_slot(|spell| rates[spell]);
        let jumps = over(counts.clone(), &at_risk);
        let expected = sets.sums_by_spell(|slot| jumps[slot], |spell, sum| rates[spell] * sum);
        let means: Vec<Vec<f64>> = tasks(size, spells, |k| {
            over(sets.sums_by_slot(|spell| rates[spell] * columns[k][spell]), &at_risk)
        });
        let information = symmetric_sums(size, cancellation, |a, b| {
            total(spells, |spell| expected[spell] * columns[a][spell] * columns[b][spell])
                - total(counts.len(), |slot| counts[slot] * means[a][slot] * means[b][slot])
        })
        .ok()?;
        let (mut factor, mut basis) = (Ldl::default(), Vec::new());
        for row in 0..size {
            let pivot = factor.push(information[row * size..][..=row].to_vec())?;
            let mut axis = vec![0.0; row + 1];
            axis[row] = Some(pivot.sqrt().recip()).filter(|scale| scale.is_finite())?;
            factor.backward(&mut axis);
            basis.push(axis);
        }
        let turned = |columns: &[&[f64]]| {
            let mut turned = vec![0.0; columns[0].len() * size];
            turned.par_chunks_mut(BLOCK * size).enumerate().for_each(|(block, rows)| {
                let rows = rows.chunks_mut(size).take_while(|_| !cancellation.is_cancelled());
                for (row, index) in rows.zip(block * BLOCK..) {
                    for (cell, axis) in row.iter_mut().zip(&basis) {
                        *cell = axis.iter().zip(columns).map(|(a, own)| a * own[index]).sum();
                    }
                }
            });
            cancellation.check().ok().map(|()| turned)
        };
        let contrast = |k: usize| basis.iter().map(|axis| *axis.get(k).unwrap_or(&0.0)).collect();
        Some(Whitened {
            working,
            values: turned(columns)?,
            means: turned(&means.iter().map(Vec::as_slice).collect::<Vec<_>>())?,
            contrasts: (0..size).map(contrast).collect(),
            at_risk,
            jumps,
        })
    }

    fn correction(&self, k: usize, influence: impl Fn(usize) -> f64) -> Correction {
        let (contrast, size) = (&self.contrasts[k], self.contrasts.len());
        let along =
            |rows: &[f64]| tabulate(rows.len() / size, |r| dot(contrast, &rows[r * size..]));
        let (direction, centres) = (along(&self.values), along(&self.means));
        let shares = self.shares(&direction, &centres);
        let absorbed = self.absorbed(&direction, &centres);
        let whole = dot(contrast, contrast);
        let (mut variance, mut spread, mut heaviest) = (0.0, 0.0, (0, 0.0));
        for (unit, share) in shares.chunks(size).enumerate() {
            let (own, copies) = (dot(contrast, share), self.working.groups.copies[unit]);
            let leverage = (dot(share, share) + absorbed[unit]) / own;
            let left = if own > ROUNDING * whole { (1.0 - leverage).max(ROUNDING) } else { 1.0 };
            variance += copies * influence(unit).powi(2) / left;
            let weight = (own / whole).powi(2) / left;
            spread += copies * weight;
            if weight > heaviest.1 {
                heaviest = (unit, weight);
            }
        }
        match spread.recip() {
            freedom if freedom < LEAST_FREEDOM => Correction::Sole(heaviest.0),
            freedom => Correction::Found { variance, freedom: freedom.max(1.0) },
        }
    }

    /// For each coefficient, a unit whose own level of events it helps to fit exactly.
    fn sole_units(&self) -> Vec<Option<usize>> {
        let (working, size) = (self.working, self.contrasts.len());
        let (ones, zeros) = (vec![1.0; working.rates.len()], vec![0.0; self.jumps.len()]);
        let mut expected = vec![0.0; working.groups.copies.len()];
        let exposures = working.sets.sums_by_spell(|slot| self.jumps[slot], |_, sum| sum);
        for (spell, exposure) in exposures.into_iter().enumerate() {
            let (unit, rate) = working.own_rate(spell);
            expected[unit] += rate * exposure;
        }
        let (shares, absorbed) = (self.shares(&ones, &zeros), self.absorbed(&ones, &zeros));
        let mut soles = vec![None; size];
        for (unit, share) in shares.chunks(size).enumerate() {
            let left = expected[unit] - absorbed[unit];
            if left > ROUNDING * expected[unit] && left - dot(share, share) < ABSORBED * left {
                // J⁻¹ times the share is then the combination of columns that marks the unit.
                for (sole, contrast) in soles.iter_mut().zip(&self.contrasts) {
                    let part = dot(contrast, share).powi(2);
                    if part > ABSORBED * left * dot(contrast, contrast) {
                        sole.get_or_insert(unit);
                    }
                }
            }
        }
        soles
    }

    /// For each unit in turn, ∫(z − z̄)(d − d̄) dμ: the covariance of its score with its residuals
    /// weighted by the `direction` d less the slots' `centres` d̄.
    fn shares(&self, direction: &[f64], centres: &[f64]) -> Vec<f64> {
        let (working, size) = (self.working, self.contrasts.len());
        let (sets, copies) = (working.sets, &working.groups.copies);
        let mut shares = vec![0.0; copies.len() * size];
        // The integrals of 1, d̄, z̄ and z̄d̄ against the baseline so far.
        let (mut plain, mut centred) = (0.0, 0.0);
        let (mut of_means, mut of_products) = (vec![0.0; size], vec![0.0; size]);
        for slot in 0..=self.jumps.len() {
            for (spell, opening) in sets.edges_at(slot) {
                let ((unit, rate), d) = (working.own_rate(spell), direction[spell]);
                let (weight, own) = (-opening * rate, d * plain - centred);
                let terms =
                    self.values[spell * size..].iter().zip(of_means.iter().zip(&of_products));
                for (share, (z, (mean, product))) in shares[unit * size..].iter_mut().zip(terms) {
                    *share += weight * (z * own - d * mean + product);
                }
            }
            let Some(&jump) = self.jumps.get(slot) else { break };
            (plain, centred) = (plain + jump, centred + jump * centres[slot]);
            let sums = of_means.iter_mut().zip(&mut of_products);
            for ((of_mean, of_product), mean) in sums.zip(&self.means[slot * size..]) {
                *of_mean += jump * mean;
                *of_product += jump * centres[slot] * mean;
            }
        }
        shares
    }

    /// For each unit, the part of the variance of those weighted residuals that the baseline takes.
    fn absorbed(&self, direction: &[f64], centres: &[f64]) -> Vec<f64> {
        /// A unit's sums of r and of rd since a slot. Several of its spells can be at risk at once.
        #[derive(Clone, Copy, Default)]
        struct Held {
            rate: f64,
            moment: f64,
            spells: f64,
            since: [Compensated; 3],
        }
        let working = self.working;
        let mut absorbed = vec![0.0; working.groups.copies.len()];
        let mut held = vec![Held::default(); absorbed.len()];
        let mut now = [Compensated::default(); 3];
        for slot in 0..=self.jumps.len() {
            for (spell, opening) in working.sets.edges_at(slot) {
                let (unit, rate) = working.own_rate(spell);
                let own = &mut held[unit];
                if own.spells == 0.0 {
                    (own.rate, own.moment) = (0.0, 0.0);
                } else {
                    let passed = |power: usize| now[power].since(own.since[power]);
                    absorbed[unit] += own.moment * own.moment * passed(0)
                        + own.rate * (own.rate * passed(2) - 2.0 * own.moment * passed(1));
                }
                own.rate += opening * rate;
                own.moment += opening * rate * direction[spell];
                (own.spells, own.since) = (own.spells + opening, now);
            }
            if let Some(jump) = self.jumps.get(slot).filter(|jump| **jump > 0.0) {
                let (square, centre) = (jump / self.at_risk[slot], centres[slot]);
                now[0].add(square);
                now[1].add(square * centre);
                now[2].add(square * centre * centre);
            }
        }
        absorbed
    }
}

/// Each slot's value over its sum of rates; 0 where nothing is at risk.
fn over(mut values: Vec<f64>, at_risk: &[f64]) -> Vec<f64> {
    for (value, &sum) in values.iter_mut().zip(at_risk) {
        *value = if sum > 0.0 { *value / sum } else { 0.0 };
    }
    values
}
