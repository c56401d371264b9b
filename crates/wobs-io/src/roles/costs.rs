//! Doubts the column of costs: it may be one part of them, or mix currencies.

use wobs_table::Remedy;
use wobs_table::engine::{Notes, Raw, Want, list};

use super::{Finder, Kind};
use crate::error::Refusal;
use crate::findings::Weight;
use crate::names::Role;

const CURRENCY_SIGNS: [char; 6] = ['$', '€', '£', '¥', '₹', '₩'];

impl Finder<'_> {
    /// The remedy that adds up some columns.
    pub(super) fn adding(&self, columns: &[usize]) -> Remedy {
        let names: Vec<String> = columns.iter().map(|&at| self.view.address(at)).collect();
        Remedy::new("for their sum").set("cost_column", names.join(","))
    }

    pub(super) fn doubt_costs(&mut self, cost: usize) -> Result<(), Refusal> {
        let view = self.view;
        let is_cost =
            |at: usize| self.rank(Role::Cost, at).is_some() && view.kind(at) == Kind::Numbers;
        let others = self.free_where(is_cost);
        let is_total = view.name(cost).holds("total gesamt");
        if !others.is_empty() && !is_total && !self.is_settled(Role::Cost) {
            let names = list(others.iter().map(|&at| view.grid.name(at)));
            let message =
                format!("costs are taken from {}, and not from {names}", view.quoted(cost));
            let total = others.iter().find(|&&at| view.name(at).holds("total gesamt"));
            let remedy = match total {
                Some(&total) => self.naming("for the total", Role::Cost, total),
                None => self.adding(&[&[cost], &*others].concat()),
            };
            self.found.doubt(Weight::Possible, "column_unused", message, [remedy]);
        }
        let is_currency = |at: usize| {
            view.name(at).holds("currency wahrung devise moneda")
                || view.name(at).is("ccy cur curr waers")
        };
        if let Some(&at) = self.free_where(|at| is_currency(at) && view.distinct(at) > 1).first()
            && !self.options.event_conditions.iter().any(|own| own.contains(&view.grid.names[at]))
        {
            let message = format!("costs are added up whatever their {}", view.quoted(at));
            let remedy =
                Remedy::new("for one").ask("where", &format!("{}=VALUE", view.address(at)));
            self.found.doubt(Weight::Possible, "currencies_mixed", message, [remedy]);
        }
        self.refuse_mixed_signs(cost)
    }

    fn refuse_mixed_signs(&self, cost: usize) -> Result<(), Refusal> {
        let view = self.view;
        if !view.cells(cost).any(|cell| cell.contains(CURRENCY_SIGNS)) {
            return Ok(());
        }
        let loaded = view.grid.load(&[(cost, Want::Text)], &mut Notes::default())?;
        let Some(Raw::Text(cells)) = loaded.columns.first() else { return Ok(()) };
        let first =
            |sign: char| cells.iter().position(|cell| cell.is_some_and(|own| own.contains(sign)));
        let place = |sign: char| Some(format!("{sign} in row {}", loaded.rows[first(sign)?]));
        match &*CURRENCY_SIGNS.into_iter().filter_map(place).collect::<Vec<_>>() {
            [one, other, ..] => Err(Refusal::ask(
                format!("{} has {one} and {other}, which cannot be added", view.quoted(cost)),
                [Remedy::new("if a column has the costs in one currency")
                    .ask("cost_column", "COL")],
            )),
            _ => Ok(()),
        }
    }
}
