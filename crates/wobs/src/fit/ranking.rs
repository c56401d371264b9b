//! The models, ranked by AIC.

use rayon::prelude::*;
use wobs_data::Sample;
use wobs_nhpp::Model;

use crate::Notice;
use crate::model::Process;

/// A model's place among the others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RankedModel {
    /// The form of its intensity.
    pub model: Model,
    /// Whether it has a gamma frailty.
    pub frailty: bool,
    /// Its greatest log-likelihood.
    pub log_likelihood: f64,
    /// Akaike's information criterion.
    pub aic: f64,
    /// How far that is above the least.
    pub behind_best: f64,
}

/// The usual models and the chosen one, with and without frailty, best first; and a notice for each
/// that cannot be fitted.
pub(super) fn rank(sample: &Sample, chosen: &Process) -> (Vec<RankedModel>, Vec<Notice>) {
    let mut models = vec![&Model::Hpp, &Model::Power, &Model::Loglinear];
    models.extend((!models.contains(&&chosen.model)).then_some(&chosen.model));
    let fit = |(model, frailty): (&Model, bool)| match chosen
        .estimator()
        .model(model.clone())
        .frailty(frailty)
        .fit(sample)
    {
        Ok(fit) => {
            let (log_likelihood, aic) = (fit.log_likelihood(), fit.aic());
            Ok(RankedModel { model: model.clone(), frailty, log_likelihood, aic, behind_best: 0.0 })
        }
        Err(why) => {
            let (name, with) = (model.name(), if frailty { " with frailty" } else { "" });
            Err(Notice::new("not_ranked", format!("{name}{with} is not ranked: {why}")))
        }
    };
    let candidates: Vec<_> = models
        .iter()
        .flat_map(|&model| [(model, false), (model, true)])
        .filter(|own| chosen.has_histories || !own.1)
        .collect();
    let fits: Vec<_> = candidates.into_par_iter().map(fit).collect();
    let (mut ranked, mut notices) = (Vec::new(), Vec::new());
    for fit in fits {
        fit.map_or_else(|notice| notices.push(notice), |model| ranked.push(model));
    }
    ranked.sort_by(|a, b| a.aic.total_cmp(&b.aic));
    let best = ranked.first().map_or(0.0, |first| first.aic);
    ranked.iter_mut().for_each(|model| model.behind_best = model.aic - best);
    (ranked, notices)
}
