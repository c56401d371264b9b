//! The fast formulas against the literal ones, and against what a change of the sample must do.

use proptest::prelude::*;
use wobs_data::engine::Skew;
use wobs_data::{FittedMcf, McfEstimator, Sample, Variance};
use wobs_hybrid::{LocalHybrid, NhppHybrid};
use wobs_nhpp::{LimitMethod, Model, Nhpp};
use wobs_np::Nonparametric;

use crate::fleets::{VARIANCES, ages, config, estimators, is_close, samples};
use crate::literal::{Calibrated, Rate, Table, heavy_events, heterogeneity};

fn copies(sample: &Sample) -> Vec<u64> {
    sample.units().map(|unit| unit.copies()).collect()
}

/// The same sample with every copy as a row of its own, in reverse, and ages times `scale`.
fn spelled_out(sample: &Sample, scale: f64) -> Sample {
    let mut builder = Sample::builder();
    builder.edges(sample.edges());
    for unit in sample.units().collect::<Vec<_>>().into_iter().rev() {
        for _ in 0..unit.copies() {
            let id = builder.unit("");
            for window in unit.windows() {
                builder.window(id, window.start * scale, window.end * scale);
            }
            for event in unit.events() {
                let mut event = *event;
                event.age *= scale;
                builder.event(id, event);
            }
        }
    }
    let from = (sample.origin() > 0.0).then_some(sample.origin() * scale);
    builder.build().unwrap().between(from, Some(sample.horizon() * scale)).unwrap()
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn weighted_sums_equal_the_printed_formulas(sample in samples()) {
        let (table, ages) = (Table::new(&sample), ages(&sample));
        for kind in [Variance::Robust, Variance::Zuo, Variance::Poisson] {
            let plain = Nonparametric::new().variance(kind).fit(&sample).unwrap().at(&ages);
            let local = LocalHybrid::new().variance(kind).fit(&sample).unwrap().at(&ages);
            for (index, &age) in ages.iter().enumerate() {
                let (plain, local) = (plain[index].unwrap(), local[index].unwrap());
                prop_assert!(is_close(local.filled, local.mcf - plain.mcf, 1e-12, 10.0));
                for (fast, factors) in [(plain, table.plain_factors(age)), (local, table.local_factors(age))] {
                    let (slow, scale) = (table.variance(&factors, kind), table.variance(&factors, Variance::Poisson));
                    prop_assert!(is_close(fast.mcf, table.estimate(&factors), 1e-12, 1.0));
                    match fast.variance {
                        Some(fast) => prop_assert!(is_close(fast, slow, 1e-10, scale), "{kind:?} at {age}: {fast} {slow}"),
                        None => prop_assert!(slow <= 1e-12 * scale, "{kind:?} at {age}: {slow}"),
                    }
                }
            }
        }
    }

    #[test]
    fn the_calibrated_variance_equals_its_definition(sample in samples()) {
        let (table, ages, units) = (Table::new(&sample), ages(&sample), heterogeneity(&sample));
        let plain = Nonparametric::new().fit(&sample).unwrap().at(&ages);
        let local = LocalHybrid::new().fit(&sample).unwrap().at(&ages);
        for (index, &age) in ages.iter().enumerate() {
            for (fast, factors) in [(plain[index], table.plain_factors(age)), (local[index], table.local_factors(age))] {
                let (fast, Calibrated { variance, freedom, carried }) = (fast.unwrap(), table.calibrated(&factors, units));
                prop_assert!(is_close(Skew::of(&fast).carried, carried, 1e-6, 1.0), "{fast:?} {carried}");
                prop_assert!(is_close(fast.variance.unwrap_or(0.0), variance, 1e-8, 1e-6), "{fast:?} {variance}");
                prop_assert!(variance == 0.0 || (1.0 / fast.freedom.unwrap() - 1.0 / freedom).abs() < 1e-8);
            }
        }
    }

    #[test]
    fn the_heavy_events_equal_their_definition(sample in samples()) {
        prop_assume!(!sample.has_costs());
        let ages = ages(&sample);
        for (estimate, &age) in Nonparametric::new().fit(&sample).unwrap().at(&ages).iter().zip(&ages) {
            let skew = Skew::of(&estimate.unwrap());
            let fast = [skew.heavy_weight, skew.heavy_events, skew.usual_weight];
            for (fast, slow) in fast.into_iter().zip(heavy_events(&sample, age)) {
                prop_assert!(is_close(fast, slow, 1e-9, 1e-3), "at {age}: {skew:?} {slow}");
            }
        }
    }

    /// A unit's share of a fitted mean is its influence less that of its own events, which is the
    /// influence of a twin without any.
    #[test]
    fn a_models_carried_part_follows_from_the_units_shares(sample in samples(), is_power in any::<bool>()) {
        prop_assume!(!sample.has_costs() && sample.event_ages().len() >= 4);
        let model = if is_power { Model::Power } else { Model::Hpp };
        let rows = sample.units().flat_map(|unit| {
            [(unit, unit.copies() as f64 * 1e9, unit.events().to_vec()), (unit, 1.0, Vec::new())]
        });
        let fits = [&sample, &sample.excerpt(rows)].map(|own| Nhpp::new().model(model.clone()).fit(own));
        let [Ok(fit), Ok(twinned)] = fits else { return Ok(()) };
        let age = sample.horizon();
        let (estimate, influence) = (fit.at(&[age])[0].unwrap(), twinned.influence(age).unwrap());
        let shares = sample.units().zip(influence.chunks(2));
        let squares: f64 = shares.map(|(unit, pair)| unit.copies() as f64 * (1e9 * pair[1]).powi(2)).sum();
        // From one unit to as many as carry the estimate carry its variance; all of them under a constant rate.
        let (carried, most) = (Skew::of(&estimate).carried, estimate.mcf.max(squares.sqrt()));
        prop_assert!((squares.sqrt() * 0.9999..most * 1.0001).contains(&carried), "{carried} {squares}");
        prop_assert!(is_power || is_close(carried, estimate.mcf, 1e-9, 0.0));
    }

    #[test]
    fn smooth_fits_maximise_the_printed_likelihood(sample in samples(), is_power in any::<bool>()) {
        prop_assume!(!sample.has_costs() && sample.event_ages().len() >= 4);
        let model = if is_power { Model::Power } else { Model::Loglinear };
        let fit = Nhpp::new().model(model.clone()).variance(Variance::Poisson).fit(&sample);
        prop_assume!(fit.is_ok());
        let (fit, end) = (fit.unwrap(), sample.horizon());
        let parameters = fit.parameters();
        prop_assume!(!is_power || parameters[0].estimate > 0.3);
        let rate = Rate { is_power, parameters: [0, 1].map(|i| parameters[i].estimate) };
        let errors = [0, 1].map(|i| parameters[i].se.unwrap());
        prop_assert!(is_close(fit.log_likelihood(), rate.log_likelihood(&sample), 1e-10, 1.0));
        let steps = errors.map(|se| se * 1e-4);
        let score = |rate: Rate| rate.gradient(steps, |rate| rate.log_likelihood(&sample));
        let [[a, b], [_, d]] = [0, 1].map(|i| rate.gradient(steps, |rate| -score(rate)[i]));
        let form = |g: [f64; 2], h: [f64; 2]| {
            (g[0] * h[0] * d - (g[0] * h[1] + g[1] * h[0]) * b + g[1] * h[1] * a) / (a * d - b * b)
        };
        prop_assert!(form(score(rate), score(rate)).abs() < 1e-8);
        prop_assert!(is_close(form([1.0, 0.0], [1.0, 0.0]).sqrt(), errors[0], 1e-3, 0.0));
        prop_assert!(is_close(form([0.0, 1.0], [0.0, 1.0]).sqrt(), errors[1], 1e-3, 0.0));

        // Appendix A.1 and A.3.
        let table = Table::new(&sample);
        let over = |stretches: &[wobs_data::Window], rate: Rate| stretches.iter().map(|w| rate.mean(w.start, w.end)).sum::<f64>();
        let unwatched = rate.gradient(steps, |rate| over(&table.gaps, rate));
        let watched = rate.gradient(steps, |rate| over(&table.watched, rate));
        let factors = table.plain_factors(end);
        let variance = table.variance(&factors, Variance::Zuo) + form(unwatched, unwatched) + 2.0 * form(unwatched, watched);
        let hybrid = NhppHybrid::new().model(model).variance(Variance::Zuo).fit(&sample).unwrap().at(&[end])[0].unwrap();
        prop_assert!(is_close(hybrid.mcf, table.estimate(&factors) + over(&table.gaps, rate), 1e-10, 0.0));
        prop_assert!(is_close(hybrid.variance.unwrap_or(0.0), variance.max(0.0), 2e-3, 1e-6));
    }

    #[test]
    fn influence_is_the_derivative_in_a_units_weight(sample in samples()) {
        const MANY: u64 = 1_000_000;
        let age = sample.origin() * 0.2 + sample.horizon() * 0.8;
        for estimator in estimators(&sample, Variance::Robust) {
            let Ok(fit) = estimator.fit(&sample) else { continue };
            let Some(estimate) = fit.at(&[age])[0] else { continue };
            let influence = fit.influence(age).unwrap();
            let mut squares = 0.0;
            for (row, own) in copies(&sample).into_iter().enumerate() {
                let moved = |step: i64| {
                    let mut copies: Vec<u64> = copies(&sample).iter().map(|c| c * MANY).collect();
                    copies[row] = copies[row].saturating_add_signed(step);
                    estimator.fit(&sample.reweighted(&copies).unwrap()).unwrap().at(&[age])[0].unwrap().mcf
                };
                let slope = (moved(10) - moved(-10)) * MANY as f64 / 20.0;
                prop_assert!(is_close(influence[row], slope, 1e-4, estimate.mcf.abs().max(1.0)), "{}", estimator.name());
                squares += own as f64 * influence[row].powi(2);
            }
            prop_assert!(is_close(estimate.variance.unwrap_or(0.0), squares, 1e-8, estimate.mcf.powi(2).max(1.0)));
        }
    }

    #[test]
    fn copies_order_and_the_unit_of_age_change_nothing(sample in samples()) {
        let scale = 2_f64.powi(-40);
        let (other, ages) = (spelled_out(&sample, scale), ages(&sample));
        let other_ages: Vec<f64> = ages.iter().map(|age| age * scale).collect();
        for kind in VARIANCES {
            for (first, second) in estimators(&sample, kind).iter().zip(estimators(&other, kind)) {
                let (first, second) = (first.fit(&sample), second.fit(&other));
                prop_assert_eq!(first.is_ok(), second.is_ok());
                let (Ok(first), Ok(second)) = (first, second) else { continue };
                for (a, b) in first.at(&ages).into_iter().zip(second.at(&other_ages)) {
                    prop_assert_eq!(a.is_some(), b.is_some());
                    let (Some(a), Some(b)) = (a, b) else { continue };
                    prop_assert!(is_close(a.mcf, b.mcf, 1e-8, 1.0));
                    prop_assert!(is_close(a.variance.unwrap_or(0.0), b.variance.unwrap_or(0.0), 1e-7, a.mcf.powi(2).max(1.0)), "{kind:?} {a:?} {b:?}");
                }
            }
        }
    }

    #[test]
    fn profile_limits_are_the_extremes_of_a_search_over_models(sample in samples(), is_power in any::<bool>()) {
        prop_assume!(!sample.has_costs() && sample.event_ages().len() >= 6);
        let fit = Nhpp::new().model(if is_power { Model::Power } else { Model::Loglinear }).fit(&sample);
        prop_assume!(fit.is_ok());
        let (fit, deviance, age) = (fit.unwrap(), 3.841458820694124, sample.horizon() * 0.7);
        let shapes = fit.limits(LimitMethod::Profile, 0.95)[usize::from(!is_power)].unwrap();
        prop_assume!(!is_power || shapes.lower > 0.05);
        // The deviance of the best model with the given shape and MCF at `age`.
        let loss = |shape: f64, mcf: f64| {
            let unit = Rate { is_power, parameters: if is_power { [shape, 1.0] } else { [0.0, shape] } };
            let factor = mcf / unit.mean(sample.origin(), age);
            let parameters = if is_power { [shape, factor.powf(-1.0 / shape)] } else { [factor.ln(), shape] };
            2.0 * (fit.log_likelihood() - Rate { is_power, parameters }.log_likelihood(&sample))
        };
        let range = fit.likelihood_range(&[age], deviance).unwrap()[0].unwrap();
        for limit in [range.lower, range.upper] {
            let grid = (0..=2000).map(|i| shapes.lower + (shapes.upper - shapes.lower) * f64::from(i) / 2000.0);
            let least = grid.map(|shape| loss(shape, limit)).fold(f64::INFINITY, f64::min);
            prop_assert!((least - deviance).abs() < 2e-3, "{least}");
        }
    }
}

/// So many ages are shared among threads, which the small samples above never are.
#[test]
fn a_long_curve_equals_its_ages_one_by_one_and_the_units_influence() {
    let scatter = |index: u32| (f64::from(index) * 0.618_033_988_749_895).fract();
    let mut builder = Sample::builder();
    for index in 0..16_000 {
        let unit = builder.unit("");
        for (start, place) in [(1.0, 2 * index), (4.0, 2 * index + 1)] {
            let start = start + scatter(3 * place);
            builder.window(unit, start, start + 1.0).event(unit, start + scatter(place).powi(2));
        }
    }
    let sample = builder.build().unwrap();
    let ages = sample.event_ages();
    assert!(ages.len() > 30_000);
    for kind in [Variance::Robust, Variance::Calibrated] {
        for estimator in &estimators(&sample, kind)[..2] {
            let fit = estimator.fit(&sample).unwrap();
            let curve = fit.at(ages);
            for index in [9_000, 20_000, ages.len() - 1] {
                let (long, alone) = (curve[index].unwrap(), fit.at(&[ages[index]])[0].unwrap());
                let variance = long.variance.unwrap();
                assert!(is_close(long.mcf, alone.mcf, 1e-12, 0.0));
                assert!(is_close(variance, alone.variance.unwrap(), 1e-10, 0.0));
                if kind == Variance::Robust {
                    let influence = fit.influence(ages[index]).unwrap();
                    assert!(is_close(variance, influence.iter().map(|x| x * x).sum(), 1e-9, 0.0));
                } else {
                    assert!(is_close(
                        long.resolution.unwrap(),
                        alone.resolution.unwrap(),
                        1e-10,
                        0.0
                    ));
                }
            }
        }
    }
}
