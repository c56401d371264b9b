//! Events that are known only to lie in a period.

use std::collections::HashMap;
use std::sync::Arc;

use wobs_data::engine::{AGE_TOLERANCE, is_after};
use wobs_data::{Event, Sample, Unit, Window};

use crate::error::NhppError;

/// Ages are taken as heavily tied from this many events at each, on average,
const TIED: f64 = 3.0;
/// and as coarse if the range holds at most this many of the least step between them.
const COARSE: f64 = 100.0;

/// The periods by which events were counted.
///
/// An event belongs to the period that holds its age, or that ends there. A period is cut at the
/// edges of the window that holds the event.
#[derive(Clone, Debug)]
pub struct Periods(Schedule);

#[derive(Clone, Debug)]
enum Schedule {
    Every(f64),
    Shared(Vec<f64>),
    Own(Arc<HashMap<String, Vec<f64>>>),
}

fn checked(ends: Vec<f64>) -> Result<Vec<f64>, NhppError> {
    let mut before: f64 = 0.0;
    for &end in &ends {
        if !(end.is_finite() && end > before) {
            return Err(NhppError::BadPeriod(end));
        }
        before = end;
    }
    Ok(ends)
}

impl Periods {
    /// Periods of one width from age 0, as of monthly reports.
    ///
    /// # Errors
    /// Unless the width is positive and finite.
    pub fn every(width: f64) -> Result<Periods, NhppError> {
        checked(vec![width]).map(|_| Periods(Schedule::Every(width)))
    }

    /// Periods that end at the same ages for all units. One more follows the last.
    ///
    /// # Errors
    /// Unless the ages are positive and finite, and rise.
    pub fn ending_at(ends: Vec<f64>) -> Result<Periods, NhppError> {
        Ok(Periods(Schedule::Shared(checked(ends)?)))
    }

    /// Each unit's name, with the ages at which it was inspected, whether or not anything was found.
    ///
    /// # Errors
    /// Unless each unit's ages are positive and finite, and rise.
    pub fn inspections(
        units: impl IntoIterator<Item = (String, Vec<f64>)>,
    ) -> Result<Periods, NhppError> {
        let units = units.into_iter().map(|(name, ends)| Ok((name, checked(ends)?)));
        Ok(Periods(Schedule::Own(Arc::new(units.collect::<Result<_, NhppError>>()?))))
    }

    /// The least step between the events' ages, if they are so coarse and so heavily tied that they
    /// look like the ends of periods.
    pub fn suspected(sample: &Sample) -> Option<f64> {
        let ages: &[f64] = sample.event_ages();
        if ages.len() < 2 || ages.len() as f64 > COARSE + 1.0 {
            return None;
        }
        let step: f64 = ages.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::MAX, f64::min);
        let is_tied: bool = sample.event_count() as f64 >= TIED * ages.len() as f64;
        (is_tied && sample.horizon() - sample.origin() <= COARSE * step).then_some(step)
    }

    /// The period of this unit that has `age` inside it, unless a period ends there. The last one may
    /// have no end.
    pub fn around(&self, unit: Unit<'_>, age: f64) -> Option<Window> {
        let (start, end) = self.holding(self.ends(unit)?, age);
        (is_after(age, start) && (end.is_infinite() || is_after(end, age)))
            .then_some(Window::new(start, end))
    }

    /// The ends that are listed for a unit; `None` if it was not inspected.
    fn ends(&self, unit: Unit<'_>) -> Option<&[f64]> {
        match &self.0 {
            Schedule::Own(units) => units.get(unit.name().as_ref()).map(Vec::as_slice),
            Schedule::Shared(ends) => Some(ends),
            Schedule::Every(_) => Some(&[]),
        }
    }

    /// The start and the end of the period that holds `age`, or that ends there.
    fn holding(&self, ends: &[f64], age: f64) -> (f64, f64) {
        if let Schedule::Every(width) = self.0 {
            let index: f64 = (age * (1.0 - AGE_TOLERANCE) / width).ceil();
            return ((index - 1.0) * width, index * width);
        }
        let index: usize = ends.partition_point(|&end| is_after(age, end));
        let start: f64 = index.checked_sub(1).map_or(0.0, |before| ends[before]);
        (start, ends.get(index).copied().unwrap_or(f64::INFINITY))
    }

    /// Each of the unit's events, with the observed ages in which it may lie.
    pub(crate) fn locate(&self, unit: Unit<'_>) -> Result<Vec<(Event, Window)>, NhppError> {
        if unit.events().is_empty() {
            return Ok(Vec::new());
        }
        let ends: &[f64] =
            self.ends(unit).ok_or_else(|| NhppError::NotInspected(unit.name().into_owned()))?;
        let windows: &[Window] = unit.windows();
        let locate = |&event: &Event| {
            let (start, end) = self.holding(ends, event.age);
            let holder: usize = windows.partition_point(|window| is_after(event.age, window.end));
            (windows.get(holder))
                .map(|window| Window::new(start.max(window.start), end.min(window.end)))
                .filter(|period| is_after(period.end, period.start))
                .map(|period| (event, period))
                .ok_or_else(|| NhppError::EmptyPeriod { unit: unit.name().into(), age: event.age })
        };
        unit.events().iter().map(locate).collect()
    }
}
