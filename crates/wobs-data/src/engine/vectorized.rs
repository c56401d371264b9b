//! Turns a formula on lanes into a [`Resampler`].

use wobs_math::{Kernel, Mask, Real};

use super::calibration::{Parts, Spread};
use super::heterogeneity::Heterogeneity;
use crate::estimator::{McfEstimator, Variance};
use crate::resampling::{BLOCK_SIZE, Refit, Replicate, ResamplePlan, Resampler, WeightBlock};

/// An estimator's formulas on a block of resamples.
pub trait BlockKernel: Send + Sync {
    /// The parts of the estimate at each age of the plan. A lane with a NaN estimate is fitted
    /// afresh, and so is the whole block on `None`.
    fn evaluate<R: Real>(&self, plan: &ResamplePlan, block: &WeightBlock) -> Option<Vec<Parts<R>>>;
}

/// The resampler that runs `kernel`, or refits if there is none or the plan has ages outside the
/// sample's range. `kernel` is told which variance to prepare for.
pub fn vectorized<'a, E: McfEstimator, K: BlockKernel + 'a>(
    estimator: &'a E,
    plan: &'a ResamplePlan,
    variance: Variance,
    kernel: impl FnOnce(Variance) -> Option<K>,
) -> Box<dyn Resampler + 'a> {
    // The Poisson variance comes free with the estimate.
    let variance: Variance = if plan.wants_variance() { variance } else { Variance::Poisson };
    let refit = Refit::new(estimator, plan);
    match plan
        .ages()
        .iter()
        .all(|&age| plan.sample().spans(age))
        .then(|| kernel(variance))
        .flatten()
    {
        Some(kernel) => Box::new(Vectorized { kernel, variance, refit }),
        None => Box::new(refit),
    }
}

struct Vectorized<'a, E, K> {
    kernel: K,
    variance: Variance,
    refit: Refit<'a, E>,
}

impl<E: McfEstimator, K: BlockKernel> Resampler for Vectorized<'_, E, K> {
    fn evaluate(&self, block: &WeightBlock, out: &mut [Replicate]) {
        let plan: &ResamplePlan = self.refit.plan;
        let call = Call { kernel: &self.kernel, variance: self.variance, plan, block, out };
        if !(block.fits(plan.sample()) && plan.instructions().run(call)) {
            return self.refit.evaluate(block, out);
        }
        for lane in 0..BLOCK_SIZE {
            if out.iter().any(|replicate| !replicate.mcf[lane].is_finite()) {
                self.refit.evaluate_lane(block, lane, out);
            }
        }
    }
}

struct Call<'a, K> {
    kernel: &'a K,
    variance: Variance,
    plan: &'a ResamplePlan,
    block: &'a WeightBlock,
    out: &'a mut [Replicate],
}

impl<K: BlockKernel> Kernel for Call<'_, K> {
    type Output = bool;

    fn run<R: Real>(self) -> bool {
        let Call { kernel, variance, plan, block, out } = self;
        let Some(parts) = kernel.evaluate::<R>(plan, block) else { return false };
        let weights = block.weights::<R>();
        let find = || Heterogeneity::for_variance(variance, plan.sample(), &weights);
        let units: Heterogeneity<R> = match variance {
            Variance::Calibrated => *block.shared(plan, find),
            _ => find(),
        };
        R::vectorized(
            #[inline(always)]
            || {
                // Whether a resample without events has an estimate is for the estimator to say.
                let mut has_events = R::zero().exceeds(0.0);
                for entry in &plan.sample().timeline().entries {
                    has_events = has_events | weights[entry.unit as usize].exceeds(0.0);
                    if !(!has_events).any() {
                        break;
                    }
                }
                for (replicate, parts) in out.iter_mut().zip(&parts) {
                    let Spread { variance, .. } = parts.spread(variance, &units);
                    replicate.mcf = R::pick(has_events, parts.mcf, R::of(f64::NAN)).store().0;
                    replicate.variance =
                        R::pick(R::zero().above(variance), R::of(f64::NAN), variance).store().0;
                }
            },
        );
        true
    }
}
