//! The files of one reading, each opened once however many readings are tried.

use std::cell::RefCell;
use std::rc::Rc;

use wobs_table::engine::{Grid, Notes, OpenOptions, TableError};
use wobs_table::{Decimal, Remedy, Source};

use crate::error::Refusal;
use crate::options::ReadOptions;
use crate::reading::UsedColumn;

/// A file of more bytes than this is not held in memory beside what was parsed from it.
const LARGE: u64 = 16 << 20;
/// With more sheets of data than this, not every pair is proposed.
const MAX_PAIRED_SHEETS: usize = 4;

/// An open table, with what was noted on opening it.
pub(crate) struct Opened {
    pub(crate) name: String,
    pub(crate) grid: Grid,
    pub(crate) notes: Notes,
}

impl Opened {
    pub(crate) fn new(source: Source, options: &OpenOptions) -> Result<Opened, TableError> {
        let (name, mut notes) = (source.name(), Notes::default());
        let grid = Grid::open(source, options, &mut notes)?;
        Ok(Opened { name, grid, notes })
    }

    pub(crate) fn used(&self, role: &'static str, column: usize) -> UsedColumn {
        let (name, file) = (self.grid.name(column), self.name.clone());
        UsedColumn { role, name, file, sheet: self.notes.sheet.clone() }
    }
}

/// The options on which an open table depends, and which remedies change.
type Key = (Option<String>, Option<Decimal>);

struct File {
    name: String,
    /// None once it has been used up, as a pipe is.
    source: RefCell<Option<Source>>,
    opened: RefCell<Vec<(Key, Rc<Opened>)>>,
}

impl File {
    fn new(source: Source) -> File {
        File { name: source.name(), source: Some(source).into(), opened: RefCell::default() }
    }

    fn open(&self, options: &OpenOptions) -> Result<Rc<Opened>, TableError> {
        let key: Key = (options.sheet.clone(), options.decimal);
        if let Some((_, opened)) = self.opened.borrow().iter().find(|(own, _)| *own == key) {
            return Ok(opened.clone());
        }
        let mut kept = self.source.borrow_mut();
        let source = match &*kept {
            Some(Source::Path(path)) if !path.is_file() && !path.is_dir() => kept.take(),
            Some(Source::Bytes(bytes)) if bytes.len() as u64 > LARGE && !is_zip(bytes) => {
                kept.take()
            }
            _ => kept.clone(),
        };
        let source = source.ok_or_else(|| {
            TableError::Unreadable("it can be read only once; save it as a file".into())
        })?;
        let opened = Rc::new(Opened::new(source, options)?);
        self.opened.borrow_mut().push((key, opened.clone()));
        Ok(opened)
    }

    fn release(&self) {
        if let Some(Source::Path(path)) = &*self.source.borrow()
            && path.metadata().is_ok_and(|file| file.len() > LARGE)
        {
            self.opened.borrow_mut().clear();
        }
    }
}

/// A workbook is opened once for each sheet.
fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK")
}

pub(crate) struct Files {
    main: File,
    windows: Option<File>,
}

impl Files {
    pub(crate) fn new(main: Source, windows: Option<Source>) -> Files {
        Files { main: File::new(main), windows: windows.map(File::new) }
    }

    pub(crate) fn name(&self) -> &str {
        &self.main.name
    }

    pub(crate) fn main(&self, options: &ReadOptions) -> Result<Rc<Opened>, Refusal> {
        self.main.open(&options.for_main()).map_err(|error| match &error {
            TableError::SeveralSheets(sheets) => {
                let has_windows = self.windows.is_some() || options.windows_sheet.is_some();
                let others =
                    sheets.iter().filter(|&own| Some(own) != options.windows_sheet.as_ref());
                let mut remedies = if has_windows { Vec::new() } else { pairs(sheets) };
                remedies.extend(others.map(|sheet| Remedy::new("").set("sheet", sheet)));
                Refusal::ask(error.to_string(), remedies)
            }
            _ => error.into(),
        })
    }

    pub(crate) fn windows(&self, options: &ReadOptions) -> Result<Option<Rc<Opened>>, Refusal> {
        let own_sheet = options.windows_sheet.as_ref().map(|_| &self.main);
        let Some(file) = self.windows.as_ref().or(own_sheet) else { return Ok(None) };
        let refusal = |error: TableError| match &error {
            TableError::SeveralSheets(sheets) => {
                let remedy = |sheet| Remedy::new("").set("windows_sheet", sheet);
                Refusal::ask(error.to_string(), sheets.iter().map(remedy))
            }
            _ => error.into(),
        };
        file.open(&options.for_windows()).map(Some).map_err(|own| refusal(own).about(&file.name))
    }

    /// Lets go of large files, which can be opened again.
    pub(crate) fn release(&self) {
        self.main.release();
        self.windows.iter().for_each(File::release);
    }
}

/// Each way to take one sheet for the events and another for the units.
fn pairs(sheets: &[String]) -> Vec<Remedy> {
    let sheets = if sheets.len() > MAX_PAIRED_SHEETS { &[] } else { sheets };
    let pair = |events: &String, units: &String| {
        Remedy::new("").set("sheet", events).set("windows_sheet", units)
    };
    let with =
        |events| sheets.iter().filter(move |&own| own != events).map(move |o| pair(events, o));
    sheets.iter().flat_map(with).collect()
}
