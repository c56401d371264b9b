//! The table of a curve, and why some of its cells are empty.

use wobs_ci::{Curve, Interval};
use wobs_data::{Estimate, Sample};
use wobs_io::{Column, Table};

use super::choices::Kind;
use crate::report::{counted, number};

/// The ages at which a curve steps or bends, and the horizon.
pub fn usual_ages(sample: &Sample, kind: Kind) -> Vec<f64> {
    let mut ages: Vec<f64> = sample.event_ages().to_vec();
    if matches!(kind, Kind::LocalHybrid | Kind::NhppHybrid) {
        // Where watching first starts there is nothing to report yet.
let gaps = sample.risk_sets().unwatched().iter().filter(|gap| gap.start > sample.origin());
ages.extend(gaps.flat_map(|gap| [gap.start, gap.end]));
    }
    ages.push(sample.horizon());
    ages.sort_by(f64::total_cmp);
    ages.dedup_by(|later, earlier| !wobs_data::engine::is_after(*later, *earlier));
    ages
}

/// The rows of one or more curves. NaN stands for an empty cell.
#[derive(Default)]
pub struct Rows {
    labels: Vec<Option<String>>,
    time: Vec<f64>,
    at_risk: Vec<f64>,
    /// `mcf`, `se`, `lower`, `upper` and `filled`.
    values: [Vec<f64>; 5],
}

impl Rows {
    /// Adds a curve, or empty rows in place of one that failed.
    pub fn add(
        &mut self,
        label: Option<&str>,
        ages: &[f64],
        at_risk: impl IntoIterator<Item = f64>,
        curve: Option<&Curve>,
    ) {
        self.time.extend(ages);
        self.at_risk.extend(at_risk);
        if let Some(label) = label {
            self.labels.resize(self.time.len(), Some(label.to_owned()));
        }
        for index in 0..ages.len() {
            let estimate: Option<Estimate> = curve.and_then(|curve| curve.estimates[index]);
            let limits: Option<Interval> = curve.and_then(|curve| curve.intervals[index]);
            let cells: [Option<f64>; 5] = [
                estimate.map(|estimate| estimate.mcf),
                estimate.and_then(|estimate| estimate.se()),
                limits.map(|limits| limits.lower),
                limits.map(|limits| limits.upper),
                estimate.map(|estimate| estimate.filled),
            ];
            for (column, cell) in self.values.iter_mut().zip(cells) {
                column.push(cell.unwrap_or(f64::NAN));
            }
        }
    }

    /// The table, with the labels first under the given name.
    pub fn table(self, label: Option<&str>) -> Table {
        let mut table = Table::new();
        if let Some(name) = label {
            table = table.with(name, self.labels);
        }
        let at_risk: Column = match self.at_risk.iter().all(|units| units.fract() == 0.0) {
            true => self.at_risk.iter().map(|&units| units as u64).collect(),
            false => self.at_risk.into(),
        };
        let named = ["mcf", "se", "lower", "upper", "filled"].into_iter().zip(self.values);
        let table: Table = table.with("time", self.time).with("at_risk", at_risk);
        named.fold(table, |table, (name, values)| table.with(name, values))
    }
}

/// The fit's warnings, and one for each kind of cell that is empty, unbounded or extrapolated.
pub fn caveats(sample: &Sample, ages: &[f64], curve: &Curve) -> Vec<String> {
    let mut notes: Vec<String> = curve.warnings.iter().map(ToString::to_string).collect();
    let (origin, horizon) = (number(sample.origin()), number(sample.horizon()));
    let mut note = |applies: &dyn Fn(f64, Option<Estimate>, Option<Interval>) -> bool,
                    what: &str| {
        let mut found =
            (0..ages.len()).filter(|&i| applies(ages[i], curve.estimates[i], curve.intervals[i]));
        if let Some(first) = found.next() {
            let more: String = match found.count() as u64 {
                0 => String::new(),
                count => format!(" and {}", counted(count, "other age")),
            };
            notes.push(format!("at {}{more} {what}", number(ages[first])));
        }
    };
    let is_early = |age: f64| age < sample.origin() && !sample.spans(age);
    let is_late = |age: f64| age > sample.horizon() && !sample.spans(age);
    note(
        &|age, _, _| is_early(age),
        &format!("the MCF is not estimable: events count from {origin}"),
    );
    note(
        &|age, estimate, _| is_late(age) && estimate.is_none(),
        &format!(
            "the MCF is not estimable: the data end at {horizon}, and only the nhpp estimator goes further, as far as its mean stays finite"
        ),
    );
    note(
        &|age, estimate, _| is_late(age) && estimate.is_some(),
        &format!("the MCF is extrapolated: the data end at {horizon}"),
    );
    note(
        &|age, estimate, _| sample.spans(age) && estimate.is_none(),
        "the MCF is not estimable: it overflows, or no watched ages lie beside a gap",
    );
    note(
        &|_, estimate, _| estimate.is_some_and(|at| at.variance.is_none()),
        "the variance is not estimable: no two units were watched together at an event, no event has a cost yet, or its formula is negative",
    );
    note(
        &|_, estimate, limits| limits.is_none() && estimate.is_some_and(|at| at.variance.is_some()),
        "there are no limits: this procedure needs a positive mean, more than one unit or more resamples with an estimate",
    );
    note(
        &|_, _, limits| limits.is_some_and(|it| !(it.upper - it.lower).is_finite()),
        "a limit is unbounded: nobody had been watched yet, or too many resamples have no variance",
    );
    note(
        &|age, _, limits| age > sample.origin() && limits.is_some_and(|it| it.lower == it.upper),
        "the interval has no width, because the units do not differ; the default interval allows for chance",
    );
    if curve.failed_resamples > 0 {
        let failed: String = counted(curve.failed_resamples, "resample");
        notes.push(format!("{failed} could not be fitted and did not count"));
    }
    notes
}
