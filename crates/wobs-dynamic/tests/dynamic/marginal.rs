//! Counts, Ghosh and Lin's model, predicted means and diagnostics, against literal formulas. An
//! influence is the derivative in a unit's weight, which these tests take numerically.

use proptest::prelude::*;
use wobs_dynamic::*;
use wobs_math::linalg::{dot, inverse, times};

use crate::literal;
use crate::support::*;
use crate::twins::{config, inside, roughened};

const UNITS: usize = 24;

/// Tied ages, gaps, late entry, a covariate that changes, and deaths at the ends of some records.
struct Trial {
    rows: Vec<Row>,
    deaths: Vec<(usize, f64)>,
}

impl Trial {
    fn new(seed: u64, has_deaths: bool) -> Trial {
        let mut rows =
            roughened(simulated(&Process::weibull(1.0, 0.6).xi(2.0), UNITS, 2.0, 12, seed));
        rows.retain(|row| row.start < 0.7 + (row.unit * 5 % 16) as f64 / 10.0);
        let mut rows: Vec<Row> = (rows.chunk_by(|a, b| a.unit == b.unit))
            .flat_map(|own| {
                own.iter().enumerate().filter(|(k, row)| own.len() < 3 || *k != row.unit % 5)
            })
            .map(|(_, row)| row.clone())
            .collect();
        rows.iter_mut().for_each(|row| row.x[2] = (row.unit % 2) as f64);
        let lasts = rows.chunk_by(|a, b| a.unit == b.unit).map(|own| own.last().unwrap());
        let deaths = lasts
            .filter(|row| has_deaths && row.unit % 3 == 0)
            .map(|row| (row.unit, row.stop))
            .collect();
        Trial { rows, deaths }
    }

    /// With the columns `a`, `b`, `site`, and `w` from `weight`.
    fn histories(&self, weight: &dyn Fn(usize) -> f64) -> Histories {
        let mut builder = Histories::builder();
        let keys: Vec<_> = (0..UNITS).map(|_| builder.unit("")).collect();
        for row in &self.rows {
            builder.row(keys[row.unit], row.start, row.stop, row.events);
        }
        for &(unit, age) in &self.deaths {
            builder.death(keys[unit], age);
        }
        for (k, name) in ["a", "b", "site", "w"].into_iter().enumerate() {
            let value = |row: &Row| row.x.get(k).copied().unwrap_or_else(|| weight(row.unit));
            builder.column(Column::numbers(name, self.rows.iter().map(value).collect::<Vec<_>>()));
        }
        builder.build().unwrap()
    }

    fn observed(&self, age: f64) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(move |row| row.start < age && age <= row.stop)
    }

    /// Kaplan and Meier's survival just before an age, and the weight under observation there.
    fn survival(&self, age: f64, weight: &dyn Fn(usize) -> f64) -> (f64, f64) {
        let observed = |age: f64| self.observed(age).map(|row| weight(row.unit)).sum::<f64>();
        let dying = |age: f64| {
            self.deaths.iter().filter(|own| own.1 == age).map(|own| weight(own.0)).sum::<f64>()
        };
        // Ages are whole eighths.
        let earlier =
            (1..(age * 8.0) as u32).map(|k| f64::from(k) / 8.0).filter(|&own| dying(own) > 0.0);
        (earlier.map(|own| 1.0 - dying(own) / observed(own)).product(), observed(age))
    }

    /// Ghosh and Lin's estimating function, with each event's term times `scale` of its age.
    fn score(
        &self,
        beta: &[f64],
        weight: &dyn Fn(usize) -> f64,
        scale: &dyn Fn(f64) -> f64,
    ) -> Vec<f64> {
        let chance = |age: f64| self.survival(age, weight).1 / self.survival(age, weight).0;
        let mut score = vec![0.0; 2];
        for event in self.rows.iter().filter(|row| row.events > 0) {
            let dead = self.deaths.iter().filter(|own| own.1 < event.stop).map(|&(unit, age)| {
                (
                    self.rows.iter().rfind(|row| row.unit == unit).unwrap(),
                    chance(event.stop) / chance(age),
                )
            });
            let mut sums = [0.0; 3];
            for (row, share) in self.observed(event.stop).map(|row| (row, 1.0)).chain(dead) {
                let rate = weight(row.unit) * share * dot(beta, &row.x).exp();
                sums = [sums[0] + rate * row.x[0], sums[1] + rate * row.x[1], sums[2] + rate];
            }
            let own = weight(event.unit) * f64::from(event.events) * scale(event.stop);
            (0..2).for_each(|k| score[k] += own * (event.x[k] - sums[k] / sums[2]));
        }
        score
    }

    /// Minus its derivatives in the coefficients, by rows, and its derivatives in each unit's weight.
    fn slopes(&self, beta: &[f64], scale: &dyn Fn(f64) -> f64) -> (Vec<f64>, Vec<Vec<f64>>) {
        let moved = |k: usize, by: f64| {
            [beta[0] - by * f64::from(k == 0), beta[1] - by * f64::from(k == 1)]
        };
        let information =
            (0..2).flat_map(|k| derivative(1e-5, &|by| self.score(&moved(k, by), &|_| 1.0, scale)));
        (information.collect(), by_unit(1e-5, &|weight| self.score(beta, weight, scale)))
    }
}

fn derivative(step: f64, of: &dyn Fn(f64) -> Vec<f64>) -> Vec<f64> {
    of(step).iter().zip(of(-step)).map(|(more, less)| (more - less) / (2.0 * step)).collect()
}

type Weighted<'a> = &'a dyn Fn(&dyn Fn(usize) -> f64) -> Vec<f64>;

fn by_unit(step: f64, of: Weighted<'_>) -> Vec<Vec<f64>> {
    (0..UNITS)
        .map(|unit| derivative(step, &|by| of(&|own| 1.0 + by * f64::from(own == unit))))
        .collect()
}

fn root_sums_of_squares(rows: &[Vec<f64>]) -> Vec<f64> {
    (0..rows[0].len()).map(|k| rows.iter().map(|row| row[k] * row[k]).sum::<f64>().sqrt()).collect()
}

fn solved(matrix: &[f64], rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    rows.iter().map(|row| times(&inverse(matrix).unwrap(), row)).collect()
}

#[test]
fn without_covariates_the_marginal_mean_is_the_rate_times_survival() {
    let trial = Trial::new(1, true);
    let fit = Regression::new(Model::GhoshLin).fit(&trial.histories(&|_| 1.0)).unwrap();
    let term = |row: &Row| {
        let (alive, observed) = trial.survival(row.stop, &|_| 1.0);
        f64::from(row.events) * alive / observed
    };
    let mean: f64 = trial.rows.iter().filter(|row| row.stop <= 1.5).map(term).sum();
    let curves = fit.mean_curves(&[Profile::new()], Some(&[1.5, 2.5])).unwrap();
    assert_close(&[curves[0][0].mcf.unwrap()], &[mean], 1e-12);
    assert_eq!(curves[0][1].mcf, None);
}

#[test]
fn deaths_that_cannot_be_used_are_named() {
    let mut trial = Trial::new(1, false);
    let fit = |trial: &Trial| Regression::new(Model::GhoshLin).fit(&trial.histories(&|_| 1.0));
    assert_eq!(fit(&trial).unwrap_err(), RegressionError::NoDeaths);
    trial.rows = vec![row(0, 0.0, 1.0, 1, &[0.0; 3]), row(1, 0.0, 2.0, 1, &[0.0; 3])];
    trial.deaths = vec![(0, 1.0), (1, 3.0)];
    let warnings = fit(&trial).unwrap().warnings;
    assert!(
        warnings[0].to_string().starts_with("unit 2 has its terminal event while not"),
        "{warnings:?}"
    );
    trial.rows[1].start = 1.5;
    assert!(fit(&trial).unwrap_err().to_string().contains("had died before age 2"));
}

proptest! {
    #![proptest_config(config(8))]

    #[test]
    fn ghosh_and_lins_fit_solves_its_equation(seed: u64) {
        let trial = Trial::new(seed, true);
        let fit = Regression::new(Model::GhoshLin).covariates(["a", "b"]).fit(&trial.histories(&|_| 1.0)).unwrap();
        let beta = estimates(&fit);
        assert_close(&trial.score(&beta, &|_| 1.0, &|_| 1.0), &[0.0; 2], 1e-5);
        let (information, scores) = trial.slopes(&beta, &|_| 1.0);
        let influence = solved(&information, &scores);
        assert_close(&robust_errors(&fit), &root_sums_of_squares(&influence), 1e-6);
        let found: Vec<f64> = fit.influence().unwrap().into_iter().flat_map(|own| own.changes).flatten().collect();
        assert_close(&found, &influence.concat(), 1e-6);
    }

    #[test]
    fn drifts_and_stretches_follow_from_the_weighted_scores(seed: u64, has_deaths: bool) {
        let trial = Trial::new(seed, has_deaths);
        let model = Regression::new(if has_deaths { Model::GhoshLin } else { Model::AndersenGill });
        let fit = model.ties(Ties::Breslow).covariates(["a", "b"]).fit(&trial.histories(&|_| 1.0)).unwrap();
        let beta = estimates(&fit);
        let ((whole, plain), (mixed, drifts)) = (trial.slopes(&beta, &|_| 1.0), trial.slopes(&beta, &|age| age));
        let left = |(drift, influence): (&Vec<f64>, Vec<f64>)| (0..2).map(|k| drift[k] - times(&mixed, &influence)[k]).collect();
        let spread = root_sums_of_squares(&drifts.iter().zip(solved(&whole, &plain)).map(left).collect::<Vec<_>>());
        let (score, tests) = (trial.score(&beta, &|_| 1.0, &|age| age), fit.proportional_tests(AgeScale::Identity).unwrap());
        (0..2).for_each(|k| assert_close(&[tests[k].robust_statistic.unwrap()], &[(score[k] / spread[k]).powi(2)], 1e-4));

        let effect = fit.effects_over_age().unwrap().pop().unwrap();
        let inside = |age: f64| f64::from(effect.from <= age && age <= effect.until);
        let (information, scores) = trial.slopes(&beta, &inside);
        let step = solved(&information, &[trial.score(&beta, &|_| 1.0, &inside)])[0][1];
        let se = root_sums_of_squares(&solved(&information, &scores))[1];
        assert_close(&[effect.estimate.unwrap(), effect.se.unwrap()], &[beta[1] + step, se], 1e-5);
    }

    #[test]
    fn counts_are_the_peak_of_a_constant_rate(seed: u64, frailty: bool) {
        let trial = Trial::new(seed, false);
        let model = Regression::new(if frailty { Model::NegativeBinomial } else { Model::Poisson });
        let fit = inside(model.covariates(["a", "b"]).fit(&trial.histories(&|_| 1.0)))?;
        let peak = estimates(&fit);
        let likelihood = |k: usize, by: f64| {
            let p: Vec<f64> = (0..peak.len()).map(|j| peak[j] + by * errors(&fit)[j] * f64::from(j == k)).collect();
            let spells = literal::spells(&trial.rows, Model::AndersenGill, &p[..2], |_, age, _| age, |_| 1.0);
            vec![literal::parametric(&spells, (Baseline::Weibull, 1.0, 1.0 / p[2]), p.get(3).copied(), |_| 1.0)]
        };
        (0..peak.len()).for_each(|k| assert_close(&derivative(1e-5, &|by| likelihood(k, by)), &[0.0], 1e-4));
    }
}

#[test]
fn the_variance_of_a_mean_is_the_sum_of_squared_influence() {
    let with =
        |model: Model, text: &str| Regression::new(model).formula(Formula::parse(text).unwrap());
    for (seed, model) in (0..).zip([
        with(Model::AndersenGill, "a*b + strata(site)"),
        with(Model::AndersenGill, "a + b + offset(site)").link(Link::Softplus).ties(Ties::Breslow),
        with(Model::AndersenGill, "a + b + site").baseline(Baseline::Weibull),
        with(Model::Poisson, "a + b + offset(site)"),
        with(Model::GhoshLin, "a + b + strata(site)"),
    ]) {
        let (trial, model) = (Trial::new(seed, true), model.weights("w"));
        let points = |weight: &dyn Fn(usize) -> f64| {
            let fit = model.fit(&trial.histories(weight)).unwrap();
            let given = Profile::new().with("a", 1).with("b", 0.5).with("site", 1);
            let arm = fit.arms("a", Some(&[1.3])).unwrap().remove(1);
            [
                fit.mean_curves(&[given], Some(&[0.5, 1.3])).unwrap().remove(0),
                arm.points,
                arm.difference,
            ]
            .concat()
        };
        let influence =
            by_unit(1e-2, &|weight| points(weight).iter().map(|own| own.mcf.unwrap()).collect());
        let found: Vec<f64> = points(&|_| 1.0).iter().map(|own| own.se.unwrap()).collect();
        assert_close(&found, &root_sums_of_squares(&influence), 2e-4);
    }
}

#[test]
fn an_arms_mean_is_the_average_of_its_units_own() {
    let trial = Trial::new(3, false);
    let model =
        Regression::new(Model::AndersenGill).formula(Formula::parse("a*b + strata(site)").unwrap());
    let fit = model.fit(&trial.histories(&|_| 1.0)).unwrap();
    for (column, k) in [("a", 0), ("site", 2)] {
        let mean = |value: f64| {
            let profile = |own: &[Row]| {
                let x = |j: usize| if j == k { value } else { own[0].x[j] };
                Profile::new().with("a", x(0)).with("b", x(1)).with("site", x(2))
            };
            let profiles: Vec<_> =
                trial.rows.chunk_by(|a, b| a.unit == b.unit).map(profile).collect();
            fit.mean_curves(&profiles, Some(&[1.0]))
                .unwrap()
                .iter()
                .map(|own| own[0].mcf.unwrap())
                .sum::<f64>()
                / UNITS as f64
        };
        let arm = &fit.arms(column, Some(&[1.0])).unwrap()[1];
        assert_close(
            &[arm.points[0].mcf.unwrap(), arm.difference[0].mcf.unwrap()],
            &[mean(1.0), mean(1.0) - mean(0.0)],
            1e-12,
        );
    }
}
