//! The `wobs` command: arguments, files, progress and exit status around the `wobs` library.

mod commands;
mod failure;
mod flags;
mod help;
mod interrupt;
mod output;
mod plot;
mod progress;
mod report;
mod retry;
mod shell;

use std::process::ExitCode;

use clap::{Arg, ArgMatches, Command, value_parser};
use wobs::Context;

use crate::failure::Failure;

/// It uses freed memory again and asks for huge pages; the system's allocator takes tens of
/// thousands of page faults on a large file.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn cli() -> Command {
    let threads = Arg::new("threads")
        .long("threads")
        .help("Threads to use; results do not depend on it [default: one for each core]")
        .value_name("N")
        .value_parser(value_parser!(u16).range(1..=1024))
        .global(true)
        .display_order(900);
    help::described(Command::new("wobs"))
        .version(env!("CARGO_PKG_VERSION"))
        .max_term_width(100)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .arg(threads)
        .subcommands(commands::all().map(|entry| help::described(entry.command)))
}

fn run(matches: &ArgMatches) -> Result<(), Failure> {
    let threads = matches.get_one::<u16>("threads").map_or(0, |&count| count.into());
    let context = Context::new().threads(threads).on_progress(progress::show);
    interrupt::listen(context.clone());
    let Some((name, matches)) = matches.subcommand() else { return Ok(()) };
    let Some(entry) = commands::all().into_iter().find(|entry| entry.command.get_name() == name)
    else {
        return Ok(());
    };
    // On one thread from reading to writing, each step finds the memory that the last one freed.
    context.install(|| Ok((entry.run)(matches, &context)))?
}

fn main() -> ExitCode {
    let outcome = failure::guarded(|| run(&cli().get_matches()));
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
