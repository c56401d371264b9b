//! Least squares and aliased columns, by ndarray-linalg's QR decomposition.

use ndarray::{Array1, ArrayView1};
use ndarray_linalg::krylov::{AppendResult, MGS, Orthogonalizer};

use super::{RANK_TOLERANCE, Singular, dot};

/// The earlier columns of a cross-product matrix of which the singular one is a combination.
pub fn partners(matrix: &[f64], singular: Singular) -> Vec<usize> {
    /// On the scale of correlations, a smaller coefficient is rounding error.
    const NEGLIGIBLE: f64 = 1e-4;
    let size: usize = matrix.len().isqrt();
    let count: usize = singular.column;
    if count == 0 || count >= size {
        return Vec::new();
    }
    let spread = |k: usize| matrix[k * size + k].sqrt();
    let correlations = |column: usize| -> Vec<f64> {
        let entry = |k: usize| matrix[k.max(column) * size + k.min(column)];
        (0..count).map(|k| entry(k) / (spread(k) * spread(column))).collect()
    };
    let earlier: Vec<Vec<f64>> = (0..count).map(correlations).collect();
    let weights: Vec<f64> = least_squares(&earlier, &correlations(count)).unwrap_or_default();
    (0..weights.len()).filter(|&k| weights[k].abs() > NEGLIGIBLE).collect()
}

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
