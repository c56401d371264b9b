//! `wobs fit`: the parameters of a Poisson process, and tests of it.

pub mod checks;
pub mod process;
mod readings;

use serde::Serialize;
use wobs_data::{FittedMcf, Sample};
use wobs_io::{Column, Table};
use wobs_nhpp::{Limits, Model, Nhpp, NhppError, NhppFit, Parameter};

use self::checks::{CheckArgs, Tests};
use self::process::ProcessArgs;
use self::readings::Fits;
use super::mcf::choices::ModelArgs;
use crate::failure::Failure;
use crate::input::{Input, groups};
use crate::options::{Level, age};
use crate::output::Output;
use crate::report::{counted, number};

/// Fit a Poisson process by maximum likelihood, give its parameters, and test it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    process: ProcessArgs,
    /// Give the rate and the mean time between failures at these ages
    #[arg(long, value_name = "T1,T2,…", value_delimiter = ',', value_parser = age)]
    #[arg(allow_negative_numbers = true)]
    at: Option<Vec<f64>>,
    /// Rank the models, with and without frailty, by AIC
    #[arg(long)]
    rank: bool,
    /// Give every unit's multiplier of the rate, greatest first
    #[arg(long, requires = "frailty")]
    per_unit: bool,
    #[command(flatten)]
    checks: CheckArgs,
    /// How to find the parameters' limits
    #[arg(long, value_enum, default_value_t = Ci::Normal)]
    ci: Ci,
    #[command(flatten)]
    level: Level,
    #[command(flatten)]
    output: Output,
}

/// How many of each group's units a person is shown unasked.
const LEMONS: usize = 5;
pub const NO_FRAILTY: &str =
    "The units differ no more than chance explains, so the fit is that without frailty.";

const EXAMPLES: &str = "\
Examples:
  wobs fit fleet.csv
  wobs fit fleet.csv --rank --at 10000,20000
  wobs fit fleet.csv --frailty --per-unit -o lemons.csv
  wobs fit monthly.csv --periods 1
  wobs fit fleet.csv --model loglinear --ci profile
  wobs fit fleet.csv --model piecewise --breaks 5000,15000 --format json";

#[derive(Clone, Copy, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
enum Ci {
    /// Symmetric Wald limits
    Normal,
    /// Wald limits on the log scale, for parameters that are positive
    Lognormal,
    /// Profile likelihood limits
    Profile,
}

#[derive(Serialize)]
struct Summary {
    group: Option<String>,
    log_likelihood: Option<f64>,
    aic: Option<f64>,
}

struct Row {
    group: Option<String>,
    parameter: Parameter,
    limits: Option<(f64, f64)>,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let form: Model = args.model.model()?;
    let (data, mut report) = args.process.read(&args.input, args.input.options())?;
    report.warn_all(args.process.hint(&data.sample));
    let estimator: Nhpp = args.process.estimator(form.clone())?;
    let (limits, limits_name) = match args.ci {
        Ci::Normal => (Limits::Normal, "Wald"),
        Ci::Lognormal => (Limits::Lognormal, "log-scale Wald"),
        Ci::Profile => (Limits::Profile, "profile likelihood"),
    };
    let model: &str = args.model.record(&mut report);
    let detail: String = args.process.record(&mut report);
    args.checks.record(&mut report);
    report.setting("ci", args.ci).setting("level", args.level.level);
    report.line(format!(
        "Poisson process, {model} model{detail}, fitted to {} and {} ({})",
        counted(data.sample.unit_count(), "unit"),
        counted(data.sample.event_count(), "event"),
        data.time_name
    ));
    report.line(format!("Limits: {}% {limits_name}", number(100.0 * args.level.level)));

    let groups: Vec<(Option<String>, Sample)> = groups(&data)?;
    let (mut rows, mut summaries): (Vec<Row>, Vec<Summary>) = (Vec::new(), Vec::new());
    let mut failures: Vec<NhppError> = Vec::new();
    let (mut fits, mut tests): (Fits, Tests) = Default::default();
    let (checks, periods) = (args.checks.checks(&data.sample), args.process.periods()?);
    for (group, sample) in &groups {
        let label: String = label(group);
        let fit: Option<NhppFit> = (estimator.fit_model(sample))
            .inspect_err(|failure| _ = report.warn(format!("{label}no fit: {failure}")))
            .map_err(|failure| failures.push(failure))
            .ok();
        if let Some(fit) = &fit {
            let (likelihood, aic) = (number(fit.log_likelihood()), number(fit.aic()));
            report.line(format!("{label}Log-likelihood {likelihood}, AIC {aic}"));
            report.warn_all(fit.warnings().iter().map(|warning| format!("{label}{warning}")));
            if fit.frailty_variance() == Some(0.0) {
                report.line(format!("{label}{NO_FRAILTY}"));
            }
            let each = fit.parameters().into_iter().zip(fit.limits(limits, args.level.level));
            for (parameter, limits) in each {
                report.warn_all(caveats(&parameter, limits).map(|note| format!("{label}{note}")));
                rows.push(Row { group: group.clone(), parameter, limits });
            }
        }
        let (trend, model) = rayon::join(
            || checks.trend(sample, periods.as_ref()),
            || fit.as_ref().map(|fit| checks.model(fit)).unwrap_or_default(),
        );
        tests.add(group, trend.into_iter().chain(model));
        let (log_likelihood, aic) =
            fit.as_ref().map(|fit| (fit.log_likelihood(), fit.aic())).unzip();
        summaries.push(Summary { group: group.clone(), log_likelihood, aic });
        fits.0.extend(fit.map(|fit| (group, sample, fit)));
    }
    if rows.is_empty() && !tests.any_made() {
        return Err(failures.remove(0).into());
    }
    if args.per_unit {
        report.stored("", fits.units(usize::MAX));
    }
    match rows.is_empty() {
        true => report.stored("parameters", table(&rows, data.groups.is_some())),
        false => report.table("parameters", table(&rows, data.groups.is_some())),
    };
    tests.show(args.process.frailty, &mut report);
    if args.per_unit {
        report.table("units", fits.units(usize::MAX));
    } else if fits.0.iter().any(|(_, _, fit)| fit.frailty_variance() > Some(0.0)) {
        report.line("").line("The units with the greatest multipliers; --per-unit gives all:");
        report.shown(fits.units(LEMONS));
    }
    if let Some(ages) = &args.at {
        let rates: Table = fits.rates(ages, args.level.level, &mut report);
        report.table("rates", rates);
    }
    if args.rank {
        let ranking: Table = readings::ranking(&groups, &estimator, form, &mut report);
        report.table("ranking", ranking);
    }
    // Groups are independent, so their likelihoods add up.
    let total = |part: fn(&Summary) -> Option<f64>| summaries.iter().map(part).sum::<Option<f64>>();
    report
        .value("log_likelihood", total(|own| own.log_likelihood))
        .value("aic", total(|own| own.aic));
    if data.groups.is_some() {
        report.value("groups", &summaries);
    }
    args.output.write(&report)?;
    // The tests for a trend need no fit, and have been written.
    if rows.is_empty() { Err(failures.remove(0).into()) } else { Ok(()) }
}

/// What goes before a remark about a group.
pub fn label(group: &Option<String>) -> String {
    group.as_ref().map_or(String::new(), |name| format!("group {name}: "))
}

/// A table that starts with the rows' groups, if they have any.
pub fn grouped<'a>(groups: impl Iterator<Item = &'a Option<String>> + Clone) -> Table {
    match groups.clone().any(Option::is_some) {
        true => Table::new().with("group", groups.cloned().collect::<Column>()),
        false => Table::new(),
    }
}

/// Why a parameter's cells are empty or unbounded.
fn caveats(parameter: &Parameter, limits: Option<(f64, f64)>) -> impl Iterator<Item = String> {
    let name: &str = &parameter.name;
    let blind = || "a robust standard error is not estimable from one unit or from no event".into();
    // No frailty is an ordinary result, which a line explains.
    let is_plain: bool = name == "frailty_variance" && parameter.estimate == 0.0;
    let limits: Option<String> = match limits {
        None if is_plain => {
            Some(format!("{name} is 0, where it has no standard error; --ci profile gives limits"))
        }
        None => Some(format!("{name} has no limits of this kind")),
        Some((lower, upper)) => {
            (!(upper - lower).is_finite()).then(|| format!("{name} has an unbounded limit"))
        }
    };
    (parameter.robust_se.is_none() && !is_plain).then(blind).into_iter().chain(limits)
}

fn table(rows: &[Row], has_groups: bool) -> Table {
    let numbers = |cell: fn(&Row) -> Option<f64>| rows.iter().map(cell).collect::<Column>();
    let mut table = Table::new();
    if has_groups {
        table = table.with("group", rows.iter().map(|row| row.group.clone()).collect::<Column>());
    }
    table
        .with("name", rows.iter().map(|row| row.parameter.name.clone()).collect::<Column>())
        .with("estimate", numbers(|row| Some(row.parameter.estimate)))
        .with("se", numbers(|row| row.parameter.se))
        .with("robust_se", numbers(|row| row.parameter.robust_se))
        .with("lower", numbers(|row| Some(row.limits?.0)))
        .with("upper", numbers(|row| Some(row.limits?.1)))
}
