//! The coverage of forecasts for the next month, quarter and year.

use anyhow::Result;
use rand::RngExt;
use wobs_data::{Event, Sample};
use wobs_fleet::{Projection, Report, Sale, Standing};
use wobs_math::Stream;
use wobs_nhpp::Nhpp;

use super::world::{BATHTUB, Frailty, Intensity, exponential, means, percent};
use crate::study::{Run, markdown};

/// Ages and times are in years.
const HORIZONS: [f64; 3] = [1.0 / 12.0, 0.25, 1.0];
const RISING: Intensity = Intensity(&[(1.0, 1.3)]);

#[derive(Clone, Copy)]
struct Design {
    /// Units sold a year, for so many years up to now.
    sales: f64,
    years: f64,
    /// Whether sales go on, as planned.
    goes_on: bool,
    rate: f64,
    intensity: Intensity,
    frailty: Frailty,
    warranty: f64,
    /// The mean life, and the shape of its Weibull distribution.
    life: Option<(f64, f64)>,
    /// The mean of a lognormal delay, whose standard deviation is the same.
    delay: Option<f64>,
    /// Whether a unit's frailty is its mileage, and the warranty also ends at that of a typical unit.
    has_mileage_limit: bool,
    /// Whether events have costs, which are lognormal with a mean that rises with age.
    has_costs: bool,
    is_nonparametric: bool,
    estimates_frailty: bool,
}

const WARRANTY: Design = Design {
    sales: 1000.0,
    years: 3.0,
    goes_on: false,
    rate: 0.3,
    intensity: RISING,
    frailty: Frailty::None,
    warranty: 2.0,
    life: None,
    delay: None,
    has_mileage_limit: false,
    has_costs: false,
    is_nonparametric: false,
    estimates_frailty: false,
};

impl Design {
    /// For each horizon, whether the interval covers; and then the year's forecast and what came.
    fn trial(&self, random: &mut Stream) -> Result<[f64; 5]> {
        let (mut builder, mut standings, mut reports, mut sales) =
            (Sample::builder(), Vec::new(), Vec::new(), Vec::new());
        let (mut actual, span) = ([0.0; 3], self.years + f64::from(self.goes_on));
        for _ in 0..(self.sales * span) as u32 {
            let (age, multiplier) =
                (self.years - span * random.random::<f64>(), self.frailty.draw(random));
            let life = self.life.map_or(f64::INFINITY, |(scale, shape)| {
                scale * exponential(random).powf(1.0 / shape)
            });
            let covered =
                self.warranty / if self.has_mileage_limit { multiplier.max(1.0) } else { 1.0 };
            let unit = (age > 0.0).then(|| builder.unit(""));
            for at in self.intensity.events(
                self.rate * multiplier,
                covered.min(life).min(age + 1.0),
                random,
            ) {
                let delay =
                    self.delay.map_or(0.0, |mean| mean * Frailty::Lognormal(1.0).draw(random));
                let cost = if self.has_costs {
                    (1.0 + 2.0 * at) * Frailty::Lognormal(1.0).draw(random)
                } else {
                    1.0
                };
                let (event, after) = (Event::at(at), at + delay - age);
                let event = if self.has_costs { event.costing(cost) } else { event };
                if let Some(unit) = unit.filter(|_| after <= 0.0) {
                    builder.event(unit, event);
                    reports.push(Report { row: standings.len(), event, delay });
                } else {
                    actual
                        .iter_mut()
                        .zip(HORIZONS)
                        .for_each(|(sum, horizon)| *sum += f64::from(after <= horizon) * cost);
                }
            }
            let Some(unit) = unit else {
                sales.push(Sale { after: -age, units: 1.0 });
                continue;
            };
            let end = age.min(self.warranty);
            builder.window(unit, 0.0, end.min(life));
            standings.push(Standing { age, retired_at: (life < end).then_some(life) });
        }
        let model = Nhpp::new().frailty(self.estimates_frailty);
        let projection = if self.is_nonparametric {
            Projection::nonparametric((self.years < self.warranty).then_some(model))
        } else {
            Projection::model(model)
        };
        let projection = projection
            .frailty(self.estimates_frailty)
            .age_limit(Some(self.warranty))
            .retirements(true)
            .sales(sales);
        let projected = projection.reports(self.delay.map(|_| reports)).fit(
            &builder.build()?,
            &standings,
            1.0,
        )?;
        let mut found = [0.0, 0.0, 0.0, 0.0, actual[2]];
        for (place, horizon) in HORIZONS.into_iter().enumerate() {
            let own = projected.between(0.0, horizon)?.prediction(0.95)?;
            found[place] = f64::from(
                own.lower.is_some_and(|own| own <= actual[place])
                    && own.upper.is_some_and(|own| actual[place] <= own),
            );
            found[3] = own.expected.unwrap_or(f64::NAN);
        }
        Ok(found)
    }
}

pub fn page(run: &Run) -> Result<String> {
    let datasets = run.datasets_or(1000, 2);
    let (life, delay) = (Some((4.0, 1.5)), Some(1.0 / 12.0));
    let all = Design { life, delay, goes_on: true, ..WARRANTY };
    let free = Design { is_nonparametric: true, intensity: BATHTUB, ..WARRANTY };
    let free_all = Design { life, delay, goes_on: true, ..free };
    let frailty = Frailty::Gamma(1.0);
    let plant = Design { sales: 15.0, years: 6.0, rate: 3.0, warranty: 5.0, life, ..WARRANTY };
    let designs = [
        ("a warranty limit", WARRANTY),
        ("retirements", Design { life, ..WARRANTY }),
        ("delay", Design { delay, ..WARRANTY }),
        ("retirements, delay and sales", all),
        (
            "those, with frailty, which is fitted",
            Design { frailty, estimates_frailty: true, ..all },
        ),
        ("90 units with 3 events a year, a limit of 5 years, retirements", plant),
        ("a bathtub", Design { is_nonparametric: false, ..free }),
        ("a bathtub", free),
        ("a bathtub, retirements, delay and sales", free_all),
        ("those, with a tenth of the units", Design { sales: 100.0, ..free_all }),
        (
            "those, with frailty and ten times the rate in a fifth of the units",
            Design { frailty, rate: 3.0, sales: 200.0, ..free_all },
        ),
        (
            "the same, with frailty fitted",
            Design { frailty, rate: 3.0, sales: 200.0, estimates_frailty: true, ..free_all },
        ),
        (
            "a bathtub, retirements, delay, sales and costs that rise with age",
            Design { has_costs: true, ..free_all },
        ),
        (
            "a bathtub and a mileage limit, with unknown mileages",
            Design { frailty: Frailty::Lognormal(0.3), has_mileage_limit: true, ..free },
        ),
        ("a bathtub, and a delay of three months", Design { delay: Some(0.25), ..free }),
        ("a bathtub, and 2.1 years of sales", Design { years: 2.1, ..free }),
        (
            "one year of sales, and the power law beyond",
            Design { years: 1.0, is_nonparametric: true, ..WARRANTY },
        ),
        (
            "90 units with a bathtub rate, a limit of 5 years, retirements",
            Design {
                is_nonparametric: true,
                intensity: BATHTUB,
                rate: 1.0,
                years: 9.0,
                sales: 10.0,
                life: Some((8.0, 1.5)),
                ..plant
            },
        ),
    ];
    let mut rows = Vec::new();
    for (name, design) in designs {
        let [month, quarter, year, expected, actual] =
            means(datasets, [run.seed(), rows.len() as u64], |random| design.trial(random))?;
        let method = if design.is_nonparametric { "np" } else { "power law" };
        let coverage = [month, quarter, year].map(percent);
        rows.push(
            [method.into(), name.into()]
                .into_iter()
                .chain(coverage)
                .chain([format!("{actual:.0}"), percent(expected / actual - 1.0)])
                .collect(),
        );
    }
    Ok(format!(
        "# Forecasts in time: simulations\n\nWritten by `cargo xtask fleet forecasts`: {datasets} fleets a cell from seed {}, so a \
         coverage of 95% has a standard error of {:.1} points. Unless a row says otherwise, 1,000 units a year have been sold \
         for three years under a warranty of two, and the MCF is 0.3·t^1.3. The bathtub is 0.3·(0.3·t^0.4 + 0.5·t + 0.2·t³). \
         Lives are Weibull with a shape of 1.5 and a scale of four years, or eight in the last row. Delays are lognormal with a mean and a standard \
         deviation of one month. Sales go on as before. Frailty is gamma with variance 1.\n\n\
         The results are the coverage, in percent, of the 95% prediction intervals, the mean of what came in the year, and the \
         percentage by which the year's forecasts exceed it. The power law on a bathtub is there to show what a wrong model does.\n\n{}",
        run.seed(),
        100.0 * (0.05 * 0.95 / datasets as f64).sqrt(),
        markdown("method | design | month | quarter | year | mean | bias", rows)
    ))
}
