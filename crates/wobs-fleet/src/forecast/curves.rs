//! The rate, the cost and the chance of staying in service, cell by cell.

use wobs_data::Sample;
use wobs_nhpp::NhppFit;
use wobs_nhpp::engine::MeanTable;

use super::delay::Delay;
use super::grid::{Cover, Grid, Place, Running};
use super::members::Members;
use super::pieces::{self, Piece};
use super::{Projection, Standing};
use crate::error::FleetError;

/// Beyond the observed ages, an event costs what those of the oldest pieces did that hold this
/// share of all events, and at least this many.
const OLDEST_EVENTS: (f64, f64) = (0.1, 20.0);

/// The *value* of an event is its cost, or else 1.
#[derive(Debug)]
pub(super) struct Curves {
    pub(super) grid: Grid,
    /// A unit's mean number of events, their value and the squares of their values.
    pub(super) counts: Running,
    pub(super) values: Running,
    pub(super) squares: Vec<f64>,
    /// The nonparametric rate, and the piece of it that each cell lies in.
    pub(super) pieces: Vec<Piece>,
    pub(super) piece_of: Vec<Option<usize>>,
    /// Whether some unit was observed at each cell's ages or on both sides of them.
    pub(super) is_observed: Vec<bool>,
    /// For each of the model's parameters, the derivative of each cell's count.
    pub(super) gradients: Vec<Vec<f64>>,
    /// The mean value of an event where the model serves, and the variance of that estimate.
    pub(super) value: (f64, f64),
    pub(super) has_credits: bool,
    pub(super) survival: Option<Survival>,
}

#[derive(Debug)]
pub(super) struct Survival {
    /// The hazard of retiring, and the piece of it that each cell takes.
    pub(super) pieces: Vec<Piece>,
    pub(super) piece_of: Vec<usize>,
    pub(super) hazard: Running,
    /// The mean over each cell of the chance that a new unit is still in service.
    pub(super) staying: Vec<f64>,
    /// The integrals against the value V of that chance, and of that chance times V.
    pub(super) values: Running,
    moments: Running,
}

impl Survival {
    fn new(grid: &Grid, pieces: Vec<Piece>, values: &Running) -> Survival {
        let piece = |cell: wobs_data::Window| {
            pieces[..pieces.len() - 1].partition_point(|own| own.ages.end <= cell.start)
        };
        let piece_of: Vec<usize> = grid.cells().map(piece).collect();
        let hazard: Running = grid
            .cells()
            .zip(&piece_of)
            .map(|(cell, &at)| cell.length() * pieces[at].sums[0] / pieces[at].exposure)
            .collect();
        let mean = |(before, &rise): (&f64, &f64)| {
            (-before).exp() * if rise > 0.0 { -(-rise).exp_m1() / rise } else { 1.0 }
        };
        let staying: Vec<f64> = hazard.sums.iter().zip(&hazard.rises).map(mean).collect();
        let kept: Running =
            staying.iter().zip(&values.rises).map(|(staying, rise)| staying * rise).collect();
        let moments = kept
            .rises
            .iter()
            .enumerate()
            .map(|(cell, rise)| rise * values.at((cell, 0.5)))
            .collect();
        Survival { pieces, piece_of, hazard, staying, values: kept, moments }
    }

    /// The mean square of the value that a new unit is exposed to over a span, as it may retire.
    pub(super) fn square(&self, values: &Running, span: [Place; 2]) -> f64 {
        let moment = |(cell, share): Place| {
            self.moments.sums[cell]
                + share * self.values.rises[cell] * values.at((cell, share / 2.0))
        };
        2.0 * (moment(span[1]) - moment(span[0]) - values.at(span[0]) * self.values.over(span))
    }
}

impl Curves {
    pub(super) fn new(
        options: &Projection,
        (sample, standings): (&Sample, &[Standing]),
        (members, delay): (&Members, &Delay),
        model: Option<&NhppFit>,
        horizon: f64,
    ) -> Result<Curves, FleetError> {
        let windows =
            || sample.units().flat_map(|unit| unit.windows()).filter(|own| own.length() > 0.0);
        let observed = windows().fold([f64::INFINITY, 0.0], |[first, last], own| {
            [own.start.min(first), own.end.max(last)]
        });
        if observed[0] >= observed[1] {
            return Err(FleetError::NoExposure);
        }
        let edges = pieces::bands(observed, options.period_ends.as_deref());
        let eldest = members.all.iter().map(|own| own.age).fold(observed[1], f64::max);
        let reach = (eldest + horizon).min(options.age_limit).min(f64::MAX);
        let grid = Grid::new(
            observed[1],
            reach,
            edges.iter().copied().chain(model.into_iter().flat_map(MeanTable::breaks)),
        );
        let cover = |delay: &Delay| {
            let mut cover = Cover::new(&grid);
            for member in &members.all {
                sample.cancellation().check()?;
                member
                    .seen(delay)
                    .for_each(|(own, share)| cover.add(grid.span(own), member.copies * share));
            }
            Ok::<_, FleetError>(cover)
        };

        let events = || {
            let all = sample
                .units()
                .flat_map(|unit| unit.events().iter().map(move |own| (unit.copies() as f64, own)));
            all.map(|(copies, own)| [own.age, copies * f64::from(own.count), own.cost])
        };
        let mut pieces = Vec::new();
        if options.is_nonparametric {
            pieces = pieces::pieces(&edges, &grid, cover(delay)?, events());
            pieces.first().ok_or(FleetError::NoExposure)?;
        }
        let piece_of: Vec<Option<usize>> =
            grid.cells().map(|cell| pieces::holding(&pieces, cell)).collect();
        let table = model.map(|fit| MeanTable::new(fit, &grid.nodes));
        let rises =
            |sums: &Vec<f64>| sums.windows(2).map(|own| own[1] - own[0]).collect::<Vec<f64>>();
        let modelled = table.as_ref().map(|own| rises(&own.means));
        let count = sample.event_count() as f64;
        let (mean, variance, behind) = match table.as_ref().and_then(|own| own.cost) {
            Some(_) if options.is_nonparametric => oldest_cost(&pieces, count),
            cost => cost.map_or((1.0, 0.0, count), |(mean, variance)| (mean, variance, count)),
        };
        let powers = [1.0, mean, mean * mean + variance * behind];
        let column = |power: usize| {
            let (pieces, modelled) = (&pieces, &modelled);
            grid.cells().zip(&piece_of).enumerate().map(move |(at, (cell, piece))| match piece {
                Some(piece) => cell.length() * pieces[*piece].sums[power] / pieces[*piece].exposure,
                None => modelled.as_ref().map_or(0.0, |own| own[at] * powers[power]),
            })
        };
        let (counts, values, squares) =
            (column(0).collect(), column(1).collect(), column(2).collect());

        let retired = standings
            .iter()
            .zip(sample.weights())
            .filter_map(|(own, &copies)| Some([own.retired_at?, copies, 1.0]));
        let mut retired = retired.filter(|own| own[0] >= observed[0]).peekable();
        let survival = match options.has_retirements && retired.peek().is_some() {
            true => Some(pieces::pieces(&edges, &grid, cover(&Delay::none())?, retired)),
            false => None,
        };
        let survival = survival
            .filter(|own| !own.is_empty())
            .map(|pieces| Survival::new(&grid, pieces, &values));
        Ok(Curves {
            is_observed: grid
                .cells()
                .map(|cell| (observed[0]..observed[1]).contains(&cell.start))
                .collect(),
            gradients: table.iter().flat_map(|own| &own.gradients).map(rises).collect(),
            value: (mean, variance),
            has_credits: events().any(|own| own[2] < 0.0),
            grid,
            counts,
            values,
            squares,
            pieces,
            piece_of,
            survival,
        })
    }
}

/// The mean cost of the events at the oldest ages, its variance, and their number.
fn oldest_cost(pieces: &[Piece], events: f64) -> (f64, f64, f64) {
    let mut sums = [0.0; 3];
    for piece in pieces.iter().rev() {
        if sums[0] < (OLDEST_EVENTS.0 * events).max(OLDEST_EVENTS.1) {
            sums = std::array::from_fn(|power| sums[power] + piece.sums[power]);
        }
    }
    let mean = sums[1] / sums[0];
    (mean, (sums[2] / sums[0] - mean * mean).max(0.0) / sums[0], sums[0])
}
