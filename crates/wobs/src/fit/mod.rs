//! A nonhomogeneous Poisson process (NHPP), fitted by maximum likelihood and tested.

mod caveats;
mod ranking;
mod tables;
pub(crate) mod tests;

use std::sync::Arc;

use wobs_data::{FittedMcf, Interval, Sample};
use wobs_io::Remedy;
use wobs_nhpp::{Checks, LimitMethod, NhppFit, Parameter, RateEstimate};

pub use self::ranking::RankedModel;
pub use self::tests::{Test, TestOptions};
use crate::curves::{CurveMethod, costs};
use crate::input::{Group, Needs};
use crate::model::{ModelOptions, Process, ProcessOptions};
use crate::notice::Notices;
use crate::options::{Checked, DEFAULT_LEVEL};
use crate::{Context, DataOptions, Dataset, Error, Input, Notice};

choices! {
    impl LimitMethod {
        /// Symmetric Wald intervals
        Normal = "normal",
        /// Wald intervals on the log scale, for parameters that are positive
        Lognormal = "lognormal",
        /// Profile likelihood intervals
        Profile = "profile",
    }
}

options! {
    /// The options of `wobs fit`. A terminal event ends its unit's observation.
    pub struct Options {
        /// How to read the data.
        data: DataOptions;
        /// The form of the intensity.
        model: ModelOptions;
        /// Its frailty and periods.
        process: ProcessOptions;
        /// Give the intensity (ROCOF) and the mean time between failures at these ages
        at: Option<Vec<f64>> => ages;
        /// Rank the models, with and without frailty, by AIC
        rank: bool;
        /// Give every unit's multiplier of the intensity, greatest first
        per_unit: bool;
        /// How the model is tested.
        tests: TestOptions;
        /// How to find the parameters' confidence intervals
        ci: LimitMethod;
        /// Confidence level, between 0 and 1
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
        if self.per_unit && !self.process.frailty {
            let message = "units have multipliers of their own only in a model with frailty";
            return Err(Error::missing(message, Remedy::new("").enable("frailty")));
        }
        self.model.model().map(drop)
    }
}

/// A parameter with its confidence interval.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParameterEstimate {
    /// Its name, estimate and standard errors.
    pub parameter: Parameter,
    /// Its interval, if it has one of the kind asked for.
    pub interval: Option<Interval>,
}

/// The fit to one group, or to all units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GroupFit {
    /// The group's name.
    pub group: Option<String>,
    /// Its units.
    pub sample: Sample,
    /// The fitted process, which answers at any age. If there is none, a notice says why.
    pub fit: Option<Arc<NhppFit>>,
    /// Its parameters.
    pub parameters: Vec<ParameterEstimate>,
    /// The tests for a trend, which need no fit, and those of the model.
    pub tests: Vec<Test>,
    /// Each age of `at`, with the intensity there if it can be estimated.
    pub rates: Vec<(f64, Option<RateEstimate>)>,
    /// With `rank`, the models, best first.
    pub ranking: Vec<RankedModel>,
}

/// The fitted processes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How the data were read.
    pub input: Input,
    /// The options as given.
    pub options: Options,
    /// The process that they came to.
    pub process: Process,
    /// The method that assumes no model, to hold the fit against.
    pub nonparametric: CurveMethod,
    /// All units.
    pub sample: Sample,
    /// The fit to each group, or without `by` the one fit.
    pub groups: Vec<GroupFit>,
    /// Why no group has a fit, if only tests for a trend could be made.
    pub failure: Option<Error>,
    /// What to beware of.
    pub notices: Vec<Notice>,
}

entry_points!();

fn compute(data: &Dataset, options: &Options, context: &Context) -> Result<Outcome, Error> {
    let process = Process::new(&options.model, &options.process, data)?;
    let mut notices = data.input.notices_of_rates();
    notices.extend(process.suspected_periods(&data.sample));
    let (parts, checks) = (data.split(context)?, options.tests.checks(&data.sample));
    let nonparametric = CurveMethod::nonparametric(&process, options.level, &parts);

    let (mut groups, mut failures) = (Vec::new(), Vec::new());
    for part in parts {
        context.check()?;
        let fit = process.estimator().fit(&part.sample).map_err(Error::from);
        let failure = fit.as_ref().err().cloned();
        notices.of_group(&part.name, failure.iter().map(|why| Notice::failure("no fit", why)));
        failures.extend(failure);
        groups.push(describe(part, fit.ok(), (options, &process, &checks), &mut notices));
    }
    let failure = (failures.len() == groups.len()).then(|| failures.swap_remove(0));
    let has_test = groups.iter().flat_map(|own| &own.tests).any(|test| test.outcome.is_ok());
    if let Some(failure) = failure.as_ref().filter(|_| !has_test) {
        return Err(failure.clone());
    }

    for GroupFit { group, sample, rates, .. } in &groups {
        let caveats = rates.iter().filter_map(|&(age, rate)| caveats::of_rate(sample, age, rate));
        notices.of_group(group, caveats);
    }
    for own in groups.iter_mut().filter(|_| options.rank) {
        context.check()?;
        let (ranking, unranked) = ranking::rank(&own.sample, &process);
        notices.of_group(&own.group, unranked);
        own.ranking = ranking;
    }
    for own in &groups {
        notices.of_group(&own.group, own.tests.iter().filter_map(Test::untestable));
    }
    Ok(Outcome {
        input: data.input.clone(),
        options: options.clone(),
        process,
        nonparametric,
        sample: data.sample.clone(),
        groups,
        failure,
        notices: notices.finish(),
    })
}

/// The group's parameters, rates and tests.
fn describe(
    Group { name, sample }: Group,
    fit: Option<NhppFit>,
    (options, process, checks): (&Options, &Process, &Checks),
    notices: &mut Notices,
) -> GroupFit {
    let (mut parameters, mut rates) = (Vec::new(), Vec::new());
    if let Some(fit) = &fit {
        let each = fit.parameters().into_iter().zip(fit.limits(options.ci, options.level));
        parameters
            .extend(each.map(|(parameter, interval)| ParameterEstimate { parameter, interval }));
        rates.extend(options.at.iter().flatten().map(|&age| (age, fit.rate(age, options.level))));
        notices.of_group(&name, fit.warnings().iter().map(Notice::of_warning));
        notices.of_group(&name, costs::carried_by_few(&sample));
        notices.of_group(&name, costs::changing_with_age(&sample));
        notices.of_group(&name, parameters.iter().flat_map(caveats::of_parameter));
    }
    if !process.allows_tests(&sample) {
        parameters.iter_mut().for_each(|own| own.parameter.robust_se = None);
        let message = "no test of trend or fit and no robust standard error is given, as they need each unit's history";
        notices.add(Notice::new("no_test", message));
        let (fit, tests) = (fit.map(Arc::new), Vec::new());
        return GroupFit {
            group: name,
            sample,
            fit,
            parameters,
            tests,
            rates,
            ranking: Vec::new(),
        };
    }
    let (of_trend, of_model) = rayon::join(
        || checks.trend(&sample, process.periods.as_ref()),
        || fit.as_ref().map(|fit| checks.model(fit)).unwrap_or_default(),
    );
    let tests = of_trend.into_iter().chain(of_model).chain(checks.cost(&sample));
    let tests = tests.map(|own| Test::new(own, process.frailty));
    let (fit, tests) = (fit.map(Arc::new), tests.collect());
    GroupFit { group: name, sample, fit, parameters, tests, rates, ranking: Vec::new() }
}
