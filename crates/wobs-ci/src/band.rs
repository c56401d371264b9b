//! Limits that hold at all ages at once.

use rand_distr::{Distribution, StandardNormal};
use wobs_data::{Cancelled, Estimate, Sample};
use wobs_math::distributions::{StudentCritical, normal_critical, normal_tail};
use wobs_math::linalg::{Dependence, dot, factor_semidefinite};

use crate::error::IntervalError;
use crate::influence::influences;
use crate::method::{before_any_event, freedom, has_refunds, may_not_be_positive, symmetric};
use crate::procedure::{Evidence, Interval, IntervalProcedure};
use crate::skewed::band_limits;

/// The error is followed at this many evenly spaced events, and as many in geometric steps, since
/// its correlation falls with the logarithm of the count.
const GRID_STEPS: usize = 20;
/// This many simulated paths beyond the critical value fix their share to about 7%.
const PATHS_IN_TAIL: f64 = 200.0;
const MAX_PATHS: f64 = 1e6;
/// How far a Brownian path's maximum lies above that on a grid, in standard deviations of one step
/// (Siegmund 1985): −ζ(½)/√(2π).
const OVERSHOOT: f64 = 0.582_597_157_939_011;
/// A pivot below this is what rounding leaves of a dependent column.
const DEPENDENT: f64 = 1e-10;
/// Names the band's random stream apart from the bootstrap's blocks.
const STREAM: u64 = u64::MAX;

/// A simultaneous band over the whole curve, from the first age to the horizon.
///
/// Its critical value is that of the largest standardised error along a Gaussian process whose
/// correlations come from the units' influence. It does not depend on the ages that are asked for.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Band;

impl Band {
    /// The band.
    pub fn new() -> Band {
        Band
    }
}

impl IntervalProcedure for Band {
    fn intervals(&self, evidence: &Evidence<'_>) -> Result<Vec<Option<Interval>>, IntervalError> {
        let grid: Vec<Point> = grid(evidence);
        let critical: f64 = critical_value(evidence, &grid, correlations(evidence, &grid)?);
        let limits: Vec<Option<Interval>> = limits(evidence, critical);
        evidence.sample.cancellation().check()?;
        Ok(limits)
    }

    fn name(&self) -> &str {
        "band"
    }

    fn is_monotone(&self) -> bool {
        true
    }
}

/// The limits that lie `critical` standard normal deviations out.
fn limits(evidence: &Evidence<'_>, critical: f64) -> Vec<Option<Interval>> {
    let tail: f64 = normal_tail(critical);
    let student = StudentCritical::new(tail);
    let (units, has_refunds) = (evidence.sample.unit_count(), has_refunds(evidence.sample));
    let limits = |estimate: &Option<Estimate>| {
        evidence.sample.cancellation().check().ok()?;
        let estimate: &Estimate = estimate.as_ref()?;
        before_any_event(estimate, tail).or_else(|| {
            let t: f64 = student.at(freedom(estimate, units)?);
            match may_not_be_positive(estimate.mcf, t * estimate.se()?, has_refunds) {
                true => symmetric(estimate, t),
                false => band_limits(estimate, t, critical),
            }
        })
    };
    evidence.estimates.iter().map(limits).collect()
}

/// Each of two independent curves' limits, at the critical value of the largest standardised error
/// of their difference. The covariances of the two add.
pub(crate) fn for_difference(
    pair: &[Evidence<'_>; 2],
) -> Result<[Vec<Option<Interval>>; 2], Cancelled> {
    let horizon: f64 = pair[0].sample.horizon().min(pair[1].sample.horizon());
    let mut events: Vec<f64> = pair.map(|own| own.sample.event_ages()).concat();
    events.retain(|&age| age <= horizon);
    events.sort_by(f64::total_cmp);
    events.dedup();
    let mut grids: [Vec<Point>; 2] = pair.map(|own| points(&own, &events, horizon));
    let add = |(a, b): (&Point, &Point)| Point { variance: a.variance + b.variance, ..*a };
    let mut sum: Vec<Point> = grids[0].iter().zip(&grids[1]).map(add).collect();
    let blank: usize = sum.iter().rposition(|point| point.variance <= 0.0).map_or(0, |i| i + 1);
    for grid in grids.iter_mut().chain([&mut sum]) {
        grid.drain(..blank);
    }
    let mut rows: Vec<Vec<f64>> = (1..=sum.len()).map(|length| vec![0.0; length]).collect();
    for (own, grid) in pair.iter().zip(&grids) {
        let share = |i: usize| (grid[i].variance / sum[i].variance).sqrt();
        for (i, row) in correlations(own, grid)?.iter().enumerate() {
            // Before its first event a curve has no error, and no correlations.
            for (j, correlation) in row.iter().enumerate().filter(|(_, value)| value.is_finite()) {
                rows[i][j] += correlation * share(i) * share(j);
            }
        }
    }
    let critical: f64 = critical_value(&pair[0], &sum, rows);
    Ok(pair.map(|own| limits(&own, critical)))
}

/// An age at which the error is followed.
struct Point {
    age: f64,
    variance: f64,
    /// The number of event ages before it.
    position: usize,
}

fn grid(evidence: &Evidence<'_>) -> Vec<Point> {
    let sample: &Sample = evidence.sample;
    let mut grid: Vec<Point> = points(evidence, sample.event_ages(), sample.horizon());
    grid.retain(|point| point.variance > 0.0);
    grid
}

/// Points among the given ages of events. A variance that cannot be estimated is 0 here.
fn points(evidence: &Evidence<'_>, events: &[f64], horizon: f64) -> Vec<Point> {
    let count: usize = events.len();
    let steps = (0..=GRID_STEPS).map(|step| step as f64 / GRID_STEPS as f64);
    let mut positions: Vec<usize> = steps
        .flat_map(|share| [(count as f64).powf(share) - 1.0, count as f64 * share])
        .map(|position| position.round().max(0.0) as usize)
        .collect();
    positions.sort_unstable();
    positions.dedup();
    let age_at = |&position: &usize| *events.get(position).unwrap_or(&horizon);
    let ages: Vec<f64> = positions.iter().map(age_at).collect();
    let point = |((estimate, &age), position): ((Option<Estimate>, &f64), usize)| Point {
        age,
        position,
        variance: estimate.and_then(|own| own.variance).unwrap_or(0.0),
    };
    evidence.fit.at(&ages).into_iter().zip(&ages).zip(positions).map(point).collect()
}

/// The lower triangle of the errors' correlations. Variance that the influence does not explain, as
/// where one unit was watched alone, is taken to grow by independent steps.
fn correlations(evidence: &Evidence<'_>, grid: &[Point]) -> Result<Vec<Vec<f64>>, Cancelled> {
    let ages: Vec<f64> = grid.iter().map(|point| point.age).collect();
    let columns: Vec<Vec<f64>> = influences(evidence, &ages)?;
    let copies: &[f64] = evidence.sample.weights();
    let unseen: u64 = evidence.estimator.unseen_units(evidence.sample);
    let units: f64 = evidence.sample.unit_count() as f64 + unseen as f64;
    let product = |a: &[f64], b: &[f64]| {
        let add = |(ab, a_sum, b_sum): (f64, f64, f64), ((a, b), copies): ((&f64, &f64), &f64)| {
            (ab + a * b * copies, a_sum + a * copies, b_sum + b * copies)
        };
        let (ab, a_sum, b_sum) = a.iter().zip(b).zip(copies).fold((0.0, 0.0, 0.0), add);
        ab - a_sum * b_sum / units
    };
    let (mut unexplained, mut scales): (Vec<f64>, Vec<f64>) = (Vec::new(), Vec::new());
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for (point, column) in grid.iter().zip(&columns) {
        evidence.sample.cancellation().check()?;
        let explained: f64 = product(column, column);
        let rest: f64 = (point.variance - explained).max(*unexplained.last().unwrap_or(&0.0));
        let scale: f64 = (explained + rest).sqrt();
        unexplained.push(rest);
        scales.push(scale);
        let with = |j: usize| (product(column, &columns[j]) + unexplained[j]) / (scale * scales[j]);
        rows.push((0..scales.len()).map(with).collect());
    }
    Ok(rows)
}

/// Cholesky's factor of a matrix that may be singular, as it is with few units or parameters.
fn factor(rows: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let size: usize = rows.len();
    let mut matrix: Vec<f64> = vec![0.0; size * size];
    for (index, row) in rows.iter().enumerate() {
        matrix[index * size..][..=index].copy_from_slice(row);
    }
    factor_semidefinite(&mut matrix, Dependence { share: 0.0, floor: DEPENDENT });
    (0..size).map(|index| matrix[index * size..][..=index].to_vec()).collect()
}

fn critical_value(evidence: &Evidence<'_>, grid: &[Point], correlations: Vec<Vec<f64>>) -> f64 {
    // The events between two points of the grid would push the maximum a little further.
    let overshoot = |i: usize| match i {
        0 => 0.0,
        _ => {
            let events: f64 = (grid[i].position - grid[i - 1].position) as f64;
            let step: f64 = (2.0 * (1.0 - correlations[i][i - 1]).max(0.0)).sqrt();
            OVERSHOOT * step * (1.0 - events.sqrt().recip())
        }
    };
    let overshoots: Vec<f64> = (0..correlations.len()).map(overshoot).collect();
    let factor: Vec<Vec<f64>> = factor(correlations);

    let mut stream = wobs_math::stream(evidence.confidence.seed, &[STREAM]);
    let mut normals: Vec<f64> = vec![0.0; factor.len()];
    let largest_error = |_| {
        normals.fill_with(|| StandardNormal.sample(&mut stream));
        let error = |row: &Vec<f64>| dot(row, &normals).abs();
        factor.iter().zip(&overshoots).map(|(row, more)| error(row) + more).fold(0.0, f64::max)
    };
    let paths: usize = (PATHS_IN_TAIL / (1.0 - evidence.level())).min(MAX_PATHS) as usize;
    let mut maxima: Vec<f64> = (0..paths).map(largest_error).collect();
    let rank: usize = ((paths as f64 * evidence.level()) as usize).min(paths - 1);
    maxima.select_nth_unstable_by(rank, f64::total_cmp).1.max(normal_critical(evidence.tail()))
}
