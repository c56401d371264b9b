//! Units that stay in the risk sets after their deaths (Ghosh and Lin 2002).
//!
//! The marginal mean counts no events for the dead, so they are at risk for as long as they would have
//! been observed. That is unknown, and a unit that died at D has the weight G(t)/G(D) at age t, where G
//! is the chance of being observed. With Y under observation and S the Kaplan–Meier survival on the
//! windows, G(t) is taken in proportion to Y(t)/S(t−). Without gaps or late entry that is the paper's
//! Kaplan–Meier estimate of censoring.

use wobs_data::engine::is_after;

use super::spells::{Spell, Spells};
use crate::error::RegressionError;
use crate::histories::Table;
use crate::warning::RegressionWarning;

/// The value of [`Spell::earlier`] that marks the time after a death, and keeps it a spell apart.
pub const DEAD: u32 = 1;
/// A lesser estimate of survival is 0 but for rounding.
const LEAST_SURVIVAL: f64 = 1e-12;

/// A unit's stretch under observation.
struct Window {
    unit: u32,
    from: f64,
    to: f64,
    is_closed: bool,
}

/// Who was observed when, and who was seen to die.
pub struct Lives {
    windows: Vec<Window>,
    deaths: Vec<(u32, f64)>,
}

/// The weights of the dead, on a timeline of the ages of events and deaths.
pub struct Censoring {
    /// G at each slot, and 1/G(D) for each spell after a death; 0 for the others.
    pub by_slot: Vec<f64>,
    pub by_spell: Vec<f64>,
    /// The place on the timeline of each slot, and of each unit's death.
    slots: Vec<u32>,
    deaths: Vec<(u32, u32)>,
    /// Each window's unit and places.
    windows: Vec<(u32, u32, u32)>,
    /// At each place, the mass of those observed and of those who die.
    observed: Vec<f64>,
    dying: Vec<f64>,
}

impl Lives {
    pub fn new(table: &Table, spells: &mut Spells) -> Result<Lives, RegressionError> {
        let (mut windows, mut deaths, mut unseen): (Vec<Window>, _, Vec<usize>) =
            (vec![], vec![], vec![]);
        for (index, &Spell { unit, .. }) in spells.list.iter().enumerate() {
            let (from, to, is_closed) =
                (spells.ages.from[index], spells.ages.to[index], spells.ages.is_closed[index]);
            match windows.last_mut() {
                Some(last) if last.unit == unit && last.to == from => last.to = to,
                _ => windows.push(Window { unit, from, to, is_closed }),
            }
            let is_last = spells.list.get(index + 1).is_none_or(|next| next.unit != unit);
            match table.death(unit as usize).filter(|_| is_last) {
                Some(age) if is_after(age, to) => unseen.push(unit as usize),
                Some(_) => deaths.push((unit, to)),
                None => {}
            }
        }
        if let Some(&first) = unseen.first() {
            let count = unseen.iter().map(|&unit| table.copies[unit]).sum::<f64>() as u64;
            spells
                .warnings
                .push(RegressionWarning::UnobservedDeaths { count, unit: table.unit_name(first) });
        }
        if deaths.is_empty() {
            return Err(RegressionError::NoDeaths);
        }
        Ok(Lives { windows, deaths })
    }

    /// The same spells, with deaths in the place of events.
    pub fn of_deaths(&self, spells: &Spells) -> Spells {
        let mut list: Vec<Spell> =
            spells.list.iter().map(|&spell| Spell { events: 0, ..spell }).collect();
        for &(unit, _) in &self.deaths {
            let last = list.partition_point(|spell| spell.unit <= unit) - 1;
            list[last].events = 1;
        }
        Spells { list, ages: spells.ages.clone(), ..Spells::default() }
    }

    /// Adds a spell from each death to the greatest age, with the unit's last covariates.
    pub fn prolong(&self, spells: &mut Spells) {
        let oldest = self.windows.iter().map(|window| window.to).fold(0.0, f64::max);
        let (list, ages) = (std::mem::take(&mut spells.list), std::mem::take(&mut spells.ages));
        let mut deaths = self.deaths.iter().peekable();
        for (index, &spell) in list.iter().enumerate() {
            spells.push(spell, ages.from[index], ages.to[index], ages.is_closed[index]);
            let is_last = list.get(index + 1).is_none_or(|next| next.unit != spell.unit);
            if let Some(&(_, age)) = deaths.next_if(|death| is_last && death.0 == spell.unit) {
                spells.push(Spell { earlier: DEAD, events: 0, ..spell }, age, oldest, false);
            }
        }
        spells.ages.has_dead = true;
    }

    /// The weights, given the age of each slot and the spells as the risk sets have joined them.
    pub fn censoring(
        &self,
        slots: &[f64],
        spells: &[Spell],
        masses: &[f64],
    ) -> Result<Censoring, RegressionError> {
        let mut ages: Vec<f64> =
            slots.iter().copied().chain(self.deaths.iter().map(|own| own.1)).collect();
        ages.sort_unstable_by(f64::total_cmp);
        ages.dedup_by(|age, last| !is_after(*age, *last));
        let from = |age: f64| ages.partition_point(|&own| is_after(age, own)) as u32;
        let after = |age: f64| ages.partition_point(|&own| !is_after(own, age)) as u32;
        let places = |own: &Window| {
            (own.unit, if own.is_closed { from(own.from) } else { after(own.from) }, after(own.to))
        };
        let windows: Vec<_> = self.windows.iter().map(places).collect();
        let deaths: Vec<_> = self.deaths.iter().map(|&(unit, age)| (unit, from(age))).collect();
        let (mut observed, mut dying) = (vec![0.0; ages.len() + 1], vec![0.0; ages.len()]);
        for &(unit, enter, exit) in &windows {
            observed[enter as usize] += masses[unit as usize];
            observed[exit as usize] -= masses[unit as usize];
        }
        (1..observed.len()).for_each(|place| observed[place] += observed[place - 1]);
        deaths.iter().for_each(|&(unit, place)| dying[place as usize] += masses[unit as usize]);
        let (mut alive, mut chances) = (1.0, Vec::with_capacity(ages.len()));
        for (place, &age) in ages.iter().enumerate() {
            if alive < LEAST_SURVIVAL {
                return Err(RegressionError::NoSurvivors { age });
            }
            chances.push(observed[place] / alive);
            alive *= 1.0 - dying[place] / observed[place];
        }
        let mut of_deaths = deaths.iter().map(|own| chances[own.1 as usize].recip());
        let of_spell = |spell: &Spell| {
            if spell.earlier == DEAD { of_deaths.next().unwrap_or(0.0) } else { 0.0 }
        };
        let by_spell = spells.iter().map(of_spell).collect();
        let slots: Vec<u32> = slots.iter().map(|&age| from(age)).collect();
        let by_slot = slots.iter().map(|&place| chances[place as usize]).collect();
        Ok(Censoring { by_slot, by_spell, slots, deaths, windows, observed, dying })
    }
}

impl Censoring {
    /// Adds to each unit's influence on a sum over the dead and the slots what comes through G. The sum
    /// has the parts `of_slots`, and the same again as `of_spells`.
    pub fn add_influence(
        &self,
        of_slots: &[f64],
        of_spells: &[f64],
        masses: &[f64],
        influence: &mut [f64],
    ) {
        // The derivatives in ln G at each place.
        let mut slopes = vec![0.0; self.dying.len()];
        self.slots.iter().zip(of_slots).for_each(|(&place, part)| slopes[place as usize] += part);
        let of_dead = of_spells.iter().zip(&self.by_spell).filter(|own| *own.1 > 0.0);
        self.deaths
            .iter()
            .zip(of_dead)
            .for_each(|(death, (part, _))| slopes[death.1 as usize] -= part);
        // What one more unit does by dying at a place, and by being observed from there on.
        let (mut of_death, mut onwards) = (vec![0.0; slopes.len()], vec![0.0; slopes.len() + 1]);
        let mut later = 0.0;
        for (place, slope) in slopes.iter().enumerate().rev() {
            let (observed, dying) = (self.observed[place], self.dying[place]);
            of_death[place] = if later == 0.0 { 0.0 } else { later / (observed - dying) };
            onwards[place] = onwards[place + 1] + (slope - of_death[place] * dying) / observed;
            later += slope;
        }
        for &(unit, enter, exit) in &self.windows {
            influence[unit as usize] +=
                masses[unit as usize] * (onwards[enter as usize] - onwards[exit as usize]);
        }
        for &(unit, place) in &self.deaths {
            influence[unit as usize] += masses[unit as usize] * of_death[place as usize];
        }
    }
}
