//! What an outcome keeps of how its data were read.

use wobs_data::{Edges, Sample};
use wobs_io::{Decision, Reading, Remedy, Source};

use super::options::{DataOptions, Returns};
use crate::document::Document;
use crate::error::Error;
use crate::notice::{Notice, Notices};

/// Where the data came from, and how they were read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// The file's path as it was given, unless the data were in memory.
    pub file: Option<String>,
    /// The options with which they were read.
    pub options: DataOptions,
    /// The name of what a row stands for.
    pub layout: &'static str,
    /// Whether a unit is at risk at the age at which a window opens.
    pub edges: Edges,
    /// What the user measures age in.
    pub time_name: String,
    /// What the user calls a unit.
    pub unit_name: String,
    /// The name of the column of costs, if they are added up.
    pub cost_name: Option<String>,
    /// Each thing that the reader settled.
    pub decisions: Vec<Decision>,
    /// The columns that were used, what counted as an event, and what ended observation.
    pub reading: Reading,
    /// Whether the data say which events are of one unit, and do not only give totals by period.
    pub has_histories: bool,
    /// The columns that were not used.
    pub other_columns: Vec<String>,
    /// What the reader assumed or left out. Every outcome's notices start with these.
    pub(crate) notices: Vec<Notice>,
}

/// The path of a source that has one.
pub(crate) fn path_of(source: &Source) -> Option<String> {
    let Source::Path(path) = source else { return None };
    Some(path.to_string_lossy().into_owned())
}

impl Input {
    /// The record of a sample that did not come through the reader's layouts.
    pub(crate) fn of_sample(
        file: Option<String>,
        options: &DataOptions,
        layout: &'static str,
        sample: &Sample,
    ) -> Input {
        Input {
            file,
            options: options.clone(),
            layout,
            edges: sample.edges(),
            time_name: "age".into(),
            unit_name: "unit".into(),
            cost_name: None,
            decisions: Vec::new(),
            reading: Reading::default(),
            has_histories: true,
            other_columns: Vec::new(),
            notices: sample.warnings().iter().map(Notice::of_warning).collect(),
        }
    }

    pub(crate) fn new(
        file: Option<String>,
        options: &DataOptions,
        data: &wobs_io::Dataset,
    ) -> Input {
        let mut input = Input {
            time_name: data.time_name.clone(),
            unit_name: data.unit_name.clone(),
            cost_name: data.cost_name.clone(),
            decisions: data.decisions.clone(),
            reading: data.reading.clone(),
            has_histories: data.has_histories,
            other_columns: data.other_columns.clone(),
            ..Input::of_sample(file, options, data.layout.name(), &data.sample)
        };
        input.notices.splice(..0, data.notices.iter().map(Notice::of_reader));
        if !data.has_histories {
            let message = "the file gives totals and no unit's history, so the variance is that of a \
                           Poisson process; intervals are too narrow if units differ";
            input.notices.push(Notice::new("poisson_variance", message));
        }
        input
    }

    /// The start of an outcome's notices.
    pub(crate) fn notices(&self) -> Notices {
        let mut notices = Notices::default();
        notices.extend(self.notices.iter().cloned());
        notices
    }

    /// The same for a fit of the rate among survivors, in which a death is only an end of observation.
    pub(crate) fn notices_of_rates(&self) -> Notices {
        let mut notices = Notices::default();
        notices.extend(self.notices.iter().filter(|own| own.code != "deaths_unused").cloned());
        notices
    }

    /// Refuses what cannot be done on totals by period.
    pub(crate) fn require_histories(&self, what: &str, remedy: Remedy) -> Result<(), Error> {
        let message =
            format!("{what} needs each unit's history, and the file gives only totals by period");
        self.has_histories
            .then_some(())
            .ok_or_else(|| Error::data("no_histories", message).remedy(remedy))
    }

    pub(crate) fn record(&self, document: &mut Document) {
        let options = &self.options;
        document.setting("file", &self.file);
        if let Some(windows) = &options.windows {
            document.setting("windows", path_of(windows));
        }
        document.setting("layout", self.layout).setting("edges", self.edges);
        document.setting("cost", options.cost).setting("by", &options.by);
        document.setting("from", options.from).setting("until", options.until);
        document.setting("time_name", &self.time_name).setting("origin", &options.origin);
        document.setting("start_code", &options.start_code).setting("end_code", &options.end_code);
        document.setting("ignore_code", &options.ignore_code);
        document.setting("drop_outside", options.drop_outside);
        document.setting("terminal", &options.terminal);
        document.setting("terminal_column", &options.terminal_column);
        document.setting("as_of", &options.as_of).setting("since", &options.since);
        document.setting("age_limit", options.age_limit).setting("where", &options.r#where);
        document.setting("units_where", &options.units_where);
        document.setting("downtime_end", &options.downtime_end);
        document.setting("drop_duplicates", options.drop_duplicates);
        document.setting("event_id", &options.event_id);
        document.setting("returns", options.returns.map(Returns::name));
        document.value("reading", &self.reading);
    }
}
