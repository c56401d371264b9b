//! How covariates become a rate, for the data's rows or for any other unit.

use super::variable::{Coded, Input, Rest};
use crate::error::RegressionError;
use crate::formula::distinct;
use crate::link::Link;
use crate::profile::Profile;

/// One coefficient's column.
#[derive(Clone, Debug)]
pub struct Term {
    pub name: String,
    /// The term of the formula that it is part of.
    pub label: String,
    /// It is the product of these columns of these variables.
    pub parts: Vec<(usize, usize)>,
    /// The levels that it is compared with.
    pub reference: Option<String>,
    /// It is 0 unless a unit has had this many events.
    pub earlier: Option<u32>,
    /// The value that is stored as 0, and the difference that is stored as 1.
    pub centre: f64,
    pub range: f64,
}

impl Term {
    pub fn stored(&self, value: f64) -> f64 {
        (value - self.centre) / self.range
    }
}

#[derive(Clone, Debug, Default)]
pub struct Recipe {
    pub variables: Vec<Coded>,
    pub terms: Vec<Term>,
    pub offsets: Vec<Coded>,
    /// The sum of the offsets that is stored as 0.
    pub offset_centre: f64,
    pub link: Link,
    /// The columns of the strata, which a profile may set too.
    pub strata: Vec<String>,
}

/// One unit's value of each term, and its offset.
#[derive(Clone, Debug, Default)]
pub struct Setting {
    pub values: Vec<f64>,
    pub offset: f64,
}

impl Recipe {
    /// The names of the columns that a profile may set.
    pub fn columns(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.variables.iter().chain(&self.offsets).for_each(|own| own.list_columns(&mut names));
        names.extend(self.strata.iter().map(String::as_str));
        distinct(names)
    }

    /// Refuses any other name.
    pub fn require(&self, name: &str) -> Result<(), RegressionError> {
        let known: Vec<String> = self.columns().into_iter().map(String::from).collect();
        if known.iter().any(|own| own == name) {
            return Ok(());
        }
        Err(RegressionError::Unknown { kind: "covariate", name: name.into(), known })
    }

    pub fn column(&self, term: &Term, inputs: &[Input], count: usize) -> Vec<f64> {
        let mut values = vec![1.0; count];
        for &(variable, column) in &term.parts {
            let (own, input) = (&self.variables[variable], &inputs[variable]);
            values
                .iter_mut()
                .enumerate()
                .for_each(|(at, value)| *value *= own.value(column, input, at));
        }
        values
    }

    /// Each term's values under a profile, and the offsets.
    pub fn evaluate(
        &self,
        profile: &Profile,
        rest: Rest<'_>,
    ) -> Result<(Vec<Vec<f64>>, Vec<f64>), RegressionError> {
        profile.values.iter().try_for_each(|(name, _)| self.require(name))?;
        let rest = if profile.is_at_means { Rest::Means } else { rest };
        let inputs = self.variables.iter().map(|own| own.input(profile, rest));
        let inputs: Vec<Input> = inputs.collect::<Result<_, _>>()?;
        let mut offsets = vec![0.0; rest.count()];
        for own in &self.offsets {
            let input = own.input(profile, rest)?;
            offsets.iter_mut().enumerate().for_each(|(at, sum)| *sum += own.value(0, &input, at));
        }
        Ok((
            self.terms.iter().map(|term| self.column(term, &inputs, rest.count())).collect(),
            offsets,
        ))
    }

    pub fn setting(&self, profile: &Profile, rest: Rest<'_>) -> Result<Setting, RegressionError> {
        let (columns, offsets) = self.evaluate(profile, rest)?;
        Ok(Setting { values: columns.iter().map(|column| column[0]).collect(), offset: offsets[0] })
    }

    /// The unit that is stored as 0.
    pub fn centres(&self) -> Setting {
        Setting {
            values: self.terms.iter().map(|term| term.centre).collect(),
            offset: self.offset_centre,
        }
    }

    /// A unit's log rate after some `earlier` events, less that of the unit that is stored as 0, and
    /// the derivatives of that in the stored coefficients.
    pub fn log_ratio(&self, coefficients: &[f64], unit: &Setting, earlier: u32) -> (f64, Vec<f64>) {
        let stored = |(term, &value): (&Term, &f64)| {
            term.stored(if term.earlier.is_none_or(|own| own == earlier) { value } else { 0.0 })
        };
        let mut slopes: Vec<f64> = self.terms.iter().zip(&unit.values).map(stored).collect();
        let linear = wobs_math::linalg::dot(&slopes, coefficients);
        slopes.iter_mut().for_each(|slope| *slope *= self.link.derivatives(linear).0);
        (self.link.log(linear) + unit.offset - self.offset_centre, slopes)
    }
}
