//! An axis: its range, where it puts a value, and its ticks.

use crate::words::{grouped, magnitude, number};

/// The share of the range that is left free beyond the outermost values.
const PADDING: f64 = 0.04;
/// A range narrower than this share of its ends would need ticks with all the digits of a double.
const NARROWEST: f64 = 1e-10;
/// Values are held within this, so that a padded range and its ticks stay finite.
const GREATEST: f64 = 1e305;

/// The name and the scale of an axis. Its range comes from the data.
#[derive(Clone, Debug)]
pub struct Axis {
    pub(crate) name: String,
    pub(crate) is_log: bool,
    pub(crate) is_whole: bool,
    pub(crate) included: Vec<f64>,
    ticks: Option<Vec<f64>>,
    /// The labels of the places 0, 1, 2, …, if they have names.
    names: Vec<String>,
}

impl Axis {
    /// An evenly divided axis.
    pub fn linear(name: impl Into<String>) -> Axis {
        let (included, names) = Default::default();
        Axis { name: name.into(), is_log: false, is_whole: false, included, ticks: None, names }
    }

    /// An axis whose places 0, 1, 2, … have names, such as months. As many are shown as fit.
    pub fn named<S: Into<String>>(
        name: impl Into<String>,
        names: impl IntoIterator<Item = S>,
    ) -> Axis {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        Axis { included: vec![-0.25, names.len() as f64 - 0.75], names, ..Axis::linear(name) }
    }

    /// A logarithmic axis, which leaves out values that are not above 0.
    pub fn log(name: impl Into<String>) -> Axis {
        Axis { is_log: true, ..Axis::linear(name) }
    }

    /// Widens the range to hold `value`, if the scale can show it.
    pub fn including(mut self, value: f64) -> Axis {
        self.included.push(value);
        self
    }

    /// Puts the ticks at these values, in order, instead of at round ones.
    pub fn ticks(self, values: &[f64]) -> Axis {
        Axis { ticks: Some(values.to_vec()), ..self }
    }

    pub(crate) fn shows(&self, value: f64) -> bool {
        value.is_finite() && (!self.is_log || value > 0.0)
    }

    /// A scale that holds `values`, and `limits` as far as they do not dwarf them by more than
    /// `reach` times their range. An end at 0 gets no padding if `rests_on_zero`.
    pub(crate) fn scale(
        &self,
        values: impl Iterator<Item = f64>,
        limits: impl Iterator<Item = f64>,
        reach: f64,
        rests_on_zero: bool,
    ) -> Scale {
        let mut scale =
            Scale { axis: self.clone(), low: 0.0, high: 1.0, from: 0.0, to: 1.0, is_cut: false };
        let ends = |values: &mut dyn Iterator<Item = f64>| {
            let shown = values.filter(|&value| self.shows(value)).map(|value| scale.even(value));
            shown.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        };
        let inner: Option<(f64, f64)> = ends(&mut values.chain(self.included.iter().copied()));
        let outer: Option<(f64, f64)> = ends(&mut { limits });
        let (mut low, mut high): (f64, f64) = inner.or(outer).unwrap_or((0.0, 1.0));
        if let Some((least, most)) = outer {
            let room: f64 = if high > low { reach * (high - low) } else { f64::INFINITY };
            scale.is_cut = least < low - room || most > high + room;
            (low, high) = (low.min(least.max(low - room)), high.max(most.min(high + room)));
        }
        let size: f64 = low.abs().max(high.abs());
        if high - low <= (NARROWEST * size).max(1.0 / GREATEST) {
            (low, high) = match size > 1.0 / GREATEST && !self.is_log {
                true => (low - 0.1 * size, high + 0.1 * size),
                false if self.is_log => (low - 0.5, high + 0.5),
                false => (0.0, 1.0),
            };
        }
        let padding: f64 = PADDING * (high - low);
        let rests: bool = rests_on_zero && low == 0.0 && !self.is_log;
        Scale { low: if rests { low } else { low - padding }, high: high + padding, ..scale }
    }
}

/// An axis with a range, laid between two pixel positions.
#[derive(Clone, Debug)]
pub(crate) struct Scale {
    pub(crate) axis: Axis,
    /// The ends; on a logarithmic axis, their logarithms.
    low: f64,
    high: f64,
    pub(crate) from: f64,
    pub(crate) to: f64,
    /// Whether some finite limit lies outside.
    pub(crate) is_cut: bool,
}

impl Scale {
    fn even(&self, value: f64) -> f64 {
        let even: f64 = if self.axis.is_log { value.max(0.0).log10() } else { value };
        even.clamp(-GREATEST, GREATEST)
    }

    /// Widens the range to hold that of a scale of the same kind.
    pub(crate) fn widen(&mut self, other: &Scale) {
        if self.axis.is_log == other.axis.is_log {
            (self.low, self.high) = (self.low.min(other.low), self.high.max(other.high));
        }
    }

    pub(crate) fn between(&self, from: f64, to: f64) -> Scale {
        Scale { from, to, ..self.clone() }
    }

    /// The position of a value, or of the nearer end if it lies outside. NaN stays NaN.
    pub(crate) fn clamped(&self, value: f64) -> f64 {
        let share: f64 = (self.even(value) - self.low) / (self.high - self.low);
        if value.is_nan() {
            value
        } else {
            self.from + share.clamp(0.0, 1.0) * (self.to - self.from)
        }
    }

    /// The position of a value, or NaN if the axis cannot show it.
    pub(crate) fn place(&self, value: f64) -> f64 {
        if self.axis.shows(value) { self.clamped(value) } else { f64::NAN }
    }

    /// The positions and labels of about `count` ticks.
    pub(crate) fn ticks(&self, count: usize) -> Vec<(f64, String)> {
        let plain = |value: f64| (value, grouped(number(value)));
        let ticks: Vec<(f64, String)> = match &self.axis.ticks {
            Some(given) => given.iter().copied().map(plain).collect(),
            None if !self.axis.names.is_empty() => {
                let stride: usize = self.axis.names.len().div_ceil(count.max(1));
                let shown = self.axis.names.iter().enumerate().step_by(stride);
                shown.map(|(place, name)| (place as f64, name.clone())).collect()
            }
            None if !self.axis.is_log => self.even_ticks(self.low, self.high, count),
            // Less than a factor of five may hold only one of 1, 2 and 5.
            None if self.high - self.low < 0.75 => {
                self.even_ticks(10f64.powf(self.low), 10f64.powf(self.high), count)
            }
            None => self.decade_ticks(count).into_iter().map(plain).collect(),
        };
        let is_inside = |value: f64| {
            self.axis.shows(value) && (self.low..=self.high).contains(&self.even(value))
        };
        let inside = ticks.into_iter().filter(|(value, _)| is_inside(*value));
        inside.map(|(value, label)| (self.clamped(value), label)).collect()
    }

    fn even_ticks(&self, low: f64, high: f64, count: usize) -> Vec<(f64, String)> {
        let rough: f64 = ((high - low) / count as f64).max(f64::from(self.axis.is_whole));
        if !rough.is_normal() {
            return Vec::new();
        }
        let unit: f64 = 10f64.powi(magnitude(rough));
        let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * unit >= rough);
        let step: f64 = factor.unwrap_or(10.0) * unit;
        let last_digit: i32 = magnitude(step * 1.01);
        let is_plain: bool = last_digit >= -5 && magnitude(low.abs().max(high.abs())) < 9;
        let label = |value: f64| match is_plain || value == 0.0 {
            true => {
                grouped(format!("{value:.*}", (-last_digit * i32::from(is_plain)).max(0) as usize))
            }
            false => {
                format!("{value:.*e}", (magnitude(value * 1.000001) - last_digit).max(0) as usize)
            }
        };
        let places = (low / step).ceil() as i64..=(high / step).floor() as i64;
        places.map(|place| place as f64 * step).map(|value| (value, label(value))).collect()
    }

    fn decade_ticks(&self, count: usize) -> Vec<f64> {
        let decades: f64 = self.high - self.low;
        let factors: &[f64] =
            if 2.5 * decades <= count as f64 || decades < 2.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let stride: i32 = (decades / count as f64).ceil().max(1.0) as i32;
        let powers =
            (self.low.floor() as i32..=self.high.ceil() as i32).filter(|p| p % stride == 0);
        powers
            .flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powi(power)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, values: &[f64]) -> String {
        let scale = axis.scale(values.iter().copied(), std::iter::empty(), 0.0, true);
        scale.ticks(6).into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_distinct_at_any_size() {
        let linear = |values: &[f64]| labels(Axis::linear(""), values);
        assert_eq!(linear(&[0.0, 24815.0]), "0 5,000 10,000 15,000 20,000 25,000");
        assert_eq!(linear(&[-0.3, 0.5]), "-0.2 0.0 0.2 0.4");
        assert_eq!(linear(&[0.0, 3e-9]), "0 1e-9 2e-9 3e-9");
        assert_eq!(linear(&[1e12, 1e12 + 2e3]).split(' ').nth(1), Some("1.0000000005e12"));
        assert_eq!(linear(&[]), "0.0 0.2 0.4 0.6 0.8 1.0");
        assert_eq!(labels(Axis::log(""), &[0.0, 0.5, 20.0]), "0.5 1 2 5 10 20");
        assert_eq!(labels(Axis::log(""), &[1e-3, 1e6]), "0.01 1 100 10,000 1,000,000");
    }
}
