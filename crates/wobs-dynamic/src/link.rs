//! How the covariates act on the rate.

use std::f64::consts::LN_2;

use serde::Serialize;

/// The factor ψ(w) on the rate of a unit whose covariates give w = xβ (Peña 2006, 3.5). ψ(0) is 1.
///
/// Only under [`Link::Exp`] does the covariates' origin drop out of the model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Link {
    /// exp(w): the covariates' effects multiply.
    #[default]
    Exp,
    /// 1 + w: their excess relative rates add up. It must be positive on every row.
    Linear,
    /// log₂(1 + exp(w)): linear for a large w, and positive for all.
    Softplus,
}

impl Link {
    /// ln ψ(w); not finite where ψ is not positive.
    #[inline]
    pub(crate) fn log(self, w: f64) -> f64 {
        match self {
            Link::Exp => w,
            Link::Linear => w.ln_1p(),
            Link::Softplus => (softplus(w) / LN_2).ln(),
        }
    }

    /// The first two derivatives of ln ψ.
    #[inline]
    pub(crate) fn derivatives(self, w: f64) -> (f64, f64) {
        match self {
            Link::Exp => (1.0, 0.0),
            Link::Linear => ((1.0 + w).recip(), -(1.0 + w).powi(-2)),
            Link::Softplus => {
                let slope = ((1.0 + (-w).exp()) * softplus(w)).recip();
                (slope, slope * ((1.0 + w.exp()).recip() - slope))
            }
        }
    }

    /// The distance from w to a `value` on the scale on which Wald's intervals are symmetric, in the
    /// units of w. A linear link's is that of ln ψ, on which the likelihood is far less skewed.
    pub(crate) fn wald_distance(self, w: f64, value: f64) -> f64 {
        if self == Link::Linear && w > -1.0 {
            (1.0 + w) * (value.ln_1p() - w.ln_1p())
        } else {
            value - w
        }
    }

    /// The value at such a distance from w.
    pub(crate) fn wald_limit(self, w: f64, distance: f64) -> f64 {
        w + if self == Link::Linear && w > -1.0 {
            (1.0 + w) * (distance / (1.0 + w)).exp_m1()
        } else {
            distance
        }
    }

    /// ψ(w), or 0 where that is negative.
    pub(crate) fn factor(self, w: f64) -> f64 {
        match self {
            Link::Linear => (1.0 + w).max(0.0),
            _ => self.log(w).exp(),
        }
    }
}

fn softplus(w: f64) -> f64 {
    w.max(0.0) + (-w.abs()).exp().ln_1p()
}
