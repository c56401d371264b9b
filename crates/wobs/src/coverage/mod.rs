//! How often each confidence interval would hold the true MCF in the data's own windows.

mod study;
mod tables;
mod truth;

use wobs_ci::{IntervalProcedure, Method, Resampling};
use wobs_data::Sample;
use wobs_io::Remedy;

pub use self::study::GroupCoverage;
pub use self::truth::{TrueIntensity, Truth, TruthOptions};
use crate::curves::{
    CurveMethod, Estimator, EstimatorOptions, IntervalOptions, ModelUse, varies_units,
};
use crate::input::Needs;
use crate::notice::Notices;
use crate::options::{Checked, Named, Rule};
use crate::{Context, DataOptions, Dataset, Error, ErrorKind, Input, Notice};

/// With more windows and events than this, resampling every data set would take minutes, so it waits
/// to be asked for.
const MAX_RESAMPLED_RECORDS: usize = 1000;

options! {
    /// The options of `wobs coverage`. A terminal event ends its unit's observation.
    pub struct Options {
        /// How to read the data.
        data: DataOptions;
        /// Data sets to simulate
        datasets: u64 = 1000 => value("N"), rule(Rule::Between(2, 1_000_000_000));
        /// Ages at which to judge the intervals
        at: Option<Vec<f64>> => ages, default("half-way, the horizon and after drops");
        /// What data sets are simulated from.
        truth: TruthOptions => heading("The simulated truth");
        /// How to estimate the curve.
        curve: EstimatorOptions;
        /// The intervals to judge. Every procedure is tried unless `ci` or `band` names one.
        interval: IntervalOptions => reword("ci", "Try only this way to find confidence intervals");
    }
}

impl Checked for Options {
    fn check_together(&self) -> Result<(), Error> {
        self.curve.check(&self.interval, ModelUse::EstimatorAlone)?;
        if self.curve.process.has_periods_by_row() {
            let remedy = Remedy::new("for their width or their ends").ask("periods", "WIDTH");
            return Err(Error::invalid("periods", "simulated data have no rows to close periods")
                .remedy(remedy));
        }
        Ok(())
    }
}

impl Options {
    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn procedures(
        &self,
        estimator: Estimator,
        sample: &Sample,
        notices: &mut Notices,
    ) -> Vec<Box<dyn IntervalProcedure>> {
        if self.interval.ci.is_some() || self.interval.band {
            notices.extend(self.interval.idle_bootstrap());
            let has_variance = self.curve.variance != wobs_data::Variance::default();
            if has_variance && self.interval.procedure().resampling() == Resampling::Estimates {
                notices.add(Notice::new("option_ignored", "these intervals use no variance"));
            }
            return vec![self.interval.procedure()];
        }
        let records: usize =
            sample.units().map(|unit| unit.windows().len() + unit.events().len()).sum();
        let resamples = self.interval.bootstrap.is_some() || records <= MAX_RESAMPLED_RECORDS;
        if !resamples {
            let message = "the bootstrap procedures, abc and empirical-likelihood are slow on so \
                           large a file and were left out";
            let remedy =
                Remedy::new("to add them").set("bootstrap", self.interval.resamples_if_needed());
            notices.add(Notice::new("bootstrap_left_out", message).remedy(remedy));
        }
        (Method::all().into_iter().map(|(method, _)| method))
            .filter(|method| *method != Method::Profile || estimator == Estimator::Nhpp)
            .filter(|method| resamples || !varies_units(*method))
            .map(|method| Box::new(method) as Box<dyn IntervalProcedure>)
            .collect()
    }
}

/// What the simulations found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How the data were read.
    pub input: Input,
    /// The options as given.
    pub options: Options,
    /// The estimator that they came to on these data.
    pub method: CurveMethod,
    /// The names of the interval procedures that were tried.
    pub procedures: Vec<String>,
    /// The number of resamples, if any of them takes some.
    pub resamples: Option<usize>,
    /// Each group that could be simulated, or without `by` all units as one.
    pub groups: Vec<GroupCoverage>,
    /// What the figures take for granted, in words.
    pub assumption: &'static str,
    /// What to beware of.
    pub notices: Vec<Notice>,
}

entry_points!();

fn compute(data: &Dataset, options: &Options, context: &Context) -> Result<Outcome, Error> {
    data.input.require_histories(
        "a study of coverage",
        Remedy::new("give a file with a row for each event"),
    )?;
    let parts = data.split(context)?;
    let method = CurveMethod::censoring(&options.curve, &options.interval, data, &parts)?;
    let mut notices = data.input.notices();
    // An automatic truth takes the model, whatever the estimator.
    let is_shared = options.truth.truth == TrueIntensity::Auto;
    let model_use = if is_shared { ModelUse::Shared } else { ModelUse::EstimatorAlone };
    let owned = options.procedures(method.estimator, &data.sample, &mut notices);
    method.note_model(&options.curve, model_use, &parts, &mut notices);
    let procedures: Vec<_> = owned.iter().map(Box::as_ref).collect();
    options.interval.check_resamples(&procedures)?;

    let (estimator, mut groups) = (method.build(), Vec::new());
    for part in &parts {
        context.check()?;
        match GroupCoverage::simulate(part, estimator.as_ref(), &procedures, options, context) {
            Ok(found) => {
                notices.of_group(&part.name, found.caveats());
                groups.push(found);
            }
            Err(why) if why.kind() == ErrorKind::Data && part.name.is_some() => {
                notices.of_group(&part.name, [Notice::failure("not simulated", &why)]);
            }
            Err(failure) => return Err(failure),
        }
    }
    let notices = notices.finish();
    if groups.is_empty() {
        let why: Vec<_> = notices.iter().map(Notice::to_string).collect();
        return Err(Error::data(
            "no_simulation",
            format!("no group could be simulated:\n{}", why.join("\n")),
        ));
    }
    let resamples = procedures.iter().any(|own| own.resampling() != Resampling::None);
    Ok(Outcome {
        input: data.input.clone(),
        options: options.clone(),
        method,
        procedures: procedures.iter().map(|own| own.name().into()).collect(),
        resamples: resamples.then(|| options.interval.resamples_if_needed()),
        groups,
        assumption: "These figures assume the fitted model. They cannot see what it misses, such as \
                     a change of rate at ages that nobody watched.",
        notices,
    })
}
