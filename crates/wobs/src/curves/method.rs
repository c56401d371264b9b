//! An estimator and an interval procedure, once they are chosen.

use wobs_ci::{Curve, Difference};
use wobs_data::{Estimate, McfEstimator, Sample, Variance};
use wobs_hybrid::{LocalHybrid, NhppHybrid};
use wobs_io::Remedy;
use wobs_np::{GhoshLin, Nonparametric};

use super::caveats::caveats;
use super::estimator::{Estimator, EstimatorOptions, ModelUse};
use super::interval::{IntervalOptions, varies_units};
use super::per::{Per, PerOptions};
use super::points::sorted_ages;
use crate::input::Group;
use crate::model::Process;
use crate::notice::Notices;
use crate::{Context, Dataset, Document, Error, Notice};

/// How an analysis estimated its curves. It can estimate them again, at other ages.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CurveMethod {
    /// The estimator. One that is left [`Estimator::Auto`] acts as the local hybrid.
    pub estimator: Estimator,
    /// Whether the data chose it.
    pub is_automatic: bool,
    /// Whether terminal events are a competing risk. The estimator is then Ghosh and Lin's.
    pub has_terminal: bool,
    /// The NHPP, for an estimator that has a model.
    pub process: Process,
    /// How the variance is estimated.
    pub variance: Variance,
    /// How the confidence intervals are found.
    pub interval: IntervalOptions,
    /// The number of units that a curve speaks of, by which its values are multiplied.
    pub per: f64,
}

pub(crate) fn terminal_events(sample: &Sample) -> u64 {
    let ended = sample.units().filter(|unit| unit.death().is_some());
    ended.map(|unit| unit.copies()).fold(0, u64::saturating_add)
}

impl CurveMethod {
    /// Chooses one method for all groups, which allows for any terminal events.
    pub(crate) fn new(
        options: &EstimatorOptions,
        interval: &IntervalOptions,
        data: &Dataset,
        groups: &[Group],
    ) -> Result<CurveMethod, Error> {
        if !data.has_deaths {
            return CurveMethod::censoring(options, interval, data, groups);
        }
        // With no group to look at, `auto` is the nonparametric estimator.
        Ok(CurveMethod {
            has_terminal: true,
            ..CurveMethod::censoring(options, interval, data, &[])?
        })
    }

    /// The same where a terminal event only ends observation.
    pub(crate) fn censoring(
        options: &EstimatorOptions,
        interval: &IntervalOptions,
        data: &Dataset,
        groups: &[Group],
    ) -> Result<CurveMethod, Error> {
        if !matches!(options.variance, Variance::Calibrated | Variance::Poisson) {
            data.input.require_histories(
                "this variance",
                Remedy::new("for Poisson's").remove("variance"),
            )?;
        }
        if interval.band || varies_units(interval.method()) {
            let plain = Remedy::new("for the default intervals")
                .remove("ci")
                .remove("band")
                .remove("bootstrap");
            let is_drawn = interval.band || interval.resamples().is_some();
            let what = if is_drawn { "resampling" } else { "this interval" };
            data.input.require_histories(what, plain)?;
        }
        Ok(CurveMethod {
            estimator: options.estimator.resolved(groups.iter().map(|group| &group.sample)),
            is_automatic: options.estimator == Estimator::Auto,
            has_terminal: false,
            process: Process::new(&options.model, &options.process, data)?,
            variance: if data.has_histories { options.variance } else { Variance::Poisson },
            interval: interval.clone(),
            per: 1.0,
        })
    }

    /// The estimator that has no model, with default intervals, to hold a fitted `process` against.
    pub(crate) fn nonparametric(process: &Process, level: f64, groups: &[Group]) -> CurveMethod {
        CurveMethod {
            estimator: Estimator::Auto.resolved(groups.iter().map(|group| &group.sample)),
            is_automatic: true,
            has_terminal: false,
            process: process.clone(),
            variance: if process.has_histories { Variance::default() } else { Variance::Poisson },
            interval: IntervalOptions { level, ..IntervalOptions::default() },
            per: 1.0,
        }
    }

    pub(crate) fn scaled(self, options: &PerOptions) -> CurveMethod {
        CurveMethod { per: options.factor(), ..self }
    }

    /// The name under which the estimator is reported.
    pub fn name(&self) -> &'static str {
        if self.has_terminal { "ghosh-lin" } else { self.estimator.name() }
    }

    /// The sample's curve at these ages, without intervals.
    ///
    /// # Errors
    /// If the sample does not determine an estimate, or the work is cancelled.
    pub fn estimates(
        &self,
        sample: &Sample,
        ages: &[f64],
        context: &Context,
    ) -> Result<Vec<Option<Estimate>>, Error> {
        context.install(|| Ok(self.build().fit(&context.attach(sample))?.at(ages).per(self.per)))
    }

    /// The sample's curve at these ages, with its confidence intervals.
    ///
    /// # Errors
    /// As [`estimates`](CurveMethod::estimates), or if the sample allows no such intervals.
    pub fn curve(&self, sample: &Sample, ages: &[f64], context: &Context) -> Result<Curve, Error> {
        context.install(|| {
            let (estimator, procedure) = (self.build(), self.interval.procedure());
            let confidence = self.interval.reporting(context);
            Ok(confidence
                .curve(&context.attach(sample), estimator.as_ref(), procedure.as_ref(), ages)?
                .per(self.per))
        })
    }

    /// The first sample's curve less the second's, with its confidence intervals.
    ///
    /// # Errors
    /// As [`curve`](CurveMethod::curve), for either sample.
    pub fn differences(
        &self,
        pair: [&Sample; 2],
        ages: &[f64],
        context: &Context,
    ) -> Result<Vec<Option<Difference>>, Error> {
        context.install(|| {
            let (estimator, confidence) = (self.build(), self.interval.confidence());
            let attached = pair.map(|sample| context.attach(sample));
            let pair = attached.each_ref();
            let curve = match self.interval.band {
                true => confidence.difference_band(pair, estimator.as_ref(), ages)?,
                false => confidence.difference(
                    pair,
                    estimator.as_ref(),
                    &self.interval.method(),
                    ages,
                )?,
            };
            Ok(curve.differences.per(self.per))
        })
    }

    pub(crate) fn build(&self) -> Box<dyn McfEstimator> {
        let (variance, process) = (self.variance, &self.process);
        match self.estimator {
            _ if self.has_terminal => Box::new(GhoshLin::new().variance(variance)),
            Estimator::Np => Box::new(Nonparametric::new().variance(variance)),
            Estimator::Nhpp => Box::new(process.estimator().variance(variance)),
            Estimator::Auto | Estimator::LocalHybrid => {
                Box::new(LocalHybrid::new().variance(variance))
            }
            Estimator::NhppHybrid => {
                let hybrid = NhppHybrid::new().model(process.model.clone()).variance(variance);
                Box::new(hybrid.frailty(process.frailty).periods(process.periods.clone()))
            }
        }
    }

    /// The ages at which a curve steps or bends, and the horizon.
    pub(crate) fn default_ages(&self, sample: &Sample) -> Vec<f64> {
        let mut ages = sample.event_ages().to_vec();
        if self.estimator.is_hybrid() {
            // Before the first event there is little to report.
            let first = ages.first().copied().unwrap_or(f64::INFINITY);
            let bends = sample.risk_sets().unwatched().iter().flat_map(|gap| [gap.start, gap.end]);
            ages.extend(bends.filter(|&age| age > first));
        }
        ages.push(sample.horizon());
        sorted_ages(ages)
    }

    /// What to beware of in one group's curve, or why there is none.
    pub(crate) fn notices(
        &self,
        sample: &Sample,
        ages: &[f64],
        curve: &Result<Curve, Error>,
    ) -> Vec<Notice> {
        match curve {
            Ok(curve) => [caveats(sample, ages, curve), self.advice(sample, ages)].concat(),
            Err(failure) => vec![Notice::failure("no estimate", failure)],
        }
    }

    /// Says so if the options' model goes unused, or the data seem to call for periods.
    pub(crate) fn note_model(
        &self,
        options: &EstimatorOptions,
        model_use: ModelUse,
        groups: &[Group],
        notices: &mut Notices,
    ) {
        if self.estimator.has_model() {
            notices
                .extend(groups.iter().find_map(|own| self.process.suspected_periods(&own.sample)));
        } else if options.model.is_given() && model_use == ModelUse::EstimatorAlone {
            let notice = Notice::new("option_ignored", "the model is ignored by this estimator");
            notices.add(notice.remedy(Remedy::new("to use it").set("estimator", "nhpp")));
        }
    }

    pub(crate) fn record_estimator(&self, document: &mut Document) {
        document.setting("estimator", self.name());
        if self.estimator.has_model() {
            self.process.record(document);
        }
    }

    pub(crate) fn record(&self, terminal_events: Option<u64>, document: &mut Document) {
        self.record_estimator(document);
        self.interval.record(self.variance, document);
        document.setting("per", self.per);
        if let Some(count) = terminal_events {
            document.value("deaths", count);
        }
    }
}
