//! The one place where recurrence data are validated.

use std::cmp::Ordering;

use rayon::slice::ParallelSliceMut;

use crate::age::{Edges, Window, is_after};
use crate::cancellation::Cancellation;
use crate::engine::{Names, both};
use crate::event::Event;
use crate::fault::{Fault, FaultKind, Faults, SampleError};
use crate::sample::{Columns, Sample};
use crate::warning::Warning;

/// Columns are indexed by 31 bits.
const MAX_RECORDS: usize = 2_000_000_000;
/// Sums of copies must stay exact in an `f64`.
const MAX_COPIES: u64 = 1_000_000_000_000;

/// A unit of the [`SampleBuilder`] that gave it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnitId(u32);

/// A window or an event with its owner and its source row (0 for none).
#[derive(Clone, Copy, Debug)]
struct Record<T> {
    unit: u32,
    row: u32,
    value: T,
}

/// Gathers units, windows and events in any order. [`build`](SampleBuilder::build) reports all their
/// faults at once.
#[derive(Clone, Debug, Default)]
pub struct SampleBuilder {
    names: Names,
    copies: Vec<u64>,
    /// Units with a faulty window, whose events would only add misleading faults.
    spoiled: Vec<bool>,
    windows: Vec<Record<Window>>,
    events: Vec<Record<Event>>,
    edges: Edges,
    has_costs: bool,
    drop_outside: bool,
    refuse_overlaps: bool,
    row: u32,
    faults: Faults,
}

impl SampleBuilder {
    /// Sets the edge convention; closed by default.
    pub fn edges(&mut self, edges: Edges) -> &mut Self {
        self.edges = edges;
        self
    }

    /// Drops and counts events outside their unit's windows instead of refusing them.
    pub fn drop_outside(&mut self, drop: bool) -> &mut Self {
        self.drop_outside = drop;
        self
    }

    /// Refuses overlapping windows of one unit instead of merging them.
    pub fn refuse_overlaps(&mut self, refuse: bool) -> &mut Self {
        self.refuse_overlaps = refuse;
        self
    }

    /// Names the row of the source, counted from 1, that what follows comes from.
    #[inline]
    pub fn source_row(&mut self, row: u32) -> &mut Self {
        self.row = row;
        self
    }

    /// Makes room for this many more windows and events, which saves time and memory on large data.
    pub fn reserve(&mut self, windows: usize, events: usize) -> &mut Self {
        // Only a hint: if there is no such room, the lists grow as they are filled.
        let _ = (self.windows.try_reserve(windows), self.events.try_reserve(events));
        self
    }

    /// Adds a unit. Each call adds a new one, whatever its name.
    #[inline]
    pub fn unit(&mut self, name: &str) -> UnitId {
        self.names.push(name);
        self.copies.push(1);
        self.spoiled.push(false);
        UnitId(self.copies.len() as u32 - 1)
    }

    /// Makes the unit stand for `copies` identical units.
    pub fn copies(&mut self, unit: UnitId, copies: u64) -> &mut Self {
        if !(1..=MAX_COPIES).contains(&copies) {
            self.fault(FaultKind::BadCount, Some(unit), || format!("it stands for {copies} units"));
        } else if self.knows(unit) {
            self.copies[unit.0 as usize] = copies;
        }
        self
    }

    /// Adds a window in which the unit was watched.
    #[inline]
    pub fn window(&mut self, unit: UnitId, start: f64, end: f64) -> &mut Self {
        if !(is_age(start) && is_age(end)) {
            self.fault(FaultKind::BadAge, Some(unit), || format!("a window from {start} to {end}"));
        } else if is_after(start, end) {
            let detail = || format!("it starts at {start} and ends at {end}");
            self.fault(FaultKind::EndBeforeStart, Some(unit), detail);
        } else if self.knows(unit) {
            // `abs` turns −0 into 0, so that ages sort as their bits do.
            let value = Window::new(start.abs(), end.max(start).abs());
            self.windows.push(Record { unit: unit.0, row: self.row, value });
        }
        self
    }

    /// Adds an event: an age, or an [`Event`] with a count or a cost. If any event costs other than
    /// 1, the sample's curve is one of cost.
    #[inline]
    pub fn event(&mut self, unit: UnitId, event: impl Into<Event>) -> &mut Self {
        let event: Event = event.into();
        if !is_age(event.age) {
            self.fault(FaultKind::BadAge, Some(unit), || format!("an event at {}", event.age));
        } else if !event.cost.is_finite() {
            self.fault(FaultKind::BadCost, Some(unit), || format!("a cost of {}", event.cost));
        } else if event.count > 0 && self.knows(unit) {
            self.has_costs |= event.cost != 1.0;
            let value = Event { age: event.age.abs(), ..event };
            self.events.push(Record { unit: unit.0, row: self.row, value });
        }
        self
    }

    /// Records a fault that a reader found in the current source row, to be listed with the others.
    #[cold]
    #[doc(hidden)]
    pub fn fault(
        &mut self,
        kind: FaultKind,
        unit: Option<UnitId>,
        detail: impl FnOnce() -> String,
    ) {
        let unit: Option<usize> = unit.map(|id| id.0 as usize).filter(|&u| u < self.copies.len());
        if let Some(unit) = unit {
            self.spoiled[unit] |= kind != FaultKind::BadCost;
        }
        let name = || unit.map(|unit| self.names.label(unit).into_owned());
        self.faults.add(kind, || Fault::new(name(), source(self.row), detail()));
    }

    #[inline]
    fn knows(&mut self, unit: UnitId) -> bool {
        let known: bool = (unit.0 as usize) < self.copies.len();
        if !known {
            self.fault(FaultKind::MissingUnit, None, || "the unit is another builder's".into());
        }
        known
    }

    /// Validates what was added.
    ///
    /// Touching windows of a unit become one. A window of no length that holds no event is left out;
    /// its unit still counts. One at age 0 stays if any unit has an event there: with ages in whole days,
    /// a unit that left on its first day was at risk on that day.
    ///
    /// # Errors
    /// If there is no unit, or with every fault found.
    pub fn build(mut self) -> Result<Sample, SampleError> {
        let records: usize = self.copies.len().max(self.windows.len()).max(self.events.len());
        if records > MAX_RECORDS {
            return Err(SampleError::TooLarge(records));
        }
        let mut windows = std::mem::take(&mut self.windows);
        let mut events = std::mem::take(&mut self.events);
        both(
            records,
            || sort_by_unit(&mut windows, |window| (window.start.to_bits(), window.end.to_bits())),
            || sort_by_unit(&mut events, |event| (event.age.to_bits(), event.cost.to_bits())),
        );

        let mut columns =
            Columns { edges: self.edges, has_costs: self.has_costs, ..Columns::default() };
        columns.windows.reserve(windows.len());
        columns.events.reserve(events.len());
        let (mut windows, mut events) = (windows.as_slice(), events.as_slice());
        let keeps_first_instant = self.edges == Edges::Closed
            && windows.iter().any(|record| record.value.end == 0.0)
            && events.iter().any(|record| record.value.age == 0.0);
        let mut mended = Mended::default();
        let mut merged: Vec<Window> = Vec::new();
        for unit in 0..self.copies.len() {
            self.merge(take_unit(&mut windows, unit), &mut merged, &mut mended);
            self.place(
                take_unit(&mut events, unit),
                (&merged, keeps_first_instant),
                &mut columns,
                &mut mended,
            );
            columns.finish_unit(self.copies[unit] as f64);
        }
        if !self.faults.0.is_empty() {
            self.faults
                .0
                .iter_mut()
                .for_each(|group| group.examples.sort_by_key(|fault| fault.row));
            return Err(SampleError::Faults(self.faults.0));
        }
        if self.copies.is_empty() {
            return Err(SampleError::NoUnits);
        }
        if let Some(unit) = mended.first_overlap {
            let unit: String = self.names.label(unit as usize).into_owned();
            columns.warnings.push(Warning::OverlapsMerged { count: mended.overlaps, unit });
        }
        if mended.dropped > 0 {
            columns.warnings.push(Warning::EventsDropped { count: mended.dropped });
        }
        columns.horizon = columns.last_observed();
        columns.names = self.names;
        Ok(Sample::new(columns, Cancellation::new()))
    }

    /// Joins one unit's touching and overlapping windows.
    fn merge(&mut self, windows: &[Record<Window>], merged: &mut Vec<Window>, mended: &mut Mended) {
        merged.clear();
        for record in windows {
            let window: Window = record.value;
            match merged.last_mut() {
                Some(last) if !is_after(window.start, last.end) => {
                    let reach: f64 = last.end;
                    last.end = reach.max(window.end);
                    if !is_after(reach.min(window.end), window.start) {
                        continue;
                    }
                    mended.overlaps += 1;
                    mended.first_overlap.get_or_insert(record.unit);
                    if self.refuse_overlaps {
                        self.fault_in(FaultKind::Overlap, record, || {
                            format!("it starts at {}, but another runs to {reach}", window.start)
                        });
                    }
                }
                _ => merged.push(window),
            }
        }
    }

    /// Stores one unit's windows, and its events inside them.
    fn place(
        &mut self,
        events: &[Record<Event>],
        (windows, keeps_first_instant): (&[Window], bool),
        columns: &mut Columns,
        mended: &mut Mended,
    ) {
        let mut events = events.iter().peekable();
        for window in windows {
            let held_before: usize = columns.events.len();
            while let Some(record) = events.next_if(|next| !is_after(next.value.age, window.end)) {
                if self.edges.has_opened(window.start, record.value.age) {
                    let age: f64 = record.value.age.clamp(window.start, window.end);
                    columns.events.push(Event { age, ..record.value });
                } else {
                    self.outside(record, Some(window), mended);
                }
            }
            if is_after(window.end, window.start)
                || columns.events.len() > held_before
                || keeps_first_instant && window.end == 0.0
            {
                columns.windows.push(*window);
            }
        }
        events.for_each(|record| self.outside(record, windows.last(), mended));
    }

    #[cold]
    fn outside(&mut self, record: &Record<Event>, near: Option<&Window>, mended: &mut Mended) {
        if self.drop_outside {
            mended.dropped += u64::from(record.value.count);
        } else if !self.spoiled[record.unit as usize] {
            let (age, bracket) =
                (record.value.age, if self.edges == Edges::Closed { '[' } else { '(' });
            self.fault_in(FaultKind::EventOutsideWindows, record, || match near {
                Some(Window { start, end }) => {
                    let side: &str = if age > *end { "after" } else { "before" };
                    format!("the event at {age} comes {side} the window {bracket}{start}, {end}]")
                }
                None => format!("an event at {age}, but the unit has no window"),
            });
        }
    }

    fn fault_in<T>(
        &mut self,
        kind: FaultKind,
        record: &Record<T>,
        detail: impl FnOnce() -> String,
    ) {
        let name = || Some(self.names.label(record.unit as usize).into_owned());
        self.faults.add(kind, || Fault::new(name(), source(record.row), detail()));
    }
}

#[derive(Default)]
struct Mended {
    overlaps: u64,
    first_overlap: Option<u32>,
    dropped: u64,
}

#[inline]
fn is_age(value: f64) -> bool {
    value >= 0.0 && value.is_finite()
}

fn source(row: u32) -> Option<u32> {
    (row > 0).then_some(row)
}

fn sort_by_unit<T: Send>(records: &mut [Record<T>], key: impl Fn(&T) -> (u64, u64) + Sync) {
    let full_key = |record: &Record<T>| (record.unit, key(&record.value), record.row);
    // One wide integer compares without branching on where a unit ends, and nearly always decides.
    let wide =
        |record: &Record<T>| u128::from(record.unit) << 64 | u128::from(key(&record.value).0);
    if !records.is_sorted_by(|a, b| wide(a) < wide(b) || full_key(a) <= full_key(b)) {
        records.par_sort_unstable_by(|a, b| match wide(a).cmp(&wide(b)) {
            Ordering::Equal => full_key(a).cmp(&full_key(b)),
            order => order,
        });
    }
}

fn take_unit<'a, T>(records: &mut &'a [Record<T>], unit: usize) -> &'a [Record<T>] {
    let count: usize = records.iter().take_while(|record| record.unit as usize == unit).count();
    let (own, rest) = records.split_at(count);
    *records = rest;
    own
}
