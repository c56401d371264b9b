//! The steps of the nonparametric MCF, by band of age.

use wobs_data::engine::{Heterogeneity, is_after};
use wobs_data::{Edges, Sample, Variance, Window};

use super::tally::Scale;
use crate::periods::Periods;

pub(super) struct Steps<'a> {
    /// The distinct ages of events.
    ages: &'a [f64],
    at_risk: Vec<u64>,
    /// Before each age, the sum of events over the squared number at risk: the weighted count to be
    /// expected of a unit that was at risk at all of them.
    passed: Vec<f64>,
    /// The position of the first age of each band, and of the first after them.
    firsts: Vec<usize>,
    edges: Edges,
}

impl<'a> Steps<'a> {
    pub(super) fn new(sample: &'a Sample, bands: &Periods) -> Steps<'a> {
        let ages = sample.event_ages();
        let band = |age: f64| match bands.holding(age) {
            Some(band) => band + 1,
            None if age < bands.edges()[0] => 0,
            None => usize::MAX,
        };
        let firsts = (0..=bands.len()).map(|own| ages.partition_point(|&age| band(age) <= own));
        let mut steps = Steps {
            ages,
            at_risk: sample.at_risk(ages),
            passed: vec![0.0; ages.len() + 1],
            firsts: firsts.collect(),
            edges: sample.edges(),
        };
        for unit in sample.units() {
            for event in unit.events() {
                let (slot, events) =
                    (steps.slot(event.age), unit.copies() as f64 * f64::from(event.count));
                steps.passed[slot + 1] += events / (steps.at_risk[slot] as f64).powi(2);
            }
        }
        (0..ages.len()).for_each(|slot| steps.passed[slot + 1] += steps.passed[slot]);
        steps
    }

    fn slot(&self, age: f64) -> usize {
        self.ages.partition_point(|&own| !is_after(own, age)).saturating_sub(1)
    }

    pub(super) fn weight(&self, age: f64) -> f64 {
        1.0 / self.at_risk[self.slot(age)] as f64
    }

    /// The weighted count to be expected of one window in each band that it meets.
    pub(super) fn expected(&self, window: Window) -> impl Iterator<Item = (usize, f64)> {
        let from = self.ages.partition_point(|&age| match self.edges {
            Edges::Closed => is_after(window.start, age),
            Edges::LeftOpen => !is_after(age, window.start),
        });
        let to = self.ages.partition_point(|&age| !is_after(age, window.end)).max(from);
        let first = self.firsts[1..].partition_point(|&end| end <= from);
        (first..self.firsts.len() - 1).take_while(move |&band| self.firsts[band] < to).map(
            move |band| {
                let [start, end] = [band, band + 1].map(|own| self.firsts[own].clamp(from, to));
                (band, self.passed[end] - self.passed[start])
            },
        )
    }
}

/// Each band's observed length, and the mean over it of the reciprocal of the number at risk.
pub(super) fn scales(sample: &Sample, bands: &Periods) -> Vec<Scale> {
    let frailty = Heterogeneity::for_variance(Variance::Calibrated, sample, sample.weights());
    let mut scales = vec![Scale { frailty: Some(frailty), ..Scale::default() }; bands.len()];
    let (mut at_risk, mut passed) = (0.0, 0.0);
    for edge in &sample.timeline().edges {
        if at_risk > 0.0 {
            for (band, length) in bands.overlaps(Window::new(passed, edge.age), 0.0) {
                scales[band].length += length;
                scales[band].weight += length / at_risk;
            }
        }
        (at_risk, passed) = (at_risk + edge.sign() * sample.weights()[edge.unit()], edge.age);
    }
    scales.iter_mut().filter(|own| own.length > 0.0).for_each(|own| own.weight /= own.length);
    scales
}
