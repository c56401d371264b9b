//! The test that causes have one MCF.

use rayon::prelude::*;
use serde::Serialize;
use wobs_np::Reference;
use wobs_np::permutation::{Form, USUAL_PERMUTATIONS};

use crate::causes::Causes;
use crate::contrasts::{Contrasts, Pooled};
use crate::error::CauseError;
use crate::relabel;

/// Each cause takes a pass over the sample, and an influence for every unit.
pub(crate) const MAX_CAUSES: usize = 100;
/// The estimates of all resamples are held at once.
pub(crate) const MAX_RESAMPLES: usize = 1_000_000;

/// How the ages are weighted when the curves are compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Weight {
    /// The areas under the curves, in which early events count most.
    #[default]
    One,
    /// The square root of the number of units. A constant cancels, so this is the test of `One`.
    SqrtN,
    /// Each cause's own curve.
    Mcf,
    /// Each increment times the number at risk, which compares the causes' counts. It suits rates
    /// that are proportional.
    Score,
}

/// Where the covariance of the statistic comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Covariance {
    /// The units' influence.
    #[default]
    Influence,
    /// This many resamples of the units, as in the paper.
    Bootstrap(usize),
}

/// The test of Sankaran and Hari, equation 3.4, with a p-value that is corrected for few units.
///
/// It compares the nonparametric curves, and leaves out events without a cause.
#[derive(Clone, Debug)]
pub struct CauseTest {
    weight: Weight,
    covariance: Covariance,
    permutations: u32,
    seed: u64,
    among: Option<Vec<String>>,
}

/// What a [`CauseTest`] found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CauseVerdict {
    /// The paper's statistic.
    pub statistic: f64,
    /// One less than the number of causes.
    pub df: usize,
    /// The p-value, corrected for few units and many causes. It does not depend on the covariance.
    pub p_value: f64,
    /// The paper's p-value, which is too small with few units or many causes.
    pub p_value_chi2: f64,
    /// Where `p_value` comes from.
    #[serde(flatten)]
    pub reference: Reference,
    /// The causes that were tested.
    pub causes: Vec<String>,
}

/// The test of two causes, among those of all pairs.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pair {
    /// Their names.
    pub causes: [String; 2],
    /// Their test, or why there is none.
    pub verdict: Result<CauseVerdict, CauseError>,
    /// Its `p_value` with Holm's (1979) adjustment for all the pairs that have a test.
    pub p_value_holm: Option<f64>,
}

impl Default for CauseTest {
    fn default() -> CauseTest {
        CauseTest {
            weight: Weight::default(),
            covariance: Covariance::default(),
            permutations: USUAL_PERMUTATIONS,
            seed: 1,
            among: None,
        }
    }
}

impl CauseTest {
    /// For all causes, with weight 1, the units' influence, and 9,999 permutations from seed 1.
    pub fn new() -> CauseTest {
        CauseTest::default()
    }

    /// Chooses the weight.
    pub fn weight(self, weight: Weight) -> CauseTest {
        CauseTest { weight, ..self }
    }

    /// Chooses the covariance.
    pub fn covariance(self, covariance: Covariance) -> CauseTest {
        CauseTest { covariance, ..self }
    }

    /// Sets the most permutations that the p-value may take; with 0 it comes from the χ² law.
    pub fn permutations(self, permutations: u32) -> CauseTest {
        CauseTest { permutations, ..self }
    }

    /// Sets the seed of permutations and resamples.
    pub fn seed(self, seed: u64) -> CauseTest {
        CauseTest { seed, ..self }
    }

    /// Tests only the causes with these names, as if the others had not occurred.
    pub fn among(self, names: &[impl AsRef<str>]) -> CauseTest {
        CauseTest { among: Some(names.iter().map(|name| name.as_ref().into()).collect()), ..self }
    }

    /// Tests that the causes are equal.
    ///
    /// # Errors
    /// If a name is unknown, the causes are fewer than two or more than 100, or the units cannot give
    /// their covariance.
    pub fn run(&self, causes: &Causes) -> Result<CauseVerdict, CauseError> {
        self.test(causes, &self.chosen(causes)?)
    }

    /// Tests each pair of causes.
    ///
    /// # Errors
    /// If a name is unknown, or the causes are fewer than two or more than 100. A pair that cannot be
    /// tested says so in its own place.
    pub fn pairs(&self, causes: &Causes) -> Result<Vec<Pair>, CauseError> {
        let chosen: Vec<usize> = self.chosen(causes)?;
        let with_later = |(place, &first): (usize, &usize)| -> Vec<[usize; 2]> {
            chosen[place + 1..].iter().map(|&second| [first, second]).collect()
        };
        let all: Vec<[usize; 2]> = chosen.iter().enumerate().flat_map(with_later).collect();
        let test = |pair: [usize; 2]| Pair {
            causes: pair.map(|cause| causes.names[cause].clone()),
            verdict: self.test(causes, &pair),
            p_value_holm: None,
        };
        let mut pairs: Vec<Pair> = all.into_par_iter().map(test).collect();
        causes.sample.cancellation().check()?;
        let mut tested: Vec<(f64, &mut Option<f64>)> = (pairs.iter_mut())
            .filter_map(|pair| Some((pair.verdict.as_ref().ok()?.p_value, &mut pair.p_value_holm)))
            .collect();
        tested.sort_by(|one, other| one.0.total_cmp(&other.0));
        let (count, mut highest): (usize, f64) = (tested.len(), 0.0);
        for (rank, (p_value, adjusted)) in tested.into_iter().enumerate() {
            highest = highest.max(p_value * (count - rank) as f64);
            *adjusted = Some(highest.min(1.0));
        }
        Ok(pairs)
    }

    fn chosen(&self, causes: &Causes) -> Result<Vec<usize>, CauseError> {
        let find = |name: &String| {
            let found: Option<usize> = causes.names.iter().position(|own| own == name);
            found.ok_or_else(|| CauseError::Unknown(name.clone()))
        };
        let mut chosen: Vec<usize> = match &self.among {
            Some(names) => names.iter().map(find).collect::<Result<_, _>>()?,
            None => (0..causes.names.len()).collect(),
        };
        chosen.sort_unstable();
        chosen.dedup();
        match chosen[..] {
            [] => Err(CauseError::NoCause),
            [only] => Err(CauseError::OneCause(causes.names[only].clone())),
            _ if chosen.len() > MAX_CAUSES => Err(CauseError::TooManyCauses(chosen.len())),
            _ => Ok(chosen),
        }
    }

    fn test(&self, causes: &Causes, chosen: &[usize]) -> Result<CauseVerdict, CauseError> {
        causes.sample.cancellation().check()?;
        let (count, name) = (chosen.len(), |&cause: &usize| causes.names[cause].clone());
        let watched = causes.sample.units().filter(|unit| !unit.windows().is_empty());
        let units: u64 = watched.map(|unit| unit.copies()).take(count).sum();
        if units < count as u64 {
            return Err(CauseError::TooFewUnits { units, causes: count });
        }
        let mut empty = chosen.iter().filter(|&&cause| causes.places(cause).is_empty());
        if let (Some(first), Some(second)) = (empty.next(), empty.next()) {
            return Err(CauseError::NoEvents(name(first), name(second)));
        }
        let contrasts = Contrasts::new(causes, chosen, self.weight);
        let pooled: Pooled = contrasts.pooled(causes.sample.weights());
        let paper: Form = match self.covariance {
            Covariance::Influence => contrasts.by_influence(&pooled)?,
            Covariance::Bootstrap(given) if !(count..=MAX_RESAMPLES).contains(&given) => {
                return Err(CauseError::BadResamples { given, causes: count });
            }
            Covariance::Bootstrap(resamples) => {
                contrasts.by_bootstrap(&pooled, resamples, self.seed)?
            }
        };
        if paper.rank < count - 1 || !paper.value.is_finite() {
            return Err(CauseError::Singular { rank: paper.rank, needed: count - 1 });
        }
        let (p_value, reference) =
            relabel::p_value(&contrasts, &pooled, self.permutations, self.seed)?;
        Ok(CauseVerdict {
            statistic: paper.value,
            df: paper.rank,
            p_value,
            p_value_chi2: paper.p_value(),
            reference,
            causes: chosen.iter().map(name).collect(),
        })
    }
}
