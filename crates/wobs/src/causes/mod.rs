//! A curve for each cause of failure, the causes' ranking, and the test that they are equal.

mod curves;
mod tables;
mod test;

use wobs_causes::{CauseVerdict, Causes, Pair};
use wobs_data::Sample;

use self::curves::Fitter;
pub use self::curves::{CauseCurve, label};
pub use self::test::{Covariance, TestOptions};
use crate::curves::{
    CurveMethod, EstimatorOptions, IntervalOptions, ModelUse, PerOptions, terminal_events,
};
use crate::input::{Group, Needs};
use crate::options::Checked;
use crate::{Context, DataOptions, Dataset, Error, Input, Notice};

options! {
    /// The options of `wobs causes`.
    pub struct Options {
        /// How to read the data.
        data: DataOptions;
        /// How the causes are tested.
        test: TestOptions;
        /// How to estimate the curves.
        curve: EstimatorOptions;
        /// How to find their confidence intervals.
        interval: IntervalOptions;
        /// Ages at which to answer
        at: Option<Vec<f64>> => ages, default("every age with an event");
        /// How many units a curve speaks of.
        scale: PerOptions;
    }
}

impl Options {
    fn needs(&self) -> Needs {
        Needs { causes: true, ..self.curve.process.needs() }
    }
}

impl Checked for Options {
    fn check_together(&self) -> Result<(), Error> {
        self.curve.check_with_terminal(&self.data, &self.interval, ModelUse::EstimatorAlone)
    }
}

/// The causes in one group, or in all units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GroupCauses {
    /// The group's name.
    pub group: Option<String>,
    /// Its units, with the events of every cause.
    pub sample: Sample,
    /// The curve of each cause.
    pub curves: Vec<CauseCurve>,
    /// The age at which they are ranked.
    pub ranking_age: f64,
    /// Their positions, greatest share first.
    pub ranking: Vec<usize>,
    /// The test that they are equal.
    pub test: Result<CauseVerdict, Error>,
    /// With `pairwise`, the test of each pair.
    pub pairs: Option<Vec<Pair>>,
}

/// The causes' curves and tests.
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
    /// The names that the events' causes point into.
    pub causes: Vec<String>,
    /// The number of terminal events, if a word or code was given for them.
    pub terminal_events: Option<u64>,
    /// Each group, or without `by` all units as one.
    pub groups: Vec<GroupCauses>,
    /// What to beware of.
    pub notices: Vec<Notice>,
}

entry_points!();

fn compute(data: &Dataset, options: &Options, context: &Context) -> Result<Outcome, Error> {
    options.test.check_names(&data.causes)?;
    let parts = data.split(context)?;
    let method =
        CurveMethod::new(&options.curve, &options.interval, data, &parts)?.scaled(&options.scale);
    let mut notices = data.input.notices();
    method.note_model(&options.curve, ModelUse::EstimatorAlone, &parts, &mut notices);
    if options.test.covariance != Covariance::Bootstrap {
        notices.extend(options.interval.idle_bootstrap());
    }

    let (at, confidence) = (options.at.as_deref(), options.interval.confidence());
    let fitter = Fitter { method: &method, confidence, at, context };
    let (mut groups, mut failures) = (Vec::new(), Vec::new());
    for Group { name: group, sample } in parts {
        let (causes, ranking_age) =
            (Causes::new(&sample, &data.causes)?, fitter.ranking_age(&sample));
        let fitted = fitter.fit_all(&causes, ranking_age)?;
        let advice = method.advice(&sample, at.unwrap_or(&[sample.horizon()]));
        notices.of_group(&group, advice.into_iter().chain(fitted.notices));
        failures.extend(fitted.failures);

        let mut curves = fitted.curves;
        let means: Vec<_> = curves.iter().map(|own| own.ranked_point?.mcf).collect();
        let mut ranking = Vec::new();
        for rank in wobs_causes::ranking(&means) {
            curves[rank.cause].share = rank.share;
            ranking.push(rank.cause);
        }
        let (test, pairs) = options.test.run(&group, &causes, &options.interval, &mut notices);
        groups.push(GroupCauses { group, sample, curves, ranking_age, ranking, test, pairs });
    }
    let curve_count: usize = groups.iter().map(|own| own.curves.len()).sum();
    if !failures.is_empty() && failures.len() == curve_count {
        return Err(failures.remove(0));
    }
    Ok(Outcome {
        input: data.input.clone(),
        options: options.clone(),
        terminal_events: method.has_terminal.then(|| terminal_events(&data.sample)),
        method,
        sample: data.sample.clone(),
        causes: data.causes.clone(),
        groups,
        notices: notices.finish(),
    })
}
