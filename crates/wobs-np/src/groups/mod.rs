//! The test that groups of units have one MCF.

mod score;

use std::fmt::Display;

use rand::seq::SliceRandom;
use serde::Serialize;
use wobs_data::engine::is_after;
use wobs_data::{Sample, Window};
use wobs_math::Stream;

use self::score::{Member, Pool, Scores};
use crate::error::GroupError;
use crate::permutation::{
    Form, MANY_UNITS, Reference, USUAL_PERMUTATIONS, choose_reference, p_value,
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
        GroupTest { permutations: USUAL_PERMUTATIONS, seed: 1 }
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
        let wrong_length =
            |_| GroupError::WrongLength { given: labels.len(), units: sample.units().len() };
        let (tested, left_out) = testable(sample.split(labels).map_err(wrong_length)?)?;
        let (mut members, mut groups): (Vec<Member>, Vec<usize>) = (Vec::new(), Vec::new());
        for (row, (unit, label)) in sample.units().zip(labels).enumerate() {
            if let (Ok(group), false) = (tested.binary_search(label), unit.windows().is_empty()) {
                members.push(Member { row, copies: unit.copies() as f64 });
                groups.push(group);
            }
        }
        let pool = Pool::new(sample, &members, tested.len());
        let mut scores = Scores::default();
        let observed: Form = scores.statistic(&pool, &members, &groups);
        sample.cancellation().check()?;
        if observed.rank == 0 {
            return Err(GroupError::NoInformation);
        }

        let has_many_units: bool = scores.fewest_units(&pool, &members, &groups) >= MANY_UNITS;
        let reference = choose_reference(has_many_units, self.permutations, pool.steps(&members));
        let shuffler = || {
            // The units that share a row are dealt to the groups one by one.
            let singles = members.iter().zip(&groups).flat_map(|(member, &group)| {
                let single = Member { copies: 1.0, ..*member };
                std::iter::repeat_n((single, group), member.copies as usize)
            });
            let (singles, mut groups): (Vec<Member>, Vec<usize>) = singles.unzip();
            let (pool, mut scores) = (&pool, Scores::default());
            move |random: &mut Stream| {
                groups.shuffle(random);
                scores.statistic(pool, &singles, &groups).value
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
