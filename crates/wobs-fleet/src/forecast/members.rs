//! The units of a forecast, with those that are alike taken together.

use std::collections::HashMap;

use wobs_data::{Sample, Window};

use super::curves::Curves;
use super::delay::Delay;
use super::{Sale, Standing};
use crate::frailty::Count;

#[derive(Clone, Debug)]
pub(super) struct Member {
    pub(super) copies: f64,
    /// Its age now, which is below 0 until it is sold.
    pub(super) age: f64,
    /// Whether it is at risk from now until it retires, besides in its windows.
    pub(super) is_open: bool,
    /// Where it is known to be at risk.
    pub(super) windows: Vec<Window>,
    /// The events reported of it so far, and those to be expected of a typical unit.
    pub(super) observed: f64,
    pub(super) expected: f64,
}

impl Member {
    /// The parts of its windows between two ages.
    pub(super) fn within(&self, from: f64, to: f64) -> impl Iterator<Item = Window> {
        let later = &self.windows[self.windows.partition_point(|own| own.end <= from)..];
        let parts = later.iter().take_while(move |own| own.start < to);
        parts.map(move |own| Window::new(own.start.max(from), own.end.min(to)))
    }

    /// Its exposure so far, in stretches that are weighted by the chance of a report by now.
    pub(super) fn seen<'a>(&'a self, delay: &'a Delay) -> impl Iterator<Item = (Window, f64)> + 'a {
        delay.atoms.iter().flat_map(|&(wait, share)| {
            self.within(0.0, self.age - wait).map(move |own| (own, share))
        })
    }
}

#[derive(Debug)]
pub(super) struct Members {
    pub(super) all: Vec<Member>,
    /// The position among them of each row of the sample.
    pub(super) of_row: Vec<usize>,
}

impl Members {
    /// The windows are those of `at_risk`, and the events those of `sample`.
    pub(super) fn new(
        at_risk: &Sample,
        sample: &Sample,
        standings: &[Standing],
        sales: &[Sale],
        is_open: bool,
    ) -> Members {
        let (mut all, mut of_row, mut known) = (Vec::<Member>::new(), Vec::new(), HashMap::new());
        for ((unit, past), standing) in at_risk.units().zip(sample.units()).zip(standings) {
            let (age, is_open) = (standing.age, is_open && standing.retired_at.is_none());
            let observed: f64 = past.events().iter().map(|own| f64::from(own.count)).sum();
            let place = match unit.windows() {
                [only] => *known
                    .entry(([age, observed, only.start, only.end].map(f64::to_bits), is_open))
                    .or_insert(all.len()),
                _ => all.len(),
            };
            if place == all.len() {
                all.push(Member {
                    copies: 0.0,
                    age,
                    is_open,
                    windows: unit.windows().into(),
                    observed,
                    expected: 0.0,
                });
            }
            all[place].copies += unit.copies() as f64;
            of_row.push(place);
        }
        all.extend(sales.iter().filter(|_| is_open).map(|sale| Member {
            copies: sale.units,
            age: -sale.after,
            is_open,
            windows: Vec::new(),
            observed: 0.0,
            expected: 0.0,
        }));
        Members { all, of_row }
    }

    /// Finds what each was expected to have had, and shows `judge` the counts.
    pub(super) fn weigh<T>(
        &mut self,
        curves: &Curves,
        delay: &Delay,
        judge: impl FnOnce(&[Count]) -> T,
    ) -> T {
        for member in &mut self.all {
            member.expected = member
                .seen(delay)
                .map(|(own, share)| share * curves.counts.over(curves.grid.span(own)))
                .sum();
        }
        let count = |own: &Member| Count {
            copies: own.copies,
            observed: own.observed,
            expected: own.expected,
        };
        judge(&self.all.iter().map(count).collect::<Vec<_>>())
    }
}
