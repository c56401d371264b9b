//! The text, the figures and the HTML report of an analysis by [`wobs`], made from its outcome.
//!
//! Each module has the name of its analysis; that of `screen` is [`screening`]. `text`
//! gives what the command shows on a screen, and `figure` what `--plot` draws. Both are for a person,
//! and may change between releases.
//!
//! # Show a curve and draw it
//!
//! ```
//! use wobs::{Context, Source, mcf};
//! use wobs_report::Scale;
//!
//! let log = "pump,hours,event\na,10,fail\na,30,fail\na,100,End\nb,40,End\n";
//! let context = Context::new();
//! let curve = mcf::analyse(Source::Bytes(log.into()), &mcf::Options::default(), &context)?;
//!
//! assert!(wobs_report::mcf::text(&curve).contains("from 2 units and 2 events"));
//! let figure = wobs_report::mcf::figure(&curve, Scale::Linear, &context)?;
//! assert!(figure.svg().contains(">events per pump<"));
//! # Ok::<(), wobs::Error>(())
//! ```

mod axes;
pub mod causes;
mod cells;
pub mod check;
pub mod compare;
pub mod coverage;
mod extremes;
pub mod fit;
pub mod forecast;
pub mod mcf;
mod phrases;
pub mod rate;
pub mod regress;
pub mod report;
mod screen;
pub mod screening;
mod thinning;
mod trace;
pub mod truncated;

use wobs_data::engine::words::{SIGNIFICANCE, counted, number, p_in_words};
pub use wobs_plot::Figure;

pub use self::axes::Scale;
pub use self::screen::table_text;
