//! What a reader of a fit should know.

use serde::Serialize;
use wobs_data::engine::words::{counted, number};

use crate::error::quoted;

/// Something that qualifies a fit.
#[derive(Clone, Debug, PartialEq, Serialize, thiserror::Error)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum RegressionWarning {
    #[error(
        "the data show no frailty: xi is infinite, and the other estimates are those of the model \
         without frailty"
    )]
    NoFrailty,
    #[error("the rate does not fall as events accumulate: `{parameter}` is infinite")]
    #[non_exhaustive]
    NoDepletion { parameter: String },
    #[error(
        "`{parameter}` is at the edge of its range, {value}: it has no standard error, and the \
         others' take it as known"
    )]
    #[non_exhaustive]
    AtEdge { parameter: String, value: f64 },
    #[error("a limit of `{parameter}` is missing, because the fits near it failed")]
    #[non_exhaustive]
    NoLimit { parameter: String },
    #[error("with only {units} {}, robust and resampled standard errors tend to be too small", noun(*are_clusters).to_owned() + "s")]
    #[non_exhaustive]
    FewUnits { units: u64, are_clusters: bool },
    #[error("robust standard errors need more {}s than parameters, and the data have {units}", noun(*are_clusters))]
    #[non_exhaustive]
    NoRobustErrors { units: u64, are_clusters: bool },
    #[error("there are no jackknife standard errors: without {} {unit}, {cause}", noun(*are_clusters))]
    #[non_exhaustive]
    JackknifeFailed { unit: String, cause: String, are_clusters: bool },
    #[error(
        "unit {unit} has several events at one age{}; they share the rate that held just before, \
         and one repair follows them", in_all(*count, "cases")
    )]
    #[non_exhaustive]
    SimultaneousEvents { count: u64, unit: String },
    #[error(
        "follow-up is cut at event {last} of each unit, which leaves out {events} of the events"
    )]
    #[non_exhaustive]
    FollowUpCut { last: u32, events: u64 },
    #[error(
        "events that fell in gaps say something about a unit's frailty, and the fit does not use \
         that: the estimates may be biased"
    )]
    FrailtyAfterGaps,
    #[error(
        "no unit was at risk from age {from} to {until}{}; the baseline leaves out the hazard there",
        in_all(*stretches as u64, "stretches")
    )]
    #[non_exhaustive]
    Unwatched { from: f64, until: f64, stretches: usize },
    #[error("covariates of 0 lie far outside the data, so the baseline is given at their means")]
    BaselineAtMeans,
    #[error(
        "{0} on {2} {unit} alone, so the spread among {2}s says nothing of {1} error: there is no \
         robust interval or p-value",
        if parameters.len() == 1 { quoted(parameters) + " rests" } else { quoted(parameters) + " rest" },
        if parameters.len() == 1 { "its" } else { "their" },
        noun(*are_clusters)
    )]
    #[non_exhaustive]
    SoleUnit { parameters: Vec<String>, unit: String, are_clusters: bool },
    #[error(
        "robust intervals are too narrow where few units carry a coefficient: {}",
        corrected(parameters)
    )]
    #[non_exhaustive]
    HighLeverage { parameters: Vec<FewUnitsBehind> },
    #[error(
        "{failed} of {resamples} resamples could not be fitted, {}; in the first, {cause}",
        if *is_usable { "and are left out" } else { "too many for bootstrap errors or intervals" }
    )]
    #[non_exhaustive]
    FailedResamples { failed: u64, resamples: u64, is_usable: bool, cause: String },
    #[error("left out as constant or aliased with earlier terms: {}", quoted(columns))]
    #[non_exhaustive]
    Aliased { columns: Vec<String> },
    #[error("left out as levels of `{column}` that no row of the fit has: {}", quoted(levels))]
    #[non_exhaustive]
    EmptyLevels { column: String, levels: Vec<String> },
    #[error("strata with no event say nothing of the coefficients: {}", quoted(strata))]
    #[non_exhaustive]
    EmptyStrata { strata: Vec<String> },
    #[error(
        "missing values drop {} with {}, and with them {} altogether",
        counted(*rows, "row"), counted(*events, "event"), counted(*units, "unit")
    )]
    #[non_exhaustive]
    DroppedRows { rows: u64, events: u64, units: u64 },
    #[error(
        "unit {unit} has its terminal event while not under observation{}; it counts as censored \
         where its observation ends", in_all(*count, "units")
    )]
    #[non_exhaustive]
    UnobservedDeaths { count: u64, unit: String },
}

/// A coefficient whose robust and corrected intervals disagree.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FewUnitsBehind {
    /// Its name.
    pub name: String,
    /// Its corrected p-value.
    pub p_value: f64,
    /// The degrees of freedom of that.
    pub df: f64,
}

fn corrected(parameters: &[FewUnitsBehind]) -> String {
    /// A message stays within a few lines.
    const MAX_LISTED: usize = 5;
    let one = |FewUnitsBehind { name, p_value, df }: &FewUnitsBehind| {
        format!("`{name}` has a corrected p-value of {} ({df:.1} df)", number(*p_value))
    };
    let mut shown: Vec<String> = parameters.iter().take(MAX_LISTED).map(one).collect();
    if parameters.len() > MAX_LISTED {
        shown.push(format!("and {} more", parameters.len() - MAX_LISTED));
    }
    shown.join("; ")
}

fn noun(are_clusters: bool) -> &'static str {
    if are_clusters { "cluster" } else { "unit" }
}

fn in_all(count: u64, things: &str) -> String {
    if count > 1 { format!(" (the first of {count} such {things})") } else { String::new() }
}
