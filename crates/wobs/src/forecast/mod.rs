//! The events or the cost to come, with prediction intervals: in all, or by period of the calendar.

mod backtest;
mod by_model;
mod in_time;
mod plan;
mod present;
mod tables;

use std::sync::Arc;

use wobs_data::{FittedMcf, Sample};
use wobs_io::{Remedy, Source};
use wobs_nhpp::{Forecaster, NhppFit, Prediction, UnitForecast};

pub use self::backtest::{Backtest, Score, Trial};
use self::in_time::Fitted;
pub use self::in_time::PeriodForecast;
use self::plan::{Part, Plan};
use crate::curves::{CurveMethod, costs};
use crate::every::{EVERY, Every};
use crate::fit::{Test, TestOptions};
use crate::input::{Group, Needs};
use crate::model::{ESTIMATOR, ModelOptions, Process, ProcessOptions};
use crate::notice::Notices;
use crate::options::{Checked, DEFAULT_LEVEL, Rule};
use crate::{Context, DataOptions, Dataset, Error, Input, Notice, Period};

const FLEET: &str = "How the fleet changes";

choices! {
    /// Where the rate to come is taken from.
    #[derive(Default)]
    pub enum Estimator {
        /// A fitted NHPP, at all ages
        #[default]
        Nhpp = "nhpp",
        /// Young units follow the rate and the costs of older ones; --model serves beyond the oldest
        Np = "np",
    }
}

choices! {
    /// Whether units go on leaving service.
    pub enum Retirements {
        /// They do, at the hazard that was observed at each age
        Observed = "observed",
        /// Those that are in service stay
        None = "none",
    }
}

options! {
    /// The options of `wobs forecast`. A unit adds nothing once it has left service.
    pub struct Options {
        /// How to read the data.
        data: DataOptions;
        /// How far to look ahead from each unit's last observed age
        horizon: Option<f64> => value("H"), rule(Rule::Positive), required;
        /// Also give each period up to the horizon: of this width, or of the calendar
        every: Option<String> => value("WIDTH|month|quarter|year"), rule(EVERY);
        /// Forecast each of the last N periods, or horizons, from the data before it, by several methods
        backtest: Option<usize> => value("N"), rule(Rule::Between(1, 1000));
        /// Give a row for each unit
        per_unit: bool;
        /// Whether further units leave service
        retirements: Option<Retirements> => heading(FLEET), default("observed if five or more have");
        /// The units that will enter service: dates or months, or times from now, with quantities
        future_sales: Option<Source> => heading(FLEET);
        /// When each event was reported; the forecast is then of reports, late ones included
        reported: Option<String> => value("COL"), heading(FLEET);
        /// Where the rate to come is taken from
        estimator: Estimator => heading(ESTIMATOR);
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
        Needs { reported: self.reported.clone(), ..self.process.needs() }
    }
}

impl Checked for Options {
    fn check_together(&self) -> Result<(), Error> {
        if self.future_sales.is_some() && self.data.by.is_some() {
            let error = Error::conflict(
                "planned sales belong to no group",
                Remedy::new("for the whole fleet").remove("by"),
            );
            return Err(
                error.remedy(Remedy::new("for the groups as they are").remove("future_sales"))
            );
        }
        self.model.model().map(drop)
    }
}

/// What can forecast over another horizon.
#[derive(Clone, Debug)]
enum Engine {
    None,
    Model(Forecaster),
    InTime(Arc<Fitted>),
}

/// The forecast for one group, or for all units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GroupForecast {
    /// The group's name.
    pub group: Option<String>,
    /// Its units.
    pub sample: Sample,
    /// How many of them have had no terminal event, and have not left service otherwise.
    pub in_service: u64,
    /// Whether further retirements are forecast.
    pub has_retirements: bool,
    /// The fitted process. If one was asked for and there is none, a notice says why.
    pub fit: Option<Arc<NhppFit>>,
    /// What is to come in all its units.
    pub total: Option<Prediction>,
    /// What is to come in each of the outcome's periods, if the group has a forecast.
    pub periods: Vec<PeriodForecast>,
    /// With `reported`, what has happened and is yet to be reported, by the horizon or later.
    pub unreported: Option<Prediction>,
    /// With `reported`, the mean time from an event to its report.
    pub mean_delay: Option<f64>,
    /// With `per_unit` and a fit, what is to come in each row of the sample.
    pub units: Vec<UnitForecast>,
    /// The tests of the model.
    pub tests: Vec<Test>,
    engine: Engine,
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
    /// The process that was fitted, if any was.
    pub process: Process,
    /// The method that assumes no model, to hold the fit against.
    pub nonparametric: CurveMethod,
    /// All units.
    pub sample: Sample,
    /// The number of units that are planned to enter service before the horizon.
    pub planned: f64,
    /// The forecast for each group, or without `by` the one forecast.
    pub groups: Vec<GroupForecast>,
    /// What is to come in all groups together, if each has a forecast.
    pub total: Option<Prediction>,
    /// The periods of `every`.
    pub periods: Vec<Period>,
    /// What is to come in each of them in all groups together, if each has a forecast.
    pub by_period: Vec<Option<PeriodForecast>>,
    /// With `backtest`, how the last periods would have been forecast.
    pub backtest: Option<Backtest>,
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
    let (mut input, mut notices) = (data.input.clone(), data.input.notices());
    notices.extend(process.suspected_periods(&data.sample));
    let mut plan = Plan::new(data, options, &process, &mut notices, context)?;
    plan.read_sales(&mut input.reading, &mut notices, context)?;
    let (horizon, every) =
        (options.horizon.unwrap_or_default(), Every::of(options.every.as_deref())?);
    let schedule =
        every.map(|every| plan.schedule(every, [0.0, horizon])).transpose()?.unwrap_or_default();

    let mut groups: Vec<_> = plan.parts.iter().map(GroupForecast::blank).collect();
    let mut by_period = vec![None; schedule.periods.len()];
    let (failures, total) = match plan.is_in_time() {
        true => in_time::forecast(
            &plan,
            &schedule.edges,
            (&mut groups, &mut by_period),
            &mut notices,
            context,
        )?,
        false => by_model::forecast(&plan, &mut groups, &mut notices, context)?,
    };
    if let Some(Some(failure)) = failures.first().filter(|_| failures.iter().all(Option::is_some)) {
        return Err(failure.clone());
    }
    for (own, failure) in groups.iter().zip(&failures) {
        notices.of_group(
            &own.group,
            failure
                .iter()
                .map(|why| Notice::failure("no forecast, and so none for the fleet", why)),
        );
    }
    check_models(&plan, &mut groups, &mut notices);
    let backtest = options.backtest.map(|count| {
        backtest::run(&plan, every.unwrap_or(Every::Width(horizon)), count, &mut notices, context)
    });
    let parts: Vec<_> = groups
        .iter()
        .map(|own| Group { name: own.group.clone(), sample: own.sample.clone() })
        .collect();
    Ok(Outcome {
        input,
        options: options.clone(),
        horizon,
        nonparametric: CurveMethod::nonparametric(&process, options.level, &parts),
        sample: data.sample.clone(),
        planned: plan
            .sales
            .iter()
            .filter(|own| own.after <= horizon)
            .fold(0.0, |sum, own| sum + own.units),
        process,
        groups,
        total,
        periods: schedule.periods,
        by_period,
        backtest: backtest.transpose()?,
        notices: notices.finish(),
    })
}

/// Tests each model that serves at all ages.
fn check_models(plan: &Plan<'_>, groups: &mut [GroupForecast], notices: &mut Notices) {
    let (options, process) = (plan.options, plan.process);
    let (checks, is_modelled) =
        (options.tests.checks(&plan.data.sample), options.estimator == Estimator::Nhpp);
    if !is_modelled && options.tests.bootstrap.is_some_and(|count| count > 0) {
        let notice = Notice::new(
            "option_ignored",
            "this estimator has no model to test, so nothing is resampled",
        );
        notices.add(notice.remedy(Remedy::new("").remove("bootstrap")));
    }
    for own in groups.iter_mut() {
        notices.of_group(&own.group, costs::carried_by_few(&own.sample));
        let Some(fit) = &own.fit else { continue };
        notices.of_group(&own.group, fit.warnings().iter().map(Notice::of_warning));
        if is_modelled {
            let by_age = |notice: Notice| {
                notice.remedy(
                    Remedy::new("for costs by age")
                        .set("estimator", "np")
                        .set("model", process.model.name()),
                )
            };
            notices.of_group(&own.group, costs::changing_with_age(&own.sample).map(by_age));
            let tests = process.allows_tests(&own.sample).then(|| checks.model(fit));
            own.tests =
                tests.into_iter().flatten().map(|test| Test::new(test, process.frailty)).collect();
        }
    }
    for own in groups.iter() {
        notices.of_group(
            &own.group,
            own.tests.iter().filter_map(|own| own.rejection(process.frailty)),
        );
    }
    for own in groups.iter() {
        notices.of_group(&own.group, own.tests.iter().filter_map(Test::untestable));
    }
}

impl GroupForecast {
    fn blank(part: &Part) -> GroupForecast {
        GroupForecast {
            group: part.group.clone(),
            sample: part.sample.clone(),
            in_service: part.count(|own| own.retired_at.is_none()),
            has_retirements: part.has_retirements,
            fit: None,
            total: None,
            periods: Vec::new(),
            unreported: None,
            mean_delay: None,
            units: Vec::new(),
            tests: Vec::new(),
            engine: Engine::None,
        }
    }

    /// What is to come in all its units over another horizon, if the group has a forecast for it.
    ///
    /// # Errors
    /// If the horizon or the level is out of range, or the work is cancelled.
    pub fn over(
        &self,
        horizon: f64,
        level: f64,
        context: &Context,
    ) -> Result<Option<Prediction>, Error> {
        context.install(|| match (&self.engine, &self.fit) {
            (Engine::Model(own), Some(fit)) => {
                Ok(Some(own.clone().horizon(horizon).level(level).forecast(fit)?.total()))
            }
            (Engine::InTime(own), _) => own.over(&self.sample, horizon, level),
            _ => Ok(None),
        })
    }
}
