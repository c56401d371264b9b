//! What earlier events do to the rate.

use std::fmt::Debug;
use std::sync::Arc;

use crate::error::RegressionError;

/// Each component beyond the first adds a parameter.
const MAX_COMPONENTS: u32 = 100;

/// The factor ρ(k) on the rate of a unit with k earlier events (Peña 2006, 3.5). ρ(0) is 1.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum EventEffect {
    /// Earlier events do not matter.
    #[default]
    None,
    /// `alpha`ᵏ: each event multiplies the rate by the same factor.
    Geometric,
    /// `alpha_k` · (K − k)/K for a parallel system of K components, where `alpha_k` is the factor on
    /// each survivor once k have failed (example 1).
    LoadSharing {
        /// K, from 2 to 100.
        components: u32,
    },
    /// 1 − k/`alpha`, where a unit starts with `alpha` faults and each event removes one (example 2).
    JelinskiMoranda,
    /// A rule of your own.
    Custom(Arc<dyn EffectRule>),
}

/// An event effect of your own. The fit differentiates it numerically.
///
/// ```
/// use wobs_dynamic::{EffectParameter, EffectRule, EventEffect};
///
/// /// The first event changes the rate, and later ones change nothing more.
/// #[derive(Debug)]
/// struct FirstEvent;
///
/// impl EffectRule for FirstEvent {
///     fn parameters(&self) -> Vec<EffectParameter> {
///         vec![EffectParameter::positive("after_first", 1.0)]
///     }
///
///     fn log_factor(&self, earlier: u32, values: &[f64]) -> f64 {
///         if earlier == 0 { 0.0 } else { values[0].ln() }
///     }
/// }
///
/// let effect = EventEffect::Custom(std::sync::Arc::new(FirstEvent));
/// assert_eq!(effect.name(), "custom");
/// ```
pub trait EffectRule: Debug + Send + Sync {
    /// The parameters to estimate.
    fn parameters(&self) -> Vec<EffectParameter>;

    /// ln ρ after `earlier` events, with one value for each parameter; −∞ where no event can follow.
    fn log_factor(&self, earlier: u32, values: &[f64]) -> f64;

    /// The name under which results are reported.
    fn name(&self) -> &str {
        "custom"
    }
}

/// A parameter of an [`EffectRule`].
#[derive(Clone, Debug, PartialEq)]
pub struct EffectParameter {
    pub(crate) name: String,
    pub(crate) scale: Scale,
    pub(crate) neutral: f64,
}

impl EffectParameter {
    /// A parameter that may take any value. The search starts at `neutral`, the value that its
    /// p-value tests.
    pub fn real(name: &str, neutral: f64) -> EffectParameter {
        EffectParameter { name: name.into(), scale: Scale::Linear, neutral }
    }

    /// The same for a positive parameter. Its interval is symmetric on the log scale.
    pub fn positive(name: &str, neutral: f64) -> EffectParameter {
        EffectParameter { name: name.into(), scale: Scale::Log, neutral }
    }
}

/// The scale on which a parameter is searched for, and on which its interval is symmetric.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    Linear,
    Log,
    Reciprocal,
}

impl Scale {
    pub fn working(self, value: f64) -> f64 {
        match self {
            Scale::Linear => value,
            Scale::Log => value.ln(),
            Scale::Reciprocal => value.recip(),
        }
    }

    pub fn natural(self, working: f64) -> f64 {
        if self == Scale::Log { working.exp() } else { self.working(working) }
    }

    /// The size of the derivative of [`natural`](Scale::natural).
    pub fn stretch(self, working: f64) -> f64 {
        match self {
            Scale::Linear => 1.0,
            Scale::Log => working.exp(),
            Scale::Reciprocal => (working * working).recip(),
        }
    }
}

impl EventEffect {
    /// The name that the command line uses.
    pub fn name(&self) -> &str {
        match self {
            EventEffect::None => "none",
            EventEffect::Geometric => "geometric",
            EventEffect::LoadSharing { .. } => "load-sharing",
            EventEffect::JelinskiMoranda => "jelinski-moranda",
            EventEffect::Custom(rule) => rule.name(),
        }
    }

    pub(crate) fn check(&self) -> Result<(), RegressionError> {
        match *self {
            EventEffect::LoadSharing { components }
                if !(2..=MAX_COMPONENTS).contains(&components) =>
            {
                Err(RegressionError::setting("the number of components", components, "2 to 100"))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn parameters(&self) -> Vec<EffectParameter> {
        match self {
            EventEffect::None => Vec::new(),
            EventEffect::Geometric => vec![EffectParameter::positive("alpha", 1.0)],
            EventEffect::LoadSharing { components } => (1..*components)
                .map(|k| EffectParameter::positive(&format!("alpha_{k}"), 1.0))
                .collect(),
            EventEffect::JelinskiMoranda => {
                let (scale, neutral) = (Scale::Reciprocal, f64::INFINITY);
                vec![EffectParameter { name: "alpha".into(), scale, neutral }]
            }
            EventEffect::Custom(rule) => rule.parameters(),
        }
    }

    /// ln ρ, given a value for each of the [`parameters`](EventEffect::parameters).
    pub(crate) fn log_factor(&self, earlier: u32, values: &[f64]) -> f64 {
        let k: f64 = f64::from(earlier);
        match self {
            EventEffect::Custom(rule) => rule.log_factor(earlier, values),
            EventEffect::None => 0.0,
            _ if earlier == 0 => 0.0,
            EventEffect::Geometric => k * values[0].ln(),
            EventEffect::LoadSharing { components } => match values.get(earlier as usize - 1) {
                Some(share) => (share * (1.0 - k / f64::from(*components))).ln(),
                None => f64::NEG_INFINITY,
            },
            EventEffect::JelinskiMoranda => (-k / values[0]).max(-1.0).ln_1p(),
        }
    }
}
