//! Words that several results share.

use wobs::Input;
use wobs::curves::{CurveMethod, Estimator, IntervalOptions};
use wobs::model::Process;
use wobs::stats::ci::IntervalProcedure;
use wobs::stats::np::Reference;
use wobs_data::engine::words::grouped;
use wobs_data::{Sample, Variance};

use crate::screen::Screen;
use crate::trace::MAX_BANDS;
use crate::{counted, number};

/// What goes before a remark about a group.
pub(crate) fn label(group: &Option<String>) -> String {
    group.as_ref().map_or(String::new(), |name| format!("group {name}: "))
}

/// "95%".
pub(crate) fn percent(level: f64) -> String {
    number(100.0 * level) + "%"
}

/// "unit", or "1,000 units".
pub(crate) fn units(count: f64) -> String {
    if count == 1.0 { "unit".into() } else { grouped(number(count)) + " units" }
}

pub(crate) fn curve_title(sample: &Sample, input: &Input, per: f64) -> String {
    format!(
        "Mean {} per {} by {}, from {} and {}",
        if sample.has_costs() { "cost" } else { "number of events" },
        units(per),
        input.time_name,
        counted(sample.unit_count(), "unit"),
        counted(sample.event_count(), "event"),
    )
}

/// "power model with gamma frailty", say.
pub(crate) fn process(process: &Process) -> String {
    format!(
        "{} model{}{}",
        process.model.name(),
        if process.frailty { " with gamma frailty" } else { "" },
        if process.periods.is_some() { ", for counts by period" } else { "" }
    )
}

/// "95% log-t", say.
pub(crate) fn intervals(interval: &IntervalOptions) -> String {
    let source =
        interval.resamples().map(|count| format!(" from {}", counted(count as u64, "resample")));
    let method = interval.method();
    let name = if interval.band { "simultaneous band" } else { method.name() };
    format!("{} {name}{}", percent(interval.level), source.unwrap_or_default())
}

/// The estimator's name, for a figure.
pub(crate) fn estimator(method: &CurveMethod) -> String {
    match method.estimator.has_model() {
        true => format!("{}, {} model", method.name(), method.process.model.name()),
        false => method.name().into(),
    }
}

pub(crate) fn too_many_for_intervals() -> String {
    format!("Intervals are drawn for up to {MAX_BANDS} curves.")
}

/// The line below the title of a figure of curves.
pub(crate) fn method_note(method: &CurveMethod, has_intervals: bool) -> String {
    let intervals = match has_intervals {
        true => format!("Confidence intervals: {}.", intervals(&method.interval)),
        false => too_many_for_intervals(),
    };
    format!("Estimator: {}. {intervals}", estimator(method))
}

/// What the test of groups compares.
pub(crate) fn compared(method: &CurveMethod) -> &'static str {
    if method.has_terminal { "rates among survivors" } else { "curves" }
}

impl Screen {
    pub(crate) fn estimator(
        &mut self,
        method: &CurveMethod,
        terminal_events: Option<u64>,
    ) -> &mut Screen {
        let detail = match (terminal_events, method.estimator) {
            (Some(count), _) => format!(", allowing for {}", counted(count, "terminal event")),
            (_, estimator) if estimator.has_model() => format!(", {}", process(&method.process)),
            _ if !method.is_automatic => String::new(),
            (_, Estimator::Np) => " (Nelson–Aalen), as the risk set is never empty".into(),
            _ => ", as the risk set is empty at some ages".into(),
        };
        self.line(format!("Estimator: {}{detail}", method.name()))
    }

    pub(crate) fn intervals(
        &mut self,
        interval: &IntervalOptions,
        variance: Variance,
    ) -> &mut Screen {
        self.line(format!(
            "Confidence intervals: {}; {} variance",
            intervals(interval),
            variance.name()
        ))
    }

    /// Starts the text of a result that has curves, with their title and their method.
    pub(crate) fn about_curves(
        input: &Input,
        sample: &Sample,
        method: &CurveMethod,
        terminal_events: Option<u64>,
    ) -> Screen {
        let mut screen = Screen::about(input);
        screen.line(curve_title(sample, input, method.per)).estimator(method, terminal_events);
        screen.intervals(&method.interval, method.variance);
        screen
    }

    /// Shows the corrected and the χ² p-value, and says how the first was found.
    pub(crate) fn p_values(
        &mut self,
        [corrected, plain]: [f64; 2],
        reference: Reference,
        of: &str,
    ) {
        let how = match reference {
            Reference::Permutation { permutations, .. } => {
                format!("from {} of {of}", counted(permutations.into(), "permutation"))
            }
            Reference::ChiSquared => {
                "from the chi-squared distribution of uncentred scores, as units are many".into()
            }
            _ => "from the chi-squared distribution of uncentred scores".into(),
        };
        self.line(format!("p = {}, {how}", number(corrected)));
        self.line(format!("Uncorrected, the chi-squared distribution gives p = {}", number(plain)));
    }
}
