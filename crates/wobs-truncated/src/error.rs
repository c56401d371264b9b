//! Why an estimate could not be made.

use wobs_data::{Cancelled, FitError};

/// A fault in the claims or in what was said about their population.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TruncatedError {
    /// Some units of the sample have no claim.
    #[error(
        "{count} unit(s) have no claim, the first being unit {unit}; if every unit is listed, \
         the ordinary MCF applies; if only some are, remove those without a claim"
    )]
    #[non_exhaustive]
    UnitsWithoutClaims {
        /// How many.
        count: u64,
        /// The first of them.
        unit: String,
    },
    /// A unit was not watched from age 0.
    #[error(
        "unit {unit} is watched from age {start}, not from 0, so an earlier claim would be \
         missed; measure ages from the start of each unit's cover"
    )]
    #[non_exhaustive]
    LateStart {
        /// The unit.
        unit: String,
        /// The age at which its window opens.
        start: f64,
    },
    /// A unit has more than one window.
    #[error(
        "unit {unit} is not watched between ages {from} and {to}, and these estimators need one \
         window from age 0; end the unit at {from} and drop its later claims"
    )]
    #[non_exhaustive]
    Gap {
        /// The unit.
        unit: String,
        /// Where the gap starts.
        from: f64,
        /// Where it ends.
        to: f64,
    },
    /// The claims have costs, and the estimator only counts.
    #[error("this estimator counts claims and cannot add up costs; use the moment estimator")]
    Costs,
    /// The population cannot hold the claimants.
    #[error(
        "a population of {population} is smaller than the {claimants} units with a claim; give \
         the number of all units, with a claim or without"
    )]
    #[non_exhaustive]
    PopulationTooSmall {
        /// Its size.
        population: u64,
        /// The number of units with a claim.
        claimants: u64,
    },
    /// The population is empty, or too large to count exactly.
    #[error("a population of {0} units is out of range; give a number from 1 to 10^15")]
    BadPopulation(u64),
    /// The strata do not add up to the population.
    #[error(
        "the strata hold {total} units, but the population is {population}; with strata the \
         weights must count the whole population"
    )]
    #[non_exhaustive]
    StrataTotal {
        /// The sum of their counts.
        total: f64,
        /// The population's size.
        population: u64,
    },
    /// A stratum cannot hold its claimants.
    #[error(
        "stratum {stratum:?} has {units} units, fewer than its {claimants} with a claim; its \
         weights must count all its units, with a claim or without"
    )]
    #[non_exhaustive]
    StratumTooSmall {
        /// The stratum.
        stratum: String,
        /// Its size.
        units: f64,
        /// Its number of units with a claim.
        claimants: f64,
    },
    /// A claimant's stratum is not among those of the ends.
    #[error("unit {unit} is in stratum {stratum:?}, which has no ends; add its ends")]
    #[non_exhaustive]
    UnknownStratum {
        /// The unit.
        unit: String,
        /// The stratum that it names.
        stratum: String,
    },
    /// The ends have strata, and a claimant was put in none.
    #[error("the ends have strata, but unit {0} is in none; give every claimant's stratum")]
    NoStratum(String),
    /// There are more strata than the information matrix can be corrected for.
    #[error("{count} strata are more than the limit of {limit}; merge strata with similar ends")]
    #[non_exhaustive]
    TooManyStrata {
        /// How many have unseen units with more than one possible end.
        count: usize,
        /// The limit.
        limit: usize,
    },
    /// A claim comes at an age that no unit of the population is said to reach.
    #[error(
        "unit {unit} has a claim at age {age}, beyond every given end (the last is {last_end}); \
         check that the ends are in the claims' unit of age, or cut the claims at {last_end}"
    )]
    #[non_exhaustive]
    ClaimBeyondEnds {
        /// The unit.
        unit: String,
        /// The claim's age.
        age: f64,
        /// The last end of its population or stratum.
        last_end: f64,
    },
    /// An end or a mileage rate is negative or not finite.
    #[error("{value} is not a possible {what}; give a finite number that is not negative")]
    #[non_exhaustive]
    BadValue {
        /// `"end"` or `"mileage rate"`.
        what: &'static str,
        /// The position of the entry, counted from 0.
        index: usize,
        /// The value.
        value: f64,
    },
    /// A weight is negative or not finite.
    #[error("{weight} is not a possible weight; give a count or a probability, 0 or more")]
    #[non_exhaustive]
    BadWeight {
        /// The position of the entry, counted from 0.
        index: usize,
        /// The weight.
        weight: f64,
    },
    /// The weights do not add up to a positive, finite number.
    #[error("the weights add up to {0}; give at least one row with a positive weight")]
    BadTotalWeight(f64),
    /// A warranty's limit is not positive.
    #[error("{0} is not a possible limit of a warranty; give a positive number")]
    BadLimit(f64),
    /// The ends were called a sample, but its size is not known.
    #[error(
        "the weights, which add up to {0}, do not count a sample of two or more units; give the \
         size of the sample"
    )]
    UnknownSampleSize(f64),
    /// The ends cannot be a sample in the way that was asked.
    #[error(
        "only one list can be a sample: the ends of a population without strata, or the one \
         survey of mileage rates; with strata the weights count the whole population"
    )]
    NotASample,
    /// Likelihood (1) has no maximum.
    #[error(
        "no unit has a second claim, so the claimants alone do not tell how many units had none; \
         the population's size and its ends are needed"
    )]
    NoSecondClaim,
    /// The breaks of a piecewise rate are unusable.
    #[error("the break at {age} must be positive, after the break before it, and before {horizon}")]
    #[non_exhaustive]
    BadBreak {
        /// The break.
        age: f64,
        /// The last age observed.
        horizon: f64,
    },
    /// A piecewise rate has more breaks than can be fitted.
    #[error("{count} breaks are more than the limit of {limit}; use fewer, or no model")]
    #[non_exhaustive]
    TooManyBreaks {
        /// How many.
        count: usize,
        /// The limit.
        limit: usize,
    },
    /// A power law has no finite, positive rate at age 0.
    #[error(
        "the power law, which is the usual model, cannot fit a claim at age 0; use another, or give it a small age"
    )]
    ClaimAtAgeZero,
    /// The likelihood keeps rising towards the edge of the model.
    #[error(
        "these claims do not determine a maximum of the likelihood; use a simpler model or fewer breaks"
    )]
    NoMaximum,
    /// The work was stopped through its [`Cancellation`](wobs_data::Cancellation).
    #[error("{Cancelled}")]
    Cancelled,
    /// The negative binomial likelihood keeps rising with the frailty variance.
    #[error(
        "the likelihood has no maximum: it rises as the frailty variance grows, since {}",
        if *population_known {
            "too few units have a claim"
        } else {
            "the claimants alone cannot tell a low rate with much frailty from a high one with little"
        }
    )]
    #[non_exhaustive]
    NoFrailtyMaximum {
        /// Whether the fit used the population.
        population_known: bool,
    },
    /// One unit has too many claims for the negative binomial likelihood.
    #[error("unit {unit} has more claims than the {limit} that a fit with frailty takes")]
    #[non_exhaustive]
    TooManyClaims {
        /// Its name.
        unit: String,
        /// The most that one may have.
        limit: usize,
    },
    /// Ends in miles would take too much memory.
    #[error(
        "{ends} distinct ends and {rates} distinct mileage rates make more than {limit} pairs; round \
         them"
    )]
    #[non_exhaustive]
    TooManyPairs {
        /// The number of distinct ends.
        ends: usize,
        /// The number of distinct rates.
        rates: usize,
        /// The most pairs.
        limit: usize,
    },
    /// A change in the hazard of the ends is out of range.
    #[error("a relative change in the ends must lie between -1 and 1, not {0}")]
    BadChange(f64),
}

impl From<TruncatedError> for FitError {
    fn from(error: TruncatedError) -> FitError {
        if error == TruncatedError::Cancelled { Cancelled.into() } else { FitError::new(error) }
    }
}

impl From<Cancelled> for TruncatedError {
    fn from(_: Cancelled) -> TruncatedError {
        TruncatedError::Cancelled
    }
}
