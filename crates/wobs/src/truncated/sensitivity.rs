//! The estimates if the population were not as described (Hu and Lawless 1994, §4.2).

use wobs_truncated::{EndsSensitivity, Sensitivity};

use super::Outcome;
use crate::curves::Per;
use crate::{Error, Notice};

/// The estimates if the population were of other sizes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sensitivities {
    /// The ages of the estimates.
    pub ages: Vec<f64>,
    /// Each change of size in percent, with the estimates under it.
    pub sizes: Vec<(f64, Sensitivity)>,
}

/// The estimates if units left observation sooner or later.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EndsSensitivities {
    /// The ages of the estimates.
    pub ages: Vec<f64>,
    /// Each change in the hazard of leaving, in percent, with the estimates under it.
    pub hazards: Vec<(f64, EndsSensitivity)>,
}

impl EndsSensitivities {
    /// Says so if the table shows no change because there is no hazard to change.
    pub(super) fn idle(&self) -> Option<Notice> {
        let is_idle = self.hazards.windows(2).all(|pair| pair[0].1.at_risk == pair[1].1.at_risk);
        is_idle.then(|| {
            let message = "no unit leaves observation before the ages of the sensitivity table, so \
                           a change in the hazard of leaving does not change the number at risk";
            Notice::new("option_ignored", message)
        })
    }
}

/// Each percentage both ways, with 0, in order; and the same as shares.
fn both_ways(given: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let mut percents: Vec<f64> = given.iter().flat_map(|&p| [-p, p]).chain([0.0]).collect();
    percents.sort_by(f64::total_cmp);
    percents.dedup();
    let changes = percents.iter().map(|percent| percent / 100.0).collect();
    (percents, changes)
}

impl Outcome {
    fn sensitivity_ages(&self) -> Vec<f64> {
        self.options.at.clone().unwrap_or_else(|| vec![self.fit.horizon()])
    }

    pub(super) fn sensitivities(&self, given: &[f64]) -> Result<Sensitivities, Error> {
        let ((percents, changes), ages) = (both_ways(given), self.sensitivity_ages());
        let mut sizes = self.fitter.sensitivity(&self.sample, &changes, &ages)?;
        sizes.iter_mut().for_each(|own| own.estimates.scale(self.options.scale.factor()));
        Ok(Sensitivities { ages, sizes: percents.into_iter().zip(sizes).collect() })
    }

    pub(super) fn ends_sensitivities(&self, given: &[f64]) -> Result<EndsSensitivities, Error> {
        let ((percents, changes), ages) = (both_ways(given), self.sensitivity_ages());
        let mut hazards = self.fitter.ends_sensitivity(&self.sample, &changes, &ages)?;
        hazards.iter_mut().for_each(|own| own.estimates.scale(self.options.scale.factor()));
        Ok(EndsSensitivities { ages, hazards: percents.into_iter().zip(hazards).collect() })
    }
}
