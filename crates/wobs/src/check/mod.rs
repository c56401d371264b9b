//! How the data were read, how many units were at risk over which ages, and whether their windows
//! seem informative.

mod windows;

use serde::Serialize;
use wobs_data::{Sample, TimeByRiskSize, Window};
use wobs_io::Table;

pub use self::windows::InformativeWindows;
use crate::document::{column, grouped};
use crate::input::Needs;
use crate::options::Checked;
use crate::{Context, DataOptions, Dataset, Document, Error, Input, Notice, Tabulate, number};

options! {
    /// The options of `wobs check`.
    pub struct Options {
        /// How to read the data.
        data: DataOptions;
    }
}

impl Options {
    fn needs(&self) -> Needs {
        Needs { causes: true, ..Needs::default() }
    }
}

impl Checked for Options {
    fn check_together(&self) -> Result<(), Error> {
        Ok(())
    }
}

/// What is counted, for all units or for one group. Every copy of a unit counts.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The group's name.
    pub group: Option<String>,
    /// The number of units.
    pub units: u64,
    /// The number of windows; those that touch count once.
    pub windows: u64,
    /// The number of events.
    pub events: u64,
    /// The total time at risk.
    pub exposure: f64,
    /// The horizon.
    pub max_time: f64,
    /// How much of the age range had each number of units at risk.
    pub time_by_risk_size: TimeByRiskSize,
}

impl Summary {
    fn of(group: Option<String>, sample: &Sample) -> Summary {
        Summary {
            group,
            units: sample.unit_count(),
            windows: sample.window_count(),
            events: sample.event_count(),
            exposure: sample.exposure(),
            max_time: sample.horizon(),
            time_by_risk_size: sample.risk_sets().time_by_size(),
        }
    }
}

/// The description of data that have no faults.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How they were read.
    pub input: Input,
    /// All units.
    pub sample: Sample,
    /// Their counts.
    pub whole: Summary,
    /// Those of each group; empty without `by`.
    pub groups: Vec<Summary>,
    /// The ages at which the risk set is empty.
    pub gaps: Vec<Window>,
    /// The test of each group's windows, or without `by` of those of all units.
    pub informative_windows: Vec<InformativeWindows>,
    /// What to beware of.
    pub notices: Vec<Notice>,
}

entry_points!();

fn compute(data: &Dataset, _: &Options, context: &Context) -> Result<Outcome, Error> {
    let mut notices = data.input.notices();
    let gaps = data.sample.risk_sets().unwatched().to_vec();
    if let Some(first) = gaps.first() {
        let ages = format!("({}, {}]", number(first.start), number(first.end));
        let message = match gaps.len() {
            1 => format!("the ages {ages} are a gap: no unit was at risk"),
            count => format!("no unit was at risk in {count} gaps, the first {ages}"),
        };
        notices.add(Notice::new("gaps", message));
    }
    let parts = data.split(context)?;
    let informative_windows: Vec<_> =
        parts.iter().map(|part| InformativeWindows::of(data, part)).collect::<Result<_, _>>()?;
    let tests = informative_windows.iter().filter(|own| own.test.is_ok()).count();
    for own in &informative_windows {
        notices.of_group(&own.group, own.notice(tests));
    }
    let groups = if data.groups.is_some() { parts } else { Vec::new() };
    Ok(Outcome {
        input: data.input.clone(),
        sample: data.sample.clone(),
        whole: Summary::of(None, &data.sample),
        groups: groups.into_iter().map(|group| Summary::of(group.name, &group.sample)).collect(),
        gaps,
        informative_windows,
        notices: notices.finish(),
    })
}

impl Outcome {
    /// The counts: a row for each group, or else one with the layout.
    pub fn table(&self) -> Table {
        let (labels, rows) = match self.groups.as_slice() {
            [] => (
                Table::new().with("layout", vec![self.input.layout]),
                std::slice::from_ref(&self.whole),
            ),
            groups => (grouped(groups.iter().map(|own| &own.group)), groups),
        };
        labels
            .with("units", column(rows, |own| own.units))
            .with("windows", column(rows, |own| own.windows))
            .with("events", column(rows, |own| own.events))
            .with("max_time", column(rows, |own| own.max_time))
            .with("time_0", column(rows, |own| own.time_by_risk_size.none))
            .with("time_1", column(rows, |own| own.time_by_risk_size.one))
            .with("time_2", column(rows, |own| own.time_by_risk_size.two))
            .with("time_more", column(rows, |own| own.time_by_risk_size.more))
            .with("exposure", column(rows, |own| own.exposure))
    }
}

impl Tabulate for Outcome {
    fn document(&self) -> Document {
        let (mut document, whole) = (Document::new(Some(&self.input), &self.notices), &self.whole);
        document.value("layout", self.input.layout).value("units", whole.units);
        document.value("windows", whole.windows).value("events", whole.events);
        document.value("exposure", whole.exposure).value("max_time", whole.max_time);
        document.value("time_by_risk_size", whole.time_by_risk_size);
        document.value("unwatched", &self.gaps).value("decisions", &self.input.decisions);
        if !self.groups.is_empty() {
            document.value("groups", &self.groups);
        }
        let tests: Vec<_> =
            self.informative_windows.iter().map(InformativeWindows::record).collect();
        document.value("informative_windows", tests);
        document.csv_table(self.table());
        document
    }
}
