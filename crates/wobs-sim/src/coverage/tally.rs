//! The counts and sums of a study, which can be stored and merged.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use wobs_ci::{Comparison, Interval, Outcome};
use wobs_data::{Estimate, Sample, TimeByRiskSize};

use super::sums::{Histogram, Moments};
use crate::error::SimError;

/// Complete data put the ends of intervals exactly on the truth, give or take rounding.
const ON_THE_TRUTH: f64 = 1e-9;

/// What a [`Study`](crate::Study) found on a range of data sets.
///
/// Its sums are exact, so tallies of neighbouring ranges [`merge`](Tally::merge) into the very tally
/// of one run. Its size does not grow with the range. The serialised form carries its version, and
/// holds 128-bit integers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    format: Format,
    pub(super) settings: Settings,
    pub(super) range: Range<u64>,
    pub(super) redrawn_datasets: u64,
    pub(super) redrawn_resamples: u64,
    pub(super) events: Moments,
    pub(super) time_empty: Moments,
    pub(super) time_single: Moments,
    pub(super) estimators: Vec<EstimatorTally>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Format {
    #[serde(rename = "wobs-tally-1")]
    One,
}

/// What must agree between tallies that are merged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Settings {
    pub(super) seed: u64,
    pub(super) units: u64,
    pub(super) ages: Vec<f64>,
    pub(super) truths: Vec<f64>,
    pub(super) estimators: Vec<String>,
    pub(super) procedures: Vec<String>,
    pub(super) level: f64,
    pub(super) resamples: usize,
    pub(super) least_event_ages: usize,
    pub(super) monotone: bool,
    pub(super) median_widths: bool,
    pub(super) whole_curve: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct EstimatorTally {
    pub(super) failed_resamples: u64,
    pub(super) errors: Vec<Errors>,
    pub(super) procedures: Vec<ProcedureTally>,
}

/// One estimator's errors at one age.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Errors {
    pub(super) signed: Moments,
    pub(super) squared: Moments,
    pub(super) reported_variances: Moments,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct ProcedureTally {
    pub(super) covered_everywhere: u64,
    pub(super) first_failure: Option<String>,
    pub(super) limits: Vec<Limits>,
}

/// One procedure's intervals for one estimator at one age.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Limits {
    pub(super) covered: u64,
    pub(super) too_low: u64,
    pub(super) too_high: u64,
    pub(super) widths: Moments,
    pub(super) histogram: Histogram,
}

impl Tally {
    pub(super) fn empty(settings: Settings, range: Range<u64>) -> Tally {
        let limits: Vec<Limits> = vec![Limits::default(); settings.ages.len()];
        let procedure = ProcedureTally { limits, ..ProcedureTally::default() };
        let estimator = EstimatorTally {
            failed_resamples: 0,
            errors: vec![Errors::default(); settings.ages.len()],
            procedures: vec![procedure; settings.procedures.len()],
        };
        Tally {
            format: Format::One,
            estimators: vec![estimator; settings.estimators.len()],
            settings,
            range,
            redrawn_datasets: 0,
            redrawn_resamples: 0,
            events: Moments::default(),
            time_empty: Moments::default(),
            time_single: Moments::default(),
        }
    }

    /// The numbers of the data sets that it holds.
    pub fn range(&self) -> Range<u64> {
        self.range.clone()
    }

    /// Joins the tally of the data sets that come just after, or just before, these.
    ///
    /// # Errors
    /// If the tallies come from different settings, or their ranges overlap or leave a gap.
    pub fn merge(self, other: Tally) -> Result<Tally, SimError> {
        match (self.settings == other.settings, self.range(), other.range()) {
            (false, ..) => Err(SimError::Mismatch("their settings differ")),
            (_, this, next) if this.end == next.start => {
                Ok(Tally { range: this.start..next.end, ..self.plus(&other) })
            }
            (_, next, this) if this.end == next.start => other.merge(self),
            _ => Err(SimError::Mismatch("their data sets overlap or leave a gap")),
        }
    }

    /// Adds the counts and sums of later data sets.
    pub(super) fn plus(mut self, other: &Tally) -> Tally {
        add(&mut self.redrawn_datasets, other.redrawn_datasets);
        add(&mut self.redrawn_resamples, other.redrawn_resamples);
        self.events.merge(&other.events);
        self.time_empty.merge(&other.time_empty);
        self.time_single.merge(&other.time_single);
        for (own, other) in self.estimators.iter_mut().zip(&other.estimators) {
            add(&mut own.failed_resamples, other.failed_resamples);
            own.errors.iter_mut().zip(&other.errors).for_each(|(own, other)| own.merge(other));
            for (own, other) in own.procedures.iter_mut().zip(&other.procedures) {
                add(&mut own.covered_everywhere, other.covered_everywhere);
                own.first_failure = own.first_failure.take().or(other.first_failure.clone());
                own.limits.iter_mut().zip(&other.limits).for_each(|(own, other)| own.merge(other));
            }
        }
        self
    }

    /// Counts one data set. `truths` are those at the study's ages, and then at any further ones at
    /// which the whole curve was evaluated.
    pub(super) fn record(&mut self, sample: &Sample, comparison: &Comparison, truths: &[f64]) {
        let TimeByRiskSize { none, one, .. } = sample.risk_sets().time_by_size();
        self.time_empty.add(none);
        self.time_single.add(one);
        self.events.add(sample.event_count() as f64);
        self.redrawn_resamples += comparison.redraws;
        for (tally, outcome) in self.estimators.iter_mut().zip(&comparison.outcomes) {
            match outcome {
                Ok(outcome) => tally.record(outcome, truths, self.settings.median_widths),
                Err(error) => tally.procedures.iter_mut().for_each(|each| each.fail(error)),
            }
        }
    }
}

fn add(count: &mut u64, more: u64) {
    *count = count.saturating_add(more);
}

impl EstimatorTally {
    fn record(&mut self, outcome: &Outcome, truths: &[f64], median_widths: bool) {
        self.failed_resamples += outcome.failed_resamples;
        for ((errors, estimate), &truth) in
            self.errors.iter_mut().zip(&outcome.estimates).zip(truths)
        {
            estimate.iter().for_each(|estimate| errors.record(estimate, truth));
        }
        for (tally, intervals) in self.procedures.iter_mut().zip(&outcome.intervals) {
            match intervals {
                Ok(intervals) => tally.record(intervals, truths, median_widths),
                Err(error) => tally.fail(error),
            }
        }
    }
}

impl ProcedureTally {
    fn record(&mut self, intervals: &[Option<Interval>], truths: &[f64], median_widths: bool) {
        let judged = || intervals.iter().zip(truths);
        let covers = |(interval, &truth): (&Option<Interval>, &f64)| {
            interval.is_some_and(|interval| misses(interval, truth) == (false, false))
        };
        self.covered_everywhere += u64::from(judged().all(covers));
        for (limits, (interval, &truth)) in self.limits.iter_mut().zip(judged()) {
            interval.iter().for_each(|&interval| limits.record(interval, truth, median_widths));
        }
    }

    fn fail(&mut self, error: &impl ToString) {
        self.first_failure.get_or_insert_with(|| error.to_string());
    }
}

/// Whether the interval is wholly below the truth, and whether it is wholly above.
fn misses(interval: Interval, truth: f64) -> (bool, bool) {
    let slack: f64 = ON_THE_TRUTH * truth.abs();
    let (reaches_up, reaches_down) =
        (interval.upper >= truth - slack, interval.lower <= truth + slack);
    (!reaches_up, reaches_up && !reaches_down)
}

impl Errors {
    fn record(&mut self, estimate: &Estimate, truth: f64) {
        let error: f64 = estimate.mcf - truth;
        self.signed.add(error);
        self.squared.add(error * error);
        estimate.variance.iter().for_each(|&variance| self.reported_variances.add(variance));
    }

    fn merge(&mut self, other: &Errors) {
        self.signed.merge(&other.signed);
        self.squared.merge(&other.squared);
        self.reported_variances.merge(&other.reported_variances);
    }
}

impl Limits {
    fn record(&mut self, interval: Interval, truth: f64, median_widths: bool) {
        match misses(interval, truth) {
            (true, _) => self.too_low += 1,
            (_, true) => self.too_high += 1,
            _ => self.covered += 1,
        }
        let width: f64 = interval.upper - interval.lower;
        if width.is_finite() {
            self.widths.add(width);
            if median_widths {
                self.histogram.add(width);
            }
        }
    }

    fn merge(&mut self, other: &Limits) {
        add(&mut self.covered, other.covered);
        add(&mut self.too_low, other.too_low);
        add(&mut self.too_high, other.too_high);
        self.widths.merge(&other.widths);
        self.histogram.merge(&other.histogram);
    }
}
