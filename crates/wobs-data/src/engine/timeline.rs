//! A sample sorted by age, once, whatever the weights of its units.

mod sort;

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::OnceLock;

use self::sort::{Aged, Items, PARALLEL, sorted};
use super::calibration::{PIECES, piece_exposures};
use crate::age::{AGE_TOLERANCE, Edges, Window, is_after};
use crate::sample::{Columns, Event, Sample, part};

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

/// An event's age and its position.
#[derive(Clone, Copy, Default)]
struct Placed {
    age: f64,
    index: u32,
}

impl Aged for Placed {
    #[inline(always)]
    fn key(&self) -> f64 {
        self.age
    }
}

impl Items for Vec<Event> {
    type Item = Placed;

    fn count(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(Placed)) {
        self.iter().zip(0..).for_each(|(event, index)| visit(Placed { age: event.age, index }));
    }
}

impl Aged for Edge {
    /// An opening comes before every closing that it is not after by more than the tolerance.
    #[inline(always)]
    fn key(&self) -> f64 {
        self.age * [1.0, 1.0 - AGE_TOLERANCE][usize::from(self.opens())]
    }

    #[inline(always)]
    fn order(&self) -> u64 {
        self.key().to_bits() << 1 | u64::from(!self.opens())
    }
}

/// The edges of all windows, each with its window's position in place of its slot.
impl Items for Columns {
    type Item = Edge;

    fn count(&self) -> usize {
        2 * self.windows.len()
    }

    /// Openings come first, which leaves ties in order.
    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(Edge)) {
        for side in [1, 0] {
            for unit in 0..self.window_ends.len() {
                for index in part(&self.window_ends, unit) {
                    let Window { start, end } = self.windows[index];
                    let age: f64 = if side == 1 { start } else { end };
                    visit(Edge {
                        age,
                        slot: index as u32,
                        unit_and_side: (unit as u32) << 1 | side,
                    });
                }
            }
        }
    }
}

impl Timeline {
    pub(crate) fn new(columns: &Columns) -> Timeline {
        let edges =
            || sorted(columns, columns.horizon, Edge { age: 0.0, slot: 0, unit_and_side: 0 });
        let slots = || assign_slots(columns);
        let (mut edges, (ages, event_slots)) =
            if columns.count() < PARALLEL { (edges(), slots()) } else { rayon::join(edges, slots) };
        let spans: Vec<Span> = place_edges(columns, &mut edges, &ages);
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

    fn add_event(&mut self, unit: u32, slot: u32, event: &Event) {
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
    for event in sorted(&columns.events, columns.horizon, Placed::default()) {
        if ages.last().is_none_or(|&last| is_after(event.age, last)) {
            ages.push(event.age);
        }
        slots[event.index as usize] = ages.len() as u32 - 1;
    }
    (ages, slots)
}

/// Gives the sorted edges their slots and shared ages, and each window its span.
fn place_edges(columns: &Columns, edges: &mut [Edge], ages: &[f64]) -> Vec<Span> {
    let mut spans: Vec<Span> = vec![Span::default(); columns.windows.len()];
    let (mut slot, mut age): (usize, f64) = (0, columns.origin);
    let is_closed: bool = columns.edges == Edges::Closed;
    // Openings and closings alternate at random, so nothing here branches on which an edge is.
    for edge in edges {
        let counts_its_own_age: bool = edge.opens() & is_closed;
        let is_past = |slot_age: &f64| {
            let (is_later, is_earlier) =
                (is_after(edge.age, *slot_age), is_after(*slot_age, edge.age));
            is_later | !(counts_its_own_age | is_earlier)
        };
        while ages.get(slot).is_some_and(is_past) {
            slot += 1;
        }
        let Span { from, to } = &mut spans[edge.slot as usize];
        *select_unpredictable(edge.opens(), from, to) = slot as u32;
        age = select_unpredictable(is_after(edge.age, age), edge.age, age);
        (edge.age, edge.slot) = (age, slot as u32);
    }
    spans
}
