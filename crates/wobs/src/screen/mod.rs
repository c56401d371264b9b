//! Early warning: the cohorts, and the causes within them, that have more events than the other
//! cohorts predict at the same ages and exposure.

mod tables;

use wobs_data::Sample;
use wobs_fleet::{Finding, FleetError, Periods, Screened, Screening};
use wobs_io::{Labels, Remedy};

use crate::every::Schedule;
use crate::input::Needs;
use crate::options::{Checked, DEFAULT_LEVEL, Rule};
use crate::{Context, DataOptions, Dataset, Error, Input, Notice, Period, counted};

/// With fewer cohorts than this, how much ordinary ones differ is hardly known.
const FEW_COHORTS: usize = 6;
/// A spread above this hides a cohort whose rate has doubled.
const WIDE_SPREAD: f64 = 0.2;
const DAYS_A_MONTH: f64 = 365.25 / 12.0;

options! {
    /// The options of `wobs screen`. A terminal event ends a unit's exposure.
    pub struct Options {
        /// How to read the data. `by` is required, and costs are refused.
        data: DataOptions => refusing(&["cost"]),
            reword("by", "The column that names each unit's cohort, such as `month(Build Date)`");
        /// The greatest chance of any false flag, over all cohorts, causes and monthly looks
        false_alarms: f64 = 0.05 => level;
        /// Take cohorts whose rates differ by this coefficient of variation as ordinary; more is
        /// allowed for if the data show more
        cohort_spread: f64 = 0.05 => value("CV"), rule(Rule::NotNegative);
        /// Confidence level of the ratios, between 0 and 1
        level: f64 = DEFAULT_LEVEL => level;
    }
}

impl Options {
    fn needs(&self) -> Needs {
        Needs { causes: true, ..Needs::default() }
    }
}

impl Checked for Options {
    fn check_together(&self) -> Result<(), Error> {
        if self.data.cost {
            return Err(Error::refused("cost", "it is not available: screening counts events"));
        } else if self.cohort_spread > 1.0 {
            return Err(Error::invalid(
                "cohort_spread",
                "expected a share from 0 to 1, such as 0.1",
            ));
        } else if self.data.by.is_none() {
            let remedy =
                Remedy::new("to name their column, or month(COL) for a date").ask("by", "COL");
            return Err(Error::missing("there are no cohorts to compare", remedy));
        }
        Ok(())
    }
}

/// What was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How the data were read.
    pub input: Input,
    /// The options as given.
    pub options: Options,
    /// All units.
    pub sample: Sample,
    /// The names of the cohorts, in order.
    pub cohorts: Vec<String>,
    /// The position among them of each row of units.
    pub cohort_of: Vec<u32>,
    /// The names of the causes that were screened: none unless there are several.
    pub causes: Vec<String>,
    /// The months at whose ends the data were looked at: none if there are no dates.
    pub looks: Vec<Period>,
    /// A month as an age, if there are dates.
    pub month: Option<f64>,
    /// Each cohort's total, and then its causes.
    pub screened: Screened,
    /// What to beware of.
    pub notices: Vec<Notice>,
}

entry_points!();

fn compute(data: &Dataset, options: &Options, context: &Context) -> Result<Outcome, Error> {
    let (cohorts, cohort_of) = data.groups.as_ref().map(numbered).unwrap_or_default();
    let causes = if data.causes.len() > 1 { data.causes.clone() } else { Vec::new() };
    let mut screening = Screening::new()
        .false_alarms(options.false_alarms)
        .least_spread(options.cohort_spread)
        .level(options.level)
        .causes(causes.len())
        .poisson(!data.has_histories);
    let mut looks = Vec::new();
    if let Some(calendar) = data.calendar.as_ref().filter(|_| data.sample.exposure() > 0.0) {
        let Schedule { periods, edges } = Schedule::dates(calendar, 1, data.times(calendar))?;
        let months = if data.is_counted() { Periods::ending_at } else { Periods::starting_at };
        (screening, looks) = (screening.looks(calendar.origins.clone(), months(edges)?), periods);
    }
    let screened = screening.run(&context.attach(&data.sample), &cohort_of).map_err(|error| {
        let remedies = match error {
            FleetError::OneCohort => vec![
                Remedy::new("for finer cohorts").ask("by", "COL"),
                Remedy::new("for this one's rate and its trend").running("rate"),
            ],
            FleetError::TooManyCells { .. } => vec![
                Remedy::new("for coarser cohorts").ask("by", "COL"),
                Remedy::new("to screen only their totals").set("cause", "none"),
            ],
            _ => Vec::new(),
        };
        Error::from(error).with_remedies(remedies)
    })?;
    let month = |calendar: &wobs_io::Calendar| DAYS_A_MONTH * calendar.day();
    let mut outcome = Outcome {
        input: data.input.clone(),
        options: options.clone(),
        sample: data.sample.clone(),
        month: data.calendar.as_ref().map(month),
        cohorts,
        cohort_of,
        causes,
        looks,
        screened,
        notices: Vec::new(),
    };
    let mut notices = data.input.notices_of_rates();
    notices.extend(outcome.caveats());
    outcome.notices = notices.finish();
    Ok(outcome)
}

/// The levels that some row has, and each row's position among them.
fn numbered(labels: &Labels) -> (Vec<String>, Vec<u32>) {
    let levels = || (0..labels.len()).map(|row| labels.level(row).unwrap_or(0));
    let (mut names, mut numbers) = (Vec::new(), vec![None; labels.levels().len()]);
    levels().for_each(|level| numbers[level] = Some(0));
    for (number, name) in numbers.iter_mut().zip(labels.levels()).filter(|own| own.0.is_some()) {
        *number = Some(names.len() as u32);
        names.push(name.into());
    }
    (names, levels().filter_map(|level| numbers[level]).collect())
}

impl Outcome {
    /// Each cohort's total.
    pub fn totals(&self) -> &[Finding] {
        &self.screened.findings[..self.cohorts.len()]
    }

    /// The flagged totals and causes, the surest first.
    pub fn flagged(&self) -> Vec<&Finding> {
        let mut flagged: Vec<_> =
            self.screened.findings.iter().filter(|own| own.first_flagged.is_some()).collect();
        flagged.sort_by(|a, b| {
            a.adjusted_p_value.unwrap_or(1.0).total_cmp(&b.adjusted_p_value.unwrap_or(1.0))
        });
        flagged
    }

    /// The last day of the first look at which a finding was flagged, if there are dates.
    pub fn first_flagged(&self, finding: &Finding) -> Option<&str> {
        let Period::Dates { end, .. } = self.looks.get(finding.first_flagged?)? else {
            return None;
        };
        Some(end)
    }

    fn caveats(&self) -> Vec<Notice> {
        let mut notices = Vec::new();
        let untested: Vec<_> = self.totals().iter().filter(|own| own.p_value.is_none()).collect();
        if let Some(first) = untested.first() {
            let message = format!(
                "{} cannot be screened, first {}: no event came at an age that it shares with another cohort",
                counted(untested.len() as u64, "cohort"),
                self.cohorts[first.cohort]
            );
            notices.push(Notice::new("not_estimable", message));
        }
        let uncompared: u64 = self.totals().iter().map(|own| own.uncompared).sum();
        if uncompared > 0 {
            let events = counted(uncompared, "event");
            let message = format!(
                "left out of the comparison: {events} at ages at which only one cohort was at risk"
            );
            notices.push(Notice::new("left_out_of_test", message));
        }
        if self.looks.is_empty() {
            let message = "the file has no dates, so there is one look; screening again as data come in adds to the chance of a false flag";
            notices.push(Notice::new("no_dates", message));
        }
        if self.cohorts.len() < FEW_COHORTS && !self.flagged().is_empty() {
            let message = format!(
                "{} cannot show how much ordinary ones differ, so a flag may be of no more than that",
                counted(self.cohorts.len() as u64, "cohort")
            );
            let remedy = Remedy::new("to allow for more").ask("cohort_spread", "CV");
            notices.push(Notice::new("few_cohorts", message).remedy(remedy));
        }
        if self.screened.spread > WIDE_SPREAD.max(self.options.cohort_spread) {
            let message = format!(
                "the cohorts' rates differ by {:.0}% anyway, so only a great excess can be flagged",
                100.0 * self.screened.spread
            );
            let remedy = Remedy::new("to test whether they differ at all").running("compare");
            notices.push(Notice::new("cohorts_differ", message).remedy(remedy));
        }
        notices
    }
}
