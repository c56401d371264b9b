//! The part of the study in which follow-up is staggered, and ages are judged along the whole curve.

mod design;
mod follow_up;
mod measure;
mod page;

use wobs_hybrid::{LocalHybrid, NhppHybrid};
use wobs_nhpp::Nhpp;
use wobs_np::GhoshLin;

use self::design::{Design, costly, generated, listed};
use self::measure::{Row, Target, Trial};
pub use self::page::sections;
use crate::study;

/// A band takes ten times as long as an interval, so it gets one in so many of the random designs.
const BAND_THINNING: usize = 10;

/// Each trial, and the heading of its table.
pub const TRIALS: [(&str, &str); 13] = [
    ("random", "Staggered follow-up: designs drawn at random"),
    ("staggered", "Staggered follow-up: the listed designs"),
    ("random-nhpp", "The random designs with `--estimator nhpp`"),
    (
        "gaps-nhpp-hybrid",
        "The listed designs with an empty risk set, with `--estimator nhpp-hybrid`",
    ),
    ("terminal", "The listed designs with terminal events"),
    ("difference", "The listed designs less ten equal histories"),
    ("costs", "The listed designs with skewed costs and 50 events"),
    ("costs-few", "The same with 20 events"),
    ("costs-nhpp", "The same with 50 events and `--estimator nhpp`"),
    ("random-band", "`--band` on a tenth of the random designs"),
    ("staggered-band", "`--band` on the listed designs with a constant rate"),
    ("nhpp-band", "`--band` on the listed drops, with `--estimator nhpp`"),
    ("difference-band", "`--band` on the listed drops less ten equal histories"),
];

/// Runs the trials that are `wanted`, with `count` random designs.
pub fn run(
    wanted: impl Fn(&str) -> bool,
    count: u64,
    datasets: u64,
    seed: u64,
) -> anyhow::Result<Vec<Row>> {
    let (local, nhpp, hybrid) = (LocalHybrid::new(), Nhpp::new(), NhppHybrid::new());
    let mortal = GhoshLin::new();
    let (target, is_band) = (Target::Curve, false);
    let usual = Trial { name: "random", estimator: &local, target, is_band, datasets, seed };
    let band = Trial { is_band: true, ..usual };

    let random: Vec<Design> = (0..count).map(|number| generated(seed, number)).collect();
    let those = |keep: fn(&Design) -> bool| listed().into_iter().filter(keep).collect::<Vec<_>>();
    let without_gaps = || those(|own| !own.follow_up.has_gaps());
    let drops = || those(|own| own.beta == 1.0 && own.follow_up.is_drop());
    let mut plan: Vec<(Trial<'_>, Vec<Design>)> = vec![
        (usual, random.clone()),
        // The local hybrid fills a gap rightly only where the rate is constant.
        (
            Trial { name: "staggered", ..usual },
            those(|own| own.beta == 1.0 || !own.follow_up.has_gaps()),
        ),
        (Trial { name: "random-nhpp", estimator: &nhpp, ..usual }, random.clone()),
        (
            Trial { name: "gaps-nhpp-hybrid", estimator: &hybrid, ..usual },
            those(|own| own.follow_up.has_gaps()),
        ),
        (
            Trial { name: "terminal", estimator: &mortal, target: Target::Mortal, ..usual },
            without_gaps(),
        ),
        (Trial { name: "difference", target: Target::Difference, ..usual }, without_gaps()),
        (Trial { name: "costs", ..usual }, costly(50.0)),
        (Trial { name: "costs-few", ..usual }, costly(20.0)),
        (Trial { name: "costs-nhpp", estimator: &nhpp, ..usual }, costly(50.0)),
        (
            Trial { name: "random-band", ..band },
            random.iter().copied().step_by(BAND_THINNING).collect(),
        ),
        (Trial { name: "staggered-band", ..band }, those(|own| own.beta == 1.0)),
        (Trial { name: "nhpp-band", estimator: &nhpp, ..band }, drops()),
        (Trial { name: "difference-band", target: Target::Difference, ..band }, drops()),
    ];
    plan.retain(|(trial, _)| wanted(trial.name));
    let bar = study::progress(plan.iter().map(|own| datasets * own.1.len() as u64).sum())?;
    let mut rows = Vec::new();
    for (trial, designs) in &plan {
        for design in designs {
            rows.extend(trial.run(design, &bar)?);
        }
    }
    bar.finish_and_clear();
    Ok(rows)
}
