//! Estimated curves as the series of a figure.

use wobs::curves::{CurveMethod, Estimator};
use wobs::stats::nhpp::NhppFit;
use wobs::{Context, Error, ErrorKind};
use wobs_data::engine::words::grouped;
use wobs_data::{Estimate, FittedMcf, Interval, Sample, Window};
use wobs_plot::{Figure, Series, Shape};

use crate::Scale;
use crate::extremes::excesses;

/// There are no more colours that can be told apart.
pub(crate) const MAX_CURVES: usize = 8;
/// More bands than this hide each other.
pub(crate) const MAX_BANDS: usize = 3;
pub(crate) const MAX_PANELS: usize = 6;
pub(crate) const FILLED: &str = "filled in";
/// Enough points for a model's curve to look smooth.
const GRID: u32 = 240;

/// Evenly spaced ages on the axis, from the origin, or on a logarithmic one from the first event, to `end`.
pub(crate) fn grid(sample: &Sample, end: f64, scale: Scale) -> Vec<f64> {
    let first = sample.event_ages().iter().copied().find(|&age| age > 0.0 && age < end);
    let age = |share: f64| match first.filter(|_| scale == Scale::LogLog) {
        Some(first) => (first.ln() * (1.0 - share) + end.ln() * share).exp().min(end),
        None => sample.origin() + share * (end - sample.origin()),
    };
    (0..GRID).map(|step| age(f64::from(step) / f64::from(GRID))).chain([end]).collect()
}

/// The ages through which the whole of a curve can be drawn.
pub(crate) fn traced_ages(sample: &Sample, estimator: Estimator, scale: Scale) -> Vec<f64> {
    let mut ages = grid(sample, sample.horizon(), scale);
    if estimator == Estimator::Nhpp {
        return ages;
    }
    let gaps = filled(sample, estimator);
    ages.retain(|&age| {
        gaps.get(gaps.partition_point(|gap| gap.end < age)).is_some_and(|gap| gap.start < age)
    });
    ages.extend(gaps.iter().flat_map(|gap| [gap.start, gap.end]));
    ages.extend(sample.event_ages().iter().chain(&[sample.origin(), sample.horizon()]));
    ages.sort_by(f64::total_cmp);
    ages.dedup();
    ages
}

/// The ages over which an estimator imputes.
fn filled(sample: &Sample, estimator: Estimator) -> &[Window] {
    if estimator.is_hybrid() { sample.risk_sets().unwatched() } else { &[] }
}

pub(crate) fn shape(estimator: Estimator) -> Shape {
    if estimator == Estimator::Nhpp { Shape::Line } else { Shape::Steps }
}

pub(crate) fn series(
    name: &str,
    shape: Shape,
    ages: &[f64],
    estimates: &[Option<Estimate>],
    intervals: &[Option<Interval>],
) -> Series {
    let points = ages.iter().zip(estimates).map(|(&age, at)| (age, at.map(|at| at.mcf)));
    Series::new(name, shape, points).limits(intervals.iter().copied())
}

/// A model's curve up to `end`, dotted past the data.
pub(crate) fn modelled(
    name: &str,
    fit: &NhppFit,
    sample: &Sample,
    end: f64,
    scale: Scale,
) -> Series {
    let mut ages = grid(sample, end, scale);
    ages.insert(ages.partition_point(|&age| age < sample.horizon()), sample.horizon());
    let beyond = (end > sample.horizon()).then(|| Window::new(sample.horizon(), end));
    series(name, Shape::Line, &ages, &fit.at(&ages), &[]).dotted("no data there", beyond.as_slice())
}

/// Draws the curves of one figure, and keeps the notes on what it leaves out.
pub(crate) struct Tracer<'a> {
    scale: Scale,
    context: &'a Context,
    pub(crate) notes: Vec<String>,
}

type Traced = (Vec<Option<Estimate>>, Vec<Option<Interval>>);

impl Tracer<'_> {
    pub(crate) fn new(scale: Scale, context: &Context) -> Tracer<'_> {
        Tracer { scale, context, notes: Vec::new() }
    }

    /// The whole curve. If the data allow none, a note says why.
    pub(crate) fn trace(
        &mut self,
        name: &str,
        sample: &Sample,
        method: &CurveMethod,
        has_intervals: bool,
    ) -> Result<Series, Error> {
        let ages = traced_ages(sample, method.estimator, self.scale);
        let (estimates, intervals) = match self.estimate(sample, &ages, method, has_intervals) {
            Err(why) if why.kind() == ErrorKind::Data => {
                let of = if name.is_empty() { "" } else { " for " };
                self.notes.push(format!("No curve{of}{name}: {}", why.message()));
                Traced::default()
            }
            traced => traced?,
        };
        let series = series(name, shape(method.estimator), &ages, &estimates, &intervals);
        Ok(series.dotted(FILLED, filled(sample, method.estimator)))
    }

    fn estimate(
        &self,
        sample: &Sample,
        ages: &[f64],
        method: &CurveMethod,
        has_intervals: bool,
    ) -> Result<Traced, Error> {
        if !has_intervals {
            return Ok((method.estimates(sample, ages, self.context)?, Vec::new()));
        }
        // As in the table, intervals start at the first event: earlier ones, which may be unbounded,
        // would pass through the monotone adjustment into the later ones.
        let first = sample.event_ages().first().copied().unwrap_or(0.0);
        let (early, later) = ages.split_at(ages.partition_point(|&age| age < first));
        let curve = method.curve(sample, later, self.context)?;
        let before = method.estimates(sample, early, self.context)?;
        Ok((
            [before, curve.estimates].concat(),
            [vec![None; early.len()], curve.intervals].concat(),
        ))
    }

    /// The `most` greatest items, in their own order. If some are left out, a note says so of these
    /// `things`: "causes with the most events", say.
    pub(crate) fn greatest<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        size: impl Fn(&T) -> f64,
        most: usize,
        things: &str,
    ) -> Vec<T> {
        let mut sized: Vec<_> =
            items.into_iter().enumerate().map(|(place, item)| (place, size(&item), item)).collect();
        if sized.len() > most {
            self.notes.push(format!("Of {}, the {most} {things} are shown.", grouped(sized.len())));
            sized.sort_by(|a, b| b.1.total_cmp(&a.1));
            sized.truncate(most);
            sized.sort_by_key(|(place, ..)| *place);
        }
        sized.into_iter().map(|(.., item)| item).collect()
    }

    /// The groups that are furthest from the rest: a third from below, and the others from above.
    pub(crate) fn extreme<'g, G>(
        &mut self,
        groups: impl IntoIterator<Item = &'g G>,
        sample: fn(&G) -> &Sample,
        most: usize,
    ) -> Vec<&'g G> {
        let groups: Vec<&G> = groups.into_iter().collect();
        if groups.len() <= most {
            return groups;
        }
        let excesses = excesses(&groups.iter().map(|own| sample(own)).collect::<Vec<_>>());
        let mut order: Vec<usize> = (0..groups.len()).collect();
        order.sort_by(|&a, &b| excesses[a].total_cmp(&excesses[b]));
        order.drain(most / 3..order.len() - (most - most / 3));
        order.sort_unstable();
        let count = grouped(groups.len());
        self.notes.push(format!(
            "Of {count}, the {most} groups that differ most from the rest are shown."
        ));
        order.into_iter().map(|at| groups[at]).collect()
    }

    /// The figure with the notes.
    pub(crate) fn annotate(self, figure: Figure) -> Figure {
        self.notes.into_iter().fold(figure, Figure::note)
    }
}
