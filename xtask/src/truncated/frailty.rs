//! `cargo xtask truncated-frailty`: the negative binomial fit beside the estimators that it replaces.

use wobs_data::McfEstimator;
use wobs_sim::{Accuracy, Coverage, Law, Rate, Recurrence};
use wobs_truncated::{Model, Truncated};

use super::cells::{CELLS, Truth, UNITS, uniform_population};
use super::tables::{fixed, held};
use crate::study::{Run, markdown, save};

const AGE: f64 = 150.0;
const MANY_UNITS: u64 = 3000;
const LABELS: [&str; 5] = [
    "`conditional`",
    "`conditional --frailty`",
    "`known-population`",
    "`known-population --frailty`",
    "`moment`",
];

/// Measure the bias and coverage of the negative binomial fit to zero-truncated data
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    run: Run,
}

pub fn run(Args { run }: Args) -> anyhow::Result<()> {
    let folder = run.start("truncated-frailty")?;
    save(&folder, "truncated-frailty.md", &page(run.datasets_or(1000, 5), run.seed())?)
}

fn page(datasets: u64, seed: u64) -> anyhow::Result<String> {
    let mut rows: Vec<Vec<String>> = Vec::new();
    // The paper's panels, then larger ones, of which the last has a frailty that is not gamma.
    let small = [0, 2, 3, 4].map(|panel| (panel, UNITS, Law::Gamma));
    let large = [(2, Law::Gamma), (3, Law::Gamma), (2, Law::Lognormal)];
    for (panel, units, law) in small.into_iter().chain(large.map(|(p, law)| (p, MANY_UNITS, law))) {
        let (cell, all) = (&CELLS[panel], uniform_population(units)?);
        let mut process = Recurrence::new(Rate::constant(cell.rate)?);
        let mut frailty: String = "none".into();
        if cell.frailty > 0.0 {
            process = process.frailty(law, cell.frailty)?;
            frailty = format!("{law:?}, {}", cell.frailty).to_lowercase();
        }
        let estimators = [
            Truncated::parametric(Model::Power, None),
            Truncated::negative_binomial(Model::Power, None),
            Truncated::parametric(Model::Power, Some(all.clone())),
            Truncated::negative_binomial(Model::Power, Some(all.clone())),
            Truncated::moment(all),
        ]
        .map(Truncated::on_claimants);
        let fleet = wobs_sim::Fleet::new(units, process, Truth::AsAssumed)?;
        let tally = (cell.study(&fleet, seed).ages(&[AGE]))
            .estimators(&estimators.each_ref().map(|own| own as &dyn McfEstimator))
            .run(0..datasets)?;
        let row = |(label, (errors, held_by)): (&str, (Accuracy, Coverage))| {
            let relative = |value: Option<f64>| fixed(value.map(|own| own / errors.truth), 3);
            vec![
                units.to_string(),
                cell.rate.to_string(),
                frailty.clone(),
                label.into(),
                format!("{:.3}", 1.0 - held_by.missing),
                relative(errors.bias),
                relative(errors.mse.map(f64::sqrt)),
                held(&held_by),
            ]
        };
        let found = tally.accuracy().into_iter().zip(tally.coverage());
        rows.extend(LABELS.into_iter().zip(found).map(row));
    }
    Ok(format!(
        "# The negative binomial fit to zero-truncated data\n\n\
         Written by `cargo xtask truncated-frailty`, with {datasets} data sets a cell and seed {seed}. \
         The designs are those of Hu and\nLawless (1994), Figures 1 and 2, and the same with \
         {MANY_UNITS} units: a constant rate, and ends that are uniform up to 300.\nEvery likelihood \
         fits a power law. The figures are for the MCF at age {AGE}, among the share of data sets that\n\
         were answered. Bias and root mean squared error are relative, and coverage is that of the \
         default 95% interval.\n\n{}",
        markdown("units | rate | frailty | estimator | answered | bias | error | coverage", rows)
    ))
}
