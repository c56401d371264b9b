//! Hands rows to the sample's builder, and names the row of whatever is wrong.

use wobs_data::engine::{Names, is_after};
use wobs_data::{Event, FaultKind, SampleBuilder, UnitId};
use wobs_table::engine::{Coded, NONE, Numbers, Times, quote};

use super::faults::Clues;
use super::limits::Limits;
use super::meaning::{Meaning, whole};
use super::rows::Rows;
use super::stretches::Cut;
use crate::options::ReadOptions;
use crate::service::{Downtime, Report};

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
    /// The unit, age and position of each row that opens a window, likewise.
    pub(super) openings: Vec<(u32, f64, u32)>,
    /// The first row whose cost belongs to no event, and how many there are.
    pub(super) idle_costs: Option<(u32, u64)>,
    /// Whether ages were counted from origins, and so may be negative.
    pub(super) has_origins: bool,
    /// The spells under repair that were cut out of windows.
    pub(super) downtime: Vec<Downtime>,
    /// The first limit of the records that falls inside a start/stop row, and that row's ages.
    pub(super) divided: Option<(f64, wobs_data::Window)>,
    pub(super) reports: Vec<Report>,
    /// What is wrong with each date of report that cannot be used.
    pub(super) bad_reports: Vec<String>,
    limits: Limits,
    is_limited: bool,
    /// The number of events that were left out for each reason.
    pub(super) left_out: Vec<(&'static str, u64)>,
    pub(super) clues: Clues,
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
            openings: Vec::new(),
            idle_costs: None,
            has_origins: false,
            downtime: Vec::new(),
            reports: Vec::new(),
            bad_reports: Vec::new(),
            divided: None,
            limits: Limits::default(),
            is_limited: false,
            left_out: Vec::new(),
            clues: Clues::default(),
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

    /// Reports the rows that name no unit, do not match the header or show an error.
    pub(super) fn check_shape(&mut self, rows: &Rows) {
        for &(number, fields) in &rows.ragged {
            let Ok(at) = rows.numbers.binary_search(&number) else { continue };
            let detail = || format!("it has {fields} fields, but the header has {}", rows.width);
            self.fault(FaultKind::BadRow, rows, at, detail);
            rows.unit.level(at).map(|unit| self.abandon(unit));
        }
        for (number, what) in &rows.bad_cells {
            let Ok(at) = rows.numbers.binary_search(number) else { continue };
            if !rows.is_excluded(at) {
                self.fault(FaultKind::BadCell, rows, at, || what.clone());
                rows.unit.level(at).map(|unit| self.abandon(unit));
            }
        }
        for at in (0..rows.len()).filter(|&at| rows.unit.codes[at] == NONE && !rows.is_excluded(at))
        {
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
    pub(super) fn age(&mut self, ages: &Times, rows: &Rows, at: usize) -> Option<f64> {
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

    /// The same for the edge of a window. One that comes before its unit's origin is cut there.
    #[inline(always)]
    pub(super) fn edge(&mut self, ages: &Times, rows: &Rows, at: usize) -> Option<f64> {
        if self.has_origins && ages.numbers.values[at] < 0.0 {
            Some(0.0)
        } else {
            self.age(ages, rows, at)
        }
    }

    /// The same for an event, which may be left out instead.
    #[inline(always)]
    pub(super) fn event_age(
        &mut self,
        rows: &Rows,
        at: usize,
        unit: usize,
        times: u32,
    ) -> Option<f64> {
        let age = rows.when().numbers.values[at];
        if age < 0.0 {
            let reason = self.limits.outside(unit, age);
            if let Some(reason) = reason.or(self.options.drop_outside.then_some("outside_windows"))
            {
                let count = rows.count.as_ref().and_then(|own| whole(own.values[at])).unwrap_or(1);
                self.leave_out(reason, u64::from(times) * u64::from(count));
                return None;
            }
            self.clues.has_stray_events = true;
        }
        self.age(rows.when(), rows, at)
    }

    #[cold]
    fn leave_out(&mut self, reason: &'static str, events: u64) {
        match self.left_out.iter_mut().find(|(own, _)| *own == reason) {
            Some((_, count)) => *count += events,
            None => self.left_out.push((reason, events)),
        }
    }

    pub(super) fn set_limits(&mut self, limits: Limits) {
        (self.is_limited, self.limits) = (!limits.are_none(), limits);
    }

    /// Where a history ends that no row ends: at the unit's death, or where the records stop.
    pub(super) fn open_end(&self, unit: usize) -> Option<f64> {
        Some(self.death(unit)).filter(|age| age.is_finite()).or(self.limits.open_end(unit))
    }

    /// The unit's death, unless it lies outside the records.
    pub(super) fn recorded_death(&self, unit: usize) -> Option<f64> {
        Some(self.death(unit))
            .filter(|&age| age.is_finite() && self.limits.outside(unit, age).is_none())
    }

    #[inline(always)]
    pub(super) fn death(&self, unit: usize) -> f64 {
        self.deaths.get(unit).copied().unwrap_or(f64::INFINITY)
    }

    /// Adds the window that a row closes, as far as its unit lived and the records go.
    #[inline(always)]
    pub(super) fn window(&mut self, rows: &Rows, at: usize, unit: usize, start: f64, end: f64) {
        if is_after(start, end) {
            let detail = || format!("it starts at {start} and ends at {end}");
            return self.fault(FaultKind::EndBeforeStart, rows, at, detail);
        }
        let death: f64 = self.death(unit);
        if is_after(start, death) {
            return;
        } else if !self.is_limited {
            return self.at_risk(rows, at, unit, [start, end.min(death)]);
        }
        if self.divided.is_none() && rows.start.is_some() && !rows.is_second {
            let inside = self.limits.inside(unit, start, end);
            self.divided = inside.map(|age| (age, wobs_data::Window::new(start, end)));
        }
        for part in self.limits.parts(unit, [start, end.min(death)], &mut self.downtime) {
            self.at_risk(rows, at, unit, part);
        }
    }

    #[inline(always)]
    fn at_risk(&mut self, rows: &Rows, at: usize, unit: usize, [start, end]: [f64; 2]) {
        self.builder.source_row(rows.numbers[at]).window(self.ids[unit], start, end);
        self.cut(Cut::closing(unit, end, at, rows.is_second));
    }

    /// Notes a row that opens a window, whose covariates hold for that window.
    #[inline(always)]
    pub(super) fn open(&mut self, at: usize, unit: usize, age: f64) {
        if self.cuts.is_some() {
            self.openings.push((unit as u32, age, at as u32));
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
        if let Some(reason) = self.is_limited.then(|| self.limits.outside(unit, age)).flatten() {
            return self.leave_out(reason, event.count.into());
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
        if let Some(column) = rows.reported.as_ref().filter(|_| event.count > 0) {
            let (reported, name) = (column.numbers.values[at], || quote(&column.name));
            if reported.is_nan() || reported < 0.0 || is_after(age, reported) {
                let detail = match reported.is_nan() {
                    true => format!("is {}", column.numbers.describe(at)),
                    false => format!("comes {} before the event", age - reported),
                };
                return self.bad_reports.push(format!(
                    "row {}: {} {detail}",
                    rows.numbers[at],
                    name()
                ));
            } else if self.limits.is_late(unit, reported) {
                return self.leave_out("reported_later", event.count.into());
            }
            self.reports.push(Report { unit, event, delay: (reported - age).max(0.0) });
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
}
