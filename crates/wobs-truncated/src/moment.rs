//! Claims divided by the expected number of units watched (Hu and Lawless 1994, §4.1 and §5).

use crate::claims::Claims;
use crate::distribution::{EndDistribution, add_up, add_up_from_end, scatter};
use crate::population::Population;
use crate::steps::Steps;

/// Which claims may depend on each other.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dependence {
    /// Those of one unit: variance (22).
    WithinUnits,
    /// None: the Poisson variance of likelihood (25).
    None,
}

#[derive(Clone, Debug)]
pub(crate) struct MomentFit {
    pub(crate) steps: Steps,
    /// By position: M Ḡ.
    watched: Vec<f64>,
}

impl MomentFit {
    /// Equation 20. With x the sum of a unit's claims over M Ḡ, (22) is Σ x² − (Σ x)² / M.
    pub(crate) fn new(claims: &Claims, population: &Population, within: Dependence) -> MomentFit {
        let size: f64 = population.size as f64;
        let mut watched: Vec<f64> = population.ends.share_by_position(claims.ages());
        watched.iter_mut().for_each(|share| *share *= size);
        let (mut mcf, mut variance): (Vec<f64>, Vec<f64>) = (claims.zeros(), claims.zeros());
        for claimant in claims.claimants() {
            let mut so_far: f64 = 0.0;
            for (position, entry) in claimant.claims() {
                let step: f64 = entry.size / watched[position];
                mcf[position] += claimant.copies * step;
                variance[position] += claimant.copies
                    * match within {
                        Dependence::WithinUnits => step * (2.0 * so_far + step),
                        Dependence::None => entry.square / watched[position].powi(2),
                    };
                so_far += step;
            }
        }
        let from_survey: Option<Vec<f64>> =
            population.ends.sample().map(|survey| survey_variance(claims, &mcf, survey));
        add_up(&mut mcf);
        add_up(&mut variance);
        let centring: f64 = if within == Dependence::WithinUnits { 1.0 / size } else { 0.0 };
        for (position, variance) in variance.iter_mut().enumerate() {
            *variance = not_negative(*variance - centring * mcf[position].powi(2))
                + from_survey.as_ref().map_or(0.0, |added| added[position]);
        }
        let resolution: Option<f64> = (!claims.sample().has_costs()).then(|| 1.0 / watched[1]);
        // Only the claimants tell how much units differ.
        let freedom: f64 = match within {
            Dependence::WithinUnits => (claims.sample().unit_count() as f64 - 1.0).max(1.0),
            Dependence::None => f64::INFINITY,
        };
        MomentFit { steps: Steps { mcf, variance, first: 0, resolution, freedom }, watched }
    }

    pub(crate) fn influence(&self, claims: &Claims, through: usize) -> Vec<f64> {
        (claims.claimants())
            .map(|claimant| {
                let counted = claimant.claims().take_while(|claim| claim.0 <= through);
                counted.map(|(position, entry)| entry.size / self.watched[position]).sum()
            })
            .collect()
    }
}

/// Removes a rounding error below zero, and keeps the NaN of an overflow.
pub(crate) fn not_negative(variance: f64) -> f64 {
    if variance < 0.0 { 0.0 } else { variance }
}

/// The term of §4.2, by position. A surveyed unit that ends at y moves the estimate at t by
/// Λ(t) − B(min(y, t)) over the survey's size, where B adds up each step over the survey's Ḡ.
fn survey_variance(
    claims: &Claims,
    steps: &[f64],
    (distribution, size): (&EndDistribution, f64),
) -> Vec<f64> {
    let mut ending: Vec<f64> = claims.zeros();
    scatter(&distribution.placed(claims.ages()), 1.0, &mut ending);
    let mut watched: Vec<f64> = ending.clone();
    add_up_from_end(&mut watched);
    let (mut mcf, mut reach, mut ended): (f64, f64, f64) = (0.0, 0.0, 0.0);
    let at = |position: usize| {
        mcf += steps[position];
        reach += steps[position] / watched[position];
        let mean_square: f64 = ended + watched[position] * reach * reach;
        ended += ending[position] * reach * reach;
        not_negative(mean_square - mcf * mcf) / size
    };
    (0..steps.len()).map(at).collect()
}
