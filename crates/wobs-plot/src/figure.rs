//! Panels under a title.

use crate::draw::{self, Medium};
use crate::panel::Panel;
#[cfg(feature = "png")]
use crate::png::{self, PlotError, Png};

/// A title, notes, one legend and a grid of panels. Text is wrapped or shortened to fit, and a curve
/// keeps only the points that can be told apart.
#[derive(Clone, Debug)]
pub struct Figure {
    pub(crate) title: String,
    pub(crate) notes: Vec<String>,
    pub(crate) columns: usize,
    pub(crate) panels: Vec<Panel>,
    pub(crate) has_one_scale: bool,
}

impl Figure {
    /// A figure with no panel yet.
    pub fn new(title: impl Into<String>) -> Figure {
        Figure {
            title: title.into(),
            notes: Vec::new(),
            columns: 1,
            panels: Vec::new(),
            has_one_scale: false,
        }
    }

    /// Adds a line below the title.
    pub fn note(mut self, note: impl Into<String>) -> Figure {
        self.notes.push(note.into());
        self
    }

    /// Puts other words in place of the first note, for another kind of reader.
    pub fn first_note(mut self, note: impl Into<String>) -> Figure {
        self.notes.splice(..self.notes.len().min(1), [note.into()]);
        self
    }

    /// Puts this many panels side by side, from 1 (the default) to 4.
    pub fn columns(self, columns: usize) -> Figure {
        Figure { columns: columns.clamp(1, 4), ..self }
    }

    /// Gives all panels the same ranges, so that they can be compared by eye. Their axes should be alike.
    pub fn one_scale(self) -> Figure {
        Figure { has_one_scale: true, ..self }
    }

    /// Adds a panel. They fill the grid row by row.
    pub fn panel(mut self, panel: Panel) -> Figure {
        self.panels.push(panel);
        self
    }

    /// The figure as an SVG document, in which text stays text.
    pub fn svg(&self) -> String {
        draw::svg(self, Medium::File)
    }

    /// The figure as a PNG image, at twice the size of the SVG.
    ///
    /// # Errors
    /// If it has so many rows or panels that the image would be too large.
    #[cfg(feature = "png")]
    pub fn png(&self) -> Result<Png, PlotError> {
        png::render(&self.svg())
    }
}
