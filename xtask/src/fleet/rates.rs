//! The coverage of rates, and the size of the tests of trend and of bad actors.

use anyhow::Result;
use rand::RngExt;
use wobs_data::{Event, Interval, Sample};
use wobs_fleet::{Periods, Rates};
use wobs_math::Stream;

use super::world::{CONSTANT, Frailty, means, percent};
use crate::study::{Run, markdown};

const FRAILTIES: [Frailty; 3] = [Frailty::None, Frailty::Gamma(0.5), Frailty::Lognormal(1.0)];
const COSTS: Frailty = Frailty::Lognormal(1.0);

/// Units that are observed from 0 to an age that is uniform up to 2.
fn fleet(units: u32, rate: f64, frailty: Frailty, random: &mut Stream) -> Result<Sample> {
    let mut builder = Sample::builder();
    for _ in 0..units {
        let (unit, end) = (builder.unit(""), random.random_range(0.0..2.0));
        builder.window(unit, 0.0, end);
        for age in CONSTANT.events(rate * frailty.draw(random), end, random) {
            builder.event(unit, Event::at(age).costing(COSTS.draw(random)));
        }
    }
    Ok(builder.build()?)
}

pub fn page(run: &Run) -> Result<String> {
    let (datasets, bands) = (run.datasets_or(4000, 20), Periods::ending_at(vec![0.0, 1.0, 2.0])?);
    let settings =
        Rates::new(&fleet(1, 1.0, Frailty::None, &mut wobs_math::stream(0, &[]))?, 0.95)?;
    let mut rows = Vec::new();
    for frailty in FRAILTIES {
        for (units, rate) in [3, 10, 30, 100].into_iter().flat_map(|own| [(own, 0.5), (own, 10.0)])
        {
            let found = means(datasets, [run.seed(), rows.len() as u64], |random| {
                let rates = settings.of(&fleet(units, rate, frailty, random)?);
                let covers = |interval: Option<Interval>| {
                    interval
                        .map_or(f64::NAN, |own| f64::from(own.lower <= rate && rate <= own.upper))
                };
                let (total, by_age) = (rates.total()?, rates.by_age(&bands)?);
                let flags = match frailty {
                    Frailty::None => {
                        f64::from(rates.by_unit()?.ranked.iter().any(|own| own.is_flagged))
                    }
                    _ => f64::NAN,
                };
                Ok([
                    covers(total.interval),
                    covers(by_age[0].interval),
                    covers(by_age[1].interval),
                    covers(total.cost.and_then(|own| own.interval)),
                    f64::from(rates.trend(None)?.is_some_and(|own| own.p_value <= 0.05)),
                    flags,
                ])
            })?;
            let design = [frailty.name(), units.to_string(), rate.to_string()];
            rows.push(design.into_iter().chain(found.map(percent)).collect());
        }
    }
    Ok(format!(
        "# Rates: simulations\n\nWritten by `cargo xtask fleet rates`: {datasets} data sets a cell from seed {}. \
         Each unit is observed from 0 to an age that is uniform up to 2, at a constant rate times its frailty, \
         whose variance is given. Costs are lognormal with a standard deviation equal to their mean.\n\n\
         The first four results are the coverage, in percent, of the 95% intervals of the population's rate: \
         overall, in two bands of age, and in cost. Data sets with no such interval are left out. The last two are \
         how often the test at the 5% level finds a trend, and how often any unit is flagged.\n\n{}",
        run.seed(),
        markdown(
            "frailty | units | rate | overall | ages 0 to 1 | ages 1 to 2 | cost | trend | any flag",
            rows
        )
    ))
}
