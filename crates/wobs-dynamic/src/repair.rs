//! What a repair does to a unit's effective age.

use std::fmt::Debug;
use std::sync::Arc;

use crate::error::RegressionError;

/// How the effective age follows from a unit's history. Between events it grows as the unit's age
/// does.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Repair {
    /// As bad as old: the effective age is the age (Peña 2006, 3.6).
    #[default]
    Minimal,
    /// As good as new: the effective age is the time since the last event (3.7).
    Perfect,
    /// Perfect after the events whose row holds 1, `true`, `yes` or `perfect` in the named column,
    /// and minimal where it holds 0, `false`, `no` or `minimal` (3.8).
    PerfectWhere(String),
    /// A repair keeps a share of the effective age gained since the last one (Kijima 1989, type I).
    KijimaI(Degree),
    /// A repair keeps a share of the whole effective age (type II).
    KijimaII(Degree),
    /// The named column holds the effective age at the start of each row. It may be empty where a
    /// row continues one that had no event.
    Column(String),
    /// A rule of your own.
    Custom(Arc<dyn RepairRule>),
}

/// The share of age that a repair leaves: 0 is perfect, 1 is minimal, and more does harm.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Degree {
    /// The same at every repair.
    Given(f64),
    /// The same at every repair, and estimated between 0 and 1. It needs a parametric baseline.
    Estimated,
    /// Read from the named column on each event's row.
    Column(String),
}

/// A unit at an event, just before it is repaired.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Breakdown {
    /// Its age.
    pub age: f64,
    /// Its effective age.
    pub effective_age: f64,
    /// Its effective age just after the previous repair; 0 if there was none.
    pub after_last_repair: f64,
    /// Its number of events, this one included.
    pub events: u32,
    /// The number on this event's row in the rule's [`column`](RepairRule::column), if it has one.
    pub mark: Option<f64>,
}

/// An effective age of your own.
///
/// ```
/// use wobs_dynamic::{Breakdown, Repair, RepairRule};
///
/// /// Every third repair is an overhaul.
/// #[derive(Debug)]
/// struct Overhaul;
///
/// impl RepairRule for Overhaul {
///     fn age_after(&self, unit: &Breakdown) -> f64 {
///         if unit.events % 3 == 0 { 0.0 } else { unit.effective_age }
///     }
/// }
///
/// let repair = Repair::Custom(std::sync::Arc::new(Overhaul));
/// assert_eq!(repair.name(), "custom");
/// ```
pub trait RepairRule: Debug + Send + Sync {
    /// The effective age just after the repair. One that is negative or not finite is an error.
    fn age_after(&self, unit: &Breakdown) -> f64;

    /// A column whose number on each event's row the rule needs.
    fn column(&self) -> Option<&str> {
        None
    }

    /// The name under which results are reported.
    fn name(&self) -> &str {
        "custom"
    }
}

impl Repair {
    /// The name that the command line uses.
    pub fn name(&self) -> &str {
        match self {
            Repair::Minimal => "minimal",
            Repair::Perfect => "perfect",
            Repair::PerfectWhere(_) => "mixed",
            Repair::KijimaI(_) => "kijima1",
            Repair::KijimaII(_) => "kijima2",
            Repair::Column(_) => "column",
            Repair::Custom(rule) => rule.name(),
        }
    }

    pub(crate) fn degree(&self) -> Option<&Degree> {
        match self {
            Repair::KijimaI(degree) | Repair::KijimaII(degree) => Some(degree),
            _ => None,
        }
    }

    pub(crate) fn is_estimated(&self) -> bool {
        self.degree() == Some(&Degree::Estimated)
    }

    /// The same kind of repair, at a known degree.
    pub(crate) fn with_degree(&self, degree: f64) -> Repair {
        match self {
            Repair::KijimaI(_) => Repair::KijimaI(Degree::Given(degree)),
            Repair::KijimaII(_) => Repair::KijimaII(Degree::Given(degree)),
            other => other.clone(),
        }
    }

    pub(crate) fn check(&self) -> Result<(), RegressionError> {
        match self.degree() {
            Some(&Degree::Given(degree)) if !(degree >= 0.0 && degree.is_finite()) => {
                Err(RegressionError::setting("the degree of repair", degree, "0 or more"))
            }
            _ => Ok(()),
        }
    }

    /// The column that it reads.
    pub(crate) fn column(&self) -> Option<&str> {
        match (self, self.degree()) {
            (Repair::PerfectWhere(name) | Repair::Column(name), _) => Some(name),
            (_, Some(Degree::Column(name))) => Some(name),
            (Repair::Custom(rule), _) => rule.column(),
            _ => None,
        }
    }

    /// The effective age after a repair. A degree that is yet to be estimated counts as 1.
    pub(crate) fn age_after(&self, unit: &Breakdown) -> Result<f64, RegressionError> {
        let degree: f64 = match self.degree() {
            Some(&Degree::Given(degree)) => degree,
            _ => unit.mark.unwrap_or(1.0),
        };
        let age: f64 = match self {
            Repair::Perfect => 0.0,
            Repair::PerfectWhere(_) if unit.mark == Some(1.0) => 0.0,
            Repair::Minimal | Repair::PerfectWhere(_) | Repair::Column(_) => unit.effective_age,
            Repair::KijimaI(_) => {
                unit.after_last_repair + degree * (unit.effective_age - unit.after_last_repair)
            }
            Repair::KijimaII(_) => degree * unit.effective_age,
            Repair::Custom(rule) => rule.age_after(unit),
        };
        if age >= 0.0 && age.is_finite() {
            return Ok(age + 0.0);
        }
        let name: String = format!("the effective age after the repair at age {}", unit.age);
        Err(RegressionError::setting(name, age, "a finite age of 0 or more"))
    }
}
