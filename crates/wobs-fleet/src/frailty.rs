//! The variance of the units' multipliers of a common rate.

/// The weights depend on the estimate, which starts at the variance of an exponential frailty.
const FIRST_GUESS: f64 = 1.0;
const PASSES: usize = 4;

/// Some identical units: their number, and each one's observed and expected count.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Count {
    pub(crate) copies: f64,
    pub(crate) observed: f64,
    pub(crate) expected: f64,
}

/// The moment estimate of φ in Var = e + φe², with the weights 1/(1 + φe)² (Lawless 1987). The
/// expected counts e were fitted to the total, which takes their share h out of each residual.
pub(crate) fn variance(counts: &[Count]) -> f64 {
    let total: f64 = counts.iter().map(|own| own.copies * own.expected).sum();
    (0..PASSES).fold(FIRST_GUESS, |guess, _| {
        let (mut excess, mut information) = (0.0, 0.0);
        for &Count { copies, observed, expected } in counts.iter().filter(|own| own.expected > 0.0)
        {
            let chance = expected * (1.0 - expected / total);
            let weight = copies / (1.0 + guess * expected).powi(2);
            excess += weight * ((observed - expected).powi(2) - chance);
            information += weight * expected * chance;
        }
        if information > 0.0 { (excess / information).max(0.0) } else { 0.0 }
    })
}
