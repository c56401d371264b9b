//! The cells on which the default interval is tried.

use wobs_sim::{Alternating, Complete, Fleet, Law, Rate, Recurrence, SimError};

#[derive(Clone, Copy, PartialEq)]
pub enum Process {
    Poisson,
    GammaFrailty,
    Renewal,
    LognormalFrailty,
    StrongFrailty,
    Bursts,
    Costs,
    SkewedCosts,
}

/// The standard deviation of lognormal costs with σ = 1.5 over their mean: √(exp(σ²) − 1).
pub const SKEWED_DEVIATION: f64 = 2.9134;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Constant,
    Rising,
    Bathtub,
    Falling,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Windows {
    Complete,
    Window1,
    Window2,
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub process: Process,
    pub shape: Shape,
    pub windows: Windows,
    pub units: u64,
    pub events: u64,
}

pub const MAIN_PROCESSES: [Process; 3] =
    [Process::Poisson, Process::GammaFrailty, Process::Renewal];
pub const MAIN_SHAPES: [Shape; 2] = [Shape::Constant, Shape::Rising];

impl Process {
    pub fn name(self) -> &'static str {
        match self {
            Process::Poisson => "Poisson",
            Process::GammaFrailty => "gamma frailty 0.5",
            Process::Renewal => "gamma(3) renewal",
            Process::LognormalFrailty => "lognormal frailty 0.5",
            Process::StrongFrailty => "gamma frailty 2",
            Process::Bursts => "gamma(0.5) renewal",
            Process::Costs => "Poisson with lognormal costs",
            Process::SkewedCosts => "lognormal costs of σ 1.5",
        }
    }
}

impl Shape {
    pub fn name(self) -> &'static str {
        match self {
            Shape::Constant => "beta 1",
            Shape::Rising => "beta 2",
            Shape::Bathtub => "bathtub",
            Shape::Falling => "beta 0.8",
        }
    }
}

impl Windows {
    pub fn name(self) -> &'static str {
        match self {
            Windows::Complete => "complete",
            Windows::Window1 => "window1",
            Windows::Window2 => "window2",
        }
    }
}

/// Every combination, under each of the three window schemes.
pub fn grid(processes: &[Process], shapes: &[Shape], sizes: &[(u64, u64)]) -> Vec<Cell> {
    let mut cells: Vec<Cell> = Vec::new();
    for &process in processes {
        for &shape in shapes {
            for windows in [Windows::Complete, Windows::Window1, Windows::Window2] {
                let cell = |&(units, events)| Cell { process, shape, windows, units, events };
                cells.extend(sizes.iter().map(cell));
            }
        }
    }
    cells
}

/// Each number of units with each expected number of events.
pub fn sizes(units: &[u64], events: &[u64]) -> Vec<(u64, u64)> {
    units.iter().flat_map(|&units| events.iter().map(move |&events| (units, events))).collect()
}

impl Cell {
    pub fn fleet(self) -> Result<Fleet, SimError> {
        let plain = Recurrence::new(match self.shape {
            Shape::Constant => Rate::power_law(1.0, 1.0)?,
            Shape::Rising => Rate::power_law(2.0, 1.0)?,
            Shape::Falling => Rate::power_law(0.8, 1.0)?,
            Shape::Bathtub => Rate::bathtub(0.5, 3.0, 2.0)?,
        });
        let process: Recurrence = match self.process {
            Process::Poisson => plain,
            Process::GammaFrailty => plain.frailty(Law::Gamma, 0.5)?,
            Process::Renewal => plain.renewal(3.0)?,
            Process::LognormalFrailty => plain.frailty(Law::Lognormal, 0.5)?,
            Process::StrongFrailty => plain.frailty(Law::Gamma, 2.0)?,
            Process::Bursts => plain.renewal(0.5)?,
            Process::Costs => plain.costs(Law::Lognormal, 100.0, 100.0)?,
            Process::SkewedCosts => plain.costs(Law::Lognormal, 1.0, SKEWED_DEVIATION)?,
        };
        let (units, events) = (self.units, self.events as f64);
        match self.windows {
            Windows::Complete => {
                Fleet::with_expected_events(units, process, Complete::until, events)
            }
            Windows::Window1 => {
                Fleet::with_expected_events(units, process, Alternating::window1, events)
            }
            Windows::Window2 => {
                Fleet::with_expected_events(units, process, Alternating::window2, events)
            }
        }
    }

    /// Names the cell's random streams.
    pub fn key(self) -> [u64; 5] {
        [self.process as u64, self.shape as u64, self.windows as u64, self.units, self.events]
    }
}
