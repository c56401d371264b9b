//! The facts that a file does not hold: where its records begin and stop.

use wobs_table::engine::{Axis, MICROS_A_DAY, TimeKind, parse_number, quote};
use wobs_table::{Decimal, Remedy};

use super::Layout;
use super::meaning::{Meaning, Meanings};
use super::rows::Rows;
use super::survey::Survey;
use crate::calendar::{Span, iso, midnight};
use crate::error::Refusal;
use crate::findings::{Findings, counted};
use crate::names::Role;
use crate::options::{PROVISIONAL, ReadOptions};

/// Where the records begin and stop: moments on an axis of dates, and otherwise ages.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Facts {
    pub(super) is_dated: bool,
    pub(super) since: Option<f64>,
    pub(super) as_of: Option<f64>,
    /// Whether `as_of` is the midnight after the last day, and so itself outside.
    pub(super) is_exclusive: bool,
    pub(super) ends_at_last_event: bool,
    pub(super) age_limit: Option<f64>,
}

/// The least and the greatest of some values.
pub(super) fn range(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let values = values.into_iter().filter(|value| !value.is_nan());
    values
        .map(|value| [value; 2])
        .reduce(|[least, most], [value, _]| [least.min(value), most.max(value)])
}

impl Facts {
    /// Reads the options for an axis that `name` lies on. `times` are those of the events, and
    /// `has_clock` says whether a day's last event may come after its first moment.
    pub(super) fn new(
        options: &ReadOptions,
        (axis, name): (Axis, &str),
        times: &[f64],
        has_clock: impl Fn() -> bool,
    ) -> Result<Facts, Refusal> {
        let is_dated = axis.kind == TimeKind::Dates;
        let mut facts = Facts { is_dated, age_limit: options.age_limit, ..Facts::default() };
        if let Some(limit) = options.age_limit.filter(|limit| !(*limit > 0.0 && limit.is_finite()))
        {
            return Err(Refusal::usage(format!(
                "the age limit must be above 0, and {limit} is not"
            )));
        }
        let read = |option: &str, text: &str, side: usize| {
            if text == PROVISIONAL {
                let own = range(times.iter().copied()).unwrap_or_default()[side];
                return Ok(match is_dated {
                    true => Span { first: midnight(own), after: midnight(own) + MICROS_A_DAY },
                    false => Span::instant(own),
                });
            }
            let age =
                || parse_number(text, Decimal::Point).filter(|&age| age >= 0.0).map(Span::instant);
            let (span, holds, kind) = match is_dated {
                true => (Span::parse(text, axis), "dates", "a date such as 2024-01-31"),
                false => (age(), "ages", "an age, in the same unit"),
            };
            span.ok_or_else(|| {
                let side = ["begin", "stop"][side];
                let cause = format!(
                    "{} holds {holds}, so where the records {side} must be {kind}, not {}",
                    quote(name),
                    quote(text)
                );
                Refusal::ask(cause, [Remedy::new("").ask(option, facts_kind(is_dated))])
            })
        };
        if let Some(text) = &options.since {
            facts.since = Some(read("since", text, 0)?.first);
        }
        match options.as_of.as_deref().filter(|_| is_dated || !options.has_sales) {
            Some("last-event") => facts.ends_at_last_event = true,
            Some(text) => {
                let Span { first, after } = read("as_of", text, 1)?;
                facts.is_exclusive = after > first && has_clock();
                let last_day = (after - MICROS_A_DAY).max(first);
                facts.as_of = Some(if facts.is_exclusive { after } else { last_day });
            }
            None => {}
        }
        if let (Some(since), Some(as_of)) = (facts.since, facts.as_of)
            && since >= as_of
            && options.since.as_deref() != Some(PROVISIONAL)
        {
            let (since, as_of) = (facts.shown(since), facts.shown_end());
            let cause = format!("the records cannot begin at {since} and stop at {as_of}");
            let kind = facts_kind(is_dated);
            return Err(Refusal::ask(
                cause,
                [Remedy::new("").ask("since", kind).ask("as_of", kind)],
            ));
        }
        Ok(facts)
    }

    pub(super) fn has_end(&self) -> bool {
        self.as_of.is_some() || self.ends_at_last_event
    }

    /// A place on the axis, as a message shows it.
    pub(super) fn shown(&self, place: f64) -> String {
        if self.is_dated { iso(place) } else { format!("age {place}") }
    }

    pub(super) fn shown_end(&self) -> String {
        let last = |as_of: f64| as_of - if self.is_exclusive { MICROS_A_DAY } else { 0.0 };
        self.as_of.map_or("each unit's last event".into(), |as_of| self.shown(last(as_of)))
    }

    /// Whether a place on the axis lies within the records.
    pub(super) fn covers(&self, place: f64) -> bool {
        self.since.is_none_or(|since| place >= since) && !self.stops_before(place)
    }

    pub(super) fn stops_before(&self, place: f64) -> bool {
        self.as_of.is_some_and(|as_of| place > as_of || place == as_of && self.is_exclusive)
    }
}

pub(super) fn facts_kind(is_dated: bool) -> &'static str {
    if is_dated { "DATE" } else { "AGE" }
}

/// Why some history has no end, if the layout shows that before the rows are paired.
fn lacks_ends(files: &[Rows], layout: Layout) -> Option<String> {
    let windows = files.get(1);
    let Some(stops) = windows.and_then(|rows| rows.stop.as_ref()) else {
        return match layout {
            Layout::Events => Some("no row ends a unit's observation".into()),
            Layout::Gaps if files[0].event.is_empty() => {
                Some("no row ends a unit's observation".into())
            }
            _ => windows.map(|_| "no column says where each unit's observation ends".into()),
        };
    };
    let rows = windows?;
    let has_death = |at: usize| match &rows.deaths {
        Some(super::deaths::DeathColumn::Times(times)) => !times.numbers.values[at].is_nan(),
        _ => false,
    };
    let is_open = |&at: &usize| {
        let is_empty = |times: &wobs_table::engine::Times| {
            times.numbers.values[at].is_nan() && times.numbers.unreadable(at).is_none()
        };
        let never_started = rows.start.iter().chain(&rows.origin).any(is_empty);
        is_empty(stops) && !never_started && !has_death(at)
    };
    let open: Vec<usize> = (0..rows.len()).filter(is_open).collect();
    let (count, row) = (counted(open.len() as u64, "row"), rows.numbers[*open.first()?]);
    let name = quote(&stops.name);
    Some(format!(
        "{name} is empty in {count}, first in row {row}{}, as for a unit still in service",
        rows.place
    ))
}

/// Stops, with all that is missing at once, unless every history has an origin and an end.
pub(super) fn require(
    (files, meanings): (&[Rows], &Meanings),
    survey: &Survey,
    (facts, options): (&Facts, &ReadOptions),
    found: &mut Findings,
) -> Result<(), Refusal> {
    let main = &files[0];
    let no_end = lacks_ends(files, survey.layout).filter(|_| !facts.has_end());
    if let Some(cause) = no_end.as_ref().filter(|_| options.has_sales && options.as_of.is_some()) {
        let remedy =
            Remedy::new("if the claims have dates, with the date of each sale").ask("time", "COL");
        return Err(Refusal::ask(
            format!("{cause}, and ages without dates do not show it"),
            [remedy],
        ));
    }
    let has_start = files.iter().any(|rows| rows.origin.is_some() || rows.start.is_some())
        || survey.layout == Layout::Log && meanings.has([Meaning::Start, Meaning::GroupStart]);
    let lacks_origin = facts.is_dated && !has_start && facts.since.is_none();
    if no_end.is_none() && !lacks_origin {
        return Ok(());
    }
    let mut causes: Vec<String> = no_end.iter().cloned().collect();
    if lacks_origin {
        causes.push(format!(
            "{} holds dates, and nothing says when a unit's age was 0",
            quote(&main.when().name)
        ));
    }
    let mut cause = causes.join("; also, ");
    if let Some([first, last]) = range(main.when().numbers.values.iter().copied()) {
        cause += &format!("; the rows run from {} to {}", facts.shown(first), facts.shown(last));
    }

    let kind = facts_kind(facts.is_dated);
    let ended = |remedy: Remedy| if no_end.is_some() { remedy.ask("as_of", kind) } else { remedy };
    let is_fleet =
        main.unit.levels().len() > 1 && survey.layout == Layout::Events && !options.holds_claimants;
    // Where most units come only once, more still must have no row at all.
    let has_unnamed_units = survey.roles.get(Role::Unit).is_none()
        && survey.has_several_origins
        && !options.holds_claimants;
    let lacks_most = has_unnamed_units
        || is_fleet
            && main.unit.levels().len() >= 20
            && 3 * main.unit.levels().len() > 2 * main.len();
    let whole = if is_fleet { "if every unit has a row" } else { "" };
    let and = |condition: &str| {
        if is_fleet { format!("{whole} and {condition}") } else { format!("if {condition}") }
    };
    let mut remedies: Vec<Remedy> = Vec::new();
    if is_fleet {
        let list = Remedy::new("if another file lists all units");
        let list = list.ask("windows", "FILE");
        remedies.push(if facts.is_dated {
            ended(if lacks_most || !lacks_origin { list } else { list.ask("since", kind) })
        } else {
            list
        });
    }
    if lacks_most {
        let sales = Remedy::new("if only the numbers sold are known").running("truncated");
        remedies.extend(
            (!survey.possible_origins.is_empty()).then(|| ended(sales.ask("sales", "FILE"))),
        );
    } else if lacks_origin {
        for name in &survey.possible_origins {
            remedies.push(ended(
                Remedy::new(and(&format!("age runs from {}", quote(name)))).set("origin", name),
            ));
        }
        let since = Remedy::new(and("age may run from where the records begin")).ask("since", kind);
        remedies.extend((!options.holds_claimants).then(|| ended(since)));
        if survey.layout == Layout::Log {
            remedies.push(Remedy::new("if a word starts each history").ask("start_code", "WORD"));
        }
        if survey.possible_origins.is_empty()
            && !survey.other_columns.is_empty()
            && (survey.layout != Layout::Events || options.holds_claimants)
        {
            remedies.push(
                Remedy::new("if a column has the dates from which age runs").ask("origin", "COL"),
            );
        }
    } else {
        remedies.push(ended(Remedy::new(if is_fleet {
            whole
        } else {
            "to say where the records stop"
        })));
        if !facts.is_dated && files.len() == 1 && !options.holds_claimants {
            remedies.push(
                Remedy::new(and("observation stopped at the last event"))
                    .set("as_of", "last-event"),
            );
        }
    }
    remedies.append(&mut found.hints);
    Err(Refusal::ask(cause, remedies))
}
