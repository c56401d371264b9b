//! `cargo xtask fleet`: the error rates of `rate`, `screen` and forecasts in calendar time.

mod forecasts;
mod rates;
mod screen;
mod world;

use std::path::PathBuf;

use crate::study::{self, Run};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Part {
    /// The coverage of rates, and the size of the tests of trend and of bad actors
    Rates,
    /// The false alarms and the power of screening
    Screen,
    /// The time that screening takes beside one curve
    Speed,
    /// The coverage of forecasts for the next month, quarter and year
    Forecasts,
}

/// Measure the error rates of `rate`, `screen` and forecasts in calendar time
#[derive(clap::Args)]
pub struct Args {
    /// What to measure
    part: Part,
    #[command(flatten)]
    run: Run,
    /// For `speed`, also time this binary
    #[arg(long, value_name = "PATH")]
    wobs: Option<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    anyhow::ensure!(
        args.wobs.is_none() || matches!(args.part, Part::Speed),
        "only `speed` takes --wobs"
    );
    let folder = args.run.start("fleet")?;
    let (name, page) = match args.part {
        Part::Rates => ("rates.md", rates::page(&args.run)?),
        Part::Screen => ("screen.md", screen::page(&args.run)?),
        Part::Speed => ("screen-speed.md", screen::speed(&args.run, args.wobs.as_deref())?),
        Part::Forecasts => ("forecasts.md", forecasts::page(&args.run)?),
    };
    study::save(&folder, name, &page)
}
