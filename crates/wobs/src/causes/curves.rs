//! The curve of each cause, and its share of the whole.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rayon::prelude::*;
use wobs_causes::{Cause, Causes};
use wobs_ci::Confidence;
use wobs_data::Sample;

use crate::curves::{CurveMethod, Estimator, Per, Point, Points, caveats};
use crate::{Context, Error, Notice, counted};

/// What tables call the events that have no cause.
const NO_CAUSE: &str = "(none)";
/// Causes that are fitted side by side.
const BATCH: usize = 32;
/// Thousands of rare causes may each have a notice; this many kinds are spelled out.
const MAX_NOTICES: usize = 10;

/// The curve of one cause.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CauseCurve {
    /// The cause, or `None` for the events that have none.
    pub cause: Option<String>,
    /// Its number of events.
    pub events: u64,
    /// Its curve. If it has none, the points have no values and a notice says why.
    pub points: Points,
    /// Its curve at the age at which causes are ranked.
    pub ranked_point: Option<Point>,
    /// Its share of the sum of all the curves there.
    pub share: Option<f64>,
}

impl CauseCurve {
    /// The cause as tables name it: `(none)` for the events that have none.
    pub fn label(&self) -> &str {
        label(self.cause.as_deref())
    }
}

/// What tables call a cause, or with `None` the events that have none.
pub fn label(cause: Option<&str>) -> &str {
    cause.unwrap_or(NO_CAUSE)
}

/// Fits the causes of one group after another.
pub(super) struct Fitter<'a> {
    pub(super) method: &'a CurveMethod,
    /// Made once, so that all causes share its critical values.
    pub(super) confidence: Confidence,
    pub(super) at: Option<&'a [f64]>,
    pub(super) context: &'a Context,
}

/// The curves of one group.
#[derive(Default)]
pub(super) struct Fitted {
    pub(super) curves: Vec<CauseCurve>,
    pub(super) notices: Vec<Notice>,
    pub(super) failures: Vec<Error>,
}

impl Fitter<'_> {
    /// The last age that was asked for and that the estimator reaches, or else the horizon.
    pub(super) fn ranking_age(&self, sample: &Sample) -> f64 {
        let asked = self.at.into_iter().flatten().copied();
        let reached =
            asked.filter(|&age| self.method.estimator == Estimator::Nhpp || sample.spans(age));
        reached.reduce(f64::max).unwrap_or(sample.horizon())
    }

    fn fit(&self, cause: &Cause<'_>, age: f64) -> (CauseCurve, Result<Vec<Notice>, Error>) {
        let (sample, method) = (cause.sample(), self.method);
        let ages = self.at.map_or_else(|| method.default_ages(&sample), Vec::from);
        let (estimator, procedure) = (method.build(), method.interval.procedure());
        let curve = self.confidence.curve(&sample, estimator.as_ref(), procedure.as_ref(), &ages);
        let curve = curve.map(|curve| curve.per(method.per));
        let at_risk = sample.at_risk(&ages).into_iter().map(|units| units as f64).collect();
        // Of ages within the tolerance of the horizon, the default ones keep the first.
        let place = ages.iter().position(|&own| own == age);
        let place = place.or(self.at.is_none().then(|| ages.len() - 1));
        let points = Points::new(ages, at_risk, curve.as_ref().ok());
        let notices = curve.map(|curve| caveats(&sample, points.ages(), &curve));
        let curve = CauseCurve {
            cause: cause.name().map(String::from),
            events: sample.event_count(),
            ranked_point: place.and_then(|place| points.get(place)),
            points,
            share: None,
        };
        (curve, notices.map_err(Error::from))
    }

    pub(super) fn fit_all(&self, causes: &Causes, age: f64) -> Result<Fitted, Error> {
        let all: Vec<_> = causes.iter().collect();
        let (mut fitted, mut shared) = (Fitted::default(), Shared::new());
        let step = self.context.step("causes");
        for batch in all.chunks(BATCH) {
            self.context.check()?;
            let fits: Vec<_> = batch.par_iter().map(|cause| self.fit(cause, age)).collect();
            for (curve, notices) in fits {
                if curve.cause.is_none() {
                    let message = format!(
                        "no cause is given for {}, listed as {NO_CAUSE} and left out of the test",
                        counted(curve.events, "event")
                    );
                    fitted.notices.push(Notice::new("events_without_cause", message));
                }
                let notices = notices.unwrap_or_else(|failure| {
                    let notice = Notice::failure("no estimate", &failure);
                    fitted.failures.push(failure);
                    vec![notice]
                });
                for notice in notices {
                    let entry =
                        shared.entry(notice.message.clone()).or_insert((notice, Vec::new()));
                    entry.1.push(fitted.curves.len());
                }
                fitted.curves.push(curve);
            }
            step.advance(batch.len() as u64, all.len() as u64);
        }
        fitted.notices.extend(condensed(shared, &fitted.curves));
        Ok(fitted)
    }
}

/// Each distinct notice, with the positions of the causes that have it.
type Shared = BTreeMap<String, (Notice, Vec<usize>)>;

/// Gives each notice once, with the first cause that it is about; the commonest come first.
fn condensed(shared: Shared, curves: &[CauseCurve]) -> Vec<Notice> {
    let mut shared: Vec<_> = shared.into_values().collect();
    shared.sort_by_key(|(_, about)| (Reverse(about.len()), about[0]));
    let rest = shared.split_off(shared.len().min(MAX_NOTICES));
    let mut about: Vec<_> = rest.into_iter().flat_map(|(_, about)| about).collect();
    about.sort_unstable();
    about.dedup();
    if !about.is_empty() {
        shared.push((Notice::new("more_notices", "further warnings are left out"), about));
    }
    let subject = |about: &[usize]| match (curves[about[0]].label(), about.len() - 1) {
        (first, 0) => format!("cause {first}"),
        (first, more) => format!("cause {first} and {}", counted(more as u64, "other")),
    };
    shared.into_iter().map(|(notice, about)| notice.about(&subject(&about))).collect()
}
