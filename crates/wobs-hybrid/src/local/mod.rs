//! The local hybrid estimator (Zuo 2010, §2.7.2).
//!
//! It is the sum of the nonparametric increments, each times a factor: 1 up to the asked age, plus
//! for each neighbouring gap its length up to that age over the length of its watched neighbours.

mod factors;
mod stretches;

use wobs_data::engine::{
    BlockKernel, Parts, ResamplePlan, Resampler, Support, WeightBlock, estimates, vectorized,
};
use wobs_data::{Estimate, FitError, FittedMcf, McfEstimator, Sample, Variance};
use wobs_math::Real;
use wobs_np::NonparametricError;
use wobs_np::engine::{Lanes, Whole};

use self::factors::factors;
use self::stretches::Stretches;
use crate::turns::Turns;

/// Resamples have gaps of their own, so lanes take a pass for each age. With more ages than this,
/// refitting, which takes a few passes for all, is faster.
const MAX_LANE_AGES: usize = 256;

/// Fills each unwatched stretch with the mean rate of the watched stretches on either side of it.
///
/// With no unwatched age it is the nonparametric estimator. Each call of [`at`](FittedMcf::at) takes
/// a pass over the sample, so ask for all ages at once.
#[derive(Clone, Copy, Debug, Default)]
pub struct LocalHybrid {
    variance: Variance,
}

impl LocalHybrid {
    /// With the calibrated variance.
    pub fn new() -> LocalHybrid {
        LocalHybrid::default()
    }

    /// Chooses the variance.
    pub fn variance(self, variance: Variance) -> LocalHybrid {
        LocalHybrid { variance }
    }
}

impl McfEstimator for LocalHybrid {
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError> {
        let whole = Whole::new(sample, self.variance)?;
        let turns = Turns::new(sample, sample.weights());
        if turns.has_gaps && sample.risk_sets().watched().iter().all(|w| w.length() == 0.0) {
            return Err(FitError::new(NonparametricError::NothingWatched));
        }
        Ok(Box::new(Fitted { whole, turns }))
    }

    fn name(&self) -> &str {
        "local-hybrid"
    }

    fn prepare<'a>(&'a self, plan: &'a ResamplePlan) -> Box<dyn Resampler + 'a> {
        vectorized(self, plan, self.variance, |variance| Lanes::new(plan, variance).map(Kernel))
    }
}

struct Fitted {
    whole: Whole,
    turns: Turns<f64>,
}

impl FittedMcf for Fitted {
    fn at(&self, ages: &[f64]) -> Vec<Option<Estimate>> {
        let Whole { sample, terms } = &self.whole;
        estimates(sample, ages, Support::Events, terms.kind, |ages| match self.turns.has_gaps {
            true => Stretches::new(&self.whole, &self.turns, ages).parts(),
            false => self.whole.parts(ages),
        })
    }

    fn influence(&self, age: f64) -> Option<Vec<f64>> {
        let sample: &Sample = &self.whole.sample;
        let factors: Vec<f64> = factors(sample, &self.turns, age);
        let influence: Vec<f64> = self.whole.influence(&factors);
        (sample.spans(age) && influence.iter().all(|value| value.is_finite())).then_some(influence)
    }
}

struct Kernel(Lanes);

impl BlockKernel for Kernel {
    fn evaluate<R: Real>(&self, plan: &ResamplePlan, block: &WeightBlock) -> Option<Vec<Parts<R>>> {
        let turns = Turns::<R>::of_block(plan, block);
        if !turns.has_gaps {
            return self.0.evaluate(plan, block);
        }
        let (sample, ages) = (plan.sample(), plan.ages());
        let block = (ages.len() <= MAX_LANE_AGES).then(|| self.0.block::<R>(plan, block))?;
        let at = |&age: &f64| {
            sample.cancellation().check().ok()?;
            Some(self.0.weighted(sample.timeline(), &block, &factors(sample, &turns, age)))
        };
        ages.iter().map(at).collect()
    }
}
