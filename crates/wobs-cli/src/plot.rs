//! `--plot`: its flags, and writing the figure.

use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches};
use wobs_report::{Figure, Scale};

use crate::failure::Failure;
use crate::interrupt;
use crate::output::{ends_in, in_a_folder};

pub fn flag() -> Arg {
    let drawable = |path: PathBuf| {
        ends_in(&path, &["svg", "png"])
            .then_some(path)
            .ok_or("expected a name that ends in .svg or .png")
    };
    Arg::new("plot")
        .long("plot")
        .help("Also draw a figure: .svg or .png")
        .value_name("FILE")
        .value_parser(PathBufValueParser::new().try_map(in_a_folder).try_map(drawable))
        .help_heading("Figure")
}

pub fn scale_flag() -> Arg {
    Arg::new("log_log")
        .long("log-log")
        .help("Make both axes logarithmic, so that a power law is a straight line")
        .action(ArgAction::SetTrue)
        .requires("plot")
        .help_heading("Figure")
}

pub fn path(matches: &ArgMatches) -> Option<&PathBuf> {
    matches.get_one("plot")
}

pub fn scale(matches: &ArgMatches) -> Scale {
    if matches.get_flag("log_log") { Scale::LogLog } else { Scale::Linear }
}

pub fn write(path: &Path, figure: &Figure, inputs: &[PathBuf]) -> Result<(), Failure> {
    let bytes = if ends_in(path, &["png"]) { png(figure)? } else { figure.svg().into_bytes() };
    Ok(interrupt::write_file(path, inputs, |out| out.write_all(&bytes))?)
}

#[cfg(not(feature = "png"))]
fn png(_: &Figure) -> Result<Vec<u8>, Failure> {
    Err(Failure::Usage("this wobs was built without the feature `png`; draw an .svg".into()))
}

#[cfg(feature = "png")]
fn png(figure: &Figure) -> Result<Vec<u8>, Failure> {
    let png = figure.png().map_err(Failure::output)?;
    if !png.missing.is_empty() {
        let characters: String = png.missing.into_iter().take(20).collect();
        crate::output::warn(format!(
            "no installed font has {characters}, so the PNG shows boxes; an SVG keeps the text"
        ));
    }
    Ok(png.bytes)
}
