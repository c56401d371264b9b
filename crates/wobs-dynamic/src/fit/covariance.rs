//! The covariance matrices of a fit's parameters.

use wobs_data::CovarianceMatrix;
use wobs_math::linalg::{sandwich, times, transformed};

use super::Fit;

/// What the matrices are made from when they are asked for: the sandwich is a pass over all units.
#[derive(Clone)]
pub struct Spread {
    /// The inverse information of the free parameters of the search.
    pub inverse_information: Vec<f64>,
    /// The gradient of each reported parameter in those.
    pub jacobian: Vec<Vec<f64>>,
    /// The covariances of the reported parameters from a jackknife or a bootstrap, if one was run.
    pub resampled: Option<Vec<f64>>,
}

impl Fit {
    /// The covariance matrix of the [`parameters`](Fit::parameters), from the information or from
    /// refits. Its diagonal is the square of their `se`.
    pub fn covariance(&self) -> CovarianceMatrix {
        let Spread { inverse_information, jacobian, resampled } = &self.state.spread;
        let matrix: Vec<f64> =
            resampled.clone().unwrap_or_else(|| transformed(jacobian, inverse_information));
        let known = self.parameters.iter().map(|own| (own.name.clone(), own.se.is_some()));
        CovarianceMatrix::new(known, &matrix)
    }

    /// Their sandwich covariance matrix, which takes only the units as independent. Its diagonal is
    /// the square of their `robust_se`, and it is all `None` in a fit that has none.
    pub fn robust_covariance(&self) -> CovarianceMatrix {
        let Spread { inverse_information, jacobian, .. } = &self.state.spread;
        let bread: Vec<Vec<f64>> =
            jacobian.iter().map(|gradient| times(inverse_information, gradient)).collect();
        let matrix: Vec<f64> = sandwich(&bread, &self.state.scores, &self.state.copies);
        let known = self.parameters.iter().map(|own| (own.name.clone(), own.robust_se.is_some()));
        CovarianceMatrix::new(known, &matrix)
    }
}
