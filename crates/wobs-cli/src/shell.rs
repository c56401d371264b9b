//! `wobs completions` and `wobs man`: the help, in the forms that a shell and `man` read.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Arg, ArgMatches, Command, value_parser};
use clap_complete::Shell;
use clap_mangen::Man;

use crate::cli;
use crate::failure::Failure;

pub fn completions_command() -> Command {
    let shell = Arg::new("shell").help("The shell").value_name("SHELL").required(true);
    Command::new("completions").arg(shell.value_parser(value_parser!(Shell)))
}

pub fn man_command() -> Command {
    let help = "The folder for wobs.1, wobs-mcf.1 and the others; it is made if it is missing";
    let folder = Arg::new("folder").help(help).value_name("DIR");
    Command::new("man").arg(folder.value_parser(value_parser!(PathBuf)))
}

pub fn completions(matches: &ArgMatches) -> Result<(), Failure> {
    // The generator panics if it cannot write, as to a closed pipe.
    let mut script = Vec::new();
    if let Some(&shell) = matches.get_one::<Shell>("shell") {
        clap_complete::generate(shell, &mut cli(), "wobs", &mut script);
    }
    Ok(io::stdout().write_all(&script)?)
}

pub fn man(matches: &ArgMatches) -> Result<(), Failure> {
    let Some(folder) = matches.get_one::<PathBuf>("folder") else {
        return Ok(Man::new(cli()).render(&mut io::stdout())?);
    };
    (std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(cli(), folder)))
        .map_err(|error| Failure::output(format!("cannot write in {}: {error}", folder.display())))
}
