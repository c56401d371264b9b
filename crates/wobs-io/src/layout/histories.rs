//! Hands rows to the sample's builder, and names the row of whatever is wrong.

use wobs_data::engine::{Names, is_after};
use wobs_data::{Event, FaultKind, SampleBuilder, UnitId};

use super::meaning::{Meaning, Meanings, whole};
use super::rows::{Ages, Rows};
use super::stretches::Cut;
use crate::error::quote;
use crate::options::ReadOptions;
use wobs_table::engine::Numbers;
use wobs_table::engine::{Coded, NONE};

/// The units' histories as they are gathered.
pub(super) struct Histories<'a> {
    pub(super) builder: SampleBuilder,
    options: &'a ReadOptions,
    ids: Vec<UnitId>,
    /// Units whose rows are skipped after a fault that would make them all faults.
    abandoned: Vec<bool>,
    /// The size of each unit that has been given one; 0 for the rest.
    sizes: Vec<u64>,
    /// The age at which each unit died, infinite if it did not. Empty if none did.
    pub(super) deaths: Vec<f64>,
    /// The cause of each row of the main file.
    pub(super) causes: Option<Coded>,
    /// Where rows cut their units' windows, if stretches are wanted.
    pub(super) cuts: Option<Vec<Cut>>,
    /// The first row whose cost belongs to no event, and how many there are.
    pub(super) idle_costs: Option<(u32, u64)>,
}

impl<'a> Histories<'a> {
    pub(super) fn new(names: &Names, options: &'a ReadOptions) -> Histories<'a> {
        let mut builder = SampleBuilder::default();
        let ids: Vec<UnitId> = names.iter().map(|name| builder.unit(name)).collect();
        builder.drop_outside(options.drop_outside);
        Histories {
            builder,
            options,
            abandoned: vec![false; ids.len()],
            sizes: vec![0; ids.len()],
            ids,
            deaths: Vec::new(),
            causes: None,
            cuts: options.covariates.as_ref().map(|_| Vec::new()),
            idle_costs: None,
        }
    }

    pub(super) fn unit_count(&self) -> usize {
        self.ids.len()
    }

    /// Skips the unit's rows from now on, and says whether that is new.
    pub(super) fn abandon(&mut self, unit: usize) -> bool {
        !std::mem::replace(&mut self.abandoned[unit], true)
    }

    #[cold]
    pub(super) fn fault(
        &mut self,
        kind: FaultKind,
        rows: &Rows,
        at: usize,
        detail: impl FnOnce() -> String,
    ) {
        let unit: Option<UnitId> = rows.unit.level(at).map(|unit| self.ids[unit]);
        self.builder.source_row(rows.numbers[at]).fault(kind, unit, || detail() + rows.place);
    }

    /// Reports the rows that name no unit or do not match the header.
    pub(super) fn check_shape(&mut self, rows: &Rows) {
        for &(number, fields) in &rows.ragged {
            let Ok(at) = rows.numbers.binary_search(&number) else { continue };
            let detail = || format!("it has {fields} fields, but the header has {}", rows.width);
            self.fault(FaultKind::BadRow, rows, at, detail);
            rows.unit.level(at).map(|unit| self.abandon(unit));
        }
        for at in (0..rows.len()).filter(|&at| rows.unit.codes[at] == NONE) {
            self.fault(FaultKind::MissingUnit, rows, at, || "the unit's cell is empty".into());
        }
    }

    /// The row's unit, unless it has none or is abandoned.
    #[inline(always)]
    pub(super) fn unit(&self, rows: &Rows, at: usize) -> Option<usize> {
        let unit: usize = rows.unit.codes[at] as usize;
        (self.abandoned.get(unit) == Some(&false)).then_some(unit)
    }

    /// The row's age in a column, unless it is a fault.
    #[inline(always)]
    pub(super) fn age(&mut self, ages: &Ages, rows: &Rows, at: usize) -> Option<f64> {
        let age: f64 = ages.numbers.values[at];
        if (0.0..f64::INFINITY).contains(&age) {
            return Some(age.abs());
        }
        self.fault(FaultKind::BadAge, rows, at, || match ages.is_dated() && age < 0.0 {
            true => {
                format!("{} comes before the unit's origin: an age of {age}", quote(&ages.name))
            }
            false => format!("{} is {}", quote(&ages.name), ages.numbers.describe(at)),
        });
        None
    }

    /// Finds each unit's death, which must be known before its windows and events are added.
    pub(super) fn find_deaths(&mut self, rows: &Rows, meanings: &Meanings) {
        if !meanings.has_deaths() {
            return;
        }
        self.deaths = vec![f64::INFINITY; self.ids.len()];
        for at in (0..rows.len()).filter(|&at| meanings.of(rows, at) == Meaning::Death) {
            let age: f64 = rows.when().numbers.values[at];
            if let Some(unit) = self.unit(rows, at).filter(|_| age >= 0.0) {
                self.deaths[unit] = self.deaths[unit].min(age);
            }
        }
    }

    #[inline(always)]
    pub(super) fn death(&self, unit: usize) -> f64 {
        self.deaths.get(unit).copied().unwrap_or(f64::INFINITY)
    }

    /// Adds the window that a row closes, as far as its unit lived.
    #[inline(always)]
    pub(super) fn window(&mut self, rows: &Rows, at: usize, unit: usize, start: f64, end: f64) {
        if is_after(start, end) {
            let detail = || format!("it starts at {start} and ends at {end}");
            return self.fault(FaultKind::EndBeforeStart, rows, at, detail);
        }
        let death: f64 = self.death(unit);
        if !is_after(start, death) {
            let end: f64 = end.min(death);
            self.builder.source_row(rows.numbers[at]).window(self.ids[unit], start, end);
            self.cut(Cut::closing(unit, end, at, !rows.place.is_empty()));
        }
    }

    #[inline(always)]
    fn cut(&mut self, cut: Cut) {
        if let Some(cuts) = &mut self.cuts {
            cuts.push(cut);
        }
    }

    /// Passes an ignored row, which still closes a stretch for its covariates if it has an age.
    pub(super) fn pass(&mut self, rows: &Rows, at: usize, unit: usize) {
        let age: f64 = rows.when().numbers.values[at];
        if age > 0.0 {
            self.cut(Cut::of_events(unit, age, at, 0));
        }
    }

    /// Adds what a row says happened at `age`, apart from any window.
    #[inline(always)]
    pub(super) fn happen(
        &mut self,
        rows: &Rows,
        at: usize,
        unit: usize,
        age: f64,
        meaning: Meaning,
    ) {
        let death: f64 = self.death(unit);
        match meaning {
            Meaning::Events(_) | Meaning::Death if is_after(age, death) => {
                let detail =
                    || format!("the event at {age} comes after the terminal event at {death}");
                self.fault(FaultKind::EventOutsideWindows, rows, at, detail);
            }
            Meaning::Events(times) => self.events(rows, at, unit, age, times),
            Meaning::Unknown => {
                self.fault(FaultKind::BadEvent, rows, at, || match rows.event.get(at) {
                    Some(text) => {
                        format!("{} is not an event, a count or an end here", quote(text))
                    }
                    None => "the event's cell is empty".into(),
                })
            }
            Meaning::End | Meaning::Start if self.options.cost => self.note_idle_cost(rows, at),
            _ => {}
        }
    }

    fn note_idle_cost(&mut self, rows: &Rows, at: usize) {
        let cost: f64 = rows.cost.as_ref().map_or(0.0, |costs| costs.values[at]);
        let is_the_code: bool = rows.event.get(at).and_then(super::meaning::as_code) == Some(cost);
        if cost.abs() > 0.0 && !is_the_code {
            self.idle_costs.get_or_insert((rows.numbers[at], 0)).1 += 1;
        }
    }

    fn events(&mut self, rows: &Rows, at: usize, unit: usize, age: f64, times: u32) {
        let mut event: Event = Event::at(age).times(times);
        if let Some(counts) = &rows.count {
            let Some(count) = whole(counts.values[at]).and_then(|count| count.checked_mul(times))
            else {
                let detail = || format!("the count is {}", counts.describe(at));
                return self.fault(FaultKind::BadCount, rows, at, detail);
            };
            event = event.times(count);
        }
        if let Some(costs) = rows.cost.as_ref().filter(|_| self.options.cost && event.count > 0) {
            if costs.values[at].is_nan() {
                let detail = || format!("the cost is {}", costs.describe(at));
                return self.fault(FaultKind::BadCost, rows, at, detail);
            }
            event = event.costing(costs.values[at]);
        }
        if let Some(cause) = self.causes.as_ref().and_then(|causes| causes.level(at)) {
            event = event.caused_by(cause as u32);
        }
        self.builder.source_row(rows.numbers[at]).event(self.ids[unit], event);
        self.cut(Cut::of_events(unit, age, at, event.count));
    }

    /// Makes the row's unit stand for as many units as its cell says. An empty cell says nothing.
    pub(super) fn size(&mut self, sizes: &Numbers, rows: &Rows, at: usize, unit: usize) {
        let value: f64 = sizes.values[at];
        let (size, known): (u64, u64) = (value as u64, self.sizes[unit]);
        if value.is_nan() && sizes.unreadable(at).is_none() {
            return;
        }
        if size as f64 != value || size == 0 {
            let detail = || format!("the number of units is {}", sizes.describe(at));
            self.fault(FaultKind::BadCount, rows, at, detail);
        } else if known == 0 {
            self.sizes[unit] = size;
            self.builder.source_row(rows.numbers[at]).copies(self.ids[unit], size);
        } else if known != size {
            let detail = || format!("it stands for {size} units here and {known} in another row");
            self.fault(FaultKind::InconsistentUnit, rows, at, detail);
        }
    }

    pub(super) fn has_size(&self, unit: usize) -> bool {
        self.sizes[unit] > 0
    }

    /// The one value that each unit's rows give in a column; some of them may be empty.
    pub(super) fn groups(&mut self, name: &str, files: &[Rows]) -> Option<Coded> {
        let (own, labels) = files.iter().find_map(|rows| Some((rows, rows.by.as_ref()?)))?;
        let mut codes: Vec<u32> = vec![NONE; self.ids.len()];
        for (at, &code) in labels.codes.iter().enumerate().filter(|(_, code)| **code != NONE) {
            let Some(known) = codes.get_mut(own.unit.codes[at] as usize) else { continue };
            if *known == NONE {
                *known = code;
            } else if *known != code {
                let [here, before] = [code, *known].map(|code| labels.levels.get(code as usize));
                self.fault(FaultKind::InconsistentUnit, own, at, || {
                    format!("{} is {} here and {} above", quote(name), quote(here), quote(before))
                });
            }
        }
        for rows in files {
            for at in 0..rows.len() {
                if rows.unit.level(at).is_some_and(|unit| codes[unit] == NONE && self.abandon(unit))
                {
                    let detail = || format!("no row of the unit gives its {}", quote(name));
                    self.fault(FaultKind::InconsistentUnit, rows, at, detail);
                }
            }
        }
        Some(labels.with_codes(codes).sorted())
    }
}
