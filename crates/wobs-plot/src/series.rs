//! Points that belong together.

use wobs_data::{Interval, Window};

/// How the points of a series are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// Each value holds until the next point. Limits are a band.
    Steps,
    /// Straight lines. Limits are a band.
    Line,
    /// A marker at each point. Limits are bars.
    Markers,
    /// Markers joined by straight lines. Limits are bars.
    MarkedLine,
}

impl Shape {
    pub(crate) fn has_markers(self) -> bool {
        matches!(self, Shape::Markers | Shape::MarkedLine)
    }
}

/// NaN stands for a value that is missing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

/// A named curve or set of markers. Throughout a figure one name has one colour; there are eight.
#[derive(Clone, Debug)]
pub struct Series {
    pub(crate) name: String,
    pub(crate) shape: Shape,
    pub(crate) points: Vec<Point>,
    pub(crate) dashed: Option<String>,
    pub(crate) dotted: Option<(String, Vec<Window>)>,
    pub(crate) is_muted: bool,
}

impl Series {
    /// A series of `(x, y)` in order of `x`. A `y` that is `None` or not finite leaves a break. An
    /// empty name stays out of the legend.
    pub fn new<Y: Into<Option<f64>>>(
        name: impl Into<String>,
        shape: Shape,
        points: impl IntoIterator<Item = (f64, Y)>,
    ) -> Series {
        let point = |(x, y): (f64, Y)| {
            let y: f64 = y.into().filter(|y| y.is_finite()).unwrap_or(f64::NAN);
            Point { x, y, lower: f64::NAN, upper: f64::NAN }
        };
        let points: Vec<Point> = points.into_iter().map(point).collect();
        Series { name: name.into(), shape, points, dashed: None, dotted: None, is_muted: false }
    }

    /// Gives each point, in order, its lower and upper limit. A limit may be infinite.
    pub fn limits(mut self, limits: impl IntoIterator<Item = Option<Interval>>) -> Series {
        for (point, limits) in self.points.iter_mut().zip(limits) {
            (point.lower, point.upper) =
                limits.map_or((f64::NAN, f64::NAN), |own| (own.lower, own.upper));
        }
        self
    }

    /// Draws it, and all others of its name, in pale grey, as a background for the rest.
    pub fn muted(self) -> Series {
        Series { is_muted: true, ..self }
    }

    /// Draws the line in dashes, which the legend explains as `meaning`: "true value", say.
    pub fn dashed(self, meaning: impl Into<String>) -> Series {
        Series { dashed: Some(meaning.into()), ..self }
    }

    /// Draws the line in dots over these sorted stretches of `x`, which the legend explains as
    /// `meaning`: "filled in", say. There it runs straight from point to point, also among steps.
    pub fn dotted(self, meaning: impl Into<String>, stretches: &[Window]) -> Series {
        let dotted = (!stretches.is_empty()).then(|| (meaning.into(), stretches.to_vec()));
        Series { dotted, ..self }
    }

    pub(crate) fn dotted_stretches(&self) -> &[Window] {
        self.dotted.as_ref().map_or(&[], |(_, stretches)| stretches)
    }

    /// The corners of the line through `value` of each point.
    pub(crate) fn corners(&self, value: impl Fn(&Point) -> f64) -> Vec<(f64, f64)> {
        let mut dotted = self.dotted_stretches().iter().peekable();
        let mut corners: Vec<(f64, f64)> = Vec::with_capacity(self.points.len());
        for point in self.points.iter().filter(|point| point.x.is_finite()) {
            if let Some(&(x, y)) = corners.last().filter(|_| self.shape == Shape::Steps) {
                let middle: f64 = x.midpoint(point.x);
                while dotted.next_if(|stretch| stretch.end < middle).is_some() {}
                if dotted.peek().is_none_or(|stretch| stretch.start > middle) {
                    corners.push((point.x, y));
                }
            }
            corners.push((point.x, value(point)));
        }
        corners
    }
}
