//! What to beware of in a curve from zero-truncated data.

use wobs_ci::Curve;
use wobs_data::engine::is_after;
use wobs_truncated::{ParameterKind, TruncatedFit, TruncatedWarning};

use super::Estimator;
use crate::{Notice, counted, number};

fn own_notice(warning: &TruncatedWarning) -> Notice {
    let code = match warning {
        TruncatedWarning::ShapeOnly { .. } => "shape_only",
        TruncatedWarning::Overdispersed { .. } => "overdispersed",
        TruncatedWarning::EarlyClaimsUnusable { .. } => "early_claims_unusable",
        TruncatedWarning::EndBeyondEnds { .. } => "end_beyond_population",
        _ => "other",
    };
    Notice::new(code, warning)
}

/// The fit's own warnings come twice: first with their codes, then among the curve's.
pub(super) fn caveats(
    estimator: Estimator,
    fit: &TruncatedFit,
    ages: &[f64],
    curve: &Curve,
) -> Vec<Notice> {
    let own = fit.own_warnings();
    let mut notices: Vec<_> = own.iter().map(own_notice).collect();
    notices.extend(curve.warnings.iter().map(Notice::of_warning));
    let is_overdispersed =
        own.iter().any(|own| matches!(own, TruncatedWarning::Overdispersed { .. }));
    let mut parameters = fit.model().into_iter().flat_map(|model| &model.parameters);
    let frailty = parameters.find(|own| own.kind == ParameterKind::FrailtyVariance);
    let has_frailty = frailty.is_some_and(|own| own.estimate > 0.0);
    if frailty.is_some() && !has_frailty {
        let message = "the frailty variance is estimated as 0, so this is the Poisson fit";
        notices.push(Notice::new("no_frailty", message));
    }
    if estimator == Estimator::Conditional && has_frailty {
        notices.push(Notice::new(
            "assumes_gamma_frailty",
            "the number of units without a claim is inferred from the gamma form of the frailty, \
             which the claims can hardly check; give the population if you know it",
        ));
    } else if estimator == Estimator::Conditional && !is_overdispersed {
        notices.push(Notice::new(
            "assumes_homogeneity",
            "this estimate is too high if some units are more prone to claims than others, which \
             the test can miss when few have a third claim; give the population if you know it",
        ));
    }

    let mut note = |code, applies: &dyn Fn(usize) -> bool, what: &str| {
        if let Some(first) = (0..ages.len()).find(|&row| applies(row)) {
            notices.push(Notice::new(code, format!("{what}, first at {}", number(ages[first]))));
        }
    };
    let is_late = |row: usize| is_after(ages[row], fit.horizon());
    let is_known = |row: usize| curve.estimates[row].is_some();
    let end = format!("the data end at {}", number(fit.horizon()));
    let (past, beyond) = (
        format!("{end}, so later ages are not estimable"),
        format!("{end}, so the model is extrapolated"),
    );
    note("past_data", &|row| is_late(row) && !is_known(row), &past);
    note("extrapolated", &|row| is_late(row) && is_known(row), &beyond);
    if !own.iter().any(|own| matches!(own, TruncatedWarning::EarlyClaimsUnusable { .. })) {
        note("not_estimable", &|row| !is_late(row) && !is_known(row), "the estimate overflows");
    }
    note(
        "no_interval",
        &|row| is_known(row) && curve.intervals[row].is_none(),
        "some intervals are missing, for want of a variance, a positive mean or enough resamples",
    );
    if curve.failed_resamples > 0 {
        let failed = counted(curve.failed_resamples, "resample");
        let message = format!("up to {failed} had no estimate at some age and did not count there");
        notices.push(Notice::new("failed_resamples", message));
    }
    notices
}
