//! Intensities, distributions and covariates in the form `NAME:NUMBER,NUMBER,…`.

use wobs_dynamic::CovariateLaw;
use wobs_sim::{Law, Rate};

fn split(text: &str) -> Result<(&str, Vec<f64>), String> {
    let (name, numbers) = text.split_once(':').unwrap_or((text, ""));
    let parse =
        |field: &str| field.trim().parse().map_err(|_| format!("`{field}` is not a number"));
    Ok((name.trim(), numbers.split_terminator(',').map(parse).collect::<Result<_, _>>()?))
}

pub(super) fn rate(text: &str) -> Result<Rate, String> {
    let (name, numbers) = split(text)?;
    let rate = match (name, numbers.as_slice()) {
        ("hpp", &[rate]) => Rate::constant(rate),
        ("power", &[beta, eta]) => Rate::power_law(beta, eta),
        ("loglinear", &[gamma0, gamma1]) => Rate::log_linear(gamma0, gamma1),
        ("bathtub", &[early, late, eta]) => Rate::bathtub(early, late, eta),
        ("spike", &[size, start, end]) => Rate::spike(size, start, end),
        ("bounded", &[total, scale]) => Rate::bounded(total, scale),
        ("table", [_, ..]) if numbers.len() % 2 == 0 => {
            Rate::table(&numbers.chunks(2).map(|pair| (pair[0], pair[1])).collect::<Vec<_>>())
        }
        _ => {
            return Err("expected hpp:RATE, power:BETA,ETA, loglinear:GAMMA0,GAMMA1, \
                        bathtub:EARLY,LATE,ETA, spike:SIZE,START,END, bounded:TOTAL,SCALE or \
                        table:T1,M1,T2,M2,…"
                .into());
        }
    };
    rate.map_err(|error| error.to_string())
}

/// The parts of `NAME=REST`, if it has a name.
fn named(text: &str) -> Option<(&str, &str)> {
    text.split_once('=')
        .map(|(name, rest)| (name.trim(), rest))
        .filter(|(name, _)| !name.is_empty())
}

pub(super) fn cause(text: &str) -> Result<(&str, Rate), String> {
    let (name, rest) = named(text).ok_or("expected NAME=RATE, such as brakes=power:2,1")?;
    Ok((name, rate(rest)?))
}

/// A distribution with `N` numbers, which are called `names`.
fn distribution<const N: usize>(text: &str, names: &str) -> Result<(Law, [f64; N]), String> {
    let (name, numbers) = split(text)?;
    match (name, numbers.try_into()) {
        ("gamma", Ok(numbers)) => Ok((Law::Gamma, numbers)),
        ("lognormal", Ok(numbers)) => Ok((Law::Lognormal, numbers)),
        _ => Err(format!("expected gamma:{names} or lognormal:{names}")),
    }
}

pub(super) fn frailty(text: &str) -> Result<(Law, [f64; 1]), String> {
    distribution(text, "VARIANCE")
}

pub(super) fn cost(text: &str) -> Result<(Law, [f64; 2]), String> {
    distribution(text, "MEAN,SD")
}

/// The name, the distribution and the coefficient.
pub(super) fn covariate(text: &str) -> Result<(&str, CovariateLaw, f64), String> {
    const FORM: &str = "expected NAME=BETA, then perhaps :binary, :normal or :uniform";
    let (name, rest) = named(text).ok_or(FORM)?;
    let (coefficient, distribution) = rest.split_once(':').unwrap_or((rest, "binary"));
    let distribution = match distribution.trim() {
        "binary" => CovariateLaw::Binary,
        "normal" => CovariateLaw::Normal,
        "uniform" => CovariateLaw::Uniform,
        _ => return Err(FORM.into()),
    };
    Ok((name, distribution, coefficient.trim().parse().map_err(|_| FORM)?))
}
