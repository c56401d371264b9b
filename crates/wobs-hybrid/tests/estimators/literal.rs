//! The formulas of Zuo (2010) as they are printed, on a dense table of units by event ages.

use wobs_data::{Edges, Sample, Variance, Window};

pub struct Table {
    pub ages: Vec<f64>,
    /// For each unit, copies spelled out, and each age: its events' size if it is at risk.
    sizes: Vec<Vec<Option<f64>>>,
    /// The sum of squared costs at each age.
    squares: Vec<f64>,
    pub watched: Vec<Window>,
    pub gaps: Vec<Window>,
}

pub struct Calibrated {
    pub variance: f64,
    pub freedom: f64,
    pub carried: f64,
}

/// The variance of the units' rate multipliers, and how well it is known.
#[derive(Clone, Copy)]
pub struct Units {
    dispersion: f64,
    count: f64,
    information: f64,
}

impl Table {
    pub fn new(sample: &Sample) -> Table {
        let mut ages: Vec<f64> = sample.units().flat_map(|u| u.events()).map(|e| e.age).collect();
        ages.sort_by(f64::total_cmp);
        ages.dedup();
        let (mut sizes, mut squares) = (Vec::new(), vec![0.0; ages.len()]);
        for unit in sample.units().flat_map(|unit| (0..unit.copies()).map(move |_| unit)) {
            let mut row = Vec::new();
            for (k, &age) in ages.iter().enumerate() {
                let has_opened = |w: &Window| {
                    w.start < age || (w.start == age && sample.edges() == Edges::Closed)
                };
                let own = || unit.events().iter().filter(|event| event.age == age);
                squares[k] += own().map(|e| f64::from(e.count) * e.cost * e.cost).sum::<f64>();
                let at_risk = unit.windows().iter().any(|w| has_opened(w) && age <= w.end);
                row.push(at_risk.then(|| own().map(|e| f64::from(e.count) * e.cost).sum()));
            }
            sizes.push(row);
        }
        let mut windows: Vec<Window> = sample.units().flat_map(|u| u.windows()).copied().collect();
        windows.sort_by(|a, b| a.start.total_cmp(&b.start));
        let (mut watched, mut gaps, mut reach) =
            (Vec::<Window>::new(), Vec::new(), sample.origin());
        for window in windows {
            match watched.last_mut() {
                Some(last) if window.start <= reach => last.end = reach.max(window.end),
                _ => {
                    gaps.push(Window::new(reach, window.start));
                    watched.push(window);
                }
            }
            reach = reach.max(window.end);
        }
        gaps.push(Window::new(reach, sample.horizon()));
        Table { ages, sizes, squares, watched, gaps }
    }

    fn at_risk(&self, k: usize) -> f64 {
        self.sizes.iter().filter(|row| row[k].is_some()).count() as f64
    }

    fn mean(&self, k: usize) -> f64 {
        self.sizes.iter().filter_map(|row| row[k]).sum::<f64>() / self.at_risk(k)
    }

    pub fn plain_factors(&self, age: f64) -> Vec<f64> {
        self.ages.iter().map(|&event| f64::from(event <= age)).collect()
    }

    /// Equation 2.15: each gap takes the pooled rate of its neighbours.
    pub fn local_factors(&self, age: f64) -> Vec<f64> {
        let mut factors = self.plain_factors(age);
        for gap in &self.gaps {
            let beside =
                || self.watched.iter().filter(|w| w.end == gap.start || w.start == gap.end);
            let share =
                (gap.end.min(age) - gap.start).max(0.0) / beside().map(Window::length).sum::<f64>();
            for (factor, &event) in factors.iter_mut().zip(&self.ages) {
                if beside().any(|w| w.start <= event && event <= w.end) {
                    *factor += share;
                }
            }
        }
        factors
    }

    pub fn estimate(&self, factors: &[f64]) -> f64 {
        factors.iter().enumerate().map(|(k, factor)| factor * self.mean(k)).sum()
    }

    /// Equations 2.4 to 2.7, and appendix A.2.
    fn zuo_covariance(&self, k: usize, l: usize) -> f64 {
        if k == l && self.at_risk(k) == 1.0 {
            return self.mean(k).powi(2) / 8.0;
        }
        let both: Vec<(f64, f64)> =
            self.sizes.iter().filter_map(|row| row[k].zip(row[l])).collect();
        let mean = both.iter().map(|(_, later)| later).sum::<f64>() / both.len() as f64;
        both.iter().map(|(first, later)| first * (later - mean)).sum::<f64>()
            / self.at_risk(k)
            / self.at_risk(l)
    }

    /// The calibrated variance and its degrees of freedom, step by step as the manual gives them.
    pub fn calibrated(&self, factors: &[f64], units: Units) -> Calibrated {
        let slots = |several: bool| {
            (0..self.ages.len()).filter(move |&k| (self.at_risk(k) > 1.0) == several)
        };
        let own = |k: usize| self.squares[k] * (factors[k] / self.at_risk(k)).powi(2);
        let (mut robust, mut shares, mut loads) = (slots(false).map(own).sum::<f64>(), 0.0, 0.0);
        for row in &self.sizes {
            let at_risk = || slots(true).filter_map(|k| Some((k, row[k]?, self.at_risk(k))));
            let residual = |(k, size, n): (usize, f64, f64)| {
                factors[k] * (size - self.mean(k)) / (n * (n - 1.0)).sqrt()
            };
            robust += at_risk().map(residual).sum::<f64>().powi(2);
            let present = || (0..self.ages.len()).filter(|&k| row[k].is_some());
            let load = |k: usize| factors[k] * self.mean(k) / self.at_risk(k);
            shares += present().map(|k| own(k) / self.at_risk(k)).sum::<f64>().powi(2);
            loads += present().map(load).sum::<f64>().powi(2);
        }
        let poisson = self.variance(factors, Variance::Poisson);
        let carriers = (poisson * poisson / shares).max(1.0);
        let freedom = (carriers - 1.0).max(1.0);
        let mut floor = poisson + (units.dispersion * loads).min(self.estimate(factors).powi(2));
        if robust > 1e-11 * poisson {
            let ninth = 2.0 / 9.0 / freedom;
            let root = 1.0 - ninth - 1.6448536269514722 * ninth.sqrt();
            floor = floor.min((robust + poisson / carriers.powi(2)) / root.powi(3));
        }
        let variance = robust.max(floor);
        let excess = (floor - poisson).max(0.0) / (units.count - 1.0).max(1.0);
        let mut inverse_df = (excess + (variance - floor) / freedom) / variance;
        if units.information > 0.0 && carriers < 2.0 {
            inverse_df += (2.0 - carriers) * (loads / variance).powi(2) / units.information;
        }
        let carried = (carriers * loads).sqrt();
        Calibrated { variance, freedom: (1.0 / inverse_df).max(3.0), carried }
    }

    pub fn variance(&self, factors: &[f64], kind: Variance) -> f64 {
        let slots = || 0..self.ages.len();
        let influence = |row: &Vec<Option<f64>>| -> f64 {
            slots()
                .filter_map(|k| Some(factors[k] * (row[k]? - self.mean(k)) / self.at_risk(k)))
                .sum()
        };
        match kind {
            Variance::Robust => self.sizes.iter().map(|row| influence(row).powi(2)).sum(),
            Variance::Poisson => {
                slots().map(|k| self.squares[k] * (factors[k] / self.at_risk(k)).powi(2)).sum()
            }
            _ => slots()
                .flat_map(|k| {
                    slots().map(move |l| factors[k] * factors[l] * self.zuo_covariance(k, l))
                })
                .sum(),
        }
    }
}

/// Against a rate that is constant on eight equal pieces.
pub fn heterogeneity(sample: &Sample) -> Units {
    let position = |age: f64| (age - sample.origin()) / (sample.horizon() - sample.origin()) * 8.0;
    let units: Vec<_> =
        sample.units().flat_map(|unit| (0..unit.copies()).map(move |_| unit)).collect();
    let (mut expected, mut chance) = (vec![0.0; units.len()], vec![0.0; units.len()]);
    for piece in (0..8).map(f64::from) {
        let overlap =
            |w: &Window| (position(w.end).min(piece + 1.0) - position(w.start).max(piece)).max(0.0);
        let times: Vec<f64> =
            units.iter().map(|unit| unit.windows().iter().map(overlap).sum()).collect();
        let inside = units
            .iter()
            .flat_map(|unit| unit.events())
            .filter(|e| position(e.age).floor().min(7.0) == piece);
        let (events, total) =
            (inside.map(|e| f64::from(e.count)).sum::<f64>(), times.iter().sum::<f64>());
        for (unit, time) in times.into_iter().enumerate().filter(|_| total > 0.0) {
            expected[unit] += events * time / total;
            chance[unit] += events * time / total * (1.0 - time / total);
        }
    }
    let observed = |u: usize| units[u].events().iter().map(|e| f64::from(e.count)).sum::<f64>();
    let pass = |guess: f64| {
        let weight = |u: usize| (1.0 + guess.max(0.25) * expected[u]).powi(-2);
        let each = || (0..units.len()).map(|u| weight(u) * expected[u] * chance[u]);
        let excess = |u: usize| weight(u) * ((observed(u) - expected[u]).powi(2) - chance[u]);
        match each().sum::<f64>() {
            information if information > 1e-9 => Units {
                dispersion: (0..units.len()).map(excess).sum::<f64>().max(0.0) / information,
                count: information.powi(2) / each().map(|own| own * own).sum::<f64>(),
                information,
            },
            _ => Units { dispersion: 0.0, count: 1.0, information: 0.0 },
        }
    };
    pass(pass(1.0).dispersion)
}

/// The weight and the number of the heavy events up to `age`, and the usual weight, for counts. The
/// integrals are sums over cells of 0.05, inside which nothing changes in the test fleets.
pub fn heavy_events(sample: &Sample, age: f64) -> [f64; 3] {
    const CELL: f64 = 0.05;
    let (origin, slots) = (sample.origin(), sample.event_ages());
    let cells = |to: f64| {
        let count = ((to - origin) / CELL).round() as u32;
        (0..count).map(move |cell| origin + (f64::from(cell) + 0.5) * CELL)
    };
    let at_risk = |age: f64| {
        let holds = |w: &Window| w.start < age && age < w.end;
        let present = sample.units().filter(|unit| unit.windows().iter().any(holds));
        present.map(|unit| unit.copies() as f64).sum::<f64>()
    };
    let pieces = (sample.event_count() as usize / 8).clamp(1, slots.len().min(8));
    let piece = |age: f64| {
        slots.iter().position(|&slot| age <= slot).map_or(pieces - 1, |k| k * pieces / slots.len())
    };
    let rate = |own: usize| {
        let of_unit = |unit: wobs_data::Unit<'_>| {
            let inside = unit.events().iter().filter(|event| piece(event.age) == own);
            unit.copies() as f64 * inside.map(|event| f64::from(event.count)).sum::<f64>()
        };
        let inside = cells(sample.horizon()).filter(|&age| piece(age) == own);
        let exposure = CELL * inside.map(at_risk).sum::<f64>();
        if exposure > 0.0 { sample.units().map(of_unit).sum::<f64>() / exposure } else { 0.0 }
    };
    let rates: Vec<f64> = (0..pieces).map(rate).collect();
    let observed = || cells(age).filter(|&age| at_risk(age) > 0.0);
    let [third, fourth] = [2, 3].map(|power| {
        observed().map(|age| CELL * rates[piece(age)] / at_risk(age).powi(power)).sum::<f64>()
    });
    let usual = observed().count() as f64 / observed().map(at_risk).sum::<f64>().max(1.0);
    match third > 0.0 {
        true => [fourth / third, (third.powi(4) / fourth.powi(3)).min(1.0), usual],
        false => [0.0, 0.0, usual],
    }
}

/// A two-parameter rate in the dissertation's parameters.
#[derive(Clone, Copy)]
pub struct Rate {
    pub is_power: bool,
    pub parameters: [f64; 2],
}

impl Rate {
    fn log_rate(&self, age: f64) -> f64 {
        let [a, b] = self.parameters;
        if self.is_power { (a / b).ln() + (a - 1.0) * (age / b).ln() } else { a + b * age }
    }

    pub fn mean(&self, from: f64, to: f64) -> f64 {
        let [a, b] = self.parameters;
        match self.is_power {
            true => (to / b).powf(a) - (from / b).powf(a),
            false if b == 0.0 => a.exp() * (to - from),
            false => (a + b * from).exp() * (b * (to - from)).exp_m1() / b,
        }
    }

    pub fn log_likelihood(&self, sample: &Sample) -> f64 {
        let of_unit = |unit: wobs_data::Unit<'_>| {
            let events: f64 =
                unit.events().iter().map(|e| f64::from(e.count) * self.log_rate(e.age)).sum();
            let exposure: f64 = unit.windows().iter().map(|w| self.mean(w.start, w.end)).sum();
            unit.copies() as f64 * (events - exposure)
        };
        sample.units().map(of_unit).sum()
    }

    /// The gradient of any function of the rate, by central differences of the given steps.
    pub fn gradient(&self, steps: [f64; 2], value: impl Fn(Rate) -> f64) -> [f64; 2] {
        [0, 1].map(|index| {
            let moved = |sign: f64| {
                let mut rate = *self;
                rate.parameters[index] += sign * steps[index];
                value(rate)
            };
            (moved(1.0) - moved(-1.0)) / (2.0 * steps[index])
        })
    }
}
