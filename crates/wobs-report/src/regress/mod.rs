//! A regression on the intensity.

mod figure;
mod panels;
mod title;

use wobs::io::Table;
use wobs::regress::{Detail, Outcome};
use wobs::stats::dynamic::{IntervalBasis, Link, Model, Parameter, StandardErrors, Ties};

pub use self::figure::figure;
use self::title::{baseline_unit, title};
use crate::cells::column;
use crate::screen::Screen;
use crate::{counted, number};

/// The model, its parameters, and the tables that were asked for.
pub fn text(outcome: &Outcome) -> String {
    let (mut screen, fit) = (Screen::about(&outcome.input), &outcome.fit);
    let likelihood = match fit.ties {
        Some(Ties::Efron) => "Efron's ties, log partial likelihood",
        Some(_) => "Breslow's ties, log partial likelihood",
        None => "log likelihood",
    };
    let (units, mut events) = (counted(fit.unit_count, "unit"), counted(fit.event_count, "event"));
    if !outcome.options.model.outcome.is_empty() {
        events += &format!(" of {}", outcome.options.model.outcome.join(" or "));
    }
    screen.line(title(&outcome.options.model));
    screen.line(format!("{units}, {events}; {likelihood} {:.3}", fit.log_likelihood));
    parameters(outcome, &mut screen);
    remarks(outcome, &mut screen);
    if outcome.terms.iter().any(|term| term.df > 1) {
        screen.gap().line("Wald's test of each term").table(&outcome.term_table());
    }
    let arm = || outcome.options.details.arm_column(fit).unwrap_or_default();
    if !outcome.rates.is_empty() {
        let title = format!(
            "Rate by {}, in events for each unit of {}, averaged over the sample",
            arm(),
            outcome.input.time_name
        );
        screen.gap().line(title).table(&without_errors(outcome.rate_table()));
    }

    for &detail in &outcome.details {
        let table = outcome.detail_table(detail);
        screen.gap();
        match detail {
            Detail::Baseline if fit.baseline_at.is_empty() => {
                screen.line("Baseline").curve_table(&table)
            }
            Detail::Baseline => screen
                .line(format!("Baseline of a unit with {}", baseline_unit(fit)))
                .curve_table(&table),
            Detail::Units => screen
                .line("Units: the residual is events less multiplier times expected")
                .table(&table),
            Detail::NextEvent => screen.line("Time to the next event").curve_table(&table),
            Detail::Predicted => screen.line("Predicted mean cumulative function").curve_table(&table),
            Detail::Arms => screen.line(format!("Mean cumulative function by {}, averaged over the sample", arm())).curve_table(&without_errors(table)),
            Detail::Proportional => screen.line("Tests of proportional rates: only the robust ones allow for dependence within a unit").table(&table),
            Detail::Effects => screen.line("Coefficients by stretch of age").table(&table),
            Detail::Influence => screen.line("Influence: how much lower each estimate would be without the unit").table(&table),
            _ => screen.line(detail.name()).table(&table),
        };
    }
    screen.finish()
}

/// With its standard errors, a table of arms is wider than a terminal.
fn without_errors(table: Table) -> Table {
    let kept = table.columns().filter(|(name, _)| !["se", "difference_se"].contains(name));
    kept.fold(Table::new(), |table, (name, column)| table.with(name, column.clone()))
}

/// The covariates with their rate ratios, then the other parameters.
fn parameters(outcome: &Outcome, screen: &mut Screen) {
    let all = &outcome.fit.parameters;
    let has_robust = all.iter().any(|row| row.robust_se.is_some());
    let is_corrected = outcome.fit.interval_basis == IntervalBasis::Corrected;
    let estimates = |heading: &str, rows: &[&Parameter]| {
        let table = Table::new()
            .with(heading, column(rows, |row| row.name.as_str()))
            .with("estimate", column(rows, |row| row.estimate.unwrap_or(f64::INFINITY)))
            .with("se", column(rows, |row| row.se));
        match has_robust {
            true if is_corrected && rows.iter().any(|row| row.df.is_some()) => table
                .with("robust_se", column(rows, |row| row.robust_se))
                .with("corrected_se", column(rows, |row| row.corrected_se))
                .with("df", column(rows, |row| row.df)),
            true => table.with("robust_se", column(rows, |row| row.robust_se)),
            false => table,
        }
    };
    let (covariates, others): (Vec<_>, Vec<_>) =
        all.iter().partition(|row| row.rate_ratio.is_some());
    if !covariates.is_empty() {
        let mut table = estimates("covariate", &covariates)
            .with("rate_ratio", column(&covariates, |row| row.rate_ratio?.estimate))
            .with("lower", column(&covariates, |row| row.rate_ratio?.lower))
            .with("upper", column(&covariates, |row| row.rate_ratio?.upper))
            .with("p_value", column(&covariates, |row| row.p_value));
        if covariates.iter().any(|row| row.reference.is_some()) {
            table = table.with("reference", column(&covariates, |row| row.reference.as_deref()));
        }
        screen.table(&table);
    }
    if !others.is_empty() {
        let table = estimates("parameter", &others)
            .with("lower", column(&others, |row| row.lower))
            .with("upper", column(&others, |row| outcome.upper_limit(row)))
            .with("p_value", column(&others, |row| row.p_value));
        screen.table(&table);
    }
}

fn remarks(Outcome { fit, options, .. }: &Outcome, screen: &mut Screen) {
    let percent = (options.level * 1e8).round() / 1e6;
    let (profiled, others): (Vec<_>, Vec<_>) =
        fit.parameters.iter().partition(|row| row.has_profile_limits);
    if !others.is_empty() {
        let error = match fit.interval_basis {
            IntervalBasis::Robust => "robust_se",
            IntervalBasis::Corrected => "corrected_se and Student's t",
            IntervalBasis::Percentile => "the resamples' percentiles",
            _ => "se",
        };
        let source = match options.model.se {
            StandardErrors::Jackknife => "jackknife",
            StandardErrors::Bootstrap => "bootstrap",
            _ => "information",
        };
        screen.line(format!(
            "The {percent}% confidence intervals and p-values use {error}; se is from the {source}."
        ));
    }
    if options.model.link != Link::Exp {
        screen.line("Each rate ratio is for a change from 0 to 1, with the other covariates at 0.");
    }
    if !profiled.is_empty() {
        let names = profiled.iter().map(|row| row.name.as_str()).collect::<Vec<_>>().join(" and ");
        screen.line(format!(
            "For {names}, {percent}% confidence intervals are from the profile likelihood."
        ));
    }
    if fit.ties.is_none() && !fit.baseline_at.is_empty() {
        let what = if options.model.is_of_counts() { "rate" } else { "baseline" };
        screen.line(format!("The {what} is that of a unit with {}.", baseline_unit(fit)));
    }
    for row in fit.parameters.iter().filter(|row| row.estimate.is_none()) {
        screen.line(format!("{} is infinite.", row.name));
    }
    if let Some(variance) = fit.frailty_variance().filter(|variance| *variance > 0.0) {
        screen.line(format!("The frailty's variance, 1/xi, is {}.", number(variance)));
    }
    if options.model.family() == Model::JointFrailty {
        screen.line("Ratios are between units of equal frailty. The hazard of death has the frailty to the power shown.");
    } else if options.model.family() == Model::GhoshLin {
        screen
            .line("A rate ratio here is a ratio of mean counts, in which the dead add no events.");
    }
    if let Some(test) = fit.frailty_test {
        let (statistic, p_value) = (number(test.statistic), number(test.p_value));
        screen
            .line(format!("Test of no frailty: likelihood ratio {statistic}, p-value {p_value}."));
    }
}
