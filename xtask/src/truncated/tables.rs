//! The figures as Markdown tables.

use wobs_sim::Coverage;

use super::cells::{AGES, ESTIMATORS, Outcome, Truth};

pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let line = |cells: &[String]| format!("| {} |\n", cells.join(" | "));
    let head: String = format!("| {} |\n|{}\n", header.join(" | "), " --- |".repeat(header.len()));
    rows.into_iter().fold(head, |text, row| text + &line(&row))
}

/// A table whose last columns are the study's ages.
pub fn table_by_age(labels: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let ages: [String; 5] = AGES.map(|age| format!("t = {age}"));
    table(&labels.iter().copied().chain(ages.iter().map(String::as_str)).collect::<Vec<_>>(), rows)
}

pub fn fixed(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".into(), |value| format!("{value:.decimals$}"))
}

/// The share of the intervals that were given that held the truth.
pub fn held(row: &Coverage) -> String {
    fixed((row.missing < 1.0).then(|| row.coverage / (1.0 - row.missing)), 3)
}

pub fn introduction(datasets: u64, seed: u64) -> String {
    format!(
        "# Warranty data without the units that made no claim: simulations\n\n\
         Written by `cargo xtask reproduce-truncated --datasets {datasets} --seed {seed}`. These are \
         the studies of Hu and Lawless (1994), who drew 100 data sets for each panel. The \
         estimators are described in [the manual](../truncated.md). `np` is the ordinary estimate \
         from every unit, which a manufacturer does not have.\n"
    )
}

pub fn panels(outcomes: &[Outcome]) -> String {
    let row = |outcome: &Outcome| {
        let truth: &str = match outcome.cell.truth {
            Truth::AsAssumed => "as assumed",
            Truth::RandomSize => "size 150 ± 5",
            Truth::NormalEnds => "ends 150 ± 70",
        };
        vec![
            outcome.cell.name.to_owned(),
            outcome.cell.rate.to_string(),
            outcome.cell.frailty.to_string(),
            truth.to_owned(),
            outcome.cell.caption.to_string(),
            format!("{:.1}", outcome.claimants),
            format!("{:.3}", outcome.warned[0]),
            format!("{:.3}", outcome.warned[1]),
        ]
    };
    let header: [&str; 8] = [
        "panel",
        "rate",
        "variance of rates",
        "population",
        "claimants in the caption",
        "claimants here",
        "`conditional` warns",
        "`known-population` warns",
    ];
    format!(
        "## The panels\n\n\
         The estimators are always told of 150 units whose ends are uniform on (0, 300]. In Figure 3 \
         the true size is binomial where the paper's is normal, with the same mean and variance. In \
         Figure 4 the true ends are normal, clipped to that range. The last two columns are the \
         shares of data sets with a warning of overdispersion, which is given at the 5% level.\n\n{}",
        table(&header, outcomes.iter().map(row))
    )
}

pub fn figures(outcomes: &[Outcome]) -> String {
    let figure = |panels: &[Outcome]| {
        format!(
            "## Figure {}\n\nEach cell is the mean, the mean squared error × 1,000, and the coverage \
             of the default 95% interval, over the data sets with an estimate. `answered` is their \
             least share at any age.\n\n{}",
            &panels[0].cell.name[..1],
            table_by_age(&["panel", "estimator", "answered"], panels.iter().flat_map(panel_rows))
        )
    };
    let figures = outcomes.chunk_by(|a, b| a.cell.name[..1] == b.cell.name[..1]);
    figures.map(figure).collect::<Vec<String>>().join("\n")
}

fn panel_rows(outcome: &Outcome) -> Vec<Vec<String>> {
    let mut truth: Vec<String> = vec![outcome.cell.name.into(), "truth".into(), String::new()];
    truth.extend(AGES.map(|age| format!("{:.4}", outcome.cell.rate * age)));
    let row = |estimator: &str| {
        let least: u64 = outcome.errors(estimator).map(|row| row.estimates).min().unwrap_or(0);
        let answered: String = format!("{:.3}", least as f64 / outcome.datasets as f64);
        let coverage = outcome.coverage.iter().filter(|row| row.estimator == estimator);
        let cells = outcome.errors(estimator).zip(coverage).map(|(errors, coverage)| {
            let mean: String = fixed(errors.bias.map(|bias| errors.truth + bias), 4);
            format!("{mean}, {}, {}", fixed(errors.mse.map(|mse| 1e3 * mse), 2), held(coverage))
        });
        [String::new(), format!("`{estimator}`"), answered].into_iter().chain(cells).collect()
    };
    std::iter::once(truth).chain(ESTIMATORS.map(row)).collect()
}
