//! The SVG elements that figures are made of.

use super::Medium;
use crate::metrics::FAMILIES;
use crate::text::escaped;

pub(super) const INK: &str = "#1a1a1a";
pub(super) const FAINT_INK: &str = "#555555";
pub(super) const SHADE: &str = "#e6e6e6";
/// The size of all text but the title, and the distance between its lines.
pub(super) const SIZE: f64 = 12.0;
pub(super) const LINE: f64 = 17.0;

/// A position in pixels, from the top left.
pub(super) type Spot = (f64, f64);

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stroke {
    Solid,
    Dashed,
    Dotted,
}

/// The outline of a path. Steps are relative and in tenths of a pixel, which keeps files small.
#[derive(Default)]
pub(super) struct Path(String);

impl Path {
    /// Adds a line through the spots.
    pub(super) fn through(&mut self, spots: impl IntoIterator<Item = Spot>) -> &mut Path {
        let mut last: Option<(i64, i64)> = None;
        for (x, y) in spots {
            let here: (i64, i64) = ((10.0 * x).round() as i64, (10.0 * y).round() as i64);
            let (from_x, from_y) = last.unwrap_or_default();
            let [x, y] = [here.0 - from_x, here.1 - from_y].map(|tenths| tenths as f64 / 10.0);
            self.0 += &match last {
                None => format!("M{x} {y}"),
                Some(last) if last == here => continue,
                Some(_) if y == 0.0 => format!("h{x}"),
                Some(_) if x == 0.0 => format!("v{y}"),
                Some(_) => format!("l{x} {y}"),
            };
            last = Some(here);
        }
        self
    }

    pub(super) fn polygon(&mut self, spots: impl IntoIterator<Item = Spot>) -> &mut Path {
        self.through(spots).0.push('z');
        self
    }

    pub(super) fn rectangle(&mut self, (left, top): Spot, (right, bottom): Spot) -> &mut Path {
        self.polygon([(left, top), (right, top), (right, bottom), (left, bottom)])
    }

    /// Adds one of eight symbols, so that series differ in print too.
    pub(super) fn marker(&mut self, symbol: usize, (x, y): Spot) -> &mut Path {
        // Each is a regular polygon or star: corners, turn, radius, and radius of every second corner.
        const SYMBOLS: [(u32, f64, f64, f64); 8] = [
            (12, 0.0, 3.6, 3.6),
            (4, 0.5, 4.5, 4.5),
            (3, 0.0, 4.9, 4.9),
            (4, 0.0, 4.6, 4.6),
            (3, 0.5, 4.9, 4.9),
            (8, 0.0, 5.5, 2.0),
            (8, 1.0, 5.5, 2.0),
            (10, 0.0, 5.2, 2.3),
        ];
        let (corners, turn, outer, inner) = SYMBOLS[symbol % SYMBOLS.len()];
        self.polygon((0..corners).map(|corner| {
            let angle: f64 =
                std::f64::consts::TAU * (f64::from(corner) + turn) / f64::from(corners);
            let radius: f64 = if corner % 2 == 0 { outer } else { inner };
            (x + radius * angle.sin(), y - radius * angle.cos())
        }))
    }
}

#[derive(Default)]
pub(super) struct Canvas(String);

impl Canvas {
    /// Text whose middle is at the height of `spot`.
    pub(super) fn text(&mut self, text: &str, (x, y): Spot, size: f64, anchor: Anchor, ink: &str) {
        let anchor: &str = match anchor {
            Anchor::Start => "",
            Anchor::Middle => r#" text-anchor="middle""#,
            Anchor::End => r#" text-anchor="end""#,
        };
        let (baseline, text) = (y + 0.35 * size, escaped(text));
        self.0 += &format!(
            "<text x=\"{x:.1}\" y=\"{baseline:.1}\" font-size=\"{size}\" fill=\"{ink}\"{anchor}>{text}</text>\n"
        );
    }

    /// Text that reads upwards, with its middle at `spot`.
    pub(super) fn upright_text(&mut self, text: &str, (x, y): Spot) {
        self.0 += &format!("<g transform=\"translate({x:.1} {y:.1}) rotate(-90)\">");
        self.text(text, (0.0, 0.0), SIZE, Anchor::Middle, INK);
        self.0 += "</g>\n";
    }

    pub(super) fn stroke(&mut self, Path(path): &Path, colour: &str, width: f64, stroke: Stroke) {
        let pattern: &str = match stroke {
            Stroke::Solid => "",
            Stroke::Dashed => r#" stroke-dasharray="6 4""#,
            Stroke::Dotted => r#" stroke-dasharray="0.5 4" stroke-linecap="round""#,
        };
        if !path.is_empty() {
            self.0 += &format!(
                "<path fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"{pattern} d=\"{path}\"/>\n"
            );
        }
    }

    pub(super) fn fill(&mut self, Path(path): &Path, colour: &str, opacity: f64) {
        if !path.is_empty() {
            self.0 +=
                &format!("<path fill=\"{colour}\" fill-opacity=\"{opacity}\" d=\"{path}\"/>\n");
        }
    }

    /// An unseen rectangle that holds what the page's script shows when it is pointed at.
    pub(super) fn sensor(&mut self, (left, top): Spot, (right, bottom): Spot, values: &str) {
        let (width, height, values) = (right - left, bottom - top, escaped(values));
        self.0 += &format!(
            "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" \
             fill=\"transparent\" data-values=\"{values}\"/>\n"
        );
    }

    pub(super) fn finish(self, title: &str, (width, height): Spot, medium: Medium) -> String {
        let (height, title, body) = (height.ceil(), escaped(title), self.0);
        // In a page a title element would pop up over the values.
        let (attribute, element): (String, String) = match medium {
            Medium::File => (
                r#"xmlns="http://www.w3.org/2000/svg""#.into(),
                format!("<title>{title}</title>\n"),
            ),
            Medium::Page => (format!(r#"class="wide" aria-label="{title}""#), String::new()),
            Medium::Phone => (format!(r#"class="narrow" aria-label="{title}""#), String::new()),
        };
        format!(
            "<svg {attribute} role=\"img\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"{FAMILIES}\" stroke-linejoin=\"round\">\n\
             {element}<rect width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n{body}</svg>\n"
        )
    }
}
