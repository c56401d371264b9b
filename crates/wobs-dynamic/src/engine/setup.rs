//! From histories and options to a problem.

use wobs_math::newton::Axis;

use super::censoring::Lives;
use super::counts::Counts;
use super::design::{Design, Rest, Setting};
use super::groups::Groups;
use super::joint::Joint;
use super::parametric::Parametric;
use super::predictor::{CURVED_REACH, Predictor};
use super::problem::{Form, Problem};
use super::risk_sets::RiskSets;
use super::spells::{Ages, Spell, Spells, same_covariates};
use super::strata::Strata;
use super::sweep::{Events, Sweep};
use crate::error::RegressionError;
use crate::histories::Table;
use crate::link::Link;
use crate::options::{Baseline, Regression, StandardErrors, Ties};
use crate::warning::RegressionWarning;

impl<'a> Problem<'a> {
    /// Only with `keeps_ages` does each event age have a slot of its own.
    pub fn new(
        table: &'a Table,
        options: &'a Regression,
        keeps_ages: bool,
    ) -> Result<Problem<'a>, RegressionError> {
        let mut spells: Spells = Spells::new(table, options)?;
        let groups = Groups::new(table, options, &spells.list)?;
        let masses = groups.masses(&groups.copies);
        let (strata, stratum_of_row) = Strata::new(table, options, &spells)?;
        let same = same_covariates(table, options)?;
        let form: Form = if options.is_of_counts() {
            Form::Counts(Counts::new(table, &mut spells, &masses, same)?)
        } else if options.is_semiparametric() {
            let lives =
                options.model.needs_deaths().then(|| Lives::new(table, &mut spells)).transpose()?;
            let mut of_deaths =
                lives.as_ref().filter(|_| options.frailty).map(|own| own.of_deaths(&spells));
            let lives = lives.filter(|_| of_deaths.is_none());
            lives.iter().for_each(|lives| lives.prolong(&mut spells));
            let key = |spell: &Spell| {
                let stratum = stratum_of_row.get(spell.row as usize).copied().unwrap_or(0);
                strata
                    .key(stratum, if options.is_stratified() { spell.earlier } else { 0 })
                    .unwrap_or(0)
            };
            let is_reweighted =
                options.errors == StandardErrors::Bootstrap || options.weights.is_some();
            let joins_slots = !(keeps_ages || is_reweighted || lives.is_some());
            let risk_sets = |spells: &mut Spells| {
                RiskSets::new(spells, joins_slots.then_some(&table.copies[..]), key, &same)
            };
            let mut sets = risk_sets(&mut spells);
            sets.censoring =
                lives.map(|own| own.censoring(&sets.ages, &spells.list, &masses)).transpose()?;
            match of_deaths.as_mut().map(risk_sets).zip(of_deaths) {
                Some((other, Spells { list, .. })) => {
                    Form::Joint(Box::new(Joint { sets: [sets, other], death_spells: list }))
                }
                None => Form::Semiparametric(Box::new(sets)),
            }
        } else {
            let ages: Ages = std::mem::take(&mut spells.ages);
            spells.lengths = ages.clone().into_lengths();
            Form::Parametric(Parametric::new(table, options, &spells.list, ages)?)
        };
        let mut design: Design = Design::new(table, options, &mut spells, &masses)?;
        if !options.leaves_out_aliased() {
            design.check_rank(&options.cancellation)?;
        } else if !design.columns.is_empty() {
            let events = form
                .sets()
                .map(|sets| Events::new(sets, &spells.list, (&masses, &[]), Ties::Breslow));
            let sweep =
                events.as_ref().and_then(|own| Sweep::new(own, &vec![0.0; spells.list.len()]));
            let columns = design.leave_out_aliased(sweep.as_ref(), &options.cancellation)?;
            spells
                .warnings
                .extend((!columns.is_empty()).then_some(RegressionWarning::Aliased { columns }));
        }
        if options.link != Link::Exp {
            let values = vec![0.0; design.columns.len()];
            design.centre_on(&Setting { values, offset: design.recipe.offset_centre });
        } else if let (Baseline::Gamma, Some(profile)) = (options.baseline, &options.baseline_at) {
            design.centre_on(&design.recipe.setting(profile, Rest::Means)?);
        }
        let predictor: Predictor = Predictor::new(table, design, &mut spells, options)?;
        let mut axes: Vec<Axis> = predictor.axes();
        match &form {
            Form::Parametric(parametric) => {
                let level: f64 = parametric.starting_level(&predictor.spells, &masses);
                axes.extend([Axis::free(0.0, CURVED_REACH), Axis::free(level, 1.0)]);
                axes.push(Axis::fixed(f64::NEG_INFINITY));
            }
            Form::Counts(_) => axes.push(Axis::free(0.0, 1.0)),
            Form::Joint(_) => {
                axes.extend(predictor.axes().into_iter().chain([Axis::free(1.0, CURVED_REACH)]))
            }
            Form::Semiparametric(_) => {}
        }
        axes.push(Axis::fixed(f64::NEG_INFINITY));
        let warnings = spells.warnings;
        Ok(Problem {
            table,
            options,
            groups,
            masses,
            strata,
            stratum_of_row,
            predictor,
            form,
            axes,
            warnings,
        })
    }
}
