//! By how much each group differs from the reference.

use std::collections::BTreeMap;

use wobs_data::Sample;
use wobs_io::Remedy;
use wobs_np::{Contrast, Measure};

use super::ComparedGroup;
use super::strata::Strata;
use crate::notice::Notices;
use crate::{Error, Notice, number};

/// By default the contrasts stop where this share of some group's units is left.
const LEFT: f64 = 0.1;
/// With fewer units or events than this in a group, the intervals are too narrow.
const FEW: u64 = 20;

/// Whether a notice is about the contrasts alone.
pub(crate) fn is_about_contrasts(notice: &Notice) -> bool {
    ["no_contrast", "contrast_of_few"].contains(&notice.code)
}

/// The last age that the given share of the sample's units reach, before any gap.
fn well_observed(sample: &Sample) -> f64 {
    let ends = sample.units().filter_map(|unit| Some((unit.windows().last()?.end, unit.copies())));
    let mut ends: Vec<(f64, u64)> = ends.collect();
    ends.sort_by(|one, other| other.0.total_cmp(&one.0));
    let mut wanted = LEFT * ends.iter().map(|own| own.1 as f64).sum::<f64>();
    let reached = ends.iter().find(|own| {
        wanted -= own.1 as f64;
        wanted <= 0.0
    });
    let gap = sample.risk_sets().unwatched().first().map_or(f64::INFINITY, |gap| gap.start);
    reached.map_or(sample.origin(), |own| own.0).min(gap)
}

/// The age up to which all groups are compared: the last of `at`, or one that all reach well.
pub(super) fn age(groups: &[ComparedGroup], at: Option<&[f64]>) -> f64 {
    let asked = at.and_then(|ages| ages.iter().copied().reduce(f64::max));
    asked.unwrap_or_else(|| {
        // A group that was not observed at the first ages can have no contrast at any.
        let ages = groups.iter().map(|own| (well_observed(&own.sample), own.sample.origin()));
        let usable = ages.filter(|(age, origin)| age > origin).map(|own| own.0);
        usable
            .reduce(f64::min)
            .unwrap_or_else(|| groups.first().map_or(0.0, |own| own.sample.horizon()))
    })
}

/// What the contrasts of all groups share.
pub(super) struct Contrasts<'a> {
    pub(super) age: f64,
    pub(super) has_terminal: bool,
    pub(super) strata: Option<&'a Strata>,
}

impl Contrasts<'_> {
    /// Those of the group at the first position against that at the second.
    pub(super) fn between(
        &self,
        groups: &[ComparedGroup],
        positions: [usize; 2],
        notices: &mut Notices,
    ) -> Result<Vec<Contrast>, Error> {
        let pair = positions.map(|position| &groups[position].sample);
        let mut found = vec![match self.strata {
            None => Contrast::rate_ratio(&[pair])?,
            Some(strata) => {
                let own = strata.split(positions[0], pair[0])?;
                let base: BTreeMap<_, _> =
                    strata.split(positions[1], pair[1])?.into_iter().collect();
                let shared = own.iter().filter_map(|(name, own)| Some([own, base.get(name)?]));
                Contrast::rate_ratio(&shared.collect::<Vec<_>>())?
            }
        }];
        let subject =
            format!("{} against {}", groups[positions[0]].group, groups[positions[1]].group);
        let mut note = |notice: Notice| notices.add(notice.about(&subject));
        match Contrast::up_to(pair, self.age)? {
            Some(others) => found.extend(others),
            None => {
                let message = format!(
                    "the means and areas are not compared: they need a unit of each group at risk \
                     at every age up to {}",
                    number(self.age)
                );
                let remedy = Remedy::new("for an earlier age").ask("at", "AGE");
                note(Notice::new("no_contrast", message).remedy(remedy));
            }
        }
        found.retain(|own| self.has_terminal || own.measure != Measure::WhileAliveRatio);
        if found.iter().any(|own| own.se.is_none()) {
            let message = "some contrasts or their intervals are empty: each group needs events at \
                           the ages compared, and two or more units that differ";
            note(Notice::new("no_contrast", message));
        } else if pair.iter().any(|own| own.unit_count().min(own.event_count()) < FEW) {
            let message = format!(
                "with fewer than {FEW} units or events in a group, the intervals of the contrasts \
                 can be too narrow"
            );
            note(Notice::new("contrast_of_few", message));
        }
        Ok(found)
    }
}
