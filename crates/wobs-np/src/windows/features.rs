//! Covariates that describe each unit's windows.

use wobs_data::engine::{ascending, is_after};
use wobs_data::{Cancelled, Sample, Window};

use super::WindowFeature;

/// Each scheme costs a degree of freedom, so beyond this many a trend is easier to find.
const MAX_SCHEMES: usize = 8;

pub(super) struct Features {
    /// Each covariate, by row.
    pub(super) columns: Vec<Vec<f64>>,
    pub(super) kind: Kind,
}

/// A unit that was never observed has no scheme and no values.
pub(super) enum Kind {
    /// The covariates mark each scheme but the first.
    Schemes { windows: Vec<Vec<Window>>, scheme_of: Vec<Option<usize>> },
    /// The covariates are the ranks of these values.
    Ranks(Vec<(WindowFeature, Vec<Option<f64>>)>),
}

fn is_tied(one: f64, other: f64) -> bool {
    !is_after(one, other) && !is_after(other, one)
}

impl Features {
    /// `None` if the units that were observed all have the same windows.
    pub(super) fn new(sample: &Sample) -> Result<Option<Features>, Cancelled> {
        let Some(mut windows) = schemes(sample) else { return ranked(sample).map(Some) };
        if windows.len() < 2 {
            return Ok(None);
        }
        windows.sort_by(|one, other| {
            let edges = |own: &[Window]| own.iter().flat_map(|w| [w.start, w.end]).collect();
            let (one, other): (Vec<f64>, Vec<f64>) = (edges(one), edges(other));
            one.partial_cmp(&other).unwrap_or(std::cmp::Ordering::Equal)
        });
        let scheme_of: Vec<Option<usize>> =
            sample.units().map(|unit| find(&windows, unit.windows())).collect();
        let marks = |scheme| scheme_of.iter().map(|own| f64::from(*own == Some(scheme))).collect();
        let columns: Vec<Vec<f64>> = (1..windows.len()).map(marks).collect();
        Ok(Some(Features { columns, kind: Kind::Schemes { windows, scheme_of } }))
    }
}

fn find(schemes: &[Vec<Window>], windows: &[Window]) -> Option<usize> {
    let is_same = |(a, b): (&Window, &Window)| is_tied(a.start, b.start) && is_tied(a.end, b.end);
    schemes
        .iter()
        .position(|own| own.len() == windows.len() && own.iter().zip(windows).all(is_same))
}

/// The distinct lists of windows, unless they are too many.
fn schemes(sample: &Sample) -> Option<Vec<Vec<Window>>> {
    let mut schemes: Vec<Vec<Window>> = Vec::new();
    for windows in sample.units().map(|unit| unit.windows()).filter(|own| !own.is_empty()) {
        if find(&schemes, windows).is_none() {
            if schemes.len() == MAX_SCHEMES {
                return None;
            }
            schemes.push(windows.to_vec());
        }
    }
    Some(schemes)
}

fn ranked(sample: &Sample) -> Result<Features, Cancelled> {
    let (mut columns, mut ranked) = (Vec::new(), Vec::new());
    for feature in [WindowFeature::End, WindowFeature::Entry, WindowFeature::Exposure] {
        sample.cancellation().check()?;
        let value = |windows: &[Window]| {
            let (first, last) = (windows.first()?, windows.last()?);
            Some(match feature {
                WindowFeature::End => last.end,
                WindowFeature::Entry => first.start,
                _ => windows.iter().map(Window::length).sum(),
            })
        };
        let values: Vec<Option<f64>> = sample.units().map(|unit| value(unit.windows())).collect();
        columns.push(ranks(&values, sample.weights()));
        ranked.push((feature, values));
    }
    Ok(Features { columns, kind: Kind::Ranks(ranked) })
}

/// The share of units below each value, with ties counted half, less a half.
fn ranks(values: &[Option<f64>], copies: &[f64]) -> Vec<f64> {
    let keys: Vec<f64> = values.iter().map(|value| value.unwrap_or(f64::INFINITY)).collect();
    let mut order: Vec<usize> = ascending(&keys);
    order.retain(|&row| values[row].is_some());
    let total: f64 = order.iter().map(|&row| copies[row]).sum();
    let (mut ranks, mut below) = (vec![0.0; values.len()], 0.0);
    for tied in order.chunk_by(|&one, &next| is_tied(keys[one], keys[next])) {
        let units: f64 = tied.iter().map(|&row| copies[row]).sum();
        tied.iter().for_each(|&row| ranks[row] = (below + units / 2.0) / total - 0.5);
        below += units;
    }
    ranks
}
