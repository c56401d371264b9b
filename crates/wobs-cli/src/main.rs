//! The `wobs` command.

mod commands;
mod failure;

#[derive(clap::Parser)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() {
    if let Err(failure) = <Cli as clap::Parser>::parse().command.run() {
        eprintln!("{}", failure.0);
    }
}
