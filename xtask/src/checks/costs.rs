//! Costs on which the test of a change with age is tried.

use rand::RngExt;
use rand_distr::StandardNormal;
use wobs_data::Sample;
use wobs_math::Stream;

/// Lognormal costs.
#[derive(Clone, Copy, PartialEq)]
pub struct Costs {
    /// The standard deviation of their logarithms within a unit,
    pub within: f64,
    /// and that of the units' levels.
    pub between: f64,
    /// The factor by which they grow from the first age to the last.
    pub growth: f64,
}

impl Costs {
    /// The sample with such a cost for each event.
    pub fn added_to(self, sample: &Sample, random: &mut Stream) -> anyhow::Result<Sample> {
        let mut builder = Sample::builder();
        let mut factor =
            |deviation: f64| (deviation * random.sample::<f64, _>(StandardNormal)).exp();
        for own in sample.units().flat_map(|unit| (0..unit.copies()).map(move |_| unit)) {
            let (unit, level) = (builder.unit(""), factor(self.between));
            for window in own.windows() {
                builder.window(unit, window.start, window.end);
            }
            for event in own.events() {
                let grown = self.growth.powf(event.age / sample.horizon());
                builder.event(unit, event.costing(level * grown * factor(self.within)));
            }
        }
        Ok(builder.build()?)
    }
}
