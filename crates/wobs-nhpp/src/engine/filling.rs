//! What the NHPP hybrid needs of a model to fill the gaps in a sample with it.

use wobs_data::Variance;

use super::{Basis, Fit, Uncertainty};
use crate::estimator::Nhpp;
use crate::fitted::NhppFit;
use crate::model::Model;

/// The model, if the vector kernels can fit it.
pub fn plain_model(options: &Nhpp) -> Option<&Model> {
    (!options.frailty && options.periods.is_none()).then_some(&options.model)
}

/// The inside of a fit.
pub trait Filling {
    /// The model laid over the sample, and its parameters.
    fn engine(&self) -> (&Basis, &Fit<f64>);

    /// What the given variance needs beyond the information, if anything.
    fn uncertainty(&self, kind: Variance) -> Option<Uncertainty<f64>>;

    /// Each row's influence on a mean with the given gradient.
    fn influence_along(&self, gradient: &[f64]) -> Vec<f64>;
}

impl Filling for NhppFit {
    fn engine(&self) -> (&Basis, &Fit<f64>) {
        (&self.basis, &self.fit)
    }

    fn uncertainty(&self, kind: Variance) -> Option<Uncertainty<f64>> {
        Uncertainty::from_columns(|| self.columns(), self.basis.sample.weights(), kind)
    }

    fn influence_along(&self, gradient: &[f64]) -> Vec<f64> {
        let weights: &[f64] = self.basis.sample.weights();
        let columns = self
            .influence
            .get_or_init(|| self.columns().into_iter().map(|own| own.influence).collect());
        let of_row =
            |row: usize| columns.iter().zip(gradient).map(|(column, g)| column[row] * g).sum();
        (0..weights.len()).map(of_row).collect()
    }
}
