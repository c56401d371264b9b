//! The ages at which the units of a population leave observation.

use std::borrow::Cow;
use std::collections::BTreeMap;

use wobs_math::Stream;

use crate::distribution::{EndDistribution, checked_total};
use crate::error::TruncatedError;

/// Sums of counts must stay exact in an `f64`.
pub(crate) const MAX_UNITS: u64 = 1_000_000_000_000_000;
/// Ends in miles hold a value for each pair of an end and a rate: 320 MB of them at most.
const MAX_PAIRS: usize = 20_000_000;

/// The law of the observation ends over all units, with a claim or without.
///
/// # Build the ends of a warranty for one year or 12,000 miles
///
/// ```
/// use wobs_truncated::Ends;
///
/// let days_since_sale = [(500.0, 600.0), (200.0, 400.0)]; // with the number of cars sold
/// let miles_a_day = [(20.0, 30.0), (40.0, 15.0), (80.0, 5.0)]; // with the number surveyed
/// let ends = Ends::weighted(days_since_sale)?
///     .with_age_limit(365.0)?
///     .with_mileage_limit(12_000.0, miles_a_day)?
///     .sampled(None)?;
///
/// // 60% of the cars are old enough, and 90% of drivers are still under the limit.
/// assert!((ends.share_watched(&[250.0])[0] - 0.6 * 0.9).abs() < 1e-12);
/// assert_eq!((ends.units(), ends.sample_size()), (Some(1000), Some(50)));
/// # Ok::<(), wobs_truncated::TruncatedError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ends {
    /// In the order of their names. A unit ends at the earlier of its stratum's and the survey's end.
    pub(crate) strata: Vec<Stratum>,
    pub(crate) survey: Option<Survey>,
    pub(crate) is_stratified: bool,
    listed: Tally,
}

#[derive(Clone, Debug)]
pub(crate) struct Stratum {
    pub(crate) name: String,
    /// Its share of the population.
    pub(crate) share: f64,
    pub(crate) known: EndDistribution,
}

#[derive(Clone, Debug)]
pub(crate) struct Survey {
    pub(crate) distribution: EndDistribution,
    /// The number of units surveyed, if the survey's error is to be counted.
    pub(crate) size: Option<u64>,
    listed: Tally,
}

/// The sum of a list's weights.
#[derive(Clone, Copy, Debug)]
struct Tally {
    total: f64,
    are_whole: bool,
}

impl Tally {
    fn of(what: &'static str, entries: &[(f64, f64)]) -> Result<Tally, TruncatedError> {
        let total: f64 = checked_total(what, entries.iter().copied())?;
        Ok(Tally { total, are_whole: entries.iter().all(|entry| entry.1.fract() == 0.0) })
    }

    fn count(self) -> Option<u64> {
        (self.are_whole && self.total <= MAX_UNITS as f64).then_some(self.total as u64)
    }
}

impl Ends {
    /// From one end for each unit.
    ///
    /// # Errors
    /// As [`weighted`](Ends::weighted).
    pub fn new(ends: impl IntoIterator<Item = f64>) -> Result<Ends, TruncatedError> {
        Ends::weighted(ends.into_iter().map(|end| (end, 1.0)))
    }

    /// From ends, each with a count or a probability.
    ///
    /// # Errors
    /// If an end or a weight is negative or not finite, or no weight is positive.
    pub fn weighted(ends: impl IntoIterator<Item = (f64, f64)>) -> Result<Ends, TruncatedError> {
        let ends: Vec<(f64, f64)> = ends.into_iter().collect();
        let listed: Tally = Tally::of("end", &ends)?;
        let all = Stratum { name: String::new(), share: 1.0, known: EndDistribution::new(ends) };
        Ok(Ends { strata: vec![all], survey: None, is_stratified: false, listed })
    }

    /// From ends, each with its stratum and its count of units (Hu and Lawless 1994, equation 16).
    ///
    /// # Errors
    /// As [`weighted`](Ends::weighted).
    pub fn stratified<'a>(
        ends: impl IntoIterator<Item = (&'a str, f64, f64)>,
    ) -> Result<Ends, TruncatedError> {
        let (names, ends): (Vec<&str>, Vec<(f64, f64)>) =
            ends.into_iter().map(|(name, end, count)| (name, (end, count))).unzip();
        let listed: Tally = Tally::of("end", &ends)?;
        let mut groups: BTreeMap<&str, Vec<(f64, f64)>> = BTreeMap::new();
        for (name, end) in names.into_iter().zip(ends).filter(|(_, end)| end.1 > 0.0) {
            groups.entry(name).or_default().push(end);
        }
        let stratum = |(name, ends): (&str, Vec<(f64, f64)>)| Stratum {
            name: name.to_owned(),
            share: ends.iter().map(|end| end.1).sum::<f64>() / listed.total,
            known: EndDistribution::new(ends),
        };
        let strata: Vec<Stratum> = groups.into_iter().map(stratum).collect();
        Ok(Ends { strata, survey: None, is_stratified: true, listed })
    }

    /// Ends every unit at age `limit` at the latest.
    ///
    /// # Errors
    /// Unless the limit is positive and finite.
    pub fn with_age_limit(mut self, limit: f64) -> Result<Ends, TruncatedError> {
        check_limit(limit)?;
        self.strata.iter_mut().for_each(|stratum| stratum.known = stratum.known.capped(limit));
        Ok(self)
    }

    /// Also ends a unit when it has run `limit` miles (Hu and Lawless 1994, §6). `rates` are miles
    /// for each unit of age, each with a count or a probability. A unit keeps to one rate, which
    /// does not depend on when it was sold.
    ///
    /// # Errors
    /// Unless the limit is positive and finite; if a rate or a weight is negative or not finite;
    /// or if the ends already rest on a survey or a sample.
    pub fn with_mileage_limit(
        self,
        limit: f64,
        rates: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<Ends, TruncatedError> {
        check_limit(limit)?;
        if self.survey.is_some() {
            return Err(TruncatedError::NotASample);
        }
        let rates: Vec<(f64, f64)> = rates.into_iter().collect();
        let listed: Tally = Tally::of("mileage rate", &rates)?;
        let last: f64 = self.last();
        let reached = |(rate, weight): (f64, f64)| ((limit / rate.abs()).min(last), weight);
        let distribution: EndDistribution =
            EndDistribution::new(rates.into_iter().map(reached).collect());
        Ok(Ends { survey: Some(Survey { distribution, size: None, listed }), ..self })
    }

    /// The miles that the units have run by their ends, for a curve by mileage (Hu and Lawless 1994,
    /// §3.1). `rates` are as for [`with_mileage_limit`](Ends::with_mileage_limit). A limit on the miles
    /// is then set by [`with_age_limit`](Ends::with_age_limit).
    ///
    /// # Errors
    /// If a rate or a weight is negative or not finite; if the ends already rest on a survey or a
    /// sample; or if the distinct ends times the distinct rates are over 20 million.
    pub fn in_miles(
        mut self,
        rates: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<Ends, TruncatedError> {
        if self.survey.is_some() {
            return Err(TruncatedError::NotASample);
        }
        let rates: Vec<(f64, f64)> = rates.into_iter().collect();
        Tally::of("mileage rate", &rates)?;
        let rates: EndDistribution = EndDistribution::new(rates);
        let ends: usize = self.strata.iter().map(|stratum| stratum.known.atoms().len()).sum();
        if ends.saturating_mul(rates.atoms().len()) > MAX_PAIRS {
            let rates: usize = rates.atoms().len();
            return Err(TruncatedError::TooManyPairs { ends, rates, limit: MAX_PAIRS });
        }
        self.strata.iter_mut().for_each(|stratum| stratum.known = stratum.known.times(&rates));
        Ok(self)
    }

    /// Says that the mileage rates, or without them the ends themselves, are a random sample that
    /// is independent of the claims. Variances and resamples then include its error (Hu and Lawless
    /// 1994, §4.2). The size is by default the sum of the weights.
    ///
    /// # Errors
    /// If the size is under 2, or not given although the weights are not counts; or if the ends
    /// have strata and no mileage rates.
    pub fn sampled(mut self, size: Option<u64>) -> Result<Ends, TruncatedError> {
        let mut survey: Survey = match self.survey.take() {
            Some(survey) => survey,
            None if self.is_stratified => return Err(TruncatedError::NotASample),
            None => {
                let unlimited: EndDistribution = EndDistribution::certain(self.last());
                let distribution: EndDistribution =
                    std::mem::replace(&mut self.strata[0].known, unlimited);
                let listed: Tally = self.listed;
                self.listed.are_whole = false;
                Survey { distribution, size: None, listed }
            }
        };
        survey.size = size.or(survey.listed.count()).filter(|size| (2..=MAX_UNITS).contains(size));
        match survey.size {
            Some(_) => Ok(Ends { survey: Some(survey), ..self }),
            None => Err(TruncatedError::UnknownSampleSize(survey.listed.total)),
        }
    }

    /// The number of units listed, unless the weights are not counts or count only a sample.
    pub fn units(&self) -> Option<u64> {
        self.listed.count()
    }

    /// The size of the sample whose error is counted, if there is one.
    pub fn sample_size(&self) -> Option<u64> {
        self.survey.as_ref().and_then(|survey| survey.size)
    }

    /// The last age at which any unit is watched.
    pub fn last(&self) -> f64 {
        self.strata.iter().map(|stratum| self.last_of(stratum)).fold(0.0, f64::max)
    }

    /// The share of the population that is still watched at each age.
    pub fn share_watched(&self, ages: &[f64]) -> Vec<f64> {
        let order: Vec<usize> = wobs_data::engine::ascending(ages);
        let sorted: Vec<f64> = order.iter().map(|&index| ages[index]).collect();
        let mut shares: Vec<f64> = vec![0.0; ages.len()];
        for (&index, &share) in order.iter().zip(&self.share_by_position(&sorted)[1..]) {
            shares[index] = share;
        }
        shares
    }

    /// The share whose end comes at or after each position among `ages`, which are in order.
    pub(crate) fn share_by_position(&self, ages: &[f64]) -> Vec<f64> {
        let mut shares: Vec<f64> = vec![0.0; ages.len() + 1];
        for stratum in &self.strata {
            crate::distribution::scatter(
                &self.distribution_of(stratum).placed(ages),
                stratum.share,
                &mut shares,
            );
        }
        crate::distribution::add_up_from_end(&mut shares);
        shares
    }

    pub(crate) fn total_weight(&self) -> f64 {
        self.listed.total
    }

    pub(crate) fn last_of(&self, stratum: &Stratum) -> f64 {
        let surveyed: f64 =
            self.survey.as_ref().map_or(f64::INFINITY, |survey| survey.distribution.last());
        stratum.known.last().min(surveyed)
    }

    pub(crate) fn distribution_of<'a>(&self, stratum: &'a Stratum) -> Cow<'a, EndDistribution> {
        match &self.survey {
            Some(survey) => Cow::Owned(stratum.known.earlier(&survey.distribution)),
            None => Cow::Borrowed(&stratum.known),
        }
    }

    /// The survey's law and size, if its error is to be counted.
    pub(crate) fn sample(&self) -> Option<(&EndDistribution, f64)> {
        self.survey.as_ref().and_then(|survey| Some((&survey.distribution, survey.size? as f64)))
    }

    /// The ends if the hazard of the surveyed ones, or else of the listed ones, were `ratio` times as
    /// great.
    pub(crate) fn hastened(&self, ratio: f64) -> Ends {
        let mut ends: Ends = self.clone();
        match &mut ends.survey {
            Some(survey) => survey.distribution = survey.distribution.hastened(ratio),
            None => ends.strata.iter_mut().for_each(|own| own.known = own.known.hastened(ratio)),
        }
        ends
    }

    /// The ends that another sample of the same size might have given.
    pub(crate) fn redrawn(&self, stream: &mut Stream) -> Option<Ends> {
        let survey: &Survey = self.survey.as_ref()?;
        let distribution: EndDistribution = survey.distribution.redrawn(survey.size?, stream);
        Some(Ends {
            strata: self.strata.clone(),
            survey: Some(Survey { distribution, ..*survey }),
            ..*self
        })
    }
}

fn check_limit(limit: f64) -> Result<(), TruncatedError> {
    if limit > 0.0 && limit.is_finite() { Ok(()) } else { Err(TruncatedError::BadLimit(limit)) }
}
