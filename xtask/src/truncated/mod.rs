//! The simulations of Hu and Lawless (1994), Figures 1 to 4, and the speed of their estimators.

mod cells;
mod conclusions;
mod example;
mod extras;
mod speed;
mod tables;

use std::path::PathBuf;

use anyhow::Context;

use self::cells::{CELLS, Outcome};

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
    #[arg(long, value_name = "WOBS", conflicts_with = "datasets")]
    speed: Option<PathBuf>,
    /// Instead, write the files of the manual's warranty case
    #[arg(long, conflicts_with_all = ["datasets", "speed"])]
    example: bool,
    /// Where to write
    #[arg(long, value_name = "DIR", default_value = "target/studies")]
    out: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let datasets: u64 = args.datasets.unwrap_or(if args.quick { 40 } else { 4000 });
    let files: Vec<(&str, String)> = match &args.speed {
        Some(wobs) => vec![("truncated-speed.md", speed::page(wobs, args.quick, args.seed)?)],
        None if args.example => example::files(args.seed)?,
        None => vec![("truncated.md", page(datasets, args.seed)?)],
    };
    for (name, text) in files {
        let path: PathBuf = args.out.join(name);
        std::fs::create_dir_all(&args.out)
            .and_then(|()| std::fs::write(&path, text))
            .with_context(|| format!("cannot write {}", path.display()))?;
        println!("wrote {}", path.display());
    }
    Ok(())
}

fn page(datasets: u64, seed: u64) -> anyhow::Result<String> {
    let outcomes: Vec<Outcome> =
        CELLS.iter().map(|cell| cell.run(datasets, seed)).collect::<anyhow::Result<_>>()?;
    Ok([
        tables::introduction(datasets, seed),
        tables::panels(&outcomes),
        conclusions::section(&outcomes),
        tables::figures(&outcomes),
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
        let page = page(10, 1).unwrap();
        assert_eq!(page.matches("\n## ").count(), 9);
        assert!(!page.contains("NaN"));
    }
}
