//! A forecast as tables and JSON.

use serde_json::json;
use wobs_io::Table;
use wobs_nhpp::Prediction;

use super::Outcome;
use crate::document::{column, grouped};
use crate::fit::tests;
use crate::{Document, Tabulate};

fn with_predictions(table: Table, rows: impl Iterator<Item = Option<Prediction>> + Clone) -> Table {
    table
        .with("expected", column(rows.clone(), |row| row?.expected))
        .with("sd", column(rows.clone(), |row| row?.sd))
        .with("lower", column(rows.clone(), |row| row?.lower))
        .with("upper", column(rows, |row| row?.upper))
}

impl Outcome {
    /// A row for each group: `groups` in JSON.
    pub fn group_table(&self) -> Table {
        let names = grouped(self.groups.iter().map(|own| &own.group));
        let sizes = names.with("units", column(&self.groups, |own| own.in_service));
        with_predictions(sizes, self.groups.iter().map(|own| own.total))
    }

    /// One row for all groups together: `total` in JSON.
    pub fn total_table(&self) -> Table {
        with_predictions(Table::new(), [self.total].into_iter())
    }

    /// A row for each unit, which has values only with `per_unit`: then `rows` in JSON.
    pub fn unit_table(&self) -> Table {
        let mut rows = Vec::new();
        for own in &self.groups {
            let units = own.sample.units().enumerate();
            rows.extend(units.map(|(index, unit)| (&own.group, unit, own.units.get(index))));
        }
        let table = grouped(rows.iter().map(|row| row.0))
            .with("unit", column(&rows, |row| row.1.name().into_owned()))
            .with("copies", column(&rows, |row| row.1.copies()))
            .with("from", column(&rows, |row| Some(row.2?.from)))
            .with("multiplier", column(&rows, |row| Some(row.2?.multiplier)));
        with_predictions(table, rows.iter().map(|row| Some(row.2?.prediction)))
    }
}

impl Tabulate for Outcome {
    fn document(&self) -> Document {
        let (mut document, options) =
            (Document::new(Some(&self.input), &self.notices), &self.options);
        self.process.record(&mut document);
        options.tests.record(&mut document);
        document.setting("horizon", self.horizon).setting("level", options.level);
        document.setting("per_unit", options.per_unit);
        let unknown = json!({"expected": null, "sd": null, "lower": null, "upper": null});
        document.value("total", self.total.map_or(unknown, |total| json!(total)));
        let rows = if options.per_unit { self.unit_table() } else { self.group_table() };
        let tests = tests::table(self.groups.iter().map(|own| (&own.group, &own.tests[..])));
        document.table("rows", rows).table("groups", self.group_table()).table("tests", tests);
        document
    }
}
