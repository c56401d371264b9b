//! Runs estimators and interval procedures on many data sets from one fleet.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;
use wobs_ci::{Comparison, Confidence, IntervalProcedure};
use wobs_data::{McfEstimator, Sample};
use wobs_math::derive_seed;

use super::tally::{Settings, Tally};
use crate::error::{SimError, require};
use crate::fleet::Fleet;

/// Redrawing gives up after this many units in all, which takes about a second.
const MAX_REDRAWN_UNITS: u64 = 1_000_000;
/// However large the fleet, it is tried this often: at even odds all fail less than once in 10⁹.
const LEAST_TRIES: u64 = 30;
/// The curve is read this share of an event's age before it: far more than the tolerance of ages,
/// and too little for the truth to move.
const JUST_BEFORE: f64 = 1e-10;
/// Names the streams of one data set.
const DATA: u64 = 0;
const RESAMPLES: u64 = 1;

/// A simulation that measures estimators and their intervals against the truth.
///
/// Data set number `i` and its resamples depend only on the seed, the cell and `i`. Every estimator
/// and procedure sees the same data sets and the same resamples.
#[derive(Clone)]
pub struct Study<'a> {
    fleet: &'a Fleet,
    estimators: Vec<&'a dyn McfEstimator>,
    procedures: Vec<&'a dyn IntervalProcedure>,
    ages: Vec<f64>,
    seed: u64,
    cell: Vec<u64>,
    level: f64,
    resamples: usize,
    least_event_ages: usize,
    monotone: bool,
    median_widths: bool,
    whole_curve: bool,
    progress: Option<&'a (dyn Fn(u64, u64) + Sync)>,
}

impl<'a> Study<'a> {
    /// A study of this fleet at its end of observation, at 95%, with 2,000 resamples and seed 1.
    pub fn new(fleet: &'a Fleet) -> Study<'a> {
        Study {
            fleet,
            estimators: Vec::new(),
            procedures: Vec::new(),
            ages: vec![fleet.end()],
            seed: 1,
            cell: Vec::new(),
            level: 0.95,
            resamples: 2000,
            least_event_ages: 0,
            monotone: false,
            median_widths: false,
            whole_curve: false,
            progress: None,
        }
    }

    /// Sets the estimators.
    pub fn estimators(self, estimators: &[&'a dyn McfEstimator]) -> Study<'a> {
        Study { estimators: estimators.to_vec(), ..self }
    }

    /// Sets the interval procedures. With none, only the estimators' accuracy is measured.
    pub fn procedures(self, procedures: &[&'a dyn IntervalProcedure]) -> Study<'a> {
        Study { procedures: procedures.to_vec(), ..self }
    }

    /// Sets the ages at which estimates and intervals are judged.
    pub fn ages(self, ages: &[f64]) -> Study<'a> {
        Study { ages: ages.to_vec(), ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Study<'a> {
        Study { seed, ..self }
    }

    /// Names this study among those that share a seed, which makes its data sets independent of
    /// theirs. Name a cell by its factors' values, and it gives the same in any grid.
    pub fn cell(self, name: &[u64]) -> Study<'a> {
        Study { cell: name.to_vec(), ..self }
    }

    /// Sets the confidence level.
    pub fn level(self, level: f64) -> Study<'a> {
        Study { level, ..self }
    }

    /// Sets the number of bootstrap resamples of each data set.
    pub fn resamples(self, resamples: usize) -> Study<'a> {
        Study { resamples, ..self }
    }

    /// Draws each data set again until it has events at this many distinct ages, and counts the
    /// redraws. Results are then conditional on that.
    pub fn least_event_ages(self, least_event_ages: usize) -> Study<'a> {
        Study { least_event_ages, ..self }
    }

    /// Turns on the [monotone adjustment](Confidence::monotone), by which the limits at one age
    /// depend on the other ages.
    pub fn monotone(self, monotone: bool) -> Study<'a> {
        Study { monotone, ..self }
    }

    /// Also finds median widths, from histograms that take some kilobytes each.
    pub fn median_widths(self, median_widths: bool) -> Study<'a> {
        Study { median_widths, ..self }
    }

    /// Has [`Tally::curve_coverage`] judge the whole curve up to the last of the study's ages: at
    /// those ages, at each event and just before it, which is where a step is furthest from the truth.
    pub fn whole_curve(self, whole_curve: bool) -> Study<'a> {
        Study { whole_curve, ..self }
    }

    /// Calls `report`, from any thread, with the finished and the total data sets each time one is done.
    pub fn progress(self, report: &'a (dyn Fn(u64, u64) + Sync)) -> Study<'a> {
        Study { progress: Some(report), ..self }
    }

    /// Checks the settings without running anything.
    ///
    /// # Errors
    /// If the level, the number of resamples or an age is out of range, or the truth at an age is
    /// not finite.
    pub fn check(&self) -> Result<(), SimError> {
        for &age in &self.ages {
            require("an age", age, age >= 0.0, "zero or a positive number")?;
            require("the true MCF", self.fleet.mcf(age), true, "finite at every age")?;
        }
        Ok(self.confidence().check(&self.procedures)?)
    }

    /// Runs the data sets with these numbers, in parallel: `0..5000` for a whole study.
    ///
    /// A fit or a procedure that fails on a data set counts as a missing interval.
    ///
    /// # Errors
    /// As for [`check`](Study::check), or if the fleet cannot be drawn, almost never has enough
    /// events or is [cancelled](Fleet::with_cancellation).
    pub fn run(&self, datasets: Range<u64>) -> Result<Tally, SimError> {
        self.check()?;
        let (confidence, settings): (Confidence, Settings) = (self.confidence(), self.settings());
        let empty = || Tally::empty(settings.clone(), datasets.clone());
        let done = AtomicU64::new(0);
        (datasets.clone().into_par_iter())
            .try_fold(empty, |tally, number| {
                let tally: Tally = self.add_dataset(tally, number, &confidence)?;
                if let Some(report) = self.progress {
                    report(done.fetch_add(1, Ordering::Relaxed) + 1, datasets.end - datasets.start);
                }
                Ok(tally)
            })
            .try_reduce(empty, |earlier, later| Ok(earlier.plus(&later)))
    }

    /// Data set number `number`, as [`run`](Study::run) sees it.
    ///
    /// # Errors
    /// If the fleet cannot be drawn or almost never has enough events.
    pub fn dataset(&self, number: u64) -> Result<Sample, SimError> {
        self.draw(derive_seed(self.seed, &self.cell), number).map(|(sample, _)| sample)
    }

    /// A data set with enough events, and the number that were put aside before it.
    fn draw(&self, cell_seed: u64, number: u64) -> Result<(Sample, u64), SimError> {
        let tries: u64 = (MAX_REDRAWN_UNITS / self.fleet.unit_count()).max(LEAST_TRIES);
        for redraws in 0..tries {
            let sample = self.fleet.sample(derive_seed(cell_seed, &[number, DATA, redraws]))?;
            if sample.event_ages().len() >= self.least_event_ages {
                return Ok((sample, redraws));
            }
        }
        Err(SimError::TooFewEvents { wanted: self.least_event_ages, tries })
    }

    fn add_dataset(
        &self,
        mut tally: Tally,
        number: u64,
        confidence: &Confidence,
    ) -> Result<Tally, SimError> {
        let (sample, redraws) = self.draw(tally.settings.seed, number)?;
        let mut ages: Vec<f64> = self.ages.clone();
        if self.whole_curve {
            let last: f64 = ages.iter().copied().fold(0.0, f64::max);
            let events = sample.event_ages().iter().take_while(|&&age| age <= last);
            let around = events.flat_map(|&age| [age * (1.0 - JUST_BEFORE), age]);
            ages.extend(around.filter(|&age| age > sample.origin()));
        }
        let truths: Vec<f64> = ages.iter().map(|&age| self.fleet.mcf(age)).collect();
        let seed: u64 = derive_seed(tally.settings.seed, &[number, RESAMPLES]);
        let comparison: Comparison = confidence.clone().seed(seed).compare(
            &sample,
            &self.estimators,
            &self.procedures,
            &ages,
        )?;
        tally.redrawn_datasets += redraws;
        tally.record(&sample, &comparison, &truths);
        Ok(tally)
    }

    fn confidence(&self) -> Confidence {
        Confidence::new().level(self.level).resamples(self.resamples).monotone(self.monotone)
    }

    fn settings(&self) -> Settings {
        Settings {
            seed: derive_seed(self.seed, &self.cell),
            units: self.fleet.unit_count(),
            ages: self.ages.clone(),
            truths: self.ages.iter().map(|&age| self.fleet.mcf(age)).collect(),
            estimators: self.estimators.iter().map(|each| each.name().into()).collect(),
            procedures: self.procedures.iter().map(|each| each.name().into()).collect(),
            level: self.level,
            resamples: self.resamples,
            least_event_ages: self.least_event_ages,
            monotone: self.monotone,
            median_widths: self.median_widths,
            whole_curve: self.whole_curve,
        }
    }
}
