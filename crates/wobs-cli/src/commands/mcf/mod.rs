//! `wobs mcf`: the mean cumulative function with its limits.

mod advice;
mod caveats;
pub mod choices;
pub mod curves;
pub mod rows;

use wobs_ci::{Curve, IntervalError};
use wobs_data::{Estimate, McfEstimator, Sample};

use self::choices::Kind;
use self::curves::CurveArgs;
use self::rows::Rows;
use crate::failure::Failure;
use crate::input::{Input, groups};
use crate::options::At;
use crate::output::Output;
use crate::report::{Report, counted, number};

/// Estimate the mean number or cost of events per unit at each age, with confidence limits
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    curves: CurveArgs,
    #[command(flatten)]
    at: At,
    #[command(flatten)]
    output: Output,
}

const EXAMPLES: &str = "\
Examples:
  wobs mcf fleet.csv
  wobs mcf fleet.csv --at 10000,20000 --format csv
  wobs mcf fleet.csv --estimator nhpp-hybrid --ci bootstrap-t --bootstrap 5000
  wobs mcf patients.csv --terminal death
  wobs mcf claims.csv --cost --by plant --band -o curves.parquet";

pub fn run(args: Args) -> Result<(), Failure> {
    let (data, mut report) = args.curves.read(&args.input, args.input.options())?;
    let groups: Vec<(Option<String>, Sample)> = groups(&data)?;
    let kind: Kind = args.curves.kind(groups.iter().map(|(_, sample)| sample));
    let estimator: Box<dyn McfEstimator> = args.curves.estimator(kind)?;

    report.line(title(&data.sample, &data.time_name));
    args.curves.describe(kind, &data.sample, &mut report);
    let mut rows = Rows::default();
    let mut failures: Vec<IntervalError> = Vec::new();
    for (group, sample) in &groups {
        let ages: Vec<f64> = args.at.at.clone().unwrap_or_else(|| rows::usual_ages(sample, kind));
        let label: String = group.as_ref().map_or(String::new(), |name| format!("group {name}: "));
        let (curve, at_risk) = rayon::join(
            || args.curves.interval.curve(sample, estimator.as_ref(), &ages),
            || sample.at_risk(&ages),
        );
        let curve: Option<Curve> = match curve {
            Ok(curve) => {
                let mut notes: Vec<String> = rows::caveats(sample, &ages, &curve);
                notes.extend(args.curves.advice(sample, kind));
                report.warn_all(notes.iter().map(|note| format!("{label}{note}")));
                show_filled(&ages, &curve, &label, &mut report);
                Some(curve)
            }
            Err(failure) => {
                report.warn(format!("{label}no estimate: {failure}"));
                failures.push(failure);
                None
            }
        };
        let at_risk = at_risk.into_iter().map(|units| units as f64);
        rows.add(group.as_deref(), &ages, at_risk, curve.as_ref());
    }
    if failures.len() == groups.len() {
        return Err(failures.remove(0).into());
    }
    report.curve("rows", rows.table(data.groups.is_some().then_some("group")));
    args.output.write(&report)
}

pub fn title(sample: &Sample, time_name: &str) -> String {
    format!(
        "Mean {} per unit by {time_name}, from {} and {}",
        if sample.has_costs() { "cost" } else { "number of events" },
        counted(sample.unit_count(), "unit"),
        counted(sample.event_count(), "event"),
    )
}

/// Says how much of the curve's last value was imputed.
fn show_filled(ages: &[f64], curve: &Curve, label: &str, report: &mut Report) {
    let known = ages.iter().zip(&curve.estimates).filter_map(|(age, at)| Some((*age, (*at)?)));
    let last: Option<(f64, Estimate)> = known.max_by(|a, b| a.0.total_cmp(&b.0));
    if let Some((age, Estimate { mcf, filled, .. })) = last.filter(|(_, at)| at.filled != 0.0) {
        report.line(format!(
            "{label}At {}, {} of the {} is filled in over unwatched ages.",
            number(age),
            number(filled),
            number(mcf)
        ));
    }
}
