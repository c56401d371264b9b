//! Parquet files and folders, Arrow IPC files and streams, and batches in memory.

mod decode;
#[cfg(feature = "parquet")]
mod folder;
#[cfg(feature = "parquet")]
mod hints;
mod ipc;
mod kind;
#[cfg(feature = "parquet")]
mod parquet;
mod part;

use std::collections::HashMap;
use std::ops::Range;

use arrow_array::{Array, ArrayRef, RecordBatch};

#[cfg(feature = "parquet")]
pub(super) use self::folder::from_folder;
pub(super) use self::ipc::from_ipc;
use self::kind::{Kind, Step, zone_named};
#[cfg(feature = "parquet")]
pub(super) use self::parquet::from_parquet;
use self::part::{Column, Part, overlaps};
use super::{Body, Grid, Loaded, Raw, Want, preview_ranges};
use crate::coded::{Coded, NONE};
use crate::dictionary::Dictionary;
use crate::error::{Limit, MAX_BYTES, MAX_COLUMNS, MAX_ROWS, TableError, quote};
use crate::notes::Notes;
use crate::options::OpenOptions;
use crate::panics::contained;

const ARROW: &str = "Arrow";

/// The position of a part, and its share of a column.
type Piece<'a> = (usize, &'a Column);

pub(super) struct ArrowBody {
    format: &'static str,
    parts: Vec<Part>,
    names: Vec<String>,
    /// For each part, the position among its own columns of each of the table's.
    places: Vec<HashMap<usize, usize>>,
    rows: usize,
}

pub(super) fn from_batches(
    batches: Vec<RecordBatch>,
    options: &OpenOptions,
    notes: &mut Notes,
) -> Result<Grid, TableError> {
    let schema = batches.first().ok_or(TableError::Empty)?.schema();
    if batches.iter().any(|batch| batch.schema().fields() != schema.fields()) {
        return Err(TableError::damaged(ARROW, "the batches have different columns"));
    }
    grid(ARROW, vec![Part::of_batches(&schema, batches)], options, notes)
}

fn check(rows: usize, size: u64, columns: usize) -> Result<(), Limit> {
    match () {
        () if rows > MAX_ROWS => Err(Limit::Rows),
        () if size > MAX_BYTES => Err(Limit::Size),
        () if columns > MAX_COLUMNS => Err(Limit::Columns),
        () => Ok(()),
    }
}

/// Joins parts by the names of their columns.
fn grid(
    format: &'static str,
    parts: Vec<Part>,
    options: &OpenOptions,
    notes: &mut Notes,
) -> Result<Grid, TableError> {
    let (mut names, mut places) = (Vec::new(), Vec::new());
    // A name may come more than once in a part.
    let mut known: HashMap<(&str, usize), usize> = HashMap::new();
    for part in &parts {
        let mut seen: HashMap<&str, usize> = HashMap::new();
        let mut own = HashMap::new();
        for (at, column) in part.columns.iter().enumerate() {
            let repeats = *seen.entry(&column.name).and_modify(|count| *count += 1).or_default();
            let place = known.entry((&column.name, repeats)).or_insert_with(|| {
                names.push(column.name.clone());
                names.len() - 1
            });
            own.insert(*place, at);
        }
        places.push(own);
    }
    let rows = parts.iter().map(|part| part.rows).fold(0, usize::saturating_add);
    check(rows, 0, names.len())?;
    let body = ArrowBody { format, parts, names: names.clone(), places, rows };
    let ranges = preview_ranges(rows, names.len());
    let mut preview = Vec::new();
    for (column, name) in names.iter().enumerate() {
        preview.push(match body.preview(column, &ranges) {
            Ok(cells) => cells,
            // It would look empty, and another column might be taken in its place.
            Err(error) if (options.known_names)(std::slice::from_ref(name)) > 0 => {
                return Err(error);
            }
            Err(error) => {
                notes.ignore("column_damaged", format!("a column is left out: {error}"), []);
                vec![String::new(); ranges[0].len() + ranges[1].len()]
            }
        });
    }
    Ok(Grid::new(names, preview, Body::Arrow(body)))
}

impl ArrowBody {
    fn column(&self, part: usize, column: usize) -> Option<&Column> {
        self.places[part].get(&column).map(|&at| &self.parts[part].columns[at])
    }

    pub(super) fn is_category(&self, column: usize) -> bool {
        let mut own = (0..self.parts.len()).filter_map(|part| self.column(part, column));
        own.any(|own| own.kind == Kind::Category)
    }

    /// Visits exactly these rows of a part's column, or says where the damage is.
    fn each_array(
        &self,
        part: usize,
        column: &Column,
        rows: Range<usize>,
        mut visit: impl FnMut(&dyn Array),
    ) -> Result<(), TableError> {
        let part = &self.parts[part];
        let outcome = contained(self.format, || {
            let mut count = 0;
            part.each_array(column, rows.clone(), &mut |array| {
                count += array.len();
                visit(array);
            })?;
            let reason = "it has not as many rows as the file declares";
            if count == rows.len() { Ok(()) } else { Err(TableError::damaged(self.format, reason)) }
        });
        outcome.map_err(|error| {
            let file = part.name.as_deref().map(|name| format!(" of `{name}`")).unwrap_or_default();
            TableError::Unreadable(format!("{error} (in column {}{file})", quote(&column.name)))
        })
    }

    /// A column of a type that has no text, such as a list, looks empty.
    fn preview(&self, column: usize, ranges: &[Range<usize>]) -> Result<Vec<String>, TableError> {
        let mut cells: Vec<String> = Vec::new();
        for range in ranges {
            for (part, rows) in overlaps(self.parts.iter().map(|part| part.rows), range.clone()) {
                match self.column(part, column) {
                    None | Some(Column { kind: Kind::Unusable(_), .. }) => {
                        cells.resize(cells.len() + rows.len(), String::new());
                    }
                    Some(own) => self.each_array(part, own, rows, |array| {
                        decode::each_text(array, &own.kind, &mut |cell| cells.push(cell.into()));
                    })?,
                }
            }
        }
        Ok(cells)
    }

    pub(super) fn load(
        &self,
        wanted: &[(usize, Want)],
        notes: &mut Notes,
    ) -> Result<Loaded, TableError> {
        let columns = wanted.iter().map(|&(column, want)| self.read(column, want, notes));
        let columns = columns.collect::<Result<_, _>>()?;
        Ok(Loaded { rows: (1..=self.rows as u32).collect(), columns, ..Loaded::default() })
    }

    /// The column in each part that has rows, and the kind that they have in common.
    fn pieces(&self, column: usize) -> Result<(Vec<Piece<'_>>, Kind), TableError> {
        let unusable = |reason: String| {
            let name = quote(&self.names[column]);
            TableError::Unreadable(format!("column {name} cannot be used: {reason}"))
        };
        let (mut pieces, mut kind) = (Vec::new(), Kind::Null);
        for (index, part) in self.parts.iter().enumerate().filter(|(_, part)| part.rows > 0) {
            let file = part.name.as_deref().unwrap_or_default();
            let own =
                self.column(index, column).ok_or_else(|| unusable(format!("`{file}` lacks it")))?;
            kind = match (kind, &own.kind) {
                (_, Kind::Unusable(what)) => return Err(unusable(format!("it holds {what}"))),
                (Kind::Null, own) => own.clone(),
                (kind, own) if *own == Kind::Null || kind.is_like(own) => kind,
                (Kind::Number | Kind::Text, Kind::Number | Kind::Text) => Kind::Text,
                _ => return Err(unusable(format!("it has another type in `{file}`"))),
            };
            pieces.push((index, own));
        }
        Ok((pieces, kind))
    }

    fn read(&self, column: usize, want: Want, notes: &mut Notes) -> Result<Raw, TableError> {
        let (pieces, kind) = self.pieces(column)?;
        if want == Want::Text
            || matches!(kind, Kind::Null | Kind::Text | Kind::Category | Kind::Clock(_))
        {
            return self.text(&pieces, kind == Kind::Category).map(Raw::Text);
        }
        let mut values = Vec::new();
        values.try_reserve_exact(self.rows).map_err(std::io::Error::from)?;
        for (part, own) in pieces {
            let push = |array: &dyn Array| decode::push_numbers(array, &own.kind, &mut values);
            self.each_array(part, own, 0..self.parts[part].rows, push)?;
        }
        Ok(match kind {
            Kind::Moment(Step::Months(1), _) => Raw::Months(values),
            Kind::Moment(_, None) => Raw::Moments(values),
            Kind::Moment(_, Some(name)) => match zone_named(&name) {
                Some(zone) => Raw::Zoned(values, zone),
                None => {
                    let (name, column) = (quote(&name), quote(&self.names[column]));
                    let message = format!(
                        "the zone {name} of {column} is not known, so its dates are those of UTC"
                    );
                    notes.assume("zone_unknown", message, []);
                    Raw::Moments(values)
                }
            },
            Kind::Duration(_) | Kind::Interval => Raw::Durations(values),
            _ => Raw::Numbers(values),
        })
    }

    fn text(&self, pieces: &[Piece<'_>], is_category: bool) -> Result<Coded, TableError> {
        let (mut dictionary, mut codes) = (Dictionary::default(), Vec::new());
        let mut code = |cell: &str| if cell.is_empty() { NONE } else { dictionary.code(cell) };
        // Batches mostly share one dictionary, which is then decoded once.
        let mut shared: Option<(ArrayRef, Vec<u32>)> = None;
        let mut has_own_order = is_category;
        for &(part, own) in pieces {
            own.levels.iter().for_each(|level| _ = code(level));
            self.each_array(part, own, 0..self.parts[part].rows, |array| {
                // Only a category takes its levels in the dictionary's order and not as they come.
                let indirect = (own.kind == Kind::Category).then(|| decode::indirect(array));
                let Some((values, keys)) = indirect.flatten() else {
                    has_own_order &= array.logical_null_count() == array.len();
                    return decode::each_text(array, &own.kind, &mut |cell| codes.push(code(cell)));
                };
                shared.take_if(|(known, _)| !known.to_data().ptr_eq(&values.to_data()));
                let (_, levels) = shared.get_or_insert_with(|| {
                    let mut levels = Vec::new();
                    decode::each_text(&values, &own.kind, &mut |cell| levels.push(code(cell)));
                    (values, levels)
                });
                codes.extend(keys.iter().map(|key| key.map_or(NONE, |key| levels[key])));
            })?;
        }
        let text = Coded { levels: dictionary.names, codes, has_own_order };
        // A level that no row has must not become a unit or a group.
        Ok(if is_category { text.sorted() } else { text })
    }
}
