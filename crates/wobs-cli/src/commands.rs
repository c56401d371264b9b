//! The subcommands: each takes its flags from an analysis's options, runs it, and writes the outcome.

use std::path::PathBuf;

use clap::{Arg, ArgMatches, Command, value_parser};
use wobs::{Context, Error, Format, OptionSet, Source, Tabulate};
use wobs::{causes, check, compare, coverage, fit, forecast, mcf, regress, simulate, truncated};
use wobs_report::{self as views, Figure};

use crate::failure::Failure;
use crate::output::{self, Output};
use crate::{flags, plot, report, shell};

type Run = fn(&ArgMatches, &Context) -> Result<(), Failure>;

pub struct Entry {
    pub command: Command,
    pub run: Run,
}

/// In the order of `--help`.
pub fn all() -> [Entry; 16] {
    let entry = |command, run| Entry { command, run };
    [
        entry(
            reading::<wobs::report::Options>("report").arg(report::destination()),
            report::run as Run,
        ),
        entry(drawing::<check::Options>("check"), |matches, context| {
            let figure = |outcome: &_| Ok(views::check::figure(outcome));
            analyse(matches, context, check::analyse, views::check::text, figure)
        }),
        entry(drawing::<wobs::rate::Options>("rate"), |matches, context| {
            let figure = |outcome: &_| Ok(views::rate::figure(outcome));
            analyse(matches, context, wobs::rate::analyse, views::rate::text, figure)
        }),
        entry(
            scaling::<mcf::Options>("mcf").mut_arg("overlay", |arg| arg.requires("plot")),
            |matches, context| {
                let figure =
                    |outcome: &_| views::mcf::figure(outcome, plot::scale(matches), context);
                analyse(matches, context, mcf::analyse, views::mcf::text, figure)
            },
        ),
        entry(drawing::<compare::Options>("compare"), |matches, context| {
            let figure = |outcome: &_| views::compare::figure(outcome, context);
            analyse(matches, context, compare::analyse, views::compare::text, figure)
        }),
        entry(scaling::<causes::Options>("causes"), |matches, context| {
            let figure =
                |outcome: &_| views::causes::figure(outcome, plot::scale(matches), context);
            analyse(matches, context, causes::analyse, views::causes::text, figure)
        }),
        entry(drawing::<wobs::screen::Options>("screen"), |matches, context| {
            let figure = |outcome: &_| views::screening::figure(outcome, context);
            analyse(matches, context, wobs::screen::analyse, views::screening::text, figure)
        }),
        entry(scaling::<fit::Options>("fit"), run_fit),
        entry(drawing::<forecast::Options>("forecast"), |matches, context| {
            let figure = |outcome: &_| views::forecast::figure(outcome, context);
            analyse(matches, context, forecast::analyse, views::forecast::text, figure)
        }),
        entry(scaling::<truncated::Options>("truncated"), |matches, context| {
            let figure =
                |outcome: &_| views::truncated::figure(outcome, plot::scale(matches), context);
            analyse(matches, context, truncated::analyse, views::truncated::text, figure)
        }),
        entry(drawing::<regress::Options>("regress"), |matches, context| {
            let figure = |outcome: &_| views::regress::figure(outcome, context);
            analyse(matches, context, regress::analyse, views::regress::text, figure)
        }),
        entry(drawing::<coverage::Options>("coverage"), |matches, context| {
            let figure = |outcome: &_| Ok(views::coverage::figure(outcome));
            analyse(matches, context, coverage::analyse, views::coverage::text, figure)
        }),
        entry(
            Command::new("simulate").args(flags::of::<simulate::Options>()).args(output::flags()),
            |matches, context| {
                let outcome = simulate::run(&flags::parse(matches)?, context)?;
                write_log(outcome.into_document(), matches, context)
            },
        ),
        entry(Command::new("example").args(output::flags()), |matches, context| {
            write_log(wobs::example::document()?, matches, context)
        }),
        entry(shell::completions_command(), |matches, _| shell::completions(matches)),
        entry(shell::man_command(), |matches, _| shell::man(matches)),
    ]
}

/// A command that reads a file with these options.
fn reading<O: OptionSet>(name: &'static str) -> Command {
    let file = Arg::new("file")
        .help(
            "Data: text, a workbook, Parquet, Arrow or a SAS transport file; - for standard input",
        )
        .value_name("FILE")
        .value_parser(value_parser!(PathBuf))
        .required(true);
    // A script can pass one seed to every command, even to one that draws no random numbers.
    let has_seed = O::specs().iter().any(|spec| spec.name == "seed");
    let idle_seed = Arg::new("seed").long("seed").value_parser(value_parser!(u64)).hide(true);
    Command::new(name).arg(file).args(flags::of::<O>()).args((!has_seed).then_some(idle_seed))
}

/// The same with a result to write and a figure to draw.
fn drawing<O: OptionSet>(name: &'static str) -> Command {
    reading::<O>(name).args(output::flags()).arg(plot::flag())
}

/// The same for a figure of curves, which may have logarithmic axes.
fn scaling<O: OptionSet>(name: &'static str) -> Command {
    drawing::<O>(name).arg(plot::scale_flag())
}

fn analyse<O: OptionSet, T: Tabulate>(
    matches: &ArgMatches,
    context: &Context,
    analyse: fn(Source, &O, &Context) -> Result<T, Error>,
    text: fn(&T) -> String,
    figure: impl FnOnce(&T) -> Result<Figure, Error>,
) -> Result<(), Failure> {
    let outcome = analyse(flags::source(matches), &flags::parse(matches)?, context)?;
    write(matches, context, &flags::inputs::<O>(matches), outcome, text, figure)
}

/// Writes the result and, if one is wanted, the figure. If either fails the other is still written.
fn write<T: Tabulate>(
    matches: &ArgMatches,
    context: &Context,
    inputs: &[PathBuf],
    outcome: T,
    text: fn(&T) -> String,
    figure: impl FnOnce(&T) -> Result<Figure, Error>,
) -> Result<(), Failure> {
    // The figure comes first, since writing takes the outcome apart.
    let drawn = plot::path(matches).map(|path| (path, figure(&outcome)));
    let written = Output::new(matches, inputs).result(outcome, text, context);
    match drawn {
        Some((path, figure)) => plot::write(path, &figure?, inputs).and(written),
        None => written,
    }
}

/// The tests for a trend need no fit, so they are written even if that fails.
fn run_fit(matches: &ArgMatches, context: &Context) -> Result<(), Failure> {
    let outcome = fit::analyse(flags::source(matches), &flags::parse(matches)?, context)?;
    let inputs = flags::inputs::<fit::Options>(matches);
    if let Some(failure) = outcome.failure.clone() {
        Output::new(matches, &inputs).result(outcome, views::fit::text, context)?;
        return Err(failure.into());
    }
    let figure = |outcome: &_| views::fit::figure(outcome, plot::scale(matches), context);
    write(matches, context, &inputs, outcome, views::fit::text, figure)
}

/// Output that other commands read is CSV unless the user asks otherwise.
fn write_log(log: wobs::Document, matches: &ArgMatches, context: &Context) -> Result<(), Failure> {
    let output = Output::new(matches, &[]);
    match output.format(Some(Format::Csv)) {
        Some(format) => output.write(|out| log.write(format, out, context)),
        None => output.text(&log.main_table().map(views::table_text).unwrap_or_default()),
    }
}
