//! Each unit's share of each period, added up and turned into a rate.

use wobs_data::engine::{Heterogeneity, is_after};
use wobs_data::{Event, Interval};

use super::ages::Steps;
use super::spread::{Dispersion, Spread};
use super::{Cost, Rate, Rates, Repair, Repairs};
use crate::error::FleetError;
use crate::periods::Periods;

/// What one unit, or several together, had in one period. Events are weighted: by 1, or for the
/// nonparametric rate by the reciprocal of the number at risk.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Share {
    events: f64,
    exposure: f64,
    cost: f64,
    /// The sums of the events' weights and of their squares, and the same with costs.
    counted: [f64; 2],
    costed: [f64; 2],
    /// What the mean of the weighted count is proportional to.
    pub(super) basis: f64,
    has_credits: bool,
    downtime: f64,
    /// The length of the repairs that began here, and the number that were not finished.
    repair_time: f64,
    unfinished: f64,
}

impl Share {
    fn happen(&mut self, event: &Event, weight: f64) {
        let count = f64::from(event.count);
        self.events += count;
        self.cost += count * event.cost;
        self.has_credits |= event.cost < 0.0;
        for (sums, value) in [(&mut self.counted, weight), (&mut self.costed, weight * event.cost)]
        {
            *sums = [sums[0] + count * value, sums[1] + count * value * value];
        }
    }

    fn begin(&mut self, repair: &Repair) {
        self.repair_time += repair.ages.length();
        self.unfinished += f64::from(!repair.is_finished);
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    units: u64,
    sum: Share,
    counts: Spread,
    costs: Spread,
}

/// How a weighted count becomes a rate.
#[derive(Clone, Copy, Default)]
pub(super) struct Scale {
    /// What it is divided by.
    pub(super) length: f64,
    /// The mean weight of an event under a constant rate.
    pub(super) weight: f64,
    /// If weights differ, the frailty of whole histories.
    pub(super) frailty: Option<Heterogeneity<f64>>,
}

impl Tally {
    pub(super) fn add(&mut self, copies: u64, own: &Share) {
        if own.exposure > 0.0 || own.events > 0.0 {
            self.units = self.units.saturating_add(copies);
        }
        let (copies, sum) = (copies as f64, &mut self.sum);
        self.counts.add(copies, own.counted[0], own.basis);
        self.costs.add(copies, own.costed[0], own.basis);
        sum.events += copies * own.events;
        sum.exposure += copies * own.exposure;
        sum.cost += copies * own.cost;
        sum.counted[1] += copies * own.counted[1];
        sum.costed[1] += copies * own.costed[1];
        sum.has_credits |= own.has_credits;
        sum.downtime += copies * own.downtime;
        sum.repair_time += copies * own.repair_time;
        sum.unfinished += copies * own.unfinished;
    }

    /// The scale of events that all weigh 1.
    pub(super) fn flat(&self) -> Scale {
        Scale { length: self.sum.exposure, weight: 1.0, frailty: None }
    }
}

impl Rates {
    /// A row's repairs, each with whether its event is in the sample.
    fn repairs_of(&self, row: usize) -> impl Iterator<Item = (&Repair, bool)> {
        let (all, events) =
            (self.repairs.as_deref().unwrap_or(&[]), self.sample.unit(row).events());
        let own = all[all.partition_point(|own| own.row < row)..].iter();
        own.take_while(move |own| own.row == row).map(move |own| {
            let next = events.partition_point(|event| is_after(own.ages.start, event.age));
            (own, events.get(next).is_some_and(|event| !is_after(event.age, own.ages.start)))
        })
    }

    pub(super) fn whole_share(&self, row: usize) -> Share {
        let unit = self.sample.unit(row);
        let exposure = unit.windows().iter().fold(0.0, |sum, window| sum + window.length());
        let mut share = Share { exposure, basis: exposure, ..Share::default() };
        unit.events().iter().for_each(|event| share.happen(event, 1.0));
        for (repair, has_event) in self.repairs_of(row) {
            share.downtime += repair.ages.length();
            if has_event {
                share.begin(repair);
            }
        }
        share
    }

    pub(super) fn tallies(
        &self,
        periods: &Periods,
        origin_of: impl Fn(usize) -> f64,
        steps: Option<&Steps<'_>>,
    ) -> Result<Vec<Tally>, FleetError> {
        let mut tallies = vec![Tally::default(); periods.len()];
        let mut shares = Shares { all: vec![None; periods.len()], touched: Vec::new() };
        for (row, unit) in self.sample.units().enumerate() {
            self.sample.cancellation().check()?;
            let origin = origin_of(row);
            for &window in unit.windows() {
                for (period, length) in periods.overlaps(window, origin) {
                    shares.at(period).exposure += length;
                    shares.at(period).basis += if steps.is_some() { 0.0 } else { length };
                }
                for (band, expected) in steps.iter().flat_map(|own| own.expected(window)) {
                    shares.at(band).basis += expected;
                }
            }
            for event in unit.events() {
                let Some(period) = periods.holding(origin + event.age) else { continue };
                shares.at(period).happen(event, steps.map_or(1.0, |own| own.weight(event.age)));
            }
            for (repair, has_event) in self.repairs_of(row) {
                for (period, length) in periods.overlaps(repair.ages, origin) {
                    shares.at(period).downtime += length;
                }
                if let Some(period) =
                    periods.holding(origin + repair.ages.start).filter(|_| has_event)
                {
                    shares.at(period).begin(repair);
                }
            }
            for period in shares.touched.drain(..) {
                tallies[period].add(unit.copies(), &shares.all[period].take().unwrap_or_default());
            }
        }
        Ok(tallies)
    }

    /// `may_go_on` says that observation stopped at some other moment than an event.
    pub(super) fn rate(&self, tally: &Tally, scale: Scale, may_go_on: bool) -> Rate {
        let (sum, counted) = (&tally.sum, tally.counts.x);
        let ratio = |above: f64, below: f64| Some(above / below).filter(|own| own.is_finite());
        let per_length = |total: Option<Interval>| {
            let total = total?;
            Interval::new(ratio(total.lower, scale.length)?, ratio(total.upper, scale.length)?)
        };
        let disperse = |spread: &Spread, chance: f64| match &scale.frailty {
            _ if self.is_poisson => Dispersion::NONE,
            Some(frailty) => spread.at_least(chance, frailty),
            None => spread.dispersion(chance),
        };
        // Events that chance kept from the thinly observed ages would have weighed more.
        let chance = sum.counted[1].max(counted * scale.weight);
        let next = if may_go_on || sum.events == 0.0 { scale.weight } else { 0.0 };
        let dispersion = disperse(&tally.counts, chance);
        let cost = || {
            let (total, chance) = (tally.costs.x, sum.costed[1] * chance / sum.counted[1]);
            let dispersion = disperse(&tally.costs, chance);
            let interval = match () {
                () if chance.is_nan() || chance <= 0.0 => None,
                () if sum.has_credits => self.limits.normal(total, chance, dispersion),
                // The next event is drawn in proportion to its cost, as the dear ones are the missed ones.
                () => self.limits.gamma([total, chance, chance / total], dispersion),
            };
            Cost {
                total: sum.cost,
                rate: ratio(total, scale.length),
                interval: per_length(interval),
            }
        };
        Rate {
            units: tally.units,
            events: sum.events as u64,
            exposure: sum.exposure,
            rate: ratio(counted, scale.length),
            interval: per_length(self.limits.gamma([counted, chance, next], dispersion)),
            dispersion: dispersion.factor,
            cost: self.sample.has_costs().then(cost),
            repairs: self.repairs.is_some().then(|| Repairs {
                downtime: sum.downtime,
                mttr: ratio(sum.repair_time, sum.events - sum.unfinished),
                availability: ratio(sum.exposure, sum.exposure + sum.downtime),
            }),
        }
    }
}

/// One unit's shares. A unit touches few of the periods, so only those are cleared for the next.
struct Shares {
    all: Vec<Option<Share>>,
    touched: Vec<usize>,
}

impl Shares {
    fn at(&mut self, period: usize) -> &mut Share {
        self.all[period].get_or_insert_with(|| {
            self.touched.push(period);
            Share::default()
        })
    }
}
