//! A sample sorted by age, once, whatever the weights of its units.

use std::ops::Range;
use std::sync::OnceLock;

use super::calibration::{PIECES, piece_exposures};
use crate::age::is_after;
use crate::sample::{Columns, Sample, part};

/// Below this many windows a second thread costs more than it saves.
const PARALLEL_SORT: usize = 20_000;

/// The slots `from..to` at which a unit was at risk during one window. A slot is a distinct event
/// age.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    /// The first slot.
    pub from: u32,
    /// One past the last.
    pub to: u32,
}

/// All the events of one unit in one slot.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// The slot.
    pub slot: u32,
    /// The row of units.
    pub unit: u32,
    /// How many events.
    pub count: f64,
    /// Their total cost.
    pub size: f64,
    /// The sum of their squared costs.
    pub square: f64,
}

/// The opening or closing of a window.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The age; edges within the tolerance of each other have exactly the same.
    pub age: f64,
    /// The number of slots that come before the edge.
    pub slot: u32,
    unit_and_side: u32,
}

impl Edge {
    /// The row of units.
    #[inline(always)]
    pub fn unit(&self) -> usize {
        (self.unit_and_side >> 1) as usize
    }

    /// Whether the window opens here.
    #[inline(always)]
    pub fn opens(&self) -> bool {
        self.unit_and_side & 1 == 1
    }

    /// The change in the unit's being at risk: 1 or −1.
    #[inline(always)]
    pub fn sign(&self) -> f64 {
        f64::from(self.unit_and_side & 1) * 2.0 - 1.0
    }
}

/// A division of the spans and entries into consecutive histories, usually one for each unit.
#[derive(Clone, Debug, Default)]
pub struct Tracks {
    span_ends: Vec<u32>,
    entry_ends: Vec<u32>,
}

impl Tracks {
    /// Adds a track that ends before the given span and entry.
    pub fn push(&mut self, span_end: usize, entry_end: usize) {
        self.span_ends.push(span_end as u32);
        self.entry_ends.push(entry_end as u32);
    }

    /// The number of tracks.
    pub fn count(&self) -> usize {
        self.span_ends.len()
    }

    /// The positions of a track's spans.
    #[inline(always)]
    pub fn spans(&self, track: usize) -> Range<usize> {
        part(&self.span_ends, track)
    }

    /// The positions of a track's entries.
    #[inline(always)]
    pub fn entries(&self, track: usize) -> Range<usize> {
        part(&self.entry_ends, track)
    }
}

/// The order of a sample's events and window edges.
#[derive(Debug)]
pub struct Timeline {
    /// The age of each slot.
    pub ages: Vec<f64>,
    /// Window edges by age, openings first.
    pub edges: Vec<Edge>,
    /// The windows that hold a slot, by unit and age.
    pub spans: Vec<Span>,
    /// Events by unit and age.
    pub entries: Vec<Entry>,
    /// The spans and entries of each row of units.
    pub units: Tracks,
    exposures: OnceLock<Vec<[f64; PIECES]>>,
}

/// An age as its bits, which sort as it does, with the window or event and the unit it belongs to.
#[derive(Clone, Copy)]
struct Keyed {
    bits: u64,
    index: u32,
    unit: u32,
}

impl Keyed {
    fn age(&self) -> f64 {
        f64::from_bits(self.bits)
    }
}

fn sorted(ends: &[u32], age_of: impl Fn(usize) -> f64) -> Vec<Keyed> {
    let mut keyed: Vec<Keyed> = Vec::with_capacity(ends.last().map_or(0, |&end| end as usize));
    for unit in 0..ends.len() {
        let key =
            |index| Keyed { bits: age_of(index).to_bits(), index: index as u32, unit: unit as u32 };
        keyed.extend(part(ends, unit).map(key));
    }
    keyed.sort_unstable_by_key(|keyed| keyed.bits);
    keyed
}

impl Timeline {
    pub(crate) fn new(columns: &Columns) -> Timeline {
        let starts = || sorted(&columns.window_ends, |index| columns.windows[index].start);
        let ends = || sorted(&columns.window_ends, |index| columns.windows[index].end);
        let slots = || assign_slots(columns);
        let (starts, (ends, (ages, event_slots))) = if columns.windows.len() < PARALLEL_SORT {
            (starts(), (ends(), slots()))
        } else {
            rayon::join(starts, || rayon::join(ends, slots))
        };
        let (edges, spans) = merge_edges(columns, &starts, &ends, &ages);
        drop((starts, ends));
        let mut timeline = Timeline {
            ages,
            edges,
            spans,
            entries: Vec::with_capacity(columns.events.len()),
            units: Tracks::default(),
            exposures: OnceLock::new(),
        };
        timeline.gather_units(columns, &event_slots);
        timeline
    }

    /// Makes the entries, and keeps only the spans that hold a slot.
    fn gather_units(&mut self, columns: &Columns, event_slots: &[u32]) {
        let mut kept: usize = 0;
        for unit in 0..columns.copies.len() {
            let mut events = part(&columns.event_ends, unit).peekable();
            let mut reached: u32 = 0;
            for window in part(&columns.window_ends, unit) {
                let mut span: Span = self.spans[window];
                let end: f64 = columns.windows[window].end;
                while let Some(index) = events.next_if(|&index| columns.events[index].age <= end) {
                    let slot: u32 = event_slots[index];
                    // Tolerance is not transitive: make sure that a unit is at risk at its own events.
                    span = Span { from: span.from.min(slot), to: span.to.max(slot + 1) };
                    self.add_event(unit as u32, slot, &columns.events[index]);
                }
                span.from = span.from.max(reached);
                if span.from < span.to {
                    reached = span.to;
                    self.spans[kept] = span;
                    kept += 1;
                }
            }
            self.units.push(kept, self.entries.len());
        }
        self.spans.truncate(kept);
    }

    fn add_event(&mut self, unit: u32, slot: u32, event: &crate::Event) {
        let count: f64 = f64::from(event.count);
        let (size, square) = (count * event.cost, count * event.cost * event.cost);
        match self.entries.last_mut() {
            Some(last) if last.unit == unit && last.slot == slot => {
                last.count += count;
                last.size += size;
                last.square += square;
            }
            _ => self.entries.push(Entry { slot, unit, count, size, square }),
        }
    }

    /// The number of slots at or before `age`.
    pub fn slots_through(&self, age: f64) -> usize {
        self.ages.partition_point(|&slot_age| !is_after(slot_age, age))
    }

    /// Whether every unit that is at risk at some slot was at risk at all earlier ones.
    pub fn is_nested(&self) -> bool {
        self.spans.iter().all(|span| span.from == 0)
    }

    pub(super) fn exposures(&self, sample: &Sample) -> &[[f64; PIECES]] {
        self.exposures.get_or_init(|| piece_exposures(sample))
    }
}

/// The distinct event ages, and the slot of each event.
fn assign_slots(columns: &Columns) -> (Vec<f64>, Vec<u32>) {
    let mut ages: Vec<f64> = Vec::new();
    let mut slots: Vec<u32> = vec![0; columns.events.len()];
    for event in sorted(&columns.event_ends, |index| columns.events[index].age) {
        if ages.last().is_none_or(|&last| is_after(event.age(), last)) {
            ages.push(event.age());
        }
        slots[event.index as usize] = ages.len() as u32 - 1;
    }
    (ages, slots)
}

/// All edges in order, and the span of each window.
fn merge_edges(
    columns: &Columns,
    starts: &[Keyed],
    ends: &[Keyed],
    ages: &[f64],
) -> (Vec<Edge>, Vec<Span>) {
    let mut edges: Vec<Edge> = Vec::with_capacity(2 * starts.len());
    let mut spans: Vec<Span> = vec![Span::default(); starts.len()];
    let mut starts = starts.iter().peekable();
    let mut age: f64 = columns.origin;
    let mut push = |keyed: &Keyed, slot: usize, opens: bool| {
        if is_after(keyed.age(), age) {
            age = keyed.age();
        }
        edges.push(Edge {
            age,
            slot: slot as u32,
            unit_and_side: keyed.unit << 1 | u32::from(opens),
        });
    };
    let mut slot: usize = 0;
    for end in ends {
        while let Some(start) = starts.next_if(|start| !is_after(start.age(), end.age())) {
            while slot < ages.len() && !columns.edges.has_opened(start.age(), ages[slot]) {
                slot += 1;
            }
            spans[start.index as usize].from = slot as u32;
            push(start, slot, true);
        }
        while slot < ages.len() && !is_after(ages[slot], end.age()) {
            slot += 1;
        }
        spans[end.index as usize].to = slot as u32;
        push(end, slot, false);
    }
    (edges, spans)
}
