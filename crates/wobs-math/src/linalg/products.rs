//! Covariance matrices as products of matrices, on ndarray's blocked multiplication.

use ndarray::{Array2, ArrayView1};

/// The units whose scores are multiplied at once: with a hundred parameters they stay in the cache.
const BLOCK: usize = 1024;

/// The rows as a matrix of the given width. Entries that a row lacks are zero.
fn stacked(rows: &[Vec<f64>], width: usize) -> Array2<f64> {
    Array2::from_shape_fn((rows.len(), width), |(row, k)| rows[row].get(k).copied().unwrap_or(0.0))
}

/// JVJ′, by rows: the covariance of functions whose gradients are the rows of `jacobian`, by the
/// delta method.
pub fn transformed(jacobian: &[Vec<f64>], covariance: &[f64]) -> Vec<f64> {
    let size: usize = covariance.len().isqrt();
    let inner = Array2::from_shape_fn((size, size), |(row, k)| covariance[row * size + k]);
    let jacobian: Array2<f64> = stacked(jacobian, size);
    jacobian.dot(&inner).dot(&jacobian.t()).iter().copied().collect()
}

/// The sum over units of `copies` times (Bs)(Bs)′, by rows, where B has the rows `bread` and s is
/// the unit's entry in each of the `scores`, which are as long as `copies`.
///
/// B is applied before squaring, or nearly collinear scores would lose twice the digits.
pub fn sandwich(bread: &[Vec<f64>], scores: &[Vec<f64>], copies: &[f64]) -> Vec<f64> {
    let bread: Array2<f64> = stacked(bread, scores.len());
    let mut sum: Array2<f64> = Array2::zeros((bread.nrows(), bread.nrows()));
    for (number, copies) in copies.chunks(BLOCK).enumerate() {
        let mut block: Array2<f64> = Array2::zeros((scores.len(), copies.len()));
        for (mut row, column) in block.rows_mut().into_iter().zip(scores) {
            row.assign(&ArrayView1::from(&column[number * BLOCK..][..copies.len()]));
        }
        let influence: Array2<f64> = bread.dot(&block);
        sum += &(&influence * &ArrayView1::from(copies)).dot(&influence.t());
    }
    sum.iter().copied().collect()
}
