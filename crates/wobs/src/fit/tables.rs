//! A fit as tables and JSON.

use serde_json::json;
use wobs_io::Table;
use wobs_nhpp::{NhppFit, RateEstimate};

use super::{GroupFit, Outcome, tests};
use crate::document::{column, grouped};
use crate::{Document, Tabulate};

impl Outcome {
    /// The items of every group, each with its group's name.
    fn rows<'a, T>(&'a self, items: fn(&GroupFit) -> &[T]) -> Vec<(&'a Option<String>, &'a T)> {
        let of_group = |own: &'a GroupFit| items(own).iter().map(|item| (&own.group, item));
        self.groups.iter().flat_map(of_group).collect()
    }

    /// The parameters: `parameters` in JSON.
    pub fn parameter_table(&self) -> Table {
        let rows = self.rows(|own| &own.parameters);
        let mut table = Table::new();
        if self.input.options.by.is_some() {
            table = table.with("group", column(&rows, |row| row.0.as_deref()));
        }
        table
            .with("name", column(&rows, |row| row.1.parameter.name.as_str()))
            .with("estimate", column(&rows, |row| row.1.parameter.estimate))
            .with("se", column(&rows, |row| row.1.parameter.se))
            .with("robust_se", column(&rows, |row| row.1.parameter.robust_se))
            .with("lower", column(&rows, |row| Some(row.1.interval?.lower)))
            .with("upper", column(&rows, |row| Some(row.1.interval?.upper)))
    }

    /// Up to `most` units of each group, greatest multiplier first: `per_unit` in JSON.
    pub fn unit_table(&self, most: usize) -> Table {
        let mut rows = Vec::new();
        for GroupFit { group, sample, fit, .. } in &self.groups {
            let multipliers = fit.iter().flat_map(|fit| fit.multipliers());
            let mut units: Vec<_> = sample.units().zip(multipliers).collect();
            units.sort_by(|a, b| b.1.multiplier.total_cmp(&a.1.multiplier));
            rows.extend(units.into_iter().take(most).map(|(unit, own)| (group, unit, own)));
        }
        grouped(rows.iter().map(|row| row.0))
            .with("unit", column(&rows, |row| row.1.name().into_owned()))
            .with("copies", column(&rows, |row| row.1.copies()))
            .with("events", column(&rows, |row| row.2.events))
            .with("expected", column(&rows, |row| row.2.expected))
            .with("multiplier", column(&rows, |row| row.2.multiplier))
            .with("sd", column(&rows, |row| row.2.sd))
    }

    /// The intensity and the MTBF at the ages of `at`: `rates` in JSON.
    pub fn rate_table(&self) -> Table {
        let rows = self.rows(|own| &own.rates);
        let numbers = |cell: fn(RateEstimate) -> Option<f64>| column(&rows, |row| cell(row.1.1?));
        grouped(rows.iter().map(|row| row.0))
            .with("time", column(&rows, |row| row.1.0))
            .with("rate", numbers(|own| Some(own.rate)))
            .with("lower", numbers(|own| Some(own.limits?.lower)))
            .with("upper", numbers(|own| Some(own.limits?.upper)))
            .with("mtbf", numbers(|own| own.mtbf()))
            .with("mtbf_lower", numbers(|own| Some(own.mtbf_limits()?.lower)))
            .with("mtbf_upper", numbers(|own| Some(own.mtbf_limits()?.upper)))
    }

    /// The models, best first: `ranking` in JSON.
    pub fn ranking_table(&self) -> Table {
        let rows = self.rows(|own| &own.ranking);
        grouped(rows.iter().map(|row| row.0))
            .with("model", column(&rows, |row| row.1.model.name()))
            .with("frailty_law", column(&rows, |row| if row.1.frailty { "gamma" } else { "none" }))
            .with("log_likelihood", column(&rows, |row| row.1.log_likelihood))
            .with("aic", column(&rows, |row| row.1.aic))
            .with("behind_best", column(&rows, |row| row.1.behind_best))
    }
}

impl Tabulate for Outcome {
    fn document(&self) -> Document {
        let (mut document, options) =
            (Document::new(Some(&self.input), &self.notices), &self.options);
        self.process.record(&mut document);
        options.tests.record(&mut document);
        document
            .setting("at", &options.at)
            .setting("ci", options.ci)
            .setting("level", options.level);

        // Groups are independent, so their likelihoods add up.
        let each = |part: fn(&NhppFit) -> f64| {
            self.groups.iter().map(move |own| own.fit.as_deref().map(part))
        };
        let (likelihoods, aics) = (each(NhppFit::log_likelihood), each(NhppFit::aic));
        document.value("log_likelihood", likelihoods.clone().sum::<Option<f64>>());
        document.value("aic", aics.clone().sum::<Option<f64>>());
        if self.input.options.by.is_some() {
            let groups = self.groups.iter().zip(likelihoods.zip(aics)).map(|(own, (likelihood, aic))| {
                json!({"group": own.group, "log_likelihood": likelihood, "aic": aic})
            });
            document.value("groups", groups.collect::<Vec<_>>());
        }

        // The main table is the first that was asked for, or else the parameters.
        if options.per_unit {
            document.table("per_unit", self.unit_table(usize::MAX));
        }
        if options.at.is_some() {
            document.table("rates", self.rate_table());
        }
        if options.rank {
            document.table("ranking", self.ranking_table());
        }
        let tests = tests::table(self.groups.iter().map(|own| (&own.group, &own.tests[..])));
        document.table("parameters", self.parameter_table()).table("tests", tests);
        document
    }
}
