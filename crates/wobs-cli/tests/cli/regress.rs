//! `wobs regress`, and `wobs simulate` from its model.

use serde_json::Value;

use crate::run::{assert_close, root, shared, wobs, wobs_on};

const BLADDER: &str = "regress fixtures/bladder.csv --covariates rx,size,number";

fn parameter<'a>(result: &'a Value, name: &str) -> &'a Value {
    let mut rows = result["parameters"].as_array().unwrap().iter();
    rows.find(|row| row["name"] == name).unwrap_or_else(|| panic!("no {name} in {result}"))
}

fn bladder_text() -> String {
    std::fs::read_to_string(root().join("fixtures/bladder.csv")).unwrap()
}

#[test]
#[ignore = "reads the reference values and the loader data"]
fn third_party_every_reference_row_agrees() {
    let table = std::fs::read_to_string(shared("reference/regression.csv")).unwrap();
    let rows: Vec<Vec<&str>> =
        table.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.len(), 29);
    for rows in rows.chunk_by(|a, b| a[..2] == b[..2]) {
        let (file, options) = (shared(&format!("data/{}", rows[0][0])), rows[0][1]);
        let covariates = if file.contains("bladder") { "rx,size,number" } else { "x1,x2" };
        let result =
            wobs(&format!("regress {file} --covariates {covariates} {options} --format json"))
                .json();
        let tolerance = if options.contains("--frailty") { 1e-4 } else { 1e-5 };
        for row in rows {
            for (key, text) in ["estimate", "se", "robust_se"].iter().zip(&row[3..]) {
                let Ok(expected) = text.parse::<f64>() else { continue };
                let found = parameter(&result, row[2])[key].as_f64().unwrap();
                assert!(
                    (found - expected).abs() <= tolerance * expected.abs().max(1.0),
                    "{row:?}: {found}"
                );
            }
        }
    }
}

#[test]
fn each_cox_type_model_agrees_with_r() {
    for (model, estimate, robust_se) in [
        ("ag", -0.464687, 0.265561),
        ("pwp", -0.333489, 0.204787),
        ("pwp-gap", -0.279005, 0.215624),
        ("wlw", -0.584793, 0.307946),
    ] {
        let result =
            wobs(&format!("{BLADDER} --model {model} --last-event 4 --format json")).json();
        let rx = parameter(&result, "rx");
        assert_close(&rx["estimate"], estimate, 1e-5);
        assert_close(&rx["robust_se"], robust_se, 1e-5);
        assert_close(&rx["ratio_upper"], (estimate + 1.959964 * robust_se).exp(), 1e-5);
    }
}

#[test]
fn a_person_sees_rate_ratios_and_the_test_of_frailty() {
    let run = wobs(&format!("{BLADDER} --event-effect geometric --frailty --se jackknife"));
    for words in [
        "minimal repair, geometric",
        "85 units, 112 events",
        "-0.574",
        "0.563",
        "0.974",
        "Test of no frailty",
    ] {
        assert!(run.ok().contains(words), "{}", run.stdout);
    }
}

#[test]
fn no_frailty_is_said_in_words() {
    let command = format!("{BLADDER} --repair perfect --event-effect geometric --frailty");
    let run = wobs(&command);
    assert!(run.ok().contains("xi is infinite") && run.stderr.contains("no frailty"), "{run:?}");
    let result = wobs(&format!("{command} --format json")).json();
    let xi = parameter(&result, "xi");
    assert_eq!((&xi["estimate"], &xi["note"]), (&Value::Null, &"infinite".into()));
    assert_eq!(result["frailty_test"]["p_value"], 1.0);
}

#[test]
fn text_is_categorical_and_the_reference_is_named() {
    let name = |line: &str| {
        let arm = match line.split(',').nth(4).unwrap() {
            "1" => "placebo",
            "2" => "thiotepa",
            _ => "arm",
        };
        format!("{line},{arm}\n")
    };
    let text: String = bladder_text().lines().map(name).collect();
    for (options, name, reference, sign) in [
        ("--covariates arm,size,number", "arm=thiotepa", "placebo", 1.0),
        ("--covariates size,number --categorical arm=thiotepa", "arm=placebo", "thiotepa", -1.0),
    ] {
        let result = wobs_on(&text, &format!("regress - {options} --format json")).json();
        assert_eq!(parameter(&result, name)["reference"], reference);
        assert_close(&parameter(&result, name)["estimate"], sign * -0.41163813, 1e-6);
    }
}

#[test]
fn the_baseline_units_and_next_event_come_on_request() {
    let options = "--show baseline,units --given rx=1,size=1,number=4 --for-unit 5 --at 5,20";
    let result = wobs(&format!("{BLADDER} {options} --format json")).json();
    assert_close(&result["baseline"][1]["cumulative_hazard"], 1.2616009182, 1e-6);
    assert_close(&result["per_unit"][4]["residual"], 0.19977982768, 1e-5);
    let ratio = (-0.41163813339 - 0.0410785206 + 4.0 * 0.16366925515_f64).exp();
    assert_close(&result["next_event"][0]["cumulative_hazard"], ratio * 0.4266541995, 1e-6);
    assert_eq!(result["next_event"][2]["given"], "unit 5");

    let header = |options: &str| {
        wobs(&format!("{BLADDER} {options} --format csv")).ok().lines().next().unwrap().to_owned()
    };
    assert!(header("").starts_with("name,estimate,se,robust_se,lower,upper,p_value,rate_ratio"));
    assert_eq!(header("--show units"), "unit,events,expected,multiplier,residual");
    assert_eq!(header("--model pwp --at 5"), "event,time,cumulative_hazard,survivor");
}

#[test]
fn bad_data_are_named_with_their_column_or_row() {
    let edited = |from: &str, to: &str, options: &str| {
        wobs_on(
            bladder_text().replace(from, to),
            &format!("regress - --covariates rx,size {options}"),
        )
    };
    edited("\n5,6,10,0,1,1,4", "\n5,6,10,0,1,,4", "").fails(1, &["row 7", "`size` has no value"]);
    edited("\n5,6,10,0,1,1,4", "\n5,6,10,0,1,NA,4", "").fails(1, &["row 7", "`size` has no value"]);
    edited("\n5,6,10,0,1,1,4", "\n5,6,10,0,1,1cm,4", "")
        .fails(1, &["row 7", "`1cm`", "--categorical size"]);
    edited("\n5,6,10,", "\n5,8,10,", "--model pwp")
        .fails(1, &["row 7", "from age 6 to 8", "--earlier-events"]);
    edited("\n5,6,10,", "\n5,8,10,", "--repair perfect").fails(1, &["row 7", "--repair column"]);
    let small =
        "id,start,stop,event,x,twice,one,safe\na,0,1,1,1,2,1,0\nb,0,2,1,3,6,1,0\nc,0,3,0,2,4,1,1\n";
    wobs_on(small, "regress - --covariates x,twice").fails(1, &["`twice` is collinear with `x`"]);
    wobs_on(small, "regress - --covariates one").fails(1, &["`one` is constant"]);
    wobs_on(small, "regress - --covariates safe").fails(1, &["no finite estimate of `safe`"]);
    wobs(&format!("{BLADDER} --max-iterations 1"))
        .fails(1, &["no convergence", "--max-iterations"]);
}

#[test]
fn options_that_conflict_are_wrong_usage() {
    for (options, words) in [
        ("--model wlw --frailty", "no frailty"),
        ("--model ag --repair perfect", "only the dynamic model"),
        ("--repair kijima1", "Weibull or gamma"),
        ("--repair mixed", "--repair-column"),
        ("--degree 0.5", "kijima1"),
        ("--event-effect load-sharing", "--components"),
        ("--covariates rx", "twice"),
        ("--by rx", "--categorical rx"),
        ("--cost", "--cost"),
    ] {
        wobs(&format!("{BLADDER} {options}")).fails(2, &[words]);
    }
}

/// Simulates 600 units, fits them, and finds each true value within four standard errors.
#[track_caller]
fn assert_recovers(process: &str, model: &str, truth: &[(&str, f64)]) {
    let fleet = wobs(&format!(
        "simulate --units 600 --covariate a=0.5 --covariate b=-0.3:normal {process}"
    ));
    let result =
        wobs_on(fleet.ok(), &format!("regress - --covariates a,b {model} --format json")).json();
    for &(name, truth) in [("a", 0.5), ("b", -0.3)].iter().chain(truth) {
        let [estimate, se] =
            ["estimate", "se"].map(|key| parameter(&result, name)[key].as_f64().unwrap());
        assert!(
            (estimate - truth).abs() < 4.0 * se && se < 0.25 * truth.abs(),
            "{name}: {estimate} ± {se}"
        );
    }
}

#[test]
fn simulated_fleets_give_back_their_parameters() {
    assert_recovers(
        "--end 4 --baseline-shape 2 --repair mixed --perfect-share 0.6 --event-effect geometric --alpha 0.9 --xi 3",
        "--repair mixed --repair-column perfect --event-effect geometric --frailty",
        &[("alpha", 0.9), ("xi", 3.0)],
    );
    assert_recovers(
        "--end 4 --baseline-shape 2.5 --baseline-scale 1.5 --repair kijima2 --degree 0.4 --layout intervals",
        "--repair kijima2 --baseline weibull",
        &[("shape", 2.5), ("scale", 1.5), ("degree", 0.4)],
    );
    assert_recovers(
        "--end 3 --event-effect load-sharing --alpha 1.5,3",
        "--event-effect load-sharing --components 3",
        &[("alpha_1", 1.5), ("alpha_2", 3.0)],
    );
}

#[test]
fn simulated_gaps_come_with_the_columns_that_bridge_them() {
    for layout in ["log", "intervals"] {
        assert_recovers(
            &format!(
                "--scheme regular --end 8 --layout {layout} --baseline-shape 2 --repair perfect --event-effect geometric --alpha 0.9"
            ),
            "--repair column --repair-column effective_age --earlier-events earlier_events --event-effect geometric --baseline weibull",
            &[("alpha", 0.9), ("shape", 2.0), ("scale", 1.0)],
        );
    }
    wobs("simulate --event-effect geometric --alpha 2 --end 100").fails(2, &["explodes"]);
    wobs("simulate --repair kijima1").fails(2, &["--degree"]);
}

#[test]
fn a_level_of_one_unit_gets_no_robust_p_value() {
    let run = wobs(
        "regress fixtures/cases/statistics/lone_unit_level.csv --covariates plant --format json",
    );
    let result = run.json();
    let plant = parameter(&result, "plant");
    assert!(
        plant["robust_se"].is_number() && plant["p_value"].is_null() && plant["lower"].is_null()
    );
    assert_eq!(result["notices"][0]["code"], "rests_on_one_unit");
}

#[test]
fn corrected_limits_take_the_corrected_p_value_and_end_the_warning() {
    let line = "regress fixtures/bladder.csv --categorical size --format json";
    let [plain, corrected] =
        ["", "--limits corrected"].map(|more| wobs(&format!("{line} {more}")).json());
    let [before, after] = [&plain, &corrected].map(|result| parameter(result, "size=5"));
    assert_eq!(before["p_value_corrected"], after["p_value"]);
    assert!(before["upper"].as_f64() < after["upper"].as_f64());
    let warns = |result: &Value| result["notices"].to_string().contains("high_leverage");
    assert!(warns(&plain) && !warns(&corrected));
}

#[test]
fn a_cause_as_the_outcome_equals_a_file_with_only_its_events() {
    let trucks = wobs("example").stdout;
    let fit = |more: &str| {
        wobs_on(&trucks, &format!("regress - --covariates depot --format json {more}"))
    };
    for causes in ["brakes", "brakes,lights"] {
        for cut in ["", "--from 5000 --until 40000"] {
            let [chosen, filtered] =
                [format!("--outcome {causes}"), format!("--where cause={causes}")]
                    .map(|how| fit(&format!("{how} {cut}")).json());
            assert_eq!(chosen["events"], filtered["events"]);
            assert!(chosen["events"].as_u64() < fit(cut).json()["events"].as_u64());
            for key in ["estimate", "robust_se"] {
                let expected = filtered["parameters"][0][key].as_f64().unwrap();
                assert_close(&chosen["parameters"][0][key], expected, 1e-9);
            }
        }
    }
    fit("--cause cause").fails(2, &["one outcome", "--outcome brakes"]);
    let run = wobs("regress fixtures/trial.csv --terminal death --cause grade");
    assert!(run.ok().contains("270 events") && run.stderr.contains("all 3 causes"), "{run:?}");
    fit("--outcome wheels").fails(2, &["`wheels`", "--outcome brakes"]);
    wobs(&format!("{BLADDER} --outcome death")).fails(1, &["no causes", "--cause"]);
}

#[test]
fn the_bootstrap_depends_on_its_seed_and_not_on_the_threads() {
    let run =
        |more: &str| wobs(&format!("{BLADDER} --se bootstrap --bootstrap 99 --format csv {more}"));
    assert_eq!(run("--threads 1").ok(), run("--threads 3").ok());
    assert_ne!(run("").ok(), run("--seed 2").ok());
    run("--level 0.99").fails(2, &["each tail"]);
    wobs(&format!("{BLADDER} --seed 2")).fails(2, &["--se bootstrap"]);
    wobs(&format!("{BLADDER} --limits percentile")).fails(2, &["bootstrap"]);
    let lone = "regress fixtures/cases/statistics/lone_unit_level.csv --covariates plant";
    let run = wobs(&format!("{lone} --se bootstrap --bootstrap 99 --format json"));
    assert!(run.stderr.contains("too many") && run.json()["parameters"][0]["lower"].is_null());
}
