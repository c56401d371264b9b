//! Why some of a fit's cells are empty or unbounded.

use wobs_data::{Interval, Sample};
use wobs_io::Remedy;
use wobs_nhpp::{ParameterKind, RateEstimate};

use super::ParameterEstimate;
use crate::{Notice, number};

pub(super) fn of_parameter(estimate: &ParameterEstimate) -> impl Iterator<Item = Notice> + use<> {
    let (parameter, name) = (&estimate.parameter, &estimate.parameter.name);
    // No frailty is an ordinary result, which has no standard error of either kind.
    let is_no_frailty =
        parameter.kind == ParameterKind::FrailtyVariance && parameter.estimate == 0.0;
    let of_error = (parameter.robust_se.is_none() && !is_no_frailty).then(|| {
        let message = "a robust standard error is not estimable from one unit or from no event";
        Notice::new("no_variance", message)
    });
    let of_interval = match estimate.interval {
        None if is_no_frailty => Some(
            Notice::new("at_boundary", format!("{name} is 0, where it has no standard error"))
                .remedy(Remedy::new("for a confidence interval").set("ci", "profile")),
        ),
        None => Some(Notice::new("no_interval", format!("{name} has no interval of this kind"))),
        Some(Interval { lower, upper }) => (!(upper - lower).is_finite()).then(|| {
            Notice::new("unbounded_interval", format!("{name} has an unbounded interval"))
        }),
    };
    of_error.into_iter().chain(of_interval)
}

pub(super) fn of_rate(sample: &Sample, age: f64, rate: Option<RateEstimate>) -> Option<Notice> {
    let (code, why) = match rate {
        None if age < sample.origin() => {
            ("before_origin", "is not estimated: events count from later")
        }
        None => ("not_estimable", "is 0 or infinite in this model, or overflows"),
        Some(own) if own.limits.is_none() => {
            ("no_interval", "is 0, so it has no interval and no MTBF")
        }
        Some(own) if own.rate == 0.0 => ("at_boundary", "is 0, so the MTBF has only a lower limit"),
        Some(_) if sample.spans(age) => return None,
        Some(_) => ("extrapolated", "lies past the data"),
    };
    Some(Notice::new(code, format!("the intensity at {} {why}", number(age))))
}
