//! The five conclusions of Zuo (2010), §2.8, held against the results.

use super::design::Truth::{self, Bathtub, Loglinear, Power};
use super::design::Windows::{self, Complete, Little, Much};
use super::design::{Cell, UNITS};
use super::{Outcome, Summary};
use crate::study::{Bounds, VERDICTS, Z_LIMIT, at_least, at_most, extremes, markdown, verdict};

const ABOUT_UNBIASED: f64 = 0.05;
const ALIKE: f64 = 1.1;
/// Estimators that are the same differ by rounding alone.
const SAME: f64 = 1.000_001;
/// Mean squared errors that differ by less than this factor are in no order.
const TIED: f64 = 1.01;

/// The places of the estimators.
const NP: usize = 0;
const NHPP: usize = 1;
const LOCAL: usize = 2;
const FITTED: usize = 3;

/// The estimators in a cell, and in the cell like it that has the fewest units.
#[derive(Clone, Copy)]
struct Found<'a> {
    here: &'a [Summary],
    few: &'a [Summary],
}

impl Found<'_> {
    /// One estimator's MSE over the least among some others.
    fn mse_over(self, one: usize, others: &[usize]) -> f64 {
        self.here[one].mse / extremes(others.iter().map(|&other| self.here[other].mse)).0
    }

    /// The greatest MSE over the least.
    fn mse_range(self, among: &[usize]) -> f64 {
        extremes(among.iter().map(|&one| self.mse_over(one, among))).1
    }

    /// The greatest value, among the estimators, of a comparison with the smallest fleet.
    fn most(self, compare: fn(&Summary, &Summary) -> f64) -> f64 {
        extremes(self.here.iter().zip(self.few).map(|(here, few)| compare(here, few))).1
    }

    /// The pairs of estimators that change places by MSE from the smallest fleet to this one.
    fn reversals(self) -> f64 {
        let pairs = (NP..=FITTED).flat_map(|one| (NP..=FITTED).map(move |other| (one, other)));
        let is_worse = |among: &[Summary], a: usize, b: usize| among[a].mse > TIED * among[b].mse;
        pairs.filter(|&(a, b)| is_worse(self.few, a, b) && is_worse(self.here, b, a)).count() as f64
    }
}

/// A statement, the cells that it speaks of, a measure with its name, and the measure's bounds.
type Statement = (&'static str, Where, (&'static str, fn(Found<'_>) -> f64), Bounds);
type Where = (&'static [Truth], &'static [Windows], &'static [u64]);

const ANY: &[Truth] = &Truth::ALL;
const NEAR: &[Truth] = &[Power, Loglinear];

fn no_gaps() -> Vec<Statement> {
    let under = |rates: &'static [Truth]| (rates, &[Complete][..], &UNITS[..]);
    vec![
        (
            "The hybrids are the nonparametric estimator.",
            under(ANY),
            ("greatest MSE over least", |at| at.mse_range(&[NP, LOCAL, FITTED])),
            at_most(SAME),
        ),
        (
            "It is unbiased.",
            under(ANY),
            ("greatest bias in standard errors", |at| at.here[NP].bias_z),
            at_most(Z_LIMIT),
        ),
        (
            "Its variance is above the NHPP's.",
            under(ANY),
            ("their ratio", |at| at.here[NP].variance / at.here[NHPP].variance),
            at_least(1.0),
        ),
        (
            "The NHPP is about unbiased when the rate is near a power law.",
            under(NEAR),
            ("RMS bias", |at| at.here[NHPP].rms_bias),
            at_most(ABOUT_UNBIASED),
        ),
        (
            "When it is not, the NHPP has the greater MSE.",
            under(&[Bathtub]),
            ("its MSE over the other's", |at| at.mse_over(NHPP, &[NP])),
            at_least(1.0),
        ),
    ]
}

fn little() -> Vec<Statement> {
    let under = |rates: &'static [Truth]| (rates, &[Little][..], &UNITS[..]);
    vec![
        (
            "The nonparametric estimator and the hybrids are alike.",
            under(ANY),
            ("greatest MSE over least", |at| at.mse_range(&[NP, LOCAL, FITTED])),
            at_most(ALIKE),
        ),
        (
            "The NHPP is best when the rate is near a power law.",
            under(NEAR),
            NHPP_AGAINST_BEST,
            at_most(1.0),
        ),
        ("When it is not, another is better.", under(&[Bathtub]), NHPP_AGAINST_BEST, at_least(1.0)),
    ]
}

const NHPP_AGAINST_BEST: (&str, fn(Found<'_>) -> f64) =
    ("its MSE over the best other's", |at| at.mse_over(NHPP, &[NP, LOCAL, FITTED]));
const FITTED_AGAINST_LOCAL: (&str, fn(Found<'_>) -> f64) =
    ("its MSE over the local hybrid's", |at| at.mse_over(FITTED, &[LOCAL]));

fn much() -> Vec<Statement> {
    let under = |rates: &'static [Truth]| (rates, &[Much][..], &UNITS[..]);
    vec![
        (
            "The local hybrid stays about unbiased.",
            under(ANY),
            ("RMS bias", |at| at.here[LOCAL].rms_bias),
            at_most(ABOUT_UNBIASED),
        ),
        (
            "The nonparametric estimator is far too low.",
            under(ANY),
            ("bias", |at| at.here[NP].bias),
            at_most(-ABOUT_UNBIASED),
        ),
        (
            "The NHPP is best when the rate is near a power law.",
            under(NEAR),
            NHPP_AGAINST_BEST,
            at_most(1.0),
        ),
        (
            "When it is not, a hybrid is better.",
            under(&[Bathtub]),
            NHPP_AGAINST_BEST,
            at_least(1.0),
        ),
    ]
}

fn hybrids() -> Vec<Statement> {
    let under = |rates: &'static [Truth]| (rates, &[Much][..], &UNITS[..]);
    vec![
        (
            "Under a power law the NHPP hybrid is about unbiased.",
            under(&[Power]),
            ("RMS bias", |at| at.here[FITTED].rms_bias),
            at_most(ABOUT_UNBIASED),
        ),
        ("Near a power law it is the better one.", under(NEAR), FITTED_AGAINST_LOCAL, at_most(1.0)),
        (
            "Far from one it can be much worse.",
            under(&[Bathtub]),
            FITTED_AGAINST_LOCAL,
            at_least(ALIKE),
        ),
    ]
}

fn units() -> Vec<Statement> {
    let under = |windows| (ANY, windows, &UNITS[1..]);
    let bias_change: (&str, fn(Found<'_>) -> f64) = ("greatest change in an RMS bias", |at| {
        at.most(|here, few| (here.rms_bias - few.rms_bias).abs())
    });
    vec![
        (
            "Bias hardly changes, where the units share their gaps.",
            under(&[Complete, Little, Much][..]),
            bias_change,
            at_most(0.01),
        ),
        ("Nor where they have their own.", under(&[Windows::Window2]), bias_change, at_most(0.01)),
        (
            "Every variance falls.",
            under(&Windows::ALL),
            ("greatest ratio", |at| at.most(|here, few| here.variance / few.variance)),
            at_most(1.0),
        ),
        (
            "The estimators keep their order by MSE.",
            under(&Windows::ALL),
            ("pairs that change places", |at| at.reversals()),
            at_most(0.0),
        ),
        (
            "A wrong model falls further behind.",
            (&[Loglinear, Bathtub], &Windows::ALL, &UNITS[1..]),
            ("growth of the NHPP's MSE over the local hybrid's", |at| {
                at.mse_over(NHPP, &[LOCAL]) / (at.few[NHPP].mse / at.few[LOCAL].mse)
            }),
            at_least(1.0),
        ),
    ]
}

pub fn sections(outcomes: &[Outcome]) -> String {
    let find = |cell: Cell| outcomes.iter().find(|outcome| outcome.cell == cell);
    let judge = |(text, (rates, windows, units), (name, measure), bounds): Statement| {
        let case = |outcome: &Outcome| {
            let cell: Cell = outcome.cell;
            let few: &Outcome = find(Cell { units: UNITS[0], ..cell })?;
            let found = Found { here: &outcome.estimators, few: &few.estimators };
            let label =
                format!("{}, {}, n = {}", cell.rate.name(), cell.windows.name(), cell.units);
            (rates.contains(&cell.rate)
                && windows.contains(&cell.windows)
                && units.contains(&cell.units))
            .then(|| (label, measure(found)))
        };
        verdict(text, name, bounds, outcomes.iter().filter_map(case).collect())
    };
    let sections: [String; 5] = [
        ("1. With no unwatched age", no_gaps()),
        ("2. With little unwatched time", little()),
        ("3. With much unwatched time", much()),
        ("4. The two hybrids, with much unwatched time", hybrids()),
        ("5. From 10 units to 100", units()),
    ]
    .map(|(title, statements)| {
        format!("### {title}\n\n{}", markdown(VERDICTS, statements.into_iter().filter_map(judge)))
    });
    format!("## The chapter's five conclusions\n\n{}", sections.join("\n"))
}
