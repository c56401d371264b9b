//! `--terminal` in the commands that fit a rate.

use crate::run::{root, wobs_on};

#[test]
fn a_terminal_event_ends_observation_like_any_other_end() {
    let deaths = std::fs::read_to_string(root().join("fixtures/bladder_deaths.csv")).unwrap();
    let ends = deaths.replace("death", "censored");
    assert_ne!(deaths, ends);
    for command in [
        "fit - --bootstrap 19 --frailty --rank",
        "fit - --bootstrap 0 --periods rows",
        "regress - --categorical treatment --show units",
        "coverage - --datasets 5 --ci t",
    ] {
        let result = |file: &str, terminal: &str| {
            let mut result = wobs_on(file, &format!("{command} {terminal} --format json")).json();
            result["reading"]["ended"].take();
            (result["settings"]["terminal"].take(), result)
        };
        let ((word, with), (_, without)) = (result(&deaths, "--terminal death"), result(&ends, ""));
        assert_eq!((word, with), ("death".into(), without), "{command}");
    }
}
