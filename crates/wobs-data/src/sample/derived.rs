//! Samples that are made from another: cut, reweighted, split or with deaths.

use super::{Columns, Sample, Unit};
use crate::age::{Window, is_after};
use crate::event::Event;
use crate::fault::SampleError;

impl Columns {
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
}

impl Sample {
    /// The sample after age `from` and up to age `until`, which becomes its horizon.
    ///
    /// # Errors
    /// Unless `0 <= from < until`, both finite.
    pub fn between(&self, from: Option<f64>, until: Option<f64>) -> Result<Sample, SampleError> {
        let (origin, horizon) = (from.unwrap_or(self.origin()), until.unwrap_or(self.horizon()));
        if !(origin >= 0.0 && origin < horizon && horizon.is_finite()) {
            return Err(SampleError::BadRange { from: origin, until: horizon });
        }
        let mut cut = Columns { origin, horizon, ..self.shared.columns.with_same_settings() };
        cut.names = self.shared.columns.names.clone();
        cut.warnings = self.warnings().to_vec();
        let seen = |&age: &f64| if is_after(age, horizon) { f64::INFINITY } else { age };
        cut.deaths = self.shared.columns.deaths.iter().map(seen).collect();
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
        Ok(self.derived(cut))
    }

    /// The sample in which row `u` stands for `copies[u]` units. Rows with none are left out; the
    /// origin and the horizon stay.
    ///
    /// # Errors
    /// Unless there is one value for each row, and some value is positive.
    pub fn reweighted(&self, copies: &[u64]) -> Result<Sample, SampleError> {
        self.expect_one_per_row(copies.len())?;
        let mut drawn = self.shared.columns.with_same_settings();
        for (unit, &copies) in self.units().zip(copies).filter(|(_, copies)| **copies > 0) {
            drawn.copy_unit(unit, copies as f64);
        }
        if drawn.copies.is_empty() { Err(SampleError::NoUnits) } else { Ok(self.derived(drawn)) }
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
            let group =
                groups.entry(label).or_insert_with(|| self.shared.columns.with_same_settings());
            group.copy_unit(unit, unit.copies() as f64);
        }
        let finish = |(label, group): (&L, Columns)| {
            (label.clone(), self.derived(Columns { horizon: group.last_observed(), ..group }))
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
        let mut mortal: Columns = self.shared.columns.with_same_settings();
        mortal.names = self.shared.columns.names.clone();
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
        Ok(self.derived(mortal))
    }

    /// The given rows, each with the given copies and only the given ones of its own events.
    #[doc(hidden)]
    pub fn excerpt<'a, E: IntoIterator<Item = Event>>(
        &'a self,
        rows: impl Iterator<Item = (Unit<'a>, f64, E)>,
    ) -> Sample {
        let mut excerpt: Columns = self.shared.columns.with_same_settings();
        for (unit, copies, events) in rows {
            excerpt.events.extend(events);
            excerpt.copy_all_but_events(unit, copies);
        }
        self.derived(excerpt)
    }

    fn derived(&self, columns: Columns) -> Sample {
        Sample::new(columns, self.cancellation.clone())
    }

    fn expect_one_per_row(&self, given: usize) -> Result<(), SampleError> {
        let units: usize = self.units().len();
        if given == units { Ok(()) } else { Err(SampleError::WrongLength { given, units }) }
    }
}
