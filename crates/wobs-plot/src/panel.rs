//! One pair of axes and what is drawn between them.

use wobs_data::Window;

use crate::axis::{Axis, Scale};
use crate::events::Lane;
use crate::series::Series;

/// How far limits may stretch an axis beyond the estimates, in multiples of their range. The last
/// limits of a thinly watched fleet would otherwise flatten the curve.
const BAND_REACH: f64 = 1.5;

/// One cell of a heat map.
#[derive(Clone, Debug)]
pub struct Tile {
    pub(crate) row: usize,
    pub(crate) span: Window,
    pub(crate) shade: usize,
    pub(crate) label: String,
}

impl Tile {
    /// A cell over a stretch of a row, in one of five shades from 0 (low) to 4 (high). Its label is
    /// shown if it fits.
    pub fn new(row: usize, span: Window, shade: usize, label: impl Into<String>) -> Tile {
        Tile { row, span, shade: shade.min(4), label: label.into() }
    }
}

/// A pair of axes with series.
#[derive(Clone, Debug)]
pub struct Panel {
    pub(crate) title: String,
    x: Axis,
    y: Axis,
    /// If there are any, the vertical axis lists them from the top, and values run across.
    pub(crate) rows: Vec<String>,
    pub(crate) series: Vec<Series>,
    pub(crate) shade: Option<(String, Vec<Window>)>,
    pub(crate) rule: Option<f64>,
    /// The rows of an event plot.
    pub(crate) lanes: Vec<Lane>,
    pub(crate) height: Option<f64>,
    /// The cells of a heat map, and what each of its shades means.
    pub(crate) tiles: Option<(Vec<Tile>, [String; 5])>,
}

impl Panel {
    /// A panel with a horizontal and a vertical axis.
    pub fn new(x: Axis, y: Axis) -> Panel {
        let (rows, series, lanes) = (Vec::new(), Vec::new(), Vec::new());
        Panel {
            title: String::new(),
            x,
            y,
            rows,
            series,
            shade: None,
            rule: None,
            lanes,
            height: None,
            tiles: None,
        }
    }

    /// A panel with named rows, as for rate ratios. In its series `x` is the position of a row,
    /// counted from 0, and `y` is drawn across, on `values`.
    pub fn rows<S: Into<String>>(values: Axis, names: impl IntoIterator<Item = S>) -> Panel {
        let rows: Vec<String> = names.into_iter().map(Into::into).collect();
        Panel { rows, ..Panel::new(values, Axis::linear("")) }
    }

    /// Puts a title above it.
    pub fn title(self, title: impl Into<String>) -> Panel {
        Panel { title: title.into(), ..self }
    }

    /// Adds a series, on top of the earlier ones.
    pub fn series(mut self, series: Series) -> Panel {
        self.series.push(series);
        self
    }

    /// Shades these sorted stretches of the horizontal axis, which the legend explains as `meaning`.
    pub fn shade(self, meaning: impl Into<String>, stretches: &[Window]) -> Panel {
        let shade = (!stretches.is_empty()).then(|| (meaning.into(), stretches.to_vec()));
        Panel { shade, ..self }
    }

    /// Makes a panel of [`rows`](Panel::rows) a heat map. The legend explains the shades as `meanings`.
    pub fn tiles<S: Into<String>>(mut self, meanings: [S; 5], tiles: Vec<Tile>) -> Panel {
        let ends = tiles.iter().flat_map(|tile| [tile.span.start, tile.span.end]);
        self.x
            .included
            .extend([ends.clone().reduce(f64::min), ends.reduce(f64::max)].into_iter().flatten());
        Panel { tiles: Some((tiles, meanings.map(Into::into))), ..self }
    }

    /// Draws a line of reference at this value of the series: no difference, say.
    pub fn rule(self, value: f64) -> Panel {
        Panel { rule: Some(value), ..self }
    }

    pub(crate) fn row_heading(mut self, heading: &str) -> Panel {
        self.y.name = heading.into();
        self
    }

    /// The horizontal and the vertical scale, not yet laid out.
    pub(crate) fn scales(&self) -> (Scale, Scale) {
        let has_rows: bool = !self.rows.is_empty();
        let all = self.series.iter().flat_map(|series| &series.points);
        let points = all.filter(|point| has_rows || self.x.shows(point.x));
        let values = points.clone().map(|point| point.y).chain(self.rule);
        let limits = points.clone().flat_map(|point| [point.lower, point.upper]);
        let has_markers: bool = self.series.iter().any(|series| series.shape.has_markers());
        let reach: f64 = if has_markers { f64::INFINITY } else { BAND_REACH };
        let none = std::iter::empty;
        if has_rows {
            let across: Scale = self.x.scale(values, limits, reach, !has_markers);
            return (across, self.y.scale(none(), none(), 0.0, true));
        }
        let ages = points.filter(|point| self.y.shows(point.y)).map(|point| point.x);
        (
            self.x.scale(ages, none(), 0.0, !has_markers),
            self.y.scale(values, limits, reach, !has_markers),
        )
    }
}
