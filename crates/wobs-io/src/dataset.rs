//! What reading a file gives.

use std::fmt;

use serde::Serialize;
use wobs_data::Sample;

use wobs_table::{Decision, Labels, ReadNotice, Table};

use crate::layout::Layout;
use crate::reading::Reading;
use crate::service::{Calendar, Downtime, Report};

/// A validated sample, with all else that its file says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dataset {
    /// The units in the order in which the file first names them, with their windows and events,
    /// and with their deaths if [`has_deaths`](Dataset::has_deaths).
    pub sample: Sample,
    /// What a row of the file stands for.
    pub layout: Layout,
    /// Each thing that the reader settled.
    pub decisions: Vec<Decision>,
    /// What the reader assumed or left out. The sample has warnings of its own.
    pub warnings: Vec<ReadWarning>,
    /// The same as data, each with a code and remedies.
    pub notices: Vec<ReadNotice>,
    /// The columns that were used, what counted as an event, and what ended observation.
    pub reading: Reading,
    /// Whether an option said how deaths are recorded, even if nobody died.
    pub has_deaths: bool,
    /// Whether the file says which events are of one unit. If it gives only totals, the sample's units
    /// are made up to match them, and only methods that assume a Poisson process apply.
    pub has_histories: bool,
    /// If events are counts by period, the ages at which the periods end, the same for all units.
    pub periods: Option<Vec<f64>>,
    /// What the user calls a unit: the name of its column.
    pub unit_name: String,
    /// What the user measures age in: the name of its column, or the time unit if it holds dates.
    pub time_name: String,
    /// The name of the column of costs, if they are added up.
    pub cost_name: Option<String>,
    /// The names of the columns that were not used, which may serve as covariates.
    pub other_columns: Vec<String>,
    /// The value of the `by` column for each row of units. None is missing, and levels are in order:
    /// dates and numbers by value, then words, unless the file gives categories their own order.
    pub groups: Option<Labels>,
    /// The names that [`Event::cause`](wobs_data::Event::cause) points into, in the same kind of order.
    pub causes: Vec<String>,
    /// The dates behind the ages, if the file has dates.
    pub calendar: Option<Calendar>,
    /// The spells under repair, if the file gives their ends. `from` and `until` do not cut them.
    pub downtime: Option<Vec<Downtime>>,
    /// The last age at which each row of units was observed or under repair, whatever `from` and
    /// `until` cut away.
    pub last_ages: Vec<Option<f64>>,
    /// With `reported`, each event of the sample with its delay.
    pub reports: Option<Vec<Report>>,

    /// With `from` or `until`, the least and the greatest age that was observed before they cut it.
    pub uncut_ages: Option<wobs_data::Window>,
    /// With `covariates`, the data as start/stop rows.
    pub stretches: Option<Stretches>,
}

/// Every observed stretch, by unit and age: the windows cut at each row of the file.
///
/// An `intervals` row is one stretch. In other layouts a stretch takes its covariates from the row
/// that closes it. Events of one unit at one age share a stretch, and a stretch has no length only
/// if it holds events at the very start of a window with closed edges.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stretches {
    /// The position of each stretch's unit in [`Sample::units`].
    pub units: Vec<u32>,
    /// The age at which it opens.
    pub starts: Vec<f64>,
    /// The age at which it closes.
    pub stops: Vec<f64>,
    /// The number of events at that age.
    pub events: Vec<u32>,
    /// The row of the file that closes it.
    pub rows: Vec<u32>,
    /// The columns asked for, under the names asked for: numbers if every value is one, and otherwise
    /// text with its levels in order.
    pub covariates: Table,
    /// If a limit on the ages fell between two rows of a unit, or inside a start/stop row: one such
    /// age, and the stretch that it divided.
    pub divided: Option<(f64, wobs_data::Window)>,
}

/// Something that the reader assumed or left out.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", content = "message", rename_all = "snake_case")]
#[non_exhaustive]
pub enum ReadWarning {
    /// The likeliest of several readings was taken.
    Assumed(String),
    /// Part of the file, or an option, was not used.
    Ignored(String),
}

impl From<&ReadNotice> for ReadWarning {
    fn from(notice: &ReadNotice) -> ReadWarning {
        let text = notice.to_string();
        if notice.is_omission { ReadWarning::Ignored(text) } else { ReadWarning::Assumed(text) }
    }
}

impl fmt::Display for ReadWarning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (ReadWarning::Assumed(message) | ReadWarning::Ignored(message)) = self;
        out.write_str(message)
    }
}
