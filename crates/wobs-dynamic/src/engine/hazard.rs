//! The Weibull and gamma baselines.

use super::jet::Jet;
use crate::options::Baseline;

/// The series and the continued fraction take a few times the root of the shape in terms.
const MAX_TERMS: usize = 20_000;
/// A term below this share of the sum changes nothing.
const LAST_TERM: f64 = 1e-15;

/// A baseline in its two working parameters: the logarithm of the shape, and a level.
///
/// Weibull's level is the log cumulative hazard at age 1, and gamma's is minus the log mean. With
/// ages scaled to lie around 1, either is nearly uncorrelated with the shape.
#[derive(Clone, Copy, Debug)]
pub struct Hazard {
    is_gamma: bool,
    log_shape: Jet,
    shape: Jet,
    level: Jet,
    log_gamma: Jet,
}

impl Hazard {
    pub fn new(baseline: Baseline, log_shape: f64, level: f64) -> Hazard {
        let (log_shape, level) = (Jet::variable(0, log_shape), Jet::variable(1, level));
        let (is_gamma, shape) = (baseline == Baseline::Gamma, log_shape.exp());
        Hazard { is_gamma, log_shape, shape, level, log_gamma: shape.ln_gamma() }
    }

    /// The baseline of scale 1.
    pub fn standard(baseline: Baseline, shape: f64) -> Hazard {
        Hazard::new(
            baseline,
            shape.ln(),
            if baseline == Baseline::Gamma { -shape.ln() } else { 0.0 },
        )
    }

    /// The logarithm of the scale, of the baseline times exp(`log_factor`) if it is Weibull's.
    pub fn log_scale(&self, log_factor: f64) -> Jet {
        if self.is_gamma {
            -(self.level + self.log_shape)
        } else {
            -(self.level + log_factor) / self.shape
        }
    }

    /// The cumulative hazard at an age.
    pub fn cumulative(&self, age: Jet) -> Jet {
        if age.value == 0.0 { Jet::default() } else { self.at(age).0 }
    }

    pub fn cumulative_at(&self, age: f64) -> f64 {
        self.cumulative(Jet::constant(age)).value
    }

    /// The cumulative hazard and the log hazard at a positive age.
    pub fn at(&self, age: Jet) -> (Jet, Jet) {
        let log_age: Jet = age.ln();
        if !self.is_gamma {
            let log_cumulative: Jet = self.shape * log_age + self.level;
            return (log_cumulative.exp(), log_cumulative + self.log_shape - log_age);
        }
        let log_x: Jet = log_age + self.level + self.log_shape;
        let (shape, x) = (self.shape, log_x.exp());
        let log_front: Jet = shape * log_x - x - self.log_gamma;
        if x.value < shape.value + 1.0 {
            let cumulative: Jet = -(-(log_front.exp() * lower_series(shape, x))).ln_1p();
            (cumulative, log_front - log_age + cumulative)
        } else {
            let log_fraction: Jet = upper_fraction(shape, x).ln();
            (-(log_front + log_fraction), -(log_age + log_fraction))
        }
    }

    /// The age at which the cumulative hazard reaches `target`.
    pub fn age_at(&self, target: f64) -> f64 {
        /// The log cumulative hazard is nearly linear in the log age, so Newton's method takes a few.
        const MAX_STEPS: usize = 200;
        const ACCURACY: f64 = 1e-12;
        let (shape, goal) = (self.shape.value, target.ln());
        if !self.is_gamma || !goal.is_finite() {
            return ((goal - self.level.value) / shape).exp();
        }
        let (mut low, mut high) = (f64::MIN_POSITIVE.ln() / 2.0, f64::MAX.ln() / 2.0);
        let mut log_age: f64 = -self.level.value;
        for _ in 0..MAX_STEPS {
            let (cumulative, log_hazard) = self.at(Jet::constant(log_age.exp()));
            let excess: f64 = cumulative.value.ln() - goal;
            *(if excess < 0.0 { &mut low } else { &mut high }) = log_age;
            let step: f64 = excess * cumulative.value / (log_hazard.value + log_age).exp();
            if step.abs() < ACCURACY {
                break;
            }
            let next: f64 = log_age - step;
            log_age = if low < next && next < high { next } else { (low + high) / 2.0 };
        }
        log_age.exp()
    }
}

// statrs has the incomplete gamma function, but neither its derivatives in the shape nor its
// logarithm in the far tail, where an old unit's hazard lies.

/// γ(a, x) eˣ/xᵃ (Abramowitz and Stegun 1964, 6.5.29).
fn lower_series(shape: Jet, x: Jet) -> Jet {
    let mut term: Jet = shape.recip();
    let mut sum: Jet = term;
    for n in 1..MAX_TERMS {
        term = term * x / (shape + n as f64);
        sum = sum + term;
        if term.size() < LAST_TERM * sum.size() {
            return sum;
        } else if term.value.is_nan() {
            break;
        }
    }
    Jet::constant(f64::NAN)
}

/// Γ(a, x) eˣ/xᵃ, by the even part of the continued fraction 6.5.31 and Steed's recurrence.
fn upper_fraction(shape: Jet, x: Jet) -> Jet {
    let mut ratio: Jet = (x - shape + 1.0).recip();
    let (mut term, mut sum) = (ratio, ratio);
    for n in (1..MAX_TERMS).map(|n| n as f64) {
        let pull: Jet = (shape + -n) * n * ratio;
        ratio = (x - shape + (2.0 * n + 1.0) + pull).recip();
        term = -(term * pull * ratio);
        sum = sum + term;
        if term.size() <= LAST_TERM * sum.size() {
            return sum;
        } else if term.value.is_nan() {
            break;
        }
    }
    Jet::constant(f64::NAN)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gamma_hazard_of_shape_two_has_its_closed_form() {
        let hazard = Hazard::standard(Baseline::Gamma, 2.0);
        for age in [0.01_f64, 0.5, 2.9, 3.1, 40.0, 5000.0] {
            let (cumulative, log_hazard) = hazard.at(Jet::constant(age));
            assert!((cumulative.value / (age - age.ln_1p()) - 1.0).abs() < 1e-11, "{age}");
            assert!((log_hazard.value - (age / (1.0 + age)).ln()).abs() < 1e-12, "{age}");
            assert!((hazard.age_at(cumulative.value) / age - 1.0).abs() < 1e-10, "{age}");
        }
    }

    #[test]
    fn derivatives_equal_differences_even_where_the_fraction_ends() {
        const STEP: f64 = 1e-5;
        for (shape, age) in [(1.0_f64, 5.0), (2.0, 4.0), (0.4, 0.3), (7.5, 0.9), (7.5, 1.6)] {
            let at = |by: f64| {
                Hazard::new(Baseline::Gamma, shape.ln() + by, 0.1).at(Jet::constant(age)).0
            };
            let (jet, up, down) = (at(0.0), at(STEP), at(-STEP));
            assert!((jet.slopes[0] - (up.value - down.value) / (2.0 * STEP)).abs() < 1e-7);
            assert!((jet.curves[0] - (up.slopes[0] - down.slopes[0]) / (2.0 * STEP)).abs() < 1e-7);
            assert!((jet.curves[1] - (up.slopes[1] - down.slopes[1]) / (2.0 * STEP)).abs() < 1e-7);
        }
    }
}
