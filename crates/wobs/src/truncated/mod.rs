//! The MCF from zero-truncated data: warranty claims, in which units without a claim are unseen.

mod caveats;
mod claims;
mod columns;
mod mileage;
mod options;
mod population;
mod read;
mod sales;
mod sensitivity;
mod tables;

use wobs_ci::Curve;
use wobs_data::engine::is_after;
use wobs_data::{Sample, Variance};
use wobs_io::Source;
use wobs_nhpp::Model;
use wobs_truncated::{Population, Truncated, TruncatedFit};

pub use self::options::{Estimator, Options};
pub use self::population::PopulationOptions;
pub use self::read::{Claims, read};
pub use self::sensitivity::{EndsSensitivities, Sensitivities};
use crate::curves::{Per, Points};
use crate::{Context, Error, Input, Notice, analysis};

/// The estimated curve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How the claims were read.
    pub input: Input,
    /// The options as given.
    pub options: Options,
    /// The estimator that they came to on these data.
    pub estimator: Estimator,
    /// The form of its intensity, unless that has free steps.
    pub model: Option<Model>,
    /// The units with a claim; or, if the claims name no unit, a unit for each claim.
    pub sample: Sample,
    /// All units, if the estimator uses them.
    pub population: Option<Population>,
    /// The fit, with any parameters and the test for overdispersion.
    pub fit: TruncatedFit,
    /// The curve.
    pub points: Points,
    /// With `sensitivity`, the estimates for other sizes of the population.
    pub sensitivity: Option<Sensitivities>,
    /// With `ends_sensitivity`, those for other distributions of its ends.
    pub ends_sensitivity: Option<EndsSensitivities>,
    /// What to beware of.
    pub notices: Vec<Notice>,
    fitter: Truncated,
}

shared_traits!();

/// Reads the claims and runs the analysis on them.
///
/// # Errors
/// As [`read()`] and [`run`].
pub fn analyse(
    source: impl Into<Source>,
    options: &Options,
    context: &Context,
) -> Result<Outcome, Error> {
    run(&read(source, options, context)?, options, context)
}

/// Runs the analysis on claims that have been read. The options under `data` and `population` may be
/// left unset, as the claims know how they were read.
///
/// # Errors
/// If the options are wrong or differ from those with which the claims were read, the claims do not
/// suit the estimator or the population, or the work is cancelled.
pub fn run(claims: &Claims, options: &Options, context: &Context) -> Result<Outcome, Error> {
    let mut options = options.clone();
    analysis::adopt(&mut options.data, &claims.input.options)?;
    analysis::adopt(&mut options.population, &claims.described_by)?;
    analysis::finished(&options, context, || {
        compute(claims, &options, context).map_err(|error| error.after(&claims.input.reading))
    })
}

fn compute(claims: &Claims, options: &Options, context: &Context) -> Result<Outcome, Error> {
    let estimator = options.choose(claims.are_linked)?;
    let uses_population = options.population.is_known() && estimator != Estimator::Conditional;
    let population = claims.population.clone().filter(|_| uses_population);
    if uses_population && population.is_none() {
        let message =
            "the claims were read for the conditional estimator, without their population";
        return Err(Error::usage("read_otherwise", message));
    }
    let model = options.has_model().then(|| options.model.model()).transpose()?;
    if estimator == Estimator::Unlinked && population.is_none() && options.scale.per.is_some() {
        let message = "these claims give only the shape of the curve, and no number per unit";
        let remedy = wobs_io::Remedy::new("for the shape").remove("per");
        return Err(Error::data("shape_only", message).about("per").remedy(remedy));
    }
    let fitter = match (estimator, model.clone(), population.clone()) {
        (_, Some(model), all) if options.frailty => Truncated::negative_binomial(model, all),
        (_, Some(model), population) => Truncated::parametric(model, population),
        (Estimator::Unlinked, _, population) => Truncated::unlinked(population),
        (Estimator::Moment, _, Some(population)) => Truncated::moment(population),
        (_, _, Some(population)) => Truncated::known_population(population),
        (_, _, None) => Truncated::conditional(),
    };
    let sample = context.attach(&claims.sample);
    let mut outcome = Outcome {
        input: claims.input.clone(),
        options: options.clone(),
        estimator,
        model,
        fit: fitter
            .fit(&sample)
            .map_err(|error| options.population.with_remedies(error, &options.data))?,
        sample,
        population,
        points: Points::default(),
        sensitivity: None,
        ends_sensitivity: None,
        notices: Vec::new(),
        fitter,
    };

    let mut notices = claims.input.notices();
    notices.extend(options.interval.idle_bootstrap());
    if options.frailty
        && options.population.mileage_limit.is_some()
        && options.population.mileage.is_none()
    {
        let message = "this fit takes each claimant's end from the file, and is too low if that ignores the mileage limit";
        let remedy = crate::Remedy::new("to end claimants at the limit").ask("mileage", "COL");
        notices.add(Notice::new("ends_without_mileage", message).remedy(remedy));
    }
    let ages = options.at.clone().unwrap_or_else(|| outcome.step_ages());
    let curve = outcome.curve(&ages, context)?;
    notices.extend(caveats::caveats(estimator, &outcome.fit, &ages, &curve));
    let at_risk = outcome.at_risk(&ages);
    outcome.points = Points::new(ages, at_risk, Some(&curve));
    if let Some(percents) = &options.sensitivity {
        let found = outcome.sensitivities(percents)?;
        if found.sizes.iter().any(|(_, size)| size.estimates.iter().all(Option::is_none)) {
            let message =
                "the sensitivity table is empty where the population cannot hold the claimants";
            notices.add(Notice::new("not_estimable", message));
        }
        outcome.sensitivity = Some(found);
    }
    if let Some(percents) = &options.ends_sensitivity {
        let found = outcome.ends_sensitivities(percents)?;
        notices.extend(found.idle());
        outcome.ends_sensitivity = Some(found);
    }
    outcome.notices = notices.finish();
    Ok(outcome)
}

impl Outcome {
    /// Whether the curve is only the MCF's shape, which is 1 at the horizon.
    pub fn is_shape_only(&self) -> bool {
        self.estimator == Estimator::Unlinked && self.population.is_none()
    }

    /// The number of units with a claim, unless the claims are taken as unlinked.
    pub fn claimants(&self) -> Option<u64> {
        (self.estimator != Estimator::Unlinked).then(|| self.sample.unit_count())
    }

    /// The kind of variance that the estimator has.
    pub fn variance(&self) -> Variance {
        if self.estimator == Estimator::Moment { Variance::Robust } else { Variance::Poisson }
    }

    /// The ages of claims, and the horizon.
    pub fn step_ages(&self) -> Vec<f64> {
        let mut ages = self.sample.event_ages().to_vec();
        if ages.last().is_none_or(|&last| is_after(self.fit.horizon(), last)) {
            ages.push(self.fit.horizon());
        }
        ages
    }

    /// The expected number of units at risk at each age, or with no population that of claimants.
    pub fn at_risk(&self, ages: &[f64]) -> Vec<f64> {
        match &self.population {
            Some(population) => population.watched(ages),
            None => self.sample.at_risk(ages).into_iter().map(|units| units as f64).collect(),
        }
    }

    /// The curve at any ages, with its confidence intervals. The claims are not fitted again.
    ///
    /// # Errors
    /// If the claims allow no such intervals, or the work is cancelled.
    pub fn curve(&self, ages: &[f64], context: &Context) -> Result<Curve, Error> {
        let (sample, interval) = (context.attach(&self.sample), &self.options.interval);
        let mut curve = context.install(|| {
            let (fit, procedure) = (Box::new(self.fit.clone()), interval.procedure());
            let confidence = interval.reporting(context);
            Ok(confidence.curve_of_fit(&sample, &self.fitter, fit, procedure.as_ref(), ages)?)
        })?;
        if self.is_shape_only() {
            // A share of the whole curve cannot be above 1.
            curve.intervals.iter_mut().flatten().for_each(|own| own.upper = own.upper.min(1.0));
        }
        Ok(curve.per(self.options.scale.factor()))
    }
}
