//! Finds the slope of a smooth rate.
//!
//! With the scale profiled out, the likelihood is greatest where the mean position of the events
//! equals its mean under the weight δ(x)·exp(b·x). That mean rises with b, so the root is unique.

use wobs_math::{Mask, Real};

use super::basis::Basis;
use super::family::Family;

/// The slope doubles on its way to a limit, which takes 30 steps, and halving a bracket takes 60.
const MAX_STEPS: usize = 120;
/// The iteration ends when the two means agree to this share of the positions' deviation,
const CLOSE: f64 = 1e-11;
/// or when it can move no further and they agree to this share.
const CLOSE_ENOUGH: f64 = 1e-7;
/// No step changes the rate by more than about this power of e within one deviation.
const BOLDEST_STEP: f64 = 1.5;

/// The exposure as a function of the slope.
pub trait Exposure<R> {
    /// The integrals of δ(x)·exp(b·x) times 1, x and x², at the slope that `coordinate` stands for.
    fn moments(&self, coordinate: R) -> [R; 3];
}

/// The exact exposure, from the positions at which the number at risk changes.
pub struct Nodes<R> {
    family: Family,
    /// A position, and by how much the number at risk falls there.
    nodes: Vec<(f64, R)>,
}

impl<R: Real> Nodes<R> {
    /// For the given copies of each row.
    pub fn new(basis: &Basis, family: Family, weights: &[R]) -> Nodes<R> {
        let mut nodes: Vec<(f64, R)> = Vec::new();
        R::vectorized(
            #[inline(always)]
            || {
                for (edge, &x) in basis.sample.timeline().edges.iter().zip(&basis.edges) {
                    let fall: R = weights[edge.unit()] * -edge.sign();
                    match nodes.last_mut() {
                        Some((last, sum)) if *last == x => *sum += fall,
                        _ => nodes.push((x, fall)),
                    }
                }
            },
        );
        Nodes { family, nodes }
    }
}

impl<R: Real> Exposure<R> for Nodes<R> {
    #[inline(always)]
    fn moments(&self, coordinate: R) -> [R; 3] {
        let integrals = self.family.integrals(self.family.slope(coordinate).0);
        let mut sums = [R::zero(); 3];
        for &(x, fall) in &self.nodes {
            let values: [R; 3] = integrals.at(x);
            for order in 0..3 {
                sums[order] += values[order] * fall;
            }
        }
        sums
    }
}

/// Where an iteration ended.
#[derive(Clone, Copy)]
pub struct Root<R: Real> {
    pub coordinate: R,
    /// The exposure there, with the mean and the variance of the position under it.
    pub mass: R,
    pub mean: R,
    pub variance: R,
    pub is_found: R::Mask,
}

/// Newton's method within a bracket, from `start`, between the coordinates `range`.
pub fn solve<R: Real>(
    family: Family,
    exposure: &impl Exposure<R>,
    target: R,
    start: f64,
    range: (f64, f64),
) -> Root<R> {
    R::vectorized(
        #[inline(always)]
        || {
            let (mut coordinate, mut low, mut high) =
                (R::of(start), R::of(range.0), R::of(range.1));
            let mut steps: usize = 0;
            loop {
                let [mass, first, second] = exposure.moments(coordinate);
                let mean: R = first / mass;
                let variance: R = second / mass - mean.squared();
                let (gap, deviation) = (target - mean, variance.sqrt());
                let boldest: R = match family {
                    Family::Power { .. } => R::of(BOLDEST_STEP),
                    Family::Loglinear { .. } => R::of(BOLDEST_STEP) / deviation,
                };
                let step: R = gap / (variance * family.slope(coordinate).1);
                let next: R = coordinate + step.at_most(boldest).at_least(-boldest);
                low = R::pick(gap.exceeds(0.0), coordinate, low);
                high = R::pick(gap.exceeds(0.0), high, coordinate);
                // A step past an end that has not been tried goes to that end; past one that has,
                // it halves the bracket.
                let next: R = next.at_least(R::of(range.0)).at_most(R::of(range.1));
                let overshoots = (low.exceeds(range.0) & !next.above(low))
                    | (R::of(range.1).above(high) & !high.above(next));
                let next: R = R::pick(overshoots, (low + high) * 0.5, next);
                let moves =
                    gap.abs().above(deviation * CLOSE) & (next - coordinate).abs().exceeds(0.0);
                steps += 1;
                if !moves.any() || steps == MAX_STEPS {
                    let is_found = (deviation * CLOSE_ENOUGH).above(gap.abs()) & mass.exceeds(0.0);
                    return Root { coordinate, mass, mean, variance, is_found };
                }
                coordinate = R::pick(moves, next, coordinate);
            }
        },
    )
}
