//! `wobs fit`: the parameters of a Poisson process.

use serde::Serialize;
use wobs_data::{FittedMcf, Sample};
use wobs_io::{Column, Table};
use wobs_nhpp::{Limits, Nhpp, NhppError, NhppFit, Parameter};

use super::mcf::choices::ModelArgs;
use crate::failure::Failure;
use crate::input::{Input, groups};
use crate::options::Level;
use crate::output::Output;
use crate::report::{counted, number};

/// Fit a Poisson process by maximum likelihood, and give its parameters
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    model: ModelArgs,
    /// How to find the limits
    #[arg(long, value_enum, default_value_t = Ci::Normal)]
    ci: Ci,
    #[command(flatten)]
    level: Level,
    #[command(flatten)]
    output: Output,
}

const EXAMPLES: &str = "\
Examples:
  wobs fit fleet.csv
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
    let estimator: Nhpp = Nhpp::new().model(args.model.model()?);
    let (data, mut report) = args.input.read()?;
    let (limits, limits_name) = match args.ci {
        Ci::Normal => (Limits::Normal, "Wald"),
        Ci::Lognormal => (Limits::Lognormal, "log-scale Wald"),
        Ci::Profile => (Limits::Profile, "profile likelihood"),
    };
    let model: &str = args.model.record(&mut report);
    report.setting("ci", args.ci).setting("level", args.level.level);
    report.line(format!(
        "Poisson process, {model} model, fitted to {} and {} ({})",
        counted(data.sample.unit_count(), "unit"),
        counted(data.sample.event_count(), "event"),
        data.time_name
    ));
    report.line(format!("Limits: {}% {limits_name}", number(100.0 * args.level.level)));

    let groups: Vec<(Option<String>, Sample)> = groups(&data)?;
    let (mut rows, mut summaries): (Vec<Row>, Vec<Summary>) = (Vec::new(), Vec::new());
    let mut failures: Vec<NhppError> = Vec::new();
    for (group, sample) in groups {
        let label: String = group.as_ref().map_or(String::new(), |name| format!("group {name}: "));
        let fit: Option<NhppFit> = (estimator.fit_model(&sample))
            .inspect_err(|failure| _ = report.warn(format!("{label}no fit: {failure}")))
            .map_err(|failure| failures.push(failure))
            .ok();
        if let Some(fit) = &fit {
            let (likelihood, aic) = (number(fit.log_likelihood()), number(fit.aic()));
            report.line(format!("{label}Log-likelihood {likelihood}, AIC {aic}"));
            report.warn_all(fit.warnings().iter().map(|warning| format!("{label}{warning}")));
            let each = fit.parameters().into_iter().zip(fit.limits(limits, args.level.level));
            for (parameter, limits) in each {
                report.warn_all(caveats(&parameter, limits).map(|note| format!("{label}{note}")));
                rows.push(Row { group: group.clone(), parameter, limits });
            }
        }
        let (log_likelihood, aic) = fit.map(|fit| (fit.log_likelihood(), fit.aic())).unzip();
        summaries.push(Summary { group, log_likelihood, aic });
    }
    if rows.is_empty() {
        return Err(failures.remove(0).into());
    }
    report.table("parameters", table(&rows, data.groups.is_some()));
    // Groups are independent, so their likelihoods add up.
    let total = |part: fn(&Summary) -> Option<f64>| summaries.iter().map(part).sum::<Option<f64>>();
    report
        .value("log_likelihood", total(|own| own.log_likelihood))
        .value("aic", total(|own| own.aic));
    if data.groups.is_some() {
        report.value("groups", &summaries);
    }
    args.output.write(&report)
}

/// Why a parameter's cells are empty or unbounded.
fn caveats(parameter: &Parameter, limits: Option<(f64, f64)>) -> impl Iterator<Item = String> {
    let name: &str = &parameter.name;
    let blind = || "a robust standard error is not estimable from one unit or from no event".into();
    let limits: Option<String> = match limits {
        None => Some(format!("{name} has no limits of this kind")),
        Some((lower, upper)) => {
            (!(upper - lower).is_finite()).then(|| format!("{name} has an unbounded limit"))
        }
    };
    parameter.robust_se.is_none().then(blind).into_iter().chain(limits)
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
