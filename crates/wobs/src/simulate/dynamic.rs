//! The options of the dynamic model, and the process that they make.

use wobs_dynamic::{Degree, Process, Repair};
use wobs_io::Remedy;

use super::{impossible, notation, parsed};
use crate::options::Rule;
use crate::regress::{EffectKind, RepairKind};
use crate::{Document, Error};

/// The columns that a covariate's name would clash with.
const TAKEN: [&str; 9] =
    ["unit", "id", "time", "start", "stop", "event", "perfect", "earlier_events", "effective_age"];

choices! {
    /// The form of a simulated baseline hazard.
    #[derive(Default)]
    pub enum Hazard {
        /// That of a Weibull distribution
        #[default]
        Weibull = "weibull",
        /// That of a gamma distribution
        Gamma = "gamma",
    }
}

options! {
    /// The dynamic model of [`regress`](crate::regress).
    pub struct DynamicOptions {
        /// Draw events from the dynamic model; any option below implies it
        dynamic: bool;
        /// The form of the baseline hazard
        baseline: Option<Hazard> => default("weibull");
        /// Its shape
        baseline_shape: Option<f64> => value("SHAPE"), rule(Rule::Positive), default("1");
        /// Its scale
        baseline_scale: Option<f64> => value("SCALE"), rule(Rule::Positive), default("1");
        /// What a repair does to the effective age
        repair: Option<RepairKind> => default("minimal");
        /// The share of age that a Kijima repair leaves
        degree: Option<f64> => value("Q"), rule(Rule::NotNegative);
        /// The chance that a `mixed` repair is perfect; the column `perfect` records it
        perfect_share: Option<f64> => value("P"), rule(Rule::NotNegative);
        /// What earlier events do to the intensity
        event_effect: Option<EffectKind> => default("none");
        /// The event effect's parameter; for load sharing, one for each component but the first
        alpha: Vec<f64> => value("A1,…"), rule(Rule::Positive);
        /// The components that share the load
        components: Option<u32> => value("K"), default("one more than the values of --alpha");
        /// Give units a gamma frailty of variance 1/XI
        xi: Option<f64> => value("XI"), rule(Rule::Positive);
        /// A covariate and its coefficient; its distribution LAW is binary (the default), normal or
        /// uniform; may be repeated
        covariate: Vec<String> => value("NAME=BETA[:LAW]"), repeated,
            rule(Rule::Notation(|text| notation::covariate(text).map(drop)));
    }
}

impl DynamicOptions {
    fn with_repair(&self, base: Process) -> Result<Process, Error> {
        let lacking = |option, kind| {
            Error::missing(
                "this kind of repair needs its parameter",
                Remedy::new("").ask(option, kind),
            )
        };
        match (self.repair.unwrap_or_default(), self.degree, self.perfect_share) {
            (RepairKind::Minimal, None, None) => Ok(base),
            (RepairKind::Perfect, None, None) => Ok(base.repair(Repair::Perfect)),
            (RepairKind::Mixed, None, Some(share)) => Ok(base.perfect_share(share)),
            (RepairKind::Kijima1, Some(q), None) => {
                Ok(base.repair(Repair::KijimaI(Degree::Given(q))))
            }
            (RepairKind::Kijima2, Some(q), None) => {
                Ok(base.repair(Repair::KijimaII(Degree::Given(q))))
            }
            (RepairKind::Mixed, None, None) => Err(lacking("perfect_share", "P")),
            (RepairKind::Kijima1 | RepairKind::Kijima2, None, None) => Err(lacking("degree", "Q")),
            (RepairKind::Column, ..) => {
                Err(Error::invalid("repair", "a simulation has no column to read"))
            }
            (_, Some(_), _) => Err(Error::conflict(
                "a degree goes with Kijima's repairs alone",
                Remedy::new("for type I").set("repair", "kijima1").remove("perfect_share"),
            )),
            _ => Err(Error::conflict(
                "a share of perfect repairs goes with mixed repair alone",
                Remedy::new("").set("repair", "mixed"),
            )),
        }
    }

    pub(super) fn process(&self) -> Result<Process, Error> {
        let (shape, scale) =
            (self.baseline_shape.unwrap_or(1.0), self.baseline_scale.unwrap_or(1.0));
        let mut process = self.with_repair(match self.baseline.unwrap_or_default() {
            Hazard::Weibull => Process::weibull(shape, scale),
            Hazard::Gamma => Process::gamma(shape, scale),
        })?;
        let effect = self.event_effect.unwrap_or_default();
        if (effect == EffectKind::None) != self.alpha.is_empty() {
            let (option, kind) =
                if self.alpha.is_empty() { ("alpha", "A") } else { ("event_effect", "EFFECT") };
            let message = "an event effect and its parameter need each other";
            return Err(Error::missing(message, Remedy::new("").ask(option, kind)));
        }
        let implied = (effect == EffectKind::LoadSharing).then_some(self.alpha.len() as u32 + 1);
        process = process.event_effect(effect.build(self.components.or(implied))?, &self.alpha);
        let mut taken = TAKEN.to_vec();
        for (name, distribution, coefficient) in
            parsed("covariate", &self.covariate, notation::covariate)?
        {
            if taken.iter().any(|taken| taken.eq_ignore_ascii_case(name)) {
                return Err(Error::invalid(
                    "covariate",
                    format!("there is already a column `{name}`"),
                ));
            }
            taken.push(name);
            process = process.covariate(distribution, coefficient);
        }
        process = process.xi(self.xi.unwrap_or(f64::INFINITY));
        process.check().map_err(impossible)?;
        Ok(process)
    }

    pub(super) fn covariate_names(&self) -> Result<Vec<&str>, Error> {
        parsed("covariate", &self.covariate, |text| Ok(notation::covariate(text)?.0))
    }

    pub(super) fn record(&self, document: &mut Document) {
        document
            .setting("dynamic", true)
            .setting("baseline", self.baseline.unwrap_or_default().name());
        document.setting("baseline_shape", self.baseline_shape.unwrap_or(1.0));
        document.setting("baseline_scale", self.baseline_scale.unwrap_or(1.0));
        document
            .setting("repair", self.repair.unwrap_or_default().name())
            .setting("degree", self.degree);
        document.setting("perfect_share", self.perfect_share).setting("xi", self.xi);
        document.setting("event_effect", self.event_effect.unwrap_or_default().name());
        document.setting("alpha", &self.alpha).setting("covariate", &self.covariate);
    }
}
