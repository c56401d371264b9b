//! The options of every analysis that reads data.

use wobs_data::Edges;
use wobs_io::{DateOrder, Decimal, Layout, ReadOptions, Source, TimeUnit};

use crate::context::Context;
use crate::error::Error;
use crate::options::{Checked, OptionSet, Rule};

const FACTS: &str = "What the file does not say";
const COLUMNS: &str = "Columns (found by name or contents unless given)";
const READING: &str = "Reading the file";

options! {
    /// How to read the data. Whatever is left unset is found from the data themselves.
    ///
    /// A column is named as in the header, in any letter case, or by its position counted from 1.
    pub struct DataOptions {
        /// Add up costs instead of counting events
        cost: bool;
        /// Treat apart the groups of units that this column names; `month(COL)`, `quarter(COL)` and
        /// `year(COL)` take that part of a date
        by: Option<String> => value("COL");
        /// Count only events after this age, for fleets that all entered late
        from: Option<f64> => value("AGE"), rule(Rule::NotNegative);
        /// Set the horizon: cut later windows and events
        until: Option<f64> => value("AGE"), rule(Rule::Positive);

        /// Where the records stop: it ends each history that has no end, and cuts later ones
        as_of: Option<String> => value("DATE|AGE|last-event"), heading(FACTS);
        /// Where the records begin: a unit that is older then enters late
        since: Option<String> => value("DATE|AGE"), heading(FACTS);
        /// No unit is observed past this age, as under a warranty
        age_limit: Option<f64> => value("AGE"), rule(Rule::Positive), heading(FACTS);
        /// Count only rows that meet this condition as events; also != < <= > >=. It can be
        /// repeated, and never changes who is observed
        r#where: Vec<String> => value("COL=A,B"), repeated, heading(FACTS);
        /// Keep only the units that meet this condition, with their events
        units_where: Vec<String> => value("COL=A,B"), repeated, heading(FACTS);
        /// When each repair or episode ended, or how long it took: until then the unit is not at risk
        downtime_end: Option<String> => value("COL"), heading(FACTS);
        /// The words or codes, with commas between them, for a terminal event such as death or
        /// scrapping, which ends a unit's history for good and is not counted
        terminal: Option<String> => value("WORD"), heading(FACTS);
        /// A column, in either file, that flags a terminal event or gives its date or age
        terminal_column: Option<String> => value("COL"), heading(FACTS);
        /// Drop and count rows that repeat another in every column
        drop_duplicates: bool => heading(FACTS);
        /// Rows with one value in this column are lines of one event: it counts once, with all their costs
        event_id: Option<String> => value("COL"), heading(FACTS);
        /// What becomes of the returned units of a Nevada chart
        returns: Option<Returns> => default("stay"), heading(FACTS);

        /// The unit's name, several columns that make it up, or `none` for one system
        unit: Option<String> => value("COL"), heading(COLUMNS);
        /// The unit's name in the file of windows, if it has another name there
        windows_unit: Option<String> => value("COL"), heading(COLUMNS);
        /// The age or date
        time: Option<String> => value("COL"), heading(COLUMNS);
        /// The word or code that says what happened
        event: Option<String> => value("COL"), heading(COLUMNS);
        /// Where an interval under observation starts
        start: Option<String> => value("COL"), heading(COLUMNS);
        /// Where an interval under observation stops
        stop: Option<String> => value("COL"), heading(COLUMNS);
        /// The cost of an event, or several columns to add up, for --cost
        cost_column: Option<String> => value("COL"), heading(COLUMNS);
        /// How many events a row stands for, or `none`
        count: Option<String> => value("COL"), heading(COLUMNS);
        /// How many identical units a row stands for (at risk, or shipped), or `none`
        copies: Option<String> => value("COL"), heading(COLUMNS);
        /// The cause of an event, or `none`
        cause: Option<String> => value("COL"), heading(COLUMNS);
        /// The sale or in-service date from which age runs
        origin: Option<String> => value("COL"), default("the unit's first Start"), heading(COLUMNS);

        /// What a row stands for; `gaps` and `columns` are never guessed
        layout: Option<Layout> => heading(READING);
        /// The units with their windows (start, end), when FILE holds only events
        windows: Option<Source> => heading(READING);
        /// Whether a unit is at risk at the age at which a window opens
        edges: Option<Edges> => default("left-open for `intervals` and counts, else closed"), heading(READING);
        /// The codes or words that open a window in a log, besides Start, or `none`
        start_code: Vec<String> => value("CODE,…"), heading(READING);
        /// The codes or words that end a history, or that mean no event
        end_code: Vec<String> => value("CODE,…"), heading(READING);
        /// The codes or words that are not to be counted, such as planned work
        ignore_code: Vec<String> => value("CODE,…"), heading(READING);
        /// Drop and count events outside their unit's windows instead of stopping
        drop_outside: bool => heading(READING);
        /// The unit of ages that come from dates
        time_unit: Option<TimeUnit> => value("UNIT"), default("days"), heading(READING);
        /// The order of day, month and year
        date_order: Option<DateOrder> => value("ORDER"), heading(READING);
        /// The mark before the decimals
        decimal: Option<Decimal> => value("MARK"), heading(READING);
        /// The character between fields, or `tab` or `space`
        separator: Option<String> => value("CHAR"), rule(SEPARATOR), heading(READING);
        /// The text's encoding, such as windows-1252 or shift_jis
        encoding: Option<String> => value("NAME"), heading(READING);
        /// The sheet of a workbook, by name or number
        sheet: Option<String> => value("NAME"), heading(READING);
        /// The sheet that holds the windows, in FILE unless there is --windows
        windows_sheet: Option<String> => value("NAME"), heading(READING);
    }
}

choices! {
    /// What becomes of a returned unit.
    pub enum Returns {
        /// It is repaired and stays at risk
        Stay = "stay",
        /// It leaves the risk set
        Leave = "leave",
    }
}

choices! {
    impl Edges {
        Closed = "closed",
        LeftOpen = "left-open",
    }
}

const SEPARATOR: Rule = Rule::Notation(|text| separator(text).map(drop));

fn separator(text: &str) -> Result<u8, String> {
    match text.as_bytes() {
        b"tab" | b"\\t" | b"\t" => Ok(b'\t'),
        b"space" | b" " => Ok(b' '),
        &[mark] if mark.is_ascii_punctuation() && !b"\".+-".contains(&mark) => Ok(mark),
        _ => Err("expected `tab`, `space` or one punctuation mark, such as ;".into()),
    }
}

impl OptionSet for DataOptions {}

impl Checked for DataOptions {
    /// The reader checks its own options against each other.
    fn check_together(&self) -> Result<(), Error> {
        Ok(())
    }
}

impl DataOptions {
    /// Whether an option says how terminal events are recorded.
    pub(crate) fn has_terminal(&self) -> bool {
        self.terminal.is_some() || self.terminal_column.is_some()
    }

    pub(crate) fn for_the_reader(&self, context: &Context) -> ReadOptions {
        let given = self.clone();
        let mut options = ReadOptions::default();
        options.cancellation = context.cancellation().clone();
        options.cost = given.cost;
        options.by = given.by;
        options.from = given.from;
        options.until = given.until;
        options.terminal = given.terminal;
        options.terminal_column = given.terminal_column;
        options.as_of = given.as_of;
        options.since = given.since;
        options.age_limit = given.age_limit;
        options.event_conditions = given.r#where;
        options.unit_conditions = given.units_where;
        options.downtime_end = given.downtime_end;
        options.drop_duplicates = given.drop_duplicates;
        options.event_id = given.event_id;
        options.returns_leave = given.returns == Some(Returns::Leave);
        options.windows_unit = given.windows_unit;
        options.unit = given.unit;
        options.time = given.time;
        options.event = given.event;
        options.start = given.start;
        options.stop = given.stop;
        options.cost_column = given.cost_column;
        options.count = given.count;
        options.copies = given.copies;
        options.cause = given.cause;
        options.origin = given.origin;
        options.layout = given.layout;
        options.windows = given.windows;
        options.edges = given.edges;
        options.start_codes = given.start_code;
        options.end_codes = given.end_code;
        options.ignore_codes = given.ignore_code;
        options.drop_outside = given.drop_outside;
        options.time_unit = given.time_unit;
        options.date_order = given.date_order;
        options.decimal = given.decimal;
        options.separator = given.separator.and_then(|text| separator(&text).ok());
        options.encoding = given.encoding;
        options.sheet = given.sheet;
        options.windows_sheet = given.windows_sheet;
        options
    }
}
