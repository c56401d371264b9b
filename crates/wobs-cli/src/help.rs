//! What `--help` says of each command. The help of the options is the library's.

use clap::Command;

struct Help {
    name: &'static str,
    about: &'static str,
    /// A further paragraph for `--help`, which `-h` leaves out.
    more: Option<&'static str>,
    examples: &'static str,
}

pub fn described(command: Command) -> Command {
    let Some(help) = HELP.iter().find(|help| help.name == command.get_name()) else {
        return command;
    };
    let command = command.about(help.about).after_help(help.examples);
    match help.more {
        Some(more) => command.long_about(format!("{}\n\n{more}", help.about)),
        None => command,
    }
}

const HELP: &[Help] = &[
    Help {
        name: "wobs",
        about: "Mean cumulative functions of recurrent events that were observed in windows",
        more: None,
        examples: "\
Examples:
  wobs example -o trucks.csv              Get a file to try
  wobs report trucks.csv                  Write the answer, with figures, as one HTML file
  wobs check trucks.csv                   See how a file is read, and what is wrong with it
  wobs mcf trucks.csv --plot curve.png    Estimate the mean number of events per unit, by age

Exit status: 0 done, 1 the data or the fit failed, 2 wrong usage, 130 interrupted.",
    },
    Help {
        name: "report",
        about: "Write the answer, the figures and the checks as one HTML file to send to a colleague",
        more: None,
        examples: "\
Examples:
  wobs report fleet.xlsx
  wobs report fleet.csv --by depot --cost -o costs.html",
    },
    Help {
        name: "check",
        about: "Show how a file is read, list its faults, and say how much of the age range was observed",
        more: None,
        examples: "\
Examples:
  wobs check fleet.csv --plot events.svg
  wobs check claims.xlsx --sheet 2024 --origin sold --time-unit months
  wobs check repairs.csv --windows contracts.csv --format json",
    },
    Help {
        name: "rate",
        about: "Give the failure rate, the MTBF and availability, by group, age, calendar period or unit",
        more: None,
        examples: "\
Examples:
  wobs rate fleet.csv --every 10000 --per 1000 --plot rate.png
  wobs rate orders.xlsx --since 2023-01-01 --as-of 2025-12-31 --every quarter
  wobs rate orders.xlsx --windows assets.xlsx --as-of 2025-12-31 --downtime-end finished --by site
  wobs rate fleet.csv --per-unit -o bad_actors.csv",
    },
    Help {
        name: "mcf",
        about: "Estimate the mean number or cost of events per unit at each age, with confidence intervals",
        more: None,
        examples: "\
Examples:
  wobs mcf fleet.csv --plot curve.png
  wobs mcf fleet.csv --at 10000,20000 --format csv
  wobs mcf fleet.csv --estimator nhpp-hybrid --ci bootstrap-t --bootstrap 5000
  wobs mcf fleet.csv --overlay np,nhpp,nhpp-hybrid --plot estimators.svg
  wobs mcf patients.csv --terminal death
  wobs mcf claims.csv --cost --by plant --band -o curves.parquet",
    },
    Help {
        name: "compare",
        about: "Test whether the groups of --by differ, and estimate the difference between their curves",
        more: None,
        examples: "\
Examples:
  wobs compare fleet.csv --by design --plot designs.png
  wobs compare fleet.csv --by design --reference old --band -o difference.csv
  wobs compare patients.csv --by treatment --terminal death --at 12,24,36",
    },
    Help {
        name: "causes",
        about: "Estimate a curve for each cause of failure, rank the causes, and test whether they are equal",
        more: None,
        examples: "\
Examples:
  wobs causes fleet.csv --plot causes.png
  wobs causes fleet.csv --weight score --pairwise
  wobs causes claims.csv --cause labour_code --cost --among 1021,1022 -o curves.parquet",
    },
    Help {
        name: "screen",
        about: "Warn early of cohorts, and causes within them, with more events than the others predict",
        more: None,
        examples: "\
Examples:
  wobs screen fleet.csv --by lot --plot lots.png
  wobs screen claims.csv --windows sales.csv --origin sold --as-of 2025-12-31 \\
      --by 'month(built)' --cause part --false-alarms 0.01 -o findings.csv",
    },
    Help {
        name: "fit",
        about: "Fit a nonhomogeneous Poisson process (NHPP), such as the power law, and test it",
        more: None,
        examples: "\
Examples:
  wobs fit fleet.csv --plot fit.png --log-log
  wobs fit fleet.csv --rank --at 10000,20000
  wobs fit fleet.csv --frailty --per-unit -o lemons.csv
  wobs fit monthly.csv --periods 1
  wobs fit fleet.csv --model loglinear --ci profile
  wobs fit fleet.csv --model piecewise --breaks 5000,15000 --format json",
    },
    Help {
        name: "forecast",
        about: "Forecast the events or the cost to come, in all or by month, with prediction intervals",
        more: None,
        examples: "\
Examples:
  wobs forecast fleet.csv --horizon 5000 --plot spares.png
  wobs forecast fleet.csv --horizon 5000 --frailty --per-unit -o spares.csv
  wobs forecast claims.csv --horizon 365 --cost --terminal scrapped --by plant
  wobs forecast fleet.csv --horizon 5000 --backtest 4
  wobs forecast claims.csv --windows sales.csv --origin sold --as-of 2025-12-31 --age-limit 730 \\
      --horizon 365 --every quarter --estimator np --future-sales plan.csv --reported received",
    },
    Help {
        name: "truncated",
        about: "Estimate the MCF from zero-truncated data: claims, without the units that had none",
        more: None,
        examples: "\
Examples:
  wobs truncated claims.csv --plot claims.png
  wobs truncated claims.csv --population 8000 --ends ends.csv --cost --sensitivity
  wobs truncated claims.csv --population 8000 --ends ends.csv --model power
  wobs truncated claims.csv --sales sales.csv --as-of 2026-04-30 --age-limit 365 \\
      --mileage-limit 12000 --mileage-rates survey.csv --ends-sampled",
    },
    Help {
        name: "regress",
        about: "Find what drives the rate: covariates, repairs, earlier events and frailty",
        more: None,
        examples: "\
Examples:
  wobs regress patients.csv --covariates rx,size,number --plot ratios.png
  wobs regress patients.csv --formula 'rx * number + log(size)' --show proportional
  wobs regress patients.csv --covariates rx --model negbin
  wobs regress patients.csv --covariates rx --frailty --show units
  wobs regress patients.csv --covariates rx --repair perfect --given rx=1 --given rx=2
  wobs regress fleet.csv --repair kijima1 --baseline weibull",
    },
    Help {
        name: "coverage",
        about: "Measure by simulation whether intervals can be trusted on your own windows",
        more: Some(
            "Keeps the file's windows, draws new events from an intensity and a frailty fitted to it, \
               and counts how often each interval holds the true MCF. Every procedure is tried \
               unless --ci names one.",
        ),
        examples: "\
Examples:
  wobs coverage fleet.csv --plot coverage.png
  wobs coverage fleet.csv --estimator np --variance zuo --ci normal --at 10000,20000
  wobs coverage fleet.csv --truth piecewise --frailty-variance 0.5 --datasets 5000
  wobs coverage fleet.csv --band",
    },
    Help {
        name: "simulate",
        about: "Simulate an event log whose true MCF is known",
        more: None,
        examples: "\
Rates, by their expected count up to age t:
  hpp:RATE                 RATE × t
  power:BETA,ETA           (t/ETA)^BETA
  loglinear:GAMMA0,GAMMA1  the integral of exp(GAMMA0 + GAMMA1 × t)
  bathtub:EARLY,LATE,ETA   (t/ETA)^EARLY + (t/ETA)^LATE, with EARLY < 1 < LATE
  spike:SIZE,START,END     SIZE events, evenly from START to END
  bounded:TOTAL,SCALE      TOTAL × (1 − exp(−t/SCALE))
  table:T1,M1,T2,M2,…      straight lines from (0, 0) through each (T, M), and no events after

Examples:
  wobs simulate --scheme amsaa-sparse -o fleet.csv
  wobs simulate --scheme window2 --units 20 --expected-events 50 --frailty-law gamma:0.5
  wobs simulate --end 100 --rate hpp:0.01 --rate spike:2,40,41 --cost-law lognormal:250,100
  wobs simulate --scheme warranty --end 1095 --round 1 -o cars.parquet
  wobs simulate --end 2 --cause-rate brakes=power:2,1 --cause-rate lamps=hpp:0.5
  wobs simulate --units 200 --end 4 --baseline-shape 2 --repair perfect --covariate treated=-0.5",
    },
    Help {
        name: "example",
        about: "Write a simulated repair log of 24 trucks, with gaps, parts, costs and two depots",
        more: Some(
            "By m miles a truck on the coast expects (m/30000)² repairs of its brakes, m/40000 of \
               its battery and m/60000 of its lights. In the mountains brakes fail three times as \
               often. Trucks have a gamma frailty of variance 0.3, and are observed for about two \
               thirds of their 60,000 miles.",
        ),
        examples: "\
Examples:
  wobs example -o trucks.csv
  wobs example | wobs mcf - --by depot",
    },
    Help {
        name: "completions",
        about: "Print the script that lets a shell complete commands and options",
        more: None,
        examples: "\
Examples:
  wobs completions bash > ~/.local/share/bash-completion/completions/wobs
  wobs completions fish > ~/.config/fish/completions/wobs.fish",
    },
    Help {
        name: "man",
        about: "Print the man page, or write one for each command",
        more: None,
        examples: "\
Examples:
  wobs man | man -l -
  wobs man ~/.local/share/man/man1",
    },
];
