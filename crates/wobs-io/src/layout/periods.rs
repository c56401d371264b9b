//! Gives both ends to periods that a file names by one.

use wobs_table::engine::{MICROS_A_DAY, Notes, Numbers, Times, quote};

use super::rows::Rows;
use crate::calendar::{month_number, month_start, starts_a_month};

/// The positions of each group's rows, in order of time. Rows without one are left out.
fn in_order(groups: &[u32], times: &[f64]) -> Vec<Vec<usize>> {
    let mut rows: Vec<usize> = (0..times.len()).filter(|&at| !times[at].is_nan()).collect();
    rows.sort_by(|&a, &b| groups[a].cmp(&groups[b]).then(times[a].total_cmp(&times[b])));
    rows.chunk_by(|&a, &b| groups[a] == groups[b]).map(Vec::from).collect()
}

fn like(times: &Times, values: Vec<f64>) -> Times {
    let numbers = Numbers { values, text: None };
    Times { name: times.name.clone(), numbers, kind: times.kind, ..Times::default() }
}

/// Starts each row where its unit's previous one stops, and the first at 0.
pub(super) fn chain(rows: &mut Rows) {
    let Some(stops) = rows.stop.as_ref().filter(|_| rows.start.is_none()) else { return };
    let (values, mut starts) = (&stops.numbers.values, vec![0.0; rows.len()]);
    for own in in_order(&rows.unit.codes, values) {
        own.windows(2).for_each(|pair| starts[pair[1]] = values[pair[0]]);
    }
    rows.start = Some(like(stops, starts));
}

/// Gives each row of counts a start and a stop, and says whether the periods are whole months.
pub(super) fn complete(rows: &mut Rows, groups: &[u32], notes: &mut Notes) -> bool {
    let is_start = rows.stop.is_none();
    let Some(labels) = rows.stop.clone().or_else(|| rows.start.clone()) else { return false };
    let (values, name) = (labels.numbers.values.clone(), quote(&labels.name));
    let series = in_order(groups, &values);
    let pairs = || series.iter().flat_map(|own| own.windows(2));
    let known = || values.iter().copied().filter(|value| !value.is_nan());
    if let (Some(starts), Some(stops)) = (&mut rows.start, &mut rows.stop) {
        // Periods such as 1–100 and 101–200, or 1–31 January and 1–29 February, include their last step.
        let step = if stops.is_dated() { MICROS_A_DAY } else { 1.0 };
        let (opens, closes) = (&mut starts.numbers.values, &mut stops.numbers.values);
        if pairs().next().is_some() && pairs().all(|pair| opens[pair[1]] - closes[pair[0]] == step)
        {
            match step {
                1.0 => opens.iter_mut().for_each(|open| *open = (*open - 1.0).max(0.0)),
                _ => closes.iter_mut().for_each(|close| *close += step),
            }
            notes.decide("periods", "each includes both its first and its last step");
        }
        return step > 1.0 && opens.iter().chain(&*closes).all(|&own| starts_a_month(own));
    }

    let (mut starts, mut stops) = (values.clone(), values.clone());
    let steps = || pairs().map(|pair| values[pair[1]] - values[pair[0]]).filter(|&step| step > 0.0);
    let least_step = steps().fold(f64::INFINITY, f64::min);
    let is_month_end = |moment: f64| starts_a_month(moment + MICROS_A_DAY);
    let is_monthly =
        labels.is_dated() && (known().all(starts_a_month) || known().all(is_month_end));
    if is_monthly {
        let month = |at: usize| month_number(values[at]).unwrap_or_default();
        let width = pairs()
            .map(|pair| month(pair[1]) - month(pair[0]))
            .filter(|&own| own > 0)
            .min()
            .unwrap_or(1);
        for &at in series.iter().flatten() {
            let first = month(at) - if is_month_end(values[at]) { width - 1 } else { 0 };
            [starts[at], stops[at]] =
                [first, first + width].map(|own| month_start(own).unwrap_or(f64::NAN));
        }
        if let Some(pair) = pairs().find(|pair| stops[pair[0]] < starts[pair[1]]) {
            let row = rows.numbers[pair[1]];
            let message = format!(
                "periods that have no row, as before row {row}, count as not observed, not as 0"
            );
            notes.assume("periods_missing", message, []);
        }
        notes.decide("periods", format!("the {width} month(s) that {name} names"));
    } else if is_start || known().any(|value| value == 0.0) && !labels.is_dated() {
        for own in &series {
            own.windows(2).for_each(|pair| stops[pair[0]] = values[pair[1]]);
            let last = own[own.len() - 1];
            stops[last] += if least_step.is_finite() { least_step } else { f64::NAN };
        }
        notes.decide("periods", format!("each starts at {name}"));
    } else {
        // Numbered periods last one step; so do dated ones, which have no age 0 to go back to.
        let lasts_a_step = labels.is_dated() || least_step == 1.0;
        for own in &series {
            own.windows(2).for_each(|pair| starts[pair[1]] = values[pair[0]]);
            starts[own[0]] = if lasts_a_step { values[own[0]] - least_step } else { 0.0 };
        }
        let is_years = least_step == 1.0 && known().all(|value| (1900.0..2200.0).contains(&value));
        if is_years {
            let first = starts.iter().copied().fold(f64::INFINITY, f64::min);
            starts.iter_mut().chain(&mut stops).for_each(|value| *value -= first);
            notes.assume(
                "years_as_periods",
                format!("{name} is read as calendar years, from {}", first + 1.0),
                [],
            );
        }
        notes.decide("periods", format!("each ends at {name}"));
    }
    let (start, mut stop) = (like(&labels, starts), like(&labels, stops));
    stop.numbers.text = labels.numbers.text.clone();
    (rows.start, rows.stop) = (Some(start), Some(stop));
    is_monthly
}

/// Turns running totals into each period's count.
pub(super) fn undo_totals(rows: &mut Rows, groups: &[u32]) {
    let series = in_order(groups, &rows.when().numbers.values);
    let Some(counts) = &mut rows.count else { return };
    for pair in series.iter().flat_map(|own| own.windows(2).rev()) {
        counts.values[pair[1]] -= counts.values[pair[0]];
    }
    counts.text = None;
}

/// The distinct ends of periods, if no period spans an end of another.
pub(super) fn shared_ends(periods: impl Iterator<Item = [f64; 2]> + Clone) -> Option<Vec<f64>> {
    let mut ends: Vec<f64> = periods.clone().flatten().filter(|&end| end > 0.0).collect();
    ends.sort_by(f64::total_cmp);
    ends.dedup();
    let next = |start: f64| ends.get(ends.partition_point(|&end| end <= start)).copied();
    periods
        .filter(|[start, end]| end > start)
        .all(|[start, end]| next(start) == Some(end))
        .then_some(ends)
}
