//! What a caller can say about a file.

use wobs_data::Edges;
use wobs_table::engine::OpenOptions;
use wobs_table::{DateOrder, Decimal, Source, TimeUnit};

use crate::layout::Layout;
use crate::names::known_roles;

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
    /// The column that names the unit.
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
    /// The word or code for a death, which ends a unit's history for good and is not an event.
    pub terminal: Option<String>,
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
    pub by: Option<String>,
    /// Columns to be given with the [`stretches`](crate::Dataset::stretches), which are made only if
    /// this is set.
    pub covariates: Option<Vec<String>>,
}

impl ReadOptions {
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
