//! Regression on the intensity: covariates, repairs, earlier events and frailty.

mod advice;
mod cause;
mod choices;
mod details;
mod histories;
mod model;
mod tables;

use std::borrow::Cow;

use wobs_data::Sample;
use wobs_dynamic::{Curve, CurvePoint, Fit};
use wobs_io::{Remedy, Source, Stretches};

pub use self::choices::{Detail, EffectKind, Limits, RepairKind};
pub use self::details::{DetailOptions, NextEvent};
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
    /// What to beware of.
    pub notices: Vec<Notice>,
}

entry_points!(without analyse);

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
    let mut notices = input.notices_of_rates();
    if let Some(counts) = options.counted_causes(causes)? {
        cause::keep(&counts, &sample, rows.to_mut(), &mut notices);
    }
    let histories = histories::histories(sample, rows)?;
    let step = context.step("refits");
    let fit = regression.fit_with_progress(&histories, |_, refits| step.advance(1, refits));
    drop(step);
    let fit = fit.map_err(|error| advice::with_remedies(error, &options.model))?;

    notices.extend(fit.warnings.iter().map(advice::notice));
    let (details, at) = (options.details.wanted(&fit), options.details.at.as_deref());
    let (mut baseline, mut next_events) = (Vec::new(), Vec::new());
    for detail in &details {
        match detail {
            Detail::Baseline => {
                baseline = fit.baseline(at);
                notices.extend(blanks(&baseline));
            }
            Detail::NextEvent => {
                notices.extend(options.details.idle_events(&options.model));
                next_events = options.details.next_events(&fit, at, context)?;
                for own in next_events.iter().filter(|own| own.curve.points.is_empty()) {
                    let why = "the data hold no event at a later effective age";
                    notices.add(Notice::new(
                        "not_estimable",
                        format!("no curve for {}: {why}", own.given),
                    ));
                }
                notices.extend(blanks(next_events.iter().map(|own| &own.curve)));
            }
            Detail::Units => {}
        }
    }
    let (options, notices) = (options.clone(), notices.finish());
    Ok(Outcome { input, options, fit, details, baseline, next_events, notices })
}

fn blanks<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> Option<Notice> {
    let is_blank =
        |point: &CurvePoint| point.survivor.is_none() || point.cumulative_hazard.is_none();
    curves.into_iter().flat_map(|curve| &curve.points).any(is_blank).then(|| {
        let message =
            "a curve has no value where no unit was at risk, or where its hazard overflows";
        Notice::new("not_estimable", message)
    })
}
