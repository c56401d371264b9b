//! A curve from zero-truncated data as tables and JSON.

use wobs_io::Table;

use super::{EndsSensitivities, Outcome, Sensitivities};
use crate::curves::Points;
use crate::document::column;
use crate::model::record_model;
use crate::{Document, Tabulate};

impl Sensitivities {
    /// A row for each age and size: `sensitivity` in JSON.
    pub fn table(&self) -> Table {
        let rows =
            || (0..self.ages.len()).flat_map(|age| self.sizes.iter().map(move |size| (age, size)));
        Table::new()
            .with("time", column(rows(), |(age, _)| self.ages[age]))
            .with("percent", column(rows(), |(_, size)| size.0))
            .with("population", column(rows(), |(_, size)| size.1.population))
            .with("mcf", column(rows(), |(age, size)| Some(size.1.estimates[age]?.mcf)))
            .with("se", column(rows(), |(age, size)| size.1.estimates[age]?.se()))
    }
}

impl EndsSensitivities {
    /// A row for each age and hazard: `ends_sensitivity` in JSON.
    pub fn table(&self) -> Table {
        let rows =
            || (0..self.ages.len()).flat_map(|age| self.hazards.iter().map(move |own| (age, own)));
        Table::new()
            .with("time", column(rows(), |(age, _)| self.ages[age]))
            .with("percent", column(rows(), |(_, own)| own.0))
            .with("at_risk", column(rows(), |(age, own)| own.1.at_risk[age]))
            .with("mcf", column(rows(), |(age, own)| Some(own.1.estimates[age]?.mcf)))
            .with("se", column(rows(), |(age, own)| own.1.estimates[age]?.se()))
    }
}

impl Outcome {
    /// The parameters, if a model was fitted: `parameters` in JSON.
    pub fn parameter_table(&self) -> Option<Table> {
        let (rows, level) = (&self.fit.model()?.parameters, self.options.interval.level);
        let table = Table::new()
            .with("name", column(rows, |own| own.name.as_str()))
            .with("estimate", column(rows, |own| own.estimate))
            .with("se", column(rows, |own| own.se))
            .with("lower", column(rows, |own| Some(own.limits(level)?.lower)))
            .with("upper", column(rows, |own| Some(own.limits(level)?.upper)));
        Some(table)
    }
}

impl Tabulate for Outcome {
    fn document(&self) -> Document {
        self.clone().into_document()
    }

    fn into_document(mut self) -> Document {
        let mut document = Document::new(Some(&self.input), &self.notices);
        if let Some(population) = &self.population {
            self.options.population.record(population, &mut document);
        }
        if let Some(model) = &self.model {
            record_model(model, &mut document);
            document.setting("frailty", self.options.frailty);
        }
        self.options.population.record_mileage(&mut document);
        document.setting("at", &self.options.at).setting("estimator", self.estimator.name());
        document.setting("per", self.options.scale.factor());
        self.options.interval.record(self.variance(), &mut document);
        document.value("claims", self.sample.event_count()).value("claimants", self.claimants());
        document.value("shape_only", self.is_shape_only()).value("max_time", self.fit.horizon());
        document.value("overdispersion", self.fit.overdispersion());
        document.table("rows", Points::table(Table::new(), [std::mem::take(&mut self.points)]));
        if let Some((model, table)) = self.fit.model().zip(self.parameter_table()) {
            document.value("log_likelihood", model.log_likelihood).value("aic", model.aic);
            document.table("parameters", table);
        }
        if let Some(sensitivity) = &self.sensitivity {
            document.table("sensitivity", sensitivity.table());
        }
        if let Some(sensitivity) = &self.ends_sensitivity {
            document.table("ends_sensitivity", sensitivity.table());
        }
        document
    }
}
