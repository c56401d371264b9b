//! What data sets are simulated from.

use serde::Serialize;
use wobs_data::Sample;
use wobs_nhpp::{Model, Nhpp};
use wobs_sim::{Fleet, StandIn};

use crate::Error;
use crate::model::ModelOptions;
use crate::options::Rule;

/// Equal pieces of a piecewise truth: enough to follow a bathtub.
const PIECES: u32 = 8;

choices! {
    /// The form of the intensity that is simulated from.
    #[derive(Default)]
    pub enum TrueIntensity {
        /// That of --model if given, or else the one of the next three with the least AIC
        #[default]
        Auto = "auto",
        /// The power law
        Power = "power",
        /// A log-linear intensity
        Loglinear = "loglinear",
        /// A constant intensity on each eighth of the ages
        Piecewise = "piecewise",
        /// A constant intensity
        Hpp = "hpp",
    }
}

options! {
    /// What data sets are simulated from.
    pub struct TruthOptions {
        /// The form of the intensity that is fitted to the file and simulated from
        truth: TrueIntensity => value("MODEL");
        /// The heterogeneity between units: the variance of a gamma frailty
        frailty_variance: Option<f64> => value("V"), rule(Rule::NotNegative), default("as in the file");
    }
}

/// The process that was simulated from.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Truth {
    /// The name of its intensity's form.
    pub model: &'static str,
    /// The variance of its gamma frailty.
    pub frailty_variance: f64,
    /// The mean number of events in a data set.
    pub expected_events: f64,
}

impl TruthOptions {
    fn candidates(&self, sample: &Sample, given: &ModelOptions) -> Result<Vec<Model>, Error> {
        let length = (sample.horizon() - sample.origin()) / f64::from(PIECES);
        let breaks = (1..PIECES).map(|piece| sample.origin() + f64::from(piece) * length);
        let piecewise = Model::Piecewise(breaks.collect());
        Ok(match self.truth {
            TrueIntensity::Auto if given.is_given() => vec![given.model()?],
            TrueIntensity::Auto => vec![Model::Power, Model::Loglinear, piecewise],
            TrueIntensity::Power => vec![Model::Power],
            TrueIntensity::Loglinear => vec![Model::Loglinear],
            TrueIntensity::Piecewise => vec![piecewise],
            TrueIntensity::Hpp => vec![Model::Hpp],
        })
    }

    /// The sample's units and windows, with events from the model that fits them best.
    pub(super) fn fleet(
        &self,
        sample: &Sample,
        given: &ModelOptions,
    ) -> Result<(Fleet, Truth), Error> {
        let (mut fits, mut failure) = (Vec::new(), None);
        for model in self.candidates(sample, given)? {
            let name = model.name();
            match Nhpp::new().model(model).fit(sample) {
                Ok(fit) => fits.push((name, fit)),
                Err(error) => failure = failure.or(Some(error.to_string())),
            }
        }
        let Some((model, fit)) = fits.iter().min_by(|a, b| a.1.aic().total_cmp(&b.1.aic())) else {
            let why = failure.unwrap_or_default();
            return Err(Error::data("no_fit", format!("there is no rate to simulate from: {why}")));
        };
        let stand_in = StandIn::new(sample, fit)?;
        let frailty_variance = self.frailty_variance.unwrap_or(stand_in.frailty_variance());
        let fleet = stand_in.fleet(frailty_variance)?;
        let truth = Truth { model, frailty_variance, expected_events: fleet.expected_events() };
        Ok((fleet, truth))
    }
}
