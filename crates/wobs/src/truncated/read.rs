//! The claims and their population, read together.

use wobs_data::Sample;
use wobs_io::{Remedy, Source};
use wobs_truncated::{Population, claimants};

use super::claims::{self, ClaimFile};
use super::{Estimator, Options, PopulationOptions, mileage};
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
    analysis::checked(options, context, || read_checked(source, options, context))
}

fn read_checked(source: Source, options: &Options, context: &Context) -> Result<Claims, Error> {
    let (given, described) = (&options.data, &options.population);
    let mut reading = given.for_the_reader(context);
    let is_ignored = options.estimator == Some(Estimator::Conditional) && described.is_known();
    let table = if is_ignored { None } else { described.open(&source, &reading)? };
    reading.by = table.as_ref().and_then(|own| described.stratum_column(own));
    let mut of_claims = reading.clone();
    described.mileage.iter().for_each(|column| mileage::ask_for(column, &mut of_claims));
    let mut file =
        claims::read(source, given, of_claims, described.has_sales()).map_err(|error| {
            described.mileage.iter().fold(error, |own, name| mileage::explain(own, name))
        })?;
    if is_ignored {
        let message = "the population is ignored: the conditional estimator does not use it";
        let remedy = Remedy::new("to use it").remove("estimator");
        file.input.notices.insert(0, Notice::new("option_ignored", message).remedy(remedy));
    }
    let population =
        table.map(|own| described.read(own, (given, &reading), &mut file)).transpose()?;
    let population = population.map(|own| with_strata(own, &file)).transpose()?;
    if let Some(column) = &described.mileage {
        mileage::apply(&mut file, column, described, given.age_limit)?;
    }
    // The mileage has allowed for the age limit, which a curve by mileage could no longer do.
    let sample = cut(&file, given.until, given.age_limit.filter(|_| described.mileage.is_none()))?;
    let reading = &mut file.input.reading;
    reading.events = Some(sample.event_count());
    if let (Some(ended), Some(limit)) = (&mut reading.ended, given.age_limit) {
        *ended += &format!(" or age {limit}");
    }
    Ok(Claims {
        population,
        sample,
        input: file.input,
        are_linked: file.are_linked,
        described_by: described.clone(),
    })
}

fn with_strata(population: Population, claims: &ClaimFile) -> Result<Population, Error> {
    let Some(strata) = &claims.strata else { return Ok(population) };
    let named = claims.sample.units().map(|unit| unit.name()).zip(strata.iter().flatten());
    Ok(population.with_strata(named)?)
}

/// Cuts the claims at the horizon and the age limit. A unit none of whose claims count is then one of
/// the unseen.
fn cut(claims: &ClaimFile, until: Option<f64>, age_limit: Option<f64>) -> Result<Sample, Error> {
    let sample = &claims.sample;
    let limit = until.into_iter().chain(age_limit).reduce(f64::min);
    let limit = limit.filter(|&limit| limit < sample.horizon());
    // Units that never had a claim are a fault, which the fit must still find.
    let lost_claims =
        claims.input.reading.left_out.iter().any(|own| !["totals", "notes"].contains(&own.reason));
    let is_sound = sample.units().all(|unit| !unit.events().is_empty());
    if is_sound && limit.is_none() || !is_sound && !lost_claims {
        return Ok(sample.clone());
    }
    claimants(&sample.between(None, limit)?).ok_or_else(|| {
        let age = number(limit.unwrap_or(sample.horizon()));
        let error = Error::data("no_fit", format!("no claim comes by age {age}"));
        let option = if limit == until { "until" } else { "age_limit" };
        error.remedy(Remedy::new("to look further").ask(option, "AGE"))
    })
}
