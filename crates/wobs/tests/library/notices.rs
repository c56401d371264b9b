//! Notices and errors as data. Their codes are promised.

use std::error::Error as _;

use serde_json::json;
use wobs::{Context, ErrorKind, Notice, Tabulate};
use wobs::{causes, check, coverage, fit, forecast, mcf, regress, report, truncated};

use crate::{PUMPS, as_json, fixture, parsed, text};

fn codes(notices: &[Notice]) -> Vec<&str> {
    notices.iter().map(|notice| notice.code).collect()
}

/// The options that the remedies of these notices name.
fn offered(notices: &[Notice]) -> Vec<&str> {
    let settings = notices.iter().flat_map(|own| &own.remedies).flat_map(|own| &own.settings);
    settings.map(|setting| setting.option.as_str()).collect()
}

#[test]
fn a_notice_has_a_code_a_group_and_remedies_and_json_has_it_both_ways() {
    let options = parsed(json!({"by": "site", "estimator": "np", "at": 70}));
    let outcome = mcf::analyse(text(PUMPS), &options, &Context::new()).unwrap();
    let of = |group: &str| {
        let own = outcome.notices.iter().filter(|notice| notice.group.as_deref() == Some(group));
        own.map(|notice| notice.code).collect::<Vec<_>>()
    };
    assert_eq!(
        (of("north"), of("south")),
        (vec!["biased_by_gaps", "one_unit", "gaps"], vec!["past_data"])
    );

    let document = as_json(&outcome.document());
    let remedy = json!({
        "purpose": "to fill them in",
        "settings": [{"option": "estimator", "action": "set", "value": "local-hybrid"}],
        "events": null,
        "command": null,
    });
    let message = "the risk set is empty at some ages";
    assert_eq!(
        document["notices"][2],
        json!({"code": "gaps", "group": "north", "message": message, "remedies": [remedy]})
    );
    assert_eq!(
        document["warnings"][2],
        format!("group north: {message}; to fill them in, give --estimator local-hybrid")
    );
}

#[test]
fn each_analysis_keeps_its_codes() {
    let context = &Context::new();
    let has = |notices: Vec<Notice>, expected: &[&str]| {
        assert!(expected.iter().all(|code| codes(&notices).contains(code)), "{notices:#?}");
        assert!(!codes(&notices).contains(&"other"), "{notices:#?}");
    };
    has(check::analyse(text(PUMPS), &Default::default(), context).unwrap().notices, &["gaps"]);
    let options =
        parsed(json!({"model": "hpp", "bootstrap": 99, "ci": "normal", "variance": "robust"}));
    has(
        mcf::analyse(text(PUMPS), &options, context).unwrap().notices,
        &["option_ignored", "small_risk_sets", "low_coverage"],
    );
    let options = parsed(json!({"at": 200, "frailty": true}));
    has(
        fit::analyse(text(PUMPS), &options, context).unwrap().notices,
        &["extrapolated", "at_boundary", "no_test"],
    );
    let options = parsed(json!({"horizon": 500}));
    has(
        forecast::analyse(text(PUMPS), &options, context).unwrap().notices,
        &["extrapolated", "few_events"],
    );
    let options = parsed(json!({"covariates": "site"}));
    has(regress::analyse(text(PUMPS), &options, context).unwrap().notices, &["gaps", "few_units"]);
    let unlinked =
        truncated::analyse(fixture("warranty_unlinked.csv"), &Default::default(), context);
    has(unlinked.unwrap().notices, &["shape_only"]);
}

#[test]
fn two_units_that_carry_the_curve_are_warned_of_and_the_ages_after_the_drop_are_judged() {
    let history =
        |unit: u32| format!("u{unit},1,fail\nu{unit},{},End\n", if unit < 2 { 22 } else { 2 });
    let log = "unit,time,event\n".to_owned() + &(0..40).map(history).collect::<String>();
    let curve = mcf::analyse(text(&log), &Default::default(), &Context::new()).unwrap();
    assert!(codes(&curve.notices).contains(&"small_risk_sets"));

    // 40 events in an exposure of 120: two units expect one in 1.5.
    let options = parsed(json!({"model": "hpp", "datasets": 2, "ci": "t"}));
    let outcome = coverage::analyse(text(&log), &options, &Context::new()).unwrap();
    let ages: Vec<f64> = outcome.groups[0].coverage.iter().map(|own| own.age).collect();
    assert_eq!(ages, [11.0, 22.0, 3.5, 5.0]);
}

#[test]
fn no_other_estimator_is_offered_for_terminal_events() {
    let (context, ended) = (Context::new(), PUMPS.replace("c,40,End", "c,40,scrapped"));
    let plain = mcf::analyse(text(PUMPS), &parsed(json!({"estimator": "np"})), &context).unwrap();
    assert_eq!(offered(&plain.notices), ["estimator", "estimator"]);
    let outcome =
        mcf::analyse(text(&ended), &parsed(json!({"terminal": "scrapped"})), &context).unwrap();
    assert!(
        codes(&outcome.notices).contains(&"small_risk_sets")
            && offered(&outcome.notices).is_empty()
    );
}

#[test]
fn a_report_offers_none_of_its_parts_options_that_it_lacks() {
    let context = Context::new();
    let many = PUMPS.to_owned() + "c,5,fail,south,pipe\nc,6,fail,south,valve\n";
    let alone = causes::analyse(text(&many), &Default::default(), &context).unwrap();
    assert!(offered(&alone.notices).contains(&"among"));
    let options = json!({"frailty": true});
    let model = fit::analyse(text(&many), &parsed(options.clone()), &context).unwrap();
    assert!(offered(&model.notices).contains(&"ci"));

    let whole = report::analyse(text(&many), &parsed(options), &context).unwrap();
    assert!(["no_test", "at_boundary"].iter().all(|code| codes(&whole.notices).contains(code)));
    assert_eq!(offered(&whole.notices), ["estimator"]);
}

#[test]
fn a_model_that_is_simulated_from_is_not_called_ignored() {
    let ignored = |truth: &str| {
        let options = parsed(json!({"model": "hpp", "truth": truth, "datasets": 2, "ci": "t"}));
        let outcome = coverage::analyse(text(PUMPS), &options, &Context::new()).unwrap();
        (outcome.groups[0].truth.model, codes(&outcome.notices).contains(&"option_ignored"))
    };
    assert_eq!([ignored("auto"), ignored("power")], [("hpp", false), ("power", true)]);
}

#[test]
fn an_error_has_a_kind_a_code_remedies_and_its_typed_cause() {
    let context = Context::new();
    let error = mcf::analyse(text(PUMPS), &parsed(json!({"by": "depot"})), &context).unwrap_err();
    assert_eq!((error.kind(), error.code()), (ErrorKind::Data, "no_such_column"));
    assert!(error.source().unwrap().is::<wobs::io::ReadError>());

    let error = mcf::analyse(text(PUMPS), &parsed(json!({"ci": "profile"})), &context).unwrap_err();
    assert_eq!((error.kind(), error.code()), (ErrorKind::Usage, "conflicting_options"));
    assert_eq!(error.remedies()[0].settings[0].to_string(), "--estimator nhpp");
    assert!(!error.message().contains("--"));
}
