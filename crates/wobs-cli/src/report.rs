//! `wobs report`: where the page goes, and what the terminal shows of it.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use clap::{Arg, ArgMatches};
use wobs::Context;
use wobs::report::{Options, analyse};
use wobs::stats::data::engine::words::escape_controls;
use wobs_report::report::{START, html, summary};

use crate::failure::Failure;
use crate::output::{ends_in, file_flag, warn};
use crate::{flags, interrupt, retry};

pub fn destination() -> Arg {
    let help = "The HTML file, or - for standard output [default: NAME-report.html for \
                NAME.csv, in this folder]";
    file_flag(help, |path| match path.extension().is_none() || ends_in(&path, &["html", "htm"]) {
        true => Ok(path),
        false => Err("expected a name that ends in .html; a browser can print it as PDF".into()),
    })
}

pub fn run(matches: &ArgMatches, context: &Context) -> Result<(), Failure> {
    let file = flags::file(matches);
    let path = match matches.get_one::<PathBuf>("output") {
        Some(given) => (given.as_os_str() != "-").then(|| given.clone()),
        None => Some(default_path(&file)?),
    };
    let outcome = analyse(&file, &flags::parse(matches)?, context)?;
    let name = file.file_name().filter(|name| *name != "-");
    let name = name.map_or("standard input".into(), |name| name.to_string_lossy());
    let page = html(&outcome, &name, Some(&retry::command_line(&retry::typed())), context)?;

    outcome.notices.iter().for_each(warn);
    let Some(path) = path else { return Ok(io::stdout().write_all(page.as_bytes())?) };
    interrupt::write_file(&path, &flags::inputs::<Options>(matches), |out| {
        out.write_all(page.as_bytes())
    })?;
    for line in summary(&outcome).into_iter().chain([format!("Wrote {}", path.display())]) {
        writeln!(io::stdout(), "{}", escape_controls(&line))?;
    }
    Ok(())
}

/// A name that the user did not type replaces nothing but an earlier report.
fn default_path(input: &Path) -> Result<PathBuf, Failure> {
    let unpacked =
        if ends_in(input, &["gz"]) { input.with_extension("") } else { input.to_owned() };
    let mut name =
        unpacked.file_stem().filter(|stem| *stem != "-").map_or("wobs".into(), OsString::from);
    name.push("-report.html");
    let (path, mut start) = (PathBuf::from(name), [0; START.len()]);
    let is_report = path.is_file()
        && File::open(&path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == START.as_bytes();
    if path.exists() && !is_report {
        let name = path.display();
        return Err(Failure::Usage(format!(
            "{name} exists and is not a report of wobs; name the file with -o"
        )));
    }
    Ok(path)
}
