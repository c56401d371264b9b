//! A panel's place in the figure: its margins, axes and labels.

use super::canvas::{Anchor, Canvas, FAINT_INK, INK, LINE, Path, SHADE, SIZE, Spot, Stroke};
use super::legend::Legend;
use super::{lanes, marks, readout, thin, tiles};
use crate::axis::Scale;
use crate::panel::Panel;
use crate::text::{shortened, width, wrapped};

const GRID: &str = "#d9d9d9";
const TICK: f64 = 4.0;
/// Between an axis and its labels, and the least between two labels.
const SPACE: f64 = 8.0;
const RIGHT_MARGIN: f64 = 12.0;
/// The share of a panel's width that the names of its rows may take.
const NAME_SHARE: f64 = 0.3;
/// How far apart the series of one row are drawn.
const DODGE: f64 = 9.0;

/// A panel, measured for a cell of the grid.
pub(super) struct Frame<'a> {
    panel: &'a Panel,
    width: f64,
    height: f64,
    x: Scale,
    y: Scale,
    title: Vec<String>,
    x_name: Vec<String>,
    y_name: Vec<String>,
    /// The labels on the left, each with its distance from the top.
    labels: Vec<(f64, String)>,
}

impl<'a> Frame<'a> {
    pub(super) fn new(
        panel: &'a Panel,
        (x, y): (Scale, Scale),
        width: f64,
        usual_height: f64,
    ) -> Frame<'a> {
        let pitch: f64 = (LINE + 1.0).max(DODGE * (panel.series.len() + 1) as f64);
        let height: f64 = match panel.rows.len() {
            0 => panel.height.unwrap_or(usual_height),
            rows => (rows as f64 * pitch).max(4.0 * pitch),
        };
        let y: Scale = y.between(height, 0.0);
        let row = |(row, name): (usize, &String)| {
            let middle: f64 = (row as f64 + 0.5) * height / panel.rows.len() as f64;
            (middle, shortened(name, SIZE, NAME_SHARE * width))
        };
        let mut labels: Vec<(f64, String)> = match panel.rows.is_empty() {
            true => y.ticks((height / 32.0) as usize),
            false => panel.rows.iter().enumerate().map(row).collect(),
        };
        labels.dedup_by(|next, kept| (next.0 - kept.0).abs() < LINE);
        Frame {
            title: wrapped(&panel.title, SIZE + 1.0, width - RIGHT_MARGIN, 2),
            x_name: wrapped(&x.axis.name, SIZE, 0.7 * width, 2),
            y_name: wrapped(&y.axis.name, SIZE, height, 2),
            panel,
            width,
            height,
            x,
            y,
            labels,
        }
    }

    pub(super) fn is_cut(&self) -> bool {
        self.y.is_cut
    }

    /// The room that it needs above the top of its axes.
    pub(super) fn above(&self) -> f64 {
        14.0 + LINE * self.title.len() as f64 + if self.title.is_empty() { 0.0 } else { SPACE }
    }

    pub(super) fn height_below(&self) -> f64 {
        self.height + SPACE + LINE * (1 + self.x_name.len()) as f64
    }

    /// The room that it needs left and right of its axes.
    pub(super) fn margins(&self) -> (f64, f64) {
        let labels = self.labels.iter().map(|(_, label)| width(label, SIZE));
        let counts = self.panel.lanes.iter().map(|lane| width(&lane.counts, SIZE) + SPACE);
        let name: f64 = LINE * self.y_name.len() as f64 + 4.0;
        (name + labels.fold(0.0, f64::max) + SPACE, counts.fold(RIGHT_MARGIN, f64::max))
    }

    /// Draws it with the left of its cell and the top of its axes at `corner`.
    pub(super) fn draw(
        &self,
        canvas: &mut Canvas,
        (left, top): Spot,
        margins: (f64, f64),
        legend: &Legend<'_>,
        has_readout: bool,
    ) {
        let x: Scale = self.x.between(left + margins.0, left + self.width - margins.1);
        let y: Scale = self.y.between(top + self.height, top);
        let mut shade = Path::default();
        for (start, end) in self.panel.shade.iter().flat_map(|(_, all)| thin::ranges(all, &x)) {
            shade.rectangle((start, y.to), (end.max(start + 0.3), y.from));
        }
        canvas.fill(&shade, SHADE, 1.0);
        self.draw_axes(canvas, left, &x, &y);
        self.draw_names(canvas, left, &x, &y);
        if self.panel.rows.is_empty() {
            self.draw_curves(canvas, legend, &x, &y);
        } else {
            self.draw_rows(canvas, legend, &x, &y);
        }
        if has_readout && self.panel.rows.is_empty() {
            let values: String = readout::values(self.panel, legend, &x, &y);
            canvas.sensor((x.from, y.to), (x.to, y.from), &values);
        }
    }

    /// The most ticks whose labels stay apart, each as its position, its label's middle and its label.
    fn x_ticks(&self, left: f64, x: &Scale) -> Vec<(f64, f64, String)> {
        let mut ticks: Vec<(f64, f64, String)> = Vec::new();
        for count in (2..=((x.to - x.from) / 55.0).max(4.0) as usize).rev() {
            let inside = |(at, label): (f64, String)| {
                let half: f64 = width(&label, SIZE) / 2.0 + 1.0;
                (at, at.min(left + self.width - half).max(left + half), label)
            };
            ticks = x.ticks(count).into_iter().map(inside).collect();
            let offered: usize = ticks.len();
            ticks.dedup_by(|next, kept| {
                next.1 - kept.1 < (width(&next.2, SIZE) + width(&kept.2, SIZE)) / 2.0 + SPACE
            });
            if ticks.len() == offered {
                break;
            }
        }
        ticks
    }

    fn draw_axes(&self, canvas: &mut Canvas, left: f64, x: &Scale, y: &Scale) {
        let (mut grid, mut axes): (Path, Path) = Default::default();
        for (at, middle, label) in self.x_ticks(left, x) {
            grid.through([(at, y.to), (at, y.from)]);
            axes.through([(at, y.from), (at, y.from + TICK)]);
            canvas.text(
                &label,
                (middle, y.from + SPACE + LINE / 2.0),
                SIZE,
                Anchor::Middle,
                FAINT_INK,
            );
        }
        for (down, label) in &self.labels {
            let at: f64 = y.to + down;
            if self.panel.rows.is_empty() {
                grid.through([(x.from, at), (x.to, at)]);
                axes.through([(x.from - TICK, at), (x.from, at)]);
            }
            canvas.text(label, (x.from - SPACE, at), SIZE, Anchor::End, FAINT_INK);
        }
        canvas.stroke(&grid, GRID, 0.6, Stroke::Solid);
        axes.through([(x.from, y.to), (x.from, y.from), (x.to, y.from)]);
        canvas.stroke(&axes, FAINT_INK, 1.0, Stroke::Solid);
    }

    fn draw_names(&self, canvas: &mut Canvas, left: f64, x: &Scale, y: &Scale) {
        // Centred on the axes as far as the cell allows.
        let centre = |line: &str, size: f64| {
            let half: f64 = width(line, size) / 2.0;
            x.from.midpoint(x.to).min(left + self.width - half - 2.0).max(left + half)
        };
        for (place, line) in self.title.iter().rev().enumerate() {
            let at: f64 = y.to - SPACE - (place as f64 + 0.5) * LINE;
            canvas.text(line, (centre(line, SIZE + 1.0), at), SIZE + 1.0, Anchor::Middle, INK);
        }
        for (place, line) in self.x_name.iter().enumerate() {
            let at: f64 = y.from + SPACE + (place as f64 + 1.5) * LINE;
            canvas.text(line, (centre(line, SIZE), at), SIZE, Anchor::Middle, INK);
        }
        for (place, line) in self.y_name.iter().enumerate() {
            canvas.upright_text(line, (left + (place as f64 + 0.5) * LINE, y.from.midpoint(y.to)));
        }
    }

    fn draw_curves(&self, canvas: &mut Canvas, legend: &Legend<'_>, x: &Scale, y: &Scale) {
        for series in &self.panel.series {
            marks::band(canvas, series, legend.pen(&series.name), x, y);
        }
        if let Some(at) = self.panel.rule.map(|value| y.place(value)).filter(|at| !at.is_nan()) {
            canvas.stroke(
                Path::default().through([(x.from, at), (x.to, at)]),
                INK,
                0.9,
                Stroke::Solid,
            );
        }
        for series in &self.panel.series {
            let pen = legend.pen(&series.name);
            marks::line(canvas, series, pen, x, y);
            if series.shape.has_markers() {
                marks::markers(canvas, series, pen, y, |age, at| (x.place(age), at));
            }
        }
    }

    fn draw_rows(&self, canvas: &mut Canvas, legend: &Legend<'_>, x: &Scale, y: &Scale) {
        if let Some((all, _)) = &self.panel.tiles {
            tiles::draw(canvas, all, self.panel.rows.len(), x, y);
        }
        if let Some(at) = self.panel.rule.map(|value| x.place(value)).filter(|at| !at.is_nan()) {
            canvas.stroke(
                Path::default().through([(at, y.to), (at, y.from)]),
                INK,
                0.9,
                Stroke::Solid,
            );
        }
        for (lane, (down, _)) in self.panel.lanes.iter().zip(&self.labels) {
            lanes::draw(canvas, lane, x, y.to + down);
            if !lane.counts.is_empty() {
                canvas.text(
                    &lane.counts,
                    (x.to + SPACE, y.to + down),
                    SIZE,
                    Anchor::Start,
                    FAINT_INK,
                );
            }
        }
        for (place, series) in self.panel.series.iter().enumerate() {
            let shift: f64 = DODGE * (place as f64 - (self.panel.series.len() - 1) as f64 / 2.0);
            let height = |row: f64| match self.labels.get(row as usize).filter(|_| row >= 0.0) {
                Some((down, _)) => y.to + down + shift,
                None => f64::NAN,
            };
            marks::markers(canvas, series, legend.pen(&series.name), x, |row, at| {
                (at, height(row))
            });
        }
    }
}
