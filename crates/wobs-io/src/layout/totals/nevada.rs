//! The `nevada` layout: a shipping period, its quantity, and its returns in each later period.

use wobs_data::FaultKind;
use wobs_table::Remedy;
use wobs_table::engine::{Numbers, TimeKind, Times, is_number, parse_month, quote, settle};

use super::{Cohort, Period, Totals};
use crate::calendar::{month_number, month_start, starts_a_month};
use crate::error::Refusal;
use crate::findings::{Findings, counted};
use crate::names::Name;
use crate::options::ReadOptions;

/// The period that heads each column of returns: a moment if all are dates, and else a number.
fn headings(
    totals: &Totals<'_>,
    options: &ReadOptions,
    found: &mut Findings,
) -> Result<(Vec<f64>, bool), Refusal> {
    let names = || totals.rows.series.iter().map(|own| own.name.as_str());
    if let Some(months) = names().map(parse_month).collect() {
        return Ok((months, true));
    }
    let number =
        |name: &str| name.parse().ok().or_else(|| Some(Name::new(name).numbered()?.1.into()));
    if names().all(|name| wobs_table::engine::DateText::parse(name).is_none()) {
        let numbers: Option<Vec<f64>> = names().map(number).collect();
        return numbers.map(|own| (own, false)).ok_or_else(mixed_headings);
    }
    let numbers = Numbers { values: Vec::new(), text: Some(names().map(Some).collect()) };
    let mut dates =
        Times { name: "the header".into(), numbers, kind: TimeKind::Dates, ..Times::default() };
    let rows = vec![totals.rows.numbers[0].saturating_sub(1); totals.rows.series.len()];
    let order = options.date_order.or(totals.axis.order);
    settle(&mut [(&mut dates, &rows)], order, wobs_table::TimeUnit::Days, &mut found.notes)?;
    match dates.numbers.values.iter().any(|value| value.is_nan()) {
        true => Err(mixed_headings()),
        false => Ok((dates.numbers.values, true)),
    }
}

fn mixed_headings() -> Refusal {
    Refusal::ask("the columns of returns are headed by months, dates and numbers together", [])
}

/// Makes a cohort of each row, and gives the remedies for any faults.
pub(super) fn gather(
    totals: &mut Totals<'_>,
    options: &ReadOptions,
    found: &mut Findings,
) -> Result<Vec<Remedy>, Refusal> {
    let rows = totals.rows;
    let Some(sizes) = rows.copies.as_ref().filter(|_| rows.len() > 0) else {
        return Ok(Vec::new());
    };
    let (heads, has_dated_heads) = headings(totals, options, found)?;
    // Dates may stand in any order. Numbers that fall may be months of two years.
    let mut columns: Vec<(f64, &Times)> = heads.into_iter().zip(&rows.series).collect();
    if has_dated_heads {
        columns.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    let (heads, series): (Vec<f64>, Vec<&Times>) = columns.into_iter().unzip();
    let shipped = rows.origin.as_ref();
    let has_dated_rows = shipped.is_some_and(Times::is_dated);
    if has_dated_heads && !has_dated_rows {
        let cause = "the returns are by date, but no column gives each row's date of shipment";
        return Err(Refusal::ask(cause, [Remedy::new("").ask("origin", "COL")]));
    } else if !heads.is_sorted_by(|a, b| a < b) {
        return Err(Refusal::ask(
            "the columns of returns repeat a period, or their numbers do not rise",
            [],
        ));
    }
    let is_empty = |column: &Times, at: usize| {
        column.numbers.values[at].is_nan() && column.numbers.unreadable(at).is_none_or(is_dash)
    };
    // Later rows start further right if the columns are periods of the calendar, and stop sooner if they are ages.
    let starts_late =
        (0..rows.len()).any(|at| is_empty(series[0], at) && !is_empty(series[heads.len() - 1], at));
    let stops_early =
        (0..rows.len()).any(|at| is_empty(series[heads.len() - 1], at) && !is_empty(series[0], at));
    let are_ages =
        !has_dated_heads && (has_dated_rows || shipped.is_none() || stops_early && !starts_late);
    let all_months = |values: &[f64]| values.iter().all(|&own| own.is_nan() || starts_a_month(own));
    let is_month_end = |values: &[f64]| {
        values.iter().all(|&own| starts_a_month(own + wobs_table::engine::MICROS_A_DAY))
    };
    let is_monthly = has_dated_heads && (all_months(&heads) || is_month_end(&heads));
    totals.set_scale(has_dated_heads, is_monthly, options);
    totals.axis.kind = if has_dated_heads { TimeKind::Dates } else { TimeKind::Numbers };
    found
        .notes
        .decide("columns of returns", if are_ages { "ages" } else { "periods of the calendar" });

    let is_date = |fact: &String| !is_number(fact);
    let facts = || options.as_of.iter().chain(&options.since);
    let months =
        shipped.filter(|_| are_ages).and_then(|own| months_of_shipment(own, &heads, &series));
    let is_open = !options.as_of.as_ref().is_some_and(is_date);
    let last_month = months
        .as_ref()
        .filter(|_| is_open)
        .and_then(|months| last_month(months, &series, is_empty, found));
    if months.is_some() && facts().next().is_some() && facts().all(is_date) {
        totals.axis.kind = TimeKind::Dates;
    }

    let mut early: u64 = 0;
    for at in 0..rows.len() {
        let (Some(size), group) = (totals.count(sizes, at, "the quantity"), totals.group(at))
        else {
            continue;
        };
        let origin = shipped.filter(|_| !are_ages).map_or(0.0, |own| own.numbers.values[at]);
        if let Some(own) = shipped.filter(|_| origin.is_nan()) {
            totals.fault(
                FaultKind::BadAge,
                at,
                format!("{} is {}", quote(&own.name), own.numbers.describe(at)),
            );
            continue;
        }
        let month = months.as_ref().map(|months| months[at]);
        let observed = match are_ages {
            // A date for the records' end cuts the periods later on.
            true if totals.axis.kind == TimeKind::Dates && options.as_of.is_some() => heads.len(),
            true if last_month.is_some() => {
                last_month.zip(month).map_or(0, |(last, own)| (last - own).max(0) as usize)
            }
            true => {
                series.iter().rposition(|column| !is_empty(column, at)).map_or(0, |last| last + 1)
            }
            false => heads.len(),
        };
        let (mut periods, mut carried, mut left): (Vec<Period>, u32, u32) = (Vec::new(), 0, size);
        for (index, (column, &head)) in series.iter().zip(&heads).enumerate().take(observed) {
            let what = format!("the number of returns in {}", quote(&column.name));
            let is_none = is_empty(column, at) || rows.is_excluded(at);
            let count =
                if is_none { 0 } else { totals.count(&column.numbers, at, &what).unwrap_or(0) };
            let age = totals.age(origin, head);
            if age <= 0.0 {
                if age < 0.0 && count > 0 {
                    totals.fault(
                        FaultKind::EventOutsideWindows,
                        at,
                        format!("{what} is {count}, before the row's shipment"),
                    );
                }
                carried += if age == 0.0 { count } else { 0 };
                continue;
            }
            // A chart may begin long after a shipment, whose earlier returns are then unknown.
            let before = before(&heads, index, is_monthly);
            let start = periods
                .last()
                .map_or_else(|| totals.age(origin, before).max(0.0), |own| own.ages[1]);
            early += u64::from(carried);
            let count = count.saturating_add(std::mem::take(&mut carried));
            if count > 0 && left == 0 || options.returns_leave && count > left {
                totals.fault(
                    FaultKind::BadCount,
                    at,
                    format!("{what} is {count}, with {left} units in service"),
                );
                break;
            }
            let places = if has_dated_heads {
                calendar_span(&heads, index, is_monthly)
            } else if let Some(month) = month.filter(|_| totals.axis.kind == TimeKind::Dates) {
                [1, 2].map(|step| month_start(month + index as i32 + step).unwrap_or(f64::NAN))
            } else {
                [start, age]
            };
            periods.push(Period { ages: [start, age], places, at_risk: left.into(), count });
            left -= if options.returns_leave { count } else { 0 };
        }
        found.notes.leave_out("after_as_of", carried.into());
        let name = format!("row {}", rows.numbers[at]);
        totals.cohorts.push(Cohort { name, group, periods, size: size.into() });
    }
    if early > 0 {
        let message = format!(
            "{} in the period of shipment count in the first period after it",
            counted(early, "return")
        );
        found.notes.assume("returns_at_age_0", message, []);
    }
    let remedy = Remedy::new("if another column has the periods of shipment").ask("origin", "COL");
    Ok(vec![
        Remedy::new("each row's returns must come after its shipment: correct the cell"),
        remedy,
    ])
}

/// The number of each row's month, in a chart of monthly shipments by 1, 2, 3 … months in service.
fn months_of_shipment(shipped: &Times, heads: &[f64], series: &[&Times]) -> Option<Vec<i32>> {
    let are_months = heads.iter().zip(1..).all(|(&head, place)| head == f64::from(place))
        && !Name::new(&series[0].name).holds("week quarter year");
    let month = |&own: &f64| month_number(own).filter(|_| starts_a_month(own));
    let months: Vec<i32> = shipped.numbers.values.iter().map(month).collect::<Option<_>>()?;
    (shipped.is_dated()
        && are_months
        && months.windows(2).any(|pair| pair[0].abs_diff(pair[1]) == 1))
    .then_some(months)
}

/// The month in which such a chart ends. Its later cells are empty, or else hold zeros.
fn last_month(
    months: &[i32],
    series: &[&Times],
    is_empty: impl Fn(&Times, usize) -> bool,
    found: &mut Findings,
) -> Option<i32> {
    /// Fewer zeros in the chart's corner may well be counts.
    const TELLING_ZEROS: usize = 3;
    let cells = || {
        (0..months.len()).flat_map(|at| {
            series.iter().zip(1..).map(move |(own, age)| (at, own, months[at] + age))
        })
    };
    let filled = || cells().filter(|cell| !is_empty(cell.1, cell.0));
    let last = filled().map(|cell| cell.2).max()?;
    let last_return =
        filled().filter(|cell| cell.1.numbers.values[cell.0] != 0.0).map(|cell| cell.2).max()?;
    let zeros = filled().filter(|cell| cell.2 > last_return).count();
    let blanks = cells().filter(|cell| is_empty(cell.1, cell.0));
    let remedy = Remedy::new("if the records stop elsewhere").ask("as_of", "DATE");
    if filled().count() == cells().count() && zeros >= TELLING_ZEROS {
        let message = format!(
            "the {zeros} zeros after the last month with a return are read as months yet to come"
        );
        found.notes.assume("chart_end_guessed", message, [remedy]);
        return Some(last_return);
    }
    let inside = blanks.filter(|cell| cell.2 <= last).count();
    if inside > 0 {
        let message =
            format!("{inside} empty cell(s) up to the chart's last month are read as no returns");
        found.notes.assume("chart_end_guessed", message, [remedy]);
    }
    Some(last)
}

/// Charts mark a period before shipment with a dash.
fn is_dash(cell: &str) -> bool {
    matches!(cell, "-" | "–" | "—")
}

/// The heading of the column before this one, or what it would be.
fn before(heads: &[f64], index: usize, is_monthly: bool) -> f64 {
    match (index.checked_sub(1), heads.get(1)) {
        (Some(before), _) => heads[before],
        (None, Some(&next)) if !is_monthly => 2.0 * heads[0] - next,
        (None, next) => shifted(heads[0], -next.map_or(1, |&own| months_between(heads[0], own))),
    }
}

fn months_between(from: f64, to: f64) -> i32 {
    month_number(to).zip(month_number(from)).map_or(1, |(to, from)| to - from)
}

fn shifted(moment: f64, months: i32) -> f64 {
    month_number(moment).and_then(|own| month_start(own + months)).unwrap_or(f64::NAN)
}

/// The first moment of a column's period, and the first after it.
fn calendar_span(heads: &[f64], index: usize, is_monthly: bool) -> [f64; 2] {
    let (head, before) = (heads[index], before(heads, index, is_monthly));
    match is_monthly {
        true => [shifted(head, 0), shifted(head, months_between(before, head))],
        false => [head, 2.0 * head - before],
    }
}
