//! The study's tables.

use super::measure::Row;
use crate::study::markdown;

/// Each trial, and the heading of its table.
pub const TRIALS: [(&str, &str); 11] = [
    ("default", "The default on the grid of Zuo (2010), chapter 3"),
    ("unconditional", "The same without the condition on 5 events"),
    ("zuo", "For comparison: `--variance zuo --ci normal`"),
    ("robust", "For comparison: `--variance robust --ci lognormal`"),
    ("nhpp", "`--estimator nhpp`"),
    ("nhpp-hybrid", "`--estimator nhpp-hybrid`"),
    ("rates", "Other rates: a bathtub, and a power law with β = 0.8"),
    ("rare", "Rare events: 1, 3 or 5 expected, with no condition"),
    ("mixtures", "Other units, bursts and costs"),
    ("growing", "A regular process as units are added, with 5 events each"),
    ("band", "`--band` with 50 units and 100 events: coverage of the whole curve"),
];

/// The page, with the sections on `staggered` follow-up first.
pub fn page(staggered: &str, rows: &[Row], datasets: u64, seed: u64) -> String {
    let mut page: String = format!(
        "# Calibration\n\n\
         Written by `cargo xtask calibration`: {datasets} data sets a cell, seed {seed}, 95% nominal. \
         [Which interval?](../intervals.md) explains the design, and `calibration-staggered.csv` and \
         `calibration.csv` have every cell. \
         A coverage near 0.95 has a Monte Carlo error of {:.4}, so the lowest of many cells lies two \
         or three such errors below its true value. Width is a cell's median width at the end time, \
         over 3.92 times the root mean squared error.\n{staggered}",
        (0.95 * 0.05 / datasets as f64).sqrt()
    );
    for (name, heading) in TRIALS {
        let own: Vec<&Row> = rows.iter().filter(|row| row.trial == name).collect();
        let table: String = match name {
            _ if own.is_empty() => continue,
            "growing" => by_cell(&own),
            _ => by_process(&own, name != "band"),
        };
        page += &format!("\n## {heading}\n\n{table}");
    }
    page
}

fn by_cell(rows: &[&Row]) -> String {
    let line =
        |row: &&Row| vec![row.units.to_string(), format!("{:.3}", row.coverage), width(row.width)];
    markdown("units | coverage | width", rows.iter().map(line))
}

fn by_process(rows: &[&Row], has_half: bool) -> String {
    let line = |cells: &[&Row]| {
        let mut coverages: Vec<(f64, String)> =
            cells.iter().map(|row| (row.coverage, row.cell())).collect();
        if has_half {
            coverages
                .extend(cells.iter().map(|row| (row.coverage_at_half, row.cell() + ", half time")));
        }
        coverages.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut widths: Vec<f64> = cells.iter().filter_map(|row| row.width).collect();
        widths.sort_by(f64::total_cmp);
        vec![
            cells[0].process.to_owned(),
            cells.len().to_string(),
            format!("{:.3}", coverages[coverages.len() / 2].0),
            format!("{:.3}", coverages[0].0),
            coverages[0].1.clone(),
            width(widths.get(widths.len() / 2).copied()),
            width(widths.last().copied()),
        ]
    };
    let header: &str =
        "process | cells | median coverage | lowest | where | median width | greatest";
    markdown(header, rows.chunk_by(|a, b| a.process == b.process).map(line))
}

fn width(ratio: Option<f64>) -> String {
    ratio.map_or("none".into(), |ratio| format!("{ratio:.2}"))
}
