//! `cargo xtask calibration`: the evidence for the default interval and the band.

mod design;
mod measure;
mod page;
mod staggered;

use std::path::PathBuf;

use wobs_ci::{Band, Method};
use wobs_data::Variance;
use wobs_hybrid::{LocalHybrid, NhppHybrid};
use wobs_nhpp::Nhpp;

use self::design::{Cell, MAIN_PROCESSES, MAIN_SHAPES, Process, Shape, Windows, grid, sizes};
use self::measure::{Row, Trial};
use crate::study::{self, LEAST_EVENT_AGES, Run};

/// Measure the coverage and width of the default interval and the band
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    run: Run,
    /// Run only these trials [default: all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    #[arg(value_parser = trial_names())]
    trials: Option<Vec<String>>,
    /// Designs to draw at random [default: 200]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    designs: Option<u64>,
}

fn trial_names() -> Vec<&'static str> {
    staggered::TRIALS.iter().chain(&page::TRIALS).map(|trial| trial.0).collect()
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let folder: PathBuf = args.run.start("calibration")?;
    // Where somebody is watched at every age the local hybrid is the nonparametric estimator, so it
    // gives what `auto` gives.
    let usual = Trial {
        name: "default",
        estimator: &LocalHybrid::new(),
        procedure: &Method::LogT,
        least_event_ages: LEAST_EVENT_AGES,
        datasets: args.run.datasets_or(2000, 40),
        seed: args.run.seed(),
    };
    let (zuo, robust) =
        (LocalHybrid::new().variance(Variance::Zuo), LocalHybrid::new().variance(Variance::Robust));
    let (nhpp, hybrid, band) = (Nhpp::new(), NhppHybrid::new(), Band::new());
    let main =
        || grid(&MAIN_PROCESSES, &MAIN_SHAPES, &sizes(&[10, 20, 50, 100, 200], &[10, 20, 50, 100]));
    let corners: Vec<(u64, u64)> = sizes(&[10, 50, 200], &[20, 100]);
    let fewer = || grid(&MAIN_PROCESSES, &MAIN_SHAPES, &corners);
    let others =
        [Process::LognormalFrailty, Process::StrongFrailty, Process::Bursts, Process::Costs];
    let mut growing: Vec<Cell> =
        grid(&[Process::Renewal], &[Shape::Constant], &[10, 50, 200, 1000].map(|n| (n, 5 * n)));
    growing.retain(|cell| cell.windows == Windows::Complete);

    let mut plan: Vec<(Trial<'_>, Vec<Cell>)> = vec![
        (usual, main()),
        (Trial { name: "unconditional", least_event_ages: 0, ..usual }, main()),
        (Trial { name: "zuo", estimator: &zuo, procedure: &Method::Normal, ..usual }, fewer()),
        (
            Trial { name: "robust", estimator: &robust, procedure: &Method::Lognormal, ..usual },
            fewer(),
        ),
        (Trial { name: "nhpp", estimator: &nhpp, ..usual }, fewer()),
        (Trial { name: "nhpp-hybrid", estimator: &hybrid, ..usual }, fewer()),
        (
            Trial { name: "rates", ..usual },
            grid(&MAIN_PROCESSES, &[Shape::Bathtub, Shape::Falling], &corners),
        ),
        (
            Trial { name: "rare", least_event_ages: 0, ..usual },
            grid(&MAIN_PROCESSES, &MAIN_SHAPES, &sizes(&[10, 200], &[1, 3, 5])),
        ),
        (Trial { name: "mixtures", ..usual }, grid(&others, &MAIN_SHAPES, &corners)),
        (Trial { name: "growing", ..usual }, growing),
        (
            Trial { name: "band", procedure: &band, ..usual },
            grid(&MAIN_PROCESSES, &MAIN_SHAPES, &[(50, 100)]),
        ),
    ];
    let wanted =
        |name: &str| args.trials.as_ref().is_none_or(|names| names.iter().any(|own| own == name));
    let designs = args.designs.unwrap_or(if args.run.quick { 10 } else { 200 });
    let along = staggered::run(wanted, designs, usual.datasets, usual.seed)?;
    plan.retain(|(trial, _)| wanted(trial.name));
    let bar = study::progress(
        plan.iter().map(|(trial, cells)| trial.datasets * cells.len() as u64).sum(),
    )?;
    let runs =
        plan.iter().flat_map(|(trial, cells)| cells.iter().map(|&cell| trial.run(cell, &bar)));
    let rows: Vec<Row> = runs.collect::<anyhow::Result<_>>()?;
    bar.finish_and_clear();
    study::save(&folder, "calibration.csv", &study::csv(&rows)?)?;
    study::save(&folder, "calibration-staggered.csv", &study::csv(&along)?)?;
    let page = page::page(&staggered::sections(&along), &rows, usual.datasets, usual.seed);
    study::save(&folder, "calibration.md", &page)
}
