//! The information in the cumulative values: a [`Chain`] plus one rank for each stratum.

use wobs_data::{Cancellation, Cancelled};
use wobs_math::linalg::Ldl;

use super::chain::Chain;
use crate::distribution::{Placed, add_up, add_up_from_end, gather, scatter};

/// T + U Uᵀ, inverted by Woodbury's identity one column at a time, so that no table of positions by
/// strata is ever held.
#[derive(Clone, Debug, Default)]
pub(super) struct Information {
    pub(super) chain: Chain,
    /// The columns of U.
    pub(super) columns: Vec<Placed>,
    /// I + Uᵀ T⁻¹ U. It is indefinite whenever T is, which rules out Cholesky's factors.
    capacitance: Ldl,
}

impl Information {
    /// Finishes the factors once the chain and the columns are set. False unless the whole is
    /// positive definite.
    pub(super) fn factor(&mut self, cancellation: &Cancellation) -> Result<bool, Cancelled> {
        self.capacitance = Ldl::default();
        let mut negatives: usize = 0;
        for index in 0..self.columns.len() {
            cancellation.check()?;
            let answer: Vec<f64> = self.answer_to(index);
            let mut row: Vec<f64> =
                self.columns[..=index].iter().map(|column| gather(column, &answer)).collect();
            row[index] += 1.0;
            let Some(pivot) = self.capacitance.push(row) else { return Ok(false) };
            negatives += usize::from(pivot < 0.0);
        }
        // Haynsworth's inertia formula: each negative direction of the capacitance mends one of T.
        Ok(negatives == self.chain.negatives)
    }

    /// T⁻¹ times a column of U.
    pub(super) fn answer_to(&self, column: usize) -> Vec<f64> {
        let mut answer: Vec<f64> = vec![0.0; self.chain.carry.len()];
        scatter(&self.columns[column], 1.0, &mut answer);
        self.chain.solve(&mut answer);
        answer
    }

    /// U times the coefficients.
    pub(super) fn combine(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut sum: Vec<f64> = vec![0.0; self.chain.carry.len()];
        for (column, &coefficient) in self.columns.iter().zip(coefficients) {
            scatter(column, coefficient, &mut sum);
        }
        sum
    }

    /// Applies the inverse of I + Uᵀ T⁻¹ U.
    pub(super) fn solve_capacitance(&self, values: &mut [f64]) {
        self.capacitance.solve(values);
    }

    /// Turns a gradient in the steps into the change of steps that answers it.
    pub(super) fn solve_steps(&self, values: &mut [f64]) {
        if !self.columns.is_empty() {
            let mut answer: Vec<f64> = values.to_vec();
            self.chain.solve_steps(&mut answer);
            add_up(&mut answer);
            let mut loads: Vec<f64> = self.columns.iter().map(|c| gather(c, &answer)).collect();
            self.solve_capacitance(&mut loads);
            drop(answer);
            let mut taken: Vec<f64> = self.combine(&loads);
            add_up_from_end(&mut taken);
            values.iter_mut().zip(taken).for_each(|(value, taken)| *value -= taken);
        }
        self.chain.solve_steps(values);
    }

    /// The diagonal of the inverse.
    pub(super) fn variances(&self, cancellation: &Cancellation) -> Result<Vec<f64>, Cancelled> {
        let mut variances: Vec<f64> = self.chain.variances();
        for (index, pivot) in self.capacitance.pivots().enumerate() {
            cancellation.check()?;
            let mut coefficients: Vec<f64> = vec![0.0; index + 1];
            coefficients[index] = 1.0;
            self.capacitance.backward(&mut coefficients);
            let mut answer: Vec<f64> = self.combine(&coefficients);
            self.chain.solve(&mut answer);
            for (variance, answer) in variances.iter_mut().zip(answer) {
                *variance -= answer * answer / pivot;
            }
        }
        Ok(variances)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With steps of variance 1 and 3 lost at the second, T is [[2, −1], [−1, −2]].
    fn with_column(weight: f64) -> (Information, bool) {
        let mut information =
            Information { columns: vec![vec![(2, weight)]], ..Default::default() };
        information.chain.factor(|position| f64::from(position > 0), &[0.0, 0.0, 3.0]);
        let is_definite = information.factor(&Cancellation::new()).unwrap();
        (information, is_definite)
    }

    #[test]
    fn a_column_can_mend_an_indefinite_chain() {
        let (mended, is_definite) = with_column(2.0);
        assert_eq!((mended.chain.negatives, is_definite), (1, true));
        // The inverse of [[2, −1], [−1, 2]] has 2/3 on its diagonal.
        let variances = mended.variances(&Cancellation::new()).unwrap();
        assert!(variances[1..].iter().all(|variance| (variance - 2.0 / 3.0).abs() < 1e-14));
        assert!(!with_column(1.0).1);
    }
}
