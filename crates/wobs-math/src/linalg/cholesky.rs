//! Cholesky's decomposition, which ndarray-linalg has only through LAPACK.

use super::{RANK_TOLERANCE, Singular, dot};

/// When a column counts as a combination of the earlier ones.
#[derive(Clone, Copy, Debug)]
pub struct Dependence {
    /// If they leave no more than this share of its diagonal entry,
    pub share: f64,
    /// or no more than this.
    pub floor: f64,
}

/// Overwrites one row of the lower triangle with that of the factor, given the factor's earlier rows.
/// False if its column is dependent: that column of the factor is then zero.
#[inline]
fn factor_row(matrix: &mut [f64], size: usize, index: usize, dependence: Dependence) -> bool {
    let (earlier, row) = matrix.split_at_mut(index * size);
    for column in 0..index {
        let other: &[f64] = &earlier[column * size..][..=column];
        let rest: f64 = row[column] - dot(&row[..column], other);
        row[column] = if other[column] > 0.0 { rest / other[column] } else { 0.0 };
    }
    let rest: f64 = row[index] - dot(&row[..index], &row[..index]);
    let is_new: bool =
        rest > dependence.floor.max(dependence.share * row[index].abs()) && rest.is_finite();
    row[index] = if is_new { rest.sqrt() } else { 0.0 };
    is_new
}

/// Overwrites the lower triangle of a covariance matrix, which may be singular, with an L for which
/// LL′ is that matrix. Gives its rank.
pub fn factor_semidefinite(matrix: &mut [f64], dependence: Dependence) -> usize {
    let size: usize = matrix.len().isqrt();
    (0..size).filter(|&index| factor_row(matrix, size, index, dependence)).count()
}

/// x′V⁻x for a generalised inverse of V, and the rank of V. It reads the lower triangle, overwrites
/// both arguments and allocates nothing, since a permutation test calls it thousands of times.
pub fn generalised_form(x: &mut [f64], matrix: &mut [f64], dependence: Dependence) -> (f64, usize) {
    let (size, rank) = (x.len(), factor_semidefinite(matrix, dependence));
    for index in 0..size {
        let row: &[f64] = &matrix[index * size..][..=index];
        x[index] =
            if row[index] > 0.0 { (x[index] - dot(&row[..index], x)) / row[index] } else { 0.0 };
    }
    (x.iter().fold(0.0, |sum, entry| sum + entry * entry), rank)
}

/// The Cholesky factor of a symmetric positive definite matrix.
#[derive(Clone, Debug)]
pub struct Cholesky {
    size: usize,
    /// By rows. What lies above the diagonal means nothing.
    lower: Vec<f64>,
}

impl Cholesky {
    /// Factors a square matrix, of which only the lower triangle is read.
    ///
    /// # Errors
    /// With the first column at which it fails to be positive definite.
    pub fn new(matrix: &[f64]) -> Result<Cholesky, Singular> {
        let (size, mut lower) = (matrix.len().isqrt(), matrix.to_vec());
        let dependence = Dependence { share: RANK_TOLERANCE, floor: 0.0 };
        match (0..size).find(|&index| !factor_row(&mut lower, size, index, dependence)) {
            Some(column) => Err(Singular { column }),
            None => Ok(Cholesky { size, lower }),
        }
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
