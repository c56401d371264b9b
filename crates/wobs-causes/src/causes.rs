//! A sample's events sorted by cause, from which each cause's own sample is made.

use std::collections::HashMap;

use wobs_data::{Event, Sample, Unit};

use crate::error::CauseError;

/// A sample and the names of its causes.
///
/// It holds a few bytes for each event and each row, however many causes there are.
#[derive(Clone, Debug)]
pub struct Causes {
    pub(crate) sample: Sample,
    pub(crate) names: Vec<String>,
    /// The events by cause and row. Those without a cause come last.
    places: Vec<Place>,
    /// Where each cause's places start, and where the last ends.
    starts: Vec<usize>,
    plans: Vec<Plan>,
    /// The plan of each row.
    plan_of: Vec<u32>,
}

/// Where an event is: its row, and its position among the row's events.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    pub(crate) row: u32,
    event: u32,
}

/// The units that have the same windows and the same death.
#[derive(Clone, Copy, Debug)]
struct Plan {
    first_row: usize,
    units: f64,
}

/// One of the [`Causes`], or the events that have none.
#[derive(Clone, Copy, Debug)]
pub struct Cause<'a> {
    all: &'a Causes,
    index: usize,
}

impl Causes {
    /// Sorts the events by [`Event::cause`], which points into `names`.
    ///
    /// # Errors
    /// If an event's cause is past the end of `names`.
    pub fn new(sample: &Sample, names: &[impl AsRef<str>]) -> Result<Causes, CauseError> {
        let index = |event: &Event| event.cause().map_or(names.len(), |cause| cause as usize);
        let mut starts: Vec<usize> = vec![0; names.len() + 2];
        for unit in sample.units() {
            for event in unit.events() {
                if let Some(cause) = event.cause().filter(|_| index(event) >= names.len()) {
                    return Err(CauseError::Unnamed { unit: unit.name().into(), cause });
                }
                starts[index(event) + 1] += 1;
            }
        }
        (1..starts.len()).for_each(|cause| starts[cause] += starts[cause - 1]);
        let mut places: Vec<Place> = vec![Place::default(); starts[names.len() + 1]];
        let mut next: Vec<usize> = starts.clone();
        for (unit, row) in sample.units().zip(0..) {
            for (own, event) in unit.events().iter().zip(0..) {
                places[next[index(own)]] = Place { row, event };
                next[index(own)] += 1;
            }
        }
        let (plans, plan_of) = plans(sample);
        let names: Vec<String> = names.iter().map(|name| name.as_ref().into()).collect();
        Ok(Causes { sample: sample.clone(), names, places, starts, plans, plan_of })
    }

    /// The causes in the order of their names, and then the events without a cause if there are any.
    /// Together they hold every event once.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Cause<'_>> {
        let has_rest: bool = self.starts[self.names.len()] < self.places.len();
        (0..self.names.len() + usize::from(has_rest)).map(|index| Cause { all: self, index })
    }

    /// The events of cause number `index`, by row and age.
    pub(crate) fn places(&self, index: usize) -> &[Place] {
        &self.places[self.starts[index]..self.starts[index + 1]]
    }

    pub(crate) fn event(&self, place: &Place) -> Event {
        self.sample.unit(place.row as usize).events()[place.event as usize]
    }
}

fn plans(sample: &Sample) -> (Vec<Plan>, Vec<u32>) {
    let (mut plans, mut plan_of): (Vec<Plan>, Vec<u32>) = (Vec::new(), Vec::new());
    let mut known: HashMap<Vec<u64>, u32> = HashMap::new();
    for (row, unit) in sample.units().enumerate() {
        let is_like =
            |other: Unit<'_>| (other.windows(), other.death()) == (unit.windows(), unit.death());
        // Files usually list like units together.
        let last: Option<u32> = plan_of.last().copied().filter(|_| is_like(sample.unit(row - 1)));
        let plan: u32 = last.unwrap_or_else(|| {
            let edges = unit.windows().iter().flat_map(|window| [window.start, window.end]);
            let key: Vec<u64> = edges.chain(unit.death()).map(f64::to_bits).collect();
            *known.entry(key).or_insert_with(|| {
                plans.push(Plan { first_row: row, units: 0.0 });
                plans.len() as u32 - 1
            })
        });
        plans[plan as usize].units += unit.copies() as f64;
        plan_of.push(plan);
    }
    (plans, plan_of)
}

impl<'a> Cause<'a> {
    /// Its name; `None` for the events without a cause.
    pub fn name(&self) -> Option<&'a str> {
        self.all.names.get(self.index).map(String::as_str)
    }

    /// The same units and windows with this cause's events alone.
    ///
    /// Units that have none of them, and the same windows, share a row. So the work of any estimator
    /// on it grows with the cause's own events and the distinct sets of windows, not with the fleet.
    pub fn sample(&self) -> Sample {
        let all: &Causes = self.all;
        let mut quiet: Vec<f64> = all.plans.iter().map(|plan| plan.units).collect();
        let mut rows: Vec<(usize, f64, &[Place])> = Vec::new();
        for own in all.places(self.index).chunk_by(|one, other| one.row == other.row) {
            let row: usize = own[0].row as usize;
            let copies: f64 = all.sample.weights()[row];
            quiet[all.plan_of[row] as usize] -= copies;
            rows.push((row, copies, own));
        }
        let others = all.plans.iter().zip(quiet).filter(|(_, units)| *units > 0.0);
        rows.extend(others.map(|(plan, units)| (plan.first_row, units, &[][..])));
        all.sample.excerpt(rows.into_iter().map(|(row, copies, own)| {
            (all.sample.unit(row), copies, own.iter().map(|place| all.event(place)))
        }))
    }
}
