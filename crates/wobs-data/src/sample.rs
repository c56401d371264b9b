//! The validated sample.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::age::{Edges, Window, is_after};
use crate::builder::SampleBuilder;
use crate::engine::{Names, Timeline};
use crate::fault::SampleError;
use crate::risk::RiskSets;
use crate::warning::Warning;

/// Something that happened to a unit at one age, once or several times.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// The unit's age.
    pub age: f64,
    /// How many times it happened.
    pub count: u32,
    /// What each occurrence adds to the curve: 1 unless the sample has costs.
    pub cost: f64,
    /// One more than the position of its cause; 0 for none.
    pub(crate) cause: u32,
}

impl Event {
    /// One event at the given age.
    pub fn at(age: f64) -> Event {
        Event { age, count: 1, cost: 1.0, cause: 0 }
    }

    /// The same event, `count` times.
    pub fn times(self, count: u32) -> Event {
        Event { count, ..self }
    }

    /// The same event with a cost for each occurrence, which may be zero or negative.
    pub fn costing(self, cost: f64) -> Event {
        Event { cost, ..self }
    }

    /// The same event with its cause, as a position in a list that the caller keeps.
    pub fn caused_by(self, cause: u32) -> Event {
        Event { cause: cause.wrapping_add(1), ..self }
    }

    /// The position of its cause, if it has one.
    pub fn cause(&self) -> Option<u32> {
        self.cause.checked_sub(1)
    }
}

impl From<f64> for Event {
    fn from(age: f64) -> Event {
        Event::at(age)
    }
}

/// Units, the windows in which each was watched, and the events seen there.
///
/// A sample is valid by construction: a unit's windows are sorted and apart, and each of its events
/// lies in one. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Sample(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    columns: Columns,
    timeline: OnceLock<Timeline>,
    risk_sets: OnceLock<RiskSets>,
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

    fn with_same_settings(&self) -> Columns {
        let Columns { edges, has_costs, origin, horizon, .. } = *self;
        Columns { edges, has_costs, origin, horizon, ..Columns::default() }
    }

    fn copy_unit(&mut self, unit: Unit<'_>, copies: f64) {
        self.events.extend_from_slice(unit.events());
        self.copy_all_but_events(unit, copies);
    }

    fn copy_all_but_events(&mut self, unit: Unit<'_>, copies: f64) {
        self.names.push(unit.columns.names.get(unit.index));
        self.windows.extend_from_slice(unit.windows());
        self.deaths.extend(unit.columns.deaths.get(unit.index));
        self.finish_unit(copies);
    }

    pub(crate) fn last_watched(&self) -> f64 {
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

    pub(crate) fn new(columns: Columns) -> Sample {
        Sample(Arc::new(Shared { columns, timeline: OnceLock::new(), risk_sets: OnceLock::new() }))
    }

    /// The rows, in the order in which they were added.
    pub fn units(&self) -> impl ExactSizeIterator<Item = Unit<'_>> {
        let columns: &Columns = &self.0.columns;
        (0..columns.copies.len()).map(move |index| Unit { columns, index })
    }

    /// The number of units, with every copy counted.
    pub fn unit_count(&self) -> u64 {
        self.total(|_| 1)
    }

    /// The number of windows, with every copy counted.
    pub fn window_count(&self) -> u64 {
        self.total(|unit| unit.windows().len() as u64)
    }

    /// The number of events, with every copy counted.
    pub fn event_count(&self) -> u64 {
        self.total(|unit| unit.events().iter().map(|event| u64::from(event.count)).sum())
    }

    fn total(&self, each: impl Fn(Unit<'_>) -> u64) -> u64 {
        self.units()
            .map(|unit| unit.copies().saturating_mul(each(unit)))
            .fold(0, u64::saturating_add)
    }

    /// The edge convention.
    pub fn edges(&self) -> Edges {
        self.0.columns.edges
    }

    /// Whether the curve accumulates costs rather than counts.
    pub fn has_costs(&self) -> bool {
        self.0.columns.has_costs
    }

    /// The age from which events are counted: 0 unless set by [`between`](Sample::between).
    pub fn origin(&self) -> f64 {
        self.0.columns.origin
    }

    /// The last age that the sample speaks of: the last window's end unless set.
    pub fn horizon(&self) -> f64 {
        self.0.columns.horizon
    }

    /// Whether `age` lies between the origin and the horizon.
    pub fn spans(&self, age: f64) -> bool {
        age.is_finite() && !is_after(self.origin(), age) && !is_after(age, self.horizon())
    }

    /// What was mended while the sample was built.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.columns.warnings
    }

    /// The distinct ages of events, in order.
    pub fn event_ages(&self) -> &[f64] {
        &self.timeline().ages
    }

    /// Which ages were watched, and by how many units.
    pub fn risk_sets(&self) -> &RiskSets {
        self.0.risk_sets.get_or_init(|| RiskSets::new(self))
    }

    /// The number of units at risk at each age. One call takes a pass over all windows.
    pub fn at_risk(&self, ages: &[f64]) -> Vec<u64> {
        crate::risk::at_risk(self, ages)
    }

    /// The sample after age `from` and up to age `until`, which becomes its horizon.
    ///
    /// # Errors
    /// Unless `0 <= from < until`, both finite.
    pub fn between(&self, from: Option<f64>, until: Option<f64>) -> Result<Sample, SampleError> {
        let (origin, horizon) = (from.unwrap_or(self.origin()), until.unwrap_or(self.horizon()));
        if !(origin >= 0.0 && origin < horizon && horizon.is_finite()) {
            return Err(SampleError::BadRange { from: origin, until: horizon });
        }
        let mut cut = Columns { origin, horizon, ..self.0.columns.with_same_settings() };
        cut.names = self.0.columns.names.clone();
        cut.warnings = self.warnings().to_vec();
        let seen = |&age: &f64| if is_after(age, horizon) { f64::INFINITY } else { age };
        cut.deaths = self.0.columns.deaths.iter().map(seen).collect();
        let is_kept =
            |age: f64| (from.is_none() || is_after(age, origin)) && !is_after(age, horizon);
        for unit in self.units() {
            let opened =
                unit.windows().iter().filter(|w| self.edges().has_opened(w.start, horizon));
            cut.windows.extend(
                opened
                    .filter(|window| from.is_none() || is_after(window.end, origin))
                    .map(|w| Window::new(w.start.clamp(origin, horizon), w.end.min(horizon))),
            );
            let events = unit.events().iter().filter(|event| is_kept(event.age));
            cut.events.extend(events.map(|event| Event { age: event.age.min(horizon), ..*event }));
            cut.finish_unit(unit.copies() as f64);
        }
        Ok(Sample::new(cut))
    }

    /// The sample in which row `u` stands for `copies[u]` units. Rows with none are left out; the
    /// origin and the horizon stay.
    ///
    /// # Errors
    /// Unless there is one value for each row, and some value is positive.
    pub fn reweighted(&self, copies: &[u64]) -> Result<Sample, SampleError> {
        self.expect_one_per_row(copies.len())?;
        let mut drawn = self.0.columns.with_same_settings();
        for (unit, &copies) in self.units().zip(copies).filter(|(_, copies)| **copies > 0) {
            drawn.copy_unit(unit, copies as f64);
        }
        if drawn.copies.is_empty() { Err(SampleError::NoUnits) } else { Ok(Sample::new(drawn)) }
    }

    /// One sample for each distinct label, in the labels' order. A group's horizon is its own last
    /// watched age.
    ///
    /// # Errors
    /// Unless there is one label for each row.
    pub fn split<L: Ord + Clone>(&self, labels: &[L]) -> Result<Vec<(L, Sample)>, SampleError> {
        self.expect_one_per_row(labels.len())?;
        let mut groups: std::collections::BTreeMap<&L, Columns> = Default::default();
        for (unit, label) in self.units().zip(labels) {
            let group = groups.entry(label).or_insert_with(|| self.0.columns.with_same_settings());
            group.copy_unit(unit, unit.copies() as f64);
        }
        let finish = |(label, group): (&L, Columns)| {
            (label.clone(), Sample::new(Columns { horizon: group.last_watched(), ..group }))
        };
        Ok(groups.into_iter().map(finish).collect())
    }

    /// The sample in which row `u` died, or was scrapped, at `ages[u]`. A death closes its unit's
    /// window, and later windows are left out. The horizon stays.
    ///
    /// # Errors
    /// Unless there is one value for each row, each is an age, and no event comes after a death.
    pub fn with_deaths(&self, ages: &[Option<f64>]) -> Result<Sample, SampleError> {
        self.expect_one_per_row(ages.len())?;
        let mut mortal: Columns = self.0.columns.with_same_settings();
        mortal.names = self.0.columns.names.clone();
        mortal.warnings = self.warnings().to_vec();
        for (unit, &age) in self.units().zip(ages) {
            let death: f64 = age.unwrap_or(f64::INFINITY);
            if age.is_some() && !(death >= 0.0 && death.is_finite()) {
                return Err(SampleError::BadDeath { unit: unit.name().into(), death });
            }
            let last_event: Option<f64> = unit.events().last().map(|event| event.age);
            if let Some(event) = last_event.filter(|&event| is_after(event, death)) {
                return Err(SampleError::EventAfterDeath {
                    unit: unit.name().into(),
                    event,
                    death,
                });
            }
            // An event within the tolerance of the death must stay inside its window.
            let end: f64 = last_event.map_or(death, |event| event.max(death));
            let is_lived = |window: &&Window| {
                is_after(end, window.start) || last_event.is_some_and(|event| event >= window.start)
            };
            let lived = unit.windows().iter().filter(is_lived);
            mortal.windows.extend(lived.map(|w| Window::new(w.start, w.end.min(end))));
            mortal.events.extend_from_slice(unit.events());
            mortal.deaths.push(if is_after(death, self.horizon()) { f64::INFINITY } else { death });
            mortal.finish_unit(unit.copies() as f64);
        }
        Ok(Sample::new(mortal))
    }

    /// The given rows, each with the given copies and only the given ones of its own events.
    #[doc(hidden)]
    pub fn excerpt<'a, E: IntoIterator<Item = Event>>(
        &'a self,
        rows: impl Iterator<Item = (Unit<'a>, f64, E)>,
    ) -> Sample {
        let mut excerpt: Columns = self.0.columns.with_same_settings();
        for (unit, copies, events) in rows {
            excerpt.events.extend(events);
            excerpt.copy_all_but_events(unit, copies);
        }
        Sample::new(excerpt)
    }

    #[doc(hidden)]
    pub fn unit(&self, index: usize) -> Unit<'_> {
        Unit { columns: &self.0.columns, index }
    }

    fn expect_one_per_row(&self, given: usize) -> Result<(), SampleError> {
        let units: usize = self.units().len();
        if given == units { Ok(()) } else { Err(SampleError::WrongLength { given, units }) }
    }

    #[doc(hidden)]
    pub fn timeline(&self) -> &Timeline {
        self.0.timeline.get_or_init(|| Timeline::new(&self.0.columns))
    }

    /// Each row's copies, as the weights that the engines take.
    #[doc(hidden)]
    pub fn weights(&self) -> &[f64] {
        &self.0.columns.copies
    }
}
