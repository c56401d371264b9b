//! The options that describe all units, with a claim or without.

use wobs_io::{ReadOptions, Remedy, Source};
use wobs_truncated::{Ends, Population, TruncatedError};

use super::claims::ClaimFile;
use super::columns::Columns;
use super::sales;
use crate::input::path_of;
use crate::options::{Rule, Struct};
use crate::{DataOptions, Document, Error, Notice};

const WEIGHT_ADVICE: &str = "counts or probabilities go in a column named `weight`";

options! {
    /// All units, with a claim or without.
    pub struct PopulationOptions {
        /// Its number of units
        population: Option<u64> => value("M"), rule(Rule::Between(1, u64::MAX)),
            default("the count of --sales, or of the strata");
        /// The ages at which observation ends: columns `end` and, optionally, `weight` and `stratum`
        ends: Option<Source>;
        /// Instead of --ends, a table of sales, for --as-of: dates or months and, optionally,
        /// quantities and a column `stratum`
        sales: Option<Source>;
        /// The sheet that holds the sales, in FILE unless there is --sales
        sales_sheet: Option<String> => value("NAME");
        /// The mileage at which the warranty ends
        mileage_limit: Option<f64> => value("MILES"), rule(Rule::Positive);
        /// A survey of miles for each unit of age: columns `rate` and, optionally, `weight`
        mileage_rates: Option<Source>;
        /// The column of the claims that holds the mileage at each; a claimant then ends where it
        /// reaches --mileage-limit
        mileage: Option<String> => value("COL");
        /// Give the curve by that mileage instead of by age; --at, --until and --breaks are in miles
        by_mileage: bool;
        /// Count the error of a sample: that of --mileage-rates if given, and otherwise of the ends
        ends_sampled: bool;
        /// The size of that sample
        sample_size: Option<u64> => value("N"), rule(Rule::Between(2, u64::MAX)),
            default("the sum of its weights");
        /// The column of the claims that holds each unit's stratum
        stratum: Option<String> => value("COL"), default("stratum");
    }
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
        self.ends.is_some() || self.has_sales()
    }

    pub(super) fn has_sales(&self) -> bool {
        self.sales.is_some() || self.sales_sheet.is_some()
    }

    /// The two ways to describe a population.
    pub(super) fn remedies(&self, data: &DataOptions) -> [Remedy; 2] {
        let mut by_ends = Remedy::new("if the ages at which observation ends are known");
        if self.population.is_none() {
            by_ends = by_ends.ask("population", "M");
        }
        let mut by_sales = Remedy::new("if the dates of sale are known").ask("sales", "FILE");
        if data.as_of.is_none() {
            by_sales = by_sales.ask("as_of", "DATE");
        }
        [by_ends.ask("ends", "FILE"), by_sales]
    }

    /// `what` cannot be done without a population.
    pub(super) fn needed_by(&self, what: &str, data: &DataOptions) -> Error {
        let message = format!("{what} needs the population: all units, with a claim or without");
        Error::usage("missing_option", message).with_remedies(self.remedies(data))
    }

    pub(super) fn check(&self, data: &DataOptions) -> Result<(), Error> {
        if self.ends.is_some() && self.has_sales() {
            let by_ends = Remedy::new("to use the ends").remove("sales").remove("sales_sheet");
            return Err(Error::conflict("ends and dates of sale describe the same thing", by_ends));
        }
        if self.has_sales() && data.as_of.is_none() {
            let message = "sales give ages only with the date up to which claims are complete";
            return Err(Error::missing(message, Remedy::new("").ask("as_of", "DATE")));
        }
        self.check_mileage(data)?;
        // The claimants' own mileage serves without a population.
        let is_own = |option: &str| {
            self.mileage.is_some() && ["mileage", "by_mileage", "mileage_limit"].contains(&option)
        };
        let needs_survey = self.is_known() || self.mileage.is_none();
        // Each option, one that it needs, the word for that one's value, and whether the need holds.
        let needs = [
            ("by_mileage", "mileage", Some("COL"), true),
            ("by_mileage", "mileage_rates", Some("FILE"), needs_survey),
            ("mileage", "mileage_limit", Some("MILES"), !self.by_mileage),
            ("mileage_limit", "mileage_rates", Some("FILE"), needs_survey),
            ("mileage_rates", "mileage_limit", Some("MILES"), !self.by_mileage),
            ("sample_size", "ends_sampled", None, true),
        ];
        for (option, needed, value, holds) in needs {
            if holds && self.is_given(option) && !self.is_given(needed) {
                let remedy = value.map_or(Remedy::new("").enable(needed), |kind| {
                    Remedy::new("").ask(needed, kind)
                });
                return Err(Error::missing("it needs another option", remedy).about(option));
            }
        }
        match self.given().iter().find(|(option, _)| !self.is_known() && !is_own(option)) {
            Some((option, _)) => {
                let error =
                    Error::usage("missing_option", "it needs the population's ends or sales");
                Err(error.about(option).with_remedies(self.remedies(data)))
            }
            None => Ok(()),
        }
    }

    fn check_mileage(&self, data: &DataOptions) -> Result<(), Error> {
        if self.mileage.is_some() && (data.cost || data.is_given("cost_column")) {
            let counts = Remedy::new("to count claims").remove("cost").remove("cost_column");
            let costs = Remedy::new("for costs by age, which need no claimant's end");
            let error = Error::conflict("a claim can have a mileage or a cost, not both", counts);
            return Err(error.remedy(costs.remove("mileage").remove("by_mileage")));
        }
        if self.by_mileage && self.ends_sampled {
            let message = "a curve by mileage cannot count the error of the survey";
            let remedy = Remedy::new("to take its rates as exact");
            return Err(Error::conflict(
                message,
                remedy.remove("ends_sampled").remove("sample_size"),
            ));
        }
        Ok(())
    }

    /// Opens the table of ends or of sales, if there is one. `claims` is the file of claims.
    pub(super) fn open(
        &self,
        claims: &Source,
        options: &ReadOptions,
    ) -> Result<Option<Columns>, Error> {
        let own_sheet = self.sales_sheet.as_ref().map(|_| claims);
        let Some(source) = self.ends.as_ref().or(self.sales.as_ref()).or(own_sheet) else {
            return Ok(None);
        };
        let sheet = self.has_sales().then(|| ("sales_sheet", self.sales_sheet.clone()));
        Columns::open_beside(source, sheet, "the population", options).map(Some)
    }

    /// If the population has strata, the column of the claims that names them.
    pub(super) fn stratum_column(&self, columns: &Columns) -> Option<String> {
        columns.file.find("stratum").map(|_| self.stratum.clone().unwrap_or("stratum".into()))
    }

    /// Reads the tables. The claimants are not yet in their strata.
    pub(super) fn read(
        &self,
        mut columns: Columns,
        (given, options): (&DataOptions, &ReadOptions),
        claims: &mut ClaimFile,
    ) -> Result<Population, Error> {
        let mut notices = Vec::new();
        let (mut ends, sold, has_strata) =
            self.listed_ends(&mut columns, options, claims, &mut notices)?;
        columns.file.add_to(&mut claims.input.reading);
        if self.stratum.is_some() && !has_strata {
            let message = format!("it needs a column `stratum` in {}", columns.name);
            return Err(
                Error::conflict(message, Remedy::new("").remove("stratum")).about("stratum")
            );
        }
        for limit in given.age_limit.into_iter().chain(given.until.filter(|_| !self.by_mileage)) {
            ends = ends.with_age_limit(limit)?;
        }
        if let Some(source) = &self.mileage_rates {
            let mut survey = Columns::open_beside(source, None, "the mileage rates", options)?;
            let rates = survey.numbers(("rate", "rate"))?;
            let weights = survey.numbers_or_ones(("weight", "weight"), rates.len())?;
            let rates = rates.into_iter().zip(weights);
            ends = match self.mileage_limit.filter(|_| !self.by_mileage) {
                Some(limit) => ends.with_mileage_limit(limit, rates),
                None => ends.in_miles(rates).and_then(|ends| {
                    self.mileage_limit
                        .into_iter()
                        .chain(given.until)
                        .try_fold(ends, Ends::with_age_limit)
                }),
            }
            .map_err(|error| located(error, &mut survey))?;
            notices.extend(survey.notices(&[Remedy::new(WEIGHT_ADVICE)]));
            survey.file.add_to(&mut claims.input.reading);
            if !self.ends_sampled {
                let notice =
                    Notice::new("survey_taken_as_exact", "the mileage rates are taken as exact");
                notices.push(match self.by_mileage {
                    true => notice,
                    false => {
                        notice.remedy(Remedy::new("to count their error").enable("ends_sampled"))
                    }
                });
            }
        }
        if self.ends_sampled {
            ends =
                ends.sampled(self.sample_size).map_err(|error| self.with_remedies(error, given))?;
        }
        // Rows of ends alone may be a sample, or just a grid of ages.
        let counted = sold.or(ends.units().filter(|_| has_strata));
        let size = self.population.or(counted).ok_or_else(|| {
            let message = "the number of all units, with a claim or without, is not known";
            Error::missing(message, Remedy::new("").ask("population", "M"))
        })?;
        claims.input.notices.splice(..0, notices);
        Ok(Population::new(size, ends)?)
    }

    /// The ends of `ends` or `sales`, the number sold, and whether they have strata.
    fn listed_ends(
        &self,
        columns: &mut Columns,
        options: &ReadOptions,
        claims: &ClaimFile,
        notices: &mut Vec<Notice>,
    ) -> Result<(Ends, Option<u64>, bool), Error> {
        let (rows, sold) = match options.as_of.as_deref().filter(|_| self.has_sales()) {
            Some(as_of) => sales::ends(columns, as_of, options, claims, notices)?,
            None => {
                let ends = columns.numbers(("end", "end"))?;
                let weights = columns.numbers_or_ones(("weight", "weight"), ends.len())?;
                (ends.into_iter().zip(weights).enumerate().collect(), None)
            }
        };
        let strata = columns
            .file
            .find("stratum")
            .map(|_| columns.labels(("stratum", "stratum")))
            .transpose()?;
        let ends = match &strata {
            Some(strata) => {
                let name = |row: usize| strata.get(row).unwrap_or_default();
                Ends::stratified(rows.iter().map(|&(row, (end, count))| (name(row), end, count)))
            }
            None => Ends::weighted(rows.iter().map(|own| own.1)),
        };
        let ends = ends.map_err(|error| located(error, columns))?;
        notices.extend(columns.notices(&[Remedy::new(WEIGHT_ADVICE)]));
        Ok((ends, sold, strata.is_some()))
    }

    /// Adds the analysis or the options that mend a fault.
    pub(super) fn with_remedies(&self, error: TruncatedError, data: &DataOptions) -> Error {
        let remedies = match &error {
            TruncatedError::UnitsWithoutClaims { .. } => {
                vec![Remedy::new("the ordinary MCF is `wobs mcf`")]
            }
            TruncatedError::NoSecondClaim if self.is_known() => {
                vec![Remedy::new("to use the population").remove("estimator")]
            }
            TruncatedError::NoSecondClaim => {
                self.remedies(data).map(|own| own.remove("estimator")).into()
            }
            TruncatedError::NoFrailtyMaximum { population_known: false, .. }
                if !self.is_known() =>
            {
                self.remedies(data).map(|own| own.remove("estimator")).into()
            }
            TruncatedError::NoFrailtyMaximum { .. } | TruncatedError::TooManyClaims { .. } => {
                let remedy = Remedy::new("for the default estimator");
                vec![
                    ["frailty", "model", "breaks", "estimator"]
                        .into_iter()
                        .fold(remedy, Remedy::remove),
                ]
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

    pub(super) fn record_mileage(&self, document: &mut Document) {
        if let Some(column) = &self.mileage {
            document.setting("mileage", column).setting("by_mileage", self.by_mileage);
            document.setting("mileage_limit", self.mileage_limit);
        }
    }

    pub(super) fn record(&self, population: &Population, document: &mut Document) {
        let tables =
            [("ends", &self.ends), ("sales", &self.sales), ("mileage_rates", &self.mileage_rates)];
        for (key, source) in tables {
            document.setting(key, source.as_ref().and_then(path_of));
        }
        document.setting("population", population.size()).setting("sales_sheet", &self.sales_sheet);
        document.setting("mileage_limit", self.mileage_limit);
        document.setting("ends_sampled", self.ends_sampled);
        document.setting("sample_size", population.ends().sample_size());
    }
}
