//! An analysis's options as flags, and back.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction, ArgMatches, value_parser};
use wobs::options::{Arity, Choice, Kind, Spec, Value};
use wobs::{Error, OptionSet, Source};

/// The name of an option's flag, without its hyphens.
pub fn long(option: &str) -> String {
    option.replace('_', "-")
}

pub fn of<O: OptionSet>() -> impl Iterator<Item = Arg> {
    O::specs().iter().map(flag)
}

fn flag(spec: &Spec) -> Arg {
    let note = |what: &str, value: Option<&str>| {
        value.map_or(String::new(), |own| format!(" [{what}: {own}]"))
    };
    let help =
        [spec.help.into(), note("default", spec.default.as_deref()), note("alone", spec.implied)];
    let mut flag = Arg::new(spec.name)
        .long(long(spec.name))
        .help(help.concat())
        .help_heading(spec.heading)
        .required(spec.is_required)
        .hide(spec.is_refused);
    if spec.kind == Kind::Flag {
        return flag.action(ArgAction::SetTrue);
    }
    flag = flag
        .value_name(spec.value_name.map_or_else(|| spec.name.to_uppercase(), String::from))
        .action(if spec.arity == Arity::One { ArgAction::Set } else { ArgAction::Append })
        .value_delimiter((spec.arity == Arity::List).then_some(','))
        .allow_negative_numbers(true);
    if let Some(implied) = spec.implied {
        // Without the sign, the file's name could pass for the value.
        flag = flag.num_args(0..=1).require_equals(true).default_missing_value(implied);
    }
    match spec.kind {
        Kind::Choice => {
            flag.value_parser(PossibleValuesParser::new(spec.choices.iter().map(possible_value)))
        }
        Kind::Source => flag.value_parser(value_parser!(PathBuf)),
        _ => flag,
    }
}

fn possible_value(choice: &Choice) -> PossibleValue {
    let value = PossibleValue::new(choice.name).aliases(choice.aliases);
    if choice.help.is_empty() { value } else { value.help(choice.help) }
}

/// The options that the flags give. The library judges their values.
pub fn parse<O: OptionSet>(matches: &ArgMatches) -> Result<O, Error> {
    let mut options = O::default();
    for &Spec { name, kind, arity, .. } in O::specs() {
        if kind == Kind::Flag {
            options.set(name, matches.get_flag(name))?;
        } else if kind == Kind::Source {
            if let Some(path) = matches.get_one::<PathBuf>(name) {
                options.set_source(name, path.into())?;
            }
        } else if let Some(texts) = matches.get_many::<String>(name) {
            let mut values: Vec<_> = texts.cloned().map(Value::Text).collect();
            options.set(
                name,
                if arity == Arity::One { values.swap_remove(0) } else { Value::List(values) },
            )?;
        }
    }
    Ok(options)
}

pub fn file(matches: &ArgMatches) -> PathBuf {
    matches.get_one("file").cloned().unwrap_or_default()
}

pub fn source(matches: &ArgMatches) -> Source {
    Source::Path(file(matches))
}

/// Every file that the command was given to read, none of which may be replaced.
pub fn inputs<O: OptionSet>(matches: &ArgMatches) -> Vec<PathBuf> {
    let sources = O::specs().iter().filter(|spec| spec.kind == Kind::Source);
    sources.filter_map(|spec| matches.get_one(spec.name).cloned()).chain([file(matches)]).collect()
}
