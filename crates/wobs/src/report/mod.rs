//! The analyses that a report is made of, on data that are read once. `wobs-report` writes it.

mod ages;
mod answers;

pub use self::answers::Answers;
use crate::curves::{EstimatorOptions, IntervalOptions, ModelUse, Point};
use crate::input::{Group, Needs};
use crate::notice::Notices;
use crate::options::Checked;
use crate::{
    Context, DataOptions, Dataset, Error, ErrorKind, Input, Notice, causes, compare, fit, mcf,
};

options! {
    /// The options of `wobs report`.
    pub struct Options {
        /// How to read the data.
        data: DataOptions => reword("by", "Also compare the groups of units that this column names");
        /// How to estimate the curves. The model is fitted and tested whatever the estimator.
        curve: EstimatorOptions;
        /// How to find their confidence intervals.
        interval: IntervalOptions;
        /// Ages for the table; the last is the answer's
        at: Option<Vec<f64>> => ages, default("round ages");
    }
}

impl Options {
    fn needs(&self) -> Needs {
        Needs { causes: true, ..self.curve.process.needs() }
    }

    /// The options of the curves, which have a model only if their estimator takes one.
    fn for_curves(&self) -> EstimatorOptions {
        let mut curve = self.curve.clone();
        if !curve.estimator.has_model() {
            (curve.model, curve.process) = Default::default();
        }
        curve
    }

    fn for_the_model(&self) -> fit::Options {
        fit::Options {
            model: self.curve.model.clone(),
            process: self.curve.process.clone(),
            rank: true,
            tests: fit::TestOptions { bootstrap: None, seed: self.interval.seed },
            level: self.interval.level,
            ..Default::default()
        }
    }
}

impl Checked for Options {
    fn check_together(&self) -> Result<(), Error> {
        self.curve.check_with_terminal(&self.data, &self.interval, ModelUse::Shared)
    }
}

/// The findings. A part that the data do not allow holds the reason.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How the data were read.
    pub input: Input,
    /// The options as given.
    pub options: Options,
    /// The curve of all units at the age that the report speaks of.
    pub answer: Point,
    /// That curve at the ages of the table.
    pub curve: mcf::Outcome,
    /// The NHPP, its tests and the ranking of models.
    pub model: Result<fit::Outcome, Error>,
    /// The causes at the answer's age, if there are several.
    pub causes: Option<Result<causes::Outcome, Error>>,
    /// The groups at one age, with `by`: the answer's, or an earlier one if too few groups reach that.
    pub groups: Option<Result<compare::Outcome, Error>>,
    /// Each group's curve at that age.
    pub group_means: Option<mcf::Outcome>,
    /// The rate, the worst units and cohorts, and a forecast.
    pub answers: Answers,
    /// The notices of all parts, each once.
    pub notices: Vec<Notice>,
}

entry_points!();

fn compute(data: &Dataset, options: &Options, context: &Context) -> Result<Outcome, Error> {
    let ages = options.at.clone().unwrap_or_else(|| ages::round_ages(&data.sample));
    let row = match options.at {
        Some(_) => ages.len() - 1,
        None => ages::last_well_observed(&data.sample, &ages),
    };
    let (pooled, mut notices) = (data.pooled(), Notices::default());
    let shared = |at: &[f64]| (options.for_curves(), options.interval.clone(), Some(at.to_vec()));

    let (curve, interval, at) = shared(&ages);
    let whole =
        mcf::run(&pooled, &mcf::Options { curve, interval, at, ..Default::default() }, context)?;
    notices.extend(whole.notices.iter().cloned());

    let model = part(fit::run(&pooled, &options.for_the_model(), context), "no fit", &mut notices)?;
    for mut notice in model.iter().flat_map(|own| own.notices.clone()) {
        // Here `ci` is the curve's, and the parameters' cannot be chosen.
        notice.remedies.retain(|remedy| remedy.settings.iter().all(|own| own.option != "ci"));
        notices.add(notice);
    }

    let causes = has_causes(data).then(|| {
        let (curve, interval, at) = shared(&ages[row..=row]);
        let options = causes::Options { curve, interval, at, ..Default::default() };
        part(causes::run(&pooled, &options, context), "no curves by cause", &mut notices)
    });
    let causes = causes.transpose()?;
    notices.extend(causes.iter().flatten().flat_map(|own| own.notices.clone()));

    let (mut group_means, mut common) = (None, [ages[row]]);
    if data.groups.is_some() {
        if options.at.is_none() {
            common = [common_age(&data.split(context)?, &ages[..=row])];
        }
        let (curve, interval, at) = shared(&common);
        let found =
            mcf::run(data, &mcf::Options { curve, interval, at, ..Default::default() }, context);
        group_means = part(found, "no means by group", &mut notices)?.ok();
    }
    let groups = data.groups.is_some().then(|| {
        let (curve, interval, at) = shared(&common);
        let options = compare::Options { curve, interval, at, ..Default::default() };
        part(compare::run(data, &options, context), "no comparison", &mut notices)
    });
    let groups = groups.transpose()?;
    // The report shows no contrasts.
    let of_groups = groups.iter().flatten().flat_map(|own| own.notices.clone());
    notices.extend(of_groups.filter(|own| !compare::is_about_contrasts(own)));

    Ok(Outcome {
        input: data.input.clone(),
        options: options.clone(),
        answer: whole.curves[0].points.point(row),
        curve: whole,
        model,
        causes,
        groups,
        group_means,
        answers: answers::find(data, options, &mut notices, context)?,
        notices: notices.finish(),
    })
}

/// Whether events have several causes. Numbers that may as well be costs are not taken for any.
fn has_causes(data: &Dataset) -> bool {
    data.causes.len() > 1 && data.notices.iter().all(|own| own.code != "codes_as_events")
}

/// The last of these ages that nearly all groups reach, so that one young cohort does not set it.
fn common_age(groups: &[Group], ages: &[f64]) -> f64 {
    const NEARLY_ALL: f64 = 0.8;
    let mut horizons: Vec<f64> = groups.iter().map(|own| own.sample.horizon()).collect();
    horizons.sort_by(|a, b| b.total_cmp(a));
    let reach = horizons[(NEARLY_ALL * horizons.len() as f64).ceil() as usize - 1];
    ages.iter().copied().rfind(|&age| age <= reach).unwrap_or(reach)
}

/// Lets the report go on without a part that the data do not allow.
fn part<T>(
    result: Result<T, Error>,
    lack: &str,
    notices: &mut Notices,
) -> Result<Result<T, Error>, Error> {
    match result {
        Err(error) if error.kind() != ErrorKind::Data => Err(error),
        result => Ok(result.inspect_err(|error| notices.add(Notice::failure(lack, error)))),
    }
}
