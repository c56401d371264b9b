//! Least squares, by ndarray-linalg's QR decomposition.

use ndarray::{Array1, ArrayView1};
use ndarray_linalg::krylov::{AppendResult, MGS, Orthogonalizer};

use super::{RANK_TOLERANCE, Singular, dot};

/// The combination of `columns` that comes closest to `target`, by QR.
///
/// # Errors
/// With the first column that depends on the earlier ones, or whose length is not the target's.
pub fn least_squares(columns: &[Vec<f64>], target: &[f64]) -> Result<Vec<f64>, Singular> {
    let mut basis: MGS<f64> = MGS::new(target.len(), RANK_TOLERANCE);
    let mut triangle: Vec<Array1<f64>> = Vec::new();
    for (column, values) in columns.iter().enumerate() {
        let length: f64 = dot(values, values).sqrt();
        if values.len() != target.len() || !length.is_normal() {
            return Err(Singular { column });
        }
        match basis.append(&ArrayView1::from(values) / length) {
            AppendResult::Added(coordinates) => triangle.push(coordinates * length),
            AppendResult::Dependent(_) => return Err(Singular { column }),
        }
    }
    let mut x: Vec<f64> = basis.coeff(ArrayView1::from(target)).to_vec();
    x.truncate(columns.len());
    for row in (0..x.len()).rev() {
        let known: f64 = (row + 1..x.len()).map(|k| triangle[k][row] * x[k]).sum();
        x[row] = (x[row] - known) / triangle[row][row];
    }
    Ok(x)
}
