//! Fine cells of age, within each of which every rate is constant.

use wobs_data::Window;

/// Cells over the observed ages, and as many beyond them.
const CELLS: u32 = 1024;
/// Towards age 0, where a power law bends most, cells shrink by this factor, this many times.
const SHRINKING: (f64, i32) = (0.9, 150);
/// That begins this many even cells from 0.
const SHRINKING_FROM: f64 = 10.0;

/// An age, as its cell and the share of the cell that lies below it.
pub(super) type Place = (usize, f64);

#[derive(Debug)]
pub(super) struct Grid {
    pub(super) nodes: Vec<f64>,
}

impl Grid {
    /// From 0 through `oldest` to `reach`, with a node at each of the `bends`.
    pub(super) fn new(oldest: f64, reach: f64, bends: impl Iterator<Item = f64>) -> Grid {
        let even = |from: f64, to: f64| {
            (0..=CELLS).map(move |step| from + f64::from(step) / f64::from(CELLS) * (to - from))
        };
        let first = SHRINKING_FROM * oldest / f64::from(CELLS);
        let early = (1..=SHRINKING.1).map(|step| first * SHRINKING.0.powi(step));
        let mut nodes: Vec<f64> = even(0.0, oldest)
            .chain(even(oldest, reach.max(oldest)))
            .chain(early)
            .chain(bends)
            .collect();
        nodes.sort_by(f64::total_cmp);
        nodes.dedup();
        Grid { nodes }
    }

    pub(super) fn cells(&self) -> impl ExactSizeIterator<Item = Window> {
        self.nodes.windows(2).map(|ends| Window::new(ends[0], ends[1]))
    }

    /// An age outside is taken to be at the nearer end.
    pub(super) fn place(&self, age: f64) -> Place {
        let cell = self.nodes[1..self.nodes.len() - 1].partition_point(|&node| node <= age);
        (
            cell,
            ((age - self.nodes[cell]) / (self.nodes[cell + 1] - self.nodes[cell])).clamp(0.0, 1.0),
        )
    }

    pub(super) fn span(&self, window: Window) -> [Place; 2] {
        [self.place(window.start), self.place(window.end)]
    }
}

/// A function of age that is 0 at 0 and rises evenly within each cell.
#[derive(Debug)]
pub(super) struct Running {
    pub(super) rises: Vec<f64>,
    pub(super) sums: Vec<f64>,
}

impl FromIterator<f64> for Running {
    fn from_iter<I: IntoIterator<Item = f64>>(rises: I) -> Running {
        let (rises, mut sum): (Vec<f64>, f64) = (rises.into_iter().collect(), 0.0);
        let sums = rises.iter().map(|rise| {
            let before = sum;
            sum += rise;
            before
        });
        Running { sums: sums.collect(), rises }
    }
}

impl Running {
    pub(super) fn at(&self, (cell, share): Place) -> f64 {
        self.sums[cell] + share * self.rises[cell]
    }

    pub(super) fn over(&self, [from, to]: [Place; 2]) -> f64 {
        self.at(to) - self.at(from)
    }
}

/// How often weighted stretches of age cover each cell.
pub(super) struct Cover {
    /// For each cell, the change in the weight that covers it whole, and the correction for ends in it.
    cells: Vec<[f64; 2]>,
    /// The cells that any stretch has met. Outside them the sum is 0, and not what rounding leaves.
    met: [usize; 2],
}

impl Cover {
    pub(super) fn new(grid: &Grid) -> Cover {
        Cover { cells: vec![[0.0; 2]; grid.cells().len()], met: [usize::MAX, 0] }
    }

    pub(super) fn add(&mut self, [from, to]: [Place; 2], weight: f64) {
        for ((cell, share), weight) in [(from, weight), (to, -weight)] {
            self.cells[cell][0] += weight;
            self.cells[cell][1] -= weight * share;
        }
        self.met = [self.met[0].min(from.0), self.met[1].max(to.0)];
    }

    pub(super) fn finish(self) -> Vec<f64> {
        let mut whole = 0.0;
        let weight = |(cell, [change, part]): (usize, [f64; 2])| {
            whole += change;
            if (self.met[0]..=self.met[1]).contains(&cell) { whole + part } else { 0.0 }
        };
        self.cells.iter().copied().enumerate().map(weight).collect()
    }
}
