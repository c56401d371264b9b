//! What happens around every analysis: options are checked, the work runs in its context, and
//! remedies are held to the options that the analysis has.

use crate::context::Context;
use crate::document::sealed::Noticed;
use crate::error::Error;
use crate::options::{OptionSet, Struct};
use crate::remedies;

/// Gives a module whose `Options` have `data` and `needs()`, and whose `compute` makes its
/// `Outcome`, the functions `read`, `run` and `analyse`.
macro_rules! entry_points {
    () => {
        /// Reads the data and runs the analysis on them.
        ///
        /// # Errors
        /// As [`read`] and [`run`].
        pub fn analyse(
            source: impl Into<$crate::Source>,
            options: &Options,
            context: &$crate::Context,
        ) -> Result<Outcome, $crate::Error> {
            run(&read(source, options, context)?, options, context)
        }

        /// Checks the options, and reads the data with all that this analysis needs of them.
        ///
        /// # Errors
        /// If the options are wrong, the data cannot be read or can be read in more than one way,
        /// or their rows have faults.
        pub fn read(
            source: impl Into<$crate::Source>,
            options: &Options,
            context: &$crate::Context,
        ) -> Result<$crate::Dataset, $crate::Error> {
            let source = source.into();
            $crate::analysis::checked(options, context, || {
                $crate::Dataset::read(source, &options.data, options.needs(), context)
            })
        }

        /// Runs the analysis on data that have been read. The options under `data` may be left
        /// unset, as the data know how they were read.
        ///
        /// # Errors
        /// If the options are wrong or differ from those with which the data were read, the data
        /// allow no part of the analysis, or the work is cancelled.
        pub fn run(
            data: &$crate::Dataset,
            options: &Options,
            context: &$crate::Context,
        ) -> Result<Outcome, $crate::Error> {
            let mut options = options.clone();
            $crate::analysis::adopt(&mut options.data, &data.input.options)?;
            $crate::analysis::finished(&options, context, || {
                data.check_meets(&options.needs())?;
                compute(data, &options, context).map_err(|error| error.after(&data.input.reading))
            })
        }

        shared_traits!();
    };
}

/// Connects a module's `Options` and `Outcome` to the traits that all analyses share.
macro_rules! shared_traits {
    () => {
        impl $crate::OptionSet for Options {}

        impl $crate::document::sealed::Noticed for Outcome {
            fn own_notices(&self) -> &[$crate::Notice] {
                &self.notices
            }

            fn notices_mut(&mut self) -> &mut Vec<$crate::Notice> {
                &mut self.notices
            }
        }
    };
}

/// Checks the options, then does the work.
pub(crate) fn checked<T: Send>(
    options: &impl OptionSet,
    context: &Context,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    options.check()?;
    context.install(work).map_err(|error| error.offered_by(options))
}

/// The same for work that gives an outcome.
pub(crate) fn finished<T: Noticed + Send>(
    options: &impl OptionSet,
    context: &Context,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let mut outcome = checked(options, context, work)?;
    for notice in outcome.notices_mut() {
        remedies::keep_usable(&mut notice.remedies, options);
    }
    Ok(outcome)
}

/// Takes over the options with which the data were read. It is too late for any others.
pub(crate) fn adopt<O: Struct + Clone>(asked: &mut O, read_with: &O) -> Result<(), Error> {
    let used = read_with.given();
    if let Some((name, _)) = asked.given().into_iter().find(|option| !used.contains(option)) {
        let message = "the data were not read with this value; read them again";
        return Err(Error::usage("read_otherwise", message).about(name));
    }
    asked.clone_from(read_with);
    Ok(())
}
