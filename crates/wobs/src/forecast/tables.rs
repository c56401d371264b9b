//! A forecast as tables and JSON.

use serde_json::json;
use wobs_io::Table;
use wobs_nhpp::Prediction;

use super::{Backtest, Estimator, Outcome, PeriodForecast, Retirements};
use crate::document::{column, grouped};
use crate::every::with_periods;
use crate::fit::tests;
use crate::{Document, Tabulate};

fn with_predictions(table: Table, rows: impl Iterator<Item = Option<Prediction>> + Clone) -> Table {
    table
        .with("expected", column(rows.clone(), |row| row?.expected))
        .with("sd", column(rows.clone(), |row| row?.sd))
        .with("lower", column(rows.clone(), |row| row?.lower))
        .with("upper", column(rows, |row| row?.upper))
}

fn with_forecasts(
    table: Table,
    rows: impl Iterator<Item = Option<PeriodForecast>> + Clone,
) -> Table {
    with_predictions(table, rows.clone().map(|row| row?.prediction))
        .with("extrapolated", column(rows, |row| Some(row?.extrapolated)))
}

impl Backtest {
    /// A row for each period, by the chosen method: `backtest` in JSON.
    pub fn table(&self) -> Table {
        let forecasts = self.methods.iter().take(1).flat_map(|own| own.forecasts.iter().copied());
        let errors = column(forecasts.clone().zip(&self.actual), |(own, actual)| {
            Some(own?.expected? - actual)
        });
        let table =
            with_periods(Table::new(), self.periods.iter()).with("actual", self.actual.clone());
        with_predictions(table, forecasts).with("error", errors)
    }

    /// A row for each method: `backtest_methods` in JSON.
    pub fn method_table(&self) -> Table {
        let scores: Vec<_> = self.methods.iter().map(|own| self.score(own)).collect();
        Table::new()
            .with("estimator", column(&self.methods, |own| own.estimator.name()))
            .with("model", column(&self.methods, |own| own.model))
            .with("periods", column(&scores, |own| own.periods))
            .with("covered", column(&scores, |own| own.covered))
            .with("bias", column(&scores, |own| own.bias))
            .with("absolute_error", column(&scores, |own| own.absolute_error))
    }
}

impl Outcome {
    /// A row for each period, for all groups together: `periods` in JSON.
    pub fn period_table(&self) -> Table {
        with_forecasts(
            with_periods(Table::new(), self.periods.iter()),
            self.by_period.iter().copied(),
        )
    }

    /// A row for each group and period: `group_periods` in JSON.
    pub fn group_period_table(&self) -> Table {
        let rows = self.groups.iter().flat_map(|own| {
            self.periods
                .iter()
                .enumerate()
                .map(move |(at, period)| (&own.group, period, own.periods.get(at).copied()))
        });
        let names =
            with_periods(grouped(rows.clone().map(|row| row.0)), rows.clone().map(|row| row.1));
        with_forecasts(names, rows.map(|row| row.2))
    }

    /// A row for each group: `groups` in JSON.
    pub fn group_table(&self) -> Table {
        let names = grouped(self.groups.iter().map(|own| &own.group));
        let sizes = names.with("units", column(&self.groups, |own| own.in_service));
        let table = with_predictions(sizes, self.groups.iter().map(|own| own.total));
        match self.options.reported {
            Some(_) => (table
                .with("unreported", column(&self.groups, |own| own.unreported?.expected)))
            .with("mean_delay", column(&self.groups, |own| own.mean_delay)),
            None => table,
        }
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
        if options.estimator == Estimator::Np && !options.model.is_given() {
            document.setting("model", ());
        }
        document.setting("estimator", options.estimator.name()).setting("every", &options.every);
        document.setting("retirements", options.retirements.map(Retirements::name));
        document
            .setting("future_sales", options.future_sales.as_ref().and_then(crate::input::path_of));
        document.setting("reported", &options.reported).setting("backtest", options.backtest);
        options.tests.record(&mut document);
        document.setting("horizon", self.horizon).setting("level", options.level);
        document.setting("per_unit", options.per_unit);
        let unknown = json!({"expected": null, "sd": null, "lower": null, "upper": null});
        document.value("total", self.total.map_or(unknown, |total| json!(total)));
        let rows = if options.per_unit { self.unit_table() } else { self.group_table() };
        let tests = tests::table(self.groups.iter().map(|own| (&own.group, &own.tests[..])));
        if options.every.is_some() && !options.per_unit {
            document.csv_table(self.group_period_table());
        }
        document.table("rows", rows).table("groups", self.group_table()).table("tests", tests);
        if options.every.is_some() {
            document.table("periods", self.period_table());
        }
        if options.every.is_some() && options.data.by.is_some() {
            document.table("group_periods", self.group_period_table());
        }
        if let Some(backtest) = &self.backtest {
            document
                .table("backtest", backtest.table())
                .table("backtest_methods", backtest.method_table());
        }
        document
    }
}
