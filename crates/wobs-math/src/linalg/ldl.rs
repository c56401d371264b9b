//! The LDL′ decomposition, for symmetric matrices that may be indefinite.

use super::dot;

/// LDL′ without pivoting, grown a row at a time so that the matrix itself need never be held. The
/// signs of D are those of the matrix's eigenvalues.
#[derive(Clone, Debug, Default)]
pub struct Ldl {
    /// The rows of L, with D on the diagonal.
    rows: Vec<Vec<f64>>,
}

impl Ldl {
    /// Adds the next row of the lower triangle and gives its entry of D. `None`, with nothing added,
    /// if the row has the wrong length or makes the matrix singular.
    pub fn push(&mut self, mut row: Vec<f64>) -> Option<f64> {
        let index: usize = self.rows.len();
        if row.len() != index + 1 {
            return None;
        }
        self.forward(&mut row[..index]);
        for (before, earlier) in self.rows.iter().enumerate() {
            let multiplier: f64 = row[before] / earlier[before];
            row[index] -= multiplier * row[before];
            row[before] = multiplier;
        }
        let pivot: f64 = Some(row[index]).filter(|pivot| pivot.is_normal())?;
        self.rows.push(row);
        Some(pivot)
    }

    /// The diagonal of D.
    pub fn pivots(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().enumerate().map(|(index, row)| row[index])
    }

    /// Applies the inverse of the leading block of L that is as long as `values`.
    fn forward(&self, values: &mut [f64]) {
        for index in 0..values.len() {
            values[index] -= dot(&self.rows[index], &values[..index]);
        }
    }

    /// Applies the inverse of the leading block of L′ that is as long as `values`.
    pub fn backward(&self, values: &mut [f64]) {
        for index in (0..values.len()).rev() {
            for before in 0..index {
                values[before] -= self.rows[index][before] * values[index];
            }
        }
    }

    /// Applies the inverse of the matrix.
    pub fn solve(&self, values: &mut [f64]) {
        self.forward(values);
        values.iter_mut().zip(self.pivots()).for_each(|(value, pivot)| *value /= pivot);
        self.backward(values);
    }
}
