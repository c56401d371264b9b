//! What a file's first and last rows show about its columns.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use wobs_table::engine::{DateText, Grid, is_missing, is_number, parse_month, quote};

use crate::layout::{as_code, without_end_mark};
use crate::names::{Name, Sign};

/// What most cells of a column are; the rest are faults to be named later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Empty,
    Numbers,
    Dates,
    Words,
}

pub(crate) struct Preview<'a> {
    pub(crate) grid: &'a Grid,
    names: Vec<Name>,
    kinds: Vec<OnceCell<Kind>>,
    distinct: Vec<OnceCell<usize>>,
}

impl<'a> Preview<'a> {
    pub(crate) fn new(grid: &'a Grid) -> Preview<'a> {
        let width = grid.names.len();
        Preview {
            grid,
            names: grid.names.iter().map(|name| Name::new(name)).collect(),
            kinds: vec![OnceCell::new(); width],
            distinct: vec![OnceCell::new(); width],
        }
    }

    pub(crate) fn width(&self) -> usize {
        self.names.len()
    }

    pub(crate) fn height(&self) -> usize {
        self.grid.preview.first().map_or(0, Vec::len)
    }

    pub(crate) fn name(&self, column: usize) -> &Name {
        &self.names[column]
    }

    pub(crate) fn shows(&self, column: usize, sign: Sign) -> bool {
        sign.fits(&self.names[column])
    }

    pub(crate) fn quoted(&self, column: usize) -> String {
        quote(&self.grid.name(column))
    }

    /// What an option must say to mean this column.
    pub(crate) fn address(&self, column: usize) -> String {
        let name = &self.grid.names[column];
        let is_found = !name.is_empty() && self.grid.find(name).is_ok_and(|at| at == Some(column));
        if is_found { name.clone() } else { (column + 1).to_string() }
    }

    /// All cells of a column.
    pub(crate) fn column(&self, column: usize) -> &'a [String] {
        &self.grid.preview[column]
    }

    /// Those that are not missing.
    pub(crate) fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        self.column(column).iter().map(String::as_str).filter(|cell| !is_missing(cell))
    }

    pub(crate) fn distinct(&self, column: usize) -> usize {
        *self.distinct[column].get_or_init(|| self.cells(column).collect::<HashSet<_>>().len())
    }

    pub(crate) fn has_repeats(&self, column: usize) -> bool {
        self.distinct(column) < self.cells(column).count()
    }

    pub(crate) fn kind(&self, column: usize) -> Kind {
        *self.kinds[column].get_or_init(|| {
            let (mut all, mut numbers, mut dates) = (0, 0, 0);
            for cell in self.cells(column) {
                all += 1;
                if is_number(without_end_mark(cell).unwrap_or(cell)) {
                    numbers += 1;
                } else if DateText::parse(cell).is_some() || parse_month(cell).is_some() {
                    dates += 1;
                }
            }
            // A spreadsheet's numbers for dates have five digits, and 20240131 has eight.
            let is_serial = || {
                let name = self.name(column);
                name.has("date")
                    && !name.has("to")
                    && self.cells(column).all(|cell| cell.len() >= 5)
            };
            match all {
                0 => Kind::Empty,
                _ if 2 * (numbers + dates) <= all => Kind::Words,
                _ if dates > numbers || is_serial() => Kind::Dates,
                _ => Kind::Numbers,
            }
        })
    }

    pub(crate) fn is_quantities(&self, column: usize) -> bool {
        matches!(self.kind(column), Kind::Numbers | Kind::Dates)
    }

    /// A cell's place in order: its number, or its date if that can be read in one way only.
    pub(crate) fn value(&self, column: usize, row: usize) -> Option<f64> {
        let cell = self.column(column)[row].as_str();
        as_code(cell).or_else(|| parse_month(cell)).or_else(|| {
            let date = DateText::parse(cell)?;
            let orders = [wobs_table::DateOrder::DayFirst, wobs_table::DateOrder::MonthFirst];
            match orders.map(|order| date.moment(order)) {
                [Some(one), Some(other)] if one != other => None,
                [one, other] => one.or(other),
            }
        })
    }

    /// Whether all cells are whole numbers from 0 up.
    pub(crate) fn is_counts(&self, column: usize) -> bool {
        let is_whole = |cell| as_code(cell).is_some_and(|x| x >= 0.0 && x.fract() == 0.0);
        self.kind(column) == Kind::Numbers && self.cells(column).all(is_whole)
    }

    /// Whether the column holds both 0 and 1, or truth values, and nothing else.
    pub(crate) fn is_flags(&self, column: usize) -> bool {
        let has = |code: f64| self.cells(column).any(|cell| as_code(cell) == Some(code));
        self.cells(column).all(|cell| matches!(as_code(cell), Some(0.0 | 1.0)))
            && has(0.0)
            && has(1.0)
    }

    /// Whether the column only numbers the rows: it mostly rises by 1, and never repeats.
    pub(crate) fn numbers_rows(&self, column: usize) -> bool {
        let steps = (1..self.height()).filter(|&row| {
            let [before, here] =
                [row - 1, row].map(|at| self.column(column)[at].parse::<i64>().ok());
            before.zip(here).is_some_and(|(before, here)| here.checked_sub(before) == Some(1))
        });
        self.height() >= 3
            && !self.has_repeats(column)
            && 5 * steps.count() >= 4 * (self.height() - 1)
    }

    /// The rows of each unit, in the order of the file. With no column, all rows are of one.
    pub(crate) fn units(&self, unit: Option<usize>) -> Vec<Vec<usize>> {
        let Some(unit) = unit else { return vec![(0..self.height()).collect()] };
        let (mut places, mut units) = (HashMap::new(), Vec::<Vec<usize>>::new());
        for (row, name) in self.column(unit).iter().enumerate() {
            let place = *places.entry(name).or_insert(units.len());
            units.resize_with(units.len().max(place + 1), Vec::new);
            units[place].push(row);
        }
        units
    }

    /// Whether a column's value changes within some unit, as an age does and a covariate need not.
    pub(crate) fn varies(&self, column: usize, units: &[Vec<usize>]) -> bool {
        let cells = self.column(column);
        units.iter().any(|rows| {
            let mut own = rows.iter().map(|&row| &cells[row]).filter(|cell| !cell.is_empty());
            own.next().is_some_and(|first| own.any(|cell| cell != first))
        })
    }

    /// For each row of start/stop rows, whether another of its unit starts where it stops.
    pub(crate) fn is_followed(&self, [start, stop]: [usize; 2], units: &[Vec<usize>]) -> Vec<bool> {
        let (starts, stops) = (self.column(start), self.column(stop));
        let mut followed = vec![false; self.height()];
        for rows in units.iter().filter(|rows| rows.len() > 1) {
            let opening = rows.iter().filter(|&&row| starts[row] != stops[row]);
            let openings: HashSet<&String> = opening.map(|&row| &starts[row]).collect();
            rows.iter().for_each(|&row| followed[row] = openings.contains(&stops[row]));
        }
        followed
    }

    /// For each row, whether its unit has one at a later age.
    pub(crate) fn is_before_last(&self, time: usize, units: &[Vec<usize>]) -> Vec<bool> {
        let mut before = vec![false; self.height()];
        for rows in units.iter().filter(|rows| rows.len() > 1) {
            let ages: Vec<Option<f64>> = rows.iter().map(|&row| self.value(time, row)).collect();
            let last = ages.iter().flatten().copied().fold(f64::NEG_INFINITY, f64::max);
            for (&row, age) in rows.iter().zip(ages) {
                before[row] = age.is_some_and(|age| age < last);
            }
        }
        before
    }
}
