//! Tests of a level that few units have.

use wobs_dynamic::{Baseline, Model, Regression, RegressionWarning};

use super::fleet::Fleet;
use super::{Plan, share};
use crate::study::markdown;

const LEVEL: f64 = 0.05;

pub fn section(plan: Plan) -> String {
    let equal = Fleet {
        units: 100,
        marked: 0,
        variance: 0.5,
        is_staggered: false,
        hazard: 0.0,
        rate: |_, _| 1.0,
    };
    let staggered = Fleet { is_staggered: true, rate: |_, b| (b - 0.5).exp(), ..equal };
    let ag = Regression::new(Model::AndersenGill);
    let designs = [
        ("equal follow-up", equal, ag.clone().covariates(["a"])),
        ("no frailty", Fleet { variance: 0.0, ..equal }, ag.clone().covariates(["a"])),
        ("staggered, gaps, a second covariate", staggered, ag.clone().covariates(["a", "b"])),
        (
            "the same, Weibull baseline",
            staggered,
            ag.covariates(["a", "b"]).baseline(Baseline::Weibull),
        ),
    ];
    let mut rows = Vec::new();
    for (number, (name, fleet, model)) in (0..).zip(designs) {
        for marked in [2, 3, 5, 10, 50] {
            let tests = plan.each(&[0, number, marked as u64], |seed| {
                let fit = model.fit(&Fleet { marked, ..fleet }.draw(seed)?).ok()?;
                let names_it = |warning: &RegressionWarning| match warning {
                    RegressionWarning::HighLeverage { parameters, .. } => parameters[0].name == "a",
                    _ => false,
                };
                let (a, warns) = (&fit.parameters[0], fit.warnings.iter().any(names_it));
                Some([a.p_value? < LEVEL, a.p_value_corrected? < LEVEL, warns])
            });
            let mut row = vec![name.into(), marked.to_string(), tests.len().to_string()];
            row.extend((0..3).map(|k| share(tests.iter().map(|test| test[k]))));
            rows.push(row);
        }
    }
    let header =
        "design | units in the level | tests | robust rejects | corrected rejects | warned";
    format!(
        "## Few units behind a coefficient\n\n\
         The Andersen–Gill model tests at 5% a level that has no effect. There are 100 units with a rate near 1 and a\n\
         gamma frailty of variance 0.5. Each is observed to age 4, or if staggered to an age between 1 and 4, half of\n\
         them with a gap. There is no test where the level has no event, or rests on one unit.\n\n{}",
        markdown(header, rows)
    )
}
