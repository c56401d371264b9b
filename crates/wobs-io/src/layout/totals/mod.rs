//! The layouts that give totals by period and name no unit: `counts` and `nevada`.

mod counts;
mod layers;
mod nevada;

use wobs_data::engine::is_after;
use wobs_data::{Edges, FaultKind, Sample, SampleBuilder};
use wobs_table::engine::{Axis, Coded, NONE, Numbers, micros_in, quote};
use wobs_table::{Remedy, TimeUnit};

use super::facts::Facts;
use super::meaning::whole;
use super::rows::Rows;
use super::survey::Survey;
use super::{Built, Layout, groups, periods};
use crate::calendar::month_number;
use crate::error::Refusal;
use crate::findings::Findings;
use crate::options::ReadOptions;
use crate::service::Calendar;

/// One period of some units that are counted together.
#[derive(Clone, Copy, Debug)]
struct Period {
    ages: [f64; 2],
    /// Its ends on the file's axis: the same, or moments.
    places: [f64; 2],
    at_risk: u64,
    count: u32,
}

/// Units that are counted together, with their periods in order.
struct Cohort {
    name: String,
    group: u32,
    periods: Vec<Period>,
    /// The number of units, if some are never at risk.
    size: u64,
}

/// Gathers the cohorts of one file, and the faults of its cells.
struct Totals<'a> {
    rows: &'a Rows,
    builder: SampleBuilder,
    cohorts: Vec<Cohort>,
    axis: Axis,
    /// The unit of ages that come from dates.
    time_unit: Option<TimeUnit>,
    is_monthly: bool,
}

impl Totals<'_> {
    fn fault(&mut self, kind: FaultKind, at: usize, detail: String) {
        self.builder.source_row(self.rows.numbers[at]).fault(kind, None, || detail);
    }

    /// A cell as a whole number, unless it is a fault.
    fn count(&mut self, cells: &Numbers, at: usize, what: &str) -> Option<u32> {
        let count = whole(cells.values[at]);
        if count.is_none() {
            self.fault(FaultKind::BadCount, at, format!("{what} is {}", cells.describe(at)));
        }
        count
    }

    /// The time between two places on the axis. Months are whole, whatever their days.
    fn age(&self, from: f64, to: f64) -> f64 {
        let months = || Some(month_number(to)? - month_number(from)?);
        match (self.time_unit, months().filter(|_| self.is_monthly)) {
            (None, _) => to - from,
            (Some(TimeUnit::Months), Some(months)) => months.into(),
            (Some(unit), Some(months)) => {
                f64::from(months) * micros_in(TimeUnit::Months) / micros_in(unit)
            }
            (Some(unit), None) => (to - from) / micros_in(unit),
        }
    }

    fn set_scale(&mut self, is_dated: bool, is_monthly: bool, options: &ReadOptions) {
        let usual = if is_monthly { TimeUnit::Months } else { TimeUnit::Days };
        self.time_unit = is_dated.then(|| options.time_unit.unwrap_or(usual));
        self.is_monthly = is_monthly;
    }

    fn group(&mut self, at: usize) -> u32 {
        let group = self.rows.by.as_ref().map_or(0, |own| own.codes[at]);
        if group == NONE {
            self.fault(FaultKind::InconsistentUnit, at, "the row has no group".into());
        }
        group
    }
}

pub(super) fn build(
    mut rows: Rows,
    (survey, axis): (&Survey, Axis),
    options: &ReadOptions,
    found: &mut Findings,
) -> Result<Built, Refusal> {
    refuse_options(options)?;
    let passes = |at: usize| {
        rows.selection.unit_tests.iter().all(|own| own.passes[at].unwrap_or(own.passes_empty))
    };
    let keep: Vec<bool> = (0..rows.len()).map(passes).collect();
    found.notes.leave_out("where", keep.iter().filter(|&&own| !own).count() as u64);
    rows.retain(&keep);
    let is_monthly = survey.layout == Layout::Counts && counts::prepare(&mut rows, found);
    let builder = SampleBuilder::default();
    let mut totals =
        Totals { rows: &rows, builder, cohorts: Vec::new(), axis, time_unit: None, is_monthly };
    for (row, detail) in rows.bad_cells.iter().cloned() {
        totals.builder.source_row(row).fault(FaultKind::BadCell, None, || detail);
    }
    for &(row, fields) in &rows.ragged {
        let detail = || format!("it has {fields} fields, but the header has {}", rows.width);
        totals.builder.source_row(row).fault(FaultKind::BadRow, None, detail);
    }
    let remedies = match survey.layout {
        Layout::Nevada => nevada::gather(&mut totals, options, found)?,
        _ => counts::gather(&mut totals, options, found),
    };
    let Totals { mut builder, mut cohorts, axis, time_unit, is_monthly, .. } = totals;

    let name = rows.origin.as_ref().or(rows.stop.as_ref()).map_or("the table", |own| &own.name);
    let places: Vec<f64> =
        cohorts.iter().flat_map(|own| &own.periods).flat_map(|own| own.places).collect();
    let facts = Facts::new(options, (axis, name), &places, || true)?;
    let mut calendar = time_unit.map(|unit| Calendar::of_totals(unit, is_monthly));
    let origin = |cohort: &Cohort| {
        let last = cohort.periods.last()?;
        Some(calendar.as_ref()?.time(last.places[1]) - last.ages[1])
    };
    let origins: Vec<Option<f64>> = cohorts.iter().map(origin).collect();
    keep_whole_periods(&mut cohorts, &facts, found);
    if let Some(calendar) = &mut calendar {
        let recorded = places.iter().filter(|&&place| facts.as_of.is_none_or(|end| place <= end));
        calendar.as_of = recorded.copied().reduce(f64::max).map(|end| calendar.time(end));
    }
    let all = cohorts.iter().flat_map(|own| &own.periods).map(|period| period.ages);
    let ends = periods::shared_ends(all.clone());
    for (option, age) in [("from", options.from), ("until", options.until)] {
        let Some(age) = age else { continue };
        if let Some([start, end]) =
            all.clone().find(|&[start, end]| is_after(age, start) && is_after(end, age))
        {
            let cause = format!(
                "age {age} lies inside the period from {start} to {end}, whose count cannot be split"
            );
            return Err(Refusal::ask(
                cause,
                [start, end]
                    .into_iter()
                    .filter(|&own| own > 0.0)
                    .map(|own| Remedy::new("").set(option, own)),
            ));
        }
    }

    builder.edges(Edges::LeftOpen).source_row(0);
    let mut codes: Vec<u32> = Vec::new();
    for (cohort, origin) in cohorts.iter().zip(origins) {
        codes.extend(std::iter::repeat_n(cohort.group, layers::add(cohort, &mut builder)));
        // A cohort with no period yet was shipped in the last one.
        if let Some(own) = &mut calendar {
            own.origins.resize(codes.len(), origin.or(own.as_of).unwrap_or(0.0));
        }
    }
    let sample: Sample = builder.build().map_err(|error| Refusal::faults(error, remedies))?;
    if sample.window_count() == 0 {
        return Err(Refusal::ask("no whole period lies within the records and the age limit", []));
    }
    let groups: Option<Coded> =
        rows.by.as_ref().map(|own| groups::in_order(own.with_codes(codes), axis.order));
    found.reading.counted = Some(match &survey.roles.get(crate::names::Role::Count) {
        Some(_) => "each period's count".into(),
        None => "the returns in each period".into(),
    });
    found.reading.ended =
        Some(super::describe::ends(Some("the last period".into()), &facts, false));
    let time_name = match (time_unit, &rows.stop) {
        (Some(unit), _) => unit.name().into(),
        (None, Some(stops)) => stops.name.clone(),
        (None, None) => "periods".into(),
    };
    if survey.layout == Layout::Nevada {
        let origin = rows.origin.as_ref().map_or("shipment".into(), |own| quote(&own.name));
        found.reading.ages = Some(format!("{time_name} since {origin}, in whole periods"));
    }
    Ok(Built {
        groups,
        periods: ends,
        has_histories: false,
        calendar,
        ..Built::new(sample, time_name)
    })
}

fn refuse_options(options: &ReadOptions) -> Result<(), Refusal> {
    let has_codes = [&options.start_codes, &options.end_codes, &options.ignore_codes]
        .iter()
        .any(|own| !own.is_empty());
    let lacking = [
        (options.cost, "costs"),
        (options.covariates.as_ref().is_some_and(|own| !own.is_empty()), "covariates"),
        (options.terminal.is_some() || options.terminal_column.is_some(), "deaths"),
        (options.downtime_end.is_some(), "downtime"),
        (options.reported.is_some(), "dates of report"),
        (options.as_of.as_deref() == Some("last-event"), "a last event"),
        (options.edges == Some(Edges::Closed), "closed edges"),
        (has_codes, "codes"),
    ];
    match lacking.iter().find(|(is_asked, _)| *is_asked) {
        Some((_, what)) => Err(Refusal::usage(format!(
            "the file gives totals by period and no unit's history, so {what} cannot be taken from it"
        ))),
        None => Ok(()),
    }
}

/// Leaves out the periods that the records or the age limit do not cover whole.
fn keep_whole_periods(cohorts: &mut [Cohort], facts: &Facts, found: &mut Findings) {
    for cohort in cohorts {
        cohort.periods.retain(|period| {
            let [opens, closes] = period.places;
            let reason = match () {
                () if facts.since.is_some_and(|since| opens < since) => "before_since",
                () if facts.as_of.is_some_and(|as_of| closes > as_of) => "after_as_of",
                () if facts.age_limit.is_some_and(|limit| is_after(period.ages[1], limit)) => {
                    "past_age_limit"
                }
                () => return true,
            };
            found.notes.leave_out(reason, period.count.into());
            false
        });
    }
}
