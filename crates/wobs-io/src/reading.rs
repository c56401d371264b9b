//! How a file was read, for every result and every error to tell.

use std::fmt;

use serde::Serialize;
use wobs_table::engine::quote;

use crate::findings::counted;

/// How the data were read: the columns, what counted as an event, and what ended observation.
///
/// It displays as two lines. With an error it holds as much as had been settled.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Reading {
    /// The name of the [`Layout`](crate::Layout).
    pub layout: Option<&'static str>,
    /// Every column that was used.
    pub columns: Vec<UsedColumn>,
    /// What counted as an event, in words.
    pub counted: Option<String>,
    /// The number of events.
    pub events: Option<u64>,
    /// From where age runs, in words, unless the file gives ages as they are.
    pub ages: Option<String>,
    /// What ended observation, in words.
    pub ended: Option<String>,
    /// What was left out, by reason.
    pub left_out: Vec<LeftOut>,
}

/// A column that was used, and where it is.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UsedColumn {
    /// What it was used for: the name of the option that sets it, or another such as
    /// `covariate`.
    pub role: &'static str,
    /// Its name, or `column 3` if it has none.
    pub name: String,
    /// Its file.
    pub file: String,
    /// Its sheet, if the file is a workbook.
    pub sheet: Option<String>,
}

/// Rows, events or units that were left out for one reason.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// The reason, as a key that keeps its meaning: `totals`, `notes`, `duplicates`, `further_lines`, `where`, `ignored`,
    /// `not_flagged`, `no_sale_date`, `sold_later`, `before_since`, `after_as_of`, `past_age_limit`, `outside_windows`,
    /// `units_where`, `no_start` or `never_observed`.
    pub reason: &'static str,
    /// How many: units for the last three reasons, events for the four before them, and else rows.
    pub count: u64,
}

impl fmt::Display for LeftOut {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (noun, why) = match self.reason {
            "totals" => ("row", "of totals"),
            "duplicates" => ("repeated row", ""),
            "further_lines" => ("further line", "of an event"),
            "where" => ("row", "outside the conditions"),
            "no_sale_date" => ("row", "with no date of sale"),
            "sold_later" => ("row", "of later sales"),
            "notes" => ("row", "of notes"),
            "ignored" => ("row", "with an ignored code"),
            "not_flagged" => ("row", "not flagged as an event"),
            "before_since" => ("event", "before the records begin"),
            "after_as_of" => ("event", "after the records stop"),
            "past_age_limit" => ("event", "past the age limit"),
            "outside_windows" => ("event", "outside the windows"),
            "units_where" => ("unit", "outside the conditions"),
            "no_start" => ("unit", "with no start"),
            "never_observed" => ("unit", "not in service while the records run"),
            other => ("row", other),
        };
        out.write_str(format!("{} {why}", counted(self.count, noun)).trim_end())
    }
}

impl Reading {
    /// The columns by file and sheet, without a long tail of those that share a role.
    fn columns_in_words(&self) -> String {
        const MAX_OF_A_ROLE: usize = 3;
        let place = |column: &UsedColumn| (column.file.clone(), column.sheet.clone());
        let mut places: Vec<(String, Option<String>)> = Vec::new();
        for column in &self.columns {
            places.extend(Some(place(column)).filter(|own| !places.contains(own)));
        }
        let describe = |own: &(String, Option<String>)| {
            let here: Vec<&UsedColumn> = self.columns.iter().filter(|c| place(c) == *own).collect();
            let role = |same: &[&UsedColumn]| {
                let names = same.iter().take(MAX_OF_A_ROLE).map(|column| quote(&column.name));
                let more = if same.len() > MAX_OF_A_ROLE { " …" } else { "" };
                let role = same[0].role.trim_end_matches("_column").replace('_', " ");
                format!("{role} {}{more}", names.collect::<Vec<_>>().join(" "))
            };
            let roles: Vec<String> = here.chunk_by(|a, b| a.role == b.role).map(role).collect();
            match own {
                (file, Some(sheet)) if *file == places[0].0 => {
                    format!("{} in sheet {}", roles.join(", "), quote(sheet))
                }
                (file, _) if *own != places[0] => format!("{} in {file}", roles.join(", ")),
                _ => roles.join(", "),
            }
        };
        places.iter().map(describe).collect::<Vec<_>>().join("; ")
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.lines().join("\n"))
    }
}

impl Reading {
    /// The columns, and then the rest, for a person.
    pub fn lines(&self) -> Vec<String> {
        let Some(layout) = self.layout else { return Vec::new() };
        let columns = format!("Read as {layout}: {}.", self.columns_in_words());
        let mut sentences: Vec<String> = Vec::new();
        sentences.extend(self.counted.as_ref().map(|what| match self.events {
            Some(events) => format!("Events ({events}): {what}."),
            None => format!("Events: {what}."),
        }));
        sentences.extend(self.ages.as_ref().map(|ages| format!("Age: {ages}.")));
        sentences.extend(self.ended.as_ref().map(|end| format!("Observation ends at {end}.")));
        if !self.left_out.is_empty() {
            let parts: Vec<String> = self.left_out.iter().map(LeftOut::to_string).collect();
            sentences.push(format!("Left out: {}.", parts.join("; ")));
        }
        [columns, sentences.join(" ")].into_iter().filter(|line| !line.is_empty()).collect()
    }
}
