//! The conclusions of §3.2, §4.1 and §4.2, each turned into a test of the tables.

use std::ops::RangeInclusive;

use super::cells::{ESTIMATORS, Outcome};
use super::tables::table;

#[derive(Clone, Copy)]
enum Measure {
    /// In percent of the truth.
    Bias,
    /// Over that of the estimate from every unit.
    Mse,
}

/// What the paper's words are taken to mean.
struct Meaning(Measure, RangeInclusive<f64>, &'static str);

const UNBIASED: Meaning = Meaning(Measure::Bias, -5.0..=5.0, "bias within 5%");
const NOT_BADLY_BIASED: Meaning = Meaning(Measure::Bias, -15.0..=15.0, "bias within 15%");
const SLIGHTLY_HIGH: Meaning = Meaning(Measure::Bias, 0.0..=15.0, "bias 0 to 15%");
const TOO_HIGH: Meaning = Meaning(Measure::Bias, 5.0..=f64::INFINITY, "bias over 5%");
const AS_EFFICIENT: Meaning = Meaning(Measure::Mse, 0.0..=1.25, "MSE ratio under 1.25");
const A_LITTLE_WORSE: Meaning = Meaning(Measure::Mse, 1.0..=1.5, "MSE ratio 1 to 1.5");
const WORSE: Meaning = Meaning(Measure::Mse, 1.25..=f64::INFINITY, "MSE ratio over 1.25");

/// The section, the paper's claim, the panels, the estimators by their place, and the meaning.
type Conclusion = (&'static str, &'static str, &'static str, &'static [usize], Meaning);

const CONDITIONAL: usize = 0;
const KNOWN: usize = 1;
const MOMENT: usize = 2;
const COMPLETE: usize = 3;

const CONCLUSIONS: [Conclusion; 26] = [
    ("3.2", "unbiased", "1a", &[CONDITIONAL], UNBIASED),
    ("3.2", "unbiased", "1a 1b", &[KNOWN, COMPLETE], UNBIASED),
    ("3.2", "slightly high with few claimants", "1b", &[CONDITIONAL], SLIGHTLY_HIGH),
    ("3.2", "efficient under light truncation", "1a", &[CONDITIONAL], AS_EFFICIENT),
    ("3.2", "efficient under any truncation", "1a 1b", &[KNOWN], AS_EFFICIENT),
    ("3.2", "inefficient under heavy truncation", "1b", &[CONDITIONAL], WORSE),
    ("4.1", "unbiased", "1a 1b", &[MOMENT], UNBIASED),
    ("4.1", "efficient", "1a 1b", &[MOMENT], AS_EFFICIENT),
    ("4.1", "unbiased under overdispersion", "2a 2b 2c 2d", &[MOMENT, COMPLETE], UNBIASED),
    ("4.1", "efficient under overdispersion", "2a 2b 2c 2d", &[MOMENT], AS_EFFICIENT),
    ("4.1", "biased by strong overdispersion", "2a 2b", &[CONDITIONAL], TOO_HIGH),
    ("4.1", "biased by mild overdispersion", "2c 2d", &[CONDITIONAL], TOO_HIGH),
    ("4.1", "unbiased under heavy truncation", "2b 2d", &[KNOWN], UNBIASED),
    ("4.1", "efficient under heavy truncation", "2b 2d", &[KNOWN], AS_EFFICIENT),
    ("4.1", "biased under light truncation", "2a", &[KNOWN], TOO_HIGH),
    ("4.1", "biased under light truncation", "2c", &[KNOWN], TOO_HIGH),
    ("4.1", "inefficient under light truncation", "2a", &[KNOWN], WORSE),
    ("4.1", "inefficient under light truncation", "2c", &[KNOWN], WORSE),
    ("4.2", "unbiased with a random size", "3a 3b", &[KNOWN, MOMENT, COMPLETE], UNBIASED),
    ("4.2", "roughly unbiased with a random size", "3a 3b", &[CONDITIONAL], NOT_BADLY_BIASED),
    ("4.2", "efficient under heavy truncation", "3b", &[KNOWN, MOMENT], AS_EFFICIENT),
    ("4.2", "inefficient under heavy truncation", "3b", &[CONDITIONAL], WORSE),
    ("4.2", "efficient under light truncation", "3a", &[CONDITIONAL], AS_EFFICIENT),
    ("4.2", "a little less efficient", "3a", &[KNOWN, MOMENT], A_LITTLE_WORSE),
    ("4.2", "not badly biased by wrong ends", "4a 4b", &[KNOWN, MOMENT], NOT_BADLY_BIASED),
    ("4.2", "efficient with wrong ends", "4a 4b", &[KNOWN, MOMENT], AS_EFFICIENT),
];

fn measured(outcome: &Outcome, estimator: usize, measure: Measure) -> Vec<f64> {
    let rows = outcome.errors(ESTIMATORS[estimator]).zip(outcome.errors(ESTIMATORS[COMPLETE]));
    rows.filter_map(|(own, complete)| match measure {
        Measure::Bias => Some(100.0 * own.bias? / own.truth),
        Measure::Mse => Some(own.mse? / complete.mse?),
    })
    .collect()
}

pub fn section(outcomes: &[Outcome]) -> String {
    let row = |(section, claim, panels, estimators, Meaning(measure, range, words)): Conclusion| {
        let values: Vec<f64> = (outcomes.iter().filter(|each| panels.contains(each.cell.name)))
            .flat_map(|each| estimators.iter().flat_map(move |&one| measured(each, one, measure)))
            .collect();
        let least: f64 = values.iter().copied().fold(f64::INFINITY, f64::min);
        let most: f64 = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let found: String = match measure {
            Measure::Bias => format!("{least:+.1}% to {most:+.1}%"),
            Measure::Mse => format!("{least:.2} to {most:.2}"),
        };
        let verdict: String = match values.iter().filter(|value| range.contains(value)).count() {
            0 => "**does not hold**".into(),
            all if all == values.len() => "holds".into(),
            some => format!("**in part** ({some} of {})", values.len()),
        };
        let names: Vec<String> =
            estimators.iter().map(|&e| format!("`{}`", ESTIMATORS[e])).collect();
        let cells: [&str; 7] = [section, &names.join(", "), claim, panels, words, &found, &verdict];
        cells.map(String::from).to_vec()
    };
    let header =
        ["§", "estimators", "the paper finds them", "panels", "read as", "here", "verdict"];
    format!(
        "## The paper's conclusions\n\n\
         The paper gives its conclusions in words, so the thresholds are ours. A conclusion holds if \
         it is met by each estimator in each panel at all five ages. An MSE ratio is to `np`.\n\n{}",
        table(&header, CONCLUSIONS.map(row))
    )
}
