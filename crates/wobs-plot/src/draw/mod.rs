//! Laying a figure out, and writing it as SVG.

mod canvas;
mod frame;
mod lanes;
mod legend;
mod marks;
mod readout;
mod thin;
mod tiles;

use self::canvas::{Anchor, Canvas, FAINT_INK, INK, LINE, SIZE};
use self::frame::Frame;
use self::legend::Legend;
use crate::axis::Scale;
use crate::figure::Figure;
use crate::panel::Panel;
use crate::text::wrapped;

const WIDTH: f64 = 760.0;
const PHONE_WIDTH: f64 = 360.0;
/// The least width of a panel in a grid.
const COLUMN_WIDTH: f64 = 320.0;
const MARGIN: f64 = 10.0;
const TITLE_SIZE: f64 = 15.0;
const CUT: &str = "Limits that run past the frame are cut there.";

/// Where a figure will be seen.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Medium {
    File,
    /// In a page, with the values that pointing shows.
    Page,
    /// The same, in one narrow column.
    Phone,
}

fn scales(figure: &Figure) -> Vec<(Scale, Scale)> {
    let mut scales: Vec<(Scale, Scale)> = figure.panels.iter().map(Panel::scales).collect();
    for (other_x, other_y) in scales.clone().iter().filter(|_| figure.has_one_scale) {
        for (x, y) in &mut scales {
            x.widen(other_x);
            y.widen(other_y);
        }
    }
    scales
}

pub(crate) fn svg(figure: &Figure, medium: Medium) -> String {
    let (columns, width): (usize, f64) = match medium {
        Medium::Phone => (1, PHONE_WIDTH),
        _ => {
            let columns: usize = figure.columns.min(figure.panels.len()).max(1);
            (columns, WIDTH.max(columns as f64 * COLUMN_WIDTH))
        }
    };
    let room: f64 = width - 2.0 * MARGIN;
    let cell: f64 = room / columns as f64;
    let usual_height: f64 =
        if figure.panels.len() == 1 && medium != Medium::Phone { 360.0 } else { 230.0 };
    let scaled = figure.panels.iter().zip(scales(figure));
    let frames: Vec<Frame<'_>> =
        scaled.map(|(panel, scales)| Frame::new(panel, scales, cell, usual_height)).collect();

    let (mut canvas, mut top): (Canvas, f64) = (Canvas::default(), MARGIN);
    for line in wrapped(&figure.title, TITLE_SIZE, room, 3) {
        canvas.text(&line, (MARGIN, top + 10.0), TITLE_SIZE, Anchor::Start, INK);
        top += 21.0;
    }
    let cut: Option<&str> = frames.iter().any(Frame::is_cut).then_some(CUT);
    for note in figure.notes.iter().map(String::as_str).chain(cut) {
        for line in wrapped(note, SIZE, room, 6) {
            canvas.text(&line, (MARGIN, top + LINE / 2.0), SIZE, Anchor::Start, FAINT_INK);
            top += LINE;
        }
    }
    let legend = Legend::of(figure);
    top = legend.draw(&mut canvas, (MARGIN, top + 4.0), room);

    for row in frames.chunks(columns) {
        let most = |size: fn(&Frame<'_>) -> f64| row.iter().map(size).fold(0.0, f64::max);
        let above: f64 = most(|frame| frame.above());
        for (column, frame) in row.iter().enumerate() {
            // Panels above each other share their margins, so that equal ages line up.
            let margins = frames.iter().skip(column).step_by(columns).map(Frame::margins);
            let margins: (f64, f64) = margins.fold((0.0, 0.0), |a, b| (a.0.max(b.0), a.1.max(b.1)));
            let corner: (f64, f64) = (MARGIN + column as f64 * cell, top + above);
            frame.draw(&mut canvas, corner, margins, &legend, medium != Medium::File);
        }
        top += above + most(|frame| frame.height_below());
    }
    canvas.finish(&figure.title, (width, top + MARGIN), medium)
}
