//! From named columns to a data set.

mod dates;
mod histories;
mod kind;
mod log;
mod meaning;
mod roles;
mod rows;
mod spans;
mod stretches;
mod survey;

use wobs_data::engine::{Names, is_after};
use wobs_data::{Edges, FaultKind, Sample, SampleError};

pub(crate) use self::dates::elapsed;
use self::histories::Histories;
pub use self::kind::Layout;
use self::meaning::{Interpreter, Meaning, Meanings};
use self::rows::Rows;
use self::survey::Survey;
use crate::dataset::{Dataset, Notes};
use crate::error::{Problem, ReadError, list, quote};
use crate::plain::PlainFile;
use crate::{ReadOptions, TimeUnit};
use wobs_table::engine::Dictionary;
use wobs_table::engine::{Coded, NONE, recode};
use wobs_table::engine::{is_missing, keyword};

pub(crate) fn read(file: PlainFile, options: &ReadOptions) -> Result<Dataset, ReadError> {
    let PlainFile { name, grid, mut notes } = file;
    let (survey, files) = survey::load(&name, grid, options, &mut notes)?;
    assemble(survey, files, options, notes).map_err(|problem| problem.in_file(&name))
}

/// `files` are the main file and, for `tables`, the windows.
fn assemble(
    survey: Survey,
    mut files: Vec<Rows>,
    options: &ReadOptions,
    mut notes: Notes,
) -> Result<Dataset, Problem> {
    let layout: Layout = survey.layout;
    let is_dated: bool = dates::read_dates(&mut files, options, &mut notes)?;
    let (rows, roles, name) = (&files[0], &survey.roles, survey.event_name.as_str());
    let meanings: Meanings =
        Interpreter { rows, roles, name, options, notes: &mut notes }.meanings(layout)?;
    let names: Names = unit_names(&mut files);
    if let Some(name) = names.iter().find(|name| is_missing(name)) {
        notes.assume(format!(
            "{} is read as the name of one unit, not as a missing name",
            quote(name)
        ));
    }
    let mut histories = Histories::new(&names, options);
    files.iter().for_each(|rows| histories.check_shape(rows));
    let groups: Option<Coded> = options.by.as_ref().and_then(|name| histories.groups(name, &files));

    let time_unit: Option<TimeUnit> = is_dated.then(|| options.time_unit.unwrap_or(TimeUnit::Days));
    let time_name: String =
        time_unit.map_or_else(|| survey.time_name.clone(), |unit| unit.name().into());
    if layout == Layout::Gaps {
        if is_dated || options.origin.is_some() {
            return Err(Problem::BadOptions(
                "--layout gaps takes lengths of time, with no dates or --origin".into(),
            ));
        }
        spans::add_up_gaps(&mut files[0], &mut histories);
    } else if is_dated || options.origin.is_some() {
        let origins: Vec<f64> = find_origins(&files, &meanings, &survey, &mut histories)?;
        dates::count_from(&origins, time_unit, &mut files, &mut histories);
        let origin: String =
            options.origin.as_ref().map_or("each unit's first start".into(), |name| quote(name));
        notes.decide("ages", format!("{time_name} since {origin}"));
    }

    let usual: Edges = if layout == Layout::Intervals { Edges::LeftOpen } else { Edges::Closed };
    let edges: Edges = options.edges.unwrap_or(usual);
    notes.decide("edges", edges.name());
    histories.builder.edges(edges).refuse_overlaps(layout == Layout::Intervals);
    histories.causes = options.causes.then(|| causes(&files[0], &meanings)).flatten();
    gather(&files, &meanings, &survey, &mut histories);
    if let Some((row, count)) = histories.idle_costs {
        notes.ignore(format!(
            "{count} cost(s) in rows without an event are left out, the first in row {row}"
        ));
    }

    let Histories { builder, deaths, causes, cuts, .. } = histories;
    if cuts.is_none() {
        files.clear();
    }
    let whole: Sample =
        builder.build().map_err(|error| with_hints(error, edges, &survey, &mut notes))?;
    let stretches = cuts.map(|cuts| stretches::stretches(&whole, cuts, &files, layout, options));
    let sample: Sample = match (options.from, options.until) {
        (None, None) => whole,
        (from, until) => whole.between(from, until).map_err(|error| match (from, until) {
            (Some(_), Some(_)) => Problem::BadOptions(error.to_string()),
            _ => Problem::Data {
                error,
                hints: vec!["--from must come before the last watched age".into()],
            },
        })?,
    };
    let terminal_age = |unit: usize| {
        let is_seen =
            |age: &f64| age.is_finite() && options.until.is_none_or(|until| !is_after(*age, until));
        deaths.get(unit).copied().filter(is_seen)
    };
    let sample: Sample = match options.terminal {
        Some(_) => (sample
            .with_deaths(&(0..sample.units().len()).map(terminal_age).collect::<Vec<_>>()))
        .map_err(|error| Problem::Data { error, hints: Vec::new() })?,
        None => sample,
    };
    Ok(Dataset {
        cost_name: sample.has_costs().then_some(survey.cost_name),
        causes: causes.iter().flat_map(Coded::levels).map(String::from).collect(),
        warnings: notes.warnings(),
        decisions: notes.table.decisions,
        unit_name: survey.unit_name,
        other_columns: survey.other_columns,
        sample,
        layout,
        time_name,
        groups: groups.map(Into::into),
        stretches,
    })
}

/// The names of the units of all files, whose codes are made to point into them.
fn unit_names(files: &mut [Rows]) -> Names {
    if let [rows] = files {
        return std::mem::take(&mut rows.unit.levels);
    }
    let mut all = Dictionary::default();
    for rows in files.iter_mut().rev() {
        let codes: Vec<u32> = rows.unit.levels().map(|name| all.code(name)).collect();
        recode(&mut rows.unit.codes, &codes);
    }
    all.names
}

fn find_origins(
    files: &[Rows],
    meanings: &Meanings,
    survey: &Survey,
    histories: &mut Histories<'_>,
) -> Result<Vec<f64>, Problem> {
    let rows: &Rows = &files[files.len() - 1];
    let opening = |at: usize| {
        let opens: bool = survey.layout == Layout::Log
            && matches!(meanings.of(rows, at), Meaning::Start | Meaning::GroupStart);
        let column = rows.start.as_ref().or(rows.time.as_ref().filter(|_| opens))?;
        Some((rows.unit.codes[at], column.numbers.values[at]))
    };
    let mut openings = (0..rows.len()).filter_map(opening).peekable();
    if openings.peek().is_none() && files.iter().all(|rows| rows.origin.is_none()) {
        let others: String = match survey.other_columns.is_empty() {
            true => String::new(),
            false => format!(" (the other columns are {})", list(&survey.other_columns)),
        };
        return Err(Problem::unclear(
            format!(
                "{} holds dates, and no Start in {} says when a unit's age was 0",
                quote(&rows.when().name),
                quote(&survey.event_name)
            ),
            format!(
                "name the word that starts a history with --start-code WORD, or the column of sale or in-service dates with --origin COL{others}"
            ),
        ));
    }
    Ok(dates::origins(files, openings, histories))
}

fn gather(files: &[Rows], meanings: &Meanings, survey: &Survey, histories: &mut Histories<'_>) {
    for rows in files {
        let Some(sizes) = &rows.copies else { continue };
        for at in 0..rows.len() {
            histories.unit(rows, at).inspect(|&unit| histories.size(sizes, rows, at, unit));
        }
    }
    histories.find_deaths(&files[0], meanings);
    match files {
        [events, windows] => {
            spans::add_events(events, meanings, histories);
            spans::add_windows(windows, None, histories);
        }
        _ if survey.layout == Layout::Log => {
            log::add(&files[0], meanings, survey.has_cost_count, histories)
        }
        _ => spans::add_windows(&files[0], Some(meanings), histories),
    }
}

/// The cause of each row that is an event: from the cause column, or else the event's word or code,
/// whose spellings are made one.
fn causes(rows: &Rows, meanings: &Meanings) -> Option<Coded> {
    let mut labels: Coded = rows.cause.clone().or_else(|| {
        let mut words: Coded = meanings.names_causes.then(|| rows.event.clone())?;
        let (mut keys, mut firsts): (Dictionary, Vec<u32>) = Default::default();
        let first_spelling = |(level, text): (usize, &str)| {
            let key: String =
                meaning::as_code(text).map_or_else(|| keyword(text), |code| code.to_string());
            // Codes such as 1-23 and 12-3 differ only in what a keyword leaves out.
            let is_word: bool =
                meaning::as_code(text).is_some() || key.chars().all(char::is_alphabetic);
            let key: usize = keys.code(if is_word { &key } else { text }) as usize;
            firsts.resize(firsts.len().max(key + 1), level as u32);
            if is_missing(text) { NONE } else { firsts[key] }
        };
        let codes: Vec<u32> = words.levels().enumerate().map(first_spelling).collect();
        recode(&mut words.codes, &codes);
        Some(words)
    })?;
    for (at, code) in labels.codes.iter_mut().enumerate() {
        if !matches!(meanings.of(rows, at), Meaning::Events(_)) {
            *code = NONE;
        }
    }
    Some(labels.sorted())
}

fn with_hints(error: SampleError, edges: Edges, survey: &Survey, notes: &mut Notes) -> Problem {
    let has = |kind: FaultKind, words: &str| {
        let SampleError::Faults(groups) = &error else { return false };
        let examples =
            groups.iter().filter(|group| group.kind == kind).flat_map(|group| &group.examples);
        examples.into_iter().any(|fault| fault.detail.contains(words))
    };
    if ![FaultKind::EventOutsideWindows, FaultKind::MissingEnd, FaultKind::EndBeforeStart]
        .iter()
        .any(|&kind| has(kind, ""))
    {
        notes.hints.clear();
    }
    if has(FaultKind::EventOutsideWindows, "window") {
        notes.hint("--drop-outside drops and counts events outside their windows");
        if edges == Edges::LeftOpen {
            notes.hint("--edges closed counts an event at the very start of a window");
        }
    }
    if has(FaultKind::MissingEnd, "") {
        notes.hint("--end-code WORD,… names all other words that end a history, and --terminal WORD a death; a history that stops at an event needs an End row at that age");
    }
    if has(FaultKind::BadEvent, "") {
        notes.hint(&format!(
            "{} is read as what happened; --event COL names another column",
            quote(&survey.event_name)
        ));
    }
    if has(FaultKind::MissingUnit, "") {
        notes.hint("every row needs its unit: unmerge the cells, and fill each name down its rows");
    }
    if has(FaultKind::BadAge, "empty or missing (in the windows file)") {
        notes.hint("for a unit that is still in service, fill in the date or age up to which its events are known");
    }
    if has(FaultKind::BadRow, "") {
        notes.hint(
            "quote any field that holds the separator, or name the separator with --separator",
        );
    }
    if has(FaultKind::BadCount, "") {
        notes.hint("--count none or --copies none turns off a column that is not a count");
    }
    if has(FaultKind::Overlap, "") {
        notes.hint("rows of one unit must not cover the same ages; check --unit and --start, or give --layout log");
    }
    // A wrong guess is the likeliest cause of faults, and warnings are not shown with an error.
    let mut hints: Vec<String> = std::mem::take(&mut notes.hints);
    hints.extend(notes.notices.iter().map(ToString::to_string));
    Problem::Data { error, hints }
}
