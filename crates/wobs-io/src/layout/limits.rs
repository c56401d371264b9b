//! The ages at which each unit can have been at risk, whatever its rows say.

use wobs_data::engine::is_after;
use wobs_data::{Edges, FaultKind};
use wobs_table::engine::quote;

use super::facts::Facts;
use super::histories::Histories;
use super::meaning::{Meaning, Meanings};
use super::rows::Rows;
use crate::calendar::midnight;
use crate::service::Downtime;

/// A list by unit is empty where the options set no such limit.
#[derive(Debug, Default)]
pub(super) struct Limits {
    /// Each unit's age when the records begin.
    opens: Vec<f64>,
    /// The same when they stop.
    closes: Vec<f64>,
    is_exclusive: bool,
    age_limit: Option<f64>,
    /// The age of each unit's last event, if that ends a history which has no other end.
    last_events: Vec<f64>,
    /// The spells out of service as unit, start and end, in order.
    downtimes: Vec<(u32, f64, f64)>,
    edges: Edges,
}

impl Limits {
    /// `origins` are the moments of age 0 on an axis of dates, of which `scale` make one unit of age.
    pub(super) fn new(
        facts: &Facts,
        (origins, scale): (&[f64], f64),
        units: usize,
        edges: Edges,
    ) -> Limits {
        let ages = |place: f64| match facts.is_dated {
            true => origins.iter().map(|origin| (place - origin) / scale).collect(),
            false => vec![place; units],
        };
        Limits {
            opens: facts.since.map(ages).unwrap_or_default(),
            closes: facts.as_of.map(ages).unwrap_or_default(),
            is_exclusive: facts.is_exclusive,
            age_limit: facts.age_limit,
            edges,
            ..Limits::default()
        }
    }

    pub(super) fn are_none(&self) -> bool {
        self.opens.is_empty()
            && self.closes.is_empty()
            && self.age_limit.is_none()
            && self.downtimes.is_empty()
    }

    /// Where a history ends that no row ends.
    pub(super) fn open_end(&self, unit: usize) -> Option<f64> {
        self.closes.get(unit).or(self.last_events.get(unit)).map(|end| end.max(0.0))
    }

    /// Whether this age comes after the records stop.
    pub(super) fn is_late(&self, unit: usize, age: f64) -> bool {
        self.closes.get(unit).is_some_and(|&closes| {
            age > closes && (closes < 0.0 || is_after(age, closes))
                || self.is_exclusive && age == closes
        })
    }

    /// Why an event at this age is outside the records, as the key under which it is counted.
    pub(super) fn outside(&self, unit: usize, age: f64) -> Option<&'static str> {
        let is_early = |&opens: &f64| match self.edges {
            Edges::LeftOpen if opens > 0.0 => !is_after(age, opens),
            _ => age < opens && (age < 0.0 || is_after(opens, age)),
        };
        match () {
            () if self.opens.get(unit).is_some_and(is_early) => Some("before_since"),
            () if self.is_late(unit, age) => Some("after_as_of"),
            () if self.age_limit.is_some_and(|limit| is_after(age, limit)) => {
                Some("past_age_limit")
            }
            () => None,
        }
    }

    /// The age at which the unit's records begin or stop, if that lies inside a window.
    pub(super) fn inside(&self, unit: usize, start: f64, end: f64) -> Option<f64> {
        let limits = [self.opens.get(unit), self.closes.get(unit), self.age_limit.as_ref()];
        limits
            .into_iter()
            .flatten()
            .copied()
            .find(|&age| is_after(age, start) && is_after(end, age))
    }

    /// The parts of a window in which the unit was at risk. Those in which it was down go to `downtime`.
    pub(super) fn parts(
        &self,
        unit: usize,
        [start, end]: [f64; 2],
        downtime: &mut Vec<Downtime>,
    ) -> Vec<[f64; 2]> {
        let mut start = start.max(self.opens.get(unit).copied().unwrap_or(0.0));
        let end =
            self.closes.get(unit).into_iter().chain(&self.age_limit).fold(end, |a, &b| a.min(b));
        let first = self.downtimes.partition_point(|own| (own.0 as usize, own.2) <= (unit, start));
        let mut parts = Vec::new();
        for &(_, down, up) in
            self.downtimes[first..].iter().take_while(|own| own.0 as usize == unit && own.1 < end)
        {
            parts.extend((!is_after(start, down)).then_some([start, down.max(start)]));
            let is_finished = !is_after(up, end);
            let spell = Downtime { unit, start: down.max(start), end: up.min(end), is_finished };
            downtime.extend((spell.end > spell.start).then_some(spell));
            start = up;
        }
        parts.extend(
            (end >= 0.0 && start.is_finite() && !is_after(start, end))
                .then_some([start, end.max(start)]),
        );
        parts
    }

    pub(super) fn find_last_events(&mut self, rows: &Rows, meanings: &Meanings, units: usize) {
        self.last_events = vec![0.0; units];
        // A row that does not count still shows that its unit was observed.
        let is_sighting =
            |&at: &usize| matches!(meanings.of(rows, at), Meaning::Events(1..) | Meaning::Ignored);
        for at in (0..rows.len()).filter(is_sighting) {
            let Some(unit) = rows.unit.level(at) else { continue };
            self.last_events[unit] = self.last_events[unit].max(rows.when().numbers.values[at]);
        }
    }

    /// Takes each event's downtime. Spells that overlap are joined.
    pub(super) fn find_downtimes(
        &mut self,
        rows: &Rows,
        meanings: &Meanings,
        histories: &mut Histories<'_>,
    ) {
        let Some(ends) = &rows.downtime_end else { return };
        let mut spells: Vec<(u32, f64, f64)> = Vec::new();
        for at in
            (0..rows.len()).filter(|&at| matches!(meanings.of(rows, at), Meaning::Events(1..)))
        {
            let Some(unit) = histories.unit(rows, at) else { continue };
            let (down, up) = (rows.when().numbers.values[at], ends.numbers.values[at]);
            if ends.numbers.unreadable(at).is_some() {
                histories.age(ends, rows, at);
            } else if up < down && (up < 0.0 || is_after(down, up)) {
                let detail =
                    || format!("{} comes {} before the event", quote(&ends.name), down - up);
                histories.fault(FaultKind::EndBeforeStart, rows, at, detail);
                histories.clues.has_backward_downtime = true;
            } else if up.is_nan() && !down.is_nan() || up > down {
                spells.push((unit as u32, down, if up.is_nan() { f64::INFINITY } else { up }));
            }
        }
        spells.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for spell in spells {
            match self.downtimes.last_mut() {
                Some(last) if last.0 == spell.0 && spell.1 < last.2 => last.2 = last.2.max(spell.2),
                _ => self.downtimes.push(spell),
            }
        }
    }
}

/// A repair or a report that is dated only by its day comes no earlier than a failure on that day.
pub(super) fn end_same_day_repairs(rows: &mut Rows) {
    let Some(times) = rows.time.as_ref().or(rows.stop.as_ref()) else { return };
    for ends in [&mut rows.downtime_end, &mut rows.reported].into_iter().flatten() {
        for (end, &time) in ends.numbers.values.iter_mut().zip(&times.numbers.values) {
            if *end == midnight(time) {
                *end = time;
            }
        }
    }
}
