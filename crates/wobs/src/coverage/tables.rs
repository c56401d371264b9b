//! What the simulations found, as a table and JSON.

use serde_json::json;

use super::{GroupCoverage, Outcome};
use crate::document::{column, grouped};
use crate::{Document, Tabulate};

impl Tabulate for Outcome {
    fn document(&self) -> Document {
        let (mut document, options) =
            (Document::new(Some(&self.input), &self.notices), &self.options);
        self.method.record_estimator(&mut document);
        options.interval.record(self.method.variance, &mut document);
        document.setting("ci", self.procedures.first().filter(|_| self.procedures.len() == 1));
        document.setting("procedures", &self.procedures).setting("bootstrap", self.resamples);
        document.setting("at", &options.at).setting("datasets", options.datasets);

        let truth = |own: &GroupCoverage| {
            let mut truth = json!(own.truth);
            truth["group"] = json!(own.group);
            truth
        };
        document.value("truths", self.groups.iter().map(truth).collect::<Vec<_>>());
        if options.interval.band {
            let band = |own: &GroupCoverage| {
                let whole = own.whole_curve.as_ref()?;
                Some(json!({"group": own.group, "coverage": whole.coverage, "mc_se": whole.mc_se}))
            };
            document.value("whole_curve", self.groups.iter().filter_map(band).collect::<Vec<_>>());
        }
        document.value("assumption", self.assumption);

        let mut rows = Vec::new();
        for own in &self.groups {
            let each = own.coverage.iter().zip(own.bias.iter().cycle());
            rows.extend(each.map(|(found, &bias)| (&own.group, found, bias)));
        }
        let table = grouped(rows.iter().map(|row| row.0))
            .with("time", column(&rows, |row| row.1.age))
            .with("estimator", column(&rows, |row| row.1.estimator.as_str()))
            .with("ci", column(&rows, |row| row.1.procedure.as_str()))
            .with("coverage", column(&rows, |row| row.1.coverage))
            .with("mc_se", column(&rows, |row| row.1.mc_se))
            .with("mean_width", column(&rows, |row| row.1.mean_width))
            .with("width_se", column(&rows, |row| row.1.width_se))
            .with("median_width", column(&rows, |row| row.1.median_width))
            .with("unbounded", column(&rows, |row| row.1.unbounded))
            .with("missing", column(&rows, |row| row.1.missing))
            .with("truth", column(&rows, |row| row.1.truth))
            .with("bias", column(&rows, |row| row.2));
        document.table("rows", table);
        document
    }
}
