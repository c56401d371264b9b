//! Resamples as unit weights, evaluated a block at a time.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use wobs_math::{InstructionSet, LANES, Pack, Real};

use crate::estimator::McfEstimator;
use crate::sample::Sample;

/// The number of resamples in a [`WeightBlock`].
pub const BLOCK_SIZE: usize = LANES;

/// A sample, and what is wanted from each of its resamples.
///
/// Estimators that are prepared on one plan share the work that they have in common.
pub struct ResamplePlan {
    sample: Sample,
    ages: Vec<f64>,
    wants_variance: bool,
    instructions: InstructionSet,
    shared: Mutex<Vec<Arc<dyn Any + Send + Sync>>>,
}

impl ResamplePlan {
    /// Asks for the estimate at `ages`, with or without its variance.
    pub fn new(sample: &Sample, ages: &[f64], wants_variance: bool) -> ResamplePlan {
        ResamplePlan {
            sample: sample.clone(),
            ages: ages.to_vec(),
            wants_variance,
            instructions: InstructionSet::best(),
            shared: Mutex::default(),
        }
    }

    /// The sample that is resampled.
    pub fn sample(&self) -> &Sample {
        &self.sample
    }

    /// The ages at which each resample is evaluated.
    pub fn ages(&self) -> &[f64] {
        &self.ages
    }

    /// Whether each resample's variance will be read.
    pub fn wants_variance(&self) -> bool {
        self.wants_variance
    }

    /// The same on the given instructions instead of the fastest.
    pub fn on(self, instructions: InstructionSet) -> ResamplePlan {
        ResamplePlan { instructions, ..self }
    }

    /// The instructions that its kernels run on.
    pub fn instructions(&self) -> InstructionSet {
        self.instructions
    }

    /// The `T` that an earlier estimator made and `fits` accepts, or else a new one.
    pub fn shared<T: Any + Send + Sync>(
        &self,
        fits: impl Fn(&T) -> bool,
        make: impl FnOnce() -> T,
    ) -> Arc<T> {
        let held = || self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        let found = held().iter().filter_map(|any| any.clone().downcast().ok()).find(|t| fits(t));
        found.unwrap_or_else(|| {
            let made: Arc<T> = Arc::new(make());
            held().push(made.clone());
            made
        })
    }
}

/// [`BLOCK_SIZE`] resamples side by side: how many times each drew each row of the sample.
pub struct WeightBlock {
    weights: Vec<Pack>,
    shared: RefCell<Vec<(usize, Rc<dyn Any>)>>,
}

impl WeightBlock {
    /// A block for the sample's rows, in which nothing has been drawn yet.
    pub fn new(sample: &Sample) -> WeightBlock {
        WeightBlock {
            weights: vec![Pack::default(); sample.units().len()],
            shared: RefCell::default(),
        }
    }

    /// Sets resample number `lane` to the given copies of each row. Rows beyond either list, and
    /// lanes beyond the block, are ignored.
    pub fn set(&mut self, lane: usize, copies: &[u64]) {
        self.shared.get_mut().clear();
        if lane < BLOCK_SIZE {
            for (pack, &copies) in self.weights.iter_mut().zip(copies) {
                pack.0[lane] = copies as i64 as f64;
            }
        }
    }

    /// The copies of each row in resample number `lane`.
    pub fn copies(&self, lane: usize) -> Vec<u64> {
        self.weights
            .iter()
            .map(|pack| pack.0.get(lane).map_or(0, |&copies| copies as u64))
            .collect()
    }

    pub(crate) fn fits(&self, sample: &Sample) -> bool {
        self.weights.len() == sample.units().len()
    }

    /// The copies of each row, as lanes.
    pub fn weights<R: Real>(&self) -> Rc<Vec<R>> {
        self.shared(&self.weights, || self.weights.iter().map(R::load).collect())
    }

    /// The `T` that was made from these weights for `owner`, or else a new one.
    pub fn shared<O, T: Any>(&self, owner: &O, make: impl FnOnce() -> T) -> Rc<T> {
        let key: usize = std::ptr::from_ref(owner).addr();
        let found = (self.shared.borrow().iter())
            .filter(|(owner, _)| *owner == key)
            .find_map(|(_, any)| any.clone().downcast().ok());
        found.unwrap_or_else(|| {
            let made: Rc<T> = Rc::new(make());
            self.shared.borrow_mut().push((key, made.clone()));
            made
        })
    }
}

/// What the resamples of one block give at one age. NaN marks what could not be estimated.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Replicate {
    /// Each resample's estimate.
    pub mcf: [f64; BLOCK_SIZE],
    /// Each resample's variance, if the plan wants it.
    pub variance: [f64; BLOCK_SIZE],
}

impl Default for Replicate {
    fn default() -> Replicate {
        Replicate { mcf: [f64::NAN; BLOCK_SIZE], variance: [f64::NAN; BLOCK_SIZE] }
    }
}

/// An estimator that is ready to evaluate resamples of one sample.
pub trait Resampler: Send + Sync {
    /// Fills `out`, which has one element for each age of the plan.
    fn evaluate(&self, block: &WeightBlock, out: &mut [Replicate]);
}

/// Evaluates a resample by building it and fitting the estimator to it.
pub struct Refit<'a, E: ?Sized> {
    estimator: &'a E,
    pub(crate) plan: &'a ResamplePlan,
}

impl<'a, E: McfEstimator + ?Sized> Refit<'a, E> {
    /// For the given estimator and plan.
    pub fn new(estimator: &'a E, plan: &'a ResamplePlan) -> Self {
        Refit { estimator, plan }
    }

    pub(crate) fn evaluate_lane(&self, block: &WeightBlock, lane: usize, out: &mut [Replicate]) {
        let sample: &Sample = &self.plan.sample;
        let wanted = sample.cancellation().check().ok();
        let resample = wanted.and_then(|()| sample.reweighted(&block.copies(lane)).ok());
        let fit = resample.and_then(|resample| self.estimator.fit(&resample).ok());
        let estimates = fit.map(|fit| fit.at(&self.plan.ages)).unwrap_or_default();
        for (index, replicate) in out.iter_mut().enumerate() {
            let estimate = estimates.get(index).copied().flatten();
            replicate.mcf[lane] = estimate.map_or(f64::NAN, |estimate| estimate.mcf);
            replicate.variance[lane] = estimate.and_then(|e| e.variance).unwrap_or(f64::NAN);
        }
    }
}

impl<E: McfEstimator + ?Sized> Resampler for Refit<'_, E> {
    fn evaluate(&self, block: &WeightBlock, out: &mut [Replicate]) {
        (0..BLOCK_SIZE).for_each(|lane| self.evaluate_lane(block, lane, out));
    }
}
