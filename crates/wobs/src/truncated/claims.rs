//! The file of claims: any layout of recurrence data, or rows of a claim's age and its unit's end.

use wobs_data::{Event, Sample, UnitId};
use wobs_io::engine::PlainFile;
use wobs_io::{Labels, Layout, ReadOptions, Remedy, Source};

use super::columns::Columns;
use crate::input::path_of;
use crate::{DataOptions, Error, Input};

/// The names under which rows of claims are taken to say whose they are.
const UNIT_NAMES: [&str; 4] = ["unit", "id", "vin", "serial"];

pub(super) struct ClaimFile {
    pub(super) sample: Sample,
    /// Whether the file says which claims are of one unit.
    pub(super) are_linked: bool,
    /// The stratum of each row of the sample, if a column was asked for and the claims are linked.
    pub(super) strata: Option<Labels>,
    pub(super) input: Input,
}

/// Reads every claim, whatever `until` and `age_limit` say. `options.by` names the column of strata.
pub(super) fn read(
    source: Source,
    given: &DataOptions,
    mut options: ReadOptions,
    has_sales: bool,
) -> Result<ClaimFile, Error> {
    (options.until, options.age_limit) = (None, None);
    let path = path_of(&source);
    let columns = Columns::open(source, "the claims", &options)?;
    if holds_claim_rows(&columns.file, &options) {
        let codes = [&options.start_codes, &options.end_codes, &options.ignore_codes];
        if options.copies.is_some()
            || options.edges.is_some()
            || codes.iter().any(|own| !own.is_empty())
        {
            let idle = ["copies", "edges", "start_code", "end_code", "ignore_code"];
            return Err(Error::conflict(
                "copies, edges and codes do not apply to rows of `age` and `end`",
                idle.into_iter().fold(Remedy::new(""), Remedy::remove),
            ));
        }
        if options.as_of.is_some() && !has_sales {
            return Err(Error::missing(
                "rows of `age` and `end` have their ends",
                Remedy::new("").ask("sales", "FILE"),
            )
            .about("as_of"));
        }
        return read_rows(columns, path, given, &options);
    }
    let data = columns.file.into_claimants(&options, has_sales)?;
    let input = Input::new(path, given, &data);
    let are_linked =
        data.layout != Layout::Events || data.reading.columns.iter().any(|own| own.role == "unit");
    Ok(ClaimFile {
        sample: data.sample,
        are_linked,
        strata: data.groups.filter(|_| are_linked),
        input,
    })
}

fn holds_claim_rows(file: &PlainFile, options: &ReadOptions) -> bool {
    let has = |name: &str| file.find(name).is_some();
    let named = [&options.time, &options.event, &options.start, &options.stop, &options.origin];
    let is_other_layout = options.layout.is_some()
        || options.windows.is_some()
        || named.iter().any(|column| column.is_some())
        || has("start");
    has("age") && has("end") && !is_other_layout
}

fn read_rows(
    mut columns: Columns,
    path: Option<String>,
    given: &DataOptions,
    options: &ReadOptions,
) -> Result<ClaimFile, Error> {
    columns.file.select(options)?;
    let found = || UNIT_NAMES.into_iter().find(|name| columns.file.find(name).is_some());
    let unit_name = options.unit.as_deref().or_else(found).filter(|&name| name != "none");
    let cost_name = options.cost_column.as_deref().unwrap_or("cost");
    let count_name = options.count.as_deref().unwrap_or("count");

    let (ages, ends) = (columns.numbers(("age", "age"))?, columns.numbers(("end", "end"))?);
    let costs = options.cost.then(|| columns.numbers(("cost_column", cost_name))).transpose()?;
    let counts = match options.count.as_deref() {
        Some("none") => vec![1.0; ages.len()],
        None => columns.numbers_or_ones(("count", count_name), ages.len())?,
        Some(name) => columns.numbers(("count", name))?,
    };
    let units = unit_name.map(|name| columns.labels(("unit", name))).transpose()?;
    let stratum_name = options.by.as_deref().filter(|_| units.is_some());
    let strata = stratum_name.map(|name| columns.labels(("stratum", name))).transpose()?;

    let mut builder = Sample::builder();
    builder.drop_outside(options.drop_outside);
    // For each named unit: its place in the sample, and its first row.
    let mut known: Vec<Option<(UnitId, usize)>> =
        vec![None; units.as_ref().map_or(0, |u| u.levels().len())];
    let mut first_rows = Vec::new();
    for (index, row) in columns.file.rows()?.into_iter().enumerate() {
        let count = counts[index] as u32;
        if count == 0 || f64::from(count) != counts[index] {
            let message = format!("{} is not a count of claims, 1 or more", counts[index]);
            return Err(columns.fault_at(index, message));
        }
        let claim = Event::at(ages[index]).costing(costs.as_ref().map_or(1.0, |c| c[index]));
        builder.source_row(row);
        let Some((name, level)) = units.as_ref().and_then(|u| u.get(index).zip(u.level(index)))
        else {
            let unit = builder.unit("");
            builder.copies(unit, count.into()).window(unit, 0.0, ends[index]).event(unit, claim);
            continue;
        };
        let (unit, first) = *known[level].get_or_insert_with(|| {
            let unit = builder.unit(name);
            builder.window(unit, 0.0, ends[index]);
            first_rows.push(index);
            (unit, index)
        });
        if ends[index] != ends[first]
            || strata.as_ref().is_some_and(|s| s.get(index) != s.get(first))
        {
            let what = if ends[index] == ends[first] { "stratum" } else { "end" };
            let message = format!("unit {name} has another {what} in an earlier row; give it one");
            return Err(columns.fault_at(index, message));
        }
        builder.event(unit, claim.times(count));
    }
    let sample = builder.build().map_err(|error| {
        columns
            .fault(error)
            .remedy(Remedy::new("each claim's `age` must lie between 0 and its `end`"))
    })?;

    let mut input = Input::of_sample(path, given, "claims", &sample);
    input.unit_name = unit_name.unwrap_or("unit").into();
    input.cost_name = options.cost.then(|| cost_name.into());
    input.reading.layout = Some("claims");
    input.reading.counted = Some("every row".into());
    input.reading.ended = Some("`end`".into());
    columns.file.add_to(&mut input.reading);
    let mut remedies = vec![Remedy::new("if one counts claims").ask("count", "COL")];
    if units.is_none() {
        remedies.insert(0, Remedy::new("if one names the unit").ask("unit", "COL"));
    }
    input.notices.extend(columns.notices(&remedies));
    let strata = strata.map(|all| first_rows.iter().map(|&row| all.get(row)).collect());
    Ok(ClaimFile { sample, are_linked: units.is_some(), strata, input })
}
