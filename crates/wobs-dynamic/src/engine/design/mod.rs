//! Covariates as columns of numbers, centred and scaled so that units and offsets drop out.

mod aliased;
mod basis;
mod levels;
mod recipe;
mod variable;

use rayon::prelude::*;

pub use levels::Levels;
pub use recipe::{Recipe, Setting, Term};
pub use variable::{Coding, Rest};

use super::spells::Spells;
use super::sums::total;
use crate::error::{Quantity, RegressionError};
use crate::formula::{Formula, Variable};
use crate::histories::Table;
use crate::options::Regression;
use variable::{Coded, Input, MAX_VALUE};

/// The work grows with the square of the number of coefficients.
const MAX_TERMS: f64 = 500.0;
/// This many cells take 8 GB.
const MAX_CELLS: f64 = 1e9;
/// Values that differ by less than this share of their size differ by rounding.
const ROUNDING: f64 = 1e-14;

pub struct Design {
    pub recipe: Recipe,
    /// For each term, its stored value in each spell.
    pub columns: Vec<Vec<f64>>,
    /// Each spell's stored offset; empty if the model has none.
    pub offsets: Vec<f64>,
}

impl Design {
    /// With a formula, a constant column stays as zeros, to be left out with the aliased ones.
    pub fn new(
        table: &Table,
        options: &Regression,
        spells: &mut Spells,
        masses: &[f64],
    ) -> Result<Design, RegressionError> {
        let (formula, shares) = (options.terms(), time_shares(spells, masses));
        let rows: Vec<u32> = spells.list.iter().map(|spell| spell.row).collect();
        let mut code = |variable: &Variable| {
            options.cancellation.check()?;
            let (mut coded, input) =
                Coded::new(variable, (table, &rows), options, &mut spells.warnings)?;
            coded.means = means(&coded, &input, &shares);
            Ok((coded, input))
        };
        let (variables, inputs) = formula
            .variables
            .iter()
            .map(&mut code)
            .collect::<Result<(_, Vec<_>), RegressionError>>()?;
        let (offsets, shifts) = formula
            .offsets
            .iter()
            .map(code)
            .collect::<Result<(Vec<_>, Vec<_>), RegressionError>>()?;
        let offset_centre = offsets.iter().map(|own| own.means[0]).sum();
        let offset = |at: usize| {
            offsets.iter().zip(&shifts).map(|(own, x)| own.value(0, x, at) - own.means[0]).sum()
        };
        let stored_offsets =
            (0..if offsets.is_empty() { 0 } else { rows.len() }).map(offset).collect();
        let (link, strata) = (options.link, formula.strata.clone());
        let mut recipe =
            Recipe { variables, terms: Vec::new(), offsets, offset_centre, link, strata };
        let events = options.by_event.then_some(spells.most_events);
        for term in 0..formula.terms.len() {
            add_terms(
                &mut recipe,
                (&formula, term),
                events,
                rows.len(),
                options.formula.is_some(),
            )?;
        }
        let mut columns = Vec::new();
        for index in 0..recipe.terms.len() {
            options.cancellation.check()?;
            let mut values = recipe.column(&recipe.terms[index], &inputs, rows.len());
            let term = &mut recipe.terms[index];
            if let Some(at) = values.iter().position(|x| x.is_nan() || x.abs() > MAX_VALUE) {
                return Err(table.bad_number(
                    &term.name,
                    rows[at] as usize,
                    values[at],
                    "a finite number below 1e200",
                ));
            } else if let Some(earlier) = term.earlier {
                values
                    .iter_mut()
                    .zip(&spells.list)
                    .for_each(|(x, own)| *x *= f64::from(own.earlier == earlier));
            }
            if !standardise(term, &mut values, &shares) && !options.leaves_out_aliased() {
                return Err(RegressionError::Constant { column: term.name.clone() });
            }
            columns.push(values);
        }
        Ok(Design { recipe, columns, offsets: stored_offsets })
    }

    /// Stores this unit as 0.
    pub fn centre_on(&mut self, unit: &Setting) {
        for ((term, values), &centre) in
            self.recipe.terms.iter_mut().zip(&mut self.columns).zip(&unit.values)
        {
            let shift: f64 = term.stored(centre);
            values.iter_mut().for_each(|value| *value -= shift);
            term.centre = centre;
        }
        self.offsets
            .iter_mut()
            .for_each(|offset| *offset += self.recipe.offset_centre - unit.offset);
        self.recipe.offset_centre = unit.offset;
    }
}

/// Each spell's share of all time at risk.
fn time_shares(spells: &Spells, masses: &[f64]) -> Vec<f64> {
    let longest = spells.lengths.iter().copied().fold(0.0, f64::max);
    let weight = |spell: usize| {
        let share = if longest > 0.0 { spells.lengths[spell] / longest } else { 1.0 };
        share * masses[spells.list[spell].unit as usize]
    };
    let exposure = total(spells.list.len(), weight);
    (0..spells.list.len()).map(|spell| weight(spell) / exposure).collect()
}

fn means(coded: &Coded, input: &Input, shares: &[f64]) -> Vec<f64> {
    let mut means = vec![0.0; coded.width()];
    if let Input::Codes(codes) = input {
        codes.iter().zip(shares).for_each(|(&code, share)| means[code as usize] += share);
        return means;
    }
    for (column, mean) in means.iter_mut().enumerate() {
        let first = coded.value(column, input, 0);
        *mean =
            first + total(shares.len(), |at| shares[at] * (coded.value(column, input, at) - first));
    }
    means
}

/// Adds the coefficients of a formula's term, each once for each of so many `events` if any.
fn add_terms(
    recipe: &mut Recipe,
    (formula, term): (&Formula, usize),
    events: Option<u32>,
    spells: usize,
    allows_one_level: bool,
) -> Result<(), RegressionError> {
    let (variables, own) = (&recipe.variables, &formula.terms[term]);
    let label = own.iter().map(|&k| variables[k].label.as_str()).collect::<Vec<_>>().join(":");
    let reference =
        |&k: &usize| variables[k].reference().filter(|_| formula.has_reference(term, k));
    // The one level of a factor stays, as a constant column that can be named.
    let columns = |k: &usize| match variables[*k].width() {
        1 if allows_one_level => 0..1,
        width => usize::from(reference(k).is_some())..width,
    };
    let width = own.iter().map(|k| columns(k).len() as f64).product::<f64>()
        * f64::from(events.unwrap_or(1));
    if width == 0.0 {
        return Err(RegressionError::Constant { column: label });
    }
    let (all, what) =
        (recipe.terms.len() as f64 + width, format!("coefficients, with those of `{label}`"));
    RegressionError::limit(Quantity::Coefficients, &what, all, MAX_TERMS)?;
    RegressionError::limit(
        Quantity::DesignMatrix,
        "rows times coefficients",
        all * spells as f64,
        MAX_CELLS,
    )?;
    let mut products = vec![Vec::new()];
    for k in own {
        let extended = |column: usize| {
            products.iter().map(move |parts: &Vec<_>| [&parts[..], &[(*k, column)]].concat())
        };
        products = columns(k).flat_map(extended).collect();
    }
    let references: Vec<&str> = own.iter().filter_map(reference).map(String::as_str).collect();
    for parts in products {
        let name = parts
            .iter()
            .map(|&(k, column)| variables[k].name(column))
            .collect::<Vec<_>>()
            .join(":");
        recipe.terms.extend((0..events.unwrap_or(1)).map(|earlier| Term {
            name: events.map_or(name.clone(), |_| format!("{name}:event={}", earlier + 1)),
            label: label.clone(),
            parts: parts.clone(),
            reference: (!references.is_empty()).then(|| references.join(":")),
            earlier: events.map(|_| earlier),
            centre: 0.0,
            range: 1.0,
        }));
    }
    Ok(())
}

/// Centres a term on its mean and divides it by its range. False if it is constant, and so now 0.
fn standardise(term: &mut Term, values: &mut [f64], shares: &[f64]) -> bool {
    let extremes = (f64::INFINITY, f64::NEG_INFINITY);
    let (least, most) = values.iter().fold(extremes, |(a, b), &x| (a.min(x), b.max(x)));
    if most - least <= (ROUNDING * most.abs()).max(MAX_VALUE.recip()) {
        values.fill(0.0);
        return false;
    }
    let excess = total(values.len(), |spell| shares[spell] * (values[spell] - least));
    (term.centre, term.range) = (least + excess, most - least);
    // Taking the least value off first keeps the digits that a large offset would round away.
    values.par_iter_mut().for_each(|x| *x = (*x - least - excess) / term.range);
    true
}
