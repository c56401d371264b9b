//! Simulated histories as the rows of a file.

use wobs_data::{Event, Window};
use wobs_io::{Column, Table};
use wobs_sim::History;

use crate::{Error, counted};

/// The table is built in memory, at some 80 bytes a row.
pub(super) const MAX_ROWS: usize = 50_000_000;

pub(super) fn too_long() -> Error {
    Error::usage(
        "too_large",
        format!("the log would pass the limit of {}", counted(MAX_ROWS as u64, "row")),
    )
}

choices! {
    /// What a simulated row stands for.
    #[derive(Default)]
    pub enum Layout {
        /// unit, time and Start, End or Event
        #[default]
        Log = "log",
        /// id, start, stop and the number of events at stop, as for R's Surv
        Intervals = "intervals",
    }
}

/// An interval (start, stop] of one unit; in a log, only `stop` is written.
struct Row {
    unit: u32,
    start: f64,
    stop: f64,
    kind: Kind,
}

#[derive(Clone, Copy)]
enum Kind {
    Start,
    End,
    Events { count: u32, cause: u32, cost: f64 },
}

impl Layout {
    /// The table of these units, with a column of causes if they have names, and one of costs.
    pub(super) fn table(
        self,
        histories: impl Iterator<Item = Result<History, Error>>,
        causes: &[&str],
        has_costs: bool,
    ) -> Result<Table, Error> {
        let joins_ties = self == Layout::Intervals && causes.is_empty() && !has_costs;
        let mut rows: Vec<Row> = Vec::new();
        for (history, unit) in histories.zip(1..) {
            self.add_rows(unit, &history?, joins_ties, &mut rows);
            if rows.len() > MAX_ROWS {
                return Err(too_long());
            }
        }
        let units: Column = rows.iter().map(|row| u64::from(row.unit)).collect();
        let stops: Column = rows.iter().map(|row| row.stop).collect();
        let events = || rows.iter().map(Row::events);
        let mut table = match self {
            Layout::Log => (Table::new().with("unit", units).with("time", stops))
                .with("event", rows.iter().map(Row::word).collect::<Column>()),
            Layout::Intervals => {
                let counts =
                    events().map(|events| events.map_or(0, |(count, ..)| u64::from(count)));
                (Table::new().with("id", units))
                    .with("start", rows.iter().map(|row| row.start).collect::<Column>())
                    .with("stop", stops)
                    .with("event", counts.collect::<Column>())
            }
        };
        if !causes.is_empty() {
            let names = events().map(|events| causes.get(events?.1 as usize).copied());
            table = table.with("cause", names.collect::<Column>());
        }
        if has_costs {
            table = table.with("cost", events().map(|events| Some(events?.2)).collect::<Column>());
        }
        Ok(table)
    }

    fn add_rows(self, unit: u32, history: &History, joins_ties: bool, rows: &mut Vec<Row>) {
        // A unit that was never observed still counts, so it gets a window of no length.
        let never = [Window::new(0.0, 0.0)];
        let windows: &[Window] = if history.windows.is_empty() { &never } else { &history.windows };
        let mut later: &[Event] = &history.events;
        for window in windows {
            let inside: &[Event];
            (inside, later) = later.split_at(later.partition_point(|each| each.age <= window.end));
            let mut start = window.start;
            let mut push = |stop: f64, kind: Kind| {
                rows.push(Row { unit, start: std::mem::replace(&mut start, stop), stop, kind });
            };
            if self == Layout::Log {
                push(window.start, Kind::Start);
            }
            for tied in inside.chunk_by(|one, next| joins_ties && one.age == next.age) {
                let event = tied[0];
                let count = tied.len() as u32;
                push(
                    event.age,
                    Kind::Events { count, cause: event.cause().unwrap_or(0), cost: event.cost },
                );
            }
            if self == Layout::Log || inside.last().is_none_or(|last| last.age < window.end) {
                push(window.end, Kind::End);
            }
        }
    }
}

impl Row {
    fn word(&self) -> &'static str {
        match self.kind {
            Kind::Start => "Start",
            Kind::End => "End",
            Kind::Events { .. } => "Event",
        }
    }

    /// The count, the cause and the cost of its events.
    fn events(&self) -> Option<(u32, u32, f64)> {
        match self.kind {
            Kind::Events { count, cause, cost } => Some((count, cause, cost)),
            Kind::Start | Kind::End => None,
        }
    }
}
