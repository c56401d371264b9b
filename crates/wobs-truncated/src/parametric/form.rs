//! Rates whose logarithm is linear in the coefficients.
//!
//! In those coefficients likelihood (1) is concave. Ages are divided by the horizon, so that the
//! coefficients do not depend on the unit of age.

use wobs_data::Window;
use wobs_data::engine::is_after;
use wobs_nhpp::engine::{Family, MAX_BREAKS};
use wobs_nhpp::{Model, ParameterKind};

use crate::error::TruncatedError;

/// A value with its gradient and its Hessian, by rows.
#[derive(Clone, Debug)]
pub(super) struct Expansion {
    pub(super) value: f64,
    pub(super) gradient: Vec<f64>,
    pub(super) hessian: Vec<f64>,
}

impl Expansion {
    pub(super) fn zero(size: usize) -> Expansion {
        Expansion { value: 0.0, gradient: vec![0.0; size], hessian: vec![0.0; size * size] }
    }
}

/// A [`Model`] made ready for one set of claims.
#[derive(Clone, Debug)]
pub(super) struct Form {
    model: Model,
    horizon: f64,
    /// For a constant or piecewise rate: every piece, and its coefficient if it holds a claim.
    pieces: Vec<(Window, Option<usize>)>,
    pub(super) size: usize,
}

/// Which parameter it is, and its value with its gradient in the coefficients unless it is fixed at 0.
pub(super) type Named = (ParameterKind, Option<(f64, Vec<f64>)>);

impl Form {
    /// `ages` are the distinct claim ages, in order.
    pub(super) fn new(model: &Model, ages: &[f64], horizon: f64) -> Result<Form, TruncatedError> {
        let mut form = Form { model: model.clone(), horizon, pieces: Vec::new(), size: 2 };
        let breaks: &[f64] = match model {
            Model::Power if ages[0] == 0.0 => return Err(TruncatedError::ClaimAtAgeZero),
            Model::Power | Model::Loglinear => return Ok(form),
            Model::Piecewise(breaks) => breaks,
            _ => &[],
        };
        if breaks.len() > MAX_BREAKS {
            return Err(TruncatedError::TooManyBreaks { count: breaks.len(), limit: MAX_BREAKS });
        }
        let (mut start, mut counted): (f64, usize) = (0.0, 0);
        form.size = 0;
        for (index, &end) in breaks.iter().chain([&f64::INFINITY]).enumerate() {
            if index < breaks.len() && !(is_after(end, start) && is_after(horizon, end)) {
                return Err(TruncatedError::BadBreak { age: end, horizon });
            }
            let through: usize = ages.partition_point(|&age| !is_after(age, end));
            form.pieces.push((Window::new(start, end), (through > counted).then_some(form.size)));
            form.size += usize::from(through > counted);
            (start, counted) = (end, through);
        }
        Ok(form)
    }

    /// The family of a smooth rate, whose ln c and b are the coefficients.
    fn family(&self) -> Option<Family> {
        match self.model {
            Model::Power => Some(Family::Power { last: self.horizon }),
            Model::Loglinear => Some(Family::Loglinear { centre: 0.0, span: self.horizon }),
            _ => None,
        }
    }

    /// The coefficients of a constant rate.
    pub(super) fn constant(&self, rate: f64) -> Vec<f64> {
        let level: f64 = (rate * self.horizon).ln();
        match self.model {
            Model::Power => vec![level, 1.0],
            Model::Loglinear => vec![level, 0.0],
            _ => vec![level; self.size],
        }
    }

    /// Adds `weight` times the logarithm of the rate at a claim's age: to `slopes` the factor of each
    /// coefficient, and to the result the part that has none.
    pub(super) fn add_log_rate(&self, age: f64, weight: f64, slopes: &mut [f64]) -> f64 {
        let Some(family) = self.family() else {
            let piece: usize = self.pieces.partition_point(|piece| is_after(age, piece.0.end));
            if let Some(coefficient) = self.pieces[piece].1 {
                slopes[coefficient] += weight;
            }
            return -weight * self.horizon.ln();
        };
        let position: f64 = family.position(age);
        slopes[0] += weight;
        slopes[1] += weight * position;
        -weight * family.log_jacobian(1.0, position)
    }

    /// Writes the MCF at `age` into an expansion that is new or that only this form has written.
    /// The value is NaN outside the coefficients' range.
    pub(super) fn mcf(&self, coefficients: &[f64], age: f64, out: &mut Expansion) {
        let [value, first, second]: [f64; 3] = match (self.family(), coefficients) {
            (Some(family), &[level, slope]) => family.mean_from_zero(level, slope, age),
            _ => {
                out.value = 0.0;
                for &(piece, coefficient) in &self.pieces {
                    let Some(index) = coefficient else { continue };
                    let part: f64 = match age.min(piece.end) - piece.start {
                        spent if spent > 0.0 => coefficients[index].exp() * spent / self.horizon,
                        _ => 0.0,
                    };
                    out.value += part;
                    (out.gradient[index], out.hessian[index * (self.size + 1)]) = (part, part);
                }
                return;
            }
        };
        out.value = value;
        out.gradient.copy_from_slice(&[value, first]);
        out.hessian.copy_from_slice(&[value, first, first, second]);
    }

    /// The pieces without a claim.
    pub(super) fn empty_pieces(&self) -> impl Iterator<Item = Window> {
        let empty = self.pieces.iter().filter(|piece| piece.1.is_none());
        empty.map(|(piece, _)| Window::new(piece.start, piece.end.min(self.horizon)))
    }

    pub(super) fn parameters(&self, coefficients: &[f64]) -> Vec<Named> {
        match (self.family(), coefficients) {
            (Some(family), &[level, slope]) => {
                let own = family.parameters(level, slope, 0.0).into_iter();
                own.map(|(kind, value, gradient)| (kind, Some((value, gradient.to_vec()))))
                    .collect()
            }
            _ => {
                let rate = |index: usize| {
                    let mut gradient: Vec<f64> = vec![0.0; self.size];
                    gradient[index] = coefficients[index].exp() / self.horizon;
                    (gradient[index], gradient)
                };
                let kind = |number: usize| match self.model {
                    Model::Hpp => ParameterKind::Rate,
                    _ => ParameterKind::PieceRate(number + 1),
                };
                let pieces = self.pieces.iter().enumerate();
                pieces.map(|(number, piece)| (kind(number), piece.1.map(rate))).collect()
            }
        }
    }
}
