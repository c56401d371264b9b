//! Regression on the intensity: covariates, repairs, earlier events and frailty.

mod advice;
mod cause;
mod choices;
mod details;
mod exposure;
mod extras;
mod histories;
mod model;
mod spelling;
mod tables;

use std::borrow::Cow;

use wobs_data::Sample;
use wobs_dynamic::{AgeEffect, Arm, Curve, Fit, Influence, ProportionalTest, TermTest};
use wobs_io::{Remedy, Source, Stretches};

pub use self::choices::{Detail, EffectKind, Limits, RepairKind};
pub use self::details::{DetailOptions, NextEvent, Predicted};
pub use self::model::ModelOptions;
use crate::input::Needs;
use crate::options::{Checked, DEFAULT_LEVEL};
use crate::{Context, DataOptions, Dataset, Error, Input, Notice, analysis};

options! {
    /// The options of `wobs regress`. A terminal event ends its unit's observation.
    pub struct Options {
        /// Confidence level, between 0 and 1
        level: f64 = DEFAULT_LEVEL => level;
        /// The model, and how it is fitted.
        model: ModelOptions;
        /// What is wanted beside the parameters.
        details: DetailOptions => heading("More results");
        /// How to read the data. `cost` and `by` are refused.
        data: DataOptions => refusing(&["cost", "by"]);
    }
}

impl Options {
    fn needs(&self) -> Needs {
        let columns = |model: wobs_dynamic::Regression| {
            model.columns().into_iter().map(String::from).collect()
        };
        Needs {
            causes: self.needs_causes(),
            rows: Some(self.model.build(self.level).map_or(Vec::new(), columns)),
            ..Needs::default()
        }
    }
}

impl Checked for Options {
    fn check_together(&self) -> Result<(), Error> {
        if self.data.cost {
            return Err(Error::refused(
                "cost",
                "the regression models the rate of events, not their cost",
            ));
        }
        if let Some(column) = &self.data.by {
            let remedy = Remedy::new("to compare them").set("categorical", column).remove("by");
            let error = Error::usage("option_refused", "a regression takes groups as a covariate");
            return Err(error.about("by").remedy(remedy));
        }
        if self.model.family().needs_deaths() && !self.data.has_terminal() {
            let remedy = Remedy::new("if a word or a code marks them").ask("terminal", "WORD");
            let error = Error::missing("this model is for data with terminal events", remedy);
            return Err(error.remedy(Remedy::new("if a column does").ask("terminal_column", "COL")));
        }
        self.check_exposure()?;
        self.model.build(self.level).map(drop)
    }
}

/// The fitted regression.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How the data were read.
    pub input: Input,
    /// The options as given.
    pub options: Options,
    /// The parameters, and the model that answers for other ages and covariates.
    pub fit: Fit,
    /// The further tables that the options ask for or imply, in order.
    pub details: Vec<Detail>,
    /// With [`Detail::Baseline`], the baseline: one curve, or one for each event number.
    pub baseline: Vec<Curve>,
    /// With [`Detail::NextEvent`], the time to the next event of each unit asked about.
    pub next_events: Vec<NextEvent>,
    /// The joint test of each term.
    pub terms: Vec<TermTest>,
    /// In a model of counts, each arm's events in one unit of exposure, averaged over the sample.
    pub rates: Vec<Arm>,
    /// With [`Detail::Predicted`], the mean of each unit asked about.
    pub predicted: Vec<Predicted>,
    /// With [`Detail::Arms`], the mean of each arm.
    pub arms: Vec<Arm>,
    /// With [`Detail::Proportional`], the test of each term and of all.
    pub proportional: Vec<ProportionalTest>,
    /// With [`Detail::Effects`], each coefficient on each stretch of age.
    pub effects: Vec<AgeEffect>,
    /// With [`Detail::Influence`], that of each unit or cluster.
    pub influence: Vec<Influence>,
    /// What to beware of.
    pub notices: Vec<Notice>,
}

shared_traits!();

/// Checks the options, and reads the data with all that this analysis needs of them.
///
/// # Errors
/// If the options are wrong, the data cannot be read or can be read in more than one way, or their
/// rows have faults.
pub fn read(
    source: impl Into<Source>,
    options: &Options,
    context: &Context,
) -> Result<Dataset, Error> {
    let source = source.into();
    analysis::checked(options, context, || {
        Dataset::read(source, &options.reading(), options.needs(), context)
            .map_err(spelling::with_nearest)
    })
}

/// Fits the model to data that have been read. The options under `data` may be left unset, as the
/// data know how they were read.
///
/// # Errors
/// If the options are wrong or differ from those with which the data were read, the model cannot be
/// fitted, or the work is cancelled.
pub fn run(data: &Dataset, options: &Options, context: &Context) -> Result<Outcome, Error> {
    let mut options = Options { data: options.reading(), ..options.clone() };
    analysis::adopt(&mut options.data, &data.input.options)?;
    analysis::finished(&options, context, || {
        data.check_meets(&options.needs())?;
        compute(data, &options, context).map_err(|error| error.after(&data.input.reading))
    })
}

/// Reads the data and fits the model. It needs less memory than [`read`] and [`run`], as the
/// reader's copy of the data is gone before the fit starts.
///
/// # Errors
/// As [`read`] and [`run`].
pub fn analyse(
    source: impl Into<Source>,
    options: &Options,
    context: &Context,
) -> Result<Outcome, Error> {
    let Dataset { contents, input, .. } = read(source, options, context)?;
    let wobs_io::Dataset { sample, stretches, causes, .. } = contents;
    let rows = Cow::Owned(stretches.unwrap_or_default());
    analysis::finished(options, context, || fit(input, (sample, &causes), rows, options, context))
}

fn compute(data: &Dataset, options: &Options, context: &Context) -> Result<Outcome, Error> {
    let rows = data.stretches.as_ref().map(Cow::Borrowed).unwrap_or_default();
    fit(data.input.clone(), (data.sample.clone(), &data.causes), rows, options, context)
}

fn fit(
    input: Input,
    (sample, causes): (Sample, &[String]),
    mut rows: Cow<'_, Stretches>,
    options: &Options,
    context: &Context,
) -> Result<Outcome, Error> {
    input
        .require_histories("a regression", Remedy::new("give a file with a row for each event"))?;
    let regression = options.model.build(options.level)?.with_cancellation(context.cancellation());
    if options.model.exposure.is_some() {
        exposure::check(&input, &sample)?;
    }
    let mut notices = input.notices_of_rates();
    if let Some(counts) = options.counted_causes(causes, &mut notices)? {
        cause::keep(&counts, &sample, rows.to_mut(), &mut notices);
    }
    let histories = histories::histories(sample, rows)?;
    let step = context.step("refits");
    let fit = regression.fit_with_progress(&histories, |_, refits| step.advance(1, refits));
    drop(step);
    let fit = fit.map_err(|error| advice::with_remedies(error, &options.model))?;

    notices.extend(fit.warnings.iter().map(advice::notice));
    let mut outcome = Outcome {
        input,
        options: options.clone(),
        details: options.details.wanted(&fit, &options.model),
        terms: fit.term_tests(),
        fit,
        baseline: Vec::new(),
        next_events: Vec::new(),
        rates: Vec::new(),
        predicted: Vec::new(),
        arms: Vec::new(),
        proportional: Vec::new(),
        effects: Vec::new(),
        influence: Vec::new(),
        notices: Vec::new(),
    };
    outcome.add_details(&mut notices, context)?;
    Ok(Outcome { notices: notices.finish(), ..outcome })
}
