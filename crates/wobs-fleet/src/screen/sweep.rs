//! One pass over the ages for each look, which counts every cohort and cause at once.

use rayon::prelude::*;
use wobs_data::engine::is_after;
use wobs_data::{Cancellation, Cancelled, Edges, Sample};

/// Events between two looks at the cancellation.
const STRIDE: usize = 1 << 14;
/// Bands of age, with about equally many events, in which the cohorts are compared all at once.
const BANDS: f64 = 32.0;

/// The *class* 0 is all events, and each later one is a cause.
struct Happening {
    age: f64,
    time: f64,
    /// The number of events, with every copy counted.
    weight: f64,
    cohort: u32,
    class: u32,
    /// The ordered pairs that it adds within its unit: among all events, and among its class.
    pairs: [f32; 2],
}

struct Span {
    start: f64,
    end: f64,
    origin: f64,
    copies: f64,
    cohort: u32,
}

/// A sample, sorted for the sweeps.
pub(super) struct Layout<'a> {
    sample: &'a Sample,
    cohort_of: &'a [u32],
    origins: Option<&'a [f64]>,
    cohorts: usize,
    classes: usize,
    /// By age.
    events: Vec<Happening>,
    /// By start.
    spans: Vec<Span>,
    /// Their positions by end, and by falling origin, which is the order in which a look cuts them.
    by_end: Vec<u32>,
    by_cut: Vec<u32>,
    /// When each cohort was first at risk.
    pub(super) first_times: Vec<f64>,
}

/// One cohort's events of one class. The sums are over the events, of any cohort, at whose age both
/// this cohort and another were at risk; p is its share of the units at risk there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    /// Its own events at any age.
    pub(super) all: f64,
    /// The number of its own among those events, and the sum of p over them.
    pub(super) observed: f64,
    pub(super) own_shares: f64,
    /// The sums of 1, of p and of p(1 − p).
    pub(super) trials: f64,
    pub(super) mean: f64,
    pub(super) variance: f64,
}

/// What was known at one time.
pub(super) struct Look {
    pub(super) cohorts: usize,
    pub(super) classes: usize,
    /// For each class, each cohort's `trials`, then each one's `mean`, then each one's `variance`.
    moments: Vec<f64>,
    /// For each class and cohort: `all`, `observed` and `own_shares`.
    own: Vec<[f64; 3]>,
    /// For each cohort, the chance that two events at random moments of its exposure are in one unit.
    coincidence: Vec<f64>,
    /// For each class, the pairs within units beyond chance: per event, and per pair by chance.
    repeats: Vec<[f64; 2]>,
    /// For each band of age, each cohort's part of the `mean` of all events.
    pub(super) bands: Vec<Vec<f64>>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(
        sample: &'a Sample,
        (cohort_of, cohorts): (&'a [u32], usize),
        origins: Option<&'a [f64]>,
        causes: usize,
    ) -> Layout<'a> {
        let mut events = Vec::with_capacity(sample.units().map(|unit| unit.events().len()).sum());
        let (mut spans, mut first_times) = (Vec::new(), vec![f64::INFINITY; cohorts]);
        let mut earlier = vec![0.0; 1 + causes];
        for (row, (unit, &cohort)) in sample.units().zip(cohort_of).enumerate() {
            let (origin, copies) = (origins.map_or(0.0, |all| all[row]), unit.copies() as f64);
            for window in unit.windows() {
                spans.push(Span { start: window.start, end: window.end, origin, copies, cohort });
                let first = &mut first_times[cohort as usize];
                *first = first.min(origin + window.start);
            }
            let first = events.len();
            for event in unit.events() {
                let class =
                    event.cause().filter(|&own| (own as usize) < causes).map_or(0, |own| own + 1);
                let count = f64::from(event.count);
                let added =
                    |class: u32| copies * count * (count - 1.0 + 2.0 * earlier[class as usize]);
                let pairs = [0, class].map(|class| added(class) as f32);
                let (age, weight) = (event.age, copies * count);
                events.push(Happening { age, time: origin + age, weight, cohort, class, pairs });
                earlier[0] += count;
                earlier[class as usize] += if class > 0 { count } else { 0.0 };
            }
            earlier[0] = 0.0;
            events[first..].iter().for_each(|own: &Happening| earlier[own.class as usize] = 0.0);
        }
        // Ties are broken the same way on any number of threads, as sums would otherwise round apart.
        let key = |own: &Happening| {
            ((own.age + 0.0).to_bits(), own.class, own.cohort, own.weight.to_bits())
        };
        events.par_sort_unstable_by_key(key);
        spans.sort_by(|a, b| a.start.total_cmp(&b.start));
        let order = |key: fn(&Span) -> f64| {
            let mut keyed: Vec<(f64, u32)> = spans.iter().map(key).zip(0..).collect();
            keyed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            keyed.into_iter().map(|own| own.1).collect()
        };
        let (by_end, by_cut) = rayon::join(|| order(|own| own.end), || order(|own| -own.origin));
        let classes = 1 + causes;
        Layout {
            sample,
            cohort_of,
            origins,
            cohorts,
            classes,
            events,
            spans,
            by_end,
            by_cut,
            first_times,
        }
    }

    /// The counts from what had happened by a time.
    pub(super) fn look(&self, time: f64) -> Result<Look, Cancelled> {
        let (cohorts, classes) = (self.cohorts, self.classes);
        let cancellation: &Cancellation = self.sample.cancellation();
        let (mut moments, mut own) =
            (vec![0.0; classes * 3 * cohorts], vec![[0.0; 3]; classes * cohorts]);
        let (mut pairs, mut risk) = (vec![0.0; classes], RiskSet::new(self, time));
        // One event's terms of `moments`, and the events that have had them since they were renewed.
        let (mut terms, mut tied) = (vec![0.0; 3 * cohorts], 0.0);
        let add = |moments: &mut [f64], class: usize, weight: f64, terms: &[f64]| {
            let sums = &mut moments[class * 3 * cohorts..][..3 * cohorts];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
        };
        let known: f64 =
            self.events.iter().filter(|own| own.time <= time).map(|own| own.weight).sum();
        let (mut bands, mut in_band) = (Vec::new(), 0.0);
        for block in self.events.chunks((STRIDE * 16 / cohorts).clamp(1, STRIDE)) {
            cancellation.check()?;
            for event in block.iter().filter(|own| own.time <= time) {
                if risk.advance(event.age) {
                    in_band += tied;
                    add(&mut moments, 0, std::mem::take(&mut tied), &terms);
                    if in_band * BANDS >= known {
                        bands.push(moments[cohorts..2 * cohorts].to_vec());
                        in_band = 0.0;
                    }
                    risk.terms(&mut terms);
                }
                let (cohort, class) = (event.cohort as usize, event.class as usize);
                let mut count = |class: usize, repeats: f32| {
                    let sums = &mut own[class * cohorts + cohort];
                    sums[0] += event.weight;
                    sums[1] += event.weight * terms[cohort];
                    sums[2] += event.weight * terms[cohorts + cohort];
                    pairs[class] += f64::from(repeats);
                };
                count(0, event.pairs[0]);
                tied += event.weight;
                if class > 0 {
                    count(class, event.pairs[1]);
                    add(&mut moments, class, event.weight, &terms);
                }
            }
        }
        add(&mut moments, 0, tied, &terms);
        bands.push(moments[cohorts..2 * cohorts].to_vec());
        for band in (1..bands.len()).rev() {
            (0..cohorts).for_each(|cohort| bands[band][cohort] -= bands[band - 1][cohort]);
        }

        let coincidence = self.coincidence(time);
        let repeats = own.chunks(cohorts).zip(pairs).map(|(own, pairs)| {
            let events: f64 = own.iter().map(|own| own[0]).sum();
            let chance: f64 = own
                .iter()
                .zip(&coincidence)
                .map(|(own, same)| own[0] * (own[0] - 1.0) * same)
                .sum();
            [events, chance]
                .map(|base| if base > 0.0 { (pairs - chance).max(0.0) / base } else { 0.0 })
        });
        Ok(Look { cohorts, classes, repeats: repeats.collect(), moments, own, coincidence, bands })
    }

    fn coincidence(&self, time: f64) -> Vec<f64> {
        let mut sums = vec![[0.0; 2]; self.cohorts];
        for (row, (unit, &cohort)) in self.sample.units().zip(self.cohort_of).enumerate() {
            let reached = time - self.origins.map_or(0.0, |all| all[row]);
            let lengths =
                unit.windows().iter().map(|own| (own.end.min(reached) - own.start).max(0.0));
            let (exposure, sums) = (lengths.sum::<f64>(), &mut sums[cohort as usize]);
            sums[0] += unit.copies() as f64 * exposure;
            sums[1] += unit.copies() as f64 * exposure * exposure;
        }
        sums.iter()
            .map(|[sum, squares]| if *sum > 0.0 { squares / (sum * sum) } else { 0.0 })
            .collect()
    }
}

/// The number at risk in each cohort, among the ages that its units had reached by one time.
struct RiskSet<'a> {
    layout: &'a Layout<'a>,
    time: f64,
    sizes: Vec<f64>,
    /// How far the spans have been passed in each of their three orders.
    passed: [usize; 3],
    age: f64,
}

impl<'a> RiskSet<'a> {
    fn new(layout: &'a Layout<'a>, time: f64) -> RiskSet<'a> {
        RiskSet { layout, time, sizes: vec![0.0; layout.cohorts], passed: [0; 3], age: f64::NAN }
    }

    /// Moves on to an age, and says whether any size has changed.
    #[inline(always)]
    fn advance(&mut self, age: f64) -> bool {
        if age == self.age {
            return false;
        }
        let (Layout { spans, by_end, by_cut, sample, .. }, time) = (self.layout, self.time);
        let (passed, sizes) = (&mut self.passed, &mut self.sizes);
        let mut has_changed = false;
        let mut change = |span: &Span, applies: bool, sign: f64| {
            if applies && span.origin + span.start <= time {
                sizes[span.cohort as usize] += sign * span.copies;
                has_changed = true;
            }
        };
        let has_opened = |span: &&Span| match sample.edges() {
            Edges::Closed => !is_after(span.start, age),
            Edges::LeftOpen => is_after(age, span.start),
        };
        let next = |order: &[u32], place: usize| order.get(place).map(|&own| &spans[own as usize]);
        while let Some(span) = spans.get(passed[0]).filter(has_opened) {
            change(span, true, 1.0);
            passed[0] += 1;
        }
        while let Some(span) = next(by_end, passed[1]).filter(|own| is_after(age, own.end)) {
            change(span, span.origin + span.end <= time, -1.0);
            passed[1] += 1;
        }
        while let Some(span) = next(by_cut, passed[2]).filter(|own| own.origin + age > time) {
            change(span, span.origin + span.end > time, -1.0);
            passed[2] += 1;
        }
        self.age = age;
        has_changed
    }

    fn terms(&self, terms: &mut [f64]) {
        let total: f64 = self.sizes.iter().sum();
        let (trials, rest) = terms.split_at_mut(self.sizes.len());
        let (means, variances) = rest.split_at_mut(self.sizes.len());
        for (((trial, mean), variance), &size) in
            trials.iter_mut().zip(means).zip(variances).zip(&self.sizes)
        {
            let share = if size < total { size / total } else { 0.0 };
            (*trial, *mean, *variance) = (f64::from(share > 0.0), share, share * (1.0 - share));
        }
    }
}

impl Look {
    pub(super) fn cell(&self, class: usize, cohort: usize) -> Cell {
        let [all, observed, own_shares] = self.own[class * self.cohorts + cohort];
        let [trials, mean, variance] =
            [0, 1, 2].map(|part| self.moments[(3 * class + part) * self.cohorts + cohort]);
        Cell { all, observed, own_shares, trials, mean, variance }
    }

    /// The factor by which repeated events in a unit raise a count's variance. Repairs that fail at
    /// once raise it alike in all cohorts, and frailty the more, the older the cohort: this is the
    /// greater of the two.
    pub(super) fn clustering(&self, class: usize, cohort: usize) -> f64 {
        let [per_event, frailty] = self.repeats[class];
        let mean = self.moments[(3 * class + 1) * self.cohorts + cohort];
        1.0 + per_event.max(frailty * mean * self.coincidence[cohort])
    }
}
