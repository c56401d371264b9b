//! A frailty that acts on events and on death, integrated out of one unit's likelihood.

use wobs_math::distributions::{digamma, ln_gamma, trigamma};

/// The trapezoidal rule errs by about 1e-10 with steps of this many standard deviations,
const STEP_IN_SPREADS: f64 = 0.5;
/// if they are also short enough for a tail like exp(−exp(x)).
const LONGEST_STEP: f64 = 0.28;
/// A node with less than this share of the peak's weight ends a tail.
const LAST_WEIGHT: f64 = 1e-14;
/// A tail that needs more nodes belongs to a variance in the hundreds.
const MAX_NODES: usize = 20_000;
/// The nodes need only be centred within this many standard deviations of the peak.
const NEAR_PEAK: f64 = 1e-2;
const MAX_PEAK_STEPS: usize = 200;

/// A gamma frailty ν of mean 1 and variance 1/`xi`, of which the hazard of death takes a `power`.
#[derive(Clone, Copy)]
pub struct Prior {
    xi: f64,
    power: f64,
    /// ln(ξ^ξ/Γ(ξ)) − ξ, and its first two derivatives in ξ.
    constant: [f64; 3],
}

/// A unit's term of the log likelihood, with derivatives in its expected events A, its cumulative hazard
/// of death B, the power, and the logarithm of the variance.
#[derive(Clone, Copy, Default)]
pub struct Posterior {
    pub value: f64,
    /// The first two are minus the means of ν and of its power.
    pub slopes: [f64; 4],
    pub curves: [[f64; 4]; 4],
}

impl Prior {
    pub fn new(power: f64, log_variance: f64) -> Prior {
        let xi = (-log_variance).exp();
        let constant =
            [xi * xi.ln() - ln_gamma(xi) - xi, xi.ln() - digamma(xi), xi.recip() - trigamma(xi)];
        Prior { xi, power, constant }
    }

    /// ln ∫ ν^(N + γδ) exp(−νA − ν^γ B) over the prior, for the `counts` N and δ and the `expected` A and
    /// B. The integrand is log-concave in x = ln ν, which is the variable of integration.
    pub fn posterior(&self, counts: [f64; 2], [events, deaths]: [f64; 2]) -> Option<Posterior> {
        let Prior { xi, power, constant } = *self;
        let (shape, rate) = (counts[0] + power * counts[1] + xi, events + xi);
        let (peak, spread) = self.peak(shape, rate, deaths)?;
        let step = (STEP_IN_SPREADS * spread).min(LONGEST_STEP / power.abs().max(1.0));
        let log_weight = |x: f64, nu: f64, raised: f64| shape * x - rate * nu - deaths * raised;
        let scores = |x: f64, nu: f64, raised: f64| {
            [-nu, -raised, x * (counts[1] - deaths * raised), -xi * (x - nu + 1.0 + constant[1])]
        };
        let centre = (peak.exp(), (power * peak).exp());
        let (top, origin) =
            (log_weight(peak, centre.0, centre.1), scores(peak, centre.0, centre.1));
        // The moments of the scores about their values at the peak, and those of x against ν^γ.
        let (mut mass, mut first, mut second, mut bends) = (0.0, [0.0; 4], [[0.0; 4]; 4], [0.0; 2]);
        for (step, skipped) in [(step, 0), (-step, 1)] {
            let (growth, (mut nu, mut raised)) = ((step.exp(), (power * step).exp()), centre);
            for node in 0.. {
                let x = peak + step * node as f64;
                let weight = (log_weight(x, nu, raised) - top).exp();
                if weight < LAST_WEIGHT {
                    break;
                } else if node == MAX_NODES || weight.is_nan() {
                    return None;
                } else if node >= skipped {
                    let own = scores(x, nu, raised);
                    mass += weight;
                    for a in 0..4 {
                        let moment = weight * (own[a] - origin[a]);
                        first[a] += moment;
                        for b in 0..=a {
                            second[a][b] += moment * (own[b] - origin[b]);
                        }
                    }
                    bends = [bends[0] + weight * raised * x, bends[1] + weight * raised * x * x];
                }
                (nu, raised) = (nu * growth.0, raised * growth.1);
            }
        }
        let slopes: [f64; 4] = std::array::from_fn(|a| origin[a] + first[a] / mass);
        let covariance =
            |a: usize, b: usize| (second[a.max(b)][a.min(b)] - first[a] * first[b] / mass) / mass;
        let mut curves: [[f64; 4]; 4] =
            std::array::from_fn(|a| std::array::from_fn(|b| covariance(a, b)));
        curves[1][2] -= bends[0] / mass;
        curves[2][1] = curves[1][2];
        curves[2][2] -= deaths * bends[1] / mass;
        curves[3][3] += xi * xi * constant[2] - slopes[3];
        Some(Posterior { value: top + xi + constant[0] + (mass * step).ln(), slopes, curves })
    }

    /// The greatest value of shape·x − rate·eˣ − deaths·exp(γx), and the standard deviation there.
    fn peak(&self, shape: f64, rate: f64, deaths: f64) -> Option<(f64, f64)> {
        let (mut x, reach) = ((shape.max(self.xi) / rate).ln(), self.power.abs().max(1.0).recip());
        for _ in 0..MAX_PEAK_STEPS {
            let (of_events, of_deaths) =
                (rate * x.exp(), deaths * self.power * (self.power * x).exp());
            let (slope, curve) =
                (shape - of_events - of_deaths, of_events + self.power * of_deaths);
            if slope * slope < NEAR_PEAK * NEAR_PEAK * curve {
                return Some((x, curve.sqrt().recip()));
            }
            x += (slope / curve).clamp(-reach, reach);
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::frailty::Marginal;

    /// With a power of 1 a death is one more event, and with 0 it says nothing of the frailty.
    #[test]
    fn powers_of_one_and_zero_have_closed_forms() {
        for variance in [0.002, 0.5, 8.0_f64] {
            for (events, expected) in [(0.0, 0.0), (0.0, 3.0), (2.0, 0.1), (300.0, 40.0)] {
                let at = |power| {
                    Prior::new(power, variance.ln())
                        .posterior([events, 1.0], [expected, 0.7])
                        .unwrap()
                };
                let [one, zero] = [
                    Marginal::new(events + 1.0, expected + 0.7, variance),
                    Marginal::new(events, expected, variance),
                ];
                for (found, exact, more) in [(at(1.0), one, 0.0), (at(0.0), zero, -0.7)] {
                    let errors = [
                        found.value - exact.value - more,
                        found.slopes[3] - exact.slope,
                        found.curves[3][3] - exact.curve,
                    ];
                    assert!(
                        errors.iter().all(|error| error.abs() < 1e-7),
                        "{variance} {events} {errors:?}"
                    );
                }
            }
        }
    }
}
