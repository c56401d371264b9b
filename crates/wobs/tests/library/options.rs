//! Options by name, as the shells use them.

use std::collections::BTreeSet;

use serde_json::json;
use wobs::curves::Estimator;
use wobs::options::{Arity, Kind, Value};
use wobs::regress::{Detail, RepairKind};
use wobs::{ErrorKind, OptionSet, fit, forecast, mcf, regress, simulate, truncated};

use crate::{parsed, text};

fn assert_sound<O: OptionSet>() {
    let names: BTreeSet<_> = O::specs().iter().map(|spec| spec.name).collect();
    assert_eq!(names.len(), O::specs().len(), "a name is declared twice");
    for spec in O::specs() {
        let helps = spec.choices.iter().map(|choice| choice.help);
        let all: Vec<_> = helps.chain([spec.help]).chain(spec.default.as_deref()).collect();
        for rest in all.join(" ").split("--").skip(1) {
            let flag = rest.split(|mark: char| !mark.is_ascii_lowercase() && mark != '-').next();
            let named = flag.unwrap().replace('-', "_");
            assert!(names.contains(&*named), "the help of {} names {named}", spec.name);
        }

        let mut options = O::default();
        let initial = options.get(spec.name).unwrap();
        for choice in &spec.choices {
            let one = Value::from(choice.name);
            let expected = if spec.arity == Arity::One { one } else { Value::List(vec![one]) };
            for name in choice.aliases.iter().chain([&choice.name]) {
                options.set(spec.name, *name).unwrap();
                assert_eq!(options.get(spec.name), Some(expected.clone()));
            }
        }
        if spec.kind == Kind::Flag {
            options.set(spec.name, true).unwrap();
            assert_eq!(options.get(spec.name), Some(Value::Flag(true)));
        }
        options.set(spec.name, Value::Unset).unwrap();
        assert_eq!(options.get(spec.name), Some(initial), "{}", spec.name);
    }
}

#[test]
fn every_option_has_one_name_takes_its_choices_and_names_only_its_fellows() {
    assert_sound::<wobs::DataOptions>();
    assert_sound::<wobs::causes::Options>();
    assert_sound::<wobs::check::Options>();
    assert_sound::<wobs::compare::Options>();
    assert_sound::<wobs::coverage::Options>();
    assert_sound::<wobs::report::Options>();
    assert_sound::<fit::Options>();
    assert_sound::<forecast::Options>();
    assert_sound::<wobs::screen::Options>();
    assert_sound::<wobs::rate::Options>();
    assert_sound::<mcf::Options>();
    assert_sound::<regress::Options>();
    assert_sound::<simulate::Options>();
    assert_sound::<truncated::Options>();
}

#[test]
fn values_take_the_forms_that_other_languages_give_them() {
    let options: mcf::Options = parsed(json!({
        "at": 100, "seed": 7.0, "level": "0.9", "end_code": [-1, "a,b"], "ignore_code": "x,y",
        "terminal": 2, "periods": [5, 7.5], "overlay": "np,nhpp", "by": null, "from": -0.0,
    }));
    assert_eq!(
        (options.at, options.interval.seed, options.interval.level),
        (Some(vec![100.0]), 7, 0.9)
    );
    assert_eq!(options.data.end_code, ["-1", "a,b"]);
    assert_eq!(options.data.ignore_code, ["x", "y"]);
    assert_eq!((options.data.terminal.as_deref(), options.data.by), (Some("2"), None));
    assert!(options.data.from.unwrap().is_sign_positive());
    assert_eq!(options.curve.process.periods.as_deref(), Some("5,7.5"));
    assert_eq!(options.overlay, [Estimator::Np, Estimator::Nhpp]);

    let options: regress::Options =
        parsed(json!({"given": "a=1,b=2", "repair": "kijima-ii", "show": ["residuals"]}));
    assert_eq!(options.details.given, ["a=1,b=2"]);
    assert_eq!(
        (options.model.repair, options.details.show),
        (Some(RepairKind::Kijima2), vec![Detail::Units])
    );
}

#[test]
fn a_wrong_name_or_value_is_refused_by_name() {
    for (options, words) in [
        (json!({"levl": 0.9}), "no option `levl`"),
        (json!({"data": {"by": "a"}}), "expected null, a boolean"),
        (json!({"level": 95}), "level: `95` is not valid: expected a number between 0 and 1"),
        (json!({"at": [1, -2]}), "at: `-2` is not valid"),
        (json!({"at": []}), "at: expected at least one value"),
        (json!({"seed": 1.5}), "seed: `1.5` is not valid: expected a whole number"),
        (json!({"cost": "yes"}), "expected true or false"),
        (json!({"by": ["a", "b"]}), "expected one value"),
        (json!({"estimator": "kernel"}), "expected one of auto, np, nhpp"),
        (json!({"periods": "9,3"}), "ends must rise"),
    ] {
        let message = serde_json::from_value::<mcf::Options>(options).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    assert!(fit::Options::default().set("bootstrap", 1_u64 << 40).is_err());
    assert_eq!(
        mcf::Options::default().set_source("by", text("")).unwrap_err().option(),
        Some("by")
    );
}

#[test]
fn fields_that_a_program_assigns_are_checked_too() {
    type Change = fn(&mut mcf::Options);
    let changes: [(Change, &str); 4] = [
        (|options| options.interval.level = f64::NAN, "level"),
        (|options| options.at = Some(Vec::new()), "at"),
        (|options| options.data.until = Some(f64::INFINITY), "until"),
        (|options| options.data.separator = Some("ab".into()), "separator"),
    ];
    for (change, name) in changes {
        let mut options = mcf::Options::default();
        change(&mut options);
        let error = options.check().unwrap_err();
        assert_eq!(
            (error.kind(), error.code(), error.option()),
            (ErrorKind::Usage, "invalid_value", Some(name))
        );
    }
    let error = forecast::Options::default().check().unwrap_err();
    assert_eq!((error.code(), error.option()), ("missing_option", Some("horizon")));
}
