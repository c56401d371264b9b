//! Which name has which colour, and the key that says so.

use super::canvas::{Anchor, Canvas, INK, LINE, Path, SHADE, SIZE, Spot, Stroke};
use super::marks::{DOT_WIDTH, LINE_WIDTH};
use super::{lanes, tiles};
use crate::figure::Figure;
use crate::series::Shape;
use crate::text::{shortened, width};

/// The palette of Okabe and Ito, which colour-blind readers can tell apart, with grey for its yellow,
/// which is too pale on white.
const COLOURS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c8c8c"];
const MUTED: &str = "#b8b8b8";
const SWATCH: f64 = 24.0;
const GAP: f64 = 16.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Pen {
    pub(super) colour: &'static str,
    pub(super) symbol: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Swatch {
    Series(Pen, Shape),
    Pattern(Stroke),
    Shade(&'static str),
    Lane(lanes::Part),
}

pub(super) struct Legend<'a> {
    /// Of the series, in the order in which they take colours.
    names: Vec<&'a str>,
    /// Of those that take none.
    muted: Vec<&'a str>,
    entries: Vec<(&'a str, Swatch)>,
}

impl<'a> Legend<'a> {
    pub(super) fn of(figure: &'a Figure) -> Legend<'a> {
        let mut legend = Legend { names: Vec::new(), muted: Vec::new(), entries: Vec::new() };
        let all = || figure.panels.iter().flat_map(|panel| &panel.series);
        for series in all() {
            let names = if series.is_muted { &mut legend.muted } else { &mut legend.names };
            if !names.contains(&series.name.as_str()) {
                names.push(&series.name);
                legend.add(&series.name, Swatch::Series(legend.pen(&series.name), series.shape));
            }
        }
        for series in all() {
            if let Some(meaning) = &series.dashed {
                legend.add(meaning, Swatch::Pattern(Stroke::Dashed));
            }
            if let Some((meaning, _)) = &series.dotted {
                legend.add(meaning, Swatch::Pattern(Stroke::Dotted));
            }
        }
        for panel in &figure.panels {
            for part in lanes::parts(&panel.lanes) {
                legend.add(part.meaning(), Swatch::Lane(part));
            }
            if let Some((meaning, _)) = &panel.shade {
                legend.add(meaning, Swatch::Shade(SHADE));
            }
            for (meaning, colour) in panel.tiles.iter().flat_map(|own| &own.1).zip(tiles::SHADES) {
                legend.add(meaning, Swatch::Shade(colour));
            }
        }
        legend
    }

    fn add(&mut self, label: &'a str, swatch: Swatch) {
        if !label.is_empty() && !self.entries.contains(&(label, swatch)) {
            self.entries.push((label, swatch));
        }
    }

    pub(super) fn pen(&self, name: &str) -> Pen {
        if self.muted.contains(&name) {
            return Pen { colour: MUTED, symbol: 0 };
        }
        let place: usize = self.names.iter().position(|own| *own == name).unwrap_or(0);
        Pen { colour: COLOURS[place % COLOURS.len()], symbol: place + place / COLOURS.len() }
    }

    /// Draws the entries in rows, and gives the height at which they end.
    pub(super) fn draw(&self, canvas: &mut Canvas, (left, top): Spot, room: f64) -> f64 {
        let (mut x, mut y): Spot = (left, top + LINE / 2.0);
        for &(label, swatch) in &self.entries {
            let label: String = shortened(label, SIZE, (room - SWATCH - 6.0).min(320.0));
            let needed: f64 = SWATCH + 6.0 + width(&label, SIZE);
            if x > left && x + needed > left + room {
                (x, y) = (left, y + LINE);
            }
            swatch.draw(canvas, (x, y));
            canvas.text(&label, (x + SWATCH + 6.0, y), SIZE, Anchor::Start, INK);
            x += needed + GAP;
        }
        if self.entries.is_empty() { top } else { y + LINE / 2.0 }
    }
}

impl Swatch {
    fn draw(self, canvas: &mut Canvas, (x, y): Spot) {
        let mut line = Path::default();
        line.through([(x, y), (x + SWATCH, y)]);
        match self {
            Swatch::Series(pen, shape) => {
                if shape != Shape::Markers {
                    canvas.stroke(&line, pen.colour, 2.5, Stroke::Solid);
                }
                if shape.has_markers() {
                    canvas.fill(
                        Path::default().marker(pen.symbol, (x + SWATCH / 2.0, y)),
                        pen.colour,
                        1.0,
                    );
                }
            }
            Swatch::Pattern(Stroke::Dotted) => canvas.stroke(&line, INK, DOT_WIDTH, Stroke::Dotted),
            Swatch::Pattern(stroke) => canvas.stroke(&line, INK, LINE_WIDTH, stroke),
            Swatch::Shade(colour) => canvas.fill(
                Path::default().rectangle((x, y - 6.0), (x + SWATCH, y + 6.0)),
                colour,
                1.0,
            ),
            Swatch::Lane(part) => part.sample(canvas, (x, y), SWATCH),
        }
    }
}
