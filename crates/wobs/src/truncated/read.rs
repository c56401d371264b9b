//! The claims and their population, read together.

use wobs_data::Sample;
use wobs_io::{Remedy, Source};
use wobs_truncated::{Population, claimants};

use super::claims::{self, ClaimFile};
use super::{Estimator, Options, PopulationOptions};
use crate::{Context, Error, Input, Notice, analysis, number};

/// Zero-truncated data: the units with a claim, and what is known of all units.
#[derive(Clone, Debug)]
pub struct Claims {
    pub(super) input: Input,
    pub(super) sample: Sample,
    /// Whether the file says which claims are of one unit.
    pub(super) are_linked: bool,
    pub(super) population: Option<Population>,
    pub(super) described_by: PopulationOptions,
}

impl Claims {
    /// Where the claims came from, and how they were read.
    pub fn input(&self) -> &Input {
        &self.input
    }
}

/// Checks the options, and reads the claims and the tables of the population.
///
/// # Errors
/// If the options are wrong, or a table cannot be read or has faults.
pub fn read(
    source: impl Into<Source>,
    options: &Options,
    context: &Context,
) -> Result<Claims, Error> {
    let source = source.into();
    analysis::checked(options, context, || read_checked(source, options))
}

fn read_checked(source: Source, options: &Options) -> Result<Claims, Error> {
    let (mut reading, mut notices) = (options.data.for_the_reader(&source), Vec::new());
    let described = match options.estimator {
        Some(Estimator::Conditional) if options.population.is_known() => {
            let message = "the population is ignored: the conditional estimator does not use it";
            let remedy = Remedy::new("to use it").remove("estimator");
            notices.push(Notice::new("option_ignored", message).remedy(remedy));
            None
        }
        _ => options.population.read(&reading, &mut notices)?,
    };
    reading.by = described.as_ref().and_then(|described| described.stratum_column.clone());
    let mut file = claims::read(source, &options.data, reading)?;
    file.input.notices.splice(..0, notices);
    Ok(Claims {
        population: described.map(|own| with_strata(own.population, &file)).transpose()?,
        sample: cut(file.sample, options.data.until)?,
        input: file.input,
        are_linked: file.are_linked,
        described_by: options.population.clone(),
    })
}

fn with_strata(population: Population, claims: &ClaimFile) -> Result<Population, Error> {
    let Some(strata) = &claims.strata else { return Ok(population) };
    let named = claims.sample.units().map(|unit| unit.name()).zip(strata.iter().flatten());
    Ok(population.with_strata(named)?)
}

/// Cuts the claims at `until`. A unit whose claims all come later is then one of the unseen.
fn cut(sample: Sample, until: Option<f64>) -> Result<Sample, Error> {
    // Units that never had a claim are a fault, which the fit must still find.
    let is_sound = |_: &f64| sample.units().all(|unit| !unit.events().is_empty());
    let Some(until) = until.filter(|&until| until < sample.horizon()).filter(is_sound) else {
        return Ok(sample);
    };
    claimants(&sample.between(None, Some(until))?).ok_or_else(|| {
        let error = Error::data("no_fit", format!("no claim comes by age {}", number(until)));
        error.remedy(Remedy::new("to look further").ask("until", "AGE"))
    })
}
