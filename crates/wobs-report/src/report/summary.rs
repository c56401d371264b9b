//! The answer in plain sentences.

use wobs::curves::Estimator;
use wobs::report::Outcome;
use wobs::stats::nhpp::CheckKind;
use wobs_data::engine::words::{grouped, magnitude};
use wobs_data::{Interval, TimeByRiskSize};

use super::answers;
use crate::axes::Axes;
use crate::{SIGNIFICANCE, Scale, counted, number, p_in_words, phrases};

const MEASURES: &str =
    "seconds minutes hours hrs days weeks months years miles km kilometres kilometers cycles";

/// The sentences with which the report opens.
pub fn summary(outcome: &Outcome) -> Vec<String> {
    let warnings = match outcome.notices.len() {
        0 => None,
        1 => Some("Read the warning before you rely on this.".into()),
        count => Some(format!("Read the {count} warnings before you rely on this.")),
    };
    let all = [
        answers::rate(outcome),
        answers::trend(outcome),
        trend(outcome),
        answers::worst_units(outcome),
        answers::worst_cohorts(outcome),
        difference(outcome),
        leading_cause(outcome),
        answers::forecast(outcome),
        Some(answer(outcome)),
        Some(basis(outcome)),
        gaps(outcome),
        warnings,
    ];
    all.into_iter().flatten().collect()
}

/// Three significant digits: the confidence interval rarely bears more.
pub(super) fn rough(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    match magnitude(rounded) {
        digits @ -4..=1 if rounded != 0.0 => format!("{rounded:.*}", (2 - digits) as usize),
        _ => grouped(number(rounded)),
    }
}

/// "20,000 miles", or "age 20,000 (odometer)" if the column's name is not that of a unit of measure.
pub(super) fn age_in_words(age: f64, time_name: &str) -> String {
    let (age, name) = (grouped(number(age)), time_name.to_lowercase());
    match name.as_str() {
        "time" | "age" | "t" | "stop" | "tstop" | "end" => format!("age {age}"),
        _ if MEASURES.split(' ').any(|measure| measure == name) => format!("{age} {name}"),
        _ => format!("age {age} ({time_name})"),
    }
}

/// "113 days", or "113 (odometer)".
pub(super) fn length_in_words(length: f64, time_name: &str) -> String {
    let name = time_name.to_lowercase();
    let is_measure = MEASURES.split(' ').any(|measure| measure == name);
    if is_measure {
        format!("{} {name}", rough(length))
    } else {
        format!("{} ({time_name})", rough(length))
    }
}

/// The text with quotation marks for the backticks around names.
pub(super) fn in_quotes(text: &str) -> String {
    let mut marks = ['“', '”'].into_iter().cycle();
    text.chars().map(|own| if own == '`' { marks.next().unwrap_or(own) } else { own }).collect()
}

pub(super) fn answer_age(outcome: &Outcome) -> String {
    age_in_words(outcome.answer.time, &outcome.input.time_name)
}

fn answer(outcome: &Outcome) -> String {
    let age = answer_age(outcome);
    let Some(mcf) = outcome.answer.mcf.map(rough) else {
        return format!("The mean by {age} cannot be estimated; the warnings say why.");
    };
    let unit = Axes::of(&outcome.input, Scale::Linear).unit;
    let mean = match &outcome.input.cost_name {
        Some(cost) => format!("By {age}, the mean {cost} per {unit} is {mcf}"),
        None => format!("By {age}, there are on average {mcf} events per {unit}"),
    };
    let level = phrases::percent(outcome.options.interval.level);
    match outcome.answer.interval {
        Some(Interval { lower, upper }) if upper.is_finite() => {
            format!(
                "{mean}; with {level} confidence, between {} and {}.",
                rough(lower),
                rough(upper)
            )
        }
        Some(Interval { lower, .. }) => {
            format!(
                "{mean}; with {level} confidence at least {}, with no upper limit.",
                rough(lower)
            )
        }
        None => format!("{mean}. It has no confidence interval; the warnings say why."),
    }
}

fn basis(outcome: &Outcome) -> String {
    let (sample, input) = (&outcome.curve.sample, &outcome.input);
    let mut basis = format!(
        "That rests on {} in {}, observed up to {}. Units at risk at {}: {}.",
        counted(sample.event_count(), "event"),
        counted(sample.unit_count(), "unit"),
        age_in_words(sample.horizon(), &input.time_name),
        answer_age(outcome),
        grouped(number(outcome.answer.at_risk)),
    );
    if let Some(counted) = &input.reading.counted {
        basis += &format!(" What counts as an event: {}.", in_quotes(counted));
    }
    if sample.origin() > 0.0 {
        basis += &format!(
            " Only events after {} are counted.",
            age_in_words(sample.origin(), &input.time_name)
        );
    }
    if let Some(count) = outcome.curve.terminal_events {
        let count = counted(count, "terminal event");
        basis += &format!(" It allows for {count}, after which a unit has no more events.");
    }
    basis
}

fn gaps(outcome: &Outcome) -> Option<String> {
    let TimeByRiskSize { none, one, two, more } = outcome.curve.sample.risk_sets().time_by_size();
    let percent = 100.0 * none / (none + one + two + more);
    let share = if percent < 1.0 { "under 1%".into() } else { format!("{percent:.0}%") };
    let filled = outcome.answer.filled?;
    let consequence = match outcome.curve.method.estimator {
        Estimator::Np => "the estimate adds nothing for those ages, so it is too low".into(),
        Estimator::Nhpp => "there the estimate rests on the model alone".into(),
        _ => format!("{} of the estimate is filled in for those ages", rough(filled)),
    };
    (none > 0.0)
        .then(|| format!("No unit was at risk over {share} of the age range, and {consequence}."))
}

fn trend(outcome: &Outcome) -> Option<String> {
    let tests = &outcome.model.as_ref().ok()?.groups.first()?.tests;
    // The first holds under any heterogeneity, but needs several units.
    [CheckKind::RobustTrend, CheckKind::Laplace].into_iter().find_map(|kind| {
        let test = tests.iter().find(|test| test.kind == kind)?;
        Some(format!(
            "{} ({}).",
            test.conclusion.trim_end_matches('.'),
            p_in_words(test.p_value()?)
        ))
    })
}

fn leading_cause(outcome: &Outcome) -> Option<String> {
    let leading = outcome.causes.as_ref()?.as_ref().ok()?.groups.first()?.ranked().next()?;
    let what = outcome.input.cost_name.as_deref().unwrap_or("events");
    let share = format!("{:.0}% of the {what} by {}", 100.0 * leading.share?, answer_age(outcome));
    Some(match &leading.cause {
        Some(cause) => format!("The leading cause is {cause}, with {share}."),
        None => format!("No cause is given for {share}."),
    })
}

/// Which group is worst and by how much, and whether that may be chance.
pub(super) fn difference(outcome: &Outcome) -> Option<String> {
    let column = outcome.input.options.by.as_ref()?;
    let verdict = outcome.groups.iter().flatten().find_map(|groups| {
        let p_value = groups.test.as_ref().ok()?.p_value;
        let (what, chance) = (phrases::compared(&groups.method), p_in_words(p_value));
        Some(match p_value <= SIGNIFICANCE {
            true => format!("The {what} differ by {column} ({chance})."),
            false => format!("No clear sign that the {what} differ by {column} ({chance})."),
        })
    });
    let contrast = || {
        let curves = &outcome.group_means.as_ref()?.curves;
        let mut means: Vec<_> = curves
            .iter()
            .filter_map(|own| Some((own.points.get(0)?.mcf?, own.group.as_ref()?)))
            .collect();
        means.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [(least, best), .., (most, worst)] = means[..] else { return None };
        let age = age_in_words(*curves[0].points.ages().first()?, &outcome.input.time_name);
        let times = if least > 0.0 {
            format!(", or {} times as much", rough(most / least))
        } else {
            String::new()
        };
        let what = Axes::of(&outcome.input, Scale::Linear).value;
        (most > least).then(|| {
            format!(
                "By {age}, {worst} is highest, with {} {what} against {} for {best}{times}.",
                rough(most),
                rough(least)
            )
        })
    };
    [verdict, contrast()].into_iter().flatten().reduce(|first, second| first + " " + &second)
}
