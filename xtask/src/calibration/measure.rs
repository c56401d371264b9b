//! Runs one method on some cells.

use indicatif::ProgressBar;
use serde::Serialize;
use wobs_ci::{Band, IntervalProcedure};
use wobs_data::McfEstimator;
use wobs_sim::{Fleet, Study, Tally};

use super::design::Cell;

/// A 95% normal interval spans this many standard deviations.
pub const NORMAL_SPAN: f64 = 3.92;

/// A method, and the data sets on which it is tried.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub name: &'static str,
    pub estimator: &'a dyn McfEstimator,
    pub procedure: &'a dyn IntervalProcedure,
    pub least_event_ages: usize,
    pub datasets: u64,
    pub seed: u64,
}

/// What one trial gave in one cell.
#[derive(Clone, Serialize)]
pub struct Row {
    pub trial: &'static str,
    pub process: &'static str,
    pub rate: &'static str,
    pub scheme: &'static str,
    pub units: u64,
    pub expected_events: u64,
    pub datasets: u64,
    /// At the end time; for a band, of the whole curve.
    pub coverage: f64,
    pub coverage_at_half: f64,
    /// The median width at the end time, over 3.92 times the root mean squared error.
    pub width: Option<f64>,
}

impl Row {
    pub fn cell(&self) -> String {
        format!(
            "{}, {}, {} units, {} events",
            self.scheme, self.rate, self.units, self.expected_events
        )
    }
}

impl Trial<'_> {
    pub fn run(&self, cell: Cell, bar: &ProgressBar) -> anyhow::Result<Row> {
        let fleet: Fleet = cell.fleet()?;
        let is_band: bool = self.procedure.name() == Band::new().name();
        let advance = |_, _| bar.inc(1);
        let tally: Tally = Study::new(&fleet)
            .estimators(&[self.estimator])
            .procedures(&[self.procedure])
            .ages(&[fleet.end() / 2.0, fleet.end()])
            .cell(&cell.key())
            .seed(self.seed)
            .least_event_ages(self.least_event_ages)
            .median_widths(true)
            .whole_curve(is_band)
            .monotone(is_band)
            .progress(&advance)
            .run(0..self.datasets)?;
        let (coverage, accuracy) = (tally.coverage(), tally.accuracy());
        let width = coverage[1].median_width.zip(accuracy[1].mse);
        let rounded = |value: f64| (value * 1e4).round() / 1e4;
        Ok(Row {
            trial: self.name,
            process: cell.process.name(),
            rate: cell.shape.name(),
            scheme: cell.windows.name(),
            units: cell.units,
            expected_events: cell.events,
            datasets: self.datasets,
            coverage: rounded(if is_band {
                tally.curve_coverage()[0].coverage
            } else {
                coverage[1].coverage
            }),
            coverage_at_half: rounded(coverage[0].coverage),
            width: width.map(|(width, mse)| rounded(width / (NORMAL_SPAN * mse.sqrt()))),
        })
    }
}
