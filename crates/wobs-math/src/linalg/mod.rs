//! Small dense matrices, as row-major slices.
//!
//! Columns are scaled before anything is judged, so a verdict on rank does not depend on the units
//! in which a parameter is measured.

mod cholesky;
mod ldl;
mod products;
#[cfg(not(target_os = "unknown"))]
mod qr;

pub use cholesky::{Cholesky, Dependence, factor_semidefinite, generalised_form};
pub use ldl::Ldl;
pub use products::{sandwich, transformed};
#[cfg(not(target_os = "unknown"))]
pub use qr::least_squares;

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

/// `matrix` · `x`, for a matrix with as many columns as `x` has entries.
pub fn times(matrix: &[f64], x: &[f64]) -> Vec<f64> {
    matrix.chunks(x.len().max(1)).map(|row| dot(row, x)).collect()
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
    #[cfg(not(target_os = "unknown"))]
    let weights: Vec<f64> = least_squares(&earlier, &correlations(count)).unwrap_or_default();
    // The earlier columns are positive definite, so Cholesky's factor can stand in for QR.
    #[cfg(target_os = "unknown")]
    let weights: Vec<f64> = solve(&earlier.concat(), &correlations(count)).unwrap_or_default();
    (0..weights.len()).filter(|&k| weights[k].abs() > NEGLIGIBLE).collect()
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
    fn a_generalised_form_passes_over_dependent_columns() {
        // The second variable is twice the first, and the others have covariance [[2, 1], [1, 2]].
        let mut matrix = [2.0, 4.0, 1.0, 4.0, 8.0, 2.0, 1.0, 2.0, 2.0];
        let dependence = Dependence { share: 1e-9, floor: 0.0 };
        let (value, rank) = generalised_form(&mut [1.0, 2.0, 3.0], &mut matrix, dependence);
        assert_close(&[value], &[14.0 / 3.0]);
        assert_eq!(rank, 2);
        assert_eq!([matrix[4], matrix[7]], [0.0; 2]);
        let floor = Dependence { floor: 1.0, ..dependence };
        assert_eq!(generalised_form(&mut [1.0], &mut [0.5], floor), (0.0, 0));
    }

    #[test]
    fn an_indefinite_matrix_has_its_solution_and_its_signs() {
        let mut factors = Ldl::default();
        assert_eq!(factors.push(vec![1.0]), Some(1.0));
        assert_eq!(factors.push(vec![2.0, 1.0]), Some(-3.0));
        let mut x = [5.0, 4.0];
        factors.solve(&mut x);
        assert_close(&x, &[1.0, 2.0]);
        assert_eq!(factors.push(vec![3.0, 3.0, 6.0]), None);
    }

    #[test]
    fn products_equal_their_literal_sums() {
        let jacobian = [vec![1.0, 2.0], vec![0.0, -3.0], vec![4.0, 1.0]];
        // More units than fit in one block.
        let units = || (0..2500).map(f64::from);
        let scores = [units().map(f64::sin).collect(), units().map(f64::sqrt).collect::<Vec<_>>()];
        let copies: Vec<f64> = units().map(|unit| 1.0 + unit % 3.0).collect();
        let sum =
            |a: usize, b: usize| (0..2500).map(|u| copies[u] * scores[a][u] * scores[b][u]).sum();
        let meat: [f64; 4] = [sum(0, 0), sum(0, 1), sum(1, 0), sum(1, 1)];
        let entry = |k: usize| dot(&jacobian[k / 3], &times(&meat, &jacobian[k % 3]));
        let expected: Vec<f64> = (0..9).map(entry).collect();
        assert_close(&transformed(&jacobian, &meat), &expected);
        assert_close(&sandwich(&jacobian, &scores, &copies), &expected);
        assert_eq!(transformed(&[vec![]], &[]), [0.0]);
    }

    #[test]
    fn fits_a_line() {
        let columns = [vec![1.0; 3], vec![0.0, 1e6, 2e6]];
        assert_close(&least_squares(&columns, &[1.0, 2.0, 6.0]).unwrap(), &[0.5, 2.5e-6]);
        let twice = [vec![1.0, 2.0], vec![2.0, 4.0]];
        assert_eq!(least_squares(&twice, &[1.0, 1.0]), Err(Singular { column: 1 }));
    }
}
