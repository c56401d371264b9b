//! A fit in the form that forecasts in calendar time take.

use wobs_data::Window;

use super::{Prediction, UnitForecast};
use crate::engine::Rate;
use crate::fitted::NhppFit;

/// A fit's mean count from age 0, which may lie before the sample's origin, to each of some ages.
#[derive(Clone, Debug)]
pub struct MeanTable {
    /// The mean at each age.
    pub means: Vec<f64>,
    /// For each of the rate's parameters, the mean's derivative at each age.
    pub gradients: Vec<Vec<f64>>,
    /// With costs, the mean cost of an event and the variance of that estimate.
    pub cost: Option<(f64, f64)>,
}

impl MeanTable {
    /// The table at these ages.
    pub fn new(fit: &NhppFit, ages: &[f64]) -> MeanTable {
        let (counting, width) = (fit.counting(), fit.rate_width());
        let mut table = MeanTable {
            means: Vec::new(),
            gradients: vec![Vec::new(); width],
            cost: fit.fit.cost.map(|mean| (mean, fit.fit.variances[width])),
        };
        let mut gradient = vec![0.0; width];
        for &age in ages {
            table.means.push(counting.over(&fit.basis, &[Window::new(0.0, age)], &mut gradient));
            table.gradients.iter_mut().zip(&gradient).for_each(|(all, own)| all.push(*own));
        }
        table
    }

    /// The ages at which a fit's rate jumps.
    pub fn breaks(fit: &NhppFit) -> Vec<f64> {
        let Rate::Steps(pieces, _) = &fit.fit.rate else { return Vec::new() };
        pieces.iter().skip(1).map(|piece| piece.start).collect()
    }

    /// What one past event in each piece that had none would add to a mean with these derivatives.
    pub fn unseen(fit: &NhppFit, gradient: &[f64]) -> f64 {
        fit.fit.unseen(gradient).max(0.0)
    }

    /// The variance of a quantity with these derivatives in the fit's parameters and in its frailty
    /// variance.
    pub fn variance(fit: &NhppFit, gradient: &[f64], in_frailty: f64) -> f64 {
        fit.model_variance(gradient, in_frailty).abs()
    }
}

/// The forecast for a unit of this age and multiplier.
pub fn unit_forecast(from: f64, multiplier: f64, prediction: Prediction) -> UnitForecast {
    UnitForecast { from, multiplier, prediction }
}
