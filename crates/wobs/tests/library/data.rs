//! Data that are read once, or that were never in a file.

use serde_json::json;
use wobs::{Context, DataOptions, Format, OptionSet, Source, Tabulate};
use wobs::{causes, compare, mcf, regress, truncated};

use crate::{PUMPS, as_json, fixture, parsed, text, written};

#[test]
fn one_reading_serves_several_analyses() {
    let context = Context::new();
    let data = wobs::read(text(PUMPS), &parsed(json!({"by": "site"})), &context).unwrap();

    // The one pump of the north fails twice by 30, and the two of the south once between them.
    let curves = mcf::run(&data, &parsed(json!({"at": 30})), &context).unwrap();
    let means =
        curves.curves.iter().map(|own| (own.group.as_deref(), own.points.get(0).unwrap().mcf));
    assert_eq!(means.collect::<Vec<_>>(), [(Some("north"), Some(2.0)), (Some("south"), Some(0.5))]);
    let settings = &as_json(&curves.document())["settings"];
    assert_eq!((&settings["by"], &settings["file"]), (&json!("site"), &json!(null)));

    let groups = compare::run(&data, &parsed(json!({"at": 30})), &context).unwrap();
    assert_eq!(groups.groups[1].differences[0].1.unwrap().difference, -1.5);
    let by_cause = causes::run(&data, &parsed(json!({"at": 30})), &context).unwrap();
    let leading = by_cause.groups[1].ranked().next().unwrap();
    assert_eq!((leading.label(), leading.share), ("seal", Some(1.0)));

    let later = curves.method.estimates(&curves.curves[1].sample, &[19.0, 20.0], &context).unwrap();
    assert_eq!(later.iter().map(|at| at.unwrap().mcf).collect::<Vec<_>>(), [0.0, 0.5]);
}

#[test]
fn an_option_that_comes_too_late_for_the_reader_is_refused() {
    let context = Context::new();
    let data = mcf::read(text(PUMPS), &mcf::Options::default(), &context).unwrap();
    let error = mcf::run(&data, &parsed(json!({"until": 30})), &context).unwrap_err();
    assert_eq!((error.code(), error.option()), ("read_otherwise", Some("until")));
    for error in [
        causes::run(&data, &causes::Options::default(), &context).unwrap_err(),
        regress::run(&data, &regress::Options::default(), &context).unwrap_err(),
        mcf::run(&data, &parsed(json!({"estimator": "nhpp", "periods": "rows"})), &context)
            .unwrap_err(),
    ] {
        assert_eq!(error.code(), "read_otherwise");
    }
    let grouped: DataOptions = parsed(json!({"by": "site"}));
    let data = wobs::read(text(PUMPS), &grouped, &context).unwrap();
    let error = regress::run(&data, &regress::Options::default(), &context).unwrap_err();
    assert_eq!((error.code(), error.option()), ("option_refused", Some("by")));
}

#[test]
fn a_regression_is_the_same_whether_it_borrows_its_data_or_takes_them() {
    let context = Context::new();
    let options = parsed(json!({"covariates": "rx,size", "show": "units,baseline"}));
    let taken = regress::analyse(fixture("bladder.csv"), &options, &context).unwrap();
    let data = regress::read(fixture("bladder.csv"), &options, &context).unwrap();
    let borrowed = regress::run(&data, &options, &context).unwrap();
    assert_eq!(as_json(&borrowed.document()), as_json(&taken.into_document()));
    let fewer = regress::run(&data, &parsed(json!({"covariates": "size"})), &context).unwrap();
    assert_eq!(fewer.fit.parameters.len(), 1);
}

#[test]
fn further_tables_may_be_in_memory() {
    let context = Context::new();
    let mut options = mcf::Options::default();
    options.set_source("windows", text("unit,start,end\na,0,9\nb,0,9\n")).unwrap();
    let curve = mcf::analyse(text("unit,time\na,3\n"), &options, &context).unwrap();
    assert_eq!(curve.curves[0].points.get(0).unwrap().mcf, Some(0.5));

    let claims = || text("unit,age,end\na,1,4\na,2,4\nb,3,4\n");
    let mut options: truncated::Options = parsed(json!({"population": 10, "at": 4}));
    options.set_source("ends", text("end\n4\n")).unwrap();
    let moment = truncated::analyse(claims(), &options, &context).unwrap();
    assert!((moment.points.get(0).unwrap().mcf.unwrap() - 0.3).abs() < 1e-15);

    options.set_source("ends", text("end,weight\n4,\n")).unwrap();
    let error = truncated::analyse(claims(), &options, &context).unwrap_err();
    assert!(error.message().starts_with("the population: row 2"), "{error}");
}

#[test]
fn the_example_reads_with_no_option() {
    let log = written(&wobs::example::document().unwrap(), Format::Csv);
    let data = wobs::read(Source::Bytes(log), &DataOptions::default(), &Context::new()).unwrap();
    assert_eq!((data.sample.unit_count(), data.causes.len()), (24, 3));
}
