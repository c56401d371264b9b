//! The options of every analysis that reads data.

use wobs_data::Edges;
use wobs_io::{DateOrder, Decimal, Layout, ReadOptions, Source, TimeUnit};

use crate::error::Error;
use crate::options::{Checked, OptionSet, Rule};

const COLUMNS: &str = "Columns (found by name or contents unless given)";
const READING: &str = "Reading the file";

options! {
    /// How to read the data. Whatever is left unset is found from the data themselves.
    ///
    /// A column is named as in the header, in any letter case, or by its position counted from 1.
    pub struct DataOptions {
        /// Add up costs instead of counting events
        cost: bool;
        /// Treat apart the groups of units that this column names
        by: Option<String> => value("COL");
        /// Count only events after this age, for fleets that all entered late
        from: Option<f64> => value("AGE"), rule(Rule::NotNegative);
        /// Set the horizon: cut later windows and events
        until: Option<f64> => value("AGE"), rule(Rule::Positive);
        /// The word or code for a terminal event, such as death or scrapping, which ends a unit's
        /// history for good and is not counted
        terminal: Option<String> => value("WORD");

        /// The unit's name
        unit: Option<String> => value("COL"), heading(COLUMNS);
        /// The age or date
        time: Option<String> => value("COL"), heading(COLUMNS);
        /// The word or code that says what happened
        event: Option<String> => value("COL"), heading(COLUMNS);
        /// Where an interval under observation starts
        start: Option<String> => value("COL"), heading(COLUMNS);
        /// Where an interval under observation stops
        stop: Option<String> => value("COL"), heading(COLUMNS);
        /// The cost of an event, for --cost
        cost_column: Option<String> => value("COL"), heading(COLUMNS);
        /// How many events a row stands for, or `none`
        count: Option<String> => value("COL"), heading(COLUMNS);
        /// How many identical units a unit stands for, or `none`
        copies: Option<String> => value("COL"), heading(COLUMNS);
        /// The cause of an event, or `none`
        cause: Option<String> => value("COL"), heading(COLUMNS);
        /// The sale or in-service date from which age runs
        origin: Option<String> => value("COL"), default("the unit's first Start"), heading(COLUMNS);

        /// What a row stands for; `gaps` is never guessed
        layout: Option<Layout> => heading(READING);
        /// The windows (unit, start, end), when FILE holds only events
        windows: Option<Source> => heading(READING);
        /// Whether a unit is at risk at the age at which a window opens
        edges: Option<Edges> => default("left-open for `intervals`, else closed"), heading(READING);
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
    /// The reader's options for this source.
    pub(crate) fn for_the_reader(&self, source: &Source) -> ReadOptions {
        let given = self.clone();
        let mut options = ReadOptions::default();
        options.cost = given.cost;
        options.by = given.by;
        options.from = given.from;
        options.until = given.until;
        options.terminal = given.terminal;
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
        options.windows =
            given.windows.or_else(|| given.windows_sheet.is_some().then(|| source.clone()));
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
