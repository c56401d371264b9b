//! Formulas, counts, predictions, diagnostics and deaths in `wobs regress`. The numbers are from R's
//! survival 3.5-3, MASS 7.3-58 and mets 1.3.2.

use serde_json::Value;

use crate::cases::{at, run_in};
use crate::run::{assert_close, root, shared, wobs, wobs_on};

const TRIAL: &str = "regress fixtures/trial.csv --terminal death";
const BLADDER: &str = "regress fixtures/bladder.csv";

fn fit(start: &str, more: &str) -> Value {
    run_in(&root(), &format!("{start} --format json {more}")).json()
}

/// The first rows of a table have these values under a key.
#[track_caller]
fn assert_column(table: &Value, key: &str, expected: &[f64]) {
    expected
        .iter()
        .enumerate()
        .for_each(|(row, &value)| assert_close(&table[row][key], value, 2e-6));
}

fn names(table: &Value) -> String {
    table
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row["name"].as_str().unwrap())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn formulas_agree_with_coxph() {
    type Case<'a> = (&'a str, &'a str, &'a [f64], &'a [f64], f64);
    let cases: [Case<'_>; 5] = [
        (
            "arm*grade+log(age)",
            "arm=drug grade=mid grade=top log(age) arm=drug:grade=mid arm=drug:grade=top",
            &[-0.27660454, 0.39140167, 0.540372531, 0.701383791, -0.283233748, -0.278196531],
            &[0.299861755, 0.288374578, 0.263810749, 0.495288929, 0.442040372, 0.385224078],
            -1258.68832,
        ),
        (
            "grade/age",
            "grade=mid grade=top grade=low:age grade=mid:age grade=top:age",
            &[0.81106362, -1.2735032, 0.00432667218, -0.00408688287, 0.0302745514],
            &[1.1458538, 0.999801825, 0.00985169672, 0.0139449944, 0.0119402688],
            -1260.92075,
        ),
        (
            "arm+poly(age,2)+strata(grade)+cluster(site)",
            "arm=drug poly(age,2)1 poly(age,2)2",
            &[-0.49263459, 3.69311137, 1.58590213],
            &[0.195099025, 1.37544479, 1.89435192],
            -970.150876,
        ),
        (
            "arm+I((age-60)^2/100)+offset(log(w))",
            "arm=drug I((age-60)^2/100)",
            &[-0.559470183, 0.0979741342],
            &[0.213335753, 0.0725807496],
            -1316.39429,
        ),
        // R's `ns` spans the same curves in another basis.
        (
            "arm+spline(age,4)",
            "arm=drug spline(age,4)1",
            &[-0.45681328],
            &[0.161082237],
            -1257.49491,
        ),
    ];
    for (formula, expected, estimates, errors, likelihood) in cases {
        let result = fit(TRIAL, &format!("--formula {formula}"));
        assert!(names(&result["parameters"]).starts_with(expected), "{result}");
        assert_column(&result["parameters"], "estimate", estimates);
        assert_column(&result["parameters"], "robust_se", errors);
        assert_close(&result["log_likelihood"], likelihood, 1e-8);
    }
}

#[test]
fn terms_have_joint_tests_and_the_covariances_are_given() {
    let result = fit(TRIAL, "--formula arm*grade+log(age)");
    assert_eq!(names(&result["terms"]), "arm grade log(age) arm:grade");
    assert_close(&result["terms"][3]["statistic"], 0.600540269, 2e-6);
    assert_close(&result["terms"][3]["p_value"], (-0.600540269_f64 / 2.0).exp(), 2e-6);
    assert_close(&result["covariance"]["rows"][0][4], -0.0989502582, 2e-6);
    assert_close(
        &fit(TRIAL, "--formula arm+ns(age,df=4)")["terms"][1]["statistic"],
        7.59739166,
        2e-6,
    );
    let corrected = fit(TRIAL, "--formula arm+cluster(site) --limits corrected");
    assert_column(
        &corrected["terms"],
        "p_value",
        &[corrected["parameters"][0]["p_value"].as_f64().unwrap()],
    );
}

#[test]
fn weights_and_coefficients_by_event_agree_with_coxph() {
    let weighted = fit(BLADDER, "--covariates rx,number --weights size");
    assert_column(&weighted["parameters"], "estimate", &[-0.69480216, 0.190079881]);
    assert_column(&weighted["parameters"], "robust_se", &[0.289322837, 0.0566079457]);
    assert_column(&weighted["parameters"], "se", &[0.158566061, 0.0366994733]);
    assert!(weighted["units"] == 85 && weighted["events"] == 112);
    let by_event =
        &fit(BLADDER, "--covariates rx --model pwp --by-event --last-event 3")["parameters"];
    assert_eq!(names(by_event), "rx:event=1 rx:event=2 rx:event=3");
    assert_column(by_event, "estimate", &[-0.370606438, -0.375884043, 0.117372871]);
    assert_column(by_event, "robust_se", &[0.304321992, 0.42424078, 0.390708688]);
}

#[test]
fn counts_agree_with_glm_nb_and_glm() {
    let negbin = fit(TRIAL, "--covariates arm,age --model negbin");
    assert_column(
        &negbin["parameters"],
        "estimate",
        &[-0.526663313, 0.00965643103, (-0.601533994_f64).exp(), 2.16974394],
    );
    assert_column(
        &negbin["parameters"],
        "se",
        &[0.170071195, 0.00631721028, 0.419455118 * (-0.601533994_f64).exp()],
    );
    assert_close(&negbin["frailty_variance"], 1.0 / 2.16974394, 2e-6);
    assert_close(&negbin["log_likelihood"], -260.753125, 1e-8);
    assert_column(&negbin["rates"], "rate", &[1.01831508, 0.60138862]);
    let poisson = fit(TRIAL, "--covariates arm,age --model poisson");
    assert_column(&poisson["parameters"], "estimate", &[-0.489168023, 0.0126501366]);
    assert_column(&poisson["parameters"], "se", &[0.124625786, 0.00461209424]);
    // HC0 and HC2, from R's hat values.
    assert_column(&poisson["parameters"], "robust_se", &[0.170300094, 0.00788607674]);
    assert_column(&poisson["parameters"], "corrected_se", &[0.172383423, 0.00800325073]);
    assert_close(&poisson["log_likelihood"], -277.750078, 1e-8);
}

#[test]
fn a_count_needs_a_unit_and_a_positive_exposure() {
    let line = "regress - --model poisson --count n --exposure years --covariates arm";
    let good = "id,arm,n,years\np,a,0,1\np,a,3,1\nq,a,0,4\nr,b,2,0.5\ns,b,1,1\n";
    let result = wobs_on(good, &format!("{line} --format json")).json();
    assert_column(&result["rates"], "rate", &[3.0 / 6.0, 3.0 / 1.5]);
    for (row, words) in [
        ("t,b,0,0", "exposure is 0"),
        ("t,b,2,0", "exposure is 0"),
        ("t,b,1,-1", "is -1"),
        ("t,b,1,", "empty"),
    ] {
        wobs_on(format!("{good}{row}\n"), line).fails(1, &["unit t", words]);
    }
    wobs_on("arm,n,years\na,1,1\na,0,1\nb,2,1\n", line).fails(1, &["--unit"]);
    wobs_on(good, &format!("{line} --until 1")).fails(2, &["no ages of events"]);
    wobs_on(good, "regress - --count n --exposure years").fails(2, &["--model negbin"]);
    wobs_on(good, &format!("{line} --frailty")).fails(2, &["negative binomial"]);
}

#[test]
fn diagnostics_agree_with_cox_zph_and_dfbeta() {
    let start = format!("{BLADDER} --covariates rx,size,number");
    let result = fit(&start, "--show proportional,influence");
    assert_eq!(names(&result["proportional"]), "rx size number GLOBAL");
    assert_column(
        &result["proportional"],
        "statistic",
        &[0.914999248, 2.36431162, 1.40951271, 3.76106009],
    );
    let tenth: Vec<_> = result["influence"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|row| row["unit"] == "10")
        .cloned()
        .collect();
    assert_column(&tenth.into(), "change", &[0.0205884262, -0.0079828222, -0.00297309212]);
    assert_close(&fit(&start, "--transform log")["proportional"][3]["statistic"], 1.84911415, 2e-6);
    // R's own `rank` counts the ends of rows too, so there the transform was the events' `ecdf`.
    for (transform, expected) in [
        ("identity", [3.82628792, 3.6076391, 5.92949932]),
        ("rank", [2.81764498, 2.9369805, 4.82787421]),
    ] {
        let result =
            fit(TRIAL, &format!("--formula arm+grade+strata(site) --transform {transform}"));
        assert_column(&result["proportional"], "statistic", &expected);
    }
    wobs(&format!("{start} --frailty --show proportional")).fails(1, &["no frailty"]);
}

#[test]
fn a_predicted_mean_agrees_with_survfit() {
    let start =
        format!("{BLADDER} --covariates rx,size,number --given rx=2,size=1,number=3 --at 12,40");
    let result = fit(&start, "--limits se");
    assert_column(&result["predicted"], "mcf", &[0.5545393, 1.53853744]);
    assert_column(&result["predicted"], "se", &[0.110780169, 0.263785431]);
    assert!(result["next_event"].is_array());
    let frail = fit(&start, "--frailty");
    assert!(
        frail["predicted"][0]["se"].is_null()
            && frail["notices"].to_string().contains("no_variance")
    );
    wobs(&format!("{start} --model pwp --show predicted")).fails(1, &["earlier events"]);
    assert!(
        fit(TRIAL, "--covariates arm --show arms")["notices"]
            .to_string()
            .contains("rate_among_survivors")
    );
}

#[test]
fn ghosh_lin_agrees_with_recreg() {
    let result = fit(TRIAL, "--covariates arm,age --model ghosh-lin");
    assert_column(&result["parameters"], "estimate", &[-0.434137094, 0.01052425]);
    // The two programs' standard errors differ in the fifth digit.
    assert_close(&result["parameters"][0]["robust_se"], 0.16994181, 1e-3);
    wobs(&format!("{BLADDER} --model ghosh-lin")).fails(2, &["--terminal"]);
}

#[test]
fn the_scale_of_weights_changes_no_interval() {
    let text = std::fs::read_to_string(root().join("fixtures/trial.csv")).unwrap();
    let scaled: String = text
        .lines()
        .enumerate()
        .map(|(row, line)| format!("{line}{}\n", if row > 0 { "e2" } else { "" }))
        .collect();
    let line =
        "regress - --terminal death --covariates arm --model negbin --weights w --format json";
    let [light, heavy] = [text, scaled].map(|file| wobs_on(file, line).json());
    let lower = [0, 1, 2].map(|row| light["parameters"][row]["lower"].as_f64().unwrap());
    assert_column(&heavy["parameters"], "lower", &lower);
    assert!(heavy["frailty_test"].is_null());
}

#[test]
fn the_joint_model_has_coefficients_of_death_and_no_predictions() {
    let line = format!("{TRIAL} --covariates arm --model joint-frailty");
    let result = fit(&line, "");
    assert_eq!(names(&result["parameters"]), "arm=drug death:arm=drug power xi");
    // The fixture was drawn with these values.
    for (row, truth) in result["parameters"].as_array().unwrap().iter().zip([-0.4, -0.2, 1.0, 2.0])
    {
        assert!(row["lower"].as_f64().unwrap() < truth && truth < row["upper"].as_f64().unwrap());
    }
    wobs(&format!("{line} --show arms")).fails(1, &["Ghosh"]);
    wobs(&format!("{line} --ties efron")).fails(2, &["Breslow"]);
}

#[test]
fn a_misspelt_column_or_formula_is_pointed_out() {
    wobs(&format!("{BLADDER} --formula rx+log(sise)")).fails(1, &["nearest name is `size`"]);
    wobs(&format!("{BLADDER} --formula rx+*size")).fails(2, &["character 4"]);
    let file = "id,start,stop,event,g\n1,0,1,1,a\n2,0,2,1,b\n3,0,3,1,\n4,0,4,1,a\n5,0,5,0,b\n";
    wobs_on(file, "regress - --formula g").fails(1, &["unit 3", "--drop-missing"]);
    assert_eq!(
        wobs_on(file, "regress - --formula g --drop-missing --format json").json()["events"],
        3
    );
}

#[test]
#[ignore = "reads the reference values and the field data"]
fn third_party_every_regression_of_the_trials_agrees() {
    let mut checked = 0;
    for row in csv::Reader::from_path(shared("reference/trials.csv"))
        .unwrap()
        .records()
        .map(Result::unwrap)
    {
        let (options, words) = (&row[1], row[2].split(' ').collect::<Vec<_>>());
        let (more, path) = match words[..] {
            _ if options.starts_with("compare") => continue,
            ["frailty_variance"] => (String::new(), row[2].to_owned()),
            ["mean", "at", age, "for", given] => {
                (format!("--given {given} --at {age}"), "predicted[0].mcf".into())
            }
            [term, "joint", ..] => (String::new(), format!("terms[name={term}].statistic")),
            [term, "cox.zph", ..] => {
                ("--show proportional".into(), format!("proportional[name={term}].statistic"))
            }
            _ => (String::new(), format!("parameters[name={}].{}", words[0], words[1])),
        };
        let result =
            fit(&format!("regress {} {options}", shared(&format!("data/{}", &row[0]))), &more);
        assert_close(
            at(&result, &path),
            row[3].parse().unwrap(),
            if options.contains("ghosh") { 1e-2 } else { 1e-6 },
        );
        checked += 1;
    }
    assert_eq!(checked, 25);
}
