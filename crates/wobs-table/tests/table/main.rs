//! Containers and values, through the interface that `wobs-io` uses.

#[cfg(feature = "parquet")]
mod arrow;
#[cfg(all(feature = "parquet", feature = "xlsx"))]
mod damaged;
#[cfg(not(any(feature = "arrow", feature = "xlsx")))]
mod features;
#[cfg(feature = "xlsx")]
mod sheets;
mod text;
mod times;
mod totals;
#[cfg(feature = "xlsx")]
mod workbooks;
mod xpt;

use wobs_table::engine::{
    Coded, Grid, Loaded, Notes, OpenOptions, Raw, TableError, Times, Want, iso_text, settle,
};
use wobs_table::{Source, TimeUnit};

/// An open file, with what has been noted about it.
struct File {
    grid: Grid,
    notes: Notes,
}

fn try_open(source: Source, options: &OpenOptions) -> Result<File, TableError> {
    let mut notes = Notes::default();
    Ok(File { grid: Grid::open(source, options, &mut notes)?, notes })
}

#[track_caller]
fn open(file: impl AsRef<[u8]>) -> File {
    try_open(Source::Bytes(file.as_ref().into()), &OpenOptions::default()).unwrap()
}

#[track_caller]
fn refuses(file: impl AsRef<[u8]>, words: &str) {
    let outcome = try_open(Source::Bytes(file.as_ref().into()), &OpenOptions::default());
    let message = outcome.err().expect("it was opened").to_string();
    assert!(message.contains(words), "no `{words}` in: {message}");
}

/// Values between blanks, with `-` for a missing one.
fn joined(values: &[f64], show: impl Fn(f64) -> String) -> String {
    let show = |&value: &f64| if value.is_nan() { "-".into() } else { show(value) };
    values.iter().map(show).collect::<Vec<_>>().join(" ")
}

impl File {
    fn load(&mut self, name: &str, want: Want) -> Result<(usize, Loaded), TableError> {
        let column = self.grid.require(name)?;
        Ok((column, self.grid.load(&[(column, want)], &mut self.notes)?))
    }

    fn rows(&mut self) -> Vec<u32> {
        self.grid.load(&[], &mut self.notes).unwrap().rows
    }

    fn coded(&mut self, name: &str) -> Coded {
        match self.load(name, Want::Text).unwrap().1.columns.remove(0) {
            Raw::Text(text) => text,
            other => panic!("{other:?}"),
        }
    }

    fn text(&mut self, name: &str) -> String {
        self.coded(name).iter().map(|cell| cell.unwrap_or("-")).collect::<Vec<_>>().join("|")
    }

    fn numbers(&mut self, name: &str) -> String {
        let (column, mut loaded) = self.load(name, Want::Numbers).unwrap();
        let raw = (column, loaded.columns.remove(0));
        let numbers = self.grid.numbers(raw, &loaded.rows, &mut self.notes).unwrap();
        joined(&numbers.values, |value| value.to_string())
    }

    /// Some columns on one axis.
    fn settled(&mut self, names: &[&str], unit: TimeUnit) -> Result<Vec<Times>, TableError> {
        let (mut columns, rows) = (Vec::new(), self.rows());
        for name in names {
            let (column, mut loaded) = self.load(name, Want::Numbers)?;
            columns.push(self.grid.times(
                (column, loaded.columns.remove(0)),
                &rows,
                &mut self.notes,
            )?);
        }
        let mut paired: Vec<_> = columns.iter_mut().map(|times| (times, &rows[..])).collect();
        settle(&mut paired, None, unit, &mut self.notes)?;
        Ok(columns)
    }

    /// The first of some columns on one axis: dates in ISO form, or numbers.
    #[track_caller]
    fn times_in(&mut self, names: &[&str], unit: TimeUnit) -> String {
        let times = self.settled(names, unit).unwrap().remove(0);
        let show = |value: f64| if times.is_dated() { iso_text(value) } else { value.to_string() };
        joined(&times.numbers.values, show)
    }

    #[track_caller]
    fn times(&mut self, name: &str) -> String {
        self.times_in(&[name], TimeUnit::Days)
    }

    fn codes(&self) -> Vec<&str> {
        self.notes.notices.iter().map(|notice| notice.code).collect()
    }
}
