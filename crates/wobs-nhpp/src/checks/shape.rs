//! The Cramér–von Mises test on the exposure time scale, by parametric bootstrap.
//!
//! The fleet's clock runs at the fitted rate times the number at risk, with each unit counted by its
//! multiplier. If the model holds, the events are spread evenly on it. A resample draws as many
//! events on the same windows, and fits the rate again.

use rand::RngExt;
use wobs_data::Window;
use wobs_data::engine::is_after;
use wobs_math::{Stream, stream};

use super::{Tested, Untestable, drawable, outcome};
use crate::engine::{Nodes, Rate, solve};
use crate::fitted::NhppFit;

/// Resampling stops once this share of the resamples asked for has exceeded the statistic (Besag
/// and Clifford 1991). The p-value stays exact, and is the full one wherever it is below this.
const STOP_SHARE: usize = 20;

/// A stretch of positions with one number at risk, inside one piece of the rate.
struct Segment {
    from: f64,
    to: f64,
    at_risk: f64,
    piece: usize,
}

/// The integral of exp(slope·x) between two positions.
fn mass(slope: f64, from: f64, to: f64) -> f64 {
    if slope == 0.0 {
        return to - from;
    }
    let peak: f64 = if slope > 0.0 { to } else { from };
    (slope * peak).exp() * -(-slope.abs() * (to - from)).exp_m1() / slope.abs()
}

/// The position before which lies `share` of that integral.
pub(super) fn quantile(slope: f64, from: f64, to: f64, share: f64) -> f64 {
    let drop: f64 = (-slope.abs() * (to - from)).exp_m1();
    let position: f64 = match slope {
        0.0 => from + share * (to - from),
        _ if slope > 0.0 => to + ((1.0 - share) * drop).ln_1p() / slope,
        _ => from + (share * drop).ln_1p() / slope,
    };
    position.max(from).min(to)
}

/// The fleet's clock under a rate of `levels[piece]`·exp(`slope`·x).
struct Clock<'a> {
    segments: &'a [Segment],
    slope: f64,
    levels: Vec<f64>,
    /// The reading at the start of each segment, and at the end of the last.
    readings: Vec<f64>,
}

impl<'a> Clock<'a> {
    fn new(segments: &'a [Segment], slope: f64, levels: Vec<f64>) -> Clock<'a> {
        let mut readings: Vec<f64> = vec![0.0; segments.len() + 1];
        for (index, own) in segments.iter().enumerate() {
            readings[index + 1] =
                readings[index] + levels[own.piece] * own.at_risk * mass(slope, own.from, own.to);
        }
        Clock { segments, slope, levels, readings }
    }

    /// W² of events in order, each as its position, its segment and its count.
    fn statistic(&self, events: &[(f64, usize, f64)], total: f64) -> f64 {
        let (mut sum, mut passed): (f64, f64) = (0.0, 0.0);
        for &(position, index, count) in events {
            let own: &Segment = &self.segments[index];
            let within: f64 = mass(self.slope, own.from, position.max(own.from).min(own.to));
            let reading: f64 = self.readings[index] + self.levels[own.piece] * own.at_risk * within;
            let gap: f64 =
                reading / self.readings[self.segments.len()] - (passed + count / 2.0) / total;
            sum += count * (gap * gap + (count / total).powi(2) / 12.0);
            passed += count;
        }
        sum
    }

    /// Draws events in order, from the partial sums of exponential variables.
    fn draw(&self, count: usize, random: &mut Stream, events: &mut Vec<(f64, usize, f64)>) {
        let mut sum: f64 = 0.0;
        let mut next = || {
            sum -= (1.0 - random.random::<f64>()).ln();
            sum
        };
        events.clear();
        events.extend((0..count).map(|_| (next(), 0, 1.0)));
        let (scale, mut index) = (self.readings[self.segments.len()] / next(), 0);
        for event in events {
            let reading: f64 = event.0 * scale;
            while index + 1 < self.segments.len() && self.readings[index + 1] < reading {
                index += 1;
            }
            let (own, before) = (&self.segments[index], self.readings[index]);
            let share: f64 = (reading - before) / (self.readings[index + 1] - before);
            *event = (quantile(self.slope, own.from, own.to, share), index, 1.0);
        }
    }
}

fn segments(model: &NhppFit, weights: &[f64]) -> Vec<Segment> {
    let (basis, everything) = (&model.basis, [Window::new(f64::MIN, f64::MAX)]);
    let pieces: &[Window] = match &model.fit.rate {
        Rate::Steps(pieces, _) => pieces,
        Rate::Smooth(_) => &everything,
    };
    let mut segments: Vec<Segment> = Vec::new();
    let (mut before, mut at_risk, mut open): (f64, f64, f64) = (0.0, 0.0, 0.0);
    for (edge, &position) in basis.sample.timeline().edges.iter().zip(&basis.edges) {
        for (piece, own) in pieces.iter().enumerate().filter(|_| open > 0.0) {
            let (from, to) = (before.max(own.start), position.min(own.end));
            if to > from {
                segments.push(Segment { from, to, at_risk, piece });
            }
        }
        (before, open) = (position, open + edge.sign());
        at_risk = if open > 0.0 { at_risk + edge.sign() * weights[edge.unit()] } else { 0.0 };
    }
    segments
}

pub(super) fn test(model: &NhppFit, resamples: usize, seed: u64) -> Tested {
    if resamples == 0 {
        return Err(Untestable::NotResampled);
    }
    let (basis, sample) = (&model.basis, &model.basis.sample);
    let count: usize = drawable(sample)?;
    let own = model.multipliers().into_iter().zip(sample.weights());
    let weights: Vec<f64> = own.map(|(own, copies)| own.multiplier * copies).collect();
    let segments: Vec<Segment> = segments(model, &weights);
    if segments.is_empty() {
        return Err(Untestable::NoVariation);
    }
    let (fitted, smooth) = match &model.fit.rate {
        Rate::Smooth(smooth) => {
            let nodes = Nodes::new(basis, smooth.family, &weights);
            (Clock::new(&segments, smooth.slope, vec![1.0]), Some((smooth, nodes)))
        }
        Rate::Steps(_, rates) => (Clock::new(&segments, 0.0, rates.clone()), None),
    };
    let mut exposures: Vec<f64> = vec![0.0; fitted.levels.len()];
    segments.iter().for_each(|own| exposures[own.piece] += own.at_risk * (own.to - own.from));

    let mut events: Vec<(f64, usize, f64)> = Vec::new();
    for (unit, &copies) in sample.units().zip(sample.weights()) {
        events.extend(unit.events().iter().map(|event| {
            let position: f64 = basis.position(event.age);
            let index: usize =
                segments[..segments.len() - 1].partition_point(|own| own.to < position);
            (position, index, copies * f64::from(event.count))
        }));
    }
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    let observed: f64 = fitted.statistic(&events, count as f64);

    let refit = |events: &[(f64, usize, f64)]| match &smooth {
        Some((smooth, nodes)) => {
            let mean: f64 = events.iter().map(|event| event.0).sum::<f64>() / count as f64;
            let range: (f64, f64) = (-smooth.family.limit(), smooth.family.limit());
            let root = solve(smooth.family, nodes, mean, smooth.coordinate, range);
            Clock::new(&segments, smooth.family.slope(root.coordinate).0, vec![1.0])
        }
        None => {
            let mut rates: Vec<f64> = vec![0.0; exposures.len()];
            for piece in events.iter().map(|event| segments[event.1].piece) {
                rates[piece] += 1.0 / exposures[piece];
            }
            Clock::new(&segments, 0.0, rates)
        }
    };
    let (mut exceeded, enough): (usize, usize) = (0, resamples / STOP_SHARE + 1);
    for index in 1..=resamples {
        sample.cancellation().check()?;
        fitted.draw(count, &mut stream(seed, &[1, index as u64]), &mut events);
        // A resample without a fit counts against rejection.
        let statistic: f64 = refit(&events).statistic(&events, count as f64);
        exceeded += usize::from(!is_after(observed, statistic));
        if exceeded == enough {
            return outcome(observed, None, exceeded as f64 / index as f64);
        }
    }
    outcome(observed, None, (exceeded + 1) as f64 / (resamples as f64 + 1.0))
}
