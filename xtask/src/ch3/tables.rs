//! The study's results as Markdown, and beside the dissertation's tables.

use super::design::{Cell, DATASETS, Design, PROCEDURES};
use super::exact::{self, Exact};
use super::printed::{self, Printed, PrintedEndRow, TABLE_3_1, TABLE_3_2};
use super::results::{CoverageRow, Results, RiskSetRow};
use crate::study::{Z_LIMIT, markdown};

/// Half of the last digit that Tables 3.1 and 3.2 print.
const TIME_ROUNDING: f64 = 0.005;

/// Two printed coverages and their error bound.
type Coverages = ([f64; 2], f64);

/// Events expected a unit, then for each estimator the two coverages and their error bound.
const TABLE_A_1: [(f64, [Coverages; 2]); 4] = [
    (1.0, [([0.89415, 0.91038], 1.11e-6), ([0.92573, 0.96262], 7.98e-8)]),
    (2.0, [([0.89250, 0.90384], 2.07e-6), ([0.94751, 0.94428], 4.83e-9)]),
    (5.0, [([0.89983, 0.90550], 1.40e-5), ([0.94878, 0.94440], 1.57e-10)]),
    (10.0, [([0.90224, 0.90510], 7.65e-6), ([0.94503, 0.94912], 7.08e-11)]),
];
const COVERAGE_ROUNDING: f64 = 0.000_005;

/// The line that says how a page was made.
pub fn provenance(design: &Design) -> String {
    format!("Written by `cargo xtask reproduce-ch3 {}`.", design.options().join(" "))
}

pub fn coverage(design: &Design, results: &Results) -> String {
    let mut page: String = format!(
        "# Coverage of 95% intervals at the end time\n\n{}\n\nThe Monte Carlo standard error is \
         {:.4} at a coverage of 0.95 and {:.4} at 0.5. `coverage.csv` has each value's own, with the \
         widths.\n",
        provenance(design),
        (0.95 * 0.05 / design.datasets as f64).sqrt(),
        (0.25 / design.datasets as f64).sqrt(),
    );
    let header =
        format!("n | E(r) | estimator | {}", PROCEDURES.map(|each| each.name()).join(" | "));
    let cells: Vec<Cell> = design.cells();
    for &scheme in &design.scheme {
        for &beta in &design.beta {
            let mut rows: Vec<Vec<String>> = Vec::new();
            for &cell in cells.iter().filter(|cell| (cell.scheme, cell.beta) == (scheme, beta)) {
                let found: Vec<&CoverageRow> = results.coverage_in(cell).collect();
                for estimator in found.chunk_by(|one, next| one.estimator == next.estimator) {
                    let mut row = vec![cell.units.to_string(), cell.expected_events.to_string()];
                    row.push(estimator[0].estimator.clone());
                    row.extend(estimator.iter().map(|each| format!("{:.3}", each.coverage)));
                    rows.push(row);
                }
            }
            page += &format!("\n## {scheme}, β = {beta}\n\n{}", markdown(&header, rows));
        }
    }
    page
}

pub fn published(design: &Design, results: &Results) -> String {
    let [own_1, own_2] = [&TABLE_3_1[..], &TABLE_3_2].map(|rows| own_ends(rows, design, results));
    let [like_1, like_2] =
        [&TABLE_3_1[..], &TABLE_3_2].map(|rows| printed_ends(rows, design, results));
    format!(
        "# Tables 3.1, 3.2 and A.1 of Zuo (2010)\n\n{}\n\n\
         Printed values are in brackets. *Empty* and *single* are the mean lengths of the ages at \
         which no unit and one unit were watched, under Window2. They agree if they are within the \
         printed rounding plus {Z_LIMIT} standard errors, pooled over both studies.\n\n\
         ## In the study's own cells\n\n\
         The end time is solved from E(r), and every unwatched age up to it counts.\n\n\
         ### Table 3.1\n\n{own_1}\n### Table 3.2\n\n{own_2}\n\
         ## At the printed end times, up to the last window\n\n\
         Here the end time is the printed one, and the unwatched ages after the last window of any \
         unit are left out. E(r) is what the printed end time really gives.\n\n\
         ### Table 3.1\n\n{like_1}\n### Table 3.2\n\n{like_2}\n## Table A.1\n\n\
         Exact coverage on complete data with {} units, without the condition on five events. A \
         value agrees if it is within the printed rounding and error bound.\n\n{}",
        provenance(design),
        exact::UNITS,
        table_a_1(),
    )
}

/// The empty and single times, each with its standard error from `datasets` data sets, beside the
/// printed ones; then their shares of the ages, and whether they agree.
fn times(found: [(f64, f64); 2], end: f64, datasets: u64, printed: [f64; 2]) -> Vec<String> {
    let pooling: f64 = (1.0 + datasets as f64 / DATASETS as f64).sqrt();
    let (mut row, mut unlike): (Vec<String>, Vec<&str>) = (Vec::new(), Vec::new());
    for ((name, (ours, se)), theirs) in ["empty", "single"].into_iter().zip(found).zip(printed) {
        row.push(format!("{ours:.3} ± {se:.3} ({theirs:.2})"));
        if (ours - theirs).abs() > TIME_ROUNDING + Z_LIMIT * pooling * se {
            unlike.push(name);
        }
    }
    let [(empty, _), (single, _)] = found;
    row.extend([empty, single, empty + single].map(|time| format!("{:.1}%", 100.0 * time / end)));
    row.push(agreement(&unlike));
    row
}

const TIMES: &str =
    "n | β | E(r) | end time | empty | single | empty share | single share | both | agrees";

fn own_ends(printed: &[Printed], design: &Design, results: &Results) -> String {
    let row = |row @ &(units, beta, events, [end, empty, single]): &Printed| {
        let found: &RiskSetRow = results.risk_sets_in(printed::cell(row))?;
        let ours =
            [(found.time_empty, found.time_empty_se), (found.time_single, found.time_single_se)];
        let end: String = format!("{:.3} ({end:.2})", found.t_end);
        let labels = vec![units.to_string(), beta.to_string(), events.to_string(), end];
        Some([labels, times(ours, found.t_end, design.datasets, [empty, single])].concat())
    };
    markdown(TIMES, printed.iter().filter_map(row))
}

fn printed_ends(printed: &[Printed], design: &Design, results: &Results) -> String {
    let row = |&(units, beta, events, [end, empty, single]): &Printed| {
        let is_it = |row: &&PrintedEndRow| (row.units, row.beta, row.t_end) == (units, beta, end);
        let found: &PrintedEndRow = results.printed_ends.iter().find(is_it)?;
        let ours = [
            (found.time_empty_before_last_window, found.time_empty_se),
            (found.time_single, found.time_single_se),
        ];
        let events: String = format!("{:.2} ({events})", found.expected_events);
        let labels = vec![units.to_string(), beta.to_string(), events, format!("{end:.2}")];
        Some([labels, times(ours, end, printed::datasets(design), [empty, single])].concat())
    };
    markdown(TIMES, printed.iter().filter_map(row))
}

fn table_a_1() -> String {
    const COLUMNS: [&str; 4] = ["np normal", "np lognormal", "nhpp normal", "nhpp lognormal"];
    let row = |&(mean, printed): &(f64, [([f64; 2], f64); 2])| {
        let Exact { coverage, omitted } = exact::coverage(mean);
        let printed = printed.iter().flat_map(|(pair, bound)| pair.map(|value| (value, *bound)));
        let (mut row, mut unlike): (Vec<String>, Vec<&str>) = (vec![mean.to_string()], Vec::new());
        for ((name, ours), (theirs, bound)) in COLUMNS.into_iter().zip(coverage).zip(printed) {
            row.push(format!("{ours:.7} ({theirs:.5})"));
            // The dissertation sums over part of the outcomes, so its values can only be too low.
            if !(-COVERAGE_ROUNDING - omitted..=COVERAGE_ROUNDING + bound)
                .contains(&(ours - theirs))
            {
                unlike.push(name);
            }
        }
        row.push(agreement(&unlike));
        row
    };
    markdown(&format!("E(r)/n | {} | agrees", COLUMNS.join(" | ")), TABLE_A_1.iter().map(row))
}

fn agreement(unlike: &[&str]) -> String {
    if unlike.is_empty() { "yes".into() } else { format!("**no**: {}", unlike.join(", ")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exact_coverages_are_those_of_table_a_1() {
        assert_eq!(table_a_1().matches("| yes |").count(), 4, "{}", table_a_1());
        assert!(exact::coverage(2.0).omitted.abs() < 1e-11);
    }
}
