//! The simulated car warranty of the manual, of about the size of that in Hu and Lawless (1994), §6.

use std::fmt::Write;

use rand::RngExt;
use rand_distr::{Exp, Gamma, LogNormal, Poisson};
use wobs_math::Stream;

const CARS: u32 = 8000;
const SURVEYED: u32 = 400;
const AGE_LIMIT: f64 = 365.0;
const MILEAGE_LIMIT: f64 = 12_000.0;
/// The true MCF is this at the age limit, and a power `BETA` of the age.
const CLAIMS_A_CAR: f64 = 0.16;
const BETA: f64 = 0.8;
/// The variance of the cars' gamma factors.
const FRAILTY: f64 = 2.0;
const MEAN_DAYS_TO_SALE: f64 = 80.0;
/// 30 April 2026, in days from the start of 2025, the year of all sales.
const LAST_UPDATE: usize = 484;
const MONTHS: [usize; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/// The name and the contents of each file.
pub fn files(seed: u64) -> anyhow::Result<Vec<(&'static str, String)>> {
    let mut random: Stream = wobs_math::stream(seed, &[]);
    let (delay, proneness) =
        (Exp::new(1.0 / MEAN_DAYS_TO_SALE)?, Gamma::new(1.0 / FRAILTY, FRAILTY)?);
    // Half the drivers reach the mileage limit within the year.
    let miles_a_day: LogNormal<f64> = LogNormal::new((MILEAGE_LIMIT / AGE_LIMIT).ln(), 0.45)?;
    let cost: LogNormal<f64> = LogNormal::new(5.0, 0.8)?;

    let (mut claims, mut unlinked) = ("vin,day,event,cost\n".to_owned(), "age,end\n".to_owned());
    let mut mileage: String = "vin,age,end,miles\n".to_owned();
    let mut sold: [u32; 365] = [0; 365];
    let mut pairs: Vec<(u32, u32)> = Vec::new();
    for car in 1..=CARS {
        let day: usize = random.sample(delay) as usize % sold.len();
        sold[day] += 1;
        let (rate, by_date) = (random.sample(miles_a_day), (LAST_UPDATE - day) as f64);
        let end: f64 = by_date.min(AGE_LIMIT).min((MILEAGE_LIMIT / rate).floor());
        let mean: f64 = random.sample(proneness) * CLAIMS_A_CAR * (end / AGE_LIMIT).powf(BETA);
        let count: f64 = Poisson::new(mean).map_or(0.0, |law| random.sample(law));
        let age = |_| (end * (1.0 - random.random::<f64>()).powf(1.0 / BETA)).ceil() as u32;
        let mut ages: Vec<u32> = (0..count as usize).map(age).collect();
        ages.sort_unstable();
        for &age in &ages {
            writeln!(claims, "C{car},{age},Claim,{:.0}", random.sample(cost))?;
            writeln!(mileage, "C{car},{age},{by_date},{:.0}", rate * f64::from(age))?;
            pairs.push((age, end as u32));
        }
        if !ages.is_empty() {
            writeln!(claims, "C{car},{end},End,")?;
        }
    }
    pairs.sort_unstable();
    pairs.iter().try_for_each(|(age, end)| writeln!(unlinked, "{age},{end}"))?;

    let mut sales: String = "sold,weight\n".to_owned();
    let dates = (1..).zip(MONTHS).flat_map(|(month, days)| (1..=days).map(move |day| (month, day)));
    for ((month, day), cars) in dates.zip(sold).filter(|(_, cars)| *cars > 0) {
        writeln!(sales, "2025-{month:02}-{day:02},{cars}")?;
    }
    let mut survey: String = "rate\n".to_owned();
    (0..SURVEYED).try_for_each(|_| writeln!(survey, "{:.1}", random.sample(miles_a_day)))?;
    Ok(vec![
        ("warranty_claims.csv", claims),
        ("warranty_unlinked.csv", unlinked),
        ("warranty_mileage.csv", mileage),
        ("warranty_sales.csv", sales),
        ("warranty_survey.csv", survey),
    ])
}
