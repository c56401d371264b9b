//! `reproduce-ch3`: the coverage study of Zuo (2010), chapter 3.

pub mod design;
mod exact;
mod figures;
mod journal;
mod merge;
mod printed;
mod results;
mod statements;
mod tables;

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use indicatif::ProgressBar;
use wobs_sim::{Fleet, Tally};

use self::design::{Cell, Design, Scheme};
use self::journal::{Header, Journal, Shard};
use self::results::Results;
use crate::plot::Plot;
use crate::study::{self, Run, csv, save};

const QUICK_DATASETS: u64 = 100;
const QUICK_RESAMPLES: usize = 199;
/// Data sets between two saves: a second or two of work.
const SAVE_EVERY: u64 = 500;

/// The coverage of five intervals for four estimators (Zuo 2010, chapter 3)
///
/// By default all 240 cells, with 5,000 data sets each and 2,000 resamples of each data set; with
/// --quick, 100 and 199. Work is saved as it goes: the same command resumes a run that was stopped.
#[derive(clap::Args)]
pub struct Args {
    /// Window schemes [default: all three]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    scheme: Option<Vec<Scheme>>,
    /// Numbers of units [default: 10,20,50,100,200]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    units: Option<Vec<u64>>,
    /// Shapes of the power law [default: 0.8,1,2,3]
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_negative_numbers = true)]
    beta: Option<Vec<f64>>,
    /// Expected numbers of events in a data set [default: 10,20,50,100]
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_negative_numbers = true)]
    expected_events: Option<Vec<f64>>,
    /// Resamples of each data set
    #[arg(long, value_name = "B")]
    bootstrap: Option<usize>,
    #[command(flatten)]
    run: Run,
    #[command(flatten)]
    plot: Plot,
    /// Run only part I of N, counted from 1, and leave the tables to --merge
    #[arg(long, value_name = "I/N", conflicts_with = "plot")]
    shard: Option<Shard>,
    /// Write the tables from the finished shards in the folder
    #[arg(long, conflicts_with_all = ["shard", "fresh"])]
    merge: bool,
    /// Discard the saved work of these settings, as is needed after a change to the code
    #[arg(long)]
    fresh: bool,
}

/// The given levels in order and once each, or else the usual ones.
fn levels<T: Copy + PartialOrd>(given: &Option<Vec<T>>, usual: Vec<T>) -> Vec<T> {
    let Some(given) = given else { return usual };
    let mut levels: Vec<T> = Vec::new();
    for &level in given {
        if !levels.contains(&level) {
            levels.insert(levels.partition_point(|&lower| lower < level), level);
        }
    }
    levels
}

impl Args {
    /// `usual`, with the options that were given.
    fn design(&self, usual: Design) -> Design {
        let resamples: usize = if self.run.quick { QUICK_RESAMPLES } else { usual.bootstrap };
        Design {
            scheme: levels(&self.scheme, usual.scheme),
            units: levels(&self.units, usual.units),
            beta: levels(&self.beta, usual.beta),
            expected_events: levels(&self.expected_events, usual.expected_events),
            datasets: self.run.datasets_or(usual.datasets, QUICK_DATASETS),
            bootstrap: self.bootstrap.unwrap_or(resamples),
            seed: self.run.seed.unwrap_or(usual.seed),
        }
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let folder: PathBuf = args.run.start("ch3")?;
    if args.merge {
        let (design, tallies) = merge::merge(&folder, |usual| args.design(usual))?;
        return report(&folder, &design, &tallies, &args.plot);
    }
    let design: Design = args.design(Design::full());
    let shard: Shard = args.shard.unwrap_or(Shard::WHOLE);
    let (count, datasets) = (shard.count, design.datasets);
    ensure!(
        u64::from(count) <= datasets,
        "{count} shards cannot share {datasets} data sets a cell"
    );
    let fleets: Vec<Fleet> = design.fleets()?;
    let mut journal = Journal::open(&folder, &Header::new(&design, shard), args.fresh)?;
    finish(&design, &fleets, &mut journal)?;
    if args.shard.is_some() {
        eprintln!("shard {shard} is complete in {}", journal.path.display());
        return Ok(());
    }
    report(&folder, &design, &journal.finished.tallies, &args.plot)
}

/// Runs what the journal does not hold yet.
fn finish(design: &Design, fleets: &[Fleet], journal: &mut Journal) -> anyhow::Result<()> {
    let (done, total) = journal.finished.counts();
    if done > 0 {
        eprintln!("resuming: {done} of {total} data sets are saved (--fresh starts again)");
    }
    let bar: ProgressBar = study::progress(total - done)?;
    let cells: Vec<Cell> = design.cells();
    // Cells take turns, so that the time left is not judged from the cheap ones alone.
    while let Some(index) = (0..cells.len())
        .filter(|&index| !journal.finished.left(index).is_empty())
        .min_by_key(|&index| journal.finished.left(index).start)
    {
        let left: Range<u64> = journal.finished.left(index);
        let next: Range<u64> = left.start..left.end.min(left.start + SAVE_EVERY);
        journal
            .append(index, design.run(cells[index], &fleets[index], next, &|_, _| bar.inc(1))?)?;
    }
    bar.finish_and_clear();
    Ok(())
}

fn report(
    folder: &Path,
    design: &Design,
    tallies: &[Option<Tally>],
    plot: &Plot,
) -> anyhow::Result<()> {
    let results = Results::new(design, tallies)?;
    save(folder, "coverage.csv", &csv(&results.coverage)?)?;
    save(folder, "risk_sets.csv", &csv(&results.risk_sets)?)?;
    save(folder, "redraws.csv", &csv(&results.redraws)?)?;
    save(folder, "printed_ends.csv", &csv(&results.printed_ends)?)?;
    save(folder, "coverage.md", &tables::coverage(design, &results))?;
    save(folder, "tables.md", &tables::published(design, &results))?;
    save(folder, "statements.md", &statements::page(design, &results))?;
    plot.save(|| Ok(figures::all(design, &results)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_committed_pages_are_those_of_the_committed_results() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/studies/ch3");
        fn rows<T: serde::de::DeserializeOwned>(path: PathBuf) -> Vec<T> {
            ::csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
        }
        let results = Results {
            coverage: rows(folder.join("coverage.csv")),
            risk_sets: rows(folder.join("risk_sets.csv")),
            redraws: Vec::new(),
            printed_ends: rows(folder.join("printed_ends.csv")),
        };
        assert_eq!(results.coverage.len(), 80 * 5 * (2 + 4 + 4));
        assert!(results.coverage.iter().all(|row| row.datasets == design::DATASETS));
        let design = Design::full();
        let page =
            |name: &str| std::fs::read_to_string(folder.join(name)).unwrap().replace('\r', "");
        assert_eq!(page("coverage.md"), tables::coverage(&design, &results));
        assert_eq!(page("tables.md"), tables::published(&design, &results));
        assert_eq!(page("statements.md"), statements::page(&design, &results));
        for (number, figure) in figures::all(&design, &results) {
            assert_eq!(page(&format!("figure-{number}.svg")), figure.svg(), "{number}");
        }
    }
}
