//! The score test of a Poisson process against one whose rate varies from unit to unit.
//!
//! A unit with n claims and mean μ has the score ((n − μ)² − n) / 2 for the variance of the rates,
//! at variance 0 and whatever their law. The variance of the total is reduced by what the estimated
//! steps absorb.

use serde::Serialize;
use wobs_math::distributions::normal_tail;

use super::LikelihoodFit;
use super::survey::SurveyError;
use crate::claims::Claims;
use crate::distribution::{add_up, add_up_from_end, gather};

/// If the estimated steps absorb all but this share of the score's variance, the rest is rounding.
const LEAST_SHARE: f64 = 1e-9;

/// A one-sided test of whether claims cluster in some units more than a Poisson process allows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Overdispersion {
    /// The standardised score: about standard normal under a Poisson process, and large otherwise.
    pub statistic: f64,
    /// The chance of a statistic this large under a Poisson process.
    pub p_value: f64,
}

impl LikelihoodFit {
    pub(super) fn test(
        &self,
        claims: &Claims,
        survey: Option<&SurveyError>,
    ) -> Option<Overdispersion> {
        let mcf: &[f64] = &self.steps.mcf;
        let halved: Vec<f64> = mcf.iter().map(|mean| mean * mean / 2.0).collect();
        // Counting every unit with a known end as one without claims leaves the claims to be added.
        let mut score: f64 = 0.0;
        for claimant in claims.claimants().filter(|claimant| claimant.end >= self.problem.first) {
            let count: f64 = claimant.count();
            score += claimant.copies * count * ((count - 1.0) / 2.0 - mcf[claimant.end]);
        }
        let mut variance: f64 = 0.0;
        // The covariance of the score with that of each cumulative value.
        let mut shared: Vec<f64> = claims.zeros();
        for position in (self.problem.first..mcf.len()).filter(|&k| self.problem.ending[k] > 0.0) {
            let (mean, half): (f64, f64) = (mcf[position], halved[position]);
            let seen: f64 = if self.problem.groups.is_some() { 1.0 } else { -(-mean).exp_m1() };
            let (units, odds): (f64, f64) =
                (self.problem.ending[position] / seen, (1.0 - seen) / seen);
            score += units * half;
            variance += units * half * (1.0 - odds * half);
            shared[position] = units * odds * half;
        }
        // Not knowing an unseen unit's end costs the variance of its score over the ends.
        for (group, column) in self.problem.groups.iter().flatten().zip(&self.information.columns) {
            let root: f64 = group.count.sqrt();
            let mean: f64 = gather(column, &halved) / root;
            score += group.count * mean;
            variance += group.count * mean;
            for &(position, weight) in column {
                let excess: f64 = halved[position] - mean;
                variance -= root * weight * excess * excess;
                shared[position] += root * weight * excess;
            }
        }
        let mut absorbed: Vec<f64> = shared.clone();
        add_up_from_end(&mut absorbed);
        self.information.solve_steps(&mut absorbed);
        add_up(&mut absorbed);
        let mut left: f64 =
            variance - shared.iter().zip(&absorbed).map(|(a, b)| a * b).sum::<f64>();
        if !(left > 0.0 && left > LEAST_SHARE * variance) {
            return None;
        }
        if let Some(survey) = survey {
            absorbed.iter_mut().zip(&halved).for_each(|(value, half)| *value += half);
            left += survey.variance_of_sum(&self.information, &absorbed);
        }
        let statistic: f64 = score / left.sqrt();
        statistic.is_finite().then(|| Overdispersion { statistic, p_value: normal_tail(statistic) })
    }
}
