//! Tests for a trend and of an NHPP's fit, with what they found in plain words.

use wobs_data::Sample;
use wobs_io::{Remedy, Table};
use wobs_nhpp::{Check, CheckKind, Checks, Outcome, Untestable};

use crate::document::{column, grouped};
use crate::options::{DEFAULT_SEED, Rule};
use crate::{Document, Notice, SIGNIFICANCE, p_in_words};

options! {
    /// How the model is tested.
    pub struct TestOptions {
        /// Resamples for the Cramér–von Mises test; 0 leaves it out
        bootstrap: Option<u32> => value("B"), rule(Rule::Between(0, 10_000_000)),
            default("999, or 0 above 5,000 events and window edges");
        /// Seed of the random numbers; the same seed gives the same result
        seed: u64 = DEFAULT_SEED => value("N");
    }
}

impl TestOptions {
    pub(crate) fn checks(&self, whole: &Sample) -> Checks {
        let checks = Checks::new().seed(self.seed);
        self.bootstrap.map_or(checks, |count| checks.resamples(count as usize)).sized_for(whole)
    }

    pub(crate) fn record(&self, document: &mut Document) {
        document.setting("bootstrap", self.bootstrap).setting("seed", self.seed);
    }
}

/// One test of one group.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Test {
    /// Which test.
    pub kind: CheckKind,
    /// Its statistic and p-value, or why the data do not allow it.
    pub outcome: Result<Outcome, Untestable>,
    /// What it found, in a sentence.
    pub conclusion: String,
}

impl Test {
    pub(crate) fn new(check: Check, has_frailty: bool) -> Test {
        Test {
            conclusion: conclusion(&check, has_frailty),
            kind: check.kind,
            outcome: check.outcome,
        }
    }

    /// The p-value, if the test could be made.
    pub fn p_value(&self) -> Option<f64> {
        self.outcome.as_ref().ok().map(|outcome| outcome.p_value)
    }

    /// Says so if the data do not allow the test.
    pub(crate) fn untestable(&self) -> Option<Notice> {
        let why = self.outcome.as_ref().err().filter(|why| **why != Untestable::NotResampled)?;
        Some(Notice::new("no_test", format!("no {} test: {why}", self.kind.name())))
    }

    /// Says so if the model fails the test, for results that lean on the model.
    pub(crate) fn rejection(&self, has_frailty: bool) -> Option<Notice> {
        const CODE: &str = "model_rejected";
        let p_value = self.p_value().filter(|&p_value| p_value <= SIGNIFICANCE)?;
        let message = format!(
            "the model fails its {} check ({}), so the intervals may not hold",
            self.kind.name(),
            p_in_words(p_value)
        );
        let remedy = match self.kind {
            CheckKind::Overdispersion if has_frailty => return None,
            CheckKind::Overdispersion => {
                Remedy::new("to allow for heterogeneity").enable("frailty")
            }
            CheckKind::CramerVonMises => Remedy::new("to try another form of intensity")
                .ask("model", "MODEL")
                .remove("breaks"),
            _ => return Some(Notice::new(CODE, format!("{message}. {}", self.conclusion))),
        };
        Some(Notice::new(CODE, message).remedy(remedy))
    }
}

/// Each test of each group.
pub(crate) fn table<'a>(groups: impl Iterator<Item = (&'a Option<String>, &'a [Test])>) -> Table {
    let rows: Vec<_> =
        groups.flat_map(|(group, tests)| tests.iter().map(move |test| (group, test))).collect();
    let tests = || rows.iter().map(|row| row.1);
    grouped(rows.iter().map(|row| row.0))
        .with("name", column(tests(), |test| test.kind.name()))
        .with("statistic", column(tests(), |test| Some(test.outcome.as_ref().ok()?.statistic)))
        .with("df", column(tests(), |test| test.outcome.as_ref().ok()?.df))
        .with("p_value", column(tests(), Test::p_value))
        .with("conclusion", column(tests(), |test| test.conclusion.as_str()))
}

fn conclusion(check: &Check, has_frailty: bool) -> String {
    use CheckKind::*;
    let outcome = match &check.outcome {
        Ok(outcome) => outcome,
        Err(Untestable::NotResampled) => return "Not tested: --bootstrap 999 asks for it.".into(),
        Err(why) => return format!("Not tested: {why}."),
    };
    let is_positive = match (check.kind, outcome.df) {
        (MilHdbk189, Some(df)) => outcome.statistic < df,
        _ => outcome.statistic > 0.0,
    };
    let sentence = match (check.kind, outcome.p_value <= SIGNIFICANCE) {
        (Laplace | MilHdbk189, false) => "No sign that a unit's rate changes with age.",
        (Laplace | MilHdbk189, true) if is_positive => "A unit's rate rises with age.",
        (Laplace | MilHdbk189, true) => "A unit's rate falls with age.",
        (RobustTrend, false) => "No sign that the overall rate changes with age.",
        (RobustTrend, true) if is_positive => "The overall rate rises with age.",
        (RobustTrend, true) => "The overall rate falls with age.",
        (CramerVonMises, false) => "No sign that the rate has another form.",
        (CramerVonMises, true) => "The rate has another form: try another --model.",
        (Overdispersion, false) => "No sign that units differ more than by chance.",
        (Overdispersion, true) if has_frailty => "Units differ, which the frailty allows for.",
        (Overdispersion, true) => "Units differ more than by chance: add --frailty.",
        (SerialCorrelation, false) => "No sign that one gap between events foretells the next.",
        (SerialCorrelation, true) if is_positive => {
            "Short gaps follow short ones: events come in runs."
        }
        (SerialCorrelation, true) => "Short and long gaps between events take turns.",
        (CostTrend, false) => "No sign that the cost of an event changes with age.",
        (CostTrend, true) if is_positive => "The cost of an event rises with age.",
        (CostTrend, true) => "The cost of an event falls with age.",
        (_, false) => "No sign of a departure from the model.",
        (_, true) => "The data depart from the model.",
    };
    sentence.into()
}
