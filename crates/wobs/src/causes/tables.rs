//! The causes as tables and JSON.

use serde_json::{Value, json};
use wobs_causes::Pair;
use wobs_io::{Column, Table};

use super::{CauseCurve, Covariance, GroupCauses, Outcome};
use crate::curves::Points;
use crate::document::{column, grouped};
use crate::options::Named;
use crate::{Document, Tabulate};

impl GroupCauses {
    /// The causes, greatest share first.
    pub fn ranked(&self) -> impl Iterator<Item = &CauseCurve> + Clone {
        self.ranking.iter().filter_map(|&place| self.curves.get(place))
    }

    /// The same as a table: this group's part of `causes` in JSON.
    pub fn ranking_table(&self) -> Table {
        with_ranking(Table::new(), self.ranked())
    }

    fn tests(&self) -> [Value; 2] {
        let row = |pair: &Pair| {
            let verdict = pair.verdict.as_ref().ok();
            json!({
                "cause": pair.causes[0],
                "other": pair.causes[1],
                "statistic": verdict.map(|own| own.statistic),
                "p_value": verdict.map(|own| own.p_value),
                "p_value_chi2": verdict.map(|own| own.p_value_chi2),
                "p_value_holm": pair.p_value_holm,
            })
        };
        let pairs = self.pairs.as_ref().map(|pairs| pairs.iter().map(row).collect::<Vec<_>>());
        [json!(self.test.as_ref().ok()), json!(pairs)]
    }
}

fn with_ranking<'a>(labels: Table, rows: impl Iterator<Item = &'a CauseCurve> + Clone) -> Table {
    labels
        .with("cause", column(rows.clone(), CauseCurve::label))
        .with("events", column(rows.clone(), |own| own.events))
        .with("share", column(rows.clone(), |own| own.share))
        .with("mcf", column(rows.clone(), |own| own.ranked_point?.mcf))
        .with("se", column(rows.clone(), |own| own.ranked_point?.se))
        .with("lower", column(rows.clone(), |own| Some(own.ranked_point?.interval?.lower)))
        .with("upper", column(rows, |own| Some(own.ranked_point?.interval?.upper)))
}

impl Outcome {
    fn record(&self, document: &mut Document) {
        let test = &self.options.test;
        self.method.record(self.terminal_events, document);
        document.setting("weight", test.weight.choice_name());
        document.setting("covariance", test.covariance.name()).setting("among", &test.among);
        document.setting("permutations", test.p_value.permutations).setting("at", &self.options.at);
        if test.covariance == Covariance::Bootstrap {
            document.setting("bootstrap", self.options.interval.resamples_if_needed());
        }

        // With groups, each has its own test and these two stay null.
        document.value("test", Value::Null).value("pairs", Value::Null);
        let mut of_groups = Vec::new();
        for own in &self.groups {
            let [test, pairs] = own.tests();
            match &own.group {
                Some(group) => {
                    of_groups.push(json!({"group": group, "test": test, "pairs": pairs}))
                }
                None => _ = document.value("test", test).value("pairs", pairs),
            }
        }
        if !of_groups.is_empty() {
            document.value("groups", of_groups);
        }
    }
}

impl Tabulate for Outcome {
    fn document(&self) -> Document {
        self.clone().into_document()
    }

    fn into_document(self) -> Document {
        let mut document = Document::new(Some(&self.input), &self.notices);
        self.record(&mut document);

        let ranked = self.groups.iter().flat_map(|own| own.ranked().map(move |curve| (own, curve)));
        let ranking = grouped(ranked.clone().map(|row| &row.0.group));
        let ranking = with_ranking(ranking, ranked.clone().map(|row| row.1))
            .with("time", column(ranked, |row| row.0.ranking_age));

        let curves =
            self.groups.iter().flat_map(|own| own.curves.iter().map(move |curve| (own, curve)));
        let mut labels = Table::new();
        if curves.clone().any(|(own, _)| own.group.is_some()) {
            let names =
                curves.clone().flat_map(|(own, curve)| curve.points.labelled(own.group.as_deref()));
            labels = labels.with("group", names.collect::<Column>());
        }
        let names = curves.flat_map(|(_, curve)| curve.points.labelled(Some(curve.label())));
        let labels = labels.with("cause", names.collect::<Column>());
        let points = self.groups.into_iter().flat_map(|own| own.curves).map(|curve| curve.points);
        document.table("rows", Points::table(labels, points)).table("causes", ranking);
        document
    }
}
