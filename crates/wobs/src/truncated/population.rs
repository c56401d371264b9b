//! The options that describe all units, with a claim or without.

use wobs_io::{ReadOptions, Remedy, Source};
use wobs_truncated::{Ends, Population, TruncatedError};

use super::columns::Columns;
use crate::input::path_of;
use crate::options::{Rule, Struct};
use crate::{Document, Error, Notice};

const WEIGHT_ADVICE: &str = "counts or probabilities go in a column named `weight`";

options! {
    /// All units, with a claim or without.
    pub struct PopulationOptions {
        /// Its number of units
        population: Option<u64> => value("M"), rule(Rule::Between(1, u64::MAX)),
            default("the count of --sales, or of the strata");
        /// The ages at which observation ends: columns `end` and, optionally, `weight` and `stratum`
        ends: Option<Source>;
        /// Instead of --ends, the dates of sale: columns `sold` and, optionally, `weight` and
        /// `stratum`
        sales: Option<Source>;
        /// The date up to which claims are complete, for --sales
        as_of: Option<String> => value("DATE");
        /// The age at which the warranty ends
        age_limit: Option<f64> => value("AGE"), rule(Rule::Positive);
        /// The mileage at which the warranty ends
        mileage_limit: Option<f64> => value("MILES"), rule(Rule::Positive);
        /// A survey of miles for each unit of age: columns `rate` and, optionally, `weight`
        mileage_rates: Option<Source>;
        /// Count the error of a sample: that of --mileage-rates if given, and otherwise of the ends
        ends_sampled: bool;
        /// The size of that sample
        sample_size: Option<u64> => value("N"), rule(Rule::Between(2, u64::MAX)),
            default("the sum of its weights");
        /// The column of the claims that holds each unit's stratum
        stratum: Option<String> => value("COL"), default("stratum");
    }
}

/// A population whose claimants are not yet in their strata.
pub(super) struct Described {
    pub(super) population: Population,
    /// If it has strata, the column of the claims that names them.
    pub(super) stratum_column: Option<String>,
}

/// Names the file, and the row if the fault is in one.
fn located(error: TruncatedError, columns: &mut Columns) -> Error {
    match error {
        TruncatedError::BadValue { index, .. } | TruncatedError::BadWeight { index, .. } => {
            columns.fault_at(index, error)
        }
        _ => columns.fault(error),
    }
}

impl PopulationOptions {
    pub(super) fn is_known(&self) -> bool {
        self.ends.is_some() || self.sales.is_some()
    }

    /// The two ways to describe a population.
    pub(super) fn remedies(&self) -> [Remedy; 2] {
        let mut by_ends = Remedy::new("if the ages at which observation ends are known");
        if self.population.is_none() {
            by_ends = by_ends.ask("population", "M");
        }
        let mut by_sales = Remedy::new("if the dates of sale are known").ask("sales", "FILE");
        if self.as_of.is_none() {
            by_sales = by_sales.ask("as_of", "DATE");
        }
        [by_ends.ask("ends", "FILE"), by_sales]
    }

    /// `what` cannot be done without a population.
    pub(super) fn needed_by(&self, what: &str) -> Error {
        let message = format!("{what} needs the population: all units, with a claim or without");
        Error::usage("missing_option", message).with_remedies(self.remedies())
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if self.ends.is_some() && (self.sales.is_some() || self.as_of.is_some()) {
            let by_ends = Remedy::new("to use the ends").remove("sales").remove("as_of");
            return Err(Error::conflict("ends and dates of sale describe the same thing", by_ends));
        }
        // Each option, one that it needs, and the word for that one's value.
        let needs = [
            ("sales", "as_of", Some("DATE")),
            ("as_of", "sales", Some("FILE")),
            ("mileage_limit", "mileage_rates", Some("FILE")),
            ("mileage_rates", "mileage_limit", Some("MILES")),
            ("sample_size", "ends_sampled", None),
        ];
        for (option, needed, value) in needs {
            if self.is_given(option) && !self.is_given(needed) {
                let remedy = value.map_or(Remedy::new("").enable(needed), |kind| {
                    Remedy::new("").ask(needed, kind)
                });
                return Err(Error::missing("it needs another option", remedy).about(option));
            }
        }
        match self.given().first().filter(|_| !self.is_known()) {
            Some((option, _)) => {
                let error =
                    Error::usage("missing_option", "it needs the population's ends or sales");
                Err(error.about(option).with_remedies(self.remedies()))
            }
            None => Ok(()),
        }
    }

    /// Reads the tables, if there are any. `options` are those of the claims.
    pub(super) fn read(
        &self,
        options: &ReadOptions,
        notices: &mut Vec<Notice>,
    ) -> Result<Option<Described>, Error> {
        let Some(source) = self.ends.as_ref().or(self.sales.as_ref()) else { return Ok(None) };
        let mut columns = Columns::open_beside(source, "the population", options)?;
        let (mut ends, has_strata) = self.listed_ends(&mut columns, options, notices)?;
        if self.stratum.is_some() && !has_strata {
            let message = format!("it needs a column `stratum` in {}", columns.name);
            return Err(
                Error::conflict(message, Remedy::new("").remove("stratum")).about("stratum")
            );
        }
        for limit in [self.age_limit, options.until].into_iter().flatten() {
            ends = ends.with_age_limit(limit)?;
        }
        if let (Some(limit), Some(source)) = (self.mileage_limit, &self.mileage_rates) {
            let mut survey = Columns::open_beside(source, "the mileage rates", options)?;
            let rates = survey.numbers("rate")?;
            let weights = survey.numbers_or_ones("weight", rates.len())?;
            ends = (ends.with_mileage_limit(limit, rates.into_iter().zip(weights)))
                .map_err(|error| located(error, &mut survey))?;
            notices.extend(survey.notices(&["rate", "weight"], &[Remedy::new(WEIGHT_ADVICE)]));
            if !self.ends_sampled {
                let notice =
                    Notice::new("survey_taken_as_exact", "the mileage rates are taken as exact");
                notices.push(
                    notice.remedy(Remedy::new("to count their error").enable("ends_sampled")),
                );
            }
        }
        if self.ends_sampled {
            ends = ends.sampled(self.sample_size).map_err(|error| self.with_remedies(error))?;
        }
        // Rows of ends alone may be a sample, or just a grid of ages.
        let counted = ends.units().filter(|_| has_strata || self.sales.is_some());
        let size = self.population.or(counted).ok_or_else(|| {
            let message = "the number of all units, with a claim or without, is not known";
            Error::missing(message, Remedy::new("").ask("population", "M"))
        })?;
        let stratum_column = has_strata.then(|| self.stratum.clone().unwrap_or("stratum".into()));
        Ok(Some(Described { population: Population::new(size, ends)?, stratum_column }))
    }

    /// The ends of `ends` or `sales`, and whether they have strata.
    fn listed_ends(
        &self,
        columns: &mut Columns,
        options: &ReadOptions,
        notices: &mut Vec<Notice>,
    ) -> Result<(Ends, bool), Error> {
        let (name, ages) = match &self.as_of {
            None => ("end", columns.numbers("end")?),
            Some(as_of) => {
                let ages = columns.file.elapsed(columns.position("sold")?, as_of, options)?;
                if let Some(index) = ages.iter().position(|&age| age < 0.0) {
                    let error = columns.fault_at(index, format!("sold after {as_of}"));
                    let remedy = Remedy::new("remove later sales or, to correct the date");
                    return Err(error.remedy(remedy.ask("as_of", "DATE")));
                }
                ("sold", columns.filled("sold", ages)?)
            }
        };
        let weights = columns.numbers_or_ones("weight", ages.len())?;
        let strata = columns.file.find("stratum").map(|_| columns.labels("stratum")).transpose()?;
        let rows = ages.into_iter().zip(weights);
        let ends = match &strata {
            Some(strata) => Ends::stratified(
                strata
                    .iter()
                    .flatten()
                    .zip(rows)
                    .map(|(stratum, (end, count))| (stratum, end, count)),
            ),
            None => Ends::weighted(rows),
        };
        let ends = ends.map_err(|error| located(error, columns))?;
        notices
            .extend(columns.notices(&[name, "weight", "stratum"], &[Remedy::new(WEIGHT_ADVICE)]));
        Ok((ends, strata.is_some()))
    }

    /// Adds the analysis or the options that mend a fault.
    pub(super) fn with_remedies(&self, error: TruncatedError) -> Error {
        let remedies = match &error {
            TruncatedError::UnitsWithoutClaims { .. } => {
                vec![Remedy::new("the ordinary MCF is `wobs mcf`")]
            }
            TruncatedError::NoSecondClaim if self.is_known() => {
                vec![Remedy::new("to use the population").remove("estimator")]
            }
            TruncatedError::NoSecondClaim => {
                self.remedies().map(|own| own.remove("estimator")).into()
            }
            TruncatedError::PopulationTooSmall { .. } => {
                vec![Remedy::new("to raise it").ask("population", "M")]
            }
            TruncatedError::ClaimBeyondEnds { last_end, .. } => {
                vec![Remedy::new("to cut them").set("until", last_end)]
            }
            TruncatedError::UnknownSampleSize(_) => vec![Remedy::new("").ask("sample_size", "N")],
            TruncatedError::NotASample => {
                let remedy = Remedy::new("").remove("ends_sampled").remove("sample_size");
                return Error::conflict(error, remedy).about("ends_sampled");
            }
            _ => Vec::new(),
        };
        Error::from(error).with_remedies(remedies)
    }

    pub(super) fn record(&self, population: &Population, document: &mut Document) {
        let tables =
            [("ends", &self.ends), ("sales", &self.sales), ("mileage_rates", &self.mileage_rates)];
        for (key, source) in tables {
            document.setting(key, source.as_ref().and_then(path_of));
        }
        document.setting("population", population.size()).setting("as_of", &self.as_of);
        document.setting("age_limit", self.age_limit).setting("mileage_limit", self.mileage_limit);
        document.setting("ends_sampled", self.ends_sampled);
        document.setting("sample_size", population.ends().sample_size());
    }
}
