//! The covariance matrix of a fit's parameters.

use serde::Serialize;

/// The covariances of a fit's parameters, on the scale and in the order in which it reports them.
///
/// A parameter without a standard error, as on the edge of its range, has `None` in its row and
/// column. The other entries then take it as known.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct CovarianceMatrix {
    names: Vec<String>,
    rows: Vec<Vec<Option<f64>>>,
}

impl CovarianceMatrix {
    /// From each parameter's name and whether it has a standard error, and the square matrix by rows.
    /// Only its lower triangle is read. An entry that is missing or not finite becomes `None`.
    pub fn new(
        parameters: impl IntoIterator<Item = (String, bool)>,
        matrix: &[f64],
    ) -> CovarianceMatrix {
        let (names, is_known): (Vec<String>, Vec<bool>) = parameters.into_iter().unzip();
        let size: usize = names.len();
        let entry = |row: usize, column: usize| {
            let value: f64 = *matrix.get(row.max(column) * size + row.min(column))?;
            (is_known[row] && is_known[column] && value.is_finite()).then_some(value)
        };
        let rows = (0..size).map(|row| (0..size).map(|column| entry(row, column)).collect());
        CovarianceMatrix { rows: rows.collect(), names }
    }

    /// The parameters' names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The matrix, which is symmetric.
    pub fn rows(&self) -> &[Vec<Option<f64>>] {
        &self.rows
    }

    /// The covariance of the parameters with these names; `None` if either is unknown or has none.
    pub fn get(&self, one: &str, other: &str) -> Option<f64> {
        let position = |name: &str| self.names.iter().position(|own| own == name);
        self.rows[position(one)?][position(other)?]
    }

    /// The variance of a function of the parameters that has this gradient, by the delta method.
    /// `None` unless there is one derivative for each parameter, and 0 for those without a variance.
    pub fn variance_along(&self, gradient: &[f64]) -> Option<f64> {
        if gradient.len() != self.names.len() {
            return None;
        }
        let used = || gradient.iter().enumerate().filter(|(_, slope)| **slope != 0.0);
        let mut sum: f64 = 0.0;
        for (row, slope) in used() {
            for (column, other) in used() {
                sum += slope * other * self.rows[row][column]?;
            }
        }
        sum.is_finite().then_some(sum.max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parameter_without_a_standard_error_has_no_covariances() {
        let parameters = [("a", true), ("edge", false), ("b", true)]
            .map(|(name, is_known)| (name.into(), is_known));
        let matrix =
            CovarianceMatrix::new(parameters, &[4.0, 9.0, 9.0, 0.0, 0.0, 9.0, -1.0, 0.0, 2.0]);
        assert_eq!(matrix.rows()[0], [Some(4.0), None, Some(-1.0)]);
        assert_eq!([matrix.get("b", "a"), matrix.get("b", "c")], [Some(-1.0), None]);
        assert_eq!(matrix.variance_along(&[1.0, 0.0, -1.0]), Some(8.0));
        for gradient in [&[1.0, 1.0, 0.0][..], &[1.0], &[f64::NAN, 0.0, 0.0]] {
            assert_eq!(matrix.variance_along(gradient), None);
        }
    }
}
