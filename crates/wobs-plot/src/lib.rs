//! Figures of recurrence data as SVG or PNG, and a page that holds them in one HTML file.
//!
//! A [`Figure`] is a grid of [`Panel`]s, each with [`Series`] of points. [`event_plot`] makes one
//! from a sample. Nothing here estimates, reads a file or needs a font to be installed. PNG takes the
//! feature `png`, which is on by default.
//!
//! # Draw a fleet's curve, and put it in a page for a colleague
//!
//! ```
//! use wobs_data::{McfEstimator, Sample};
//! use wobs_np::Nonparametric;
//! use wobs_plot::{Axis, Figure, Page, Panel, Series, Shape, event_plot};
//!
//! let mut fleet = Sample::builder();
//! let (a, b) = (fleet.unit("truck A"), fleet.unit("truck B"));
//! fleet.window(a, 0.0, 300.0).window(a, 500.0, 800.0).event(a, 120.0).event(a, 550.0);
//! fleet.window(b, 0.0, 400.0).event(b, 350.0);
//! let sample = fleet.build()?;
//!
//! let ages = [0.0, 120.0, 350.0, 550.0, 800.0];
//! let estimates = Nonparametric::new().fit(&sample)?.at(&ages);
//! let points = ages.into_iter().zip(estimates).map(|(age, at)| (age, at.map(|at| at.mcf)));
//! let panel = Panel::new(Axis::linear("hours"), Axis::linear("repairs per truck"))
//!     .shade("unwatched", sample.risk_sets().unwatched())
//!     .series(Series::new("fleet", Shape::Steps, points));
//! let figure = Figure::new("Repairs by age").panel(panel);
//! assert!(figure.svg().contains(">repairs per truck<"));
//!
//! let mut page = Page::new("Trucks A & B");
//! page.figure(&figure).figure(&event_plot(&sample, "hours", "truck"));
//! assert!(page.html().contains("<h1>Trucks A &amp; B</h1>"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod axis;
mod draw;
mod events;
mod figure;
#[cfg(feature = "png")]
mod fonts;
mod metrics;
mod page;
mod panel;
#[cfg(feature = "png")]
mod png;
mod series;
mod text;

use wobs_data::engine::words;

pub use axis::Axis;
pub use events::event_plot;
pub use figure::Figure;
pub use page::{Align, Page};
pub use panel::{Panel, Tile};
#[cfg(feature = "png")]
pub use png::{PlotError, Png};
pub use series::{Series, Shape};
/// The sample and the estimators' trait, so that this crate is the only one to depend on.
pub use wobs_data as data;
