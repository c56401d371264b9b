//! The simulations of Hu and Lawless (1994), Figures 1 to 4, and the speed of their estimators.

mod cells;
mod conclusions;
mod example;
mod extras;
mod figures;
pub mod frailty;
mod speed;
mod tables;

use std::path::PathBuf;

use self::cells::{CELLS, Outcome};
use crate::plot::Plot;
use crate::study::save;

/// The warranty studies of Hu and Lawless (1994), Figures 1 to 4, with the coverage of intervals
#[derive(clap::Args)]
pub struct Args {
    /// A small run, to see that it works
    #[arg(long)]
    quick: bool,
    /// Data sets for each panel [default: 4000, or 40 with --quick]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(10..))]
    datasets: Option<u64>,
    /// Seed of the random numbers
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Instead, time this wobs binary and the paper's iterations on a million claims
    #[arg(long, value_name = "WOBS", conflicts_with_all = ["datasets", "plot"])]
    speed: Option<PathBuf>,
    /// Instead, write the files of the manual's warranty case
    #[arg(long, conflicts_with_all = ["datasets", "speed", "plot"])]
    example: bool,
    /// Where to write
    #[arg(long, value_name = "DIR", default_value = "target/studies")]
    out: PathBuf,
    #[command(flatten)]
    plot: Plot,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    if let Some(wobs) = &args.speed {
        return save(&args.out, "truncated-speed.md", &speed::page(wobs, args.quick, args.seed)?);
    } else if args.example {
        return example::files(args.seed)?
            .iter()
            .try_for_each(|(name, text)| save(&args.out, name, text));
    }
    let datasets: u64 = args.datasets.unwrap_or(if args.quick { 40 } else { 4000 });
    let outcomes: Vec<Outcome> = simulate(datasets, args.seed)?;
    save(&args.out, "truncated.md", &page(&outcomes, datasets, args.seed)?)?;
    args.plot.save(|| Ok(figures::all(&outcomes)))
}

fn simulate(datasets: u64, seed: u64) -> anyhow::Result<Vec<Outcome>> {
    CELLS.iter().map(|cell| cell.run(datasets, seed)).collect()
}

fn page(outcomes: &[Outcome], datasets: u64, seed: u64) -> anyhow::Result<String> {
    Ok([
        tables::introduction(datasets, seed),
        tables::panels(outcomes),
        conclusions::section(outcomes),
        tables::figures(outcomes),
        extras::sections(datasets, seed)?,
    ]
    .join("\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_panel_has_the_number_of_claimants_of_its_caption() {
        for cell in &CELLS {
            let claimants = cell.run(200, 1).unwrap().claimants;
            assert!((claimants - cell.caption).abs() < 3.0, "{}: {claimants}", cell.name);
        }
    }

    #[test]
    fn the_page_has_every_section_and_no_undefined_number() {
        let page = page(&simulate(10, 1).unwrap(), 10, 1).unwrap();
        assert_eq!(page.matches("\n## ").count(), 9);
        assert!(!page.contains("NaN"));
    }
}
