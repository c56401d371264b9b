//! A fitted nonhomogeneous Poisson process.

use wobs::fit::Outcome;
use wobs::stats::nhpp::{LimitMethod, NhppFit};
use wobs::{Context, Error};
use wobs_plot::Figure;

use crate::axes::Axes;
use crate::phrases::{self, label, percent};
use crate::screen::Screen;
use crate::trace::{MAX_PANELS, Tracer, modelled};
use crate::{Scale, counted, number, p_in_words};

/// How many of each group's units a person is shown unasked.
const WORST_UNITS: usize = 5;

/// Says so if a frailty was asked for and none was found.
pub(crate) fn note_no_frailty(group: &Option<String>, fit: &NhppFit, screen: &mut Screen) {
    if fit.frailty_variance() == Some(0.0) {
        let note =
            "The units differ no more than chance explains, so the fit is that without frailty.";
        screen.line(label(group) + note);
    }
}

/// The parameters, the tests, and the tables that were asked for.
pub fn text(outcome: &Outcome) -> String {
    let Outcome { options, sample, groups, .. } = outcome;
    let mut screen = Screen::about(&outcome.input);
    screen.line(format!(
        "NHPP, {}, fitted to {} and {} ({})",
        phrases::process(&outcome.process),
        counted(sample.unit_count(), "unit"),
        counted(sample.event_count(), "event"),
        outcome.input.time_name
    ));
    let method = match options.ci {
        LimitMethod::Lognormal => "log-scale Wald",
        LimitMethod::Profile => "profile likelihood",
        _ => "Wald",
    };
    screen.line(format!("Confidence intervals: {} {method}", percent(options.level)));
    let fits = || groups.iter().filter_map(|own| Some((&own.group, own.fit.as_deref()?)));
    for (group, fit) in fits() {
        let (likelihood, aic) = (number(fit.log_likelihood()), number(fit.aic()));
        screen.line(format!("{}Log-likelihood {likelihood}, AIC {aic}", label(group)));
        note_no_frailty(group, fit, &mut screen);
    }
    if outcome.failure.is_none() {
        screen.table(&outcome.parameter_table());
    }
    for own in groups {
        for test in &own.tests {
            let (name, chance) = (test.kind.name(), test.p_value().map_or("-".into(), p_in_words));
            screen.line(format!(
                "{}{name:<18}  {chance:<9}  {}",
                label(&own.group),
                test.conclusion
            ));
        }
    }
    if options.per_unit {
        screen.table(&outcome.unit_table(usize::MAX));
    } else if fits().any(|(_, fit)| fit.frailty_variance() > Some(0.0)) {
        screen.gap().line("The units with the greatest multipliers; --per-unit gives all:");
        screen.table(&outcome.unit_table(WORST_UNITS));
    }
    if options.at.is_some() {
        screen.table(&outcome.rate_table());
    }
    if options.rank {
        screen.table(&outcome.ranking_table());
    }
    screen.finish()
}

/// The model's curve over the nonparametric estimate, on a panel for each group.
///
/// # Errors
/// If the work is cancelled.
pub fn figure(outcome: &Outcome, scale: Scale, context: &Context) -> Result<Figure, Error> {
    context.install(|| {
        let (axes, mut tracer) = (Axes::of(&outcome.input, scale), Tracer::new(scale, context));
        let (model, method) = (outcome.process.model.name(), &outcome.nonparametric);
        let (name, intervals) = (method.name(), phrases::intervals(&method.interval));
        let mut figure =
            Figure::new(format!("The fitted {model} model, over the nonparametric estimate"))
                .note(format!("Confidence intervals of the {name} curve: {intervals}."));
        for own in tracer.extreme(&outcome.groups, |own| &own.sample, MAX_PANELS) {
            let sample = &own.sample;
            let mut panel = axes.panel(sample).title(own.group.as_deref().unwrap_or(""));
            panel = panel.series(tracer.trace(name, sample, method, true)?);
            if let Some(fit) = &own.fit {
                panel = panel.series(modelled(
                    &format!("{model} model"),
                    fit,
                    sample,
                    sample.horizon(),
                    scale,
                ));
            }
            figure = figure.panel(panel);
        }
        Ok(tracer.annotate(figure.columns(2).one_scale()))
    })
}
