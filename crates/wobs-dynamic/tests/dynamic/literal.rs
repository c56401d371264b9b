//! The likelihoods of Peña (2006), written as printed and with no care for speed.

use statrs::function::gamma::{gamma_ur, ln_gamma};
use wobs_dynamic::{Baseline, Model, Ties};

use crate::support::Row;

/// A stretch at risk on the scale of effective age, at `rate` times the baseline of its stratum.
#[derive(Clone, Debug)]
pub struct Spell {
    pub unit: usize,
    pub stratum: u32,
    pub from: f64,
    pub to: f64,
    pub events: f64,
    pub rate: f64,
}

/// Takes rows in order. `repaired` gives the effective age from those after the last repair and
/// before this one, and `effect` is ρ.
pub fn spells(
    rows: &[Row],
    model: Model,
    beta: &[f64],
    repaired: impl Fn(f64, f64, &Row) -> f64,
    effect: impl Fn(f64) -> f64,
) -> Vec<Spell> {
    let units = || rows.chunk_by(|a, b| a.unit == b.unit);
    let most = units().map(|own| own.iter().map(|row| row.events).sum::<u32>()).max().unwrap();
    let mut spells = Vec::new();
    for own in units() {
        let (mut earlier, mut removed, mut after_repair) = (0, 0.0, 0.0);
        for row in own {
            let link: f64 = row.x.iter().zip(beta).map(|(x, beta)| x * beta).sum();
            let (from, to) = ((row.start - removed).max(0.0), row.stop - removed);
            let rate = link.exp() * effect(earlier.into());
            let spell =
                Spell { unit: row.unit, stratum: 0, from, to, events: row.events.into(), rate };
            match model {
                Model::Wlw => spells.extend((earlier..most).map(|stratum| Spell {
                    stratum,
                    events: f64::from(earlier + row.events > stratum),
                    ..spell.clone()
                })),
                Model::Pwp | Model::PwpGap => spells.push(Spell { stratum: earlier, ..spell }),
                _ => spells.push(spell),
            }
            if row.events > 0 {
                earlier += row.events;
                after_repair = repaired(after_repair, to, row);
                removed = row.stop - after_repair;
            }
        }
    }
    spells
}

fn is_at_risk(spell: &Spell, event: &Spell) -> bool {
    spell.stratum == event.stratum && spell.from < event.to - 1e-11 && event.to - 1e-11 <= spell.to
}

/// 4.19, with each unit's terms and its part in the risk sets multiplied by its `weight`.
pub fn partial(spells: &[Spell], ties: Ties, weight: impl Fn(usize) -> f64) -> f64 {
    let (mut total, mut done) = (0.0, vec![false; spells.len()]);
    for (index, event) in spells.iter().enumerate() {
        if event.events == 0.0 || done[index] {
            continue;
        }
        let (mut at_risk, mut tied, mut count, mut weights) = (0.0, 0.0, 0.0, 0.0);
        for (other, spell) in
            spells.iter().enumerate().filter(|(_, spell)| is_at_risk(spell, event))
        {
            at_risk += weight(spell.unit) * spell.rate;
            if spell.events > 0.0 && spell.to < event.to + 1e-11 {
                done[other] = true;
                total += weight(spell.unit) * spell.events * spell.rate.ln();
                tied += weight(spell.unit) * spell.rate;
                count += spell.events;
                weights += weight(spell.unit) * spell.events;
            }
        }
        for step in 0..count as usize {
            let gone = if ties == Ties::Efron { step as f64 / count } else { 0.0 };
            total -= weights / count * (at_risk - gone * tied).ln();
        }
    }
    total
}

/// A unit's factor in 4.14, without its events' rates.
fn mixed(events: f64, expected: f64, xi: Option<f64>) -> f64 {
    let Some(xi) = xi else { return -expected };
    let of_events: f64 =
        (0..events as usize).map(|k| ((k as f64 + xi) / (xi + expected)).ln()).sum();
    xi * (xi / (xi + expected)).ln() + of_events
}

/// 4.14 at its maximum over a baseline that jumps at events, by the paper's EM. A constant makes
/// it the partial likelihood when ξ is infinite.
pub fn marginal_by_em(spells: &[Spell], xi: f64) -> f64 {
    let units = spells.iter().map(|spell| spell.unit).max().unwrap() + 1;
    let events: Vec<&Spell> = spells.iter().filter(|spell| spell.events > 0.0).collect();
    let mut counts = vec![0.0; units];
    let mut exposures = vec![vec![0.0; units]; events.len()];
    for (event, exposure) in events.iter().zip(&mut exposures) {
        counts[event.unit] += event.events;
        spells.iter().filter(|s| is_at_risk(s, event)).for_each(|s| exposure[s.unit] += s.rate);
    }
    let mut frailties = vec![1.0; units];
    loop {
        let (mut total, mut expected) = (0.0, vec![0.0; units]);
        for (event, exposure) in events.iter().zip(&exposures) {
            let at_risk: f64 = exposure.iter().zip(&frailties).map(|(y, z)| y * z).sum();
            total += event.events * ((event.rate / at_risk).ln() + 1.0);
            (0..units).for_each(|unit| expected[unit] += exposure[unit] * event.events / at_risk);
        }
        let next: Vec<f64> = (0..units).map(|u| (xi + counts[u]) / (xi + expected[u])).collect();
        if next.iter().zip(&frailties).all(|(a, b)| (a - b).abs() < 1e-9) {
            return total
                + (0..units).map(|u| mixed(counts[u], expected[u], Some(xi))).sum::<f64>();
        }
        frailties = next;
    }
}

/// 4.15, or 4.13 without ξ, with each unit's term multiplied by its `weight`.
pub fn parametric(
    spells: &[Spell],
    (baseline, shape, scale): (Baseline, f64, f64),
    xi: Option<f64>,
    weight: impl Fn(usize) -> f64,
) -> f64 {
    let cumulative = |age: f64| match baseline {
        _ if age == 0.0 => 0.0,
        Baseline::Weibull => (age / scale).powf(shape),
        _ => -gamma_ur(shape, age / scale).ln(),
    };
    let log_hazard = |age: f64| {
        let power = (shape - 1.0) * (age / scale).ln() - scale.ln();
        power
            + if baseline == Baseline::Weibull {
                shape.ln()
            } else {
                cumulative(age) - age / scale - ln_gamma(shape)
            }
    };
    let of_unit = |own: &[Spell]| {
        let expected: f64 =
            own.iter().map(|s| s.rate * (cumulative(s.to) - cumulative(s.from))).sum();
        let events = own.iter().filter(|spell| spell.events > 0.0);
        let rates: f64 = events.clone().map(|s| s.events * (s.rate.ln() + log_hazard(s.to))).sum();
        weight(own[0].unit) * (rates + mixed(events.map(|spell| spell.events).sum(), expected, xi))
    };
    spells.chunk_by(|a, b| a.unit == b.unit).map(of_unit).sum()
}
