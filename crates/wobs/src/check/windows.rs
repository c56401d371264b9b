//! Whether the units' windows seem to depend on their events.

use serde::Serialize;
use wobs_io::{Remedy, Table};
use wobs_np::{WindowClass, WindowFeature, WindowTest, WindowTestError};

use crate::document::column;
use crate::input::Group;
use crate::{Dataset, Error, Notice, counted, number};

/// Every file is tested unasked, so one in a hundred may get a false warning and not one in twenty.
const SIGNIFICANCE: f64 = 0.01;
/// A label lists no more of a scheme's windows than this.
const SHOWN_WINDOWS: usize = 3;

/// The test of one group's windows, or of those of all units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InformativeWindows {
    /// The group's name.
    pub group: Option<String>,
    /// The test, or in words why there is none.
    pub test: Result<WindowTest, String>,
}

/// The same in JSON.
#[derive(Serialize)]
pub(super) struct Record<'a> {
    group: &'a Option<String>,
    test: Option<&'a WindowTest>,
    why_untested: Option<&'a String>,
}

impl InformativeWindows {
    pub(super) fn record(&self) -> Record<'_> {
        let test = self.test.as_ref();
        Record { group: &self.group, test: test.ok(), why_untested: test.err() }
    }

    pub(super) fn of(data: &Dataset, group: &Group) -> Result<InformativeWindows, Error> {
        let test = if !data.has_histories {
            Err("the file gives only totals by period".into())
        } else if data.input.options.downtime_end.is_some() {
            Err("downtime makes a unit's windows depend on its events".into())
        } else {
            WindowTest::of(&group.sample).map_err(|why: WindowTestError| why.to_string())
        };
        group.sample.cancellation().check()?;
        Ok(InformativeWindows { group: group.name.clone(), test })
    }

    /// A row for each class of units, with its events and those expected of it.
    pub fn table(&self) -> Option<Table> {
        let WindowTest { by, classes, .. } = self.test.as_ref().ok()?;
        let table = Table::new()
            .with("units observed", column(classes, |own| label(*by, own)))
            .with("units", column(classes, |own| own.units))
            .with("events", column(classes, |own| own.events))
            .with("expected", column(classes, |own| own.expected))
            .with("ratio", column(classes, ratio));
        Some(table)
    }

    /// A warning if the test rejects, when it is one of so many `tests`.
    pub(super) fn notice(&self, tests: usize) -> Option<Notice> {
        let test =
            self.test.as_ref().ok().filter(|own| own.p_value < SIGNIFICANCE / tests as f64)?;
        let excess = |own: &WindowClass| (own.events as f64 - own.expected).powi(2) / own.expected;
        let classes = test.classes.iter().filter(|own| own.expected > 0.0);
        let class = classes.max_by(|one, other| excess(one).total_cmp(&excess(other)))?;
        let message = format!(
            "the windows seem informative (p = {}): units observed {} had {} where {} were \
             expected, so a curve of all units may be biased at the ages that only some reach",
            number(test.p_value),
            label(test.by, class),
            counted(class.events, "event"),
            number(class.expected),
        );
        let remedy = Remedy::new("if a column tells such units apart").ask("by", "COL");
        Some(Notice::new("informative_windows", message).remedy(remedy))
    }
}

fn ratio(class: &WindowClass) -> Option<f64> {
    (class.expected > 0.0).then(|| class.events as f64 / class.expected)
}

/// What follows "units observed".
fn label(feature: WindowFeature, class: &WindowClass) -> String {
    let Some([least, most]) = class.range.map(|range| range.map(number)) else {
        let shown = class.windows.iter().take(SHOWN_WINDOWS);
        let mut windows: Vec<_> =
            shown.map(|own| format!("{} to {}", number(own.start), number(own.end))).collect();
        let others = class.windows.len() - windows.len();
        windows.extend((others > 0).then(|| counted(others as u64, "more window")));
        return format!("from {}", windows.join(" and "));
    };
    let (word, what) = match feature {
        WindowFeature::End => ("until", "an age"),
        WindowFeature::Entry => ("from", "an age"),
        _ => ("for", "a time"),
    };
    match least == most {
        true => format!("{word} {least}"),
        false => format!("{word} {what} of {least} to {most}"),
    }
}
