//! The events or the cost to come, with prediction intervals from a fitted NHPP.

mod tables;

use std::sync::Arc;

use wobs_data::{FittedMcf, Sample};
use wobs_io::Remedy;
use wobs_nhpp::{Forecast, ForecastWarning, Forecaster, NhppFit, Prediction, UnitForecast};

use crate::curves::{CurveMethod, costs, terminal_events};
use crate::fit::{Test, TestOptions};
use crate::input::Needs;
use crate::model::{ModelOptions, Process, ProcessOptions};
use crate::options::{Checked, DEFAULT_LEVEL, Rule};
use crate::{Context, DataOptions, Dataset, Error, Input, Notice};

options! {
    /// The options of `wobs forecast`. A unit adds nothing after a terminal event.
    pub struct Options {
        /// How to read the data.
        data: DataOptions;
        /// How far to look ahead from each unit's last observed age
        horizon: Option<f64> => value("H"), rule(Rule::Positive), required;
        /// Give a row for each unit
        per_unit: bool;
        /// The form of the intensity.
        model: ModelOptions;
        /// Its frailty and periods.
        process: ProcessOptions;
        /// How the model is tested.
        tests: TestOptions;
        /// Level of the prediction intervals, between 0 and 1
        level: f64 = DEFAULT_LEVEL => level;
    }
}

impl Options {
    fn needs(&self) -> Needs {
        self.process.needs()
    }
}

impl Checked for Options {
    fn check_together(&self) -> Result<(), Error> {
        self.model.model().map(drop)
    }
}

/// The forecast for one group, or for all units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GroupForecast {
    /// The group's name.
    pub group: Option<String>,
    /// Its units.
    pub sample: Sample,
    /// How many of them have had no terminal event.
    pub in_service: u64,
    /// The fitted process. If there is none, a notice says why.
    pub fit: Option<Arc<NhppFit>>,
    /// What is to come in all its units.
    pub total: Option<Prediction>,
    /// With `per_unit` and a fit, what is to come in each row of the sample.
    pub units: Vec<UnitForecast>,
    /// The tests of the model.
    pub tests: Vec<Test>,
    forecaster: Forecaster,
}

/// The forecasts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How the data were read.
    pub input: Input,
    /// The options as given.
    pub options: Options,
    /// How far the forecast looks ahead.
    pub horizon: f64,
    /// The process that was fitted.
    pub process: Process,
    /// The method that assumes no model, to hold the fit against.
    pub nonparametric: CurveMethod,
    /// All units.
    pub sample: Sample,
    /// The forecast for each group, or without `by` the one forecast.
    pub groups: Vec<GroupForecast>,
    /// What is to come in all groups together, if each has a forecast.
    pub total: Option<Prediction>,
    /// What to beware of.
    pub notices: Vec<Notice>,
}

entry_points!();

fn compute(data: &Dataset, options: &Options, context: &Context) -> Result<Outcome, Error> {
    let process = Process::new(&options.model, &options.process, data)?;
    if options.per_unit {
        data.input
            .require_histories("a forecast for each unit", Remedy::new("").remove("per_unit"))?;
    }
    let mut notices = data.input.notices();
    notices.extend(process.suspected_periods(&data.sample));
    let (parts, estimator) = (data.split(context)?, process.estimator());
    let mut fits = Vec::new();
    for part in &parts {
        context.check()?;
        fits.push(estimator.fit(&part.sample).map(Arc::new).map_err(Error::from));
    }
    if let Some(Err(failure)) = fits.first().filter(|_| fits.iter().all(Result::is_err)) {
        return Err(failure.clone());
    }

    let horizon = options.horizon.unwrap_or_default();
    let age_limit = data.input.options.age_limit;
    let forecaster = Forecaster::new(horizon).level(options.level).age_limit(age_limit);
    let checks = options.tests.checks(&data.sample);
    let (mut groups, mut forecasts) = (Vec::new(), Vec::new());
    for ((part, fit), rows) in parts.iter().zip(&fits).zip(data.rows_of_groups()) {
        let until = data.input.options.until.unwrap_or(f64::INFINITY);
        let age = |&row: &usize| data.last_ages[row].map(|age| age.min(until));
        let forecaster = forecaster.clone().ages(rows.iter().map(age).collect::<Vec<_>>());
        let mut own = GroupForecast {
            group: part.name.clone(),
            sample: part.sample.clone(),
            in_service: part.sample.unit_count().saturating_sub(terminal_events(&part.sample)),
            fit: fit.as_ref().ok().cloned(),
            total: None,
            units: Vec::new(),
            tests: Vec::new(),
            forecaster: forecaster.clone(),
        };
        match fit {
            Ok(fit) => {
                let tests = || process.allows_tests(&part.sample).then(|| checks.model(fit));
                let (forecast, tests) = rayon::join(|| forecaster.forecast(fit), tests);
                let forecast = forecast?;
                notices.of_group(&own.group, fit.warnings().iter().map(Notice::of_warning));
                notices.of_group(&own.group, forecast.warnings().iter().map(notice));
                notices.of_group(&own.group, costs::carried_by_few(&part.sample));
                notices.of_group(&own.group, costs::changing_with_age(&part.sample));
                own.tests = tests
                    .into_iter()
                    .flatten()
                    .map(|test| Test::new(test, process.frailty))
                    .collect();
                own.total = Some(forecast.total());
                if options.per_unit {
                    own.units = forecast.try_units()?;
                }
                forecasts.push(forecast);
            }
            Err(failure) => {
                let notice = Notice::failure("no forecast, and so none for the fleet", failure);
                notices.of_group(&own.group, [notice]);
            }
        }
        groups.push(own);
    }
    for own in &groups {
        notices.of_group(
            &own.group,
            own.tests.iter().filter_map(|own| own.rejection(process.frailty)),
        );
    }
    for own in &groups {
        notices.of_group(&own.group, own.tests.iter().filter_map(Test::untestable));
    }
    Ok(Outcome {
        input: data.input.clone(),
        options: options.clone(),
        horizon,
        nonparametric: CurveMethod::nonparametric(&process, options.level, &parts),
        process,
        sample: data.sample.clone(),
        total: Forecast::combined(&forecasts).filter(|_| forecasts.len() == groups.len()),
        groups,
        notices: notices.finish(),
    })
}

fn notice(warning: &ForecastWarning) -> Notice {
    let code = match warning {
        ForecastWarning::FarPastData { .. } | ForecastWarning::BeforeOrigin { .. } => {
            "extrapolated"
        }
        ForecastWarning::Overflow => "not_estimable",
        ForecastWarning::FewEvents { .. } => "few_events",
        ForecastWarning::NeverWatched { .. } => "never_observed",
        _ => "other",
    };
    Notice::new(code, warning)
}

impl GroupForecast {
    /// What is to come in all its units over another horizon, if the group has a fit.
    ///
    /// # Errors
    /// If the horizon or the level is out of range, or the work is cancelled.
    pub fn over(
        &self,
        horizon: f64,
        level: f64,
        context: &Context,
    ) -> Result<Option<Prediction>, Error> {
        let total =
            |fit| Ok(self.forecaster.clone().horizon(horizon).level(level).forecast(fit)?.total());
        context.install(|| self.fit.as_deref().map(total).transpose())
    }
}
