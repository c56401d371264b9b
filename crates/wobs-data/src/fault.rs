//! What can be wrong with recurrence data, and where.

use std::fmt;

use serde::Serialize;

/// How many faults of one kind are kept; the rest are only counted.
const EXAMPLES_PER_KIND: usize = 10;

/// A kind of fault in the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FaultKind {
    /// An age is empty, negative, not finite or not a number.
    BadAge,
    /// A cost is empty, not finite or not a number.
    BadCost,
    /// A count of events or units is not a whole number in range.
    BadCount,
    /// A row does not say which unit it is about.
    MissingUnit,
    /// A row does not say what happened.
    BadEvent,
    /// A row does not have the header's columns.
    BadRow,
    /// A window closes before it opens.
    EndBeforeStart,
    /// A window never closes.
    MissingEnd,
    /// Two windows of one unit overlap where that is not allowed.
    Overlap,
    /// An event lies in none of its unit's windows.
    EventOutsideWindows,
    /// A value that belongs to the unit is missing, or differs between its rows.
    InconsistentUnit,
    /// A cell of a workbook shows an error, or has a formula without its value.
    BadCell,
}

impl fmt::Display for FaultKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            FaultKind::BadAge => "an age is empty, negative or not a finite number",
            FaultKind::BadCost => "a cost is empty or not a finite number",
            FaultKind::BadCount => "a count is not a usable whole number",
            FaultKind::MissingUnit => "a row names no unit",
            FaultKind::BadEvent => "a row does not say what happened",
            FaultKind::BadRow => "a row does not match the header",
            FaultKind::EndBeforeStart => "a window's End comes before its Start",
            FaultKind::MissingEnd => "a window has no End",
            FaultKind::Overlap => "rows of one unit overlap",
            FaultKind::EventOutsideWindows => "an event lies outside its unit's windows",
            FaultKind::InconsistentUnit => "a unit's rows do not give one value",
            FaultKind::BadCell => "a cell holds an error or a formula, not a value",
        })
    }
}

/// One fault and its place.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fault {
    /// The unit's name, if the row has one.
    pub unit: Option<String>,
    /// The row of the source, if the data came from one.
    pub row: Option<u32>,
    /// The offending value, in words.
    pub detail: String,
}

impl Fault {
    /// A fault at the given place.
    pub(crate) fn new(unit: Option<String>, row: Option<u32>, detail: String) -> Fault {
        Fault { unit, row, detail }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.row, &self.unit) {
            (Some(row), Some(unit)) => write!(out, "row {row}, unit {unit}: ")?,
            (Some(row), None) => write!(out, "row {row}: ")?,
            (None, Some(unit)) => write!(out, "unit {unit}: ")?,
            (None, None) => {}
        }
        out.write_str(&self.detail)
    }
}

/// The faults of one kind.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FaultGroup {
    /// What they have in common.
    pub kind: FaultKind,
    /// How many there are.
    pub count: u64,
    /// The first few.
    pub examples: Vec<Fault>,
}

/// Faults gathered by kind.
#[derive(Clone, Debug, Default)]
pub(crate) struct Faults(pub(crate) Vec<FaultGroup>);

impl Faults {
    pub(crate) fn add(&mut self, kind: FaultKind, describe: impl FnOnce() -> Fault) {
        let index: usize =
            self.0.iter().position(|group| group.kind == kind).unwrap_or_else(|| {
                self.0.push(FaultGroup { kind, count: 0, examples: Vec::new() });
                self.0.len() - 1
            });
        let group = &mut self.0[index];
        group.count += 1;
        if group.examples.len() < EXAMPLES_PER_KIND {
            group.examples.push(describe());
        }
    }
}

/// Why there is no [`Sample`](crate::Sample).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SampleError {
    /// The data have faults, all of which are counted here.
    #[error("{}", list(.0))]
    Faults(Vec<FaultGroup>),
    /// There are no units.
    #[error("the data hold no units")]
    NoUnits,
    /// The ages asked for are not a range.
    #[error("the ages from {from} until {until} are not a range: need 0 <= from < until")]
    #[non_exhaustive]
    BadRange {
        /// The first age.
        from: f64,
        /// The last age.
        until: f64,
    },
    /// A list that needs one value for each row of units has another length.
    #[error("{given} values were given for {units} rows of units")]
    #[non_exhaustive]
    WrongLength {
        /// The length of the list.
        given: usize,
        /// The number of rows of units.
        units: usize,
    },
    /// There are more units, windows or events than can be indexed.
    #[error("the data hold {0} units, windows or events; the limit is 2,000,000,000")]
    TooLarge(usize),
    /// The age of a death is negative or not finite.
    #[error("unit {unit} cannot have died at {death}")]
    #[non_exhaustive]
    BadDeath {
        /// The unit's name.
        unit: String,
        /// The value given.
        death: f64,
    },
    /// A unit has an event after its death.
    #[error("unit {unit} has an event at {event}, after its death at {death}")]
    #[non_exhaustive]
    EventAfterDeath {
        /// The unit's name.
        unit: String,
        /// The age of its last event.
        event: f64,
        /// The age of its death.
        death: f64,
    },
}

fn list(groups: &[FaultGroup]) -> String {
    let mut lines: Vec<String> = Vec::new();
    for group in groups {
        let times =
            if group.count == 1 { String::new() } else { format!(" ({} times)", group.count) };
        lines.push(format!("{}{times}:", group.kind));
        lines.extend(group.examples.iter().map(|fault| format!("  {fault}")));
        let unlisted: u64 = group.count - group.examples.len() as u64;
        if unlisted > 0 {
            lines.push(format!("  and {unlisted} more"));
        }
    }
    lines.join("\n")
}
