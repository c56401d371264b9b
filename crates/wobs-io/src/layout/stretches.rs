//! The data as start/stop rows with covariates, whatever the layout.

use rayon::slice::ParallelSliceMut;
use wobs_data::engine::is_after;
use wobs_data::{Edges, Sample, Window};

use wobs_table::engine::NONE;
use wobs_table::{Column, Table};

use super::Layout;
use super::rows::{Covariate, Rows};
use crate::dataset::Stretches;
use crate::options::ReadOptions;

/// An age at which a row has events or closes a window.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cut {
    unit: u32,
    at: u32,
    age: f64,
    events: u32,
    /// The file that the row is in: 0 for the main one, 1 for the windows.
    file: u8,
}

impl Cut {
    pub(super) fn closing(unit: usize, age: f64, at: usize, is_windows_file: bool) -> Cut {
        Cut { unit: unit as u32, at: at as u32, age, events: 0, file: is_windows_file.into() }
    }

    pub(super) fn of_events(unit: usize, age: f64, at: usize, events: u32) -> Cut {
        Cut { unit: unit as u32, at: at as u32, age, events, file: 0 }
    }
}

/// The stretches, and for each the row of each file that gives its covariates.
#[derive(Default)]
struct Cutter {
    stretches: Stretches,
    sources: [Vec<u32>; 2],
}

/// Cuts the windows of `sample`, which is not yet limited to `from` and `until`. `openings` are the
/// unit, age and position of each row that opens a window.
pub(super) fn stretches(
    sample: &Sample,
    (mut cuts, mut openings): (Vec<Cut>, Vec<(u32, f64, u32)>),
    files: &[Rows],
    layout: Layout,
    options: &ReadOptions,
) -> Stretches {
    // Of rows at one age the first with events speaks for the stretch, which in start/stop rows is the
    // first of all, since the others have no length.
    let is_log: bool = !matches!(layout, Layout::Intervals | Layout::Gaps | Layout::Counts);
    let length = |cut: &Cut| {
        files[0].start.as_ref().map_or(0, |own| own.numbers.values[cut.at as usize].abs().to_bits())
    };
    let key = |cut: &Cut| {
        let rank: u64 = if is_log { u64::from(cut.events == 0) } else { length(cut) };
        (cut.unit, cut.age.to_bits(), rank, cut.at)
    };
    if !cuts.is_sorted_by_key(key) {
        cuts.par_sort_unstable_by_key(key);
    }
    let mut cutter = Cutter::default();
    let mut rest: &[Cut] = &cuts;
    for (index, unit) in sample.units().enumerate() {
        let count: usize = rest.iter().take_while(|cut| cut.unit as usize == index).count();
        let mut own: &[Cut] = rest.split_off(..count).unwrap_or_default();
        for window in unit.windows() {
            let is_before = |cut: &&Cut| match sample.edges() {
                Edges::Closed => is_after(window.start, cut.age),
                Edges::LeftOpen => !is_after(cut.age, window.start),
            };
            own = &own[own.iter().take_while(is_before).count()..];
            let inside: usize = own.iter().take_while(|cut| !is_after(cut.age, window.end)).count();
            cutter.cut(window, own.split_off(..inside).unwrap_or_default(), files, options);
        }
    }
    drop(cuts);
    openings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let Stretches { units, starts, .. } = &cutter.stretches;
    let opened_by = |(&unit, &start): (&u32, &f64)| {
        let after = openings
            .partition_point(|own| own.0 < unit || own.0 == unit && !is_after(own.1, start));
        openings[..after].last().filter(|own| own.0 == unit).map_or(NONE, |own| own.2)
    };
    let opened_by: Vec<u32> = match openings.is_empty() {
        true => Vec::new(),
        false => units.iter().zip(starts).map(opened_by).collect(),
    };

    let mut columns: Vec<(usize, Column)> = Vec::new();
    for (rows, sources) in files.iter().zip(&cutter.sources) {
        let picker = Picker {
            rows,
            sources,
            opened_by: &opened_by,
            stretches: &cutter.stretches,
            fills: is_log,
        };
        columns.extend(
            rows.covariates.iter().map(|(position, column)| (*position, picker.pick(column))),
        );
    }
    columns.sort_by_key(|&(position, _)| position);
    let named = options.covariates.iter().flatten().zip(columns);
    let covariates: Table =
        named.fold(Table::new(), |table, (name, (_, own))| table.with(name, own));
    Stretches { covariates, ..cutter.stretches }
}

impl Cutter {
    fn cut(&mut self, window: &Window, cuts: &[Cut], files: &[Rows], options: &ReadOptions) {
        let until: f64 = options.until.unwrap_or(f64::INFINITY);
        let (mut start, mut next): (f64, usize) = (window.start, 0);
        let mut closing: usize = 0;
        while let Some(first) = cuts.get(next) {
            let tied: usize =
                cuts[next..].iter().take_while(|cut| !is_after(cut.age, first.age)).count();
            let events: u32 =
                cuts[next..next + tied].iter().fold(0, |sum, cut| sum.saturating_add(cut.events));
            let stop: f64 =
                if next + tied == cuts.len() { window.end } else { first.age.max(start) };
            let mut limits = options.from.into_iter().chain(options.until);
            if let Some(age) = limits.find(|&age| is_after(age, start) && is_after(stop, age)) {
                self.stretches.divided.get_or_insert((age, Window::new(start, stop)));
            }
            let events: u32 = if is_after(stop, until) { 0 } else { events };
            let (from, to): (f64, f64) = (start.max(options.from.unwrap_or(0.0)), stop.min(until));
            if options.from.is_none_or(|from| is_after(stop, from))
                && (events > 0 || is_after(to, from))
            {
                let own: &mut Stretches = &mut self.stretches;
                own.units.push(first.unit);
                own.starts.push(from.min(to));
                own.stops.push(to);
                own.events.push(events);
                own.rows.push(files[usize::from(first.file)].numbers[first.at as usize]);
                self.sources[0].push(if first.file == 0 { first.at } else { NONE });
                if files.len() > 1 {
                    closing = closing.max(next);
                    closing += cuts[closing..].iter().take_while(|cut| cut.file == 0).count();
                    self.sources[1].push(cuts.get(closing).map_or(NONE, |cut| cut.at));
                }
            }
            (start, next) = (stop, next + tied);
        }
    }
}

/// Takes a file's covariates to the stretches.
struct Picker<'a> {
    rows: &'a Rows,
    sources: &'a [u32],
    /// The row that opens each stretch's window; empty if no row opens any.
    opened_by: &'a [u32],
    stretches: &'a Stretches,
    /// Whether a row need not give every covariate, as in a log.
    fills: bool,
}

impl Picker<'_> {
    fn pick(&self, column: &Covariate) -> Column {
        match column {
            Covariate::Numbers(values) => {
                Column::Numbers(self.values(values, f64::NAN, |x| x.is_nan()))
            }
            Covariate::Text(text) => {
                let codes: Vec<u32> = self.values(&text.codes, NONE, |code| code == NONE);
                Column::Text(text.with_codes(codes).sorted().into())
            }
        }
    }

    /// An empty cell takes the value on its window's `Start` row, or else its unit's if the unit has only
    /// one. A stretch without events keeps the value of the one before it, though not past a `Start`
    /// with a value. Any other stays missing.
    fn values<T: Copy + PartialEq>(&self, cells: &[T], none: T, is_none: fn(T) -> bool) -> Vec<T> {
        let cell = |&at: &u32| cells.get(at as usize).copied().unwrap_or(none);
        let mut values: Vec<T> = self.sources.iter().map(cell).collect();
        let units: &[u32] = &self.stretches.units;
        if !self.fills || !values.iter().any(|&value| is_none(value)) {
            return values;
        }
        // Each unit's first value, and whether it has another.
        let mut known: Vec<(T, bool)> =
            vec![(none, false); units.last().map_or(0, |&u| u as usize + 1)];
        for (&unit, &cell) in
            self.rows.unit.codes.iter().zip(cells).filter(|(_, cell)| !is_none(**cell))
        {
            if let Some((first, varies)) = known.get_mut(unit as usize) {
                *first = if is_none(*first) { cell } else { *first };
                *varies |= *first != cell;
            }
        }
        for index in 0..values.len() {
            let follows: bool = index > 0 && units[index - 1] == units[index];
            let opening = self.opened_by.get(index).map(cell).filter(|&value| !is_none(value));
            let goes_on = follows
                && self.stretches.events[index] == 0
                && (opening.is_none() || self.opened_by[index - 1] == self.opened_by[index]);
            values[index] = match (known[units[index] as usize], opening) {
                _ if !is_none(values[index]) => continue,
                ((only, false), _) => only,
                _ if goes_on => values[index - 1],
                (_, Some(value)) => value,
                _ => continue,
            };
        }
        values
    }
}
