//! The coverage of each kind of interval.

use wobs_dynamic::{
    AgeScale, Baseline, Fit, IntervalBasis, Link, MeanPoint, Model, Profile, Regression,
    StandardErrors,
};

use super::fleet::Fleet;
use super::{Plan, share};
use crate::study::markdown;

/// A bootstrap is hundreds of fits, so its cells have this many times fewer data sets.
const BOOTSTRAP_SAVING: u64 = 4;
const RESAMPLES: usize = 199;
/// The age at which means are judged.
const AGE: f64 = 3.0;
const HAZARD: f64 = 0.15;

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

fn of_point(point: &MeanPoint) -> Option<(f64, f64)> {
    point.lower.zip(point.upper)
}

/// Adds the means at an age by which a unit of rate 1 has `baseline` events.
fn with_means(mut case: Case, baseline: f64) -> Case {
    // The mean of exp(b − 0.75) over the uniform b.
    let untreated = baseline * 1.0_f64.exp_m1() * (-0.75_f64).exp();
    case.targets.push(("mean at a = 1, b = 0.25", baseline, |fit| {
        let given = Profile::new().with("a", 1).with("b", 0.25);
        of_point(&fit.mean_curves(&[given], Some(&[AGE])).ok()?[0][0])
    }));
    case.targets.push(("mean of arm 0", untreated, |fit| {
        of_point(&fit.arms("a", Some(&[AGE])).ok()?[0].points[0])
    }));
    case.targets.push(("difference of the arms", untreated * 0.5_f64.exp_m1(), |fit| {
        of_point(&fit.arms("a", Some(&[AGE])).ok()?[1].difference[0])
    }));
    case
}

/// Adds the last stretch of `a`, and the tests of a drift as intervals that hold their p-values.
fn with_diagnostics(mut case: Case) -> Case {
    fn kept(fit: &Fit, is_robust: bool) -> Option<(f64, f64)> {
        let all = fit.proportional_tests(AgeScale::Identity).ok()?.pop()?;
        Some((0.0, if is_robust { all.robust_p_value? } else { all.p_value? }))
    }
    case.targets.push(("a on its last stretch", 0.5, |fit| {
        let last = fit.effects_over_age().ok()?.into_iter().rfind(|own| own.name == "a")?;
        last.lower.zip(last.upper)
    }));
    case.targets.push(("no drift: robust test", 0.05, |fit| kept(fit, true)));
    case.targets.push(("no drift: plain test", 0.05, |fit| kept(fit, false)));
    case
}

fn cases() -> Vec<Case> {
    let rate = |a: f64, b: f64| (0.5 * a + b - 0.75).exp();
    let fleet =
        Fleet { units: 200, marked: 100, variance: 0.5, is_staggered: true, hazard: 0.0, rate };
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
    let mortal = Fleet { hazard: HAZARD, ..fleet };
    // The mean of frailty times time alive, which is the chance of death over its hazard.
    let lived = (1.0 - (1.0 + fleet.variance * HAZARD * AGE).powf(-1.0 / fleet.variance)) / HAZARD;
    let weibull = resampled().baseline(Baseline::Weibull);
    let mut joint =
        Case { saving: 2, ..case("joint frailty", mortal, Regression::new(Model::JointFrailty)) };
    joint.targets.push(("a on death", 0.0, |fit| limits(fit, "death:a")));
    joint.targets.push(("power", 1.0, |fit| limits(fit, "power")));
    joint.targets.push(("xi", 1.0 / fleet.variance, |fit| limits(fit, "xi")));
    vec![
        with_diagnostics(with_means(case("robust", fleet, ag()), AGE)),
        case("corrected", fleet, ag().interval_basis(IntervalBasis::Corrected)),
        case("linear link", linear, ag().link(Link::Linear)),
        case("softplus link", softplus, ag().link(Link::Softplus)),
        Case { saving: BOOTSTRAP_SAVING, ..case("bootstrap", fleet, resampled()) },
        case("robust", small, ag()),
        case("corrected", small, ag().interval_basis(IntervalBasis::Corrected)),
        Case { saving: BOOTSTRAP_SAVING, ..case("bootstrap, Weibull baseline", small, weibull) },
        with_means(case("negative binomial", fleet, Regression::new(Model::NegativeBinomial)), AGE),
        with_means(case("Poisson, robust", fleet, Regression::new(Model::Poisson)), AGE),
        with_diagnostics(with_means(
            case("Ghosh–Lin", mortal, Regression::new(Model::GhoshLin)),
            lived,
        )),
        joint,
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
         uniform measurement `b`. A bootstrap has {RESAMPLES} resamples. Means are at age {AGE}. In the models\n\
         with deaths, units die at a hazard of {HAZARD} times their frailty. For a test, coverage is the share not rejected at 5%.\n\n{}",
        markdown("interval | units | of | data sets with one | coverage", rows)
    )
}
