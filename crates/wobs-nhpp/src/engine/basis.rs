//! What a model needs from a sample, whatever the weights of its units.

use wobs_data::engine::is_after;
use wobs_data::{Sample, Window};

use super::family::Family;
use crate::error::NhppError;
use crate::model::Model;

/// Robust variances take time and memory of the order of units times pieces squared.
pub const MAX_BREAKS: usize = 100;

/// The form of the rate.
#[derive(Clone, Debug)]
pub enum Shape {
    /// The power law or the log-linear rate.
    Smooth(Family),
    /// Constant on each piece. The last piece goes on past its end.
    Steps(Vec<Window>),
}

/// A model laid over a sample.
pub struct Basis {
    /// The sample.
    pub sample: Sample,
    /// The form of the rate.
    pub shape: Shape,
    /// The position of each window edge of the timeline.
    pub edges: Vec<f64>,
    /// For each statistic, each row's value. A smooth rate has the count and the sum of positions;
    /// steps have the count in each piece and then the exposure in each.
    pub statistics: Vec<Vec<f64>>,
    /// With costs: each row's count, total cost and sum of squared costs.
    pub costs: Option<[Vec<f64>; 3]>,
}

impl Basis {
    /// Fails if the model does not suit the sample.
    pub fn new(sample: &Sample, model: &Model) -> Result<Basis, NhppError> {
        let timeline = sample.timeline();
        if timeline.ages.is_empty() {
            return Err(NhppError::NoEvents);
        }
        let watched: &[Window] = sample.risk_sets().watched();
        if !watched.iter().any(|stretch| stretch.length() > 0.0) {
            return Err(NhppError::NothingWatched);
        }
        let (first, last) = (watched[0].start, watched[watched.len() - 1].end);
        let shape: Shape = match model {
            Model::Power => Shape::Smooth(power_law(sample, last)?),
            Model::Loglinear => {
                Shape::Smooth(Family::Loglinear { centre: mean_age(sample), span: last - first })
            }
            Model::Hpp => Shape::Steps(pieces(sample, &[])?),
            Model::Piecewise(breaks) => Shape::Steps(pieces(sample, breaks)?),
        };
        let statistics: Vec<Vec<f64>> = match &shape {
            Shape::Smooth(family) => {
                vec![by_unit(sample, |_, _| 1.0), by_unit(sample, |age, _| family.position(age))]
            }
            Shape::Steps(pieces) => piece_statistics(sample, pieces),
        };
        let costs = (sample.has_costs())
            .then(|| [0, 1, 2].map(|power| by_unit(sample, |_, cost| cost.powi(power))));
        let mut basis =
            Basis { sample: sample.clone(), shape, edges: Vec::new(), statistics, costs };
        basis.edges = timeline.edges.iter().map(|edge| basis.position(edge.age)).collect();
        Ok(basis)
    }

    /// An age on the model's own scale.
    pub fn position(&self, age: f64) -> f64 {
        match self.shape {
            Shape::Smooth(family) => family.position(age),
            Shape::Steps(_) => age,
        }
    }
}

/// Each row's sum of `value(age, cost)` over its events.
fn by_unit(sample: &Sample, value: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let of_event = |event: &wobs_data::Event| f64::from(event.count) * value(event.age, event.cost);
    sample.units().map(|unit| unit.events().iter().map(of_event).sum()).collect()
}

fn mean_age(sample: &Sample) -> f64 {
    let ages = by_unit(sample, |age, _| age).into_iter().zip(sample.weights());
    ages.map(|(sum, copies)| sum * copies).sum::<f64>() / sample.event_count() as f64
}

fn power_law(sample: &Sample, last: f64) -> Result<Family, NhppError> {
    match sample.units().find(|unit| unit.events().first().is_some_and(|event| event.age == 0.0)) {
        Some(unit) => Err(NhppError::EventAtZero { unit: unit.name().into_owned() }),
        None => Ok(Family::Power { last }),
    }
}

fn pieces(sample: &Sample, breaks: &[f64]) -> Result<Vec<Window>, NhppError> {
    if breaks.len() > MAX_BREAKS {
        return Err(NhppError::TooManyBreaks(breaks.len()));
    }
    let (mut after, horizon) = (sample.origin(), sample.horizon());
    let mut pieces: Vec<Window> = Vec::new();
    for &at in breaks {
        if !(is_after(at, after) && is_after(horizon, at)) {
            return Err(NhppError::BadBreak { at, after, horizon });
        }
        pieces.push(Window::new(after, at));
        after = at;
    }
    pieces.push(Window::new(after, horizon));
    let watched: &[Window] = sample.risk_sets().watched();
    let meets =
        |piece: &Window, w: &Window| is_after(w.end.min(piece.end), w.start.max(piece.start));
    match pieces.iter().find(|piece| !watched.iter().any(|stretch| meets(piece, stretch))) {
        Some(&piece) => Err(NhppError::UnwatchedPiece(piece)),
        None => Ok(pieces),
    }
}

fn piece_statistics(sample: &Sample, pieces: &[Window]) -> Vec<Vec<f64>> {
    let breaks: &[Window] = &pieces[..pieces.len() - 1];
    let piece_of = |age: f64| breaks.partition_point(|piece| is_after(age, piece.end));
    let mut statistics: Vec<Vec<f64>> = vec![vec![0.0; sample.units().len()]; 2 * pieces.len()];
    for (row, unit) in sample.units().enumerate() {
        for event in unit.events() {
            statistics[piece_of(event.age)][row] += f64::from(event.count);
        }
        for window in unit.windows() {
            for index in piece_of(window.start)..=piece_of(window.end) {
                let piece: Window = pieces[index];
                let overlap: f64 = window.end.min(piece.end) - window.start.max(piece.start);
                statistics[pieces.len() + index][row] += overlap.max(0.0);
            }
        }
    }
    statistics
}
