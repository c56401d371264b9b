//! A comparison as tables and JSON.

use wobs_ci::Difference;
use wobs_io::Table;
use wobs_np::{Contrast, Measure};

use super::Outcome;
use crate::document::column;
use crate::{Document, Tabulate};

impl Outcome {
    /// Each group's size, and its curve at its own last age: `groups` in JSON.
    pub fn group_table(&self) -> Table {
        let groups = &self.groups;
        Table::new()
            .with("group", column(groups, |own| own.group.as_str()))
            .with("units", column(groups, |own| own.sample.unit_count()))
            .with("events", column(groups, |own| own.sample.event_count()))
            .with("time", column(groups, |own| own.end.time))
            .with("mcf", column(groups, |own| own.end.mcf))
            .with("lower", column(groups, |own| Some(own.end.interval?.lower)))
            .with("upper", column(groups, |own| Some(own.end.interval?.upper)))
    }

    /// By how much each group differs from the reference: `contrasts` in JSON.
    pub fn contrast_table(&self) -> Table {
        let rows =
            || self.groups.iter().flat_map(|own| own.contrasts.iter().map(|row| (&own.group, row)));
        let numbers = |cell: &dyn Fn(&Contrast) -> Option<f64>| column(rows(), |row| cell(row.1));
        let level = self.options.interval.level;
        Table::new()
            .with("group", column(rows(), |row| row.0.as_str()))
            .with("measure", column(rows(), |row| row.1.measure.name()))
            .with(
                "time",
                numbers(&|own| (own.measure != Measure::RateRatio).then_some(self.contrast_age)),
            )
            .with("estimate", numbers(&|own| own.estimate))
            .with("se", numbers(&|own| own.se))
            .with("lower", numbers(&|own| Some(own.interval(level)?.lower)))
            .with("upper", numbers(&|own| Some(own.interval(level)?.upper)))
            .with("p_value", numbers(&Contrast::p_value))
            .with("value", numbers(&|own| Some(own.values?[0])))
            .with("reference_value", numbers(&|own| Some(own.values?[1])))
    }

    /// Each group's curve less that of the reference: `rows` in JSON.
    pub fn difference_table(&self) -> Table {
        let rows = || {
            self.groups.iter().flat_map(|own| own.differences.iter().map(|row| (&own.group, row)))
        };
        let numbers = |cell: fn(Difference) -> Option<f64>| column(rows(), |row| cell(row.1.1?));
        Table::new()
            .with("group", column(rows(), |row| row.0.as_str()))
            .with("time", column(rows(), |row| row.1.0))
            .with("difference", numbers(|at| Some(at.difference)))
            .with("se", numbers(|at| at.se))
            .with("lower", numbers(|at| Some(at.interval?.lower)))
            .with("upper", numbers(|at| Some(at.interval?.upper)))
            .with("mcf", numbers(|at| Some(at.estimates[0].mcf)))
            .with("reference_mcf", numbers(|at| Some(at.estimates[1].mcf)))
    }
}

impl Tabulate for Outcome {
    fn document(&self) -> Document {
        let mut document = Document::new(Some(&self.input), &self.notices);
        self.method.record(self.terminal_events, &mut document);
        document.setting("permutations", self.options.test.permutations);
        document.setting("reference", self.groups.get(self.reference).map(|own| &own.group));
        document.setting("at", &self.options.at).value("test", self.test.as_ref().ok());
        document.table("rows", self.difference_table()).table("groups", self.group_table());
        document.setting("strata", &self.options.strata).setting("weight", self.options.weight);
        document.table("contrasts", self.contrast_table());
        document
    }
}
