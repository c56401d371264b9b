//! The options that choose a regression model.

use wobs_dynamic::{
    Baseline, Degree, Formula, Link, Model, Profile, Regression, Repair, StandardErrors, Ties,
};
use wobs_io::Remedy;

use super::choices::{EffectKind, Limits, RepairKind};
use crate::options::{DEFAULT_SEED, Named, Rule};
use crate::{Document, Error, ErrorKind};

/// As many as the curves' bootstrap takes.
const RESAMPLES: usize = 2000;

const MODEL: &str = "Model";
const DYNAMIC: &str = "Repairs and earlier events";
const FITTING: &str = "Fitting";

options! {
    /// The model, and how it is fitted.
    pub struct ModelOptions {
        /// Columns that may drive the rate; one of text is categorical
        covariates: Vec<String> => value("A,B"), heading(MODEL);
        /// Covariates in R's notation: 'a*b + log(c) + spline(d) + strata(e) + cluster(f) + offset(g)'
        formula: Option<String> => value("TERMS"), rule(FORMULA), heading(MODEL);
        /// Covariates whose values are levels, each with its reference level if not the first
        categorical: Vec<String> => value("COL[=REFERENCE]"), heading(MODEL);
        /// Count only events of these causes, which --cause or the event's word gives
        outcome: Vec<String> => value("CAUSE,…"), heading(MODEL);
        /// The family
        model: Option<Model> => default("ag, or dynamic with --repair or --event-effect"),
            heading(MODEL);
        /// Give each unit a gamma frailty, a factor on its intensity, of variance 1/xi
        frailty: bool => heading(MODEL);
        /// For poisson and negbin on one row a unit: its time at risk, beside its --count
        exposure: Option<String> => value("COL"), heading(MODEL);
        /// Each unit's case weight
        weights: Option<String> => value("COL"), heading(MODEL);
        /// Give pwp, pwp-gap and wlw a coefficient for each event number
        by_event: bool => heading(MODEL);
        /// Drop and count the rows with a missing covariate instead of stopping
        drop_missing: bool => heading(MODEL);
        /// How the covariates act on the rate
        link: Link => heading(MODEL);
        /// The form of the baseline hazard
        baseline: Baseline => heading(MODEL);
        /// The covariates of the unit that the baseline describes, or `means`
        baseline_at: Option<String> => value("A=1,B=2"), rule(PROFILE),
            default("0; their means for gamma"), heading(MODEL);

        /// What a repair does to the effective age
        repair: Option<RepairKind> => default("minimal"), heading(DYNAMIC);
        /// The share of age that a Kijima repair leaves: 0 is perfect, 1 minimal
        degree: Option<f64> => value("Q"), rule(Rule::NotNegative), default("estimated"),
            heading(DYNAMIC);
        /// For `mixed`, 1 on the events with a perfect repair; for Kijima's, each event's degree; for
        /// `column`, the effective age
        repair_column: Option<String> => value("COL"), heading(DYNAMIC);
        /// What earlier events do to the intensity
        event_effect: Option<EffectKind> => default("none"), heading(DYNAMIC);
        /// The components that share the load
        components: Option<u32> => value("K"), heading(DYNAMIC);
        /// The number of events before each row, for data with gaps
        earlier_events: Option<String> => value("COL"), heading(DYNAMIC);
        /// Cut each unit's follow-up at this event
        last_event: Option<u32> => value("N"), heading(DYNAMIC);

        /// Events at one age
        ties: Option<Ties> => default("breslow for dynamic and the models with deaths, else efron"), heading(FITTING);
        /// Where the column `se` comes from
        se: StandardErrors => heading(FITTING);
        /// The standard error behind confidence intervals and p-values
        limits: Option<Limits> => heading(FITTING),
            default("percentile for a bootstrap; se with frailty, a jackknife or the dynamic model; else robust");
        /// Resamples for --se bootstrap
        bootstrap: Option<usize> => value("B"), rule(Rule::Between(2, 1_000_000)), default("2000"),
            heading(FITTING);
        /// Seed of the bootstrap; the same seed gives the same result
        seed: Option<u64> => value("N"), default("1"), heading(FITTING);
        /// The most Newton steps of one search
        max_iterations: Option<usize> => value("N"), default("200"), heading(FITTING);
    }
}

const FORMULA: Rule =
    Rule::Notation(|text| Formula::parse(text).map(drop).map_err(|why| why.to_string()));
pub(super) const PROFILE: Rule = Rule::Notation(|text| profile(text).map(drop));

/// Parses `A=1,B=north`, or `means`.
pub(super) fn profile(text: &str) -> Result<Profile, String> {
    let set = |profile: Profile, pair: &str| {
        let (name, value) =
            pair.split_once('=').ok_or("expected NAME=VALUE,…, such as rx=1,size=2")?;
        Ok(profile.with(name.trim(), value.trim()))
    };
    match text {
        "means" => Ok(Profile::means()),
        _ => text.split(',').try_fold(Profile::new(), set),
    }
}

impl ModelOptions {
    /// The family, as given or as the other options imply it.
    pub fn family(&self) -> Model {
        let is_dynamic = self.repair.is_some() || self.event_effect.is_some();
        self.model.unwrap_or(if is_dynamic { Model::Dynamic } else { Model::AndersenGill })
    }

    /// The kind of repair, as given or as the family implies it.
    pub fn repair_kind(&self) -> RepairKind {
        let implied =
            if self.family() == Model::PwpGap { RepairKind::Perfect } else { RepairKind::Minimal };
        self.repair.unwrap_or(implied)
    }

    /// Whether the family is Poisson or negative binomial.
    pub fn is_of_counts(&self) -> bool {
        matches!(self.family(), Model::Poisson | Model::NegativeBinomial)
    }

    fn resamples(&self) -> usize {
        self.bootstrap.unwrap_or(RESAMPLES)
    }

    fn build_repair(&self) -> Result<Repair, Error> {
        let column = self.repair_column.clone();
        let degree = self.degree.map(Degree::Given).or(column.clone().map(Degree::Column));
        let repair = |purpose: &str, kind: &str| Remedy::new(purpose).set("repair", kind);
        match (self.repair_kind(), self.degree, column) {
            (_, Some(_), Some(_)) => Err(Error::conflict(
                "repairs have one degree, or a column of them",
                Remedy::new("to use the column").remove("degree"),
            )
            .remedy(Remedy::new("to use the one degree").remove("repair_column"))),
            (RepairKind::Kijima1, ..) => Ok(Repair::KijimaI(degree.unwrap_or(Degree::Estimated))),
            (RepairKind::Kijima2, ..) => Ok(Repair::KijimaII(degree.unwrap_or(Degree::Estimated))),
            (_, Some(_), _) => Err(Error::conflict(
                "only Kijima's repairs have a degree",
                repair("for type I", "kijima1"),
            )
            .remedy(repair("for type II", "kijima2"))),
            (RepairKind::Minimal, _, None) => Ok(Repair::Minimal),
            (RepairKind::Perfect, _, None) => Ok(Repair::Perfect),
            (RepairKind::Mixed, _, Some(column)) => Ok(Repair::PerfectWhere(column)),
            (RepairKind::Column, _, Some(column)) => Ok(Repair::Column(column)),
            (_, _, None) => Err(Error::missing(
                "this kind of repair is read from a column",
                Remedy::new("").ask("repair_column", "COL"),
            )),
            _ => Err(Error::conflict(
                "minimal and perfect repairs take no column",
                repair("if it marks the perfect ones", "mixed"),
            )
            .remedy(repair("if it holds their degrees", "kijima1"))
            .remedy(repair("if it holds effective ages", "column"))),
        }
    }

    /// The model, with its options checked against each other.
    pub(super) fn build(&self, level: f64) -> Result<Regression, Error> {
        if self.ties.is_some() && (self.baseline != Baseline::Nonparametric || self.is_of_counts())
        {
            let message = "only a nonparametric baseline has a rule for ties";
            return Err(Error::conflict(message, Remedy::new("").remove("ties")));
        }
        if self.se != StandardErrors::Bootstrap && (self.bootstrap.is_some() || self.seed.is_some())
        {
            let remedy = Remedy::new("").set("se", "bootstrap");
            return Err(Error::conflict("only the bootstrap has resamples and a seed", remedy));
        }
        let names = || self.covariates.iter().map(|name| name.trim());
        if let Some((_, name)) =
            names().enumerate().find(|&(k, name)| names().take(k).any(|n| n == name))
        {
            return Err(Error::invalid("covariates", format!("`{name}` is given twice")));
        }
        let mut regression = Regression::new(self.family())
            .covariates(names())
            .repair(self.build_repair()?)
            .event_effect(self.event_effect.unwrap_or_default().build(self.components)?)
            .baseline(self.baseline)
            .frailty(self.frailty)
            .link(self.link)
            .by_event(self.by_event)
            .drop_missing(self.drop_missing)
            .standard_errors(self.se)
            .resamples(self.resamples(), self.seed.unwrap_or(DEFAULT_SEED))
            .level(level);
        if let Some(text) = &self.formula {
            regression = regression
                .formula(Formula::parse(text).map_err(|why| Error::invalid("formula", why))?);
        }
        if let Some(column) = &self.weights {
            regression = regression.weights(column);
        }
        for entry in &self.categorical {
            let (name, reference) =
                entry.split_once('=').map_or((&entry[..], None), |(a, b)| (a, Some(b)));
            regression = regression.categorical(name.trim(), reference.map(str::trim));
        }
        if let Some(text) = &self.baseline_at {
            regression = regression
                .baseline_at(profile(text).map_err(|why| Error::invalid("baseline_at", why))?);
        }
        if let Some(column) = &self.earlier_events {
            regression = regression.earlier_events(column);
        }
        if let Some(event) = self.last_event {
            regression = regression.last_event(event);
        }
        if let Some(ties) = self.ties {
            regression = regression.ties(ties);
        }
        if let Some(limits) = self.limits {
            regression = regression.interval_basis(limits.basis());
        }
        if let Some(steps) = self.max_iterations {
            regression = regression.max_iterations(steps);
        }
        let checked = regression.check();
        checked.map_err(|error| Error::caused(ErrorKind::Usage, "conflicting_options", error))?;
        Ok(regression)
    }

    pub(super) fn record(&self, document: &mut Document) {
        document
            .setting("model", self.family().choice_name())
            .setting("covariates", &self.covariates);
        document
            .setting("categorical", &self.categorical)
            .setting("frailty", self.frailty || self.family().implies_frailty());
        document.setting("baseline", self.baseline.choice_name());
        document.setting("repair", self.repair_kind().name()).setting("degree", self.degree);
        document.setting("repair_column", &self.repair_column);
        document.setting("event_effect", self.event_effect.unwrap_or_default().name());
        document.setting("components", self.components).setting("last_event", self.last_event);
        document
            .setting("earlier_events", &self.earlier_events)
            .setting("se", self.se.choice_name());
        document.setting("link", self.link.choice_name()).setting("outcome", &self.outcome);
        document.setting("formula", &self.formula).setting("exposure", &self.exposure);
        document.setting("weights", &self.weights).setting("by_event", self.by_event);
        document.setting("drop_missing", self.drop_missing);
        if self.se == StandardErrors::Bootstrap {
            document.setting("bootstrap", self.resamples());
            document.setting("seed", self.seed.unwrap_or(DEFAULT_SEED));
        }
    }
}
