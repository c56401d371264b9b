//! The test that groups have one MCF, and the differences between their curves.

mod contrasts;
mod strata;
mod tables;

use wobs_ci::Difference;
use wobs_data::Sample;
use wobs_io::{Labels, Remedy};
use wobs_np::{AgeWeight, Contrast, GroupTest, GroupVerdict};

use self::contrasts::Contrasts;
pub(crate) use self::contrasts::is_about_contrasts;
use self::strata::Strata;
use crate::curves::{
    CurveMethod, EstimatorOptions, IntervalOptions, ModelUse, Per, PerOptions, Point, Points,
    sorted_ages, terminal_events,
};
use crate::input::{Group, Needs};
use crate::notice::Notices;
use crate::options::Checked;
pub use crate::permutations::PermutationOptions;
use crate::permutations::{TEST, uncorrected};
use crate::{Context, DataOptions, Dataset, Error, Input, Notice, counted, number};

choices! {
    impl AgeWeight {
        /// All alike; best if one group's rate is a multiple of the other's
        Equal = "equal",
        /// Each by the share of events still to come; for a difference that fades
        Early = "early",
    }
}

options! {
    /// The options of `wobs compare`.
    pub struct Options {
        /// How to read the data. `by` is required.
        data: DataOptions => reword("by", "The column that names each unit's group");
        /// The group whose curve is taken from each of the others
        reference: Option<String> => value("GROUP"), default("the first"), heading(TEST);
        /// A column of strata; the test and the rate ratio compare units only within each
        strata: Option<String> => value("COL"), heading(TEST);
        /// How the test weights the ages
        weight: AgeWeight => heading(TEST);
        /// How the p-value is corrected.
        test: PermutationOptions;
        /// How to estimate the curves.
        curve: EstimatorOptions;
        /// How to find confidence intervals.
        interval: IntervalOptions;
        /// Ages at which to answer; the greatest is that of the contrasts
        at: Option<Vec<f64>> => ages, default("every age with an event");
        /// How many units a curve speaks of.
        scale: PerOptions;
    }
}

impl Options {
    fn needs(&self) -> Needs {
        let needs = self.curve.process.needs();
        Needs { rows: self.strata.clone().map(|name| vec![name]).or(needs.rows), ..needs }
    }
}

impl Checked for Options {
    fn check_together(&self) -> Result<(), Error> {
        if self.data.by.is_none() {
            let remedy = Remedy::new("to name their column").ask("by", "COL");
            return Err(Error::missing("there are no groups to compare", remedy));
        }
        if self.strata.is_some() && self.strata == self.data.by {
            let message = "strata that are the groups leave nothing to compare";
            return Err(Error::conflict(message, Remedy::new("").remove("strata")));
        }
        self.curve.check_with_terminal(&self.data, &self.interval, ModelUse::EstimatorAlone)
    }
}

/// One of the groups.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComparedGroup {
    /// Its name.
    pub group: String,
    /// Its units.
    pub sample: Sample,
    /// Its curve at its own last age.
    pub end: Point,
    /// Ages, each with its curve less the reference's if both have a value there. The reference
    /// itself has none.
    pub differences: Vec<(f64, Option<Difference>)>,
    /// By how much it differs from the reference, which itself has none.
    pub contrasts: Vec<Contrast>,
}

/// The comparison.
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
    /// The groups, in order.
    pub groups: Vec<ComparedGroup>,
    /// The position of the reference among them.
    pub reference: usize,
    /// The robust score test that their curves are equal, or with terminal events their rates
    /// among survivors.
    pub test: Result<GroupVerdict, Error>,
    /// The age up to which the contrasts compare means and areas.
    pub contrast_age: f64,
    /// What to beware of.
    pub notices: Vec<Notice>,
}

entry_points!();

fn compute(data: &Dataset, options: &Options, context: &Context) -> Result<Outcome, Error> {
    data.input.require_histories(
        "a test of groups",
        Remedy::new("for each group's curve").running("mcf"),
    )?;
    let parts = data.split(context)?;
    let reference = find_reference(&parts, options)?;
    let method =
        CurveMethod::new(&options.curve, &options.interval, data, &parts)?.scaled(&options.scale);
    let mut notices = data.input.notices();
    method.note_model(&options.curve, ModelUse::EstimatorAlone, &parts, &mut notices);
    notices.extend(options.interval.idle_bootstrap());

    let mut groups: Vec<_> =
        parts.into_iter().map(|part| summarise(part, &method, &mut notices, context)).collect();
    let strata = options.strata.as_ref().map(|name| Strata::new(data, name)).transpose()?;
    let test = test(data, options, strata.as_ref(), &mut notices, context);
    let base = groups[reference].clone();
    for own in groups.iter_mut().filter(|own| own.group != base.group) {
        context.check()?;
        let pair = [&own.sample, &base.sample];
        let ages = options.at.clone().unwrap_or_else(|| {
            // Those at which either curve steps or bends, as far as both go.
            let mut ages = pair.map(|sample| method.default_ages(sample)).concat();
            ages.retain(|&age| pair.iter().all(|sample| sample.spans(age)));
            sorted_ages(ages)
        });
        let (found, caveats) = match method.differences(pair, &ages, context) {
            Ok(found) => {
                let caveats = blanks(&ages, &found);
                (found, caveats)
            }
            Err(why) => (vec![None; ages.len()], vec![Notice::failure("no estimate", &why)]),
        };
        let subject = format!("{} less {}", own.group, base.group);
        notices.extend(caveats.into_iter().map(|notice| notice.about(&subject)));
        own.differences = ages.into_iter().zip(found).collect();
    }
    let contrast_age = contrasts::age(&groups, options.at.as_deref());
    let contrasts =
        Contrasts { age: contrast_age, has_terminal: method.has_terminal, strata: strata.as_ref() };
    for position in (0..groups.len()).filter(|&position| position != reference) {
        groups[position].contrasts =
            contrasts.between(&groups, [position, reference], &mut notices)?.per(method.per);
    }
    Ok(Outcome {
        input: data.input.clone(),
        options: options.clone(),
        terminal_events: method.has_terminal.then(|| terminal_events(&data.sample)),
        method,
        sample: data.sample.clone(),
        groups,
        reference,
        test,
        contrast_age,
        notices: notices.finish(),
    })
}

fn find_reference(groups: &[Group], options: &Options) -> Result<usize, Error> {
    let Some(asked) = &options.reference else { return Ok(0) };
    groups.iter().position(|group| group.name == options.reference).ok_or_else(|| {
        let [column, first] =
            [&options.data.by, &groups[0].name].map(|own| own.as_deref().unwrap_or(""));
        let error = Error::data("no_such_group", format!("{column} has no group {asked}"));
        error.about("reference").remedy(Remedy::new("for its first").set("reference", first))
    })
}

fn summarise(
    Group { name, sample }: Group,
    method: &CurveMethod,
    notices: &mut Notices,
    context: &Context,
) -> ComparedGroup {
    let ages = vec![sample.horizon()];
    let curve = method.curve(&sample, &ages, context);
    notices.of_group(&name, method.notices(&sample, &ages, &curve));
    let at_risk = vec![sample.at_risk(&ages)[0] as f64];
    let end = Points::new(ages, at_risk, curve.as_ref().ok()).point(0);
    ComparedGroup {
        group: name.unwrap_or_default(),
        sample,
        end,
        differences: Vec::new(),
        contrasts: Vec::new(),
    }
}

fn test(
    data: &Dataset,
    options: &Options,
    strata: Option<&Strata>,
    notices: &mut Notices,
    context: &Context,
) -> Result<GroupVerdict, Error> {
    let labels: Vec<&str> = data.groups.iter().flat_map(Labels::iter).flatten().collect();
    let test = GroupTest::new().permutations(options.test.permutations).seed(options.interval.seed);
    let (test, sample) = (test.weight(options.weight), context.attach(&data.sample));
    let verdict = match strata {
        Some(strata) => test.run_stratified(&sample, &labels, &strata.of_rows),
        None => test.run(&sample, &labels),
    };
    let verdict = (verdict.map_err(Error::from))
        .inspect_err(|failure| notices.add(Notice::failure("no test", failure)))?;
    for why in &verdict.left_out {
        notices.add(Notice::new("left_out_of_test", format!("left out of the test: {why}")));
    }
    if verdict.df + 1 < verdict.groups.len() {
        let message = format!(
            "the test sees {} between its {} groups: the others have no events at common ages",
            counted(verdict.df as u64, "contrast"),
            verdict.groups.len()
        );
        notices.add(Notice::new("fewer_contrasts", message));
    }
    notices.extend(uncorrected(verdict.reference));
    Ok(verdict)
}

/// Why some cells are empty or rest on imputation, with the first age concerned.
fn blanks(ages: &[f64], found: &[Option<Difference>]) -> Vec<Notice> {
    type Applies = fn(&Option<Difference>) -> bool;
    const REASONS: [(Applies, &str, &str); 3] = [
        (
            Option::is_none,
            "not_estimable",
            "there is no difference: one of the curves does not reach that age",
        ),
        (
            |at| at.is_some_and(|at| at.se.is_none() || at.interval.is_none()),
            "no_interval",
            "one of the curves has no variance or no interval; `wobs mcf` with the same groups says why",
        ),
        (
            |at| at.is_some_and(|at| at.estimates.iter().any(|own| own.filled != 0.0)),
            "gaps",
            "part of a curve is filled in over ages at which its group was not observed",
        ),
    ];
    let notice = |(applies, code, reason): (Applies, _, _)| {
        let first = ages[found.iter().position(applies)?];
        Some(Notice::new(code, format!("first at {}, {reason}", number(first))))
    };
    REASONS.into_iter().filter_map(notice).collect()
}
