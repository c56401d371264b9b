//! The `counts` layout: a period and its count, with the number at risk or for one system.

use wobs_data::FaultKind;
use wobs_data::engine::is_after;
use wobs_table::Remedy;
use wobs_table::engine::quote;

use super::{Cohort, Period, Totals};
use crate::findings::Findings;
use crate::layout::rows::Rows;
use crate::layout::{periods, tally_is_running};
use crate::options::ReadOptions;

/// Gives each row both ends and its own count, and says whether the periods are whole months.
pub(super) fn prepare(rows: &mut Rows, found: &mut Findings) -> bool {
    let groups = rows.by.as_ref().map_or_else(|| vec![0; rows.len()], |own| own.codes.clone());
    let is_monthly = periods::complete(rows, &groups, &mut found.notes);
    if tally_is_running(found) {
        periods::undo_totals(rows, &groups);
    }
    is_monthly
}

/// Makes a cohort of each group, and gives the remedies for any faults.
pub(super) fn gather(
    totals: &mut Totals<'_>,
    options: &ReadOptions,
    found: &mut Findings,
) -> Vec<Remedy> {
    let rows = totals.rows;
    let (Some(starts), Some(stops), Some(counts)) = (&rows.start, &rows.stop, &rows.count) else {
        return Vec::new();
    };
    totals.set_scale(stops.is_dated(), totals.is_monthly, options);
    if rows.copies.is_none() {
        found.notes.decide("number at risk", "none: the counts are of one system");
    }
    let first = starts.numbers.values.iter().copied().fold(f64::INFINITY, f64::min);
    let origin = if stops.is_dated() { first } else { 0.0 };
    let mut periods: Vec<(u32, usize, Period)> = Vec::new();
    for at in 0..rows.len() {
        let places = [starts, stops].map(|own| own.numbers.values[at]);
        let count =
            if rows.is_excluded(at) { Some(0) } else { totals.count(counts, at, "the count") };
        let at_risk =
            rows.copies.as_ref().map_or(Some(1), |own| totals.count(own, at, "the number at risk"));
        if let Some(own) = [stops, starts]
            .into_iter()
            .find(|own| own.numbers.values[at].is_nan() || own.numbers.values[at] < origin)
        {
            totals.fault(
                FaultKind::BadAge,
                at,
                format!("{} is {}", quote(&own.name), own.numbers.describe(at)),
            );
        } else if places[1] <= places[0] {
            totals.fault(FaultKind::EndBeforeStart, at, "the period has no length".into());
        } else if let (Some(1..), Some(0)) = (count, at_risk) {
            totals.fault(
                FaultKind::BadCount,
                at,
                "the period has events and no unit at risk".into(),
            );
        } else if let (Some(count), Some(at_risk)) = (count, at_risk) {
            let ages = places.map(|place| totals.age(origin, place));
            periods.push((
                totals.group(at),
                at,
                Period { ages, places, at_risk: at_risk.into(), count },
            ));
        }
    }
    found
        .notes
        .leave_out("where", rows.selection.is_excluded.iter().filter(|&&own| own).count() as u64);
    periods.sort_by(|a, b| a.0.cmp(&b.0).then(a.2.ages[0].total_cmp(&b.2.ages[0])));
    for own in periods.chunk_by(|a, b| a.0 == b.0) {
        for pair in own.windows(2).filter(|pair| is_after(pair[0].2.ages[1], pair[1].2.ages[0])) {
            let detail = format!("its period overlaps that of row {}", rows.numbers[pair[0].1]);
            totals.fault(FaultKind::Overlap, pair[1].1, detail);
        }
        let name = rows.by.as_ref().and_then(|groups| groups.get(own[0].1)).unwrap_or("all").into();
        let periods = own.iter().map(|(.., period)| *period).collect();
        totals.cohorts.push(Cohort { name, group: own[0].0, periods, size: 0 });
    }
    let has_repeats = periods.windows(2).any(|pair| pair[0].2.ages[1] >= pair[1].2.ages[1])
        || periods.len() < rows.len();
    let by = Remedy::new("if a column tells several series apart").ask("by", "COL");
    (has_repeats && rows.by.is_none()).then_some(by).into_iter().collect()
}
