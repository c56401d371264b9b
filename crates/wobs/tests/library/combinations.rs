//! Options that meet periods, empty pieces and costs.

use serde_json::{Value, json};
use wobs::{Context, Error, Tabulate, fit, forecast, mcf};

use crate::{as_json, fixture, parsed, text};

fn fitted(file: wobs::Source, options: Value) -> Result<Value, Error> {
    Ok(as_json(&fit::analyse(file, &parsed(options), &Context::new())?.document()))
}

fn near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() / expected - 1.0).abs() < 1e-9, "{value} is not {expected}");
}

#[test]
fn no_limit_may_fall_inside_a_period() {
    // Three events in every period of 30.
    let file = || fixture("cases/statistics/periods_cut.csv");
    for periods in ["30", "30,60,90", "rows"] {
        for option in ["from", "until", "since", "as_of", "age_limit"] {
            let options =
                |age| json!({"count": "count", "model": "hpp", "periods": periods, option: age});
            let error = fitted(file(), options(45)).unwrap_err();
            assert_eq!((error.code(), error.option()), ("period_cut", Some(option)), "{error}");
            assert!(error.message().contains("from 30 to 60"), "{error}");
            near(&fitted(file(), options(60)).unwrap()["parameters"][0]["estimate"], 0.1);
        }
    }
    // Records that stop inside a period have counted only that far.
    let partial = text("unit,time,count\na,30,3\na,45,6\n");
    let options =
        json!({"count": "count", "model": "hpp", "periods": 30, "as_of": 45, "layout": "events"});
    assert!(
        fitted(file(), json!({"count": "count", "model": "hpp", "periods": 60, "until": 90}))
            .is_ok()
    );
    near(&fitted(partial, options).unwrap()["parameters"][0]["estimate"], 0.2);
}

#[test]
fn a_piece_without_events_has_upper_limits() {
    // After the break the exposure is 4, so the exact limit of the rate is −ln 0.025 over 4.
    let file = || text("unit,time,event\na,1,Fail\na,2,Fail\na,7,End\nb,3,Fail\nb,7,End\n");
    let result = fitted(file(), json!({"breaks": 5, "at": 6})).unwrap();
    near(&result["parameters"][1]["upper"], -(0.025_f64.ln()) / 4.0);
    near(&result["rates"][0]["mtbf_lower"], 4.0 / -(0.025_f64.ln()));

    // As much exposure again: all of n events fall in it with chance 2⁻ⁿ, and 2⁻⁶ is below 0.025.
    let options = parsed(json!({"breaks": 5, "horizon": 2}));
    let total = forecast::analyse(file(), &options, &Context::new()).unwrap().total.unwrap();
    assert_eq!((total.expected, total.lower, total.upper), (Some(0.0), Some(0.0), Some(5.0)));

    // 200 more of age may hold 184 events by that limit.
    for (estimator, until) in [("nhpp", Value::Null), ("nhpp-hybrid", json!(205))] {
        let options = json!({"breaks": 5, "estimator": estimator, "until": until, "at": [5, 205]});
        let result =
            as_json(&mcf::analyse(file(), &parsed(options), &Context::new()).unwrap().document());
        let upper = |row: usize| result["rows"][row]["upper"].as_f64().unwrap();
        assert!(upper(0) < 6.0 && (175.0..195.0).contains(&upper(1)), "{}", result["rows"]);
    }
}

#[test]
fn costs_are_warned_of_where_they_change_with_age_or_few_carry_the_curve() {
    let codes = |costs: &[u32], options: Value| {
        let rows = costs.iter().zip(1..).map(|(cost, age)| format!("a,{age},Fail,{cost}\n"));
        let file =
            format!("unit,time,event,cost\n{}a,20,End,\nb,20,End,\n", rows.collect::<String>());
        let outcome = mcf::analyse(text(&file), &parsed(options), &Context::new()).unwrap();
        outcome
            .notices
            .iter()
            .map(|notice| notice.code)
            .filter(|code| code.contains("cost"))
            .collect::<Vec<_>>()
    };
    let (plain, model) = (json!({"cost": true}), json!({"cost": true, "estimator": "nhpp"}));
    let rising = [10, 11, 12, 13, 14, 15, 16, 17, 18, 19];
    assert_eq!(codes(&rising, model.clone()), ["cost_changes"]);
    assert!(codes(&rising, plain.clone()).is_empty() && codes(&[7; 10], model).is_empty());
    assert_eq!(codes(&[3, 1, 90, 2, 4, 1, 3, 2, 1, 2], plain), ["skewed_costs"]);
}

#[test]
fn advice_names_a_hybrid_only_if_it_would_differ() {
    let advised = |at: u32| {
        let file = text(
            "unit,time,event\na,0,Start\na,1,Fail\na,6,End\na,8,Start\na,10,End\nb,1,End\nc,1,End\n",
        );
        let options = parsed(json!({"estimator": "np", "at": at}));
        let outcome = mcf::analyse(file, &options, &Context::new()).unwrap();
        outcome.notices.iter().map(ToString::to_string).collect::<String>()
    };
    assert!(advised(9).contains("nhpp-hybrid") && advised(9).contains("local-hybrid"));
    assert!(advised(5).contains("--estimator nhpp") && !advised(5).contains("hybrid"));
}

#[test]
fn no_mean_that_rests_on_one_unit_gets_a_robust_interval() {
    let regressed = |units: &[(&str, u32)], options: Value| {
        let rows = units.iter().zip(0..).map(|(&(level, events), unit)| {
            let events = (1..=events).map(|age| format!("{unit},{age},Fail,{level}\n"));
            events.collect::<String>() + &format!("{unit},10,End,{level}\n")
        });
        let file = text(&format!("unit,time,event,g\n{}", rows.collect::<String>()));
        wobs::regress::analyse(file, &parsed(options), &Context::new()).unwrap()
    };
    let has =
        |outcome: &wobs::regress::Outcome, code| outcome.notices.iter().any(|own| own.code == code);
    let mut units = vec![("a", 1), ("a", 2), ("a", 0), ("a", 5), ("a", 0), ("z", 4)];
    for model in ["poisson", "ag"] {
        let outcome =
            regressed(&units, json!({"covariates": "g", "model": model, "show": "arms", "at": 9}));
        let [many, lone] = &outcome.arms[..] else { panic!("two arms") };
        assert!(many.points[0].lower.is_some() && has(&outcome, "no_variance"), "{model}");
        assert_eq!((lone.points[0].lower, lone.difference[0].lower), (None, None), "{model}");
    }
    let outcome = regressed(&units, json!({"categorical": "g=z", "model": "poisson"}));
    assert!(outcome.fit.parameters.iter().all(|own| own.lower.is_none()));

    units.extend([("z", 1), ("z", 2)]);
    let outcome =
        regressed(&units, json!({"covariates": "g", "model": "poisson", "limits": "corrected"}));
    assert!(has(&outcome, "low_coverage"));
    assert!(has(
        &regressed(&[("a", 2), ("a", 2), ("z", 2), ("z", 2)], json!({"covariates": "g"})),
        "zero_width"
    ));
}
