//! A screening as tables and JSON.

use wobs_fleet::Finding;
use wobs_io::Table;

use super::Outcome;
use crate::document::column;
use crate::{Document, Tabulate};

/// What the column of causes calls a cohort's total.
const ALL: &str = "(all)";

impl Outcome {
    /// A row for each of these findings. For all of them it is `rows` in JSON.
    pub fn table<'a>(&self, rows: impl Iterator<Item = &'a Finding> + Clone) -> Table {
        let mut table = Table::new()
            .with("group", column(rows.clone(), |own| self.cohorts[own.cohort].as_str()));
        if !self.causes.is_empty() {
            table = table.with(
                "cause",
                column(rows.clone(), |own| own.cause.map_or(ALL, |at| &self.causes[at])),
            );
        }
        table
            .with("events", column(rows.clone(), |own| own.events))
            .with("expected", column(rows.clone(), |own| own.p_value.map(|_| own.expected)))
            .with("ratio", column(rows.clone(), |own| own.ratio))
            .with("lower", column(rows.clone(), |own| Some(own.interval?.lower)))
            .with("upper", column(rows.clone(), |own| Some(own.interval?.upper)))
            .with("p_value", column(rows.clone(), |own| own.p_value))
            .with("p_value_adjusted", column(rows.clone(), |own| own.adjusted_p_value))
            .with("flagged", column(rows.clone(), |own| own.first_flagged.is_some()))
            .with("first_flagged", column(rows.clone(), |own| self.first_flagged(own)))
            .with("uncompared", column(rows, |own| own.uncompared))
    }
}

impl Tabulate for Outcome {
    fn document(&self) -> Document {
        let (mut document, options, screened) =
            (Document::new(Some(&self.input), &self.notices), &self.options, &self.screened);
        document
            .setting("false_alarms", options.false_alarms)
            .setting("cohort_spread", options.cohort_spread);
        document
            .setting("level", options.level)
            .value("looks", self.looks.len().max(1))
            .value("tests", screened.tests);
        document.value("spread", screened.spread).value("cause_spread", screened.cause_spread);
        document.table("rows", self.table(screened.findings.iter()));
        document
    }
}
