//! Small dense matrices, as row-major slices.
//!
//! Columns are scaled before anything is judged, so a verdict on rank does not depend on the units
//! in which a parameter is measured.

use ndarray::{Array1, ArrayView1};
use ndarray_linalg::krylov::{AppendResult, MGS, Orthogonalizer};

/// A column depends on the earlier ones if they leave less than this share of its diagonal entry.
/// Sums over millions of rows carry errors near 1e-13, and the solution keeps about four digits.
pub const RANK_TOLERANCE: f64 = 1e-11;

/// The matrix is not positive definite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Singular {
    /// The first column, counted from 0, that adds nothing to the earlier ones: it is zero, a
    /// combination of them, of negative curvature, or not finite.
    pub column: usize,
}

/// The Cholesky factor of a symmetric positive definite matrix.
///
/// ndarray-linalg's needs LAPACK, and its QR cannot tell a maximum from a saddle.
#[derive(Clone, Debug)]
pub struct Cholesky {
    size: usize,
    lower: Vec<f64>,
}

impl Cholesky {
    /// Factors a square matrix, of which only the lower triangle is read.
    ///
    /// # Errors
    /// With the first column at which it fails to be positive definite.
    pub fn new(matrix: &[f64]) -> Result<Cholesky, Singular> {
        let size: usize = matrix.len().isqrt();
        let mut lower: Vec<f64> = vec![0.0; size * size];
        for row in 0..size {
            for column in 0..=row {
                let known: f64 = dot(&lower[row * size..][..column], &lower[column * size..]);
                let entry: f64 = matrix[row * size + column];
                let rest: f64 = entry - known;
                lower[row * size + column] = if column < row {
                    rest / lower[column * size + column]
                } else if rest > RANK_TOLERANCE * entry.abs() && rest.is_finite() {
                    rest.sqrt()
                } else {
                    return Err(Singular { column });
                };
            }
        }
        Ok(Cholesky { size, lower })
    }

    /// The x with matrix · x = `right`. Entries that `right` lacks count as zero.
    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let size: usize = self.size;
        let mut x: Vec<f64> = right.to_vec();
        x.resize(size, 0.0);
        for row in 0..size {
            let factors: &[f64] = &self.lower[row * size..];
            x[row] = (x[row] - dot(&factors[..row], &x)) / factors[row];
        }
        for row in (0..size).rev() {
            let known: f64 = (row + 1..size).map(|k| self.lower[k * size + row] * x[k]).sum();
            x[row] = (x[row] - known) / self.lower[row * size + row];
        }
        x
    }

    /// The inverse of the matrix.
    pub fn inverse(&self) -> Vec<f64> {
        let axis = |row: usize| (0..self.size).map(|k| f64::from(k == row)).collect::<Vec<f64>>();
        (0..self.size).flat_map(|row| self.solve(&axis(row))).collect()
    }
}

/// The x with `matrix` · x = `right`, for a symmetric positive definite matrix.
///
/// # Errors
/// As [`Cholesky::new`].
pub fn solve(matrix: &[f64], right: &[f64]) -> Result<Vec<f64>, Singular> {
    Ok(Cholesky::new(matrix)?.solve(right))
}

/// The inverse of a symmetric positive definite matrix.
///
/// # Errors
/// As [`Cholesky::new`].
pub fn inverse(matrix: &[f64]) -> Result<Vec<f64>, Singular> {
    Ok(Cholesky::new(matrix)?.inverse())
}

/// The sum of products, over the length of the shorter slice.
#[inline]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// x′ · `matrix` · x, for a matrix with as many rows as `x`.
pub fn quadratic_form(matrix: &[f64], x: &[f64]) -> f64 {
    matrix.chunks(x.len().max(1)).zip(x).map(|(row, entry)| entry * dot(row, x)).sum()
}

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

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(found: &[f64], expected: &[f64]) {
        assert_eq!(found.len(), expected.len());
        for (a, b) in found.iter().zip(expected) {
            assert!((a / b - 1.0).abs() < 1e-12, "{found:?} is not {expected:?}");
        }
    }

    #[test]
    fn inverts_the_second_difference_matrix() {
        let matrix = [2.0, -1.0, 0.0, -1.0, 2.0, -1.0, 0.0, -1.0, 2.0];
        let expected = [3.0, 2.0, 1.0, 2.0, 4.0, 2.0, 1.0, 2.0, 3.0].map(|entry| entry / 4.0);
        assert_close(&inverse(&matrix).unwrap(), &expected);
        assert_close(&solve(&matrix, &[0.0, 0.0, 4.0]).unwrap(), &[1.0, 2.0, 3.0]);
        assert_eq!(quadratic_form(&matrix, &[1.0, 2.0, 3.0]), 12.0);
        assert_eq!(inverse(&[]), Ok(Vec::new()));
    }

    #[test]
    fn units_do_not_matter() {
        let matrix = [2e-200, -1.0, -1.0, 2e200];
        assert_close(&solve(&matrix, &[1e-100, 1e100]).unwrap(), &[1e100, 1e-100]);
    }

    #[test]
    fn names_the_dependent_column_and_its_partners() {
        let (a, b, c) = ([1.0, 2.0, 0.0, 1.0], [0.0, 1e9, 3e9, 1e9], [5.0, 1.0, 1.0, 0.0]);
        let columns = [a, b, c, std::array::from_fn(|k| 1e-7 * (a[k] - 0.3 * c[k]))];
        let matrix: Vec<f64> = (0..16).map(|k| dot(&columns[k / 4], &columns[k % 4])).collect();
        assert_eq!(inverse(&matrix), Err(Singular { column: 3 }));
        assert_eq!(partners(&matrix, Singular { column: 3 }), [0, 2]);
    }

    #[test]
    fn refuses_saddles_zeros_and_nan() {
        for matrix in [[1.0, 2.0, 2.0, 1.0], [1.0, 0.0, 0.0, 0.0], [1.0, f64::NAN, f64::NAN, 1.0]] {
            assert_eq!(inverse(&matrix), Err(Singular { column: 1 }));
        }
    }

    #[test]
    fn fits_a_line() {
        let columns = [vec![1.0; 3], vec![0.0, 1e6, 2e6]];
        assert_close(&least_squares(&columns, &[1.0, 2.0, 6.0]).unwrap(), &[0.5, 2.5e-6]);
        let twice = [vec![1.0, 2.0], vec![2.0, 4.0]];
        assert_eq!(least_squares(&twice, &[1.0, 1.0]), Err(Singular { column: 1 }));
    }
}
