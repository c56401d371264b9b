//! A sample sorted by age, once, whatever the weights of its units.

mod sort;

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use self::sort::{Aged, Items, sorted};
use super::heterogeneity::{PIECES, piece_exposures};
use super::{PARALLEL, both};
use crate::age::{AGE_TOLERANCE, Edges, Window, is_after};
use crate::event::Event;
use crate::sample::{Columns, Sample, part};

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
        let (mut edges, (ages, event_slots)) = both(columns.count(), edges, slots);
        let to_span =
            |[to, from]: [AtomicU32; 2]| Span { from: from.into_inner(), to: to.into_inner() };
        let spans: Vec<Span> =
            place_edges(columns, &mut edges, &ages).into_iter().map(to_span).collect();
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

    /// The same for each of many ages, in linear time if they are sorted.
    pub fn slots_through_each(&self, ages: &[f64]) -> Vec<usize> {
        if ages.len() < self.ages.len() / 16 || !ages.is_sorted() {
            return ages.iter().map(|&age| self.slots_through(age)).collect();
        }
        let mut slots: usize = 0;
        let advance = |&age: &f64| {
            slots += self.ages[slots..].iter().take_while(|&&own| !is_after(own, age)).count();
            slots
        };
        ages.iter().map(advance).collect()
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

/// The slots at which each window closes and opens. Threads fill it in no order, each cell once.
type Bounds = Vec<[AtomicU32; 2]>;

/// Gives the sorted edges their slots and shared ages.
fn place_edges(columns: &Columns, edges: &mut [Edge], ages: &[f64]) -> Bounds {
    let bounds: Bounds = columns.windows.iter().map(|_| Default::default()).collect();
    place_run(columns, edges, ages, &bounds);
    bounds
}

fn place_run(columns: &Columns, edges: &mut [Edge], ages: &[f64], bounds: &Bounds) {
    if edges.len() >= PARALLEL {
        // Across a step that is well beyond the tolerance, later edges owe nothing to earlier ones.
        let is_step = |pair: &[Edge]| pair[0].age < pair[1].age * (1.0 - 8.0 * AGE_TOLERANCE);
        let middle: usize = edges.len() / 2;
        if let Some(step) = edges[middle..].windows(2).position(is_step) {
            let (early, late) = edges.split_at_mut(middle + step + 1);
            let place = |run: &mut [Edge]| place_run(columns, run, ages, bounds);
            rayon::join(|| place(early), || place(late));
            return;
        }
    }
    let is_closed: bool = columns.edges == Edges::Closed;
    // Openings and closings alternate at random, so nothing here branches on which an edge is.
    let is_past = |edge: &Edge, slot_age: f64| {
        let counts_its_own_age: bool = edge.opens() & is_closed;
        is_after(edge.age, slot_age) | !(counts_its_own_age | is_after(slot_age, edge.age))
    };
    let Some(first) = edges.first() else { return };
    let mut slot: usize = ages.partition_point(|&slot_age| is_past(first, slot_age));
    let mut age: f64 = columns.origin;
    for edge in edges {
        while ages.get(slot).is_some_and(|&slot_age| is_past(edge, slot_age)) {
            slot += 1;
        }
        bounds[edge.slot as usize][usize::from(edge.opens())].store(slot as u32, Relaxed);
        age = select_unpredictable(is_after(edge.age, age), edge.age, age);
        (edge.age, edge.slot) = (age, slot as u32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_timeline_is_what_counting_gives() {
        for edges in [Edges::Closed, Edges::LeftOpen] {
            let mut builder = Sample::builder();
            builder.edges(edges);
            for index in 0..30_000u32 {
                // Tenths that were added in different ways differ in their last bits.
                let start = f64::from(index * 7 % 50) * 0.1;
                let end = start + f64::from(index % 11 + 1) / 10.0;
                let unit = builder.unit("");
                builder
                    .window(unit, start, end)
                    .event(unit, Event::at(end).times(u32::from(index % 13 == 0)));
            }
            let sample = builder.build().unwrap();
            let timeline = sample.timeline();
            let through = |age: f64| timeline.slots_through(age) as u32;
            let before = |age: f64| {
                timeline.ages.iter().filter(|&&own| !edges.has_opened(age, own)).count() as u32
            };
            for edge in &timeline.edges {
                assert_eq!(
                    edge.slot,
                    if edge.opens() { before(edge.age) } else { through(edge.age) }
                );
            }
            assert!(timeline.edges.is_sorted_by_key(|edge| (edge.age, !edge.opens())));
            let windows = sample.units().flat_map(|unit| unit.windows());
            let spans = windows
                .map(|own| (before(own.start), through(own.end)))
                .filter(|(from, to)| from < to);
            assert!(timeline.spans.iter().map(|span| (span.from, span.to)).eq(spans));
            let ages: Vec<f64> = (0..150).map(|step| f64::from(step) / 20.0).collect();
            let each = timeline.slots_through_each(&ages);
            assert!(each.into_iter().eq(ages.iter().map(|&age| timeline.slots_through(age))));
        }
    }
}
