//! The limits of n times the variance, from the theorems of Zuo (2010), chapter 4.

use wobs_data::Window;
use wobs_nhpp::Model;
use wobs_sim::{Rate, SimError};

/// A rate whose logarithm is linear in x, which is the age or the age's logarithm.
#[derive(Clone, Copy)]
pub enum Truth {
    Power { beta: f64, eta: f64 },
    Loglinear { gamma0: f64, gamma1: f64 },
}

/// A stretch of age, and the chance that a unit is watched in it.
pub type Stretch = (Window, f64);

impl Truth {
    pub fn rate(self) -> Result<Rate, SimError> {
        match self {
            Truth::Power { beta, eta } => Rate::power_law(beta, eta),
            Truth::Loglinear { gamma0, gamma1 } => Rate::log_linear(gamma0, gamma1),
        }
    }

    pub fn model(self) -> Model {
        match self {
            Truth::Power { .. } => Model::Power,
            Truth::Loglinear { .. } => Model::Loglinear,
        }
    }

    /// The integrals of the rate times 1, x and x² between two ages.
    fn moments(self, start: f64, end: f64) -> [f64; 3] {
        let antiderivatives = |age: f64| {
            let (level, x, slope): (f64, f64, f64) = match self {
                Truth::Power { .. } if age == 0.0 => return [0.0; 3],
                Truth::Power { beta, eta } => ((age / eta).powf(beta), age.ln(), beta),
                Truth::Loglinear { gamma0, gamma1 } => {
                    ((gamma0 + gamma1 * age).exp() / gamma1, age, gamma1)
                }
            };
            let centre: f64 = x - 1.0 / slope;
            [level, level * centre, level * (centre * centre + slope.powi(-2))]
        };
        let (from, to) = (antiderivatives(start), antiderivatives(end));
        std::array::from_fn(|power| to[power] - from[power])
    }

    /// Condition NP(A) of §4.3.2: σ²(age) = ∫ rate/chance.
    pub fn nonparametric_limit(self, stretches: &[Stretch], age: f64) -> f64 {
        let part = |(window, chance): &Stretch| {
            self.moments(window.start.min(age), window.end.min(age))[0] / chance
        };
        stretches.iter().map(part).sum()
    }

    /// Theorem VI.1.2 of §4.4.2 with the delta method: g′Σ⁻¹g, where Σ is equation 4.4 and g the
    /// gradient of the MCF. It is the same in any parameters, so we take the intercept and slope in x.
    pub fn nhpp_limit(self, stretches: &[Stretch], age: f64) -> f64 {
        let [a, b, c]: [f64; 3] = std::array::from_fn(|power| {
            let part =
                |(window, chance): &Stretch| chance * self.moments(window.start, window.end)[power];
            stretches.iter().map(part).sum()
        });
        let [g, h, _] = self.moments(0.0, age);
        (c * g * g - 2.0 * b * g * h + a * h * h) / (a * c - b * b)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_equal_answers_on_paper() {
        let (power, always) =
            (Truth::Power { beta: 2.0, eta: 1.0 }, [(Window::new(0.0, 3.0), 1.0)]);
        // On complete data ln MCF(t) = ln MCF(3) + β ln(t/3), from two independent estimates.
        let expected = 1.0 / 9.0 * (1.0 + (2.0 * 3_f64.ln()).powi(2));
        assert!((power.nhpp_limit(&always, 1.0) - expected).abs() < 1e-12);
        let halves = [(Window::new(0.0, 1.0), 1.0), (Window::new(1.0, 3.0), 0.5)];
        assert!((power.nonparametric_limit(&halves, 2.0) - (1.0 + 3.0 / 0.5)).abs() < 1e-12);
    }

    #[test]
    fn moments_equal_a_sum_over_slices() {
        let loglinear = Truth::Loglinear { gamma0: 0.3, gamma1: -0.8 };
        type Curve = fn(f64) -> f64;
        let cases: [(Truth, Curve); 2] =
            [(Truth::Power { beta: 1.5, eta: 2.0 }, f64::ln), (loglinear, |age| age)];
        for (truth, x) in cases {
            let rate = truth.rate().unwrap();
            for (power, moment) in (0..).zip(truth.moments(0.0, 2.0)) {
                let slice = |i: i32| {
                    let age = |part: f64| (f64::from(i) + part) / 50_000.0;
                    (rate.cumulative(age(1.0)) - rate.cumulative(age(0.0)))
                        * x(age(0.5)).powi(power)
                };
                assert!(((0..100_000).map(slice).sum::<f64>() - moment).abs() < 1e-5);
            }
        }
    }
}
