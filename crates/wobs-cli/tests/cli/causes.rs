//! `wobs causes`.

use crate::run::{assert_close, shared, wobs, wobs_on, wobs_with};

const CARS: &str = "causes fixtures/three_causes.csv --format json";

#[test]
fn three_causes_give_the_independent_statistic() {
    for weight in ["one", "sqrt-n"] {
        let json = wobs(&format!("{CARS} --weight {weight}")).json();
        assert_close(&json["test"]["statistic"], 3.501831006, 1e-9);
        assert_close(&json["test"]["p_value_chi2"], 0.1736149257, 1e-9);
        assert_eq!(
            (&json["test"]["df"], &json["test"]["method"]),
            (&2.into(), &"permutation".into())
        );
    }
    let run = wobs(&format!("{CARS} --covariance bootstrap --bootstrap 4000"));
    assert_close(&run.json()["test"]["statistic"], 3.501831006, 0.1);
    assert_eq!((run.stderr.as_str(), &run.json()["settings"]["bootstrap"]), ("", &4000.into()));
}

#[test]
fn causes_are_ranked_and_sum_to_the_overall_curve() {
    let overall = wobs("mcf fixtures/three_causes.csv --at 2000 --format json").json();
    let overall = overall["rows"][0]["mcf"].as_f64().unwrap();
    let json = wobs(&format!("{CARS} --at 2000,500,9999")).json();
    let causes = json["causes"].as_array().unwrap();
    let means: Vec<f64> = causes.iter().map(|cause| cause["mcf"].as_f64().unwrap()).collect();
    assert!(means.len() == 3 && means.is_sorted_by(|one, other| one >= other));
    assert_close(&means.iter().sum::<f64>().into(), overall, 1e-12);
    assert_close(&causes[0]["share"], means[0] / overall, 1e-12);
    assert_eq!(json["rows"].as_array().unwrap().len(), 9);
    let csv = wobs("causes fixtures/three_causes.csv --format csv");
    assert!(csv.ok().starts_with("cause,time,at_risk,mcf,se,lower,upper,filled\n"));
}

#[test]
fn every_estimator_and_kind_of_interval_serves() {
    for options in [
        "--estimator nhpp --ci profile",
        "--estimator nhpp-hybrid --variance zuo",
        "--estimator local-hybrid --ci bca --bootstrap 200",
        "--band",
    ] {
        let json = wobs(&format!("{CARS} --at 1500 --permutations 0 {options}")).json();
        for row in json["rows"].as_array().unwrap() {
            let [lower, mcf, upper] =
                ["lower", "mcf", "upper"].map(|key| row[key].as_f64().unwrap());
            assert!(0.0 < lower && lower < mcf && mcf < upper, "{options}: {row}");
        }
    }
}

#[test]
fn pairs_and_subsets_agree_on_any_number_of_threads() {
    let all = wobs(&format!("{CARS} --pairwise --threads 1")).json();
    let pair = &all["pairs"][1];
    let among = format!("{},{}", pair["cause"].as_str().unwrap(), pair["other"].as_str().unwrap());
    let test = &wobs(&format!("{CARS} --among {among} --threads 3")).json()["test"];
    assert_eq!((&test["statistic"], &test["p_value"]), (&pair["statistic"], &pair["p_value"]));
    wobs(&format!("{CARS} --among rust")).fails(1, &["no cause is named rust"]);
}

/// Two units in each of two plants, with these causes for their events.
fn log(causes: [&str; 4]) -> String {
    let unit = |(unit, cause): (usize, &&str)| {
        let plant = unit / 2;
        format!(
            "{unit},0,Start,,{plant}\n{unit},{},Fail,{cause},{plant}\n{unit},9,End,,{plant}\n",
            unit + 1
        )
    };
    format!(
        "unit,time,event,cause,plant\n{}",
        causes.iter().enumerate().map(unit).collect::<String>()
    )
}

#[test]
fn curves_are_given_where_the_test_is_not() {
    let run = wobs_on(log(["seal", "seal", "", "seal"]), "causes - --format json");
    let json = run.json();
    assert!(json["test"].is_null() && run.stderr.contains("no test: seal is the only cause"));
    assert!(run.stderr.contains("no cause is given for 1 event"), "{}", run.stderr);
    assert_eq!(
        (&json["causes"][1]["cause"], &json["causes"][1]["share"]),
        (&"(none)".into(), &0.25.into())
    );

    let run = wobs_on(log(["a", "b", "c", "a"]), "causes - --by plant --format json");
    assert!(
        run.stderr.contains("group 1: no test: 2 unit(s) cannot test 3 causes"),
        "{}",
        run.stderr
    );
    assert_eq!(run.json()["causes"].as_array().unwrap().len(), 6);

    let run = wobs("causes fixtures/valve_seats.csv");
    assert!(run.ok().contains("No test: "), "{}", run.stdout);
}

#[test]
fn causes_come_from_words_or_codes() {
    for (end, first, second, option) in
        [("End", "seal", "valve", ""), ("0", "7", "12", "--cause status")]
    {
        let log = format!(
            "unit,time,status\nA,1,{first}\nA,2,{second}\nA,3,{second}\nA,5,{end}\nB,5,{end}\n"
        );
        let json = wobs_on(log, &format!("causes - --format json {option}")).json();
        assert_eq!(
            (&json["causes"][0]["cause"], &json["causes"][0]["mcf"]),
            (&second.into(), &1.into())
        );
    }
}

#[test]
fn too_many_causes_to_test_still_have_curves() {
    let rows =
        (0..150).map(|unit| format!("{unit},0,Start,\n{unit},1,Fail,c{unit}\n{unit},2,End,\n"));
    let run = wobs_on(
        format!("unit,time,event,cause\n{}", rows.collect::<String>()),
        "causes - --format csv",
    );
    assert_eq!(run.ok().lines().count(), 1 + 2 * 150);
    assert!(
        run.stderr.contains("150 causes are more than the 100") && run.stderr.contains("--among")
    );
}

#[test]
#[ignore = "needs data that may not be redistributed"]
fn third_party_loaders_are_too_few_for_their_causes() {
    let run =
        wobs_with("", &["causes", &shared("data/third-party/lhd_causes.csv"), "--format", "json"]);
    assert!(run.stderr.contains("3 unit(s) cannot test 7 causes"), "{}", run.stderr);
    assert_eq!(run.json()["causes"].as_array().unwrap().len(), 7);
}
