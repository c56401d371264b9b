//! What is independent of what, and how much each unit counts.

use super::design::Levels;
use super::spells::Spell;
use crate::error::RegressionError;
use crate::histories::Table;
use crate::options::Regression;

/// Weights further apart than this would leave the lighter units below rounding.
const WEIGHTS: std::ops::RangeInclusive<f64> = 1e-6..=1e9;

/// The independent groups of units: the clusters, or else each copy of each unit.
pub struct Groups {
    /// Each unit's cluster, and the clusters' names; empty without clusters.
    of_unit: Vec<u32>,
    names: Vec<String>,
    /// How many times each group occurs.
    pub copies: Vec<f64>,
    /// Each unit's case weight; empty if there are none.
    pub weights: Vec<f64>,
    /// How much each unit counts in one copy of its group.
    factors: Vec<f64>,
    /// The number of groups that are in the fit, with every copy counted.
    pub count: u64,
}

impl Groups {
    pub fn new(
        table: &Table,
        options: &Regression,
        spells: &[Spell],
    ) -> Result<Groups, RegressionError> {
        let (units, rows) =
            (table.copies.len(), || spells.iter().map(|spell| spell.row).collect::<Vec<_>>());
        let (copies, factors) = (table.copies.clone(), vec![1.0; units]);
        let count = units_in_fit(table, options, spells);
        let mut groups =
            Groups { of_unit: vec![], names: vec![], copies, weights: vec![], factors, count };
        if let Some(name) = &options.weights {
            let (column, rows) = (table.column(name)?, rows());
            let weights = table.numbers(column, &rows)?;
            if let Some(at) = weights.iter().position(|weight| !WEIGHTS.contains(weight)) {
                return Err(table.bad_value(
                    column,
                    rows[at] as usize,
                    "a weight from 1e-6 to 1e9",
                ));
            }
            groups.weights = by_unit(table, name, spells, &weights, 1.0)?;
            groups.factors.clone_from(&groups.weights);
        }
        if let Some(name) = options.cluster() {
            let Levels { names, codes, .. } = Levels::new(table, table.column(name)?, &rows())?;
            if names.len() < 2 {
                return Err(RegressionError::OneCluster { column: name.into() });
            }
            groups.of_unit = by_unit(table, name, spells, &codes, 0)?;
            groups.factors.iter_mut().zip(&table.copies).for_each(|(factor, own)| *factor *= own);
            (groups.count, groups.copies, groups.names) =
                (names.len() as u64, vec![1.0; names.len()], names);
        }
        Ok(groups)
    }

    pub fn are_clusters(&self) -> bool {
        !self.of_unit.is_empty()
    }

    #[inline]
    pub fn of(&self, unit: usize) -> usize {
        self.of_unit.get(unit).map_or(unit, |&group| group as usize)
    }

    pub fn name(&self, table: &Table, group: usize) -> String {
        self.names.get(group).cloned().unwrap_or_else(|| table.unit_name(group))
    }

    /// How much each unit counts in all, when each group occurs so many times.
    pub fn masses(&self, copies: &[f64]) -> Vec<f64> {
        self.factors
            .iter()
            .enumerate()
            .map(|(unit, factor)| factor * copies[self.of(unit)])
            .collect()
    }

    /// The sum for one copy of each group, of terms that count each unit's whole mass.
    pub fn gather(&self, of_units: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.copies.len()];
        for (unit, term) in of_units.iter().enumerate() {
            sums[self.of(unit)] += term / self.copies[self.of(unit)];
        }
        sums
    }
}

/// The number of units, with every copy counted, less those that were dropped for missing values.
pub fn units_in_fit(table: &Table, options: &Regression, spells: &[Spell]) -> u64 {
    let kept =
        spells.chunk_by(|a, b| a.unit == b.unit).map(|own| table.copies[own[0].unit as usize]);
    (if options.drops_missing { kept.sum::<f64>() } else { table.copies.iter().sum() }) as u64
}

/// Each unit's one value, from that of each spell.
fn by_unit<T: Copy + PartialEq>(
    table: &Table,
    column: &str,
    spells: &[Spell],
    values: &[T],
    never_observed: T,
) -> Result<Vec<T>, RegressionError> {
    let mut found = vec![never_observed; table.copies.len()];
    for (index, spell) in spells.iter().enumerate() {
        if index > 0 && spells[index - 1].unit == spell.unit && values[index - 1] != values[index] {
            let place = table.place(spell.row as usize);
            return Err(RegressionError::VariesInUnit { column: column.into(), place });
        }
        found[spell.unit as usize] = values[index];
    }
    Ok(found)
}
