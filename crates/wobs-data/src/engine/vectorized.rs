//! Turns a formula on lanes into a [`Resampler`].

use wobs_math::{Kernel, Real};

use super::calibration::Spread;
use crate::estimator::McfEstimator;
use crate::resampling::{BLOCK_SIZE, Refit, Replicate, ResamplePlan, Resampler, WeightBlock};

/// An estimator's formulas on a block of resamples.
pub trait BlockKernel: Send + Sync {
    /// The estimate and its variance at each age of the plan. A lane with a NaN estimate is fitted
    /// afresh, and so is the whole block on `None`.
    fn evaluate<R: Real>(&self, plan: &ResamplePlan, block: &WeightBlock)
    -> Option<Vec<Spread<R>>>;
}

/// The resampler that runs `kernel`, or refits if there is none or the plan has ages outside the
/// sample's range.
pub fn vectorized<'a, E: McfEstimator, K: BlockKernel + 'a>(
    estimator: &'a E,
    plan: &'a ResamplePlan,
    kernel: impl FnOnce() -> Option<K>,
) -> Box<dyn Resampler + 'a> {
    let refit = Refit::new(estimator, plan);
    match plan.ages().iter().all(|&age| plan.sample().spans(age)).then(kernel).flatten() {
        Some(kernel) => Box::new(Vectorized { kernel, refit }),
        None => Box::new(refit),
    }
}

struct Vectorized<'a, E, K> {
    kernel: K,
    refit: Refit<'a, E>,
}

impl<E: McfEstimator, K: BlockKernel> Resampler for Vectorized<'_, E, K> {
    fn evaluate(&self, block: &WeightBlock, out: &mut [Replicate]) {
        let plan: &ResamplePlan = self.refit.plan;
        let call = Call { kernel: &self.kernel, plan, block, out };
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
    plan: &'a ResamplePlan,
    block: &'a WeightBlock,
    out: &'a mut [Replicate],
}

impl<K: BlockKernel> Kernel for Call<'_, K> {
    type Output = bool;

    fn run<R: Real>(self) -> bool {
        let Some(spreads) = self.kernel.evaluate::<R>(self.plan, self.block) else { return false };
        for (replicate, spread) in self.out.iter_mut().zip(&spreads) {
            replicate.mcf = spread.mcf.store().0;
            replicate.variance =
                spread.variance.store().0.map(|v| if v >= 0.0 { v } else { f64::NAN });
        }
        true
    }
}
