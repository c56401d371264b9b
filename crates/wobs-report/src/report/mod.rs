//! The answer, the figures and the checks in one HTML file.

mod answers;
mod sections;
mod summary;
mod tables;

use wobs::report::Outcome;
use wobs::{Context, Error};
use wobs_plot::Page;

pub use self::summary::summary;

/// How every page starts, by which a program can tell a report from a file that it must not replace.
pub const START: &str = Page::START;

/// The report as a page that needs no other file. `name` is what its title calls the data, and `call`
/// is the command or the code that makes it again, if it is to show one.
///
/// # Errors
/// If the work is cancelled.
pub fn html(
    outcome: &Outcome,
    name: &str,
    call: Option<&str>,
    context: &Context,
) -> Result<String, Error> {
    context.install(|| {
        let mut page = Page::new(&format!("Report on {name}"));
        sections::add(page.summary(&summary(outcome)), outcome, context)?;
        if let Some(call) = call {
            page.heading("How to reproduce this")
                .paragraph(&format!("With wobs {} and the same data:", env!("CARGO_PKG_VERSION")))
                .code(call);
        }
        Ok(page.html())
    })
}
