//! The options that describe all units, with a claim or without.

use std::path::{Path, PathBuf};

use wobs_io::{Labels, ReadOptions};
use wobs_truncated::{Ends, Population, TruncatedError};

use super::columns::Columns;
use crate::failure::Failure;
use crate::options::positive;
use crate::report::Report;

const WEIGHT_ADVICE: &str = "counts or probabilities go in a column named `weight`";

#[derive(clap::Args)]
#[command(next_help_heading = "The population: all units, with a claim or without")]
#[command(group = clap::ArgGroup::new("listed").args(["ends", "sales"]))]
pub struct PopulationArgs {
    /// Its number of units [default: the count of --sales, or of the strata]
    #[arg(long, value_name = "M", requires = "listed", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    population: Option<u64>,
    /// The ages at which observation ends: columns `end` and, optionally, `weight` and `stratum`
    #[arg(long, value_name = "FILE")]
    ends: Option<PathBuf>,
    /// Instead of --ends, the dates of sale: columns `sold` and, optionally, `weight` and `stratum`
    #[arg(long, value_name = "FILE", requires = "as_of")]
    sales: Option<PathBuf>,
    /// The date up to which claims are complete, for --sales
    #[arg(long, value_name = "DATE", requires = "sales", conflicts_with = "ends")]
    as_of: Option<String>,
    /// The age at which the warranty ends
    #[arg(long, value_name = "AGE", requires = "listed", value_parser = positive)]
    #[arg(allow_negative_numbers = true)]
    age_limit: Option<f64>,
    /// The mileage at which the warranty ends
    #[arg(long, value_name = "MILES", requires = "mileage_rates", value_parser = positive)]
    #[arg(allow_negative_numbers = true)]
    mileage_limit: Option<f64>,
    /// A survey of miles for each unit of age: columns `rate` and, optionally, `weight`
    #[arg(long, value_name = "FILE", requires_all = ["mileage_limit", "listed"])]
    mileage_rates: Option<PathBuf>,
    /// Count the error of a sample: that of --mileage-rates if given, and otherwise of the ends
    #[arg(long, requires = "listed")]
    ends_sampled: bool,
    /// The size of that sample [default: the sum of its weights]
    #[arg(long, value_name = "N", requires = "ends_sampled")]
    #[arg(value_parser = clap::value_parser!(u64).range(2..))]
    sample_size: Option<u64>,
    /// The column of the claims that holds each unit's stratum [default: stratum]
    #[arg(long, value_name = "COL", requires = "listed")]
    stratum: Option<String>,
}

/// A population whose claimants are not yet in their strata.
pub struct Described {
    pub population: Population,
    /// If it has strata, the column of the claims that names them.
    pub stratum_column: Option<String>,
}

/// Names the file, and the row if the fault is in one.
fn located(error: TruncatedError, columns: &mut Columns) -> Failure {
    match error {
        TruncatedError::BadValue { index, .. } | TruncatedError::BadWeight { index, .. } => {
            columns.fault_at(index, error)
        }
        _ => columns.fault(error),
    }
}

impl PopulationArgs {
    pub fn is_given(&self) -> bool {
        self.ends.is_some() || self.sales.is_some()
    }

    /// Reads the files, if there are any. `options` are those of the claims.
    pub fn read(
        &self,
        options: &ReadOptions,
        report: &mut Report,
    ) -> Result<Option<Described>, Failure> {
        let Some(path) = self.ends.as_ref().or(self.sales.as_ref()) else { return Ok(None) };
        let (mut ends, has_strata): (Ends, bool) = self.listed_ends(path, options, report)?;
        if self.stratum.is_some() && !has_strata {
            let file = path.display();
            return Err(Failure::usage(format!("--stratum needs a column `stratum` in {file}")));
        }
        for limit in [self.age_limit, options.until].into_iter().flatten() {
            ends = ends.with_age_limit(limit)?;
        }
        if let (Some(limit), Some(path)) = (self.mileage_limit, &self.mileage_rates) {
            let mut survey: Columns = Columns::open_beside(path, options, report)?;
            let rates: Vec<f64> = survey.numbers("rate")?;
            let weights: Vec<f64> = survey.numbers_or_ones("weight", rates.len())?;
            ends = (ends.with_mileage_limit(limit, rates.into_iter().zip(weights)))
                .map_err(|error| located(error, &mut survey))?;
            survey.finish(&["rate", "weight"], WEIGHT_ADVICE, report);
            if !self.ends_sampled {
                report.warn(
                    "the mileage rates are taken as exact; --ends-sampled counts their error",
                );
            }
        }
        if self.ends_sampled {
            ends = ends.sampled(self.sample_size).map_err(super::explained)?;
        }
        // Rows of ends alone may be a sample, or just a grid of ages.
        let counted: Option<u64> = ends.units().filter(|_| has_strata || self.sales.is_some());
        let size: u64 = self.population.or(counted).ok_or_else(|| {
            Failure::usage("give --population, the number of all units, with a claim or without")
        })?;
        self.record(size, &ends, report);
        let stratum_column: Option<String> =
            has_strata.then(|| self.stratum.clone().unwrap_or_else(|| "stratum".into()));
        Ok(Some(Described { population: Population::new(size, ends)?, stratum_column }))
    }

    /// The ends of `--ends` or `--sales`, and whether they have strata.
    fn listed_ends(
        &self,
        path: &Path,
        options: &ReadOptions,
        report: &mut Report,
    ) -> Result<(Ends, bool), Failure> {
        let mut columns: Columns = Columns::open_beside(path, options, report)?;
        let (name, ages): (&str, Vec<f64>) = match &self.as_of {
            None => ("end", columns.numbers("end")?),
            Some(as_of) => {
                let ages: Vec<f64> =
                    columns.file.elapsed(columns.position("sold")?, as_of, options)?;
                if let Some(index) = ages.iter().position(|&age| age < 0.0) {
                    let advice: &str = "remove later sales, or correct the date";
                    return Err(
                        columns.fault_at(index, format!("sold after --as-of {as_of}; {advice}"))
                    );
                }
                ("sold", columns.filled("sold", ages)?)
            }
        };
        let weights: Vec<f64> = columns.numbers_or_ones("weight", ages.len())?;
        let strata: Option<Labels> =
            columns.file.find("stratum").map(|_| columns.labels("stratum")).transpose()?;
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
        let ends: Ends = ends.map_err(|error| located(error, &mut columns))?;
        columns.finish(&[name, "weight", "stratum"], WEIGHT_ADVICE, report);
        Ok((ends, strata.is_some()))
    }

    fn record(&self, size: u64, ends: &Ends, report: &mut Report) {
        let files =
            [("ends", &self.ends), ("sales", &self.sales), ("mileage_rates", &self.mileage_rates)];
        for (key, path) in files {
            report.setting(key, path.as_deref().map(Path::to_string_lossy));
        }
        report.setting("population", size).setting("as_of", &self.as_of);
        report.setting("age_limit", self.age_limit).setting("mileage_limit", self.mileage_limit);
        report
            .setting("ends_sampled", self.ends_sampled)
            .setting("sample_size", ends.sample_size());
    }
}
