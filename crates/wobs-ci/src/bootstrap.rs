//! Evaluates estimators on resamples, and hands the results to the procedures.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;
use wobs_data::engine::{BLOCK_SIZE, Replicate, ResamplePlan, WeightBlock};
use wobs_data::{Cancelled, McfEstimator, Sample};

use crate::confidence::{Candidate, Confidence};
use crate::draw::{LEAST_EVENT_AGES, UnitSampler};
use crate::error::IntervalError;
use crate::procedure::{Evidence, IntervalProcedure, Resampling};

/// The replicates held at once: 256 MB. A longer curve is resampled in parts, with the same draws.
const MAX_REPLICATES: usize = 1 << 20;

/// A thread takes blocks with about this many window edges and ages in all, at least.
const SMALL_WORK: usize = 20_000;

/// Whether the sample can be resampled.
pub(crate) fn admits(sample: &Sample, estimator: &dyn McfEstimator) -> Result<(), IntervalError> {
    match sample.event_ages().len() {
        ages if ages < LEAST_EVENT_AGES => Err(IntervalError::TooFewEventAges(ages)),
        _ if sample.unit_count() == 1 && estimator.unseen_units(sample) == 0 => {
            Err(IntervalError::OneUnit)
        }
        _ => Ok(()),
    }
}

/// Adds the limits of the procedures that resample to each outcome, and counts the redraws.
pub(crate) fn run(
    confidence: &Confidence,
    sample: &Sample,
    candidates: &mut [&mut Candidate<'_>],
    procedures: &[&dyn IntervalProcedure],
    ages: &[f64],
) -> Result<u64, Cancelled> {
    let need: Option<Resampling> = procedures.iter().map(|each| each.resampling()).max();
    if need <= Some(Resampling::None) {
        return Ok(0);
    }
    // Estimators that assume different populations cannot share their resamples.
    let mut groups: BTreeMap<u64, Vec<&mut Candidate<'_>>> = BTreeMap::new();
    for candidate in candidates.iter_mut().filter(|each| admits(sample, each.estimator).is_ok()) {
        groups.entry(candidate.estimator.unseen_units(sample)).or_default().push(candidate);
    }
    let blocks: usize = confidence.resamples.div_ceil(BLOCK_SIZE);
    let widest: usize = groups.values().map(Vec::len).max().unwrap_or(1);
    let part_length: usize = (MAX_REPLICATES / (blocks * widest)).max(1);
    let total: u64 = (blocks * groups.len() * ages.len().div_ceil(part_length)) as u64;
    let job = Job { confidence, sample, procedures, ages, done: AtomicU64::new(0), total };

    let mut redraws: u64 = 0;
    for (unseen, mut group) in groups {
        let sampler = UnitSampler::new(sample, unseen);
        for start in (0..ages.len()).step_by(part_length) {
            let part: Range<usize> = start..ages.len().min(start + part_length);
            let plan =
                ResamplePlan::new(sample, &ages[part.clone()], need == Some(Resampling::Variances));
            let (replicates, redrawn) = job.replicate(&sampler, &plan, &group)?;
            redraws = redraws.max(redrawn);
            let stride: usize = group.len() * part.len();
            for (index, candidate) in group.iter_mut().enumerate() {
                job.conclude(candidate, part.clone(), &replicates[index * part.len()..], stride);
            }
        }
    }
    Ok(redraws)
}

struct Job<'a> {
    confidence: &'a Confidence,
    sample: &'a Sample,
    procedures: &'a [&'a dyn IntervalProcedure],
    ages: &'a [f64],
    done: AtomicU64,
    total: u64,
}

impl Job<'_> {
    /// The replicates by block, estimator and age, and the number of redraws.
    fn replicate(
        &self,
        sampler: &UnitSampler<'_>,
        plan: &ResamplePlan,
        group: &[&mut Candidate<'_>],
    ) -> Result<(Vec<Replicate>, u64), Cancelled> {
        let resamplers: Vec<_> = group.iter().map(|each| each.estimator.prepare(plan)).collect();
        let resamples: usize = self.confidence.resamples;
        let stride: usize = group.len() * plan.ages().len();
        let mut replicates = vec![Replicate::default(); resamples.div_ceil(BLOCK_SIZE) * stride];
        let work: usize = (self.sample.timeline().edges.len() + stride).min(SMALL_WORK);
        let scratch = || (WeightBlock::new(self.sample), vec![0; self.sample.units().len()]);
        let fill = |(block, copies): &mut (WeightBlock, Vec<u64>),
                    (number, out): (usize, &mut [Replicate])| {
            self.sample.cancellation().check()?;
            let mut stream = wobs_math::stream(self.confidence.seed, &[number as u64]);
            let wanted: usize = BLOCK_SIZE.min(resamples - number * BLOCK_SIZE);
            let mut redraws: u64 = 0;
            for lane in 0..BLOCK_SIZE {
                if lane < wanted {
                    redraws += sampler.draw(&mut stream, copies);
                }
                block.set(lane, copies);
            }
            for (resampler, out) in resamplers.iter().zip(out.chunks_mut(plan.ages().len())) {
                resampler.evaluate(block, out);
                out.iter_mut().for_each(|replicate| replicate.mcf[wanted..].fill(f64::NAN));
            }
            if let Some(report) = &self.confidence.progress {
                report(self.done.fetch_add(1, Ordering::Relaxed) + 1, self.total);
            }
            Ok(redraws)
        };
        let redraws: u64 = replicates
            .par_chunks_mut(stride)
            .with_min_len(SMALL_WORK / work)
            .enumerate()
            .map_init(scratch, fill)
            .try_reduce(|| 0, |some, more| Ok(some + more))?;
        Ok((replicates, redraws))
    }

    fn conclude(
        &self,
        candidate: &mut Candidate<'_>,
        part: Range<usize>,
        replicates: &[Replicate],
        stride: usize,
    ) {
        let outcome = &mut candidate.outcome;
        let evidence = Evidence {
            confidence: self.confidence,
            sample: self.sample,
            estimator: candidate.estimator,
            fit: candidate.fit.as_ref(),
            ages: &self.ages[part.clone()],
            estimates: &outcome.estimates[part.clone()],
            replicates,
            stride,
        };
        for index in (0..part.len()).filter(|&index| evidence.estimates[index].is_some()) {
            let lanes = replicates[index..].iter().step_by(stride).flat_map(|block| block.mcf);
            let good: usize = lanes.filter(|mcf| mcf.is_finite()).count();
            let failed: u64 = (self.confidence.resamples - good) as u64;
            outcome.failed_resamples = outcome.failed_resamples.max(failed);
        }
        for (procedure, so_far) in self.procedures.iter().zip(&mut outcome.intervals) {
            if let (true, Ok(intervals)) =
                (procedure.resampling() != Resampling::None, &mut *so_far)
            {
                match procedure.intervals(&evidence) {
                    Ok(more) => {
                        intervals.extend(more);
                        intervals.resize(part.end, None);
                    }
                    Err(error) => *so_far = Err(error),
                }
            }
        }
    }
}
