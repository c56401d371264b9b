//! `wobs truncated`.

use serde_json::Value;
use tempfile::TempDir;

use crate::run::{Run, assert_close, shared, wobs, wobs_with};

const CLAIMANTS: &str = "truncated fixtures/claimants.csv";
const POPULATION: &str = "--population 150 --ends fixtures/claimants_ends.csv";
const WARRANTY: &str = "--sales fixtures/warranty_sales.csv --as-of 2026-04-30 --age-limit 365 \
                        --mileage-limit 12000 --mileage-rates fixtures/warranty_survey.csv";
/// Units A and B, watched to 4 and 2, with claims at 1 and 3 and at 1.
const TWO: &str = "unit,age,end\nA,3,4\nB,1,2\nA,1,4\n";

/// Runs on claims from standard input, with `TABLE` in the options standing for a file of that text.
fn run(claims: &str, table: &str, options: &str) -> Run {
    let directory = TempDir::new().unwrap();
    let path = directory.path().join("table.csv");
    std::fs::write(&path, table).unwrap();
    let words =
        ["truncated", "-", "--format", "json"].into_iter().chain(options.split_whitespace());
    let words = words.map(|word| if word == "TABLE" { path.to_str().unwrap() } else { word });
    wobs_with(claims, &words.collect::<Vec<_>>())
}

fn json(arguments: &str) -> Value {
    wobs(&format!("{arguments} --format json")).json()
}

fn warns(result: &Value, words: &str) -> bool {
    result["warnings"].as_array().unwrap().iter().any(|each| each.as_str().unwrap().contains(words))
}

#[test]
fn the_default_estimator_follows_what_is_known() {
    for (options, estimator, mcf) in [
        ("", "conditional", 0.8566845677),
        (POPULATION, "moment", 0.902467481),
        (&format!("{POPULATION} --estimator known-population"), "known-population", 0.9052782438),
    ] {
        let result = json(&format!("{CLAIMANTS} {options} --at 150"));
        assert_eq!(result["settings"]["estimator"], estimator);
        assert_close(&result["rows"][0]["mcf"], mcf, 1e-8);
    }
    let csv = wobs(&format!("{CLAIMANTS} {POPULATION} --at 151 --format csv"));
    assert!(csv.ok().starts_with("time,at_risk,mcf,se,lower,upper,filled\n151,75,"), "{csv:?}");
}

#[test]
#[ignore = "reads reference values that are not part of the repository"]
fn third_party_reference_values_agree() {
    let reference = std::fs::read_to_string(shared("reference/truncated.csv")).unwrap();
    assert_eq!(reference.lines().count(), 10);
    for line in reference.lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        let result =
            json(&format!("{CLAIMANTS} {POPULATION} --estimator {} --at {}", cells[0], cells[1]));
        assert_close(&result["rows"][0]["mcf"], cells[2].parse().unwrap(), 1e-6);
        assert_close(&result["rows"][0]["se"], cells[3].parse().unwrap(), 1e-6);
    }
}

/// The expected values come from the paper's formulas written out in R, with `optim` for the model.
#[test]
fn a_warranty_with_sales_and_a_mileage_survey() {
    let claims = format!("truncated fixtures/warranty_claims.csv {WARRANTY} --at 365");
    for (options, mcf, se) in [
        ("", 0.161043550225, 0.00562480742758),
        ("--ends-sampled", 0.161043550225, 0.00588595491061),
        ("--ends-sampled --cost", 33.0959527523, 1.54443779917),
    ] {
        let result = json(&format!("{claims} {options}"));
        assert_close(&result["rows"][0]["mcf"], mcf, 1e-9);
        assert_close(&result["rows"][0]["se"], se, 1e-9);
        assert_eq!(warns(&result, "taken as exact"), options.is_empty());
    }
    let power = json(&format!("{claims} --model power"));
    assert_close(&power["parameters"][0]["estimate"], 0.843264, 1e-5);
    assert_close(&power["parameters"][0]["se"], 0.024782, 1e-4);
    assert_close(&power["parameters"][1]["estimate"], 3117.65, 1e-5);
    assert_close(&power["log_likelihood"], -9710.716912, 1e-9);

    let unlinked = json(&format!("truncated fixtures/warranty_unlinked.csv {WARRANTY} --at 365"));
    assert_eq!(unlinked["settings"]["estimator"], "unlinked");
    assert_close(&unlinked["rows"][0]["mcf"], 0.161043550225, 1e-9);
}

#[test]
fn overdispersion_and_a_mere_shape_are_said_aloud() {
    let conditional = json("truncated fixtures/warranty_claims.csv");
    assert!(conditional["overdispersion"]["p_value"].as_f64().unwrap() < 0.001);
    assert!(warns(&conditional, "overdispersed") && warns(&conditional, "too high"));

    let shape = wobs("truncated fixtures/warranty_unlinked.csv");
    assert!(shape.ok().contains("\nShape only, MCF(t)/MCF(365)"));
    assert!(shape.stderr.contains("only the shape"));
    let shape = json("truncated fixtures/warranty_unlinked.csv");
    assert_eq!(shape["shape_only"], true);
    assert!(
        shape["rows"].as_array().unwrap().iter().all(|row| row["upper"].as_f64().unwrap() <= 1.0)
    );
    assert!(wobs("mcf fixtures/claimants.csv").stderr.contains("wobs truncated"));
}

#[test]
fn weights_sales_and_strata_say_the_same() {
    for (claims, table, options) in [
        (TWO, "end\n2\n4\n", "--population 10 --ends TABLE"),
        (TWO, "End;Weight\n2;0,5\n4;0,5\n", "--population 10 --ends TABLE"),
        (TWO, "sold,weight\n8,5\n1,5\n", "--sales TABLE --as-of 10 --age-limit 4"),
        (
            TWO,
            "sold,weight\n2026-01-15,5\n2026-01-01,5\n",
            "--sales TABLE --as-of 2026-01-29 --time-unit weeks",
        ),
        (
            "unit,day,event,lot\nA,1,Claim,old\nA,3,Claim,old\nA,4,End,old\nB,1,Claim,new\nB,2,End,new\n",
            "end,weight,stratum\n2,5,new\n4,5,old\n",
            "--ends TABLE --stratum lot",
        ),
        ("age,end,count\n1,4,2\n3,4,1\n", "end\n2\n4\n", "--population 10 --ends TABLE"),
    ] {
        let result = run(claims, table, &format!("{options} --at 3")).json();
        assert_close(&result["rows"][0]["mcf"], 2.0 / 10.0 + 1.0 / 5.0, 1e-12);
    }
}

/// Each stratum has one end, so the unseen units' ends are known: 10 units at age 1 and 5 at age 3.
#[test]
fn strata_enter_the_likelihood() {
    let claims = "unit,age,end,stratum\nA,3,4,old\nB,1,2,new\nA,1,4,old\n";
    let options = "--ends TABLE --estimator known-population --at 3";
    let result = run(claims, "end,weight,stratum\n2,5,new\n4,5,old\n", options).json();
    assert_close(&result["rows"][0]["se"], (2.0 / 100.0 + 1.0 / 25.0_f64).sqrt(), 1e-10);
    run(claims, "end,weight,stratum\n4,5,old\n", options).fails(1, &["unit B", "\"new\""]);
    run(TWO, "end,weight,stratum\n4,5,old\n", options).fails(1, &["`stratum`"]);
}

#[test]
fn until_hides_the_units_whose_claims_come_later() {
    let result = json(&format!("{CLAIMANTS} {POPULATION} --until 150 --at 150,151"));
    assert!(result["claimants"].as_u64().unwrap() < 82);
    assert_close(&result["rows"][0]["mcf"], 0.902467481, 1e-8);
    assert!(result["rows"][1]["mcf"].is_null() && warns(&result, "the data end at 150"));
}

#[test]
fn the_sensitivity_table_scales_the_population() {
    let result = run(TWO, "end\n2\n4\n", "--population 10 --ends TABLE --sensitivity=20,90").json();
    let rows = result["sensitivity"].as_array().unwrap();
    assert_eq!(rows.iter().map(|row| &row["population"]).collect::<Vec<_>>(), [1, 8, 10, 12, 19]);
    assert!(rows[0]["mcf"].is_null() && warns(&result, "cannot hold"));
    assert_close(&rows[1]["mcf"], 0.5, 1e-12);
    let usual = json(&format!("{CLAIMANTS} {POPULATION} --sensitivity"));
    assert_eq!(usual["sensitivity"].as_array().unwrap().len(), 7);
}

#[test]
fn resampled_limits_do_not_depend_on_the_threads() {
    let command =
        format!("{CLAIMANTS} {POPULATION} --ends-sampled --ci bca --bootstrap 200 --at 150");
    let [one, two] =
        [1, 2].map(|threads| json(&format!("{command} --threads {threads}"))["rows"].clone());
    assert_eq!(one, two);
    assert!(one[0]["lower"].as_f64().unwrap() < 0.8 && one[0]["upper"].as_f64().unwrap() > 1.0);
}

#[test]
fn faults_in_the_claims_are_named() {
    let known = "--population 10 --ends TABLE";
    let log = |rows: &str| format!("unit,day,event\nA,1,Claim\nA,2,Claim\nA,4,End\n{rows}");
    for (claims, options, words) in [
        (
            TWO.into(),
            "--population 1 --ends TABLE",
            &["smaller than the 2 units", "--population"][..],
        ),
        (log("B,5,End\n"), known, &["unit B", "no claim", "wobs mcf"]),
        (log("B,5,End\n"), "--until 3", &["unit B", "no claim"]),
        (log("B,1,Start\nB,2,Claim\nB,3,End\n"), "", &["unit B", "from age 1"]),
        (log("A,0,Start\nA,5,Start\nA,6,End\n"), "", &["unit A", "between ages 4 and 5"]),
        (log("B,3,End\nB,3.5,Claim\n"), known, &["unit B", "row 6"]),
        (log("B,6,End\nB,5,Claim\n"), known, &["unit B", "beyond every given end", "--until 4"]),
        ("unit,age,end\nA,1,4\nB,2,3\n".into(), "", &["second claim", "--population"]),
        ("age,end\n1,4\n5,3\n".into(), "", &["row 3", "`end`"]),
        ("age,end\n1,4\n,3\n".into(), "", &["row 3", "`age` is empty"]),
        ("age,end,count\n1,4,0.5\n".into(), "", &["row 2", "not a count"]),
        ("unit,age,end\nA,1,4\nA,2,3\n".into(), "", &["row 3", "another end"]),
        ("age,end\n1,4\n".into(), "--estimator conditional", &["name no unit"]),
        (TWO.into(), "--until 0.5", &["no claim comes by age 0.5"]),
    ] {
        run(&claims, "end\n2\n4\n", options).fails(1, words);
    }
}

#[test]
fn faults_in_the_population_are_named() {
    let ends = "--population 10 --ends TABLE";
    for (table, options, words) in [
        ("end,weight\n2,1\n4,-3\n", ends, &["table.csv: row 3", "-3 is not a possible weight"][..]),
        ("end,weight\n2,0\n", ends, &["table.csv", "positive weight"]),
        ("end\n-2\n", ends, &["row 2", "not a possible end"]),
        ("age\n2\n", ends, &["column named `end`"]),
        ("end,weight\n2,0.5\n4,0.5\n", &format!("{ends} --ends-sampled"), &["--sample-size"]),
        (
            "sold\n2026-01-01\n2026-03-01\n",
            "--sales TABLE --as-of 2025-02-01",
            &["nothing was sold by 2025-02-01"],
        ),
    ] {
        run(TWO, table, options).fails(1, words);
    }
    let strata = run("unit,age,end,stratum\nA,1,4,a\n", "end,weight,stratum\n4,7,a\n", ends);
    strata.fails(1, &["hold 7 units", "10"]);
    let sales = "Sale date,Qty\n2026-01-02,9\n2026-03-05,4\n,2\n";
    let later = run(TWO, sales, "--sales TABLE --as-of 2026-02-01").json();
    assert_eq!(later["settings"]["population"], 9);
    assert!(warns(&later, "after 2026-02-01") && warns(&later, "an empty `Sale date`"));
    assert!(warns(&run(TWO, "end,cars\n4,7\n", ends).json(), "not used: `cars`"));
}

#[test]
fn options_that_do_not_go_together_are_wrong_usage() {
    for (options, word) in [
        ("--population 10", "--ends"),
        ("--ends TABLE", "--population"),
        ("--estimator moment", "--population"),
        ("--ends-sampled", "--ends"),
        ("--sensitivity", "--ends"),
        ("--population 10 --ends TABLE --sensitivity=100", "between 0 and 100"),
        ("--sales TABLE", "--as-of"),
        ("--population 10 --ends TABLE --mileage-limit 5", "--mileage-rates"),
        ("--population 10 --ends TABLE --estimator moment --model power", "--model"),
        ("--population 10 --ends TABLE --stratum lot", "`stratum`"),
        ("--cost", "--population"),
        ("--by lot", "--by"),
        ("--from 1", "--from"),
        ("--ci profile", "profile"),
    ] {
        run(TWO, "end\n4\n", options).fails(2, &[word]);
    }
}

/// The likelihoods were written with R's `dnbinom`, and maximised with `optim` and numDeriv.
#[test]
fn negative_binomial_fits_agree_with_r() {
    let claims = std::fs::read_to_string(crate::run::root().join("fixtures/warranty_claims.csv"));
    let (claims, ends) = (claims.unwrap(), "end,weight\n150,0.2\n280,0.3\n365,0.5\n");
    for (population, parameters, log_likelihood, mcf, notice) in [
        (
            "",
            [[0.84576422, 0.025219914], [3769.7787, 4325.0105], [2.6982063, 3.7058534]],
            -6771.2843062,
            [0.13879558, 0.13445488],
            true,
        ),
        (
            "--population 8000 --ends TABLE",
            [[0.85392928, 0.025009395], [2950.6965, 229.89278], [2.0244782, 0.23248783]],
            -9591.4666579,
            [0.16785982, 0.005780702],
            false,
        ),
    ] {
        let found = run(&claims, ends, &format!("--frailty --at 365 {population}")).json();
        for (index, [estimate, se]) in parameters.into_iter().enumerate() {
            assert_close(&found["parameters"][index]["estimate"], estimate, 1e-6);
            assert_close(&found["parameters"][index]["se"], se, 1e-4);
        }
        assert_close(&found["log_likelihood"], log_likelihood, 1e-10);
        assert_close(&found["rows"][0]["mcf"], mcf[0], 1e-6);
        assert_close(&found["rows"][0]["se"], mcf[1], 1e-4);
        assert_eq!((warns(&found, "gamma form"), warns(&found, "overdispersed")), (notice, false));
    }
    assert!(warns(&json(&format!("{CLAIMANTS} {POPULATION} --frailty")), "estimated as 0"));
    wobs(&format!("{CLAIMANTS} {POPULATION} --frailty --estimator moment"))
        .fails(2, &["--frailty"]);
    wobs("truncated fixtures/warranty_unlinked.csv --frailty").fails(1, &["no unit", "--frailty"]);
}

#[test]
fn the_hazard_of_the_ends_is_changed_both_ways() {
    // A quarter of the 64 units reach age 3, so a half or an eighth do under the other hazards.
    let options = "--population 64 --ends TABLE --ends-sensitivity=50";
    let found = run(TWO, "end,weight\n2,3\n4,1\n", options).json();
    for (row, at_risk) in [32.0, 16.0, 8.0].into_iter().enumerate() {
        assert_close(&found["ends_sensitivity"][row]["at_risk"], at_risk, 1e-12);
        assert_close(&found["ends_sensitivity"][row]["mcf"], 2.0 / 64.0 + 1.0 / at_risk, 1e-12);
    }
    assert!(warns(&run(TWO, "end\n4\n", options).json(), "no unit leaves"));
    run(TWO, "", "--ends-sensitivity").fails(2, &["needs the population"]);
}

/// Under a limit of 100 miles, A ends at age 5 by its last claim and B by its age. C's second claim
/// and D's only one are past the limit. E takes the median of the rates 20, 5 and 25.
const MILES: &str = "unit,age,end,miles\nA,1,9,10\nA,3,9,60\nB,2,8,10\nB,6,8,30\nC,2,9,50\n\
                     C,5,9,120\nD,7,9,101\nE,0,9,0\n";

#[test]
fn mileage_gives_the_fit_of_a_file_with_the_ends_worked_out() {
    let by_age = "unit,age,end\nA,1,5\nA,3,5\nB,2,8\nB,6,8\nC,2,4\nE,0,5\n";
    let by_miles = "unit,age,end\nA,10,100\nA,60,100\nB,10,40\nB,30,40\nC,50,100\nE,0,100\n";
    let cut = "unit,age,end\nA,1,4\nA,3,4\nB,2,4\nC,2,4\nE,0,4\n";
    let log = "unit,time,event,miles\nA,1,Claim,10\nA,3,Claim,60\nA,9,End,\nB,2,Claim,10\n\
               B,6,Claim,30\nB,8,End,40\nC,2,Claim,50\nC,5,Claim,120\nC,9,End,\nD,7,Claim,101\n\
               D,9,End,\nE,0,Claim,0\nE,9,End,\n";
    for (edited, options) in [(by_age, ""), (by_miles, "--by-mileage"), (cut, "--age-limit 4")] {
        let expected = run(edited, "", "--model hpp").json();
        for claims in [MILES, log] {
            let options = format!("--model hpp --mileage miles --mileage-limit 100 {options}");
            let found = run(claims, "", &options).json();
            assert_eq!(found["rows"], expected["rows"], "{options}");
            assert_eq!(found["claims"], found["reading"]["events"]);
            assert!(
                warns(&found, "2 claims past the mileage limit") && warns(&found, "median of 20")
            );
            assert!(!found["reading"].to_string().contains("cost") && !warns(&found, "cost"));
        }
    }
}

#[test]
fn a_curve_by_mileage_counts_the_units_that_ran_that_far() {
    // The table serves as the ends and as the rates: by age 2 or 10, at 5 or 20 miles for each, units
    // have run 10, 40, 50 or 200 miles.
    let options = "--mileage miles --by-mileage --mileage-limit 100 --population 40 --ends TABLE \
                   --mileage-rates TABLE --at 10,45,100";
    let found = run(MILES, "end,rate\n2,5\n10,20\n", options).json();
    let steps = [3.0 / 40.0, 1.0 / 30.0, 1.0 / 20.0 + 1.0 / 10.0];
    for (row, at_risk) in [40.0, 20.0, 10.0].into_iter().enumerate() {
        assert_close(&found["rows"][row]["at_risk"], at_risk, 1e-12);
        assert_close(&found["rows"][row]["mcf"], steps[..=row].iter().sum(), 1e-12);
    }
}

#[test]
fn faults_of_mileage_are_named() {
    let limit = "--mileage miles --mileage-limit 100";
    run(&MILES.replace(",60", ",-6"), "", limit).fails(1, &["unit A", "-6", "age 3"]);
    run(&MILES.replace(",60", ","), "", limit).fails(1, &["row 3", "`miles`"]);
    run(MILES, "", "--mileage miles --mileage-limit 1").fails(1, &["no claim within the limits"]);
    assert!(warns(&run(&MILES.replace(",60", ",6"), "", limit).json(), "falls between"));
    run(MILES, "", "--mileage miles").fails(2, &["--mileage-limit"]);
    run(MILES, "", "--by-mileage").fails(2, &["--mileage COL"]);
    run(MILES, "", &format!("{limit} --cost")).fails(2, &["not both"]);
    let known = format!("{limit} --population 40 --ends TABLE");
    run(MILES, "end\n9\n", &known).fails(2, &["--mileage-rates"]);
    run(MILES, "", &format!("{known} --mileage-rates TABLE --by-mileage --ends-sampled"))
        .fails(2, &["error of the survey"]);
}
