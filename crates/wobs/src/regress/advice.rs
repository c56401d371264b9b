//! The regression's errors with their remedies, and its warnings with their codes.

use wobs_dynamic::{Hidden, Quantity, RegressionError, RegressionWarning, ValueFault};
use wobs_io::Remedy;

use super::ModelOptions;
use crate::{Error, Notice};

pub(super) fn with_remedies(error: RegressionError, options: &ModelOptions) -> Error {
    let remedy = Remedy::new;
    let remedies = match &error {
        RegressionError::Gap { hidden, .. } => {
            let known = match hidden {
                Hidden::EffectiveAge => remedy("if a column holds it")
                    .set("repair", "column")
                    .ask("repair_column", "COL")
                    .remove("degree"),
                _ => remedy("if a column holds it").ask("earlier_events", "COL"),
            };
            let of_the_past = [
                "repair",
                "degree",
                "repair_column",
                "event_effect",
                "components",
                "earlier_events",
                "last_event",
            ];
            let without = remedy("for a model that allows gaps").set("model", "ag");
            vec![known, of_the_past.into_iter().fold(without, Remedy::remove)]
        }
        RegressionError::Constant { column, .. } | RegressionError::Collinear { column, .. } => {
            vec![without_covariate(column, options)]
        }
        RegressionError::Infinite { .. } if options.by_event => {
            vec![
                remedy("to leave out the late event numbers, which few units reach")
                    .ask("last_event", "N"),
            ]
        }
        RegressionError::NoSharedFrailty => {
            vec![
                remedy("for the rate among the living").set("model", "ag"),
                remedy("for the mean count").set("model", "ghosh-lin"),
            ]
        }
        RegressionError::NoDeaths => vec![remedy("for data without them").set("model", "ag")],
        RegressionError::MissingValue { column, .. }
            if ![&options.repair_column, &options.earlier_events]
                .contains(&&Some(column.clone())) =>
        {
            vec![remedy("fill it in or, to drop and count such rows").enable("drop_missing")]
        }
        RegressionError::MissingValue { .. } => {
            vec![remedy("fill it in, or remove the row or its unit")]
        }
        RegressionError::BadValue { column, fault: ValueFault::TextAmongNumbers, .. } => {
            vec![remedy("correct it or, if the values are levels").set("categorical", column)]
        }
        RegressionError::InstantEvent { .. } => vec![
            remedy("move the event to a positive age or, to allow it")
                .set("baseline", "nonparametric"),
        ],
        RegressionError::NoConvergence { iterations, .. } => {
            let more = iterations.saturating_mul(10).max(200);
            vec![remedy("try fewer parameters or, to search longer").set("max_iterations", more)]
        }
        RegressionError::ImpossibleEvent { .. } => {
            vec![remedy("if there are more components").ask("components", "K")]
        }
        RegressionError::TooLarge { quantity: Quantity::JackknifeWork, .. } => vec![
            remedy("for standard errors from the information, and robust ones without frailty")
                .set("se", "information"),
        ],
        RegressionError::TooLarge { quantity: Quantity::BootstrapWork, .. } => {
            vec![remedy("for fewer").ask("bootstrap", "B")]
        }
        RegressionError::VanishingRate { .. } => {
            vec![remedy("for a link that stays positive").set("link", "softplus")]
        }
        RegressionError::TooLarge { quantity: Quantity::WlwIntervals, .. } => {
            vec![remedy("to cut follow-up").ask("last_event", "N")]
        }
        _ => Vec::new(),
    };
    Error::from(error).with_remedies(remedies)
}

/// The lists of covariates without the one that gives this term: `x`, or `x=level`.
fn without_covariate(term: &str, options: &ModelOptions) -> Remedy {
    let name = |text: &str| text.split('=').next().unwrap_or(text).trim().to_owned();
    let mut remedy = Remedy::new(format!("to do without `{}`", name(term)));
    for (option, entries) in
        [("covariates", &options.covariates), ("categorical", &options.categorical)]
    {
        let kept: Vec<&str> =
            entries.iter().map(String::as_str).filter(|own| name(own) != name(term)).collect();
        if kept.len() < entries.len() {
            remedy = remedy.remove(option);
            if !kept.is_empty() {
                remedy = remedy.set(option, kept.join(","));
            }
        }
    }
    remedy
}

pub(super) fn notice(warning: &RegressionWarning) -> Notice {
    use RegressionWarning::*;
    let code = match warning {
        NoFrailty => "no_frailty",
        NoDepletion { .. } => "no_depletion",
        AtEdge { .. } => "at_boundary",
        NoLimit { .. } => "no_interval",
        FewUnits { .. } => "few_units",
        NoRobustErrors { .. } | JackknifeFailed { .. } => "no_variance",
        SimultaneousEvents { .. } => "simultaneous_events",
        FollowUpCut { .. } => "follow_up_cut",
        FrailtyAfterGaps => "frailty_after_gaps",
        Unwatched { .. } => "gaps",
        BaselineAtMeans => "baseline_at_means",
        SoleUnit { .. } => "rests_on_one_unit",
        HighLeverage { .. } => "high_leverage",
        FailedResamples { .. } => "failed_resamples",
        Aliased { .. } | EmptyLevels { .. } => "terms_left_out",
        EmptyStrata { .. } => "empty_strata",
        DroppedRows { .. } => "rows_dropped",
        UnobservedDeaths { .. } => "terminal_events_in_gaps",
        _ => "other",
    };
    let notice = Notice::new(code, warning);
    match warning {
        HighLeverage { .. } => {
            notice.remedy(Remedy::new("for intervals that allow for it").set("limits", "corrected"))
        }
        _ => notice,
    }
}
