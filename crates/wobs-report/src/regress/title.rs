//! A regression model in words.

use wobs::regress::{EffectKind, ModelOptions, RepairKind};
use wobs::stats::dynamic::{Baseline, Fit, Link, Model};

use crate::number;

pub(super) fn title(options: &ModelOptions) -> String {
    let repair = match options.repair_kind() {
        RepairKind::Mixed => "perfect or minimal repair".into(),
        RepairKind::Kijima1 => "Kijima type I repair".into(),
        RepairKind::Kijima2 => "Kijima type II repair".into(),
        RepairKind::Column => "effective ages from the data".into(),
        other => format!("{} repair", other.name()),
    };
    let mut title = match options.family() {
        Model::AndersenGill => "Andersen–Gill model".into(),
        Model::Pwp => "Prentice–Williams–Peterson model in total time".into(),
        Model::PwpGap => "Prentice–Williams–Peterson model in gap time".into(),
        Model::Wlw => "Wei–Lin–Weissfeld model".into(),
        Model::Poisson => "Poisson regression".into(),
        Model::NegativeBinomial => "Negative binomial regression".into(),
        Model::JointFrailty => "Joint gamma frailty model of events and death".into(),
        Model::GhoshLin => "Ghosh–Lin model of the mean count".into(),
        _ => format!("Dynamic model, {repair}"),
    };
    title += &options.degree.map(|degree| format!(" of degree {degree}")).unwrap_or_default();
    title += match options.event_effect {
        Some(EffectKind::Geometric) => ", geometric event effect",
        Some(EffectKind::LoadSharing) => ", load sharing",
        Some(EffectKind::JelinskiMoranda) => ", Jelinski–Moranda event effect",
        _ => "",
    };
    title += match options.baseline {
        Baseline::Weibull => ", Weibull baseline",
        Baseline::Gamma => ", gamma baseline",
        _ => "",
    };
    title += match options.link {
        Link::Linear => ", linear link",
        Link::Softplus => ", softplus link",
        _ => "",
    };
    title
        + if options.frailty && !options.family().implies_frailty() {
            ", gamma frailty"
        } else {
            ""
        }
}

/// The covariates of the unit that the baseline describes.
pub(super) fn baseline_unit(fit: &Fit) -> String {
    if fit.baseline_at.iter().all(|(_, value)| *value == 0.0) {
        return "covariates at 0 or at their reference levels".into();
    }
    let each = fit.baseline_at.iter().map(|(name, value)| format!("{name} {}", number(*value)));
    each.collect::<Vec<_>>().join(", ")
}
