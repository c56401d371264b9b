//! When the chosen method is known to do badly on data like these, and what to use instead.
//!
//! The thresholds follow Zuo (2010), §3.6.3 and §3.8.2, and the studies in `docs/intervals.md`.

use wobs_ci::{IntervalProcedure, Method, Resampling};
use wobs_data::{Sample, TimeByRiskSize, Variance};
use wobs_io::Remedy;

use super::{CurveMethod, Estimator, costs, varies_units};
use crate::{Notice, counted, number};

/// From this share of ages with one unit or none at risk, the usual intervals lose coverage.
const THIN: f64 = 0.05;
/// From this share the estimate itself is shaky, whatever the intervals.
const VERY_THIN: f64 = 0.3;
/// With fewer units or events than this, large-sample intervals are too narrow.
const FEW: u64 = 20;

/// A notice if one or two units were at risk over much of the range that leads up to `ages`.
fn carried_by_few(sample: &Sample, ages: &[f64]) -> Option<Notice> {
    let origin = sample.origin();
    let last = ages.iter().copied().fold(origin, f64::max).min(sample.horizon());
    let hundredth = |step: u32| origin + (last - origin) * ((f64::from(step) + 0.5) / 100.0);
    let at_risk = sample.at_risk(&(0..100).map(hundredth).collect::<Vec<_>>());
    let percent = at_risk.iter().filter(|units| matches!(units, 1 | 2)).count();
    (percent as f64 / 100.0 >= THIN).then(|| {
        let message = format!(
            "one or two units carry the curve over {percent}% of the ages up to {}; if units \
             differ, its intervals can cover too seldom, which `wobs coverage` measures",
            number(last)
        );
        Notice::new("small_risk_sets", message)
    })
}

impl CurveMethod {
    /// What is known to go wrong with this method on data like these, at these ages.
    pub(crate) fn advice(&self, sample: &Sample, ages: &[f64]) -> Vec<Notice> {
        let TimeByRiskSize { none, one, two, more } = sample.risk_sets().time_by_size();
        let percent = |time: f64| 100.0 * time / (none + one + two + more);
        let thin = percent(none + one) / 100.0;
        // A hybrid differs from the nonparametric estimate only from the first gap on.
        let first_gap = sample.risk_sets().unwatched().first().map(|gap| gap.start);
        let meets_gap = first_gap.is_some_and(|start| ages.iter().any(|&age| age > start));
        let mut advice = Vec::new();
        if sample.unit_count() == 1 {
            let message = "one unit cannot show how units differ: the intervals speak of it alone";
            advice.push(Notice::new("one_unit", message));
        } else if thin >= VERY_THIN {
            advice.push(self.small_risk_sets(percent(none), percent(one), meets_gap));
        } else if one + two > 0.0 && sample.unit_count() > 2 {
            advice.extend(carried_by_few(sample, ages));
        }
        if self.estimator == Estimator::Np && !self.has_terminal && meets_gap {
            let remedy = Remedy::new("to fill them in").set("estimator", "local-hybrid");
            advice.push(Notice::new("gaps", "the risk set is empty at some ages").remedy(remedy));
        }
        advice.extend(self.why_coverage_is_low(sample, thin).map(|reason| {
            let message = format!(
                "these intervals are known to cover too seldom {reason}, which `wobs coverage` measures"
            );
            let remedy = Remedy::new("for the default ones").remove("variance").remove("ci");
            Notice::new("low_coverage", message).remedy(remedy)
        }));
        advice.extend(costs::carried_by_few(sample));
        if self.estimator == Estimator::Nhpp || self.estimator.has_model() && meets_gap {
            let options = ["estimator", "model", "breaks", "frailty", "periods"].into_iter();
            let remedy = options.fold(Remedy::new("for a curve that follows it"), Remedy::remove);
            advice.extend(costs::changing_with_age(sample).map(|notice| notice.remedy(remedy)));
        }
        if wobs_truncated::looks_truncated(sample) {
            advice.push(Notice::new(
                "looks_truncated",
                "every unit has an event, although events are few; if units without one are missing \
                 (zero-truncated data), this MCF is far too high: see `wobs truncated`",
            ));
        }
        advice
    }

    fn small_risk_sets(&self, none: f64, one: f64, meets_gap: bool) -> Notice {
        const CODE: &str = "small_risk_sets";
        let shares = match none < 0.5 {
            true => format!("{one:.0}% of the age range had one unit at risk"),
            false => {
                format!("{none:.0}% of the age range had no unit at risk and {one:.0}% had one")
            }
        };
        let message = shares + ", where intervals can cover too seldom if units differ";
        if self.estimator == Estimator::Nhpp || self.estimator.has_model() && meets_gap {
            Notice::new(CODE, message + "; the estimate leans on the model: see `wobs fit`")
        } else if self.has_terminal {
            // No other estimator allows for terminal events, so none is offered.
            Notice::new(CODE, message)
        } else {
            let better = if meets_gap { "nhpp-hybrid" } else { "nhpp" };
            let remedy = Remedy::new("for more precision, if `wobs fit` finds a model that suits");
            Notice::new(CODE, message).remedy(remedy.set("estimator", better))
        }
    }

    fn why_coverage_is_low(&self, sample: &Sample, thin: f64) -> Option<String> {
        let (units, events) = (sample.unit_count(), sample.event_count());
        let (method, variance) = (self.interval.method(), self.variance);
        let is_model = self.estimator == Estimator::Nhpp;
        let assumes_poisson = method == Method::Profile
            || (!varies_units(method)
                && (variance == Variance::Poisson || (variance == Variance::Zuo && is_model)));
        match method.resampling() {
            // Totals allow nothing else, and have a notice of their own.
            _ if events == 0 || units == 1 || !self.process.has_histories => None,
            _ if assumes_poisson => {
                Some("under heterogeneity, since they assume a Poisson process".into())
            }
            _ if !varies_units(method) && variance == Variance::Calibrated => None,
            _ if thin >= THIN && !is_model => Some(format!(
                "when {:.0}% of the age range has one unit or none at risk",
                100.0 * thin
            )),
            Resampling::Variances => None,
            _ if units < FEW => Some(format!("with {}", counted(units, "unit"))),
            _ if events < FEW => Some(format!("with {}", counted(events, "event"))),
            _ => None,
        }
    }
}
