//! How the data were read, and the event plot.

use wobs::check::{InformativeWindows, Outcome};
use wobs::io::{Decision, Table};
use wobs_data::TimeByRiskSize;
use wobs_plot::{Figure, event_plot};

use crate::cells::column;
use crate::screen::Screen;
use crate::{counted, number};

/// Each of the reader's decisions, the counts and the risk sets.
pub fn text(outcome: &Outcome) -> String {
    let Outcome { input, whole, .. } = outcome;
    let mut screen = Screen::about(input);
    let width = input.decisions.iter().map(|decision| decision.topic.len()).max().unwrap_or(0);
    for Decision { topic, choice, .. } in &input.decisions {
        screen.line(format!("{topic:width$}  {choice}"));
    }
    screen.gap().line(format!(
        "No faults: {}, {} and {}, from {} to {} ({}). The exposure is {}.",
        counted(whole.units, "unit"),
        counted(whole.windows, "window"),
        counted(whole.events, "event"),
        number(outcome.sample.origin()),
        number(whole.max_time),
        input.time_name,
        number(whole.exposure)
    ));
    screen.table(&risk_table(whole.time_by_risk_size, &input.time_name));
    if !outcome.groups.is_empty() {
        screen.table(&outcome.table());
    }
    informative_windows(&outcome.informative_windows, &mut screen);
    screen.finish()
}

/// The test with its classes of units, or a row for each group that has a test.
fn informative_windows(all: &[InformativeWindows], screen: &mut Screen) {
    const TEST: &str = "Test for informative windows";
    let tested: Vec<_> =
        all.iter().filter_map(|own| Some((own, own.test.as_ref().ok()?))).collect();
    match (all, tested.as_slice()) {
        ([_], [(only, test)]) => {
            let (statistic, p) = (number(test.statistic), number(test.p_value));
            screen.line(format!("{TEST}: statistic {statistic} on {} df, p = {p}", test.df));
            only.table().iter().for_each(|table| _ = screen.table(table));
        }
        (_, []) => {}
        _ => {
            let table = Table::new()
                .with("group", column(&tested, |(own, _)| own.group.as_deref()))
                .with("statistic", column(&tested, |(_, test)| test.statistic))
                .with("df", column(&tested, |(_, test)| test.df as u64))
                .with("p_value", column(&tested, |(_, test)| test.p_value));
            screen.line(format!("{TEST}, within each group:")).table(&table);
        }
    }
    if let Some((first, why)) = all.iter().find_map(|own| Some((own, own.test.as_ref().err()?))) {
        let place = match (&first.group, all.len() - tested.len() - 1) {
            (None, _) => String::new(),
            (Some(name), 0) => format!(" in group {name}"),
            (Some(name), more) => format!(" in {}; in {name}", counted(more as u64 + 1, "group")),
        };
        screen.line(format!("No test for informative windows{place}: {why}."));
    }
}

/// Each unit's windows and events.
pub fn figure(outcome: &Outcome) -> Figure {
    event_plot(&outcome.sample, &outcome.input.time_name, &outcome.input.unit_name)
}

/// How much of the age range had each number of units at risk.
pub(crate) fn risk_table(
    TimeByRiskSize { none, one, two, more }: TimeByRiskSize,
    time_name: &str,
) -> Table {
    let times = [none, one, two, more];
    let total: f64 = times.iter().sum();
    let percent = |time: f64| (total > 0.0).then(|| (1e4 * (time / total)).round() / 100.0);
    Table::new()
        .with("units at risk", vec!["0", "1", "2", "more"])
        .with(time_name, times.to_vec())
        .with("%", column(times, percent))
}
