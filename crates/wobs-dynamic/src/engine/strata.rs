//! Which baseline each spell has.

use std::collections::BTreeMap;

use super::design::Levels;
use super::spells::Spells;
use crate::error::RegressionError;
use crate::histories::Table;
use crate::options::Regression;
use crate::profile::Profile;

/// The formula's strata, crossed with the event numbers of PWP and WLW. A baseline's key counts both.
#[derive(Clone, Debug)]
pub struct Strata {
    columns: Vec<String>,
    /// The values of those columns in each stratum.
    values: Vec<Vec<String>>,
    /// The number of baselines in each stratum.
    events: u32,
}

impl Strata {
    /// With the stratum of each row of the table, or of none if there is only one.
    pub fn new(
        table: &Table,
        options: &Regression,
        spells: &Spells,
    ) -> Result<(Strata, Vec<u32>), RegressionError> {
        let columns = options.formula.iter().flat_map(|own| own.strata.clone()).collect();
        let most = || spells.list.iter().map(|spell| spell.earlier).max().unwrap_or(0);
        let events = if options.is_stratified() { most() + 1 } else { 1 };
        let (mut strata, mut of_row) =
            (Strata { columns, values: vec![Vec::new()], events }, Vec::new());
        for name in &strata.columns {
            let rows: Vec<u32> = spells.list.iter().map(|spell| spell.row).collect();
            let levels = Levels::new(table, table.column(name)?, &rows)?;
            of_row.resize(table.rows.len(), 0);
            let pairs: Vec<(u32, u32)> =
                rows.iter().map(|&row| of_row[row as usize]).zip(levels.codes).collect();
            let mut places: BTreeMap<(u32, u32), u32> =
                pairs.chunk_by(|a, b| a == b).map(|run| (run[0], 0)).collect();
            (0..).zip(places.values_mut()).for_each(|(code, place)| *place = code);
            rows.iter().zip(pairs).for_each(|(&row, pair)| of_row[row as usize] = places[&pair]);
            let values = |&(before, level): &(u32, u32)| {
                [&strata.values[before as usize][..], &levels.names[level as usize..][..1]].concat()
            };
            strata.values = places.keys().map(values).collect();
        }
        if strata.values.len() as u64 * u64::from(events) > u64::from(u32::MAX) {
            return Err(RegressionError::Conflict(
                "strata times event numbers are too many to count",
            ));
        }
        Ok((strata, of_row))
    }

    pub fn count(&self) -> usize {
        self.values.len()
    }

    /// The key of a stratum's baseline after some `earlier` events, if any unit had so many.
    #[inline]
    pub fn key(&self, stratum: u32, earlier: u32) -> Option<u32> {
        (earlier < self.events).then(|| stratum * self.events + earlier)
    }

    /// The stratum and the earlier events of a key.
    pub fn split(&self, key: u32) -> (u32, u32) {
        (key / self.events, key % self.events)
    }

    /// Such as `site=A,sex=F`; `None` if the formula has no strata.
    pub fn name(&self, stratum: u32) -> Option<String> {
        let pairs = self.columns.iter().zip(&self.values[stratum as usize]);
        let pairs: Vec<_> = pairs.map(|(column, value)| format!("{column}={value}")).collect();
        (!pairs.is_empty()).then(|| pairs.join(","))
    }

    /// The stratum that the units of each stratum would be in, if they had this value of a column.
    pub fn moved(&self, column: &str, value: &str) -> Result<Vec<u32>, RegressionError> {
        if !self.columns.iter().any(|own| own == column) {
            return Ok((0..self.count() as u32).collect());
        }
        let moved = |values: &Vec<String>| {
            let own = self
                .columns
                .iter()
                .zip(values)
                .fold(Profile::new(), |own, (name, x)| own.with(name, x));
            self.find(&own.with(column, value))
        };
        self.values.iter().map(moved).collect()
    }

    /// The stratum of a unit with these covariates.
    pub fn find(&self, profile: &Profile) -> Result<u32, RegressionError> {
        let given = |name: &String| {
            let expected = "the value that names a stratum";
            profile
                .get(name)
                .ok_or_else(|| RegressionError::setting(format!("`{name}`"), "not given", expected))
        };
        let values: Vec<&str> = self.columns.iter().map(given).collect::<Result<_, _>>()?;
        self.values.iter().position(|own| *own == values).map(|stratum| stratum as u32).ok_or_else(
            || {
                let known = self.values.iter().map(|own| own.join(",")).collect();
                RegressionError::Unknown { kind: "stratum", name: values.join(","), known }
            },
        )
    }
}
