//! A rate that is constant on pieces of age, as narrow as the exposure allows.

use wobs_data::Window;

use super::grid::{Cover, Grid};

/// Even bands over the observed ages. The first is halved this many times, for infant mortality.
const BANDS: u32 = 64;
const HALVINGS: i32 = 5;
/// Bands are joined until a piece would have this many events at the overall rate. Its own count has
/// no say, which would bias its rate.
const LEAST_EXPECTED: f64 = 5.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub(super) ages: Window,
    pub(super) exposure: f64,
    /// The number of events, and the sums of their values and of the squares.
    pub(super) sums: [f64; 3],
}

/// The edges of the bands from `first` to `last`: the ends of periods, if events are counted in some.
pub(super) fn bands([first, last]: [f64; 2], period_ends: Option<&[f64]>) -> Vec<f64> {
    let width = (last - first) / f64::from(BANDS);
    let early = (1..=HALVINGS).rev().map(|times| 0.5_f64.powi(times));
    let even = early.chain((1..BANDS).map(f64::from)).map(|steps| first + steps * width);
    let inner: Vec<f64> = period_ends.map_or_else(|| even.collect(), Vec::from);
    let mut edges: Vec<f64> = [first]
        .into_iter()
        .chain(inner.into_iter().filter(|&own| own > first && own < last))
        .chain([last])
        .collect();
    edges.dedup();
    edges
}

/// The pieces for some exposure and some events, each with its age, its weight and its value. The
/// edges must be nodes of the grid. There is none without exposure.
pub(super) fn pieces(
    edges: &[f64],
    grid: &Grid,
    exposure: Cover,
    events: impl Iterator<Item = [f64; 3]>,
) -> Vec<Piece> {
    let band = |age: f64| {
        edges[1..edges.len() - 1].partition_point(|&edge| wobs_data::engine::is_after(age, edge))
    };
    let blank =
        |ends: &[f64]| Piece { ages: Window::new(ends[0], ends[1]), exposure: 0.0, sums: [0.0; 3] };
    let mut bands: Vec<Piece> = edges.windows(2).map(blank).collect();
    for (cell, weight) in grid.cells().zip(exposure.finish()) {
        bands[band(cell.start.midpoint(cell.end))].exposure += weight.max(0.0) * cell.length();
    }
    for [age, weight, value] in events {
        let sums = &mut bands[band(age)].sums;
        *sums = [sums[0] + weight, sums[1] + weight * value, sums[2] + weight * value * value];
    }
    let (exposure, count) =
        bands.iter().fold((0.0, 0.0), |sums, own| (sums.0 + own.exposure, sums.1 + own.sums[0]));
    let least = LEAST_EXPECTED * exposure / count;
    let join = |early: Piece, late: Piece| Piece {
        ages: Window::new(early.ages.start, late.ages.end),
        exposure: early.exposure + late.exposure,
        sums: std::array::from_fn(|power| early.sums[power] + late.sums[power]),
    };
    // From the oldest ages, where exposure is thinnest.
    let mut pieces: Vec<Piece> = Vec::new();
    for own in bands.into_iter().rev() {
        match pieces.last_mut() {
            Some(late) if late.exposure < least => *late = join(own, *late),
            _ => pieces.push(own),
        }
    }
    if let [.., late, early] = &mut pieces[..]
        && early.exposure < least
    {
        *late = join(*early, *late);
        pieces.pop();
    }
    pieces.reverse();
    pieces.retain(|own| own.exposure > 0.0);
    pieces
}

/// The position of the piece that holds a cell, if one does.
pub(super) fn holding(pieces: &[Piece], cell: Window) -> Option<usize> {
    let middle = cell.start.midpoint(cell.end);
    let place = pieces.partition_point(|own| own.ages.end < middle);
    pieces.get(place).filter(|own| own.ages.start <= middle).map(|_| place)
}
