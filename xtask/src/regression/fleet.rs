//! Simulated units with a gamma frailty, a level `a` and a measurement `b`.

use rand::RngExt;
use rand_distr::{Distribution, Exp1, Gamma};
use wobs_dynamic::{Column, Histories};
use wobs_math::{Stream, stream};

/// The last age at which any unit is observed.
pub const END: f64 = 4.0;

#[derive(Clone, Copy)]
pub struct Fleet {
    pub units: usize,
    /// The number of units whose `a` is 1. `b` is uniform from 0 to 1.
    pub marked: usize,
    /// Of the frailty; 0 for none.
    pub variance: f64,
    /// Whether units leave at random from age 1 on, and half of them have a gap.
    pub is_staggered: bool,
    /// The hazard of death of a unit with a frailty of 1, whatever its covariates.
    pub hazard: f64,
    /// The constant rate of a unit with a frailty of 1.
    pub rate: fn(f64, f64) -> f64,
}

impl Fleet {
    fn windows(&self, random: &mut Stream) -> Vec<(f64, f64)> {
        if !self.is_staggered {
            return vec![(0.0, END)];
        }
        let end = random.random_range(1.0..END);
        let gap = random.random_range(0.0..0.7) * end;
        match random.random() {
            true => vec![(0.0, gap), (gap + 0.25 * end, end)],
            false => vec![(0.0, end)],
        }
    }

    pub fn draw(&self, seed: u64) -> Option<Histories> {
        let (mut builder, mut random) = (Histories::builder(), stream(seed, &[]));
        let frailties =
            Gamma::new(self.variance.recip(), self.variance).ok().filter(|_| self.variance > 0.0);
        let mut rows: Vec<[f64; 2]> = Vec::new();
        for unit in 0..self.units {
            let (key, a, b) = (builder.unit(""), f64::from(unit < self.marked), random.random());
            let frailty = frailties.map_or(1.0, |own| own.sample(&mut random));
            let death = match self.hazard {
                0.0 => f64::INFINITY,
                hazard => Distribution::<f64>::sample(&Exp1, &mut random) / (frailty * hazard),
            };
            for (mut start, end) in self.windows(&mut random) {
                if start < death && death <= end {
                    builder.death(key, death);
                }
                let end = end.min(death);
                while start < end {
                    let wait: f64 = Exp1.sample(&mut random);
                    let next = start + wait / (frailty * (self.rate)(a, b));
                    builder.row(key, start, next.min(end), u32::from(next < end));
                    rows.push([a, b]);
                    start = next;
                }
            }
        }
        for (k, name) in ["a", "b"].into_iter().enumerate() {
            builder
                .column(Column::numbers(name, rows.iter().map(|row| row[k]).collect::<Vec<_>>()));
        }
        builder.build().ok()
    }
}
