//! Coverage of what the paper does not simulate: models, the bootstrap and a sample of ends.

use rand::RngExt;
use wobs_ci::Method;
use wobs_data::{FitError, FittedMcf, McfEstimator, Sample};
use wobs_math::Stream;
use wobs_sim::{Coverage, Fleet, Study};
use wobs_truncated::{Ends, Model, Population, Truncated, TruncatedError};

use super::cells::{AGES, CELLS, Cell, LAST_END, UNITS, uniform_population};
use super::tables::{held, table_by_age};

/// A bootstrap costs hundreds of fits, so it gets one data set in this many.
const BOOTSTRAP_THINNING: u64 = 8;
const RESAMPLES: usize = 199;
/// Enough units for the survey's error to outweigh that of the claims.
const SURVEYED_POPULATION: u64 = 2000;
const SURVEY_SIZE: u32 = 100;

pub fn sections(datasets: u64, seed: u64) -> anyhow::Result<String> {
    Ok([models(datasets, seed)?, bootstrap(datasets, seed)?, survey(datasets, seed)?].join("\n"))
}

/// One row of coverage for each label, which name the study's estimators and procedures in order.
fn rows(
    cell: &Cell,
    study: &Study<'_>,
    datasets: u64,
    labels: &[&str],
) -> anyhow::Result<Vec<Vec<String>>> {
    let coverage: Vec<Coverage> = study.run(0..datasets)?.coverage();
    let row = |(label, by_age): (&&str, &[Coverage])| {
        [cell.name.to_owned(), label.to_string()]
            .into_iter()
            .chain(by_age.iter().map(held))
            .collect()
    };
    Ok(labels.iter().zip(coverage.chunks(AGES.len())).map(row).collect())
}

fn erased<E: McfEstimator>(estimators: &[E]) -> Vec<&dyn McfEstimator> {
    estimators.iter().map(|estimator| estimator as &dyn McfEstimator).collect()
}

fn models(datasets: u64, seed: u64) -> anyhow::Result<String> {
    let known: Option<Population> = Some(uniform_population(UNITS)?);
    let (labels, estimators): (Vec<&str>, Vec<_>) = [
        ("`conditional`, power law", Truncated::parametric(Model::Power, None)),
        ("`known-population`, power law", Truncated::parametric(Model::Power, known.clone())),
        ("`unlinked`", Truncated::unlinked(known)),
    ]
    .into_iter()
    .map(|(label, estimator)| (label, estimator.on_claimants()))
    .unzip();
    let mut all: Vec<Vec<String>> = Vec::new();
    for cell in &CELLS[..2] {
        let fleet: Fleet = cell.fleet(UNITS)?;
        let study: Study<'_> = cell.study(&fleet, seed).estimators(&erased(&estimators));
        all.extend(rows(cell, &study, datasets, &labels)?);
    }
    Ok(format!(
        "## Models and unlinked claims\n\nCoverage of the default 95% interval.\n\n{}",
        table_by_age(&["panel", "estimator"], all)
    ))
}

fn bootstrap(datasets: u64, seed: u64) -> anyhow::Result<String> {
    let (population, datasets) = (uniform_population(UNITS)?, datasets / BOOTSTRAP_THINNING);
    let estimators = [Truncated::known_population, Truncated::moment]
        .map(|make| make(population.clone()).on_claimants());
    let labels: [&str; 4] = [
        "`known-population`, percentile",
        "`known-population`, log-bootstrap-t",
        "`moment`, percentile",
        "`moment`, log-bootstrap-t",
    ];
    let mut all: Vec<Vec<String>> = Vec::new();
    for cell in &CELLS[..3] {
        let fleet: Fleet = cell.fleet(UNITS)?;
        let study: Study<'_> = (cell.study(&fleet, seed).estimators(&erased(&estimators)))
            .procedures(&[&Method::Percentile, &Method::LogBootstrapT])
            .resamples(RESAMPLES);
        all.extend(rows(cell, &study, datasets, &labels)?);
    }
    Ok(format!(
        "## The bootstrap\n\nCoverage of 95% intervals from {RESAMPLES} resamples, on the first \
         {datasets} data sets.\n\n{}",
        table_by_age(&["panel", "interval"], all)
    ))
}

/// An estimator that learns the ends from a new survey for each data set.
struct Surveyed {
    make: fn(Population) -> Truncated,
    counts_error: bool,
}

impl Surveyed {
    fn population(&self, stream: &mut Stream) -> Result<Population, TruncatedError> {
        let ends: Ends = Ends::new((0..SURVEY_SIZE).map(|_| LAST_END * stream.random::<f64>()))?;
        Population::new(
            SURVEYED_POPULATION,
            if self.counts_error { ends.sampled(None)? } else { ends },
        )
    }
}

impl McfEstimator for Surveyed {
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError> {
        // The scrambled bits of one age name a stream that is as good as independent of the claims.
        let name: u64 = sample.event_ages().first().map_or(0, |age| age.to_bits());
        let population: Population =
            self.population(&mut wobs_math::stream(name, &[])).map_err(FitError::new)?;
        let last: f64 = population.ends().last();
        let cut: Sample = sample.between(None, Some(last)).map_err(FitError::new)?;
        (self.make)(population).on_claimants().fit(&cut)
    }
}

fn survey(datasets: u64, seed: u64) -> anyhow::Result<String> {
    let estimators: Vec<Surveyed> = [Truncated::known_population, Truncated::moment]
        .into_iter()
        .flat_map(|make| [false, true].map(|counts_error| Surveyed { make, counts_error }))
        .collect();
    let labels: [&str; 4] = [
        "`known-population`",
        "`known-population --ends-sampled`",
        "`moment`",
        "`moment --ends-sampled`",
    ];
    let (cell, fleet): (&Cell, Fleet) = (&CELLS[0], CELLS[0].fleet(SURVEYED_POPULATION)?);
    let study: Study<'_> = cell.study(&fleet, seed).estimators(&erased(&estimators));
    let datasets: u64 = datasets / 2;
    Ok(format!(
        "## A sample of ends\n\nCoverage of the default 95% interval with {SURVEYED_POPULATION} units \
         whose ends are known from a sample of {SURVEY_SIZE}, on {datasets} data sets.\n\n{}",
        table_by_age(&["panel", "estimator"], rows(cell, &study, datasets, &labels)?)
    ))
}
