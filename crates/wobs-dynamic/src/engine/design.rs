//! Covariates as columns of numbers, centred and scaled so that units and offsets drop out.

use rayon::prelude::*;
use wobs_data::Cancellation;
use wobs_math::linalg::{self, Cholesky};

use super::spells::Spells;
use super::sums::{symmetric_sums, total};
use crate::error::{Quantity, RegressionError};
use crate::histories::{Column, NO_LEVEL, Table, Values};
use crate::options::{Covariate, Regression};
use crate::profile::Profile;

/// The work grows with the square of the number of coefficients.
const MAX_TERMS: f64 = 500.0;
/// This many cells take 8 GB.
const MAX_CELLS: f64 = 1e9;
/// Differences and weighted sums of values must not overflow.
const MAX_VALUE: f64 = 1e200;
/// Values that differ by less than this share of their size differ by rounding.
const ROUNDING: f64 = 1e-14;

/// One coefficient's column.
#[derive(Clone, Debug)]
pub struct Term {
    pub covariate: String,
    /// For a categorical covariate, the level that the column marks and the reference level.
    pub levels: Option<(String, String)>,
    /// The mean over all time at risk.
    pub mean: f64,
    /// The value that is stored as 0, and the difference that is stored as 1.
    pub centre: f64,
    pub range: f64,
}

impl Term {
    pub fn name(&self) -> String {
        match &self.levels {
            Some((level, _)) => format!("{}={level}", self.covariate),
            None => self.covariate.clone(),
        }
    }

    pub fn stored(&self, value: f64) -> f64 {
        (value - self.centre) / self.range
    }
}

pub struct Design {
    pub terms: Vec<Term>,
    /// For each term, its stored value in each spell.
    pub columns: Vec<Vec<f64>>,
}

impl Design {
    pub fn new(
        table: &Table,
        options: &Regression,
        spells: &Spells,
    ) -> Result<Design, RegressionError> {
        let mut design = Design { terms: Vec::new(), columns: Vec::new() };
        for covariate in &options.covariates {
            let column: &Column = table.column(&covariate.name)?;
            let rows = || spells.list.iter().map(|spell| spell.row as usize);
            if let Some(row) = rows().find(|&row| column.is_missing(row)) {
                let all: usize = (0..table.rows.len()).filter(|&r| column.is_missing(r)).count();
                return Err(table.missing(column, row, all - 1));
            }
            match &column.values {
                Values::Numbers(numbers) if !covariate.is_categorical => {
                    if let Some(row) = rows().find(|&row| numbers[row].abs() > MAX_VALUE) {
                        return Err(table.bad_value(column, row, "a finite number below 1e200"));
                    }
                    design.make_room(&covariate.name, 1, spells)?;
                    design.push(covariate, None, rows().map(|row| numbers[row]).collect());
                }
                _ => design.push_levels(table, column, covariate, spells)?,
            }
        }
        design.standardise(table, spells)?;
        design.check_rank(&options.cancellation)?;
        Ok(design)
    }

    fn make_room(&self, name: &str, more: usize, spells: &Spells) -> Result<(), RegressionError> {
        let terms: f64 = (self.terms.len() + more) as f64;
        RegressionError::limit(
            Quantity::Coefficients,
            &format!("coefficients, with those of `{name}`"),
            terms,
            MAX_TERMS,
        )?;
        RegressionError::limit(
            Quantity::DesignMatrix,
            "rows times coefficients",
            terms * spells.list.len() as f64,
            MAX_CELLS,
        )
    }

    fn push(&mut self, covariate: &Covariate, levels: Option<(String, String)>, values: Vec<f64>) {
        let covariate: String = covariate.name.clone();
        self.terms.push(Term { covariate, levels, mean: 0.0, centre: 0.0, range: 1.0 });
        self.columns.push(values);
    }

    /// Adds a column of 0 and 1 for each level but the reference.
    fn push_levels(
        &mut self,
        table: &Table,
        column: &Column,
        covariate: &Covariate,
        spells: &Spells,
    ) -> Result<(), RegressionError> {
        let rows = || spells.list.iter().map(|spell| spell.row as usize);
        let converted: Column;
        let column: &Column = if let Values::Numbers(_) = column.values {
            converted = Column::labels(&column.name, (0..table.rows.len()).map(|r| column.text(r)));
            &converted
        } else {
            column
        };
        let Values::Levels { levels, codes } = &column.values else { return Ok(()) };
        let mut first_rows: Vec<u32> = vec![NO_LEVEL; levels.len()];
        rows().rev().for_each(|row| first_rows[codes[row] as usize] = row as u32);
        let mut used: Vec<usize> =
            (0..levels.len()).filter(|&l| first_rows[l] != NO_LEVEL).collect();
        let number = |level: usize| levels[level].trim().parse::<f64>().ok();
        let words: Vec<usize> = used.iter().copied().filter(|&l| number(l).is_none()).collect();
        if !covariate.is_categorical && !words.is_empty() && 2 * words.len() < used.len() {
            // One slip of the keyboard must not turn a measurement into categories.
            return Err(table.text_among_numbers(column, first_rows[words[0]] as usize));
        }
        let size = |level: usize| if words.is_empty() { number(level).unwrap_or(0.0) } else { 0.0 };
        used.sort_by(|&a, &b| size(a).total_cmp(&size(b)).then_with(|| levels[a].cmp(&levels[b])));
        let position: usize = match &covariate.reference {
            None => 0,
            Some(name) => {
                used.iter().position(|&level| levels[level] == *name).ok_or_else(|| {
                    let known: Vec<String> = used.iter().map(|&l| levels[l].clone()).collect();
                    RegressionError::Unknown { kind: "level", name: name.clone(), known }
                })?
            }
        };
        let reference: &String = &levels[used.remove(position)];
        if used.is_empty() {
            return Err(RegressionError::Constant { column: covariate.name.clone() });
        }
        self.make_room(&covariate.name, used.len(), spells)?;
        for level in used {
            let marks: Vec<f64> =
                rows().map(|row| f64::from(codes[row] as usize == level)).collect();
            self.push(covariate, Some((levels[level].clone(), reference.clone())), marks);
        }
        Ok(())
    }

    fn standardise(&mut self, table: &Table, spells: &Spells) -> Result<(), RegressionError> {
        let count: usize = spells.list.len();
        let length = |spell: usize| spells.lengths[spell];
        let longest: f64 = (0..count).map(length).fold(0.0, f64::max);
        let weight = |spell: usize| {
            let share: f64 = if longest > 0.0 { length(spell) / longest } else { 1.0 };
            share * table.copies[spells.list[spell].unit as usize]
        };
        let exposure: f64 = total(count, weight);
        for (term, values) in self.terms.iter_mut().zip(&mut self.columns) {
            let extremes = (f64::INFINITY, f64::NEG_INFINITY);
            let (least, most) = values.iter().fold(extremes, |(a, b), &x| (a.min(x), b.max(x)));
            term.range = most - least;
            if term.range <= (ROUNDING * most.abs()).max(MAX_VALUE.recip()) {
                return Err(RegressionError::Constant { column: term.name() });
            }
            let excess: f64 =
                total(count, |spell| weight(spell) * (values[spell] - least)) / exposure;
            term.mean = least + excess;
            term.centre = term.mean;
            // Taking the least value off first keeps the digits that a large offset would round away.
            values.par_iter_mut().for_each(|x| *x = (*x - least - excess) / term.range);
        }
        Ok(())
    }

    fn check_rank(&self, cancellation: &Cancellation) -> Result<(), RegressionError> {
        let products: Vec<f64> = symmetric_sums(self.columns.len(), cancellation, |a, b| {
            let (left, right) = (&self.columns[a], &self.columns[b]);
            total(left.len(), |spell| left[spell] * right[spell])
        })?;
        Cholesky::new(&products).map(drop).map_err(|singular| {
            let partners: Vec<usize> = linalg::partners(&products, singular);
            let with: Vec<String> = partners.iter().map(|&term| self.terms[term].name()).collect();
            RegressionError::Collinear { column: self.terms[singular.column].name(), with }
        })
    }

    /// Stores the given value of each term as 0.
    pub fn centre_on(&mut self, centres: &[f64]) {
        for ((term, values), &centre) in self.terms.iter_mut().zip(&mut self.columns).zip(centres) {
            let shift: f64 = term.stored(centre);
            values.iter_mut().for_each(|value| *value -= shift);
            term.centre = centre;
        }
    }
}

/// Each term's value under a profile, or `unset` where the profile says nothing.
pub fn values_at(
    terms: &[Term],
    profile: &Profile,
    unset: impl Fn(&Term) -> f64,
) -> Result<Vec<f64>, RegressionError> {
    let mut values: Vec<f64> = terms
        .iter()
        .map(|term| if profile.is_at_means { term.mean } else { unset(term) })
        .collect();
    for (name, text) in &profile.values {
        let own: Vec<usize> = (0..terms.len()).filter(|&t| terms[t].covariate == *name).collect();
        let Some(&first) = own.first() else {
            let mut known: Vec<String> = terms.iter().map(|term| term.covariate.clone()).collect();
            known.dedup();
            return Err(RegressionError::Unknown { kind: "covariate", name: name.clone(), known });
        };
        let Some((_, reference)) = &terms[first].levels else {
            let number: Option<f64> =
                text.trim().parse().ok().filter(|x: &f64| x.abs() <= MAX_VALUE);
            let refuse = || RegressionError::setting(format!("`{name}`"), text, "a finite number");
            values[first] = number.ok_or_else(refuse)?;
            continue;
        };
        let mut known: Vec<String> = vec![reference.clone()];
        known.extend(own.iter().filter_map(|&term| Some(terms[term].levels.clone()?.0)));
        if !known.contains(text) {
            return Err(RegressionError::Unknown { kind: "level", name: text.clone(), known });
        }
        own.iter()
            .zip(&known[1..])
            .for_each(|(&term, level)| values[term] = f64::from(level == text));
    }
    Ok(values)
}
