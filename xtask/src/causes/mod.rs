//! `cargo xtask reproduce-causes`: Tables 1 to 4 of Sankaran and Hari, the size of the tests of
//! causes and of groups, and the coverage of the curve that allows for deaths.

mod deaths;
mod design;
mod figures;
mod printed;
mod size;
mod speed;
mod tables;

use std::path::PathBuf;

use self::design::Settings;
pub use self::speed::fastest;
use crate::plot::Plot;
use crate::study::{self, Run};

/// Reproduce the tables of Sankaran and Hari, and measure the size of `causes` and `compare`
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    run: Run,
    #[command(flatten)]
    plot: Plot,
    /// Permutations for each p-value. With 199, the 1% and 5% levels are met exactly
    #[arg(long, value_name = "N", default_value_t = 199)]
    permutations: u32,
    /// Take the paper's covariance from this many resamples instead of the units' influence
    #[arg(long, value_name = "B")]
    bootstrap: Option<usize>,
    /// Instead, time this `wobs` binary on a warranty file with 2,000 causes
    #[arg(long, value_name = "PATH", conflicts_with = "plot")]
    speed: Option<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let folder: PathBuf = args.run.start("causes")?;
    if let Some(wobs) = &args.speed {
        let page: String = speed::page(wobs, args.run.quick, args.run.seed())?;
        return study::save(&folder, "causes-speed.md", &page);
    }
    let settings = Settings {
        datasets: args.run.datasets_or(5000, 50),
        seed: args.run.seed(),
        permutations: args.permutations,
        bootstrap: args.bootstrap,
    };
    let Settings { datasets, seed, permutations, bootstrap } = settings;
    let covariance: String =
        bootstrap.map_or("the units' influence".into(), |count| format!("{count} resamples"));
    let page: String = format!(
        "# Causes, groups and deaths: simulations\n\n\
         Written by `cargo xtask reproduce-causes`: {datasets} data sets a cell from seed {seed}, \
         {permutations} permutations for each `p_value`, and the covariance of `p_value_chi2` from \
         {covariance}. Units are watched up to age 2, in windows of 0.08 to 0.4 that are 0.08 to 0.24 \
         apart (Sankaran and Hari, §4). A rate of 5% has a standard error of {:.2} points. A data set \
         that cannot be tested counts as not rejected.\n\n{}{}{}",
        100.0 * (0.05 * 0.95 / datasets as f64).sqrt(),
        size::sections(settings)?,
        deaths::section(settings)?,
        tables::sections(settings)?,
    );
    study::save(&folder, "causes.md", &page)?;
    args.plot.save(|| figures::all(settings))
}
