//! The test that groups of units have one MCF, and the contrasts between them.

mod contrast;
mod rate_ratio;
mod score;

use std::collections::BTreeMap;
use std::fmt::Display;

use rand::seq::SliceRandom;
use serde::Serialize;
use wobs_data::engine::is_after;
use wobs_data::{Sample, Window};
use wobs_math::Stream;

pub use self::contrast::{Contrast, Measure};
use self::score::{Member, Pool, Scores, Totals, early_weights};
use crate::error::GroupError;
use crate::permutation::{
    Form, MANY_UNITS, Reference, USUAL_PERMUTATIONS, choose_reference, effective_units, p_value,
};

/// Each group takes a pass over the sample, and a score for every unit.
pub(crate) const MAX_GROUPS: usize = 100;

/// The robust score test of Lawless and Nadeau (1995) for two or more groups, on windows.
///
/// ```
/// use wobs_data::Sample;
/// use wobs_np::GroupTest;
///
/// let mut pumps = Sample::builder();
/// for failures in [4, 5, 3, 6, 4, 1, 0, 2, 1, 0] {
///     let pump = pumps.unit("");
///     pumps.window(pump, 0.0, 10.0);
///     for age in 1..=failures {
///         pumps.event(pump, f64::from(age));
///     }
/// }
/// let designs = [["old"; 5], ["new"; 5]].concat();
///
/// let verdict = GroupTest::new().run(&pumps.build()?, &designs)?;
/// assert!(verdict.p_value < 0.05);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct GroupTest {
    permutations: u32,
    seed: u64,
    weight: AgeWeight,
}

/// How a [`GroupTest`] weights the ages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AgeWeight {
    /// All alike, which is best if one group's rate is a multiple of the other's.
    #[default]
    Equal,
    /// Each by the share of all events that come at that age or later.
    Early,
}

/// The units of one stratum that are tested, each with its group.
struct Stratum<'a> {
    pool: Pool<'a>,
    members: Vec<Member>,
    groups: Vec<usize>,
}

/// What a [`GroupTest`] found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GroupVerdict {
    /// The robust score statistic.
    pub statistic: f64,
    /// Its degrees of freedom: one less than the groups, unless some contrasts cannot be seen.
    pub df: usize,
    /// The p-value, corrected for few units.
    pub p_value: f64,
    /// The p-value under the χ² law.
    pub p_value_chi2: f64,
    /// Where `p_value` comes from.
    #[serde(flatten)]
    pub reference: Reference,
    /// The groups that were tested, in order.
    pub groups: Vec<String>,
    /// Why each of the others was not.
    pub left_out: Vec<GroupError>,
}

impl Default for GroupTest {
    fn default() -> GroupTest {
        GroupTest { permutations: USUAL_PERMUTATIONS, seed: 1, weight: AgeWeight::Equal }
    }
}

impl GroupTest {
    /// With 9,999 permutations from seed 1.
    pub fn new() -> GroupTest {
        GroupTest::default()
    }

    /// Sets the most permutations that the p-value may take; 0 leaves it uncorrected.
    pub fn permutations(self, permutations: u32) -> GroupTest {
        GroupTest { permutations, ..self }
    }

    /// Sets the seed of the permutations.
    pub fn seed(self, seed: u64) -> GroupTest {
        GroupTest { seed, ..self }
    }

    /// Sets the weights of the ages.
    pub fn weight(self, weight: AgeWeight) -> GroupTest {
        GroupTest { weight, ..self }
    }

    /// Tests the groups that `labels` name, one label for each row of the sample. A group of one
    /// unit, or one that was never watched beside another, is left out.
    ///
    /// # Errors
    /// If fewer than two groups remain, with the reason, or the events cannot tell units apart.
    pub fn run<L: Ord + Clone + Display>(
        &self,
        sample: &Sample,
        labels: &[L],
    ) -> Result<GroupVerdict, GroupError> {
        self.run_within(sample, labels, vec![((0..labels.len()).collect(), sample.clone())])
    }

    /// The same with units compared, and permuted, only within the `strata`, one for each row.
    ///
    /// # Errors
    /// As [`run`](GroupTest::run).
    pub fn run_stratified<L: Ord + Clone + Display, S: Ord + Clone>(
        &self,
        sample: &Sample,
        labels: &[L],
        strata: &[S],
    ) -> Result<GroupVerdict, GroupError> {
        let wrong_length =
            |_| GroupError::WrongLength { given: strata.len(), units: sample.units().len() };
        let parts = sample.split(strata).map_err(wrong_length)?.into_iter().map(|own| own.1);
        let mut rows: BTreeMap<&S, Vec<usize>> = BTreeMap::new();
        strata.iter().enumerate().for_each(|(row, own)| rows.entry(own).or_default().push(row));
        self.run_within(sample, labels, rows.into_values().zip(parts).collect())
    }

    /// `parts` are the strata, each with the positions of its rows in the whole sample.
    fn run_within<L: Ord + Clone + Display>(
        &self,
        sample: &Sample,
        labels: &[L],
        parts: Vec<(Vec<usize>, Sample)>,
    ) -> Result<GroupVerdict, GroupError> {
        let wrong_length =
            |_| GroupError::WrongLength { given: labels.len(), units: sample.units().len() };
        let (tested, left_out) = testable(sample.split(labels).map_err(wrong_length)?)?;
        let early = (self.weight == AgeWeight::Early).then(|| early_weights(sample));
        let (mut strata, mut totals) = (Vec::new(), Totals::new(tested.len()));
        let (mut scores, mut squares) = (Scores::default(), vec![Vec::new(); tested.len()]);
        for (rows, part) in &parts {
            sample.cancellation().check()?;
            let (mut members, mut groups): (Vec<Member>, Vec<usize>) = (Vec::new(), Vec::new());
            for (row, (unit, &whole)) in part.units().zip(rows).enumerate() {
                let group = tested.binary_search(&labels[whole]);
                if let (Ok(group), false) = (group, unit.windows().is_empty()) {
                    members.push(Member { row, copies: unit.copies() as f64 });
                    groups.push(group);
                }
            }
            let weight = |age: f64| early.as_ref().map_or(1.0, |weight| weight(age));
            let pool = Pool::new(part, &members, tested.len(), weight);
            scores.add(&pool, &members, &groups, &mut totals);
            scores.list_squares(&members, &groups, &mut squares);
            strata.push(Stratum { pool, members, groups });
        }
        let observed: Form = totals.statistic();
        sample.cancellation().check()?;
        if observed.rank == 0 {
            return Err(GroupError::NoInformation);
        }

        let has_many_units: bool =
            squares.into_iter().all(|own| effective_units(own.into_iter()) >= MANY_UNITS);
        let steps: f64 = strata.iter().map(|own| own.pool.steps(&own.members)).sum();
        let reference = choose_reference(has_many_units, self.permutations, steps);
        let count: usize = tested.len();
        let shuffler = || {
            let mut singles: Vec<_> = strata.iter().map(Stratum::singles).collect();
            let (strata, mut scores) = (&strata, Scores::default());
            move |random: &mut Stream| {
                let mut totals = Totals::new(count);
                for (stratum, (members, groups)) in strata.iter().zip(&mut singles) {
                    groups.shuffle(random);
                    scores.add(&stratum.pool, members, groups, &mut totals);
                }
                totals.statistic().value
            }
        };
        Ok(GroupVerdict {
            statistic: observed.value,
            df: observed.rank,
            p_value: p_value(reference, observed, self.seed, sample.cancellation(), shuffler)?,
            p_value_chi2: observed.p_value(),
            reference,
            groups: tested.iter().map(ToString::to_string).collect(),
            left_out,
        })
    }
}

impl Stratum<'_> {
    /// The units that share a row are dealt to the groups one by one.
    fn singles(&self) -> (Vec<Member>, Vec<usize>) {
        let of_row = |(member, &group): (&Member, &usize)| {
            std::iter::repeat_n((Member { copies: 1.0, ..*member }, group), member.copies as usize)
        };
        self.members.iter().zip(&self.groups).flat_map(of_row).unzip()
    }
}

/// The labels of the groups that can be tested, and what is wrong with the others.
fn testable<L: Display>(
    mut groups: Vec<(L, Sample)>,
) -> Result<(Vec<L>, Vec<GroupError>), GroupError> {
    match groups.as_slice() {
        [(only, _)] => return Err(GroupError::OneGroup(only.to_string())),
        all if all.len() > MAX_GROUPS => return Err(GroupError::TooManyGroups(all.len())),
        _ => {}
    }
    let is_lone = |(_, sample): &mut (L, Sample)| {
        let watched = sample.units().filter(|unit| !unit.windows().is_empty());
        watched.map(|unit| unit.copies()).take(2).sum::<u64>() < 2
    };
    let lone = groups.extract_if(.., is_lone);
    let mut left_out: Vec<GroupError> =
        lone.map(|(label, _)| GroupError::OneUnit(label.to_string())).collect();
    let watched = |group: usize| groups[group].1.risk_sets().watched();
    let has_company = |own: usize| {
        (0..groups.len()).any(|other| other != own && overlap(watched(own), watched(other)))
    };
    let has_company: Vec<bool> = (0..groups.len()).map(has_company).collect();
    let mut tested: Vec<L> = Vec::new();
    for ((label, _), has_company) in groups.into_iter().zip(has_company) {
        match has_company {
            true => tested.push(label),
            false => left_out.push(GroupError::NoCommonAge(label.to_string())),
        }
    }
    if tested.is_empty() { Err(left_out.remove(0)) } else { Ok((tested, left_out)) }
}

/// Whether two ordered lists of stretches share any length of age.
fn overlap(own: &[Window], others: &[Window]) -> bool {
    own.iter().any(|window| {
        let next: usize = others.partition_point(|other| !is_after(other.end, window.start));
        others.get(next).is_some_and(|other| is_after(window.end, other.start))
    })
}
