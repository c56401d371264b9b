//! The columns of one file, parsed by their roles.

use wobs_table::engine::{
    Coded, Grid, Loaded, NONE, Notes, Numbers, Raw, Times, Want, is_missing, is_number, quote,
    recode,
};

use super::deaths::DeathColumn;
use super::groups::DatePart;
use super::meaning::without_end_mark;
use crate::error::Refusal;
use crate::names::Role;
use crate::roles::Roles;
use crate::select::Selection;

/// The columns that are asked for by name, apart from any role.
#[derive(Clone, Debug, Default)]
pub(super) struct Extras {
    pub(super) by: Option<(usize, Option<DatePart>)>,
    /// Each with its position among all the covariates.
    pub(super) covariates: Vec<(usize, usize)>,
    pub(super) terminal: Option<usize>,
}

#[derive(Debug)]
pub(super) enum Covariate {
    Numbers(Vec<f64>),
    Text(Coded),
}

#[derive(Debug, Default)]
pub(super) struct Rows {
    /// Each row's number in its file.
    pub(super) numbers: Vec<u32>,
    /// Whether these are the windows of another file's events.
    pub(super) is_second: bool,
    /// Added to a fault's detail, to tell the windows file from the main one.
    pub(super) place: &'static str,
    /// The number of each row that does not match the header, and how many fields it has.
    pub(super) ragged: Vec<(u32, u32)>,
    /// The number of each row with a cell that shows an error, and what is wrong with it.
    pub(super) bad_cells: Vec<(u32, String)>,
    pub(super) width: usize,
    pub(super) unit: Coded,
    pub(super) time: Option<Times>,
    pub(super) start: Option<Times>,
    pub(super) stop: Option<Times>,
    pub(super) origin: Option<Times>,
    pub(super) downtime_end: Option<Times>,
    pub(super) reported: Option<Times>,
    /// The columns of [`Roles::series`].
    pub(super) series: Vec<Times>,
    pub(super) deaths: Option<DeathColumn>,
    pub(super) event: Coded,
    pub(super) cause: Option<Coded>,
    pub(super) cost: Option<Numbers>,
    pub(super) count: Option<Numbers>,
    pub(super) copies: Option<Numbers>,
    pub(super) by: Option<Coded>,
    /// Dates, of which a part gives `by` once the order of day and month is known.
    pub(super) by_dates: Option<(Times, DatePart)>,
    pub(super) covariates: Vec<(usize, Covariate)>,
    pub(super) selection: Selection,
}

impl Rows {
    /// Parses what is needed.
    pub(super) fn load(
        grid: &Grid,
        roles: &Roles,
        extras: &Extras,
        notes: &mut Notes,
    ) -> Result<Rows, Refusal> {
        let want = |(role, column): (Role, usize)| match role {
            Role::Unit | Role::Event | Role::Cause => (column, Want::Text),
            Role::Time if roles.has_end_marks => (column, Want::Text),
            _ => (column, Want::Numbers),
        };
        let mut wanted: Vec<(usize, Want)> = roles.filled().map(want).collect();
        wanted.extend(roles.series.iter().map(|&column| (column, Want::Numbers)));
        wanted.extend(extras.by.map(|(at, part)| (at, part.map_or(Want::Text, |_| Want::Numbers))));
        wanted.extend(
            extras.covariates.iter().map(|&(_, at)| {
                (at, if grid.is_category(at) { Want::Text } else { Want::Numbers })
            }),
        );
        let Loaded { rows: numbers, columns, ragged, bad_cells, .. } = grid.load(&wanted, notes)?;

        let mut rows = Rows { ragged, width: grid.names.len(), ..Rows::default() };
        // A lookup that found nothing is a missing value, as it is in text.
        for cell in bad_cells.into_iter().filter(|cell| !is_missing(&cell.what)) {
            rows.bad_cells
                .push((cell.row, format!("{} is {}", quote(&grid.name(cell.column)), cell.what)));
        }
        let mut columns = columns.into_iter();
        for ((role, column), raw) in roles.filled().zip(columns.by_ref()) {
            notes.decide(&format!("{} column", role.name()), quote(&grid.name(column)));
            let raw = match role {
                Role::Time if roles.has_end_marks => (column, rows.take_end_marks(text(raw))),
                _ => (column, raw),
            };
            match role {
                // Units are in the order in which they come, whatever order the file gives categories.
                Role::Unit if grid.is_category(column) => rows.unit = text(raw.1).iter().collect(),
                Role::Unit => rows.unit = text(raw.1),
                Role::Event => rows.event = text(raw.1),
                Role::Cause => rows.cause = Some(without_missing(text(raw.1))),
                Role::Time => rows.time = Some(grid.times(raw, &numbers, notes)?),
                Role::Start => rows.start = Some(grid.times(raw, &numbers, notes)?),
                Role::Stop => rows.stop = Some(grid.times(raw, &numbers, notes)?),
                Role::Origin => rows.origin = Some(grid.times(raw, &numbers, notes)?),
                Role::DowntimeEnd => rows.downtime_end = Some(grid.times(raw, &numbers, notes)?),
                Role::Reported => rows.reported = Some(grid.times(raw, &numbers, notes)?),
                Role::Cost => rows.cost = Some(grid.numbers(raw, &numbers, notes)?),
                Role::Count => rows.count = Some(grid.numbers(raw, &numbers, notes)?),
                Role::Copies => rows.copies = Some(grid.numbers(raw, &numbers, notes)?),
            }
        }
        for raw in roles.series.iter().copied().zip(columns.by_ref()) {
            rows.series.push(grid.times(raw, &numbers, notes)?);
        }
        if let Some(((column, part), raw)) = extras.by.and_then(|by| Some((by, columns.next()?))) {
            match part {
                Some(part) => {
                    rows.by_dates = Some((grid.times((column, raw), &numbers, notes)?, part))
                }
                None => rows.by = Some(text(raw)),
            }
        }
        for (&(position, column), raw) in extras.covariates.iter().zip(columns) {
            rows.covariates.push((position, covariate(grid, (column, raw), &numbers, notes)?));
        }
        if roles.get(Role::Unit).is_none() {
            rows.unit = std::iter::repeat_n(Some("1"), numbers.len()).collect();
        }
        rows.numbers = numbers;
        super::cells::join(&mut rows, grid, roles, notes)?;
        Ok(rows)
    }

    /// Makes an event column of the signs after the ages, and gives the ages without them.
    fn take_end_marks(&mut self, ages: Coded) -> Raw {
        let word = |cell: &str| if without_end_mark(cell).is_some() { "End" } else { "event" };
        self.event = ages.iter().map(|cell| cell.map(word)).collect();
        Raw::Text(
            ages.iter().map(|cell| cell.map(|own| without_end_mark(own).unwrap_or(own))).collect(),
        )
    }

    pub(super) fn len(&self) -> usize {
        self.numbers.len()
    }

    /// The columns on the time axis, with the rows' numbers and units.
    pub(super) fn times_mut(&mut self) -> (Vec<&mut Times>, &[u32], &[u32]) {
        let Rows { time, start, stop, origin, downtime_end, series, deaths, numbers, unit, .. } =
            self;
        let died = deaths.as_mut().and_then(DeathColumn::times_mut);
        let own =
            [time, start, stop, origin, downtime_end, &mut self.reported].into_iter().flatten();
        (own.chain(died).chain(series).collect(), numbers, &unit.codes)
    }

    /// The column that says when each row's event or end was.
    pub(super) fn when(&self) -> &Times {
        self.time.as_ref().or(self.stop.as_ref()).expect("every layout has a time or a stop")
    }

    /// Whether the conditions on events rule the row out.
    #[inline(always)]
    pub(super) fn is_excluded(&self, at: usize) -> bool {
        self.selection.is_excluded.get(at) == Some(&true)
    }

    /// Keeps the rows that are marked. Dates must have been settled.
    pub(super) fn retain(&mut self, keep: &[bool]) {
        fn thin<T>(values: &mut Vec<T>, keep: &[bool]) {
            let mut marks = keep.iter();
            values.retain(|_| marks.next() == Some(&true));
        }
        let thin_numbers = |numbers: &mut Numbers| {
            thin(&mut numbers.values, keep);
            numbers.text.iter_mut().for_each(|text| thin(&mut text.codes, keep));
        };
        self.times_mut().0.into_iter().for_each(|times| thin_numbers(&mut times.numbers));
        [&mut self.cost, &mut self.count, &mut self.copies]
            .into_iter()
            .flatten()
            .for_each(thin_numbers);
        let texts = [&mut self.cause, &mut self.by].into_iter().flatten();
        texts.chain([&mut self.unit, &mut self.event]).for_each(|text| thin(&mut text.codes, keep));
        for (_, covariate) in &mut self.covariates {
            match covariate {
                Covariate::Numbers(values) => thin(values, keep),
                Covariate::Text(text) => thin(&mut text.codes, keep),
            }
        }
        if let Some(DeathColumn::Flags(flags)) = &mut self.deaths {
            thin(flags, keep);
        }
        thin(&mut self.numbers, keep);
        thin(&mut self.selection.is_excluded, keep);
        self.selection.unit_tests.iter_mut().for_each(|test| thin(&mut test.passes, keep));
    }
}

fn text(raw: Raw) -> Coded {
    match raw {
        Raw::Text(text) => text,
        _ => Coded::default(),
    }
}

pub(super) fn without_missing(mut text: Coded) -> Coded {
    let code = |(level, cell): (usize, &str)| if is_missing(cell) { NONE } else { level as u32 };
    let codes: Vec<u32> = text.levels().enumerate().map(code).collect();
    recode(&mut text.codes, &codes);
    text
}

fn covariate(
    grid: &Grid,
    raw: (usize, Raw),
    rows: &[u32],
    notes: &mut Notes,
) -> Result<Covariate, Refusal> {
    let is_word = |level: &str| !is_missing(level) && !is_number(level);
    let (column, text) = match raw {
        (column, Raw::Text(text)) if text.has_own_order || text.levels().any(is_word) => {
            (column, text)
        }
        raw => return Ok(Covariate::Numbers(grid.numbers(raw, rows, notes)?.values)),
    };
    if text.tally(is_number) > text.tally(is_word)
        && let Some(at) = text.iter().position(|cell| cell.is_some_and(is_word))
    {
        let (name, word) = (quote(&grid.name(column)), quote(text.get(at).unwrap_or_default()));
        let message = format!("{name} is read as categories, since row {} has {word}", rows[at]);
        notes.assume("read_as_categories", message, []);
    }
    Ok(Covariate::Text(without_missing(text).sorted()))
}
