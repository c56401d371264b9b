//! SAS transport files, versions 5 and 8: headers in cards of 80 bytes, then rows of fixed width.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::{Encoding, WINDOWS_1252};

use super::typed::{self, Value};
use super::{Body, Grid, Loaded, Want, choose_named, encoding, preview_ranges};
use crate::error::{Limit, MAX_COLUMNS, MAX_ROWS, TableError, quote};
use crate::notes::Notes;
use crate::options::OpenOptions;
use crate::remedy::Remedy;
use crate::values::{MICROS_A_DAY, MICROS_A_SECOND, tidy};

/// How every file of either version begins.
pub(super) const MARK: &[u8] = b"HEADER RECORD*******LIB";
const CARD: usize = 80;
const HEADER: &[u8] = b"HEADER RECORD*******";
/// SAS counts from 1 January 1960.
const DAYS_TO_1970: f64 = 3653.0;

const DATE_FORMATS: &str = "DATE DAY DOWNAME JULDAY JULIAN MONNAME MONTH MONYY QTR QTRR WEEKDATE \
    WEEKDATX WEEKDAY WEEKU WEEKV WEEKW WORDDATE WORDDATX YEAR YYMON E8601DA B8601DA IS8601DA \
    EURDFDD EURDFDE EURDFMY EURDFWDX EURDFWKX NENGO MINGUO";
/// These take a last letter for the mark between the parts.
const DATE_FAMILIES: [&str; 6] = ["DDMMYY", "MMDDYY", "YYMM", "MMYY", "YYQ", "NLDATE"];
const DATETIME_FORMATS: &str = "DATETIME DATEAMPM MDYAMPM DTDATE DTMONYY DTWKDATX DTYEAR DTYYQC \
    E8601DT B8601DT IS8601DT E8601DN B8601DN IS8601DN E8601DZ B8601DZ IS8601DZ E8601DX B8601DX \
    E8601LX B8601LX EURDFDT NLDATM";
const TIME_FORMATS: &str = "TIME TIMEAMPM TOD HHMM HOUR MMSS E8601TM B8601TM IS8601TM NLTIME";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Text,
    Number,
    Date,
    DateTime,
    Clock,
    Duration,
}

struct Variable {
    name: String,
    kind: Kind,
    /// Its bytes within a row.
    place: Range<usize>,
}

/// One data set of the file.
struct Member {
    name: String,
    variables: Vec<Variable>,
    /// Where its rows begin, their length and their number.
    from: usize,
    width: usize,
    rows: usize,
}

pub(super) struct XptBody {
    bytes: Vec<u8>,
    member: Member,
    /// The file does not name one.
    encoding: Option<&'static Encoding>,
}

fn damaged(reason: &str) -> TableError {
    TableError::damaged("a SAS transport file", reason)
}

fn cut_short() -> TableError {
    damaged("it is cut short")
}

pub(super) fn open(
    bytes: Vec<u8>,
    options: &OpenOptions,
    notes: &mut Notes,
) -> Result<Grid, TableError> {
    let mut members: Vec<Member> = Vec::new();
    let mut next = Some(find_header(&bytes, 0, b"MEMB").ok_or_else(cut_short)?);
    while let Some(from) = next {
        next = find_header(&bytes, from + CARD, b"MEMB");
        members.push(Member::read(&bytes[..next.unwrap_or(bytes.len())], from)?);
    }
    let names: Vec<String> = members.iter().map(|member| member.name.clone()).collect();
    let chosen = match options.sheet.as_deref() {
        Some(asked) => choose_named(&names, asked, options)?,
        None if names.len() > 1 => return Err(TableError::SeveralSheets(names)),
        None => 0,
    };
    let member = members.swap_remove(chosen);
    if names.len() > 1 {
        notes.open_sheet(&member.name);
    }
    let encoding = options.encoding.as_deref().map(encoding::named).transpose()?;
    let mut body = XptBody { bytes, member, encoding };
    body.find_durations();
    let rows =
        || preview_ranges(body.member.rows, body.member.variables.len()).into_iter().flatten();
    let cells =
        |own: &Variable| rows().map(|row| body.value(own, row).text().into_owned()).collect();
    let preview = body.member.variables.iter().map(cells).collect();
    let names = body.member.variables.iter().map(|own| own.name.clone()).collect();
    Ok(Grid::new(names, preview, Body::Xpt(body)))
}

/// The next card that opens a section of this kind.
fn find_header(bytes: &[u8], from: usize, kind: &[u8]) -> Option<usize> {
    let is_it = |card: &[u8]| {
        card.strip_prefix(HEADER).is_some_and(|rest| rest.starts_with(kind))
            && card[28..].starts_with(b"HEADER RECORD!!!!!!!")
    };
    Some(from + CARD * bytes.get(from..)?.chunks_exact(CARD).position(is_it)?)
}

fn word(bytes: &[u8]) -> String {
    tidy(&String::from_utf8_lossy(bytes)).into_owned()
}

impl Member {
    /// Reads the member whose header is at `from`, and which ends with `bytes`.
    fn read(bytes: &[u8], from: usize) -> Result<Member, TableError> {
        let head = bytes.get(from..from + 5 * CARD).ok_or_else(cut_short)?;
        let is_version_8 = head[HEADER.len()..].starts_with(b"MEMBV8");
        let number = |place: Range<usize>| word(&head[place]).parse::<usize>().ok();
        // VAX/VMS describes a variable in four bytes fewer.
        let size = number(74..78).filter(|size| matches!(size, 136 | 140));
        let (Some(size), Some(count @ 1..)) = (size, number(4 * CARD + 48..4 * CARD + 58)) else {
            return Err(damaged("the header of a data set is damaged"));
        };
        if count > MAX_COLUMNS {
            return Err(Limit::Columns.into());
        }
        let described = from + head.len()..from + head.len() + count * size;
        let variables: Vec<Variable> = (bytes.get(described.clone()).ok_or_else(cut_short)?)
            .chunks_exact(size)
            .map(|description| Variable::read(description, is_version_8))
            .collect::<Result<_, _>>()?;
        let width: usize = variables.iter().map(|own| own.place.len()).sum();
        if variables.iter().any(|own| own.place.end > width) {
            return Err(damaged("a variable lies outside its row"));
        }
        let rows_header = find_header(bytes, described.end.next_multiple_of(CARD), b"OBS");
        let first = rows_header.ok_or_else(cut_short)? + CARD;
        let data = &bytes[first..];
        let is_padding = |from: usize| data[from..].iter().all(|&byte| byte == b' ');
        let mut rows = data.len() / width;
        if !data.len().is_multiple_of(CARD) || !is_padding(rows * width) {
            return Err(cut_short());
        }
        // The last card is filled up with blanks, which look like rows if those are short.
        while rows > 0 && data.len() - (rows - 1) * width < CARD && is_padding((rows - 1) * width) {
            rows -= 1;
        }
        if rows > MAX_ROWS {
            return Err(Limit::Rows.into());
        }
        let name = word(&head[2 * CARD + 8..][..if is_version_8 { 32 } else { 8 }]);
        Ok(Member { name, variables, from: first, width, rows })
    }
}

impl Variable {
    fn read(description: &[u8], is_version_8: bool) -> Result<Variable, TableError> {
        let number = |place: Range<usize>| {
            description[place].iter().fold(0usize, |all, &byte| all << 8 | usize::from(byte))
        };
        let long_name = is_version_8.then(|| word(&description[88..120]));
        let name = long_name.filter(|name| !name.is_empty()).unwrap_or(word(&description[8..16]));
        let format = word(&description[56..64]).to_ascii_uppercase();
        // Some writers leave the width in the name.
        let format = format.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
        let is_among = |formats: &str| formats.split(' ').any(|own| own == format);
        let kind = match (number(0..2), number(4..6)) {
            (2, 1..) => Kind::Text,
            (1, 2..=8) if is_among(DATETIME_FORMATS) => Kind::DateTime,
            (1, 2..=8) if is_among(TIME_FORMATS) => Kind::Clock,
            (1, 2..=8) if is_among(DATE_FORMATS) => Kind::Date,
            (1, 2..=8) if DATE_FAMILIES.iter().any(|own| format.starts_with(own)) => Kind::Date,
            (1, 2..=8) => Kind::Number,
            _ => return Err(damaged(&format!("the variable {} is damaged", quote(&name)))),
        };
        let from = number(84..88);
        Ok(Variable { name, kind, place: from..from.saturating_add(number(4..6)) })
    }
}

/// A number in IBM's hexadecimal floating point, cut to 2 to 8 bytes. None for `.`, `._` and `.A` to
/// `.Z`, which are missing values.
fn ibm_number(stored: &[u8]) -> Option<f64> {
    let mut bytes = [0u8; 8];
    bytes[..stored.len()].copy_from_slice(stored);
    let first = std::mem::take(&mut bytes[0]);
    let fraction = u64::from_be_bytes(bytes);
    if fraction == 0 {
        return (!matches!(first, b'.' | b'_' | b'A'..=b'Z')).then_some(0.0);
    }
    let size = fraction as f64 * 2f64.powi(4 * (i32::from(first & 0x7f) - 64) - 56);
    Some(if first < 0x80 { size } else { -size })
}

impl XptBody {
    fn stored(&self, variable: &Variable, row: usize) -> &[u8] {
        &self.bytes[self.member.from + row * self.member.width..][variable.place.clone()]
    }

    /// The formats for times of day also serve for lengths of time, which pass 24 hours.
    fn find_durations(&mut self) {
        for index in 0..self.member.variables.len() {
            let own = &self.member.variables[index];
            let is_long = |row| ibm_number(self.stored(own, row)).is_some_and(|x| x > 86_400.0);
            if own.kind == Kind::Clock && (0..self.member.rows).any(is_long) {
                self.member.variables[index].kind = Kind::Duration;
            }
        }
    }

    fn value(&self, variable: &Variable, row: usize) -> Value<'_> {
        let stored = self.stored(variable, row);
        if variable.kind == Kind::Text {
            let text = match (self.encoding, str::from_utf8(stored)) {
                (None, Ok(text)) => return Value::Text(tidy(text)),
                (given, _) => given.unwrap_or(WINDOWS_1252).decode_without_bom_handling(stored).0,
            };
            return Value::Text(Cow::Owned(tidy(&text).into_owned()));
        }
        let Some(number) = ibm_number(stored) else { return Value::Empty };
        let micros = (number * MICROS_A_SECOND).round();
        match variable.kind {
            Kind::Date => Value::Moment(((number - DAYS_TO_1970) * MICROS_A_DAY).round()),
            Kind::DateTime => Value::Moment(micros - DAYS_TO_1970 * MICROS_A_DAY),
            Kind::Clock => Value::Clock(micros),
            Kind::Duration => Value::Duration(micros),
            Kind::Number | Kind::Text => Value::Number(number),
        }
    }

    pub(super) fn load(&self, wanted: &[(usize, Want)], notes: &mut Notes) -> Loaded {
        let rows = 0..self.member.rows;
        let mut loaded = Loaded { rows: (1..=rows.end as u32).collect(), ..Loaded::default() };
        for &(column, want) in wanted {
            let variable = &self.member.variables[column];
            let is_legacy = |row| str::from_utf8(self.stored(variable, row)).is_err();
            if variable.kind == Kind::Text && self.encoding.is_none() && rows.clone().any(is_legacy)
            {
                let remedy = Remedy::new("if names look wrong").ask("encoding", "NAME");
                notes.assume(
                    "encoding_guessed",
                    "the text is read as windows-1252".into(),
                    [remedy],
                );
            }
            let cells = rows.clone().map(|row| self.value(variable, row));
            loaded.columns.push(typed::column(cells, want));
        }
        loaded
    }
}
