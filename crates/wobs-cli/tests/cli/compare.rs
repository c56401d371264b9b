//! `wobs compare`, and `--terminal`. Reference values are from R's survival 3.5-3 and mets 1.3.2.

use serde_json::Value;

use crate::run::{assert_close, root, wobs, wobs_on};

const TRIAL: &str = "fixtures/bladder_deaths.csv --terminal death --format json";

/// The trial's rows, as a closure rewrites them given the patient's number and the row's among theirs.
fn rewritten(rewrite: impl Fn(u32, u32, [&str; 5]) -> Option<String>) -> String {
    let text = std::fs::read_to_string(root().join("fixtures/bladder_deaths.csv")).unwrap();
    let (mut rows, mut last) = (vec![text.lines().next().unwrap().to_owned()], ("", 0, 0));
    for line in text.lines().skip(1) {
        let cells: [&str; 5] = line.split(',').collect::<Vec<_>>().try_into().unwrap();
        last = if cells[0] == last.0 {
            (last.0, last.1, last.2 + 1)
        } else {
            (cells[0], last.1 + 1, 1)
        };
        rows.extend(rewrite(last.1, last.2, cells));
    }
    rows.join("\n")
}

/// `coxph(Surv(start, stop, event) ~ group, cluster = id, ties = "breslow")$rscore`.
#[test]
fn the_statistic_is_the_robust_score_of_coxph() {
    let two = wobs("compare fixtures/bladder.csv --by rx --format json").json();
    assert_close(&two["test"]["statistic"], 1.584854236, 1e-9);
    let three = wobs(&format!("compare {TRIAL} --by treatment")).json();
    assert_close(&three["test"]["statistic"], 2.37863191339, 1e-10);
    assert_close(&three["test"]["p_value_chi2"], (-2.37863191339_f64 / 2.0).exp(), 1e-9);
    assert_eq!((&two["test"]["df"], &three["test"]["df"]), (&1.into(), &2.into()));

    let gaps = rewritten(|_, row, cells| (row != 2 && row != 5).then(|| cells.join(",")));
    let json = wobs_on(gaps, "compare - --by treatment --terminal death --format json").json();
    assert_close(&json["test"]["statistic"], 2.15586614945, 1e-10);
}

#[test]
fn the_difference_is_that_of_the_two_curves() {
    let options = "fixtures/bladder.csv --by rx --at 30 --ci normal --format json";
    let curves = wobs(&format!("mcf {options}")).json();
    let of = |key: &str| [0, 1].map(|group| curves["rows"][group][key].as_f64().unwrap());
    let (difference, se) = (of("mcf")[1] - of("mcf")[0], of("se")[0].hypot(of("se")[1]));
    let row = &wobs(&format!("compare {options}")).json()["rows"][0];
    assert_close(&row["difference"], difference, 1e-12);
    assert_close(&row["se"], se, 1e-12);
    assert_close(&row["lower"], difference - 1.959963984540054 * se, 1e-9);
    assert_close(&row["upper"], difference + 1.959963984540054 * se, 1e-9);
    let reversed = wobs(&format!("compare {options} --reference 2")).json();
    assert_close(&reversed["rows"][0]["difference"], -difference, 1e-12);
}

#[test]
fn the_band_is_wider_than_the_intervals_and_narrower_than_bonferronis() {
    let rows = |options: &str| {
        let json =
            wobs(&format!("compare fixtures/bladder.csv --by rx --format json {options}")).json();
        let width = |row: &Value| row["upper"].as_f64().unwrap() - row["lower"].as_f64().unwrap();
        json["rows"].as_array().unwrap().iter().map(width).collect::<Vec<f64>>()
    };
    let (plain, band) = (rows(""), rows("--band"));
    let bonferroni = rows(&format!("--level {}", 1.0 - 0.05 / plain.len() as f64));
    assert!(
        (0..plain.len()).all(|age| 1.2 * plain[age] < band[age] && band[age] < bonferroni[age])
    );
}

#[test]
fn what_cannot_be_compared_is_named() {
    let data = |rows: &str| format!("id,start,stop,event,design\nA,0,4,1,old\nB,0,5,0,old\n{rows}");
    for (rows, words) in [
        ("", "all units are in group old"),
        ("C,0,3,1,new\n", "group new has no more than one unit"),
        ("C,6,8,1,new\nD,6,9,0,new\n", "is watched at no age in common"),
    ] {
        let run = wobs_on(data(rows), "compare - --by design --format json");
        assert!(run.json()["test"].is_null() && run.stderr.contains(words), "{}", run.stderr);
        let groups = run.json()["groups"].clone();
        assert_eq!(groups.as_array().unwrap().last().unwrap()["mcf"], 0.5);
    }
    wobs_on(data(""), "compare -").fails(2, &["--by"]);
    wobs_on(data(""), "compare - --by design --reference x").fails(1, &["design has no group x"]);
}

/// From `survfit`'s weighted Kaplan–Meier and Nelson–Aalen curves, differentiated numerically in each
/// patient's weight.
#[test]
fn deaths_give_the_curve_and_the_errors_of_survival() {
    let json = wobs(&format!("mcf {TRIAL} --variance robust --at 12,30,50")).json();
    let expected = [
        (0.626917663548, 0.0904286069918),
        (1.470987513273, 0.1800097991562),
        (2.148969549305, 0.2951280146542),
    ];
    for (age, (mcf, se)) in expected.into_iter().enumerate() {
        assert_close(&json["rows"][age]["mcf"], mcf, 1e-10);
        assert_close(&json["rows"][age]["se"], se, 1e-7);
    }
    assert_eq!(
        (&json["deaths"], &json["settings"]["estimator"]),
        (&28.into(), &"ghosh-lin".into())
    );
}

/// `recurrentMarginal` on ages without ties. It divides a death's residual by those at risk, not by
/// the survivors, so its errors are close but not equal.
#[test]
fn deaths_give_the_curve_of_mets() {
    let untied = rewritten(|patient, _, [id, start, stop, event, group]| {
        let [start, stop] = [start, stop]
            .map(|age| (age.parse::<f64>().unwrap() - f64::from(patient) / 1000.0).max(0.0));
        Some(format!("{id},{start},{stop},{event},{group}"))
    });
    let json =
        wobs_on(untied, "mcf - --terminal death --variance robust --at 12,30,50 --format json")
            .json();
    let expected = [
        (0.628264547701, 0.0906422975704),
        (1.477709291241, 0.1807560327888),
        (2.169428286736, 0.2983972354962),
    ];
    for (age, (mcf, se)) in expected.into_iter().enumerate() {
        assert_close(&json["rows"][age]["mcf"], mcf, 1e-10);
        assert_close(&json["rows"][age]["se"], se, 0.005);
    }
}

#[test]
fn resamples_keep_their_deaths() {
    let json =
        wobs(&format!("mcf {TRIAL} --at 50 --ci percentile --level 0.1 --bootstrap 500")).json();
    // The middle of the resamples; were deaths lost it would be near 2.5.
    assert_close(&json["rows"][0]["lower"], 2.149, 0.05);
}

#[test]
fn deaths_that_cannot_be_are_refused() {
    let log = "unit,time,event\nA,0,Start\nA,3,Scrap\nA,5,Fail\nA,9,End\n";
    wobs_on(log, "mcf - --terminal Scrap").fails(1, &["row 4", "after the terminal event at 3"]);
    wobs(&format!("mcf {TRIAL} --estimator nhpp")).fails(2, &["--terminal", "--estimator"]);
    wobs(&format!("mcf {TRIAL} --variance zuo")).fails(2, &["does not allow for deaths"]);
    let run = wobs("mcf fixtures/valve_seats.csv --terminal death");
    assert!(
        run.ok().contains("0 terminal events")
            && run.stderr.contains("no row has the terminal word")
    );
}

/// `coxph(Surv(start, stop, event) ~ rx, cluster = id, ties = "breslow")`, and with `strata(number)`.
#[test]
fn the_rate_ratio_and_the_stratified_test_are_those_of_coxph() {
    for (options, [ratio, se, statistic]) in [
        ("", [0.730590801428, 0.187865921713, 1.584854236]),
        ("--strata number", [0.592889339434, 0.154836803418, 4.357173946355]),
    ] {
        let found =
            wobs(&format!("compare fixtures/bladder.csv --by rx {options} --format json")).json();
        assert_eq!(found["contrasts"][0]["measure"], "rate_ratio");
        assert_close(&found["contrasts"][0]["estimate"], ratio, 1e-7);
        assert_close(&found["contrasts"][0]["se"], se, 1e-7);
        assert_close(&found["test"]["statistic"], statistic, 1e-9);
    }
}

#[test]
fn the_ratio_of_means_is_that_of_the_curves_at_the_greatest_age() {
    let found = wobs(&format!("compare {TRIAL} --by treatment --at 30,12")).json();
    let (row, contrast) = (&found["rows"][0], &found["contrasts"][1]);
    assert_eq!((&contrast["measure"], &contrast["time"]), (&"mcf_ratio".into(), &row["time"]));
    let [own, base] = ["mcf", "reference_mcf"].map(|key| row[key].as_f64().unwrap());
    assert_close(&contrast["estimate"], own / base, 1e-12);
    assert_eq!(found["contrasts"][4]["measure"], "while_alive_ratio");
    let late = wobs("compare fixtures/bladder.csv --by rx --at 62 --format json");
    assert!(late.json()["contrasts"][1].is_null() && late.stderr.contains("every age up to 62"));
}

#[test]
fn faults_of_strata_are_named() {
    let data = |last: &str| {
        format!("id,start,stop,event,arm,site\nA,0,4,1,a,x\nB,0,5,1,b,x\nB,5,7,0,b,{last}\n")
    };
    wobs_on(data("y"), "compare - --by arm --strata site").fails(1, &["row 4", "within unit B"]);
    wobs_on(data(""), "compare - --by arm --strata site").fails(1, &["row 4", "`site`"]);
    wobs_on(data("x"), "compare - --by arm --strata sight").fails(1, &["sight"]);
    wobs_on(data("x"), "compare - --by arm --strata arm").fails(2, &["nothing to compare"]);
}

#[test]
#[ignore = "reads data that may not be redistributed"]
fn third_party_trial_has_its_means_areas_and_while_alive_rates() {
    let file = crate::run::shared("data/field/hf_action.csv");
    let found =
        wobs(&format!("compare {file} --by treatment --terminal 2 --at 3 --format json")).json();
    for (row, own, base) in
        [(1, 1.92406242, 2.11849628), (2, 3.23208509, 3.49643064), (4, 0.687763147, 0.793667441)]
    {
        assert_close(&found["contrasts"][row]["value"], own, 1e-6);
        assert_close(&found["contrasts"][row]["reference_value"], base, 1e-6);
    }
}
