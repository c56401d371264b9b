//! Links other than exp.

use proptest::prelude::*;
use wobs_dynamic::*;

use crate::literal;
use crate::support::*;
use crate::twins::{assert_is_peak, config, inside, roughened};

/// With one binary covariate every link fits the same rate ratio r, and β is ψ⁻¹(r).
#[test]
fn links_agree_on_two_groups() {
    let mut rows = fixture("bladder.csv");
    rows.iter_mut().for_each(|row| row.x[0] -= 1.0);
    let (data, model) =
        (histories(&rows, &BLADDER), Regression::new(Model::AndersenGill).covariates(["rx"]));
    let usual = model.fit(&data).unwrap();
    let ratio = estimates(&usual)[0].exp();
    let hazard = |fit: &Fit| {
        let treated = Outlook::new().covariates(Profile::new().with("rx", 1));
        let curves = [
            fit.baseline(Some(&[20.0])).remove(0),
            fit.next_event(&treated, Some(&[20.0])).unwrap(),
        ];
        curves.map(|curve| curve.points[0].cumulative_hazard.unwrap())
    };
    for (link, beta) in [(Link::Linear, ratio - 1.0), (Link::Softplus, (ratio.exp2() - 1.0).ln())] {
        let fit = model.clone().link(link).fit(&data).unwrap();
        let (own, other) = (&fit.parameters[0], &usual.parameters[0]);
        assert_close(
            &[own.estimate.unwrap(), own.rate_ratio.unwrap().estimate.unwrap()],
            &[beta, ratio],
            1e-6,
        );
        assert_close(
            &[fit.log_likelihood, own.df.unwrap()],
            &[usual.log_likelihood, other.df.unwrap()],
            1e-6,
        );
        if link == Link::Linear {
            let test = |fit: &Fit| {
                let own = &fit.parameters[0];
                [own.rate_ratio.unwrap().lower, own.p_value, fit.term_tests()[0].p_value]
                    .map(Option::unwrap)
            };
            assert_close(&test(&fit), &test(&usual), 1e-6);
        }
        assert_close(&hazard(&fit), &hazard(&usual), 1e-6);
    }
}

#[test]
fn the_linear_link_gives_no_rate_of_zero_or_less() {
    let mut rows =
        vec![row(0, 0.0, 1.0, 1, &[0.0]), row(1, 0.0, 2.0, 1, &[0.0]), row(2, 0.0, 3.0, 0, &[1.0])];
    let model = Regression::new(Model::AndersenGill).covariates(["x"]).link(Link::Linear);
    let error = model.fit(&histories(&rows, &["x"])).unwrap_err().to_string();
    assert!(error.starts_with("unit 2, row 3") && error.contains("rate to 0"), "{error}");
    rows.extend([row(3, 0.0, 1.5, 1, &[1.0]), row(4, 0.0, 3.0, 0, &[1.0])]);
    let fit = model.fit(&histories(&rows, &["x"])).unwrap();
    let far = Outlook::new().covariates(Profile::new().with("x", 9));
    assert!(fit.next_event(&far, None).unwrap_err().to_string().contains("negative rate"));
}

proptest! {
    #![proptest_config(config(16))]

    #[test]
    fn each_fit_is_the_peak_of_its_literal_likelihood(seed: u64, is_linear: bool, is_weibull: bool, frailty: bool) {
        let process = Process::weibull(1.2, 0.7).xi(1.5);
        let mut rows = simulated(&process, if is_weibull { 60 } else { 30 }, 2.0, 8, seed);
        if !is_weibull {
            rows = roughened(rows);
        }
        rows.iter_mut().for_each(|row| row.x[1] = (-row.x[1]).max(0.0));
        let model = Regression::new(Model::Dynamic)
            .covariates(["a", "b"])
            .link(if is_linear { Link::Linear } else { Link::Softplus })
            .baseline(if is_weibull { Baseline::Weibull } else { Baseline::Nonparametric })
            .baseline_at(Profile::new().with("a", 1))
            .frailty(frailty);
        let fit = model.fit(&histories(&rows, &SIMULATED));
        prop_assume!(!matches!(fit, Err(RegressionError::VanishingRate { .. })));
        let psi = |w: f64| if is_linear { 1.0 + w } else { (1.0 + w.exp()).log2() };
        assert_is_peak(&inside(fit)?, &|p, weight| {
            let mut spells = literal::spells(&rows, Model::Dynamic, &p[..2], |_, age, _| age, |_| 1.0);
            spells.iter_mut().for_each(|spell| spell.rate = psi(spell.rate.ln()) / psi(p[0]));
            let xi = p.last().copied().filter(|_| frailty);
            match xi {
                _ if is_weibull => literal::parametric(&spells, (Baseline::Weibull, p[2], p[3]), xi, weight),
                Some(xi) => literal::marginal_by_em(&spells, xi),
                None => literal::partial(&spells, Ties::Breslow, weight),
            }
        });
    }
}
