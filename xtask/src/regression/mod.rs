//! `cargo xtask regression-intervals`: the level of the regressions' tests and intervals.

mod coverage;
mod few_units;
mod fleet;

use rayon::prelude::*;
use wobs_math::derive_seed;

use crate::study::{Run, save};

/// Measure how often the tests and intervals of `wobs regress` hold their level
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    run: Run,
}

/// How many data sets each cell has, and where their seeds come from.
#[derive(Clone, Copy)]
struct Plan {
    datasets: u64,
    seed: u64,
}

impl Plan {
    /// The `trial` of each data set of the cell that `path` names, if it has a result.
    fn each<T: Send>(self, path: &[u64], trial: impl Fn(u64) -> Option<T> + Sync) -> Vec<T> {
        let seed = derive_seed(self.seed, path);
        (0..self.datasets)
            .into_par_iter()
            .filter_map(|set| trial(derive_seed(seed, &[set])))
            .collect()
    }
}

/// The share of the outcomes that are true, as a cell of a table.
fn share(outcomes: impl ExactSizeIterator<Item = bool>) -> String {
    match outcomes.len() {
        0 => String::new(),
        all => format!("{:.3}", outcomes.filter(|own| *own).count() as f64 / all as f64),
    }
}

pub fn run(Args { run }: Args) -> anyhow::Result<()> {
    let folder = run.start("regression")?;
    let plan = Plan { datasets: run.datasets_or(2000, 10), seed: run.seed() };
    let page = format!(
        "# The level of the regressions' tests and intervals\n\n\
         Written by `cargo xtask regression-intervals --datasets {} --seed {}`. A share near 0.05 or 0.95 of\n\
         that many data sets has a Monte Carlo error of {:.3}.\n\n{}\n{}",
        plan.datasets,
        plan.seed,
        (0.95 * 0.05 / plan.datasets as f64).sqrt(),
        few_units::section(plan),
        coverage::section(plan),
    );
    print!("{page}");
    save(&folder, "regression.md", &page)
}
