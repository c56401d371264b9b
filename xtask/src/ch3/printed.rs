//! Tables 3.1 and 3.2 of Zuo (2010), and a simulation of exactly what they measure.
//!
//! They differ from the study's own risk sets in two ways: their end times were solved less exactly,
//! and their unwatched time stops at the last window's end, not at the end of observation.

use serde::{Deserialize, Serialize};
use wobs_data::{Sample, TimeByRiskSize};
use wobs_sim::{Alternating, Fleet, Rate, Recurrence, Study};

use super::design::{Cell, DATASETS, Design, Scheme};
use crate::study::{LEAST_EVENT_AGES, rounded};

/// n, β, E(r), then the end time and the mean times with no unit and with one unit at risk.
pub type Printed = (u64, f64, f64, [f64; 3]);

pub const TABLE_3_1: [Printed; 4] = [
    (10, 0.8, 10.0, [6.83, 1.29, 2.01]),
    (10, 1.0, 10.0, [4.30, 0.60, 1.07]),
    (10, 2.0, 10.0, [1.95, 0.15, 0.30]),
    (10, 3.0, 10.0, [1.53, 0.09, 0.20]),
];
pub const TABLE_3_2: [Printed; 12] = [
    (10, 1.0, 10.0, [4.30, 0.60, 1.07]),
    (10, 1.0, 20.0, [14.58, 4.31, 4.98]),
    (10, 1.0, 50.0, [81.42, 46.65, 24.42]),
    (10, 1.0, 100.0, [312.91, 232.63, 65.19]),
    (20, 1.0, 10.0, [1.40, 0.02, 0.05]),
    (20, 1.0, 20.0, [4.30, 0.14, 0.42]),
    (20, 1.0, 50.0, [21.97, 3.37, 5.92]),
    (20, 1.0, 100.0, [81.42, 28.80, 27.65]),
    (50, 1.0, 10.0, [0.38, 0.00, 0.00]),
    (50, 1.0, 20.0, [1.00, 0.00, 0.00]),
    (50, 1.0, 50.0, [4.30, 0.00, 0.02]),
    (50, 1.0, 100.0, [14.58, 0.09, 0.44]),
];

/// What we find at a printed end time.
#[derive(Serialize, Deserialize)]
pub struct PrintedEndRow {
    pub units: u64,
    pub beta: f64,
    pub t_end: f64,
    /// The expected number of events that this end time really gives.
    pub expected_events: f64,
    pub time_empty_before_last_window: f64,
    pub time_empty_se: f64,
    pub time_single: f64,
    pub time_single_se: f64,
}

pub fn cell(&(units, beta, expected_events, _): &Printed) -> Cell {
    Cell { scheme: Scheme::Window2, units, beta, expected_events }
}

/// A row for each printed cell that the design has.
pub fn simulate(design: &Design) -> anyhow::Result<Vec<PrintedEndRow>> {
    let cells: Vec<Cell> = design.cells();
    // The first row of Table 3.2 is in Table 3.1 too.
    let printed = TABLE_3_1.iter().chain(&TABLE_3_2[1..]).filter(|row| cells.contains(&cell(row)));
    printed.map(|row| measure(row, design)).collect()
}

/// As many as the dissertation had: more would add little to a comparison with it.
pub fn datasets(design: &Design) -> u64 {
    design.datasets.min(DATASETS)
}

fn measure(row: &Printed, design: &Design) -> anyhow::Result<PrintedEndRow> {
    let &(units, beta, _, [t_end, ..]) = row;
    let process = Recurrence::new(Rate::power_law(beta, 1.0)?);
    let fleet = Fleet::new(units, process, Alternating::window2(t_end)?)?;
    let study: Study<'_> = Study::new(&fleet)
        .least_event_ages(LEAST_EVENT_AGES)
        .seed(design.seed)
        .cell(&cell(row).name());
    let (mut empty, mut single): (Vec<f64>, Vec<f64>) = (Vec::new(), Vec::new());
    for number in 0..datasets(design) {
        let sample: Sample = study.dataset(number)?;
        let TimeByRiskSize { none, one, .. } = sample.risk_sets().time_by_size();
        let last_watched: f64 = sample.risk_sets().watched().last().map_or(0.0, |last| last.end);
        empty.push((none - (t_end - last_watched)).max(0.0));
        single.push(one);
    }
    let ([time_empty_before_last_window, time_empty_se], [time_single, time_single_se]) =
        (mean_and_se(&empty), mean_and_se(&single));
    Ok(PrintedEndRow {
        units,
        beta,
        t_end,
        expected_events: rounded(fleet.expected_events()),
        time_empty_before_last_window,
        time_empty_se,
        time_single,
        time_single_se,
    })
}

fn mean_and_se(values: &[f64]) -> [f64; 2] {
    let count: f64 = values.len() as f64;
    let mean: f64 = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    [mean, (squares / (count - 1.0) / count).sqrt()].map(rounded)
}
