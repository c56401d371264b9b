//! The mean cumulative function that a fit predicts, with intervals.
//!
//! Each curve is Σ cₛΛₛ(t) over the strata's baselines, where cₛ is one unit's rate ratio or an
//! average of the sample's. Its variance is the sum of the groups' squared influence on that: through
//! the baseline, through the coefficients, and for an average through their own covariates.

use serde::Serialize;
use wobs_math::distributions::normal_critical;
use wobs_math::linalg::{dot, times};

use super::outcome::Shape;
use super::{Fit, NEGATIVE_RATE, State};
use crate::engine::design::{Coding, Levels, Rest, Setting};
use crate::engine::jet::Jet;
use crate::engine::problem::Problem;
use crate::engine::risk_sets::is_later;
use crate::engine::sums::total;
use crate::engine::sweep::Sweep;
use crate::error::RegressionError;
use crate::options::{IntervalBasis, Model, StandardErrors};
use crate::profile::Profile;
use crate::repair::Repair;
use crate::warning::RegressionWarning;

/// Each age is a pass over the data, so a curve has this many unless they are asked for.
const GRID: usize = 100;
/// A column with more values is a measurement, and has no arms.
const MAX_ARMS: usize = 20;
/// The sandwich is blind to a unit that has a coefficient to itself. A mean rests on that unit if its
/// variance under a Poisson process is this many times the sandwich.
const BLIND: f64 = 1.5;

/// A predicted mean number of events by some age, or a difference of two.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MeanPoint {
    /// The age.
    pub time: f64,
    /// `None` past the last age at risk, under a nonparametric baseline.
    pub mcf: Option<f64>,
    /// Its standard error. A fit with frailty and a nonparametric baseline has none, nor has a mean that
    /// rests on one unit.
    pub se: Option<f64>,
    /// The lower confidence limit: symmetric on the log scale, except for a difference.
    pub lower: Option<f64>,
    /// The upper confidence limit.
    pub upper: Option<f64>,
}

/// The mean if all units of the sample had one value of a covariate.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Arm {
    /// That value.
    pub level: String,
    /// The mean.
    pub points: Vec<MeanPoint>,
    /// The mean less that of the first arm; empty for the first.
    pub difference: Vec<MeanPoint>,
}

/// What multiplies the baselines.
#[derive(Clone)]
struct Target {
    /// For each stratum c, and then its derivatives in the coefficients.
    factors: Vec<Vec<f64>>,
    /// For an average, each unit with its stratum and its own c.
    units: Vec<(u32, u32, f64)>,
    is_difference: bool,
}

/// A fit set up on its data again.
struct Predictor<'a> {
    state: &'a State,
    problem: &'a Problem<'a>,
    sweep: Option<&'a Sweep<'a>>,
    /// Whether the variance is the model's own, and not the sandwich.
    trusts_model: bool,
    /// Whether some coefficient rests on one unit.
    has_sole_unit: bool,
}

impl Fit {
    /// Whether the model gives a mean count. It does not if earlier events or repairs change the rate,
    /// nor in the joint frailty model.
    pub fn has_mean(&self) -> bool {
        let options = &self.state.options;
        matches!(options.repair, Repair::Minimal)
            && !options.counts_events()
            && options.model != Model::JointFrailty
    }

    /// The mean cumulative function of a unit with each profile, whose other covariates are at their
    /// means: at the given ages, or else at up to 100.
    ///
    /// # Errors
    /// If the model has no mean, or a profile names what the fit lacks or leaves out its stratum.
    pub fn mean_curves(
        &self,
        profiles: &[Profile],
        ages: Option<&[f64]>,
    ) -> Result<Vec<Vec<MeanPoint>>, RegressionError> {
        let State { recipe, strata, solution, .. } = &self.state;
        let target = |profile: &Profile| {
            let (log, slopes) = recipe.log_ratio(
                &solution.maximum.point,
                &recipe.setting(profile, Rest::Means)?,
                0,
            );
            let mut factors = vec![vec![0.0; slopes.len() + 1]; strata.count()];
            factors[strata.find(profile)? as usize] =
                [1.0].iter().chain(&slopes).map(|own| own * log.exp()).collect();
            if log.is_nan() {
                Err(NEGATIVE_RATE)
            } else {
                Ok(Target { factors, units: Vec::new(), is_difference: false })
            }
        };
        self.predict(ages, |_| profiles.iter().map(target).collect())
    }

    /// The first covariate that is a factor or takes two values, as a treatment does.
    pub fn arm_column(&self) -> Option<&str> {
        let (table, variables) = (&self.state.histories.0, &self.state.recipe.variables);
        variables.iter().find_map(|own| match &own.coding {
            Coding::Levels { column, names } => {
                (names.len() <= MAX_ARMS).then_some(column.as_str())
            }
            Coding::Numbers { .. } => {
                table.column(&own.label).ok()?.has_two_values().then_some(own.label.as_str())
            }
        })
    }

    /// For each value of a covariate, the reference first, the mean cumulative function averaged over
    /// the other covariates that the sample's units have at their entry.
    ///
    /// # Errors
    /// If the model has no mean, or the column is not a covariate of at most 20 values.
    pub fn arms(&self, column: &str, ages: Option<&[f64]>) -> Result<Vec<Arm>, RegressionError> {
        let mut names = Vec::new();
        let mut curves = self.predict(ages, |problem| {
            names = self.state.arm_names(problem, column)?;
            let average = |name: &String| self.state.average(problem, column, name);
            let arms: Vec<Target> = names.iter().map(average).collect::<Result<_, _>>()?;
            let differences: Vec<Target> = arms[1..].iter().map(|arm| arm.less(&arms[0])).collect();
            Ok([arms, differences].concat())
        })?;
        let differences = [Vec::new()].into_iter().chain(curves.split_off(names.len()));
        let all = names.into_iter().zip(curves).zip(differences);
        Ok(all.map(|((level, points), difference)| Arm { level, points, difference }).collect())
    }

    fn predict(
        &self,
        ages: Option<&[f64]>,
        targets: impl FnOnce(&Problem<'_>) -> Result<Vec<Target>, RegressionError>,
    ) -> Result<Vec<Vec<MeanPoint>>, RegressionError> {
        if !self.has_mean() {
            return Err(RegressionError::Conflict(
                "a mean curve needs a rate that does not depend on repairs or earlier events, and with deaths Ghosh and Lin's model",
            ));
        }
        let (state, problem) = (&self.state, self.state.problem()?);
        let targets = targets(&problem)?;
        let model = problem.form.sets().map(|sets| problem.semiparametric(sets, &problem.masses));
        let sweep = model.as_ref().map(|model| state.sweep(model)).transpose()?;
        let trusts_model = self.interval_basis == IntervalBasis::Se
            && state.options.errors == StandardErrors::Information;
        let has_sole_unit =
            self.warnings.iter().any(|own| matches!(own, RegressionWarning::SoleUnit { .. }));
        let predictor = Predictor {
            state,
            problem: &problem,
            sweep: sweep.as_ref(),
            trusts_model,
            has_sole_unit,
        };
        let ages = ages.map_or_else(|| state.grid(), <[f64]>::to_vec);
        let has_errors = trusts_model
            || self.parameters.iter().all(|own| own.robust_se.is_some() || own.se.is_none());
        let point = |target: &Target, age: f64| {
            state.options.cancellation.check()?;
            let (mcf, variance) = predictor.at(target, age).unzip();
            Ok(state.point(
                age,
                mcf,
                variance.flatten().filter(|_| has_errors),
                target.is_difference,
            ))
        };
        targets.iter().map(|target| ages.iter().map(|&age| point(target, age)).collect()).collect()
    }
}

impl State {
    fn grid(&self) -> Vec<f64> {
        match &self.shape {
            Shape::Smooth { oldest, .. } => {
                (1..=GRID).map(|k| oldest * k as f64 / GRID as f64).collect()
            }
            Shape::Steps(steps) => {
                let mut ages = steps.ages.clone();
                ages.sort_unstable_by(f64::total_cmp);
                ages.dedup();
                let count = GRID.min(ages.len());
                (1..=count).map(|k| ages[k * ages.len() / count - 1]).collect()
            }
        }
    }

    fn point(
        &self,
        time: f64,
        mcf: Option<f64>,
        variance: Option<f64>,
        is_difference: bool,
    ) -> MeanPoint {
        let finite = |value: f64| value.is_finite().then_some(value);
        let (mcf, critical) =
            (mcf.and_then(finite), normal_critical((1.0 - self.options.level) / 2.0));
        let se = mcf.and(variance).map(f64::sqrt).and_then(finite);
        let limit = |side: f64| {
            let (mcf, reach) = (mcf?, side * critical * se.filter(|se| *se > 0.0)?);
            finite(if is_difference { mcf + reach } else { mcf * (reach / mcf).exp() })
        };
        MeanPoint { time, mcf, se, lower: limit(-1.0), upper: limit(1.0) }
    }

    fn arm_names(&self, problem: &Problem<'_>, name: &str) -> Result<Vec<String>, RegressionError> {
        self.recipe.require(name)?;
        let of_factor = self.recipe.variables.iter().find_map(|own| match &own.coding {
            Coding::Levels { column, names } if column == name => Some(Ok(names.clone())),
            _ => None,
        });
        let names = of_factor.unwrap_or_else(|| {
            let rows: Vec<u32> = problem.predictor.spells.iter().map(|spell| spell.row).collect();
            Levels::new(problem.table, problem.table.column(name)?, &rows).map(|own| own.names)
        })?;
        if names.len() > MAX_ARMS {
            let what = format!("the number of values of `{name}`");
            return Err(RegressionError::setting(what, names.len(), "one of at most 20"));
        }
        Ok(names)
    }

    fn average(
        &self,
        problem: &Problem<'_>,
        column: &str,
        level: &str,
    ) -> Result<Target, RegressionError> {
        let firsts: Vec<_> =
            problem.predictor.spells.chunk_by(|a, b| a.unit == b.unit).map(|own| own[0]).collect();
        let rows: Vec<u32> = firsts.iter().map(|spell| spell.row).collect();
        let (columns, offsets) = self
            .recipe
            .evaluate(&Profile::new().with(column, level), Rest::Rows(problem.table, &rows))?;
        let moved = self.strata.moved(column, level)?;
        let all: f64 = firsts.iter().map(|spell| problem.masses[spell.unit as usize]).sum();
        let factors = vec![vec![0.0; columns.len() + 1]; self.strata.count()];
        let (mut target, mut unit) =
            (Target { factors, units: Vec::new(), is_difference: false }, Setting::default());
        for (at, spell) in firsts.iter().enumerate() {
            unit.values.clear();
            unit.values.extend(columns.iter().map(|column| column[at]));
            unit.offset = offsets[at];
            let (log, slopes) = self.recipe.log_ratio(&self.solution.maximum.point, &unit, 0);
            if log.is_nan() {
                return Err(NEGATIVE_RATE);
            }
            let stratum = moved
                [problem.stratum_of_row.get(spell.row as usize).map_or(0, |&own| own as usize)];
            let (factor, share) = (log.exp(), problem.masses[spell.unit as usize] / all);
            let sums = target.factors[stratum as usize].iter_mut();
            sums.zip([1.0].iter().chain(&slopes))
                .for_each(|(sum, slope)| *sum += share * factor * slope);
            target.units.push((spell.unit, stratum, factor));
        }
        Ok(target)
    }
}

impl Target {
    fn less(&self, other: &Target) -> Target {
        let subtract = |(own, other): (&Vec<f64>, &Vec<f64>)| {
            own.iter().zip(other).map(|(a, b)| a - b).collect()
        };
        let negated = other.units.iter().map(|&(unit, stratum, factor)| (unit, stratum, -factor));
        let units = self.units.iter().copied().chain(negated).collect();
        Target {
            factors: self.factors.iter().zip(&other.factors).map(subtract).collect(),
            units,
            is_difference: true,
        }
    }
}

impl Predictor<'_> {
    /// A target's value at an age, and its variance if the fit has one.
    fn at(&self, target: &Target, age: f64) -> Option<(f64, Option<f64>)> {
        let (State { solution, spread, scores, copies, .. }, problem) = (self.state, self.problem);
        let Base { cumulative, mut gradient, influence, poisson } =
            self.base(target, Some(age).filter(|age| *age >= 0.0)?)?;
        let mut value = 0.0;
        for (factors, cumulative) in target.factors.iter().zip(&cumulative) {
            value += factors[0] * cumulative;
            gradient
                .iter_mut()
                .zip(&factors[1..])
                .for_each(|(sum, slope)| *sum += slope * cumulative);
        }
        if !solution.frailties.is_empty() {
            return Some((value, None));
        }
        let gradient: Vec<f64> = solution.maximum.free.iter().map(|&axis| gradient[axis]).collect();
        let weights = times(&spread.inverse_information, &gradient);
        let mut own = if self.trusts_model { vec![0.0; influence.len()] } else { influence };
        // A difference lists each unit twice, so each entry takes off half of the value.
        let (entries, mass) = (if target.is_difference { 2.0 } else { 1.0 }, |unit: u32| {
            problem.masses[unit as usize]
        });
        let all = target.units.iter().map(|own| mass(own.0)).sum::<f64>() / entries;
        for &(unit, stratum, factor) in &target.units {
            own[unit as usize] +=
                mass(unit) / all * (factor * cumulative[stratum as usize] - value / entries);
        }
        let own = problem.groups.gather(&own);
        let through = |group: usize| match self.trusts_model {
            true => 0.0,
            false => weights.iter().zip(scores).map(|(weight, score)| weight * score[group]).sum(),
        };
        let squares =
            total(own.len(), |group| copies[group] * (own[group] + through(group)).powi(2));
        let modelled = poisson + dot(&weights, &gradient);
        Some(match self.trusts_model {
            true => (value, Some(squares + modelled)),
            false => {
                (value, (!self.has_sole_unit || modelled <= BLIND * squares).then_some(squares))
            }
        })
    }

    fn base(&self, target: &Target, age: f64) -> Option<Base> {
        let (predictor, point) = (&self.problem.predictor, &self.state.solution.maximum.point);
        let mut base = Base {
            cumulative: vec![0.0; target.factors.len()],
            gradient: vec![0.0; point.len()],
            influence: vec![0.0; self.problem.masses.len()],
            poisson: 0.0,
        };
        if let Shape::Smooth { hazard, age_unit, .. } = &self.state.shape {
            let cumulative = hazard.cumulative(Jet::constant(age / age_unit));
            // A constant rate has a level and no shape.
            let slopes = &cumulative.slopes[usize::from(self.state.options.is_of_counts())..2];
            let own = base.gradient[predictor.size()..].iter_mut();
            own.zip(slopes).for_each(|(own, slope)| *own = target.factors[0][0] * slope);
            base.cumulative[0] = cumulative.value;
            return Some(base);
        }
        let (sets, sweep) = self.problem.form.sets().zip(self.sweep)?;
        let (mut weights, scale) = (vec![0.0; sets.ages.len()], (-sweep.shift).exp());
        for stratum in &sets.strata {
            let factors = &target.factors[stratum.key as usize];
            if factors.iter().any(|own| *own != 0.0)
                && is_later(age, stratum.last_observed, sets.slack)
            {
                return None;
            }
            for slot in stratum
                .steps
                .clone()
                .take_while(|&slot| !is_later(sets.ages[slot], age, sets.slack))
            {
                weights[slot] = scale * factors[0];
                base.cumulative[stratum.key as usize] += scale * sweep.jumps[slot];
            }
        }
        let slopes;
        (slopes, base.influence, base.poisson) = sweep.baseline_influence(&weights);
        let columns = predictor.columns(point, &[]);
        base.gradient
            .iter_mut()
            .zip(&columns)
            .for_each(|(own, column)| *own = dot(column, &slopes));
        Some(base)
    }
}

/// The baselines at one age, and how a target's sum of them varies while its factors stay fixed.
struct Base {
    cumulative: Vec<f64>,
    /// In each parameter of the search.
    gradient: Vec<f64>,
    /// Of each unit, at fixed parameters.
    influence: Vec<f64>,
    /// The variance at fixed parameters, under a Poisson process.
    poisson: f64,
}
