//! The strata within which groups are compared.

use std::collections::HashMap;

use wobs_data::Sample;
use wobs_io::{Cell, Remedy};

use crate::{Dataset, Error};

pub(super) struct Strata {
    /// A number for the stratum of each row of all units. Those never observed have none.
    pub(super) of_rows: Vec<Option<usize>>,
    /// The rows of each group.
    groups: Vec<Vec<usize>>,
}

impl Strata {
    /// From the column of this name, which was read as a covariate.
    pub(super) fn new(data: &Dataset, name: &str) -> Result<Strata, Error> {
        let rows = data.stretches.as_ref();
        let column = rows.and_then(|own| own.covariates.columns().find(|own| own.0 == name));
        let Some((rows, (_, column))) = rows.zip(column) else {
            return Err(
                Error::data("no_such_column", format!("no column `{name}`")).about("strata")
            );
        };
        let (mut numbers, mut of_rows) = (HashMap::new(), vec![None; data.sample.units().len()]);
        for (index, &unit) in rows.units.iter().enumerate() {
            let fault = |what: &str| {
                let (row, unit) = (rows.rows[index], data.sample.unit(unit as usize).name());
                let error =
                    Error::data("invalid_data", format!("row {row}: `{name}` {what} unit {unit}"));
                error.remedy(Remedy::new("give each unit one stratum"))
            };
            let label = label(column.get(index)).ok_or_else(|| fault("is empty for"))?;
            let next = numbers.len();
            let number = *numbers.entry(label).or_insert(next);
            if *of_rows[unit as usize].get_or_insert(number) != number {
                return Err(fault("changes within"));
            }
        }
        Ok(Strata { of_rows, groups: data.rows_of_groups() })
    }

    /// The `sample` of the group at this position, by stratum.
    pub(super) fn split(
        &self,
        position: usize,
        sample: &Sample,
    ) -> Result<Vec<(Option<usize>, Sample)>, Error> {
        let labels: Vec<_> = self.groups[position].iter().map(|&row| self.of_rows[row]).collect();
        Ok(sample.split(&labels)?)
    }
}

/// What tells one value from another.
fn label(cell: Cell<'_>) -> Option<String> {
    (cell != Cell::Missing).then(|| format!("{cell:?}"))
}
