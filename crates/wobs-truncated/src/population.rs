//! What is known about all units, and what follows for those without a claim.

use std::collections::HashMap;
use std::sync::Arc;

use wobs_data::engine::is_after;
use wobs_data::{Sample, Unit};

use crate::ends::{Ends, MAX_UNITS};
use crate::error::TruncatedError;

/// Counts that were stored as shares come back with about this relative error.
const ROUNDING: f64 = 1e-12;

/// The number of units, with a claim or without, and the law of their observation ends.
#[derive(Clone, Debug)]
pub struct Population {
    pub(crate) size: u64,
    pub(crate) ends: Arc<Ends>,
    strata_by_unit: Arc<HashMap<String, u32>>,
}

/// The units without a claim.
#[derive(Clone, Debug)]
pub(crate) struct Unseen {
    pub(crate) ends: Arc<Ends>,
    /// How many there are in each stratum.
    pub(crate) counts: Vec<f64>,
    /// The stratum of each row of the sample.
    pub(crate) strata: Vec<u32>,
}

impl Population {
    /// `size` units with the given ends.
    ///
    /// # Errors
    /// If the size is 0 or over 10¹⁵, or the ends have strata whose counts add up to another size.
    pub fn new(size: u64, ends: Ends) -> Result<Population, TruncatedError> {
        if !(1..=MAX_UNITS).contains(&size) {
            return Err(TruncatedError::BadPopulation(size));
        }
        if ends.is_stratified && ends.total_weight().round() != size as f64 {
            return Err(TruncatedError::StrataTotal {
                total: ends.total_weight(),
                population: size,
            });
        }
        Ok(Population { size, ends: Arc::new(ends), strata_by_unit: Arc::default() })
    }

    /// Puts each claimant, by its [name](Unit::name), in a stratum of the ends.
    ///
    /// # Errors
    /// If the ends have no such stratum.
    pub fn with_strata<U: Into<String>, S: AsRef<str>>(
        self,
        claimants: impl IntoIterator<Item = (U, S)>,
    ) -> Result<Population, TruncatedError> {
        let find = |(unit, stratum): (U, S)| {
            let (unit, stratum): (String, &str) = (unit.into(), stratum.as_ref());
            match self.ends.strata.binary_search_by(|known| known.name.as_str().cmp(stratum)) {
                Ok(index) => Ok((unit, index as u32)),
                Err(_) => Err(TruncatedError::UnknownStratum { unit, stratum: stratum.to_owned() }),
            }
        };
        let strata: HashMap<String, u32> =
            claimants.into_iter().map(find).collect::<Result<_, _>>()?;
        Ok(Population { strata_by_unit: Arc::new(strata), ..self })
    }

    /// The number of units.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The law of their ends.
    pub fn ends(&self) -> &Ends {
        &self.ends
    }

    /// The number of units that are expected to be watched at each age.
    pub fn watched(&self, ages: &[f64]) -> Vec<f64> {
        self.ends.share_watched(ages).into_iter().map(|share| self.units_in(share)).collect()
    }

    fn units_in(&self, share: f64) -> f64 {
        let units: f64 = share * self.size as f64;
        if (units - units.round()).abs() <= ROUNDING * units { units.round() } else { units }
    }

    /// Refuses more claimants than there are units.
    pub(crate) fn check_holds(&self, sample: &Sample) -> Result<(), TruncatedError> {
        match sample.unit_count() {
            claimants if claimants > self.size => {
                Err(TruncatedError::PopulationTooSmall { population: self.size, claimants })
            }
            _ => Ok(()),
        }
    }

    /// Refuses a claim at an age that no unit reaches.
    pub(crate) fn check_reaches(&self, sample: &Sample) -> Result<(), TruncatedError> {
        let last_end: f64 = self.ends.last();
        sample.units().try_for_each(|unit| check_reached(unit, last_end))
    }

    /// Whether the claimants were put in strata, which the moment estimator does not need.
    pub(crate) fn has_claimants_strata(&self) -> bool {
        !self.strata_by_unit.is_empty()
    }

    /// The stratum of each row of the sample.
    fn strata_of(&self, sample: &Sample) -> Result<Vec<u32>, TruncatedError> {
        if self.ends.strata.len() == 1 {
            return Ok(vec![0; sample.units().len()]);
        }
        let find = |unit: Unit<'_>| match self.strata_by_unit.get(unit.name().as_ref()) {
            Some(&stratum) => Ok(stratum),
            None => Err(TruncatedError::NoStratum(unit.name().into_owned())),
        };
        sample.units().map(find).collect()
    }

    /// Takes the claimants away from their strata.
    pub(crate) fn unseen(&self, sample: &Sample) -> Result<Unseen, TruncatedError> {
        let strata: Vec<u32> = self.strata_of(sample)?;
        let mut claimants: Vec<f64> = vec![0.0; self.ends.strata.len()];
        for (unit, &stratum) in sample.units().zip(&strata) {
            check_reached(unit, self.ends.last_of(&self.ends.strata[stratum as usize]))?;
            claimants[stratum as usize] += unit.copies() as f64;
        }
        let mut counts: Vec<f64> = Vec::with_capacity(claimants.len());
        for (stratum, claimants) in self.ends.strata.iter().zip(claimants) {
            let units: f64 = self.units_in(stratum.share);
            if claimants > units {
                let stratum: String = stratum.name.clone();
                return Err(TruncatedError::StratumTooSmall { stratum, units, claimants });
            }
            counts.push(units - claimants);
        }
        Ok(Unseen { ends: self.ends.clone(), counts, strata })
    }

    /// The same ends and claimants in a population of another size; strata keep their shares.
    pub(crate) fn resized(&self, size: u64) -> Population {
        Population { size, ..self.clone() }
    }

    pub(crate) fn with_ends(&self, ends: Ends) -> Population {
        Population { ends: Arc::new(ends), ..self.clone() }
    }
}

fn check_reached(unit: Unit<'_>, last_end: f64) -> Result<(), TruncatedError> {
    match unit.events().last() {
        Some(claim) if is_after(claim.age, last_end) => {
            let unit: String = unit.name().into_owned();
            Err(TruncatedError::ClaimBeyondEnds { unit, age: claim.age, last_end })
        }
        _ => Ok(()),
    }
}
