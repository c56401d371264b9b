//! Why a model could not be fitted.

use std::fmt;

use wobs_data::Cancelled;

/// Where in the data a fault lies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The unit's name.
    pub unit: String,
    /// The row of the source, counted from 1, if it was given.
    pub row: Option<u32>,
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "unit {}", self.unit)?;
        self.row.map_or(Ok(()), |row| write!(out, ", row {row}"))
    }
}

/// What a gap hides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hidden {
    /// The number of earlier events.
    EarlierEvents,
    /// The effective age.
    EffectiveAge,
}

impl fmt::Display for Hidden {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Hidden::EarlierEvents => "number of earlier events",
            Hidden::EffectiveAge => "effective age",
        })
    }
}

/// What there was too much of, in [`RegressionError::TooLarge`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The rows of the histories.
    Rows,
    /// The events of one unit, in a model that counts them.
    EventsOfUnit,
    /// The coefficients.
    Coefficients,
    /// The rows times the coefficients.
    DesignMatrix,
    /// The derivatives of the event effect, for every number of earlier events.
    EffectDerivatives,
    /// The intervals at risk in the WLW model, which has one for each unit and event number.
    WlwIntervals,
    /// The units times the rows, in a jackknife.
    JackknifeWork,
    /// The resamples times the rows, in a bootstrap.
    BootstrapWork,
}

/// What is wrong with the value in [`RegressionError::BadValue`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueFault {
    /// It is not among the values that the column may hold.
    NotAllowed,
    /// It is text in a covariate that mostly holds numbers: a slip, unless the column is categorical.
    TextAmongNumbers,
}

/// Why histories were refused, or a model could not be fitted, asked or simulated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum RegressionError {
    #[error("{place}: the stretch from {start} to {stop} {fault}")]
    #[non_exhaustive]
    BadRow { place: Place, start: f64, stop: f64, fault: &'static str },
    #[error("column `{column}` has {given} values where {needed} are needed")]
    #[non_exhaustive]
    WrongLength { column: String, given: usize, needed: usize },
    #[error("there is no {kind} `{name}`; there {}", listing(known))]
    #[non_exhaustive]
    Unknown { kind: &'static str, name: String, known: Vec<String> },
    #[error("{place}: column `{column}` has no value{}", more_rows(*others))]
    #[non_exhaustive]
    MissingValue { column: String, place: Place, others: usize },
    #[error("{place}: column `{column}` holds {value}, where {expected} is needed")]
    #[non_exhaustive]
    BadValue {
        column: String,
        place: Place,
        value: String,
        expected: &'static str,
        fault: ValueFault,
    },
    #[error("{name} is {value}, where {expected} is needed")]
    #[non_exhaustive]
    BadSetting { name: String, value: String, expected: &'static str },
    #[error("{0}")]
    Conflict(&'static str),
    #[error("{what}: {found:.0} is past the limit of {limit:.0}")]
    #[non_exhaustive]
    TooLarge { quantity: Quantity, what: String, found: f64, limit: f64 },
    #[error("there are no events, so no rate can be estimated")]
    NoEvents,
    #[error(
        "{place}: the unit was not watched from age {from} to {until}, so its {hidden} is unknown \
         from there on, and this model depends on it"
    )]
    #[non_exhaustive]
    Gap { place: Place, from: f64, until: f64, hidden: Hidden },
    #[error("{place}: under this event effect no event can follow {earlier} earlier ones")]
    #[non_exhaustive]
    ImpossibleEvent { place: Place, earlier: u32 },
    #[error(
        "{place}: an event with no time at risk before it has no density under a parametric baseline"
    )]
    #[non_exhaustive]
    InstantEvent { place: Place },
    #[error("covariate `{column}` is constant, so its effect cannot be told from the baseline")]
    #[non_exhaustive]
    Constant { column: String },
    #[error("`{column}` is collinear with {}, so their effects cannot be told apart", quoted(with))]
    #[non_exhaustive]
    Collinear { column: String, with: Vec<String> },
    #[error(
        "`{parameter}` is not identified: what it acts on never differs among the units at risk at \
         an event"
    )]
    #[non_exhaustive]
    NoContrast { parameter: String },
    #[error("`{parameter}` is not identified: the likelihood is flat along it")]
    #[non_exhaustive]
    Flat { parameter: String },
    #[error(
        "no finite estimate of {}: the likelihood keeps rising as it runs to infinity (or, for a \
         positive parameter, to 0). A group with no events, or a covariate that orders the events \
         perfectly, does this",
        quoted(parameters)
    )]
    #[non_exhaustive]
    Infinite { parameters: Vec<String> },
    #[error("no convergence in {iterations} iterations: `{parameter}` was still moving")]
    #[non_exhaustive]
    NoConvergence { parameter: String, iterations: usize },
    #[error(
        "{place}: the likelihood keeps rising as the linear link takes this row's rate to 0. A \
         group with no events does this, or an effect that is far from linear"
    )]
    #[non_exhaustive]
    VanishingRate { place: Place },
    #[error(
        "the formula cannot be read at character {position}{}: {fault}",
        if before.is_empty() { String::new() } else { format!(", after `{before}`") }
    )]
    #[non_exhaustive]
    BadFormula { position: usize, before: String, fault: String },
    #[error("the data have too few distinct values for `{term}`")]
    #[non_exhaustive]
    FewValues { term: String },
    #[error("{place}: column `{column}` changes, but a unit has one weight and one cluster")]
    #[non_exhaustive]
    VariesInUnit { column: String, place: Place },
    #[error("column `{column}` has one value, and a single cluster says nothing of the variance")]
    #[non_exhaustive]
    OneCluster { column: String },
    #[error("{place}: the exposure is 0, and a count needs a positive one")]
    #[non_exhaustive]
    NoExposure { place: Place },
    #[error("no unit has a terminal event under observation, and this model is for data with them")]
    NoDeaths,
    #[error(
        "the data show no frailty, so nothing ties events to death, and the joint model has no maximum"
    )]
    NoSharedFrailty,
    #[error(
        "all units under observation had died before age {age}, so the data do not say what share \
         of the population lives on"
    )]
    #[non_exhaustive]
    NoSurvivors { age: f64 },
    #[error("the likelihood is not finite at the starting values")]
    NoLikelihood,
    #[error(
        "a simulated unit has {events} events by age {age} and is not done: the process explodes, \
         or its rate is too high"
    )]
    #[non_exhaustive]
    Explosion { events: usize, age: f64 },
    /// The work was stopped through its [`Cancellation`](wobs_data::Cancellation).
    #[error("{Cancelled}")]
    Cancelled,
}

impl From<Cancelled> for RegressionError {
    fn from(_: Cancelled) -> RegressionError {
        RegressionError::Cancelled
    }
}

impl RegressionError {
    pub(crate) fn setting(
        name: impl Into<String>,
        value: impl ToString,
        expected: &'static str,
    ) -> RegressionError {
        RegressionError::BadSetting { name: name.into(), value: value.to_string(), expected }
    }

    /// Refuses `found` if it is past `limit`.
    pub(crate) fn limit(
        quantity: Quantity,
        what: &str,
        found: f64,
        limit: f64,
    ) -> Result<(), RegressionError> {
        if found > limit {
            return Err(RegressionError::TooLarge { quantity, what: what.into(), found, limit });
        }
        Ok(())
    }
}

/// A message stays on one screen.
const MAX_LISTED: usize = 12;

pub(crate) fn quoted(names: &[String]) -> String {
    let mut shown: Vec<String> = names.iter().take(MAX_LISTED).map(|n| format!("`{n}`")).collect();
    if names.len() > MAX_LISTED {
        shown.push(format!("and {} more", names.len() - MAX_LISTED));
    }
    shown.join(", ")
}

fn listing(names: &[String]) -> String {
    match names.len() {
        0 => "are none".into(),
        1 => format!("is {}", quoted(names)),
        _ => format!("are {}", quoted(names)),
    }
}

fn more_rows(count: usize) -> String {
    match count {
        0 => String::new(),
        1 => ", nor in 1 more row".into(),
        _ => format!(", nor in {count} more rows"),
    }
}
