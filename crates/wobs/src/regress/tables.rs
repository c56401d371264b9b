//! A regression as tables and JSON.

use serde_json::{Map, Value};
use wobs_dynamic::{Curve, MeanPoint, Parameter, RegressionWarning};
use wobs_io::{Column, Table};

use super::{Detail, Outcome};
use crate::document::column;
use crate::{Document, Tabulate};

impl Outcome {
    /// The upper end of a parameter's confidence interval: infinite where its profile likelihood
    /// never falls far enough, and `None` where it is not known.
    pub fn upper_limit(&self, parameter: &Parameter) -> Option<f64> {
        let was_not_found = |warning: &RegressionWarning| match warning {
            RegressionWarning::NoLimit { parameter: name, .. } => *name == parameter.name,
            _ => false,
        };
        let is_unbounded =
            parameter.has_profile_limits && !self.fit.warnings.iter().any(was_not_found);
        parameter.upper.or(is_unbounded.then_some(f64::INFINITY))
    }

    /// Every parameter: `parameters` in JSON.
    pub fn parameter_table(&self) -> Table {
        let rows = &self.fit.parameters;
        // JSON has no infinity.
        let note = |row: &Parameter| match (row.estimate, self.upper_limit(row)) {
            (None, _) => Some("infinite"),
            (_, Some(f64::INFINITY)) => Some("upper limit infinite"),
            _ => None,
        };
        Table::new()
            .with("name", column(rows, |row| row.name.as_str()))
            .with("estimate", column(rows, |row| row.estimate.unwrap_or(f64::INFINITY)))
            .with("se", column(rows, |row| row.se))
            .with("robust_se", column(rows, |row| row.robust_se))
            .with("lower", column(rows, |row| row.lower))
            .with("upper", column(rows, |row| self.upper_limit(row)))
            .with("p_value", column(rows, |row| row.p_value))
            .with("rate_ratio", column(rows, |row| row.rate_ratio?.estimate))
            .with("ratio_lower", column(rows, |row| row.rate_ratio?.lower))
            .with("ratio_upper", column(rows, |row| row.rate_ratio?.upper))
            .with("reference", column(rows, |row| row.reference.as_deref()))
            .with("note", column(rows, note))
            .with("corrected_se", column(rows, |row| row.corrected_se))
            .with("df", column(rows, |row| row.df))
            .with("p_value_corrected", column(rows, |row| row.p_value_corrected))
    }

    /// The joint tests: `terms` in JSON.
    pub fn term_table(&self) -> Table {
        Table::new()
            .with("name", column(&self.terms, |row| row.name.as_str()))
            .with("statistic", column(&self.terms, |row| row.statistic))
            .with("df", column(&self.terms, |row| row.df as u64))
            .with("p_value", column(&self.terms, |row| row.p_value))
    }

    /// The rate of each arm in a model of counts: `rates` in JSON.
    pub fn rate_table(&self) -> Table {
        let table = Table::new().with("arm", column(&self.rates, |arm| arm.level.as_str()));
        let table = with_means(
            table,
            ["rate", "se", "lower", "upper"],
            self.rates.iter().map(|arm| arm.points.first()),
        );
        with_means(table, DIFFERENCE, self.rates.iter().map(|arm| arm.difference.first()))
    }

    /// One of the [`details`](Outcome::details), as JSON has it.
    pub fn detail_table(&self, detail: Detail) -> Table {
        match detail {
            Detail::Baseline => {
                let (curves, mut labels) = (self.baseline.iter(), Table::new());
                if curves.clone().any(|curve| curve.event.is_some()) {
                    let names: Vec<_> =
                        curves.clone().map(|own| own.event.unwrap_or(1).to_string()).collect();
                    labels = labels.with("event", repeated(names.iter().zip(curves.clone())));
                }
                if curves.clone().any(|curve| curve.stratum.is_some()) {
                    labels = labels.with(
                        "stratum",
                        repeated(
                            curves.clone().filter_map(|own| Some((own.stratum.as_ref()?, own))),
                        ),
                    );
                }
                with_points(labels, curves)
            }
            Detail::Units => {
                let units: Vec<_> = self.fit.units().collect();
                Table::new()
                    .with("unit", column(&units, |unit| unit.unit.as_str()))
                    .with("events", column(&units, |unit| unit.events))
                    .with("expected", column(&units, |unit| unit.expected))
                    .with("multiplier", column(&units, |unit| unit.multiplier))
                    .with("residual", column(&units, |unit| unit.residual))
            }
            Detail::Predicted => {
                let rows = self
                    .predicted
                    .iter()
                    .flat_map(|own| own.points.iter().map(move |point| (own, point)));
                let table =
                    Table::new().with("given", column(rows.clone(), |row| row.0.given.as_str()));
                let table = table.with("time", column(rows.clone(), |row| row.1.time));
                with_means(table, ["mcf", "se", "lower", "upper"], rows.map(|row| Some(row.1)))
            }
            Detail::Arms => {
                let rows =
                    self.arms.iter().flat_map(|arm| (0..arm.points.len()).map(move |at| (arm, at)));
                let table =
                    Table::new().with("arm", column(rows.clone(), |row| row.0.level.as_str()));
                let table =
                    table.with("time", column(rows.clone(), |(arm, at)| arm.points[at].time));
                let table = with_means(
                    table,
                    ["mcf", "se", "lower", "upper"],
                    rows.clone().map(|(arm, at)| arm.points.get(at)),
                );
                with_means(table, DIFFERENCE, rows.map(|(arm, at)| arm.difference.get(at)))
            }
            Detail::Proportional => Table::new()
                .with("name", column(&self.proportional, |row| row.name.as_str()))
                .with("statistic", column(&self.proportional, |row| row.statistic))
                .with("df", column(&self.proportional, |row| row.df as u64))
                .with("p_value", column(&self.proportional, |row| row.p_value))
                .with("robust_statistic", column(&self.proportional, |row| row.robust_statistic))
                .with("robust_p_value", column(&self.proportional, |row| row.robust_p_value)),
            Detail::Effects => Table::new()
                .with("name", column(&self.effects, |row| row.name.as_str()))
                .with("from", column(&self.effects, |row| row.from))
                .with("until", column(&self.effects, |row| row.until))
                .with("estimate", column(&self.effects, |row| row.estimate))
                .with("se", column(&self.effects, |row| row.se))
                .with("lower", column(&self.effects, |row| row.lower))
                .with("upper", column(&self.effects, |row| row.upper)),
            Detail::Influence => {
                let rows = self.influence.iter().flat_map(|own| {
                    self.fit
                        .parameters
                        .iter()
                        .zip(&own.changes)
                        .map(move |(parameter, &change)| (own, parameter, change))
                });
                let error = |own: &Parameter| {
                    if self.fit.robust_limits { own.robust_se } else { own.se }
                        .filter(|se| *se > 0.0)
                };
                Table::new()
                    .with("unit", column(rows.clone(), |row| row.0.unit.as_str()))
                    .with("name", column(rows.clone(), |row| row.1.name.as_str()))
                    .with("change", column(rows.clone(), |row| row.2))
                    .with("standardised", column(rows, |row| Some(row.2? / error(row.1)?)))
            }
            Detail::NextEvent => {
                let names = repeated(self.next_events.iter().map(|own| (&own.given, &own.curve)));
                with_points(
                    Table::new().with("given", names),
                    self.next_events.iter().map(|own| &own.curve),
                )
            }
        }
    }
}

const DIFFERENCE: [&str; 4] =
    ["difference", "difference_se", "difference_lower", "difference_upper"];

/// Adds the points' estimates, standard errors and limits under these names.
fn with_means<'a>(
    table: Table,
    names: [&str; 4],
    points: impl Iterator<Item = Option<&'a MeanPoint>> + Clone,
) -> Table {
    let cell = |point: &MeanPoint, k: usize| [point.mcf, point.se, point.lower, point.upper][k];
    (0..4).fold(table, |table, k| {
        table.with(names[k], column(points.clone(), |point| cell(point?, k)))
    })
}

/// Each curve's name on each of its points.
fn repeated<'a>(curves: impl Iterator<Item = (&'a String, &'a Curve)>) -> Column {
    curves
        .flat_map(|(name, curve)| std::iter::repeat_n(name.as_str(), curve.points.len()))
        .collect()
}

fn with_points<'a>(labels: Table, curves: impl Iterator<Item = &'a Curve> + Clone) -> Table {
    let points = curves.flat_map(|curve| &curve.points);
    labels
        .with("time", column(points.clone(), |point| point.time))
        .with("cumulative_hazard", column(points.clone(), |point| point.cumulative_hazard))
        .with("survivor", column(points, |point| point.survivor))
}

impl Tabulate for Outcome {
    fn document(&self) -> Document {
        let (mut document, fit) = (Document::new(Some(&self.input), &self.notices), &self.fit);
        let details = &self.options.details;
        self.options.model.record(&mut document);
        document.setting("ties", fit.ties).setting("level", self.options.level);
        document.setting("limits", fit.interval_basis);
        document.setting("at", &details.at).setting("after_events", details.after_events);
        document.setting("at_age", details.at_age).setting("transform", details.transform);
        let has_arms = !(self.arms.is_empty() && self.rates.is_empty());
        document.setting("arm", has_arms.then(|| details.arm_column(fit)));
        document.value("units", fit.unit_count).value("events", fit.event_count);
        document
            .value("log_likelihood", fit.log_likelihood)
            .value("frailty_test", fit.frailty_test);
        document.value("frailty_variance", fit.frailty_variance());
        document.value(
            "covariance",
            if fit.robust_limits { fit.robust_covariance() } else { fit.covariance() },
        );
        let covariates =
            fit.baseline_at.iter().map(|(name, value)| (name.clone(), Value::from(*value)));
        document.value("baseline_at", covariates.collect::<Map<_, _>>());

        // The main table is the first that was asked for, or else the parameters.
        for &detail in &self.details {
            let key = match detail {
                Detail::Baseline => "baseline",
                Detail::Units => "per_unit",
                Detail::NextEvent => "next_event",
                other => other.name(),
            };
            document.table(key, self.detail_table(detail));
        }
        document.table("parameters", self.parameter_table()).table("terms", self.term_table());
        if !self.rates.is_empty() {
            document.table("rates", self.rate_table());
        }
        document
    }
}
