//! The likelihood with a Weibull or gamma baseline: Peña (2006), 4.13 and 4.15.

use std::borrow::Cow;

use wobs_data::{Cancellation, Cancelled};
use wobs_math::newton::Evaluation;

use super::frailty::{Marginal, posterior_mean};
use super::hazard::Hazard;
use super::jet::{Jet, PAIRS, VARIABLES};
use super::predictor::{Predictor, Stage};
use super::spells::{Ages, Spell};
use super::sums::{CHUNK, absorb, parts_of_units, tasks};
use crate::error::RegressionError;
use crate::histories::Table;
use crate::options::{Baseline, Regression};
use crate::repair::Repair;

/// The spells of one task, give or take a unit.
const PART: usize = 2048;

/// The parameters are the predictor's, then the baseline's two, the logarithm of the degree of
/// repair, and that of the frailty's variance.
pub struct Parametric {
    pub baseline: Baseline,
    /// Effective ages over `age_unit`. If the degree of repair is estimated, plain ages.
    ages: Ages,
    pub age_unit: f64,
    /// The repair, if its degree is estimated.
    estimated: Option<Repair>,
    /// Where each task's spells start, and the last one's end.
    parts: Vec<usize>,
    cancellation: Cancellation,
}

/// One unit's part in the likelihood.
pub struct UnitTerm {
    pub unit: usize,
    /// Its expected events at a frailty of 1.
    pub expected: f64,
    /// The same for each of its spells, if units are kept.
    pub by_spell: Vec<f64>,
    pub score: Vec<f64>,
    /// Its greatest effective age, over `age_unit`.
    pub oldest: f64,
}

/// What every unit needs at one point.
struct Setting<'a> {
    predictor: &'a Predictor,
    stages: Vec<Stage>,
    log_rates: Vec<f64>,
    columns: Vec<Cow<'a, [f64]>>,
    hazard: Hazard,
    degree: Jet,
    variance: f64,
    keeps_units: bool,
}

impl Parametric {
    pub fn new(
        table: &Table,
        options: &Regression,
        spells: &[Spell],
        mut ages: Ages,
    ) -> Result<Parametric, RegressionError> {
        let (mut log_ages, mut count) = (0.0, 0.0);
        for (index, spell) in spells.iter().enumerate().filter(|(_, spell)| spell.events > 0) {
            if ages.to[index] <= 0.0 {
                return Err(RegressionError::InstantEvent {
                    place: table.place(spell.row as usize),
                });
            }
            log_ages += ages.to[index].ln();
            count += 1.0;
        }
        let age_unit: f64 = (log_ages / count).exp();
        ages.from.iter_mut().chain(&mut ages.to).for_each(|age| *age /= age_unit);
        let parts = parts_of_units(spells, PART);
        let estimated: Option<Repair> = Some(options.repair.clone()).filter(Repair::is_estimated);
        Ok(Parametric {
            baseline: options.baseline,
            ages,
            age_unit,
            estimated,
            parts,
            cancellation: options.cancellation.clone(),
        })
    }

    /// The level of the constant hazard that fits best.
    pub fn starting_level(&self, spells: &[Spell], copies: &[f64]) -> f64 {
        let (mut events, mut exposure) = (0.0, 0.0);
        for (index, spell) in spells.iter().enumerate() {
            events += copies[spell.unit as usize] * f64::from(spell.events);
            exposure += copies[spell.unit as usize] * (self.ages.to[index] - self.ages.from[index]);
        }
        (events / exposure).ln()
    }

    pub fn hazard(&self, predictor: &Predictor, point: &[f64]) -> Hazard {
        Hazard::new(self.baseline, point[predictor.size()], point[predictor.size() + 1])
    }

    /// The likelihood, and each unit's term if `keeps_units`.
    pub fn evaluate(
        &self,
        predictor: &Predictor,
        copies: &[f64],
        point: &[f64],
        keeps_units: bool,
    ) -> Result<(Evaluation, Vec<UnitTerm>), Cancelled> {
        self.cancellation.check()?;
        let (first, stages) = (predictor.size(), predictor.stages(point));
        let setting = Setting {
            predictor,
            log_rates: predictor.log_rates(point, &stages),
            columns: predictor.columns(point, &stages),
            stages,
            hazard: self.hazard(predictor, point),
            degree: Jet::variable(2, point[first + 2]).exp(),
            variance: point[first + VARIABLES].exp(),
            keeps_units,
        };
        let parts = tasks(self.parts.len() - 1, CHUNK, |part| {
            self.cancellation.check()?;
            let (mut at, mut units, mut residuals) =
                (Evaluation::zero(point.len()), Vec::new(), Vec::new());
            let mut start: usize = self.parts[part];
            for own in
                predictor.spells[start..self.parts[part + 1]].chunk_by(|a, b| a.unit == b.unit)
            {
                let copies: f64 = copies[own[0].unit as usize];
                let term: UnitTerm = self.add_unit(
                    &setting,
                    start..start + own.len(),
                    copies,
                    &mut at,
                    &mut residuals,
                );
                units.extend(keeps_units.then_some(term));
                start += own.len();
            }
            Ok((at, units, residuals))
        });
        let (mut at, mut units, mut residuals) =
            (Evaluation::zero(point.len()), Vec::new(), Vec::new());
        for part in parts {
            let (part, part_units, part_residuals) = part?;
            absorb(&mut at, &part);
            units.extend(part_units);
            residuals.extend(part_residuals);
        }
        let size: usize = point.len();
        for (a, b) in (0..size).flat_map(|a| (0..a).map(move |b| (a, b))) {
            at.information[b * size + a] = at.information[a * size + b];
        }
        predictor.add_curves(
            (point, &setting.stages),
            |spell| residuals[spell],
            &mut at.information,
        );
        Ok((at, units))
    }

    /// For each of a unit's spells, the baseline's cumulative hazard over it and its log hazard at
    /// the end. Also the greatest effective age.
    fn exposures(
        &self,
        setting: &Setting<'_>,
        own: std::ops::Range<usize>,
    ) -> (Vec<(Jet, Jet)>, f64) {
        let (mut after_repair, mut age, mut oldest) = (Jet::default(), Jet::default(), 0.0_f64);
        let mut last: (Jet, Jet) = Default::default();
        let exposure = |index: usize| {
            let (from, to) = (self.ages.from[index], self.ages.to[index]);
            let (from, to) = match self.estimated {
                Some(_) => (age, age + (to - from)),
                None => (Jet::constant(from), Jet::constant(to)),
            };
            let before: Jet = if from == last.0 { last.1 } else { setting.hazard.cumulative(from) };
            let (after, log_hazard) = setting.hazard.at(to);
            (last, age, oldest) = ((to, after), to, oldest.max(to.value));
            if let (Some(repair), 1..) = (&self.estimated, setting.predictor.spells[index].events) {
                let kept: Jet = if matches!(repair, Repair::KijimaI(_)) {
                    after_repair
                } else {
                    Jet::default()
                };
                after_repair = kept + setting.degree * (to - kept);
                age = after_repair;
            }
            (after - before, log_hazard + -self.age_unit.ln())
        };
        (own.map(exposure).collect(), oldest)
    }

    /// Adds a unit's term to the lower triangle of `at`, and appends its spells' residuals.
    fn add_unit(
        &self,
        setting: &Setting<'_>,
        own: std::ops::Range<usize>,
        copies: f64,
        at: &mut Evaluation,
        residuals: &mut Vec<f64>,
    ) -> UnitTerm {
        let Setting { predictor, columns, log_rates, variance, .. } = setting;
        let (first, size) = (predictor.size(), at.gradient.len());
        let (mut exposures, oldest) = self.exposures(setting, own.clone());
        let (mut expected, mut events) = (0.0, 0.0);
        for (index, (exposure, _)) in own.clone().zip(&mut exposures) {
            *exposure = *exposure * log_rates[index].exp();
            expected += exposure.value;
            events += f64::from(predictor.spells[index].events);
        }
        let frailty: f64 = posterior_mean(events, expected, *variance);
        let marginal: Marginal = Marginal::new(events, expected, *variance);

        // `growth` is the gradient of the expected events, and `slopes` that of a spell's log rate.
        let (mut score, mut growth, mut slopes) = (vec![0.0; size], vec![0.0; size], Vec::new());
        let mut add =
            |a: usize, b: usize, value: f64| at.information[a * size + b] += copies * value;
        let (mut value, mut of_baseline) = (marginal.value, Jet::default());
        for (index, &(exposure, log_hazard)) in own.clone().zip(&exposures) {
            let spell: Spell = predictor.spells[index];
            let observed: f64 = f64::from(spell.events);
            let residual: f64 = observed - frailty * exposure.value;
            residuals.push(copies * residual);
            slopes.clear();
            slopes.extend(columns.iter().map(|column| column[index]));
            for (a, slope) in slopes.iter().enumerate() {
                score[a] += residual * slope;
                growth[a] += exposure.value * slope;
                (0..=a).for_each(|b| add(a, b, frailty * exposure.value * slope * slopes[b]));
                (0..VARIABLES)
                    .for_each(|k| add(first + k, a, frailty * exposure.slopes[k] * slope));
            }
            (0..VARIABLES).for_each(|k| growth[first + k] += exposure.slopes[k]);
            of_baseline = of_baseline - exposure * frailty;
            if spell.events > 0 {
                value += observed * (log_rates[index] + log_hazard.value);
                of_baseline = of_baseline + log_hazard * observed;
            }
        }
        score[first..first + VARIABLES].copy_from_slice(&of_baseline.slopes);
        for ((a, b), curve) in PAIRS.into_iter().zip(of_baseline.curves) {
            add(first + a, first + b, -curve);
        }
        if *variance > 0.0 {
            let (last, shrinkage) = (size - 1, (1.0 + expected * variance).recip());
            for a in 0..last {
                (0..=a).for_each(|b| {
                    add(a, b, -frailty * variance * shrinkage * growth[a] * growth[b])
                });
                add(last, a, variance * (events - expected) * shrinkage * shrinkage * growth[a]);
            }
            add(last, last, -marginal.curve);
            score[last] = marginal.slope;
        }
        at.value += copies * value;
        at.gradient.iter_mut().zip(&score).for_each(|(sum, term)| *sum += copies * term);
        let kept = exposures.iter().take_while(|_| setting.keeps_units);
        let by_spell = kept.map(|(exposure, _)| exposure.value).collect();
        let unit = predictor.spells[own.start].unit as usize;
        UnitTerm { unit, expected, by_spell, score, oldest }
    }
}
