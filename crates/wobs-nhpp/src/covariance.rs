//! The covariance matrices of a fit's parameters.
//!
//! They are found in the engine's parameters, which are the rate's, any mean cost and then the
//! frailty variance, and carried to the reported ones by the delta method.

use wobs_data::{CovarianceMatrix, Variance};
use wobs_math::linalg::{sandwich, transformed};

use crate::engine::Filling;
use crate::fitted::NhppFit;

impl NhppFit {
    /// The covariance matrix of the [`parameters`](NhppFit::parameters), from the information. Its
    /// diagonal is the square of their `se`.
    pub fn covariance(&self) -> CovarianceMatrix {
        let (width, size) = (self.rate_width(), self.fit.width() + 1);
        let mut inner: Vec<f64> = vec![0.0; size * size];
        for (index, &variance) in self.fit.variances.iter().enumerate() {
            inner[index * (size + 1)] = variance;
        }
        if let Some(general) = &self.general {
            let place = |index: usize| if index == width { size - 1 } else { index };
            for (index, &entry) in general.covariance.iter().enumerate() {
                inner[place(index / (width + 1)) * size + place(index % (width + 1))] = entry;
            }
        }
        let known = self.parameters().into_iter().map(|own| (own.name, own.se.is_some()));
        CovarianceMatrix::new(known, &transformed(&self.jacobian(), &inner))
    }

    /// Their sandwich covariance matrix, which takes only the units as independent. Its diagonal is
    /// the square of their `robust_se`.
    pub fn robust_covariance(&self) -> CovarianceMatrix {
        let robust = self.uncertainty(Variance::Robust);
        let mut influence: Vec<Vec<f64>> = robust.map(|own| own.influence).unwrap_or_default();
        influence.extend(self.general.as_ref().map(|own| own.influence[self.rate_width()].clone()));
        let matrix: Vec<f64> = sandwich(&self.jacobian(), &influence, self.basis.sample.weights());
        let known = self.parameters().into_iter().map(|own| (own.name, own.robust_se.is_some()));
        CovarianceMatrix::new(known, &matrix)
    }

    /// The gradient of each reported parameter. Entries past a row's end are zero.
    fn jacobian(&self) -> Vec<Vec<f64>> {
        let mut rows: Vec<Vec<f64>> = self.reported().into_iter().map(|own| own.2).collect();
        if self.frailty_variance().is_some() {
            let last: usize = self.fit.width();
            rows.insert(self.rate_width(), (0..=last).map(|k| f64::from(k == last)).collect());
        }
        rows
    }
}
