//! `cargo xtask reweighting`: the intervals that Zuo (2010), §3.9, proposes, on part of that design.

use std::path::PathBuf;

use serde::Serialize;
use wobs_ci::{IntervalProcedure, Method};
use wobs_data::{McfEstimator, Variance};
use wobs_sim::{Coverage, Study};

use crate::ch3::design::{Cell, Design, Scheme};
use crate::study::{self, LEAST_EVENT_AGES, Run, rounded};

const RESAMPLES: usize = 999;
const PROCEDURES: [&dyn IntervalProcedure; 4] =
    [&Method::Abc, &Method::EmpiricalLikelihood, &Method::Bca, &Method::LogT];

/// Measure the coverage of the ABC and empirical likelihood intervals (Zuo 2010, §3.9)
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    run: Run,
}

#[derive(Serialize)]
struct Row {
    scheme: Scheme,
    units: u64,
    expected_events: f64,
    estimator: String,
    procedure: String,
    coverage: f64,
    too_low: f64,
    too_high: f64,
    missing: f64,
    median_width: Option<f64>,
}

impl Row {
    fn new(cell: Cell, found: Coverage) -> Row {
        Row {
            scheme: cell.scheme,
            units: cell.units,
            expected_events: cell.expected_events,
            coverage: rounded(found.coverage),
            too_low: rounded(found.too_low),
            too_high: rounded(found.too_high),
            missing: rounded(found.missing),
            median_width: found.median_width.map(rounded),
            estimator: found.estimator,
            procedure: found.procedure,
        }
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let folder: PathBuf = args.run.start("reweighting")?;
    let (datasets, seed) = (args.run.datasets_or(2000, 5), args.run.seed());
    let slice = Design {
        units: vec![10, 50],
        beta: vec![1.0],
        expected_events: vec![10.0, 100.0],
        ..Design::full()
    };
    let (all, cells) = (study::estimators(Variance::Calibrated), slice.cells());
    let bar = study::progress(datasets * cells.len() as u64)?;
    let mut rows: Vec<Row> = Vec::new();
    for cell in cells {
        // Elsewhere the risk set is seldom or never empty, and the hybrids are the nonparametric
        // estimator.
        let has_gaps: bool = cell.scheme == Scheme::Window2 && cell.units == 10;
        let used: Vec<&dyn McfEstimator> =
            all.iter().map(Box::as_ref).take(if has_gaps { 4 } else { 2 }).collect();
        let tally = (Study::new(&cell.fleet()?).estimators(&used).procedures(&PROCEDURES))
            .resamples(RESAMPLES)
            .least_event_ages(LEAST_EVENT_AGES)
            .median_widths(true)
            .seed(seed)
            .cell(&cell.name())
            .progress(&|_, _| bar.inc(1))
            .run(0..datasets)?;
        rows.extend(tally.coverage().into_iter().map(|found| Row::new(cell, found)));
    }
    bar.finish_and_clear();
    study::save(&folder, "reweighting.csv", &study::csv(&rows)?)?;
    study::save(&folder, "reweighting.md", &page(&rows, datasets, seed))
}

fn page(rows: &[Row], datasets: u64, seed: u64) -> String {
    let line = |own: &[Row]| {
        let Row { scheme, units, expected_events, estimator, .. } = &own[0];
        let cell = [scheme as &dyn ToString, units, expected_events, estimator];
        let default: Option<f64> = own[PROCEDURES.len() - 1].median_width;
        let shown = |row: &Row| match row.median_width.zip(default) {
            Some((width, default)) => format!("{:.3} ({:.2})", row.coverage, width / default),
            None => format!("{:.3}", row.coverage),
        };
        cell.into_iter().map(|factor| factor.to_string()).chain(own.iter().map(shown)).collect()
    };
    let names: String = PROCEDURES.map(|own| format!("`{}`", own.name())).join(" | ");
    format!(
        "# ABC and empirical likelihood intervals\n\n\
         Written by `cargo xtask reweighting`, with {datasets} data sets a cell and seed {seed}. The \
         cells are those of\nZuo (2010), chapter 3, with β = 1. Each entry is the coverage of the 95% \
         interval at the end time, with a\nMonte Carlo error of {:.3} at that level, and in brackets \
         its median width over that of the default.\n`bca` has {RESAMPLES} resamples. A missing \
         interval counts as a miss. `reweighting.csv` has their share, and\nthe misses on each \
         side.\n\n{}",
        (0.95 * 0.05 / datasets as f64).sqrt(),
        study::markdown(
            &format!("scheme | units | expected events | estimator | {names}"),
            rows.chunks(PROCEDURES.len()).map(line)
        ),
    )
}
