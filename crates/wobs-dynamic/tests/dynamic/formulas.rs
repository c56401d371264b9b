//! What a formula expands to, and what it refuses. R's numbers are in the command's tests.

use proptest::prelude::*;
use wobs_dynamic::*;

use crate::support::*;
use crate::twins::config;

fn ag(formula: &str) -> Regression {
    Regression::new(Model::AndersenGill).formula(Formula::parse(formula).unwrap())
}

fn names(fit: &Fit) -> String {
    fit.parameters.iter().map(|own| own.name.as_str()).collect::<Vec<_>>().join(" ")
}

fn warned(fit: &Fit, words: &str) -> bool {
    fit.warnings.iter().any(|own| own.to_string().contains(words))
}

#[test]
fn terms_expand_and_are_ordered_as_in_r() {
    let mut rows = simulated(&Process::weibull(1.0, 0.3), 60, 2.0, 9, 1);
    for row in &mut rows {
        row.x = (1..=6).map(|k| ((row.unit * row.unit + 3) as f64 * f64::from(k)).sin()).collect();
    }
    let data = histories(&rows, &["a", "b", "c", "d", "e", "two words"]);
    for (formula, expected) in [
        (
            "~ (a+b+c)^2 - a:c + d/e + (a+b):`two words`",
            "a b c d a:b b:c d:e a:two words b:two words",
        ),
        ("b:a + a*b + 1 + a", "a b b:a"),
        ("I(-a^2 + 2e-1*b) + exp(\"two words\")", "I(-a^2+0.2*b) exp(two words)"),
        ("1", ""),
    ] {
        assert_eq!(names(&ag(formula).fit(&data).unwrap()), expected);
    }
    let computed = ag("I(-a^2 + 2e-1*b - c/2/4 - 2^-d)").fit(&data).unwrap();
    for row in &mut rows {
        row.x[0] = -row.x[0].powi(2) + 0.2 * row.x[1] - row.x[2] / 8.0 - (-row.x[3]).exp2();
    }
    assert_same(&computed, &ag("a").fit(&histories(&rows, &["a"])).unwrap(), 1e-9);
}

#[test]
fn a_formula_that_cannot_be_read_shows_where() {
    let many: Vec<String> = (0..40).map(|k| format!("x{k}")).collect();
    for (formula, words) in [
        ("a + * b", "character 5, after `a +`: expected a column's name, and found `*`"),
        ("a b", "character 3"),
        ("log(a", "expected `)`, and found the end"),
        ("a + lg(b)", "character 5, after `a +`: `lg` is not one of"),
        ("a + `b", "never closed"),
        ("y ~ a", "only what follows"),
        ("a^2", "I(x^2)"),
        ("a - 1", "intercept"),
        ("a*strata(b)", "character 3, after `a*`: this cannot be part"),
        ("cluster(a) + cluster(b)", "one `cluster`"),
        ("poly(a, 99)", "from 1 to 12"),
        ("a % b", "`%` has no meaning"),
        ("", "character 1: expected"),
        (&many.join("*"), "more than 500 terms"),
        (&"(".repeat(1000), "too deeply"),
        (&format!("I({}1)", "a+".repeat(1000)), "too deeply"),
        (&"a+".repeat(100_000), "over 4000"),
    ] {
        let error = Formula::parse(formula).unwrap_err().to_string();
        assert!(error.contains(words), "{formula:.30}: {error}");
    }
}

#[test]
fn what_the_data_cannot_carry_is_named() {
    let data = bladder();
    for (model, words) in [
        (ag("log(size - 1)"), "column `log(size-1)` holds `-inf`"),
        (ag("sqrt(size - 2)"), "holds no number"),
        (ag("poly(rx, 2)"), "too few distinct values for `poly(rx,2)`"),
        (ag("spline(size, 6)"), "too few distinct values"),
        (ag("factor(size):factor(number):factor(rx):poly(size, 6)"), "past the limit of 500"),
        (ag("rx").covariates(["rx"]), "not both"),
        (ag("rx").categorical("size", None), "a term of the formula"),
        (
            ag("rx + strata(size)").baseline(Baseline::Weibull),
            "only a nonparametric baseline has strata",
        ),
        (ag("rx + cluster(size)").frailty(true), "need a jackknife or a bootstrap"),
        (ag("rx").by_event(true), "need PWP or WLW"),
    ] {
        let error = model.fit(&data).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    let rows = [row(0, 0.0, 1.0, 1, &[1.0, 7.0, 0.0]), row(0, 1.0, 2.0, 1, &[2.0, 7.0, 0.0])];
    for (model, words) in [
        (ag("cluster(a)"), "unit 0, row 2: column `a` changes"),
        (ag("1").weights("a"), "unit 0, row 2: column `a` changes"),
        (ag("1").weights("c"), "unit 0, row 1: column `c` holds `0`"),
        (ag("cluster(b)"), "a single cluster"),
    ] {
        let error = model.fit(&histories(&rows, &["a", "b", "c"])).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn aliased_columns_are_named_and_left_out() {
    let data = bladder();
    for baseline in [Baseline::Nonparametric, Baseline::Weibull] {
        let fit =
            ag("rx + I(2*rx + 1) + I(size*0) + number").baseline(baseline).fit(&data).unwrap();
        assert!(warned(&fit, "`I(2*rx+1)`, `I(size*0)`"));
        assert_same(&fit, &ag("rx + number").baseline(baseline).fit(&data).unwrap(), 1e-9);
    }
    let fit = ag("rx + size + strata(size, number)").fit(&data).unwrap();
    assert!(names(&fit) == "rx" && warned(&fit, "aliased with earlier terms: `size`"));
    assert!(
        warned(&fit, "strata with no event")
            && warned(&fit, "`size=3,number=3`, `size=4,number=3`"),
        "{:?}",
        fit.warnings
    );
}

#[test]
fn dropped_rows_are_counted_and_still_count_as_earlier_events() {
    let mut rows = fixture("bladder.csv");
    let mut earlier = 0.0;
    for index in 0..rows.len() {
        let follows = index > 0 && rows[index - 1].unit == rows[index].unit;
        earlier = if follows { earlier + f64::from(rows[index - 1].events) } else { 0.0 };
        rows[index].x[2] = earlier;
    }
    let is_lost = |row: &Row| row.unit == 15 || (row.unit.is_multiple_of(4) && row.x[2] == 1.0);
    let (lost, kept): (Vec<Row>, Vec<Row>) = rows.iter().cloned().partition(is_lost);
    rows.iter_mut().filter(|row| is_lost(row)).for_each(|row| row.x[1] = f64::NAN);
    let model = Regression::new(Model::Pwp).covariates(["rx", "size"]);
    let fit = model.clone().drop_missing(true).fit(&histories(&rows, &BLADDER)).unwrap();
    let edited = model.earlier_events("number").fit(&histories(&kept, &BLADDER)).unwrap();
    assert_same(&fit, &edited, 1e-9);
    assert_eq!((fit.unit_count, fit.event_count), (edited.unit_count, edited.event_count));
    let events: u32 = lost.iter().map(|row| row.events).sum();
    assert!(warned(
        &fit,
        &format!("{} rows with {events} events, and with them 1 unit ", lost.len())
    ));
}

#[test]
fn each_stratum_and_event_number_has_the_baseline_of_its_own_data() {
    let (rows, at) = (fixture("bladder.csv"), Some(&[10.0, 25.0][..]));
    let hazards = |curve: &Curve| {
        curve.points.iter().map(|own| own.cumulative_hazard.unwrap()).collect::<Vec<_>>()
    };
    let pwp = |formula| {
        Regression::new(Model::Pwp).formula(Formula::parse(formula).unwrap()).last_event(2)
    };
    let whole = pwp("strata(rx)").fit(&bladder()).unwrap();
    let treated: Vec<Row> = rows.iter().filter(|row| row.x[0] == 2.0).cloned().collect();
    let own = pwp("1").fit(&histories(&treated, &BLADDER)).unwrap().baseline(at);
    let curve = &whole.baseline(at)[3];
    assert_eq!((curve.stratum.as_deref(), curve.event), (Some("rx=2"), Some(2)));
    assert_close(&hazards(curve), &hazards(&own[1]), 1e-12);
    assert!(
        whole
            .next_event(&Outlook::new(), at)
            .unwrap_err()
            .to_string()
            .contains("`rx` is not given")
    );

    let given = Outlook::new().covariates(Profile::new().with("number", 3));
    let [by_event, first] = [pwp("number").by_event(true), pwp("number").last_event(1)]
        .map(|own| own.fit(&bladder()).unwrap());
    let next = |fit: &Fit| hazards(&fit.next_event(&given, at).unwrap());
    assert_close(&next(&by_event), &next(&first), 1e-6);
    assert_close(&hazards(&by_event.baseline(at)[0]), &hazards(&first.baseline(at)[0]), 1e-6);
}

#[test]
fn a_jackknife_leaves_out_whole_clusters() {
    let mut rows = fixture("bladder.csv");
    rows.iter_mut().for_each(|row| row.x[1] = (row.unit % 6) as f64);
    let without = |site: i32| {
        let kept: Vec<Row> =
            rows.iter().filter(|row| row.x[1] != f64::from(site)).cloned().collect();
        estimates(&ag("rx").fit(&histories(&kept, &BLADDER)).unwrap())[0]
    };
    let refits: Vec<f64> = (0..6).map(without).collect();
    let mean = refits.iter().sum::<f64>() / 6.0;
    let se = (refits.iter().map(|own| (own - mean).powi(2)).sum::<f64>() * 5.0 / 6.0).sqrt();
    let fit = ag("rx + cluster(size)")
        .standard_errors(StandardErrors::Jackknife)
        .fit(&histories(&rows, &BLADDER));
    assert_close(&errors(&fit.unwrap()), &[se], 1e-6);
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn no_formula_panics_or_gives_nan(parts in prop::collection::vec(0..20_usize, 1..8)) {
        const PARTS: [&str; 20] = [
            "rx", "size", "factor(rx)", "spline(number,2)", "poly(size,2)", "strata(rx)", "cluster(size)", "offset(rx)",
            "log(", "I(", "(", ")", "+", "+", "*", ":", "/", "-", "^2", "é",
        ];
        let text: String = parts.iter().map(|&part| PARTS[part]).collect();
        let joined = parts.iter().map(|&part| PARTS[part % 8].to_owned() + PARTS[12 + part % 6]).collect::<String>() + "rx";
        for formula in [text, joined].iter().filter_map(|text| Formula::parse(text).ok()) {
            if let Ok(fit) = Regression::new(Model::AndersenGill).formula(formula).fit(&bladder()) {
                let all = format!("{:?} {:?} {:?}", fit.parameters, fit.term_tests(), fit.proportional_tests(AgeScale::Rank));
                prop_assert!(!all.contains("NaN"), "{all}");
            }
        }
    }
}
