//! Matches the units of two files, and leaves out those that take no part.

use foldhash::{HashMap, HashMapExt};
use wobs_table::Remedy;
use wobs_table::engine::{Coded, Dictionary, NONE, Notes, is_missing, list, quote, recode};

use super::rows::Rows;
use crate::error::Refusal;
use crate::findings::counted;
use crate::options::ReadOptions;

/// A whole number without the zeros that pad it or follow its point: `123` for `000123` and `123.0`.
pub(crate) fn as_number_key(name: &str) -> Option<&str> {
    let (whole, fraction) = name.split_once(['.', ',']).unwrap_or((name, ""));
    let is_number = !whole.is_empty()
        && whole.bytes().all(|byte| byte.is_ascii_digit())
        && fraction.len() != 3
        && fraction.bytes().all(|byte| byte == b'0');
    is_number.then(|| {
        &whole[whole.bytes().take_while(|&byte| byte == b'0').count().min(whole.len() - 1)..]
    })
}

/// Each name that is a number by that number, unless two names are the same number.
fn by_number(names: &Coded) -> Option<HashMap<&str, &str>> {
    let mut known = HashMap::new();
    let mut numbered = names.levels().filter_map(|name| Some((as_number_key(name)?, name)));
    numbered.all(|(key, name)| known.insert(key, name).is_none()).then_some(known)
}

/// Makes the codes of all files point into the names of the first, with those of the windows in front.
pub(super) fn unify(
    files: &mut [Rows],
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(), Refusal> {
    if let [events, windows] = files {
        let mut all = Dictionary::default();
        let listed: Vec<u32> = windows.unit.levels().map(|name| all.code(name)).collect();
        let known = all.names.iter().len() as u32;
        let mut codes: Vec<u32> = events.unit.levels().map(|name| all.code(name)).collect();
        if codes.iter().any(|&code| code >= known) {
            let numbers = by_number(&windows.unit).filter(|_| by_number(&events.unit).is_some());
            let twin = |name: &str| numbers.as_ref()?.get(as_number_key(name)?).copied();
            if let Some((name, other)) = events
                .unit
                .levels()
                .find_map(|name| Some((name, twin(name).filter(|&own| own != name)?)))
            {
                let message = format!(
                    "the units of the two files are matched as numbers, as {} is with {}",
                    quote(name),
                    quote(other)
                );
                notes.assume("keys_as_numbers", message, []);
                all = Dictionary::default();
                windows.unit.levels().for_each(|name| _ = all.code(name));
                codes =
                    events.unit.levels().map(|name| all.code(twin(name).unwrap_or(name))).collect();
            }
        }
        if codes.len() > 1 && codes.iter().all(|&code| code >= known) {
            return Err(no_shared_key(events, windows, options));
        }
        recode(&mut windows.unit.codes, &listed);
        recode(&mut events.unit.codes, &codes);
        events.unit.levels = all.names;
    }
    if let Some(name) = files[0].unit.levels().find(|name| is_missing(name)) {
        let message =
            format!("{} is read as the name of one unit, not as a missing name", quote(name));
        notes.assume("missing_as_name", message, []);
    }
    Ok(())
}

fn no_shared_key(events: &Rows, windows: &Rows, options: &ReadOptions) -> Refusal {
    let cause = format!(
        "no unit with an event is in the list of units: the events have {}, and the list has {}",
        list(events.unit.levels().take(3)),
        list(windows.unit.levels().take(3)),
    );
    let there = Remedy::new("if another column of the list names them").ask("windows_unit", "COL");
    let here = Remedy::new("if another column of the events does").ask("unit", "COL");
    Refusal::ask(cause, [Some(there), options.unit.is_none().then_some(here)].into_iter().flatten())
}

/// Takes out the rows that are marked to be dropped, and any unit that then has none.
pub(super) fn drop_rows(rows: &mut Rows) {
    let is_dropped = std::mem::take(&mut rows.selection.is_dropped);
    if is_dropped.contains(&true) {
        rows.retain(&is_dropped.iter().map(|&own| !own).collect::<Vec<bool>>());
        rows.unit = rows.unit.iter().collect();
    }
}

/// Keeps the units that are marked, with their rows.
pub(super) fn retain(files: &mut [Rows], keep: &[bool]) {
    if !keep.contains(&false) {
        return;
    }
    let (old, mut names) = (std::mem::take(&mut files[0].unit.levels), Dictionary::default());
    let code = |(name, &keep): (&str, &bool)| if keep { names.code(name) } else { NONE };
    let codes: Vec<u32> = old.iter().zip(keep).map(code).collect();
    for rows in files.iter_mut() {
        // A row without a unit stays, to be named as a fault.
        let is_kept = |&unit: &u32| keep.get(unit as usize).copied().unwrap_or(true);
        rows.retain(&rows.unit.codes.iter().map(is_kept).collect::<Vec<bool>>());
        recode(&mut rows.unit.codes, &codes);
    }
    files[0].unit.levels = names.names;
}

/// Leaves out the units that fail a condition.
pub(super) fn select(files: &mut [Rows], notes: &mut Notes) -> Result<(), Refusal> {
    if files.iter().all(|rows| rows.selection.unit_tests.is_empty()) {
        return Ok(());
    }
    let names = &files[0].unit.levels;
    let mut keep = vec![true; names.iter().len()];
    for rows in files.iter() {
        for test in &rows.selection.unit_tests {
            let (mut verdicts, mut is_seen) = (vec![None; keep.len()], vec![false; keep.len()]);
            for (at, unit) in (0..rows.len()).filter_map(|at| Some((at, rows.unit.level(at)?))) {
                is_seen[unit] = true;
                let Some(passes) = test.passes[at] else { continue };
                if *verdicts[unit].get_or_insert(passes) != passes {
                    let (row, name, text) = (rows.numbers[at], names.get(unit), quote(&test.text));
                    let cause = format!(
                        "row {row}, unit {name}: {text} holds in some of the unit's rows and not in others"
                    );
                    let remedy =
                        Remedy::new("to choose events rather than units").remove("units_where");
                    return Err(Refusal::ask(cause, [remedy.set("where", &test.text)]));
                }
            }
            let unseen = is_seen.iter().filter(|&&own| !own).count() as u64;
            if unseen > 0 && !rows.is_second {
                let cause = format!(
                    "{} cannot be tested for {} without events: its column must be in the list of units",
                    quote(&test.text),
                    counted(unseen, "unit"),
                );
                return Err(Refusal::ask(cause, []));
            }
            // A unit that the list lacks stays, to be named as a fault.
            for ((keep, verdict), is_seen) in keep.iter_mut().zip(verdicts).zip(is_seen) {
                *keep &= !is_seen || verdict.unwrap_or(test.passes_empty);
            }
        }
    }
    if !keep.contains(&true) {
        let tests = files.iter().flat_map(|rows| &rows.selection.unit_tests).map(|test| &test.text);
        let remedy = Remedy::new("").remove("units_where").ask("units_where", "COL=VALUE");
        return Err(Refusal::ask(format!("no unit meets {}", list(tests)), [remedy]));
    }
    notes.leave_out("units_where", keep.iter().filter(|&&own| !own).count() as u64);
    retain(files, &keep);
    Ok(())
}
