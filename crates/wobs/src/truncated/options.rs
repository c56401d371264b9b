//! The options, and the estimator that they choose.

use wobs_ci::Method;
use wobs_io::Remedy;

use super::population::PopulationOptions;
use crate::curves::{IntervalOptions, PerOptions};
use crate::model::{ESTIMATOR, ModelOptions};
use crate::options::{Checked, Rule, Struct};
use crate::{DataOptions, Error};

choices! {
    /// A way to estimate the MCF from zero-truncated data.
    pub enum Estimator {
        /// From the claimants alone; too high under heterogeneity between units
        Conditional = "conditional",
        /// The Poisson likelihood in a known population
        KnownPopulation = "known-population",
        /// Claims or costs over the expected number of units at risk; assumes no Poisson process
        Moment = "moment",
        /// For claims that name no unit; without a population, only the shape of the curve
        Unlinked = "unlinked",
    }
}

/// The shared options that do not apply, each with the reason.
const REFUSED: [(&str, &str); 6] = [
    ("by", "it is not available, as each group has its own population: split the file"),
    ("from", "it is not available: whether a unit is seen depends on its claims from age 0"),
    ("since", "it is not available: whether a unit is seen depends on its claims from age 0"),
    ("downtime_end", "it is not available: every unit is taken to be at risk up to its end"),
    (
        "terminal_column",
        "it is not available: the terminal events of units without a claim are unseen",
    ),
    ("terminal", "it is not available: the terminal events of units without a claim are unseen"),
];

options! {
    /// The options of `wobs truncated`.
    pub struct Options {
        /// How to read the claims. Groups, a late start, downtime and terminal events are refused.
        data: DataOptions => refusing(&REFUSED.map(|(name, _)| name));
        /// How to estimate the curve
        estimator: Option<Estimator> => heading(ESTIMATOR), default(
            "moment if the population is given, or known-population with --model; otherwise \
             conditional; unlinked if the claims name no unit"
        );
        /// The form of the intensity, if it is not left free.
        model: ModelOptions => reword("model", "Fit an intensity of this form instead of free steps");
        /// Let the units' rates differ by a gamma frailty: a negative binomial fit of --model
        frailty: bool => heading(ESTIMATOR);
        /// Add a table for a population that is smaller or larger by these percentages
        sensitivity: Option<Vec<f64>> => value("P1,P2,…"), rule(Rule::Percent), implied("5,10,20");
        /// Add a table for a hazard of leaving observation that is lower or higher by these
        /// percentages
        ends_sensitivity: Option<Vec<f64>> => value("P1,P2,…"), rule(Rule::Percent), implied("5,10,20");
        /// How to find confidence intervals.
        interval: IntervalOptions;
        /// Ages at which to answer
        at: Option<Vec<f64>> => ages, default("every age with an event");
        /// How many units a curve speaks of.
        scale: PerOptions;
        /// All units, with a claim or without.
        population: PopulationOptions => heading("The population: all units, with a claim or without");
    }
}

impl Checked for Options {
    fn check_together(&self) -> Result<(), Error> {
        use Estimator::*;
        self.population.check(&self.data)?;
        self.model.model()?;
        self.interval.check()?;
        if let Some((name, why)) = REFUSED.into_iter().find(|(name, _)| self.data.is_given(name)) {
            return Err(Error::refused(name, why));
        }
        let (is_known, has_model, has_costs) =
            (self.population.is_known(), self.has_model(), self.data.cost);
        let has_sensitivity = self.sensitivity.is_some() || self.ends_sensitivity.is_some();
        let default_estimator = || Remedy::new("for one that does").remove("estimator");
        Err(match self.estimator {
            _ if self.interval.method() == Method::Profile => Error::conflict(
                "these likelihoods give no profile intervals",
                Remedy::new("for the default ones").remove("ci"),
            ),
            _ if self.population.ends_sampled
                && self.estimator != Some(Conditional)
                && matches!(self.interval.method(), Method::Abc | Method::EmpiricalLikelihood) =>
            {
                Error::conflict(
                    "this interval reweights units, and cannot count the error of a sample of ends",
                    Remedy::new("to draw that sample again too").set("ci", "bca"),
                )
                .remedy(Remedy::new("for the default intervals").remove("ci"))
            }
            _ if has_sensitivity && !is_known => {
                self.population.needed_by("a table of sensitivity", &self.data)
            }
            Some(KnownPopulation | Moment) if !is_known => {
                self.population.needed_by("this estimator", &self.data)
            }
            Some(Moment | Unlinked) if has_model => {
                Error::conflict("this estimator takes no model", default_estimator())
                    .remedy(self.without_model(Remedy::new("to keep it")))
            }
            Some(Conditional) if has_sensitivity => Error::conflict(
                "this estimator does not use the population, so it has no sensitivity to it",
                default_estimator(),
            ),
            _ if has_costs && !is_known => {
                self.population.needed_by("a curve of costs", &self.data)
            }
            _ if has_costs && has_model => Error::conflict(
                "a model counts claims and cannot add up costs",
                self.without_model(Remedy::new("")).remove("estimator"),
            ),
            Some(Conditional | KnownPopulation) if has_costs => {
                Error::conflict("this estimator does not add up costs", default_estimator())
            }
            _ => return Ok(()),
        })
    }
}

impl Options {
    /// Frailty alone takes the default model.
    pub(super) fn has_model(&self) -> bool {
        self.model.is_given() || self.frailty
    }

    fn without_model(&self, remedy: Remedy) -> Remedy {
        let remedy = remedy.remove("model").remove("breaks");
        if self.frailty { remedy.remove("frailty") } else { remedy }
    }

    pub(super) fn choose(&self, are_linked: bool) -> Result<Estimator, Error> {
        match self.estimator {
            None | Some(Estimator::Unlinked) if !are_linked && !self.has_model() => {
                Ok(Estimator::Unlinked)
            }
            _ if !are_linked => {
                let message = "the claims name no unit, so only the unlinked estimator applies, \
                               with no model";
                let unlinked = Remedy::new("to use it").set("estimator", "unlinked");
                Err(Error::data("claims_unlinked", message)
                    .remedy(self.without_model(unlinked))
                    .remedy(Remedy::new("if a column does name it").ask("unit", "COL")))
            }
            Some(estimator) => Ok(estimator),
            None if !self.population.is_known() => Ok(Estimator::Conditional),
            None if self.has_model() => Ok(Estimator::KnownPopulation),
            None => Ok(Estimator::Moment),
        }
    }
}
