//! The options that choose an estimator and an interval procedure.

use std::sync::{Arc, OnceLock};

use clap::ValueEnum;
use wobs_ci::{Band, Confidence, Curve, IntervalError, IntervalProcedure, Method, Resampling};
use wobs_data::{McfEstimator, Sample, Variance};
use wobs_hybrid::{LocalHybrid, NhppHybrid};
use wobs_nhpp::Model;
use wobs_np::Nonparametric;

use crate::commands::fit::process::ProcessArgs;
use crate::failure::Failure;
use crate::options::{Level, Seed, positive};
use crate::progress::Progress;
use crate::report::{Report, counted, number};

const ESTIMATOR: &str = "Estimator";
const INTERVAL: &str = "Interval";
const USUAL_RESAMPLES: usize = 2000;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Kind {
    /// `np` if somebody was watched at every age, and `local-hybrid` otherwise
    Auto,
    /// Nonparametric; adds nothing over unwatched ages
    Np,
    /// A Poisson process with the rate of --model; also answers past the data
    Nhpp,
    /// Nonparametric, with each gap filled at the rate of its neighbours
    LocalHybrid,
    /// Nonparametric, with gaps filled by the rate of --model
    NhppHybrid,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum ModelName {
    /// The MCF is (t/eta)^beta
    Power,
    /// The rate is exp(gamma0 + gamma1 t)
    Loglinear,
    /// A constant rate
    Hpp,
    /// A constant rate between --breaks
    Piecewise,
}

#[derive(Clone, Copy, ValueEnum)]
enum VarianceName {
    /// Robust, corrected for few units and thinly watched ages
    Calibrated,
    /// Lawless and Nadeau (1995), as in R's survival and mets
    Robust,
    /// Zuo (2010)
    Zuo,
    /// Assumes a Poisson process and equal units
    Poisson,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Ci {
    LogT,
    T,
    Normal,
    Lognormal,
    Percentile,
    BootstrapT,
    LogBootstrapT,
    Bca,
    Profile,
}

impl Ci {
    pub fn method(self) -> Method {
        match self {
            Ci::LogT => Method::LogT,
            Ci::T => Method::T,
            Ci::Normal => Method::Normal,
            Ci::Lognormal => Method::Lognormal,
            Ci::Percentile => Method::Percentile,
            Ci::BootstrapT => Method::BootstrapT,
            Ci::LogBootstrapT => Method::LogBootstrapT,
            Ci::Bca => Method::Bca,
            Ci::Profile => Method::Profile,
        }
    }
}

#[derive(clap::Args)]
pub struct ModelArgs {
    /// The form of the Poisson process's rate [default: power]
    #[arg(long, value_enum, help_heading = ESTIMATOR)]
    model: Option<ModelName>,
    /// The ages at which a piecewise rate changes
    #[arg(long, value_name = "T1,T2,…", value_delimiter = ',', value_parser = positive)]
    #[arg(allow_negative_numbers = true, help_heading = ESTIMATOR)]
    breaks: Option<Vec<f64>>,
}

impl ModelArgs {
    pub fn is_given(&self) -> bool {
        self.model.is_some() || self.breaks.is_some()
    }

    pub fn model(&self) -> Result<Model, Failure> {
        match (self.model, self.breaks.clone()) {
            (Some(ModelName::Piecewise) | None, Some(breaks)) => Ok(Model::Piecewise(breaks)),
            (Some(_), Some(_)) => Err(Failure::usage("--breaks goes with --model piecewise")),
            (Some(ModelName::Piecewise), None) => {
                Err(Failure::usage("--model piecewise needs --breaks T1,T2,…"))
            }
            (Some(ModelName::Power) | None, None) => Ok(Model::Power),
            (Some(ModelName::Loglinear), None) => Ok(Model::Loglinear),
            (Some(ModelName::Hpp), None) => Ok(Model::Hpp),
        }
    }

    /// Records the settings, and gives the model's name.
    pub fn record(&self, report: &mut Report) -> &'static str {
        let name: &str = self.model().map_or("", |model| model.name());
        report.setting("model", name).setting("breaks", &self.breaks);
        name
    }
}

#[derive(clap::Args)]
pub struct EstimatorArgs {
    /// How to estimate the curve
    #[arg(long, value_enum, default_value_t = Kind::Auto, help_heading = ESTIMATOR)]
    pub estimator: Kind,
    #[command(flatten)]
    pub model: ModelArgs,
    #[command(flatten)]
    pub process: ProcessArgs,
    /// How to estimate its variance [default: calibrated]
    #[arg(long, value_enum, help_heading = ESTIMATOR)]
    variance: Option<VarianceName>,
    /// What `kind` noticed in the samples, for `describe` to say.
    #[arg(skip)]
    hint: OnceLock<Option<String>>,
}

impl EstimatorArgs {
    /// Refuses options that cannot go together, before any data are read.
    pub fn check(&self, interval: &IntervalArgs) -> Result<(), Failure> {
        self.model.model()?;
        if interval.ci == Some(Ci::Profile) && self.estimator != Kind::Nhpp {
            return Err(Failure::usage("--ci profile needs a likelihood: add --estimator nhpp"));
        }
        if interval.ci == Some(Ci::Profile) && self.process.is_given() {
            return Err(Failure::usage("--ci profile does not go with --frailty or --periods"));
        }
        if self.process.is_given() && !matches!(self.estimator, Kind::Nhpp | Kind::NhppHybrid) {
            return Err(Failure::usage(
                "--frailty and --periods need a model: add --estimator nhpp or nhpp-hybrid",
            ));
        }
        interval.check()
    }

    /// The estimator for these samples, with `auto` resolved.
    pub fn kind<'a>(&self, samples: impl IntoIterator<Item = &'a Sample>) -> Kind {
        let mut samples = samples.into_iter();
        let has_gaps = |sample: &Sample| !sample.risk_sets().unwatched().is_empty();
        match self.estimator {
            Kind::Auto if samples.any(has_gaps) => Kind::LocalHybrid,
            Kind::Auto => Kind::Np,
            kind @ (Kind::Nhpp | Kind::NhppHybrid) => {
                self.hint.get_or_init(|| samples.find_map(|own| self.process.hint(own)));
                kind
            }
            kind => kind,
        }
    }

    pub fn variance(&self) -> Variance {
        match self.variance {
            Some(VarianceName::Calibrated) | None => Variance::Calibrated,
            Some(VarianceName::Robust) => Variance::Robust,
            Some(VarianceName::Zuo) => Variance::Zuo,
            Some(VarianceName::Poisson) => Variance::Poisson,
        }
    }

    pub fn estimator(&self, kind: Kind) -> Result<Box<dyn McfEstimator>, Failure> {
        let (model, variance) = (self.model.model()?, self.variance());
        Ok(match kind {
            Kind::Np => Box::new(Nonparametric::new().variance(variance)),
            Kind::Nhpp => Box::new(self.process.estimator(model)?.variance(variance)),
            Kind::Auto | Kind::LocalHybrid => Box::new(LocalHybrid::new().variance(variance)),
            Kind::NhppHybrid => {
                let hybrid: NhppHybrid = NhppHybrid::new().model(model).variance(variance);
                Box::new(hybrid.frailty(self.process.frailty).periods(self.process.periods()?))
            }
        })
    }

    /// Names the estimator for a person, and records its settings.
    pub fn describe(&self, kind: Kind, report: &mut Report) {
        let name: String = kind.to_possible_value().map_or(String::new(), |v| v.get_name().into());
        report.setting("estimator", &name);
        let detail: String = match (self.estimator, kind) {
            (_, Kind::Nhpp | Kind::NhppHybrid) => {
                format!(", {} model{}", self.model.record(report), self.process.record(report))
            }
            (Kind::Auto, Kind::Np) => {
                " (nonparametric), as somebody was watched at every age".into()
            }
            (Kind::Auto, _) => ", as some ages are unwatched".into(),
            _ => String::new(),
        };
        if self.model.is_given() && !matches!(kind, Kind::Nhpp | Kind::NhppHybrid) {
            report.warn("--model is ignored: it goes with --estimator nhpp or nhpp-hybrid");
        }
        report.warn_all(self.hint.get().into_iter().flatten());
        report.line(format!("Estimator: {name}{detail}"));
    }
}

#[derive(clap::Args)]
pub struct IntervalArgs {
    /// How to find the limits [default: log-t]
    #[arg(long, value_enum, help_heading = INTERVAL)]
    pub ci: Option<Ci>,
    /// Resamples for percentile, bootstrap-t, log-bootstrap-t and bca [default: 2000]
    #[arg(long, value_name = "B", help_heading = INTERVAL)]
    pub bootstrap: Option<usize>,
    /// Give limits that hold at all ages at once
    #[arg(long, help_heading = INTERVAL)]
    pub band: bool,
    #[command(flatten)]
    pub level: Level,
    #[command(flatten)]
    pub seed: Seed,
}

impl IntervalArgs {
    pub fn method(&self) -> Method {
        self.ci.map_or(Method::default(), Ci::method)
    }

    pub fn procedure(&self) -> Box<dyn IntervalProcedure> {
        if self.band { Box::new(Band::new()) } else { Box::new(self.method()) }
    }

    pub fn resamples(&self) -> usize {
        self.bootstrap.unwrap_or(USUAL_RESAMPLES)
    }

    pub fn confidence(&self) -> Confidence {
        Confidence::new().level(self.level.level).resamples(self.resamples()).seed(self.seed.seed)
    }

    /// Refuses options that cannot go together, before any data are read.
    pub fn check(&self) -> Result<(), Failure> {
        if self.band && self.method() != Method::default() {
            return Err(Failure::usage("--band has limits of its own: leave out --ci"));
        }
        let checked = self.confidence().check(&[self.procedure().as_ref()]);
        checked.map_err(|error| Failure::usage(format!("--bootstrap: {error}")))
    }

    /// Fits the estimator and puts limits on it, with a progress bar if that is slow.
    pub fn curve(
        &self,
        sample: &Sample,
        estimator: &dyn McfEstimator,
        ages: &[f64],
    ) -> Result<Curve, IntervalError> {
        let bar: Arc<OnceLock<Progress>> = Arc::default();
        let advance = move |_, total| {
            bar.get_or_init(|| Progress::new("blocks of resamples", total)).advance(1)
        };
        self.confidence().progress(advance).curve(
            sample,
            estimator,
            self.procedure().as_ref(),
            ages,
        )
    }

    /// Names the procedure for a person, and records its settings.
    pub fn describe(&self, variance: Variance, report: &mut Report) {
        let procedure: Box<dyn IntervalProcedure> = self.procedure();
        let resamples = (procedure.resampling() != Resampling::None).then(|| self.resamples());
        report.setting("variance", variance).setting("ci", self.method());
        report.setting("band", self.band).setting("level", self.level.level);
        report.setting("bootstrap", resamples).setting("seed", self.seed.seed);
        if self.bootstrap.is_some() && resamples.is_none() {
            report
                .warn("--bootstrap is ignored: choose a --ci that resamples, such as bootstrap-t");
        }
        report.line(format!(
            "Limits: {}% {}{}; {} variance",
            number(100.0 * self.level.level),
            if self.band { "simultaneous band" } else { procedure.name() },
            resamples.map_or(String::new(), |b| format!(" from {}", counted(b as u64, "resample"))),
            variance.name()
        ));
    }
}
