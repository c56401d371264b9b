//! The validated sample.

mod derived;

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::age::{Edges, Window, is_after};
use crate::builder::SampleBuilder;
use crate::cancellation::Cancellation;
use crate::engine::{Edge, Names, Timeline};
use crate::event::Event;
use crate::risk::RiskSets;
use crate::warning::Warning;

/// Units, the windows in which each was watched, and the events seen there.
///
/// A sample is valid by construction: a unit's windows are sorted and apart, and each of its events
/// lies in one. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Sample {
    shared: Arc<Shared>,
    cancellation: Cancellation,
}

#[derive(Debug)]
struct Shared {
    columns: Columns,
    timeline: OnceLock<Timeline>,
    risk_sets: OnceLock<RiskSets>,
    /// Whether each row is one unit.
    is_plain: bool,
    event_count: OnceLock<u64>,
}

/// Row `u` of units owns `windows[window_ends[u - 1]..window_ends[u]]`, and events likewise.
#[derive(Debug, Default)]
pub(crate) struct Columns {
    pub(crate) names: Names,
    pub(crate) copies: Vec<f64>,
    pub(crate) window_ends: Vec<u32>,
    pub(crate) windows: Vec<Window>,
    pub(crate) event_ends: Vec<u32>,
    pub(crate) events: Vec<Event>,
    /// Each row's age at death, infinite if it has none; empty if deaths were never given.
    pub(crate) deaths: Vec<f64>,
    pub(crate) edges: Edges,
    pub(crate) has_costs: bool,
    pub(crate) origin: f64,
    pub(crate) horizon: f64,
    pub(crate) warnings: Vec<Warning>,
}

impl Columns {
    /// Ends a row of units: it owns the windows and events pushed since the last one.
    pub(crate) fn finish_unit(&mut self, copies: f64) {
        self.copies.push(copies);
        self.window_ends.push(self.windows.len() as u32);
        self.event_ends.push(self.events.len() as u32);
    }

    pub(crate) fn last_observed(&self) -> f64 {
        self.windows.iter().map(|window| window.end).fold(self.origin, f64::max)
    }
}

/// The part of a column that belongs to row `index`, given where each row's part ends.
#[inline(always)]
pub(crate) fn part(ends: &[u32], index: usize) -> Range<usize> {
    (if index == 0 { 0 } else { ends[index - 1] as usize })..ends[index] as usize
}

/// One row of a sample: a unit, or several with the same history.
#[derive(Clone, Copy)]
pub struct Unit<'a> {
    columns: &'a Columns,
    index: usize,
}

impl fmt::Debug for Unit<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        (out.debug_struct("Unit").field("name", &self.name()).field("copies", &self.copies()))
            .field("windows", &self.windows())
            .field("events", &self.events())
            .finish_non_exhaustive()
    }
}

impl<'a> Unit<'a> {
    /// Its name, or its position counted from 1 if it has none.
    pub fn name(&self) -> Cow<'a, str> {
        self.columns.names.label(self.index)
    }

    /// How many identical units the row stands for.
    pub fn copies(&self) -> u64 {
        self.columns.copies[self.index] as u64
    }

    /// Its windows in order of age; none if it was never watched.
    pub fn windows(&self) -> &'a [Window] {
        &self.columns.windows[part(&self.columns.window_ends, self.index)]
    }

    /// Its events in order of age.
    pub fn events(&self) -> &'a [Event] {
        &self.columns.events[part(&self.columns.event_ends, self.index)]
    }

    /// The age at which it died, if [`Sample::with_deaths`] gave one.
    pub fn death(&self) -> Option<f64> {
        self.columns.deaths.get(self.index).copied().filter(|age| age.is_finite())
    }
}

impl Sample {
    /// Starts an empty sample.
    pub fn builder() -> SampleBuilder {
        SampleBuilder::default()
    }

    pub(crate) fn new(columns: Columns, cancellation: Cancellation) -> Sample {
        let is_plain: bool = columns.copies.iter().all(|&copies| copies == 1.0);
        let (timeline, risk_sets, event_count) = Default::default();
        let shared = Arc::new(Shared { columns, timeline, risk_sets, is_plain, event_count });
        Sample { shared, cancellation }
    }

    /// The same data, on which long work stops once `cancellation` is cancelled. Nothing is copied.
    pub fn with_cancellation(&self, cancellation: &Cancellation) -> Sample {
        Sample { shared: self.shared.clone(), cancellation: cancellation.clone() }
    }

    /// What an estimator or a procedure should look at between the steps of long work.
    pub fn cancellation(&self) -> &Cancellation {
        &self.cancellation
    }

    /// The rows, in the order in which they were added.
    pub fn units(&self) -> impl ExactSizeIterator<Item = Unit<'_>> {
        let columns: &Columns = &self.shared.columns;
        (0..columns.copies.len()).map(move |index| Unit { columns, index })
    }

    /// The number of units, with every copy counted.
    pub fn unit_count(&self) -> u64 {
        if self.shared.is_plain { self.weights().len() as u64 } else { self.total(|_| 1) }
    }

    /// The number of windows, with every copy counted.
    pub fn window_count(&self) -> u64 {
        self.total(|unit| unit.windows().len() as u64)
    }

    /// The number of events, with every copy counted.
    pub fn event_count(&self) -> u64 {
        let count = |events: &[Event]| events.iter().map(|event| u64::from(event.count)).sum();
        *self.shared.event_count.get_or_init(|| match self.shared.is_plain {
            true => count(&self.shared.columns.events),
            false => self.total(|unit| count(unit.events())),
        })
    }

    /// The total time at risk, with every copy counted.
    pub fn exposure(&self) -> f64 {
        let own = |unit: Unit<'_>| {
            unit.copies() as f64 * unit.windows().iter().map(Window::length).sum::<f64>()
        };
        // An empty sum is −0.
        self.units().map(own).sum::<f64>().abs()
    }

    fn total(&self, each: impl Fn(Unit<'_>) -> u64) -> u64 {
        self.units()
            .map(|unit| unit.copies().saturating_mul(each(unit)))
            .fold(0, u64::saturating_add)
    }

    /// The edge convention.
    pub fn edges(&self) -> Edges {
        self.shared.columns.edges
    }

    /// Whether the curve accumulates costs rather than counts.
    pub fn has_costs(&self) -> bool {
        self.shared.columns.has_costs
    }

    /// The age from which events are counted: 0 unless set by [`between`](Sample::between).
    pub fn origin(&self) -> f64 {
        self.shared.columns.origin
    }

    /// The last age that the sample speaks of: the last window's end unless set.
    pub fn horizon(&self) -> f64 {
        self.shared.columns.horizon
    }

    /// Whether `age` lies between the origin and the horizon.
    pub fn spans(&self, age: f64) -> bool {
        age.is_finite() && !is_after(self.origin(), age) && !is_after(age, self.horizon())
    }

    /// What was mended while the sample was built.
    pub fn warnings(&self) -> &[Warning] {
        &self.shared.columns.warnings
    }

    /// The distinct ages of events, in order.
    pub fn event_ages(&self) -> &[f64] {
        &self.timeline().ages
    }

    /// Which ages were watched, and by how many units.
    pub fn risk_sets(&self) -> &RiskSets {
        self.shared.risk_sets.get_or_init(|| RiskSets::new(self))
    }

    /// The number of units at risk at each age. One call takes a pass over all windows.
    pub fn at_risk(&self, ages: &[f64]) -> Vec<u64> {
        crate::risk::at_risk(self, ages)
    }

    #[doc(hidden)]
    pub fn unit(&self, index: usize) -> Unit<'_> {
        Unit { columns: &self.shared.columns, index }
    }

    #[doc(hidden)]
    pub fn timeline(&self) -> &Timeline {
        self.shared.timeline.get_or_init(|| Timeline::new(&self.shared.columns))
    }

    /// How an edge changes the number at risk. Edges come in no order of units, so where all rows weigh
    /// the same the first stands for them, and stays in the cache.
    pub(crate) fn edge_change(&self) -> impl Fn(&Edge) -> f64 {
        let (weights, mask) = (self.weights(), if self.shared.is_plain { 0 } else { usize::MAX });
        move |edge| edge.sign() * weights[edge.unit() & mask]
    }

    /// Each row's copies, as the weights that the engines take.
    #[doc(hidden)]
    pub fn weights(&self) -> &[f64] {
        &self.shared.columns.copies
    }
}
