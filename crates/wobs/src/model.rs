//! The options that choose a nonhomogeneous Poisson process (NHPP), which several analyses share.

use wobs_data::Sample;
use wobs_io::Remedy;
use wobs_nhpp::{Model, Nhpp, Periods};

use crate::input::Needs;
use crate::options::Rule;
use crate::{Dataset, Document, Error, Notice, cut_periods, number};

pub(crate) const ESTIMATOR: &str = "Estimator";
/// The value of `periods` by which each row of the file closes one.
const ROWS: &str = "rows";

choices! {
    /// The form of an NHPP's intensity.
    pub enum Intensity {
        /// The power law, or Crow–AMSAA: the MCF is (t/eta)^beta
        Power = "power",
        /// The intensity is exp(gamma0 + gamma1 t)
        Loglinear = "loglinear",
        /// A constant intensity: the homogeneous Poisson process
        Hpp = "hpp",
        /// A constant intensity between --breaks
        Piecewise = "piecewise",
    }
}

options! {
    /// The form of the intensity.
    pub struct ModelOptions {
        /// The form of the NHPP's intensity (ROCOF)
        model: Option<Intensity> => default("power"), heading(ESTIMATOR);
        /// The ages at which a piecewise intensity changes
        breaks: Option<Vec<f64>> => value("T1,T2,…"), rule(Rule::Positive), heading(ESTIMATOR);
    }
}

options! {
    /// What goes beyond a plain NHPP with exact ages.
    pub struct ProcessOptions {
        /// Give each unit its own multiplier of the intensity, from a gamma distribution
        frailty: bool => heading(ESTIMATOR);
        /// Events are counts by period: the periods' width, their ends T1,T2,…, or `rows` if each
        /// row of the file closes one
        periods: Option<String> => value("WIDTH|ENDS|rows"), rule(PERIODS), heading(ESTIMATOR);
    }
}

impl ModelOptions {
    pub(crate) fn is_given(&self) -> bool {
        self.model.is_some() || self.breaks.is_some()
    }

    pub(crate) fn model(&self) -> Result<Model, Error> {
        match (self.model, self.breaks.clone()) {
            (Some(Intensity::Piecewise) | None, Some(breaks)) => Ok(Model::Piecewise(breaks)),
            (Some(_), Some(_)) => Err(Error::conflict(
                "only a piecewise intensity has breaks",
                Remedy::new("to use them").set("model", "piecewise"),
            )
            .remedy(Remedy::new("to keep the model").remove("breaks"))),
            (Some(Intensity::Piecewise), None) => Err(Error::missing(
                "a piecewise intensity needs the ages at which it changes",
                Remedy::new("").ask("breaks", "T1,T2,…"),
            )),
            (Some(Intensity::Power) | None, None) => Ok(Model::Power),
            (Some(Intensity::Loglinear), None) => Ok(Model::Loglinear),
            (Some(Intensity::Hpp), None) => Ok(Model::Hpp),
        }
    }
}

pub(crate) fn record_model(model: &Model, document: &mut Document) {
    let breaks = if let Model::Piecewise(breaks) = model { Some(breaks) } else { None };
    document.setting("model", model.name()).setting("breaks", breaks);
}

const PERIODS: Rule = Rule::Notation(|text| schedule(text).map(drop));

/// The periods, unless it takes the file to know them.
fn schedule(text: &str) -> Result<Option<Periods>, String> {
    if text == ROWS {
        return Ok(None);
    }
    let ends: Vec<f64> = (text.split(',').map(|end| Rule::Positive.number(end)))
        .collect::<Result<_, _>>()
        .map_err(|_| "expected a width above 0, rising ends such as 100,250,500, or `rows`")?;
    let periods =
        if let [width] = ends[..] { Periods::every(width) } else { Periods::ending_at(ends) };
    periods.map(Some).map_err(|error| error.to_string())
}

impl ProcessOptions {
    pub(crate) fn is_given(&self) -> bool {
        self.frailty || self.periods.is_some()
    }

    pub(crate) fn has_periods_by_row(&self) -> bool {
        self.periods.as_deref() == Some(ROWS)
    }

    pub(crate) fn needs(&self) -> Needs {
        Needs { rows: self.has_periods_by_row().then(Vec::new), ..Needs::default() }
    }

    fn periods(&self, data: &Dataset) -> Result<Option<Periods>, Error> {
        // The periods of a file of totals are those of its rows.
        let shared = match self.periods.as_ref().filter(|text| data.has_histories || *text != ROWS)
        {
            None if data.periods.is_none() => return Ok(None),
            None => data.periods.clone().map(Periods::ending_at).transpose()?,
            Some(text) => schedule(text).map_err(|why| Error::invalid("periods", why))?,
        };
        if let Some(periods) = shared {
            return cut_periods::check(data, &periods).map(|()| Some(periods));
        }
        cut_periods::check_rows(data)?;
        let mut units: Vec<(String, Vec<f64>)> =
            data.sample.units().map(|unit| (unit.name().into_owned(), Vec::new())).collect();
        for (&unit, &stop) in data.stretches.iter().flat_map(|own| own.units.iter().zip(&own.stops))
        {
            let ends = &mut units[unit as usize].1;
            ends.extend((stop > ends.last().copied().unwrap_or(0.0)).then_some(stop));
        }
        Ok(Some(Periods::inspections(units)?))
    }
}

/// The NHPP that an analysis fits, with its options resolved against the data.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Process {
    /// The form of its intensity.
    pub model: Model,
    /// Whether units have a gamma frailty.
    pub frailty: bool,
    /// The periods, if events are counts by period.
    pub periods: Option<Periods>,
    periods_as_given: Option<String>,
    pub(crate) has_histories: bool,
}

impl Process {
    pub(crate) fn new(
        model: &ModelOptions,
        options: &ProcessOptions,
        data: &Dataset,
    ) -> Result<Process, Error> {
        if options.frailty {
            data.input.require_histories(
                "a frailty",
                Remedy::new("").remove("frailty").remove("per_unit"),
            )?;
        }
        Ok(Process {
            has_histories: data.has_histories,
            model: model.model()?,
            frailty: options.frailty,
            periods: options.periods(data)?,
            periods_as_given: options.periods.clone(),
        })
    }

    pub(crate) fn estimator(&self) -> Nhpp {
        Nhpp::new().model(self.model.clone()).frailty(self.frailty).periods(self.periods.clone())
    }

    /// Whether tests, which look within and between units, can be made on a sample. The totals of one
    /// system are its history.
    pub(crate) fn allows_tests(&self, sample: &Sample) -> bool {
        self.has_histories || sample.unit_count() == 1
    }

    /// Says so if no periods were given, although the ages look like the ends of periods.
    pub(crate) fn suspected_periods(&self, sample: &Sample) -> Option<Notice> {
        let width = self.periods.is_none().then(|| Periods::suspected(sample))??;
        let remedy = Remedy::new("if they are the ends of reporting periods of one width");
        let notice = Notice::new("suspected_periods", "the ages are coarse and heavily tied");
        Some(notice.remedy(remedy.set("periods", number(width))))
    }

    pub(crate) fn record(&self, document: &mut Document) {
        record_model(&self.model, document);
        document.setting("frailty", self.frailty).setting("periods", &self.periods_as_given);
    }
}
