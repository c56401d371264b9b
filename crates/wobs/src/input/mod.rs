//! Data that have been read, with the record of how.

mod options;
mod record;

use std::ops::Deref;

use wobs_data::Sample;
use wobs_io::Source;

pub use self::options::{DataOptions, Returns};
pub use self::record::Input;
pub(crate) use self::record::path_of;
use crate::context::Context;
use crate::error::Error;
use crate::options::OptionSet;

/// What an analysis needs of the data beyond their sample and groups.
#[derive(Clone, Debug, Default)]
pub(crate) struct Needs {
    pub(crate) causes: bool,
    /// The data as start/stop rows, with these covariates.
    pub(crate) rows: Option<Vec<String>>,
    /// The column that says when each event was reported.
    pub(crate) reported: Option<String>,
}

impl Needs {
    fn are_met_by(&self, read: &Needs) -> bool {
        let has = |names: &Vec<String>| {
            read.rows.as_ref().is_some_and(|read| names.iter().all(|name| read.contains(name)))
        };
        (read.causes || !self.causes)
            && self.rows.as_ref().is_none_or(has)
            && self.reported == read.reported
    }
}

/// Validated data, ready for any number of analyses. It dereferences to what the reader gave.
#[derive(Clone, Debug)]
pub struct Dataset {
    pub(crate) contents: wobs_io::Dataset,
    pub(crate) input: Input,
    read_for: Needs,
}

impl Deref for Dataset {
    type Target = wobs_io::Dataset;

    fn deref(&self) -> &wobs_io::Dataset {
        &self.contents
    }
}

/// The units that share a value of the `by` column, or all units.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub(crate) name: Option<String>,
    pub(crate) sample: Sample,
}

/// Reads data once for several analyses, with their causes if they have any.
///
/// Covariates and `periods = "rows"` need more of a file: the analysis's own `read` gives that.
///
/// # Errors
/// If the options are wrong, the data cannot be read or can be read in more than one way, or their
/// rows have faults.
pub fn read(
    source: impl Into<Source>,
    options: &DataOptions,
    context: &Context,
) -> Result<Dataset, Error> {
    let source = source.into();
    options.check()?;
    let read =
        || Dataset::read(source, options, Needs { causes: true, ..Needs::default() }, context);
    context.install(read).map_err(|error| error.offered_by(options))
}

impl Dataset {
    /// Where the data came from, and how they were read.
    pub fn input(&self) -> &Input {
        &self.input
    }

    pub(crate) fn read(
        source: Source,
        given: &DataOptions,
        needs: Needs,
        context: &Context,
    ) -> Result<Dataset, Error> {
        let mut options = given.for_the_reader(context);
        options.causes = needs.causes;
        options.reported.clone_from(&needs.reported);
        options.covariates.clone_from(&needs.rows);
        let file = path_of(&source);
        let contents = wobs_io::read(source, &options)?;
        Ok(Dataset { input: Input::new(file, given, &contents), contents, read_for: needs })
    }

    pub(crate) fn check_meets(&self, needs: &Needs) -> Result<(), Error> {
        let message = "the data were read without columns that this analysis needs; read them with \
                       its own `read`";
        needs
            .are_met_by(&self.read_for)
            .then_some(())
            .ok_or(Error::usage("read_otherwise", message))
    }

    /// Each group in order, or else the whole sample with no name.
    pub(crate) fn split(&self, context: &Context) -> Result<Vec<Group>, Error> {
        let whole = context.attach(&self.sample);
        let Some(labels) = &self.groups else {
            return Ok(vec![Group { name: None, sample: whole }]);
        };
        let keys: Vec<_> =
            (0..labels.len()).map(|unit| (labels.level(unit), labels.get(unit))).collect();
        let group = |((_, name), sample): ((_, Option<&str>), Sample)| {
            // A horizon that was asked for is that of every group.
            let sample = match self.input.options.until {
                Some(until) => sample.between(None, Some(until))?,
                None => sample,
            };
            Ok(Group { name: name.map(String::from), sample })
        };
        whole.split(&keys)?.into_iter().map(group).collect()
    }

    /// The positions among all rows of the units of each group of [`split`](Dataset::split).
    pub(crate) fn rows_of_groups(&self) -> Vec<Vec<usize>> {
        let rows = 0..self.sample.units().len();
        let Some(labels) = &self.groups else { return vec![rows.collect()] };
        let mut groups = std::collections::BTreeMap::<_, Vec<usize>>::new();
        rows.for_each(|row| groups.entry(labels.level(row)).or_default().push(row));
        groups.into_values().collect()
    }

    /// The same data as one group.
    pub(crate) fn pooled(&self) -> Dataset {
        let mut pooled = self.clone();
        (pooled.contents.groups, pooled.input.options.by) = (None, None);
        pooled
    }
}
