//! Our design for the study, which the chapter does not print.

use wobs_sim::{Alternating, Complete, Fleet, GapGrowth, Rate, Recurrence, SimError};

pub const END: f64 = 10.0;
pub const AGES: [f64; 10] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0];
pub const UNITS: [u64; 2] = [10, 100];
/// The true MCF at the end, under every rate.
const TOTAL: f64 = 10.0;
const SLOPE: f64 = 0.2;
const SHARED_GAPS: f64 = 4.0;

pub const DESCRIPTION: &str = "\
## Design

Zuo (2010), §2.8, reports conclusions and not the design behind them, so this one is ours. Events
are a Poisson process on ages 0 to 10, with a true MCF of 10 at the end. Each data set has 10 or 100
units and at least five events. The NHPP estimator and the NHPP hybrid assume a power law.

| rate | true MCF at age t | the power law is |
| --- | --- | --- |
| power | 10 (t/10)² | right |
| loglinear | proportional to exp(0.2 t) − 1 | a little wrong |
| bathtub | 5 (t/10)^0.5 + 5 (t/10)⁶ | far from right |

| windows | who is watched |
| --- | --- |
| complete | everybody, all the time |
| little | everybody, but for four evenly spaced gaps that take 5% of the ages |
| much | the same with 50% |
| window2 | each unit in its own Window2 windows, so that more units leave fewer ages unwatched |

Figures are means over the ages 1, 2, …, 10; `accuracy.csv` has each age with its Monte Carlo errors.
*Bias* is the mean error and *RMS bias* the root mean square over ages of the bias, both as shares of
the mean true MCF. *About unbiased* is read as an RMS bias of at most 5%, and *alike* as within 10%.
";

#[derive(Clone, Copy, PartialEq)]
pub enum Truth {
    Power,
    Loglinear,
    Bathtub,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Windows {
    Complete,
    Little,
    Much,
    Window2,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Cell {
    pub rate: Truth,
    pub windows: Windows,
    pub units: u64,
}

impl Truth {
    pub const ALL: [Truth; 3] = [Truth::Power, Truth::Loglinear, Truth::Bathtub];

    pub fn name(self) -> &'static str {
        ["power", "loglinear", "bathtub"][self as usize]
    }

    fn rate(self) -> Result<Rate, SimError> {
        let power = |beta: f64, total: f64| Rate::power_law(beta, END / total.powf(1.0 / beta));
        match self {
            Truth::Power => power(2.0, TOTAL),
            Truth::Loglinear => {
                Rate::log_linear((TOTAL * SLOPE / (SLOPE * END).exp_m1()).ln(), SLOPE)
            }
            Truth::Bathtub => Ok(power(0.5, TOTAL / 2.0)?.plus(power(6.0, TOTAL / 2.0)?)),
        }
    }
}

impl Windows {
    pub const ALL: [Windows; 4] =
        [Windows::Complete, Windows::Little, Windows::Much, Windows::Window2];

    pub fn name(self) -> &'static str {
        ["complete", "little", "much", "window2"][self as usize]
    }
}

/// Windows that all units share, from age 0 to the end, with the given share of gaps.
fn shared_gaps(share: f64) -> Result<Alternating, SimError> {
    let (window, gap) = (END * (1.0 - share) / (SHARED_GAPS + 1.0), END * share / SHARED_GAPS);
    Alternating::new(window..=window, gap..=gap, GapGrowth::None, END)?.starts_watched(1.0)
}

impl Cell {
    pub fn all() -> Vec<Cell> {
        let pairs =
            Truth::ALL.into_iter().flat_map(|rate| Windows::ALL.map(|windows| (rate, windows)));
        pairs.flat_map(|(rate, windows)| UNITS.map(|units| Cell { rate, windows, units })).collect()
    }

    pub fn fleet(self) -> Result<Fleet, SimError> {
        let process = Recurrence::new(self.rate.rate()?);
        match self.windows {
            Windows::Complete => Fleet::new(self.units, process, Complete::until(END)?),
            Windows::Little => Fleet::new(self.units, process, shared_gaps(0.05)?),
            Windows::Much => Fleet::new(self.units, process, shared_gaps(0.5)?),
            Windows::Window2 => Fleet::new(self.units, process, Alternating::window2(END)?),
        }
    }
}
