//! The mean cumulative function (MCF): the mean number or cost of events per unit at each age.

use wobs_data::Sample;
use wobs_io::{Column, Remedy, Table};

use crate::curves::{
    CurveMethod, Estimator, EstimatorOptions, IntervalOptions, ModelUse, PerOptions, Points,
    terminal_events,
};
use crate::input::Needs;
use crate::options::Checked;
use crate::{Context, DataOptions, Dataset, Document, Error, Input, Notice, Tabulate};

options! {
    /// The options of `wobs mcf`.
    pub struct Options {
        /// How to read the data.
        data: DataOptions;
        /// How to estimate the curve.
        curve: EstimatorOptions;
        /// How to find its confidence intervals.
        interval: IntervalOptions;
        /// Ages at which to answer
        at: Option<Vec<f64>> => ages, default("every age with an event");
        /// How many units a curve speaks of.
        scale: PerOptions;
        /// Draw these estimators too
        overlay: Vec<Estimator> => value("A,B,…"), heading("Figure");
    }
}

impl Options {
    fn needs(&self) -> Needs {
        self.curve.process.needs()
    }

    fn model_use(&self) -> ModelUse {
        match self.overlay.iter().any(|estimator| estimator.has_model()) {
            true => ModelUse::Shared,
            false => ModelUse::EstimatorAlone,
        }
    }
}

impl Checked for Options {
    fn check_together(&self) -> Result<(), Error> {
        if self.data.has_terminal() && !self.overlay.is_empty() {
            let message = "no other estimator allows for terminal events, so none can be overlaid";
            return Err(Error::conflict(message, Remedy::new("").remove("overlay")));
        }
        self.curve.check_with_terminal(&self.data, &self.interval, self.model_use())
    }
}

/// The curve of one group, or of all units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GroupCurve {
    /// The group's name.
    pub group: Option<String>,
    /// Its units.
    pub sample: Sample,
    /// Its curve. If it has none, the points have no values and a notice says why.
    pub points: Points,
}

/// The estimated curves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How the data were read.
    pub input: Input,
    /// The options as given.
    pub options: Options,
    /// What they came to on these data.
    pub method: CurveMethod,
    /// All units.
    pub sample: Sample,
    /// The number of terminal events, if a word or code was given for them.
    pub terminal_events: Option<u64>,
    /// The curve of each group, or without `by` the one curve.
    pub curves: Vec<GroupCurve>,
    /// What to beware of.
    pub notices: Vec<Notice>,
}

entry_points!();

fn compute(data: &Dataset, options: &Options, context: &Context) -> Result<Outcome, Error> {
    let groups = data.split(context)?;
    let method =
        CurveMethod::new(&options.curve, &options.interval, data, &groups)?.scaled(&options.scale);
    let mut notices = data.input.notices();
    method.note_model(&options.curve, options.model_use(), &groups, &mut notices);
    notices.extend(options.interval.idle_bootstrap());

    let (mut curves, mut failures) = (Vec::new(), Vec::new());
    for group in groups {
        context.check()?;
        let sample = &group.sample;
        let ages = options.at.clone().unwrap_or_else(|| method.default_ages(sample));
        // Both jobs need the sample sorted, which goes faster while no thread is waiting for it.
        sample.timeline();
        let (curve, at_risk) = rayon::join(
            || method.curve(sample, &ages, context),
            || {
                // The notices need these, and this thread has time.
                sample.risk_sets();
                sample.at_risk(&ages).into_iter().map(|units| units as f64).collect()
            },
        );
        notices.of_group(&group.name, method.notices(sample, &ages, &curve));
        let points = Points::new(ages, at_risk, curve.as_ref().ok());
        curves.push(GroupCurve { group: group.name, sample: group.sample, points });
        failures.extend(curve.err());
    }
    if failures.len() == curves.len() {
        return Err(failures.remove(0));
    }
    Ok(Outcome {
        input: data.input.clone(),
        options: options.clone(),
        terminal_events: method.has_terminal.then(|| terminal_events(&data.sample)),
        method,
        sample: data.sample.clone(),
        curves,
        notices: notices.finish(),
    })
}

impl Tabulate for Outcome {
    fn document(&self) -> Document {
        self.clone().into_document()
    }

    fn into_document(self) -> Document {
        let mut document = Document::new(Some(&self.input), &self.notices);
        self.method.record(self.terminal_events, &mut document);
        let mut labels = Table::new();
        if self.input.options.by.is_some() {
            let names =
                self.curves.iter().flat_map(|own| own.points.labelled(own.group.as_deref()));
            labels = labels.with("group", names.collect::<Column>());
        }
        let rows = Points::table(labels, self.curves.into_iter().map(|own| own.points));
        document.setting("at", &self.options.at).table("rows", rows);
        document
    }
}
