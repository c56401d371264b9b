//! The cells of a heat map.

use super::canvas::{Anchor, Canvas, INK, Path};
use crate::axis::Scale;
use crate::panel::Tile;
use crate::text::width;

/// From blue through grey to vermilion, pale enough for black text, and apart for colour-blind readers.
pub(super) const SHADES: [&str; 5] = ["#7fb8d8", "#cce3f0", "#f0f0f0", "#f7d3b5", "#e88a45"];
const LABEL_SIZE: f64 = 10.0;
/// The white between two tiles.
const SEAM: f64 = 1.0;

/// Draws the tiles of `rows` rows, with the labels that fit.
pub(super) fn draw(canvas: &mut Canvas, tiles: &[Tile], rows: usize, x: &Scale, y: &Scale) {
    let pitch: f64 = (y.from - y.to) / rows as f64;
    let shown = || {
        let placed =
            tiles.iter().map(|tile| (tile, x.place(tile.span.start), x.place(tile.span.end)));
        placed.filter(|(tile, left, right)| tile.row < rows && left < right)
    };
    let mut paths: [Path; 5] = Default::default();
    for (tile, left, right) in shown() {
        let top: f64 = y.to + tile.row as f64 * pitch;
        paths[tile.shade]
            .rectangle((left + SEAM, top), (right.max(left + SEAM), top + pitch - SEAM));
    }
    paths.iter().zip(SHADES).for_each(|(path, colour)| canvas.fill(path, colour, 1.0));
    for (tile, left, right) in shown() {
        if !tile.label.is_empty() && width(&tile.label, LABEL_SIZE) + 3.0 * SEAM < right - left {
            let middle = (left.midpoint(right), y.to + (tile.row as f64 + 0.5) * pitch);
            canvas.text(&tile.label, middle, LABEL_SIZE, Anchor::Middle, INK);
        }
    }
}
