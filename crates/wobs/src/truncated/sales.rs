//! The ends of observation that follow from a table of sales.

use wobs_data::engine::is_after;
use wobs_io::ReadOptions;

use super::claims::ClaimFile;
use super::columns::Columns;
use crate::{Error, Notice};

/// Ends with their numbers of units, each with the position of its row.
type Listed = Vec<(usize, (f64, f64))>;

/// The ends, and the number of units sold if it is whole.
pub(super) fn ends(
    columns: &mut Columns,
    as_of: &str,
    options: &ReadOptions,
    claims: &ClaimFile,
    notices: &mut Vec<Notice>,
) -> Result<(Listed, Option<u64>), Error> {
    let mut of_units = ReadOptions::default();
    of_units.unit_conditions.clone_from(&options.unit_conditions);
    columns.file.select(&of_units)?;
    let sales = columns.file.sales(as_of, options)?;
    if let Some(index) = sales.quantities.iter().position(|own| own.is_nan() || *own < 0.0) {
        return Err(columns.fault_at(index, "the quantity is empty or negative"));
    }
    let is_whole = sales.quantities.iter().all(|own| own.fract() == 0.0);
    let sold = is_whole.then(|| sales.quantities.iter().sum::<f64>() as u64);
    let rows = sales.ages.iter().copied().zip(sales.quantities.iter().copied()).enumerate();

    // Sales that all fall on first days are totals by month, unless the claims' units were sold on
    // those very days.
    let is_listed =
        |end: f64| sales.ages.iter().any(|&age| !is_after(age, end) && !is_after(end, age));
    let is_exact = || match claims.input.reading.ages {
        Some(_) => {
            claims.sample.units().flat_map(|unit| unit.windows()).all(|own| is_listed(own.end))
        }
        None => !sales.is_monthly,
    };
    let Some(days) = sales.days.as_ref().filter(|_| !is_exact()) else {
        return Ok((rows.collect(), sold));
    };
    let message = "the sales are totals by month, and are spread evenly over its days";
    notices.push(Notice::new("sales_spread", message));
    let spread = |((row, (age, quantity)), &days): ((usize, (f64, f64)), &u32)| {
        (0..days).map(move |day| {
            (row, ((age - f64::from(day) * sales.day).max(0.0), quantity / f64::from(days)))
        })
    };
    Ok((rows.zip(days).flat_map(spread).collect(), sold))
}
