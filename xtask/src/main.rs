//! `cargo xtask`: the published studies, benchmarks beside peers, and chores.

mod api;
mod calibration;
mod causes;
mod ch2;
mod ch3;
mod ch4;
mod checks;
mod ci;
mod contrasts;
mod dynamic;
mod fleet;
mod peers;
mod plot;
mod regression;
mod reweighting;
mod study;
mod truncated;
mod windows;

/// The bootstrap takes many small aligned blocks, at which the system's allocator is slow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The published studies, benchmarks beside peers, and chores.
#[derive(clap::Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    ReproduceCh2(ch2::Args),
    ReproduceCh3(ch3::Args),
    ReproduceCh4(ch4::Args),
    ReproduceCauses(causes::Args),
    ReproduceTruncated(truncated::Args),
    ReproduceDynamic(dynamic::Args),
    Contrasts(contrasts::Args),
    Calibration(calibration::Args),
    ModelChecks(checks::Args),
    Reweighting(reweighting::Args),
    InformativeWindows(windows::Args),
    RegressionIntervals(regression::Args),
    TruncatedFrailty(truncated::frailty::Args),
    Fleet(fleet::Args),
    BenchPeers(peers::Args),
    Api(api::Args),
    Ci(ci::Args),
}

impl Task {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Task::ReproduceCh2(args) => ch2::run(args),
            Task::ReproduceCh3(args) => ch3::run(args),
            Task::ReproduceCh4(args) => ch4::run(args),
            Task::ReproduceCauses(args) => causes::run(args),
            Task::ReproduceTruncated(args) => truncated::run(args),
            Task::ReproduceDynamic(args) => dynamic::run(args),
            Task::Contrasts(args) => contrasts::run(args),
            Task::Calibration(args) => calibration::run(args),
            Task::ModelChecks(args) => checks::run(args),
            Task::Reweighting(args) => reweighting::run(args),
            Task::InformativeWindows(args) => windows::run(args),
            Task::RegressionIntervals(args) => regression::run(args),
            Task::TruncatedFrailty(args) => truncated::frailty::run(args),
            Task::Fleet(args) => fleet::run(args),
            Task::BenchPeers(args) => peers::run(args),
            Task::Api(args) => api::run(args),
            Task::Ci(args) => ci::run(args),
        }
    }
}

fn main() -> anyhow::Result<()> {
    api::act_as_rustdoc().unwrap_or_else(|| <Task as clap::Parser>::parse().run())
}
