//! What an error or a warning tells the user to try can be tried.

use crate::run::{wobs, wobs_on};

/// The commands that an error prints, without the program's name.
fn suggested(stderr: &str) -> Vec<&str> {
    stderr.lines().filter_map(|line| line.strip_prefix("    wobs ")).collect()
}

#[test]
fn an_error_gives_the_users_own_command_with_the_remedy() {
    let run = wobs("mcf --band fixtures/valve_seats.csv --ci=bca --at 100");
    let expected = "\
error: a band has a method of its own
hint: for the band, leave out --ci:
    wobs mcf --band fixtures/valve_seats.csv --at 100
hint: for pointwise intervals, leave out --band:
    wobs mcf fixtures/valve_seats.csv --ci=bca --at 100
";
    assert_eq!((run.status, run.stderr.as_str()), (Some(2), expected));
}

#[test]
fn every_command_that_is_offered_whole_then_runs() {
    const CLAIMS: &str =
        "fixtures/claimants.csv --population 150 --ends fixtures/claimants_ends.csv";
    let trucks = wobs("example").stdout;
    for command in [
        "mcf - --ci profile --at 9000",
        "mcf - --frailty",
        "mcf - --model hpp --breaks 9000",
        "mcf - --estimator nhpp --frailty --ci profile",
        "mcf fixtures/bladder_deaths.csv --terminal death --estimator nhpp --model hpp --frailty",
        "report fixtures/bladder_deaths.csv --terminal death --variance zuo -o -",
        "compare - --by depot --reference moon --permutations 0",
        "fit - --per-unit --bootstrap 0",
        "coverage - --at 70000 --datasets 2 --ci t",
        "regress - --by depot",
        "regress - --cost",
        "regress - --repair perfect --event-effect geometric",
        "regress fixtures/bladder.csv --covariates rx --max-iterations 1",
        "regress fixtures/bladder.csv --baseline weibull --degree 0.5",
        "regress fixtures/bladder.csv --baseline weibull --ties efron",
        "truncated fixtures/claimants.csv --terminal death",
        "truncated fixtures/warranty_unlinked.csv --model power",
        &format!("truncated {CLAIMS} --estimator moment --model power"),
        &format!("truncated {CLAIMS} --estimator conditional --sensitivity"),
        "simulate --dynamic --rate hpp:1 --round 1",
        "simulate --window-count 3",
    ] {
        let run = wobs_on(&trucks, command);
        let mut offered = suggested(&run.stderr);
        // A word in capitals stands for what only the user knows.
        offered.retain(|own| !own.contains(|letter: char| letter.is_uppercase()));
        assert!(run.status != Some(0) && !offered.is_empty(), "{command}: {}", run.stderr);
        for retry in offered {
            let run = wobs_on(&trucks, retry);
            assert_eq!(run.status, Some(0), "{command} led to {retry}: {}", run.stderr);
        }
    }
}

#[test]
fn a_covariate_is_taken_out_of_its_list() {
    let file = "id,start,stop,event,x,one\na,0,1,1,2,1\nb,0,2,1,3,1\nc,0,3,0,1,1\n";
    let run = wobs_on(file, "regress - --covariates one --covariates x");
    assert_eq!(suggested(&run.stderr), ["regress - --covariates x"]);
}

#[test]
fn no_warning_names_a_flag_that_its_command_lacks() {
    let file = "unit,time,event,cause,site\na,1,fail,p,x\na,2,fail,q,x\na,3,fail,r,x\na,4,End,,x\n\
                b,6,Start,,y\nb,7,fail,p,y\nb,9,End,,y\n";
    let mut named = 0;
    for options in [
        "report -o - --frailty --by site --estimator np",
        "mcf --estimator np --variance zuo --ci normal --model hpp --bootstrap 50",
        "compare --by site --estimator np",
        "causes --pairwise",
        "screen --by site",
        "rate --by site --every 2",
        "fit --frailty",
        "forecast --horizon 9",
        "coverage --datasets 2 --ci t --bootstrap 50",
    ] {
        let (run, command) = (wobs_on(file, &format!("{options} -")), options.split(' ').next());
        let help = wobs(&format!("{} --help", command.unwrap())).stdout;
        run.ok();
        let words = run.stderr.split(|mark: char| mark.is_whitespace() || ",;".contains(mark));
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(
                help.lines().any(|line| line.split_whitespace().next() == Some(flag)),
                "{options}: {flag}"
            );
            named += 1;
        }
    }
    assert!(named >= 8, "only {named} flags were named");
}
