//! Options in pairs. Beside any other, an option changes the result, agrees with the same analysis of
//! a file edited to match, is said to have no effect, or is refused.
//!
//! A seeded share of the pairs is tried. `WOBS_ALL_PAIRS=1` tries them all.

mod fleet;

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use serde_json::Value;
use wobs::options::{Kind, Spec};
use wobs::{Context, Document, Error, Format, OptionSet, Source, Tabulate};

use self::fleet::{Row, claimants, edited, file, fleet};

type Setting = (&'static str, &'static str);

/// The values to try. A flag is turned on, and a choice takes each of its own.
const VALUES: &[Setting] = &[
    ("after_events", "2"),
    ("age_limit", "8.5"),
    ("alpha", "0.8"),
    ("among", "seal,motor"),
    ("arm", "load"),
    ("as_of", "8.5"),
    ("at", "2.5,5.5"),
    ("at_age", "1"),
    ("backtest", "1"),
    ("baseline_at", "load=3"),
    ("baseline_scale", "2"),
    ("baseline_shape", "2"),
    ("bootstrap", "60"),
    ("breaks", "5"),
    ("by", "site"),
    ("categorical", "site=west"),
    ("cause_rate", "seal=hpp:0.5"),
    ("cohort_spread", "0.5"),
    ("components", "40"),
    ("cost_law", "gamma:5,2"),
    ("covariate", "dose=0.5"),
    ("covariates", "site"),
    ("datasets", "3"),
    ("degree", "0.5"),
    ("end", "7"),
    ("ends_sensitivity", "10"),
    ("every", "2"),
    ("expected_events", "30"),
    ("false_alarms", "0.99"),
    ("for_unit", "u4"),
    ("formula", "load*site"),
    ("frailty_law", "gamma:0.5"),
    ("frailty_variance", "2"),
    ("from", "2.5"),
    ("given", "load=2"),
    ("horizon", "2"),
    ("last_event", "3"),
    ("level", "0.8"),
    ("outcome", "seal"),
    ("per", "1000"),
    ("perfect_share", "0.3"),
    ("periods", "0.5"),
    ("permutations", "37"),
    ("population", "70"),
    ("rate", "power:2,3"),
    ("reference", "west"),
    ("renewal", "3"),
    ("round", "0.25"),
    ("sensitivity", "10"),
    ("since", "2"),
    ("strata", "load"),
    ("terminal_column", "gone"),
    ("units", "6"),
    ("units_where", "load<8"),
    ("until", "8.5"),
    ("watched", "0.3"),
    ("weights", "load"),
    ("where", "batch=P"),
    ("window_count", "4"),
    ("xi", "2"),
];

/// Options that rightly may change nothing: a seed where nothing is drawn, a bound that is not
/// reached, no missing value to drop, and what only a figure or the file's title shows.
const MAY_BE_IDLE: [&str; 5] = ["seed", "max_iterations", "drop_missing", "overlay", "no_title"];
/// Options that need a column, a word or a second file that this fleet lacks.
const UNTRIED: &[&str] = &[
    "downtime_end",
    "earlier_events",
    "ends",
    "event_id",
    "exposure",
    "mileage",
    "future_sales",
    "mileage_limit",
    "mileage_rates",
    "repair_column",
    "reported",
    "returns",
    "sales",
    "sales_sheet",
    "sample_size",
    "stratum",
    "terminal",
];

fn values(spec: &Spec) -> Vec<Setting> {
    let is_reading =
        |heading: &str| heading.starts_with("Columns") || heading.starts_with("Reading");
    if spec.is_refused
        || spec.heading.is_some_and(is_reading)
        || MAY_BE_IDLE.iter().chain(UNTRIED).any(|name| *name == spec.name)
    {
        return Vec::new();
    }
    let listed = VALUES.iter().find(|own| own.0 == spec.name);
    match spec.kind {
        Kind::Flag => vec![(spec.name, "")],
        Kind::Choice => {
            // Too slow: 2,000 regressions, and the other options' rates over these schemes' 30,000 miles.
            let is_slow =
                |name: &str| (spec.name, name) == ("se", "bootstrap") || name.starts_with("amsaa");
            let choices = spec.choices.iter().filter(|choice| !is_slow(choice.name));
            choices.map(|choice| (spec.name, choice.name)).collect()
        }
        _ => vec![*listed.unwrap_or_else(|| panic!("list a value for {}", spec.name))],
    }
}

/// A result without its account of the options and the file, and the codes of its notices.
#[derive(Clone)]
struct Found(Value, Vec<String>);

/// Where two results differ, if they do.
fn difference(one: &Value, other: &Value) -> Option<String> {
    let place = |step: &dyn std::fmt::Display, a, b| Some(format!("{step}.{}", difference(a, b)?));
    match (one, other) {
        (Value::Number(a), Value::Number(b)) => {
            let (a, b) = (a.as_f64()?, b.as_f64()?);
            ((a - b).abs() > 1e-6 * a.abs().max(1e-3)).then(|| format!("{a} or {b}"))
        }
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() => {
            a.iter().zip(b).enumerate().find_map(|(at, (a, b))| place(&at, a, b))
        }
        (Value::Object(a), Value::Object(b)) if a.len() == b.len() => {
            a.keys().find_map(|key| place(key, &one[key], &other[key]))
        }
        _ => {
            (one != other).then(|| format!("{:.60} or {:.60}", one.to_string(), other.to_string()))
        }
    }
}

struct Analysis<O> {
    run: fn(Source, &O, &Context) -> Result<Document, Error>,
    /// What it always gets: what it needs, and what makes it quick.
    base: &'static [Setting],
    rows: Vec<Row>,
    context: Context,
    known: HashMap<(Vec<Setting>, &'static str), Option<Found>>,
}

impl<O: OptionSet> Analysis<O> {
    /// The result on the file as `edit` leaves it; None if it is refused.
    fn result(&mut self, settings: &[Setting], edit: &'static str) -> Option<Found> {
        let mut settings = settings.to_vec();
        settings.sort_unstable();
        let key = (settings.clone(), edit);
        let find = || {
            let mut options = O::default();
            for &(name, value) in self.base.iter().chain(&settings) {
                let set = if value.is_empty() {
                    options.set(name, true)
                } else {
                    options.set(name, value)
                };
                set.unwrap();
            }
            let rows = edited(&self.rows, edit).unwrap_or(self.rows.clone());
            let mut bytes = Vec::new();
            let document = (self.run)(file(&rows), &options, &self.context).ok()?;
            document.write(Format::Json, &mut bytes, &self.context).unwrap();
            let mut json: Value = serde_json::from_slice(&bytes).unwrap();
            let notices = json["notices"].as_array().into_iter().flatten();
            let idle = notices.filter(|own| own["code"] == "option_ignored");
            let idle = idle.map(|own| own["message"].to_string()).collect();
            let accounts = ["settings", "warnings", "notices", "reading", "decisions"];
            json.as_object_mut()?.retain(|key, _| !accounts.contains(&key.as_str()));
            Some(Found(json, idle))
        };
        self.known.entry(key).or_insert_with(find).clone()
    }

    /// What is wrong with an option, which has these values, beside some others.
    fn fault(&mut self, values: &[Setting], beside: &[Setting]) -> Option<String> {
        let with = |value: Setting| [beside, &[value]].concat();
        let name = values[0].0;
        if edited(&self.rows, name).is_some() {
            // A forecast stops at the limit too, and a horizon may lie past all that is observed.
            let does_more =
                name == "age_limit" && O::specs().iter().any(|own| own.name == "horizon");
            let given = self.result(&with(values[0]), "").filter(|_| !does_more)?;
            return difference(&given.0, &self.result(beside, name)?.0);
        }
        let without = self.result(beside, "")?;
        let is_silent = |&value: &Setting| {
            let own = self.result(&with(value), "");
            own.is_some_and(|own| own.1 == without.1 && difference(&own.0, &without.0).is_none())
        };
        values.iter().all(is_silent).then(|| "no effect".into())
    }
}

fn try_pairs<O: OptionSet>(
    run: fn(Source, &O, &Context) -> Result<Document, Error>,
    base: &'static [Setting],
    rows: Vec<Row>,
    skipped: &[&str],
) {
    /// One in so many pairs is tried.
    const SHARE: u64 = 16;
    let mut analysis = Analysis { run, base, rows, context: Context::new(), known: HashMap::new() };
    assert!(analysis.result(&[], "").is_some(), "the analysis refuses the fleet");
    let options: Vec<Vec<Setting>> =
        O::specs().iter().map(values).filter(|own| !own.is_empty()).collect();
    let is_drawn = |pair: (&str, Setting)| {
        let mut hasher = DefaultHasher::new();
        pair.hash(&mut hasher);
        hasher.finish().is_multiple_of(SHARE) || std::env::var_os("WOBS_ALL_PAIRS").is_some()
    };
    let mut faults = Vec::new();
    for own in options.iter().filter(|own| !base.contains(&own[0]) && !skipped.contains(&own[0].0))
    {
        let name = own[0].0;
        if let Some(fault) = analysis.fault(own, &[]) {
            faults.push(format!("{name} alone: {fault}"));
            continue;
        }
        let others = options.iter().flatten().filter(|other| other.0 != name);
        for &other in others.filter(|&&other| is_drawn((name, other))) {
            let fault = analysis.fault(own, &[other]);
            faults.extend(fault.map(|fault| format!("{name} beside {other:?}: {fault}")));
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

macro_rules! analyses {
    ($($name:ident: $base:expr, $rows:expr;)*) => {$(
        #[test]
        fn $name() {
            let run = |file, options: &_, context: &_| Ok(wobs::$name::analyse(file, options, context)?.into_document());
            try_pairs::<wobs::$name::Options>(run, &$base, $rows, &[]);
        }
    )*};
}

analyses! {
    causes: [("permutations", "19")], fleet(true);
    check: [("cost", "")], fleet(true);
    compare: [("by", "site"), ("permutations", "19")], fleet(true);
    coverage: [("datasets", "2"), ("ci", "log-t")], fleet(true);
    fit: [("bootstrap", "0")], fleet(true);
    forecast: [("horizon", "3"), ("bootstrap", "0")], fleet(true);
    mcf: [], fleet(true);
    rate: [], fleet(true);
    regress: [("covariates", "load,site")], fleet(false);
    truncated: [], claimants();
}

#[test]
fn simulate() {
    let run =
        |_, options: &_, context: &_| Ok(wobs::simulate::run(options, context)?.into_document());
    // Each option of the dynamic model implies `dynamic`, and its baselines agree at their usual shape.
    try_pairs::<wobs::simulate::Options>(
        run,
        &[("units", "60")],
        Vec::new(),
        &["dynamic", "baseline"],
    );
    try_pairs::<wobs::simulate::Options>(run, &[("baseline_shape", "2")], Vec::new(), &["dynamic"]);
}
