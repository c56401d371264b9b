//! Makes up units whose histories add up to a cohort's totals.
//!
//! The units stand in a line, and the first `n` are at risk in a period with `n` at risk. Events are
//! dealt out downward from the end of the line, so that returned units are the ones that leave. Units
//! with the same history are one row with copies.

use wobs_data::{Event, SampleBuilder, UnitId};

use super::Cohort;

/// Adds the cohort, and gives the number of its rows.
pub(super) fn add(cohort: &Cohort, builder: &mut SampleBuilder) -> usize {
    // Each part of the line that has events in a period: its ends, the age, and how many each unit has.
    let mut deals: Vec<([u64; 2], f64, u32)> = Vec::new();
    let mut cursor = u64::MAX;
    for period in cohort.periods.iter().filter(|own| own.at_risk > 0) {
        let (size, count, age) = (period.at_risk, u64::from(period.count), period.ages[1]);
        let (each, more) = (count / size, count % size);
        cursor = cursor.min(size);
        let wrapped = more.saturating_sub(cursor);
        deals.push(([0, size], age, each as u32));
        deals.push(([cursor - (more - wrapped), cursor], age, 1));
        deals.push(([size - wrapped, size], age, 1));
        cursor = if wrapped > 0 { size - wrapped } else { cursor - more };
    }
    deals.retain(|&([from, to], _, each)| from < to && each > 0);
    let sizes = cohort.periods.iter().map(|own| own.at_risk);
    let mut bounds: Vec<u64> =
        sizes.chain([0, cohort.size]).chain(deals.iter().flat_map(|own| own.0)).collect();
    bounds.sort_unstable();
    bounds.dedup();
    let layer = |bound: u64| bounds.partition_point(|&own| own < bound);
    let mut unit = |(index, pair): (usize, &[u64])| {
        let unit = builder.unit(&format!("{}, part {}", cohort.name, index + 1));
        builder.copies(unit, pair[1] - pair[0]);
        unit
    };
    let units: Vec<UnitId> = bounds.windows(2).enumerate().map(&mut unit).collect();
    for ([from, to], age, each) in deals {
        units[layer(from)..layer(to)]
            .iter()
            .for_each(|&unit| _ = builder.event(unit, Event::at(age).times(each)));
    }
    // Where the window of each layer that is at risk opened.
    let (mut opened, mut reached): (Vec<f64>, f64) = (Vec::new(), 0.0);
    let mut close_from = |first: usize, opened: &mut Vec<f64>, end: f64| {
        let first = first.min(opened.len());
        units[first..]
            .iter()
            .zip(opened.drain(first..))
            .for_each(|(&unit, start)| _ = builder.window(unit, start, end));
    };
    for period in &cohort.periods {
        let layers = layer(period.at_risk);
        close_from(if period.ages[0] == reached { layers } else { 0 }, &mut opened, reached);
        opened.resize(layers, period.ages[0]);
        reached = period.ages[1];
    }
    close_from(0, &mut opened, reached);
    units.len()
}
