//! The choice of a model.

use std::borrow::Cow;

use serde::Serialize;
use wobs_data::Cancellation;

use crate::effect::EventEffect;
use crate::error::RegressionError;
use crate::fit::Fit;
use crate::formula::{Formula, Kind, Variable, distinct};
use crate::histories::Histories;
use crate::link::Link;
use crate::profile::Profile;
use crate::repair::Repair;

/// The family of models.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Model {
    /// Andersen and Gill (1982): one baseline on the scale of age. It allows gaps.
    #[default]
    #[serde(rename = "ag")]
    AndersenGill,
    /// Prentice, Williams and Peterson (1981): a baseline on the scale of age for each event
    /// number. A unit is at risk of an event once it has had the one before.
    Pwp,
    /// The same, on the scale of time since the last event.
    PwpGap,
    /// Wei, Lin and Weissfeld (1989): a baseline for each event number, with every unit at risk of
    /// each from the start, and common coefficients.
    Wlw,
    /// The general class of Peña (2006), 3.5, with a [`Repair`] and an [`EventEffect`].
    Dynamic,
    /// Counts with exposure, at a constant rate.
    Poisson,
    /// The same with a gamma frailty, which makes a unit's count negative binomial.
    #[serde(rename = "negbin")]
    NegativeBinomial,
    /// Ghosh and Lin (2002): proportional means where a terminal event, given by
    /// [`HistoriesBuilder::death`](crate::HistoriesBuilder::death), ends the events.
    GhoshLin,
    /// Liu, Wolfe and Huang (2004): a gamma frailty multiplies the rate of events, and a `power` of it
    /// the hazard of the terminal event, which has coefficients and a baseline of its own.
    JointFrailty,
}

impl Model {
    /// Whether the model has a frailty without being asked.
    pub fn implies_frailty(self) -> bool {
        matches!(self, Model::NegativeBinomial | Model::JointFrailty)
    }

    /// Whether it is a model for data with terminal events.
    pub fn needs_deaths(self) -> bool {
        matches!(self, Model::GhoshLin | Model::JointFrailty)
    }
}

/// How events at the same age enter a nonparametric baseline's likelihood.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ties {
    /// The tied units leave the risk set by equal steps.
    Efron,
    /// Each tied event sees the whole risk set.
    Breslow,
}

/// The form of the baseline hazard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Baseline {
    /// Any form.
    #[default]
    Nonparametric,
    /// The cumulative hazard is (age/`scale`)^`shape`.
    Weibull,
    /// The hazard of a gamma law with mean `shape` · `scale`.
    Gamma,
}

/// Where a standard error comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StandardErrors {
    /// The inverse of the observed information.
    #[default]
    Information,
    /// Refits that leave out one unit each.
    Jackknife,
    /// Refits to units drawn with replacement.
    Bootstrap,
}

/// What confidence intervals and p-values rest on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum IntervalBasis {
    /// [`Parameter::se`](crate::Parameter::se) and the normal distribution.
    Se,
    /// The sandwich and the normal distribution.
    Robust,
    /// The sandwich corrected for leverage, and Student's t. A parameter of the baseline has no
    /// correction, and takes the plain sandwich.
    Corrected,
    /// The percentiles of the bootstrap.
    Percentile,
}

impl IntervalBasis {
    pub(crate) fn is_sandwich(self) -> bool {
        matches!(self, IntervalBasis::Robust | IntervalBasis::Corrected)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Covariate {
    pub name: String,
    pub is_categorical: bool,
    pub reference: Option<String>,
}

/// A model and how to fit it.
#[derive(Clone, Debug)]
pub struct Regression {
    pub(crate) model: Model,
    pub(crate) covariates: Vec<Covariate>,
    pub(crate) formula: Option<Formula>,
    pub(crate) weights: Option<String>,
    pub(crate) by_event: bool,
    pub(crate) drops_missing: bool,
    pub(crate) repair: Repair,
    pub(crate) effect: EventEffect,
    pub(crate) baseline: Baseline,
    pub(crate) baseline_at: Option<Profile>,
    pub(crate) frailty: bool,
    pub(crate) ties: Ties,
    pub(crate) errors: StandardErrors,
    pub(crate) basis: Option<IntervalBasis>,
    pub(crate) link: Link,
    pub(crate) resamples: usize,
    pub(crate) seed: u64,
    pub(crate) level: f64,
    pub(crate) earlier_events: Option<String>,
    pub(crate) last_event: Option<u32>,
    pub(crate) max_iterations: usize,
    pub(crate) cancellation: Cancellation,
}

impl Regression {
    /// A model with no covariates, no frailty and a nonparametric baseline. Ties are Breslow's in
    /// the dynamic model and those with deaths, as in their papers, and Efron's in the others.
    pub fn new(model: Model) -> Regression {
        Regression {
            model,
            covariates: Vec::new(),
            formula: None,
            weights: None,
            by_event: false,
            drops_missing: false,
            repair: if model == Model::PwpGap { Repair::Perfect } else { Repair::Minimal },
            effect: EventEffect::None,
            baseline: Baseline::Nonparametric,
            baseline_at: None,
            frailty: model.implies_frailty(),
            ties: if model == Model::Dynamic || model.needs_deaths() {
                Ties::Breslow
            } else {
                Ties::Efron
            },
            errors: StandardErrors::Information,
            basis: None,
            link: Link::Exp,
            resamples: 2000,
            seed: 1,
            level: 0.95,
            earlier_events: None,
            last_event: None,
            max_iterations: 200,
            cancellation: Cancellation::new(),
        }
    }

    /// Adds covariates by their columns' names. A column of text is categorical, and its first level
    /// in sorted order is the reference.
    pub fn covariates<S: AsRef<str>>(mut self, names: impl IntoIterator<Item = S>) -> Self {
        for name in names {
            let name: String = name.as_ref().into();
            self.covariates.push(Covariate { name, is_categorical: false, reference: None });
        }
        self
    }

    /// Takes a covariate's values as levels even if they are numbers, and may name the reference
    /// level. The covariate is added if it is new.
    pub fn categorical(mut self, name: &str, reference: Option<&str>) -> Self {
        let reference: Option<String> = reference.map(String::from);
        let covariate = Covariate { name: name.into(), is_categorical: true, reference };
        match self.covariates.iter_mut().find(|known| known.name == name) {
            Some(known) => *known = covariate,
            None => self.covariates.push(covariate),
        }
        self
    }

    /// Sets the covariates, strata, cluster and offsets by a formula. Aliased columns are then left out
    /// with a warning, and [`categorical`](Regression::categorical) only describes its columns.
    pub fn formula(self, formula: Formula) -> Self {
        Regression { formula: Some(formula), ..self }
    }

    /// Names a column with each unit's case weight. Unlike copies, weights add no information:
    /// intervals come from the sandwich.
    pub fn weights(self, column: &str) -> Self {
        Regression { weights: Some(column.into()), ..self }
    }

    /// Gives each covariate a coefficient for each event number of PWP or WLW (Peña 2006, section 3).
    pub fn by_event(self, by_event: bool) -> Self {
        Regression { by_event, ..self }
    }

    /// Drops the rows in which a covariate, stratum, cluster or weight is missing, and counts them in
    /// a warning. Their events still count as earlier events.
    pub fn drop_missing(self, drops_missing: bool) -> Self {
        Regression { drops_missing, ..self }
    }

    /// Sets the dynamic model's effective age. Gap-time PWP takes [`Repair::Column`] too.
    pub fn repair(self, repair: Repair) -> Self {
        Regression { repair, ..self }
    }

    /// Sets the dynamic model's event effect.
    pub fn event_effect(self, effect: EventEffect) -> Self {
        Regression { effect, ..self }
    }

    /// Sets the form of the baseline, for the dynamic model or Andersen–Gill.
    pub fn baseline(self, baseline: Baseline) -> Self {
        Regression { baseline, ..self }
    }

    /// Sets the covariates of the unit that the baseline describes. By default they are 0, or at
    /// their reference levels.
    ///
    /// A multiple of a gamma hazard is not a gamma hazard, so under [`Baseline::Gamma`] this is part
    /// of the model. There the default is the covariates' means, which no offset changes.
    pub fn baseline_at(self, covariates: Profile) -> Self {
        Regression { baseline_at: Some(covariates), ..self }
    }

    /// Gives each unit an unseen gamma factor on its rate, of mean 1 and variance 1/`xi`.
    pub fn frailty(self, frailty: bool) -> Self {
        Regression { frailty: frailty || self.model.implies_frailty(), ..self }
    }

    /// Sets the treatment of ties.
    pub fn ties(self, ties: Ties) -> Self {
        Regression { ties, ..self }
    }

    /// Sets the source of [`Parameter::se`](crate::Parameter::se).
    pub fn standard_errors(self, errors: StandardErrors) -> Self {
        Regression { errors, ..self }
    }

    /// Sets whether intervals and p-values use the robust standard errors, where there are any.
    ///
    /// By default they do in the Cox-type models without frailty or jackknife, in which nothing
    /// else allows for the dependence among a unit's events.
    pub fn robust_limits(self, robust: bool) -> Self {
        self.interval_basis(if robust { IntervalBasis::Robust } else { IntervalBasis::Se })
    }

    /// Sets what intervals and p-values rest on. The default is that of
    /// [`robust_limits`](Regression::robust_limits), or under a bootstrap its percentiles.
    pub fn interval_basis(self, basis: IntervalBasis) -> Self {
        Regression { basis: Some(basis), ..self }
    }

    /// Sets the size and the seed of [`StandardErrors::Bootstrap`]; 2,000 and 1 by default.
    pub fn resamples(self, resamples: usize, seed: u64) -> Self {
        Regression { resamples, seed, ..self }
    }

    /// Sets how the covariates act on the rate.
    pub fn link(self, link: Link) -> Self {
        Regression { link, ..self }
    }

    /// Sets the confidence level; 0.95 by default.
    pub fn level(self, level: f64) -> Self {
        Regression { level, ..self }
    }

    /// Names a column with the number of events before each row, seen or not. It may be empty
    /// except after a gap.
    pub fn earlier_events(self, column: &str) -> Self {
        Regression { earlier_events: Some(column.into()), ..self }
    }

    /// Cuts each unit's follow-up at this event.
    pub fn last_event(self, event: u32) -> Self {
        Regression { last_event: Some(event), ..self }
    }

    /// Sets the most Newton steps of one search; 200 by default.
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Regression { max_iterations, ..self }
    }

    /// Has a fit stop with [`RegressionError::Cancelled`] once `cancellation` is cancelled.
    pub fn with_cancellation(self, cancellation: &Cancellation) -> Self {
        Regression { cancellation: cancellation.clone(), ..self }
    }

    /// The names of the columns that the model reads.
    pub fn columns(&self) -> Vec<&str> {
        let mut names = self.row_columns();
        names.extend(self.repair.column().into_iter().chain(self.earlier_events.as_deref()));
        distinct(names)
    }

    /// Fits the model.
    ///
    /// # Errors
    /// If the options conflict, a value is missing, the data do not identify the model, or the
    /// likelihood has no finite maximum.
    pub fn fit(&self, histories: &Histories) -> Result<Fit, RegressionError> {
        self.fit_with_progress(histories, |_, _| {})
    }

    /// Fits the model, and calls `progress` with the finished and total refits of a jackknife or
    /// a bootstrap.
    ///
    /// # Errors
    /// As [`fit`](Regression::fit).
    pub fn fit_with_progress(
        &self,
        histories: &Histories,
        progress: impl Fn(u64, u64) + Sync,
    ) -> Result<Fit, RegressionError> {
        self.check()?;
        let fit: Result<Fit, RegressionError> = Fit::new(self, histories, &progress);
        // Sums and searches that were cut short pass for other failures, or for missing limits.
        self.cancellation.check()?;
        fit
    }

    /// Checks the options alone, as every fit does first.
    ///
    /// # Errors
    /// If one is out of range, or two conflict.
    pub fn check(&self) -> Result<(), RegressionError> {
        self.repair.check()?;
        self.effect.check()?;
        if !(self.level > 0.0 && self.level < 1.0) {
            return Err(RegressionError::setting("the level", self.level, "one between 0 and 1"));
        } else if self.last_event == Some(0) {
            return Err(RegressionError::setting("the last event", 0, "1 or more"));
        }
        let is_resampled = self.errors == StandardErrors::Bootstrap;
        // The outermost of B resamples is the percentile 1/(B + 1).
        let has_tails = (self.resamples as f64 + 1.0) * (1.0 - self.level) / 2.0 > 1.0 - 1e-9;
        if is_resampled && !has_tails {
            let expected = "enough to put one in each tail (39 at a level of 0.95)";
            return Err(RegressionError::setting(
                "the number of resamples",
                self.resamples,
                expected,
            ));
        }
        let in_terms = |name: &String| {
            let is_it = |own: &Variable| matches!(&own.kind, Kind::Column(own) | Kind::Factor(own) if own == name);
            self.formula.as_ref().is_none_or(|formula| formula.variables.iter().any(is_it))
        };
        if let Some(stray) = self.covariates.iter().find(|own| !in_terms(&own.name)) {
            let name = format!("`{}`", stray.name);
            return Err(RegressionError::setting(
                "a categorical covariate",
                name,
                "a term of the formula",
            ));
        }
        self.conflict().map_or(Ok(()), |why| Err(RegressionError::Conflict(why)))
    }

    /// The basis that was asked for, or else the model's own.
    pub(crate) fn wanted_basis(&self) -> IntervalBasis {
        let is_marginal = (self.model != Model::Dynamic && !self.frailty) || self.needs_sandwich();
        self.basis.unwrap_or(match self.errors {
            StandardErrors::Information if is_marginal => IntervalBasis::Robust,
            StandardErrors::Bootstrap => IntervalBasis::Percentile,
            _ => IntervalBasis::Se,
        })
    }

    /// Whether the information overstates what the data know, whatever the process.
    pub(crate) fn needs_sandwich(&self) -> bool {
        self.cluster().is_some() || self.weights.is_some() || self.model == Model::GhoshLin
    }

    pub(crate) fn terms(&self) -> Cow<'_, Formula> {
        let of_columns = || Formula::of_columns(self.covariates.iter().map(|own| &own.name));
        self.formula.as_ref().map_or_else(|| Cow::Owned(of_columns()), Cow::Borrowed)
    }

    /// The columns that set a row's rate, baseline or weight.
    pub(crate) fn row_columns(&self) -> Vec<&str> {
        let mut names = match &self.formula {
            Some(formula) => formula.columns(),
            None => self.covariates.iter().map(|own| own.name.as_str()).collect(),
        };
        names.extend(self.weights.as_deref());
        names
    }

    pub(crate) fn cluster(&self) -> Option<&str> {
        self.formula.as_ref()?.cluster.as_deref()
    }

    pub(crate) fn leaves_out_aliased(&self) -> bool {
        self.formula.is_some() || self.by_event
    }

    pub(crate) fn is_of_counts(&self) -> bool {
        matches!(self.model, Model::Poisson | Model::NegativeBinomial)
    }

    pub(crate) fn is_semiparametric(&self) -> bool {
        self.baseline == Baseline::Nonparametric && !self.is_of_counts()
    }

    pub(crate) fn has_effect(&self) -> bool {
        !matches!(self.effect, EventEffect::None)
    }

    pub(crate) fn is_stratified(&self) -> bool {
        matches!(self.model, Model::Pwp | Model::PwpGap | Model::Wlw)
    }

    /// Whether the model depends on the number of earlier events.
    pub(crate) fn counts_events(&self) -> bool {
        self.is_stratified() || self.has_effect() || self.last_event.is_some()
    }
}
