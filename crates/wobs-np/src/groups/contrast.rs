//! By how much one group's events differ from another's.

use serde::Serialize;
use wobs_data::engine::is_after;
use wobs_data::{Cancelled, Interval, Sample};
use wobs_math::distributions::{StudentCritical, fisher_tail};

use super::rate_ratio::rate_ratio;
use crate::terminal::{Summaries, Summary};

/// Influences below this share of an estimate are what rounding leaves of zero.
const ROUNDING: f64 = 1e-12;

/// A way to set one group beside another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Measure {
    /// The ratio of the rates among the units at risk, taken to be the same at all ages.
    RateRatio,
    /// The ratio of the means at an age.
    McfRatio,
    /// The difference of the areas under the curves up to that age.
    AreaDifference,
    /// Their ratio.
    AreaRatio,
    /// The ratio of the means over the mean times alive.
    WhileAliveRatio,
}

impl Measure {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Measure::RateRatio => "rate_ratio",
            Measure::McfRatio => "mcf_ratio",
            Measure::AreaDifference => "area_difference",
            Measure::AreaRatio => "area_ratio",
            Measure::WhileAliveRatio => "while_alive_ratio",
        }
    }
}

/// One group beside a reference. Its variance assumes no Poisson process.
///
/// ```
/// use wobs_data::Sample;
/// use wobs_np::Contrast;
///
/// let pumps = |failures: [u32; 3]| {
///     let mut pumps = Sample::builder();
///     for count in failures {
///         let pump = pumps.unit("");
///         pumps.window(pump, 0.0, 10.0);
///         (1..=count).for_each(|age| _ = pumps.event(pump, f64::from(age)));
///     }
///     pumps.build()
/// };
/// let (new, old) = (pumps([1, 0, 2])?, pumps([4, 5, 3])?);
/// let ratio = Contrast::rate_ratio(&[[&new, &old]])?;
/// assert!((ratio.estimate.unwrap() - 0.25).abs() < 1e-12);
/// assert!(ratio.interval(0.95).is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Contrast {
    /// What it measures.
    pub measure: Measure,
    /// The ratio or the difference. A ratio has none unless both of its terms are positive.
    pub estimate: Option<f64>,
    /// Its standard error, on its own scale; `None` if a group has one unit, or the units do not differ.
    pub se: Option<f64>,
    /// The degrees of freedom of that, by Welch's formula.
    pub freedom: Option<f64>,
    /// The two terms, the reference's last; `None` for the rate ratio.
    pub values: Option<[f64; 2]>,
}

/// The units of a sample that were ever observed.
pub(super) fn observed_units(sample: &Sample) -> f64 {
    let observed = sample.units().filter(|unit| !unit.windows().is_empty());
    observed.map(|unit| unit.copies() as f64).sum()
}

impl Contrast {
    /// The rate ratio that is common to some strata, each a group's units and the reference's. It is
    /// that of Andersen and Gill's model with Breslow's rule for ties, and has a robust variance.
    ///
    /// # Errors
    /// If the work is cancelled.
    pub fn rate_ratio(strata: &[[&Sample; 2]]) -> Result<Contrast, Cancelled> {
        let found: Option<(f64, [f64; 2])> = rate_ratio(strata)?;
        let units = [0, 1].map(|side| strata.iter().map(|own| observed_units(own[side])).sum());
        let variances =
            found.map_or([f64::NAN; 2], |(ratio, of_log)| of_log.map(|v| v * ratio * ratio));
        Ok(Contrast::new(Measure::RateRatio, found.map(|own| own.0), variances, units))
    }

    /// The other measures up to `age`, from each group's Nelson–Aalen curve, or with terminal events
    /// its Ghosh–Lin curve. `None` unless some unit of each was at risk at every age up to then.
    ///
    /// # Errors
    /// If the work is cancelled.
    pub fn up_to(pair: [&Sample; 2], age: f64) -> Result<Option<[Contrast; 4]>, Cancelled> {
        let is_observed = |sample: &&Sample| {
            let gaps = sample.risk_sets().unwatched();
            sample.spans(age)
                && is_after(age, sample.origin())
                && gaps.first().is_none_or(|gap| !is_after(age, gap.start))
        };
        if !pair.iter().all(is_observed) {
            return Ok(None);
        }
        let summarise =
            |sample: &Sample| sample.cancellation().check().map(|()| Summaries::new(sample, age));
        let both: [Summaries; 2] = [summarise(pair[0])?, summarise(pair[1])?];
        let rates: [Summary; 2] = both.each_ref().map(Summaries::while_alive);
        let contrast = |measure: Measure, terms: [&Summary; 2]| {
            let values: [f64; 2] = terms.map(|own| own.value);
            let (estimate, slopes) = match (measure, values) {
                (Measure::AreaDifference, [own, base]) => (Some(own - base), [1.0; 2]),
                (_, [own, base]) => {
                    ((own > 0.0 && base > 0.0).then(|| own / base), [1.0 / base, own / base / base])
                }
            };
            let variances = [0, 1].map(|side| {
                let rows = terms[side].influence.iter().zip(pair[side].weights());
                let squares: f64 = rows.map(|(own, copies)| copies * own * own).sum();
                // A group without events has no spread, which is not to say that its mean is known.
                let variance: f64 =
                    if values[side] == 0.0 { f64::NAN } else { squares + terms[side].lone };
                variance * slopes[side].powi(2)
            });
            let found = Contrast::new(measure, estimate, variances, pair.map(observed_units));
            Contrast { values: Some(values), ..found }
        };
        let areas = both.each_ref().map(|own| &own.area);
        Ok(Some([
            contrast(Measure::McfRatio, both.each_ref().map(|own| &own.mean)),
            contrast(Measure::AreaDifference, areas),
            contrast(Measure::AreaRatio, areas),
            contrast(Measure::WhileAliveRatio, rates.each_ref()),
        ]))
    }

    /// From each group's part of the variance, and its number of units.
    fn new(
        measure: Measure,
        estimate: Option<f64>,
        variances: [f64; 2],
        units: [f64; 2],
    ) -> Contrast {
        let (estimate, variance) =
            (estimate.filter(|own| own.is_finite()), variances[0] + variances[1]);
        let is_known =
            |se: &f64| se.is_finite() && estimate.is_some_and(|own| *se > ROUNDING * own.abs());
        let se = Some(variance.sqrt()).filter(is_known).filter(|_| units[0].min(units[1]) > 1.0);
        let inverse = |side: usize| (variances[side] / variance).powi(2) / (units[side] - 1.0);
        let freedom: Option<f64> = se.map(|_| 1.0 / (inverse(0) + inverse(1)));
        Contrast { measure, estimate, se, freedom, values: None }
    }

    /// The estimate and its standard error on the scale of the interval: the logarithm of a ratio.
    fn on_its_scale(&self) -> Option<(f64, f64)> {
        let (estimate, se) = self.estimate.zip(self.se)?;
        let is_plain: bool = self.measure == Measure::AreaDifference;
        Some(if is_plain { (estimate, se) } else { (estimate.ln(), se / estimate) })
    }

    /// The confidence interval from Student's t; `None` without a standard error or a level between 0
    /// and 1.
    pub fn interval(&self, level: f64) -> Option<Interval> {
        let (centre, se) = self.on_its_scale().filter(|_| level > 0.0 && level < 1.0)?;
        let margin: f64 = StudentCritical::new((1.0 - level) / 2.0).at(self.freedom?) * se;
        match self.measure {
            Measure::AreaDifference => Interval::new(centre - margin, centre + margin),
            _ => Interval::new((centre - margin).exp(), (centre + margin).exp()),
        }
    }

    /// The two-sided p-value for a ratio of 1 or a difference of 0.
    pub fn p_value(&self) -> Option<f64> {
        let (centre, se) = self.on_its_scale()?;
        Some(fisher_tail((centre / se).powi(2), 1.0, self.freedom?))
    }
}
