//! Each spell's log rate, ln ψ(xβ) + ln ρ(k), and its derivatives.

use std::borrow::Cow;

use wobs_math::newton::Axis;

use super::design::Design;
use super::spells::{Spell, Spells};
use super::sums::{symmetric, tabulate, total};
use crate::effect::{EffectParameter, EventEffect};
use crate::error::{Quantity, RegressionError};
use crate::histories::Table;
use crate::link::Link;
use crate::options::Regression;

/// Parameters that bend the likelihood move by at most 2 in a first step.
pub const CURVED_REACH: f64 = 2.5;
/// Jelinski and Moranda's count of faults stays this share above the most events of a unit, where
/// the logarithm of that unit's rate is still finite.
const SPARE_FAULTS: f64 = 1e-9;
/// The step of central differences: the fourth root of the precision suits second derivatives.
const DIFFERENCE: f64 = 1e-4;
/// The event effect's table of this many second derivatives takes 800 MB.
const MAX_TABLE: f64 = 1e8;

/// The first parameters of every model: the coefficients, then those of the event effect.
pub struct Predictor {
    pub design: Design,
    pub spells: Vec<Spell>,
    pub link: Link,
    pub effect: EventEffect,
    pub parameters: Vec<EffectParameter>,
    pub most_events: u32,
}

/// The event effect after some number of events, with derivatives on the parameters' working scales.
pub struct Stage {
    pub log_factor: f64,
    pub slopes: Vec<f64>,
    /// Empty if they are all 0.
    pub curves: Vec<f64>,
}

impl Predictor {
    pub fn new(
        table: &Table,
        design: Design,
        spells: &mut Spells,
        options: &Regression,
    ) -> Result<Predictor, RegressionError> {
        let (effect, link) = (&options.effect, options.link);
        effect.check()?;
        let parameters: Vec<EffectParameter> = effect.parameters();
        let most_events: u32 = spells.most_events;
        let neutral: Vec<f64> = parameters.iter().map(|parameter| parameter.neutral).collect();
        if let Some(bad) = parameters.iter().find(|p| !p.scale.working(p.neutral).is_finite()) {
            let name: String = format!("the neutral value of `{}`", bad.name);
            return Err(RegressionError::setting(name, bad.neutral, "one in its range"));
        }
        if !matches!(effect, EventEffect::None) {
            for spell in &spells.list {
                let is_barred = |&k: &u32| !effect.log_factor(k, &neutral).is_finite();
                if let Some(earlier) = (spell.earlier..spell.earlier + spell.events).find(is_barred)
                {
                    let place = table.place(spell.row as usize);
                    return Err(RegressionError::ImpossibleEvent { place, earlier });
                }
            }
            let cells: f64 = f64::from(most_events) * (parameters.len() as f64).powi(2);
            RegressionError::limit(
                Quantity::EffectDerivatives,
                "derivatives of the event effect",
                cells,
                MAX_TABLE,
            )?;
        }
        let spells: Vec<Spell> = std::mem::take(&mut spells.list);
        Ok(Predictor { design, spells, link, effect: effect.clone(), parameters, most_events })
    }

    pub fn size(&self) -> usize {
        self.design.recipe.terms.len() + self.parameters.len()
    }

    pub fn axes(&self) -> Vec<Axis> {
        let most: f64 = f64::from(self.most_events);
        let of_effect = |parameter: &EffectParameter| match self.effect {
            EventEffect::Geometric => Axis::free(0.0, most),
            EventEffect::JelinskiMoranda => {
                Axis { start: 0.0, lower: 0.0, upper: (1.0 - SPARE_FAULTS) / most, reach: most }
            }
            EventEffect::Custom(_) => {
                Axis::free(parameter.scale.working(parameter.neutral), CURVED_REACH)
            }
            _ => Axis::free(0.0, 1.0),
        };
        let of_terms = self.design.recipe.terms.iter().map(|_| Axis::free(0.0, 1.0));
        of_terms.chain(self.parameters.iter().map(of_effect)).collect()
    }

    /// The event effect's parameters on their natural scales.
    pub fn natural(&self, working: &[f64]) -> Vec<f64> {
        self.parameters
            .iter()
            .zip(working)
            .map(|(parameter, &x)| parameter.scale.natural(x))
            .collect()
    }

    /// The event effect for each number of earlier events; nothing if the model has none.
    pub fn stages(&self, point: &[f64]) -> Vec<Stage> {
        if matches!(self.effect, EventEffect::None) {
            return Vec::new();
        }
        let working: &[f64] = &point[self.design.recipe.terms.len()..self.size()];
        let natural: Vec<f64> = self.natural(working);
        let stage = |earlier: u32| {
            let (k, count) = (f64::from(earlier), working.len());
            let log_factor: f64 = self.effect.log_factor(earlier, &natural);
            let (slopes, curves) = match self.effect {
                _ if log_factor == f64::NEG_INFINITY => (vec![0.0; count], Vec::new()),
                EventEffect::Geometric => (vec![k], Vec::new()),
                EventEffect::LoadSharing { .. } => {
                    ((1..=count as u32).map(|own| f64::from(own == earlier)).collect(), Vec::new())
                }
                EventEffect::JelinskiMoranda => {
                    let slope: f64 = -k * (-log_factor).exp();
                    (vec![slope], vec![-slope * slope])
                }
                _ => self.differences(earlier, working),
            };
            Stage { log_factor, slopes, curves }
        };
        (0..=self.most_events).map(stage).collect()
    }

    fn differences(&self, earlier: u32, working: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let at = |moves: &[(usize, f64)]| {
            let mut moved: Vec<f64> = working.to_vec();
            moves.iter().for_each(|&(axis, steps)| moved[axis] += steps * DIFFERENCE);
            self.effect.log_factor(earlier, &self.natural(&moved))
        };
        let across = |axis: usize, steps: f64| at(&[(axis, steps)]) - at(&[(axis, -steps)]);
        let slope =
            |axis: usize| (8.0 * across(axis, 1.0) - across(axis, 2.0)) / (12.0 * DIFFERENCE);
        let curve = |a: usize, b: usize| {
            let corner = |x: f64, y: f64| x * y * at(&[(a, x), (b, y)]);
            (corner(1.0, 1.0) + corner(1.0, -1.0) + corner(-1.0, 1.0) + corner(-1.0, -1.0))
                / (4.0 * DIFFERENCE * DIFFERENCE)
        };
        ((0..working.len()).map(slope).collect(), symmetric(working.len(), curve))
    }

    /// xβ of one spell.
    #[inline]
    pub fn linear(&self, point: &[f64], spell: usize) -> f64 {
        self.design.columns.iter().zip(point).map(|(column, beta)| column[spell] * beta).sum()
    }

    pub fn log_rates(&self, point: &[f64], stages: &[Stage]) -> Vec<f64> {
        tabulate(self.spells.len(), |spell| {
            let stage: Option<&Stage> = stages.get(self.spells[spell].earlier as usize);
            self.link.log(self.linear(point, spell))
                + self.design.offsets.get(spell).unwrap_or(&0.0)
                + stage.map_or(0.0, |stage| stage.log_factor)
        })
    }

    /// The spell whose ψ is least, with that ψ, if the link can take it to 0.
    pub fn least_factor(&self, point: &[f64]) -> Option<(usize, f64)> {
        let spells = 0..if self.link == Link::Linear { self.spells.len() } else { 0 };
        let factors = spells.map(|spell| (spell, self.link.factor(self.linear(point, spell))));
        factors.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The derivatives of the log rates in each parameter.
    pub fn columns(&self, point: &[f64], stages: &[Stage]) -> Vec<Cow<'_, [f64]>> {
        let (count, own) = (self.spells.len(), self.design.columns.iter());
        let mut columns: Vec<Cow<'_, [f64]>> = if self.link == Link::Exp {
            own.map(Cow::from).collect()
        } else {
            let slopes = tabulate(count, |s| self.link.derivatives(self.linear(point, s)).0);
            own.map(|column| tabulate(count, |s| slopes[s] * column[s]).into()).collect()
        };
        let of_effect = |parameter: usize| {
            self.spells
                .iter()
                .map(|spell| stages[spell.earlier as usize].slopes[parameter])
                .collect()
        };
        columns.extend((0..self.parameters.len()).map(of_effect));
        columns
    }

    /// Adds to a matrix of information what the bends of the link and the event effect contribute.
    pub fn add_curves(
        &self,
        (point, stages): (&[f64], &[Stage]),
        residual: impl Fn(usize) -> f64 + Sync,
        information: &mut [f64],
    ) {
        let (size, columns) = (information.len().isqrt(), &self.design.columns);
        if self.link != Link::Exp {
            let bend = |s: usize| residual(s) * self.link.derivatives(self.linear(point, s)).1;
            let bends = tabulate(self.spells.len(), bend);
            let curves = symmetric(columns.len(), |a, b| {
                total(bends.len(), |spell| bends[spell] * columns[a][spell] * columns[b][spell])
            });
            for (cell, curve) in curves.into_iter().enumerate() {
                information[cell / columns.len() * size + cell % columns.len()] -= curve;
            }
        }
        if stages.iter().all(|stage| stage.curves.is_empty()) {
            return;
        }
        let mut residuals: Vec<f64> = vec![0.0; stages.len()];
        for (index, spell) in self.spells.iter().enumerate() {
            residuals[spell.earlier as usize] += residual(index);
        }
        let (first, count) = (columns.len(), self.parameters.len());
        for (stage, residual) in stages.iter().zip(residuals) {
            for (cell, curve) in stage.curves.iter().enumerate() {
                information[(first + cell / count) * size + first + cell % count] -=
                    residual * curve;
            }
        }
    }
}
