//! Finds each unit's death, which must be known before its windows and events are added.

use wobs_data::FaultKind;
use wobs_table::Remedy;
use wobs_table::engine::{Grid, Notes, Raw, Times, Want, is_missing, is_quantity, list, quote};

use super::histories::Histories;
use super::meaning::{Meaning, Meanings, as_code, as_flag, terminal_matcher};
use super::rows::Rows;
use crate::error::Refusal;
use crate::options::ReadOptions;

/// A column that records deaths.
#[derive(Debug)]
pub(super) enum DeathColumn {
    /// None where the cell is empty.
    Flags(Vec<Option<bool>>),
    Times(Times),
}

impl DeathColumn {
    pub(super) fn load(
        grid: &Grid,
        column: usize,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<DeathColumn, Refusal> {
        let mut loaded = grid.load(&[(column, Want::Text), (column, Want::Numbers)], notes)?;
        let (Some(raw), Some(Raw::Text(text))) = (loaded.columns.pop(), loaded.columns.pop())
        else {
            return Ok(DeathColumn::Flags(Vec::new()));
        };
        let name = quote(&grid.name(column));
        let values = || text.levels().filter(|own| !is_missing(own));
        let flags = |flag: &dyn Fn(&str) -> bool| {
            let levels: Vec<Option<bool>> =
                text.levels().map(|own| (!is_missing(own)).then(|| flag(own))).collect();
            DeathColumn::Flags((0..text.len()).map(|row| levels[text.level(row)?]).collect())
        };
        if let Some(words) = &options.terminal {
            let is_terminal = terminal_matcher(words, values());
            if !values().any(&is_terminal) {
                notes.ignore("value_absent", format!("no row has {} in {name}", quote(words)), []);
            }
            return Ok(flags(&is_terminal));
        } else if values().all(|own| as_flag(own).is_some()) {
            return Ok(flags(&|own| as_flag(own) == Some(true)));
        }
        let is_coded =
            values().all(|own| matches!(as_code(own), Some(-1.0 | 0.0 | 1.0 | 2.0 | 3.0)));
        if !is_coded && 2 * values().filter(|own| is_quantity(own)).count() > values().count() {
            return Ok(DeathColumn::Times(grid.times((column, raw), &loaded.rows, notes)?));
        }
        let cause =
            format!("{name} holds {}, and it is not clear which is a death", list(values()));
        Err(Refusal::ask(cause, [Remedy::new("").ask("terminal", "VALUE")]))
    }

    pub(super) fn times_mut(&mut self) -> Option<&mut Times> {
        match self {
            DeathColumn::Times(times) => Some(times),
            DeathColumn::Flags(_) => None,
        }
    }
}

/// Each unit's age at death, infinite if it lives; empty if deaths are not recorded.
pub(super) fn find(files: &[Rows], meanings: &Meanings, histories: &mut Histories<'_>) -> Vec<f64> {
    let recorded = files.iter().find_map(|rows| Some((rows, rows.deaths.as_ref()?)));
    if !meanings.has_deaths() && recorded.is_none() {
        return Vec::new();
    }
    let mut deaths = vec![f64::INFINITY; histories.unit_count()];
    let mut die = |unit: usize, age: f64| deaths[unit] = deaths[unit].min(age);
    let main = &files[0];
    for at in (0..main.len()).filter(|&at| meanings.of(main, at) == Meaning::Death) {
        let age = main.when().numbers.values[at];
        histories.unit(main, at).filter(|_| age >= 0.0).inspect(|&unit| die(unit, age));
    }
    match recorded {
        Some((rows, DeathColumn::Times(times))) => {
            let is_given = |&at: &usize| {
                !times.numbers.values[at].is_nan() || times.numbers.unreadable(at).is_some()
            };
            for at in (0..rows.len()).filter(is_given) {
                let Some(unit) = histories.unit(rows, at) else { continue };
                histories.age(times, rows, at).inspect(|&age| die(unit, age));
            }
        }
        Some((rows, DeathColumn::Flags(flags))) => {
            // A flag that describes the unit, not the row, says that it died when it was last observed.
            let timed = match files.last() {
                Some(windows) if rows.is_second || describes_units(rows, flags) => windows,
                _ => rows,
            };
            let is_timed_by_flag = std::ptr::eq(timed, rows) && !rows.is_second;
            let mut latest = vec![f64::NAN; histories.unit_count()];
            for at in (0..timed.len()).filter(|&at| !is_timed_by_flag || flags[at] == Some(true)) {
                let Some(unit) = histories.unit(timed, at) else { continue };
                let age =
                    timed.time.as_ref().or(timed.stop.as_ref()).map(|own| own.numbers.values[at]);
                latest[unit] = latest[unit].max(age.unwrap_or(f64::NAN));
            }
            for at in (0..rows.len()).filter(|&at| flags.get(at) == Some(&Some(true))) {
                let Some(unit) = histories.unit(rows, at) else { continue };
                if latest[unit] >= 0.0 {
                    die(unit, latest[unit]);
                } else if histories.abandon(unit) {
                    let detail = || "the unit is flagged as dead, but no row says when".into();
                    histories.fault(FaultKind::MissingEnd, rows, at, detail);
                }
            }
        }
        None => {}
    }
    deaths
}

/// Whether a flag is the same in all of each unit's rows, and up in several of some unit's.
fn describes_units(rows: &Rows, flags: &[Option<bool>]) -> bool {
    let mut marks: Vec<(u32, bool)> = rows
        .unit
        .codes
        .iter()
        .zip(flags)
        .map(|(&unit, &flag)| (unit, flag == Some(true)))
        .collect();
    marks.sort_unstable();
    let pairs = || marks.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    pairs().all(|pair| pair[0].1 == pair[1].1) && pairs().any(|pair| pair[0].1)
}
