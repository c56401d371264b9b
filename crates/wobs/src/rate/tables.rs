//! Rates as tables and JSON.

use serde_json::{Map, Value, json};
use wobs_fleet::Rate;
use wobs_io::{Cell, Table};

use super::Outcome;
use crate::document::{column, grouped};
use crate::every::with_periods;
use crate::{Document, Tabulate};

impl Outcome {
    fn per(&self) -> f64 {
        self.options.per.unwrap_or(1.0)
    }

    fn with_rates<'a>(&self, table: Table, rows: impl Iterator<Item = &'a Rate> + Clone) -> Table {
        let plain = |cell: fn(&Rate) -> Option<f64>| column(rows.clone(), cell);
        let scaled = |cell: fn(&Rate) -> Option<f64>| {
            column(rows.clone(), |own| Some(cell(own)? * self.per()))
        };
        let mut table = table
            .with("events", column(rows.clone(), |own| own.events))
            .with("exposure", plain(|own| Some(own.exposure)))
            .with("rate", scaled(|own| own.rate))
            .with("lower", scaled(|own| Some(own.interval?.lower)))
            .with("upper", scaled(|own| Some(own.interval?.upper)))
            .with("mtbf", plain(Rate::mtbf))
            .with("mtbf_lower", plain(|own| Some(own.mtbf_interval()?.lower)))
            .with("mtbf_upper", plain(|own| Some(own.mtbf_interval()?.upper)));
        if self.total.repairs.is_some() {
            table = table
                .with("downtime", plain(|own| Some(own.repairs?.downtime)))
                .with("mttr", plain(|own| own.repairs?.mttr))
                .with("availability", plain(|own| own.repairs?.availability));
        }
        if self.total.cost.is_some() {
            table = table
                .with("cost", plain(|own| Some(own.cost?.total)))
                .with("cost_rate", scaled(|own| own.cost?.rate))
                .with("cost_lower", scaled(|own| Some(own.cost?.interval?.lower)))
                .with("cost_upper", scaled(|own| Some(own.cost?.interval?.upper)));
        }
        table
    }

    fn with_pooled<'a>(&self, table: Table, rows: impl Iterator<Item = &'a Rate> + Clone) -> Table {
        let table = table.with("units", column(rows.clone(), |own| own.units));
        let dispersions = column(rows.clone(), |own| own.rate.map(|_| own.dispersion));
        self.with_rates(table, rows).with("dispersion", dispersions)
    }

    /// One row for all units: `total` in JSON.
    pub fn total_table(&self) -> Table {
        self.with_pooled(Table::new(), [&self.total].into_iter())
    }

    /// A row for each group: `groups` in JSON.
    pub fn group_table(&self) -> Table {
        let names = grouped(self.groups.iter().map(|own| &own.group));
        self.with_pooled(names, self.groups.iter().map(|own| &own.total))
            .with("trend", column(&self.groups, |own| Some(own.trend?.statistic)))
            .with("trend_p_value", column(&self.groups, |own| Some(own.trend?.p_value)))
    }

    /// A row for each group and period: with `every`, `rows` in JSON.
    pub fn period_table(&self) -> Table {
        let rows = self.groups.iter().flat_map(|own| {
            self.periods.iter().zip(&own.periods).map(|(period, rate)| (&own.group, period, rate))
        });
        let names =
            with_periods(grouped(rows.clone().map(|row| row.0)), rows.clone().map(|row| row.1));
        self.with_pooled(names, rows.map(|row| row.2))
    }

    /// A row for each unit, worst first within its group: with `per_unit`, `rows` in JSON.
    pub fn unit_table(&self) -> Table {
        let mut rows = Vec::new();
        for own in &self.groups {
            rows.extend(own.units.iter().flat_map(|all| &all.ranked).map(|unit| (own, unit)));
        }
        let names = grouped(rows.iter().map(|row| &row.0.group))
            .with("unit", column(&rows, |row| row.0.sample.unit(row.1.row).name().into_owned()))
            .with("copies", column(&rows, |row| row.0.sample.unit(row.1.row).copies()));
        self.with_rates(names, rows.iter().map(|row| &row.1.own))
            .with("expected", column(&rows, |row| row.1.expected))
            .with("shrunken_rate", column(&rows, |row| Some(row.1.shrunken_rate? * self.per())))
            .with("p_value", column(&rows, |row| row.1.p_value))
            .with("flagged", column(&rows, |row| row.1.is_flagged))
    }
}

fn first_row(table: &Table) -> Map<String, Value> {
    let value = |cell: Cell<'_>| match cell {
        Cell::Number(number) => json!(number),
        Cell::Count(count) => json!(count),
        _ => Value::Null,
    };
    table.columns().map(|(name, column)| (name.into(), value(column.get(0)))).collect()
}

impl Tabulate for Outcome {
    fn document(&self) -> Document {
        let (mut document, options) =
            (Document::new(Some(&self.input), &self.notices), &self.options);
        document.setting("every", &options.every).setting("per_unit", options.per_unit);
        document.setting("per", self.per()).setting("level", options.level);
        let over = if self.is_trend_dated { "calendar" } else { "age" };
        let trend = self
            .trend
            .map(|own| json!({"over": over, "statistic": own.statistic, "p_value": own.p_value}));
        document.value("total", first_row(&self.total_table())).value("trend", trend);
        let mut groups = self.group_table();
        let rows = match () {
            () if options.every.is_some() => self.period_table(),
            () if options.per_unit => {
                let frailty =
                    column(&self.groups, |own| Some(own.units.as_ref()?.frailty_variance));
                groups = groups.with("frailty_variance", frailty);
                self.unit_table()
            }
            () => groups.clone(),
        };
        document.table("rows", rows).table("groups", groups);
        document
    }
}
