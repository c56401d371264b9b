//! What a tally says.

use serde::Serialize;

use super::tally::{Errors, EstimatorTally, ProcedureTally, Tally};

/// How one procedure did with one estimator at one age. Shares are of all data sets.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The estimator's name.
    pub estimator: String,
    /// The procedure's name.
    pub procedure: String,
    /// The age.
    pub age: f64,
    /// The true MCF there.
    pub truth: f64,
    /// The share whose interval held the truth. A missing interval does not.
    pub coverage: f64,
    /// Its Monte Carlo standard error.
    pub mc_se: f64,
    /// The share whose interval lay below the truth.
    pub too_low: f64,
    /// The share whose interval lay above it.
    pub too_high: f64,
    /// The share with no interval.
    pub missing: f64,
    /// The share whose interval had an infinite end.
    pub unbounded: f64,
    /// The mean width of the finite intervals.
    pub mean_width: Option<f64>,
    /// The Monte Carlo standard error of that.
    pub width_se: Option<f64>,
    /// The median width to 0.05%, with missing intervals counted as infinite; `None` if it is
    /// infinite or was not [asked for](crate::Study::median_widths).
    pub median_width: Option<f64>,
    /// Why the fit or the procedure failed, on the first data set on which one did.
    pub first_failure: Option<String>,
}

/// How often one procedure with one estimator held the truth at all ages together.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CurveCoverage {
    /// The estimator's name.
    pub estimator: String,
    /// The procedure's name.
    pub procedure: String,
    /// The share of data sets.
    pub coverage: f64,
    /// Its Monte Carlo standard error.
    pub mc_se: f64,
}

/// The errors of one estimator at one age, over the data sets on which it gave an estimate.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Accuracy {
    /// The estimator's name.
    pub estimator: String,
    /// The age.
    pub age: f64,
    /// The true MCF there.
    pub truth: f64,
    /// The number of data sets with an estimate.
    pub estimates: u64,
    /// The mean error.
    pub bias: Option<f64>,
    /// Its Monte Carlo standard error.
    pub bias_se: Option<f64>,
    /// The variance of the estimates between data sets.
    pub variance: Option<f64>,
    /// The mean squared error.
    pub mse: Option<f64>,
    /// Its Monte Carlo standard error.
    pub mse_se: Option<f64>,
    /// The mean of the variances that the estimator reported.
    pub mean_reported_variance: Option<f64>,
    /// The number of resamples, over all data sets, to which it could not be fitted.
    pub failed_resamples: u64,
}

/// What the data sets were like. Means are per data set.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Datasets {
    /// How many there were.
    pub count: u64,
    /// How many more were drawn and put aside for having too few events.
    pub redrawn: u64,
    /// How many resamples were put aside for that reason.
    pub redrawn_resamples: u64,
    /// The mean number of events.
    pub mean_events: Option<f64>,
    /// The mean length of the ages at which nobody was watched.
    pub mean_time_empty: Option<f64>,
    /// Its Monte Carlo standard error.
    pub time_empty_se: Option<f64>,
    /// The mean length of those at which one unit was.
    pub mean_time_single: Option<f64>,
    /// Its Monte Carlo standard error.
    pub time_single_se: Option<f64>,
}

impl Tally {
    /// Coverage and width by estimator, then procedure, then age, each in the study's order.
    pub fn coverage(&self) -> Vec<Coverage> {
        let mut rows: Vec<Coverage> = Vec::new();
        for (estimator, procedure, tally) in self.pairs() {
            for ((age, truth), limits) in self.points().zip(&tally.limits) {
                let given: u64 =
                    limits.covered.saturating_add(limits.too_low).saturating_add(limits.too_high);
                rows.push(Coverage {
                    estimator: estimator.clone(),
                    procedure: procedure.clone(),
                    age,
                    truth,
                    coverage: self.share(limits.covered),
                    mc_se: self.share_se(limits.covered),
                    too_low: self.share(limits.too_low),
                    too_high: self.share(limits.too_high),
                    missing: self.share(self.count().saturating_sub(given)),
                    unbounded: self.share(given.saturating_sub(limits.widths.count())),
                    mean_width: limits.widths.mean(),
                    width_se: limits.widths.se(),
                    median_width: limits.histogram.median(self.count()),
                    first_failure: tally.first_failure.clone(),
                });
            }
        }
        rows
    }

    /// Coverage at all of the study's ages together, or of the
    /// [whole curve](crate::Study::whole_curve), by estimator and then procedure.
    pub fn curve_coverage(&self) -> Vec<CurveCoverage> {
        let row =
            |(estimator, procedure, tally): (&String, &String, &ProcedureTally)| CurveCoverage {
                estimator: estimator.clone(),
                procedure: procedure.clone(),
                coverage: self.share(tally.covered_everywhere),
                mc_se: self.share_se(tally.covered_everywhere),
            };
        self.pairs().map(row).collect()
    }

    /// Bias, variance and mean squared error by estimator and then age.
    pub fn accuracy(&self) -> Vec<Accuracy> {
        let mut rows: Vec<Accuracy> = Vec::new();
        for (estimator, tally) in self.named_estimators() {
            for ((age, truth), errors) in self.points().zip(&tally.errors) {
                let Errors { signed, squared, reported_variances } = errors;
                rows.push(Accuracy {
                    estimator: estimator.clone(),
                    age,
                    truth,
                    estimates: signed.count(),
                    bias: signed.mean(),
                    bias_se: signed.se(),
                    variance: signed.variance(),
                    mse: squared.mean(),
                    mse_se: squared.se(),
                    mean_reported_variance: reported_variances.mean(),
                    failed_resamples: tally.failed_resamples,
                });
            }
        }
        rows
    }

    /// What the data sets were like.
    pub fn datasets(&self) -> Datasets {
        Datasets {
            count: self.count(),
            redrawn: self.redrawn_datasets,
            redrawn_resamples: self.redrawn_resamples,
            mean_events: self.events.mean(),
            mean_time_empty: self.time_empty.mean(),
            time_empty_se: self.time_empty.se(),
            mean_time_single: self.time_single.mean(),
            time_single_se: self.time_single.se(),
        }
    }

    fn count(&self) -> u64 {
        self.range.end.saturating_sub(self.range.start)
    }

    fn share(&self, count: u64) -> f64 {
        (count as f64 / self.count().max(1) as f64).min(1.0)
    }

    fn share_se(&self, count: u64) -> f64 {
        (self.share(count) * (1.0 - self.share(count)) / self.count().max(1) as f64).sqrt()
    }

    fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.settings.ages.iter().copied().zip(self.settings.truths.iter().copied())
    }

    fn named_estimators(&self) -> impl Iterator<Item = (&String, &EstimatorTally)> {
        self.settings.estimators.iter().zip(&self.estimators)
    }

    fn pairs(&self) -> impl Iterator<Item = (&String, &String, &ProcedureTally)> {
        self.named_estimators().flat_map(|(estimator, tally)| {
            let procedures = self.settings.procedures.iter().zip(&tally.procedures);
            procedures.map(move |(procedure, tally)| (estimator, procedure, tally))
        })
    }
}
