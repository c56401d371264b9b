//! `wobs causes`: a curve for each cause of failure, and the test that causes are equal.

mod curves;
mod test;

use serde_json::{Value, json};
use wobs_causes::Causes;
use wobs_ci::Resampling;
use wobs_data::{McfEstimator, Sample};
use wobs_io::ReadOptions;

use self::curves::Curves;
use self::test::TestArgs;
use super::mcf::choices::Kind;
use super::mcf::curves::CurveArgs;
use super::mcf::title;
use crate::failure::Failure;
use crate::input::{Input, groups};
use crate::options::At;
use crate::output::Output;

/// Estimate a curve for each cause of failure, rank the causes, and test whether they are equal
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    test: TestArgs,
    #[command(flatten)]
    curves: CurveArgs,
    #[command(flatten)]
    at: At,
    #[command(flatten)]
    output: Output,
}

const EXAMPLES: &str = "\
Examples:
  wobs causes fleet.csv
  wobs causes fleet.csv --weight score --pairwise
  wobs causes claims.csv --cause labour_code --cost --among 1021,1022 -o curves.parquet";

pub fn run(mut args: Args) -> Result<(), Failure> {
    let mut options: ReadOptions = args.input.options();
    options.causes = true;
    let (data, mut report) = args.curves.read(&args.input, options)?;
    args.test.check(&data.causes)?;
    let groups: Vec<(Option<String>, Sample)> = groups(&data)?;
    let kind: Kind = args.curves.kind(groups.iter().map(|(_, sample)| sample));
    let estimator: Box<dyn McfEstimator> = args.curves.estimator(kind)?;

    report.line(title(&data.sample, &data.time_name));
    // Limits that do not resample would call --bootstrap ignored, although the test takes it.
    let is_for_the_test: bool =
        args.test.resamples() && args.curves.interval.procedure().resampling() == Resampling::None;
    let resamples: Option<usize> = args.curves.interval.bootstrap.take_if(|_| is_for_the_test);
    args.curves.describe(kind, &data.sample, &mut report);
    args.curves.interval.bootstrap = args.curves.interval.bootstrap.or(resamples);
    args.test.record(&args.curves.interval, &mut report);
    let mut curves = Curves::new(&args, kind, estimator.as_ref());
    let mut tests: Vec<Value> = Vec::new();
    for (group, sample) in &groups {
        let label: String = group.as_ref().map_or(String::new(), |name| format!("group {name}: "));
        let causes = Causes::new(sample, &data.causes)?;
        report
            .warn_all(args.curves.advice(sample, kind).iter().map(|note| format!("{label}{note}")));
        curves.add(group.as_deref(), &label, sample, &causes, &mut report);
        let [test, pairs] = args.test.run(&causes, &args.curves.interval, &label, &mut report);
        match group {
            Some(group) => tests.push(json!({ "group": group, "test": test, "pairs": pairs })),
            None => _ = report.value("test", test).value("pairs", pairs),
        }
    }
    if data.groups.is_some() {
        report.value("tests", tests);
    }
    curves.finish(&mut report)?;
    args.output.write(&report)
}
