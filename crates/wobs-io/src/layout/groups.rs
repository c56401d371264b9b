//! Each unit's group, from a column or from part of a date.

use wobs_data::FaultKind;
use wobs_table::DateOrder;
use wobs_table::engine::{Coded, DateText, NONE, Times, civil_date, parse_month, quote, recode};

use super::histories::Histories;
use super::rows::{Rows, without_missing};
use crate::error::Refusal;
use crate::names::is_among;

#[derive(Clone, Copy, Debug)]
pub(super) enum DatePart {
    Month,
    Quarter,
    Year,
}

impl DatePart {
    /// The part and the column of `month(COL)`.
    pub(super) fn parse(text: &str) -> Option<(DatePart, &str)> {
        let (function, column) = text.trim().strip_suffix(')')?.split_once('(')?;
        let part = match function.trim().to_lowercase().as_str() {
            "month" => DatePart::Month,
            "quarter" => DatePart::Quarter,
            "year" => DatePart::Year,
            _ => return None,
        };
        Some((part, column.trim()))
    }

    /// That part of each date: `2024-05`, `2024-Q2` or `2024`.
    pub(super) fn of(self, dates: &Times, rows: &[u32]) -> Result<Coded, Refusal> {
        let name = quote(&dates.name);
        if let Some(at) = (0..rows.len()).find(|&at| dates.numbers.unreadable(at).is_some()) {
            let (row, cell) = (rows[at], dates.numbers.describe(at));
            return Err(Refusal::ask(format!("row {row}: {name} is {cell}, which is no date"), []));
        } else if !dates.is_dated() && dates.numbers.values.iter().any(|value| !value.is_nan()) {
            let remedy = wobs_table::Remedy::new("to group by its values").set("by", &dates.name);
            return Err(Refusal::ask(format!("{name} holds numbers, not dates"), [remedy]));
        }
        let label = |&moment: &f64| {
            let (year, month, _) = civil_date(Some(moment).filter(|own| !own.is_nan())?)?;
            Some(match self {
                DatePart::Month => format!("{year:04}-{month:02}"),
                DatePart::Quarter => format!("{year:04}-Q{}", (month + 2) / 3),
                DatePart::Year => year.to_string(),
            })
        };
        Ok(dates.numbers.values.iter().map(label).collect())
    }
}

/// The column without its missing values. Beside other regions, `NA` is North America.
pub(super) fn named_groups(text: Coded) -> Coded {
    let has_regions = text.levels().any(|own| is_among("EU EMEA APAC LATAM", own));
    if has_regions { text } else { without_missing(text) }
}

/// The groups in order: by date if all are dates, and else as [`Coded::sorted`] has them.
pub(super) fn in_order(groups: Coded, order: Option<DateOrder>) -> Coded {
    let groups = groups.sorted();
    let moments = |order: DateOrder| -> Option<Vec<f64>> {
        groups
            .levels()
            .map(|own| parse_month(own).or_else(|| DateText::parse(own)?.moment(order)))
            .collect()
    };
    let orders = order.into_iter().chain([DateOrder::DayFirst, DateOrder::MonthFirst]);
    let Some(moments) = orders.filter_map(moments).next().filter(|_| !groups.has_own_order) else {
        return groups;
    };
    let mut levels: Vec<usize> = (0..moments.len()).collect();
    levels.sort_by(|&a, &b| moments[a].total_cmp(&moments[b]));
    let mut sorted: Coded = levels.iter().map(|&level| Some(groups.levels.get(level))).collect();
    let mut ranks = vec![NONE; levels.len()];
    levels.iter().enumerate().for_each(|(rank, &level)| ranks[level] = rank as u32);
    sorted.codes = groups.codes;
    recode(&mut sorted.codes, &ranks);
    sorted
}

/// The one value that each unit's rows give in the column `name`; some of them may be empty.
pub(super) fn of_units(name: &str, files: &[Rows], histories: &mut Histories<'_>) -> Option<Coded> {
    let (own, labels) = files.iter().find_map(|rows| Some((rows, rows.by.as_ref()?)))?;
    let mut codes: Vec<u32> = vec![NONE; histories.unit_count()];
    for (at, &code) in labels.codes.iter().enumerate().filter(|(_, code)| **code != NONE) {
        let Some(known) = codes.get_mut(own.unit.codes[at] as usize) else { continue };
        if *known == NONE {
            *known = code;
        } else if *known != code {
            let [here, before] = [code, *known].map(|code| labels.levels.get(code as usize));
            histories.fault(FaultKind::InconsistentUnit, own, at, || {
                format!("{} is {} here and {} above", quote(name), quote(here), quote(before))
            });
        }
    }
    for rows in files {
        for at in 0..rows.len() {
            if rows
                .unit
                .level(at)
                .is_some_and(|unit| codes[unit] == NONE && histories.abandon(unit))
            {
                let detail = || format!("no row of the unit gives its {}", quote(name));
                histories.fault(FaultKind::InconsistentUnit, rows, at, detail);
                histories.clues.lacks_group = true;
            }
        }
    }
    Some(labels.with_codes(codes))
}
