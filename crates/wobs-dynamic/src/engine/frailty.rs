//! The gamma frailty, integrated out of one unit's likelihood.

use super::sums::over_counts;

/// A unit's term of the log likelihood, with derivatives in the logarithm of the variance θ = 1/ξ.
#[derive(Clone, Copy, Debug)]
pub struct Marginal {
    pub value: f64,
    pub slope: f64,
    pub curve: f64,
}

impl Marginal {
    /// Peña (2006), 4.15, less the events' log rates, for N `events` where A were `expected`:
    /// Σ ln(1 + jθ) over j < N, minus (N + 1/θ) ln(1 + Aθ). This form holds its digits as θ → 0.
    pub fn new(events: f64, expected: f64, variance: f64) -> Marginal {
        if variance == 0.0 {
            return Marginal { value: -expected, slope: 0.0, curve: 0.0 };
        }
        let (xi, log) = (variance.recip(), (expected * variance).ln_1p());
        let share: f64 = expected * variance / (1.0 + expected * variance);
        let mut term = Marginal {
            value: -(xi + events) * log,
            slope: xi * (log - share) - events * share,
            curve: xi * (2.0 * share - log) - (xi + events) * share * (1.0 - share),
        };
        over_counts(events, |earlier, weight| {
            let growth: f64 = earlier * variance;
            term.value += weight * growth.ln_1p();
            term.slope += weight * growth / (1.0 + growth);
            term.curve += weight * growth / (1.0 + growth).powi(2);
        });
        term
    }
}

/// The mean of a unit's frailty given its history.
pub fn posterior_mean(events: f64, expected: f64, variance: f64) -> f64 {
    (1.0 + events * variance) / (1.0 + expected * variance)
}

/// The chance of no event over a cumulative `hazard`, averaged over a gamma frailty of mean 1.
pub fn survival(hazard: f64, variance: f64) -> f64 {
    if variance == 0.0 { (-hazard).exp() } else { (-(hazard * variance).ln_1p() / variance).exp() }
}
