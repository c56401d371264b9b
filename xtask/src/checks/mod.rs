//! `cargo xtask model-checks`: the size and power of the tests, and the coverage of forecasts.

mod costs;
mod trials;

use std::path::PathBuf;

use rayon::prelude::*;
use serde::Serialize;
use wobs_math::derive_seed;

use self::trials::{Aim, Cell, TRIALS, Trial};
use crate::study::{self, Run};

/// Measure the size and power of the model checks, and the coverage of forecasts
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    run: Run,
}

#[derive(Serialize)]
struct Row {
    truth: &'static str,
    measure: String,
    aim: Aim,
    scheme: &'static str,
    units: u64,
    expected_events: u64,
    /// The data sets that allowed the measure, out of `datasets`.
    usable: u64,
    datasets: u64,
    share: Option<f64>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let folder: PathBuf = args.run.start("checks")?;
    let (datasets, seed) = (args.run.datasets_or(5000, 40), args.run.seed());
    let cells: Vec<Cell> = Cell::all();
    let bar = study::progress(datasets * (cells.len() * TRIALS.len()) as u64)?;
    let mut rows: Vec<Row> = Vec::new();
    for (number, trial) in TRIALS.iter().enumerate() {
        let mut tallies: Vec<Vec<Vec<Option<bool>>>> = Vec::new();
        for (place, cell) in cells.iter().enumerate() {
            let fleet = cell.fleet(trial.truth)?;
            let one = |index: u64| {
                bar.inc(1);
                trial.run(&fleet, derive_seed(seed, &[number as u64, place as u64, index]))
            };
            tallies.push((0..datasets).into_par_iter().map(one).collect::<anyhow::Result<_>>()?);
        }
        rows.extend(summarise(trial, &cells, &tallies));
    }
    bar.finish_and_clear();
    study::save(&folder, "checks.csv", &study::csv(&rows)?)?;
    study::save(&folder, "checks.md", &page(&rows, &cells, datasets, seed))
}

fn summarise(trial: &Trial, cells: &[Cell], tallies: &[Vec<Vec<Option<bool>>>]) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    for (index, &(measure, aim)) in trial.measures.iter().enumerate() {
        for (cell, results) in cells.iter().zip(tallies) {
            let made = results.iter().filter_map(|result| result[index]);
            let (usable, hits) = (made.clone().count(), made.filter(|&hit| hit).count());
            rows.push(Row {
                truth: trial.truth.name(),
                measure: measure.name(),
                aim,
                scheme: cell.scheme(),
                units: cell.units,
                expected_events: cell.events,
                usable: usable as u64,
                datasets: results.len() as u64,
                share: (usable > 0).then(|| study::rounded(hits as f64 / usable as f64)),
            });
        }
    }
    rows
}

fn page(rows: &[Row], cells: &[Cell], datasets: u64, seed: u64) -> String {
    let titles =
        cells.iter().map(|cell| format!("{} {}/{}", cell.scheme(), cell.units, cell.events));
    let header: String = format!("measure | truth | {}", titles.collect::<Vec<_>>().join(" | "));
    let table = |aim: Aim, (low, high): (f64, f64)| {
        let shown = |row: &Row| match row.share {
            Some(share) if (low..=high).contains(&share) => format!("{:.1}", 100.0 * share),
            Some(share) => format!("**{:.1}**", 100.0 * share),
            None => "-".into(),
        };
        let line = |own: &[Row]| {
            let names = [own[0].measure.as_str(), own[0].truth].map(String::from);
            names.into_iter().chain(own.iter().map(shown)).collect()
        };
        study::markdown(&header, rows.chunks(cells.len()).filter(|own| own[0].aim == aim).map(line))
    };
    let least: u64 = rows.iter().map(|row| row.usable).min().unwrap_or(0);
    format!(
        "# Model checks and forecasts\n\n\
         Written by `cargo xtask model-checks`, with {datasets} data sets a cell and seed {seed}. \
         Columns name the window\nscheme of Zuo (2010), the units and the expected events. Figures \
         are percentages of the data sets that\nallowed the test or the fit: at least {least} in \
         every cell. `checks.csv` has the counts. The fitted model\nis the power law, with frailty \
         where the measure says so. The Cramér–von Mises test has {} resamples.\n\n\
         ## True hypotheses rejected at the 5% level\n\nBold is outside 3% to 7%.\n\n{}\n\
         ## Power at the 5% level\n\n{}\n\
         ## Coverage of 95% prediction intervals for the fleet\n\n\
         The horizon holds 20 or 100 expected events. Bold is outside 93% to 98%.\n\n{}\n\
         ## Coverage when frailty is left out\n\n{}",
        trials::RESAMPLES,
        table(Aim::Size, (0.03, 0.07)),
        table(Aim::Power, (0.0, 1.0)),
        table(Aim::Coverage, (0.93, 0.98)),
        table(Aim::Contrast, (0.0, 1.0)),
    )
}
