//! The named values of the regression's options.

use wobs_dynamic::{
    AgeScale, Baseline, EventEffect, IntervalBasis, Link, Model, StandardErrors, Ties,
};
use wobs_io::Remedy;

use crate::Error;

choices! {
    impl Model {
        /// Andersen–Gill: one baseline by age; allows gaps
        AndersenGill = "ag",
        /// Prentice–Williams–Peterson: a baseline by age for each event number
        Pwp = "pwp",
        /// The same, by time since the last event
        PwpGap = "pwp-gap",
        /// Wei–Lin–Weissfeld: every unit is at risk of each event number from the start
        Wlw = "wlw",
        /// Peña's general model, with --repair and --event-effect
        Dynamic = "dynamic",
        /// Counts with exposure, at a constant rate
        Poisson = "poisson",
        /// The same with overdispersion: negative binomial regression
        NegativeBinomial = "negbin" | "negative-binomial",
        /// Ghosh–Lin: the mean count when units die; needs --terminal
        GhoshLin = "ghosh-lin",
        /// A frailty that the rate and the hazard of death share; needs --terminal
        JointFrailty = "joint-frailty",
    }
}

choices! {
    impl Baseline {
        Nonparametric = "nonparametric",
        Weibull = "weibull",
        Gamma = "gamma",
    }
}

choices! {
    impl Ties {
        Efron = "efron",
        Breslow = "breslow",
    }
}

choices! {
    impl StandardErrors {
        Information = "information",
        Jackknife = "jackknife",
        Bootstrap = "bootstrap",
    }
}

choices! {
    impl Link {
        /// exp(xβ): effects multiply
        Exp = "exp",
        /// 1 + xβ: excess relative rates add up
        Linear = "linear",
        /// log2(1 + exp(xβ)): nearly linear, and always positive
        Softplus = "softplus",
    }
}

choices! {
    /// What a repair does to a unit's effective age.
    #[derive(Default)]
    pub enum RepairKind {
        /// As bad as old
        #[default]
        Minimal = "minimal",
        /// As good as new
        Perfect = "perfect",
        /// Perfect after some events and minimal after the others
        Mixed = "mixed",
        /// Keeps the share --degree of the age gained since the last repair
        Kijima1 = "kijima1" | "kijima-1" | "kijima-i",
        /// Keeps the share --degree of the whole effective age
        Kijima2 = "kijima2" | "kijima-2" | "kijima-ii",
        /// The effective age at each row's start is in the data
        Column = "column",
    }
}

choices! {
    /// What earlier events do to the intensity.
    #[derive(Default)]
    pub enum EffectKind {
        /// Earlier events do not matter
        #[default]
        None = "none",
        /// Each event multiplies the intensity by alpha
        Geometric = "geometric",
        /// Of --components in parallel, each survivor's intensity is multiplied by alpha_k once k
        /// have failed
        LoadSharing = "load-sharing",
        /// A unit starts with alpha faults, and each event removes one
        JelinskiMoranda = "jelinski-moranda",
    }
}

impl EffectKind {
    pub(crate) fn build(self, components: Option<u32>) -> Result<EventEffect, Error> {
        match (self, components) {
            (EffectKind::None, None) => Ok(EventEffect::None),
            (EffectKind::Geometric, None) => Ok(EventEffect::Geometric),
            (EffectKind::JelinskiMoranda, None) => Ok(EventEffect::JelinskiMoranda),
            (EffectKind::LoadSharing, Some(components)) => {
                Ok(EventEffect::LoadSharing { components })
            }
            (EffectKind::LoadSharing, None) => Err(Error::missing(
                "load sharing needs the number of components",
                Remedy::new("").ask("components", "K"),
            )),
            (_, Some(_)) => Err(Error::conflict(
                "only load sharing has components",
                Remedy::new("").set("event_effect", "load-sharing"),
            )),
        }
    }
}

choices! {
    /// The standard error behind confidence intervals and p-values.
    pub enum Limits {
        /// That of --se
        Se = "se",
        /// The sandwich standard error
        Robust = "robust",
        /// The sandwich corrected for leverage, with Student's t
        Corrected = "corrected",
        /// The percentiles of --se bootstrap
        Percentile = "percentile",
    }
}

impl Limits {
    pub(super) fn basis(self) -> IntervalBasis {
        match self {
            Limits::Se => IntervalBasis::Se,
            Limits::Robust => IntervalBasis::Robust,
            Limits::Corrected => IntervalBasis::Corrected,
            Limits::Percentile => IntervalBasis::Percentile,
        }
    }
}

choices! {
    /// A table beside the parameters.
    pub enum Detail {
        /// The baseline's cumulative hazard and survivor curve
        Baseline = "baseline",
        /// Each unit's multiplier (its frailty) and martingale residual
        Units = "units" | "residuals" | "frailties",
        /// The survivor curve of the time to the next event
        NextEvent = "next-event",
        /// The predicted mean cumulative function of each --given unit
        Predicted = "predicted" | "mean",
        /// The mean of each arm, averaged over the sample's covariates, and the differences
        Arms = "arms",
        /// The tests of proportional rates
        Proportional = "proportional",
        /// Each coefficient on several stretches of age
        Effects = "effects",
        /// Each unit's influence on each estimate
        Influence = "influence" | "dfbeta",
    }
}

choices! {
    impl AgeScale {
        Identity = "identity",
        Log = "log",
        Rank = "rank",
    }
}
