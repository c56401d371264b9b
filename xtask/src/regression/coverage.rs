//! The coverage of each kind of interval.

use wobs_dynamic::{Baseline, Fit, IntervalBasis, Link, Model, Regression, StandardErrors};

use super::fleet::Fleet;
use super::{Plan, share};
use crate::study::markdown;

/// A bootstrap is hundreds of fits, so its cells have this many times fewer data sets.
const BOOTSTRAP_SAVING: u64 = 4;
const RESAMPLES: usize = 199;

/// An interval of a fit.
type Limits = fn(&Fit) -> Option<(f64, f64)>;

struct Case {
    name: &'static str,
    fleet: Fleet,
    model: Regression,
    saving: u64,
    /// What is estimated, with its true value.
    targets: Vec<(&'static str, f64, Limits)>,
}

fn limits(fit: &Fit, name: &str) -> Option<(f64, f64)> {
    fit.parameter(name).and_then(|own| own.lower.zip(own.upper))
}

fn cases() -> Vec<Case> {
    let rate = |a: f64, b: f64| (0.5 * a + b - 0.75).exp();
    let fleet = Fleet { units: 200, marked: 100, variance: 0.5, is_staggered: true, rate };
    let case = |name, fleet, model: Regression| Case {
        name,
        fleet,
        model: model.covariates(["a", "b"]),
        saving: 1,
        targets: vec![("a", 0.5, |fit| limits(fit, "a")), ("b", 1.0, |fit| limits(fit, "b"))],
    };
    let ag = || Regression::new(Model::AndersenGill);
    let resampled = || ag().standard_errors(StandardErrors::Bootstrap).resamples(RESAMPLES, 1);
    let linear = Fleet { rate: |a, b| 0.6 * (1.0 + 0.5 * a + b), ..fleet };
    let softplus = Fleet { rate: |a, b| 0.6 * (1.0 + (0.5 * a + b).exp()).log2(), ..fleet };
    let small = Fleet { units: 30, marked: 15, ..fleet };
    let weibull = resampled().baseline(Baseline::Weibull);
    vec![
        case("robust", fleet, ag()),
        case("corrected", fleet, ag().interval_basis(IntervalBasis::Corrected)),
        case("linear link", linear, ag().link(Link::Linear)),
        case("softplus link", softplus, ag().link(Link::Softplus)),
        Case { saving: BOOTSTRAP_SAVING, ..case("bootstrap", fleet, resampled()) },
        case("robust", small, ag()),
        case("corrected", small, ag().interval_basis(IntervalBasis::Corrected)),
        Case { saving: BOOTSTRAP_SAVING, ..case("bootstrap, Weibull baseline", small, weibull) },
    ]
}

pub fn section(plan: Plan) -> String {
    let mut rows = Vec::new();
    for (number, Case { name, fleet, model, saving, targets }) in (0..).zip(cases()) {
        let plan = Plan { datasets: plan.datasets.div_ceil(saving), ..plan };
        let found = plan.each(&[1, number], |seed| {
            let fit = model.fit(&fleet.draw(seed)?).ok()?;
            Some(targets.iter().map(|(_, _, limits)| limits(&fit)).collect::<Vec<_>>())
        });
        for (k, &(target, truth, _)) in targets.iter().enumerate() {
            let own: Vec<_> = found.iter().filter_map(|limits| limits[k]).collect();
            let covered = share(own.iter().map(|&(lower, upper)| lower <= truth && truth <= upper));
            let intervals = format!("{} of {}", own.len(), plan.datasets);
            rows.push(vec![
                name.into(),
                fleet.units.to_string(),
                target.into(),
                intervals,
                covered,
            ]);
        }
    }
    format!(
        "## Coverage of 95% intervals\n\n\
         Units have a gamma frailty of variance 0.5, staggered ends and gaps, a level `a` that half of them have, and a\n\
         uniform measurement `b`. A bootstrap has {RESAMPLES} resamples.\n\n{}",
        markdown("interval | units | of | data sets with one | coverage", rows)
    )
}
