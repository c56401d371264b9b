//! The tables of the designs with staggered follow-up.

use super::TRIALS;
use super::measure::Row;
use crate::calibration::design::Process;
use crate::study::markdown;

/// Ages that share a target for their coverage.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    Poisson,
    Frailty,
    FrailtyInFew,
    Costs,
    Band,
}

/// Each class, its name and the lowest coverage that is aimed at.
const CLASSES: [(Class, &str, f64); 5] = [
    (Class::Poisson, "Poisson", 0.93),
    (Class::Frailty, "frailty, 3 or more at risk", 0.915),
    (Class::FrailtyInFew, "frailty, fewer at risk", 0.89),
    (Class::Costs, "lognormal costs, σ = 1.5", 0.91),
    (Class::Band, "whole curve", 0.92),
];

fn class(row: &Row) -> Class {
    match row.at_risk {
        None => Class::Band,
        _ if row.process == Process::Poisson.name() => Class::Poisson,
        _ if row.process == Process::SkewedCosts.name() => Class::Costs,
        Some(3..) => Class::Frailty,
        Some(_) => Class::FrailtyInFew,
    }
}

fn place(row: &Row) -> String {
    let Row { follow_up, units, process, beta, expected_events, .. } = row;
    let age = row.age.map_or(String::new(), |age| format!(", age {age:.2}"));
    format!("{units} units, {follow_up}, {process}, beta {beta:.1}, {expected_events} events{age}")
}

fn table(rows: &[&Row]) -> String {
    let line = |(own, name, target): (Class, &str, f64)| {
        let mut rows: Vec<&Row> = rows.iter().copied().filter(|row| class(row) == own).collect();
        rows.sort_by(|a, b| a.coverage.total_cmp(&b.coverage));
        let lowest = rows.first()?;
        Some(vec![
            name.to_owned(),
            rows.len().to_string(),
            format!("{:.3}", rows[rows.len() / 2].coverage),
            target.to_string(),
            rows.iter().filter(|row| row.coverage < target).count().to_string(),
            format!("{:.3}", lowest.coverage),
            place(lowest),
        ])
    };
    let header = "process | judged | median coverage | target | below it | lowest | where";
    markdown(header, CLASSES.into_iter().filter_map(line))
}

pub fn sections(rows: &[Row]) -> String {
    let section = |(name, heading): (&str, &str)| {
        let own: Vec<&Row> = rows.iter().filter(|row| row.trial == name).collect();
        let mut widths: Vec<f64> = own.iter().filter_map(|row| row.width).collect();
        widths.sort_by(f64::total_cmp);
        let (greatest, count) = (widths.last()?, widths.len());
        Some(format!(
            "\n## {heading}\n\n{}\nThe width is {:.2} in the median of these {count} designs, and \
             {greatest:.2} at most.\n",
            table(&own),
            widths[count / 2]
        ))
    };
    TRIALS.into_iter().filter_map(section).collect()
}
