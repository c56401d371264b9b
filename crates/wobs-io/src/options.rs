//! What a caller can say about a file.

use std::fmt::Display;

use wobs_data::{Cancellation, Edges};
use wobs_table::engine::OpenOptions;
use wobs_table::{Action, DateOrder, Decimal, Remedy, Source, TimeUnit};

use crate::layout::Layout;
use crate::names::{Role, known_roles};

/// Stands for a date or an age that only the user knows, while a remedy is tried: the file's own first
/// or last one then serves.
pub(crate) const PROVISIONAL: &str = "\0";

/// How to read a file. Whatever is left unset is found from the file itself.
///
/// A column is named as in the header, in any letter case, or by its position counted from 1.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// What a row stands for.
    pub layout: Option<Layout>,
    /// The windows of the `tables` layout.
    pub windows: Option<Source>,
    /// Whether a unit is at risk at the age at which its window opens.
    pub edges: Option<Edges>,
    /// The column that names the unit, or `none` for one system.
    pub unit: Option<String>,
    /// The column of ages or dates.
    pub time: Option<String>,
    /// The column that says what happened.
    pub event: Option<String>,
    /// The column in which windows open.
    pub start: Option<String>,
    /// The column in which windows close.
    pub stop: Option<String>,
    /// The column of costs, which are read only if [`cost`](ReadOptions::cost) is set.
    pub cost_column: Option<String>,
    /// The column that repeats an event, or `none`.
    pub count: Option<String>,
    /// The column that repeats a unit, or `none`.
    pub copies: Option<String>,
    /// The column of causes, or `none`.
    pub cause: Option<String>,
    /// The column that holds the date, or the reading, at which each unit's age is 0.
    pub origin: Option<String>,
    /// The words or codes that open a window in a `log`, besides `Start`; `none` if no other does.
    pub start_codes: Vec<String>,
    /// Those that end a history, or that mean no event in `intervals` and `gaps`.
    pub end_codes: Vec<String>,
    /// Those that are no event and mark nothing, such as planned work.
    pub ignore_codes: Vec<String>,
    /// The words or codes for a death, with commas between them. A death ends a unit's history for
    /// good and is not an event.
    pub terminal: Option<String>,
    /// A column, in either file, that flags a death or gives its date or age.
    pub terminal_column: Option<String>,
    /// Where the records stop: a date, an age, or `last-event` for each unit's own last event. It ends
    /// each history that has no end, and cuts later ones.
    pub as_of: Option<String>,
    /// Where the records begin: a date or an age. A unit that is older then enters late.
    pub since: Option<String>,
    /// The age past which no unit is observed, as under a warranty.
    pub age_limit: Option<f64>,
    /// Conditions such as `TYPE=CM,EM` or `cost>100`, all of which a row must meet to count as an
    /// event. They never change who is observed.
    pub event_conditions: Vec<String>,
    /// Conditions of the same form, all of which a unit must meet to take part.
    pub unit_conditions: Vec<String>,
    /// The column that names the unit in the windows file, if it has another name there.
    pub windows_unit: Option<String>,
    /// The column that says when each repair or episode ended. Until then the unit is not at risk.
    pub downtime_end: Option<String>,
    /// The column that says when each event was reported. Those reported after `as_of` are left out.
    pub reported: Option<String>,
    /// Whether to drop and count rows that repeat another in every column.
    pub drop_duplicates: bool,
    /// A column whose value the lines of one event share. They count once, and their costs are added.
    pub event_id: Option<String>,
    /// Whether the returned units of a Nevada chart leave the risk set, rather than being repaired.
    pub returns_leave: bool,
    /// The unit of ages that come from dates; days if unset.
    pub time_unit: Option<TimeUnit>,
    /// The order of day, month and year.
    pub date_order: Option<DateOrder>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// The ASCII character between fields. A space stands for any run of blanks.
    pub separator: Option<u8>,
    /// The label of the text's encoding, such as `windows-1252` or `shift_jis`.
    pub encoding: Option<String>,
    /// The sheet of a workbook, by name or by position counted from 1.
    pub sheet: Option<String>,
    /// The same for the windows, which may be in the same workbook.
    pub windows_sheet: Option<String>,
    /// Whether the curve is to add up costs rather than count events.
    pub cost: bool,
    /// Whether to label each event with its cause.
    pub causes: bool,
    /// Whether to drop and count events outside their unit's windows instead of refusing them.
    pub drop_outside: bool,
    /// The age after which events count.
    pub from: Option<f64>,
    /// The horizon.
    pub until: Option<f64>,
    /// A column that has one value for each unit, to be given as [`groups`](crate::Dataset::groups).
    /// `month(COL)`, `quarter(COL)` and `year(COL)` take that part of a date.
    pub by: Option<String>,
    /// Columns to be given with the [`stretches`](crate::Dataset::stretches), which are made only if
    /// this is set.
    pub covariates: Option<Vec<String>>,
    /// Stops the reading between two of its passes over the rows.
    pub cancellation: Cancellation,
    /// Whether the file is known to hold only the units that had an event.
    pub(crate) holds_claimants: bool,
    /// Whether a table of sales goes with it.
    pub(crate) has_sales: bool,
}

impl ReadOptions {
    /// The column that is named for a role.
    pub(crate) fn given(&self, role: Role) -> Option<&str> {
        match role {
            Role::Unit => &self.unit,
            Role::Time => &self.time,
            Role::Start => &self.start,
            Role::Stop => &self.stop,
            Role::Event => &self.event,
            Role::Cost => &self.cost_column,
            Role::Count => &self.count,
            Role::Copies => &self.copies,
            Role::Cause => &self.cause,
            Role::Origin => &self.origin,
            Role::DowntimeEnd => &self.downtime_end,
            Role::Reported => &self.reported,
        }
        .as_deref()
    }

    /// These options with a remedy followed, unless it needs something that cannot be made up.
    pub(crate) fn following(&self, remedy: &Remedy) -> Option<ReadOptions> {
        let mut options = self.clone();
        for setting in &remedy.settings {
            match (setting.option.as_str(), &setting.action) {
                (option @ ("as_of" | "since"), Action::Ask(_)) => {
                    options.set(option, Some(PROVISIONAL))?
                }
                // What the events' file needs can be found without the other.
                ("windows" | "sales", Action::Ask(_)) | ("sales_sheet", _) => {}
                (option, Action::Set(value)) => options.set(option, Some(value))?,
                (option, Action::Enable) => options.set(option, Some(""))?,
                (option, Action::Remove) => options.set(option, None::<&str>)?,
                _ => return None,
            }
        }
        options.holds_claimants |= remedy.command.is_some();
        Some(options)
    }

    fn set(&mut self, option: &str, value: Option<impl Display>) -> Option<()> {
        let value = value.map(|value| value.to_string());
        let add = |list: &mut Vec<String>, is_split: bool| match &value {
            Some(value) if is_split => list.extend(value.split(',').map(String::from)),
            Some(value) => list.push(value.clone()),
            None => list.clear(),
        };
        match option {
            "unit" => self.unit = value,
            "time" => self.time = value,
            "start" => self.start = value,
            "stop" => self.stop = value,
            "event" => self.event = value,
            "cost_column" => self.cost_column = value,
            "count" => self.count = value,
            "copies" => self.copies = value,
            "cause" => self.cause = value,
            "origin" => self.origin = value,
            "downtime_end" => self.downtime_end = value,
            "event_id" => self.event_id = value,
            "reported" => self.reported = value,
            "windows_unit" => self.windows_unit = value,
            "terminal" => self.terminal = value,
            "terminal_column" => self.terminal_column = value,
            "as_of" => self.as_of = value,
            "since" => self.since = value,
            "sheet" => self.sheet = value,
            "windows_sheet" => self.windows_sheet = value,
            "where" => add(&mut self.event_conditions, false),
            "units_where" => add(&mut self.unit_conditions, false),
            "start_code" => add(&mut self.start_codes, true),
            "end_code" => add(&mut self.end_codes, true),
            "ignore_code" => add(&mut self.ignore_codes, true),
            "cost" => self.cost = value.is_some(),
            "drop_outside" => self.drop_outside = value.is_some(),
            "drop_duplicates" => self.drop_duplicates = value.is_some(),
            "layout" => self.layout = Some(value?.parse().ok()?),
            "date_order" => self.date_order = Some(value?.parse().ok()?),
            "decimal" => self.decimal = Some(value?.parse().ok()?),
            _ => return None,
        }
        Some(())
    }

    /// The options with which the main file is opened.
    pub(crate) fn for_main(&self) -> OpenOptions {
        OpenOptions {
            sheet: self.sheet.clone(),
            sheet_option: "sheet",
            encoding: self.encoding.clone(),
            separator: self.separator,
            decimal: self.decimal,
            known_names: known_roles,
        }
    }

    /// The options with which the windows file is opened.
    pub(crate) fn for_windows(&self) -> OpenOptions {
        OpenOptions {
            sheet: self.windows_sheet.clone(),
            sheet_option: "windows_sheet",
            ..self.for_main()
        }
    }
}
