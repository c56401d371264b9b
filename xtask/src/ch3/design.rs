//! The factors of the study (Zuo 2010, §3.4), as settings of the coverage harness.

use std::fmt;
use std::ops::Range;

use anyhow::{Context, ensure};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use wobs_ci::{Confidence, IntervalProcedure, Method};
use wobs_data::{McfEstimator, Variance};
use wobs_sim::{Alternating, Complete, Fleet, Rate, Recurrence, Study, Tally};

use crate::study::{LEAST_EVENT_AGES, estimators};

pub const UNITS: [u64; 5] = [10, 20, 50, 100, 200];
pub const BETAS: [f64; 4] = [0.8, 1.0, 2.0, 3.0];
pub const EXPECTED_EVENTS: [f64; 4] = [10.0, 20.0, 50.0, 100.0];
pub const DATASETS: u64 = 5000;
pub const RESAMPLES: usize = 2000;
pub const PROCEDURES: [&dyn IntervalProcedure; 5] = [
    &Method::Normal,
    &Method::Lognormal,
    &Method::Percentile,
    &Method::BootstrapT,
    &Method::LogBootstrapT,
];
/// With one expected event, one data set in 270 has the five that it needs.
const LEAST_EXPECTED_EVENTS: f64 = 1.0;
/// Zuo's variance on irregular windows is quadratic in the events, and each thread holds a data set.
const MAX_EXPECTED_EVENTS: f64 = 10_000.0;
const MAX_UNITS: u64 = 100_000;

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scheme {
    Complete,
    Window1,
    Window2,
}

impl Scheme {
    pub const ALL: [Scheme; 3] = [Scheme::Complete, Scheme::Window1, Scheme::Window2];
}

impl fmt::Display for Scheme {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// Everything that the results depend on. Lists are sorted, with no value twice.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Design {
    pub scheme: Vec<Scheme>,
    pub units: Vec<u64>,
    pub beta: Vec<f64>,
    pub expected_events: Vec<f64>,
    pub datasets: u64,
    pub bootstrap: usize,
    pub seed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    pub scheme: Scheme,
    pub units: u64,
    pub beta: f64,
    pub expected_events: f64,
}

impl fmt::Display for Cell {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Cell { scheme, units, beta, expected_events } = self;
        write!(out, "{scheme}, n = {units}, β = {beta}, E(r) = {expected_events}")
    }
}

impl Design {
    /// The dissertation's own.
    pub fn full() -> Design {
        Design {
            scheme: Scheme::ALL.into(),
            units: UNITS.into(),
            beta: BETAS.into(),
            expected_events: EXPECTED_EVENTS.into(),
            datasets: DATASETS,
            bootstrap: RESAMPLES,
            seed: 1,
        }
    }

    pub fn cells(&self) -> Vec<Cell> {
        let mut cells: Vec<Cell> = Vec::new();
        for &scheme in &self.scheme {
            for &units in &self.units {
                for &beta in &self.beta {
                    let cell = |&expected_events| Cell { scheme, units, beta, expected_events };
                    cells.extend(self.expected_events.iter().map(cell));
                }
            }
        }
        cells
    }

    /// Each cell's fleet. Whatever would stop the study stops this.
    pub fn fleets(&self) -> anyhow::Result<Vec<Fleet>> {
        Confidence::new().resamples(self.bootstrap).check(&PROCEDURES).context("--bootstrap")?;
        let fleet = |cell: &Cell| cell.fleet().with_context(|| format!("impossible cell ({cell})"));
        // Gathered in order first, so that the cell that is named does not depend on the threads.
        self.cells().par_iter().map(fleet).collect::<Vec<_>>().into_iter().collect()
    }

    /// Runs some of a cell's data sets.
    pub fn run(
        &self,
        cell: Cell,
        fleet: &Fleet,
        datasets: Range<u64>,
        progress: &(dyn Fn(u64, u64) + Sync),
    ) -> anyhow::Result<Tally> {
        let all: [Box<dyn McfEstimator>; 4] = estimators(Variance::Zuo);
        // With no unwatched age the hybrids are the nonparametric estimator.
        let count: usize = if cell.scheme == Scheme::Complete { 2 } else { all.len() };
        let used: Vec<&dyn McfEstimator> = all[..count].iter().map(Box::as_ref).collect();
        (Study::new(fleet).estimators(&used).procedures(&PROCEDURES).resamples(self.bootstrap))
            .least_event_ages(LEAST_EVENT_AGES)
            .seed(self.seed)
            .cell(&cell.name())
            .progress(progress)
            .run(datasets)
            .with_context(|| format!("in the cell ({cell})"))
    }

    /// Each option with its value, as on the command line.
    pub fn options(&self) -> Vec<String> {
        fn list(values: &[impl ToString]) -> String {
            values.iter().map(ToString::to_string).collect::<Vec<_>>().join(",")
        }
        vec![
            format!("--scheme {}", list(&self.scheme)),
            format!("--units {}", list(&self.units)),
            format!("--beta {}", list(&self.beta)),
            format!("--expected-events {}", list(&self.expected_events)),
            format!("--datasets {}", self.datasets),
            format!("--bootstrap {}", self.bootstrap),
            format!("--seed {}", self.seed),
        ]
    }
}

impl Cell {
    /// Names its random streams, whatever other cells are run.
    pub fn name(&self) -> [u64; 4] {
        [self.scheme as u64, self.units, self.beta.to_bits(), self.expected_events.to_bits()]
    }

    pub fn fleet(&self) -> anyhow::Result<Fleet> {
        let Cell { scheme, units, beta, expected_events: events } = *self;
        ensure!((2..=MAX_UNITS).contains(&units), "--units must be from 2 to {MAX_UNITS}");
        ensure!(
            (LEAST_EXPECTED_EVENTS..=MAX_EXPECTED_EVENTS).contains(&events),
            "--expected-events must be from {LEAST_EXPECTED_EVENTS} to {MAX_EXPECTED_EVENTS}, \
             since each data set needs {LEAST_EVENT_AGES} events and is resampled in memory"
        );
        let process = Recurrence::new(Rate::power_law(beta, 1.0)?);
        Ok(match scheme {
            Scheme::Complete => {
                Fleet::with_expected_events(units, process, Complete::until, events)
            }
            Scheme::Window1 => {
                Fleet::with_expected_events(units, process, Alternating::window1, events)
            }
            Scheme::Window2 => {
                Fleet::with_expected_events(units, process, Alternating::window2, events)
            }
        }?)
    }
}
