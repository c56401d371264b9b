//! Resamples, with the parts of them that the claimants' weights do not show.

use std::borrow::Cow;

use wobs_data::engine::{BLOCK_SIZE, Replicate, ResamplePlan, Resampler, WeightBlock, is_after};
use wobs_data::{Estimate, FittedMcf, Sample};
use wobs_math::Stream;

use crate::claims::{Claims, claimants};
use crate::distribution::multinomial;
use crate::estimator::Truncated;
use crate::population::{Population, Unseen};

/// Without strata or a sample of ends, this gives what fitting each resample afresh gives.
pub(crate) struct Resamples<'a> {
    estimator: &'a Truncated,
    plan: &'a ResamplePlan,
    /// The sample's own unseen units, if the fit uses them.
    unseen: Option<Unseen>,
}

impl<'a> Resamples<'a> {
    pub(crate) fn new(estimator: &'a Truncated, plan: &'a ResamplePlan) -> Resamples<'a> {
        Resamples { estimator, plan, unseen: estimator.check(plan.sample()).ok().flatten() }
    }

    fn estimates(&self, copies: &[u64]) -> Option<Vec<Option<Estimate>>> {
        self.plan.sample().cancellation().check().ok()?;
        let mut sample: Sample = self.plan.sample().reweighted(copies).ok()?;
        let mut estimator: Cow<'_, Truncated> = Cow::Borrowed(self.estimator);
        let mut unseen: Option<Unseen> = None;
        if let Some(population) = &self.estimator.population {
            // The weights come from the seed and the resample's number, so these draws do too.
            let mut stream: Stream = wobs_math::stream(0, copies);
            if let Some(ends) = population.ends.redrawn(&mut stream) {
                // A redrawn survey may stop short of the last claims; earlier ages are still good.
                if sample.event_ages().last().is_some_and(|&age| is_after(age, ends.last())) {
                    sample = claimants(&sample.between(None, Some(ends.last())).ok()?)?;
                }
                estimator = Cow::Owned(self.estimator.with_population(population.with_ends(ends)));
            }
            if let (Some(own), Some(drawn)) = (&self.unseen, &estimator.population) {
                unseen = Some(deal(own, drawn, &sample, &mut stream)?);
            }
        }
        Some(estimator.fit_checked(Claims::new(&sample).ok()?, unseen).ok()?.at(self.plan.ages()))
    }
}

/// Deals the draws that found no claimant out among the strata, as the sample's unseen units are.
/// Taking the drawn claimants from fixed strata instead could leave a stratum fewer than none.
fn deal(
    own: &Unseen,
    population: &Population,
    drawn: &Sample,
    stream: &mut Stream,
) -> Option<Unseen> {
    let counts: Vec<f64> =
        multinomial(population.size.checked_sub(drawn.unit_count())?, &own.counts, stream);
    // Only influence reads the claimants' strata, and a resample is not asked for it.
    Some(Unseen { ends: population.ends.clone(), counts, strata: Vec::new() })
}

impl Resampler for Resamples<'_> {
    fn evaluate(&self, block: &WeightBlock, out: &mut [Replicate]) {
        out.fill(Replicate::default());
        for lane in 0..BLOCK_SIZE {
            let estimates = self.estimates(&block.copies(lane)).unwrap_or_default();
            for (replicate, estimate) in out.iter_mut().zip(estimates) {
                let Some(estimate) = estimate else { continue };
                replicate.mcf[lane] = estimate.mcf;
                replicate.variance[lane] = estimate.variance.unwrap_or(f64::NAN);
            }
        }
    }
}
