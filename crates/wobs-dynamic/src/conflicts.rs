//! The options of a regression that cannot go together.

use crate::effect::EventEffect;
use crate::link::Link;
use crate::options::{Baseline, IntervalBasis, Model, Regression, StandardErrors, Ties};
use crate::repair::Repair;

impl Regression {
    /// The first conflict, in words.
    pub(crate) fn conflict(&self) -> Option<&'static str> {
        let (model, terms) = (self.model, self.terms());
        let is_parametric = self.baseline != Baseline::Nonparametric;
        let takes_repair = match model {
            Model::Dynamic => true,
            Model::PwpGap => matches!(self.repair, Repair::Perfect | Repair::Column(_)),
            _ => matches!(self.repair, Repair::Minimal),
        };
        let (basis, is_bent) = (self.wanted_basis(), self.link != Link::Exp);
        let is_of_means = model == Model::GhoshLin;
        let conflicts = [
            (!takes_repair, "only the dynamic model takes a kind of repair"),
            (
                model != Model::Dynamic && self.has_effect(),
                "only the dynamic model takes an event effect",
            ),
            (
                is_parametric && self.is_stratified(),
                "PWP and WLW have a nonparametric baseline for each event number, not a parametric one",
            ),
            (self.frailty && model == Model::Wlw, "WLW is a marginal model and takes no frailty"),
            (
                self.repair.is_estimated() && !is_parametric,
                "the degree of repair can be estimated only under a Weibull or gamma baseline",
            ),
            (
                self.frailty && is_of_means,
                "Ghosh and Lin's is a marginal model and takes no frailty",
            ),
            (
                basis.is_sandwich() && self.frailty && self.is_semiparametric(),
                match self.needs_sandwich() {
                    true => {
                        "with frailty and a nonparametric baseline, clusters and weights need a jackknife or a bootstrap"
                    }
                    false => {
                        "a frailty model with a nonparametric baseline has no robust standard errors"
                    }
                },
            ),
            (
                basis == IntervalBasis::Percentile && self.errors != StandardErrors::Bootstrap,
                "percentile intervals need bootstrap standard errors",
            ),
            (
                self.needs_sandwich() && matches!(self.effect, EventEffect::JelinskiMoranda),
                "a count of faults has only likelihood intervals, which allow for no clusters or weights",
            ),
            (is_bent && terms.terms.is_empty(), "a link needs covariates to act on"),
            (
                is_bent && self.baseline == Baseline::Gamma && self.baseline_at.is_some(),
                "under this link a gamma baseline is that of a unit whose covariates are 0",
            ),
            (
                self.formula.is_some() && self.covariates.iter().any(|own| !own.is_categorical),
                "a model has a formula or a list of covariates, not both",
            ),
            (
                self.by_event && (!self.is_stratified() || terms.terms.is_empty()),
                "coefficients by event number need PWP or WLW, and covariates",
            ),
            (
                !terms.strata.is_empty() && !self.is_semiparametric(),
                "only a nonparametric baseline has strata; here a factor does their work",
            ),
            (
                self.is_of_counts() && is_parametric,
                "a model of counts has a constant rate, and no other baseline",
            ),
            (
                model == Model::Poisson && self.frailty,
                "Poisson counts with frailty are the negative binomial model",
            ),
            (
                model.needs_deaths() && is_parametric,
                "the models with terminal events have nonparametric baselines",
            ),
            (
                model == Model::JointFrailty && (is_bent || self.ties != Ties::Breslow),
                "the joint frailty model has the link exp and Breslow's ties",
            ),
            (
                is_of_means && (self.errors != StandardErrors::Information || !basis.is_sandwich()),
                "Ghosh and Lin's model takes its errors from the sandwich, which allows for the estimated weights",
            ),
            (
                (model.needs_deaths() || self.is_of_counts())
                    && self.earlier_events.is_some()
                    && self.last_event.is_none(),
                "this model does not depend on the number of earlier events",
            ),
            (
                model.needs_deaths() && self.last_event.is_some(),
                "a model with terminal events follows each unit to its end, and not to one of its events",
            ),
        ];
        conflicts.into_iter().find_map(|(holds, why)| holds.then_some(why))
    }
}
