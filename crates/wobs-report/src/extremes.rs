//! How far each group is from the rest, so that a figure with too many keeps the telling ones.

use wobs_data::Sample;

/// Bands of age in which groups are held against each other: enough to follow a bathtub.
const BANDS: usize = 16;

/// Each sample's events less those that all together predict at its ages, in Poisson standard deviations.
pub(crate) fn excesses(samples: &[&Sample]) -> Vec<f64> {
    let width =
        samples.iter().map(|own| own.horizon()).fold(f64::MIN_POSITIVE, f64::max) / BANDS as f64;
    let band = |age: f64| ((age / width) as usize).min(BANDS - 1);
    let (mut events, mut exposures) = ([0.0; BANDS], vec![[0.0; BANDS]; samples.len()]);
    for (sample, exposure) in samples.iter().zip(&mut exposures) {
        for unit in sample.units() {
            let copies = unit.copies() as f64;
            unit.events()
                .iter()
                .for_each(|own| events[band(own.age)] += copies * f64::from(own.count));
            for own in unit.windows() {
                for at in band(own.start)..=band(own.end) {
                    exposure[at] += copies
                        * (own.end.min((at + 1) as f64 * width) - own.start.max(at as f64 * width));
                }
            }
        }
    }
    let rates: [f64; BANDS] =
        std::array::from_fn(|at| events[at] / exposures.iter().map(|own| own[at]).sum::<f64>());
    let excess = |(sample, exposure): (&&Sample, &[f64; BANDS])| {
        let expected: f64 = exposure
            .iter()
            .zip(rates)
            .filter(|own| *own.0 > 0.0)
            .map(|(own, rate)| own * rate)
            .sum();
        if expected > 0.0 {
            (sample.event_count() as f64 - expected) / expected.sqrt()
        } else {
            0.0
        }
    };
    samples.iter().zip(&exposures).map(excess).collect()
}
