//! Which rows count as events, and which units take part.

mod condition;
mod duplicates;
mod kinds;
mod lines;

use wobs_table::Remedy;
use wobs_table::engine::{Coded, Grid, Notes, Raw, Want, list, quote};

use self::condition::Condition;
use crate::error::Refusal;
use crate::files::Opened;
use crate::findings::{Findings, Weight};
use crate::layout::Layout;
use crate::names::Name;
use crate::options::ReadOptions;
use crate::roles::Roles;

/// What the options say of each row of one file. A list is empty if it would say nothing.
#[derive(Debug, Default)]
pub(crate) struct Selection {
    /// Whether the row is taken out of the file.
    pub(crate) is_dropped: Vec<bool>,
    /// Whether it is no event, whatever else it says.
    pub(crate) is_excluded: Vec<bool>,
    /// Each dropped row that is a further line of an event, with that event's first row.
    pub(crate) lines: Vec<(usize, usize)>,
    pub(crate) unit_tests: Vec<UnitTest>,
    /// The columns that were looked at, each with its option.
    pub(crate) columns: Vec<(&'static str, usize)>,
}

/// One condition on units, tried on each row.
#[derive(Debug)]
pub(crate) struct UnitTest {
    pub(crate) text: String,
    /// None for a row whose cell is empty, since another row of its unit may give the value.
    pub(crate) passes: Vec<Option<bool>>,
    /// Whether a unit with no value passes.
    pub(crate) passes_empty: bool,
}

/// A whole column as text.
fn texts(grid: &Grid, column: usize) -> Result<Coded, Refusal> {
    match grid.load(&[(column, Want::Text)], &mut Notes::default())?.columns.pop() {
        Some(Raw::Text(text)) => Ok(text),
        _ => Ok(Coded::default()),
    }
}

/// Marks the rows that fail, beside those that are marked already.
fn mark(marks: &mut Vec<bool>, fails: impl ExactSizeIterator<Item = bool>) {
    marks.resize(fails.len(), false);
    marks.iter_mut().zip(fails).for_each(|(marked, fails)| *marked |= fails);
}

/// Applies the options to the main file and to the windows' file, if there is one.
pub(crate) fn select(
    (main, windows): (&Opened, Option<&Opened>),
    (layout, roles): (Layout, &Roles),
    options: &ReadOptions,
    found: &mut Findings,
) -> Result<[Selection; 2], Refusal> {
    let mut selections: [Selection; 2] = Default::default();
    let files = [Some(main), windows];
    if options.drop_duplicates {
        for (file, selection) in files.iter().flatten().zip(&mut selections) {
            selection.is_dropped = duplicates::find(&file.grid)?;
            let repeats = selection.is_dropped.iter().filter(|&&own| own).count();
            found.notes.leave_out("duplicates", repeats as u64);
        }
    }
    select_events(main, windows, (layout, roles), options, &mut selections[0], found)?;
    for text in &options.unit_conditions {
        let in_windows =
            windows.and_then(|file| Some((1, file, Condition::parse(text, &file.grid).ok()?)));
        let (place, file, condition) = match in_windows {
            Some(found) => found,
            None => (0, main, Condition::parse(text, &main.grid)?),
        };
        let passes = condition.test(&file.grid, options, &mut found.notes)?;
        let test = UnitTest { text: text.clone(), passes, passes_empty: condition.passes_empty() };
        selections[place].unit_tests.push(test);
        selections[place].columns.push(("units_where", condition.column));
    }
    match &options.event_id {
        // A plain table, such as one of sales, has no events.
        _ if roles.filled().next().is_none() => {}
        Some(name) => lines::join((&main.grid, name), (layout, roles), &mut selections[0], found)?,
        None => lines::doubt(&main.grid, (layout, roles), found),
    }
    kinds::doubt(&main.grid, (layout, roles), &selections[0], found)?;
    if !options.drop_duplicates {
        duplicates::doubt(&main.grid, found)?;
    }
    Ok(selections)
}

fn select_events(
    main: &Opened,
    windows: Option<&Opened>,
    (layout, roles): (Layout, &Roles),
    options: &ReadOptions,
    selection: &mut Selection,
    found: &mut Findings,
) -> Result<(), Refusal> {
    let grid = &main.grid;
    // In CDISC's tables each parameter is an endpoint with a follow-up of its own.
    let is_endpoint = |column: usize| {
        matches!(layout, Layout::Intervals | Layout::Log)
            && Name::new(&grid.names[column]).is("paramcd param")
    };
    for text in &options.event_conditions {
        let condition = Condition::parse(text, grid).map_err(|refusal| {
            match windows.filter(|file| Condition::parse(text, &file.grid).is_ok()) {
                Some(_) => Refusal::ask(
                    format!("the column of {} describes units, not events", quote(text)),
                    [without(text, options).set("units_where", text)],
                ),
                None => refusal,
            }
        })?;
        let passes = condition.test(grid, options, &mut found.notes)?;
        let fails = passes.iter().map(|passes| !passes.unwrap_or(condition.passes_empty()));
        if !passes.is_empty() && fails.clone().all(|fails| fails) {
            let (name, values) =
                (quote(&grid.name(condition.column)), texts(grid, condition.column)?);
            let cause = format!(
                "no row meets {}: {name} holds {}",
                quote(text),
                list(values.sorted().levels())
            );
            let remedy = without(text, options)
                .ask("where", &format!("{}=VALUE", grid.name(condition.column)));
            return Err(Refusal::ask(cause, [remedy]));
        }
        if is_endpoint(condition.column) {
            found.notes.leave_out("where", fails.clone().filter(|&fails| fails).count() as u64);
            mark(&mut selection.is_dropped, fails);
        } else {
            mark(&mut selection.is_excluded, fails);
            if kinds::describes_units(grid, condition.column, roles) {
                let message = format!(
                    "{} never changes within a unit, and the units that fail {} stay at risk without events",
                    quote(&grid.name(condition.column)),
                    quote(text)
                );
                let mut remedy = without(text, options);
                remedy.purpose = "to leave them out".into();
                found.doubt(
                    Weight::Rival(0.0),
                    "where_on_units",
                    message,
                    [remedy.set("units_where", text)],
                );
            }
        }
        selection.columns.push(("where", condition.column));
    }
    if !selection.is_excluded.is_empty() && selection.is_excluded.iter().all(|&own| own) {
        let cause = format!("no row meets all of {}", list(&options.event_conditions));
        let remedy = Remedy::new("to count several values of a column").remove("where");
        return Err(Refusal::ask(cause, [remedy.ask("where", "COL=A,B")]));
    }
    let endpoints: Vec<usize> = (0..grid.names.len()).filter(|&at| is_endpoint(at)).collect();
    if let Some(&column) =
        endpoints.iter().min_by_key(|&&at| !Name::new(&grid.names[at]).is("paramcd"))
        && !selection.columns.iter().any(|(_, at)| endpoints.contains(at))
    {
        let (name, values) = (grid.name(column), texts(grid, column)?);
        if values.levels().len() > 1 {
            let cause =
                format!("{} holds several endpoints: {}", quote(&name), list(values.levels()));
            let remedy = |value| Remedy::new("").set("where", format!("{name}={value}"));
            let all = Remedy::new("if they are one unit's successive events");
            let all = all
                .set("where", format!("{name}={}", values.levels().collect::<Vec<_>>().join(",")));
            let stem = |value: &str| Name::new(value).numbered().map(|(stem, _)| stem);
            let first = values.levels().next().and_then(stem);
            let is_series = first.is_some() && values.levels().all(|own| stem(own) == first);
            let each = values.levels().take(12).map(remedy);
            return Err(Refusal::ask(cause, is_series.then_some(all).into_iter().chain(each)));
        }
    }
    Ok(())
}

/// The remedy that takes back one condition on events and keeps the others.
fn without(text: &str, options: &ReadOptions) -> Remedy {
    let others = options.event_conditions.iter().filter(|own| *own != text);
    others.fold(Remedy::new("").remove("where"), |remedy, own| remedy.set("where", own))
}
