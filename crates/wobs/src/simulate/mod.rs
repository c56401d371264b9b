//! An event log whose true MCF is known.

mod dynamic;
mod layout;
mod lives;
mod notation;
mod process;
mod scheme;

use wobs_io::{Remedy, Table};
use wobs_sim::{Fleet, History, Rate, Recurrence};

pub use self::dynamic::{DynamicOptions, Hazard};
pub use self::layout::Layout;
pub use self::process::EventOptions;
pub use self::scheme::{Scheme, WindowOptions};
use crate::options::{Checked, DEFAULT_SEED, Rule, Struct};
use crate::{Context, Document, Error, ErrorKind, Notice, Tabulate, analysis};

/// Rises when a column changes its meaning. CSV and TSV give it in a line above the header.
const LOG_FORMAT: u32 = 1;
const OUTPUT: &str = "Output";

options! {
    /// The options of `wobs simulate`.
    pub struct Options {
        /// Seed of the random numbers; the same seed gives the same result
        seed: u64 = DEFAULT_SEED => value("N");
        /// How many units there are, and when they are observed.
        windows: WindowOptions => heading("Units and windows");
        /// How events arise.
        events: EventOptions => heading("Events");
        /// The dynamic model, which takes the place of `events`.
        dynamic: DynamicOptions => heading("The dynamic model of `wobs regress`");
        /// Record ages as multiples of STEP, such as 1 for whole days
        round: Option<f64> => value("STEP"), rule(Rule::Positive), heading(OUTPUT);
        /// What a row stands for
        layout: Layout => heading(OUTPUT);
        /// Leave out the line above the header that gives the format's version
        no_title: bool => heading(OUTPUT);
    }
}

impl Options {
    fn is_dynamic(&self) -> bool {
        !self.dynamic.given().is_empty()
    }
}

impl Checked for Options {
    fn check_together(&self) -> Result<(), Error> {
        self.windows.check()?;
        if !self.is_dynamic() {
            return self.events.check();
        }
        let others = ["round", "expected_events"].into_iter().filter(|name| self.is_given(name));
        let idle: Vec<_> =
            self.events.given().into_iter().map(|(name, _)| name).chain(others).collect();
        if !idle.is_empty() {
            return Err(Error::conflict(
                "the dynamic model has its own baseline and frailty, and does not go with the \
                 options of other processes",
                idle.into_iter().fold(Remedy::new(""), Remedy::remove),
            ));
        }
        self.dynamic.process().map(drop)
    }
}

/// The simulated log.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The options as given.
    pub options: Options,
    /// The rows, in the options' layout.
    pub rows: Table,
    /// The number of units.
    pub units: u64,
    /// The end of observation.
    pub end: f64,
    /// The true MCF there. That of the dynamic model is not known.
    pub mcf_at_end: Option<f64>,
    /// What to beware of.
    pub notices: Vec<Notice>,
}

shared_traits!();

/// Simulates the log.
///
/// # Errors
/// If the options are wrong or ask for too many rows, or the work is cancelled.
pub fn run(options: &Options, context: &Context) -> Result<Outcome, Error> {
    analysis::finished(options, context, || compute(options, context))
}

fn compute(options: &Options, context: &Context) -> Result<Outcome, Error> {
    let Options { windows, events, .. } = options;
    let process = match options.is_dynamic() {
        // The dynamic model takes only the windows, of a fleet without events.
        true => Recurrence::new(Rate::table(&[]).map_err(impossible)?),
        false => events.build(windows.default_rate().map_err(impossible)?)?,
    };
    let fleet = windows
        .fleet(process)
        .and_then(|fleet| options.round.into_iter().try_fold(fleet, Fleet::rounded));
    let fleet = fleet.map_err(impossible)?.with_cancellation(context.cancellation());
    let histories = histories(&fleet, options.seed, context);
    let rows = if options.is_dynamic() {
        lives::table(histories.map(|history| Ok(history?.windows)), options, context)?
    } else if fleet.expected_events() > layout::MAX_ROWS as f64 {
        return Err(layout::too_long());
    } else {
        options.layout.table(histories, &events.cause_names()?, events.cost_law.is_some())?
    };
    Ok(Outcome {
        options: options.clone(),
        rows,
        units: fleet.unit_count(),
        end: fleet.end(),
        mcf_at_end: (!options.is_dynamic()).then(|| fleet.mcf(fleet.end())),
        notices: Vec::new(),
    })
}

fn histories(
    fleet: &Fleet,
    seed: u64,
    context: &Context,
) -> impl Iterator<Item = Result<History, Error>> {
    let step = context.step("units");
    fleet.histories(seed).map(move |history| {
        context.check()?;
        step.advance(1, fleet.unit_count());
        history.map_err(impossible)
    })
}

/// A simulation has no data, so whatever stops it lies in the options.
fn impossible(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::caused(ErrorKind::Usage, "no_simulation", error)
}

/// Each of an option's values, as its notation reads it.
fn parsed<'a, T>(
    option: &'static str,
    texts: impl IntoIterator<Item = &'a String>,
    parse: impl Fn(&'a str) -> Result<T, String>,
) -> Result<Vec<T>, Error> {
    texts.into_iter().map(|text| parse(text).map_err(|why| Error::invalid(option, why))).collect()
}

impl Tabulate for Outcome {
    fn document(&self) -> Document {
        self.clone().into_document()
    }

    fn into_document(self) -> Document {
        let (mut document, options) = (Document::new(None, &self.notices), &self.options);
        options.windows.record(&mut document);
        if options.is_dynamic() {
            options.dynamic.record(&mut document);
        } else {
            options.events.record(&mut document);
            document.setting("round", options.round).value("mcf_at_end", self.mcf_at_end);
        }
        document.setting("units", self.units).setting("end", self.end);
        document.setting("seed", options.seed).setting("layout", options.layout.name());
        document.value("log_format", LOG_FORMAT).table("rows", self.rows);
        if !options.no_title {
            document.title(format!("# wobs simulate, format {LOG_FORMAT}"));
        }
        document
    }
}
