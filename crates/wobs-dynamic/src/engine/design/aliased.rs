//! Columns whose effects the data cannot tell from those of earlier ones, or from the baseline.

use wobs_data::Cancellation;
use wobs_math::linalg::{self, Cholesky, Ldl, RANK_TOLERANCE, dot};

use super::Design;
use crate::engine::sums::{symmetric_sums, total};
use crate::engine::sweep::Sweep;
use crate::error::RegressionError;

impl Design {
    fn products(&self, cancellation: &Cancellation) -> Result<Vec<f64>, RegressionError> {
        Ok(symmetric_sums(self.columns.len(), cancellation, |a, b| {
            let (left, right) = (&self.columns[a], &self.columns[b]);
            total(left.len(), |spell| left[spell] * right[spell])
        })?)
    }

    /// Refuses the first collinear column.
    pub fn check_rank(&self, cancellation: &Cancellation) -> Result<(), RegressionError> {
        let products = self.products(cancellation)?;
        let name = |term: usize| self.recipe.terms[term].name.clone();
        Cholesky::new(&products).map(drop).map_err(|singular| {
            let with = linalg::partners(&products, singular).into_iter().map(name).collect();
            RegressionError::Collinear { column: name(singular.column), with }
        })
    }

    /// Leaves out the aliased columns, and gives their names. Under a nonparametric baseline only
    /// contrasts within the risk sets of a `sweep` count.
    pub fn leave_out_aliased(
        &mut self,
        sweep: Option<&Sweep<'_>>,
        cancellation: &Cancellation,
    ) -> Result<Vec<String>, RegressionError> {
        let (columns, size) = (&self.columns, self.columns.len());
        let products = match sweep {
            Some(sweep) => sweep.cross_information(
                &columns.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                cancellation,
            )?,
            None => self.products(cancellation)?,
        };
        let (mut factor, mut kept) = (Ldl::default(), Vec::new());
        for (k, column) in columns.iter().enumerate() {
            let weight = |spell: usize| sweep.map_or(1.0, |sweep| sweep.expected[spell]);
            let whole = total(column.len(), |spell| weight(spell) * column[spell].powi(2));
            let mut row: Vec<f64> =
                kept.iter().map(|earlier| products[k * size + earlier]).collect();
            let mut fitted = row.clone();
            factor.solve(&mut fitted);
            if products[k * size + k] - dot(&row, &fitted) > RANK_TOLERANCE * whole {
                row.push(products[k * size + k]);
                kept.extend(factor.push(row).map(|_| k));
            }
        }
        let all = std::mem::take(&mut self.recipe.terms)
            .into_iter()
            .zip(std::mem::take(&mut self.columns));
        let mut aliased = Vec::new();
        for (k, (term, column)) in all.enumerate() {
            if kept.contains(&k) {
                self.recipe.terms.push(term);
                self.columns.push(column);
            } else {
                aliased.push(term.name);
            }
        }
        Ok(aliased)
    }
}
