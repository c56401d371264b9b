//! Tails and quantiles of the gamma, beta and t distributions, fast enough for a table's every row.

use wobs_math::distributions::{chi_squared_tail, ln_gamma, normal_critical, normal_tail};

/// From this shape on, Wilson and Hilferty (1931) give a gamma quantile to ten digits.
const CUBE_SHAPE: f64 = 1e6;
/// From these degrees of freedom on, t is the normal distribution to the digits that matter.
const NORMAL_FREEDOM: f64 = 1e7;
/// The logarithms of quantiles are sought within this, beyond which a double has no room.
const LOG_RANGE: f64 = 700.0;
const MAX_STEPS: usize = 200;
/// Newton's method doubles the digits, so after a step this small they are all there.
const LAST_STEP: f64 = 1e-7;
/// The continued fraction takes about the root of the lesser shape in terms.
const MAX_TERMS: u32 = 100_000;

/// The root of a rising function, which gives its value and its slope, by Newton's method within a
/// bracket that it narrows.
fn root(function: impl Fn(f64) -> (f64, f64), start: f64) -> f64 {
    let (mut low, mut high, mut x) = (-LOG_RANGE, LOG_RANGE, start.clamp(-LOG_RANGE, LOG_RANGE));
    for _ in 0..MAX_STEPS {
        let (value, slope) = function(x);
        if value < 0.0 {
            low = x
        } else {
            high = x
        }
        let step = value / slope;
        if step.abs() < LAST_STEP {
            return x - step;
        }
        x = if x - step > low && x - step < high { x - step } else { low.midpoint(high) };
    }
    x
}

/// The value below which the gamma distribution with scale 1 has `share` of its mass.
pub(crate) fn gamma_quantile(shape: f64, share: f64) -> f64 {
    if shape <= 0.0 {
        return 0.0;
    }
    let ninth = 1.0 / (9.0 * shape);
    let cube = shape * (1.0 - ninth - normal_critical(share) * ninth.sqrt()).powi(3);
    if shape >= CUBE_SHAPE {
        return cube;
    }
    let norm = ln_gamma(shape);
    let excess = |log: f64| {
        let above = chi_squared_tail(2.0 * log.exp(), 2.0 * shape);
        ((1.0 - share) - above, (shape * log - log.exp() - norm).exp())
    };
    // Near 0 the distribution function is x^shape / Γ(shape + 1).
    let small = (share.ln() + norm + shape.ln()) / shape;
    if small < -30.0 { small.exp() } else { root(excess, cube.ln().max(small)).exp() }
}

fn ln_beta(a: f64, b: f64) -> f64 {
    ln_gamma(a) + ln_gamma(b) - ln_gamma(a + b)
}

/// The regularised incomplete beta function, by Lentz's method on Abramowitz and Stegun (1964),
/// 26.5.8. `rest` is 1 − x, and `front` is xᵃ(1 − x)ᵇ/B(a, b).
fn incomplete_beta(a: f64, b: f64, [x, rest]: [f64; 2], front: f64) -> f64 {
    let fraction = |a: f64, b: f64, x: f64| {
        let away = |value: f64| if value.abs() < 1e-300 { 1e-300 } else { value };
        let (mut c, mut d) = (1.0, 1.0 / away(1.0 - (a + b) * x / (a + 1.0)));
        let mut value = d;
        for m in (1..MAX_TERMS).map(f64::from) {
            let even = m * (b - m) * x / ((a + 2.0 * m - 1.0) * (a + 2.0 * m));
            let odd = -(a + m) * (a + b + m) * x / ((a + 2.0 * m) * (a + 2.0 * m + 1.0));
            for term in [even, odd] {
                (c, d) = (away(1.0 + term / c), 1.0 / away(1.0 + term * d));
                value *= c * d;
            }
            if (c * d - 1.0).abs() < 1e-14 {
                break;
            }
        }
        front * value / a
    };
    if x * (a + b + 2.0) < a + 1.0 { fraction(a, b, x) } else { 1.0 - fraction(b, a, rest) }
}

/// The mass of the beta distribution below x.
fn beta_below(a: f64, b: f64, x: f64) -> f64 {
    let front = (a * x.ln() + b * (-x).ln_1p() - ln_beta(a, b)).exp();
    incomplete_beta(a, b, [x, 1.0 - x], front)
}

/// The chance of `count` or more successes in `trials`.
pub(crate) fn binomial_tail(count: f64, trials: f64, chance: f64) -> f64 {
    match () {
        () if count <= 0.0 || chance >= 1.0 => 1.0,
        () if chance <= 0.0 => 0.0,
        () => beta_below(count, trials - count + 1.0, chance),
    }
}

/// The odds x/(1 − x) of the value x below which the beta distribution has `share` of its mass.
pub(crate) fn beta_odds_quantile(a: f64, b: f64, share: f64) -> f64 {
    let norm = ln_beta(a, b);
    let excess = |logit: f64| {
        let logs = [-logit, logit].map(|own| -own.exp().ln_1p());
        let front = (a * logs[0] + b * logs[1] - norm).exp();
        let below = incomplete_beta(a, b, logs.map(f64::exp), front);
        ((below / share).ln(), front / below)
    };
    let start = (a / b).ln() - normal_critical(share) * (1.0 / a + 1.0 / b).sqrt();
    root(excess, start).exp()
}

/// The chance of `count` or more successes in `trials`, under the beta-binomial distribution with
/// this mean and variance. With no more variance than the binomial's it is that distribution, whose
/// tail bounds that of trials with unequal chances (Hoeffding 1956).
pub(crate) fn beta_binomial_tail(count: f64, trials: f64, mean: f64, variance: f64) -> f64 {
    /// Below this correlation between trials ln Γ has too few digits, and it makes no difference.
    const INDEPENDENT: f64 = 1e-9;
    /// Above this, all trials would come out alike.
    const ALIKE: f64 = 0.99;
    /// The sum stops at a term that is this share of it.
    const NEGLIGIBLE: f64 = 1e-13;
    let chance = mean / trials;
    let correlation = (variance / (mean * (1.0 - chance)) - 1.0) / (trials - 1.0);
    if count <= 0.0 || trials <= 1.0 || correlation.is_nan() || correlation < INDEPENDENT {
        return binomial_tail(count, trials, chance);
    }
    let [a, b] = [chance, 1.0 - chance].map(|own| own * (1.0 / correlation.min(ALIKE) - 1.0));
    // The terms fall from `count` away from the mean, so the tail on that side is the one summed.
    let is_above = count > mean;
    let (mut k, a, b) = if is_above { (count, a, b) } else { (trials - count + 1.0, b, a) };
    let first = ln_beta(k + a, trials - k + b)
        - ln_beta(a, b)
        - ln_beta(k + 1.0, trials - k + 1.0)
        - trials.ln_1p();
    let (mut term, mut sum) = (1.0, 1.0);
    while k < trials && term > NEGLIGIBLE * sum {
        term *= (trials - k) * (k + a) / ((k + 1.0) * (trials - k - 1.0 + b));
        (k, sum) = (k + 1.0, sum + term);
    }
    let tail = (first + f64::ln(sum)).exp().min(1.0);
    if is_above { tail } else { 1.0 - tail }
}

/// P(T > t) for t ≥ 0.
pub(crate) fn student_tail(t: f64, freedom: f64) -> f64 {
    match freedom < NORMAL_FREEDOM && t.is_finite() && t > 0.0 {
        true => 0.5 * beta_below(freedom / 2.0, 0.5, freedom / (freedom + t * t)),
        false => normal_tail(t),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_close(found: f64, expected: f64) {
        assert!((found / expected - 1.0).abs() < 1e-8, "{found} is not {expected}");
    }

    #[test]
    fn values_are_those_of_scipy() {
        assert_close(gamma_quantile(0.01, 0.025), 3.52268599731e-161);
        assert_close(gamma_quantile(0.3, 0.975), 1.90026364284e+00);
        assert_close(gamma_quantile(1.0, 0.025), 2.53178079843e-02);
        assert_close(gamma_quantile(7.5, 0.999999), 2.82467212498e+01);
        assert_close(gamma_quantile(400.0, 0.05), 3.67681174062e+02);
        assert_close(gamma_quantile(900000.0, 0.975), 9.01860332069e+05);
        assert_close(gamma_quantile(2000000.0, 0.025), 1.99722913963e+06);
        assert_close(binomial_tail(3.0, 10.0, 0.2), 3.22200473600e-01);
        assert_close(binomial_tail(60.0, 1000.0, 0.01), 1.84382798401e-27);
        assert_close(binomial_tail(50100.0, 100000.0, 0.5), 2.64578647040e-01);
        assert_close(beta_odds_quantile(0.05, 3.0, 0.025), 2.09188056093e-33);
        assert_close(beta_odds_quantile(1.0, 5000.0, 0.025), 5.06357441671e-06);
        assert_close(beta_odds_quantile(40000.0, 600000.0, 0.005), 6.57835539857e-02);
        assert_close(beta_odds_quantile(300.0, 1.0, 0.025), 8.08265338907e+01);
        assert_close(beta_binomial_tail(90.0, 1200.0, 50.0, 87.78625954198473), 1.17538670374e-04);
        assert_close(beta_binomial_tail(30.0, 1200.0, 50.0, 87.78625954198473), 9.91812188278e-01);
        assert_close(
            beta_binomial_tail(9.0, 20.0, 0.7692307692307693, 3.0062989120061085),
            9.63770475758e-03,
        );
        assert_close(student_tail(0.4, 1.0), 3.78881058409e-01);
        assert_close(student_tail(5.0, 12.5), 1.36716553631e-04);
    }
}
