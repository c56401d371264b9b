//! The user's command, with a remedy applied.

use clap::{Arg, ArgAction, Command};
use wobs::io::engine::shell_word;
use wobs::{Action, Remedy};

use crate::flags;

/// The words that the user typed after the program's name.
pub fn typed() -> Vec<String> {
    std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect()
}

/// The command that the words make, as a shell needs it.
pub fn command_line(words: &[String]) -> String {
    words.iter().fold("wobs".into(), |line, word| line + " " + &shell_word(word))
}

/// The whole command to try, unless the remedy has no options or one that the command lacks.
pub fn applied(cli: &Command, typed: &[String], remedy: &Remedy) -> Option<String> {
    // Only `--threads N` can come before the subcommand.
    let (place, asked) =
        typed.iter().enumerate().find_map(|(at, word)| Some((at, cli.find_subcommand(word)?)))?;
    let command =
        remedy.command.as_ref().map_or(Some(asked), |other| cli.find_subcommand(other))?;
    let (words, operands) =
        typed.split_at(typed.iter().position(|word| word == "--").unwrap_or(typed.len()));
    let mut words = words.to_vec();
    if remedy.command.is_some() {
        words[place] = command.get_name().into();
        // Another command writes another kind of result, and lacks some of this one's options.
        let is_lacking = |arg: &&Arg| {
            let is_same = |own: &Arg| own.get_long() == arg.get_long() && !own.is_hide_set();
            arg.get_id() == "output" || !command.get_arguments().any(is_same)
        };
        for arg in asked.get_arguments().filter(is_lacking) {
            arg.get_long().inspect(|long| remove(&mut words, &format!("--{long}"), arg));
            arg.get_short().inspect(|short| remove(&mut words, &format!("-{short}"), arg));
        }
    }
    for setting in &remedy.settings {
        let long = flags::long(&setting.option);
        let arg = command.get_arguments().find(|arg| arg.get_long() == Some(&long))?;
        let (flag, adds_up) = (setting.flag(), matches!(arg.get_action(), ArgAction::Append));
        if setting.action == Action::Remove || !adds_up {
            remove(&mut words, &flag, arg);
        }
        match &setting.action {
            // Apart from its flag, such a value would be taken for another, or for the file.
            Action::Set(value) | Action::Ask(value)
                if value.starts_with('-') || arg.is_require_equals_set() =>
            {
                words.push(format!("{flag}={value}"));
            }
            Action::Set(value) | Action::Ask(value) => words.extend([flag, value.clone()]),
            Action::Enable => words.push(flag),
            _ => {}
        }
    }
    words.extend_from_slice(operands);
    (!remedy.settings.is_empty() || remedy.command.is_some()).then(|| command_line(&words))
}

/// Takes out every use of the flag, with its value.
fn remove(words: &mut Vec<String>, flag: &str, arg: &Arg) {
    let value_follows = arg.get_action().takes_values() && !arg.is_require_equals_set();
    let mut is_its_value = false;
    words.retain(|word| {
        let is_flag = word.split('=').next() == Some(flag);
        let is_kept = !is_flag && !is_its_value;
        is_its_value = value_follows && word == flag;
        is_kept
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn retried(typed: &str, remedy: Remedy) -> Option<String> {
        applied(&crate::cli(), &typed.split('|').map(String::from).collect::<Vec<_>>(), &remedy)
    }

    #[test]
    fn a_value_is_replaced_added_or_removed() {
        let remedy = Remedy::default;
        for (typed, remedy, expected) in [
            (
                "mcf|--by|a b|my file.csv",
                remedy().set("by", "c d"),
                r#"mcf "my file.csv" --by "c d""#,
            ),
            ("mcf|f|--ci=t|--band", remedy().remove("ci").enable("cost"), "mcf f --band --cost"),
            ("mcf|--band|f", remedy().remove("band"), "mcf f"),
            (
                "mcf|f|--end-code|0",
                remedy().set("end_code", -1),
                "mcf f --end-code 0 --end-code=-1",
            ),
            ("mcf|f|--at|1|--at|2", remedy().remove("at").set("at", 3), "mcf f --at 3"),
            (
                "--threads|2|mcf|--|--by",
                remedy().ask("by", "COL"),
                "--threads 2 mcf --by COL -- --by",
            ),
            (
                "report|f|-o|r.html|--by|g|--sheet|1",
                remedy().running("truncated").ask("sales", "FILE"),
                "truncated f --sheet 1 --sales FILE",
            ),
            ("truncated|--sensitivity|f", remedy().remove("sensitivity"), "truncated f"),
            ("truncated|f", remedy().set("sensitivity", 5), "truncated f --sensitivity=5"),
        ] {
            assert_eq!(retried(typed, remedy), Some(format!("wobs {expected}")));
        }
    }

    #[test]
    fn no_command_is_made_with_a_flag_that_it_lacks() {
        assert_eq!(retried("check|f", Remedy::new("").set("estimator", "np")), None);
        assert_eq!(retried("check|f", Remedy::new("correct the file")), None);
    }
}
